"""The book's American formulas."""

import functools
import math
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from optxl.dispatch.errors import NA, Arguments, require
from optxl.dispatch.kinds import Column
from optxl.dispatch.pricer import Pricer
from optxl.dispatch.registry import Topic, Unsolved, declare, run
from optxl.dispatch.roles import Terms
from optxl.pricers.american.approximations import (
    barone_adesi_whaley,
    geske_johnson,
    greeks,
    negative_rates,
    roll_geske_whaley,
)
from optxl.pricers.american.pricing import american_prices, critical_prices
from optxl.pricers.arguments import (
    CASH,
    DATE,
    YIELD,
    OptionClass,
    Rate,
    Spot,
    Strike,
    Volatility,
    Years,
    Yield,
    doubt_days,
)
from optxl.pricers.bounds import american_bounds
from optxl.pricers.common.dates import has_passed
from optxl.pricers.dividend_arguments import (
    DividendAmounts,
    DividendTimes,
    checked_schedule,
    require_escrow,
    schedule,
)

# For a contract: by the approximation, and by the true price with one boundary and with two.
_BAW_SECONDS, _BOUNDARY_SECONDS, _GRID_SECONDS = 2e-7, 1e-5, 5e-4

DividendTime = Annotated[
    Column, replace(DATE, help="Years to the dividend. One that is past or after expiry is skipped")
]
Dividend = Annotated[Column, replace(CASH, help="The cash dividend", blank=0.0)]
YieldNotCarry = Annotated[
    Column,
    replace(YIELD, help=f"{YIELD.help}. Haug's VBA has the cost of carry b here: give r - b"),
]


def _roll_geske_whaley_bounds(terms: Terms) -> tuple[Column, Column]:
    """At least the value of exercising for certain, at the last moment before any dividend."""
    t1 = np.where(has_passed(terms["t1"]), terms.T, np.clip(terms["t1"], 0.0, terms.T))
    return np.maximum(terms.S - terms.K * np.exp(-terms.r * t1), 0.0), terms.S


def _dividend_rule(contract: Arguments) -> str:
    worth = contract["D"] * math.exp(-contract["r"] * contract["t1"])
    return f"its present value, {worth:.6g}, must be below the spot, {contract['S']:.6g}"


@declare(
    Topic.AMERICAN,
    ("=RollGeskeWhaley(80,82,0.25,1/3,0.06,4,0.3)", 4.3860),
    cost=5e-7,
    pricer=Pricer(
        _roll_geske_whaley_bounds,
        own_greeks=lambda terms: greeks.roll_geske_whaley(**terms),
        prices_for_greeks=3,
    ),
    portable=True,
)
def RollGeskeWhaley(
    S: Spot, K: Strike, t1: DividendTime, T2: Years, r: Rate, D: Dividend, sig: Volatility
) -> Column:
    """Roll-Geske-Whaley price of an American call on a stock that pays one cash dividend.

    The dividend is escrowed: sig is the volatility of the spot less the dividend's present value.
    One at time 0 is about to be paid. One that is past or after expiry gives the European price.
    """
    require(r >= 0, "r", "must be 0 or more for this formula: use AmericanOption")
    prices = run(roll_geske_whaley.prices, S, K, t1, T2, r, D, sig)
    require(~np.isnan(prices), "D", _dividend_rule)
    doubt_days("t1", t1, 0.0, T2)
    return prices


def _baw_cost(arguments: Arguments) -> Any:
    sign, r, y = arguments["CallPutFlag"], arguments["r"], arguments["y"]
    if not len(rows := negative_rates.rows(sign, r, y)):
        return _BAW_SECONDS
    seconds = np.full(len(sign), _BAW_SECONDS)
    seconds[rows] = np.where(np.maximum(r, y)[rows] < 0, _GRID_SECONDS, _BOUNDARY_SECONDS)
    return seconds


def _baw_greeks(terms: Terms) -> dict[str, Column]:
    contract = terms["CallPutFlag"], terms.S, terms.K, terms.T, terms.r, terms.y, terms.sig
    return negative_rates.with_true_greeks(terms, greeks.barone_adesi_whaley(*contract))


