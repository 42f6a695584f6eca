"""Eight ways to draw independent Brownian walks, for any run of paths and any stretch of dates.

A sampler holds nothing that changes. What a run of paths needs in order to go on is its
`Position`, so a stretch can be drawn again from a position that was kept.
"""

import functools
import itertools
import math
from typing import Any, NamedTuple

import numpy as np

from optxl.numerics.random import brownian, gaussian, moro, ran2, sobol
from optxl.numerics.single import Singles2, Singles3

_NO_KNOTS = np.empty((0, 0), np.float32)
_FEWEST_COPIES = 24  # of a quasi-random point set; their scatter gives the standard error
_LARGEST_SET = 8192
_FEWEST_TO_MATCH = 32
_MOST_KNOTS, _MOST_DIMENSIONS = 8, 40
_MOST_KNOT_VALUES = 40_000_000  # over all paths, which hold them in memory


class Position(NamedTuple):
    walk: Singles2  # by asset and path
    knots: Singles2 = _NO_KNOTS  # where the walks are bound to be on certain dates
    generator: Any = None


class Random:
    """Independent pseudo-random paths."""

    seconds = 3.3e-9  # for one deviate
    block = 1  # a run of paths must start at a multiple of this

    def __init__(self, seed: tuple[int, ...], paths: int, steps: int, assets: int) -> None:
        self.assets = assets
        self.seed = seed
        self.key = int(np.random.SeedSequence(seed).generate_state(1, np.uint64)[0] >> 1)
        # The steps run one past expiry, so that every date has a next one.
        self.steps_left = np.full(steps + 1, np.inf)
        self.heading = np.zeros(steps + 1, np.int64)
        self.group = 1  # neighbouring paths that depend on each other

    @staticmethod
    def knot_count(paths: int, steps: int, assets: int) -> int:
        return 0

    def start(self, paths: range) -> Position:
        return Position(np.zeros((self.assets, len(paths)), np.float32))

    def walk(self, paths: range, dates: range, position: Position) -> tuple[Singles3, Position]:
        """The walks on `dates` and the next date, by date, asset and path; and where they end."""
        walk = np.empty((len(dates) + 1, self.assets, len(paths)), np.float32)
        walk[0] = position.walk
        generator = self._draw(paths, dates, position.generator, walk[1:].reshape(-1, len(paths)))
        steps_left, heading = self.steps_left[dates.start :], self.heading[dates.start :]
        brownian.integrate(steps_left, heading, position.knots, walk.reshape(len(walk), -1))
        return walk, Position(walk[-1].copy(), position.knots, generator)

    def _draw(self, paths: range, dates: range, generator: Any, out: Singles2) -> Any:
        gaussian.fill(self.key, dates.start * self.assets, paths.start, out)


