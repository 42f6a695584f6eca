"""The chance that a barrier has been seen hit, given where the path is at the last monitored time.

Paths are standard Brownian motion w, with the drift moved into the barrier. A path that is at w at
the time t was, at an earlier time s, normal with mean w s / t and variance (t - s) s / t. For a
window the chance has a closed form. For dates it is carried from each to the next:

    chance(t, w) = 1 at and below the barrier, and above it the mean of chance(s, where it was).
"""

import math
from typing import NamedTuple

import numpy as np

from optxl.numerics.elementary import TINY, exp_negative, larger, smaller
from optxl.numerics.jit import Out, helper
from optxl.numerics.normal import cdf, mills, pdf
from optxl.numerics.panels import (
    ORDER,
    PANEL,
    REACH,
    Walk,
    carried,
    graded_edges,
    nodes_of,
    step_to,
)

_FARTHEST = 12.0  # standard deviations of the path, beyond which lies a chance of 2e-33
_NO_CHANCE = 1e-18
_EVEN = 1e-11  # the most by which a date may miss its place in an even schedule, in gaps
_FEWEST_EVEN_DATES = 4  # with fewer, one set of weights for all dates saves nothing
_NEAR = 4.0  # standard deviations of the path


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
    gap, farthest, place = time - date.time, _FARTHEST * math.sqrt(time), np.empty(1)
    place[0] = barrier
    top = (date.edges[-1] + REACH * math.sqrt(gap)) * (time / date.time)
    low, high = larger(barrier, -farthest), smaller(top, farthest)
    edges = graded_edges(low, high, place, Walk(speed, 1.0), gap, time, time)
    values, panels = earlier_chances(date, time, nodes_of(edges)), 0
    while panels < edges.size - 1 and values[ORDER * panels] >= _NO_CHANCE:  # it only falls
        panels += 1
    return DateChances(edges[: panels + 1], values[: ORDER * panels], time)


@helper
def is_steady(opening: float, speed: float, times: Out) -> bool:
    """Whether the dates are evenly spaced, and the barrier near and slow enough for one grid."""
    if times.size < _FEWEST_EVEN_DATES:
        return False
    gap = times[1] - times[0]
    for date in range(2, times.size):
        if abs(times[date] - times[date - 1] - gap) > _EVEN * gap:
            return False
    closing = opening + speed * (times[-1] - times[0])
    near = larger(abs(opening), abs(closing)) <= _NEAR * math.sqrt(times[-1])
    return near and abs(speed) * math.sqrt(gap) <= 1.0 and times[0] <= times.size * gap


@helper
def last_steady_date(opening: float, speed: float, times: Out) -> DateChances:
    """As `next_date` gives it, but with one set of weights for every date.

    What is carried is hit = chance times the density of w, at fixed heights above the barrier:

        hit(t, w) = the mean of hit(s, w + sqrt(t - s) Z), for the paths that were above it at s,
                  + the density of w, times the chance that the path was at or below it at s.
    """
    gap = (times[-1] - times[0]) / (times.size - 1)
    closing, panel = opening + speed * (times[-1] - times[0]), PANEL * math.sqrt(gap)
    top = _FARTHEST * math.sqrt(times[-1]) - smaller(opening, closing)
    edges = np.empty(math.ceil(top / panel) + 1)
    for i in range(edges.size):
        edges[i] = i * panel
    heights = nodes_of(edges)
    centres, density, hit = np.empty(heights.size), np.empty(heights.size), np.zeros(heights.size)
    for i in range(heights.size):
        centres[i] = heights[i] + speed * gap
    step = step_to(centres, math.sqrt(gap), edges)
    for date in range(1, times.size):
        hit, shrink = carried(step, hit), times[date - 1] / times[date]
        before, scale = opening + speed * gap * (date - 1), 1.0 / math.sqrt(times[date])
        inverse = 1.0 / math.sqrt(shrink * gap)
        for i in range(heights.size):
            w = before + centres[i]
            density[i] = scale * pdf(scale * w)
            hit[i] += density[i] * cdf((before - shrink * w) * inverse)
    for i in range(heights.size):
        hit[i] /= larger(density[i], TINY)
    for i in range(edges.size):
        edges[i] += closing
    return DateChances(edges, hit, times[-1])
