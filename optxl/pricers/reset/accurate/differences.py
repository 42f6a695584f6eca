"""An American reset option on one grid, with a layer of values for each strike.

Steps are those of the two-stage method in Alexander, "Diagonally Implicit Runge-Kutta Methods for
Stiff O.D.E.'s", which damps the ripples that a kink or a jump would set off. With g = 1 - sqrt(1/2)
and `implicit` an implicit step of g dt,

    stage = implicit(V),    V at the earlier time = implicit(V + (1/g - 1) (stage - V)).
"""

import math
from typing import NamedTuple

import numpy as np

from optxl.numerics.elementary import larger
from optxl.numerics.jit import Ints, Out, Out2, helper, inline
from optxl.numerics.solvers.tridiagonal import ELIMINATION, Records, factorise
from optxl.pricers.reset.accurate.implicit import jump_rates, sweep
from optxl.pricers.reset.accurate.mesh import GRID_REACH, coarsest_steps, nearest
from optxl.pricers.reset.contract import ResetOption
from optxl.pricers.reset.stencil import Today
from optxl.pricers.trees.scaled import unit_payoff

_G = 1 - math.sqrt(0.5)
_TRACE = 1e-100  # keeps the tails clear of subnormal numbers, which are slow


class ResetGrid(NamedTuple):
    x: Out
    edges: Ints  # the node on each barrier that is above the lowest node
    rates: Records
    floors: Out2  # what exercise pays in each state


@helper
def _grid_of(option: ResetOption, x: Out) -> ResetGrid:
    edges, count = np.empty(option.barriers.size, np.int64), 0
    while count < edges.size and option.barriers[count] > x[0]:
        edges[count] = nearest(x, option.barriers[count])
        count += 1
    floors = np.empty((count + 1, x.size))
    for state in range(count + 1):
        size, strike = option.sizes[state], option.strikes[state]
        for i in range(x.size):
            floors[state, i] = size * unit_payoff(x[i] - strike)
    return ResetGrid(x, edges[:count], jump_rates(option.motion, x), floors)


@helper
def _reset(x: Out, edges: Ints, whole_node: bool, values: Out2) -> None:
    """Below its barrier each layer takes the next one's values."""
    for state in range(edges.size - 1, -1, -1):
        edge, share = edges[state], 1.0
        if not whole_node and 0 < edge < x.size - 1:  # the part of its cell that resets
            share = (x[edge] - x[edge - 1]) / (x[edge + 1] - x[edge - 1])
        for i in range(edge):
            values[state, i] = values[state + 1, i]
        values[state, edge] += share * (values[state + 1, edge] - values[state, edge])


@inline
def _copy(values: Out, first: int, last: int, out: Out) -> None:
    for i in range(np.uint64(first), np.uint64(last + 1)):
        out[i] = values[i]


@inline
def _extend(values: Out, towards: Out, reach: float, first: int, last: int) -> None:
    """Move the values `reach` of the way towards others."""
    for i in range(np.uint64(first), np.uint64(last + 1)):
        values[i] += reach * (towards[i] - values[i])


@helper
def _roll_back(
    option: ResetOption,
    grid: ResetGrid,
    walls: Ints,
    start: float,
    end: float,
    steps: int,
    values: Out2,
) -> int:
    """Take `values` back through a period, and count the nodes. A window walls each layer in."""
    motion, sizes, deepest = option.motion, option.sizes, values.shape[0] - 1
    x, _, rates, floors = grid
    rising, falling = np.empty(x.size, ELIMINATION), np.empty(x.size, ELIMINATION)
    stages, mirrored = np.empty(values.shape), np.empty(x.size)
    # With a negative rate, exercise may pay in a band, whose upper side needs a sweep from above:
    # Le Floc'h, "Double Sweep LU Decomposition for American Options under Negative Rates".
    banded = motion.earned < 0.0 or (motion.forgone < 0.0 and option.times.size > 0)
    elapsed, work = 0.0, 0
    for step in range(1, steps + 1):
        # The time gone by grows as s^2 (2 - s): like a square at first, while the boundary and any
        # jump move like a root, and at the pace of equal steps in the end.
        s = step / steps
        dt = (end - start) * s * s * (2.0 - s) - elapsed
        mean, elapsed = motion.drift * (end - elapsed - 0.5 * dt), elapsed + dt
        # Nodes that the spot cannot reach by this time keep their old values.
        bottom = nearest(x, mean - GRID_REACH * motion.width)
        top = nearest(x, mean + GRID_REACH * motion.width)
        # Two Euler steps come first: the second stage would overshoot beside a jump.
        dt, reach = (0.5 * dt, 1.0) if step == 1 else (_G * dt, 1.0 / _G - 1.0)
        if banded:
            factorise(rates, motion.earned, dt, top, bottom, falling)
        for state in range(deepest, -1, -1):
            walled = state < walls.size and walls[state] >= bottom
            first = walls[state] if walled else bottom
            if first >= top:
                continue
            if walled or state == deepest:
                factorise(rates, motion.earned, dt, first, top, rising)
            layer, stage, floor = values[state], stages[state], floors[state]
            for second in range(2):
                target = layer if second else stage
                if second:
                    _extend(layer, stage, reach, first, top)
                else:
                    _copy(layer, first, top, stage)
                if walled:
                    target[first] = (values if second else stages)[state + 1, first]
                if banded:
                    _copy(target, first, top, mirrored)
                    sweep(motion, sizes[state], x, falling, floor, top, first, mirrored)
                sweep(motion, sizes[state], x, rising, floor, first, top, target)
                for i in range(first, top if banded else first):
                    target[i] = larger(target[i], mirrored[i])
            work += top - first
    return work


@helper
def solve(option: ResetOption, x: Out, halvings: int) -> tuple[Today, float]:
    """Today's values on these nodes, and the work done: nodes times steps times layers."""
    grid, times = _grid_of(option, x), option.times
    states, values = len(grid.floors), np.empty(grid.floors.shape)
    for state in range(states):
        for i in range(x.size):
            values[state, i] = grid.floors[state, i] + option.sizes[state] * _TRACE

    work, end = 0.0, 1.0
    for index in range(times.size - 1, -2, -1):  # the period that starts at each time, and at 0
        start = times[index] if index >= 0 else 0.0
        if start < end:
            steps = coarsest_steps(option, start, end) << halvings
            walls = grid.edges[: states if option.window and index == 0 else 0]
            layers = values[: states if index >= 0 else 1]
            work += _roll_back(option, grid, walls, start, end, steps, layers)
        if index >= 0:
            _reset(x, grid.edges, option.window, values)
        end = start
    low = grid.edges[0] if states > 1 and times[0] == 0.0 else 0
    return Today(x, values[0], grid.floors[0], nearest(x, 0.0), low, x.size - 1), work
