"""BucketMC under Heston's model."""

from dataclasses import replace

import numpy as np
import pytest
from oracles import bermudan, heston_bermudan, heston_grid
from oracles.bucket_targets import heston_values
from oracles.heston_bermudan import CLARKE_PARROTT, ITS_HESTON

import optxl
from optxl.dispatch.from_cells import evaluate_cells
from optxl.pricers.monte_carlo.bucket.enhanced.heston import heston_terms
from optxl.pricers.monte_carlo.bucket.paths.contract import Statistic
from optxl.pricers.monte_carlo.bucket.paths.variance import MovingVariance, evolve
from optxl.pricers.monte_carlo.european.heston_table import heston_table
from optxl.pricers.monte_carlo.plans import plan_for

ONE_ASSET = bermudan.PAYOFFS[:8]
PUT = ("put", 10, *CLARKE_PARROTT, 5)
SKEWED = [1.5, 0.06, 0.8, -0.7]  # its variance often reaches 0
# By `heston_bermudan.price` with 10 steps.
CLARKE_PARROTT_PUTS = {8: 2, 9: 1.10279, 10: 0.5171, 11: 0.21235, 12: 0.08153}


def scene_of(payoff, heston):
    barrier = 120 if "call" in payoff else 85
    cells = [payoff, 100, 100, 1, 0.3, 0.05, 0.02, 3, *[None] * 4, barrier, *[None] * 3, [heston]]
    plan = plan_for(evaluate_cells("BucketMC", [*cells[:8], 10, *cells[9:]]).call.arguments)
    stage = replace(plan, tilt=None).stage(2, 24_576)
    return stage.scene(range(24_576), range(3), stage.start(range(24_576)))[0]


def standard_errors_from(mean, values):
    return (
        abs(values.mean(axis=-1) - mean) * np.sqrt(values.shape[-1]) / (values.std(axis=-1) + 1e-9)
    )


@pytest.mark.parametrize(("S", "true"), CLARKE_PARROTT_PUTS.items())
def test_clarke_and_parrotts_puts(S, true):
    price = optxl.BucketMC("put", S, *CLARKE_PARROTT, 10, Heston=ITS_HESTON)
    assert price == pytest.approx(true, abs=0.001)


@pytest.mark.parametrize("model", ["modified", "RZ", "BM"])
def test_the_papers_models(model):
    stats = optxl.BucketMCStats(*PUT, 20_000, Model=model, Heston=ITS_HESTON)
    true = heston_bermudan.price(*PUT, ITS_HESTON, (30, 80, 25))
    assert stats[0] == pytest.approx(true, abs=4 * stats[3])


@pytest.mark.parametrize(
    ("contract", "heston"),
    [
        (("call", 100, 110, 1, 0.3, 0.03, 0.01, 1), SKEWED),
        (("put", 100, 100, 1, 0, 0.03, 0, 1), [2, 0.09, 0.5, 0.6]),  # no volatility today
        (("put", 100, 55, 0.5, 0.2, 0.03, 0, 1), [2, 0.04, 0.5, -0.7]),  # few paths pay
    ],
)
def test_one_step_is_the_european_price(contract, heston):
    """A barrier out of reach leaves the whole value to the paths."""
    true, (payoff, *terms) = heston_bermudan.price(*contract, heston), contract
    assert optxl.BucketMC(*contract, 100, Heston=heston) == pytest.approx(true, rel=1e-6)
    payoff, barrier = ("up-out-call", 1e4) if payoff == "call" else ("down-out-put", 0.01)
    *_, third, _, error = optxl.BucketMCStats(
        payoff, *terms, 10_000, Barrier=barrier, Heston=heston
    )
    assert third == pytest.approx(true, abs=4 * error)
    assert error < 0.04 * true


def test_a_call_that_is_never_exercised_is_european_however_wild_the_variance():
    contract, heston = ("call", 100, 140, 10, 0.2, 0.01, 0), [0.5, 0.04, 1, -0.9]
    stats = optxl.BucketMCStats(*contract, 5, 100, Heston=heston)
    assert stats[:3] == pytest.approx([heston_bermudan.price(*contract, 1, heston)] * 3, rel=1e-6)
    assert not stats[3:].any()


