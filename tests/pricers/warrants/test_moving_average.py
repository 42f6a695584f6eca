"""MovingAverageReset."""

from unittest.mock import Mock

import numpy as np
import pytest
from oracles import short_average
from oracles.reference import table
from scipy import special
from scipy.stats import qmc

import optxl
from optxl import GBSOption, MovingAverageReset
from optxl.pricers.warrants import bridges, moving_average, stages

MARKET = 0.4, 0.05, 0.02


def simulated(flag, S, K, T, sig, r, y, triggers, strikes, days, length, past, a_year=250):
    """The contract's own words, on 2^18 points of SciPy's scrambled Sobol set."""
    sign, dt = 1 if flag == "C" else -1, 1 / a_year
    z = special.ndtri(qmc.Sobol(days, rng=1).random_base2(18))
    times = dt * np.arange(1, days + 1)
    variances, axes = np.linalg.eigh(np.minimum.outer(times, times))
    closes = S * np.exp((r - y - sig**2 / 2) * times + sig * z @ (axes * variances**0.5).T[::-1])
    history = np.hstack([np.tile(past, (len(z), 1)), closes])
    strike = np.full(len(z), float(K))
    better = np.minimum if sign > 0 else np.maximum
    for end in range(len(past) + 1, len(past) + days + 1):
        mean = history[:, end - length : end].mean(axis=1)
        if triggers is None:
            strike = better(strike, (np.maximum if sign > 0 else np.minimum)(mean, strikes))
        for trigger, new in zip(triggers or (), strikes if triggers else (), strict=True):
            strike = np.where(sign * mean <= sign * trigger, better(strike, new), strike)
    return (
        np.exp(-r * times[-1])
        * GBSOption(flag, closes[:, -1], strike, T - times[-1], sig, r, y).mean()
    )


@pytest.mark.parametrize("row", table("moving_average_reset"), ids=lambda row: row["value"])
def test_the_reference_values(row):
    levels = [float(level) for level in row["Levels"].split(";")] if row["Levels"] else None
    plain = [float(row[name]) for name in ("S", "K", "T", "sig", "r", "y")]
    resets = levels, levels or float(row["Floor"]), int(row["ResetDays"]), int(row["AverageDays"])
    found = MovingAverageReset(row["OpClass"], *plain, *resets)
    assert found == pytest.approx(float(row["value"]), abs=3 * float(row["standard_error"]))


@pytest.mark.parametrize(
    "contract",
    [
        ("C", 100, 100, 1, 0.5, 0.05, 0, [95], [95], 5, 3, [100, 100]),  # the manual's example
        ("C", 100, 100, 0.5, *MARKET, [92, 97], [90, 96], 6, 4, [150, 104, 96, 99]),
        ("P", 100, 100, 0.5, *MARKET, [103, 106, 104], [104, 108, 102], 7, 3, [103, 101]),
        ("C", 100, 102, 8 / 52, *MARKET, None, 93, 8, 3, [97, 100], 52),
        ("P", 100, 98, 0.25, *MARKET, None, 107, 5, 10, np.linspace(104, 100, 9)),
    ],
)
def test_past_closes_and_puts_against_a_plain_simulation(contract):
    assert MovingAverageReset(*contract) == pytest.approx(simulated(*contract), rel=2e-4)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("flag", "S", "K", "T", "triggers", "days", "length"),
    [
        ("C", 100, 100, 1, [95, 90], 21, 2),
        ("C", 92, 100, 0.5, [90], 63, 3),
        ("P", 100, 85, 0.3, [108], 12, 2),
        ("P", 100, 100, 0.4, [104, 115], 30, 3),
        ("C", 100, 100, 0.1, [99], 1, 2),
        ("P", 100, 100, 0.5, [104, 115], 40, 1),
    ],
)
def test_short_averages_against_a_grid(flag, S, K, T, triggers, days, length):
    terms = flag, S, K, T, *MARKET, triggers, triggers, days, length
    assert MovingAverageReset(*terms) == pytest.approx(short_average.price(*terms), rel=2e-4)


