"""Roughly how long an American's grids take. Counts follow mesh.py; seconds are measured."""

from optxl.numerics.elementary import larger, smaller
from optxl.numerics.jit import In2, Out, kernel
from optxl.pricers.reset.accurate.pricing import MOST_TRAVEL
from optxl.pricers.reset.contract import may_exercise_early
from optxl.pricers.trees.scaled import NO_WIDTH, motion_of, size_and_strike


@kernel
def grid_seconds(plain: In2, levels: int, times: int, out: Out) -> None:
    """The first three grids, and the finer ones that a remote strike needs.

    `plain` has a row for each of sign, S, K, T, sig, r and y.
    """
    for i in range(out.size):
        sign, S, K, T = plain[0, i], plain[1, i], plain[2, i], plain[3, i]
        motion, out[i] = motion_of(sign, T, plain[4, i], plain[5, i], plain[6, i]), 0.0
        width, earned, forgone, _ = motion
        if width >= NO_WIDTH and may_exercise_early(motion):
            travel = smaller(abs(forgone - earned) / width, MOST_TRAVEL)
            remote = (size_and_strike(sign, S, K)[1] - (forgone - earned)) / width
            nodes = 80 + 20 * levels + smaller(travel + width, 16.0) * larger(travel / 2, 9.0)
            steps = 10 + 2 * times + 2 * travel + width + abs(earned) + abs(forgone)
            first = 3e-7 * (levels + 1) * nodes * steps
            finer = first * (0.5 + 0.4 * smaller(larger(remote, 0.0), 5.0) ** 3)
            out[i] = first + smaller(finer, 0.5)
