"""Compound options, choosers and forward starts."""

import itertools

import numpy as np
import pytest
from oracles import expectations

import optxl
from optxl import ChooserOption, CompoundOption, ForwardStartOption, GBSOption

# S, t1, T, sig, r and y.
MARKETS = [
    (100, 0.25, 1, 0.3, 0.05, 0.02),
    (80, 2, 5, 0.9, -0.02, 0.03),
    (104, 0.999, 1, 0.2, 0.04, 0.04),
    (101, 1, 1, 0.25, 0.03, 0),
    (100, 1e-4, 0.5, 0.25, 0, 0),
    (104, 0.5, 1, 1e-4, 0.03, 0.03),
]
CLASSES = list(itertools.product("CP", repeat=2))


def chain(count):
    rng = np.random.default_rng(5)
    S, K, K1, share, T, sig = np.exp(
        rng.uniform([3, 3, -8, -6, -5, -7], [6, 6, 5, 0, 3, 1], (count, 6))
    ).T
    return S, K1, K, share * T, T, sig, *rng.uniform(-0.05, 0.1, (2, count))


@pytest.mark.parametrize(
    ("classes", "market"),
    [(CLASSES[(i + j) % 4], m) for i, m in enumerate(MARKETS) for j in (0, 3)],
)
def test_a_compound_option_is_its_expectation(classes, market):
    contract = *classes, market[0], 4, 100, *market[1:]
    assert CompoundOption(*contract) == pytest.approx(expectations.compound(*contract), abs=1e-10)


@pytest.mark.parametrize("inner", "CP")
def test_compound_parity_and_the_best_decision(inner):
    S, K1, K, t1, T, sig, r, y = contract = chain(4000)
    call, put = (CompoundOption(outer, inner, *contract) for outer in "CP")
    forward = GBSOption(inner, S, K, T, sig, r, y) - K1 * np.exp(-r * t1)
    assert call - put == pytest.approx(forward, abs=1e-10)
    today = np.maximum(GBSOption(inner, S, K, T, sig, r, y) - K1, 0)
    assert CompoundOption("C", inner, S, K1, K, 0, T, sig, r, y) == pytest.approx(today, abs=1e-10)


@pytest.mark.parametrize("inner", "CP")
def test_a_close_decision_today_needs_the_critical_spot_in_full(inner):
    S, _, K, _, T, *market = chain(4000)
    value = GBSOption(inner, S, K, T, *market)
    for share in (1 - 1e-8, 1 + 1e-8):
        found = CompoundOption("C", inner, S, share * value, K, 0, T, *market)
        assert found == pytest.approx(max(1 - share, 0) * value, abs=1e-10)


def test_a_compound_option_that_is_always_or_never_taken_up():
    market = 0.3, 0.05, 0.02
    for inner in "CP":
        free = CompoundOption(["C", "P"], inner, 100, 0, 100, 0.5, 1, *market)
        assert free == pytest.approx([GBSOption(inner, 100, 100, 1, *market), 0], abs=1e-12)
    assert CompoundOption("C", "P", 100, 99, 100, 0.5, 1, *market) == 0


def test_at_the_inner_expiry_the_strikes_add_up():
    S, K1, K, _, T, *market = chain(2000)
    expected = GBSOption("C", S, K + K1, T, *market)
    assert CompoundOption("C", "C", S, K1, K, T, T, *market) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("market", MARKETS)
def test_a_chooser_is_its_expectation(market):
    S, t1, T, *rest = market
    contract = S, 103, 105 if t1 > 0.3 else 96, t1, T, T + 0.2, *rest
    assert ChooserOption(*contract) == pytest.approx(expectations.chooser(*contract), abs=1e-10)


def test_a_simple_chooser_is_a_call_and_a_shorter_put():
    S, _, K, t1, T, sig, r, y = chain(4000)
    put = GBSOption("P", S, K * np.exp((y - r) * (T - t1)), t1, sig, r, y) * np.exp(-y * (T - t1))
    expected = GBSOption("C", S, K, T, sig, r, y) + put
    assert ChooserOption(S, K, K, t1, T, T, sig, r, y) == pytest.approx(expected, abs=1e-10)


def test_a_choice_today_is_the_dearer_option():
    S, _, K, Tput, Tcall, *market = chain(4000)
    Kput = np.roll(K, 1)
    dearer = np.maximum(
        GBSOption("C", S, K, Tcall, *market), GBSOption("P", S, Kput, Tput, *market)
    )
    assert ChooserOption(S, K, Kput, 0, Tcall, Tput, *market) == pytest.approx(dearer, abs=1e-10)


@pytest.mark.parametrize(("flag", "market"), list(zip("CPPCPC", MARKETS, strict=True)))
def test_a_forward_start_is_its_expectation(flag, market):
    contract = flag, market[0], 0.97, *market[1:]
    expected = expectations.forward_start(*contract)
    assert ForwardStartOption(*contract) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize(
    "priced",
    [
        lambda t1: CompoundOption("C", "C", 100, 4, 100, t1, 0.3, 0.3, 0.05, 0),
        lambda t1: ChooserOption(100, 100, 100, t1, 1, 0.3, 0.3, 0.05, 0),
        lambda t1: ForwardStartOption("C", 100, 0.9, t1, 0.3, 0.3, 0.05, 0),
    ],
)
def test_the_first_date_lies_between_today_and_expiry(priced):
    assert priced(0.1 + 0.2) == pytest.approx(priced(0.3), abs=1e-12)
    with pytest.raises(optxl.InputError, match=r"t1 = 0\.31: must not be after T\w*, 0\.3"):
        priced(0.31)
    with pytest.raises(optxl.InputError, match=r"t1 = -0\.01: has passed.*GBSOption"):
        priced(-0.01)


def test_a_chooser_with_a_gap_in_which_neither_option_is_worth_anything():
    """The search for S* starts in the gap. The call is out of reach, so the price is the put's."""
    S, Kcall, Kput = 99.77602436236188, 101.10622038762787, 100.03746422915363
    t1, Tcall, Tput = 0.0006291881043951885, 0.0015061483055307072, 0.0006521561351481086
    market = 0.00791110222643232, -0.1275819893579193, 0.059977360395278595
    found = ChooserOption(S, Kcall, Kput, t1, Tcall, Tput, *market)
    assert found == pytest.approx(GBSOption("P", S, Kput, Tput, *market), abs=1e-10)
