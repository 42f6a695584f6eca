# Written by tools/write_stubs.py from the declarations.
# mypy: disable-error-code="overload-overlap"
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from optxl import quotes as quotes
from optxl.dispatch.errors import InputError as InputError
from optxl.dispatch.errors import InputWarning as InputWarning

_Number: TypeAlias = float | str | np.floating[Any] | np.integer[Any] | Decimal | Fraction
_Many: TypeAlias = ArrayLike | Decimal | Fraction | Sequence[Any]
_Array: TypeAlias = NDArray[np.float64]

__version__: str

__all__ = [
    "InputError",
    "InputWarning",
    "BSOption",
    "GBSOption",
    "GBSDelta",
    "GBSGamma",
    "GBSVega",
    "GBSTheta",
    "GBSRho_r",
    "GBSRho_y",
    "GBSGreeks",
    "EuropeanOption",
    "RollGeskeWhaley",
    "BAWAmericanApprox",
    "BAWCriticalPrice",
    "GeskeJohnsonPut",
    "AmericanOption",
    "AmericanBoundary",
    "CRRBinomial",
    "CRRTree",
    "BoyleTrinomial",
    "AsianOption",
    "LookbackOption",
    "BarrierOption",
    "DoubleBarrierOption",
    "DigitalOption",
    "TouchOption",
    "TwoAssetOption",
    "CompoundOption",
    "ChooserOption",
    "ForwardStartOption",
    "ResetToSpot",
    "ResetTrinomial",
    "ResetClosedForm",
    "MovingAverageReset",
    "WarrantStats",
    "HestonOption",
    "MertonOption",
    "HestonFit",
    "HistoricalVol",
    "BucketMC",
    "BucketMCStats",
    "BucketMCBounds",
    "MoroInv",
    "FDGreeks",
    "GBSImpliedVol",
    "ImpliedVol",
    "NorPdf",
    "NorCdf",
    "BiNorCdf",
    "OptxlErrors",
]

@overload
def BSOption(OpClass: str, S: _Number, K: _Number, T: _Number, sig: _Number, r: _Number) -> float:
    """Black-Scholes price of a European option on an asset that pays nothing.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    """

@overload
def BSOption(OpClass: _Many, S: _Many, K: _Many, T: _Many, sig: _Many, r: _Many) -> _Array:
    """Black-Scholes price of a European option on an asset that pays nothing.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    """

@overload
def GBSOption(
    OpClass: str, S: _Number, K: _Number, T: _Number, sig: _Number, r: _Number, y: _Number
) -> float:
    """Generalised Black-Scholes price of a European option on an asset with a yield.

    For a currency, y is the foreign rate. For a future, set y equal to r. Where another text has
    the cost of carry b, y is r - b.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    """

@overload
def GBSOption(
    OpClass: _Many, S: _Many, K: _Many, T: _Many, sig: _Many, r: _Many, y: _Many
) -> _Array:
    """Generalised Black-Scholes price of a European option on an asset with a yield.

    For a currency, y is the foreign rate. For a future, set y equal to r. Where another text has
    the cost of carry b, y is r - b.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    """

@overload
def GBSDelta(
    OpClass: str, S: _Number, K: _Number, T: _Number, sig: _Number, r: _Number, y: _Number
) -> float:
    """Delta of a European option: the change in its price for a rise of 1 in the spot.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    """

@overload
def GBSDelta(
    OpClass: _Many, S: _Many, K: _Many, T: _Many, sig: _Many, r: _Many, y: _Many
) -> _Array:
    """Delta of a European option: the change in its price for a rise of 1 in the spot.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    """

@overload
def GBSGamma(S: _Number, K: _Number, T: _Number, sig: _Number, r: _Number, y: _Number) -> float:
    """Gamma of a European call or put: the change in delta for a rise of 1 in the spot.

    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    """

@overload
def GBSGamma(S: _Many, K: _Many, T: _Many, sig: _Many, r: _Many, y: _Many) -> _Array:
    """Gamma of a European call or put: the change in delta for a rise of 1 in the spot.

    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    """

@overload
def GBSVega(S: _Number, K: _Number, T: _Number, sig: _Number, r: _Number, y: _Number) -> float:
    """Vega of a European call or put, per 1.00 of volatility. Divide by 100 for one point.

    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    """

@overload
def GBSVega(S: _Many, K: _Many, T: _Many, sig: _Many, r: _Many, y: _Many) -> _Array:
    """Vega of a European call or put, per 1.00 of volatility. Divide by 100 for one point.

    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    """

@overload
def GBSTheta(
    OpClass: str, S: _Number, K: _Number, T: _Number, sig: _Number, r: _Number, y: _Number
) -> float:
    """Theta of a European option, per year that passes. Divide by 365 for one day.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    """

@overload
def GBSTheta(
    OpClass: _Many, S: _Many, K: _Many, T: _Many, sig: _Many, r: _Many, y: _Many
) -> _Array:
    """Theta of a European option, per year that passes. Divide by 365 for one day.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    """

@overload
def GBSRho_r(
    OpClass: str, S: _Number, K: _Number, T: _Number, sig: _Number, r: _Number, y: _Number
) -> float:
    """Rho of a European option, per 1.00 of the interest rate.

    The yield stays fixed, also where r = y. The rho of an option on a future is
    GBSRho_r + GBSRho_y.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    """

@overload
def GBSRho_r(
    OpClass: _Many, S: _Many, K: _Many, T: _Many, sig: _Many, r: _Many, y: _Many
) -> _Array:
    """Rho of a European option, per 1.00 of the interest rate.

    The yield stays fixed, also where r = y. The rho of an option on a future is
    GBSRho_r + GBSRho_y.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    """

@overload
def GBSRho_y(
    OpClass: str, S: _Number, K: _Number, T: _Number, sig: _Number, r: _Number, y: _Number
) -> float:
    """Rho of a European option, per 1.00 of the asset's yield.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    """

@overload
def GBSRho_y(
    OpClass: _Many, S: _Many, K: _Many, T: _Many, sig: _Many, r: _Many, y: _Many
) -> _Array:
    """Rho of a European option, per 1.00 of the asset's yield.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    """

def GBSGreeks(
    OpClass: _Many,
    S: _Many,
    K: _Many,
    T: _Many,
    sig: _Many,
    r: _Many,
    y: _Many,
    cdf: _Many | None = "exact",
) -> _Array:
    """Price, delta, gamma, vega, theta, rho_r and rho_y of a European option, a row a contract.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    cdf: "exact", or "book" for the three-term polynomial behind the printed figures
    """

@overload
def EuropeanOption(
    OpClass: str,
    S: _Number,
    K: _Number,
    T: _Number,
    sig: _Number,
    r: _Number,
    y: _Number,
    DivTimes: _Many | None = None,
    DivAmounts: _Many | None = None,
    DivModel: str | None = "spot",
) -> float:
    """Price of a European option, with a yield, cash dividends or both.

    Without cash dividends it is GBSOption. A dividend at time 0 is about to be paid, and one at T
    is paid just before expiry.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    DivTimes: Years to each ex-dividend date, in any order. Those that are blank, past or after
        expiry are skipped
    DivAmounts: Cash paid on each share at each of DivTimes
    DivModel: "spot": the price drops by each dividend. "escrowed": the price less the present
        value of the dividends is lognormal, as in the book
    """

