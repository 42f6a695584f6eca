"""S*, the spot at which the holder of a compound option or a chooser is indifferent on day t1.

Each choice is between something that rises with the spot and something that falls or stays fixed.
Halley's method solves ln(rising) = ln(falling) in ln S, where both sides are nearly straight, and
a bracket guards each step. A block of contracts steps together, so that the loop vectorises.
"""

import math
from typing import NamedTuple

import numpy as np

from optxl.numerics.elementary import LOG2_E, TINY, exp, exp2, larger, log, log_ratio, smaller
from optxl.numerics.intrinsics import select
from optxl.numerics.jit import In, Out, Out2, helper, inline, kernel
from optxl.numerics.normal import PDF_AT_ZERO
from optxl.pricers.european.black_scholes import legs_from

_LAST_STEPS = 1e-4, 4e-3  # the step after one of these would be about its cube
_LEAST_VALUE = 1e-307  # that `log_ratio` takes
_TOGETHER = 32  # contracts that wait for the slowest of them
_MOST_STEPS = 100
_BEND = 0.5 * math.pi - 1.0  # minus the second derivative of ln V at the money, in widths
_WIDTHS = 40.0  # no option is worth anything this far out of the money


class Option(NamedTuple):
    """A European option as it stands on day t1."""

    log_strike: float  # ln of the spot at which it is at the money forward
    log_cash: float  # ln K e^(-r (T - t1))
    width: float  # sig sqrt(T - t1)


class Search(NamedTuple):
    trial: float
    low: float
    high: float  # equal to `low` once the search is over


@inline
def _option(K: float, life: float, sig: float, r: float, y: float) -> Option:
    log_cash = log_ratio(K, 1.0) - r * life
    return Option(log_cash + y * life, log_cash, sig * math.sqrt(life))


@inline
def _price(sign: float, x: float, width: float) -> tuple[float, float, float]:
    """V as a share of its cash, and two derivatives of ln V in x = ln S - log_strike."""
    x = smaller(larger(x, -700.0), 700.0)
    legs = legs_from(sign, exp2(LOG2_E * x), 1.0, x, width, False)
    value = larger(sign * (legs.spot - legs.strike), _LEAST_VALUE)
    inverse = select(value > _LEAST_VALUE, 1.0 / value, 0.0)  # the floor is flat
    slope = sign * legs.spot * inverse
    return value, slope, slope * (1.0 - slope) + legs.density * inverse / larger(width, TINY)


@inline
def _last_step(sig: float, t1: float) -> float:
    """A price is stationary in S*, and the flatter there the more the spot can move by t1."""
    return smaller(_LAST_STEPS[0] + 0.1 * sig * math.sqrt(t1), _LAST_STEPS[1])


@inline
def _advance(search: Search, gap: float, slope: float, bend: float, last: float) -> Search:
    """One step, given a rising function and its two derivatives at the trial."""
    low = select(gap <= 0.0, search.trial, search.low)
    high = select(gap >= 0.0, search.trial, search.high)
    run = 1.0 / slope
    newton = gap * run
    correction = 0.5 * newton * bend * run
    halley = search.trial - newton / (1.0 - select(abs(correction) < 0.5, correction, 0.0))
    inside = (low <= halley) & (halley <= high)
    trial = select(inside, halley, 0.5 * (low + high))
    # Where a price is about to vanish, a short step says little, so the gap must be small too.
    is_last = inside & (larger(larger(abs(newton), abs(gap)), abs(correction)) < last)
    is_over = is_last | (high - low < 1e-15 * (1.0 + abs(trial))) | (trial != trial)
    return Search(trial, select(is_over, trial, low), select(is_over, trial, high))


@inline
def _compound_start(inner: float, log_strike: float, width: float, share: float) -> Search:
    """A call is worth between its intrinsic value and the asset, and a put less than its cash.

    `share` is the logarithm of K1 as a share of that cash.
    """
    smaller_part = exp(-abs(share))
    put_rest = select(share < 0.0, 1.0 - smaller_part, 0.0)
    intrinsic = log(select(inner > 0.0, 1.0 + smaller_part, put_rest))
    put_high = width * (0.5 * width + math.sqrt(larger(-2.0 * share, 0.0)))
    low = log_strike + select(inner > 0.0, share, intrinsic)
    high = log_strike + select(inner > 0.0, larger(share, 0.0) + intrinsic, put_high)
    # A free option is always taken up, and a put that can never be worth K1 never is.
    start = select(share == -math.inf, -inner * math.inf, select(inner > 0.0, high, low))
    is_over = abs(start) == math.inf
    return Search(start, select(is_over, start, low), select(is_over, start, high))


@inline
def _near_the_money(inner: float, width: float, share: float) -> float:
    """A guess at ln S* - log_strike, from a parabola through ln V at the money. It may be NaN."""
    below = log_ratio(PDF_AT_ZERO * width + TINY, 1.0) - share
    slope = 0.5 * (1.0 / PDF_AT_ZERO + inner * width)
    return inner * width * (slope - math.sqrt(slope * slope + 2.0 * _BEND * below)) / _BEND


