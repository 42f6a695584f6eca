import math
import warnings

import numpy as np
import pytest
from oracles.paths.markets import KINDS
from oracles.reference import table

from optxl import AmericanOption, BarrierOption, FDGreeks


def american(*terms, rebate=0, dates=None):
    return BarrierOption(*terms, rebate, dates, "A")


@pytest.mark.parametrize("kind", KINDS)
def test_prices_deltas_and_gammas_against_the_lattice(kind):
    for row in table("american_barrier"):
        if row.pop("Kind") == kind:
            op_class = row.pop("OpClass")
            S, *market, H, rebate, dates, value, delta, gamma = map(float, row.values())
            terms = op_class, S, 100, *market, kind, H, rebate, dates or None, "A"
            found = FDGreeks("BarrierOption", *terms) if dates < 25 else [BarrierOption(*terms)]
            assert found[0] == pytest.approx(value, abs=1e-3), terms
            if dates < 25:
                assert found[1] == pytest.approx(delta, abs=1e-3), terms
                assert found[2] == pytest.approx(gamma, rel=0.02, abs=2e-5), terms


@pytest.mark.parametrize(
    ("sig", "kind", "H", "rebate", "dates"),
    [
        (0.4, "down-out", 95, 20, None),
        (0.4, "down-out", 95, 20, 50),
        (0.4, "down-in", 99, 5, 250),
        (0.01, "up-in", 110, 0, None),
        (0.01, "up-in", 110, 3, 2),
        (1e-4, "up-in", 110.51, 3, 12),
        (0.004, "up-in", 110.3, 3, None),
        (9e-4, "up-in", 110.5, 0, None),
        (0.004, "down-in", 99.999, 3, None),
    ],
)
def test_a_yield_too_small_to_matter_leaves_the_european_price(sig, kind, H, rebate, dates):
    """Any yield at all makes a call American."""
    terms = "C", 100, 100, 1, sig, 0.1, 1e-12, kind, H
    expected = BarrierOption(*terms, rebate, dates)
    assert american(*terms, rebate=rebate, dates=dates) == pytest.approx(expected, abs=1e-3)


def test_a_large_rebate_is_carried_over_many_widths():
    """The call is never in the money, so only its rebate counts."""
    terms = "C", 80, 100, 1, 0.05 / 60, 0.03, 0.08, "down-out", 76.067, 20
    assert BarrierOption(*terms, None, "A") == pytest.approx(BarrierOption(*terms), abs=1e-3)


def test_a_nearly_certain_path_is_exercised_at_the_best_spot_not_the_best_time():
    terms = "P", 80, 100, 20, 0.0022, 0.025, 0.075
    assert american(*terms, "up-out", 120) == pytest.approx(AmericanOption(*terms), abs=1e-5)


@pytest.mark.filterwarnings("error")
def test_low_volatility_against_the_lattice():
    for row in table("american_barrier_low_volatility"):
        op_class, kind = row.pop("OpClass"), row.pop("Kind")
        S, *market, H, rebate, dates, value = map(float, row.values())
        found = american(op_class, S, 100, *market, kind, H, rebate=rebate, dates=dates or None)
        assert found == pytest.approx(value, abs=1e-3), row


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("sig", [2e-3, 7e-4, 1e-5])
@pytest.mark.parametrize("layers", [0.1, 0.5, 2])
def test_a_hit_that_comes_at_once_or_never(sig, layers):
    """The holder waits for the rebate until the spot has risen to the best level. That takes so
    little time that the option may as well be perpetual.
    """
    S, r, carry, rebate = 90, 0.1, 0.08, 12
    layer = sig**2 / carry
    powers = np.roots([sig**2 / 2, carry - sig**2 / 2, -r])
    spot, levels = layers * layer, np.linspace(layers, layers + 12, 5000) * layer
    H, (down, up) = S * math.exp(-spot), sorted(powers)

    def grows(x):
        return np.exp(up * x) - np.exp(down * x)

    reaches = grows(spot) / grows(levels)
    hits = math.exp(down * spot) - reaches * np.exp(down * levels)
    expected = max(rebate * hits + (100 - H * np.exp(levels)) * reaches)
    found = american("P", S, 100, 1, sig, r, r - carry, "down-out", H, rebate=rebate)
    assert found == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("kind", ["up-in", "up-out"])
def test_a_date_in_the_balance_has_a_limit_as_volatility_vanishes(kind):
    def price(sig):
        H = 90 * math.exp(0.04 + 0.2 * sig)
        return american("P", 90, 100, 1, sig, 0.1, 0.02, kind, H, rebate=15, dates=4)

    with warnings.catch_warnings(action="error"):
        assert [price(1e-6), price(1e-10)] == pytest.approx([price(2e-5)] * 2, abs=1e-4)
    with pytest.warns(UserWarning, match="sig.*forward so near the barrier"):
        price(1e-12)


def test_a_huge_rebate_at_low_volatility_is_doubted():
    with pytest.warns(UserWarning, match="sig.*forward so near the barrier"):
        american("P", 90, 100, 1, 0.0045, 0.1, 0.02, "up-out", 97.4, rebate=1000)


def test_a_barrier_that_is_hit_or_out_of_reach():
    terms = "P", [80, 100], 100, 1, 0.3, 0.08, 0
    plain = AmericanOption(*terms)
    assert american(*terms, "down-in", 100).tolist() == plain.tolist()
    assert american(*terms, "down-out", 100, rebate=2).tolist() == [2, 2]
    assert american(*terms, "up-out", 1e4) == pytest.approx(plain, abs=3e-4)
    assert american(*terms, "up-in", 1e4, rebate=1) == pytest.approx(math.exp(-0.08), abs=1e-6)


def test_a_knock_in_below_the_exercise_boundary_is_exercised_at_the_hit():
    terms = "P", 100, 100, 1, 0.3, 0.08, 0
    touch = BarrierOption("C", 100, 1e6, *terms[3:], "down-out", 65, 35)
    assert american(*terms, "down-in", 65) == pytest.approx(touch, abs=1e-4)


@pytest.mark.parametrize("sig", [0, 1e-9, 2e-4])
@pytest.mark.parametrize("dates", [None, 4])
def test_a_certain_path_is_exercised_at_its_best_time(sig, dates):
    def check(terms, expected):
        found = american(*terms[:3], 1, sig, *terms[3:], dates=dates)
        assert found == pytest.approx(expected, abs=1e-4)

    t = np.linspace(0, 1, 2001)
    check(
        ("P", 21, 100, 0.02, 0.1, "up-out", 105),
        max(100 * np.exp(-0.02 * t) - 21 * np.exp(-0.1 * t)),
    )
    check(("P", 90, 100, 0.1, 0.02, "up-out", 105), 10)
    hit = 0.75 if dates else math.log(95 / 90) / 0.08
    at_hit = 100 * math.exp(-0.1 * hit) - 90 * math.exp(-0.02 * hit)
    check(("P", 90, 100, 0.1, 0.02, "up-in", 95), at_hit)
    check(
        ("C", 90, 80, 0.1, 0.02, "up-out", 95),
        90 * math.exp(-0.02 * hit) - 80 * math.exp(-0.1 * hit),
    )