@pytest.mark.filterwarnings("error")
def test_a_strike_that_follows_one_close_far_out_of_the_money():
    terms = 100, 200, 0.3, *MARKET, None, 150, 1, 1, None, 4
    z = np.linspace(-8, 8, 160_001)
    spots, chances = 100 * np.exp((0.03 - 0.08) / 4 + 0.2 * z), np.exp(-z * z / 2)
    then = GBSOption("C", spots, np.clip(spots, 150, 200), 0.05, *MARKET)
    exact = np.exp(-0.05 / 4) * then @ chances / chances.sum()
    assert MovingAverageReset("C", *terms) == pytest.approx(exact, rel=2e-4)


@pytest.mark.filterwarnings("error")
def test_averages_of_one_close_far_out_of_the_money():
    terms = "C", 100, 130, 0.09, *MARKET, [92, 88], [100, 97], 21, 1
    assert MovingAverageReset(*terms) == pytest.approx(short_average.price(*terms, 10), rel=2e-5)


@pytest.mark.filterwarnings("error")
def test_a_near_miss_gets_more_copies_of_the_paths(monkeypatch):
    monkeypatch.setattr(moving_average, "_MOST_PATH_DAYS", 1)
    terms = "C", 100, 110, 0.2, 0.3, 0.05, 0.02, [94], [95], 10, 3
    assert MovingAverageReset(*terms) == pytest.approx(short_average.price(*terms), rel=2e-4)


def test_a_price_that_cannot_settle_is_doubted_at_once_and_still_near(monkeypatch):
    monkeypatch.setattr(moving_average, "_MOST_PATH_DAYS", 1)
    monkeypatch.setattr(bridges, "block", drawn := Mock(wraps=bridges.block))
    terms = "C", 100, 130, 0.09, *MARKET, [92], [100], 21, 2
    with pytest.warns(UserWarning, match="K = 130.*off by more than 0.02%"):
        (found,) = MovingAverageReset("C", np.array([100.0]), *terms[2:])
    assert found == pytest.approx(short_average.price(*terms), rel=3e-3)
    assert drawn.call_count * bridges.PATHS < 3 * stages.FIRST_PATHS


def test_where_nothing_is_left_to_chance():
    def call(sig, *resets):
        return MovingAverageReset("C", 100, 100, 1, sig, 0.05, 0, *resets)

    plain = [GBSOption("C", 100, K, 1, 0.3, 0.05, 0) for K in (100, 90)]
    assert call(0.3, 95, 90, 0, 6) == call(0.3, 95, 90, -3, 6) == pytest.approx(plain[0])
    assert call(0.3, 95, 110, 5, 6) == pytest.approx(plain[0])
    assert call(0.3, 95, 90, 5, 6, [70] * 5) == pytest.approx(plain[1], rel=1e-9)
    first_mean = (94 + 100 * np.exp(0.05 / 250)) / 2
    for sig in (0, 1e-8):
        assert call(sig, None, 90, 5, 2, [94]) == pytest.approx(100 - first_mean * np.exp(-0.05))
        assert call(sig, [98, 96], [97, 90], 5, 2, [94]) == pytest.approx(100 - 97 * np.exp(-0.05))


@pytest.mark.parametrize(
    ("resets", "message"),
    [
        (([95, 90], 90, 5, 3), "NewStrikes.*has 1 for 2"),
        ((None, [95, 90], 5, 3), "NewStrikes.*one value when Triggers is blank"),
        ((95, 90, 5, 6, [100, 101]), "PastCloses.*needs 5 closes"),
        ((95, 90, 300, 6), r"ResetDays = 300: .*1\.2 years.*past expiry"),
    ],
)
def test_terms_that_do_not_fit(resets, message):
    with pytest.raises(optxl.InputError, match=message):
        MovingAverageReset("C", 100, 100, 1, *MARKET, *resets)
