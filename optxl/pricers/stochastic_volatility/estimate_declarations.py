"""Volatility from data: Heston's parameters from quotes, and the deviation of past returns."""

import math
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from optxl.dispatch.errors import VALUE, Arguments, doubt, require
from optxl.dispatch.kinds import Column, Matrix, Number, Numbers, Single
from optxl.dispatch.registry import Topic, declare
from optxl.pricers.arguments import PRICE, RATE, VOLATILITY, YEARS, YIELD
from optxl.pricers.stochastic_volatility import fit

FITTED = ("v0", "kappa", "theta", "xi", "rho", "error")
# The volatilities of v0 = 0.04, kappa = 2, theta = 0.06, xi = 0.5 and rho = -0.6.
_EXAMPLE = "{0.2327,0.2007,0.1763;0.2297,0.2181,0.2082}"
_MOST_QUOTES = 20_000
_FURTHEST = 20  # |ln(forward / K)|


def _table(item: Number, help: str, blank: float = math.nan) -> Matrix:
    whole = ... if math.isnan(blank) else blank
    return Matrix(help, replace(item, blank=blank, role=None), _MOST_QUOTES, blank=whole)


def _beside(vols: Column, name: str, table: Any) -> Column:
    """A value for each cell of `vols`. Trailing blanks are gone, so `table` may be longer."""
    table = np.atleast_2d(table)
    rule = "must be one value, or lie along the rows or the columns of Vols, which is {} x {}"
    pairs = list(zip(table.shape, vols.shape, strict=True))
    fits = all(own == 1 or own >= needed > 1 for own, needed in pairs)
    require(fits, name, rule.format(*vols.shape), VALUE)
    is_longer = min(vols.shape) == 1 and table.size > vols.size
    doubt(is_longer, name, f"is longer than Vols, and only its first {vols.size:,} values count")
    return np.broadcast_to(table[: vols.shape[0], : vols.shape[1]], vols.shape).ravel()


def _quotes(tables: Arguments) -> fit.Quotes:
    vols = tables["Vols"]
    rule = "needs at least 5 quotes, each with its strike, time and volatility, but has {}"
    require(vols.size >= 5, "Vols", rule.format(vols.size))
    S, K, T, r, y, sig, weights = (
        _beside(vols, name, 1.0 if table is None else table) for name, table in tables.items()
    )
    k = np.log(S) - np.log(K) + (r - y) * T
    # Vendors write a volatility of 0 for none.
    rows = np.flatnonzero((sig > 0) & (T > 0) & (weights > 0) & ~np.isnan(k))
    distinct = len(set(zip(k[rows], T[rows], strict=True)))
    require(distinct >= 5, "Vols", rule.format(distinct))
    require(np.abs(k[rows]).max() < _FURTHEST, "K", "must be in the same units as S")
    doubt(np.ptp(T[rows]) == 0, "T", "has one expiry, which cannot tell v0, kappa and theta apart")
    rows = rows[T[rows].argsort(kind="stable")]
    shares = weights[rows] / weights[rows].max()
    quotes = fit.Quotes(k[rows], T[rows], sig[rows], shares / shares.sum())
    telling = np.count_nonzero(fit.telling(quotes))
    rule = f"is so far from the strikes that {len(rows) - telling:,} of the {len(rows):,} quotes "
    rule += "are worth nothing, and tell the fit nothing: are S and K in the same units?"
    require(telling >= 5, "S", rule)
    doubt(telling < len(rows) / 2, "S", rule)
    return quotes


@declare(
    Topic.MOVING_VOLATILITY,
    (f"=ROUND(INDEX(HestonFit(100,{{90,100,110}},{{0.25;2}},0,0,{_EXAMPLE}),1,1),3)", 0.04),
    cost=lambda arguments: 0.02 + 3e-4 * arguments["Vols"].size,
    columns=FITTED,
)
def HestonFit(
    S: Annotated[Column, _table(PRICE, "Price of the asset now")],
    K: Annotated[Column, _table(PRICE, "Strike of each quote, or of each row or column of a grid")],
    T: Annotated[Column, _table(YEARS, "Years to expiry of each quote, row or column")],
    r: Annotated[Column, _table(RATE, RATE.help, blank=0.0)],
    y: Annotated[Column, _table(YIELD, YIELD.help, blank=0.0)],
    Vols: Annotated[Column, _table(VOLATILITY, "Implied volatilities, as a list or a grid")],
    Weights: Annotated[
        Column | None,
        _table(Number("", 0, 1e300), "Weight of each squared error; all equal by default"),
    ] = None,
) -> Column:
    """Heston's v0, kappa, theta, xi and rho that best fit a set of implied volatilities, and the
    root mean square error in volatility.

    It needs no guess. A quote with a blank in it is skipped.
    """
    found = fit.fit(_quotes(dict(locals())))
    rule = "the fit did not converge: look for a mistyped quote, or give more expiries"
    require(found.converged, "Vols", rule)
    stuck = [name for name, at in zip(FITTED, fit.at_bounds(found.parameters), strict=False) if at]
    doubt(bool(stuck), "Vols", f"the best fit has {' and '.join(stuck)} at the edge of the search")
    return np.array([[*found.parameters, found.error]])


@declare(
    Topic.MOVING_VOLATILITY,
    ("=HistoricalVol({100,110,100},2)", 0.1906),
    cost=1e-4,
)
def HistoricalVol(
    Prices: Annotated[
        Column, Numbers("Closing prices, oldest first", replace(PRICE, blank=math.nan), 100_000)
    ],
    PeriodsAYear: Annotated[float, Single("Prices in a year; 252 by default", 1e-3, 1e9)] = 252,
    Decay: Annotated[
        float | None,
        Single(
            "Weight of each return against the next, such as 0.94; by default all are equal",
            0.01,
            1,
        ),
    ] = None,
) -> Column:
    """Annual volatility of past prices: the sample standard deviation of their log returns.

    With Decay, recent returns weigh more. Blank cells, such as holidays, are skipped.
    """
    returns = np.diff(np.log(Prices[~np.isnan(Prices)]))
    require(len(returns) >= 2, "Prices", "needs at least 3 prices")
    weights = (Decay or 1.0) ** np.arange(len(returns))[::-1]
    return np.sqrt(PeriodsAYear * np.cov(returns, aweights=weights)).reshape(1)
