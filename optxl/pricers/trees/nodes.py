"""From the delta and gamma that a tree's or a grid's nodes give, to its other Greeks."""

from collections.abc import Callable

import numpy as np

from optxl.dispatch.kinds import Column
from optxl.dispatch.registry import run
from optxl.dispatch.roles import Role, Terms
from optxl.numerics.arrays import Mask
from optxl.numerics.solvers.interpolation import row_derivatives


def derivatives(points: list[Column], values: list[Column]) -> Column:
    """Two rows: the first and second derivatives at points[0] of each contract's polynomial."""
    return run(row_derivatives, np.column_stack(points), np.column_stack(values), columns=2).T


def held_greeks(terms: Terms, value: Column, first: Column, second: Column) -> dict[str, Column]:
    """Delta, gamma and theta from V, S dV/dS and S^2 d2V/dS2. Where an option is held,

    theta = r V - (r - y) S delta - sig^2 S^2 gamma / 2.
    """
    S = terms.S
    theta = terms.r * value - (terms.r - terms.y) * first - 0.5 * terms.sig**2 * second
    found = {"delta": first / S, "gamma": second / S / S, "theta": theta}
    return {name: np.where(np.isfinite(greek), greek, np.nan) for name, greek in found.items()}


def or_payoffs(terms: Terms, exercised: Mask, held: dict[str, Column]) -> dict[str, Column]:
    """Where exercise is best now, the price is the payoff, and moves with the spot alone."""
    payoffs = dict.fromkeys(("gamma", "vega", "theta", "rho_r", "rho_y"), 0.0)
    return held | {
        name: np.where(exercised, greek, held.get(name, np.nan))
        for name, greek in (payoffs | {"delta": terms.first(Role.SIGN)}).items()
    }


def vega_on_the_same_nodes(
    terms: Terms, value: Column, reprice: Callable[[Column, int], Column], more: int, upward: Mask
) -> Column:
    """A tree's error swings as its nodes slide past the strike, which would swamp a bump of sig.

    Nodes depend on sig / sqrt(Steps), so they stay if Steps moves with sig^2. `reprice(sig, steps)`
    is called with `more` steps and with as many fewer, or where `upward` with twice as many more:
    less volatility might cross an exercise boundary.
    """
    steps = terms["Steps"]

    def moved(change: int) -> Column:
        sig = terms.sig * np.sqrt(1 + change / steps)
        return np.array([sig, reprice(sig, steps + change)])

    upward = upward | (steps < 4 * more)
    near = moved(more)
    other = moved(2 * more) if upward.all() else moved(-more)
    if upward.any() and not upward.all():
        other = np.where(upward, moved(2 * more), other)
    return derivatives([terms.sig, near[0], other[0]], [value, near[1], other[1]])[0]
