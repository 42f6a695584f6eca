"""exp and log without branches or library calls, so that loops over them vectorise.

Each is good to about two units in the last place. NaN in gives NaN out.
"""

import math

from optxl.numerics.coefficients import EXP, EXP2, LOG
from optxl.numerics.intrinsics import bits_of, from_bits, polynomial, select
from optxl.numerics.jit import inline

EPSILON = 2.0**-52
TINY = 2.0**-1022

_LN2 = math.log(2)
LOG2_E = 1 / _LN2
# ln 2 in two parts. The first ends in zero bits, so its product with an exponent is exact.
_LN2_HIGH = 0.6931471803691238
_LN2_LOW = 1.9082149292705877e-10
# Adding this rounds to a whole number, and leaves that number in the low bits of the sum.
_ROUNDER = 1.5 * 2.0**52
_ROUNDER_BITS = 0x4338 << 48
_ONE_BITS = 1023 << 52
_SMALLEST_EXPONENT = -708.0
_LARGEST_EXPONENT = 709.0


@inline
def larger(a: float, b: float) -> float:
    """max(a, b) in one instruction; NaN if a is."""
    return select(a < b, b, a)


@inline
def smaller(a: float, b: float) -> float:
    """min(a, b) in one instruction; NaN if a is."""
    return select(a > b, b, a)


@inline
def _reduce(x: float) -> tuple[float, float]:
    """(2^k, e^f - 1), where x = k ln 2 + f and |f| <= ln(2) / 2."""
    shifted = x * LOG2_E + _ROUNDER
    k = shifted - _ROUNDER
    f = (x - k * _LN2_HIGH) - k * _LN2_LOW
    return from_bits((bits_of(shifted) << 52) + _ONE_BITS), f + f * f * polynomial(f, EXP)


@inline
def exp2(x: float) -> float:
    """2^x for |x| <= 1021. The cheapest exponential, where log2(e) can join another factor."""
    shifted = x + _ROUNDER
    return from_bits(bits_of(polynomial(x - (shifted - _ROUNDER), EXP2)) + (bits_of(shifted) << 52))


@inline
def exp_moderate(x: float) -> float:
    """e^x for |x| <= 708, such as a discount factor."""
    scale, excess = _reduce(x)
    return scale + scale * excess


@inline
def exp_negative(x: float) -> float:
    """e^x for x <= 0, such as a density; 0 below x = -708."""
    return select(x < _SMALLEST_EXPONENT, 0.0, exp_moderate(x))


@inline
def exp(x: float) -> float:
    """e^x; 0 below x = -708 and infinite above 709."""
    return select(x > _LARGEST_EXPONENT, math.inf, exp_negative(x))


@inline
def exp_quick(x: float) -> float:
    """e^x for x <= 707, to about |x| roundings, which is what x's own rounding costs; or 0."""
    power = LOG2_E * x
    return select(power < -1021.0, 0.0, exp2(power))


@inline
def expm1(x: float) -> float:
    """e^x - 1, accurate near 0."""
    scale, excess = _reduce(larger(x, _SMALLEST_EXPONENT))
    return select(x > _LARGEST_EXPONENT, math.inf, (scale - 1.0) + scale * excess)


@inline
def log_ratio(a: float, b: float) -> float:
    """ln(a / b) for a and b from 1e-307 to 1e307. It keeps the digits that rounding a / b loses."""
    # The bits of a double are nearly its logarithm, so b 2^k lies within a factor 1.5 of a.
    shift = (bits_of(a) - bits_of(b) + (1 << 51)) & -(1 << 52)
    near = from_bits(bits_of(b) + shift)
    k = from_bits(((shift >> 52) & 0xFFF) ^ (_ROUNDER_BITS + 2048)) - (_ROUNDER + 2048.0)
    s = (a - near) / (a + near)
    u = s * s
    return k * _LN2 + s * (2.0 + u * polynomial(u, LOG))


@inline
def log(x: float) -> float:
    """ln x for any x; minus infinity at 0 and NaN below."""
    scale = select(x < 2.0**-900, 2.0**200, select(x > 2.0**900, 2.0**-200, 1.0))
    value = log_ratio(x * scale, scale)
    return select(x > 0.0, select(x < math.inf, value, x), select(x == 0.0, -math.inf, math.nan))
