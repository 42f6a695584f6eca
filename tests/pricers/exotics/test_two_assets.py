"""TwoAssetOption."""

import itertools

import numpy as np
import pytest
from oracles import expectations

from optxl import GBSOption, TwoAssetOption

# S1, S2, K, T, sig1, sig2, r, y1, y2 and rho.
MARKETS = [
    (100, 105, 98, 0.5, 0.11, 0.16, 0.05, 0.06, 0.09, 0.63),
    (190, 95, 100, 5, 0.9, 0.6, -0.01, 0.02, 0, -0.8),
    (110, 100, 8, 1, 0.2, 0.35, 0.03, 0.03, 0.03, 0.9999),
    (150, 100, 49, 2, 0.2, 0.35, 0.03, 0.01, 0.02, 1),
    (100, 90, 95, 1, 0.3, 0.2, 0.03, 0, 0, -1),
    (100, 100, 100, 1, 1e-4, 2e-4, 0.03, 0.03, 0.03, 0.3),
]
KINDS = "max", "min", "spread"


def chain(count):
    rng = np.random.default_rng(8)
    S1, S2, K, T, sig1, sig2 = np.exp(
        rng.uniform([3, 3, 0, -5, -6, -6], [6, 6, 6, 2.5, 0.5, 0.5], (count, 6))
    ).T
    rho = np.clip(np.tanh(rng.normal(0, 3, count)) * 1.0001, -1, 1)
    return S1, S2, K, T, sig1, sig2, *rng.uniform(-0.05, 0.1, (3, count)), rho


@pytest.mark.parametrize(("at", "kind"), list(itertools.product(range(len(MARKETS)), KINDS)))
def test_it_is_its_expectation(at, kind):
    contract = "CP"[at % 2], kind, *MARKETS[at]
    assert TwoAssetOption(*contract) == pytest.approx(expectations.two_assets(*contract), abs=1e-10)


@pytest.mark.parametrize("flag", "CP")
def test_options_on_the_maximum_and_the_minimum_add_up_to_those_on_each(flag):
    S1, S2, K, T, sig1, sig2, r, y1, y2, _ = market = chain(3000)
    total = TwoAssetOption(flag, "max", *market) + TwoAssetOption(flag, "min", *market)
    each = GBSOption(flag, S1, K, T, sig1, r, y1) + GBSOption(flag, S2, K, T, sig2, r, y2)
    assert total == pytest.approx(each, abs=1e-10)


def test_with_no_strike_all_three_are_margrabes_option():
    S1, S2, _, T, sig1, sig2, r, y1, y2, rho = chain(3000)
    market, second = (S1, S2, 0, T, sig1, sig2, r, y1, y2, rho), S2 * np.exp(-y2 * T)
    sig = np.sqrt(np.maximum(sig1**2 + sig2**2 - 2 * rho * sig1 * sig2, 0))
    swap = GBSOption("C", S1, S2, T, sig, y2, y1)
    assert TwoAssetOption("C", "spread", *market) == pytest.approx(swap, abs=1e-9)
    assert TwoAssetOption("C", "max", *market) == pytest.approx(swap + second, abs=1e-10)
    assert TwoAssetOption("C", "min", *market) == pytest.approx(
        S1 * np.exp(-y1 * T) - swap, abs=1e-10
    )


def test_a_spread_is_the_same_in_units_of_the_second_asset():
    """There the second asset is cash and cash is an asset, so the integral is another one."""
    S1, S2, K, T, sig1, sig2, r, y1, y2, rho = market = chain(5000)
    sig = np.sqrt((sig1 - sig2) ** 2 + 2 * (1 - rho) * sig1 * sig2)
    turned = S1, K, S2, T, sig, sig2, y2, y1, r, np.clip((sig2 - rho * sig1) / sig, -1, 1)
    for flag in "CP":
        expected = TwoAssetOption(flag, "spread", *turned)
        assert TwoAssetOption(flag, "spread", *market) == pytest.approx(expected, abs=1e-8)


def test_a_spread_that_can_only_just_reach_its_strike():
    """With rho near 1, S1 - S2 peaks at K where z = 0. All the value lies beside that peak."""
    sig1, sig2, rho = 0.2, 0.4, 1 - 1e-7
    S1, S2 = 200 * np.exp((rho * sig1) ** 2 / 2) * (1 - 1e-5), 100 * np.exp(sig2**2 / 2)
    z, s = np.linspace(-1, 1, 20_001), sig1 * np.sqrt(1 - rho**2)
    first = S1 * np.exp(rho * sig1 * (z - rho * sig1 / 2))
    given_z = GBSOption("C", first, 100 + 100 * np.exp(sig2 * z), 1, s, 0, 0)
    expected = 1e-4 * given_z @ np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
    found = TwoAssetOption("C", "spread", S1, S2, 100, 1, sig1, sig2, 0, 0, 0, rho)
    assert found == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize(("flag", "kind"), list(itertools.product("CP", KINDS)))
def test_with_no_time_it_is_the_payoff_ties_included(flag, kind):
    S1, S2, K, rho = np.array(
        list(itertools.product([90, 100], [90, 100], [0, 90, 100], [-1, 0.3, 1]))
    ).T
    level = {"max": np.maximum(S1, S2), "min": np.minimum(S1, S2), "spread": S1 - S2}[kind]
    payoff = np.maximum((level - K) * (1 if flag == "C" else -1), 0)
    found = TwoAssetOption(flag, kind, S1, S2, K, 0, 0.2, 0.3, 0.05, 0, 0, rho)
    assert found == pytest.approx(payoff, abs=1e-10)
