"""The standard bivariate normal distribution, without branches.

The derivative of M(a, b, rho) in rho is the density, so M is N(a) N(b) plus an integral over the
correlation (Drezner and Wesolowsky, "On the Computation of the Bivariate Normal Integral"). That
integral is hard near rho = 1. There the quadrant is cut along Y - X = b - a into two that have
small correlations. Either way two short Gauss rules do the work.

Away from the tails a series is quicker. In independent coordinates, M is the mass of a wedge whose
vertex lies at a distance R from the origin. A ray from that vertex, at an acute angle t to the way
outwards, holds

    e^(-R^2 / 2) F(R cos t) dt / 2 pi,  where F(x) = 1 - x N(-x) / n(x)

F is taken as a polynomial, whose powers of cos t have exact integrals. An edge at an obtuse angle
is a half plane less an edge at an acute one. Both are verified against mpmath.
"""

import math

import numpy as np

from optxl.numerics.coefficients import ASIN, RAY
from optxl.numerics.elementary import LOG2_E, TINY, exp2, larger, smaller
from optxl.numerics.intrinsics import polynomial, select
from optxl.numerics.jit import In, Out, helper, inline, kernel
from optxl.numerics.normal import from_tail, mills, pdf

# The seven-point Gauss-Legendre rule on [-1, 1] is symmetric: these are its nodes from 0 up.
_NODES = (0.0, 0.4058451513773972, 0.7415311855993945, 0.9491079123427585)
_WEIGHTS = (0.4179591836734694, 0.3818300505051189, 0.27970539148927664, 0.1294849661688697)
# At this correlation the whole quadrant and the cut one are equally accurate, to 4e-16.
_STRONG = 0.67
# Where one integral is split between the two rules. The far part is nearer a pole, so is shorter.
_SPLIT = 0.53
_LEAST_EXPONENT = -1021.0
_CERTAIN = 40.0  # N(-40) is 0 in double precision
_REACH = 5.0  # of the fit to F
_TOP = len(RAY) - 1  # an even power
_OWN = np.array([term / max(k, 1) for k, term in enumerate(RAY)])
_PASSED_DOWN = np.array([(k + 1) / max(k, 1) for k in range(len(RAY))])


@inline
def _integrand(t: float, squares: float, product: float) -> float:
    """pi times dM/dt, where rho = 2t / (1 + t^2), a substitution that leaves no square root."""
    plus, minus = 1.0 + t * t, 1.0 - t * t
    exponent = (product * t - squares * plus) * plus / (minus * minus)
    return exp2(larger(exponent, _LEAST_EXPONENT)) / plus


@inline
def _mirrored(centre: float, offset: float, squares: float, product: float) -> float:
    left = _integrand(centre - offset, squares, product)
    return left + _integrand(centre + offset, squares, product)


@inline
def _integral(a: float, b: float, start: float, end: float) -> float:
    """The change in M(a, b, rho) as t goes from `start` to `end`."""
    squares, product = 0.5 * LOG2_E * (a * a + b * b), 2.0 * LOG2_E * a * b
    centre, half = 0.5 * (start + end), 0.5 * (end - start)
    total = _WEIGHTS[0] * _integrand(centre, squares, product)
    total += _WEIGHTS[1] * _mirrored(centre, half * _NODES[1], squares, product)
    total += _WEIGHTS[2] * _mirrored(centre, half * _NODES[2], squares, product)
    total += _WEIGHTS[3] * _mirrored(centre, half * _NODES[3], squares, product)
    return total * half * (1.0 / math.pi)


@inline
def _clamp(x: float) -> float:
    return smaller(larger(x, -_CERTAIN), _CERTAIN)


@inline
def _tail(x: float) -> float:
    return pdf(x) * mills(abs(x))


