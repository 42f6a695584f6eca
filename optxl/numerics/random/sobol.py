"""Sobol's points, as fractions of 2^32.

Point i is the exclusive or of the directions at the 1 bits of i.
"""

import functools

import numpy as np
from numpy.typing import NDArray

from optxl.numerics.random.directions import SOBOL

_DIRECTIONS = np.array(SOBOL, np.uint32) << np.arange(31, 31 - len(SOBOL[0]), -1, dtype=np.uint32)


def point(number: int) -> NDArray[np.uint32]:
    """In every dimension."""
    bits = [bit for bit in range(number.bit_length()) if number >> bit & 1]
    return np.bitwise_xor.reduce(_DIRECTIONS[:, bits], axis=1)


@functools.lru_cache(maxsize=8)
def first_points(dimensions: int, count: int) -> NDArray[np.uint32]:
    """By dimension and point. `count` is a power of two."""
    points = np.zeros((dimensions, 1), np.uint32)
    for bit in range(count.bit_length() - 1):
        points = np.hstack([points, points ^ _DIRECTIONS[:dimensions, bit, None]])
    return points