@overload
def EuropeanOption(
    OpClass: _Many,
    S: _Many,
    K: _Many,
    T: _Many,
    sig: _Many,
    r: _Many,
    y: _Many,
    DivTimes: _Many | None = None,
    DivAmounts: _Many | None = None,
    DivModel: _Many | None = "spot",
) -> _Array:
    """Price of a European option, with a yield, cash dividends or both.

    Without cash dividends it is GBSOption. A dividend at time 0 is about to be paid, and one at T
    is paid just before expiry.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    DivTimes: Years to each ex-dividend date, in any order. Those that are blank, past or after
        expiry are skipped
    DivAmounts: Cash paid on each share at each of DivTimes
    DivModel: "spot": the price drops by each dividend. "escrowed": the price less the present
        value of the dividends is lognormal, as in the book
    """

@overload
def RollGeskeWhaley(
    S: _Number, K: _Number, t1: _Number, T2: _Number, r: _Number, D: _Number, sig: _Number
) -> float:
    """Roll-Geske-Whaley price of an American call on a stock that pays one cash dividend.

    The dividend is escrowed: sig is the volatility of the spot less the dividend's present value.
    One at time 0 is about to be paid. One that is past or after expiry gives the European price.

    S: Price of the asset now
    K: Strike price
    t1: Years to the dividend. One that is past or after expiry is skipped
    T2: Years to expiry
    r: Annual risk-free rate, continuously compounded
    D: The cash dividend
    sig: Annual volatility, such as 0.3 or 30%
    """

@overload
def RollGeskeWhaley(
    S: _Many, K: _Many, t1: _Many, T2: _Many, r: _Many, D: _Many, sig: _Many
) -> _Array:
    """Roll-Geske-Whaley price of an American call on a stock that pays one cash dividend.

    The dividend is escrowed: sig is the volatility of the spot less the dividend's present value.
    One at time 0 is about to be paid. One that is past or after expiry gives the European price.

    S: Price of the asset now
    K: Strike price
    t1: Years to the dividend. One that is past or after expiry is skipped
    T2: Years to expiry
    r: Annual risk-free rate, continuously compounded
    D: The cash dividend
    sig: Annual volatility, such as 0.3 or 30%
    """

@overload
def BAWAmericanApprox(
    CallPutFlag: str, S: _Number, K: _Number, T: _Number, r: _Number, y: _Number, sig: _Number
) -> float:
    """Barone-Adesi-Whaley approximation to the price of an American option. Here y is the yield.
    Haug's VBA function of this name takes the cost of carry b in its place: give r - b.

    On a strike of 100 its error reaches 0.3 at one year and 3 at five: AmericanOption gives the
    true price. Where negative rates break the approximation (a call with r < y <= 0, or a put with
    y < r <= 0), this function gives the true price too.

    CallPutFlag: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded. Haug's VBA has the cost of carry b
        here: give r - b
    sig: Annual volatility, such as 0.3 or 30%
    """

@overload
def BAWAmericanApprox(
    CallPutFlag: _Many, S: _Many, K: _Many, T: _Many, r: _Many, y: _Many, sig: _Many
) -> _Array:
    """Barone-Adesi-Whaley approximation to the price of an American option. Here y is the yield.
    Haug's VBA function of this name takes the cost of carry b in its place: give r - b.

    On a strike of 100 its error reaches 0.3 at one year and 3 at five: AmericanOption gives the
    true price. Where negative rates break the approximation (a call with r < y <= 0, or a put with
    y < r <= 0), this function gives the true price too.

    CallPutFlag: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded. Haug's VBA has the cost of carry b
        here: give r - b
    sig: Annual volatility, such as 0.3 or 30%
    """

@overload
def BAWCriticalPrice(
    CallPutFlag: str, K: _Number, T: _Number, r: _Number, y: _Number, sig: _Number
) -> float:
    """The spot at which the Barone-Adesi-Whaley approximation exercises: Kc or Kp in the book.

    A call is exercised at or above it, and a put at or below it. It is #N/A where early exercise
    never pays. Where negative rates break the approximation, it is AmericanBoundary.

    CallPutFlag: "C" for a call or "P" for a put
    K: Strike price
    T: Years to expiry
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded. Haug's VBA has the cost of carry b
        here: give r - b
    sig: Annual volatility, such as 0.3 or 30%
    """

@overload
def BAWCriticalPrice(
    CallPutFlag: _Many, K: _Many, T: _Many, r: _Many, y: _Many, sig: _Many
) -> _Array:
    """The spot at which the Barone-Adesi-Whaley approximation exercises: Kc or Kp in the book.

    A call is exercised at or above it, and a put at or below it. It is #N/A where early exercise
    never pays. Where negative rates break the approximation, it is AmericanBoundary.

    CallPutFlag: "C" for a call or "P" for a put
    K: Strike price
    T: Years to expiry
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded. Haug's VBA has the cost of carry b
        here: give r - b
    sig: Annual volatility, such as 0.3 or 30%
    """

@overload
def GeskeJohnsonPut(
    S: _Number,
    K: _Number,
    T: _Number,
    sig: _Number,
    r: _Number,
    y: _Number,
    DivTimes: _Many | None = None,
    DivAmounts: _Many | None = None,
) -> float:
    """Geske-Johnson approximation to an American put, from puts with 1, 2 and 3 exercise dates.

    Cash dividends are escrowed, and exercise on an ex-dividend date comes after the dividend. The
    result is never below the intrinsic or the European value. With dividends it can be far from
    the true price, which AmericanOption gives.

    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    DivTimes: Years to each ex-dividend date, in any order. Those that are blank, past or after
        expiry are skipped
    DivAmounts: Cash paid on each share at each of DivTimes
    """

@overload
def GeskeJohnsonPut(
    S: _Many,
    K: _Many,
    T: _Many,
    sig: _Many,
    r: _Many,
    y: _Many,
    DivTimes: _Many | None = None,
    DivAmounts: _Many | None = None,
) -> _Array:
    """Geske-Johnson approximation to an American put, from puts with 1, 2 and 3 exercise dates.

    Cash dividends are escrowed, and exercise on an ex-dividend date comes after the dividend. The
    result is never below the intrinsic or the European value. With dividends it can be far from
    the true price, which AmericanOption gives.

    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    DivTimes: Years to each ex-dividend date, in any order. Those that are blank, past or after
        expiry are skipped
    DivAmounts: Cash paid on each share at each of DivTimes
    """

@overload
def AmericanOption(
    OpClass: str,
    S: _Number,
    K: _Number,
    T: _Number,
    sig: _Number,
    r: _Number,
    y: _Number,
    DivTimes: _Many | None = None,
    DivAmounts: _Many | None = None,
    DivModel: str | None = "spot",
    Accuracy: str | None = "accurate",
) -> float:
    """True price of an American option, with a yield, cash dividends or both, at any rates.

    On a strike of 100 the error is below 0.004 for "fast", 0.0001 for "accurate" and 0.000005 for
    "high", and somewhat more with cash dividends. A dividend at time 0 is about to be paid, and
    one at T is paid just before expiry.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    DivTimes: Years to each ex-dividend date, in any order. Those that are blank, past or after
        expiry are skipped
    DivAmounts: Cash paid on each share at each of DivTimes
    DivModel: "spot": the price drops by each dividend. "escrowed": the price less the present
        value of the dividends is lognormal, as in the book
    Accuracy: "fast", "accurate" or "high"
    """

