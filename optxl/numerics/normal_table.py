"""N(x) from a table of N and n, for twice the speed of normal.py where no density is needed.

From the nearest node x0, with h = x - x0,

    N(x) = N(x0) + n(x0) integral from 0 to h of e^(-x0 t - t^2 / 2) dt

The integral is h (1 - e^-w) / w, where w = x0 h + h^2 (1/3 - x0 h / 36) to within its h^5 terms.
The error is at most 3e-16, and as a share of N it grows to 2e-13 at x = -10 and 1e-11 at the end of
the table. Below that, N is under 1e-299 and is given as 0.
"""

import math

import numpy as np

from optxl.numerics.arrays import Values
from optxl.numerics.elementary import larger, smaller
from optxl.numerics.intrinsics import bits_of, polynomial, select
from optxl.numerics.jit import Out, interleaved
from optxl.numerics.normal import PDF_AT_ZERO

_LOWEST, _HIGHEST, _STEP = -37.0, 8.5, 2.0**-8
# Adding this rounds to a node, and leaves the node's number in the low bits of the sum.
_ROUNDER = 1.5 * 2.0**52 * _STEP - _LOWEST
_MEAN_DECAY = (1.0, -1 / 2, 1 / 6, -1 / 24, 1 / 120, -1 / 720)  # (1 - e^-w) / w


def _table() -> Values:
    """N and n at each node in turn."""
    x = np.arange(_LOWEST, _HIGHEST + _STEP, _STEP)
    twice = np.fromiter(map(math.erfc, (-x / math.sqrt(2)).tolist()), float)
    rows = np.column_stack([twice / 2, PDF_AT_ZERO * np.exp(-x * x / 2)])
    rows[0] = 0.0
    return rows.ravel()


_TABLE = _table()


@interleaved
def apply_cdf(x: Out) -> None:
    """Replace each x by N(x)."""
    places = np.empty(x.size, np.uint64)
    for i in range(x.size):
        x[i] = smaller(larger(x[i], _LOWEST), _HIGHEST)
        node = bits_of(select(x[i] > _LOWEST, x[i], _LOWEST) + _ROUNDER)  # NaN takes the first
        places[i] = np.uint32(2 * node)
    for i in range(x.size):
        x0 = (x[i] + _ROUNDER) - _ROUNDER
        h = x[i] - x0
        w = x0 * h + h * h * (1 / 3 - x0 * h * (1 / 36))
        at_node, density = _TABLE[places[i]], _TABLE[places[i] + np.uint64(1)]
        x[i] = at_node + density * h * polynomial(w, _MEAN_DECAY)
