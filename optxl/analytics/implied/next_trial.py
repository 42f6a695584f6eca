"""The choice of the next volatility to try, in a search for the one that matches a quote.

The caller prices the trials, all contracts at once, and reports back. Each price also comes as the
Black-Scholes volatility that would give it. For any option much like a European one that is nearly
a straight line in sig, so inverse interpolation needs few points. A bracket guards every step.

Each turn, `_next_trial` takes the first of these that applies:
1. The price is the quote, or the next step is too small to matter: that is the root.
2. The pricer refused the trial: keep away from it.
3. Interpolation lands in the bracket, and the steps are shrinking fast: go there.
4. Otherwise go to the middle of the bracket, or upwards if it has no top yet.
"""

import math
from typing import Annotated, Any

import numba
import numpy as np
from numpy.typing import NDArray

from optxl.numerics.elementary import EPSILON
from optxl.numerics.jit import In, Ints, Out, array, helper, kernel
from optxl.numerics.solvers.roots import interpolated_root

SEARCH = np.dtype(
    [
        (name, np.float64)
        for name in (
            "quote",
            "black_quote",  # the quote's Black-Scholes volatility
            "rounding",  # of a price the size of the spot or the strike
            "most",  # the highest legal volatility
            "floor",  # the price at sig = 0
            "trial",  # the volatility to price next; NaN when the search is over
            "root",
            "low",  # the bracket
            "high",
            "below",  # the prices nearest to the quote so far, and their volatilities
            "below_at",
            "above",
            "above_at",
            "step",  # the last two moves
            "older_step",
        )
    ]
    # The last three trials that rose above the floor, newest first: their volatilities, their
    # prices less the quote, and their Black-Scholes volatilities less the quote's.
    + [(name, np.float64, 3) for name in ("sigs", "gaps", "black_gaps")]
)
Searches = Annotated[NDArray[Any], array(numba.from_dtype(SEARCH), writable=True)]

TYPICAL = 0.3  # the volatility to try when nothing is known
_GROWTH = 3.0  # the most that an unbracketed search rises at a time
_PRECISION = 1e-12  # of the root, relative
_MARGIN = 0.1  # an estimate of the error is rough, so it must be this share of _PRECISION
_CLOSE_PRICE = 1e-6  # a relative miss above this is no root, however steep the price
_EDGE_PRECISION = 1e-6  # how closely to approach the volatilities that a pricer refuses
# A lattice's price jumps where its nodes shift. A jump this small, relative to the quote, is noise.
_SMALL_JUMP = 1e-4
_SLOW = 0.5  # two steps must shrink by this much, as in Brent's method, or halving does better
# A bracket whose ends differ by more than this factor is halved in the logarithm. Its foot may be
# 0, so one move goes no lower than _DEEPEST of its top.
_WIDE, _DEEPEST = 10.0, 0.25
_GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples, less their whole parts, spread most evenly


@helper
def _proposal(search: Any) -> float:
    """The best estimate of the root that lies in the bracket, or NaN.

    From one point, suppose that the Black-Scholes volatility moves one for one with sig.
    """
    only_point = math.isnan(search.black_gaps[1])
    for estimate in (
        interpolated_root(search.sigs, search.black_gaps),
        search.sigs[0] - search.black_gaps[0] if only_point else math.nan,
        search.black_quote if only_point else math.nan,
        interpolated_root(search.sigs, search.gaps),
    ):
        if search.low < estimate < search.high or estimate == search.sigs[0] == search.trial:
            return estimate
    return math.nan


@helper
def _record(search: Any, price: float, black: float) -> None:
    """Narrow the bracket by the trial's price, and remember the point."""
    sig = search.trial
    if price < search.quote:
        search.low, search.below, search.below_at = sig, price, sig
        if search.above_at < sig:  # the price fell at first, and the root to find is further up
            search.above = search.above_at = math.nan
    elif price < search.above or not search.above_at < sig:
        search.high, search.above, search.above_at = sig, price, sig
    if price != search.floor:  # a flat stretch says nothing about the slope
        for age in (2, 1):
            search.sigs[age], search.gaps[age] = search.sigs[age - 1], search.gaps[age - 1]
            search.black_gaps[age] = search.black_gaps[age - 1]
        search.sigs[0], search.gaps[0] = sig, price - search.quote
        search.black_gaps[0] = black - search.black_quote if black > 0.0 else math.nan


