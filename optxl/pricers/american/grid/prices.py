"""Prices and Greeks on the grid. Contracts that differ only in strike go through it together."""

import math

import numpy as np

from optxl.numerics.arrays import Values
from optxl.numerics.elementary import log_ratio, smaller
from optxl.numerics.jit import In, Out2, inline, kernel
from optxl.pricers.american.grid.greeks import (
    CLEAR_NODES,
    Nudges,
    close_slopes,
    exercised_share,
    far_slopes,
    profile_of,
    value_at,
)
from optxl.pricers.american.grid.layers import Layer, bounded_exp
from optxl.pricers.american.grid.stages import OptionChain, close_up, lay_out
from optxl.pricers.american.grid.steps import GridRun, extrapolated, roll_back
from optxl.pricers.american.slopes import (
    NUDGE,
    WITH_GREEKS,
    PutMarket,
    nudged,
    write_exercised,
    write_greeks,
)
from optxl.pricers.common.dividends import Dividends
from optxl.pricers.common.exercise import boundary_count, exchange, exercise_rates

_MOST_STRIKES = 32  # at a time, so that their values stay in the processor's cache
_LOW_STRIKE = 0.5  # of the spot: all strikes above it have the same grids
_MOST_DELAY = 1e-4  # for theta, as a share of the time to the first date
# Between nodes that are closer than this share of the option's unit, gamma would show rounding.
# The Greeks are then left out.
_LEAST_SPACING = 2e-7


def fill(
    contracts: tuple[Values, ...],
    dividends: Dividends,
    escrowed: bool,
    american: bool,
    density: float,
    out: Values,
) -> None:
    """`contracts` are sign, S, K, T, sig, r and y, with T > 0. No dividend may be due today.

    An escrowed S is net of the dividends, and the Greeks hold that S fixed.
    """
    chains: dict[tuple[float, ...], list[int]] = {}
    # A node lies on an amount that changes with the currency, but not with the spot.
    amount = min(max(float(dividends.amounts[0]), 1e-300), 1e300) if len(dividends.times) else 0.0
    columns = (column.tolist() for column in (*contracts, dividends.number_due(contracts[3])))
    for row, (sign, S, K, T, sig, r, y, due) in enumerate(zip(*columns, strict=True)):
        shared = due, sign, S, T, sig, r, y, amount if due else K, min(K, _LOW_STRIKE * S)
        chains.setdefault(shared, []).append(row)
    order = np.array([row for members in chains.values() for row in members], np.intp)
    strikes, found, end = contracts[2][order], out[order], 0
    for (due, *terms), members in chains.items():
        paid, end = (dividends.times[: int(due)], dividends.amounts[: int(due)]), end + len(members)
        for first in range(end - len(members), end, _MOST_STRIKES):
            rows = slice(first, min(first + _MOST_STRIKES, end))
            _fill_chain(*terms, strikes[rows], *paid, escrowed, american, density, found[rows])
    out[order] = found


@inline
def _never_between_dividends(sign: float, market: PutMarket, escrowed: bool) -> bool:
    # With its escrow a call is in the money at z > 0 too, where a negative rate favours exercise.
    by_escrow = escrowed and sign > 0.0 and market.forgone < 0.0
    return boundary_count(market.earned, market.forgone) == 0 and not by_escrow


@kernel
def _fill_chain(
    sign: float,
    S: float,
    T: float,
    sig: float,
    r: float,
    y: float,
    node: float,
    low_strike: float,
    K: In,
    times: In,
    amounts: In,
    escrowed: bool,
    american: bool,
    density: float,
    out: Out2,
) -> None:
    earned, forgone = exercise_rates(sign, r, y)
    market, z, received = PutMarket(T, sig, earned, forgone), np.empty(K.size), np.empty(K.size)
    for k in range(K.size):
        received[k], paid, _, _ = exchange(sign, S, K[k], r, y)
        z[k] = log_ratio(paid, received[k])
    leaps = not american or _never_between_dividends(sign, market, escrowed)
    node, low_strike = -sign * log_ratio(node, S), log_ratio(low_strike, S)
    chain = OptionChain(sign, market, escrowed, american, leaps, node, low_strike)
    stages = lay_out(chain, times, amounts, S, density)

    first_date, early = stages[-1].end, len(stages)
    for n in range(len(stages) - 1, -1, -1):
        if stages[n].dividend > 0.0:
            first_date, early = stages[n].end, n + 1

    by_rate = NUDGE * smaller(sig * math.sqrt(T), 1.0) / T  # moves the forward by NUDGE widths
    nudges = Nudges(nudged(market, by_rate, by_rate), smaller(NUDGE * T, _MOST_DELAY * first_date))
    with_greeks = out.shape[1] == WITH_GREEKS and stages[0].spacing > _LEAST_SPACING
    # The first `each` runs are on the coarser grid, and the last `each` on the finer.
    each = len(nudges.markets) + 1 if with_greeks else 1
    nothing = unmoved = Layer(0.0, math.inf, 0.0, np.empty((0, 0)), 0.0)
    runs, soon, today = [], [], []
    for split in range(2 if leaps else 1, 3):
        for n in range(each):
            if n < len(nudges.markets):
                other = nudges.markets[n]
                moved = OptionChain(sign, other, escrowed, american, leaps, node, low_strike)
                run = GridRun(moved, split, 1.0, other.sig / sig if n else 1.0)
                later = roll_back(run, z, stages[early:], nothing)
                unmoved = unmoved if n else later
            else:  # a delay changes only the time up to the first date
                clock = 1.0 + nudges.delay / first_date
                run, later = GridRun(chain, split, clock, math.sqrt(clock)), unmoved
            layer = roll_back(run, z, stages[1:early], later)
            runs.append(run)
            soon.append(layer)
            today.append(roll_back(run, z, stages[:1], layer))

    for k in range(K.size):
        profiles = [profile_of(chain, z[k], layer, k) for layer in today]
        coarse, fine = profiles[0], profiles[-each]
        out[k, 0] = received[k] * extrapolated(value_at(coarse, 0.0), value_at(fine, 0.0))
        if not with_greeks:
            continue
        view = CLEAR_NODES * coarse.spacing
        exercised, slopes = False, far_slopes(nudges, profiles[:each], profiles[-each:])
        if not leaps and exercised_share(market, coarse, view) > 0.0:
            exercised = exercised_share(market, fine, view) == 1.0
            if not exercised:
                close, view = close_up(chain, stages[0], first_date, density)
                for n in range(len(runs)):
                    origin, spacing, escrow, values, per_z = soon[n]
                    alone = Layer(origin, spacing, escrow, values[k : k + 1], per_z)
                    layer = roll_back(runs[n], z[k : k + 1], close, alone)
                    profiles[n] = profile_of(chain, z[k], layer, 0)
                exercised, slopes = close_slopes(nudges, profiles[:each], profiles[-each:], view)
        if exercised:
            write_exercised(out, k)
        elif sign > 0.0 or coarse.spacing * bounded_exp(z[k]) > _LEAST_SPACING:
            write_greeks(out, k, sign, S, received[k], slopes)
