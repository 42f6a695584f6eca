"""Generalised Black-Scholes prices and Greeks. `sign` is 1 for a call and -1 for a put.

Because S e^(-yT) n(d1) = K e^(-rT) n(d2), one exponential serves both probabilities, and each is
built from its tail, so that small prices keep their digits. Verified against mpmath.
"""

import math
from typing import NamedTuple

import numpy as np

from optxl.numerics.elementary import LOG2_E, TINY, exp2, expm1, larger, log_ratio
from optxl.numerics.intrinsics import select
from optxl.numerics.jit import In, Out, Out2, helper, inline, interleaved, kernel
from optxl.numerics.normal import book_mills, mills, pdf
from optxl.pricers.common.domain import is_price, is_usual

# Below this sig sqrt(T) the two legs cancel to more than three digits, and a series takes over.
NARROW = 2e-3
_BLOCK = 1000  # contracts whose working values stay in the processor's cache


class Legs(NamedTuple):
    """The parts of the formula: price = sign (spot - strike)."""

    spot: float  # S e^(-yT) N(sign d1)
    strike: float  # K e^(-rT) N(sign d2)
    density: float  # S e^(-yT) n(d1)


@inline
def discounted(amount: float, rate: float, T: float) -> float:
    return amount * exp2(rate * (T * -LOG2_E))


@inline
def deviates(x: float, width: float) -> tuple[float, float]:
    centre = x / larger(width, TINY)
    return centre + 0.5 * width, centre - 0.5 * width


@inline
def _leg(sign: float, amount: float, density: float, d: float, book: bool) -> float:
    """amount N(sign d), where density = amount n(d)."""
    tail = density * select(book, book_mills(abs(d)), mills(abs(d)))
    # The book's N(0) is not quite a half; testing d >= 0 for both classes keeps put-call parity.
    return select((d >= 0.0) == (sign > 0.0), amount - tail, tail)


@inline
def legs_from(sign: float, asset: float, cash: float, x: float, width: float, book: bool) -> Legs:
    """The legs for asset = S e^(-yT), cash = K e^(-rT), x = ln(asset/cash), width = sig sqrt T."""
    d1, d2 = deviates(x, width)
    density = asset * pdf(d1)
    return Legs(_leg(sign, asset, density, d1, book), _leg(sign, cash, density, d2, book), density)


@inline
def legs(
    sign: float, S: float, K: float, T: float, sig: float, r: float, y: float, book: bool
) -> Legs:
    asset, cash = discounted(S, y, T), discounted(K, r, T)
    return legs_from(sign, asset, cash, log_ratio(S, K) + (r - y) * T, sig * math.sqrt(T), book)


@inline
def premium(sign: float, spot: float, strike: float) -> float:
    value = sign * (spot - strike)
    return select(value <= 0.0, 0.0, value)


@inline
def price(sign: float, S: float, K: float, T: float, sig: float, r: float, y: float) -> float:
    """The price for use inside other kernels, good to a rounding of S and K."""
    parts = legs(sign, S, K, T, sig, r, y, False)
    return premium(sign, parts.spot, parts.strike)


@helper
def _narrow_price(
    sign: float, S: float, K: float, T: float, sig: float, r: float, y: float
) -> float:
    """Forward intrinsic value plus time value, whose difference of Mills ratios is expanded."""
    asset, cash = discounted(S, y, T), discounted(K, r, T)
    x, width = log_ratio(S, K) + (r - y) * T, sig * math.sqrt(T)
    gain = cash * expm1(x) if T > 0.0 and abs(x) < 0.01 else asset - cash
    intrinsic = larger(sign * gain, 0.0) + 0.0
    z = abs(x) / width
    if not z < 40.0:
        return intrinsic
    ratio = mills(z)
    first = z * ratio - 1.0
    third = 2.0 * first + z * (ratio + z * first)
    density = asset * pdf(x / width + 0.5 * width)
    return intrinsic - density * width * (first + third * width * width / 24.0)


@helper
def _mend(
    sign: In, S: In, K: In, T: In, sig: In, r: In, y: In, book: bool, out: Out, step: int
) -> bool:
    """Reprice the narrow contracts. Returns whether all are usual."""
    usual = True
    for i in range(S.size):
        usual &= is_usual(S[i], K[i], T[i], sig[i], r[i], y[i])
        if not is_price(S[i], K[i]) or math.isnan(y[i]):
            out[step * i] = math.nan
        elif sig[i] * math.sqrt(T[i]) < NARROW and not book:
            out[step * i] = _narrow_price(sign[i], S[i], K[i], T[i], sig[i], r[i], y[i])
    return usual


