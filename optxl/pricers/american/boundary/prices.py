"""Prices and Greeks of the contracts that the boundary's equation suits.

Neighbours that differ only in spot or strike share one boundary.
"""

import math

import numpy as np

from optxl.numerics.elementary import TINY, exp, larger, log_ratio, smaller
from optxl.numerics.jit import In, In2, Out, Out2, helper, inline, kernel
from optxl.pricers.american.boundary.equation import difficulty, log_start, scaled_put
from optxl.pricers.american.boundary.greeks import european_slopes, held_slopes, nudged_markets
from optxl.pricers.american.boundary.newton import refined, solve, work_for
from optxl.pricers.american.boundary.premium import Boundary, premium_at, table_for, trace
from optxl.pricers.american.boundary.schemes import node_count
from optxl.pricers.american.slopes import (
    WITH_GREEKS,
    PutMarket,
    gain,
    write_exercised,
    write_greeks,
)
from optxl.pricers.common.dividends import is_due
from optxl.pricers.common.exercise import boundary_count, exchange, exercise_rates
from optxl.pricers.european.black_scholes import price

_KNOWN_PATH = 1e-14  # below this, the spot's path is as good as known
_NO_GAIN = 1e-17  # below this over the whole life, the premium is lost in rounding
_FADE = 0.5  # widths from the boundary, over which the correction in `_mended` fades


@inline
def _width(market: PutMarket) -> float:
    return market.sig * math.sqrt(market.T)


@inline
def _has_premium(market: PutMarket) -> bool:
    T, _, earned, forgone = market
    return boundary_count(earned, forgone) > 0 and larger(earned, earned - forgone) * T >= _NO_GAIN


@helper
def _european_or_payoff(market: PutMarket, paid: float, received: float) -> tuple[float, float]:
    """The European price, and the greater of it and the payoff."""
    T, sig, earned, forgone = market
    european = price(-1.0, paid, received, T, sig, earned, forgone)
    return european, larger(european, received - paid)


@helper
def _best_time_put(market: PutMarket, S: float, K: float) -> float:
    """With no volatility, K e^(-rt) - S e^(-yt) where its slope in t is 0, if that is before T."""
    T, _, r, y = market
    if r * y <= 0.0 or r == y:
        return 0.0
    t = (log_ratio(S, K) + math.log(y / r)) / (y - r)
    return K * exp(-r * t) - S * exp(-y * t) if 0.0 < t < T else 0.0


@helper
def _without_boundary(
    market: PutMarket, sign: float, S: float, paid: float, received: float, out: Out2, i: int
) -> None:
    """With no premium or no width. The Greeks of the second are left out, unless the payoff's."""
    _, value = _european_or_payoff(market, paid, received)
    out[i, 0] = larger(
        value, _best_time_put(market, paid, received) if _has_premium(market) else 0.0
    )
    if out.shape[1] == WITH_GREEKS:
        if _width(market) >= _KNOWN_PATH:
            write_greeks(out, i, sign, S, 1.0, european_slopes(market, paid, received))
        elif out[i, 0] == received - paid > 0.0 and gain(market, paid / received) > 0.0:
            write_exercised(out, i)


@inline
def _lower_boundary_limit(market: PutMarket) -> float:
    """A level of z that a second, lower boundary stays well below.

    While the two boundaries are apart, a path from above meets the upper first, and the lower has
    no effect. The lower starts at r / y, and rises by 0.64 widths to first order. The limit allows
    a whole width, and more as the terms of second order, sig^2 T and r T, grow.
    """
    T, _, r, y = market
    if boundary_count(r, y) < 2:
        return -math.inf
    width = _width(market)
    return math.log(r / y) + width * (1.0 + width + math.sqrt(-2.0 * r * T))


@inline
def _mismatch(market: PutMarket, boundary: Boundary, rule: In2) -> tuple[float, float]:
    """On the boundary: what the price falls short of the payoff by, and the premium.

    The first is the error in value matching, which the scheme does not solve for.
    """
    B, premium = larger(exp(boundary.edge), TINY), premium_at(boundary, rule, boundary.edge)
    return 1.0 - B - _european_or_payoff(market, B, 1.0)[0] - premium, premium


