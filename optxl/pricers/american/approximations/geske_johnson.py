"""The approximation of Geske and Johnson, "The American put option valued analytically".

P1, P2 and P3 are puts that may be exercised on one, two and three equally spaced dates. A parabola
through them, in the time between dates, gives at no time between dates

    P = P3 + 7/2 (P3 - P2) - 1/2 (P2 - P1) = P1 + 9/2 (P3 - P1) - 4 (P2 - P1).

P1 is the European put. The others exceed it by the expected gain from exercise at their earlier
dates, where the gain is the payoff less the European put that is left. Given the spot on the middle
date the other two are independent, so single integrals replace the paper's trivariate normal. The
gain is concave in the spot, so exercise pays on one interval, at any rates.

Amounts are in strikes, and z = ln(S / K) for the spot net of escrowed dividends.
"""

import math
from typing import NamedTuple

import numpy as np

from optxl.numerics.bivariate import bivariate_cdf
from optxl.numerics.elementary import exp_moderate, larger, log, log_ratio, smaller
from optxl.numerics.jit import In, In2, Out, helper, inline, kernel
from optxl.numerics.normal import cdf, pdf
from optxl.numerics.quadrature import gauss_legendre
from optxl.pricers.common.dividends import Dividends
from optxl.pricers.european.black_scholes import legs_from, price

EXERCISE_DATES = (1 / 2, 1 / 3, 2 / 3)  # as shares of T
_POINTS = 40  # of the Gauss rule, which then integrates n(u) from -7 to 7 to about 1e-12
_LIKELY = 7.0  # standard deviations that an integral covers; N(-7) is 1e-12
_SEARCHED = 12.0  # and that are searched for exercise, since a first date looks on to a second
_RESOLVED_WIDTH = 1e-13  # stands in for less, so that a standard deviation is many roundings of z
_LARGEST_LOG = 300.0  # of a spot, which leaves room for any discount factor
_NO_LOSS = -1e-15  # a gain above this is 0 but for rounding
# A Newton step below this many standard deviations is the last. It leaves an error of its square
# in the edge, and so of its fourth power in the price, as the gain is 0 at the true edge.
_LAST_STEP = 3e-3
_MOST_EDGE_STEPS = 60


class _Span(NamedTuple):
    """A length of time."""

    width: float  # sig sqrt(t)
    drift: float  # (r - y) t
    cash: float  # e^(-rt)
    asset: float  # e^(-yt)


class _ExerciseDate(NamedTuple):
    """A date on which exercise pays `strike` - e^z, and is best for z from `low` to `high`."""

    strike: float
    low: float
    high: float


_NEVER = _ExerciseDate(0.0, 0.0, 0.0)


@helper
def _span(t: float, sig: float, r: float, y: float) -> _Span:
    width = larger(sig * math.sqrt(t), _RESOLVED_WIDTH)
    return _Span(width, (r - y) * t, exp_moderate(-r * t), exp_moderate(-y * t))


@inline
def _centre(z: float, span: _Span) -> float:
    """The mean of z, one span later."""
    return z + span.drift - 0.5 * span.width**2


@inline
def _spot(z: float) -> float:
    return exp_moderate(smaller(larger(z, -_LARGEST_LOG), _LARGEST_LOG))


@inline
def _gain(z: float, strike: float, left: _Span) -> tuple[float, float]:
    """Exercise less the European put with `left` to run, as (a, b): the gain is a - b."""
    spot = _spot(z)
    put = legs_from(-1.0, spot * left.asset, left.cash, z + left.drift, left.width, False)
    return strike - put.strike, spot - put.spot


@helper
def _later_gain(z: float, later: _ExerciseDate, third: _Span) -> tuple[float, float]:
    """The value of the gain at an exercise date one third ahead, as (a, b) again.

    It is earned if z is then between two edges. The put given up expires another third later, in
    the money with probability N(expiry), and the two events have the correlation sqrt(1/2).
    """
    width, rho = third.width, math.sqrt(0.5)
    expiry = -_centre(_centre(z, third), third) * rho / width
    cash = asset = 0.0
    for edge, side in ((later.high, 1.0), (later.low, -1.0)):
        d = (edge - _centre(z, third)) / width
        if d > -_LIKELY - 1.0:  # or else N(d) is below a rounding
            cash += side * (later.strike * cdf(d) - third.cash * bivariate_cdf(d, expiry, rho))
            both = bivariate_cdf(d - width, expiry - width / rho, rho)
            asset += side * (cdf(d - width) - third.asset * both)
    return third.cash * cash, _spot(z) * third.asset * asset


@helper
def _edge(
    z: float, limit: float, strike: float, left: _Span, later: _ExerciseDate, third: _Span
) -> float:
    """The first point from z towards `limit` at which exercise pays, or `limit` if none does.

    Newton's method in the spot never passes a root of a concave function from outside.
    """
    direction = math.copysign(1.0, limit - z)
    for _ in range(_MOST_EDGE_STEPS):
        cash, asset = _gain(z, strike, left)
        if later.low < later.high:
            later_cash, later_asset = _later_gain(z, later, third)
            cash, asset = cash - later_cash, asset - later_asset
        if cash - asset > _NO_LOSS:
            return z
        step = log(cash / asset)  # the gain's slope in z is -asset
        step += larger(-_LARGEST_LOG - z, 0.0)
        z += step
        if not (direction * step > 0.0 and direction * (limit - z) > 0.0):
            return limit
        if abs(step) < _LAST_STEP * left.width:
            break
    return z


