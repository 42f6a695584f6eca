"""A reset option's ladder and schedule: their arguments, their checks, and what kernels get."""

import operator
from dataclasses import replace
from typing import Annotated, Any, NamedTuple

import numpy as np

from optxl.dispatch.errors import VALUE, Arguments, doubt, require
from optxl.dispatch.kinds import Column, Keyword, Numbers
from optxl.pricers.arguments import LISTED_DATE, PRICE
from optxl.pricers.common.dates import has_passed, latest_at

PLAIN_TERMS = ("OpClass", "S", "K", "T", "sig", "r", "y")
_plain_terms = operator.itemgetter(*PLAIN_TERMS)
_MOST_LEVELS = 100
_BLANK_LEVEL = 0.0  # no price is 0

_TRIGGERS = Numbers(
    "Spot prices at or below which a call resets, or at or above which a put does",
    replace(PRICE, blank=_BLANK_LEVEL),
    _MOST_LEVELS,
)
TriggerList = Annotated[Column, _TRIGGERS]
NewStrikeList = Annotated[Column, replace(_TRIGGERS, help="The strike that each trigger brings")]
ResetTimes = Annotated[
    Column | None,
    Numbers(
        "Years to each reset date, or to the start and the end of the window. Those that are "
        "blank or past have gone",
        LISTED_DATE,
        blank=None,
    ),
]
ResetDate = Annotated[
    Column, replace(LISTED_DATE, help="Years to the reset date. If blank or past, it has gone")
]
ResetSchedule = Annotated[
    str,
    Keyword(
        '"dates" (default) watches the spot at each of Times; "window" watches it all the time '
        "between the two",
        ("dates", "window"),
    ),
]


class Ladder(NamedTuple):
    triggers: Column  # rising
    new_strikes: Column


def ladder_of(arguments: Arguments) -> Ladder:
    """Without its blank rows. It needs lists that have been checked."""
    triggers = arguments["Triggers"]
    if len(triggers) == 1 and triggers[0] != _BLANK_LEVEL:
        return Ladder(triggers, arguments["NewStrikes"])
    order = triggers.argsort()[len(triggers) - np.count_nonzero(triggers) :]
    return Ladder(triggers[order], arguments["NewStrikes"][order])


def _ends(times: Column) -> Column:
    """A window's times. Blank rows are skipped, unless one stands for a start that has gone."""
    return times if len(times) <= 2 else times[times != LISTED_DATE.blank]


def watched_times(arguments: Arguments) -> Column:
    """The times of ResetTrinomial from now on, rising. A window that has opened starts at 0."""
    times = arguments["Times"]
    if times is None:
        return np.empty(0)
    if len(times) > 1:
        times = np.sort(times)
    if times[0] >= 0:
        return times
    if arguments["Schedule"] == "window" and not has_passed(times[-1]):
        return np.maximum(_ends(times), 0.0)
    return np.maximum(times[~has_passed(times)], 0.0)


def watched_date(time: Column) -> Column:
    """ResetClosedForm's date, negative only if it has gone."""
    return np.where(has_passed(time), time, np.maximum(time, 0.0))


def kernel_terms(arguments: Arguments) -> tuple[Any, ...]:
    """The arguments of `contract.normalise`, from those of ResetTrinomial."""
    return (
        *_plain_terms(arguments),
        *ladder_of(arguments),
        watched_times(arguments),
        arguments["Schedule"] == "window",
    )


def _check_ladder(triggers: Column, new_strikes: Column) -> None:
    given, wanted = np.count_nonzero(new_strikes), np.count_nonzero(triggers)
    if given == wanted == len(triggers) == len(new_strikes):
        return
    rule = f"must have one value for each trigger, but has {given} for {wanted}"
    require(given == wanted, "NewStrikes", rule, VALUE)
    paired = np.array_equal(triggers == _BLANK_LEVEL, new_strikes == _BLANK_LEVEL)
    require(paired, "NewStrikes", "must be blank in the same rows as Triggers", VALUE)


def _check_expiry(name: str, latest: Any, T: Column) -> None:
    def rule(one: Arguments) -> str:
        time = np.max(one[name])
        days = f"; if it is in days, use {time:g} / 365" if 3 <= time <= 365 * one["T"] else ""
        return f"the time {time:.12g} is past expiry, T = {one['T']:.12g}{days}"

    require(latest <= latest_at(T), name, rule)


def check_schedule(arguments: Arguments) -> None:
    """The checks of ResetTrinomial that do not depend on its method."""
    times = arguments["Times"]
    if times is not None and arguments["Schedule"] == "window":
        ends = _ends(times)
        rule = f"a window needs two times, its start and its end, not {len(ends)}"
        require(len(ends) == 2, "Times", rule, VALUE)
        require(ends[0] <= ends[1], "Times", "the window ends before it starts")
    _check_ladder(arguments["Triggers"], arguments["NewStrikes"])
    if times is None:
        doubt(True, "Times", "is blank, so the option is priced with no reset to come")
    else:
        _check_expiry("Times", times[times.argmax()], arguments["T"])


def check_date(arguments: Arguments) -> None:
    """The checks of ResetClosedForm."""
    time = arguments["ResetTime"]
    _check_ladder(arguments["Triggers"], arguments["NewStrikes"])
    _check_expiry("ResetTime", time, arguments["T"])
    rule = "is blank, so the option is priced with no reset to come"
    doubt(time == LISTED_DATE.blank, "ResetTime", rule)
