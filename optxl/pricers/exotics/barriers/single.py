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
def _chance_above(
    a: float, b: float, m: float, density: float, share: float, knock_in: bool
) -> float:
    """`_chance` for half the work, where all that counts is to end above one level, a >= b."""
    above = from_tail(m - a, density * mills(abs(m - a)))
    hit = smaller(larger(_hit_and_above(a, b, m, density * share), 0.0), above)
    hit = select(b < 0.0, hit, above)
    return select(knock_in, hit, above - hit)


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
    work, usual = (
        np.empty((13, BLOCK + 24)),
        0,
    )  # rows a power of two apart would clash in the cache
    for start in range(0, out.size, BLOCK):
        at = slice(start, start + BLOCK)
        block = sign[at], S[at], K[at], T[at], sig[at], r[at], y[at], H[at]
        usual += _block_options(*block, facing, knock_in, work, out[at])
    return usual == out.size


@helper
def _chances(rows: Out2, simple: int, count: int, knock_in: bool) -> None:
    """The rows are side, k, b, the asset's m and cash's m, and each m becomes its chance."""
    k, b, share, at_k = rows[1], rows[2], rows[5], rows[6]
    for i in range(count):
        share[i] = _image_share(k[i], b[i])
    for row in range(3, 5):
        m = rows[row]
        for i in range(simple):
            at_k[i] = pdf(m[i] - larger(k[i], b[i]))
        for i in range(simple):
            m[i] = _chance_above(larger(k[i], b[i]), b[i], m[i], at_k[i], share[i], knock_in)
    side, k, b, share = rows[0][simple:], k[simple:], b[simple:], share[simple:]
    for row in range(3, 5):
        m, at_b = rows[row][simple:count], rows[7]
        for i in range(m.size):
            at_k[i], at_b[i] = _densities(k[i], b[i], m[i])
        for i in range(m.size):
            m[i] = _chance(side[i], k[i], b[i], m[i], at_k[i], at_b[i], share[i], knock_in)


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
    k, b, m, shift, order, usual = work[0], work[1], work[2], work[3], work[4], 0
    for i in range(out.size):
        width = width_of(sig[i], T[i])
        scale, shift[i] = facing / width, facing * width
        k[i], b[i] = log_ratio(K[i], S[i]) * scale, log_ratio(H[i], S[i]) * scale
        m[i] = mean_in_widths(True, r[i] - y[i], T[i], width, facing)
        usual += is_usual(S[i], K[i], T[i], sig[i], r[i], y[i]) & is_price(H[i], H[i])
    # Contracts that have one level go to the front of each row, and the others to the back.
    rows, simple, last = work[5:], 0, out.size - 1
    for i in range(out.size):
        side = facing * sign[i]
        is_simple = (side > 0.0) & ((k[i] > b[i]) | (not knock_in))
        order[i] = at = np.uint64(select(is_simple, simple, last - i + simple))
        rows[0, at], rows[1, at], rows[2, at] = side, k[i], b[i]
        rows[3, at], rows[4, at] = m[i], m[i] - shift[i]
        simple += is_simple
    _chances(rows, simple, out.size, knock_in)
    in_asset, in_cash = work[0], work[1]
    for i in range(out.size):
        in_asset[i], in_cash[i] = rows[3, np.uint64(order[i])], rows[4, np.uint64(order[i])]
    for i in range(out.size):
        legs = (
            discounted(S[i], y[i], T[i]) * in_asset[i] - discounted(K[i], r[i], T[i]) * in_cash[i]
        )
        out[i] = larger(sign[i] * legs, 0.0) + 0.0
    return usual
