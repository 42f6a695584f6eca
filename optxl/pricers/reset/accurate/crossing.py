"""The chance that a barrier has been seen hit, given where the path is at the last monitored time.

Paths are standard Brownian motion w, with the drift moved into the barrier. A path that is at w at
the time t was, at an earlier time s, normal with mean w s / t and variance (t - s) s / t. For a
window the chance has a closed form. For dates it is carried from each to the next:

    chance(t, w) = 1 at and below the barrier, and above it the mean of chance(s, where it was).

`steady_chances` does that on one even grid, which suits the usual schedules. `next_date` lays out
panels for each date, and takes any.
"""

import math
from typing import NamedTuple

import numpy as np

from optxl.numerics.elementary import TINY, exp_negative, larger, smaller
from optxl.numerics.half_line import NARROWEST, count_to, even_step, first_nodes, means_at, stepped
from optxl.numerics.jit import Out, helper, interleaved
from optxl.numerics.normal import cdf, mills, pdf
from optxl.numerics.panels import ORDER, REACH, Walk, carried, graded_edges, nodes_of, step_to

_PATH_REACH = 12.0  # standard deviations of the path, beyond which lies a chance of 2e-33
_NO_CHANCE = 1e-18
_EQUAL_GAPS = 1e-11  # gaps that differ by less than this share have the same weights
# In units of the shortest gap. Beyond these, an even grid would be slower than panels.
_LONGEST_GAP, _LATEST_DATE = 32.0, 4000.0
# Standard deviations of the path. Further off, the density is too steep for an even grid.
_NEAR_BARRIER = 4.0


class DateChances(NamedTuple):
    """The chance on one date: 1 below edges[0], `values` on the panels, and 0 above them."""

    edges: Out
    values: Out
    time: float


@helper
def window_chances(opening: float, closing: float, start: float, end: float, w: Out) -> Out:
    """For a barrier that runs from `opening` at `start` to `closing` at `end`, and w above it.

    A path that is u above the barrier at the start touches it with the chance e^(-decay u), where
    decay = 2 (w - closing) / (end - start). u is normal with mean `room` = z deviation, so

        chance = N(-z) + e^(decay (decay deviation^2 / 2 - room)) N(z - decay deviation).
    """
    length, chances = end - start, np.empty(w.size)
    deviation = math.sqrt(start / end * length)
    for i in range(w.size):
        room, decay = w[i] * (start / end) - opening, 2.0 * (w[i] - closing) / length
        z = room / deviation
        tilted = decay * deviation - z
        if tilted > 0.0:  # the same, in a form that cannot overflow
            crossed = pdf(z) * mills(tilted)
        else:
            crossed = exp_negative(decay * (0.5 * decay * deviation**2 - room)) * cdf(-tilted)
        chances[i] = cdf(-z) + crossed
    return chances


@helper
def earlier_chances(date: DateChances, time: float, w: Out) -> Out:
    """The chance of a hit by this date, for paths that are at rising w at a later time."""
    shrink, centres = date.time / time, np.empty(w.size)
    deviation = math.sqrt(shrink * (time - date.time))
    for i in range(w.size):
        centres[i] = shrink * w[i]
    if date.values.size:
        chances = carried(step_to(centres, deviation, date.edges), date.values)
    else:
        chances = np.zeros(w.size)
    for i in range(w.size):
        chances[i] += cdf((date.edges[0] - centres[i]) / deviation)
    return chances


@helper
def first_date(barrier: float, time: float) -> DateChances:
    edges = np.empty(1)
    edges[0] = barrier
    return DateChances(edges, np.empty(0), time)


@helper
def next_date(date: DateChances, barrier: float, speed: float, time: float) -> DateChances:
    """`speed` is the barrier's."""
    gap, farthest, place = time - date.time, _PATH_REACH * math.sqrt(time), np.empty(1)
    place[0] = barrier
    top = (date.edges[-1] + REACH * math.sqrt(gap)) * (time / date.time)
    low, high = larger(barrier, -farthest), smaller(top, farthest)
    edges = graded_edges(low, high, place, Walk(speed, 1.0), gap, time, time)
    values, panels = earlier_chances(date, time, nodes_of(edges)), 0
    while panels < edges.size - 1 and values[ORDER * panels] >= _NO_CHANCE:  # it only falls
        panels += 1
    return DateChances(edges[: panels + 1], values[: ORDER * panels], time)