@overload
def AmericanOption(
    OpClass: _Many,
    S: _Many,
    K: _Many,
    T: _Many,
    sig: _Many,
    r: _Many,
    y: _Many,
    DivTimes: _Many | None = None,
    DivAmounts: _Many | None = None,
    DivModel: _Many | None = "spot",
    Accuracy: _Many | None = "accurate",
) -> _Array:
    """True price of an American option, with a yield, cash dividends or both, at any rates.

    On a strike of 100 the error is below 0.004 for "fast", 0.0001 for "accurate" and 0.000005 for
    "high", and somewhat more with cash dividends. A dividend at time 0 is about to be paid, and
    one at T is paid just before expiry.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    DivTimes: Years to each ex-dividend date, in any order. Those that are blank, past or after
        expiry are skipped
    DivAmounts: Cash paid on each share at each of DivTimes
    DivModel: "spot": the price drops by each dividend. "escrowed": the price less the present
        value of the dividends is lognormal, as in the book
    Accuracy: "fast", "accurate" or "high"
    """

@overload
def AmericanBoundary(
    OpClass: str, K: _Number, T: _Number, sig: _Number, r: _Number, y: _Number
) -> float:
    """Critical price with T years to run: exercise a put at or below it, a call at or above it.

    It is #N/A where early exercise never pays. When r and y are both negative, exercise may pay
    only between two prices, and this is the one nearer the strike.

    OpClass: "C" for a call or "P" for a put
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    """

@overload
def AmericanBoundary(OpClass: _Many, K: _Many, T: _Many, sig: _Many, r: _Many, y: _Many) -> _Array:
    """Critical price with T years to run: exercise a put at or below it, a call at or above it.

    It is #N/A where early exercise never pays. When r and y are both negative, exercise may pay
    only between two prices, and this is the one nearer the strike.

    OpClass: "C" for a call or "P" for a put
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    """

@overload
def CRRBinomial(
    OpClass: str,
    S: _Number,
    K: _Number,
    T: _Number,
    sig: _Number,
    r: _Number,
    y: _Number,
    Steps: _Number,
    Style: str | None = "A",
    ExerciseDates: _Number | None = None,
) -> float:
    """Price of an American, European or Bermudan option on a Cox-Ross-Rubinstein binomial tree.

    A Bermudan date that falls between two steps moves to the nearer. The error falls as 1 / Steps;
    AmericanOption is both faster and more accurate.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    Steps: Number of time steps
    Style: "E" for European, "A" for American or "B" for Bermudan
    ExerciseDates: For a Bermudan: how many equally spaced exercise dates, the last at T
    """

@overload
def CRRBinomial(
    OpClass: _Many,
    S: _Many,
    K: _Many,
    T: _Many,
    sig: _Many,
    r: _Many,
    y: _Many,
    Steps: _Many,
    Style: _Many | None = "A",
    ExerciseDates: _Many | None = None,
) -> _Array:
    """Price of an American, European or Bermudan option on a Cox-Ross-Rubinstein binomial tree.

    A Bermudan date that falls between two steps moves to the nearer. The error falls as 1 / Steps;
    AmericanOption is both faster and more accurate.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    Steps: Number of time steps
    Style: "E" for European, "A" for American or "B" for Bermudan
    ExerciseDates: For a Bermudan: how many equally spaced exercise dates, the last at T
    """

def CRRTree(
    OpClass: str,
    S: _Number,
    K: _Number,
    T: _Number,
    sig: _Number,
    r: _Number,
    y: _Number,
    Steps: _Number,
    Style: str | None = "A",
    Show: str | None = "value",
) -> _Array:
    """Every node of one option's Cox-Ross-Rubinstein binomial tree: a column for each step, with
    the highest node first.

    The first value is CRRBinomial's price. "exercise" is 1 where the option is exercised and 0
    where it is not. "delta" is the change in value over the change in the spot between the two
    nodes that follow, so its last column is empty.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    Steps: Number of time steps
    Style: "E" for European or "A" for American
    Show: "value" (default), "spot", "exercise" or "delta"
    """

@overload
def BoyleTrinomial(
    OpClass: str,
    S: _Number,
    K: _Number,
    T: _Number,
    sig: _Number,
    r: _Number,
    y: _Number,
    Steps: _Number,
    CombineAt: _Number | None = None,
) -> float:
    """Price of a European option on Boyle's trinomial tree.

    With CombineAt, the nodes of that step take their Black-Scholes values and only the steps
    before it are rolled back. This is the combination method at its simplest.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    Steps: Number of time steps
    CombineAt: The step at which Black-Scholes takes over (default: never)
    """

@overload
def BoyleTrinomial(
    OpClass: _Many,
    S: _Many,
    K: _Many,
    T: _Many,
    sig: _Many,
    r: _Many,
    y: _Many,
    Steps: _Many,
    CombineAt: _Many | None = None,
) -> _Array:
    """Price of a European option on Boyle's trinomial tree.

    With CombineAt, the nodes of that step take their Black-Scholes values and only the steps
    before it are rolled back. This is the combination method at its simplest.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    Steps: Number of time steps
    CombineAt: The step at which Black-Scholes takes over (default: never)
    """

@overload
def AsianOption(
    OpClass: str,
    S: _Number,
    K: _Number,
    T: _Number,
    sig: _Number,
    r: _Number,
    y: _Number,
    Fixings: _Number | None = None,
    FirstFixing: _Number | None = None,
    Average: str | None = "arithmetic",
    PastFixings: _Number | None = 0,
    PastAverage: _Number | None = 0.0,
) -> float:
    """Price of a European option on the average of the spot, which is paid at expiry.

    The arithmetic price is the true one, with no fitted distribution and no simulation. Once the
    averaging has begun, give the average so far, and count in Fixings only those still to come.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    Fixings: Number of fixings still to come, equally spaced from FirstFixing to T; blank for a
        continuous average
    FirstFixing: Years to the next fixing (default T / Fixings; 0 is today, and Calc sends a
        blank cell as 0), or to the start of a continuous average (default 0; negative if it has
        begun)
    Average: "arithmetic" (default) or "geometric"
    PastFixings: Number of fixings already made (default 0)
    PastAverage: The average so far, of the same kind
    """

@overload
def AsianOption(
    OpClass: _Many,
    S: _Many,
    K: _Many,
    T: _Many,
    sig: _Many,
    r: _Many,
    y: _Many,
    Fixings: _Many | None = None,
    FirstFixing: _Many | None = None,
    Average: _Many | None = "arithmetic",
    PastFixings: _Many | None = 0,
    PastAverage: _Many | None = 0.0,
) -> _Array:
    """Price of a European option on the average of the spot, which is paid at expiry.

    The arithmetic price is the true one, with no fitted distribution and no simulation. Once the
    averaging has begun, give the average so far, and count in Fixings only those still to come.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    Fixings: Number of fixings still to come, equally spaced from FirstFixing to T; blank for a
        continuous average
    FirstFixing: Years to the next fixing (default T / Fixings; 0 is today, and Calc sends a
        blank cell as 0), or to the start of a continuous average (default 0; negative if it has
        begun)
    Average: "arithmetic" (default) or "geometric"
    PastFixings: Number of fixings already made (default 0)
    PastAverage: The average so far, of the same kind
    """

@overload
def LookbackOption(
    OpClass: str,
    S: _Number,
    K: _Number | None,
    T: _Number,
    sig: _Number,
    r: _Number,
    y: _Number,
    Extreme: _Number | None = 0.0,
    Observations: _Number | None = None,
) -> float:
    """Price of a European option on the highest or the lowest spot of its life.

    With a strike, a call pays the highest spot less K, and a put pays K less the lowest. With K
    blank, a call buys at the lowest spot and a put sells at the highest. A blank Extreme moves with
    S, so for the Greeks of a contract that has begun, give it.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price; blank for a strike that floats
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    Extreme: The record so far (default S): the lowest spot for a floating call or a fixed put,
        and the highest for the other two
    Observations: Number of equally spaced dates on which the spot is watched, the last at
        expiry; blank watches it all the time
    """

