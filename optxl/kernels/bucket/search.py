"""Find each path's bucket. Factors arrive as integer keys that sort as the factors do."""

from typing import Annotated

import numpy as np
from numba import types
from numpy.typing import NDArray

from optxl.kernels.intrinsics import select
from optxl.kernels.jit import array, inline, kernel

Keys = Annotated[NDArray[np.int32], array(types.int32, 2, writable=True)]
Cuts = Annotated[NDArray[np.int64], array(types.int64, 2, writable=True)]
InnerCuts = Annotated[NDArray[np.int32], array(types.int32, 3, writable=True)]
Buckets = Annotated[NDArray[np.uint16], array(types.uint16, 2, writable=True)]


@inline
def _grid(cuts: NDArray[np.int64], cells: int) -> tuple[int, int]:
    """The lowest key and the shift that spread a date's cuts over the cells of its guide."""
    lowest, highest = cuts[0] >> 32, cuts[max(cuts.size - 2, 0)] >> 32
    shift = 0
    while (highest - lowest) >> shift >= cells:
        shift += 1
    return lowest, shift


@inline
def _bisect(cuts: NDArray[np.int64], low: int, count: int, key: int) -> int:
    """The first of `count` cuts from `low` that is at least `key`, or the last of them."""
    while count > 1:
        half = count >> 1
        low += select(key > cuts[np.uint64(low + half - 1)], half, 0)
        count -= half
    return low


@kernel
def build_guides(cuts: Cuts, guides: Buckets) -> None:
    """For each cell of an even grid of keys, the lowest bucket that reaches into it."""
    for date in range(cuts.shape[0]):
        lowest, shift = _grid(cuts[date], guides.shape[1])
        bucket = 0
        for cell in range(guides.shape[1]):
            edge = lowest + (cell << shift)
            while cell and bucket < cuts.shape[1] - 1 and (cuts[date, bucket] >> 32) + 1 < edge:
                bucket += 1
            guides[date, cell] = bucket


@kernel
def locate(
    first: Keys, second: Keys, cuts: Cuts, guides: Buckets, start: int, out: Buckets
) -> None:
    """Buckets are intervals (low, high] of the pair of keys. The last cut is above every pair."""
    last_cell, count = guides.shape[1] - 1, cuts.shape[1]
    for date in range(first.shape[0]):
        edges, guide, found = cuts[date], guides[date], out[date, start:]
        major, minor = first[date], second[date]
        lowest, shift = _grid(edges, guide.size)
        for i in range(major.size):
            found[i] = min(max((np.int64(major[i]) - lowest) >> shift, 0), last_cell)
        for i in range(major.size):
            key = (np.int64(major[i]) << 32) + minor[i]
            bucket = np.int64(guide[found[i]])
            bucket += key > edges[bucket]
            if key > edges[bucket]:
                bucket = _bisect(edges, bucket, count - bucket, key)
            found[i] = bucket


@kernel
def subdivide(second: Keys, cuts: InnerCuts, start: int, out: Buckets) -> None:
    """Split each bucket that `locate` found by the second key."""
    count = cuts.shape[2]
    for date in range(second.shape[0]):
        edges, minor, found = cuts[date].reshape(-1), second[date], out[date, start:]
        for i in range(minor.size):
            found[i] = _bisect(edges, np.int64(found[i]) * count, count, minor[i])