@helper
def _gap_range(times: Out) -> tuple[float, float]:
    least, most = math.inf, 0.0
    for date in range(1, times.size):
        gap = times[date] - times[date - 1]
        least, most = smaller(least, gap), larger(most, gap)
    return least, most


@helper
def is_steady(opening: float, speed: float, times: Out) -> bool:
    """Whether the gaps are alike enough, and the barrier near and slow enough, for one grid."""
    least, most = _gap_range(times)
    alike = most <= _LONGEST_GAP * least and times[-1] <= _LATEST_DATE * least
    closing = opening + speed * (times[-1] - times[0])
    near = larger(abs(opening), abs(closing)) <= _NEAR_BARRIER * math.sqrt(times[-1])
    return times.size > 2 and alike and near and abs(speed) * math.sqrt(most) <= 1.0


@interleaved
def _add_new_hits(hit: Out, heights: Out, was: float, now: float, start: float, end: float) -> None:
    """Add the density at `end` of the paths that were at or below the barrier at `start`.

    The barrier `was` there, and is `now` at `end`.
    """
    shrink, scale = start / end, 1.0 / math.sqrt(end)
    deviation = math.sqrt(shrink * (end - start))
    highest = smaller((was + _PATH_REACH * deviation) / shrink - now, heights[-1])
    count, inverse = count_to(larger(highest, 0.0)), 1.0 / deviation
    for i in range(min(count + -count % 8, hit.size)):  # whole pairs of vectors
        w = now + heights[i]
        hit[i] += scale * pdf(scale * w) * cdf((was - shrink * w) * inverse)


@helper
def steady_chances(opening: float, speed: float, times: Out, w: Out) -> Out:
    """As `next_date` and `earlier_chances` give them at the last time, but on one even grid.

    What is carried is hit = chance times the density of w, at fixed heights above the barrier:

        hit(t, w) = the mean of hit(s, w + sqrt(t - s) Z), for the paths that were above it at s,
                  + the density of w, times the chance that the path was at or below it at s.

    Lengths are counted in the grid's spacing, and so times in its square.
    """
    last, end = times[-2], times[-1]
    shrink = last / end
    spacing = math.sqrt(smaller(_gap_range(times)[0], shrink * (end - last))) / NARROWEST
    barrier, speed, time = opening / spacing, speed * spacing, times[0] / spacing**2
    top = (_PATH_REACH + _NEAR_BARRIER) * math.sqrt(end) / spacing + 1.0
    heights, hit, gap = first_nodes(count_to(top)), np.zeros(count_to(0.0)), 0.0
    for date in range(1, times.size - 1):
        was, start, time = barrier, time, times[date] / spacing**2
        barrier += speed * (time - start)
        count = count_to(larger(_PATH_REACH * math.sqrt(time) - barrier, 0.0))
        if date == 1:
            hit = np.zeros(count)
        else:
            if abs(time - start - gap) > _EQUAL_GAPS * gap:
                gap = time - start
                step = even_step(speed * gap, math.sqrt(gap))
            hit = stepped(step, hit, count)
        _add_new_hits(hit, heights, was, barrier, start, time)

    scale, centres = 1.0 / math.sqrt(time), np.empty(w.size)
    for i in range(hit.size):
        hit[i] /= larger(scale * pdf(scale * (barrier + heights[i])), TINY)  # now the chance
    for i in range(w.size):
        centres[i] = shrink * w[i] / spacing - barrier
    deviation = math.sqrt(shrink * (end - last)) / spacing
    chances = means_at(centres, deviation, hit)
    for i in range(w.size):
        chances[i] += cdf(-centres[i] / deviation)
    return chances