@overload
def LookbackOption(
    OpClass: _Many,
    S: _Many,
    K: _Many | None,
    T: _Many,
    sig: _Many,
    r: _Many,
    y: _Many,
    Extreme: _Many | None = 0.0,
    Observations: _Many | None = None,
) -> _Array:
    """Price of a European option on the highest or the lowest spot of its life.

    With a strike, a call pays the highest spot less K, and a put pays K less the lowest. With K
    blank, a call buys at the lowest spot and a put sells at the highest. A blank Extreme moves with
    S, so for the Greeks of a contract that has begun, give it.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price; blank for a strike that floats
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    Extreme: The record so far (default S): the lowest spot for a floating call or a fixed put,
        and the highest for the other two
    Observations: Number of equally spaced dates on which the spot is watched, the last at
        expiry; blank watches it all the time
    """

@overload
def BarrierOption(
    OpClass: str,
    S: _Number,
    K: _Number,
    T: _Number,
    sig: _Number,
    r: _Number,
    y: _Number,
    Kind: str,
    Barrier: _Number,
    Rebate: _Number | None = 0.0,
    Observations: _Number | None = None,
    Style: str | None = "E",
) -> float:
    """Price of a European or American option that ends, or starts, when the spot hits a barrier.

    If the barrier is watched all the time, a spot on or beyond it has hit it. If it is watched on
    dates, today is not one of them, and the price is the true one for those dates. An American
    knock-in can be exercised once it has been hit.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    Kind: "down-out", "down-in", "up-out" or "up-in": which way the spot must go, and whether a
        hit ends the option or starts it
    Barrier: The spot price that counts as a hit
    Rebate: Cash paid when a knock-out is hit, or at expiry if a knock-in never was (default 0)
    Observations: Number of equally spaced dates on which the spot is watched, the last at
        expiry; blank watches it all the time
    Style: "E" for European or "A" for American
    """

@overload
def BarrierOption(
    OpClass: _Many,
    S: _Many,
    K: _Many,
    T: _Many,
    sig: _Many,
    r: _Many,
    y: _Many,
    Kind: _Many,
    Barrier: _Many,
    Rebate: _Many | None = 0.0,
    Observations: _Many | None = None,
    Style: _Many | None = "E",
) -> _Array:
    """Price of a European or American option that ends, or starts, when the spot hits a barrier.

    If the barrier is watched all the time, a spot on or beyond it has hit it. If it is watched on
    dates, today is not one of them, and the price is the true one for those dates. An American
    knock-in can be exercised once it has been hit.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    Kind: "down-out", "down-in", "up-out" or "up-in": which way the spot must go, and whether a
        hit ends the option or starts it
    Barrier: The spot price that counts as a hit
    Rebate: Cash paid when a knock-out is hit, or at expiry if a knock-in never was (default 0)
    Observations: Number of equally spaced dates on which the spot is watched, the last at
        expiry; blank watches it all the time
    Style: "E" for European or "A" for American
    """

@overload
def DoubleBarrierOption(
    OpClass: str,
    S: _Number,
    K: _Number,
    T: _Number,
    sig: _Number,
    r: _Number,
    y: _Number,
    Kind: str,
    Lower: _Number,
    Upper: _Number,
    Observations: _Number | None = None,
) -> float:
    """Price of a European option that ends, or starts, when the spot hits either of two barriers.

    If they are watched all the time, a spot on or beyond one has hit it. If they are watched on
    dates, today is not one of them.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    Kind: "out" if a hit of either barrier ends the option, or "in" if it starts it
    Lower: The lower barrier
    Upper: The upper barrier
    Observations: Number of equally spaced dates on which the spot is watched, the last at
        expiry; blank watches it all the time
    """

@overload
def DoubleBarrierOption(
    OpClass: _Many,
    S: _Many,
    K: _Many,
    T: _Many,
    sig: _Many,
    r: _Many,
    y: _Many,
    Kind: _Many,
    Lower: _Many,
    Upper: _Many,
    Observations: _Many | None = None,
) -> _Array:
    """Price of a European option that ends, or starts, when the spot hits either of two barriers.

    If they are watched all the time, a spot on or beyond one has hit it. If they are watched on
    dates, today is not one of them.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    Kind: "out" if a hit of either barrier ends the option, or "in" if it starts it
    Lower: The lower barrier
    Upper: The upper barrier
    Observations: Number of equally spaced dates on which the spot is watched, the last at
        expiry; blank watches it all the time
    """

@overload
def DigitalOption(
    OpClass: str,
    S: _Number,
    K: _Number,
    T: _Number,
    sig: _Number,
    r: _Number,
    y: _Number,
    Pays: str | None = "cash",
    Kind: str | None = None,
    Barrier: _Number | None = 0.0,
) -> float:
    """Price of an option that pays 1, or the asset, if it ends in the money, with or without a
    barrier.

    A call pays if the spot ends above K, and a put if it ends below. A barrier is watched all the
    time, and a spot on or beyond it has hit it.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    Pays: "cash" (default) pays 1, and "asset" pays one unit of the asset
    Kind: "down-out", "down-in", "up-out" or "up-in": which way the spot must go, and whether a
        hit ends the option or starts it
    Barrier: The barrier, if there is one
    """

@overload
def DigitalOption(
    OpClass: _Many,
    S: _Many,
    K: _Many,
    T: _Many,
    sig: _Many,
    r: _Many,
    y: _Many,
    Pays: _Many | None = "cash",
    Kind: _Many | None = None,
    Barrier: _Many | None = 0.0,
) -> _Array:
    """Price of an option that pays 1, or the asset, if it ends in the money, with or without a
    barrier.

    A call pays if the spot ends above K, and a put if it ends below. A barrier is watched all the
    time, and a spot on or beyond it has hit it.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    Pays: "cash" (default) pays 1, and "asset" pays one unit of the asset
    Kind: "down-out", "down-in", "up-out" or "up-in": which way the spot must go, and whether a
        hit ends the option or starts it
    Barrier: The barrier, if there is one
    """

@overload
def TouchOption(
    Kind: str,
    S: _Number,
    T: _Number,
    sig: _Number,
    r: _Number,
    y: _Number,
    Lower: _Number | None,
    Upper: _Number | None,
    When: str | None = "expiry",
) -> float:
    """Price of a contract that pays 1 if the spot touches a barrier before expiry, or if it never
    does.

    There may be one barrier or two. They are watched all the time, and a spot on or beyond one has
    touched it.

    Kind: "one-touch" pays 1 if a barrier is hit, and "no-touch" if none is
    S: Price of the asset now
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    Lower: The lower barrier, or blank for none
    Upper: The upper barrier, or blank for none
    When: "expiry" (default) or "hit": when a one-touch pays
    """

@overload
def TouchOption(
    Kind: _Many,
    S: _Many,
    T: _Many,
    sig: _Many,
    r: _Many,
    y: _Many,
    Lower: _Many | None,
    Upper: _Many | None,
    When: _Many | None = "expiry",
) -> _Array:
    """Price of a contract that pays 1 if the spot touches a barrier before expiry, or if it never
    does.

    There may be one barrier or two. They are watched all the time, and a spot on or beyond one has
    touched it.

    Kind: "one-touch" pays 1 if a barrier is hit, and "no-touch" if none is
    S: Price of the asset now
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    Lower: The lower barrier, or blank for none
    Upper: The upper barrier, or blank for none
    When: "expiry" (default) or "hit": when a one-touch pays
    """

