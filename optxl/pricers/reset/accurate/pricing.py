"""Prices and Greeks by the default method."""

import math

import numpy as np

from optxl.numerics.elementary import TINY, exp, larger, smaller
from optxl.numerics.jit import In, Out, Out2, helper, inline, kernel
from optxl.pricers.reset.accurate.extrapolation import american_reading, american_value
from optxl.pricers.reset.accurate.quadrature import european_value
from optxl.pricers.reset.contract import ResetOption, may_exercise_early, normalise
from optxl.pricers.reset.forward import certain_value, within_bounds
from optxl.pricers.reset.stencil import LEAST_CELL, NodeReading
from optxl.pricers.trees.scaled import NO_WIDTH, Motion, motion_from

# The most widths that the forward may travel on a grid, whose work grows as their square.
LONGEST_TRAVEL = 60.0
_LEAST_WIDTH_FOR_GREEKS = 100 * LEAST_CELL


@inline
def _least_width(motion: Motion) -> float:
    """The least that a grid can hold."""
    return abs(motion.forgone - motion.earned) / LONGEST_TRAVEL


@helper
def _towards_certainty(
    option: ResetOption, wider: ResetOption, value: float, european: float
) -> float:
    """The American price with less volatility than a grid can hold, from the `value` of `wider`.

    It is interpolated in the variance. The same line misses the European price by a known amount,
    which is added back for the share of the value that is European.
    """
    weight = (option.motion.width / wider.motion.width) ** 2
    yes, no = np.bool_(True), np.bool_(False)  # numba would compile a callee again for a literal
    line = weight * value + (1.0 - weight) * certain_value(option, yes)
    known = weight * european_value(wider) + (1.0 - weight) * certain_value(option, no)
    return line + (european - known) * smaller(known / larger(line, TINY), 1.0)


@helper
def _price(option: ResetOption, american: bool, european: float) -> float:
    """`european` is NaN if it has yet to be found."""
    motion = option.motion
    if motion.width < NO_WIDTH:
        return certain_value(option, american)
    if math.isnan(european):
        european = european_value(option)
    if not (american and may_exercise_early(motion)):
        return european
    width = larger(motion.width, _least_width(motion))
    wider = ResetOption(motion_from(width, motion.earned, motion.forgone), *option[1:])
    value = american_value(wider)
    if width > motion.width:
        value = _towards_certainty(option, wider, value, european)
    return larger(value, european)


@kernel
def forget_small(
    S: In, K: In, T: In, r: In, y: In, new_strikes: In, least_share: float, prices: Out
) -> int:
    """Put NaN for each price below this share of the spot and the strike, and count them."""
    highest, count = 0.0, 0
    for strike in new_strikes:
        highest = larger(highest, strike)
    for i in range(prices.size):
        legs = S[i] * exp(-y[i] * T[i]) + larger(K[i], highest) * exp(-r[i] * T[i])
        if not prices[i] >= least_share * legs:
            prices[i], count = math.nan, count + 1
    return count


@kernel
def readings(
    sign: In,
    S: In,
    K: In,
    T: In,
    sig: In,
    r: In,
    y: In,
    triggers: In,
    new_strikes: In,
    times: In,
    window: bool,
    american: bool,
    greeks: bool,
    european: In,
    out: Out2,
) -> None:
    """A `NodeReading` a row. Without `greeks` it is a price; with, NaN if there is no grid.

    `european` has the European prices that are known already, and NaN for the others.
    """
    for i in range(len(out)):
        option = normalise(
            sign[i], S[i], K[i], T[i], sig[i], r[i], y[i], triggers, new_strikes, times, window
        )
        motion, found = option.motion, NodeReading(math.nan, math.nan, math.nan, False)
        held = motion.width >= larger(_least_width(motion), _LEAST_WIDTH_FOR_GREEKS)
        if not greeks:
            value = within_bounds(option, american, _price(option, american, european[i]))
            found = NodeReading(value, math.nan, math.nan, False)
        elif american and may_exercise_early(motion) and held:
            found = american_reading(option, sign[i])
        out[i, 0], out[i, 1], out[i, 2], out[i, 3] = found
