"""American barrier options: send each contract to the method that suits it."""

import numpy as np

from optxl.dispatch.kinds import Column
from optxl.numerics.arrays import Mask
from optxl.pricers.american.pricing import american_prices
from optxl.pricers.common.exercise import exercises
from optxl.pricers.exotics.barriers import european, grid, rules
from optxl.pricers.exotics.barriers.european import Trigger
from optxl.pricers.exotics.barriers.rules import REACH, must_wait, payoff
from optxl.pricers.exotics.paths import Plain, log_quotient

_DENSITY, _STEPS = 48.0, 40  # of the coarser of two grids; the finer has twice as many of each
_LEAST_STEPS_A_GAP, _MOST_STEPS = 14, 15_000
_FAR = 1e9  # a log level that no path reaches
_LEAST_WIDTH = 1e-5  # below it, gamma would be lost in the rounding of a grid's values
_MOST_TRAVEL = 100.0  # the most widths over which fixed nodes can follow the forward
_KNOCK_IN_TRAVEL = 20.0  # beyond it, a mean over the time of the hit is better than a grid
# A jump, as a share of the strike, times the square of the widths over which it is carried. Above
# the first the grid needs more steps, and above the second its nodes blur the jump too much.
_STRAIN, _MOST_STRAIN = 150.0, 2000.0


def is_hit(plain: Plain, H: Column, trigger: Trigger) -> Mask:
    return (trigger.facing * (plain.S - H) <= 0) & (trigger.dates is None)


def _travel(plain: Plain) -> Column:
    """How many widths the forward lies from the spot."""
    return np.abs(plain.r - plain.y) * np.sqrt(plain.T) / plain.sig


def _needs_grid(plain: Plain, H: Column, trigger: Trigger) -> Mask:
    followed = (_travel(plain) <= _MOST_TRAVEL) | (trigger.dates is not None)
    if trigger.knock_in and not trigger.dates:
        followed &= (_travel(plain) <= _KNOCK_IN_TRAVEL) | (plain.sig**2 * plain.T > 1)
    dead = is_hit(plain, H, trigger) & (not trigger.knock_in)
    wide = plain.sig * np.sqrt(plain.T) >= _LEAST_WIDTH
    return wide & followed & ~dead & ~must_wait(plain, H, trigger)


def _carried(plain: Plain, H: Column, trigger: Trigger) -> Column:
    """Over how many widths fixed nodes must carry a jump at the barrier, if it reaches the spot."""
    _, S, _, T, sig, r, y = plain
    room = trigger.facing * (log_quotient(S, H) + (r - y) * T) / (sig * np.sqrt(T))
    reaches = (room if trigger.dates else np.abs(room)) < REACH
    return np.where(reaches & (_travel(plain) <= _MOST_TRAVEL), _travel(plain), 0.0)


def _strain(plain: Plain, H: Column, rebate: Column, trigger: Trigger) -> Column:
    jump = rebate - payoff(plain, H)
    jump = np.abs(jump) if trigger.knock_in else np.maximum(jump, 0.0)
    return jump / plain.K * _carried(plain, H, trigger) ** 2 / (trigger.dates or 1) ** 0.5


def _steps_a_gap(plain: Plain, H: Column, rebate: Column, trigger: Trigger) -> Column:
    """The error in carrying a jump falls with the cube of the steps."""
    _, _, _, T, sig, r, y = plain
    dates, travel = trigger.dates or 1, np.where(_travel(plain) <= _MOST_TRAVEL, _travel(plain), 0)
    usual = 1 + travel / 3 + (np.maximum(np.abs(r), np.abs(y)) + sig**2 / 8) * T
    steps = _STEPS * (usual / dates**0.4 + _carried(plain, H, trigger) / dates)
    more = np.fmin(np.fmax(_strain(plain, H, rebate, trigger), _STRAIN), _MOST_STRAIN) / _STRAIN
    return np.ceil(np.clip(steps * np.cbrt(more), _LEAST_STEPS_A_GAP, _MOST_STEPS))


def is_doubtful(plain: Plain, H: Column, rebate: Column, trigger: Trigger) -> Mask:
    """Whether the price may be off by more than 1e-5 of the strike."""
    on_grid = _needs_grid(plain, H, trigger)
    doubtful = on_grid & (_strain(plain, H, rebate, trigger) > _MOST_STRAIN)
    if (rest := ~on_grid & ~is_hit(plain, H, trigger)).any():
        doubtful[rest] = rules.may_fall_short(plain.part(rest), H[rest], rebate[rest], trigger)
    return doubtful


def seconds(plain: Plain, H: Column, rebate: Column, trigger: Trigger) -> Column:
    dates, travel = trigger.dates or 1, _travel(plain)
    lengths = np.where(travel <= _MOST_TRAVEL, 15 + travel, 30 + 3 * dates**0.5)
    nodes = _DENSITY * (lengths + plain.sig * np.sqrt(plain.T))
    work = nodes * _steps_a_gap(plain, H, rebate, trigger) * dates * (1 + trigger.knock_in)
    by_rules = np.where(trigger.knock_in & ~must_wait(plain, H, trigger), 5e-4, 1e-5)
    return np.where(_needs_grid(plain, H, trigger), 2e-4 + 5e-8 * work, by_rules)


def prices(plain: Plain, H: Column, rebate: Column, trigger: Trigger) -> Column:
    return _solved(plain, H, rebate, trigger, ~is_hit(plain, H, trigger))[0]


