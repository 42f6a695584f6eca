"""A ladder of resets by the mean of two or three closes, with no simulation.

Each rung adds a spread between two strikes, less that spread on the paths that never reach it. The
last two closes say all that matters of a path, so that is rolled back on a grid of the latest close
by the step that led to it. Every past close is the spot. It is good to about 1e-6, unless the last
close is at expiry: the payoff's kink then needs a finer grid.
"""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import ndtr


def price(flag, S, K, T, sig, r, y, triggers, strikes, days, length, fineness=5):
    """The rungs come in the order in which they are reached, and each improves the strike."""
    assert length <= 3
    sign, dt = 1 if flag == "C" else -1, 1 / 250
    h, half = sig * dt**0.5 / fineness, 6 * fineness
    reach = int(7 * fineness * days**0.5 + abs(r - y) * days * dt / h) + half
    # Places rise away from the triggers.
    x, steps = (sign * h * np.arange(-n, n + 1) for n in (reach, half))
    density = np.exp(-0.5 * (steps - (r - y - sig**2 / 2) * dt) ** 2 / (sig**2 * dt))
    density /= density.sum()
    rows, places = np.arange(len(x))[:, None], np.arange(len(steps))
    arrivals = np.clip(rows + places - half, 0, len(x) - 1)
    spots = S * np.exp(x)[:, None]
    known = sum([spots, spots * np.exp(-steps)][: length - 1], np.zeros(arrivals.shape))

    def plain(S, K, T):
        width = max(sig * max(T, 0) ** 0.5, 1e-12)
        d1 = (np.log(S / K) + (r - y) * T) / width + width / 2
        cash = K * np.exp(-r * T) * ndtr(sign * (d1 - width))
        return sign * (S * np.exp(-y * T) * ndtr(sign * d1) - cash)

    # The integral of a spline from any place upwards is linear in the spline's values.
    integrals = CubicSpline(places, np.eye(len(places))).antiderivative()
    total = plain(S, K, T)
    for trigger, before, after in zip(triggers, [K, *strikes], strikes, strict=False):
        touching = sign * np.log(np.maximum(length * trigger - known, 1e-300) / spots) / h + half
        touching = np.clip(touching, 0, 2 * half)
        cell = np.minimum(touching.astype(int), 2 * half - 1)
        left = T - days * dt
        value = (plain(spots, after, left) - plain(spots, before, left)) + 0 * steps
        for _ in range(days):
            later = value[arrivals, places] * density
            below = 0.0
            for coefficients in integrals.c:
                below = below * (touching - cell) + (later @ coefficients.T)[rows, cell]
            value = np.exp(-r * dt) * ((later @ integrals(2 * half))[:, None] - below)
        total += plain(S, after, T) - plain(S, before, T) - value[reach, half]
    return total