@pytest.mark.parametrize("heston", [ITS_HESTON, SKEWED, [0, 0, 0.5, 0.5], [3, 0.01, 0, 0]])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_table_of_european_prices(heston, sign):
    table, draw = heston_table(MovingVariance(0.3, *heston), 1, 4), np.random.default_rng(0)
    asset, v = np.float32([draw.uniform(0.5, 2, (2, 50)), draw.uniform(0.002, 0.09, (2, 50))])
    found = table.read(sign, 2, asset, 1, v, asset > 0)
    for prices, S, v0, T in zip(found, asset, v, (0.5, 0.25), strict=True):
        true = optxl.HestonOption("C" if sign > 0 else "P", S, 1, T, 0, 0, v0, *heston)
        assert prices == pytest.approx(true, abs=1e-5)


def test_without_the_table_the_paths_carry_the_whole_price(monkeypatch):
    monkeypatch.setattr("optxl.pricers.monte_carlo.european.heston_table.MOST_DATES", 1)
    contract, true = heston_values()[1]
    point, *_, error = optxl.BucketMCStats(**contract, Paths=4000)
    assert point == pytest.approx(true, abs=4 * error)


def test_exercise_today_is_just_the_payoff():
    assert optxl.BucketMC("put", 7, *PUT[2:], 1000, Heston=ITS_HESTON) == 3


def test_the_grid_agrees_with_quantlib_and_with_its_table():
    contract, value = heston_values()[1]
    assert heston_grid.price(**contract, points=256, levels=24) == pytest.approx(value, rel=2e-4)
    assert heston_bermudan.price(**contract, grid=(50, 150, 40)) == pytest.approx(value, rel=5e-4)


@pytest.mark.parametrize(("contract", "true"), heston_values()[:8], ids=ONE_ASSET)
def test_the_interval_holds_every_payoff(contract, true):
    low, high, *_ = optxl.BucketMCBounds(**contract, Paths=2000)
    assert low < true < high < (1.005 if contract["Payoff"] in ("call", "put") else 1.07) * low


@pytest.mark.parametrize("model", ["modified", "RZ", "BM"])
@pytest.mark.parametrize(("contract", "true"), heston_values()[:8], ids=ONE_ASSET)
def test_the_papers_models_price_every_payoff(model, contract, true):
    """Their coarse buckets lose a few percent."""
    point, _, _, error, _ = optxl.BucketMCStats(**contract, Paths=5000, Model=model)
    assert point == pytest.approx(true, abs=4 * error + 0.03 * true)


def test_one_long_substep_gathers_the_true_mean_variance():
    """With no noise in the variance, a deviate of 1 moves ln S by a known amount."""
    model = MovingVariance(0.1, 4, 0.25, 0, 0.0)
    brownian = np.float32([[[0], [0]], [[0], [1]]])
    walk, _ = evolve(model, 0.25, 2.0, brownian, 1, (0, 0.1))  # the walk is then ln S + 1/2
    total = 0.25 * 0.25 + (0.01 - 0.25) * (1 - np.exp(-1)) / 4
    assert walk[1, 0, 0] - 0.5 == pytest.approx(np.sqrt(total) - total / 2, abs=1e-6)


@pytest.mark.parametrize("payoff", ONE_ASSET)
def test_a_variance_that_stands_still_is_black_and_scholes(payoff):
    contract = payoff, 100, 100, 1, 0.3, 0.06, 0.05, 4
    barrier = 130 if "call" in payoff else 75
    price = optxl.BucketMC(*contract, 10_000, Barrier=barrier, Heston=[0, 0, 0, -0.5])
    true = bermudan.price(*contract, barrier if "out" in payoff else None)
    assert price == pytest.approx(true, rel=0.003)


@pytest.mark.parametrize("payoff", ONE_ASSET)
def test_every_hedge_has_a_mean_of_zero(payoff):
    hedges = np.array(heston_terms(scene_of(payoff, SKEWED)).hedges, float)
    assert standard_errors_from(0, hedges).max() < 4.5


