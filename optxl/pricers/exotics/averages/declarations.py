"""Asian options."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from optxl.dispatch.errors import VALUE, Arguments, doubt, require
from optxl.dispatch.kinds import Column, Keyword, Single, Whole
from optxl.dispatch.pricer import Pricer
from optxl.dispatch.registry import Topic, Unchecked, declare, run
from optxl.dispatch.roles import Terms
from optxl.pricers.arguments import DATE, OptionClass, Rate, Spot, Strike, Volatility, Years, Yield
from optxl.pricers.common.dates import has_passed, latest_at
from optxl.pricers.exotics.averages import arithmetic, asian, geometric
from optxl.pricers.exotics.averages.asian import Averaging
from optxl.pricers.exotics.paths import (
    MOST_DATES,
    PRICE_OR_NONE,
    ZEROS,
    Plain,
    bumps_before,
    theta_with_dates_fixed,
)

_FIXINGS = Whole(
    "Number of fixings still to come, equally spaced from FirstFixing to T; blank for a continuous "
    "average",
    1,
    MOST_DATES,
)
_FIRST_FIXING = Single.like(
    DATE,
    help="Years to the next fixing (default T / Fixings; 0 is today, and Calc sends a blank cell "
    "as 0), or to the start of a continuous average (default 0; negative if it has begun)",
)
_AVERAGE = Keyword('"arithmetic" (default) or "geometric"', ("arithmetic", "geometric"))
_PAST_FIXINGS = Whole("Number of fixings already made (default 0)", 0, MOST_DATES)
_PAST_AVERAGE = replace(PRICE_OR_NONE, help="The average so far, of the same kind")


def _averaging(arguments: Arguments) -> Averaging:
    T, fixings, start = arguments["T"], arguments["Fixings"], arguments["FirstFixing"]
    if fixings:
        first = T / fixings if start is None or fixings == 1 else np.clip(start, 0.0, T)
        known = np.full(len(T), arguments["PastFixings"] / (arguments["PastFixings"] + fixings))
    else:
        first = np.clip(start or 0.0, 0.0, T)
        known = -start / (T - start) if has_passed(start or 0.0) else np.zeros(len(T))
    return Averaging(fixings, first, known, arguments["PastAverage"])


def _check(arguments: Arguments) -> None:
    T, fixings, start = arguments["T"], arguments["Fixings"], arguments["FirstFixing"]
    begun = start is not None and has_passed(start)
    if start is not None:
        require(
            start <= latest_at(T), "FirstFixing", lambda one: f"is past expiry, T = {one['T']:.12g}"
        )
        require(
            fixings != 1 or latest_at(start) >= T,
            "FirstFixing",
            "the last fixing is at T, so with one to come it must be T, or blank",
        )
    if fixings:
        rule = "has passed: give the next fixing, and count the earlier ones in PastFixings"
        require(not begun, "FirstFixing", rule)
        begun = arguments["PastFixings"] > 0
    else:
        rule = "needs Fixings; for a continuous average that has begun, make FirstFixing negative"
        require(not arguments["PastFixings"], "PastFixings", rule, VALUE)
    if begun:
        rule = "must be given, since the averaging has begun"
        require(arguments["PastAverage"] > 0, "PastAverage", rule, VALUE)
    else:
        rule = "has no effect: give PastFixings, or a negative FirstFixing for a continuous average"
        doubt(arguments["PastAverage"] > 0, "PastAverage", rule)


def _new_geometric_into(out: Column, Fixings: int | None, **plain: Column) -> bool:
    return geometric.new_prices(*plain.values(), 1 / Fixings if Fixings else 0.0, out)


# An average that starts today leaves nothing for `_check` to refuse.
_NEW_GEOMETRIC = {"Average": "geometric", "FirstFixing": None, "PastFixings": 0, "PastAverage": 0.0}


def _cost(arguments: Arguments) -> Any:
    if arguments["Average"] == "geometric":
        return 3e-8
    T, carry = arguments["T"], arguments["r"] - arguments["y"]
    steps = np.minimum(
        arguments["Fixings"] or np.inf, arithmetic.most_steps(T, carry, arguments["sig"])
    )
    return steps * 4e-5 * (1 + arguments["sig"] * np.sqrt(T)) ** 0.5


def _bounds(terms: Terms) -> tuple[Any, Any]:
    """A geometric average is never above the arithmetic one."""
    averaging, sign = _averaging(terms), terms["OpClass"]
    asset, cash = asian.present_parts(Plain.of(terms), averaging)
    strike, discount = terms.K, np.exp(-terms.r * terms.T)
    low = np.maximum(sign * (asset - cash), 0.0) * ((sign < 0) | (terms["Average"] == "arithmetic"))
    return low, np.where(
        sign > 0, asset + averaging.known * averaging.past * discount, strike * discount
    )


def _kinks(terms: Terms) -> list[Any]:
    """With no time or no volatility, where the average will be the strike."""
    averaging, T = _averaging(terms), terms.T
    if terms["Average"] == "arithmetic":
        asset, cash = asian.present_parts(Plain.of(terms), averaging)
        spot = cash / (asset / terms.S)
    else:
        rest = terms.K * (terms.K / averaging.past) ** (averaging.known / (1 - averaging.known))
        spot = rest * np.exp((terms.y - terms.r) * (averaging.first + T) / 2)
    return [np.where(terms.sig * T == 0, spot, np.nan)]


def _life(terms: Terms) -> Column:
    """The time over which the spot would gather the variance of the average."""
    return terms.T / 3


def _own_greeks(terms: Terms) -> dict[str, Column]:
    """As time passes, a continuous average takes in the spot, and a fixing today takes it too."""
    plain, averaging = Plain.of(terms), _averaging(terms)
    later = averaging
    if terms["Fixings"] and terms["Fixings"] > 1 and not averaging.first.any():
        later = _after_todays_fixing(plain, averaging, terms["Average"])
    price = _PRICES[terms["Average"]]
    theta = theta_with_dates_fixed(plain, lambda S: price(plain._replace(S=S), later), _life(terms))
    return {"theta": theta}


def _after_todays_fixing(plain: Plain, averaging: Averaging, kind: str) -> Averaging:
    fixings, _, known, past = averaging
    assert fixings
    today = (1 - known) / fixings
    old = known / (known + today)
    mean = (
        old * past + (1 - old) * plain.S
        if kind == "arithmetic"
        else past**old * plain.S ** (1 - old)
    )
    return Averaging(fixings - 1, plain.T / (fixings - 1), known + today, mean)


_PRICES = {"arithmetic": asian.arithmetic_prices, "geometric": asian.geometric_prices}


@declare(
    Topic.EXOTICS,
    ('=AsianOption("P",90,87,1,0.13,0.025,0.06,4,1/12)', 2.0127),
    cost=_cost,
    unchecked=Unchecked(_new_geometric_into, _NEW_GEOMETRIC),
    pricer=Pricer(
        _bounds,
        kinks=_kinks,
        adjust_bumps=bumps_before(_life),
        own_greeks=_own_greeks,
        rises_with_volatility=False,  # a geometric average falls with it
    ),
)
def AsianOption(
    OpClass: OptionClass,
    S: Spot,
    K: Strike,
    T: Years,
    sig: Volatility,
    r: Rate,
    y: Yield,
    Fixings: Annotated[int | None, _FIXINGS] = None,
    FirstFixing: Annotated[float | None, _FIRST_FIXING] = None,
    Average: Annotated[str, _AVERAGE] = "arithmetic",
    PastFixings: Annotated[int, _PAST_FIXINGS] = 0,
    PastAverage: Annotated[Column, _PAST_AVERAGE] = ZEROS,
) -> Column:
    """Price of a European option on the average of the spot, which is paid at expiry.

    The arithmetic price is the true one, with no fitted distribution and no simulation. Once the
    averaging has begun, give the average so far, and count in Fixings only those still to come.
    """
    _check(locals())
    plain = Plain(OpClass, S, K, T, sig, r, y)
    if Average == "geometric" and FirstFixing is None and not PastFixings:
        return run(geometric.new_prices, *plain, 1 / Fixings if Fixings else 0.0)
    return _PRICES[Average](plain, _averaging(locals()))
