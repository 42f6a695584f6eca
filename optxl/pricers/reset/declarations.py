"""Reset options, by the methods of Chen's report and by an accurate default."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from optxl.dispatch.errors import Arguments
from optxl.dispatch.kinds import Column, Flag, Keyword
from optxl.dispatch.pricer import Pricer
from optxl.dispatch.registry import Topic, declare, run
from optxl.dispatch.roles import Terms
from optxl.pricers.arguments import (
    STEPS,
    STYLE,
    OptionClass,
    Rate,
    Spot,
    Strike,
    Volatility,
    Years,
    Yield,
)
from optxl.pricers.bounds import american_bounds, european_bounds
from optxl.pricers.reset import closed_form, greeks
from optxl.pricers.reset.accurate.cost import date_seconds, grid_seconds
from optxl.pricers.reset.methods import TREE_METHODS, checked_prices
from optxl.pricers.reset.terms import (
    PLAIN_TERMS,
    NewStrikeList,
    ResetDate,
    ResetSchedule,
    ResetTimes,
    TriggerList,
    check_date,
    ladder_of,
    watched_date,
    watched_times,
)

_REPORT_STEPS = 600  # the last row of its Table 1
_METHOD = Keyword(
    '"accurate" (default), or a tree of the report: "ritchken", "combination" or '
    '"combination-closed"',
    ("accurate", *TREE_METHODS),
)
_TREE_STEPS = replace(
    STEPS, help=f'Steps of a tree (default {_REPORT_STEPS}); "accurate" chooses its own grid'
)
_ON_BARRIER = Flag("In a tree, whether a node lying on a trigger resets on a date (default TRUE)")


def _bounds(terms: Terms) -> tuple[Column, Column]:
    """A reset never hurts the holder, and the strike never passes the highest new one."""
    bounds = american_bounds if terms.get("Style") == "A" else european_bounds
    highest = Terms(terms | {"K": np.maximum(terms.K, terms["NewStrikes"].max())}, terms.roles)
    return bounds(terms)[0], bounds(highest)[1]


def _seconds(estimate: Callable[..., None], arguments: Arguments, *settings: Any) -> Column:
    terms = [arguments[name] for name in PLAIN_TERMS]
    count = np.broadcast(*terms).size  # a cost may get one value for all contracts
    plain, seconds = np.empty((len(terms), count)), np.empty(count)
    for row, values in enumerate(terms):
        plain[row] = values
    estimate(plain, *settings, seconds)
    return seconds


def _trinomial_cost(arguments: Arguments) -> Any:
    levels, american = len(arguments["Triggers"]), arguments["Style"] == "A"
    if arguments["Method"] != "accurate":
        steps, times = arguments["Steps"], arguments["Times"]
        if arguments["Method"] != "ritchken" and not american:  # rolled back from the last time
            last = 0.0 if times is None else max(times.max(), 0.0)
            steps = steps * np.fmin(last / arguments["T"], 1.0)
        seconds = (levels + 1) * steps * (4e-8 + (1.2e-8 if american else 5e-9) * steps**0.5)
        closed = arguments["Method"] == "combination-closed"
        return 6e-6 + seconds + closed * 4e-6 * levels**2 * steps**0.5
    times = np.size(arguments["Times"])
    seconds = 4e-7 + levels * (2e-5 if times > 1 else 4e-7)
    if times > 2 and arguments["Schedule"] == "dates":
        dates = watched_times(arguments)
        seconds += _seconds(date_seconds, arguments, arguments["Triggers"], dates)
    return seconds + _seconds(grid_seconds, arguments, levels, times) if american else seconds


@declare(
    Topic.WARRANTS,
    ('=ResetTrinomial("C",100,100,1,0.3,0.06,0,90,90,0.25)', 15.4141),
    cost=_trinomial_cost,
    pricer=Pricer(
        _bounds,
        kinks=greeks.trinomial_kinks,
        adjust_bumps=greeks.trinomial_bumps,
        own_greeks=greeks.trinomial_greeks,
        prices_for_greeks=11,
    ),
)
def ResetTrinomial(
    OpClass: OptionClass,
    S: Spot,
    K: Strike,
    T: Years,
    sig: Volatility,
    r: Rate,
    y: Yield,
    Triggers: TriggerList,
    NewStrikes: NewStrikeList,
    Times: ResetTimes,
    Schedule: ResetSchedule = "dates",
    Style: Annotated[str, STYLE] = "E",
    Steps: Annotated[int, _TREE_STEPS] = _REPORT_STEPS,
    Method: Annotated[str, _METHOD] = "accurate",
    OnBarrier: Annotated[bool, _ON_BARRIER] = True,
) -> Column:
    """Price of a European or American option whose strike resets when the spot is at or beyond a
    trigger, on given dates or at any time in a window.

    A call's strike falls to the lowest new strike whose trigger is at or above the spot, and a
    put's rises to the highest whose trigger is at or below it. A reset is permanent and never
    hurts the holder. Triggers and dates may come in any order. A window from 0 to T covers the
    whole life. A date that has gone is skipped, so K must be the strike now in force.
    """
    return checked_prices(locals())


@declare(
    Topic.WARRANTS,
    ('=ResetClosedForm("C",100,100,1,0.3,0.06,0,90,90,0.25)', 15.4141),
    cost=lambda arguments: 2e-7 + 4e-7 * len(arguments["Triggers"]),
    pricer=Pricer(_bounds, kinks=greeks.closed_form_kinks, adjust_bumps=greeks.closed_form_bumps),
)
def ResetClosedForm(
    OpClass: OptionClass,
    S: Spot,
    K: Strike,
    T: Years,
    sig: Volatility,
    r: Rate,
    y: Yield,
    Triggers: TriggerList,
    NewStrikes: NewStrikeList,
    ResetTime: ResetDate,
) -> Column:
    """Exact price of a European reset option with one reset date and any number of levels.

    Once the date has gone it is the plain option, and K must be the strike now in force.
    """
    arguments = locals()
    check_date(arguments)
    ladder, date = ladder_of(arguments), watched_date(ResetTime)
    return run(closed_form.prices, OpClass, S, K, T, sig, r, y, *ladder, date)
