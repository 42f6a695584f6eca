import ast
from pathlib import Path
from typing import Annotated

import numpy as np
import pytest
from oracles.reference import table

import optxl
from optxl.dispatch import registry
from optxl.dispatch.kinds import Number
from optxl.dispatch.pricer import GREEKS, Pricer
from optxl.dispatch.roles import Role
from optxl.pricers.arguments import DATE, Rate, Spot, Volatility, Years


def test_the_books_differences():
    rows = [row for row in table("book1_book2") if row["source"] == "Book2"]
    assert len(rows) == 12
    for row in rows:
        greeks = optxl.FDGreeks("GBSOption", row["column"], 100, 100, 1, 0.3, 0.08, 0.02)
        assert greeks[GREEKS.index(row["quantity"])] == pytest.approx(float(row["exact"]), abs=1e-9)


@pytest.mark.parametrize(
    "contract",
    [
        (100, 100, 1, 0.3, 0, 0),  # 0.5% of nothing is no bump
        (100, 100, 1 / 365, 0.2, 0.05, 0.02),  # 0.5% of the spot is half a deviation
        (100, 100, 0.1, 0.3, 2, 2),  # the edge of the rates' domain
        (100, 110, 0.01, 10, 0.05, 0),  # of volatility's
        (100, 100, 200, 0.05, 0.001, 0.001),  # of time's
        (100, 120, 0, 0.25, 0.05, 0.01),  # expiry
        (100, 120, 1, 0, 0.05, 0.01),  # no volatility
    ],
)
def test_differences_agree_with_the_closed_forms(contract):
    found = optxl.FDGreeks("GBSOption", ["C", "P"], *contract)
    assert found == pytest.approx(optxl.GBSGreeks(["C", "P"], *contract), rel=1e-3, abs=1e-6)


def test_a_column_without_an_input_is_missing():
    greeks = optxl.FDGreeks(optxl.BSOption, "C", S=100, K=100, T=1, sig=0.3, r=0.08)
    assert np.isnan(greeks).tolist() == [False] * 6 + [True]


def test_only_pricers_are_accepted():
    with pytest.raises(optxl.InputError, match=r'Pricer = "GBSDelta".*"GBSOption"'):
        optxl.FDGreeks("GBSDelta", "C", 100, 100, 1, 0.3, 0.08, 0.02)


def test_on_the_kink_at_expiry_gamma_and_theta_are_not_finite():
    for flag in "CP":
        found = optxl.FDGreeks("GBSOption", flag, 100, 100, 0, 0.2, 0.05, 0)
        assert np.isnan(found).tolist() == [name in ("gamma", "theta") for name in GREEKS]
        exact = optxl.GBSGreeks(flag, 100, 100, 0, 0.2, 0.05, 0)
        assert found == pytest.approx(exact, abs=1e-9, nan_ok=True)


def made_up(monkeypatch, body, **stated):
    """Registers a pricer with names of its own, no strike and no option class."""
    monkeypatch.setattr(registry, "_DECLARED", {})
    pricer = Pricer(lambda terms: (0, np.inf), **stated)
    registry.declare(registry.Topic.EXOTICS, ("", 0), pricer=pricer)(body)
    monkeypatch.setitem(registry.functions(), body.__name__, registry._DECLARED[body.__name__])
    return body.__name__


def test_roles_and_not_names_say_what_moves(monkeypatch):
    Variance = Annotated[np.ndarray, Number("", 0, 4, role=Role.VARIANCE)]
    Start = Annotated[np.ndarray, DATE]

    def Square(level: Spot, start: Start, life: Years, v: Variance, interest: Rate):
        return level**2 * np.exp((interest + v) * life) + np.maximum(start, 0)

    start = np.array([0.5, -0.5])
    growth, found = (
        np.exp(0.18),
        optxl.FDGreeks(made_up(monkeypatch, Square), 3, start, 2, 0.04, 0.05),
    )
    for row, ahead in zip(found, start > 0, strict=True):
        exact = [9 + ahead * 0.5 / growth, 6, 2, 9 * 0.8, -0.81 - ahead / growth, 18, np.nan]
        assert row == pytest.approx(growth * np.array(exact), rel=1e-5, nan_ok=True)


@pytest.mark.parametrize("distance", [1e-6, 5e-4, 3e-3, -1e-6, -5e-4, -3e-3])
@pytest.mark.parametrize("gap", [1, 0.004])
def test_no_input_moves_across_a_kink(monkeypatch, distance, gap):
    def edge(T, sig, r):
        return 100 * np.exp(T * (sig - r) - 0.25)

    def Stepped(S: Spot, T: Years, sig: Volatility, r: Rate):
        steps = (edge(T, sig, r) < S) * 1.0 + (edge(T, sig, r) * (1 + gap) < S)
        return (1 + steps) * S**3 * T * sig * np.exp(r)

    def kinks(terms):
        return [edge(terms.T, terms.sig, terms.r) * factor for factor in (1, 1 + gap)]

    S = 100 * (1 + distance)
    price, *found, _ = optxl.FDGreeks(made_up(monkeypatch, Stepped, kinks=kinks), S, 1, 0.3, 0.05)
    assert np.array(found) / price == pytest.approx([3 / S, 6 / S**2, 1 / 0.3, -1, 1], rel=1e-4)


def test_a_pricers_own_greeks_stand_and_differences_fill_the_gaps(monkeypatch):
    def Line(S: Spot, T: Years, sig: Volatility):
        return S * sig + T

    def own(terms):
        return {"delta": np.where(terms.S > 1, 7.0, np.nan), "theta": 0 * terms.S + 8}

    found = optxl.FDGreeks(made_up(monkeypatch, Line, own_greeks=own), [1, 2], 1, 0.3)
    assert found[:, :5] == pytest.approx(
        np.array([[1.3, 0.3, 0, 1, 8], [1.6, 7, 0, 2, 8]]), abs=1e-8
    )


def test_every_pricer_is_held_against_a_second_method():
    """By a file test_*greeks*.py, whose constant PRICERS names those that it tests."""
    held = set()
    for path in Path(__file__).parents[1].glob("pricers/**/test_*greeks*.py"):
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "PRICERS":
                held.update(ast.literal_eval(node.value))
    assert held == {name for name, function in registry.functions().items() if function.pricer}


@pytest.mark.parametrize(
    ("pricer", "rest"),
    [
        ("AmericanOption", (0.3, 0.05, 0.01)),
        ("BAWAmericanApprox", (0.05, 0.01, 0.3)),
        ("MovingAverageReset", (0.3, 0.05, 0.01, 90, 90, 0, 3)),
    ],
)
def test_theta_at_expiry_a_tick_from_the_strike(pricer, rest):
    """Black and Scholes's equation with no gamma: y S - r K in the money, and 0 out of it."""
    S = np.array([99.5, 99.99, 100.01, 100.5])
    theta = optxl.FDGreeks(pricer, "C", S, 100, 0, *rest)[:, 4]
    assert theta == pytest.approx((0.01 * S - 5) * (S > 100), abs=1e-3)


def test_theta_at_expiry_on_a_trigger_that_has_reset():
    """The kink is a rounding away, and calls for no shorter move."""
    found = optxl.FDGreeks("ResetTrinomial", "C", 90, 100, 0, 0.3, 0.05, 0.01, 90, 80, 0)
    assert found[4] == pytest.approx(0.01 * 90 - 0.05 * 80, abs=1e-3)
