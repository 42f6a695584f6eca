"""BucketMC's Greeks against differences of quadrature prices, beside its kinks too."""

import json

import numpy as np
import pytest
from oracles import bermudan
from oracles.bucket_greeks import FILE, MARKET

import optxl
from optxl import udfs
from optxl.pricers.monte_carlo.bucket import engine

PRICERS = ["BucketMC"]
CASES = {case["name"]: case for case in json.loads(FILE.read_text(encoding="utf-8"))["cases"]}


def greeks(contract, **settings):
    return optxl.FDGreeks("BucketMC", **contract | settings)


@pytest.mark.parametrize("name", CASES)
def test_against_quadrature(name):
    price, delta, gamma, *others = CASES[name]["greeks"]
    found = greeks(CASES[name]["contract"])
    assert found[0] == pytest.approx(price, rel=0.001, abs=0.001)
    assert found[1] == pytest.approx(delta, abs=min(0.002, 0.04 * abs(delta)))
    assert found[2] == pytest.approx(gamma, rel=0.02, abs=2e-5)
    assert found[3 : 3 + len(others)] == pytest.approx(others, rel=0.01, abs=0.1 * bool(gamma))


def test_the_price_is_that_of_the_pricer():
    contract = MARKET | {"Payoff": "put", "S": 95, "Steps": 6, "Paths": 3000}
    assert greeks(contract)[0] == optxl.BucketMC(**contract)


def test_a_contract_that_is_knocked_out_has_no_greeks():
    contract = MARKET | {"Payoff": "up-out-call", "S": 110, "Barrier": 110, "Steps": 12}
    assert greeks(contract).tolist() == [0] * 7


def test_an_asset_with_no_volatility_is_moved_up_only():
    contract = MARKET | {"Payoff": "max-call", "S": [100, 50], "sig": [0.2, 0], "Steps": 2}
    vega = optxl.GBSGreeks("C", 100, 100, 1, 0.2, 0.05, 0)[3]
    assert greeks(contract, Paths=5000)[3] == pytest.approx(vega, rel=0.005)


@pytest.mark.parametrize("model", ["enhanced", "modified", "RZ"])
def test_a_put_that_is_exercised_has_the_payoffs_greeks(model):
    S = 82 if model == "enhanced" else 75
    found = optxl.FDGreeks("BucketMC", "put", S, 100, 1, 0.2, 0.05, 0, 50, Model=model)
    assert found == pytest.approx([100 - S, -1, 0, 0, 0, 0, 0], abs=1e-12)


def test_the_papers_model_uses_common_random_numbers():
    contract = MARKET | {"Payoff": "put", "S": 95, "Steps": 6}
    assert greeks(contract, Model="modified") == pytest.approx(greeks(contract), rel=0.1)


def test_at_expiry_the_strike_is_a_kink():
    expired = MARKET | {"Payoff": "call", "T": 0, "Steps": 4}
    assert greeks(expired, S=100.0001)[1:3] == pytest.approx([1, 0], abs=1e-3)
    cells = udfs.FDGreeks("BucketMC", "call", 100, 100, 0, 0.2, 0.05, 0, 4)[0]
    assert (cells[0], cells[2], cells[4]) == (0, "#NUM!", "#NUM!")


@pytest.mark.parametrize("steps", [252, 504, 730])
@pytest.mark.parametrize(
    ("payoff", "assets"),
    [*((payoff, 1) for payoff in bermudan.PAYOFFS[:8]), ("max-call", 5), ("min-put", 20)],
)
def test_daily_dates_are_not_refused(monkeypatch, payoff, assets, steps):
    planned = []

    def run(plan):
        planned.append(plan.paths)
        return engine.Run(plan, None, [engine.Estimate(30.0, 0.1)] * 2, {})

    monkeypatch.setattr(engine, "run", run)
    monkeypatch.setattr(engine, "european_price", lambda contract: 0.0)
    monkeypatch.setattr("optxl.pricers.monte_carlo.greeks.spot_derivatives", lambda run: None)
    barrier = 140 if "call" in payoff else 60
    contract = payoff, [100] * assets, 100, 2, 0.3, 0.05, 0.02, steps
    assert optxl.FDGreeks("BucketMC", *contract, Barrier=barrier)[0] > 0
    assert planned[0] == 50_000 or assets > 1
    assert optxl.BucketMC(*contract, Barrier=barrier) > 0


def test_greeks_of_too_many_paths_are_refused():
    with pytest.raises(optxl.InputError, match="OPTXL_MAX_SECONDS"):
        greeks(MARKET | {"Payoff": "put", "S": 95, "Steps": 252, "Paths": 10**6})


@pytest.mark.parametrize(
    ("contract", "expected"),
    [
        (("put", 99.9995, 100, 1, 0, 0.05, 0), (-1, 0, 0, 0, 0)),
        (("put", 100.0005, 100, 1, 0, 0, 0), (0, 0, 0, 0, 0)),
        (("put", 100, 100, 1, 0, 0.05, 0), (np.nan, np.nan, 0, 0, 0)),
        (("call", 95.1235, 100, 1, 0, 0.05, 0), (1, 0, -4.75615, 95.1229, -95.1235)),
        (("max-call", [90, 95.1235], 100, 1, 0, 0.05, 0), (1, 0, -4.75615, 95.1229, -95.1235)),
    ],
)
def test_with_no_volatility_beside_the_money(contract, expected):
    """Delta, gamma, theta and the rhos are those of a forward, of the payoff, or of nothing."""
    found = optxl.FDGreeks("BucketMC", *contract, 4)[[1, 2, 4, 5, 6]]
    on_the_kink = int(np.isnan(expected[1]))  # where delta has two values
    assert found[on_the_kink:] == pytest.approx(expected[on_the_kink:], abs=1e-4, nan_ok=True)


@pytest.mark.parametrize(
    ("contract", "theta"),
    [
        (("put", 100.1, 100), 0),
        (("call", 100.1, 100), -5),
        (("max-call", [100, 90], 95), -4.75),
        (("max-call", [100, 100], 95), np.nan),
        (("lookback-call", 100, None), np.nan),
    ],
)
def test_theta_at_expiry_is_the_interest_on_the_strike_or_is_infinite(contract, theta):
    found = optxl.FDGreeks("BucketMC", *contract, 0, 0.3, 0.05, 0, 4)
    assert found[4] == pytest.approx(theta, abs=1e-4, nan_ok=True)
