"""The integral of e^(iku) f(u) over a panel, however fast the first factor turns.

f is known at the panel's Gauss points, and so as a series of Legendre polynomials P_n. While k
turns little, the Gauss rule serves. Beyond that, each term is integrated exactly:

    Integral over (-1, 1) of e^(ixt) P_n(t) dt = 2 i^n j_n(x)

with j_n a spherical Bessel function. So the panels depend on f alone, and serve every k.

Either way the integral is a sum of terms: a complex coefficient that depends on f alone, times a
real wave that depends on x alone. The Gauss points come in pairs, t and -t, which give

    w (f(t) + f(-t)) cos(xt) + i w (f(t) - f(-t)) sin(xt).
"""

import math
from typing import Annotated

import numpy as np
from numba import types
from numpy.polynomial import legendre
from numpy.typing import NDArray

from optxl.numerics.fourier.complexes import choose, scaled, turn
from optxl.numerics.intrinsics import select
from optxl.numerics.jit import Out, Out2, array, helper, inline
from optxl.numerics.quadrature import gauss_legendre

POINTS = 16
NODES, _WEIGHTS = 2 * gauss_legendre(POINTS) - [[1], [0]]
# Row j is what the value at node j adds to each coefficient.
_TO_SERIES = np.ascontiguousarray(
    legendre.legvander(NODES, POINTS - 1) * _WEIGHTS[:, None] * (np.arange(POINTS) + 0.5)
)
# Below this the rising recurrence for j_n loses digits, and the Gauss rule is still exact.
_FAST_TURN = 4.0

# A function on one panel has a real and an imaginary row. Each holds its values at the NODES, and
# then its coefficients: those of the cosines, of the sines and of the Bessel functions.
REAL, IMAGINARY = 0, 1
_PAIRS, WAVES, COLUMNS = POINTS // 2, 2 * POINTS, 3 * POINTS
_COSINES, _SINES, _BESSELS = 0, _PAIRS, POINTS
Panel = Annotated[NDArray[np.float64], array(types.float64, 2, writable=True)]
Panels = Annotated[NDArray[np.float64], array(types.float64, 3, writable=True)]


@helper
def expand(f: Panel) -> float:
    """Fill in the coefficients. Returns the size of the series' end, which bounds the error."""
    for part in (REAL, IMAGINARY):
        values, series = f[part], f[part, POINTS + _BESSELS :]
        for n in range(POINTS):
            series[n] = 0.0
        for j in range(POINTS):
            value = values[j]
            for n in range(POINTS):
                series[n] += value * _TO_SERIES[j, n]
    error = 0.0
    for at in (COLUMNS - 2, COLUMNS - 1):
        error += math.sqrt(f[REAL, at] ** 2 + f[IMAGINARY, at] ** 2)
    power = complex(2.0, 0.0)  # 2 i^n
    for n in range(POINTS):
        _put(f, _BESSELS + n, power * _get(f, POINTS + _BESSELS + n))
        power = _times_i(power)
    for j in range(_PAIRS):
        here, opposite = _get(f, j), _get(f, POINTS - 1 - j)
        _put(f, _COSINES + j, scaled(here + opposite, _WEIGHTS[j]))
        _put(f, _SINES + j, _times_i(scaled(here - opposite, _WEIGHTS[j])))
    return error


@inline
def _get(f: Panel, column: int) -> complex:
    return complex(f[REAL, column], f[IMAGINARY, column])


@inline
def _put(f: Panel, wave: int, coefficient: complex) -> None:
    f[REAL, POINTS + wave], f[IMAGINARY, POINTS + wave] = coefficient.real, coefficient.imag


@inline
def _times_i(z: complex) -> complex:
    return complex(-z.imag, z.real)


@inline
def fill_waves(x: Out, waves: Out2) -> tuple[int, int]:
    """A column of waves for each x, with 0 for those of the other rule. This uses up `x`.

    Returns the first and the end of the rows that any x needs. No others are filled.
    """
    fast = 0
    for s in range(x.size):
        fast += abs(x[s]) > _FAST_TURN
    for j in range(_PAIRS if fast < x.size else 0):
        node = NODES[j]
        for s in range(x.size):
            factor = choose(abs(x[s]) > _FAST_TURN, 0j, turn(x[s] * node))
            waves[_COSINES + j, s], waves[_SINES + j, s] = factor.real, factor.imag
    if not fast:
        return _COSINES, _BESSELS
    for s in range(x.size):
        end, reciprocal = turn(x[s]), select(abs(x[s]) > _FAST_TURN, 1.0 / x[s], 0.0)
        j0 = end.imag * reciprocal
        waves[_BESSELS, s], waves[_BESSELS + 1, s] = j0, (j0 - end.real) * reciprocal
        x[s] = reciprocal
    for n in range(1, POINTS - 1):
        at = _BESSELS + n
        for s in range(x.size):
            waves[at + 1, s] = (2 * n + 1) * x[s] * waves[at, s] - waves[at - 1, s]
    return _COSINES if fast < x.size else _BESSELS, WAVES


@inline
def integrate(f: Panel, waves: Out2, rows: tuple[int, int], count: int, out: Out2) -> None:
    """The integral of e^(ixt) f(t) over (-1, 1) for `count` columns of waves, in two rows."""
    for s in range(count):
        out[REAL, s] = out[IMAGINARY, s] = 0.0
    for at in range(rows[0], rows[1], 2):
        first, second = _get(f, POINTS + at), _get(f, POINTS + at + 1)
        for s in range(count):
            both = scaled(first, waves[at, s]) + scaled(second, waves[at + 1, s])
            out[REAL, s] += both.real
            out[IMAGINARY, s] += both.imag