@overload
def TwoAssetOption(
    OpClass: str,
    Kind: str,
    S1: _Number,
    S2: _Number,
    K: _Number,
    T: _Number,
    sig1: _Number,
    sig2: _Number,
    r: _Number,
    y1: _Number,
    y2: _Number,
    rho: _Number,
) -> float:
    """Price of a European option on the higher or the lower of two assets, or on their spread.

    A spread is priced exactly, not by Kirk's approximation; with K = 0 it is Margrabe's option to
    exchange one asset for the other. FDGreeks and ImpliedVol move the first asset's terms.

    OpClass: "C" for a call or "P" for a put
    Kind: What stands in place of the spot: "max" or "min" of the two assets, or "spread", S1 -
        S2
    S1: Price of the first asset now
    S2: Price of the second asset now
    K: Strike price, which may be 0
    T: Years to expiry
    sig1: Volatility of the first asset
    sig2: Volatility of the second asset
    r: Annual risk-free rate, continuously compounded
    y1: Annual yield of the first asset
    y2: Annual yield of the second asset
    rho: Correlation, from -1 to 1
    """

@overload
def TwoAssetOption(
    OpClass: _Many,
    Kind: _Many,
    S1: _Many,
    S2: _Many,
    K: _Many,
    T: _Many,
    sig1: _Many,
    sig2: _Many,
    r: _Many,
    y1: _Many,
    y2: _Many,
    rho: _Many,
) -> _Array:
    """Price of a European option on the higher or the lower of two assets, or on their spread.

    A spread is priced exactly, not by Kirk's approximation; with K = 0 it is Margrabe's option to
    exchange one asset for the other. FDGreeks and ImpliedVol move the first asset's terms.

    OpClass: "C" for a call or "P" for a put
    Kind: What stands in place of the spot: "max" or "min" of the two assets, or "spread", S1 -
        S2
    S1: Price of the first asset now
    S2: Price of the second asset now
    K: Strike price, which may be 0
    T: Years to expiry
    sig1: Volatility of the first asset
    sig2: Volatility of the second asset
    r: Annual risk-free rate, continuously compounded
    y1: Annual yield of the first asset
    y2: Annual yield of the second asset
    rho: Correlation, from -1 to 1
    """

@overload
def CompoundOption(
    OpClass: str,
    InnerClass: str,
    S: _Number,
    K1: _Number,
    K: _Number,
    t1: _Number,
    T: _Number,
    sig: _Number,
    r: _Number,
    y: _Number,
) -> float:
    """Price of an option to buy or sell, for K1 at t1, a European option on the asset.

    OpClass: "C" for a call or "P" for a put
    InnerClass: "C" or "P": the option to be bought or sold
    S: Price of the asset now
    K1: Price at which the inner option is bought or sold
    K: Strike price of the inner option
    t1: Years to the outer option's expiry
    T: Years to the inner option's expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    """

@overload
def CompoundOption(
    OpClass: _Many,
    InnerClass: _Many,
    S: _Many,
    K1: _Many,
    K: _Many,
    t1: _Many,
    T: _Many,
    sig: _Many,
    r: _Many,
    y: _Many,
) -> _Array:
    """Price of an option to buy or sell, for K1 at t1, a European option on the asset.

    OpClass: "C" for a call or "P" for a put
    InnerClass: "C" or "P": the option to be bought or sold
    S: Price of the asset now
    K1: Price at which the inner option is bought or sold
    K: Strike price of the inner option
    t1: Years to the outer option's expiry
    T: Years to the inner option's expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    """

@overload
def ChooserOption(
    S: _Number,
    Kcall: _Number,
    Kput: _Number,
    t1: _Number,
    Tcall: _Number,
    Tput: _Number,
    sig: _Number,
    r: _Number,
    y: _Number,
) -> float:
    """Price of the right to choose, at t1, between a European call and a European put.

    S: Price of the asset now
    Kcall: Strike price of the call
    Kput: Strike price of the put
    t1: Years to the choice
    Tcall: Years from today to the call's expiry
    Tput: Years from today to the put's expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    """

@overload
def ChooserOption(
    S: _Many,
    Kcall: _Many,
    Kput: _Many,
    t1: _Many,
    Tcall: _Many,
    Tput: _Many,
    sig: _Many,
    r: _Many,
    y: _Many,
) -> _Array:
    """Price of the right to choose, at t1, between a European call and a European put.

    S: Price of the asset now
    Kcall: Strike price of the call
    Kput: Strike price of the put
    t1: Years to the choice
    Tcall: Years from today to the call's expiry
    Tput: Years from today to the put's expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    """

@overload
def ForwardStartOption(
    OpClass: str,
    S: _Number,
    Moneyness: _Number,
    t1: _Number,
    T: _Number,
    sig: _Number,
    r: _Number,
    y: _Number,
) -> float:
    """Price of a European option whose strike is set at t1, as a multiple of the spot then.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    Moneyness: The strike as a multiple of the spot at t1, such as 1.1
    t1: Years until the strike is set
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    """

@overload
def ForwardStartOption(
    OpClass: _Many, S: _Many, Moneyness: _Many, t1: _Many, T: _Many, sig: _Many, r: _Many, y: _Many
) -> _Array:
    """Price of a European option whose strike is set at t1, as a multiple of the spot then.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    Moneyness: The strike as a multiple of the spot at t1, such as 1.1
    t1: Years until the strike is set
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    """

@overload
def ResetToSpot(
    OpClass: str,
    S: _Number,
    K: _Number,
    T: _Number,
    sig: _Number,
    r: _Number,
    y: _Number,
    Times: _Many,
) -> float:
    """Price of a European option whose strike becomes the spot on each reset date, if that favours
    the holder.

    A call's strike can only fall, and a put's can only rise. K is the strike now, after any resets
    that have passed. A date of 0 is about to happen. The dates may come in any order.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    Times: Years to each reset date; those that have passed are left out
    """

@overload
def ResetToSpot(
    OpClass: _Many, S: _Many, K: _Many, T: _Many, sig: _Many, r: _Many, y: _Many, Times: _Many
) -> _Array:
    """Price of a European option whose strike becomes the spot on each reset date, if that favours
    the holder.

    A call's strike can only fall, and a put's can only rise. K is the strike now, after any resets
    that have passed. A date of 0 is about to happen. The dates may come in any order.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    Times: Years to each reset date; those that have passed are left out
    """

@overload
def ResetTrinomial(
    OpClass: str,
    S: _Number,
    K: _Number,
    T: _Number,
    sig: _Number,
    r: _Number,
    y: _Number,
    Triggers: _Many,
    NewStrikes: _Many,
    Times: _Many | None,
    Schedule: str | None = "dates",
    Style: str | None = "E",
    Steps: _Number | None = 600,
    Method: str | None = "accurate",
    OnBarrier: bool | _Number | None = True,
) -> float:
    """Price of a European or American option whose strike resets when the spot is at or beyond a
    trigger, on given dates or at any time in a window.

    A call's strike falls to the lowest new strike whose trigger is at or above the spot, and a
    put's rises to the highest whose trigger is at or below it. A reset is permanent and never
    hurts the holder. Triggers and dates may come in any order. A window from 0 to T covers the
    whole life. A date that has gone is skipped, so K must be the strike now in force.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    Triggers: Spot prices at or below which a call resets, or at or above which a put does
    NewStrikes: The strike that each trigger brings
    Times: Years to each reset date, or to the start and the end of the window. Those that are
        blank or past have gone
    Schedule: "dates" (default) watches the spot at each of Times; "window" watches it all the
        time between the two
    Style: "E" for European or "A" for American
    Steps: Steps of a tree (default 600); "accurate" chooses its own grid
    Method: "accurate" (default), or a tree of the report: "ritchken", "combination" or
        "combination-closed"
    OnBarrier: In a tree, whether a node lying on a trigger resets on a date (default TRUE)
    """