@declare(
    Topic.AMERICAN,
    ('=BAWAmericanApprox("P",100,100,1,0.08,0.02,0.3)', 9.4642),
    cost=_baw_cost,
    pricer=Pricer(
        american_bounds,
        kinks=negative_rates.kinks,
        adjust_bumps=negative_rates.adjust_bumps,
        own_greeks=_baw_greeks,
    ),
    portable=True,
)
def BAWAmericanApprox(
    CallPutFlag: OptionClass,
    S: Spot,
    K: Strike,
    T: Years,
    r: Rate,
    y: YieldNotCarry,
    sig: Volatility,
) -> Column:
    """Barone-Adesi-Whaley approximation to the price of an American option. Here y is the yield.
    Haug's VBA function of this name takes the cost of carry b in its place: give r - b.

    On a strike of 100 its error reaches 0.3 at one year and 3 at five: AmericanOption gives the
    true price. Where negative rates break the approximation (a call with r < y <= 0, or a put with
    y < r <= 0), this function gives the true price too.
    """
    prices = run(barone_adesi_whaley.prices, CallPutFlag, S, K, T, r, y, sig)
    if len(rows := negative_rates.rows(CallPutFlag, r, y)):
        prices[rows] = american_prices(*(x[rows] for x in (CallPutFlag, S, K, T, sig, r, y)))
    return prices


@declare(
    Topic.AMERICAN,
    ('=BAWCriticalPrice("P",100,1,0.08,0.02,0.3)', 72.6122),
    cost=_baw_cost,
    unsolved=Unsolved(rule="early exercise never pays, so there is no critical price", code=NA),
    portable=True,
)
def BAWCriticalPrice(
    CallPutFlag: OptionClass, K: Strike, T: Years, r: Rate, y: YieldNotCarry, sig: Volatility
) -> Column:
    """The spot at which the Barone-Adesi-Whaley approximation exercises: Kc or Kp in the book.

    A call is exercised at or above it, and a put at or below it. It is #N/A where early exercise
    never pays. Where negative rates break the approximation, it is AmericanBoundary.
    """
    critical = run(barone_adesi_whaley.critical_prices, CallPutFlag, K, T, r, y, sig)
    if len(rows := negative_rates.rows(CallPutFlag, r, y)):
        critical[rows] = critical_prices(*(x[rows] for x in (CallPutFlag, K, T, sig, r, y)))
    return critical


def _geske_johnson_cost(arguments: Arguments) -> float:
    return 5e-6 + 5e-8 * np.size(arguments["DivTimes"])


def _geske_johnson_greeks(terms: Terms) -> dict[str, Column]:
    dividends = schedule(terms["DivTimes"], terms["DivAmounts"])
    return greeks.geske_johnson(terms.S, terms.K, terms.T, terms.sig, terms.r, terms.y, dividends)


@declare(
    Topic.AMERICAN,
    ("=GeskeJohnsonPut(100,100,1,0.3,0.08,0)", 8.8587),
    cost=_geske_johnson_cost,
    pricer=Pricer(
        functools.partial(american_bounds, sign=-1.0),
        sign=-1.0,
        own_greeks=_geske_johnson_greeks,
    ),
)
def GeskeJohnsonPut(
    S: Spot,
    K: Strike,
    T: Years,
    sig: Volatility,
    r: Rate,
    y: Yield,
    DivTimes: DividendTimes = None,
    DivAmounts: DividendAmounts = None,
) -> Column:
    """Geske-Johnson approximation to an American put, from puts with 1, 2 and 3 exercise dates.

    Cash dividends are escrowed, and exercise on an ex-dividend date comes after the dividend. The
    result is never below the intrinsic or the European value. With dividends it can be far from
    the true price, which AmericanOption gives.
    """
    dividends = checked_schedule(DivTimes, DivAmounts, T)
    require_escrow(dividends, S, T, r)
    return run(geske_johnson.prices, S, K, T, sig, r, y, dividends)
