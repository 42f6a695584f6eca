"""The highest or lowest spot. `side` is 1 for the highest and -1 for the lowest.

Every lookback, and a reset to the spot, is a sum that is known today plus the gain

    e^(-rT) E max(side (extreme - L), 0)

by which the spot will pass a level L, such as its record so far.
"""

import math

import numpy as np

from optxl.numerics.elementary import larger, log_ratio, smaller
from optxl.numerics.intrinsics import select
from optxl.numerics.jit import In, Out2, inline, kernel
from optxl.numerics.panels import REACH, Walk, carried, graded_edges, mean_below, nodes_of, step_to
from optxl.pricers.european.black_scholes import discounted
from optxl.pricers.exotics.certainty import is_certain

_SAME_GAP = 1e-14  # as a share of the life: what the rounding of two dates can leave


@inline
def side_and_level(
    sign: float, S: float, K: float, extreme: float, counts_today: bool
) -> tuple[float, float]:
    """K and `extreme` are 0 where they are blank."""
    fixed = K > 0.0
    side, record = select(fixed, sign, -sign), select(extreme > 0.0, extreme, S)
    record = select(counts_today & (side * (S - record) > 0.0), S, record)
    return side, select(fixed & (side * (K - record) > 0.0), K, record)


@inline
def already_won(K: float, L: float, discount: float) -> float:
    return select(K > 0.0, abs(L - K) * discount, 0.0)


@kernel
def lookback_terms(
    sign: In, S: In, K: In, T: In, r: In, extreme: In, counts_today: bool, out: Out2
) -> None:
    """Rows of `side`, L and the value already won."""
    sides, levels, won = out[0], out[1], out[2]
    for i in range(S.size):
        sides[i], levels[i] = side_and_level(sign[i], S[i], K[i], extreme[i], counts_today)
    for i in range(S.size):
        won[i] = already_won(K[i], levels[i], discounted(1.0, r[i], T[i]))


@kernel
def dated_gain(
    side: float, S: float, L: float, T: float, sig: float, r: float, y: float, dates: In
) -> float:
    """Watched at T, and on those of the rising `dates` that lie after today and before T.

    Let h = side ln(L / S), and G(h) be the gain just after a date, in units of the spot for the
    highest and of L for the lowest. Just before the date it is the same where h > 0. Elsewhere
    the spot becomes the record, and the gain is G(0) + 1 - e^h, or 1 - (1 - G(0)) e^h.
    """
    carry, h = r - y, side * log_ratio(L, S)
    walk = Walk(-side * carry - 0.5 * sig * sig, sig)
    times, count, shortest = np.zeros(dates.size + 2), 0, T
    for index in range(dates.size + 1):
        t = smaller(dates[index], T) if index < dates.size else T
        reached = count > 0 or h + walk.drift * t <= REACH * sig * math.sqrt(larger(t, 0.0))
        if t > times[count] and reached:
            shortest = smaller(shortest, t - times[count]) if count else T
            count += 1
            times[count] = t
    if count == 0 and T > 0.0:
        return 0.0
    if is_certain(sig, T, walk.drift):
        t = T if side * carry > 0.0 else times[1]
        return larger(side * (S * math.exp(carry * t - r * T) - L * math.exp(-r * T)), 0.0)

    if walk.drift > 0.0:  # farther off than this, the record is safe
        t = smaller(T, (0.5 * REACH * sig / walk.drift) ** 2)
        high = REACH * sig * math.sqrt(t) - walk.drift * t
    else:  # no path is farther off than this
        high = larger(h + walk.drift * times[1], 0.0) + REACH * sig * math.sqrt(T)
    edges = graded_edges(0.0, high, np.zeros(1), walk, shortest, T / count, T)
    x = nodes_of(edges)
    # The highest spot grows with the forward. Dividing that out keeps G from overflowing.
    growth = larger(carry, 0.0) if side > 0.0 else 0.0
    shrink = smaller(carry, 0.0) if side > 0.0 else 0.0
    G, ones, powers = np.zeros(x.size + 1), x, x  # G(0), and then G at the nodes
    step, gap = step_to(x[:0], 1.0, edges), -T
    for date in range(count, 0, -1):
        if date == 1 or abs(times[date] - times[date - 1] - gap) > _SAME_GAP * T:
            gap, size = times[date] - times[date - 1], x.size + 1 if date > 1 else 1
            centres, ones, powers = np.empty(size), np.empty(size), np.empty(size)
            for i in range(size):
                centres[i] = (x[i - 1] if i else h * (date == 1)) + walk.drift * gap
                ones[i], powers[i] = mean_below(0.0, centres[i], sig * math.sqrt(gap), 0.0)
            step = step_to(centres, sig * math.sqrt(gap), edges)
        one, factor = math.exp(-growth * (T - times[date])), math.exp(shrink * gap)
        cash, asset = (G[0] + one, one) if side > 0.0 else (1.0, 1.0 - G[0])
        G = carried(step, G[1:])
        for i in range(G.size):
            G[i] = factor * (G[i] + cash * ones[i] - asset * powers[i])
    return larger(G[0], 0.0) * math.exp((growth - r) * T) * (S if side > 0.0 else L)