@overload
def ResetTrinomial(
    OpClass: _Many,
    S: _Many,
    K: _Many,
    T: _Many,
    sig: _Many,
    r: _Many,
    y: _Many,
    Triggers: _Many,
    NewStrikes: _Many,
    Times: _Many | None,
    Schedule: _Many | None = "dates",
    Style: _Many | None = "E",
    Steps: _Many | None = 600,
    Method: _Many | None = "accurate",
    OnBarrier: _Many | None = True,
) -> _Array:
    """Price of a European or American option whose strike resets when the spot is at or beyond a
    trigger, on given dates or at any time in a window.

    A call's strike falls to the lowest new strike whose trigger is at or above the spot, and a
    put's rises to the highest whose trigger is at or below it. A reset is permanent and never
    hurts the holder. Triggers and dates may come in any order. A window from 0 to T covers the
    whole life. A date that has gone is skipped, so K must be the strike now in force.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    Triggers: Spot prices at or below which a call resets, or at or above which a put does
    NewStrikes: The strike that each trigger brings
    Times: Years to each reset date, or to the start and the end of the window. Those that are
        blank or past have gone
    Schedule: "dates" (default) watches the spot at each of Times; "window" watches it all the
        time between the two
    Style: "E" for European or "A" for American
    Steps: Steps of a tree (default 600); "accurate" chooses its own grid
    Method: "accurate" (default), or a tree of the report: "ritchken", "combination" or
        "combination-closed"
    OnBarrier: In a tree, whether a node lying on a trigger resets on a date (default TRUE)
    """

@overload
def ResetClosedForm(
    OpClass: str,
    S: _Number,
    K: _Number,
    T: _Number,
    sig: _Number,
    r: _Number,
    y: _Number,
    Triggers: _Many,
    NewStrikes: _Many,
    ResetTime: _Number,
) -> float:
    """Exact price of a European reset option with one reset date and any number of levels.

    Once the date has gone it is the plain option, and K must be the strike now in force.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    Triggers: Spot prices at or below which a call resets, or at or above which a put does
    NewStrikes: The strike that each trigger brings
    ResetTime: Years to the reset date. If blank or past, it has gone
    """

@overload
def ResetClosedForm(
    OpClass: _Many,
    S: _Many,
    K: _Many,
    T: _Many,
    sig: _Many,
    r: _Many,
    y: _Many,
    Triggers: _Many,
    NewStrikes: _Many,
    ResetTime: _Many,
) -> _Array:
    """Exact price of a European reset option with one reset date and any number of levels.

    Once the date has gone it is the plain option, and K must be the strike now in force.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    Triggers: Spot prices at or below which a call resets, or at or above which a put does
    NewStrikes: The strike that each trigger brings
    ResetTime: Years to the reset date. If blank or past, it has gone
    """

@overload
def MovingAverageReset(
    OpClass: str,
    S: _Number,
    K: _Number,
    T: _Number,
    sig: _Number,
    r: _Number,
    y: _Number,
    Triggers: _Many | None,
    NewStrikes: _Many,
    ResetDays: _Number,
    AverageDays: _Number,
    PastCloses: _Many | None = None,
    DaysAYear: _Number | None = 250,
) -> float:
    """Price of a European warrant whose strike resets when the mean of the last few closes reaches
    a trigger, as Taiwanese warrants' did.

    At each of the next ResetDays closes, the mean of the last AverageDays closes is held against
    the triggers, as ResetTrinomial holds the spot. With no triggers, the strike follows that mean
    as far as the one new strike. It is simulated to 0.02% of the price, and the same inputs always
    give the same digits.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    Triggers: Averages at or below which a call resets, or at or above which a put does. If
        blank, the strike follows the average
    NewStrikes: The strike that each trigger brings; with no triggers, the furthest that the
        strike can go
    ResetDays: How many closes are still to be watched; 0 or less if none
    AverageDays: How many closes each average takes
    PastCloses: Closing prices, oldest first and ending with today's; by default all equal S
    DaysAYear: Closes in a year; 250 by default
    """

@overload
def MovingAverageReset(
    OpClass: _Many,
    S: _Many,
    K: _Many,
    T: _Many,
    sig: _Many,
    r: _Many,
    y: _Many,
    Triggers: _Many | None,
    NewStrikes: _Many,
    ResetDays: _Many,
    AverageDays: _Many,
    PastCloses: _Many | None = None,
    DaysAYear: _Many | None = 250,
) -> _Array:
    """Price of a European warrant whose strike resets when the mean of the last few closes reaches
    a trigger, as Taiwanese warrants' did.

    At each of the next ResetDays closes, the mean of the last AverageDays closes is held against
    the triggers, as ResetTrinomial holds the spot. With no triggers, the strike follows that mean
    as far as the one new strike. It is simulated to 0.02% of the price, and the same inputs always
    give the same digits.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    Triggers: Averages at or below which a call resets, or at or above which a put does. If
        blank, the strike follows the average
    NewStrikes: The strike that each trigger brings; with no triggers, the furthest that the
        strike can go
    ResetDays: How many closes are still to be watched; 0 or less if none
    AverageDays: How many closes each average takes
    PastCloses: Closing prices, oldest first and ending with today's; by default all equal S
    DaysAYear: Closes in a year; 250 by default
    """

def WarrantStats(
    OpClass: _Many,
    Price: _Many,
    S: _Many,
    K: _Many,
    T: _Many,
    r: _Many,
    y: _Many,
    Ratio: _Many | None = 1.0,
    Style: _Many | None = "E",
) -> _Array:
    """A warrant's implied volatility, delta, gearing, effective gearing, premium and break-even.

    Delta is that of the option on one share. Gearing is S times Ratio over Price, and effective
    gearing is that times delta, so a put's is negative. Break-even is the spot at expiry that pays
    back the price, and the premium is how far the spot must move to get there, as a fraction.

    OpClass: "C" for a call or "P" for a put
    Price: Market price of one warrant
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    Ratio: Shares for each warrant, such as 0.1; 1 by default. Hong Kong quotes its inverse
    Style: "E" for European or "A" for American
    """

@overload
def HestonOption(
    OpClass: str,
    S: _Number,
    K: _Number,
    T: _Number,
    r: _Number,
    y: _Number,
    v0: _Number,
    kappa: _Number,
    theta: _Number,
    xi: _Number,
    rho: _Number,
    lam: _Number | None = 0.0,
    muJ: _Number | None = 0.0,
    sigJ: _Number | None = 0.0,
) -> float:
    """Price of a European option in Heston's model of a variance that moves, or with jumps too in
    Bates's.

    The variance follows dv = kappa (theta - v) dt + xi sqrt(v) dW, and rho is its correlation with
    the spot. FDGreeks gives vega per 1.00 of the root of v0.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    v0: Variance now: 0.04 for a volatility of 20%
    kappa: Speed at which the variance returns to theta
    theta: Variance in the long run
    xi: Volatility of the variance
    rho: Correlation, from -1 to 1
    lam: Expected number of jumps a year
    muJ: Mean of a jump in ln S, such as -0.1
    sigJ: Standard deviation of a jump in ln S
    """

