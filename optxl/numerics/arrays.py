"""Types of array, and N and M of whole arrays, for formulas whose time goes into those two."""

import numpy as np
from numpy.typing import NDArray

from optxl.numerics import bivariate, normal
from optxl.numerics.jit import In, Out, helper

Values = NDArray[np.float64]
Mask = NDArray[np.bool_]

# Memory that was never written is all one page to the processor, so it stays in the cache.
_ZEROS = np.zeros(65_536)
_ZEROS.flags.writeable = False

_by_series = helper(bivariate.by_series.function)
_by_integral = helper(bivariate.probabilities.function)


def repeat(value: float, count: int) -> Values:
    """`count` times the value, to be read and never written."""
    if value == 0 and count <= len(_ZEROS):
        return _ZEROS[:count]
    out = np.empty(count)
    out.fill(value)
    return out


def N(x: In) -> In:
    """The standard normal distribution."""
    out = np.empty(len(x))
    normal.probabilities(x, False, out)
    return out


def M(a: In, b: In, rho: In) -> In:
    """The standard bivariate normal distribution."""
    out = np.empty(len(a))
    if count := bivariate.by_series(a, b, rho, out):
        far, found = np.isnan(out).nonzero(), np.empty(count)
        bivariate.probabilities(a[far], b[far], rho[far], found)
        out[far] = found
    return out


@helper
def M_into(a: In, b: In, rho: In, out: Out) -> None:
    """`M`, for compiled code to call."""
    count = _by_series(a, b, rho, out)
    rows, far, found = np.empty(count, np.int64), np.empty((4, count)), 0
    for i in range(out.size if count else 0):
        if found < count and np.isnan(out[i]):
            rows[found], far[0, found], far[1, found], far[2, found] = i, a[i], b[i], rho[i]
            found += 1
    _by_integral(far[0], far[1], far[2], far[3])
    for at in range(found):
        out[rows[at]] = far[3, at]
