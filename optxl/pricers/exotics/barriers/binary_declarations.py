"""Options that pay all or nothing: digitals and touches."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from optxl.dispatch.errors import VALUE, require
from optxl.dispatch.kinds import Column, Keyword
from optxl.dispatch.pricer import Pricer
from optxl.dispatch.registry import Topic, Unchecked, declare, run
from optxl.dispatch.roles import Terms
from optxl.numerics.intervals import all_between
from optxl.pricers.arguments import OptionClass, Rate, Spot, Strike, Volatility, Years, Yield
from optxl.pricers.bounds import forward_kink, present_values
from optxl.pricers.exotics.barriers import digital, double, single, touch
from optxl.pricers.exotics.barriers.declarations import (
    BARRIER_KIND,
    barrier_kinks,
    require_corridor,
    trigger_of,
)
from optxl.pricers.exotics.barriers.european import most_discount
from optxl.pricers.exotics.paths import PRICE_OR_NONE, ZEROS, bumps_before

_PAYS = Keyword(
    '"cash" (default) pays 1, and "asset" pays one unit of the asset', ("cash", "asset")
)
_TOUCH_KIND = Keyword(
    '"one-touch" pays 1 if a barrier is hit, and "no-touch" if none is',
    ("one-touch", "no-touch"),
    {"one touch": "one-touch", "no touch": "no-touch"},
)
_WHEN = Keyword('"expiry" (default) or "hit": when a one-touch pays', ("expiry", "hit"))
_BUMPS = bumps_before(lambda terms: terms.T)


def _digital_bounds(terms: Terms) -> tuple[Any, Any]:
    most = present_values(terms)[0] if terms["Pays"] == "asset" else np.exp(-terms.r * terms.T)
    return 0.0 * terms.S, most


def _plain_digitals_into(out: Column, Pays: str, **plain: Column) -> bool:
    return digital.prices(*plain.values(), Pays == "asset", out)


def _digital_kinks(terms: Terms) -> list[Any]:
    facing = trigger_of(terms["Kind"] or "").facing
    return forward_kink(terms) + barrier_kinks(terms, terms["Barrier"], facing)


@declare(
    Topic.EXOTICS,
    ('=DigitalOption("C",105,102,0.5,0.2,0.1,0,"asset","down-in",100)', 37.2782),
    unchecked=Unchecked(_plain_digitals_into, {"Kind": None, "Barrier": 0.0}),
    pricer=Pricer(
        _digital_bounds, kinks=_digital_kinks, rises_with_volatility=False, adjust_bumps=_BUMPS
    ),
)
def DigitalOption(
    OpClass: OptionClass,
    S: Spot,
    K: Strike,
    T: Years,
    sig: Volatility,
    r: Rate,
    y: Yield,
    Pays: Annotated[str, _PAYS] = "cash",
    Kind: Annotated[str | None, BARRIER_KIND] = None,
    Barrier: Annotated[Column, replace(PRICE_OR_NONE, help="The barrier, if there is one")] = ZEROS,
) -> Column:
    """Price of an option that pays 1, or the asset, if it ends in the money, with or without a
    barrier.

    A call pays if the spot ends above K, and a put if it ends below. A barrier is watched all the
    time, and a spot on or beyond it has hit it.
    """
    contract, asset = (OpClass, S, K, T, sig, r, y), Pays == "asset"
    if Kind is None:
        require(Barrier == 0, "Kind", "must not be blank when there is a Barrier", VALUE)
        return run(digital.prices, *contract, asset)
    require(Barrier > 0, "Barrier", "must be given when there is a Kind", VALUE)
    facing, knock_in, _ = trigger_of(Kind)
    return run(single.barrier_digitals, *contract, Barrier, facing, knock_in, asset)


def _touch_bounds(terms: Terms) -> tuple[Any, Any]:
    r, T = terms.r, terms.T
    return 0.0 * T, most_discount(r, T) if terms["When"] == "hit" else np.exp(-r * T)


def _touch_kinks(terms: Terms) -> list[Any]:
    return barrier_kinks(terms, terms["Lower"], 1) + barrier_kinks(terms, terms["Upper"], -1)


def _one_touch(market: list[Column], Lower: Column, Upper: Column, at_hit: bool) -> Column:
    """The value of 1 paid at the hit, or if not `at_hit` the chance of a hit.

    The contracts all have the same barriers: the lower, the upper or both.
    """
    S, T, sig, r, y = market
    if not Upper[0]:
        return run(touch.values, *market, Lower, 1.0, at_hit)
    if not Lower[0]:
        return run(touch.values, *market, Upper, -1.0, at_hit)
    if at_hit:
        return np.clip(run(double.touches, *market, Lower, Upper), 0.0, most_discount(r, T))
    undiscounted = np.ones(len(S)), S, Lower, T, sig, np.zeros(len(S)), y - r
    return np.maximum(1 - run(double.knock_outs, *undiscounted, Lower, Upper, False), 0.0)


def _paid_at_expiry(kind: str, chance: Column, r: Column, T: Column) -> Column:
    return (chance if kind == "one-touch" else 1 - chance) * np.exp(-r * T)


def _single_touches_into(
    out: Column, Kind: str, Lower: Column, Upper: Column, When: str, **market: Column
) -> bool:
    """For contracts that all have the lower barrier alone, or all the upper."""
    H, blank, facing = (Lower, Upper, 1.0) if Lower[0] else (Upper, Lower, -1.0)
    if (Kind, When) == ("no-touch", "hit") or not all_between(blank, 0.0, 0.0):
        return False
    usual = touch.values(*market.values(), H, facing, When == "hit", out)
    if usual and When == "expiry":
        out[:] = _paid_at_expiry(Kind, out, market["r"], market["T"])
    return usual


@declare(
    Topic.EXOTICS,
    ('=TouchOption("no-touch",100,0.25,0.2,0.05,0.02,80,120)', 0.8931),
    cost=6e-8,
    unchecked=Unchecked(_single_touches_into),
    pricer=Pricer(
        _touch_bounds,
        kinks=_touch_kinks,
        rises_with_volatility=False,
        adjust_bumps=_BUMPS,
    ),
)
def TouchOption(
    Kind: Annotated[str, _TOUCH_KIND],
    S: Spot,
    T: Years,
    sig: Volatility,
    r: Rate,
    y: Yield,
    Lower: Annotated[Column, replace(PRICE_OR_NONE, help="The lower barrier, or blank for none")],
    Upper: Annotated[Column, replace(PRICE_OR_NONE, help="The upper barrier, or blank for none")],
    When: Annotated[str, _WHEN] = "expiry",
) -> Column:
    """Price of a contract that pays 1 if the spot touches a barrier before expiry, or if it never
    does.

    There may be one barrier or two. They are watched all the time, and a spot on or beyond one has
    touched it.
    """
    at_hit, below, above = When == "hit", Lower > 0, Upper > 0
    require(Kind == "one-touch" or not at_hit, "When", 'a no-touch can only pay at "expiry"', VALUE)
    require(below | above, "Lower", "must not be blank when Upper is too", VALUE)
    require_corridor(Lower, np.where(above, Upper, np.inf))
    hit = np.empty(len(S))
    for has in (below & above, ~above, ~below):
        if has.any():
            rows = slice(None) if has.all() else has
            market = [column[rows] for column in (S, T, sig, r, y)]
            hit[rows] = _one_touch(market, Lower[rows], Upper[rows], at_hit)
    return hit if at_hit else _paid_at_expiry(Kind, hit, r, T)
