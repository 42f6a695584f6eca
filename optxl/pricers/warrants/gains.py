"""What a reset adds to the plain option, path by path.

After the last reset day it is a plain option, so with V(S, K) for Black-Scholes on that day

    gain = e^(-r t) E[V(S_t, strike then) - V(S_t, K)]

and only the reset days are simulated. For a ladder, that is a sum over its rungs of E[gain of that
rung; it was reached]. If one deviate raises every close, a rung is reached for all its values
beyond some point, and the integral over it can be done exactly. That leaves a smooth function of
the other deviates, which quasi-random points integrate well and which has smooth Greeks.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from optxl.numerics.elementary import TINY
from optxl.numerics.jit import In, In2
from optxl.pricers.european import black_scholes
from optxl.pricers.exotics.two_dates.formulas import Asset, option_if
from optxl.pricers.warrants import averages
from optxl.pricers.warrants.bridges import PATHS, Bridges

_STRATA = 4
_AT_A_TRIGGER = 1e-13  # an average of closes that equal a trigger may round to either side of it
_TAIL, _CELLS = 7.0, 4096  # the table in z: deviations each way, and its length


class Warrant(NamedTuple):
    """Prices are in units of the spot."""

    sign: float
    K: float
    T: float
    sig: float
    r: float
    y: float
    triggers: In  # in the order in which they are reached; none if the strike follows the average
    strikes: In  # each better than the one before and than K
    t: float  # years to the last reset day
    past: In  # for each day from 0, as in `averages`
    length: int

    @property
    def days(self) -> int:
        return len(self.past) - 1

    @property
    def width(self) -> float:
        return self.sig * math.sqrt(self.t)

    @property
    def drift(self) -> float:
        return (self.r - self.y) * self.t - self.width**2 / 2

    def plain(self, S: In | float, K: In | float, now: float) -> In:
        life = max(self.T - now, 0.0)
        out = np.empty(max(np.size(S), np.size(K)))
        columns = (np.full(len(out), x) for x in (self.sign, S, K, life, self.sig, self.r, self.y))
        black_scholes.prices(*columns, out)
        return out * math.exp(-self.r * now)


class Estimator(NamedTuple):
    """The bridges that a method needs, and its gains on them, by stratum and path."""

    days: int
    strata: int
    gains: Callable[[Bridges], In2]


def strikes_after(warrant: Warrant, block: Bridges) -> In:
    """The strike after the last reset day, for each z of each path."""
    sign, extremes = warrant.sign, np.empty(block.z.shape)
    closes = _closes(warrant, block.walk)
    for z, out in zip(block.z, extremes, strict=True):
        averages.extremes(sign, closes, warrant.past, warrant.length, warrant.width, z, out)
    if not len(warrant.triggers):
        low, high = sorted((warrant.strikes[0], warrant.K))
        return np.clip(extremes.ravel(), low, high)
    reached = (sign * (extremes.reshape(-1, 1) / warrant.triggers - 1) <= _AT_A_TRIGGER).sum(axis=1)
    return np.append(warrant.K, warrant.strikes)[reached]


def touching_spots(warrant: Warrant, levels: In, past_is_fixed: bool) -> In:
    """With no volatility, the spots at which the extreme average reaches each level."""
    sign, window, found = warrant.sign, (warrant.past, warrant.length), np.empty((len(levels), 1))
    closes = _closes(warrant, np.zeros((warrant.days + 1, 1)))
    levels = levels * (1 + sign * _AT_A_TRIGGER)
    if not past_is_fixed:  # then every average is in proportion to the spot
        averages.extremes(sign, closes, *window, 0.0, np.zeros(1), extreme := np.empty(1))
        return levels / extreme
    for level, out in zip(levels, found, strict=True):
        averages.touching_scales(sign, closes[1:], *window, level, out)
    return found[:, 0]


def _closes(warrant: Warrant, walk: In2) -> In2:
    closes = np.empty(walk.shape)
    averages.closes(warrant.drift, warrant.width, walk, closes)
    return closes


def following(warrant: Warrant) -> Estimator:
    """For a strike that follows the average."""

    def gains(block: Bridges) -> In2:
        last = np.exp(warrant.drift + warrant.width * block.z.ravel())
        better = warrant.plain(last, strikes_after(warrant, block), warrant.t)
        return (better - warrant.plain(last, warrant.K, warrant.t)).reshape(block.z.shape)

    return Estimator(warrant.days, _STRATA, gains)


def ladder_by_tilt(warrant: Warrant) -> Estimator:
    """Exact in z (see `averages`), on which alone S_t depends."""
    sign, width, reach = warrant.sign, warrant.width, _TAIL + warrant.width
    edges = np.linspace(-reach, reach, _CELLS + 1)
    middles = (edges[1:] + edges[:-1]) / 2
    chances = np.exp(-(middles**2) / 2)
    spots = np.exp(warrant.drift + width * middles)
    values = [warrant.plain(spots, K, warrant.t) for K in (warrant.K, *warrant.strikes)]
    # For each rung and each z, its gain over all lower z for a call, and all higher z for a put.
    below = np.pad(
        np.cumsum(np.diff(values, axis=0) * chances / chances.sum(), axis=1), ((0, 0), (1, 0))
    )
    tables = below if sign > 0 else below[:, -1:] - below

    def gains(block: Bridges) -> In2:
        closes, (z, total) = _closes(warrant, block.walk), np.zeros((2, block.walk.shape[1]))
        for trigger, table in zip(warrant.triggers, tables, strict=True):
            window = warrant.past, warrant.length
            averages.touching_tilts(sign, closes, *window, trigger, width, reach, z)
            averages.add_lookups(table, reach, z, total)
        return total[None]

    return Estimator(warrant.days, 0, gains)


def ladder_by_first_close(warrant: Warrant) -> Estimator:
    """Exact in the first close, which z hardly moves, though it shapes gamma beside a trigger.

    Given the later returns, a rung is reached if that close is beyond some level. Its gain is then
    the difference of two options that are held only if it is, as in a compound option.
    """
    sign, days, day = warrant.sign, warrant.days, warrant.t / warrant.days
    later, line = warrant._replace(t=warrant.t - day), np.linspace(0, 1, days)[:, None]
    strikes, shape = np.append(warrant.K, warrant.strikes), (2, len(warrant.triggers), PATHS)
    K = np.repeat([strikes[1:], strikes[:-1]], PATHS)  # after each rung, and before it
    life = max(warrant.T - warrant.t, 0.0) + day
    shared = sign, day, life, warrant.sig, warrant.r, warrant.y
    signs, t1, T, *market = (np.full(len(K), x) for x in shared)

    def gains(block: Bridges) -> In2:
        growth = _closes(later, block.walk + line * block.z)  # each close over the first
        levels = np.empty(shape[1:])
        for trigger, out in zip(warrant.triggers, levels, strict=True):
            averages.touching_scales(sign, growth, warrant.past, warrant.length, trigger, out)
        critical = np.tile(np.log(np.maximum(levels * growth[-1], TINY)).ravel(), 2)
        asset = Asset(np.tile(growth[-1], len(K) // PATHS), *market)
        after, before = option_if(asset, -signs, critical, t1, signs, K, T)[0].reshape(shape)
        return math.exp(-warrant.r * later.t) * (after - before).sum(axis=0, keepdims=True)

    return Estimator(days - 1, 1, gains)
