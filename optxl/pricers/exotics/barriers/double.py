"""Two barriers, watched all the time, by the method of images.

In widths, as in single.py, the log return is X ~ N(m, 1) and the barriers are at l < 0 < u, a
distance D apart. Paths that hit neither have the density

    sum over whole n of  e^(ms) n(x - m - s) at s = 2nD,  less the same at s = 2l + 2nD

Only the terms that can be felt are summed, which are many only where little can survive.
"""

import math

import numpy as np

from optxl.numerics.elementary import exp_negative, larger, log_ratio, smaller
from optxl.numerics.intrinsics import select
from optxl.numerics.jit import In, Out, Out2, helper, inline, kernel
from optxl.numerics.normal import PDF_AT_ZERO, mills
from optxl.pricers.exotics.barriers.single import mean_in_widths, payment
from optxl.pricers.exotics.barriers.touch import first_passage
from optxl.pricers.exotics.certainty import width_of

_FELT = 35.0  # terms below e^-35 are left out
_NARROWEST = 0.35  # a corridor of D widths is survived with a chance near e^(-pi^2 / 2D^2): e^-40
_MOST_IMAGES, _BLOCK = 400, 500


@inline
def _image_above(a: float, s: float, m: float) -> float:
    """e^(ms) N(s + m - a), less e^(ms) if that N is above a half."""
    z = a - s - m
    tail = PDF_AT_ZERO * exp_negative(-0.5 * ((a - m) ** 2 + s * (s - 2.0 * a))) * mills(abs(z))
    return select(z >= 0.0, tail, -tail)


@inline
def _image(low: float, high: float, s: float, m: float) -> float:
    """One term's integral from low to high."""
    whole = select((low - s - m < 0.0) & (high - s - m >= 0.0), exp_negative(m * s), 0.0)
    return whole + _image_above(low, s, m) - _image_above(high, s, m)


@inline
def _place(j: int, near: float, far: float) -> float:
    """s for image j beyond the `near` barrier: a reflection if j is odd, and otherwise a shift."""
    return (j + j % 2) * near - (j - j % 2) * far


@helper
def _survive(count: int, work: Out2, out: Out) -> None:
    """Add the images of `count` contracts to `out`, dropping each once it feels no more."""
    low, high, lower, upper, m = work[0], work[1], work[2], work[3], work[4]
    row, term = work[5], work[6]
    for j in range(_MOST_IMAGES):
        for side in range(2 if j else 1):
            near, far = (upper, lower) if side else (lower, upper)
            for i in range(count):
                term[i] = _image(low[i], high[i], _place(j, near[i], far[i]), m[i])
            for i in range(count):
                out[int(row[i])] += (1 - 2 * (j % 2)) * term[i]
        kept = 0
        for i in range(count):
            down, up = _place(j + 1, lower[i], upper[i]), _place(j + 1, upper[i], lower[i])
            felt = smaller(down * (down - 2.0 * low[i]), up * (up - 2.0 * high[i])) <= 2.0 * _FELT
            low[kept], high[kept], m[kept], row[kept] = low[i], high[i], m[i], row[i]
            lower[kept], upper[kept] = lower[i], upper[i]
            kept += felt
        count = kept
        if not count:
            break


@kernel
def knock_outs(
    sign: In, S: In, K: In, T: In, sig: In, r: In, y: In, L: In, U: In, asset: bool, out: Out
) -> None:
    """The value of the asset, or of 1, for ending in the money with no hit."""
    work, count = np.empty((7, _BLOCK)), 0
    for i in range(out.size):
        width, out[i] = width_of(sig[i], T[i]), 0.0
        lower, upper = log_ratio(L[i], S[i]) / width, log_ratio(U[i], S[i]) / width
        k, m = log_ratio(K[i], S[i]) / width, mean_in_widths(asset, r[i] - y[i], T[i], width, 1.0)
        low = select(sign[i] > 0.0, larger(k, lower), lower)
        high = select(sign[i] > 0.0, upper, smaller(k, upper))
        for at, value in enumerate((low, high, lower, upper, m, float(i))):
            work[at, count] = value
        count += (lower < 0.0) & (upper > 0.0) & (low < high) & (upper - lower >= _NARROWEST)
        if count == _BLOCK or i == out.size - 1:
            _survive(count, work, out)
            count = 0
    for i in range(out.size):
        out[i] = payment(asset, S[i], T[i], r[i], y[i]) * larger(out[i], 0.0)


@helper
def _leaves_by(b: float, D: float, m: float, interest: float) -> float:
    """The value of 1 paid on hitting b < 0 before b + D. Its images lie 2nD + b and 2nD - b off."""
    value = first_passage(-b, b, m, interest)
    for n in range(1, _MOST_IMAGES):
        near, far = 2.0 * n * D + b, 2.0 * n * D - b
        if (near - b) * (near + b) > 2.0 * _FELT:
            break
        value += first_passage(far, b, m, interest) - first_passage(near, b, m, interest)
    return value


@kernel
def touches(S: In, T: In, sig: In, r: In, y: In, L: In, U: In, out: Out) -> None:
    """The value of 1, paid as soon as either barrier is hit."""
    for i in range(out.size):
        below, above = log_ratio(L[i], S[i]), log_ratio(U[i], S[i])
        # What is still to be paid decays at this rate, so later times need not be looked at.
        decay = 0.5 * (math.pi * sig[i] / (above - below)) ** 2 + smaller(r[i], 0.0)
        life = _FELT / decay if decay * T[i] > _FELT else T[i]
        width = width_of(sig[i], life)
        lower, upper, m = below / width, above / width, (r[i] - y[i]) * life / width - 0.5 * width
        out[i] = 1.0
        if lower < 0.0 < upper:
            D, interest = upper - lower, r[i] * life
            out[i] = _leaves_by(lower, D, m, interest) + _leaves_by(-upper, D, -m, interest)
