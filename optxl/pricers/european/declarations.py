"""Black-Scholes prices and Greeks in closed form."""

import numpy as np

from optxl.dispatch.kinds import Column
from optxl.dispatch.pricer import GREEKS, Pricer
from optxl.dispatch.registry import Topic, Unchecked, Unsolved, declare, run
from optxl.dispatch.roles import Role, Terms
from optxl.numerics.arrays import repeat
from optxl.pricers.arguments import (
    CdfChoice,
    OptionClass,
    Rate,
    Spot,
    Strike,
    Volatility,
    Years,
    Yield,
)
from optxl.pricers.bounds import european_bounds
from optxl.pricers.european import black_scholes

_AT_THE_KINK = Unsolved(
    rule="the result is infinite, as gamma and theta are exactly at the money with no time or no "
    "volatility, or it is too large to hold"
)
_EXAMPLE = "100,100,1,0.3,0.08,0.02"
# Below either of these, the kink at the forward is rounded off so little that FDGreeks' least bumps
# of the volatility, the rates or the spot would step over it.
_SHARP_VOLATILITY, _SHARP_WIDTH = 0.01, 1e-4


def european_greeks(*contract: Column) -> dict[str, Column]:
    """Each of GREEKS by name, for (sign, S, K, T, sig, r, y)."""
    rows = run(black_scholes.greeks, *contract, False, columns=len(GREEKS))
    return dict(zip(GREEKS, rows.T, strict=True))


def _greeks_if_sharp(terms: Terms) -> dict[str, Column]:
    """Anywhere else FDGreeks takes the book's differences, for comparison with GBSGreeks."""
    S, T, sig = terms.S, terms.T, terms.sig
    is_sharp = (sig < _SHARP_VOLATILITY) | (sig * np.sqrt(T) < _SHARP_WIDTH)
    if not is_sharp.any():
        return {}
    found = european_greeks(terms["OpClass"], S, terms.K, T, sig, terms.r, terms.y + 0 * S)
    names = GREEKS[1:] if terms.roles[Role.YIELD] else GREEKS[1:-1]
    return {name: np.where(is_sharp, found[name], np.nan) for name in names}


_PRICER = Pricer(european_bounds, own_greeks=_greeks_if_sharp)


def _prices_into(out: Column, y: Column | None = None, **contract: Column) -> bool:
    return black_scholes.prices(*contract.values(), repeat(0.0, len(out)) if y is None else y, out)


def _greeks_into(out: Column, cdf: str, **contract: Column) -> bool:
    return black_scholes.greeks(*contract.values(), cdf == "book", out)


def _greek(name: str, *contract: Column) -> Column:
    return run(black_scholes.greeks, *contract, False, columns=len(GREEKS))[:, GREEKS.index(name)]


@declare(
    Topic.EUROPEAN,
    ('=BSOption("C",100,100,1,0.3,0.08)', 15.7113),
    pricer=_PRICER,
    unchecked=Unchecked(_prices_into),
    portable=True,
)
def BSOption(
    OpClass: OptionClass,
    S: Spot,
    K: Strike,
    T: Years,
    sig: Volatility,
    r: Rate,
) -> Column:
    """Black-Scholes price of a European option on an asset that pays nothing."""
    return run(black_scholes.prices, OpClass, S, K, T, sig, r, np.zeros(len(S)))


@declare(
    Topic.EUROPEAN,
    (f'=GBSOption("C",{_EXAMPLE})', 14.4257),
    pricer=_PRICER,
    unchecked=Unchecked(_prices_into),
    portable=True,
)
def GBSOption(
    OpClass: OptionClass,
    S: Spot,
    K: Strike,
    T: Years,
    sig: Volatility,
    r: Rate,
    y: Yield,
) -> Column:
    """Generalised Black-Scholes price of a European option on an asset with a yield.

    For a currency, y is the foreign rate. For a future, set y equal to r. Where another text has
    the cost of carry b, y is r - b.
    """
    return run(black_scholes.prices, OpClass, S, K, T, sig, r, y)


@declare(Topic.EUROPEAN, (f'=GBSDelta("C",{_EXAMPLE})', 0.6242), portable=True)
def GBSDelta(
    OpClass: OptionClass, S: Spot, K: Strike, T: Years, sig: Volatility, r: Rate, y: Yield
) -> Column:
    """Delta of a European option: the change in its price for a rise of 1 in the spot."""
    return _greek("delta", OpClass, S, K, T, sig, r, y)


@declare(Topic.EUROPEAN, (f"=GBSGamma({_EXAMPLE})", 0.0123), unsolved=_AT_THE_KINK, portable=True)
def GBSGamma(S: Spot, K: Strike, T: Years, sig: Volatility, r: Rate, y: Yield) -> Column:
    """Gamma of a European call or put: the change in delta for a rise of 1 in the spot."""
    return _greek("gamma", np.ones(len(S)), S, K, T, sig, r, y)


@declare(Topic.EUROPEAN, (f"=GBSVega({_EXAMPLE})", 36.7810), portable=True)
def GBSVega(S: Spot, K: Strike, T: Years, sig: Volatility, r: Rate, y: Yield) -> Column:
    """Vega of a European call or put, per 1.00 of volatility. Divide by 100 for one point."""
    return _greek("vega", np.ones(len(S)), S, K, T, sig, r, y)


@declare(
    Topic.EUROPEAN, (f'=GBSTheta("C",{_EXAMPLE})', -8.1084), unsolved=_AT_THE_KINK, portable=True
)
def GBSTheta(
    OpClass: OptionClass, S: Spot, K: Strike, T: Years, sig: Volatility, r: Rate, y: Yield
) -> Column:
    """Theta of a European option, per year that passes. Divide by 365 for one day."""
    return _greek("theta", OpClass, S, K, T, sig, r, y)


@declare(Topic.EUROPEAN, (f'=GBSRho_r("C",{_EXAMPLE})', 47.9964), portable=True)
def GBSRho_r(
    OpClass: OptionClass, S: Spot, K: Strike, T: Years, sig: Volatility, r: Rate, y: Yield
) -> Column:
    """Rho of a European option, per 1.00 of the interest rate.

    The yield stays fixed, also where r = y. The rho of an option on a future is
    GBSRho_r + GBSRho_y.
    """
    return _greek("rho_r", OpClass, S, K, T, sig, r, y)


@declare(Topic.EUROPEAN, (f'=GBSRho_y("C",{_EXAMPLE})', -62.4221), portable=True)
def GBSRho_y(
    OpClass: OptionClass, S: Spot, K: Strike, T: Years, sig: Volatility, r: Rate, y: Yield
) -> Column:
    """Rho of a European option, per 1.00 of the asset's yield."""
    return _greek("rho_y", OpClass, S, K, T, sig, r, y)


@declare(
    Topic.EUROPEAN,
    (f'=GBSGreeks("C",{_EXAMPLE})', 14.4257),
    columns=GREEKS,
    unchecked=Unchecked(_greeks_into),
    unsolved=_AT_THE_KINK,
    portable=True,
)
def GBSGreeks(
    OpClass: OptionClass,
    S: Spot,
    K: Strike,
    T: Years,
    sig: Volatility,
    r: Rate,
    y: Yield,
    cdf: CdfChoice = "exact",
) -> Column:
    """Price, delta, gamma, vega, theta, rho_r and rho_y of a European option, a row a contract."""
    contract = OpClass, S, K, T, sig, r, y
    return run(black_scholes.greeks, *contract, cdf == "book", columns=len(GREEKS))
