"""Every node of a small binomial tree, as a textbook draws it. binomial.py has the formulas."""

import math

import numpy as np

from optxl.numerics.arrays import Values

VIEWS = ("value", "spot", "exercise", "delta")
_TIE = 1e-13  # of the spot and the strike; exercise must beat holding by more than rounding


def views(
    sign: float,
    S: float,
    K: float,
    T: float,
    sig: float,
    r: float,
    y: float,
    steps: int,
    american: bool,
) -> dict[str, Values]:
    """Each of VIEWS. Row j of column i is the node after i steps, j of them down; else NaN."""
    dt = T / steps
    move = sig * math.sqrt(dt)
    p = min(max(math.expm1((r - y) * dt + move) / math.expm1(2 * move), 0.0), 1.0)
    j, i = np.ogrid[: steps + 1, : steps + 1]
    spot = np.where(j <= i, S * np.exp((i - 2 * j) * move), np.nan)
    payoff, tie = np.maximum(sign * (spot - K), 0.0), _TIE * np.maximum(spot, K)

    value, exercise, delta = (
        payoff.copy(),
        np.where(j <= i, 0.0, np.nan),
        np.full_like(spot, np.nan),
    )
    exercise[:, steps] = payoff[:, steps] > tie[:, steps]
    for step in reversed(range(steps)):
        here, up, down = (
            np.s_[: step + 1, step],
            np.s_[: step + 1, step + 1],
            np.s_[1 : step + 2, step + 1],
        )
        held = math.exp(-r * dt) * (p * value[up] + (1 - p) * value[down])
        value[here] = np.maximum(held, payoff[here]) if american else held
        exercise[here] = value[here] > held + tie[here]
        delta[here] = (value[up] - value[down]) / (spot[up] - spot[down])
    return dict(zip(VIEWS, (value, spot, exercise, delta), strict=True))
