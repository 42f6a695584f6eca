"""BucketMCBounds against quadrature and published intervals."""

import numpy as np
import pytest
from oracles import bermudan

import optxl
from optxl.sheets.examples.bucket.published import true_values

PUT = ("put", 100, 100, 1, 0.3, 0.08, 0, 5)


@pytest.mark.parametrize("payoff", bermudan.PAYOFFS)
def test_the_interval_holds_the_true_price(payoff):
    contract = bermudan.random_contract(payoff, np.random.default_rng([*payoff.encode()]), 4)
    true = bermudan.price(**contract)
    low, high, lower, upper = optxl.BucketMCBounds(**contract, Paths=4000)
    assert low <= lower <= upper <= high
    slack = 1e-4 * true + 1e-9  # the quadrature's own error
    assert low - slack <= true <= high + slack
    assert high - low < 0.02 * true + 0.01


def test_it_is_narrow_at_default_settings():
    low, high, lower, _ = optxl.BucketMCBounds(*PUT)
    assert lower == optxl.BucketMCStats(*PUT)[2]
    assert low < bermudan.price(*PUT, finer=4) < high < 1.001 * low


@pytest.mark.parametrize(
    "contract",
    [("put", 100, 75, 1, 0.2, 0.08, 0, 12), ("call", 100, 95.42, 3, 0.1226, 0.033, 0.14, 10)],
    ids=["out of the money", "only just exercised today"],
)
def test_awkward_plain_options_are_narrow_too(contract):
    low, high, *_ = optxl.BucketMCBounds(*contract)
    assert low - 1e-9 < bermudan.price(*contract, finer=4) < high < 1.001 * low


def test_the_noisiest_of_the_papers_contracts_is_narrow_too():
    contract, true = true_values()[17]
    low, high, *_ = optxl.BucketMCBounds(**contract)
    assert low < true < high < low + 0.005 * true


def test_it_holds_the_price_for_19_seeds_in_20():
    true = bermudan.price(*PUT)
    found = np.array([optxl.BucketMCBounds(*PUT, 500, Seed=seed) for seed in range(60)])
    assert ((found[:, 0] < true) & (true < found[:, 1])).sum() >= 57


def test_it_allows_for_a_knock_out_that_no_path_met():
    """One path in 4,000 leaps from where it is held to beyond the barrier, and loses 21."""
    contract = "up-out-call", 100, 88.5, 0.1, 0.358, 0.085, 0.038, 9
    true = bermudan.price(*contract, 110.1, finer=4)
    lows = [optxl.BucketMCBounds(*contract, 2000, Barrier=110.1, Seed=s)[0] for s in range(7, 14)]
    assert max(lows) < true


@pytest.mark.parametrize("model", ["enhanced", "modified", "RZ", "BM"])
def test_the_upper_estimate_makes_up_for_a_poor_policy(model):
    true = bermudan.price(*PUT)
    low, high, lower, upper = optxl.BucketMCBounds(*PUT, 20_000, 1, Model=model)
    assert low < true < high
    assert lower < upper < 1.15 * true
    if model != "enhanced":  # all the paths of their one bucket exercise together
        assert lower + (lower - low) < true


def test_far_out_of_the_money():
    low, high, *_ = optxl.BucketMCBounds(
        "up-out-call", 100, 230, 1, 0.3, 0.05, 0.02, 12, 2000, Barrier=280
    )
    assert low < 0.04215 < high < 1.1 * low  # by quadrature


def test_what_is_certain_has_no_width():
    assert optxl.BucketMCBounds("put", 90, 100, 0, 0.3, 0.05, 0, 4).tolist() == [10] * 4
    assert optxl.BucketMCBounds("put", 50, *PUT[2:], 2000) == pytest.approx([50] * 4, abs=1e-3)


def test_threads_do_not_change_a_digit(monkeypatch):
    one = optxl.BucketMCBounds(*PUT, 5000)
    monkeypatch.setenv("OPTXL_THREADS", "3")
    assert (optxl.BucketMCBounds(*PUT, 5000) == one).all()
