"""All seven columns of FDGreeks against second methods, as near as 0.05% to a barrier."""

import math

import numpy as np
import pytest
from oracles.paths import densities, formulas
from oracles.paths.markets import KINDS, contracts

from optxl import AmericanBoundary, AmericanOption, FDGreeks, GBSGreeks

PRICERS = ["BarrierOption", "DoubleBarrierOption", "DigitalOption", "TouchOption"]


def close(row):
    return pytest.approx(row, rel=2e-3, abs=2e-4)


@pytest.mark.parametrize("one", list(contracts(16, 5, (0.01, 1), (0.05, 0.3))))
def test_watched_all_the_time(one):
    op_class, sign, S, market, width, _, draw = one
    kind = draw.choice(KINDS)
    H = one.level(kind, draw.choice([5e-4, 5e-4, -5e-4, 0.5 * width]))
    L, U = one.level("down", 5e-4), one.level("up", 2 * width)
    cases = [
        (
            ("BarrierOption", op_class, S, 100, *market, kind, H, 3),
            lambda S, *rest: formulas.barrier(sign, S, 100, *rest, kind, H, 3),
        ),
        (
            ("DigitalOption", op_class, S, 100, *market, "asset", kind, H),
            lambda S, *rest: formulas.digital(sign, S, 100, *rest, "asset", kind, H),
        ),
        (
            ("DoubleBarrierOption", op_class, S, S, *market, "out", L, U),
            lambda spot, *rest: formulas.double_knock_out(sign, spot, S, *rest, L, U),
        ),
        (
            ("TouchOption", "one-touch", S, *market, L, 0, "hit"),
            lambda *terms: formulas.touch(*terms, "down", L, "hit"),
        ),
    ]
    for call, price in cases:
        assert FDGreeks(*call) == close(formulas.greeks(price, S, *market)), call


def test_a_spot_on_the_barrier_has_the_greeks_of_a_hit():
    terms = "C", 95, 100, 1, 0.3, 0.05, 0.02
    assert FDGreeks("BarrierOption", *terms, "down-out", 95, 3) == pytest.approx([3, *[0] * 6])
    assert FDGreeks("BarrierOption", *terms, "down-in", 95, 3) == close(GBSGreeks(*terms))


@pytest.mark.parametrize("one", list(contracts(8, 6, (1e-4, 0.02, 1), (0.1, 0.4))))
def test_watched_on_dates_that_all_draw_nearer(one):
    op_class, sign, S, (T, *market), width, _, draw = one
    dates, L, U = (
        draw.choice([1, 2, 6]),
        one.level("down", draw.choice([5e-4, -5e-4])),
        one.level("up", width),
    )
    times, terms = np.arange(1, dates + 1) * T / dates, (op_class, S, S, T, *market)

    def expected(upper, rebate):
        def price(spot, elapsed, *market):
            found = densities.knock_out(sign, spot, S, *market, L, upper, times - elapsed)
            return found[0] + rebate * found[1]

        return densities.greeks(price, S, *market, 1e-3 * S * width)

    assert FDGreeks("BarrierOption", *terms, "down-out", L, 2, dates) == close(
        expected(math.inf, 2)
    )
    assert FDGreeks("DoubleBarrierOption", *terms, "out", L, U, dates) == close(expected(U, 0))


@pytest.mark.parametrize(
    ("op_class", "market"),
    [("P", (1, 0.3, 0.08, 0)), ("C", (0.2, 0.2, 0.02, 0.1)), ("P", (2, 0.1, -0.01, -0.05))],
)
@pytest.mark.parametrize("has_knocked_in", [False, True])
def test_an_american_beside_its_exercise_boundary(op_class, market, has_knocked_in):
    """With the barrier out of reach, or hit, it is the plain option, priced by another method."""
    sign = 1 if op_class == "C" else -1
    barrier = ("down-in", 1e4) if has_knocked_in else ("up-out", 1e4)
    spots = AmericanBoundary(op_class, 100, *market) * (1 - sign * np.array([-5e-4, 5e-4, 0.05]))
    inside, beside, away = FDGreeks(
        "BarrierOption", op_class, spots, 100, *market, *barrier, 0, None, "A"
    )
    assert inside == pytest.approx([sign * (spots[0] - 100), sign, 0, 0, 0, 0, 0], abs=1e-12)

    def price(S, elapsed, *rest):
        return AmericanOption(op_class, S, 100, market[0] - elapsed, *rest, Accuracy="high")

    h = 0.02
    below, at, above = price(spots[1] + np.array([-h, 0, h]), 0, *market[1:])
    assert beside[1] == pytest.approx((above - below) / (2 * h), abs=1e-3)
    assert beside[2] == pytest.approx((above - 2 * at + below) / h**2, rel=0.02)
    expected = FDGreeks("AmericanOption", op_class, spots[2], 100, *market)
    assert away == pytest.approx(expected, rel=0.01, abs=0.01)


@pytest.mark.parametrize("dates", [None, 4])
def test_an_american_that_is_all_but_european_beside_its_barrier(dates):
    terms = "C", 95.05, 100, 1, 0.3, 0.08, 1e-12, "down-out", 95, 3, dates
    european = FDGreeks("BarrierOption", *terms)
    assert FDGreeks("BarrierOption", *terms, "A") == pytest.approx(european, rel=5e-3, abs=1e-3)


@pytest.mark.parametrize("dates", [None, 4])
def test_an_american_on_a_certain_path_that_is_exercised_now(dates):
    found = FDGreeks("BarrierOption", "P", 60, 100, 1, 0, 0.06, 0.02, "up-out", 120, 0, dates, "A")
    assert found == pytest.approx([40, -1, 0, 0, 0, 0, 0], abs=1e-6)
