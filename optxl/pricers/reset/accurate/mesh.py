"""The coarsest grid for an American reset option. Finer ones halve each of its cells and steps.

The spot, the strikes and the barriers are nodes. Cells are laid from each to the next, and the last
takes what is left, so the grid and the price move continuously with the contract.

The counts of cells and steps below set only the speed, since grids are halved until they agree.
With these, an ordinary contract needs three grids, the fewest that can agree.
"""

import math

import numpy as np

from optxl.numerics.elementary import larger, smaller
from optxl.numerics.jit import Out, helper
from optxl.pricers.reset.contract import SAME_LEVEL, ResetOption

GRID_REACH = 8.0  # widths from the spot's mean path to the grid's ends: N(-8) is 6e-16
_CORE = 2.0  # widths around the nodes that matter, beyond which cells grow
_GROWTH = 0.3  # there, each cell is this much longer than the one before
_CELLS = 9.0  # cells across a length over which the price bends
_SHARPEST = 1e-6  # the shortest such length, in widths
_PERIOD_STEPS = 10.0  # for a period that starts today
_MOST_NODES = 100_000


@helper
def _anchors(option: ResetOption, low: float, high: float, at_spot: float) -> tuple[Out, Out]:
    """The places that must be nodes, and the length over which the price bends at each."""
    motion = option.motion
    variance = motion.width * motion.width
    # Drift and discounting squeeze the price into a layer beside the exercise boundary. It fades
    # as e^(q x), where variance q^2 / 2 + drift q = earned, so `squeeze` is about q^2.
    squeeze = (motion.drift**2 / variance + 2.0 * abs(motion.earned)) / variance
    length = 1.0 / math.sqrt(1.0 / variance + squeeze)
    gap, before = 1.0, 0.0
    for time in option.times:
        gap, before = (smaller(gap, time - before) if time > 0.0 else gap), time
    sharp = smaller(length, motion.width * larger(math.sqrt(gap), _SHARPEST))

    states = option.strikes.size
    places, scales, count = np.zeros(2 * states), np.empty(2 * states), 1
    scales[0] = smaller(length, larger(at_spot, _SHARPEST * motion.width))
    for index in range(2 * states - 1):
        place = option.strikes[index] if index < states else option.barriers[index - states]
        if low < place < high:
            places[count], scales[count] = place, (length if index < states else sharp)
            count += 1
    return places[:count], scales[:count]


@helper
def coarsest_nodes(option: ResetOption, at_spot: float) -> Out:
    """Cells narrow towards the spot as if the price bent there over the length `at_spot`."""
    motion = option.motion
    width, first, last = motion.width, smaller(motion.drift, 0.0), larger(motion.drift, 0.0)
    low, high = first - GRID_REACH * width, last + GRID_REACH * width
    places, scales = _anchors(option, low, high, at_spot)
    for place in places:
        first, last = smaller(first, place), larger(last, place)
    # In a wider cell the drift would outrun the diffusion on the finer grids too.
    widest = smaller(width / _CELLS, 2.0 * width * width / abs(motion.forgone - motion.earned))

    nodes, count = np.empty(256), 1
    nodes[0] = here = low
    while here < high and count < _MOST_NODES:
        outside = larger(larger(first - here, here - last) - _CORE * width, 0.0)
        cell, stop = widest + _GROWTH * outside, high
        for index, place in enumerate(places):
            cell = smaller(cell, (scales[index] + abs(here - place)) / _CELLS)
            if place > here + 0.5 * SAME_LEVEL * width:
                stop = smaller(stop, place)
        # A sliver of a cell before the stop joins the cell before it.
        here = here + cell if here + 1.001 * cell < stop else stop
        if count == nodes.size:
            nodes = _with_room(nodes)
        nodes[count] = here
        count += 1
    return nodes[:count]


@helper
def _with_room(nodes: Out) -> Out:
    longer = np.empty(2 * nodes.size)
    for i in range(nodes.size):
        longer[i] = nodes[i]
    return longer


@helper
def halved(nodes: Out) -> Out:
    finer = np.empty(2 * nodes.size - 1)
    for i in range(nodes.size - 1):
        finer[2 * i], finer[2 * i + 1] = nodes[i], 0.5 * (nodes[i] + nodes[i + 1])
    finer[-1] = nodes[-1]
    return finer


@helper
def nearest(nodes: Out, place: float) -> int:
    low, high = 0, nodes.size - 1
    while low < high:
        middle = (low + high) // 2
        if 0.5 * (nodes[middle] + nodes[middle + 1]) < place:
            low = middle + 1
        else:
            high = middle
    return low


@helper
def coarsest_steps(option: ResetOption, start: float, end: float) -> int:
    """Steps for the period between two monitored times. Seen from now, a distant one is blurred.

    More are added for each deviation that the mean travels, and each factor e of discounting.
    """
    motion, length = option.motion, end - start
    travel = abs(motion.drift) / motion.width * length / math.sqrt(end)
    decay = (abs(motion.earned) + abs(motion.forgone)) * length
    return max(math.ceil(_PERIOD_STEPS * math.sqrt(length / end) + 2.0 * travel + decay), 2)
