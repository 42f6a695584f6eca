"""A European reset option with one level and any dates, on one fine grid with nothing left out.

The density of the paths that have reset and that of the others are carried forward side by side.
Every term is positive, so the smallest prices keep their digits.
"""

import numpy as np
from scipy.stats import norm

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


def _black_scholes(sign, S, K, T, sig, r, y):
    width = sig * np.sqrt(T)
    d1 = (np.log(S / K) + (r - y) * T) / width + width / 2
    asset, cash = S * np.exp(-y * T), K * np.exp(-r * T)
    return sign * (asset * norm.cdf(sign * d1) - cash * norm.cdf(sign * (d1 - width)))


def price(OpClass, S, K, T, sig, r, y, trigger, new_strike, times):
    """No gap may be much shorter than the others, and that goes for the first and for T's too."""
    sign, drift = 1 if OpClass == "C" else -1, r - y - sig * sig / 2
    gaps, barrier = np.diff(times, prepend=0), np.log(trigger / S)
    panel = 3 * sig * np.sqrt(min(gaps.min(), T - times[-1]))
    reach = 11 * sig * np.sqrt(times[-1]) + abs(barrier) + abs(drift) * times[-1]
    lefts = barrier + panel * np.arange(-np.ceil(reach / panel), np.ceil(reach / panel))
    x = (lefts[:, None] + panel * (1 + _NODES) / 2).ravel()
    weights, beyond = np.tile(_WEIGHTS * panel / 2, len(lefts)), sign * (x - barrier) < 0
    masses, before, last_gap = np.array([[1.0], [0.0]]), np.zeros(1), 0.0
    for date, gap in enumerate(gaps):
        if date < 2 or abs(gap / last_gap - 1) > 1e-12:
            z = (x - before[:, None] - drift * gap) / (sig * np.sqrt(gap))
            step = np.exp(-z * z / 2) * weights / (sig * np.sqrt(2 * np.pi * gap))
        whole, reset = masses @ step
        masses, before, last_gap = np.array([whole * ~beyond, reset + whole * beyond]), x, gap
    strikes = np.array([[K], [new_strike]])
    values = _black_scholes(sign, S * np.exp(x), strikes, T - times[-1], sig, r, y)
    return np.exp(-r * times[-1]) * np.sum(masses * values)