def greeks(plain: Plain, H: Column, rebate: Column, trigger: Trigger) -> dict[str, Column]:
    """Those that the grid knows. The others are NaN."""
    price, delta, gamma, exercised = _solved(plain, H, rebate, trigger, np.full(len(H), True))
    _, S, _, _, sig, r, y = plain
    theta = r * price - (r - y) * S * delta - 0.5 * sig**2 * S * (S * gamma)
    still = np.where(exercised, 0.0, np.nan)
    found = {
        "price": price,
        "delta": delta,
        "gamma": gamma,
        "theta": np.where(exercised, 0.0, theta),
    }
    return found | {"vega": still, "rho_r": still, "rho_y": still}


def _solved(plain: Plain, H: Column, rebate: Column, trigger: Trigger, wanted: Mask) -> Column:
    """Rows of price, delta, gamma and whether to exercise now. Only the `wanted` get a grid."""
    found = np.full((4, len(H)), np.nan)
    found[3] = 0.0
    hit, on_grid = is_hit(plain, H, trigger), _needs_grid(plain, H, trigger)
    steps = _steps_a_gap(plain, H, rebate, trigger)
    for i in np.flatnonzero(on_grid & wanted):
        # Once it has knocked in, it is a knock-out whose barrier cannot be reached.
        own = trigger._replace(knock_in=False) if hit[i] else trigger
        barrier = -trigger.facing * _FAR if hit[i] else float(log_quotient(H[i], plain.K[i]))
        found[:, i] = on_two_grids(plain.part(i), barrier, rebate[i], own, int(steps[i]))
    rest = ~on_grid & ~hit
    if rest.any():
        found[0, rest] = rules.prices(plain.part(rest), H[rest], rebate[rest], trigger)
    found[0] = np.clip(found[0], *bounds(plain, H, rebate, trigger))
    at_payoff = (found[0] == payoff(plain, plain.S)) & (found[0] > 0) & (plain.T > 0)
    found[3, rest & at_payoff & (not trigger.knock_in)] = 1.0
    if hit.any():
        found[0, hit] = american_prices(*plain.part(hit)) if trigger.knock_in else rebate[hit]
    return found


def bounds(plain: Plain, H: Column, rebate: Column, trigger: Trigger) -> tuple[Column, Column]:
    """A live knock-out is worth its payoff, and nothing is worth more than all it can receive."""
    sign, S, K, T, _, r, y = plain
    alive = ~is_hit(plain, H, trigger) & (not trigger.knock_in)
    most = np.where(sign > 0, S * european.most_discount(y, T), K * european.most_discount(r, T))
    return payoff(plain, S) * alive, most + rebate * european.most_discount(r, T)


def _mesh(put: grid.GridPut, slide: float) -> Column:
    """Over the likely paths. A call's rebate is cash, whose paths drift faster by sig^2."""
    T, sig, gap = put.T, put.sig, put.T / (put.dates or 1)
    drift, reach = put.earned - put.forgone - sig**2 / 2 - slide, REACH * sig * T**0.5
    means = 0.0, drift * T, (drift + sig**2 * put.rebate_power * (put.rebate > 0)) * T
    low, high = put.spot + min(means) - reach, put.spot + max(means) + reach
    if slide:
        spacing = sig * min(T**0.5 / 2, grid.DEVIATIONS_AT_A_DATE * gap**0.5) / _DENSITY
        return np.arange(low, high, spacing)
    anchor = min(max(put.barrier, low), high)
    if not (put.dates or put.knock_in):
        low, high = (anchor, high) if put.facing > 0 else (low, anchor)
    below, above = (
        grid.half_mesh(anchor, end, put.barrier, T, gap, drift, sig, _DENSITY)
        for end in (low, high)
    )
    return np.concatenate((below[:0:-1], above))


def on_two_grids(one: Plain, barrier: float, rebate: float, trigger: Trigger, steps: int) -> Column:
    """One contract's column of `_solved`, extrapolated. `barrier` is ln(H / K)."""
    sign, S, K, T, sig, r, y = map(float, one)
    earned, forgone = (float(rate[0]) for rate in exercises(*np.array([[sign], [r], [y]]))[:2])
    spot, barrier, facing = (
        -sign * float(log_quotient(one.S, one.K)),
        -sign * barrier,
        -sign * trigger.facing,
    )
    ending = rebate / K, float(sign > 0), trigger.knock_in, trigger.dates or 0
    put = grid.GridPut(spot, barrier, facing, T, sig, earned, forgone, *ending)
    slide = earned - forgone if _travel(one) > _MOST_TRAVEL else 0.0
    x = _mesh(put, slide)
    halved = np.interp(np.arange(2 * len(x) - 1) / 2, np.arange(len(x)), x)
    coarse = np.array(grid.solve(x, put, slide, steps))
    fine = np.array(grid.solve(halved, put, slide, 2 * steps))
    if fine[0] == grid.EXERCISED:
        return np.array([sign * (S - K), sign, 0.0, 1.0])
    value, slope, bend = fine if coarse[0] == grid.EXERCISED else (4 * fine - coarse) / 3
    received = S if sign > 0 else K
    delta = value - slope if sign > 0 else slope * K / S
    return np.array([value * received, delta, (bend - slope) * (received / S) / S, 0.0])
