"""American barrier options, each by the method that suits it."""

import numpy as np

from optxl.dispatch.kinds import Column
from optxl.numerics.arrays import Mask
from optxl.pricers.american.pricing import american_prices
from optxl.pricers.common.exercise import exercises
from optxl.pricers.exotics.barriers import european, grid, methods, rules
from optxl.pricers.exotics.barriers.european import Trigger
from optxl.pricers.exotics.barriers.methods import is_hit
from optxl.pricers.exotics.barriers.rules import REACH, payoff
from optxl.pricers.exotics.paths import Plain, log_quotient

_FAR = 1e9  # a log level that no path reaches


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
    hit, on_grid = is_hit(plain, H, trigger), methods.needs_grid(plain, H, trigger)
    found, rest = _on_grids(plain, H, rebate, trigger, on_grid & wanted), ~on_grid & ~hit
    if rest.any():
        found[0, rest] = rules.prices(plain.part(rest), H[rest], rebate[rest], trigger)
        if (in_balance := methods.is_in_balance(plain, H, rebate, trigger)).any():
            decided = methods.until_decided(plain, trigger)
            in_balance &= ~methods.is_too_fine(decided)
            found[0] = np.fmax(found[0], _on_grids(decided, H, rebate, trigger, in_balance)[0])
    found[0] = np.clip(found[0], *bounds(plain, H, rebate, trigger))
    at_payoff = (found[0] == payoff(plain, plain.S)) & (found[0] > 0) & (plain.T > 0)
    found[3, rest & at_payoff & (not trigger.knock_in)] = 1.0
    if hit.any():
        found[0, hit] = american_prices(*plain.part(hit)) if trigger.knock_in else rebate[hit]
    return found


def _on_grids(plain: Plain, H: Column, rebate: Column, trigger: Trigger, chosen: Mask) -> Column:
    """The rows of `_solved` for the chosen contracts. The others have no values yet."""
    found = np.full((4, len(H)), np.nan)
    found[3] = 0.0
    hit, slides = is_hit(plain, H, trigger), methods.must_slide(plain, H, trigger)
    steps = methods.steps_a_gap(plain, H, rebate, trigger)
    for i in np.flatnonzero(chosen):
        # Once it has knocked in, it is a knock-out whose barrier cannot be reached.
        own = trigger._replace(knock_in=False) if hit[i] else trigger
        barrier = -trigger.facing * _FAR if hit[i] else float(log_quotient(H[i], plain.K[i]))
        effort = int(steps[i]), bool(slides[i])
        found[:, i] = _on_two_grids(plain.part(i), barrier, rebate[i], own, *effort)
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
        spacing = sig * min(T**0.5 / 2, grid.DEVIATIONS_AT_A_DATE * gap**0.5) / methods.DENSITY
        return np.arange(low, high, spacing)
    anchor = min(max(put.barrier, low), high)
    if not (put.dates or put.knock_in):
        low, high = (anchor, high) if put.facing > 0 else (low, anchor)
    below, above = (
        grid.half_mesh(anchor, end, put.barrier, T, gap, drift, sig, methods.DENSITY)
        for end in (low, high)
    )
    return np.concatenate((below[:0:-1], above))


def _on_two_grids(
    one: Plain, barrier: float, rebate: float, trigger: Trigger, steps: int, slides: bool
) -> Column:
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
    slide = earned - forgone if slides else 0.0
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
