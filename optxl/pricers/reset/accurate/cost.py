"""Roughly how long the accurate method takes. Counts follow the method; seconds are measured."""

import numpy as np

from optxl.numerics.elementary import larger, log_ratio, smaller
from optxl.numerics.jit import In, In2, Out, kernel
from optxl.pricers.reset.accurate.crossing import is_steady
from optxl.pricers.reset.accurate.pricing import LONGEST_TRAVEL
from optxl.pricers.reset.contract import may_exercise_early
from optxl.pricers.trees.scaled import NO_WIDTH, motion_of, size_and_strike

_DATE_ON_EVEN_GRID, _DATE_ON_PANELS = 5e-6, 1e-4  # seconds for one level


@kernel
def date_seconds(plain: In2, triggers: In, times: In, out: Out) -> None:
    """Carrying each trigger's chance across rising `times`. `plain` is as for `grid_seconds`."""
    dates, count = np.empty(times.size), 0
    for time in times:  # those still to come, each once
        if time > (dates[count - 1] if count else 0.0):
            dates[count], count = time, count + 1
    for i in range(out.size):
        sign, S, out[i] = plain[0, i], plain[1, i], 0.0
        sig, _, _, drift = motion_of(sign, 1.0, plain[4, i], plain[5, i], plain[6, i])  # of a year
        for trigger in triggers:
            if trigger > 0.0 and count > 2:  # a blank one is 0
                opening = (sign * log_ratio(trigger, S) - drift * dates[0]) / sig
                steady = is_steady(opening, -drift / sig, dates[:count])
                out[i] += count * (_DATE_ON_EVEN_GRID if steady else _DATE_ON_PANELS)


@kernel
def grid_seconds(plain: In2, levels: int, times: int, out: Out) -> None:
    """An American's first three grids, and the finer ones that a remote strike needs.

    `plain` has a row for each of sign, S, K, T, sig, r and y.
    """
    for i in range(out.size):
        sign, S, K, T = plain[0, i], plain[1, i], plain[2, i], plain[3, i]
        motion, out[i] = motion_of(sign, T, plain[4, i], plain[5, i], plain[6, i]), 0.0
        width, earned, forgone, _ = motion
        if width >= NO_WIDTH and may_exercise_early(motion):
            travel = smaller(abs(forgone - earned) / width, LONGEST_TRAVEL)
            remote = (size_and_strike(sign, S, K)[1] - (forgone - earned)) / width
            nodes = 80 + 20 * levels + smaller(travel + width, 16.0) * larger(travel / 2, 9.0)
            steps = 10 + 2 * times + 2 * travel + width + abs(earned) + abs(forgone)
            first = 3e-7 * (levels + 1) * nodes * steps
            finer = first * (0.5 + 0.4 * smaller(larger(remote, 0.0), 5.0) ** 3)
            out[i] = first + smaller(finer, 0.5)
