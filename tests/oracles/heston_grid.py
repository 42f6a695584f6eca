"""Every payoff on one asset under Heston's model, by backward induction on a grid.

Values lie on a grid of x = ln S and the variance v. Each wave e^(x/2 + iux) keeps its shape from
date to date, so Heston's equation leaves one in v alone. That is solved by differences in v and a
matrix exponential, with no time steps. Two grids in x are extrapolated to a spacing of 0.
"""

import functools

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.linalg import expm


def _derivatives(v):
    """The matrices of the first and second derivatives, from five points."""
    first, second = np.zeros((2, len(v), len(v)))
    for at in range(len(v) - 1):
        reach = min(2, len(v) - 1 - at)
        near = np.arange(2 * reach + 1) + max(at - reach, 0)
        scale = v[at + 1] - v[at]
        weights = np.linalg.inv(np.vander((v[near] - v[at]) / scale, increasing=True))
        first[at, near], second[at, near] = weights[1] / scale, 2 * weights[2] / scale**2
    first[-1, -2:] = np.array([-1, 1]) / (v[-1] - v[-2])
    return first, second


@functools.lru_cache(maxsize=1)
def _steps(heston, sig, T, r, y, dt, reach, points, levels):
    """The variances, and for each wave the matrix that takes values back by one date."""
    kappa, theta, xi, rho = heston
    highest = (1.2 * max(sig, theta**0.5) + 2.2 * xi * min(T, 1 / kappa) ** 0.5) ** 2
    low = max(sig**2, theta) / 20
    v = low * np.sinh(np.linspace(0, np.arcsinh(highest / low), levels))
    (first, second), rows = _derivatives(v), v[:, None]
    iu = 0.5 + 1j * np.pi / reach * np.arange(points // 2 + 1)[:, None, None]
    equation = (iu * (r - y) - r + rows * (iu * iu - iu) / 2) * np.eye(levels)
    equation += (kappa * (theta - rows) + iu * rho * xi * rows * (rows < v[-1])) * first
    return v, expm(dt * (equation + xi**2 / 2 * rows * second))


def _holding(values, x, matrices):
    """Values are by x, v and average. They fade towards the ends of x, which the waves join."""
    fade = np.sin(np.pi / 2 * np.clip(8 * (1 + np.abs(x) / x[0]), 0, 1))[:, None, None] ** 2
    growth = np.exp(x / 2)[:, None, None]
    waves = np.fft.rfft(values * (fade / growth), axis=0)
    return growth * np.fft.irfft(matrices[: len(waves)] @ waves, axis=0)


def _on_grid(Payoff, S, K, sig, Steps, Barrier, x, v, matrices):
    sign, middle = 1 if Payoff.endswith("call") else -1, len(x) // 2
    # The middle of the grid is on the sharpest corner.
    origin = Barrier if "out" in Payoff else K if Payoff in ("call", "put") else S
    spots, places = origin * np.exp(x)[:, None, None], np.linspace(-1, 1, 121)
    stretch, spline = np.arcsinh(-x[0] / 0.15), CubicSpline(places, np.eye(len(places)))
    means = S * np.exp(0.15 * np.sinh(stretch * places))
    level, strike = means if "asian" in Payoff else spots, S if "lookback" in Payoff else K
    payoff = np.maximum(sign * (level - strike), 0)
    values = payoff + np.zeros((len(x), len(v), 1))
    for seen in range(Steps, 0, -1):
        if "out" in Payoff:
            values = values * (1 - sign * np.sign(x)[:, None, None]) / 2
        elif "lookback" in Payoff:  # the record is S, and a new one scales the value
            values = np.where(sign * x[:, None, None] < 0, spots / S * values[middle], values)
        elif "asian" in Payoff:
            later = (seen * means + spots[:, 0]) / (seen + 1)
            moved = np.arcsinh(np.log(later / S) / 0.15) / stretch
            for row, own in enumerate(moved):
                paid = np.maximum(sign * (later[row] - K), 0)
                values[row] = paid if seen == Steps else values[row] @ spline(own).T
        holding = _holding(values, x, matrices)
        values = np.maximum(holding, payoff)
    today = CubicSpline(x, holding[:, :, holding.shape[2] // 2])(np.log(S / origin))
    return float(CubicSpline(v, today)(sig**2))


def price(Payoff, S, K, T, sig, r, y, Steps, Heston, Barrier=None, points=1024, levels=36):
    """Takes BucketMC's arguments, and the size of the grid in x and in v."""
    kappa, theta, xi, _ = Heston
    reach = 6 * max(sig, theta**0.5) * T**0.5 + 6 * xi * min(T, 1 / kappa)
    v, matrices = _steps(tuple(Heston), sig, T, r, y, T / Steps, reach, points, levels)
    grids = (np.linspace(-reach, reach, count, endpoint=False) for count in (points // 2, points))
    coarse, fine = (_on_grid(Payoff, S, K, sig, Steps, Barrier, x, v, matrices) for x in grids)
    today = 0 if "lookback" in Payoff else S - K if Payoff.endswith("call") else K - S
    return max(fine + (fine - coarse) / 3, today)
