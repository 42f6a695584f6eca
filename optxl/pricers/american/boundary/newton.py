"""The scheme that solves `equation.py`: collocation, and Newton's method on ln(left / right).

Andersen, Lake and Offengenden iterate to a fixed point. Newton's method mostly takes two or three
steps, and also converges where the drift dwarfs the volatility.

Tables have a column for each point of the rule, so that loops over the points vectorise.
"""

import math
from typing import NamedTuple

import numpy as np

from optxl.numerics.elementary import TINY, larger, log_ratio, smaller
from optxl.numerics.jit import In2, Out, Out2, helper, inline
from optxl.numerics.solvers.elimination import eliminate
from optxl.pricers.american.boundary.equation import (
    Coefficients,
    ScaledPut,
    Sides,
    european_coefficients,
    integrand_coefficients,
    perpetual_power,
    sides,
)
from optxl.pricers.american.boundary.guess import guessed_depth, perpetual_depth
from optxl.pricers.american.boundary.schemes import basis, interpolate, node_count, point_of

_MOST_CORRECTIONS = 40
# The complement is tried first where e^(-yt) passes e^2, unless the perpetual boundary, p / (1 + p)
# of the strike, is so low that its own sides would cancel. If one form fails, the other is tried.
_LARGE_GROWTH, _LEAST_POWER = 2.0, 1e-3


class NewtonWork(NamedTuple):
    coefficients: Out2
    sides: Out2
    own: Out  # at each point, the depth of its node
    past: Out  # and the depth with tau - t to run
    system: Out2  # row i: the gradient of ln(left / right) at node i, and then its value


@helper
def work_for(rule: In2) -> NewtonWork:
    nodes, points = node_count(rule), rule.shape[1]
    table = np.empty((11, points))
    return NewtonWork(table[:4], table[4:9], table[9], table[10], np.empty((nodes, nodes + 1)))


@inline
def _coefficients_at(table: Out2, p: int) -> Coefficients:
    return Coefficients(table[0, p], table[1, p], table[2, p], table[3, p])


@inline
def _sides_at(table: Out2, p: int) -> Sides:
    return Sides(table[0, p], table[1, p], table[2, p], table[3, p], table[4, p])


@helper
def _prepare(put: ScaledPut, rule: In2, complement: bool, table: Out2) -> None:
    each = rule.shape[1] // node_count(rule)
    for p in range(rule.shape[1]):
        found = integrand_coefficients(put, point_of(rule, p), complement)
        table[0, p], table[1, p], table[2, p], table[3, p] = found
    for p in range(each - 1, rule.shape[1], each):
        found = european_coefficients(put, point_of(rule, p), complement)
        table[0, p], table[1, p], table[2, p], table[3, p] = found


@inline
def _evaluate(
    put: ScaledPut, rule: In2, complement: bool, fixed: Out2, own: Out, past: Out, table: Out2
) -> None:
    for p in range(rule.shape[1]):
        found = sides(
            put, point_of(rule, p), _coefficients_at(fixed, p), own[p], past[p], complement
        )
        table[0, p], table[1, p], table[2, p], table[3, p], table[4, p] = found


@inline
def _linearise(rule: In2, complement: bool, table: Out2, by_past: Out, system: Out2) -> None:
    """Fill the system from the table of sides. `by_past` is room to work in."""
    count = system.shape[0]
    each = np.uint64(rule.shape[1] // count)
    for i in range(count):
        first = np.uint64(i) * each
        left, right = 1.0 if complement else 0.0, 0.0
        for p in range(first, first + each):
            left += _sides_at(table, p).left
            right += _sides_at(table, p).right
        over_left, over_right, by_own = 1.0 / left, 1.0 / right, 0.0
        for p in range(first, first + each):
            term = _sides_at(table, p)
            slope = term.left_slope * over_left - term.right_slope * over_right
            by_own += slope
            by_past[p] = -slope - term.through_interest * over_right
        for j in range(0, count, 4):  # four sums at once do not wait on one another
            a = b = c = d = 0.0
            for p in range(first, first + each):
                a += by_past[p] * basis(rule, j, p)
                b += by_past[p] * basis(rule, j + 1, p)
                c += by_past[p] * basis(rule, j + 2, p)
                d += by_past[p] * basis(rule, j + 3, p)
            system[i, j], system[i, j + 1], system[i, j + 2], system[i, j + 3] = a, b, c, d
        system[i, i] += by_own
        system[i, count] = log_ratio(left, right) if smaller(left, right) > TINY else math.nan


@helper
def _step(put: ScaledPut, rule: In2, complement: bool, work: NewtonWork, depth: Out) -> float:
    """One step, which may at most halve or double a depth. Returns its length, squared."""
    fixed, table, own, past, system = work
    count = depth.size
    each = rule.shape[1] // count
    for i in range(count):
        for p in range(np.uint64(i * each), np.uint64((i + 1) * each)):
            own[p] = depth[i]
    interpolate(rule, depth, past)
    _evaluate(put, rule, complement, fixed, own, past, table)
    _linearise(rule, complement, table, past, system)
    eliminate(system)  # a node hardly depends on later ones, so the matrix is nearly triangular
    length = 0.0
    for i in range(count):
        step = system[i, count]
        length += step * step
        depth[i] = larger(smaller(depth[i] - step, 0.5 * depth[i]), 2.0 * depth[i])
    return length


@helper
def solve(
    put: ScaledPut, rule: In2, tolerance: float, work: NewtonWork, depth: Out
) -> tuple[bool, bool]:
    """Set the depth at each node. Returns whether it converged, and whether in the complement."""
    count, deepest = depth.size, perpetual_depth(put)
    each = rule.shape[1] // count
    likely = -put.y > _LARGE_GROWTH and perpetual_power(put)[0] > _LEAST_POWER
    for complement in (likely, not likely):
        _prepare(put, rule, complement, work.coefficients)
        for i in range(count):
            depth[i] = guessed_depth(put, point_of(rule, (i + 1) * each - 1).root, deepest)
        for _ in range(_MOST_CORRECTIONS):
            length = _step(put, rule, complement, work, depth)
            if length < (tolerance * smaller(put.width, -depth[count - 1])) ** 2:
                return True, complement
            if not length < math.inf:
                break
    return False, False


@helper
def refined(put: ScaledPut, rule: In2, complement: bool, work: NewtonWork, depth: Out) -> Out:
    """The depths after one step from those of a put that is nearly the same."""
    moved = depth.copy()
    _prepare(put, rule, complement, work.coefficients)
    _step(put, rule, complement, work, moved)
    return moved
