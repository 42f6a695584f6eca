"""American barrier options by finite differences.

Calls and puts are one put, as in common/exercise.py: with x = ln(paid / received), exercise gives
1 - e^x times what is received. The value v is never less than that, and where it is more,

    dv/dt = sig^2 v'' / 2 + (earned - forgone - sig^2 / 2) v' - earned v

with t the time to run. The holder of a knock-out exercises just before a hit, if that beats the
rebate. A knock-in cannot be exercised, and on a hit takes the value of the plain option, which is
solved beside it. Steps are second-order backward differences, short just before each date.

The barrier has a node of its own, unless the drift swamps the volatility. Then the nodes slide with
the forward, and it cuts their cells.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np
from numba import types

from optxl.numerics.elementary import larger, smaller
from optxl.numerics.jit import In, Out, Out2, helper, kernel
from optxl.numerics.panels import Walk, spread_on_arrival
from optxl.numerics.solvers.obstacle import solve_above

_MOST_NODES = 20_000  # of the coarser mesh, on one side of the barrier
DEVIATIONS_AT_A_DATE = 9.0  # of one gap: the length over which v can change
EXERCISED = -1.0


class GridPut(NamedTuple):
    """Levels are values of x. `facing` is 1 if the barrier is hit from above in x."""

    spot: float
    barrier: float
    facing: float
    T: float
    sig: float
    earned: float
    forgone: float
    rebate: float  # over the strike
    rebate_power: float  # 1 for a call, whose cash is worth e^x in its units; 0 for a put
    knock_in: bool
    dates: int  # 0 if the barrier is watched all the time


_FIELDS = [types.float64] * 9 + [types.boolean, types.int64]
PutTerms = Annotated[GridPut, types.NamedTuple(_FIELDS, GridPut)]


class AtSpot(NamedTuple):
    """v and its first two derivatives at the spot, or EXERCISED if exercise is best now."""

    value: float
    slope: float
    bend: float


@kernel
def half_mesh(
    start: float,
    end: float,
    barrier: float,
    T: float,
    gap: float,
    drift: float,
    sig: float,
    density: float,
) -> Out:
    """Nodes from start to end or just past it, `density` to each length over which v can change.

    That length is at most the width. Beside the strike and the barrier it is less if the drift is
    strong, the variance is large, or the dates are close.
    """
    walk, width = Walk(drift, sig), sig * math.sqrt(T)
    layer = smaller(smaller(width, 1.0), 2.0 * sig * sig / abs(drift))
    layer = smaller(layer, DEVIATIONS_AT_A_DATE * sig * math.sqrt(gap))
    nodes, count, way = np.empty(_MOST_NODES + 1), 0, 1.0 if end > start else -1.0
    nodes[0] = x = start
    while count < _MOST_NODES and way * (end - x) > 0.0:
        spread = smaller(spread_on_arrival(walk, x), spread_on_arrival(walk, x - barrier))
        x += way * smaller(layer + 2.0 * spread, width) / density
        count += 1
        nodes[count] = x
    return nodes[: count + 1].copy()


@helper
def _rebate(put: GridPut, x: float) -> float:
    return put.rebate * math.exp(smaller(put.rebate_power * x, 500.0)) if put.rebate else 0.0


@helper
def _cash_or_exercise(put: GridPut, cash: float, x: float, cell: float) -> float:
    """The better of the two. Its mean over the cell where they cross keeps the error regular."""
    asset = math.exp(smaller(x, 500.0))
    swing = cell * (asset + put.rebate_power * cash)  # of their difference, across the cell
    overlap = 0.5 * swing - abs(1.0 - asset - cash)
    return larger(1.0 - asset, cash) + (overlap * overlap / (2.0 * swing) if overlap > 0.0 else 0.0)


@helper
def _step(
    v: Out,
    before: Out,
    floor: Out,
    first: int,
    last: int,
    ratio: float,
    dt: float,
    rate: float,
    down: Out,
    up: Out,
    work: Out2,
) -> None:
    """One step of dt, `ratio` times as long as the one that led from `before` to v."""
    now, then = (1.0 + ratio) / dt, ratio * ratio / (1.0 + ratio) / dt
    for j in range(first + 1, last):
        v[j], before[j] = now * v[j] - then * before[j], v[j]
    solve_above(now - then + rate, down, up, floor, v, first, last, work)


@helper
def _read(x: In, v: Out, floor: Out, first: int, last: int, spot: float) -> AtSpot:
    """From a cubic through four nodes, all on the holding side of any exercise boundary."""
    cell = first
    while cell < last - 1 and x[cell + 1] <= spot:
        cell += 1
    start, holding = min(max(cell - 1, first), last - 3), 0.0
    for j in range(start, start + 3):
        here, above = 0.0 < floor[j] >= v[j] and j > first, 0.0 < floor[j + 1] >= v[j + 1]
        if here != above and j > first and j + 1 < last:
            start, holding = (min(j, last - 3), 1.0) if here else (max(j - 2, first), -1.0)
            break
    if not holding and 0.0 < floor[start + 1] >= v[start + 1]:
        return AtSpot(EXERCISED, 0.0, 0.0)
    value = slope = bend = 0.0
    for j in range(start, start + 4):  # Lagrange's form
        term, term_slope, term_bend = v[j], 0.0, 0.0
        for k in range(start, start + 4):
            if k != j:
                offset, apart = spot - x[k], x[j] - x[k]
                term_bend = (term_bend * offset + 2.0 * term_slope) / apart
                term_slope, term = (term_slope * offset + term) / apart, term * offset / apart
        value, slope, bend = value + term, slope + term_slope, bend + term_bend
    # v meets the payoff at a tangent, and their slopes place that more exactly than their values.
    beside = abs(spot - x[start if holding > 0.0 else start + 3]) < x[cell + 1] - x[cell]
    behind = spot < x[start] if holding > 0.0 else spot > x[start + 3]
    if holding and (beside or behind) and holding * (slope + math.exp(spot)) <= 0.0:
        return AtSpot(EXERCISED, 0.0, 0.0)
    return AtSpot(value, slope, bend)


@helper
def _set_rates(x: In, sig: float, carry: float, down: Out, up: Out) -> None:
    """Of moving to each neighbour, so as to give the true variance and the true forward."""
    for j in range(1, x.size - 1):
        a, b = x[j + 1] - x[j], x[j] - x[j - 1]
        rise, fall = math.expm1(a) / (a * a), math.expm1(-b) / (b * b)
        upward = (carry - sig * sig * fall) / (rise - fall)
        up[j], down[j] = upward / (a * a), (sig * sig - upward) / (b * b)


@helper
def _knock_out_by_images(put: GridPut, x: In, cell: Out, slide: float, held: Out) -> None:
    """For a barrier that is watched all the time, and that the drift reaches only near expiry.

    Paths may cross it, if the values at expiry beyond it are such that v on it is always what a hit
    pays. At a distance d they are that payment times e^(growth d), which keeps pace with interest,
    plus e^(-d / layer) times the jump, which is the mirror image of the live side.
    """
    variance, speed = put.sig**2, abs(put.earned - put.forgone - 0.5 * put.sig**2)
    root = math.sqrt(larger(speed**2 + 2.0 * put.earned * variance, 0.0))
    growth, layer = 2.0 * put.earned / (speed + root), 0.5 * variance / speed
    at_hit = _cash_or_exercise(put, _rebate(put, put.barrier), put.barrier, 0.0)
    inside = _cash_or_exercise(put, 0.0, put.barrier + put.facing * layer, 0.0)
    jump = at_hit * math.exp(-growth * layer) - inside
    for j in range(x.size):  # each node takes the mean over its cell
        d = put.facing * (put.barrier - x[j] - slide * put.T)
        low, high = larger(d - 0.5 * cell[j], 0.0), larger(d + 0.5 * cell[j], 0.0)
        held[j] += (high - low) / cell[j] * (at_hit * math.exp(growth * d) - held[j])
        held[j] += jump * (math.exp(-low / layer) - math.exp(-high / layer)) * layer / cell[j]


@kernel
def solve(x: In, put: PutTerms, slide: float, steps: int) -> AtSpot:
    """The nodes are at x today, and move at the speed `slide`. Each gap has `steps` steps."""
    count, gap, on_dates = x.size, put.T / max(put.dates, 1), put.dates > 0
    rows = np.zeros((14, count))
    down, up, floor, no_floor, cell, hit = rows[0], rows[1], rows[2], rows[3], rows[4], rows[5]
    held, held_before, waiting, waiting_before = rows[6], rows[7], rows[8], rows[9]
    _set_rates(x, put.sig, put.earned - put.forgone - slide, down, up)
    first, last = 0, count - 1  # the nodes between which a knock-in waits
    for j in range(count):
        cell[j], at = 0.5 * (x[min(j + 1, count - 1)] - x[max(j - 1, 0)]), x[j] + slide * put.T
        held[j], waiting[j] = _cash_or_exercise(put, 0.0, at, cell[j]), _rebate(put, at)
        if x[j] == put.barrier and not on_dates:
            first, last = (j, last) if put.facing > 0.0 else (first, j)
    if sweeps := slide != 0.0 and not on_dates:
        _knock_out_by_images(put, x, cell, slide, held)

    for date in range(max(put.dates, 1), 0, -1):
        for j in range(0 if sweeps else count):  # `hit` is the share of a cell beyond the barrier
            at = x[j] + slide * date * gap
            hit[j] = smaller(larger(0.5 + put.facing * (put.barrier - at) / cell[j], 0.0), 1.0)
            hit[j] = hit[j] if on_dates else 1.0 * (hit[j] >= 0.5)
            if put.knock_in:
                waiting[j] += hit[j] * (held[j] - waiting[j])
            elif hit[j]:
                ending = _cash_or_exercise(put, _rebate(put, at), at, cell[j] * on_dates)
                held[j] += hit[j] * (ending - held[j])
        for step in range(steps):  # step j ends (j / steps)^2 of the way through the gap
            dt = gap * (2 * step + 1) / steps**2
            ratio = (2 * step + 1) / (2 * step - 1) if step else 0.0
            for j in range(count if slide or step == 0 else 0):
                at = x[j] + slide * gap * (date - ((step + 1) / steps) ** 2)
                is_lost = sweeps and put.facing * (at - put.barrier) < 0.0
                floor[j] = -math.inf if is_lost else -math.expm1(smaller(at, 0.0))
            scheme = ratio, dt, put.earned, down, up, rows[10:]
            _step(held, held_before, floor, np.int64(0), count - 1, *scheme)
            if put.knock_in:
                for j in (first, last):
                    waiting[j] += hit[j] * (held[j] - waiting[j])
                _step(waiting, waiting_before, no_floor, first, last, *scheme)
    v, least = (waiting, no_floor) if put.knock_in else (held, floor)
    return _read(x, v, least, first, last, put.spot)
