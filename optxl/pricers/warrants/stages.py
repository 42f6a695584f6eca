"""Double the paths until independent copies of the point set agree.

A near miss blends one stage into the next, and one method into another, so that no small change of
an input makes a jump.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from optxl.numerics.elementary import TINY
from optxl.numerics.jit import In, In2
from optxl.pricers.warrants import bridges
from optxl.pricers.warrants.gains import Estimator

FIRST_PATHS = 2**15
_COPIES, _TRIALS = 8, 3
_ERRORS = 4  # standard errors that must fit in the tolerance
_ROUGH = 6.0  # a first stage that misses by this much gives way to the method for hard cases


class Goal(NamedTuple):
    """Weighted sums of some warrants' prices. The last sum is held to the tolerance."""

    plain: In  # each price without its gain
    weights: In2
    tolerance: float  # of that sum, or of `least` if that is larger
    least: float
    most_path_days: int


class Stage(NamedTuple):
    sums: In
    miss: float  # the error that the last sum may have, as a share of the error allowed


def stages(goal: Goal, estimators: list[Estimator], lean: In | None = None) -> Iterator[Stage]:
    (days, strata, _), totals = estimators[0], np.zeros((_COPIES, len(estimators)))
    done, blocks = 0, FIRST_PATHS // (_COPIES * bridges.PATHS)
    most = min(bridges.MOST_BLOCKS, goal.most_path_days // (_COPIES * bridges.PATHS * days))
    while blocks <= most or not done:
        for copy, number in itertools.product(range(_COPIES), range(done, blocks)):
            block = bridges.block(days, copy, number, strata, lean)
            totals[copy] += [(each.gains(block) * block.weights).sum() for each in estimators]
        sums = (goal.plain + totals / (blocks * bridges.PATHS * max(strata, 1))) @ goal.weights.T
        allowed = goal.tolerance * max(abs(sums[:, -1].mean()), goal.least)
        scatter = (sums[:, -1] / allowed).std(ddof=1)
        yield Stage(sums.mean(axis=0), _ERRORS * scatter / math.sqrt(_COPIES))
        done, blocks = blocks, 2 * blocks


def settled(usual: Iterator[Stage], if_rough: Callable[[], Iterator[Stage]] | None) -> Stage:
    first = next(usual)
    share = _passed_on(first.miss / _ROUGH) if if_rough else 0.0
    found = _blended(first, usual) if share < 1 else first
    return _between(found, settled(if_rough(), None), share) if if_rough and share else found


def _blended(stage: Stage, later: Iterator[Stage]) -> Stage:
    share = _passed_on(stage.miss)
    following = next(later, None) if share else None
    return _between(stage, _blended(following, later), share) if following else stage


def _between(one: Stage, other: Stage, share: float) -> Stage:
    sums = (1 - share) * one.sums + share * other.sums
    return Stage(sums, math.hypot((1 - share) * one.miss, share * other.miss))


def _passed_on(miss: float) -> float:
    """Rises smoothly from 0 to 1 as the miss passes 1."""
    ramp = min((miss - 0.8) / 0.4, 1.0) if miss > 0.8 else 0.0
    return ramp * ramp * (3 - 2 * ramp)


def best_lean(estimator: Estimator) -> In:
    """The means of z and the first deviates, over paths weighted by their gains.

    Where the gain lies in rare paths, drawing around these makes them common. Each trial leans as
    the one before advises.
    """
    days, strata, gains_on = estimator
    lean = np.zeros(1 + min(days - 1, bridges.LEANING))
    for trial in range(_TRIALS):
        moments, total = np.zeros(len(lean)), TINY
        for number in range(_COPIES):
            block = bridges.block(days, _COPIES + trial, number, strata, lean)
            found = np.abs(gains_on(block)) * block.weights
            moments[0] += (found * block.z).sum() if strata else 0.0
            moments[1:] += block.deviates[: len(lean) - 1] @ found.sum(axis=0)
            total += found.sum()
        lean = moments / total
    return lean