@helper
def _exercise(
    z: float, strike: float, before: _Span, left: _Span, later: _ExerciseDate, third: _Span
) -> _ExerciseDate:
    """Where exercise beats holding, on the date that is `before` ahead and has `left` to run."""
    centre, reach = _centre(z, before), _SEARCHED * before.width
    low, high = centre - reach, smaller(centre + reach, log(larger(strike, 0.0)))
    if not low < high:
        return _NEVER
    high = _edge(high, low, strike, left, _NEVER, third)  # cheap, and never too far
    if low < high and later.low < later.high:
        high = _edge(high, low, strike, left, later, third)
    # If exercise pays at a spot of 0, it pays all the way up.
    if low < high and strike < larger(left.cash, later.strike * third.cash):
        low = _edge(low, high, strike, left, later, third)
    return _ExerciseDate(strike, low, high)


@helper
def _expected_gain(
    z: float,
    date: _ExerciseDate,
    before: _Span,
    left: _Span,
    earlier: _ExerciseDate,
    rule: In2,
    terms: Out,
) -> float:
    """The value now of a date's gain, on paths not exercised `earlier`, halfway to that date.

    `rule` is the nodes and weights of a Gauss rule, and `terms` is room for its terms.
    """
    centre, width = _centre(z, before), before.width
    low = larger((date.low - centre) / width, -_LIKELY)
    length = smaller((date.high - centre) / width, _LIKELY) - low
    if not length > 0.0:
        return 0.0
    for k in range(terms.size):
        u = low + length * rule[0, k]
        cash, asset = _gain(centre + width * u, date.strike, left)
        terms[k] = rule[1, k] * pdf(u) * (cash - asset)
    # Halfway, the spot is centred on the straight path, with half the standard deviation.
    first, last = (
        (2.0 * earlier.low - z - centre) / width,
        (2.0 * earlier.high - z - centre) / width,
    )
    for k in range(terms.size if first < last else 0):
        u = low + length * rule[0, k]
        terms[k] *= cdf(first - u) + cdf(u - last)
    total = 0.0
    for term in terms:
        total += term
    return before.cash * length * total


@helper
def _premium(
    z: float,
    T: float,
    sig: float,
    r: float,
    y: float,
    strikes: tuple[float, ...],
    rule: In2,
    terms: Out,
) -> float:
    """P - P1. `strikes` are net of the dividends still to come at each of EXERCISE_DATES."""
    half, third = _span(T / 2.0, sig, r, y), _span(T / 3.0, sig, r, y)
    two_thirds = _span(T / 1.5, sig, r, y)
    middle = _exercise(z, strikes[0], half, half, _NEVER, third)
    second = _exercise(z, strikes[2], two_thirds, third, _NEVER, third)
    first = _exercise(z, strikes[1], third, two_thirds, second, third)
    P2_less_P1 = _expected_gain(z, middle, half, half, _NEVER, rule, terms)
    P3_less_P1 = _expected_gain(z, first, third, two_thirds, _NEVER, rule, terms)
    P3_less_P1 += _expected_gain(z, second, two_thirds, third, first, rule, terms)
    return 4.5 * P3_less_P1 - 4.0 * P2_less_P1


@kernel
def _premiums(X: In, K: In, T: In, sig: In, r: In, y: In, owed: In2, rule: In2, out: Out) -> None:
    terms = np.empty(rule.shape[1])
    for i in range(out.size):
        strikes = 1.0 - owed[0, i] / K[i], 1.0 - owed[1, i] / K[i], 1.0 - owed[2, i] / K[i]
        z = log_ratio(X[i], K[i])
        out[i] = K[i] * _premium(z, T[i], sig[i], r[i], y[i], strikes, rule, terms)


@kernel
def _bounded(S: In, X: In, K: In, T: In, sig: In, r: In, y: In, premium: In, out: Out) -> None:
    """An extrapolation can break the bounds of an American put, so it is held within them."""
    for i in range(out.size):
        P = price(-1.0, X[i], K[i], T[i], sig[i], r[i], y[i]) + larger(premium[i], 0.0)
        ceiling = K[i] * larger(exp_moderate(-r[i] * T[i]), 1.0)
        out[i] = larger(smaller(P, ceiling), K[i] - S[i])


def owed_at_dates(dividends: Dividends, T: In, r: In) -> In2:
    """The value of the dividends still to come at each of EXERCISE_DATES, a row a date."""
    if not len(dividends.times):
        return np.zeros((len(EXERCISE_DATES), len(T)))
    return np.array([dividends.present_value(T, r, after=share * T) for share in EXERCISE_DATES])


def premiums(X: In, K: In, T: In, sig: In, r: In, y: In, owed: In2) -> Out:
    """P - P1 for the spot X net of dividends. It may be negative, and is smooth where sig T > 0."""
    out = np.empty(len(X))
    _premiums(X, K, T, sig, r, y, owed, gauss_legendre(_POINTS), out)
    return out


def prices(S: In, K: In, T: In, sig: In, r: In, y: In, dividends: Dividends, out: Out) -> None:
    X = S - dividends.present_value(T, r)
    premium = premiums(X, K, T, sig, r, y, owed_at_dates(dividends, T, r))
    _bounded(S, X, K, T, sig, r, y, premium, out)