@inline
def _probability(a: float, b: float, rho: float) -> float:
    # With the lower limit first, no term much exceeds N(a), so rounding is relative to that.
    a, b = _clamp(select(a > b, b, a)), _clamp(select(a > b, a, b))
    strong, sign = abs(rho) > _STRONG, math.copysign(1.0, rho)
    # For a strong negative correlation, M(a, b, rho) = N(a) - M(a, -b, -rho).
    c = sign * b
    slant = math.sqrt(0.5 * (1.0 - abs(rho)))
    cut = _clamp((c - a) / larger(2.0 * slant, TINY))
    weak = select(strong, -slant, rho)
    t = weak / (1.0 + math.sqrt(1.0 - weak * weak))
    middle = _SPLIT * t
    change = _integral(a, select(strong, cut, b), 0.0, select(strong, t, middle))
    change += _integral(
        select(strong, c, a), select(strong, -cut, b), select(strong, 0.0, middle), t
    )
    below_a, tail_b = from_tail(a, _tail(a)), _tail(b)
    beyond_cut = from_tail(-cut, _tail(cut)) * (from_tail(c, tail_b) - below_a)
    in_two = select(rho > 0.0, below_a, 0.0) + sign * (beyond_cut + change)
    whole = below_a * from_tail(b, tail_b) + change
    return smaller(larger(select(strong, in_two, whole), 0.0), below_a) + 0.0


@helper
def bivariate_cdf(a: float, b: float, rho: float) -> float:
    """M(a, b, rho) = P(X <= a, Y <= b), for any a and b, infinite too, and |rho| <= 1."""
    return _probability(a, b, rho)


@kernel
def probabilities(a: In, b: In, rho: In, out: Out) -> None:
    for i in range(out.size):
        out[i] = _probability(a[i], b[i], rho[i])


@inline
def _opening(rho: float, root: float) -> float:
    """acos(-rho), the wedge's angle, given root = sqrt(1 - rho^2)."""
    x = smaller(abs(rho), root)
    angle = x * polynomial(x * x, ASIN)
    return 0.5 * math.pi + math.copysign(select(abs(rho) > root, 0.5 * math.pi - angle, angle), rho)


@inline
def _series(R2: float, g: float, h: float) -> tuple[float, float, float]:
    """(B[0], P(g), P(h)), where the integral of F from 0 to t is B[0] t + R sin t P(R cos t).

    By parts, P(x) = sum(B[k] x^(k - 1)), with B[k] = (F[k] + (k + 1) R^2 B[k + 2]) / max(k, 1).
    """
    even, odd = _OWN[_TOP], _OWN[_TOP - 1]
    at_g, at_h = even * g + odd, even * h + odd
    for k in range(_TOP - 2, 0, -2):
        even = _OWN[k] + _PASSED_DOWN[k] * R2 * even
        odd = _OWN[k - 1] + _PASSED_DOWN[k - 1] * R2 * odd
        at_g, at_h = at_g * (g * g) + (even * g + odd), at_h * (h * h) + (even * h + odd)
    return _OWN[0] + R2 * even, at_g, at_h


@inline
def _if_obtuse(limit: float, along: float, amount: float) -> float:
    """`amount`, with the sign that this edge's half plane has in M."""
    return select(along < 0.0, select(limit > 0.0, -amount, amount), 0.0)


@kernel
def by_series(a: In, b: In, rho: In, out: Out) -> int:
    """M where the vertex is within reach, and NaN elsewhere. Returns how many are NaN."""
    # How far the vertex lies along each edge, from that edge's nearest point to the origin.
    along_a, along_b, far = np.empty(out.size), np.empty(out.size), 0
    for i in range(out.size):
        root = math.sqrt((1.0 - rho[i]) * (1.0 + rho[i]))
        along_a[i], along_b[i] = (rho[i] * a[i] - b[i]) / root, (rho[i] * b[i] - a[i]) / root
        out[i] = _opening(rho[i], root)
    for i in range(out.size):
        g, h = along_a[i], along_b[i]
        R2, whole = a[i] * a[i] + g * g, select((a[i] > 0.0) & (b[i] > 0.0), 1.0, 0.0)
        taken = whole + _if_obtuse(a[i], g, 0.5) + _if_obtuse(b[i], h, 0.5)
        constant, at_g, at_h = _series(R2, abs(g), abs(h))
        edges = select(g < 0.0, a[i], -a[i]) * at_g + select(h < 0.0, b[i], -b[i]) * at_h
        rays = constant * (out[i] - 2.0 * math.pi * taken) + edges
        mass = whole + exp2(-0.5 * LOG2_E * R2) * rays * (0.5 / math.pi)
        out[i] = select(R2 <= _REACH**2, mass, math.nan)
        far += out[i] != out[i]
    for edge in range(2):
        limit, along = (a, along_a) if edge else (b, along_b)
        for i in range(out.size):
            out[i] += _if_obtuse(limit[i], along[i], pdf(limit[i]) * mills(abs(limit[i])))
    return far