@helper
def _avoid_refusal(search: Any, turn: int) -> float:
    """The next trial after a refusal, which moves an open end of the bracket.

    Between two accepted volatilities a refusal says nothing of the root's side, so try elsewhere.
    """
    if search.below_at > 0.0 and search.above_at > 0.0:
        return search.low + (search.high - search.low) * (turn * _GOLDEN % 1.0)
    if search.trial < search.above_at:
        search.low = search.trial
    else:
        search.high = search.trial
    return _middle(search)


@helper
def _middle(search: Any) -> float:
    if search.high == math.inf:
        return max(_GROWTH * search.low, TYPICAL)
    if search.high > _WIDE * search.low:
        return max(math.sqrt(search.low * search.high), _DEEPEST * search.high)
    return 0.5 * (search.low + search.high)


@helper
def _is_exhausted(search: Any) -> bool:
    """Whether the bracket has closed. If it closed on a small jump, that is the root."""
    if (search.floor > search.quote and math.isnan(search.below)) or search.low >= search.most:
        return True
    is_bracket = search.below_at == search.low and search.above_at == search.high
    precision = _PRECISION if is_bracket else _EDGE_PRECISION
    if search.high - search.low > precision * search.low + EPSILON:
        return False
    if is_bracket and search.above - search.below <= _SMALL_JUMP * search.quote + search.rounding:
        search.root = 0.5 * (search.low + search.high)
    return True


@helper
def _error_after(search: Any, step: float) -> float:
    """A step is as good as its slope: that of two points close together, but not far behind it."""
    span = abs(search.sigs[0] - search.sigs[1])
    return step * max(span / search.trial, step / span)


@helper
def _next_trial(search: Any, price: float, black: float, turn: int) -> float:
    """NaN when the search is over, with or without a root."""
    sig, miss = search.trial, abs(price - search.quote)
    if miss <= 2.0 * EPSILON * search.quote:
        search.root = sig
        return math.nan
    if math.isnan(price):
        trial = _avoid_refusal(search, turn)
    else:
        _record(search, price, black)
        trial = _proposal(search)
        step = abs(trial - sig)
        is_precise = _error_after(search, step) <= _MARGIN * _PRECISION * sig
        if is_precise and miss < _CLOSE_PRICE * search.quote:
            search.root = min(trial, search.most)
            return math.nan
        if not 0.0 < step < _SLOW * search.older_step:
            trial = _middle(search)
    if _is_exhausted(search):
        return math.nan
    trial = min(trial, search.most, max(_GROWTH * max(sig, search.black_quote), TYPICAL))
    search.step, search.older_step = abs(trial - sig), search.step
    return trial


@kernel
def begin(searches: Searches) -> None:
    """Start from the fields up to the first trial. Every other field is NaN."""
    for i in range(searches.size):
        search = searches[i]
        search.low, search.high = 0.0, math.inf
        search.step = search.older_step = math.inf
        search.sigs[0], search.gaps[0] = 0.0, search.floor - search.quote
        if abs(search.gaps[0]) <= (search.rounding if search.floor > 0.0 else 0.0):
            search.root, search.trial = 0.0, math.nan
        elif search.floor < search.quote:
            search.below, search.below_at = search.floor, 0.0
        elif search.floor > search.quote:
            search.above, search.above_at = search.floor, 0.0


@kernel
def advance(searches: Searches, rows: Ints, prices: In, black: In, turn: int, trials: Out) -> None:
    """Take in the prices of these rows' trials, NaN if refused, and give their next trials."""
    for i in range(rows.size):
        search = searches[rows[i]]
        trials[i] = search.trial = _next_trial(search, prices[i], black[i], turn)
