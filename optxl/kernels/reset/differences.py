"""American reset options by finite differences, with one layer of values for each strike.

Steps are those of the two-stage L-stable method in Alexander, "Diagonally Implicit Runge-Kutta
Methods for Stiff O.D.E.'s", and start small after each monitored time. The grid is halved until two
Richardson extrapolations agree.
"""

import math

import numpy as np

from optxl.kernels.elementary import larger, smaller
from optxl.kernels.jit import Ints, Out, Out2, helper
from optxl.kernels.reset.contract import Contract, payoff
from optxl.kernels.reset.implicit import factorise, jump_rates, sweep
from optxl.kernels.reset.mesh import coarsest_nodes, coarsest_steps, halved, nearest

_STAGE = 1 - math.sqrt(0.5)
_AGREEMENT = 4e-5  # relative; the later extrapolation is several times as close to the truth
_SMALLEST_PRICE = 1e-9  # of the size; below it the agreement is absolute
_TRACE = 1e-100  # keeps the tails clear of subnormal numbers, which are slow
_MOST_HALVINGS = 6
_MOST_WORK = 2e7  # nodes times steps times layers, for a grid beyond the third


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


@helper
def _roll_back(
    contract: Contract,
    x: Out,
    rates: Out2,
    floors: Out2,
    edges: Ints,
    length: float,
    steps: int,
    values: Out2,
) -> None:
    """Take `values` back through one period. Layers end at `edges`, if it is a window."""
    market, top = contract.market, x.size - 1
    rising, falling = np.empty((3, x.size)), np.empty((3, x.size))
    stages, mirrored = np.empty(values.shape), np.empty(x.size)
    # With a negative rate, exercise may pay in a band, whose upper side needs a sweep from above:
    # Le Floc'h, "Double Sweep LU Decomposition for American Options under Negative Rates".
    banded = market.discount < 0.0 or (market.carry < 0.0 and contract.times.size > 0)
    elapsed = 0.0
    for step in range(1, steps + 1):
        share = step / steps
        dt = length * share * share * (2.0 - share) - elapsed
        elapsed += dt
        # Two Euler steps come first: the second stage would overshoot beside a jump.
        dt, reach = (0.5 * dt, 1.0) if step == 1 else (_STAGE * dt, 1.0 / _STAGE - 1.0)
        if banded:
            factorise(rates, market.discount, dt, top, np.int64(0), falling)
        for state in range(values.shape[0] - 1, -1, -1):
            walled = state < edges.size
            first = edges[state] if walled else 0
            if walled or state == values.shape[0] - 1:
                factorise(rates, market.discount, dt, first, top, rising)
            layer, stage, floor = values[state], stages[state], floors[state]
            for second in range(2):
                target = layer if second else stage
                if second:
                    for i in range(x.size):
                        layer[i] += reach * (stage[i] - layer[i])
                else:
                    for i in range(x.size):
                        stage[i] = layer[i]
                if walled:
                    target[first] = (values if second else stages)[state + 1, first]
                if first == top:
                    continue
                for i in range(x.size if banded else 0):
                    mirrored[i] = target[i]
                sweep(market, contract.sizes[state], x, rising, floor, first, top, target)
                if banded:
                    sweep(market, contract.sizes[state], x, falling, floor, top, first, mirrored)
                    for i in range(x.size):
                        target[i] = larger(target[i], mirrored[i])


@helper
def _grid_value(contract: Contract, x: Out, halvings: int) -> tuple[float, float]:
    """The price on one grid, and the work that it took."""
    times, states = contract.times, 1
    edges = np.empty(contract.barriers.size, np.int64)
    while states <= edges.size and contract.barriers[states - 1] > x[0]:
        edges[states - 1] = nearest(x, contract.barriers[states - 1])
        states += 1
    edges = edges[: states - 1]
    floors, values = np.empty((states, x.size)), np.empty((states, x.size))
    for state in range(states):
        size, strike = contract.sizes[state], contract.strikes[state]
        for i in range(x.size):
            floors[state, i] = size * payoff(x[i] - strike)
            values[state, i] = floors[state, i] + size * _TRACE
    rates = jump_rates(contract.market, x)

    work, end = 0.0, 1.0
    for index in range(times.size - 1, -2, -1):
        start = times[index] if index >= 0 else 0.0
        if start < end:
            steps = coarsest_steps(contract, start, end) << halvings
            walls = edges[: states if contract.window and index == 0 else 0]
            layers = states if index >= 0 else 1
            _roll_back(contract, x, rates, floors, walls, end - start, steps, values[:layers])
            work += x.size * steps * layers
        if index >= 0:
            _reset(x, edges, contract.window, values)
        end = start
    return values[0, nearest(x, 0.0)], work


@helper
def american_value(contract: Contract) -> float:
    x = coarsest_nodes(contract)
    coarse = estimate = value = 0.0
    undecided = 1.0
    for halvings in range(_MOST_HALVINGS + 1):
        fine, work = _grid_value(contract, x, halvings)
        earlier, estimate = estimate, fine + (fine - coarse) / 3.0
        if halvings >= 2:
            allowed = _AGREEMENT * larger(abs(estimate), _SMALLEST_PRICE * contract.sizes[0])
            # The next grid is blended in, so that the price does not jump where it is first needed.
            doubt = smaller(2.0 * abs(estimate - earlier) / allowed - 1.0, 1.0)
            if not doubt > 0.0 or 4.0 * work > _MOST_WORK:
                break
            value += undecided * (1.0 - doubt) * estimate
            undecided *= doubt
        coarse, x = fine, halved(x)
    return value + undecided * estimate
