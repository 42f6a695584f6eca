"""Heston's five parameters from implied volatilities, by SciPy's least squares.

The errors are in volatility. Each one's slope is the price's exact slope divided by vega.
"""

import functools
from typing import Any, NamedTuple

import numpy as np

from optxl.numerics.jit import In
from optxl.pricers.european import black_scholes, volatility
from optxl.pricers.stochastic_volatility import heston

# For v0, kappa, theta, xi and rho.
LOWEST = np.array([1e-6, 1e-4, 1e-6, 1e-4, -0.9999])
HIGHEST = np.array([100.0, 200.0, 100.0, 30.0, 0.9999])
# As a share of the spot. The volatility of a cheaper option is lost in the price's own error, so
# such prices, the market's and the model's alike, count as this.
_TELLING_PRICE = 1e-9
# Starts for kappa, and for xi over the root of kappa x variance. The later ones are for a fit that
# did not converge or that ended on a bound.
_STARTS = ((2.0, 2.0), (8.0, 4.0), (0.5, 1.0))
_MOST_EVALUATIONS = 200


class Quotes(NamedTuple):
    """In order of expiry."""

    k: In  # ln(forward / K)
    T: In
    sig: In
    weights: In  # of the squared errors; they add up to 1


class Fit(NamedTuple):
    parameters: In
    error: float  # root mean square
    converged: bool


def _out_of_the_money(quotes: Quotes) -> tuple[In, In, In, In]:
    """The sign, S, K and T of options on a forward of 1."""
    return np.where(quotes.k <= 0, 1.0, -1.0), np.ones(len(quotes.k)), np.exp(-quotes.k), quotes.T


def telling(quotes: Quotes) -> Any:
    """Which quotes are worth enough to tell the fit anything."""
    return _market_prices(quotes) > _TELLING_PRICE


def _market_prices(quotes: Quotes) -> In:
    zeros, out = 0 * quotes.k, np.empty(len(quotes.k))
    black_scholes.prices(*_out_of_the_money(quotes), quotes.sig, zeros, zeros, out)
    return out


def _volatilities(quotes: Quotes, prices: In) -> In:
    sign, S, K, T = _out_of_the_money(quotes)
    most, out = np.minimum(S, K), np.empty(len(S))
    prices = np.minimum(np.maximum(prices, _TELLING_PRICE), most * (1 - _TELLING_PRICE))
    volatility.volatilities(sign, prices, S, K, T, 0 * S, 0 * S, out)
    return out


def _first_guess(quotes: Quotes, kappa: float, spread: float) -> In:
    """The variances at the money of the first and the last expiry, and rho from the skew."""
    first, last = (
        quotes.sig[np.argmin(np.where(quotes.T == T, np.abs(quotes.k), np.inf))] ** 2
        for T in quotes.T[[0, -1]]
    )
    skew = np.mean((quotes.k - quotes.k.mean()) * quotes.sig)
    xi = spread * np.sqrt(kappa * (first + last) / 2)
    return np.clip(
        [first, kappa, last, xi, -0.5 * np.sign(skew)], 2 * np.minimum(LOWEST, 1e-4), HIGHEST / 2
    )


def fit(quotes: Quotes) -> Fit:
    from scipy import optimize  # slow to import

    roots, market = np.sqrt(quotes.weights), _market_prices(quotes)
    targets = np.where(market > _TELLING_PRICE, quotes.sig, _volatilities(quotes, market))

    @functools.lru_cache(maxsize=1)
    def errors_and_slopes(parameters: tuple[float, ...]) -> tuple[In, In]:
        found = np.empty((len(roots), 6))
        heston.prices_and_gradients(quotes.k, quotes.T, np.array(parameters), found)
        sig = _volatilities(quotes, found[:, 0])
        width = sig * np.sqrt(quotes.T)
        vega = np.exp(-0.5 * (quotes.k / width + width / 2) ** 2) * np.sqrt(quotes.T / (2 * np.pi))
        per_price = np.where(found[:, 0] > _TELLING_PRICE, roots / vega, 0.0)
        return roots * (sig - targets), found[:, 1:] * per_price[:, None]

    def solved(start: In) -> Any:
        return optimize.least_squares(
            lambda x: errors_and_slopes(tuple(x))[0],
            start,
            lambda x: errors_and_slopes(tuple(x))[1],
            bounds=(LOWEST, HIGHEST),
            x_scale="jac",
            gtol=1e-13,
            max_nfev=_MOST_EVALUATIONS,
        )

    best = Fit(np.full(5, np.nan), np.inf, False)
    for start in (_first_guess(quotes, *choice) for choice in _STARTS):
        if np.isfinite(errors_and_slopes(tuple(start))[0]).all():
            result = solved(start)
            found = Fit(result.x, float(np.sqrt(2 * result.cost)), result.success)
            best = min(best, found, key=lambda one: (not one.converged, one.error))
            if best.converged and not at_bounds(best.parameters).any():
                break
    return best


def at_bounds(parameters: In) -> Any:
    near = 1e-3 * np.abs([LOWEST, HIGHEST])
    return (parameters < LOWEST + near[0]) | (parameters > HIGHEST - near[1])
