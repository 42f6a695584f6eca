"""All seven columns of FDGreeks against second methods. Theta brings every date nearer."""

import numpy as np
import pytest
from oracles.paths import densities, formulas
from oracles.paths.markets import contracts

from optxl import AsianOption, FDGreeks

PRICERS = ["AsianOption", "LookbackOption", "ResetToSpot"]


def close(row):
    return pytest.approx(row, rel=2e-3, abs=2e-4)


@pytest.mark.parametrize("one", list(contracts(4, 13, (0.02, 1), (0.1, 0.4))))
def test_asians_on_fixings(one):
    op_class, sign, S, (T, *market), width, _, draw = one
    times = np.linspace(T * draw.choice([0.01, 0.25]), T, 4)
    prices = {
        "arithmetic": lambda spot, gone, *rest: densities.asian(sign, spot, S, *rest, times - gone),
        "geometric": lambda spot, gone, *rest: float(
            formulas.geometric_asian(sign, spot, S, T - gone, *rest, 0, 1, *times - gone)
        ),
    }
    for average, price in prices.items():
        found = FDGreeks("AsianOption", op_class, S, S, T, *market, 4, times[0], average)
        assert found == close(densities.greeks(price, S, *market, 1e-3 * S * width))


@pytest.mark.parametrize("average", ["arithmetic", "geometric"])
def test_as_time_passes_an_average_takes_in_the_spot(average):
    def contract(gone, *averaging):
        return "C", 100, 98, 1 - gone, 0.3, 0.06, 0.02, *averaging

    h = 1e-5
    now = contract(0, None, None, average)
    later = contract(h, None, -h, average, 0, 100)
    assert FDGreeks("AsianOption", *now)[4] == close((AsianOption(*later) - AsianOption(*now)) / h)
    now = contract(0, 5, 0, average, 2, 90)
    mean = (2 * 90 + 100) / 3 if average == "arithmetic" else (90**2 * 100) ** (1 / 3)
    later = contract(h, 4, 0.25 - h, average, 3, mean)
    assert FDGreeks("AsianOption", *now)[4] == close((AsianOption(*later) - AsianOption(*now)) / h)


@pytest.mark.parametrize("one", list(contracts(16, 14, (0.01, 1), (0.05, 0.3))))
def test_lookbacks_beside_their_record(one):
    op_class, sign, S, market, width, _, draw = one
    K, record = draw.choice([0, S * 1.0005]), one.level("up", draw.choice([5e-4, -5e-4, width]))
    expected = formulas.greeks(
        lambda S, *rest: formulas.lookback(sign, S, K, *rest, record), S, *market
    )
    assert FDGreeks("LookbackOption", op_class, S, K, *market, record) == close(expected)


def test_a_spot_on_its_record_has_the_greeks_of_one_just_inside():
    market = 1, 0.3, 0.06, 0.02
    expected = formulas.greeks(
        lambda S, *rest: formulas.lookback(-1, S, 0, *rest, 100), 99.99999, *market
    )
    assert FDGreeks("LookbackOption", "P", 100, 0, *market, 100) == close(expected)


@pytest.mark.parametrize("one", list(contracts(6, 15, (1e-3, 1), (0.1, 0.4))))
def test_just_before_a_date(one):
    op_class, sign, S, (T, *market), width, _, draw = one
    K = one.level("up", draw.choice([5e-4, -5e-4]))

    def expected(times):
        def price(spot, gone, *rest):
            return densities.reset_to_spot(sign, spot, K, T - gone, *rest, times - gone)

        return densities.greeks(price, S, *market, 2e-4 * S * width)

    times = T * np.array([0.005, 0.5])
    assert FDGreeks("ResetToSpot", op_class, S, K, T, *market, times) == close(expected(times))
    found = FDGreeks("LookbackOption", op_class, S, 0, T, *market, K, 4)
    assert found == close(expected(T * np.array([0.25, 0.5, 0.75])))


def test_a_reset_today_has_a_kink_at_the_strike():
    market = 1, 0.3, 0.06, 0.02
    below, above = FDGreeks("ResetToSpot", "C", [99.95, 100.05], 100, *market, [0, 0.5])
    assert above == close(FDGreeks("ResetToSpot", "C", 100.05, 100, *market, 0.5))
    assert below[1:3] == pytest.approx([below[0] / 99.95, 0], abs=1e-8)
