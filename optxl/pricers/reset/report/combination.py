"""The combination method: Black-Scholes wherever no further reset is possible.

That is so in three places, and Ritchken's tree is rolled back only between them:

1. At the last watched step, in every state (the report's Figure 1).
2. In the deepest state, which is needed only at and below the last barrier.
3. With more than one watched step, at a node too high to fall to the first barrier by the last of
   them. The nodes that remain form the trapezoid of the report's Figure 2.

An American has no such formula, except over the last step of its life.
"""

import numpy as np

from optxl.numerics.jit import Out, Out2, helper, inline
from optxl.pricers.reset.report import ritchken
from optxl.pricers.reset.report.lattice import kept
from optxl.pricers.reset.report.layers import (
    ResetTree,
    blank_layers,
    fill_plain,
    pad,
    plain_layers,
    reset,
    step_back,
    step_back_uneven,
    walled_steps,
)
from optxl.pricers.trees.scaled import plain_value


@inline
def trapezoid_top(tree: ResetTree) -> int:
    """The highest node that is rolled back at step 0. At each later step it is one lower."""
    if tree.first < tree.last:
        return tree.lattice.edges[0] + tree.last
    return tree.lattice.x.size + tree.last


@helper
def _plain_along(tree: ResetTree, state: int, node: int, fall: int, count: int) -> Out:
    """Black-Scholes at `node` - `fall` step, for the first `count` steps that have such a node.

    One vectorised pass is several times as quick as a call at each step of the roll.
    """
    option, x, steps = tree.option, tree.lattice.x, tree.steps
    values, start = np.empty(count), max(node - x.size + 1, 0)
    for step in range(start, count):
        values[step] = x[node - fall * step] - option.strikes[state]
    motion, size, part = option.motion, option.sizes[state], values[start:]
    for i in range(part.size):
        part[i] = size * plain_value(motion, part[i], (steps - start - i) / steps)
    return values


@helper
def roll_back(tree: ResetTree, begin: int, now: Out2) -> Out2:
    """A European's layers at step 0, from the values of holding on at step `begin`."""
    _, edges, usual, uneven, weights, fan = tree.lattice
    _, _, _, watched, first, _, on_barrier = tree
    deepest, (walls_from, walls_until) = edges.size, walled_steps(tree)
    if deepest == 0:  # no barrier is in reach, and `begin` is 0
        return now
    zero, one = np.int64(0), np.int64(1)  # numba would compile a callee again for each literal
    peak, later = trapezoid_top(tree), blank_layers(tree)
    on_wall = _plain_along(tree, deepest, edges[-1], zero, begin + 1 if tree.option.window else 0)
    # The two nodes above the trapezoid, which its top node of the step before can reach.
    above = _plain_along(tree, zero, peak + 1, one, begin)
    beyond = _plain_along(tree, zero, peak + 2, one, begin)

    for step in range(begin, -1, -1):
        low, high = kept(fan, step)
        resets, walled = watched[step], walls_from <= step < walls_until
        if walled:
            now[deepest, edges[-1]] = on_wall[step]
        elif resets and step < begin:
            fill_plain(tree, deepest, step, low, min(edges[-1], high), now)
        for state in range(deepest - 1 if step >= first else 0, -1, -1):
            bottom = max(low, edges[state]) if walled else low
            if step < begin:
                top = min(peak - step, high) if state == 0 else high
                if top < high:
                    now[0, top + 1], now[0, top + 2] = above[step], beyond[step]
                step_back(usual, state, bottom, top, later, now)
                if uneven.size:
                    step_back_uneven(uneven, weights, state, bottom, top, later, now)
            if resets:
                reset(state, edges[state], on_barrier, bottom, high, now)
            pad(state, low, high, now)
        later, now = now, later
    low, high = kept(fan, zero)
    if peak < high:
        fill_plain(tree, zero, zero, max(peak + 1, low), high, later)
    return later


@inline
def is_out_of_reach(tree: ResetTree) -> bool:
    """Whether all of step 0 is above the trapezoid, so that there is nothing to roll back."""
    return trapezoid_top(tree) < kept(tree.lattice.fan, 0)[0]


@helper
def european_today(tree: ResetTree) -> Out2:
    if is_out_of_reach(tree):
        return plain_layers(tree, np.int64(0))
    layers, edges = blank_layers(tree), tree.lattice.edges
    low, high = kept(tree.lattice.fan, tree.last)
    # A layer that is about to be reset, or that nothing resets to, needs only one side of its edge.
    for state in range(len(layers)):
        bottom = max(low, edges[state]) if state < edges.size else low
        top = min(high, edges[-1]) if state == edges.size and state > 0 else high
        fill_plain(tree, state, tree.last, bottom, top, layers)
    return roll_back(tree, tree.last, layers)


@helper
def american_today(tree: ResetTree) -> Out2:
    begin = max(tree.last, tree.steps - 1)
    return ritchken.roll_back(tree, np.bool_(True), begin, plain_layers(tree, begin))
