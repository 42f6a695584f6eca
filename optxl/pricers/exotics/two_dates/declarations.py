"""Compound options, choosers and forward starts."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from optxl.dispatch.errors import require
from optxl.dispatch.kinds import Column, Number, Sign
from optxl.dispatch.pricer import Bumps, Pricer
from optxl.dispatch.registry import Topic, Unchecked, declare, run
from optxl.dispatch.roles import Role, Terms
from optxl.pricers.arguments import (
    CASH,
    DATE,
    STRIKE,
    YEARS,
    OptionClass,
    Rate,
    Spot,
    Volatility,
    Years,
    Yield,
)
from optxl.pricers.bounds import european_bounds, forward_kink
from optxl.pricers.common.dates import has_passed, latest_at
from optxl.pricers.exotics.two_dates import formulas
from optxl.pricers.exotics.two_dates.formulas import LEAST_MONEYNESS, USUAL_MONEYNESS, Asset

_WIDTHS, _SMALLEST_SHARE = 0.1, 1e-6  # the spot's bump, in deviations by t1 and of the spot


def _checked_date(t1: Column, T: Column, expiry: str, then: str) -> Column:
    if t1.min() >= 0 and (t1 <= T).all():
        return t1
    require(~has_passed(t1), "t1", f"has passed, so {then}: use GBSOption")
    require(t1 <= latest_at(T), "t1", lambda one: f"must not be after {expiry}, {one[expiry]:.12g}")
    return np.clip(t1, 0, T)


def _asset(terms: Terms) -> Asset:
    return Asset(terms.S, terms.sig, terms.r, terms.y)


def _plain(terms: Terms, sign: Any, K: Column, T: Column) -> Terms:
    """A European option on the same asset."""
    roles = dict(terms.roles) | {Role.SIGN: ["sign"], Role.STRIKE: ["K"], Role.EXPIRY: ["T"]}
    return Terms(terms | {"sign": sign, "K": K, "T": T}, roles)


def _decision_kink(terms: Terms, log_critical: Column) -> Column:
    """If the spot on day t1 is certain, the price has a kink where that spot is S*."""
    t1 = np.maximum(terms["t1"], 0)
    return np.where(terms.sig * t1 == 0, np.exp(log_critical - (terms.r - terms.y) * t1), np.nan)


def _within_the_turn(terms: Terms, bumps: Bumps) -> None:
    """Beside S*, the price bends over the distance that the spot can go by t1."""
    width = terms.sig * np.sqrt(np.maximum(terms["t1"], 0))
    turn = terms.S * np.maximum(_WIDTHS * width, _SMALLEST_SHARE)
    spot = bumps[Role.SPOT]
    spot.size = np.where(width > 0, np.minimum(spot.size, turn), spot.size)


def _compound_bounds(terms: Terms) -> tuple[Column, Column]:
    low, high = european_bounds(_plain(terms, terms["InnerClass"], terms["K"], terms.T))
    cash, is_call = terms["K1"] * np.exp(-terms.r * terms["t1"]), terms["OpClass"] > 0
    return np.maximum(np.where(is_call, low - cash, cash - high), 0), np.where(is_call, high, cash)


def _compound_kinks(terms: Terms) -> list[Column]:
    contract = (
        terms["InnerClass"],
        terms["K1"],
        terms["K"],
        np.clip(terms["t1"], 0, terms.T),
        terms.T,
    )
    critical = formulas.compound_critical(*contract, _asset(terms))
    return [_decision_kink(terms, critical), *forward_kink(terms)]


_COMPOUND = Pricer(
    _compound_bounds,
    kinks=_compound_kinks,
    rises_with_volatility=False,
    adjust_bumps=_within_the_turn,
)


@declare(
    Topic.EXOTICS,
    ('=CompoundOption("P","C",500,50,520,0.25,0.5,0.35,0.08,0.03)', 21.1964),
    cost=3e-7,
    pricer=_COMPOUND,
)
def CompoundOption(
    OpClass: OptionClass,
    InnerClass: Annotated[Column, Sign('"C" or "P": the option to be bought or sold', role=None)],
    S: Spot,
    K1: Annotated[Column, replace(CASH, help="Price at which the inner option is bought or sold")],
    K: Annotated[Column, replace(STRIKE, help="Strike price of the inner option")],
    t1: Annotated[Column, replace(DATE, help="Years to the outer option's expiry")],
    T: Annotated[Column, replace(YEARS, help="Years to the inner option's expiry")],
    sig: Volatility,
    r: Rate,
    y: Yield,
) -> Column:
    """Price of an option to buy or sell, for K1 at t1, a European option on the asset."""
    t1 = _checked_date(t1, T, "T", "the outer option has expired")
    prices = formulas.compound(OpClass, InnerClass, K1, K, t1, T, Asset(S, sig, r, y))
    return np.maximum(prices, 0.0)


def _choices(terms: Terms) -> list[Terms]:
    call = _plain(terms, 1.0, terms["Kcall"], terms["Tcall"])
    return [call, _plain(terms, -1.0, terms["Kput"], terms["Tput"])]


def _chooser_bounds(terms: Terms) -> tuple[Column, Column]:
    lows, highs = zip(*map(european_bounds, _choices(terms)), strict=True)
    return np.maximum(*lows), np.add(*highs)


def _chooser_kinks(terms: Terms) -> list[Column]:
    t1 = np.clip(terms["t1"], 0, np.minimum(terms["Tcall"], terms["Tput"]))
    contract = terms["Kcall"], terms["Kput"], t1, terms["Tcall"], terms["Tput"]
    decision = _decision_kink(terms, formulas.chooser_critical(*contract, _asset(terms)))
    (call,), (put,) = map(forward_kink, _choices(terms))
    # Between two strikes at which neither option is worth anything, the choice makes no kink.
    return [np.where(put < call, np.nan, decision), call, put]


@declare(
    Topic.EXOTICS,
    ("=ChooserOption(50,55,48,0.25,0.5,7/12,0.35,0.1,0.05)", 6.0508),
    cost=5e-7,
    pricer=Pricer(_chooser_bounds, kinks=_chooser_kinks, adjust_bumps=_within_the_turn),
)
def ChooserOption(
    S: Spot,
    Kcall: Annotated[Column, replace(STRIKE, help="Strike price of the call")],
    Kput: Annotated[Column, replace(STRIKE, help="Strike price of the put")],
    t1: Annotated[Column, replace(DATE, help="Years to the choice")],
    Tcall: Annotated[Column, replace(YEARS, help="Years from today to the call's expiry")],
    Tput: Annotated[Column, replace(YEARS, help="Years from today to the put's expiry")],
    sig: Volatility,
    r: Rate,
    y: Yield,
) -> Column:
    """Price of the right to choose, at t1, between a European call and a European put."""
    for name, T in (("Tcall", Tcall), ("Tput", Tput)):
        t1 = _checked_date(t1, T, name, "the choice has been made")
    return np.maximum(formulas.chooser(Kcall, Kput, t1, Tcall, Tput, Asset(S, sig, r, y)), 0.0)


def _forward_start_bounds(terms: Terms) -> tuple[Column, Column]:
    """Those of a plain option whose strike is worth as much today."""
    K = terms["Moneyness"] * terms.S * np.exp((terms.r - terms.y) * terms["t1"])
    return european_bounds(_plain(terms, terms["OpClass"], K, terms.T))


@declare(
    Topic.EXOTICS,
    ('=ForwardStartOption("C",60,1.1,0.25,1,0.3,0.08,0.04)', 4.4065),
    unchecked=Unchecked(lambda out, **contract: formulas.forward_starts(*contract.values(), out)),
    pricer=Pricer(_forward_start_bounds),
)
def ForwardStartOption(
    OpClass: OptionClass,
    S: Spot,
    Moneyness: Annotated[
        Column,
        Number(
            "The strike as a multiple of the spot at t1, such as 1.1",
            LEAST_MONEYNESS,
            1e9,
            slip=lambda value: f"for {value:g}% of the spot type {value:g}%" if value > 0 else "",
            usual=(LEAST_MONEYNESS, USUAL_MONEYNESS),
        ),
    ],
    t1: Annotated[Column, replace(DATE, help="Years until the strike is set")],
    T: Years,
    sig: Volatility,
    r: Rate,
    y: Yield,
) -> Column:
    """Price of a European option whose strike is set at t1, as a multiple of the spot then."""
    t1 = _checked_date(t1, T, "T", "the strike is known")
    return run(formulas.forward_starts, OpClass, S, Moneyness, t1, T, sig, r, y)
