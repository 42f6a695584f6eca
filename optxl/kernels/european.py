"""Generalised Black-Scholes prices and Greeks. `sign` is 1 for a call and -1 for a put.

Because S e^(-yT) n(d1) = K e^(-rT) n(d2), one exponential serves both probabilities, and each is
built from its tail, so that small prices keep their digits. Verified against mpmath.
"""

import math
from typing import NamedTuple

from optxl.kernels.elementary import TINY, exp_moderate, expm1, larger, log_ratio
from optxl.kernels.intrinsics import select
from optxl.kernels.jit import In, Out, Out2, helper, inline, kernel
from optxl.kernels.normal import book_mills, mills, pdf

# Below this sig sqrt(T) the two legs cancel to more than three digits, and a series takes over.
_NARROW = 2e-3


class Legs(NamedTuple):
    """The parts of the formula: price = sign (spot - strike)."""

    spot: float  # S e^(-yT) N(sign d1)
    strike: float  # K e^(-rT) N(sign d2)
    density: float  # S e^(-yT) n(d1)


@inline
def legs_from(sign: float, asset: float, cash: float, x: float, width: float, book: bool) -> Legs:
    """The legs for asset = S e^(-yT), cash = K e^(-rT), x = ln(asset/cash), width = sig sqrt T."""
    centre = x / larger(width, TINY)
    d1, d2 = centre + 0.5 * width, centre - 0.5 * width
    density = asset * pdf(d1)
    tail1 = density * select(book, book_mills(abs(d1)), mills(abs(d1)))
    tail2 = density * select(book, book_mills(abs(d2)), mills(abs(d2)))
    # The book's N(0) is not quite a half; testing d >= 0 for both classes keeps put-call parity.
    spot = select((d1 >= 0.0) == (sign > 0.0), asset - tail1, tail1)
    strike = select((d2 >= 0.0) == (sign > 0.0), cash - tail2, tail2)
    return Legs(spot, strike, density)


@inline
def legs(
    sign: float, S: float, K: float, T: float, sig: float, r: float, y: float, book: bool
) -> Legs:
    asset, cash = S * exp_moderate(-y * T), K * exp_moderate(-r * T)
    return legs_from(sign, asset, cash, log_ratio(S, K) + (r - y) * T, sig * math.sqrt(T), book)


@inline
def _premium(sign: float, parts: Legs) -> float:
    return larger(sign * (parts.spot - parts.strike), 0.0) + 0.0  # adding 0 turns -0 into 0


@inline
def price(sign: float, S: float, K: float, T: float, sig: float, r: float, y: float) -> float:
    """The price for use inside other kernels, good to a rounding of S and K."""
    return _premium(sign, legs(sign, S, K, T, sig, r, y, False))


@inline
def _greeks(
    sign: float, S: float, K: float, T: float, sig: float, r: float, y: float, book: bool
) -> tuple[float, float, float, float, float, float, float]:
    parts = legs(sign, S, K, T, sig, r, y, book)
    spot, strike, density = sign * parts.spot, sign * parts.strike, parts.density
    root = math.sqrt(T)
    # With no time or no volatility these are 0/0. Their limit is 0, or infinite at the money.
    gamma = select(density > 0.0, density / S / (S * sig * root), 0.0)
    decay = select(density * sig > 0.0, density * sig / (2.0 * root), 0.0)
    theta = y * spot - r * strike - decay
    premium = _premium(sign, parts)
    return premium, spot / S + 0.0, gamma, density * root, theta, T * strike + 0.0, 0.0 - T * spot


@helper
def _narrow_price(
    sign: float, S: float, K: float, T: float, sig: float, r: float, y: float
) -> float:
    """Forward intrinsic value plus time value, whose difference of Mills ratios is expanded."""
    asset, cash = S * exp_moderate(-y * T), K * exp_moderate(-r * T)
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


@inline
def _is_narrow(T: float, sig: float) -> bool:
    return sig * sig * T < _NARROW * _NARROW


@kernel
def prices(sign: In, S: In, K: In, T: In, sig: In, r: In, y: In, out: Out) -> None:
    narrow = 0
    for i in range(out.size):
        out[i] = price(sign[i], S[i], K[i], T[i], sig[i], r[i], y[i])
        narrow += _is_narrow(T[i], sig[i])
    for i in range(out.size if narrow else 0):
        if _is_narrow(T[i], sig[i]):
            out[i] = _narrow_price(sign[i], S[i], K[i], T[i], sig[i], r[i], y[i])


@kernel
def greeks(sign: In, S: In, K: In, T: In, sig: In, r: In, y: In, book: bool, out: Out2) -> None:
    """Price, delta, gamma, vega, theta, rho_r and rho_y, a row for each contract."""
    flat = out.reshape(out.size)
    for i in range(S.size):
        row = _greeks(sign[i], S[i], K[i], T[i], sig[i], r[i], y[i], book)
        at = 7 * i
        flat[at], flat[at + 1], flat[at + 2], flat[at + 3] = row[:4]
        flat[at + 4], flat[at + 5], flat[at + 6] = row[4:]
    for i in range(0 if book else S.size):
        if _is_narrow(T[i], sig[i]):
            out[i, 0] = _narrow_price(sign[i], S[i], K[i], T[i], sig[i], r[i], y[i])
