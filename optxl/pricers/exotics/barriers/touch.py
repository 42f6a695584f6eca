"""The value of 1 paid when one barrier is first hit, in the letters of single.py."""

import math

from optxl.numerics.elementary import EPSILON, exp_quick, larger, log_ratio, smaller
from optxl.numerics.intrinsics import select
from optxl.numerics.jit import In, Out, Out2, helper, interleaved, kernel
from optxl.numerics.normal import PDF_AT_ZERO, mills
from optxl.numerics.normal_table import apply_cdf
from optxl.pricers.common.domain import is_usual
from optxl.pricers.exotics.barriers.single import mean_in_widths
from optxl.pricers.exotics.blocks import BLOCK, working_rows
from optxl.pricers.exotics.certainty import STEEPEST, width_of

_MOST_TERMS = 1000  # the series in `_below_zero` needs about -rT of them, which is at most 400


@helper
def _above_zero(d: float, b: float, m: float, interest: float) -> float:
    """e^(mb) [e^(-d l) N(l - d) + e^(d l) N(-l - d)], where l^2 = m^2 + 2 interest >= 0."""
    root = math.sqrt(m * m + 2.0 * interest)
    density = PDF_AT_ZERO * exp_quick(-0.5 * ((b - m) ** 2 + (d - b) * (d + b)) - interest)
    total = select(m < 0.0, 2.0 * interest / (root - m), m + root)  # m + l, with no cancelling
    tail = density * mills(abs(root - d))
    first = select(root > d, exp_quick(b * total - (d + b) * root) - tail, tail)
    return first + density * mills(root + d)


@helper
def _below_zero(d: float, b: float, m: float, interest: float) -> float:
    """The same where a negative rate makes l^2 negative, as a series in c = -l^2 / 2.

    It is e^(mb) sum(c^n J(n) / n!), where J(n) = E t^n over the times t <= 1 at which a path with
    no drift has first moved by d. By parts, (2n - 1) J(n) = 2 d n(d) - d^2 J(n - 1).
    """
    c, weight = -0.5 * m * m - interest, PDF_AT_ZERO * math.exp(m * b - 0.5 * d * d)
    J = 2.0 * mills(d)  # as a share of n(d)
    total = weight * J
    for n in range(1, _MOST_TERMS):
        # Rounding grows with n while d^2 > 2n, but the true J only falls.
        J = smaller(larger(d * (2.0 - d * J) / (2 * n - 1), 0.0), J)
        weight *= c / n
        total += weight * J
        if n > c and weight * J <= EPSILON * total:
            break
    return total


@helper
def first_passage(d: float, b: float, m: float, interest: float) -> float:
    """With d = -b, the value of 1 paid at a hit; `interest` is r T. A larger d is an image of b."""
    if m * m + 2.0 * interest < 0.0:
        return _below_zero(d, b, m, interest)
    return _above_zero(d, b, m, interest)


@kernel
def values(
    S: In, T: In, sig: In, r: In, y: In, H: In, facing: float, at_hit: bool, out: Out
) -> bool:
    """The value of 1 paid at the hit, or if not `at_hit` the chance of a hit.

    Returns whether every contract is usual. No number, legal or not, can harm it.
    """
    work, usual = working_rows(6, out.size), 0
    for start in range(0, out.size, BLOCK):
        at = slice(start, start + BLOCK)
        block = S[at], T[at], sig[at], r[at], y[at], H[at]
        usual += _block_values(*block, facing, at_hit, work, out[at])
    return usual == out.size


@interleaved
def _block_values(
    S: In, T: In, sig: In, r: In, y: In, H: In, facing: float, at_hit: bool, work: Out2, out: Out
) -> int:
    """The formula of `_above_zero` as it is written. NaN marks those that need `first_passage`."""
    near, far, b, m, interest, root = work[0], work[1], work[2], work[3], work[4], work[5]
    usual, marked = 0, 0
    for i in range(out.size):
        width = width_of(sig[i], T[i])
        b[i] = log_ratio(H[i], S[i]) * (facing / width)
        m[i] = mean_in_widths(False, r[i] - y[i], T[i], width, facing)
    for i in range(out.size):
        interest[i] = select(at_hit, r[i] * T[i], 0.0)
        root[i] = math.sqrt(m[i] * m[i] + 2.0 * interest[i])
        near[i], far[i] = b[i] + root[i], b[i] - root[i]
        usual += is_usual(S[i], H[i], T[i], sig[i], r[i], y[i]) & (y[i] == y[i])
    for row in near, far:
        apply_cdf(row[: out.size])
    for i in range(out.size):
        near[i] *= exp_quick(b[i] * (m[i] + root[i]))
    for i in range(out.size):
        steep = b[i] * (m[i] - root[i])
        value = near[i] + far[i] * select(steep < STEEPEST, exp_quick(steep), math.nan)
        out[i] = select(b[i] < 0.0, select(interest[i] < 0.0, value, smaller(value, 1.0)), 1.0)
        marked += out[i] != out[i]
    for i in range(out.size if marked else 0):
        if math.isnan(out[i]):
            value = first_passage(-b[i], b[i], m[i], interest[i])
            out[i] = smaller(value, math.exp(larger(-interest[i], 0.0)))
    return usual