def test_the_variance_has_its_true_mean_and_spread():
    (kappa, theta, xi, _), v0 = SKEWED, 0.09
    v, decay = scene_of("put", SKEWED)[Statistic.VOLATILITY][-1].astype(float) ** 2, np.exp(-kappa)
    mean = theta + (v0 - theta) * decay
    spread = xi**2 * (1 - decay) / kappa * (v0 * decay + theta * (1 - decay) / 2)
    assert standard_errors_from(mean, v) < 4
    assert standard_errors_from(spread, (v - mean) ** 2) < 4


def test_a_put_is_never_below_its_european_price():
    contract = "put", 100, 90, 1, 0.3, 0.001, 0
    prices = [optxl.BucketMCStats(*contract, 2, 50, Seed=s, Heston=SKEWED)[2] for s in range(8)]
    assert min(prices) == pytest.approx(heston_bermudan.price(*contract, 1, SKEWED), rel=1e-6)


def test_greeks():
    def true(S=10, sig=0.25):
        return heston_bermudan.price("put", S, 10, 0.25, sig, 0.1, 0, 3, ITS_HESTON, (30, 120, 30))

    found = optxl.FDGreeks("BucketMC", *PUT[:-1], 3, 20_000, Heston=ITS_HESTON)
    up, here, down = true(10.2), true(), true(9.8)
    assert found[1] == pytest.approx((up - down) / 0.4, abs=0.002)
    assert found[2] == pytest.approx((up - 2 * here + down) / 0.04, rel=0.02)
    assert found[3] == pytest.approx((true(sig=0.27) - true(sig=0.23)) / 0.04, rel=0.02)


def test_the_interval_of_a_put_is_narrow_at_default_settings():
    contract, true = heston_values()[1]
    low, high, *_ = optxl.BucketMCBounds(**contract)
    assert low < true < high < 1.001 * low


@pytest.mark.parametrize("sampler", ["sobol", "ran2"])
def test_paths_drawn_again_from_checkpoints_are_the_same(monkeypatch, sampler):
    def price():
        return optxl.BucketMC("asian-put", *PUT[1:], 1500, Sampler=sampler, Heston=SKEWED)

    whole = price()
    monkeypatch.setattr("optxl.pricers.monte_carlo.bucket.engine.Plan.span", lambda plan, paths: 1)
    assert price() == whole


@pytest.mark.filterwarnings("ignore::optxl.InputWarning")
def test_extremes_give_finite_statistics():
    draw = np.random.default_rng(1)
    for _ in range(60):
        ranges = [0, 1e-12, 2, 100], [0, 1e-30, 0.04, 9], [0, 1e-12, 1, 20], [-1, 0, 1]
        heston, T, sig = [draw.choice(own) for own in ranges], *draw.choice([0, 1e-12, 0.3], 2)
        payoff, model = str(draw.choice(ONE_ASSET)), str(draw.choice(["enhanced", "modified"]))
        barrier = 12 if "call" in payoff else 8
        contract = payoff, 10, 10, T, sig, 0.05, 0, 3, 100, None, None, model, barrier
        stats = optxl.BucketMCStats(*contract, Heston=heston)
        assert (np.isfinite(stats) & (stats >= 0)).all(), (contract, heston)


@pytest.mark.parametrize(
    ("changes", "argument", "reason"),
    [
        ({"Heston": [5, 0.16, 0.9]}, "Heston", "four values"),
        ({"Heston": [5, 0.16, 0.9, -1.1]}, "Heston", "rho must be from -1 to 1"),
        ({"Heston": [-5, 0.16, 0.9, 0]}, "Heston", "kappa must be from 0"),
        ({"Payoff": "min-put", "S": [10, 10]}, "Heston", "for one asset"),
        ({"Heston": None, "Factors": "S,vol"}, "Factors", "unless Heston is given"),
    ],
)
def test_refusals(changes, argument, reason):
    names = "Payoff", "S", "K", "T", "sig", "r", "y", "Steps"
    with pytest.raises(optxl.InputError, match=reason) as refusal:
        optxl.BucketMC(**dict(zip(names, PUT, strict=True)) | {"Heston": ITS_HESTON} | changes)
    assert refusal.value.argument == argument