class Antithetic(Random):
    """Each odd path mirrors the one before it."""

    def __init__(self, seed: tuple[int, ...], paths: int, steps: int, assets: int) -> None:
        super().__init__(seed, paths, steps, assets)
        self.group = 2

    def _draw(self, paths: range, dates: range, generator: Any, out: Singles2) -> Any:
        half = np.empty((len(out), (len(paths) + 1) // 2), np.float32)
        super()._draw(paths, dates, generator, half)
        out[:, 0::2] = half
        np.negative(half[:, : len(paths) // 2], out=out[:, 1::2])


class MomentMatched(Random):
    """On each date, each group of paths has its deviates set to a mean of 0 and a variance of 1.

    They are then not quite normal, and a price is off by up to 1 / (4 group) of itself. So paths
    that are too few for large groups are left as they are.
    """

    seconds = 7e-9

    def __init__(self, seed: tuple[int, ...], paths: int, steps: int, assets: int) -> None:
        super().__init__(seed, paths, steps, assets)
        size = _group_size(paths, _LARGEST_SET // assets)
        self.group = self.block = size if size >= _FEWEST_TO_MATCH else 1

    def _draw(self, paths: range, dates: range, generator: Any, out: Singles2) -> Any:
        groups = np.empty((len(out), math.ceil(len(paths) / self.group), self.group), np.float32)
        super()._draw(paths, dates, generator, groups.reshape(len(out), -1))
        if self.group > 1:
            groups -= groups.mean(axis=2, keepdims=True)
            groups /= np.sqrt(np.square(groups).mean(axis=2, keepdims=True))
        out[:] = groups.reshape(len(out), -1)[:, : len(paths)]


class Ran2(Random):
    """Ran2 with Moro's inverse normal, as Chung and Ho used. Each run of paths has a stream."""

    seconds = 1.6e-8

    def start(self, paths: range) -> Position:
        word = np.random.SeedSequence((*self.seed, paths.start)).generate_state(1)[0]
        generator = ran2.seeded(1 + int(word) % ran2.LARGEST_SEED)
        return super().start(paths)._replace(generator=generator)

    def _draw(self, paths: range, dates: range, generator: Any, out: Singles2) -> Any:
        generator, fractions = generator.copy(), np.empty(out.size, np.uint32)
        ran2.draw(generator, fractions)
        moro.deviates(fractions, out.ravel())
        return generator


class Sobol(Random):
    """Quasi-random points fix each walk on a few dates, and random bridges join those.

    Most of a payoff's variance lies in that outline. The paths are independently shifted copies
    of one point set, because the scatter within a set says nothing about its error.
    """

    digital = True

    def __init__(self, seed: tuple[int, ...], paths: int, steps: int, assets: int) -> None:
        super().__init__(seed, paths, steps, assets)
        count = self.knot_count(paths, steps, assets)
        dates = np.arange(1, count + 1) * steps // count
        self.heading[:steps] = np.searchsorted(dates, np.arange(steps), side="right")
        self.steps_left[:steps] = dates[self.heading[:steps]] - np.arange(steps)
        self.weights = _bridge(tuple(dates.tolist()))
        self.group = _group_size(paths, _LARGEST_SET)
        self.points = self.point_set(count * assets, self.group)
        shape = count * assets, math.ceil(paths / self.group)
        self.shifts = np.random.default_rng(seed).integers(2**32, size=shape, dtype=np.uint32)

    @staticmethod
    def knot_count(paths: int, steps: int, assets: int) -> int:
        affordable = max(_MOST_KNOT_VALUES // (paths * assets), 1)
        return min(steps, _MOST_KNOTS, _MOST_DIMENSIONS // assets, affordable)

    @staticmethod
    def point_set(dimensions: int, count: int) -> brownian.Points:
        return sobol.first_points(dimensions, count)

    def start(self, paths: range) -> Position:
        fractions = np.empty((len(self.points), len(paths)), np.uint32)
        brownian.shift_points(self.points, self.shifts, self.digital, paths.start, fractions)
        deviates = np.empty((1, len(self.weights), self.assets * len(paths)), np.float32)
        moro.deviates(fractions.ravel(), deviates.ravel())
        knots = np.empty_like(deviates)
        brownian.mix(self.weights, deviates, knots)
        return super().start(paths)._replace(knots=knots[0])


class Halton(Sobol):
    digital = False

    @staticmethod
    @functools.lru_cache(maxsize=8)
    def point_set(dimensions: int, count: int) -> brownian.Points:
        from scipy.stats import qmc

        # A fixed scrambling breaks up the patterns between neighbouring dimensions.
        points = qmc.Halton(dimensions, rng=0).random(count)
        return np.ascontiguousarray(points.T * 2.0**32, np.uint32)


class Faure(Sobol):
    """Faure's points. With the digits of n in a prime base as a vector, coordinate j of point n has
    the digits P^j n, where P is Pascal's triangle. Each is then mixed by a fixed triangular matrix,
    after Tezuka, since the first points of neighbouring coordinates would lie on a few lines.
    """

    digital = False

    @staticmethod
    @functools.lru_cache(maxsize=8)
    def point_set(dimensions: int, count: int) -> brownian.Points:
        base = next(
            n for n in itertools.count(max(dimensions, 2)) if all(n % k for k in range(2, n))
        )
        places = range(next(n for n in itertools.count(1) if base**n >= count))
        pascal = np.array([[math.comb(n, k) for n in places] for k in places])
        digits = np.array([np.arange(count) // base**place % base for place in places])
        values, draw = base ** -(1.0 + np.array(places)), np.random.default_rng(0)
        points = np.empty((dimensions, count), np.uint32)
        for coordinate in points:
            mixing = np.tril(draw.integers(1, base, pascal.shape))
            coordinate[:] = 2.0**32 * (values[:, None] * (mixing @ digits % base)).sum(axis=0)
            digits = pascal @ digits % base
        return points


class Stratified(Sobol):
    """A Latin hypercube: cut each coordinate into equally likely slices, one for each point."""

    @staticmethod
    @functools.lru_cache(maxsize=8)
    def point_set(dimensions: int, count: int) -> brownian.Points:
        draw = np.random.default_rng(0)
        slices = draw.permuted(np.tile(np.arange(count), (dimensions, 1)), axis=1)
        return ((slices + draw.random(slices.shape)) * (2.0**32 / count)).astype(np.uint32)


def _group_size(paths: int, most: int) -> int:
    """The largest power of two that leaves enough groups for a standard error."""
    return 1 << min(max(paths // _FEWEST_COPIES, 1), most).bit_length() - 1


@functools.lru_cache(maxsize=32)
def _bridge(dates: tuple[int, ...]) -> Any:
    """Weights that build a walk on `dates` from deviates: its end first, then ever finer."""
    # Counted back from the end, a multiple of a higher power of two is a coarser level.
    behind = np.arange(len(dates))[::-1]
    order = np.argsort(np.where(behind, -(behind & -behind), -2 * len(dates)), kind="stable")
    times = np.array(dates, float)[order]
    weights = np.empty((len(dates), len(dates)))
    weights[order] = np.linalg.cholesky(np.minimum.outer(times, times))
    return np.where(np.abs(weights) > 1e-9, weights, 0.0)
