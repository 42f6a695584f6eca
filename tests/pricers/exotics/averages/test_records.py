"""Lookbacks and resets to the spot."""

import math

import numpy as np
import pytest
from oracles.paths import densities, formulas
from oracles.paths.markets import contracts, hard_contracts
from oracles.reference import table

import optxl
from optxl import GBSOption, LookbackOption, ResetToSpot, udfs

TERMS = 100, 100, 1, 0.3, 0.1, 0.05


def test_watched_all_the_time_against_mpmath():
    for op_class, sign, S, market, width, travel, draw in hard_contracts(200, 9):
        K, away = draw.choice([0, 100]), draw.choice([0, 0.3 * width, travel + width, 0.1])
        extreme = S * math.exp(draw.choice([1, -1]) * away)
        expected = float(formulas.lookback(sign, S, K, *market, extreme))
        found = LookbackOption(op_class, S, K, *market, extreme)
        assert found == pytest.approx(expected, abs=1e-10, rel=1e-13)


def test_on_dates_against_spitzers_identity():
    for op_class, sign, S, market, *_, draw in contracts(
        30, 10, volatilities=(1e-4, 0.02, 0.3, 1.5)
    ):
        (T, sig, r, y), dates = market, draw.choice([1, 2, 12, 250, 1500])
        high, low = (S * densities.mean_extreme(s, T, sig, r - y, dates) for s in (sign, -sign))
        expected = sign * np.exp(-r * T) * np.array([high - S, S * np.exp((r - y) * T) - low])
        found = LookbackOption(op_class, S, [S, 0], *market, None, dates)
        assert found == pytest.approx(expected, abs=1e-8, rel=0)


def test_on_dates_with_a_record_on_either_side_of_the_spot():
    for op_class, sign, S, (T, sig, r, y), width, _, draw in contracts(15, 11):
        record, times = S * math.exp(draw.uniform(-1, 1) * width), np.arange(1, 5) * T / 5
        floating = densities.reset_to_spot(sign, S, record, T, sig, r, y, times)
        found = LookbackOption(op_class, S, 0, T, sig, r, y, record, 5)
        assert found == pytest.approx(floating, abs=1e-9)
        # The fixed strike on the same record pays that, less a forward.
        K = record * math.exp(0.05 * sign)
        fixed = LookbackOption("CP"[sign > 0], S, K, T, sig, r, y, record, 5)
        forward = sign * (S * math.exp(-y * T) - K * math.exp(-r * T))
        assert fixed == pytest.approx(floating - forward, abs=1e-9)


@pytest.mark.parametrize("dates", [None, 4])
@pytest.mark.parametrize("sig", [0, 1e-13])
def test_with_no_volatility_or_no_time(dates, sig):
    end, first = 100 * math.exp(-0.1), 100 * math.exp(-0.1 / 4 if dates else 0)
    found = LookbackOption(["C", "P", "P"], 100, [90, 110, 0], 1, sig, 0, 0.1, [80, 120, 80], dates)
    assert found == pytest.approx([first - 90, 110 - end, first - end], abs=1e-10)
    found = LookbackOption(["C", "C", "P"], 100, [0, 95, 0], 0, 0.3, 0.05, 0, [90, 90, 90], dates)
    assert found == pytest.approx([10, 5, 0], abs=1e-12)


def test_a_blank_strike_floats():
    expected = float(formulas.lookback(1, 100, 0, *TERMS[2:], 100))
    assert udfs.LookbackOption("C", 100.0, None, *map(float, TERMS[2:])) == pytest.approx(expected)
    assert LookbackOption("C", 100, None, *TERMS[2:]) == pytest.approx(expected)


def test_the_table_of_resets():
    for row in table("reset_to_spot"):
        op_class, *numbers, value = row.values()
        assert ResetToSpot(op_class, *map(float, numbers)) == pytest.approx(float(value), abs=1e-9)


def test_resets_on_uneven_dates_against_the_density():
    for op_class, sign, S, market, *_, draw in contracts(30, 12, volatilities=(0.01, 0.2, 1.0)):
        days = draw.sample(range(1, 41), draw.choice([1, 2, 6]))
        times = np.array(days) * market[0] / 40
        expected = densities.reset_to_spot(sign, S, 100, *market, np.sort(times))
        assert ResetToSpot(op_class, S, 100, *market, times) == pytest.approx(
            expected, abs=1e-9, rel=0
        )


@pytest.mark.parametrize("op_class", ["C", "P"])
def test_dates_that_have_passed_repeat_or_fall_today_or_at_expiry(op_class):
    def price(times, K=100):
        return ResetToSpot(op_class, 100, K, *TERMS[2:], times)

    plain = GBSOption(op_class, *TERMS)
    assert [price(-0.5), price(1), price([-1, 3 * (1 / 3)])] == pytest.approx(
        [plain] * 3, abs=1e-11
    )
    assert price([0.5, -0.2, None, 0.5]) == price(0.5)
    assert price([0.5, 0.5 + 1e-15]) == pytest.approx(price(0.5), abs=1e-6)
    assert price([0, 0.5], 120 if op_class == "C" else 80) == price(0.5)
    with pytest.raises(optxl.InputError, match=r"Times.*1\.5 is past expiry"):
        price([0.5, 1.5])


def test_dates_that_are_crowded_into_a_short_spell():
    """From the strike, 2,000 resets within a day leave a call on the lowest of those spots."""
    times = np.arange(1, 2001) / 2000 / 365
    found = ResetToSpot("C", 100, 100, 1, 0.3, 0, 0, times)
    shifted = math.exp(0.5826 * 0.3 * math.sqrt(times[0]))
    x, weights = np.polynomial.legendre.leggauss(60)
    x, drift, t = (x + 1) * 0.06, 0.045, times[-1]
    # By time reversal, spot / strike is then distributed as the walk's highest point.
    z, image = ((x - way * drift * t) / (0.3 * t**0.5) for way in (1, -1))
    tail = optxl.NorCdf(-z) + np.exp(x) * optxl.NorCdf(-image)
    strikes = 100 * np.exp(-x) * shifted
    slope = strikes * optxl.DigitalOption("C", 100, strikes, 1 - t, 0.3, 0, 0)
    expected = GBSOption("C", 100, 100 * shifted, 1 - t, 0.3, 0, 0) + 0.06 * weights @ (
        tail * slope
    )
    assert found == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize("sig", [0, -0.0, 1e-3])
def test_a_call_far_below_a_strike_that_cannot_reset_is_worthless(sig):
    """The discounted strike is 1e56, and its rounding must not show."""
    with pytest.warns(UserWarning, match="slip"):
        assert ResetToSpot("C", 1, 1e-30, 99, sig, -2, 0, 0.25) == 0
