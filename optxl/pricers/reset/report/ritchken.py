"""Ritchken's tree in full. From the payoffs, at each step and in each state j, deepest first:

V(j, node) = the discounted mean of V(j, the three nodes that follow)
V(j, node) = max(V(j, node), what exercise pays)     for an American
V(j, node) = V(j + 1, node)                          if watched, at and below barrier j
"""

from optxl.numerics.jit import Out2, helper
from optxl.pricers.reset.report.lattice import kept
from optxl.pricers.reset.report.layers import (
    ResetTree,
    blank_layers,
    exercise,
    pad,
    payoffs,
    reset,
    step_back,
    step_back_uneven,
    walled_steps,
)


@helper
def roll_back(tree: ResetTree, american: bool, begin: int, now: Out2) -> Out2:
    """The layers of step 0, from the values of holding on at step `begin`."""
    _, edges, usual, uneven, weights, fan = tree.lattice
    _, _, _, watched, first, last, on_barrier = tree
    deepest, (walls_from, walls_until) = edges.size, walled_steps(tree)
    later, floors = blank_layers(tree), payoffs(tree) if american else now
    for step in range(begin, -1, -1):
        low, high = kept(fan, step)
        resets, walled = step <= last and watched[step], walls_from <= step < walls_until
        # Before the first watched step the option can only be in state 0.
        for state in range(deepest if step >= first else 0, -1, -1):
            bottom = max(low, edges[state]) if walled and state < deepest else low
            if step < begin:
                step_back(usual, state, bottom, high, later, now)
                if uneven.size:
                    step_back_uneven(uneven, weights, state, bottom, high, later, now)
            if american:
                exercise(floors, state, bottom, high, now)
            if resets and state < deepest:
                reset(state, edges[state], on_barrier, bottom, high, now)
            pad(state, low, high, now)
        later, now = now, later
    return later


@helper
def layers_today(tree: ResetTree, american: bool) -> Out2:
    return roll_back(tree, american, tree.steps, payoffs(tree))
