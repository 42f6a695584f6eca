"""Compound options, choosers and forward starts.

The first two are made of one part: a European option that the holder has only if the spot on day
t1 is on a given side of S*. With `side` 1 for above and -1 for below, it is worth

    sign [S e^(-yT) M(side a1, sign b1; side sign rho) - K e^(-rT) M(side a2, sign b2; same)]

where a1 and a2 are Black-Scholes' d1 and d2 for the strike S* and the time t1, b1 and b2 are those
for K and T, and rho = sqrt(t1 / T).
"""

import math
from typing import NamedTuple

import numpy as np

from optxl.numerics.arrays import M
from optxl.numerics.elementary import TINY, larger, log_ratio
from optxl.numerics.jit import In, Out, Out2, inline, interleaved, kernel
from optxl.numerics.normal import cdf
from optxl.numerics.normal_table import apply_cdf
from optxl.pricers.common.domain import is_usual
from optxl.pricers.european.black_scholes import deviates, discounted, premium
from optxl.pricers.exotics.blocks import BLOCK, working_rows
from optxl.pricers.exotics.two_dates import indifference

LEAST_MONEYNESS, USUAL_MONEYNESS = 1e-9, 10.0


class Asset(NamedTuple):
    S: In
    sig: In
    r: In
    y: In


@inline
def _deviates(x: float, T: float, sig: float, carry: float) -> tuple[float, float]:
    """d1 and d2, for x = ln(spot / strike)."""
    return deviates(x + carry * T, sig * math.sqrt(T))


@kernel
def option_terms(
    side: In,
    log_critical: In,
    t1: In,
    sign: In,
    K: In,
    T: In,
    S: In,
    sig: In,
    r: In,
    y: In,
    out: Out2,
) -> None:
    """Rows of the letters in the formula above, each with its signs."""
    a1, a2, b1, b2, rho, spot, cash = out[0], out[1], out[2], out[3], out[4], out[5], out[6]
    for i in range(S.size):
        d1, d2 = _deviates(log_ratio(S[i], 1.0) - log_critical[i], t1[i], sig[i], r[i] - y[i])
        a1[i], a2[i] = side[i] * d1, side[i] * d2
    for i in range(S.size):
        d1, d2 = _deviates(log_ratio(S[i], K[i]), T[i], sig[i], r[i] - y[i])
        b1[i], b2[i] = sign[i] * d1, sign[i] * d2
    for i in range(S.size):
        rho[i] = side[i] * sign[i] * math.sqrt(t1[i] / larger(T[i], TINY))
        spot[i] = sign[i] * discounted(S[i], y[i], T[i])
        cash[i] = sign[i] * discounted(K[i], r[i], T[i])


def option_if(
    asset: Asset, side: In, log_critical: In, t1: In, sign: In, K: In, T: In
) -> tuple[In, In]:
    """Its value, and side a2."""
    terms = a1, a2, b1, b2, rho, spot, cash = np.empty((7, len(K)))
    option_terms(side, log_critical, t1, sign, K, T, *asset, terms)
    return spot * M(a1, b1, rho) - cash * M(a2, b2, rho), a2


@kernel
def strikes_paid(K1: In, t1: In, r: In, a2: In, out: Out) -> None:
    for i in range(out.size):
        out[i] = discounted(K1[i], r[i], t1[i]) * cdf(a2[i])


def compound_critical(inner: In, K1: In, K: In, t1: In, T: In, asset: Asset) -> In:
    out = np.empty(len(K))
    indifference.compound(inner, K1, K, t1, T, asset.sig, asset.r, asset.y, out)
    return out


def compound(outer: In, inner: In, K1: In, K: In, t1: In, T: In, asset: Asset) -> In:
    """outer [the inner option if exercised - K1 e^(-r t1) N(side a2)], after Geske."""
    critical = compound_critical(inner, K1, K, t1, T, asset)
    option, a2 = option_if(asset, outer * inner, critical, t1, inner, K, T)
    paid = np.empty(len(K1))
    strikes_paid(K1, t1, asset.r, a2, paid)
    return outer * (option - paid)


def chooser_critical(Kcall: In, Kput: In, t1: In, Tcall: In, Tput: In, asset: Asset) -> In:
    out = np.empty(len(t1))
    indifference.chooser(Kcall, Kput, t1, Tcall, Tput, asset.sig, asset.r, asset.y, out)
    return out


def chooser(Kcall: In, Kput: In, t1: In, Tcall: In, Tput: In, asset: Asset) -> In:
    """The call if the spot is above S*, plus the put if it is below, after Rubinstein."""
    critical = chooser_critical(Kcall, Kput, t1, Tcall, Tput, asset)
    up, down = np.ones(len(t1)), np.full(len(t1), -1.0)
    call, _ = option_if(asset, up, critical, t1, up, Kcall, Tcall)
    put, _ = option_if(asset, down, critical, t1, down, Kput, Tput)
    return call + put


@kernel
def forward_starts(
    sign: In, S: In, moneyness: In, t1: In, T: In, sig: In, r: In, y: In, out: Out
) -> bool:
    """S e^(-y t1) times the option on a spot of 1, struck at `moneyness`, with T - t1 to run.

    Returns whether every contract is usual. No number, legal or not, can harm it.
    """
    work, usual = working_rows(2, out.size), 0
    for start in range(0, out.size, BLOCK):
        at = slice(start, start + BLOCK)
        block = sign[at], S[at], moneyness[at], t1[at], T[at], sig[at], r[at], y[at]
        usual += _block_forward_starts(*block, work, out[at])
    return usual == out.size


@interleaved
def _block_forward_starts(
    sign: In, S: In, moneyness: In, t1: In, T: In, sig: In, r: In, y: In, work: Out2, out: Out
) -> int:
    N1, N2, usual = work[0], work[1], 0
    for i in range(out.size):
        life = T[i] - t1[i]
        d1, d2 = _deviates(-log_ratio(moneyness[i], 1.0), life, sig[i], r[i] - y[i])
        N1[i], N2[i] = sign[i] * d1, sign[i] * d2
        in_order = (t1[i] >= 0.0) & (t1[i] <= T[i])
        is_near = (moneyness[i] >= LEAST_MONEYNESS) & (moneyness[i] <= USUAL_MONEYNESS)
        usual += is_usual(S[i], S[i], T[i], sig[i], r[i], y[i]) & in_order & is_near
    for row in N1, N2:
        apply_cdf(row[: out.size])
    for i in range(out.size):
        asset = discounted(N1[i], y[i], T[i])
        cash = discounted(moneyness[i] * N2[i], 1.0, y[i] * t1[i] + r[i] * (T[i] - t1[i]))
        out[i] = S[i] * premium(sign[i], asset, cash)
    return usual
