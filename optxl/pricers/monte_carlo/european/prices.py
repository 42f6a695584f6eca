"""European prices of the plain, lookback and Asian payoffs, and the choice among all five kinds."""

import math

import numpy as np

from optxl.numerics.elementary import exp_negative
from optxl.numerics.jit import In, Out, kernel
from optxl.pricers.monte_carlo.black import exact_black
from optxl.pricers.monte_carlo.bucket.paths.contract import Bermudan, Statistic
from optxl.pricers.monte_carlo.european.barrier import knock_out
from optxl.pricers.monte_carlo.european.rainbow import best_or_worst

# With more dates than this, the recursions take this many. Their work grows as dates^1.5.
_MOST_RECURSED = 1000
_NARROWEST = 1e-7  # a smaller width is lost in the paths' rounding
_REACH = 11.0  # deviations of one step
_SPACING = 0.8  # of the grid, in those deviations: the trapezoid rule is then good to 1e-6
_NEGLIGIBLE = 1e-32


def european_price(contract: Bermudan) -> float:
    payoff = contract.payoff
    if contract.heston and payoff.vanilla:
        price = contract.vanilla_price()
    elif contract.heston or contract.width < _NARROWEST:  # at least a convex payoff at the forward
        price = 0.0 if payoff.knocks_out else contract.certain_payoffs()[-1]
    elif payoff.several_assets:
        price = best_or_worst(contract)
    elif payoff.knocks_out:
        price = knock_out(contract, min(contract.steps, _MOST_RECURSED))
    elif payoff.floating_strike is not None:
        price = _lookback(contract)
    elif payoff.level == Statistic.AVERAGE:
        price = _asian(contract, min(contract.steps, _MOST_RECURSED))
    else:
        price = contract.vanilla_price()
    return max(float(price), 0.0) if math.isfinite(price) else 0.0


def _lookback(contract: Bermudan) -> float:
    """By Spitzer's identity. With a_n the value of the record over n steps, for S = 1,

        n a_n = b_1 a_(n-1) + b_2 a_(n-2) + ... + b_n a_0,    a_0 = 1

    where b_k is the value of the record over today and date k alone: cash and an option.
    """
    sign, n, t = contract.payoff.sign, contract.steps, contract.times[1:-1]
    asset, cash = np.exp(-contract.y[0] * t), np.exp(-contract.r * t)
    b = cash - sign * exact_black(-sign, asset, cash, contract.sig[0] * np.sqrt(t))
    a, b_reversed = np.ones(n + 1), b[::-1].copy()
    for k in range(1, n + 1):
        a[k] = np.einsum("i,i", b_reversed[n - k :], a[:k]) / k
    return float(contract.S[0] * sign * (asset[-1] - a[n]))


def _asian(contract: Bermudan, n: int) -> float:
    """By Carverhill and Clewlow's recursion. With R_k the log return of step k, the prices sum to

        S (1 + e^R_1 (1 + e^R_2 (1 + ... (1 + e^R_n))))

    Let X be the logarithm of a bracket. The next one out is ln(1 + e^(R + X)), so the distribution
    of X is carried outwards on a grid, and the last R is left to Black's formula.
    """
    sig, dt, growth = contract.sig[0], contract.T / n, contract.r - contract.y[0]
    deviation, drift = sig * math.sqrt(dt), (growth - sig**2 / 2) * dt
    spacing = _SPACING * min(deviation, 1.0)
    X, chances = np.zeros(1), np.ones(1)
    for _ in range(n - 1):
        lowest = X[0] - _REACH * deviation
        count = int((X[-1] - lowest + _REACH * deviation) / spacing) + 2
        moved = np.zeros(count)
        _add_normal((X - lowest) / spacing, chances, deviation / spacing, moved)
        kept = np.flatnonzero(moved > _NEGLIGIBLE)
        X, chances = np.logaddexp(0, lowest + drift + spacing * kept), moved[kept]
    today = contract.log_units(contract.S[0], contract.r)[-2] - math.log(n + 1)
    to_come, needed = np.exp(today + growth * dt + X), contract.strikes[-2] - np.exp(today)
    values = exact_black(contract.payoff.sign, to_come, needed, deviation)
    return float(contract.unit * (chances * values).sum())


@kernel
def _add_normal(places: In, chances: In, deviation: float, out: Out) -> None:
    """Spread each chance over the grid 0, 1, 2, ... as a normal density about its place."""
    height = 1.0 / (deviation * math.sqrt(2 * math.pi))
    for i in range(places.size):
        first = max(int(places[i] - _REACH * deviation), 0)
        near = out[first : int(places[i] + _REACH * deviation) + 2]
        for j in range(near.size):
            z = (first + j - places[i]) / deviation
            near[j] += chances[i] * height * exp_negative(-0.5 * z * z)