@overload
def HestonOption(
    OpClass: _Many,
    S: _Many,
    K: _Many,
    T: _Many,
    r: _Many,
    y: _Many,
    v0: _Many,
    kappa: _Many,
    theta: _Many,
    xi: _Many,
    rho: _Many,
    lam: _Many | None = 0.0,
    muJ: _Many | None = 0.0,
    sigJ: _Many | None = 0.0,
) -> _Array:
    """Price of a European option in Heston's model of a variance that moves, or with jumps too in
    Bates's.

    The variance follows dv = kappa (theta - v) dt + xi sqrt(v) dW, and rho is its correlation with
    the spot. FDGreeks gives vega per 1.00 of the root of v0.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    v0: Variance now: 0.04 for a volatility of 20%
    kappa: Speed at which the variance returns to theta
    theta: Variance in the long run
    xi: Volatility of the variance
    rho: Correlation, from -1 to 1
    lam: Expected number of jumps a year
    muJ: Mean of a jump in ln S, such as -0.1
    sigJ: Standard deviation of a jump in ln S
    """

@overload
def MertonOption(
    OpClass: str,
    S: _Number,
    K: _Number,
    T: _Number,
    sig: _Number,
    r: _Number,
    y: _Number,
    lam: _Number,
    muJ: _Number,
    sigJ: _Number,
) -> float:
    """Price of a European option in Merton's model of a price that also jumps.

    sig is the volatility between the jumps, and not the total.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    lam: Expected number of jumps a year
    muJ: Mean of a jump in ln S, such as -0.1
    sigJ: Standard deviation of a jump in ln S
    """

@overload
def MertonOption(
    OpClass: _Many,
    S: _Many,
    K: _Many,
    T: _Many,
    sig: _Many,
    r: _Many,
    y: _Many,
    lam: _Many,
    muJ: _Many,
    sigJ: _Many,
) -> _Array:
    """Price of a European option in Merton's model of a price that also jumps.

    sig is the volatility between the jumps, and not the total.

    OpClass: "C" for a call or "P" for a put
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    lam: Expected number of jumps a year
    muJ: Mean of a jump in ln S, such as -0.1
    sigJ: Standard deviation of a jump in ln S
    """

def HestonFit(
    S: _Many, K: _Many, T: _Many, r: _Many, y: _Many, Vols: _Many, Weights: _Many | None = None
) -> _Array:
    """Heston's v0, kappa, theta, xi and rho that best fit a set of implied volatilities, and the
    root mean square error in volatility.

    It needs no guess. A quote with a blank in it is skipped.

    S: Price of the asset now
    K: Strike of each quote, or of each row or column of a grid
    T: Years to expiry of each quote, row or column
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    Vols: Implied volatilities, as a list or a grid
    Weights: Weight of each squared error; all equal by default
    """

def HistoricalVol(
    Prices: _Many, PeriodsAYear: _Number | None = 252, Decay: _Number | None = None
) -> float:
    """Annual volatility of past prices: the sample standard deviation of their log returns.

    With Decay, recent returns weigh more. Blank cells, such as holidays, are skipped.

    Prices: Closing prices, oldest first
    PeriodsAYear: Prices in a year; 252 by default
    Decay: Weight of each return against the next, such as 0.94; by default all are equal
    """

def BucketMC(
    Payoff: str,
    S: _Many,
    K: _Number | None,
    T: _Number,
    sig: _Many,
    r: _Number,
    y: _Many,
    Steps: _Number,
    Paths: _Number | None = 50000,
    Buckets: _Number | None = None,
    Factors: _Number | None = None,
    Model: str | None = "enhanced",
    Barrier: _Number | None = None,
    Rho: _Many | None = None,
    Seed: _Number | None = 0,
    Sampler: str | None = None,
    Heston: _Many | None = None,
) -> float:
    """American option by Chung and Ho's bucket Monte Carlo: plain, barrier, lookback, Asian, or on
    the best or worst of several assets. It may be exercised today and on Steps later dates.

    The price is the mean of stages 2 and 3, which BucketMCStats shows apart. It prices one
    contract a call, and the same inputs always give the same price.

    Payoff: One of "call", "put", "up-out-call", "down-out-put", "lookback-call", "lookback-
        put", "asian-call", "asian-put", "max-call", "min-put"
    S: Price of the asset now; for "max-call" and "min-put", a list of 2 to 20
    K: Strike price; the lookbacks ignore it
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%; one value, or one for each asset
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded; one value, or one for each asset
    Steps: Number of equally spaced exercise and monitoring dates after today
    Paths: Paths in each stage; 50,000 by default
    Buckets: Buckets on each date, such as 100 or "5x20"; by default, what suits the payoff and
        model
    Factors: One or two things to sort the paths by, as in "max/S,S": S, avg, max, min, second,
        vol, or a difference or ratio of two; by default, what suits the payoff and model
    Model: "enhanced" (the default), or the paper's "modified", "RZ" or "BM"
    Barrier: Knock-out level of "down-out-put" and "up-out-call"
    Rho: Correlation between the assets, as one number or a matrix; 0 by default
    Seed: The same seed gives the same price; 0 by default
    Sampler: One of "random", "ran2", "antithetic", "sobol", "halton", "faure", "stratified",
        "moment-matched"; by default "sobol" for the enhanced model and "random" for the others
    Heston: kappa, theta, xi and rho of Heston's model, for one asset; sig is then today's
        volatility
    """

def BucketMCStats(
    Payoff: str,
    S: _Many,
    K: _Number | None,
    T: _Number,
    sig: _Many,
    r: _Number,
    y: _Many,
    Steps: _Number,
    Paths: _Number | None = 50000,
    Buckets: _Number | None = None,
    Factors: _Number | None = None,
    Model: str | None = "enhanced",
    Barrier: _Number | None = None,
    Rho: _Many | None = None,
    Seed: _Number | None = 0,
    Sampler: str | None = None,
    Heston: _Many | None = None,
) -> _Array:
    """BucketMC in detail, as one row: the price, stage 2, stage 3, and the standard errors of
    stages 2 and 3.

    Stage 2 values the paths that chose the exercise policy, and so leans high. Stage 3 follows
    that policy on fresh paths, and so leans low. The two do not bracket the true price. "BM" has
    one stage, shown as stage 2; its stage 3 is #N/A.

    Payoff: One of "call", "put", "up-out-call", "down-out-put", "lookback-call", "lookback-
        put", "asian-call", "asian-put", "max-call", "min-put"
    S: Price of the asset now; for "max-call" and "min-put", a list of 2 to 20
    K: Strike price; the lookbacks ignore it
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%; one value, or one for each asset
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded; one value, or one for each asset
    Steps: Number of equally spaced exercise and monitoring dates after today
    Paths: Paths in each stage; 50,000 by default
    Buckets: Buckets on each date, such as 100 or "5x20"; by default, what suits the payoff and
        model
    Factors: One or two things to sort the paths by, as in "max/S,S": S, avg, max, min, second,
        vol, or a difference or ratio of two; by default, what suits the payoff and model
    Model: "enhanced" (the default), or the paper's "modified", "RZ" or "BM"
    Barrier: Knock-out level of "down-out-put" and "up-out-call"
    Rho: Correlation between the assets, as one number or a matrix; 0 by default
    Seed: The same seed gives the same price; 0 by default
    Sampler: One of "random", "ran2", "antithetic", "sobol", "halton", "faure", "stratified",
        "moment-matched"; by default "sobol" for the enhanced model and "random" for the others
    Heston: kappa, theta, xi and rho of Heston's model, for one asset; sig is then today's
        volatility
    """

