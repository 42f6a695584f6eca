"""HestonFit and HistoricalVol."""

import math
import statistics

import numpy as np
import pytest
from scipy import optimize

import optxl
from optxl import HestonFit, HistoricalVol, udfs
from optxl.pricers.stochastic_volatility import fit, heston

K, T = np.linspace(75, 130, 9), np.array([[0.08], [0.25], [0.5], [1], [2]])
MODEL = 0.05, 1.8, 0.08, 0.7, -0.65


def surface(*model):
    flags = np.where(K > 100, "C", "P")
    prices = optxl.HestonOption(flags, 100, K, T, 0.03, 0.01, *model)
    return np.where(prices > 1e-8, optxl.GBSImpliedVol(flags, prices, 100, K, T, 0.03, 0.01), 0)


@pytest.mark.parametrize("seed", range(25))
def test_it_recovers_the_parameters_of_a_surface(seed):
    model = np.random.default_rng(seed).uniform(
        [0.01, 0.3, 0.01, 0.15, -0.95], [0.3, 8, 0.3, 1.8, 0.6]
    )
    *found, error = HestonFit(100, K, T, 0.03, 0.01, surface(*model))
    assert found == pytest.approx(model, rel=1e-3, abs=1e-4)
    assert error < 1e-5


def test_the_slopes_are_those_of_the_price():
    k, times, found = np.array([-0.3, 0.01, 0.2]), np.array([0.1, 1.0, 7.0]), np.empty((3, 6))
    heston.prices_and_gradients(k, times, np.array(MODEL), found)
    for column, step in enumerate(1e-4 * np.eye(5), 1):
        up, down = (
            optxl.HestonOption("C", 1, np.exp(-k), times, 0, 0, *(MODEL + h)) for h in (step, -step)
        )
        assert found[:, column] == pytest.approx((up - down) / 2e-4, rel=1e-4, abs=1e-8)


def test_noisy_weighted_quotes_reach_the_least_squares():
    rng = np.random.default_rng(1)
    vols, weights = surface(*MODEL) + rng.normal(0, 0.004, (5, 9)), rng.uniform(0.2, 3, (5, 9))
    roots = np.sqrt(weights / weights.sum())
    best = optimize.least_squares(
        lambda x: (roots * (surface(*x) - vols)).ravel(), MODEL, diff_step=1e-5
    )
    expected = [*best.x, math.sqrt(2 * best.cost)]
    assert HestonFit(100, K, T, 0.03, 0.01, vols, weights) == pytest.approx(expected, rel=1e-3)


def test_a_list_and_a_grid_with_blanks_are_the_same_quotes():
    vols = surface(*MODEL)
    grid = [
        [None if (i + j) % 4 == 0 or j == 8 else v for j, v in enumerate(row)]
        for i, row in enumerate(vols.tolist())
    ]
    (from_grid,) = udfs.HestonFit(100, [K.tolist()], T.tolist(), 0.03, 0.01, grid)
    lists = [np.broadcast_to(x, vols.shape).reshape(-1, 1)[::-1].tolist() for x in (K, T, vols)]
    (from_list,) = udfs.HestonFit(100, *lists[:2], 0.03, 0.01, lists[2])
    assert from_grid == pytest.approx([*MODEL, 0], abs=1e-4)
    assert from_list == pytest.approx([*MODEL, 0], abs=1e-4)


def test_what_cannot_be_fitted_says_why(monkeypatch):
    vols = surface(*MODEL)
    with pytest.raises(optxl.InputError, match=r"at least 5 quotes.*but has 4"):
        HestonFit(100, K[:5], 1, 0.03, 0.01, [0.2, None, 0.2, 0.2, 0.2])
    with pytest.raises(optxl.InputError, match=r"K = .*along the rows or the columns.*5 x 9"):
        HestonFit(100, K[:7], T, 0.03, 0.01, vols)
    with pytest.warns(optxl.InputWarning, match="one expiry"):
        HestonFit(100, K, 1, 0.03, 0.01, vols[3])
    monkeypatch.setattr(fit, "_MOST_EVALUATIONS", 2)
    with pytest.raises(optxl.InputError, match="did not converge"):
        HestonFit(100, K, T, 0.03, 0.01, vols)


def test_strikes_in_percent_beside_a_real_spot_are_refused():
    with pytest.raises(optxl.InputError, match="6 of the 6 quotes are worth nothing"):
        HestonFit(5000, [90, 100, 110], [[0.25], [2]], 0, 0, np.full((2, 3), 0.2))


def test_historical_volatility_is_the_sample_deviation():
    returns = np.random.default_rng(0).normal(0.002, 0.02, 60)
    prices = (50 * np.exp(np.cumsum([0, *returns]))).tolist()
    daily = statistics.stdev(returns)
    assert HistoricalVol(prices) == pytest.approx(daily * math.sqrt(252))
    assert HistoricalVol([None, *prices[:9], "", *prices[9:]], 52, 1) == pytest.approx(
        daily * math.sqrt(52)
    )
    weights = [0.9 ** (59 - day) for day in range(60)]
    mean = statistics.fmean(returns, weights)
    spread = statistics.fmean((returns - mean) ** 2, weights)
    unbiased = spread / (1 - sum(w * w for w in weights) / sum(weights) ** 2)
    assert HistoricalVol(prices, 1, 0.9) == pytest.approx(math.sqrt(unbiased))
    with pytest.raises(optxl.InputError, match="at least 3"):
        HistoricalVol([1, 2])
