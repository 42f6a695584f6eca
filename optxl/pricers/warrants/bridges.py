"""Quasi-random Brownian bridges over the reset days. The same call always gives the same ones.

A bridge is built by halving: first the middle day, then the quarters, and so on. The first
decisions shape it most, and they get Sobol's points; the finest detail is pseudo-random.
"""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optxl.numerics.jit import In, In2, Ints, Out2, kernel
from optxl.numerics.random import gaussian, moro, sobol
from optxl.numerics.random.directions import SOBOL
from optxl.numerics.single import Singles2

PATHS = 256  # in a block, which stay in the processor's cache
MOST_BLOCKS = (1 << len(SOBOL[0])) // PATHS
LEANING = 12  # how many of the first deviates can be given a mean other than 0
_SHIFTS_KEY = 1999


class Bridges(NamedTuple):
    """The walk, in units of its deviation on the last day, is walk[day] + z day / days."""

    walk: In2  # by day from 0, and path; it is 0 on the first and the last day
    z: In2  # rows of values of z for each path, one in each of as many equally likely strata
    deviates: Singles2  # that built the walk, the most important first
    weights: In2 | float  # by stratum and path, which undo any lean


@functools.cache
def _shift(copy: int) -> NDArray[np.uint32]:
    return np.random.SeedSequence((_SHIFTS_KEY, copy)).generate_state(len(SOBOL)).astype(np.uint32)


def block(days: int, copy: int, number: int, strata: int, lean: In | None = None) -> Bridges:
    """Block `number` of one randomly shifted copy of the point set.

    `lean` holds the means of z and of the first deviates, to draw more of the paths that matter.
    """
    start, count = number * PATHS, days - 1 + bool(strata)
    offset = _shift(copy) ^ sobol.point(start)
    deviates = np.empty((count, PATHS), np.float32)
    fractions = sobol.first_points(len(SOBOL), PATHS)[:count] ^ offset[:count, None]
    moro.deviates(fractions.ravel(), deviates[: len(fractions)].ravel())
    gaussian.fill(_SHIFTS_KEY + copy * 2**40, 0, start, deviates[len(fractions) :])
    z = np.empty((strata, PATHS), np.float32)
    if strata:
        lowest = np.arange(strata, dtype=np.uint32)[:, None] * np.uint32((2**32 - 1) // strata)
        moro.deviates((lowest + fractions[0] // strata).ravel(), z.ravel())
    walk, deviates = np.empty((days + 1, PATHS)), deviates[bool(strata) :]
    weights: In2 | float = 1.0
    if lean is not None:
        ends, leaning = z if strata else 0.0, deviates[: len(lean) - 1]
        weights = np.exp(-lean[0] * ends - lean[1:] @ leaning - lean @ lean / 2)
        z += lean[0]
        leaning += lean[1:, None]
    _halve(*_spans(days), deviates, walk)
    return Bridges(walk, z.astype(float), deviates, weights)


@functools.lru_cache(maxsize=8)
def _spans(days: int) -> tuple[Ints, Ints]:
    """The first and last day of each span to halve, in order of importance.

    That is its length against its distance from today, because z does little to the early days.
    """
    spans = [(0, days)]
    for first, last in spans:
        halves = (first, (first + last) // 2), ((first + last) // 2, last)
        spans += [half for half in halves if last - first > 1]
    spans = [(first, last) for first, last in spans if last - first > 1]
    spans.sort(key=lambda span: (span[0] - span[1]) / span[1] ** 0.75)
    firsts, lasts = np.array(spans, np.int64).reshape(-1, 2).T.copy()
    return firsts, lasts


@kernel
def _halve(firsts: Ints, lasts: Ints, deviates: Singles2, walk: Out2) -> None:
    days = len(walk) - 1
    walk[0].fill(0.0)
    walk[days].fill(0.0)
    for turn in range(firsts.size):
        first, last = firsts[turn], lasts[turn]
        middle = (first + last) // 2
        share = (middle - first) / (last - first)
        deviation = np.sqrt(share * (last - middle) / days)
        before, after, found, noise = walk[first], walk[last], walk[middle], deviates[turn]
        for i in range(found.size):
            found[i] = before[i] + share * (after[i] - before[i]) + deviation * noise[i]
