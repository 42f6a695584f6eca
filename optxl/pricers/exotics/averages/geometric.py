"""A geometric average G is lognormal, so an option on it has Black's formula.

If n fixings to come run evenly from `first` to T, the mean of their log returns has

    mean      (r - y - sig^2 / 2) (first + T) / 2
    variance  sig^2 [first + (T - first) (1/3 - 1 / 6n)]

and 1 / n is 0 for a continuous average. ln G is that mean and ln S, for the share that is to come,
plus the logarithm of the past average for the share that is known.
"""

import math

from optxl.numerics.elementary import exp, log_ratio
from optxl.numerics.intrinsics import select
from optxl.numerics.jit import In, Out, Out2, helper, inline, interleaved, kernel
from optxl.numerics.normal_table import apply_cdf
from optxl.pricers.common.domain import is_usual
from optxl.pricers.european.black_scholes import deviates, discounted, premium
from optxl.pricers.exotics.blocks import BLOCK, working_rows

_GROWTH, _WIDTH = 2, 3  # the rows of `work` that hold ln E(G / S) and the deviation of ln G


@inline
def _growth_and_width(
    T: float, sig: float, carry: float, first: float, to_come: float, one_over_n: float
) -> tuple[float, float]:
    """ln E(G / S) if the past average were S, and the deviation of ln G."""
    mean = (carry - 0.5 * sig * sig) * 0.5 * (first + T)
    width = to_come * sig * math.sqrt(first + (T - first) * (1 / 3 - one_over_n / 6))
    return to_come * mean + 0.5 * width * width, width


@kernel
def prices(
    sign: In,
    S: In,
    K: In,
    T: In,
    sig: In,
    r: In,
    y: In,
    first: In,
    known: In,
    past: In,
    one_over_n: float,
    out: Out,
) -> None:
    work = working_rows(4, out.size)
    for start in range(0, out.size, BLOCK):
        at = slice(start, start + BLOCK)
        averaging = first[at], known[at], past[at], one_over_n
        _block_moments(S[at], T[at], sig[at], r[at], y[at], *averaging, work)
        _block_prices(sign[at], S[at], K[at], T[at], r[at], work, out[at])


@kernel
def new_prices(
    sign: In, S: In, K: In, T: In, sig: In, r: In, y: In, one_over_n: float, out: Out
) -> bool:
    """For an average that starts today, whose first fixing is at T / n.

    Returns whether every contract is usual. No number, legal or not, can harm it.
    """
    work, usual = working_rows(4, out.size), 0
    for start in range(0, out.size, BLOCK):
        at = slice(start, start + BLOCK)
        usual += _block_new_moments(S[at], K[at], T[at], sig[at], r[at], y[at], one_over_n, work)
        _block_prices(sign[at], S[at], K[at], T[at], r[at], work, out[at])
    return usual == out.size


@helper
def _block_moments(
    S: In,
    T: In,
    sig: In,
    r: In,
    y: In,
    first: In,
    known: In,
    past: In,
    one_over_n: float,
    work: Out2,
) -> None:
    growth, width, begun = work[_GROWTH], work[_WIDTH], 0
    for i in range(S.size):
        terms = T[i], sig[i], r[i] - y[i], first[i], 1.0 - known[i], one_over_n
        growth[i], width[i] = _growth_and_width(*terms)
        begun += known[i] > 0.0
    for i in range(S.size if begun else 0):
        growth[i] += known[i] * log_ratio(select(known[i] > 0.0, past[i], S[i]), S[i])


@interleaved
def _block_new_moments(
    S: In, K: In, T: In, sig: In, r: In, y: In, one_over_n: float, work: Out2
) -> int:
    growth, width, usual = work[_GROWTH], work[_WIDTH], 0
    for i in range(S.size):
        terms = T[i], sig[i], r[i] - y[i], T[i] * one_over_n, 1.0, one_over_n
        growth[i], width[i] = _growth_and_width(*terms)
        usual += is_usual(S[i], K[i], T[i], sig[i], r[i], y[i])
    return usual


@interleaved
def _block_prices(sign: In, S: In, K: In, T: In, r: In, work: Out2, out: Out) -> None:
    N1, N2, growth, width = work[0], work[1], work[_GROWTH], work[_WIDTH]
    for i in range(out.size):
        d1, d2 = deviates(log_ratio(S[i], K[i]) + growth[i], width[i])
        N1[i], N2[i] = sign[i] * d1, sign[i] * d2
    for row in N1, N2:
        apply_cdf(row[: out.size])
    for i in range(out.size):
        asset, cash = S[i] * exp(growth[i] - r[i] * T[i]), discounted(K[i], r[i], T[i])
        out[i] = premium(sign[i], asset * N1[i], cash * N2[i])
