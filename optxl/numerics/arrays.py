"""Types of array, and N and M of whole arrays, for formulas whose time goes into those two."""

import numpy as np
from numpy.typing import NDArray

from optxl.numerics import bivariate, normal
from optxl.numerics.jit import In, helper

Values = NDArray[np.float64]
Mask = NDArray[np.bool_]

# Memory that was never written is all one page to the processor, so it stays in the cache.
_ZEROS = np.zeros(65_536)
_ZEROS.flags.writeable = False

# M_into(a, b, rho, out) is a vectorised loop for compiled code to call.
M_into = helper(bivariate.probabilities.function)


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