@interleaved
def _block_legs(
    sign: In, S: In, K: In, T: In, sig: In, r: In, y: In, book: bool, work: Out2
) -> int:
    """`legs` for a block, into the first rows of `work`. Returns how many need `_mend`.

    Three short loops run a fifth faster than one long one, whose steps wait for each other.
    """
    spot, strike, density, d1, d2 = work[0], work[1], work[2], work[3], work[4]
    ordinary = 0
    for i in range(S.size):
        width = sig[i] * math.sqrt(T[i])
        ordinary += (width >= NARROW) & is_usual(S[i], K[i], T[i], sig[i], r[i], y[i])
        d1[i], d2[i] = deviates(log_ratio(S[i], K[i]) + (r[i] - y[i]) * T[i], width)
    for i in range(S.size):
        asset, cash = discounted(S[i], y[i], T[i]), discounted(K[i], r[i], T[i])
        spot[i], strike[i], density[i] = asset, cash, asset * pdf(d1[i])
    if book:
        _apply_probabilities(sign, spot, strike, density, d1, d2, True)
    else:
        _apply_probabilities(sign, spot, strike, density, d1, d2, False)
    return S.size - ordinary


@inline
def _apply_probabilities(
    sign: In, spot: Out, strike: Out, density: In, d1: In, d2: In, book: bool
) -> None:
    for i in range(sign.size):
        spot[i], strike[i] = (
            _leg(sign[i], spot[i], density[i], d1[i], book),
            _leg(sign[i], strike[i], density[i], d2[i], book),
        )


@helper
def _block_greeks(sign: In, S: In, T: In, sig: In, r: In, y: In, work: Out2, out: Out) -> None:
    for i in range(S.size):
        spot, strike, density = sign[i] * work[0, i], sign[i] * work[1, i], work[2, i]
        root, at = math.sqrt(T[i]), 7 * i
        # With no time or no volatility these are 0/0. Their limit is 0, or infinite at the money.
        gamma = select(density > 0.0, density / S[i] / (S[i] * sig[i] * root), 0.0)
        decay = select(density * sig[i] > 0.0, density * sig[i] / (2.0 * root), 0.0)
        theta = y[i] * spot - r[i] * strike - decay
        delta, rho_r, rho_y = spot / S[i] + 0.0, T[i] * strike + 0.0, 0.0 - T[i] * spot  # never -0
        out[at], out[at + 1], out[at + 2] = premium(1.0, spot, strike), delta, gamma
        out[at + 3], out[at + 4], out[at + 5], out[at + 6] = density * root, theta, rho_r, rho_y


@kernel
def prices(sign: In, S: In, K: In, T: In, sig: In, r: In, y: In, out: Out) -> bool:
    """Returns whether every contract is usual. No number, legal or not, can harm it."""
    work, usual = np.empty((5, _BLOCK)), True
    for start in range(0, S.size, _BLOCK):
        at = slice(start, start + _BLOCK)
        block, signs, found = (
            (sign[at], S[at], K[at], T[at], sig[at], r[at], y[at]),
            sign[at],
            out[at],
        )
        to_mend = _block_legs(*block, False, work)
        for i in range(found.size):
            found[i] = premium(signs[i], work[0, i], work[1, i])
        if to_mend:
            usual &= _mend(*block, False, found, 1)
    return usual


@kernel
def greeks(sign: In, S: In, K: In, T: In, sig: In, r: In, y: In, book: bool, out: Out2) -> bool:
    """As `prices`, with a row of price, delta, gamma, vega, theta, rho_r and rho_y for each."""
    work, flat, usual = np.empty((5, _BLOCK)), out.reshape(out.size), True
    for start in range(0, S.size, _BLOCK):
        at = slice(start, start + _BLOCK)
        block, found = (sign[at], S[at], K[at], T[at], sig[at], r[at], y[at]), flat[7 * start :]
        to_mend = _block_legs(*block, book, work)
        _block_greeks(sign[at], S[at], T[at], sig[at], r[at], y[at], work, found)
        if to_mend:
            usual &= _mend(*block, book, found, 7)
    return usual