@kernel
def compound(inner: In, K1: In, K: In, t1: In, T: In, sig: In, r: In, y: In, out: Out) -> None:
    """ln S*, at which the inner option is worth K1."""
    work = np.empty((9, _TOGETHER))
    for start in range(0, out.size, _TOGETHER):
        at = slice(start, start + _TOGETHER)
        block = inner[at], K1[at], K[at], t1[at], T[at], sig[at], r[at], y[at]
        _block_compound(*block, work, out[at])


@helper
def _block_compound(
    inner: In, K1: In, K: In, t1: In, T: In, sig: In, r: In, y: In, work: Out2, out: Out
) -> None:
    log_strike, share, width, low, high = work[0], work[1], work[2], work[3], work[4]
    last, value, slope, bend = work[5], work[6], work[7], work[8]
    for i in range(out.size):
        option = _option(K[i], T[i] - t1[i], sig[i], r[i], y[i])
        log_strike[i], width[i] = option.log_strike, option.width
        share[i], last[i] = log(K1[i]) - option.log_cash, _last_step(sig[i], t1[i])
    for i in range(out.size):
        out[i], low[i], high[i] = _compound_start(inner[i], log_strike[i], width[i], share[i])
    for i in range(out.size):
        guess = log_strike[i] + _near_the_money(inner[i], width[i], share[i])
        out[i] = select((low[i] < guess) & (guess < high[i]), guess, out[i])
    for _ in range(_MOST_STEPS):
        searching = 0
        for i in range(out.size):
            value[i], slope[i], bend[i] = _price(inner[i], out[i] - log_strike[i], width[i])
        for i in range(out.size):
            search, gap = Search(out[i], low[i], high[i]), log_ratio(value[i], 1.0) - share[i]
            rising = inner[i] * gap, inner[i] * slope[i], inner[i] * bend[i]
            after = _advance(search, *rising, last[i])
            searching += (search.low < search.high) & (after.low < after.high)
            out[i], low[i], high[i] = select(search.low < search.high, after, search)
        if not searching:
            break


@kernel
def chooser(
    Kcall: In, Kput: In, t1: In, Tcall: In, Tput: In, sig: In, r: In, y: In, out: Out
) -> None:
    """ln S*, at which the call and the put are worth the same."""
    work = np.empty((14, _TOGETHER))
    for start in range(0, out.size, _TOGETHER):
        at = slice(start, start + _TOGETHER)
        block = Kcall[at], Kput[at], t1[at], Tcall[at], Tput[at], sig[at], r[at], y[at]
        _block_chooser(*block, work, out[at])


@helper
def _block_chooser(
    Kcall: In, Kput: In, t1: In, Tcall: In, Tput: In, sig: In, r: In, y: In, work: Out2, out: Out
) -> None:
    call_strike, call_width, put_strike, put_width = work[0], work[1], work[2], work[3]
    cash_gap, low, high, last = work[4], work[5], work[6], work[7]
    rising, rise, call_bend = work[8], work[9], work[10]
    falling, fall, put_bend = work[11], work[12], work[13]
    for i in range(out.size):
        call = _option(Kcall[i], Tcall[i] - t1[i], sig[i], r[i], y[i])
        put = _option(Kput[i], Tput[i] - t1[i], sig[i], r[i], y[i])
        call_strike[i], put_strike[i] = call.log_strike, put.log_strike
        call_width[i], put_width[i] = call.width, put.width
        cash_gap[i] = call.log_cash - put.log_cash
    for i in range(out.size):
        widest = larger(call_width[i], put_width[i])
        reach = widest * (_WIDTHS + widest)
        # Near the money each is worth n(0) widths, and half of what it is in the money.
        out[i] = 0.5 * (call_strike[i] + put_strike[i])
        out[i] += PDF_AT_ZERO * (put_width[i] - call_width[i])
        last[i] = _last_step(sig[i], t1[i])
        low[i] = smaller(call_strike[i], put_strike[i]) - reach
        high[i] = larger(call_strike[i], put_strike[i]) + reach
    for _ in range(_MOST_STEPS):
        searching = 0
        for i in range(out.size):
            rising[i], rise[i], call_bend[i] = _price(1.0, out[i] - call_strike[i], call_width[i])
        for i in range(out.size):
            falling[i], fall[i], put_bend[i] = _price(-1.0, out[i] - put_strike[i], put_width[i])
        for i in range(out.size):
            search = Search(out[i], low[i], high[i])
            is_worthless = larger(rising[i], falling[i]) == _LEAST_VALUE  # either choice will do
            gap = select(is_worthless, 0.0, cash_gap[i] + log_ratio(rising[i], falling[i]))
            after = _advance(search, gap, rise[i] - fall[i], call_bend[i] - put_bend[i], last[i])
            searching += (search.low < search.high) & (after.low < after.high)
            out[i], low[i], high[i] = select(search.low < search.high, after, search)
        if not searching:
            break
