"""The bivariate normal by a series, which is quicker than bivariate.py away from the tails.

In independent coordinates, M(a, b, rho) is the mass of a wedge whose vertex lies at a distance R
from the origin. A ray from that vertex, at an acute angle t to the way outwards, holds

    e^(-R^2 / 2) F(R cos t) dt / 2 pi,  where F(x) = 1 - x N(-x) / n(x)

F is taken as a polynomial, whose powers of cos t have exact integrals. An edge at an obtuse angle
is a half plane less an edge at an acute one. Verified against mpmath.
"""

import math

import numpy as np

from optxl.numerics.coefficients import ASIN, RAY
from optxl.numerics.elementary import LOG2_E, exp2, smaller
from optxl.numerics.intrinsics import polynomial, select
from optxl.numerics.jit import In, Out, inline, kernel
from optxl.numerics.normal import mills, pdf

_REACH = 5.0  # of the fit to F
_TOP = len(RAY) - 1  # an even power
_OWN = np.array([term / max(k, 1) for k, term in enumerate(RAY)])
_PASSED_DOWN = np.array([(k + 1) / max(k, 1) for k in range(len(RAY))])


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
def probabilities(a: In, b: In, rho: In, out: Out) -> int:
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
