"""Moving averages along simulated paths. Prices are in units of today's spot.

The close on day k is e^(drift k / days + width (walk[k] + z k / days)), so z tilts a whole path:
every close, and so every average, rises with it. `past[k]` is the sum of the closes before today's
end that are still in day k's window of `length` days.
"""

import numpy as np

from optxl.numerics.elementary import TINY, exp_moderate, larger, smaller
from optxl.numerics.jit import In, In2, Out, Out2, helper, kernel

_MOST_STEPS = 40
# Newton's method leaves an error in z below width / 2 times the square of its last step. The mean
# of that over the paths, times the density of z, is the share of a rung's gain that is missed.
_LAST_MEAN_ERROR = 1e-5


@kernel
def closes(drift: float, width: float, walk: In2, out: Out2) -> None:
    """The closes at z = 0."""
    days = len(walk) - 1
    for day in range(days + 1):
        row, found, trend = walk[day], out[day], drift * day / days
        for i in range(row.size):
            found[i] = exp_moderate(trend + width * row[i])


@helper
def _tilted(closes: In2, width: float, z: In, out: Out2) -> None:
    """The closes at z. Row 0 is left as zeros, for a window that no close has yet left."""
    days = len(closes) - 1
    growth, tilt = np.empty(z.size), np.ones(z.size)
    for i in range(z.size):
        growth[i], out[0, i] = exp_moderate(width * z[i] / days), 0.0
    for day in range(1, days + 1):
        row, found = closes[day], out[day]
        for i in range(z.size):
            tilt[i] *= growth[i]
            found[i] = row[i] * tilt[i]


@kernel
def extremes(
    sign: float, closes: In2, past: In, length: int, width: float, z: In, out: Out
) -> None:
    """Each path's lowest average for a call, and its highest for a put."""
    total, tilted = np.zeros(z.size), np.empty(closes.shape)
    _tilted(closes, width, z, tilted)
    out.fill(np.inf)
    for day in range(1, len(closes)):
        entering, leaving, earlier = tilted[day], tilted[max(day - length, 0)], past[day]
        for i in range(z.size):
            total[i] += entering[i] - leaving[i]
            out[i] = smaller(out[i], sign * (total[i] + earlier))
    for i in range(z.size):
        out[i] *= sign / length


@helper
def _newton_steps(
    sign: float, tilted: In2, past: In, length: int, goal: float, width: float, steps: Out
) -> None:
    """Each day's window would take a step of its own to reach `goal`. Keep the one that binds."""
    days = len(tilted) - 1
    total, slope = np.zeros(steps.size), np.zeros(steps.size)
    steps.fill(-np.inf)
    for day in range(1, days + 1):
        gone = max(day - length, 0)
        entering, leaving, wanted = tilted[day], tilted[gone], goal - past[day]
        rate, old_rate = width * day / days, width * gone / days
        for i in range(steps.size):
            total[i] += entering[i] - leaving[i]
            slope[i] += entering[i] * rate - leaving[i] * old_rate
        for i in range(steps.size):
            steps[i] = larger(steps[i], sign * (wanted - total[i]) / larger(slope[i], TINY))


@kernel
def touching_tilts(
    sign: float,
    closes: In2,
    past: In,
    length: int,
    trigger: float,
    width: float,
    reach: float,
    z: Out,
) -> None:
    """Move each z to where its path's extreme average is the trigger, or as far as +-`reach`.

    A call has reset for any z below that, and a put for any z above. Each window's sum is convex
    in z, so Newton's method closes in from above, whatever the start.
    """
    steps, tilted = np.empty(z.size), np.empty(closes.shape)
    for _ in range(_MOST_STEPS):
        _tilted(closes, width, z, tilted)
        _newton_steps(sign, tilted, past, length, length * trigger, width, steps)
        error = 0.0
        for i in range(z.size):
            after = smaller(larger(z[i] + sign * steps[i], -reach), reach)
            error += 0.5 * width * (after - z[i]) ** 2
            z[i] = after
        if error < _LAST_MEAN_ERROR * z.size:
            break


@kernel
def touching_scales(
    sign: float, closes: In2, past: In, length: int, trigger: float, out: Out
) -> None:
    """The factor on all of a path's closes at which its extreme average is the trigger.

    Here `closes` starts with day 1. The factor is negative if past closes alone settle the matter.
    """
    total, none = np.zeros(out.size), np.zeros((1, out.size))
    for i in range(out.size):
        out[i] = -sign * np.inf
    for day in range(len(closes)):
        entering, wanted = closes[day], length * trigger - past[day + 1]
        leaving = closes[day - length] if day >= length else none[0]
        for i in range(out.size):
            total[i] += entering[i] - leaving[i]
            out[i] = sign * larger(sign * out[i], sign * wanted / larger(total[i], TINY))


@kernel
def add_lookups(table: In, reach: float, z: In, total: Out) -> None:
    """Add the values at z of a function that is tabulated evenly from -`reach` to `reach`."""
    cells = table.size - 1
    for i in range(z.size):
        place = (z[i] + reach) * (cells / (2.0 * reach))
        cell = min(max(int(place), 0), cells - 1)
        total[i] += table[cell] + (place - cell) * (table[cell + 1] - table[cell])
