"""Heston's, Bates's and Merton's prices."""

from typing import Annotated, Any

import numpy as np

from optxl.dispatch.errors import Arguments
from optxl.dispatch.kinds import Column, Number
from optxl.dispatch.pricer import Bumps, Pricer
from optxl.dispatch.registry import Topic, Unsolved, declare, run
from optxl.dispatch.roles import Role, Terms
from optxl.pricers.arguments import (
    CORRELATION,
    OptionClass,
    Rate,
    Spot,
    Strike,
    Volatility,
    Years,
    Yield,
)
from optxl.pricers.bounds import european_bounds
from optxl.pricers.stochastic_volatility import heston, merton

_NONE: Any = 0.0
_WIDTHS, _MOST_SHARE = 0.02, 0.002  # the spot's bump, in deviations and of the spot


def _variance(help: str, role: Role | None) -> Number:
    def slip(value: float) -> str:
        if not 0 < value <= 1000:
            return ""
        return f"it is a variance: for a volatility of {value:g}% type {(value / 100) ** 2:.6g}"

    return Number(help, 0, 100, slip=slip, usual=(0, 4), role=role)


JumpRate = Annotated[Column, Number("Expected number of jumps a year", 0, 1000)]
JumpMean = Annotated[Column, Number("Mean of a jump in ln S, such as -0.1", -3, 3)]
JumpDeviation = Annotated[Column, Number("Standard deviation of a jump in ln S", 0, 2)]


def _no_jump_kink(terms: Terms, is_certain: Any) -> list[Column]:
    """With no diffusion, the paths that never jump all end at one price."""
    drift = terms.r - terms.y - terms["lam"] * np.expm1(terms["muJ"] + terms["sigJ"] ** 2 / 2)
    return [np.where(is_certain | (terms.T == 0), terms.K * np.exp(-drift * terms.T), np.nan)]


def _heston_kinks(terms: Terms) -> list[Column]:
    return _no_jump_kink(terms, terms["v0"] + terms["kappa"] * terms["theta"] == 0)


def _heston_bumps(terms: Terms, bumps: Bumps) -> None:
    """A variance that clings to 0 gives the density a sharp peak, which needs a small bump."""
    variance = terms["v0"] + terms["theta"] * np.minimum(terms["kappa"] * terms.T, 1) / 2
    peak = np.minimum(np.sqrt(variance * terms.T), variance / np.maximum(terms["xi"], 1e-300))
    share = np.clip(_WIDTHS * peak, 1e-5, _MOST_SHARE)
    bumps[Role.SPOT].size = terms.S * share
    for role in (Role.RATE, Role.YIELD):
        bumps[role].size = np.minimum(bumps[role].size, share / terms.T)


@declare(
    Topic.MOVING_VOLATILITY,
    ('=HestonOption("C",100,100,1,0.01,0.02,0.04,4,0.25,1,-0.5)', 16.0702),
    cost=1e-5,
    pricer=Pricer(european_bounds, kinks=_heston_kinks, adjust_bumps=_heston_bumps),
    unsolved=Unsolved(
        rule="the integral does not settle, as with jumps of one fixed size and next to no "
        "variance (use MertonOption), or the price is too large to hold"
    ),
)
def HestonOption(
    OpClass: OptionClass,
    S: Spot,
    K: Strike,
    T: Years,
    r: Rate,
    y: Yield,
    v0: Annotated[Column, _variance("Variance now: 0.04 for a volatility of 20%", Role.VARIANCE)],
    kappa: Annotated[Column, Number("Speed at which the variance returns to theta", 0, 1000)],
    theta: Annotated[Column, _variance("Variance in the long run", None)],
    xi: Annotated[Column, Number("Volatility of the variance", 0, 100)],
    rho: Annotated[Column, CORRELATION],
    lam: JumpRate = _NONE,
    muJ: JumpMean = _NONE,
    sigJ: JumpDeviation = _NONE,
) -> Column:
    """Price of a European option in Heston's model of a variance that moves, or with jumps too in
    Bates's.

    The variance follows dv = kappa (theta - v) dt + xi sqrt(v) dW, and rho is its correlation with
    the spot. FDGreeks gives vega per 1.00 of the root of v0.
    """
    order = T.argsort(kind="stable")  # neighbours with one expiry share nearly all the work
    model = v0, kappa, theta, xi, rho, lam, muJ, sigJ
    return run(heston.prices_in_order, order, OpClass, S, K, T, r, y, *model)


def _merton_cost(arguments: Arguments) -> Column:
    mean = np.exp(np.maximum(arguments["muJ"] + arguments["sigJ"] ** 2 / 2, 0))
    return 2e-8 * (20 + 36 * np.sqrt(arguments["lam"] * arguments["T"] * mean))


@declare(
    Topic.MOVING_VOLATILITY,
    ('=MertonOption("C",100,80,0.5,SQRT(0.046875),0.08,0,1,-0.0078125,0.125)', 23.6320),
    cost=_merton_cost,
    pricer=Pricer(european_bounds, kinks=lambda terms: _no_jump_kink(terms, terms.sig == 0)),
)
def MertonOption(
    OpClass: OptionClass,
    S: Spot,
    K: Strike,
    T: Years,
    sig: Volatility,
    r: Rate,
    y: Yield,
    lam: JumpRate,
    muJ: JumpMean,
    sigJ: JumpDeviation,
) -> Column:
    """Price of a European option in Merton's model of a price that also jumps.

    sig is the volatility between the jumps, and not the total.
    """
    return run(merton.prices, OpClass, S, K, T, sig, r, y, lam, muJ, sigJ)
