"""One barrier, watched all the time. Each contract is a chance times what it then pays.

Measure the log return to expiry in widths, sig sqrt(T), and mirror it if the barrier is above the
spot. It is then X ~ N(m, 1), and the barrier lies at b < 0. By reflection, for any level a >= b,

    P(hit, and X > a) = e^(2mb) N(2b + m - a)

A payment in the asset has the same chances with m half a width higher where cash has it half a
width lower. Verified against mpmath.

A kernel that returns a flag says whether every contract is usual. No number can harm it.
"""

from optxl.numerics.elementary import exp_quick, larger, log_ratio, smaller
from optxl.numerics.intrinsics import select
from optxl.numerics.jit import In, Out, Out2, helper, inline, interleaved, kernel
from optxl.numerics.normal import mills, pdf
from optxl.numerics.normal_table import apply_cdf
from optxl.pricers.common.domain import is_price, is_usual
from optxl.pricers.european.black_scholes import discounted, premium
from optxl.pricers.exotics.blocks import BLOCK, working_rows
from optxl.pricers.exotics.certainty import STEEPEST, width_of

# Rows of `work`: k, b, and m for a payment in the asset and in cash, which becomes its chance.
_STRIKE, _BARRIER, _ASSET, _CASH = range(4, 8)


@helper
def _steep_hit_and_above(a: float, b: float, m: float) -> float:
    """Where e^(2mb) is huge, m < 0 and N's argument is below 0. No exponent here is positive."""
    return pdf(a - m) * exp_quick(2.0 * b * (a - b)) * mills(a - 2.0 * b - m)


@inline
def _chance(
    side: float, in_money: float, past_b: float, back_to_a: float, back_to_b: float, knock_in: bool
) -> float:
    """Of ending above k (side 1) or below it (side -1), after a hit or with none.

    `in_money` and `past_b` are the chances of ending on that side of k and of b. The other two are
    those of a hit and then an end above a = max(k, b), and above b.
    """
    both = smaller(in_money, past_b)
    ends_alive = select(side > 0.0, both, in_money - both)
    ends_beyond = select(side > 0.0, in_money - both, both)
    came_back = select(side > 0.0, back_to_a, back_to_b - back_to_a)
    chance = select(knock_in, ends_beyond + came_back, ends_alive - came_back)
    return smaller(larger(chance, 0.0), in_money)


@interleaved
def _chances(sign: In, k: In, b: In, m: Out, facing: float, knock_in: bool, work: Out2) -> None:
    """Replace each m by the chance that its contract pays. It uses four rows of `work`."""
    in_money, past_b, back_to_a, back_to_b, steep = work[0], work[1], work[2], work[3], 0
    for i in range(sign.size):
        side, image = facing * sign[i], 2.0 * b[i] + m[i]
        in_money[i], past_b[i] = side * (m[i] - k[i]), side * (m[i] - b[i])
        back_to_a[i], back_to_b[i] = image - larger(k[i], b[i]), image - b[i]
    for row in in_money, past_b, back_to_a, back_to_b:
        apply_cdf(row[: sign.size])
    for i in range(sign.size):
        tilt = exp_quick(2.0 * m[i] * b[i])
        back_to_a[i], back_to_b[i] = tilt * back_to_a[i], tilt * back_to_b[i]
        steep += 2.0 * m[i] * b[i] > STEEPEST
    for i in range(sign.size if steep else 0):
        if 2.0 * m[i] * b[i] > STEEPEST and b[i] < 0.0:
            back_to_a[i] = _steep_hit_and_above(larger(k[i], b[i]), b[i], m[i])
            back_to_b[i] = _steep_hit_and_above(b[i], b[i], m[i])
    for i in range(sign.size):
        parts = in_money[i], past_b[i], back_to_a[i], back_to_b[i]
        if_hit_today = select(knock_in, in_money[i], 0.0)
        m[i] = select(b[i] < 0.0, _chance(facing * sign[i], *parts, knock_in), if_hit_today)


@inline
def payment(asset: bool, S: float, T: float, r: float, y: float) -> float:
    """Today's value of the asset at expiry, or of 1."""
    return discounted(select(asset, S, 1.0), select(asset, y, r), T)


@inline
def mean_in_widths(asset: bool, carry: float, T: float, width: float, facing: float) -> float:
    return carry * T * (facing / width) + select(asset, 0.5, -0.5) * facing * width


@interleaved
def _block_in_widths(
    S: In, K: In, T: In, sig: In, r: In, y: In, H: In, facing: float, work: Out2
) -> int:
    """Fill the named rows of `work`. Returns how many contracts are usual."""
    k, b, asset_m, cash_m, usual = work[_STRIKE], work[_BARRIER], work[_ASSET], work[_CASH], 0
    for i in range(S.size):
        k[i], b[i] = log_ratio(K[i], S[i]), log_ratio(H[i], S[i])
    for i in range(S.size):
        width = width_of(sig[i], T[i])
        k[i], b[i] = k[i] * (facing / width), b[i] * (facing / width)
        asset_m[i] = mean_in_widths(True, r[i] - y[i], T[i], width, facing)
        cash_m[i] = mean_in_widths(False, r[i] - y[i], T[i], width, facing)
        usual += is_usual(S[i], K[i], T[i], sig[i], r[i], y[i]) & is_price(H[i], H[i])
    return usual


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
    work = working_rows(8, out.size)
    for start in range(0, out.size, BLOCK):
        at = slice(start, start + BLOCK)
        _block_in_widths(S[at], K[at], T[at], sig[at], r[at], y[at], H[at], facing, work)
        chance = work[_ASSET if asset else _CASH]
        _chances(sign[at], work[_STRIKE], work[_BARRIER], chance, facing, knock_in, work)
        _block_digitals(S[at], T[at], r[at], y[at], asset, chance, out[at])


@helper
def _block_digitals(S: In, T: In, r: In, y: In, asset: bool, chance: In, out: Out) -> None:
    for i in range(out.size):
        out[i] = payment(asset, S[i], T[i], r[i], y[i]) * chance[i]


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
    work, usual = working_rows(8, out.size), 0
    for start in range(0, out.size, BLOCK):
        at = slice(start, start + BLOCK)
        usual += _block_in_widths(S[at], K[at], T[at], sig[at], r[at], y[at], H[at], facing, work)
        for row in _ASSET, _CASH:
            _chances(sign[at], work[_STRIKE], work[_BARRIER], work[row], facing, knock_in, work)
        _block_options(sign[at], S[at], K[at], T[at], r[at], y[at], work, out[at])
    return usual == out.size


@interleaved
def _block_options(sign: In, S: In, K: In, T: In, r: In, y: In, work: Out2, out: Out) -> None:
    in_asset, in_cash = work[_ASSET], work[_CASH]
    for i in range(out.size):
        asset, cash = discounted(S[i], y[i], T[i]), discounted(K[i], r[i], T[i])
        out[i] = premium(sign[i], asset * in_asset[i], cash * in_cash[i])
