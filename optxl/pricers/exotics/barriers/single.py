"""One barrier, watched all the time. Each contract is a chance times what it then pays.

Measure the log return to expiry in widths, sig sqrt(T), and mirror it if the barrier is above the
spot. It is then X ~ N(m, 1), and the barrier lies at b < 0. By reflection, for any level a >= b,

    P(hit, and X > a) = e^(2mb) N(2b + m - a)

A payment in the asset has the same chances with m half a width higher where cash has it half a
width lower. At low volatility e^(2mb) is huge and N is tiny, so their product is taken as one
density, whose exponent is never positive, times a Mills ratio. Verified against mpmath.

A kernel that returns a flag says whether every contract is usual. No number can harm it.
"""

import numpy as np

from optxl.numerics.elementary import exp_quick, larger, log_ratio, smaller
from optxl.numerics.intrinsics import select
from optxl.numerics.jit import In, Out, Out2, helper, inline, kernel
from optxl.numerics.normal import cdf, from_tail, mills, pdf
from optxl.pricers.common.domain import is_price, is_usual
from optxl.pricers.european.black_scholes import discounted
from optxl.pricers.exotics.blocks import BLOCK
from optxl.pricers.exotics.certainty import width_of


@inline
def _hit_and_above(a: float, b: float, m: float, density: float) -> float:
    """`density` is e^(2mb) n(2b + m - a), which is n(a - m) e^(2b (a - b))."""
    z = a - 2.0 * b - m
    tail = density * mills(abs(z))
    return select(z >= 0.0, tail, exp_quick(2.0 * m * b) - tail)


@inline
def _image_share(k: float, b: float) -> float:
    """e^(2b (a - b)) at a = max(k, b), which is the same for the asset and for cash."""
    return exp_quick(2.0 * b * larger(k - b, 0.0))


@inline
def _densities(k: float, b: float, m: float) -> tuple[float, float]:
    return pdf(m - k), pdf(m - b)


@inline
def _chance(
    side: float,
    k: float,
    b: float,
    m: float,
    at_k: float,
    at_b: float,
    share: float,
    knock_in: bool,
) -> float:
    """Of ending above k (side 1) or below it (side -1), after a hit or with none.

    `at_k` and `at_b` are the densities of X at k and b.
    """
    in_the_money = from_tail(side * (m - k), at_k * mills(abs(m - k)))
    both = smaller(in_the_money, from_tail(side * (m - b), at_b * mills(abs(m - b))))
    ends_alive = select(side > 0.0, both, in_the_money - both)
    ends_beyond = select(side > 0.0, in_the_money - both, both)
    above = _hit_and_above(larger(k, b), b, m, select(k > b, at_k, at_b) * share)
    came_back = select(side > 0.0, above, _hit_and_above(b, b, m, at_b) - above)
    chance = select(knock_in, ends_beyond + came_back, ends_alive - came_back)
    chance = smaller(larger(chance, 0.0), in_the_money)
    return select(b < 0.0, chance, select(knock_in, in_the_money, 0.0))


@inline
def payment(asset: bool, S: float, T: float, r: float, y: float) -> float:
    """Today's value of the asset at expiry, or of 1."""
    return discounted(select(asset, S, 1.0), select(asset, y, r), T)


@inline
def mean_in_widths(asset: bool, carry: float, T: float, width: float, facing: float) -> float:
    return carry * T * (facing / width) + select(asset, 0.5, -0.5) * facing * width


@kernel
def digitals(sign: In, S: In, K: In, T: In, sig: In, r: In, y: In, asset: bool, out: Out) -> bool:
    """With no barrier: S e^(-yT) N(sign d1) for the asset, or e^(-rT) N(sign d2) for cash."""
    usual = 0
    for i in range(out.size):
        width = width_of(sig[i], T[i])
        x = log_ratio(S[i], K[i]) + (r[i] - y[i]) * T[i]
        out[i] = x / width + select(asset, 0.5, -0.5) * width
        usual += is_usual(S[i], K[i], T[i], sig[i], r[i], y[i])
    for i in range(out.size):
        out[i] = payment(asset, S[i], T[i], r[i], y[i]) * cdf(sign[i] * out[i])
    return usual == out.size


@kernel
def barrier_digitals(
    sign: In,
    S: In,
    K: In,
    T: In,
    sig: In,
    r: In,
    y: In,
    H: In,
    facing: float,
    knock_in: bool,
    asset: bool,
    out: Out,
) -> None:
    """`facing` is 1 for a barrier H that is hit from above, and -1 for one hit from below."""
    for i in range(out.size):
        width = width_of(sig[i], T[i])
        k, b = log_ratio(K[i], S[i]) * (facing / width), log_ratio(H[i], S[i]) * (facing / width)
        m = mean_in_widths(asset, r[i] - y[i], T[i], width, facing)
        densities = _densities(k, b, m)
        chance = _chance(facing * sign[i], k, b, m, *densities, _image_share(k, b), knock_in)
        out[i] = payment(asset, S[i], T[i], r[i], y[i]) * chance


@kernel
def options(
    sign: In,
    S: In,
    K: In,
    T: In,
    sig: In,
    r: In,
    y: In,
    H: In,
    facing: float,
    knock_in: bool,
    out: Out,
) -> bool:
    """sign (the digital that pays the asset - K times the one that pays cash)."""
    work, usual = np.empty((7, BLOCK)), 0
    for start in range(0, out.size, BLOCK):
        at = slice(start, start + BLOCK)
        block = sign[at], S[at], K[at], T[at], sig[at], r[at], y[at], H[at]
        usual += _block_options(*block, facing, knock_in, work, out[at])
    return usual == out.size


@helper
def _block_options(
    sign: In,
    S: In,
    K: In,
    T: In,
    sig: In,
    r: In,
    y: In,
    H: In,
    facing: float,
    knock_in: bool,
    work: Out2,
    out: Out,
) -> int:
    k, b, m, share, at_k, at_b = work[0], work[1], work[2], work[3], work[4], work[5]
    width, usual = work[6], 0
    for i in range(out.size):
        width[i] = wide = width_of(sig[i], T[i])
        scale = facing / wide
        k[i], b[i] = log_ratio(K[i], S[i]) * scale, log_ratio(H[i], S[i]) * scale
        m[i] = mean_in_widths(True, r[i] - y[i], T[i], wide, facing)
        usual += is_usual(S[i], K[i], T[i], sig[i], r[i], y[i]) & is_price(H[i], H[i])
    for i in range(out.size):
        share[i], out[i] = _image_share(k[i], b[i]), 0.0
    for asset in (True, False):
        amount, rate = (S, y) if asset else (K, r)
        for i in range(out.size):
            at_k[i], at_b[i] = _densities(k[i], b[i], m[i])
        for i in range(out.size):
            side = facing * sign[i]
            at_k[i] = _chance(side, k[i], b[i], m[i], at_k[i], at_b[i], share[i], knock_in)
        for i in range(out.size):
            leg = discounted(amount[i], rate[i], T[i]) * at_k[i]
            out[i] = select(asset, leg, larger(sign[i] * (out[i] - leg), 0.0) + 0.0)
            m[i] -= facing * width[i]
    return usual
