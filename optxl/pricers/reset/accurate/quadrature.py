"""European reset options to about nine digits, by one integral for each level.

A path that hits a level has hit every level above it, so the option is a plain one plus, for each
level, a spread between two strikes that knocks in there. The spread's Black-Scholes value at the
last monitored time is integrated against the chance that it has knocked in. Every term is
positive, so small prices keep their digits. With t that time, and x = drift t + width sqrt(t) z,

    spread j = e^(-earned t) integral of n(z) chance(z) [plain(state j + 1) - plain(state j)] dz
"""

import math

import numpy as np

from optxl.numerics.elementary import exp, larger, smaller
from optxl.numerics.jit import Out, helper, inline
from optxl.numerics.normal import pdf
from optxl.numerics.panels import ORDER, nodes_of
from optxl.numerics.quadrature import gauss_legendre
from optxl.pricers.reset.accurate.crossing import (
    earlier_chances,
    first_date,
    is_steady,
    next_date,
    steady_chances,
    window_chances,
)
from optxl.pricers.reset.contract import ResetOption
from optxl.pricers.trees.scaled import add_plain_values

_WEIGHTS = gauss_legendre(ORDER)[1]
# Lengths are in standard deviations of x at the last monitored time.
_TAIL = 7.5  # beyond the places that matter: N(-7.5) is 3e-14
_FARTHEST = 20.0  # from the mean: what lies beyond adds less than 1e-88 of the size
_LONGEST = 2.5  # of a panel, over which the Gauss rule has a normal density to its last digits
_SHARPEST_KINK = 1e-5  # rounding a kink over this length moves the price by its square
_SHARPEST_FADE = 1e-8  # of the chance, which falls from 1 at the barrier
_MOST_PANELS = 320  # three places, each approached from both sides by a factor 1.5 a panel


@inline
def _panel_length(scale: float, distance: float) -> float:
    """How long a panel may be at some distance from a feature of this scale."""
    return larger(2.0 * scale, 0.5 * distance)


@helper
def _panel_edges(low: float, high: float, places: Out, scales: Out) -> Out:
    """Edges that include each place, with panels that narrow to its scale on both sides."""
    edges, count = np.empty(_MOST_PANELS + 1), 0
    edges[0] = low
    while count < _MOST_PANELS and edges[count] < high:
        here = edges[count]
        edge = here + _LONGEST
        for index, place in enumerate(places):
            if place > here:
                closer = here + _panel_length(scales[index], place - here)
                edge = smaller(edge, smaller(closer, place))
            else:
                edge = smaller(edge, here + _panel_length(scales[index], here - place))
        count += 1
        edges[count] = edge
    return edges[: count + 1]


@helper
def _hit_chances(option: ResetOption, barrier: float, w: Out) -> Out:
    """The chance of an earlier hit, for paths that are above the barrier at the last time."""
    times, width, drift = option.times, option.motion.width, option.motion.drift
    opening, end = (barrier - drift * times[0]) / width, times[-1]
    if option.window:
        return window_chances(opening, (barrier - drift * end) / width, times[0], end, w)
    if times.size == 1:
        return np.zeros(w.size)
    speed = -drift / width
    if is_steady(opening, speed, times):
        return steady_chances(opening, speed, times, w)
    date = first_date(opening, times[0])
    for time in times[1:-1]:
        date = next_date(date, (barrier - drift * time) / width, speed, time)
    return earlier_chances(date, end, w)


@helper
def _knock_in_spread(option: ResetOption, level: int) -> float:
    motion, times, barrier = option.motion, option.times, option.barriers[level]
    end = times[-1]
    deviation, life = motion.width * math.sqrt(end), 1.0 - end
    # The barrier and the two strikes, in standard deviations from the mean at the last time.
    places, scales = np.empty(3), np.empty(3)
    places[0] = (barrier - motion.drift * end) / deviation
    # Above the barrier the chance fades over the deviation since the time before, and in a window
    # faster still if the barrier is far off.
    gap = math.sqrt(1.0 - times[-2] / end) if times.size > 1 else math.inf
    scales[0] = larger(
        1.0 / (1.0 / gap + 0.5 * abs(barrier) / deviation * option.window), _SHARPEST_FADE
    )
    for side in range(2):
        places[1 + side] = (option.strikes[level + side] - motion.drift) / deviation
        scales[1 + side] = larger(math.sqrt(life / end), _SHARPEST_KINK) if life else math.inf
    low = larger(smaller(places[0], 0.0) - _TAIL, -_FARTHEST)
    high = smaller(larger(places[2] * end, 0.0) + _TAIL, _FARTHEST)
    if times.size == 1:
        high = smaller(high, places[0])
    edges = _panel_edges(low, high, places, scales)

    z, hit = nodes_of(edges), 0  # `hit` nodes are below the barrier
    w, x, weights, spread = np.empty(z.size), np.empty(z.size), np.empty(z.size), np.zeros(z.size)
    for panel in range(edges.size - 1):
        for k in range(ORDER):
            weights[ORDER * panel + k] = (edges[panel + 1] - edges[panel]) * _WEIGHTS[k]
        hit += ORDER * (edges[panel] < places[0])
    for i in range(z.size):
        w[i], x[i] = z[i] * math.sqrt(end), motion.drift * end + deviation * z[i]
        weights[i] *= pdf(z[i])
    add_plain_values(motion, option.sizes[level + 1], option.strikes[level + 1], life, x, spread)
    add_plain_values(motion, -option.sizes[level], option.strikes[level], life, x, spread)
    chances, total = _hit_chances(option, barrier, w[hit:]), 0.0
    for i in range(z.size):
        total += weights[i] * spread[i] * (1.0 if i < hit else chances[i - hit])
    return larger(total, 0.0) * exp(-motion.earned * end)


@helper
def european_value(option: ResetOption) -> float:
    value = np.zeros(1)
    add_plain_values(option.motion, option.sizes[0], option.strikes[0], 1.0, np.zeros(1), value)
    for level in range(option.barriers.size):
        value[0] += _knock_in_spread(option, level)
    return value[0]
