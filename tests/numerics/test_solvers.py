"""The tridiagonal solvers, against dense linear algebra."""

import itertools

import numba
import numpy as np
import pytest

from optxl.numerics.solvers import obstacle, tridiagonal

SIZE = 9


@numba.njit
def solve_above(*arguments):
    obstacle.solve_above(*arguments)


@numba.njit
def eliminated(rates, decay, dt, first, last, factors, values):
    tridiagonal.factorise(rates, decay, dt, first, last, factors)
    tridiagonal.eliminate(factors, first, last, values)


def system(diagonal, down, up):
    """The matrix, with the values at the two ends given."""
    matrix = np.diag(diagonal + down + up) - np.diag(down[1:], -1) - np.diag(up[:-1], 1)
    matrix[[0, -1]] = np.eye(SIZE)[[0, -1]]
    return matrix


@pytest.mark.parametrize(("first", "last"), [(0, SIZE - 1), (SIZE - 1, 0)])
def test_elimination_from_either_end(first, last):
    down, up, values = np.random.default_rng(first).uniform(1, 9, (3, SIZE))
    expected = np.linalg.solve(system(1 + 0.3 * 0.2, 0.3 * down, 0.3 * up), values)
    rates, factors = np.empty(SIZE, tridiagonal.JUMP_RATES), np.zeros(SIZE, tridiagonal.ELIMINATION)
    rates["down"], rates["up"] = down, up
    eliminated(rates, 0.2, 0.3, first, last, factors, values)
    following = np.roll(expected, -1 if last else 1)
    assert values + factors["ahead"] * following == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize(
    ("start", "stop"), [*itertools.combinations_with_replacement(range(1, SIZE), 2)]
)
def test_a_floor_that_binds_on_any_one_interval(start, stop):
    """The solution comes first, and the floor and the right-hand side are made to suit it."""
    down, up, solution, slack = np.random.default_rng([start, stop]).uniform(1, 9, (4, SIZE))
    binds = np.isin(np.arange(SIZE), range(start, stop))
    floor = solution - slack * ~binds
    v = system(0.7, down, up) @ solution - slack * binds
    down, up, floor, v = (np.pad(each, 2, constant_values=-1) for each in (down, up, floor, v))
    solve_above(0.7, down, up, floor, v, 2, SIZE + 1, np.empty((4, v.size)))
    assert v == pytest.approx(np.pad(solution, 2, constant_values=-1), rel=1e-13)
