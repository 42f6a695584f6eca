"""An option on S1 - S2, by one integral.

Given the standard normal z that drives the second asset, the first is lognormal with the width
s = w1 sqrt(1 - rho^2), and the option is a plain one on it with the strike K + S2(z). So

    price = sign Integral [F1 n(z - rho w1) N(sign d1) - (F2 n(z - w2) + K n(z)) N(sign d2)] dz

where d1, d2 = g(z) / s +- s / 2 and g(z) = ln(E[S1 | z] / (K + S2(z))). As |rho| nears 1 the
integrand bends sharply where g is 0 or peaks, so the Gauss panels shrink towards those places.
"""

import math
from typing import NamedTuple

import numpy as np

from optxl.numerics.elementary import TINY, exp_negative, larger, log, smaller
from optxl.numerics.jit import In, In2, Out, helper, inline, kernel
from optxl.numerics.normal import cdf, pdf

PANEL_POINTS = 16  # of each panel's rule
_TAIL = 7.5  # deviations; n(z) has 3e-14 of its mass beyond
_WIDEST = 3.0  # a panel, where nothing bends faster than n(z)
_SHARPEST = 1e-6  # a bend narrower than this adds its square, which is nothing
_MOST_PANELS = 1000  # the widest legal pair needs 500


class Spread(NamedTuple):
    F1: float
    F2: float
    K: float
    tilt: float  # rho w1
    w2: float
    s: float
    log_first: float  # ln E[S1 | z] at z = 0
    log_second: float  # ln S2(0)
    log_K: float


@inline
def _g(spread: Spread, z: float) -> float:
    second = spread.log_second + spread.w2 * z
    gap = abs(second - spread.log_K)
    owed = larger(second, spread.log_K) + log(1.0 + exp_negative(-gap))
    return spread.log_first + spread.tilt * z - owed


@helper
def _panel(sign: float, spread: Spread, start: float, length: float, rule: In2) -> float:
    terms = np.empty(PANEL_POINTS)
    for k in range(PANEL_POINTS):
        z = start + length * rule[0, k]
        centre = _g(spread, z) / larger(spread.s, TINY)
        received = spread.F1 * pdf(z - spread.tilt) * cdf(sign * (centre + 0.5 * spread.s))
        owed = spread.F2 * pdf(z - spread.w2) + spread.K * pdf(z)
        terms[k] = rule[1, k] * (received - owed * cdf(sign * (centre - 0.5 * spread.s)))
    return sign * length * terms.sum()


@helper
def _g_and_slope(spread: Spread, z: float) -> tuple[float, float]:
    share = 1.0 / (1.0 + math.exp(spread.log_K - spread.log_second - spread.w2 * z))
    return _g(spread, z), spread.tilt - spread.w2 * share


@helper
def _root(spread: Spread, outside: float, inside: float) -> float:
    """Where g is 0 between an end of the range and its peak, or NaN.

    g is concave, so Newton's method closes in from the outside without overshooting.
    """
    if not _g_and_slope(spread, outside)[0] < 0.0 < _g_and_slope(spread, inside)[0]:
        return math.nan
    z = outside
    for _ in range(60):
        g, slope = _g_and_slope(spread, z)
        z -= g / slope
        if not abs(g / slope) > 1e-9:
            break
    return z


@helper
def _bends(spread: Spread, low: float, high: float) -> In2:
    """Rows of a place and the distance over which the integrand bends there, in rising order."""
    share = spread.tilt / spread.w2  # of S2 in the strike, at the peak
    peak = low if spread.tilt <= 0.0 else high
    if 0.0 < share < 1.0:
        peak = (math.log(share / (1.0 - share)) + spread.log_K - spread.log_second) / spread.w2
        peak = smaller(larger(peak, low), high)
    bends = np.empty((3, 2))
    for row, end in ((0, low), (2, high)):
        z = _root(spread, end, peak)
        bends[row, 0], bends[row, 1] = z, spread.s / abs(_g_and_slope(spread, z)[1])
    curvature = spread.tilt * (spread.w2 - spread.tilt)
    bends[1, 0] = peak if low < peak < high else math.nan
    bends[1, 1] = math.sqrt(spread.s / curvature)
    return bends


@helper
def _price(sign: float, spread: Spread, rule: In2) -> float:
    low = smaller(spread.tilt, 0.0) - _TAIL
    high = larger(spread.tilt, spread.w2) + _TAIL
    widest = _WIDEST / smaller(larger(1.5 * spread.w2, 1.0), 4.0)  # g itself bends over 1 / w2
    bends, z, total = _bends(spread, low, high), low, 0.0
    for _ in range(_MOST_PANELS):
        end = smaller(z + widest, high)
        for row in range(len(bends)):
            place, reach = bends[row, 0], _WIDEST * larger(bends[row, 1], _SHARPEST)
            if reach < widest and place - z > reach:
                end = smaller(end, z + 0.6 * (place - z))
            elif reach < widest and place > z:
                end = smaller(end, place)
            elif reach < widest and place <= z:
                end = smaller(end, z + larger(reach, 1.5 * (z - place)))
        total += _panel(sign, spread, z, end - z, rule)
        z = end
        if not z < high:
            return total
    return math.nan


@kernel
def prices(sign: In, F1: In, F2: In, K: In, w1: In, w2: In, rho: In, rule: In2, out: Out) -> None:
    for i in range(out.size):
        tilt, s = rho[i] * w1[i], w1[i] * math.sqrt((1.0 - rho[i]) * (1.0 + rho[i]))
        log_first = math.log(larger(F1[i], TINY)) - 0.5 * tilt * tilt
        log_second = math.log(larger(F2[i], TINY)) - 0.5 * w2[i] * w2[i]
        logs = log_first, log_second, math.log(K[i])
        out[i] = _price(sign[i], Spread(F1[i], F2[i], K[i], tilt, w2[i], s, *logs), rule)
