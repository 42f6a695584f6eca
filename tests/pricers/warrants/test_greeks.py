"""MovingAverageReset's Greeks are smooth, and those of the exact price where there is one."""

import numpy as np
import pytest
from oracles import short_average

from optxl import FDGreeks, GBSGamma, ResetTrinomial
from optxl.pricers.warrants import gains, moving_average, stages

PRICERS = ["MovingAverageReset"]


@pytest.mark.parametrize("seed", range(4))
def test_an_average_of_one_close_beside_its_trigger(seed):
    rng = np.random.default_rng(seed)
    flag, sign, days = "CP"[seed % 2], (-1) ** seed, int(rng.integers(1, 12))
    trigger = 100 - 5 * sign
    S = trigger * (1 + sign * [5e-4, 0.02, -5e-4, 5e-4][seed])
    market = np.array([S, 100, *rng.uniform([0.2, 0.2, 0, 0], [1, 0.6, 0.08, 0.04])])

    def exact(place, h):
        moved = market + h * np.eye(6)[place]
        return ResetTrinomial(flag, *moved, trigger, trigger, np.arange(1, days + 1) / 250)

    slopes = [(exact(place, 1e-4) - exact(place, -1e-4)) / 2e-4 for place in (0, 3, 2, 4, 5)]
    gamma = (exact(0, 0.02) - 2 * exact(0, 0) + exact(0, -0.02)) / 0.02**2
    _, delta, found_gamma, *rest = FDGreeks(PRICERS[0], flag, *market, trigger, trigger, days, 1)
    assert delta == pytest.approx(slopes[0], abs=0.002)
    assert found_gamma == pytest.approx(gamma, rel=0.02)
    assert rest == pytest.approx(slopes[1:] * np.array([1, -1, 1, 1]), rel=2e-3)


def test_the_other_greeks_of_a_simulated_price():
    market, resets = np.array([100, 100, 0.5, 0.4, 0.05, 0.02]), ([104], [106], 5, 3)
    up, down = (
        np.array([short_average.price("P", *moved, *resets) for moved in market + h * np.eye(6)])
        for h in (1e-3, -1e-3)
    )
    slopes = (up - down)[[3, 2, 4, 5]] / 2e-3 * [1, -1, 1, 1]
    assert FDGreeks(PRICERS[0], "P", *market, *resets)[3:] == pytest.approx(slopes, rel=2e-3)


def test_gamma_beside_a_trigger_with_months_of_closes_to_come():
    S, market, dates = 95.05, (1.0, 0.4, 0.05, 0.0), np.arange(1, 64) / 250

    def at_spot(moved):
        K, trigger, strike = np.array([[100], [95], [90]]) / (S * moved)
        return gains.Warrant(1.0, K[0], *market, trigger, strike, dates[-1], np.zeros(64), 1)

    exact = ResetTrinomial("C", S + np.array([-0.03, 0, 0.03]), 100, *market, 95, 90, dates)
    delta, gamma = moving_average.delta_and_gamma(at_spot, 0.005)
    assert delta == pytest.approx((exact[2] - exact[0]) / 0.06, abs=1e-3)
    allowed = 0.03 * GBSGamma(S, 100, *market)
    assert gamma / S == pytest.approx(np.diff(exact, 2)[0] / 0.03**2, abs=allowed)


@pytest.mark.parametrize(("sign", "past"), [(1, [1.99, 1.99, 0.98]), (-1, [2.03, 2.03, 1.04])])
def test_both_ways_to_integrate_a_ladder_agree(sign, past):
    triggers, strikes = 1 - sign * np.array([[0.01, 0.04], [0.05, 0.1]])
    terms = (
        float(sign),
        1.0,
        0.1,
        0.4,
        0.05,
        0.02,
        triggers,
        strikes,
        0.032,
        np.pad(past, (0, 6)),
        3,
    )
    goal = stages.Goal(np.zeros(1), np.ones((1, 1)), 1, 1, 0)
    by_tilt, by_first_close = (
        next(stages.stages(goal, [method(gains.Warrant(*terms))])).sums
        for method in (gains.ladder_by_tilt, gains.ladder_by_first_close)
    )
    assert by_first_close == pytest.approx(by_tilt, rel=2e-3)


@pytest.mark.parametrize("triggers", [[96, 92], None])
def test_gamma_is_smooth_in_the_spot_and_is_the_slope_of_delta(triggers):
    S, resets = np.array([98.6, 99, 99.4]), (triggers, triggers or 92, 6, 3, [100, 99])
    price, delta, gamma = FDGreeks(PRICERS[0], "C", S, 100, 0.5, 0.4, 0.05, 0, *resets).T[:3]
    assert (price[2] - price[0]) / 0.8 == pytest.approx(delta[1], abs=0.002)
    assert (delta[2] - delta[0]) / 0.8 == pytest.approx(gamma[1], rel=0.02)
    assert (gamma[2] + gamma[0]) / 2 == pytest.approx(gamma[1], rel=0.02)


@pytest.mark.parametrize(
    ("S", "resets", "delta"),
    [
        (90, (85, 90, 0, 3), 0),  # on a new strike that can no longer come
        (95.0001, (95, 90, 5, 3), 0),
        (95, (95, 90, 5, 3), 1),
        (96.9999, (95, 90, 5, 3, [94, 94]), 1),  # the first average reaches 95 at a spot of 97
        (97.0001, (95, 90, 5, 3, [94, 94]), 0),
        (92.9999, (None, 92, 1, 3, [91, 92]), 1),  # it leaves the floor at a spot of 93
        (93.0001, (None, 92, 1, 3, [91, 92]), 2 / 3),
    ],
)
def test_with_no_volatility_no_difference_reaches_across_a_level(S, resets, delta):
    found = FDGreeks(PRICERS[0], "C", S, 100, 1, 0, 0.05, 0.05, *resets)
    assert found[1:3] == pytest.approx([delta * np.exp(-0.05), 0], abs=1e-5)


def test_gamma_with_hardly_any_volatility_is_not_rounding():
    found = FDGreeks(PRICERS[0], "C", 100, 100, 1, 1e-7, 0.05, 0, 98, 90, 5, 3, [95, 96])
    assert found[2] == pytest.approx(0, abs=1e-4)
