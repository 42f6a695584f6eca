import math

import mpmath as mp
import numba
import numpy as np
import pytest

from optxl.numerics.normal_table import apply_cdf

RANDOM = np.random.default_rng(1)


@numba.njit
def N(x):
    found = x.copy()
    apply_cdf(found)
    return found


@pytest.mark.parametrize(("lowest", "share"), [(-2, 1e-15), (-10, 2e-13), (-36.99, 1e-11)])
def test_against_mpmath_also_half_way_between_nodes(lowest, share):
    x = RANDOM.uniform(lowest, 9, 400)
    x = np.concatenate([x, (np.ceil(x * 256) + 0.499) / 256, [lowest]])
    with mp.workdps(40):
        exact = np.array([float(mp.ncdf(each)) for each in x])
    assert np.abs(N(x) - exact).max() <= 3e-16
    assert N(x) == pytest.approx(exact, rel=share, abs=0)


def test_the_edges():
    x = np.array([-math.inf, -1e300, -37.0, 0.0, 8.5, 1e300, math.inf])
    assert N(x).tolist() == [0, 0, 0, 0.5, 1, 1, 1]


def test_any_nan_stays_nan():
    """The low bits of a number choose its row of the table, and a NaN may have any."""
    x = (RANDOM.integers(0, 2**51, 100) | 0x7FF8 << 48).view(np.float64)
    assert np.isnan(N(np.concatenate([x, -x]))).all()