@inline
def _mended(premium: float, widths: float, mismatch: float, at_edge: float) -> float:
    """The premium so many widths from the boundary, made to meet the payoff there.

    The correction fades with the distance, and with the premium if that is faster.
    """
    fade = exp(-((widths / _FADE) ** 2)) * smaller(abs(premium) / larger(at_edge, TINY), 2.0)
    return premium + mismatch * fade


@kernel
def fill(
    sign: In,
    S: In,
    K: In,
    T: In,
    sig: In,
    r: In,
    y: In,
    first_dividend: float,
    equations: In2,
    price_rule: In2,
    greeks_rule: In2,
    tolerance: float,
    reach: float,
    out: Out2,
) -> int:
    """Fill the rows of `out` whose price is NaN, and return how many still are.

    Those have a cash dividend or two boundaries that matter, or are too hard for this scheme.
    """
    work, depth = work_for(equations), np.zeros(node_count(equations))
    solved, converged, complement = PutMarket(math.nan, 0.0, 0.0, 0.0), False, False
    markets, mismatch, at_edge, left = (solved, solved, solved, solved), 0.0, 0.0, 0
    put, table = scaled_put(solved), table_for(price_rule)
    for_greeks: list[Boundary] = []
    boundary = Boundary(put, math.nan, table)
    for i in range(out.shape[0]):
        if not math.isnan(out[i, 0]) or is_due(first_dividend, T[i]):
            continue
        received, paid, earned, forgone = exchange(sign[i], S[i], K[i], r[i], y[i])
        market = PutMarket(T[i], sig[i], earned, forgone)
        if not _has_premium(market) or _width(market) < _KNOWN_PATH:
            _without_boundary(market, sign[i], S[i], paid, received, out, i)
            continue
        z, lower = log_ratio(paid, received), _lower_boundary_limit(market)
        if lower > smaller(z, -_width(market)):
            continue
        if market != solved:
            if difficulty(market) > reach:
                continue
            solved, put = market, scaled_put(market)
            converged, complement = solve(put, equations, tolerance, work, depth)
            boundary = trace(put, price_rule, depth, table)
            mismatch, at_edge = _mismatch(market, boundary, price_rule)
            if out.shape[1] == WITH_GREEKS:
                markets = nudged_markets(market)
                for_greeks.clear()
                for each in markets:
                    put = scaled_put(each)
                    moved = refined(put, equations, complement, work, depth)
                    for_greeks.append(trace(put, greeks_rule, moved, table_for(greeks_rule)))
        if not (converged and boundary.edge > lower):
            continue
        european, out[i, 0] = _european_or_payoff(market, paid, received)
        if z > boundary.edge:
            widths = (z - boundary.edge) / boundary.put.width
            premium = _mended(premium_at(boundary, price_rule, z), widths, mismatch, at_edge)
            out[i, 0] = smaller(larger(european + received * premium, out[i, 0]), received)
        if out.shape[1] == WITH_GREEKS:
            if z > for_greeks[0].edge:
                slopes = held_slopes(markets, for_greeks, greeks_rule, z)
                write_greeks(out, i, sign[i], S[i], received, slopes)
            else:
                write_exercised(out, i)
    for i in range(out.shape[0]):
        left += math.isnan(out[i, 0])
    return left


@kernel
def edges(sign: In, T: In, sig: In, r: In, y: In, rule: In2, tolerance: float, out: Out) -> None:
    """The z of the boundary, or of the upper of two. NaN where exercise never pays."""
    work, depth = work_for(rule), np.empty(node_count(rule))
    for i in range(out.size):
        earned, forgone = exercise_rates(sign[i], r[i], y[i])
        market, out[i] = PutMarket(T[i], sig[i], earned, forgone), math.nan
        if boundary_count(earned, forgone) == 0:
            continue
        if _width(market) < _KNOWN_PATH:
            out[i] = log_start(market)
        elif solve(scaled_put(market), rule, tolerance, work, depth)[0]:
            out[i] = log_start(market) + depth[depth.size - 1]