def BucketMCBounds(
    Payoff: str,
    S: _Many,
    K: _Number | None,
    T: _Number,
    sig: _Many,
    r: _Number,
    y: _Many,
    Steps: _Number,
    Paths: _Number | None = 50000,
    Buckets: _Number | None = None,
    Factors: _Number | None = None,
    Model: str | None = "enhanced",
    Barrier: _Number | None = None,
    Rho: _Many | None = None,
    Seed: _Number | None = 0,
    Sampler: str | None = None,
    Heston: _Many | None = None,
) -> _Array:
    """A 95% interval for the true price of BucketMC's contract, as one row: its low and high ends,
    then the lower and the upper estimate.

    The lower estimate is the value of the exercise policy that was learnt. The upper adds
    the most that this policy can be losing, found by simulations within a simulation. It takes
    about 10 times as long as BucketMC.

    Payoff: One of "call", "put", "up-out-call", "down-out-put", "lookback-call", "lookback-
        put", "asian-call", "asian-put", "max-call", "min-put"
    S: Price of the asset now; for "max-call" and "min-put", a list of 2 to 20
    K: Strike price; the lookbacks ignore it
    T: Years to expiry
    sig: Annual volatility, such as 0.3 or 30%; one value, or one for each asset
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded; one value, or one for each asset
    Steps: Number of equally spaced exercise and monitoring dates after today
    Paths: Paths in each stage; 50,000 by default
    Buckets: Buckets on each date, such as 100 or "5x20"; by default, what suits the payoff and
        model
    Factors: One or two things to sort the paths by, as in "max/S,S": S, avg, max, min, second,
        vol, or a difference or ratio of two; by default, what suits the payoff and model
    Model: "enhanced" (the default), or the paper's "modified", "RZ" or "BM"
    Barrier: Knock-out level of "down-out-put" and "up-out-call"
    Rho: Correlation between the assets, as one number or a matrix; 0 by default
    Seed: The same seed gives the same price; 0 by default
    Sampler: One of "random", "ran2", "antithetic", "sobol", "halton", "faure", "stratified",
        "moment-matched"; by default "sobol" for the enhanced model and "random" for the others
    Heston: kappa, theta, xi and rho of Heston's model, for one asset; sig is then today's
        volatility
    """

@overload
def MoroInv(p: _Number) -> float:
    """Moro's approximation to the inverse of the standard normal distribution.

    Its error is about 3e-9 for p from 1e-12 to 1 - 1e-12, and grows beyond.

    p: A probability, above 0 and below 1
    """

@overload
def MoroInv(p: _Many) -> _Array:
    """Moro's approximation to the inverse of the standard normal distribution.

    Its error is about 3e-9 for p from 1e-12 to 1 - 1e-12, and grows beyond.

    p: A probability, above 0 and below 1
    """

def FDGreeks(Pricer: str | Callable[..., Any], *arguments: Any, **keywords: Any) -> _Array:
    """Price, delta, gamma, vega, theta, rho_r and rho_y of any pricer, by finite differences.

    The pricer's own arguments follow its name. Each input moves by 0.5% of itself, or by what suits
    a tree, a grid or a simulation; a method that finds some Greeks itself gives those. Theta moves
    every time together. Beside an exercise boundary, a trigger or a barrier, the difference is
    taken on the spot's own side. A column that the pricer has no input for is #N/A.

    Pricer: Name of a pricer, such as "GBSOption"
    """

@overload
def GBSImpliedVol(
    OpClass: str, Price: _Number, S: _Number, K: _Number, T: _Number, r: _Number, y: _Number
) -> float:
    """The volatility at which GBSOption gives a quoted price.

    A quote equal to the discounted intrinsic value gives 0. One outside the no-arbitrage bounds
    gives #NUM!, and OptxlErrors states the bound. A volatility too high for the pricers comes with
    a warning there.

    OpClass: "C" for a call or "P" for a put
    Price: The quoted price of the option
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    """

@overload
def GBSImpliedVol(
    OpClass: _Many, Price: _Many, S: _Many, K: _Many, T: _Many, r: _Many, y: _Many
) -> _Array:
    """The volatility at which GBSOption gives a quoted price.

    A quote equal to the discounted intrinsic value gives 0. One outside the no-arbitrage bounds
    gives #NUM!, and OptxlErrors states the bound. A volatility too high for the pricers comes with
    a warning there.

    OpClass: "C" for a call or "P" for a put
    Price: The quoted price of the option
    S: Price of the asset now
    K: Strike price
    T: Years to expiry
    r: Annual risk-free rate, continuously compounded
    y: Annual yield of the asset, continuously compounded
    """

@overload
def ImpliedVol(
    Pricer: str | Callable[..., Any],
    Price: _Number,
    *arguments: _Number | None,
    **keywords: _Number | None,
) -> float:
    """The volatility at which any pricer, other than Monte Carlo, gives a quoted price.

    The pricer's own arguments follow the quote. Its sig is the first guess, and 0 lets it choose.
    A quote equal to the price at no volatility gives 0. One that no legal volatility reaches gives
    #NUM!, and OptxlErrors states the bound. Where a price rises and falls with volatility, as a
    knock-out's does, the result is the volatility nearest to the guess.

    Pricer: Name of a pricer, such as "AmericanOption"
    Price: The quoted price of the option
    """

@overload
def ImpliedVol(
    Pricer: str | Callable[..., Any], Price: _Many, *arguments: Any, **keywords: Any
) -> Any:
    """The volatility at which any pricer, other than Monte Carlo, gives a quoted price.

    The pricer's own arguments follow the quote. Its sig is the first guess, and 0 lets it choose.
    A quote equal to the price at no volatility gives 0. One that no legal volatility reaches gives
    #NUM!, and OptxlErrors states the bound. Where a price rises and falls with volatility, as a
    knock-out's does, the result is the volatility nearest to the guess.

    Pricer: Name of a pricer, such as "AmericanOption"
    Price: The quoted price of the option
    """

@overload
def NorPdf(x: _Number) -> float:
    """Density of the standard normal distribution.

    x: A point on the standard normal scale
    """

@overload
def NorPdf(x: _Many) -> _Array:
    """Density of the standard normal distribution.

    x: A point on the standard normal scale
    """

@overload
def NorCdf(x: _Number, cdf: str | None = "exact") -> float:
    """Probability that a standard normal variable is at most x.

    x: A point on the standard normal scale
    cdf: "exact", or "book" for the three-term polynomial behind the printed figures
    """

@overload
def NorCdf(x: _Many, cdf: _Many | None = "exact") -> _Array:
    """Probability that a standard normal variable is at most x.

    x: A point on the standard normal scale
    cdf: "exact", or "book" for the three-term polynomial behind the printed figures
    """

@overload
def BiNorCdf(a: _Number, b: _Number, rho: _Number) -> float:
    """Probability that two correlated standard normal variables are at most a and b.

    a: A point on the standard normal scale
    b: A point on the standard normal scale
    rho: Correlation, from -1 to 1
    """

@overload
def BiNorCdf(a: _Many, b: _Many, rho: _Many) -> _Array:
    """Probability that two correlated standard normal variables are at most a and b.

    a: A point on the standard normal scale
    b: A point on the standard normal scale
    rho: Correlation, from -1 to 1
    """

def OptxlErrors(n: _Number | None = 10) -> list[list[str]]:
    """The latest errors and warnings, newest first: function, argument, value and the rule broken.

    The last 100 are kept. An error value that was only passed on is not listed. A warning is about
    a result that stands, although an argument looks like a slip.

    n: How many errors to list
    """
