"""Paths under Heston's model, by the quadratic-exponential scheme of Andersen, "Simple and
Efficient Simulation of the Heston Stochastic Volatility Model" (2008).

    dv = kappa (theta - v) dt + xi sqrt(v) dW,    d ln S = (r - y - v / 2) dt + sqrt(v) dZ

and dW dZ = rho dt. A substep of length h draws the next variance v' with its true mean m and
variance s2. The variance that builds up meanwhile is taken as

    I = w (v + v') + theta (h - 2 w),    w = tanh(kappa h / 2) / kappa

which is his trapezoid, w = h / 2, mended to have the true mean. The change in v shows a share
2 w / h of W's move. With an independent deviate z for all the rest, ln S less its growth moves by

    A (v' - m) - ln E[exp(A (v' - m))]  +  sqrt(B I) z - B I / 2

where B = 1 - rho^2 2 w / h and A = rho (1 + kappa w) / xi - (1 - B) w / 2. The exponential of each
half has a mean of 1.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from optxl.numerics.elementary import larger, log_ratio, smaller
from optxl.numerics.jit import helper, inline, kernel
from optxl.numerics.single import Singles2, Singles3

_QUADRATIC_UP_TO = 1.5  # Andersen's choice, in s2 / m^2
_LEAST_XI = 1e-8  # stands in for 0, which A divides by
_LEAST_VARIANCE, _LEAST_PSI = 1e-100, 1e-100  # likewise
# A substep is at most these shares of the life, of 1 / kappa, and of 1 / xi.
_OF_THE_LIFE, _OF_KAPPA, _OF_XI = 1 / 12, 0.1, 0.04


class MovingVariance(NamedTuple):
    volatility: float  # today's: the root of v0
    kappa: float
    theta: float
    xi: float
    rho: float

    def substeps(self, T: float, steps: int, fineness: float = 1) -> int:
        """Between two dates, if each may be a `fineness`th of the usual length."""
        in_all = max(1 / _OF_THE_LIFE, self.kappa * T / _OF_KAPPA, self.xi * T / _OF_XI)
        return math.ceil(fineness * in_all / steps)

    def memory(self, t: Any) -> Any:
        """The integral of e^(-kappa u) from 0 to t: what a unit more variance now adds by then."""
        return -np.expm1(-self.kappa * t) / self.kappa if self.kappa > 1e-9 else t

    def total(self, v: Any, t: Any) -> Any:
        """The mean integral of the variance over the next t years."""
        return v * self.memory(t) + self.theta * np.maximum(t - self.memory(t), 0)


class Moves(NamedTuple):
    """What a stretch of paths did besides its prices, by date and path."""

    volatility: Singles2
    price_shocks: Singles2  # the standard normal deviates behind each date's move
    variance_shocks: Singles2


def evolve(
    model: MovingVariance, dt: float, sig: float, brownian: Singles3, substeps: int, start: Any
) -> tuple[Singles3, Moves]:
    """Turn two independent walks, by substep, into a `Moves` and a walk for the price.

    That is the walk which would give the same prices at the constant volatility `sig`. `start` is
    the walk and the volatility on the first date.
    """
    on_dates = brownian[::substeps]
    walk, volatility = np.empty((2, len(on_dates), brownian.shape[2]), np.float32)
    walk[0], volatility[0] = start
    _, kappa, theta, xi, rho = model
    terms = kappa, theta, max(xi, _LEAST_XI), rho, dt / substeps, float(model.memory(dt / substeps))
    _advance(*terms, sig * math.sqrt(dt), substeps, np.diff(brownian, axis=0), walk, volatility)
    own, other = np.diff(on_dates, axis=0).swapaxes(0, 1) / math.sqrt(substeps)
    return walk[:, None], Moves(volatility, rho * own + math.sqrt(1 - rho**2) * other, own)


@inline
def _quadratic(m: float, psi: float, A: float, z: float) -> tuple[float, float]:
    """v' = a (b + z)^2, and A (v' - m) - ln E[exp(A (v' - m))], for psi = s2 / m^2."""
    b2 = 2 / psi - 1 + math.sqrt(2 / psi * (2 / psi - 1))
    a, b = m / (1 + b2), math.sqrt(b2)
    c = A * a
    log_mean = 2 * c * c * b2 / (1 - 2 * c) - 0.5 * log_ratio(1 - 2 * c, 1.0) - c
    return a * (b + z) * (b + z), c * (2 * b * z + z * z - 1) - log_mean


@helper
def _exponential(m: float, psi: float, A: float, z: float) -> tuple[float, float]:
    """The same two, where v' is 0, or with the chance q it is exponential with the rate beta."""
    q, above = 2 / (psi + 1), 0.5 * math.erfc(z / math.sqrt(2.0))
    beta = q / m
    later = math.log(q / above) / beta if above < q else 0.0
    return later, A * later - math.log1p(q * A / (beta - A))


@kernel
def _advance(
    kappa: float,
    theta: float,
    xi: float,
    rho: float,
    h: float,
    memory: float,
    deviation: float,
    substeps: int,
    shocks: Singles3,
    walk: Singles2,
    volatility: Singles2,
) -> None:
    decay = math.exp(-kappa * h)
    w = smaller(memory / (1 + decay), h / 2)
    B = 1 - rho * rho * (2 * w / h)
    A = rho * (1 + kappa * w) / xi - (1 - B) * w / 2
    pull, work = theta * kappa * memory, np.empty((6, walk.shape[1]))
    v, m, psi, later, shared, rise = work[0], work[1], work[2], work[3], work[4], work[5]
    for date in range(walk.shape[0] - 1):
        for i in range(v.size):
            v[i], rise[i] = np.float64(volatility[date, i]) * volatility[date, i], 0.0
        for k in range(date * substeps, (date + 1) * substeps):
            own, other = shocks[k, 0], shocks[k, 1]
            for i in range(v.size):
                m[i] = larger(v[i] * decay + pull, _LEAST_VARIANCE)
                psi[i] = larger(xi * xi * memory * (m[i] - pull / 2) / (m[i] * m[i]), _LEAST_PSI)
            for i in range(v.size):  # for every path, since a loop without a branch vectorises
                later[i], shared[i] = _quadratic(m[i], smaller(psi[i], _QUADRATIC_UP_TO), A, own[i])
            for i in range(v.size):
                if psi[i] > _QUADRATIC_UP_TO:
                    later[i], shared[i] = _exponential(m[i], psi[i], A, own[i])
            for i in range(v.size):
                apart = B * (w * (v[i] + later[i]) + theta * (h - 2 * w))
                rise[i] += shared[i] + math.sqrt(apart) * other[i] - apart / 2
                v[i] = later[i]
        for i in range(v.size):
            walk[date + 1, i] = walk[date, i] + rise[i] / deviation + deviation / 2
            volatility[date + 1, i] = math.sqrt(v[i])
