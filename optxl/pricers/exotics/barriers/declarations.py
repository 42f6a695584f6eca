"""Calls and puts that a barrier knocks out or in."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from optxl.dispatch.errors import Arguments, doubt, require
from optxl.dispatch.kinds import Column, Keyword
from optxl.dispatch.pricer import Bumps, Pricer
from optxl.dispatch.registry import Topic, Unchecked, declare
from optxl.dispatch.roles import Role, Terms
from optxl.numerics.intervals import all_between
from optxl.pricers.arguments import (
    CASH,
    PRICE,
    STYLE,
    OptionClass,
    Rate,
    Spot,
    Strike,
    Volatility,
    Years,
    Yield,
)
from optxl.pricers.bounds import european_bounds, forward_kink
from optxl.pricers.exotics.barriers import american, european, methods, single
from optxl.pricers.exotics.barriers.european import Trigger
from optxl.pricers.exotics.paths import (
    ZEROS,
    ObservationCount,
    Plain,
    bumps_before,
    next_observation,
    seconds_on_dates,
    theta_with_dates_fixed,
)

_KINDS = ("down-out", "down-in", "up-out", "up-in")
BARRIER_KIND = Keyword(
    '"down-out", "down-in", "up-out" or "up-in": which way the spot must go, and whether a hit '
    "ends the option or starts it",
    _KINDS,
    {kind.replace("-", joint): kind for kind in _KINDS for joint in ("-and-", " and ", " ")},
)
_DOUBLE_KIND = Keyword(
    '"out" if a hit of either barrier ends the option, or "in" if it starts it',
    ("out", "in"),
    {"knock-out": "out", "knock-in": "in"},
)
_REBATE = replace(
    CASH, help="Cash paid when a knock-out is hit, or at expiry if a knock-in never was (default 0)"
)
_GRID_RATE_BUMP, _GRID_VOLATILITY_BUMPS = 1e-3, 10  # smaller moves would show the grid's error


def trigger_of(kind: str, dates: int | None = None) -> Trigger:
    return Trigger(1.0 if kind.startswith("down") else -1.0, kind.endswith("in"), dates)


def require_corridor(Lower: Column, Upper: Column) -> None:
    require(Lower < Upper, "Upper", lambda one: f"must be above Lower, {one['Lower']:.12g}")


def barrier_kinks(terms: Terms, H: Column, facing: float) -> list[Any]:
    """A spot on a barrier that is watched all the time has hit it.

    With no volatility the price also jumps where the forward just reaches the barrier.
    """
    on_dates, certain = bool(terms.get("Observations")), terms.sig * terms.T == 0
    edge = np.where(H > 0, np.nextafter(H, facing * np.inf), np.nan)
    times = [terms.T, next_observation(terms)] if on_dates else [terms.T]
    ahead = [np.where(certain, edge * np.exp((terms.y - terms.r) * t), np.nan) for t in times]
    return ahead if on_dates else [edge, *ahead]


def _single(arguments: Arguments) -> tuple[Plain, Column, Column, Trigger]:
    trigger = trigger_of(arguments["Kind"], arguments["Observations"])
    return Plain.of(arguments), arguments["Barrier"], arguments["Rebate"], trigger


def _single_prices(style: str, plain: Plain, H: Column, rebate: Column, trigger: Trigger) -> Column:
    return (american.prices if style == "A" else european.barrier_prices)(plain, H, rebate, trigger)


def _single_prices_into(out: Column, **arguments: Any) -> bool:
    plain, H, rebate, trigger = _single(arguments | {"Observations": None})
    usual = single.options(*plain, H, trigger.facing, trigger.knock_in, out)
    if not usual or all_between(rebate, 0.0, 0.0):
        return usual
    if not all_between(rebate, *_REBATE.usual_range):
        return False
    with np.errstate(all="ignore"):
        out += european.rebate_values(plain, H, rebate, trigger)
    return True


def _single_cost(arguments: Arguments) -> Any:
    plain, H, rebate, trigger = _single(arguments)
    each = seconds_on_dates(trigger.dates) * (1 + (rebate > 0)) if trigger.dates else 6e-8
    is_american = arguments["Style"] == "A"
    return each + methods.seconds(plain, H, rebate, trigger) if is_american else each


def _single_bounds(terms: Terms) -> tuple[Any, Any]:
    plain, H, rebate, trigger = _single(terms)
    if terms["Style"] == "A":
        return american.bounds(plain, H, rebate, trigger)
    return 0.0 * H, european_bounds(terms)[1] + rebate * european.most_discount(terms.r, terms.T)


def _single_kinks(terms: Terms) -> list[Any]:
    facing = trigger_of(terms["Kind"]).facing
    return barrier_kinks(terms, terms["Barrier"], facing) + forward_kink(terms)


def _single_bumps(terms: Terms, bumps: Bumps) -> None:
    bumps_before(next_observation)(terms, bumps)
    if terms["Style"] == "A":
        bumps[Role.VOLATILITY].size *= _GRID_VOLATILITY_BUMPS
        for role in (Role.RATE, Role.YIELD):
            bumps[role].size = _GRID_RATE_BUMP / np.maximum(terms.T, 1.0)


def _single_greeks(terms: Terms) -> dict[str, Column]:
    plain, H, rebate, trigger = _single(terms)
    found = {"theta": np.full(len(H), np.nan)}
    if terms["Style"] == "A":
        found = american.greeks(plain, H, rebate, trigger)
    rows = np.isnan(found["theta"])
    if trigger.dates and rows.any():
        some = plain.part(rows)
        found["theta"][rows] = theta_with_dates_fixed(
            some,
            lambda S: _single_prices(
                terms["Style"], some._replace(S=S), H[rows], rebate[rows], trigger
            ),
            some.T / trigger.dates,
        )
    return found


@declare(
    Topic.EXOTICS,
    ('=BarrierOption("C",100,100,0.5,0.25,0.08,0.04,"down-out",95,3)', 6.7924),
    cost=_single_cost,
    unchecked=Unchecked(_single_prices_into, {"Observations": None, "Style": "E"}),
    pricer=Pricer(
        _single_bounds,
        kinks=_single_kinks,
        rises_with_volatility=False,
        adjust_bumps=_single_bumps,
        own_greeks=_single_greeks,
    ),
)
def BarrierOption(
    OpClass: OptionClass,
    S: Spot,
    K: Strike,
    T: Years,
    sig: Volatility,
    r: Rate,
    y: Yield,
    Kind: Annotated[str, BARRIER_KIND],
    Barrier: Annotated[Column, replace(PRICE, help="The spot price that counts as a hit")],
    Rebate: Annotated[Column, _REBATE] = ZEROS,
    Observations: ObservationCount = None,
    Style: Annotated[str, STYLE] = "E",
) -> Column:
    """Price of a European or American option that ends, or starts, when the spot hits a barrier.

    If the barrier is watched all the time, a spot on or beyond it has hit it. If it is watched on
    dates, today is not one of them, and the price is the true one for those dates. An American
    knock-in can be exercised once it has been hit.
    """
    contract = _single(locals())
    if Style == "A":
        rule = (
            "is so low, with the forward so near the barrier, that the price may be off by more "
            "than 0.001% of the strike"
        )
        doubt(methods.is_doubtful(*contract), "sig", rule)
    return _single_prices(Style, *contract)


def _double_kinks(terms: Terms) -> list[Any]:
    lower, upper = barrier_kinks(terms, terms["Lower"], 1), barrier_kinks(terms, terms["Upper"], -1)
    return lower + upper + forward_kink(terms)


def _double_greeks(terms: Terms) -> dict[str, Column]:
    if not terms["Observations"]:
        return {}
    plain, knock_in = Plain.of(terms), terms["Kind"] == "in"
    rest = terms["Lower"], terms["Upper"], knock_in, terms["Observations"]
    require_corridor(terms["Lower"], terms["Upper"])
    theta = theta_with_dates_fixed(
        plain,
        lambda S: european.corridor_prices(plain._replace(S=S), *rest),
        next_observation(terms),
    )
    return {"theta": theta}


@declare(
    Topic.EXOTICS,
    ('=DoubleBarrierOption("C",100,100,0.25,0.25,0.1,0,"out",50,150)', 6.1645),
    cost=lambda given: seconds_on_dates(given["Observations"]) if given["Observations"] else 2e-7,
    pricer=Pricer(
        lambda terms: (0.0 * terms.S, european_bounds(terms)[1]),
        kinks=_double_kinks,
        rises_with_volatility=False,
        adjust_bumps=bumps_before(next_observation),
        own_greeks=_double_greeks,
    ),
)
def DoubleBarrierOption(
    OpClass: OptionClass,
    S: Spot,
    K: Strike,
    T: Years,
    sig: Volatility,
    r: Rate,
    y: Yield,
    Kind: Annotated[str, _DOUBLE_KIND],
    Lower: Annotated[Column, replace(PRICE, help="The lower barrier")],
    Upper: Annotated[Column, replace(PRICE, help="The upper barrier")],
    Observations: ObservationCount = None,
) -> Column:
    """Price of a European option that ends, or starts, when the spot hits either of two barriers.

    If they are watched all the time, a spot on or beyond one has hit it. If they are watched on
    dates, today is not one of them.
    """
    require_corridor(Lower, Upper)
    plain = Plain(OpClass, S, K, T, sig, r, y)
    return european.corridor_prices(plain, Lower, Upper, Kind == "in", Observations)
