"""The book's American formulas."""

import math
from dataclasses import replace
from typing import Annotated

import numpy as np

from optxl.functions.arguments import (
    CASH,
    YEARS,
    OptionClass,
    Rate,
    Spot,
    Strike,
    Volatility,
    Years,
    Yield,
)
from optxl.functions.errors import NA, Arguments, require
from optxl.functions.kinds import Column
from optxl.functions.registry import BOOK, Pricer, Unsolved, declare, run
from optxl.kernels import barone_adesi_whaley, roll_geske_whaley

DividendTime = Annotated[Column, replace(YEARS, help="Years to the dividend")]
Dividend = Annotated[Column, replace(CASH, help="The cash dividend", blank=0.0)]


def _dividend_rule(contract: Arguments) -> str:
    worth = contract["D"] * math.exp(-contract["r"] * contract["t1"])
    return f"its present value, {worth:.6g}, must be below the spot, {contract['S']:.6g}"


@declare(
    BOOK,
    ("=RollGeskeWhaley(80,82,0.25,1/3,0.06,4,0.3)", 4.3860),
    cost=5e-7,
    pricer=Pricer(),
)
def RollGeskeWhaley(
    S: Spot, K: Strike, t1: DividendTime, T2: Years, r: Rate, D: Dividend, sig: Volatility
) -> Column:
    """Roll-Geske-Whaley price of an American call on a stock that pays one cash dividend.

    The dividend is escrowed: sig is the volatility of the spot less the dividend's present value.
    A dividend after expiry gives the European price.
    """
    require(r >= 0, "r", "must be 0 or more for this formula: use AmericanOption")
    prices = run(roll_geske_whaley.prices, S, K, t1, T2, r, D, sig)
    require(~np.isnan(prices), "D", _dividend_rule)
    return prices


def _require_baw(sign: Column, r: Column, y: Column) -> None:
    earned, forgone = np.where(sign > 0, y, r), np.where(sign > 0, r, y)
    require((earned > 0) | (forgone >= earned), "r", "the approximation does not hold here")


@declare(
    BOOK,
    ('=BAWAmericanApprox("P",100,100,1,0.08,0.02,0.3)', 9.4642),
    cost=2e-7,
    pricer=Pricer(),
)
def BAWAmericanApprox(
    CallPutFlag: OptionClass, S: Spot, K: Strike, T: Years, r: Rate, y: Yield, sig: Volatility
) -> Column:
    """Barone-Adesi-Whaley approximation to the price of an American option.

    Its error grows with T: AmericanOption gives the true price.
    """
    _require_baw(CallPutFlag, r, y)
    return run(barone_adesi_whaley.prices, CallPutFlag, S, K, T, r, y, sig)


@declare(
    BOOK,
    ('=BAWCriticalPrice("P",100,1,0.08,0.02,0.3)', 72.6122),
    cost=2e-7,
    unsolved=Unsolved(rule="early exercise never pays, so there is no critical price", code=NA),
)
def BAWCriticalPrice(
    CallPutFlag: OptionClass, K: Strike, T: Years, r: Rate, y: Yield, sig: Volatility
) -> Column:
    """The spot at which the Barone-Adesi-Whaley approximation exercises: Kc or Kp in the book.

    A call is exercised at or above it, and a put at or below it. It is #N/A where early exercise
    never pays.
    """
    _require_baw(CallPutFlag, r, y)
    return run(barone_adesi_whaley.critical_prices, CallPutFlag, K, T, r, y, sig)
