"""Double the paths until independent copies of the point set agree.

The copies grow longer at first. After that a price may have more of them.

A near miss blends one stage into the next, and one method into another, so that no small change of
an input makes a jump.
"""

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
# Standard errors that must fit in the tolerance, by the number of copies: Student's t for 99.5%.
_ERRORS = {_COPIES: 4.0, 16: 3.3, 32: 3.0}
_HOPELESS = 3.0  # more copies would not mend such a miss, so their time is saved
_ROUGH = 6.0  # a first stage that misses by this much gives way to the method for hard cases


class Goal(NamedTuple):
    """Weighted sums of some warrants' prices. The last sum is held to the tolerance."""

    plain: In  # each price without its gain
    weights: In2
    tolerance: float  # of that sum, or of `least` if that is larger
    least: float
    most_path_days: int  # in the first copies
    may_add_copies: bool = False


class Stage(NamedTuple):
    sums: In
    miss: float  # the error that the last sum may have, as a share of the error allowed
    hopeless: float = math.inf  # a miss at which it is not worth going on


def _sizes(goal: Goal, days: int) -> list[tuple[int, int]]:
    """Each stage's copies, and the blocks in each copy."""
    most = min(bridges.MOST_BLOCKS, goal.most_path_days // (_COPIES * bridges.PATHS * days))
    first = FIRST_PATHS // (_COPIES * bridges.PATHS)
    lengths = [first << doublings for doublings in range(max(most // first, 1).bit_length())]
    added = [(copies, lengths[-1]) for copies in _ERRORS if copies > _COPIES]
    return [(_COPIES, blocks) for blocks in lengths] + added * goal.may_add_copies


def stages(goal: Goal, estimators: list[Estimator], lean: In | None = None) -> Iterator[Stage]:
    days, strata, _ = estimators[0]
    sizes, done = _sizes(goal, days), [0] * max(_ERRORS)
    totals = np.zeros((len(done), len(estimators)))
    for copies, blocks in sizes:
        for copy in range(copies):
            shift = copy if copy < _COPIES else copy + _TRIALS  # not those that chose the lean
            for number in range(done[copy], blocks):
                block = bridges.block(days, shift, number, strata, lean)
                totals[copy] += [(each.gains(block) * block.weights).sum() for each in estimators]
            done[copy] = blocks
        gains = totals[:copies] / (blocks * bridges.PATHS * max(strata, 1))
        sums = (goal.plain + gains) @ goal.weights.T
        allowed = goal.tolerance * max(abs(sums[:, -1].mean()), goal.least)
        miss = _ERRORS[copies] * (sums[:, -1] / allowed).std(ddof=1) / math.sqrt(copies)
        adds_copies_next = (copies, blocks) == (_COPIES, sizes[-1][1])
        yield Stage(sums.mean(axis=0), miss, _HOPELESS if adds_copies_next else math.inf)


def settled(usual: Iterator[Stage], if_rough: Callable[[], Iterator[Stage]] | None) -> Stage:
    first = next(usual)
    share = _passed_on(first.miss / _ROUGH) if if_rough else 0.0
    found = _blended(first, usual) if share < 1 else first
    return _between(found, settled(if_rough(), None), share) if if_rough and share else found


def _blended(stage: Stage, later: Iterator[Stage]) -> Stage:
    share = _passed_on(stage.miss) * (1 - _passed_on(stage.miss / stage.hopeless))
    following = next(later, None) if share else None
    return _between(stage, _blended(following, later), share) if following else stage


def _between(one: Stage, other: Stage, share: float) -> Stage:
    """The two have points in common, so their errors may add up."""
    sums = (1 - share) * one.sums + share * other.sums
    return Stage(sums, (1 - share) * one.miss + share * other.miss)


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
