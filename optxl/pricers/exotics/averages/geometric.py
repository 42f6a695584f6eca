"""A geometric average G is lognormal, so an option on it has Black's formula.

If n fixings to come run evenly from `first` to T, the mean of their log returns has

    mean      (r - y - sig^2 / 2) (first + T) / 2
    variance  sig^2 [first + (T - first) (1/3 - 1 / 6n)]

and 1 / n is 0 for a continuous average. ln G is that mean and ln S, for the share that is to come,
plus the logarithm of the past average for the share that is known.
"""

import math

import numpy as np

from optxl.numerics.elementary import exp, log_ratio
from optxl.numerics.intrinsics import select
from optxl.numerics.jit import In, Out, Out2, helper, kernel
from optxl.pricers.common.domain import is_usual
from optxl.pricers.european.black_scholes import black_prices, discounted
from optxl.pricers.exotics.blocks import BLOCK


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
) -> bool:
    """Returns whether every plain option is usual. No number, legal or not, can harm it."""
    work, usual = np.empty((5, BLOCK)), 0
    for start in range(0, out.size, BLOCK):
        at = slice(start, start + BLOCK)
        block = sign[at], S[at], K[at], T[at], sig[at], r[at], y[at], first[at], known[at], past[at]
        usual += _block_prices(*block, one_over_n, work, out[at])
    return usual == out.size


@helper
def _block_prices(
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
    work: Out2,
    out: Out,
) -> int:
    growth, width, x, asset, cash = work[0], work[1], work[2], work[3], work[4]
    usual, begun = 0, 0  # growth is ln E(G / S)
    for i in range(out.size):
        mean = (r[i] - y[i] - 0.5 * sig[i] ** 2) * 0.5 * (first[i] + T[i])
        time = first[i] + (T[i] - first[i]) * (1 / 3 - one_over_n / 6)
        width[i] = (1.0 - known[i]) * sig[i] * math.sqrt(time)
        growth[i] = (1.0 - known[i]) * mean + 0.5 * width[i] ** 2
        usual += is_usual(S[i], K[i], T[i], sig[i], r[i], y[i])
        begun += known[i] > 0.0
    for i in range(out.size if begun else 0):
        growth[i] += known[i] * log_ratio(select(known[i] > 0.0, past[i], S[i]), S[i])
    for i in range(out.size):
        x[i] = log_ratio(S[i], K[i]) + growth[i]
    for i in range(out.size):
        asset[i], cash[i] = S[i] * exp(growth[i] - r[i] * T[i]), discounted(K[i], r[i], T[i])
    black_prices(sign, asset, cash, x, width, out)
    return usual
