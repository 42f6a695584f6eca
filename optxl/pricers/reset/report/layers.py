"""What the report's methods share: a lattice with its watched steps, and the moves on a layer.

A layer is a row of values, one for each node, for one state of the option. `now` holds the layers
of the step in hand, and `later` those of the step after it. What runs at every step takes no
tuple of arrays: numba would count a reference to each, and double the time of the whole tree.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optxl.numerics.elementary import larger
from optxl.numerics.jit import Ints, Out2, helper, inline
from optxl.pricers.reset.contract import ResetOption
from optxl.pricers.reset.report.lattice import Lattice, kept
from optxl.pricers.trees.scaled import add_plain_values, unit_payoff


class ResetTree(NamedTuple):
    option: ResetOption
    lattice: Lattice
    steps: int
    watched: NDArray[np.bool_]  # for each step up to `last`
    first: int  # the first and the last step that is watched; 0 if none is
    last: int
    on_barrier: float  # the share of the node on a barrier that resets


@inline
def _step_of(time: float, steps: int) -> int:
    """The nearest step, except that a time still to come is never now."""
    return max(int(time * steps + 0.5), 1) if time > 0.0 else 0


@helper
def tree_of(option: ResetOption, lattice: Lattice, steps: int, on_barrier: float) -> ResetTree:
    times = option.times[: option.times.size if lattice.edges.size else 0]
    first, last = (_step_of(times[0], steps), _step_of(times[-1], steps)) if times.size else (0, 0)
    watched = np.zeros(last + 1, np.bool_)
    for time in times:
        watched[_step_of(time, steps)] = True
    if option.window:
        on_barrier = 1.0
        for step in range(first, last):
            watched[step] = True
    return ResetTree(option, lattice, steps, watched, first, last, on_barrier)


@inline
def walled_steps(tree: ResetTree) -> tuple[int, int]:
    """The range in which a window was open a step before too, so no path has passed a barrier."""
    return tree.first + 1, tree.last + 1 if tree.option.window else 0


@helper
def blank_layers(tree: ResetTree) -> Out2:
    return np.zeros((tree.lattice.edges.size + 1, tree.lattice.x.size))


@helper
def payoffs(tree: ResetTree) -> Out2:
    layers, x = blank_layers(tree), tree.lattice.x
    for state in range(len(layers)):
        size, strike = tree.option.sizes[state], tree.option.strikes[state]
        for node in range(x.size):
            layers[state, node] = size * unit_payoff(x[node] - strike)
    return layers


@helper
def fill_plain(tree: ResetTree, state: int, step: int, low: int, high: int, now: Out2) -> None:
    """Black-Scholes on these nodes of one layer."""
    option, part, life = tree.option, now[state, low : high + 1], (tree.steps - step) / tree.steps
    for i in range(part.size):
        part[i] = 0.0
    size, strike = option.sizes[state], option.strikes[state]
    add_plain_values(option.motion, size, strike, life, tree.lattice.x[low : high + 1], part)


@helper
def plain_layers(tree: ResetTree, step: int) -> Out2:
    """Black-Scholes on every node and layer of a step."""
    layers, (low, high) = blank_layers(tree), kept(tree.lattice.fan, step)
    for state in range(len(layers)):
        fill_plain(tree, state, step, low, high, layers)
    return layers


@inline
def step_back(
    usual: tuple[float, float, float], state: int, low: int, high: int, later: Out2, now: Out2
) -> None:
    """Each node becomes the discounted mean of the three that follow it."""
    down, middle, up = usual
    one = np.uint64(1)  # unsigned indices need no test for wrapping round, so the loop vectorises
    for i in range(np.uint64(low), np.uint64(max(high + 1, low))):
        now[state, i] = (
            down * later[state, i - one] + middle * later[state, i] + up * later[state, i + one]
        )


@inline
def step_back_uneven(
    uneven: Ints, weights: Out2, state: int, low: int, high: int, later: Out2, now: Out2
) -> None:
    """Do again the nodes at the ends of stretched cells, with their own weights."""
    for row in range(uneven.size):
        node = uneven[row]
        if low <= node <= high:
            now[state, node] = (
                weights[row, 0] * later[state, node - 1]
                + weights[row, 1] * later[state, node]
                + weights[row, 2] * later[state, node + 1]
            )


@inline
def exercise(floors: Out2, state: int, low: int, high: int, now: Out2) -> None:
    """Each node becomes what exercise pays, if that is more."""
    for i in range(np.uint64(low), np.uint64(high + 1)):
        # Without the 0 the compiler stores only the nodes that change, which is slower.
        now[state, i] = larger(now[state, i], floors[state, i]) + 0.0


@inline
def reset(state: int, edge: int, on_barrier: float, low: int, high: int, now: Out2) -> None:
    """At and below its barrier, the node `edge`, a layer takes the values of the next."""
    for node in range(low, min(edge + (on_barrier == 1.0), high + 1)):
        now[state, node] = now[state + 1, node]
    if 0.0 < on_barrier < 1.0 and low <= edge <= high:
        now[state, edge] += on_barrier * (now[state + 1, edge] - now[state, edge])


@inline
def pad(state: int, low: int, high: int, now: Out2) -> None:
    """Where nodes are left out, the last that is kept stands in for its neighbour."""
    now[state, low - 1], now[state, high + 1] = now[state, low], now[state, high]
