"""A lookback that is watched all the time, in the letters of records.py.

It is the value already won, plus a plain option struck at L, plus the running part

    S e^(-yT) width [N(z + c) - e^(-2cz) N(z - c)] / 2c

where z = side (ln(S / L) / width + width / 2) and c = side (r - y) T / width, so that z + c is
side d1. Verified against mpmath.
"""

import math

import numpy as np

from optxl.numerics.elementary import exp_moderate, exp_negative, exp_quick, larger, log_ratio
from optxl.numerics.intrinsics import select
from optxl.numerics.jit import In, Out, Out2, helper, inline, interleaved, kernel
from optxl.numerics.normal import cdf, mills, pdf
from optxl.numerics.normal_table import apply_cdf
from optxl.pricers.common.domain import is_price, is_usual
from optxl.pricers.european.black_scholes import discounted, premium
from optxl.pricers.exotics.averages.records import already_won, side_and_level
from optxl.pricers.exotics.blocks import BLOCK, working_rows
from optxl.pricers.exotics.certainty import STEEPEST, width_of

_SERIES = 0.02  # below this c, a series in c^2 is better than a difference divided by c


@kernel
def prices(sign: In, S: In, K: In, T: In, sig: In, r: In, y: In, extreme: In, out: Out) -> bool:
    """Returns whether every contract is usual. No number, legal or not, can harm it."""
    work, usual = working_rows(8, out.size), 0
    for start in range(0, out.size, BLOCK):
        at = slice(start, start + BLOCK)
        block = sign[at], S[at], K[at], T[at], sig[at], r[at], y[at], extreme[at]
        usual += _block_prices(*block, work, out[at])
    return usual == out.size


@interleaved
def _block_prices(
    sign: In, S: In, K: In, T: In, sig: In, r: In, y: In, extreme: In, work: Out2, out: Out
) -> int:
    ahead, behind, N2, side, L = work[0], work[1], work[2], work[3], work[4]
    width, z, c, usual, delicate = work[5], work[6], work[7], 0, 0
    for i in range(out.size):
        side[i], L[i] = side_and_level(sign[i], S[i], K[i], extreme[i], True)
        strike = select(K[i] == 0.0, S[i], K[i])
        record = select(extreme[i] == 0.0, S[i], extreme[i])
        usual += is_usual(S[i], strike, T[i], sig[i], r[i], y[i]) & is_price(record, record)
    for i in range(out.size):
        width[i], wide = sig[i] * math.sqrt(T[i]), width_of(sig[i], T[i])
        z[i] = log_ratio(S[i], L[i]) * (side[i] / wide) + 0.5 * side[i] * wide
        c[i] = (r[i] - y[i]) * T[i] * (side[i] / wide)
    for i in range(out.size):
        ahead[i], behind[i] = z[i] + c[i], z[i] - c[i]
        N2[i] = sign[i] * (side[i] * ahead[i] - width[i])
    for row in ahead, behind, N2:
        apply_cdf(row[: out.size])
    for i in range(out.size):
        part = (ahead[i] - exp_quick(-2.0 * c[i] * z[i]) * behind[i]) / (2.0 * c[i])
        out[i] = select(_is_delicate(z[i], c[i]), 0.0, width[i] * larger(part, 0.0))
        delicate += _is_delicate(z[i], c[i])
    for i in range(out.size):
        asset, discount = discounted(S[i], y[i], T[i]), discounted(1.0, r[i], T[i])
        N1 = select(sign[i] == side[i], ahead[i], 1.0 - ahead[i])
        plain = premium(sign[i], asset * N1, L[i] * discount * N2[i])
        out[i] = already_won(K[i], L[i], discount) + plain + asset * out[i]
    if delicate:
        _add_delicate_parts(S, T, y, width, z, c, out)
    return usual


@inline
def _is_delicate(z: float, c: float) -> bool:
    """Whether the running part, as it is written above, would lose its digits or overflow."""
    return (abs(c) < _SERIES) | (-2.0 * c * z > STEEPEST)


@helper
def _add_delicate_parts(S: In, T: In, y: In, width: In, z: Out, c: Out, out: Out) -> None:
    """They move to the front of z and c, where one vectorised loop finds them all."""
    places, parts, count = np.empty(out.size, np.uint64), np.empty(out.size), 0
    for i in range(out.size):
        if _is_delicate(z[i], c[i]):
            places[count], z[count], c[count], parts[count] = i, z[i], c[i], -y[i] * T[i]
            count += 1
    for at in range(count):
        parts[at] = _delicate_part(z[at], c[at], parts[at])
    for at in range(count):
        place = places[at]
        out[place] += S[place] * (width[place] * parts[at])


@inline
def _delicate_part(z: float, c: float, log_scale: float) -> float:
    """e^log_scale [N(z + c) - e^(-2cz) N(z - c)] / 2c.

    With Y = N / n it is n(z + c) [Y(z + c) - Y(z - c)] / 2c. Taylor's series gives its limit at
    r = y, where c = 0, from the derivatives Y(1) = z Y + 1 and Y(k + 1) = z Y(k) + k Y(k - 1).
    """
    scale = exp_moderate(log_scale)
    density, ahead = scale * pdf(z + c), scale * cdf(z + c)
    near = abs(c) * larger(z, 1.0) < _SERIES
    behind = select(near, z, z - c)
    tail = density * mills(abs(behind))
    exponent = log_scale - c * select(near, z + 0.5 * c, 2.0 * z)
    Y0 = select(behind > 0.0, exp_negative(exponent) - tail, tail)  # all times the density
    Y1 = z * Y0 + density
    Y2 = z * Y1 + Y0
    Y3 = z * Y2 + 2.0 * Y1
    Y4 = z * Y3 + 3.0 * Y2
    Y5 = z * Y4 + 4.0 * Y3
    Y7 = z * (z * Y5 + 5.0 * Y4) + 6.0 * Y5
    series = Y1 + c * c * (Y3 * (1 / 6) + c * c * (Y5 * (1 / 120) + c * c * Y7 * (1 / 5040)))
    return larger(select(near, series, (ahead - Y0) / (2.0 * c)), 0.0)
