"""The trees of Chen's report."""

import math
import re

import numpy as np
import pytest
from oracles import reset_oracle
from oracles.reference import table
from oracles.reset_oracle import REFERENCE

import optxl
from optxl import BoyleTrinomial, ResetTrinomial
from optxl.pricers.reset.report.picture import Part, ritchken_nodes

TABLE_1 = ("C", 100, 100, 1, 0.3, 0.06, 0, 90, 90, 0.25)
OPENING = ("C", 100, 100, 1, 0.3, 0.06, 0.12)
TREES = ["ritchken", "combination", "combination-closed"]


@pytest.mark.parametrize("method", ["ritchken", "combination"])
@pytest.mark.parametrize("row", table("reset_table1"), ids=lambda row: row["actual_steps"])
def test_table_1(row, method):
    steps, on_barrier = int(row["actual_steps"]), row[f"node_resets_{method}"] == "1"
    price = ResetTrinomial(*TABLE_1, Steps=steps, Method=method, OnBarrier=on_barrier)
    assert round(price, 4) == float(row[f"printed_{method}"])


def test_the_other_printed_figures():
    assert round(optxl.ResetClosedForm(*TABLE_1), 4) == 15.4141
    assert round(BoyleTrinomial(*OPENING, 50), 4) == 8.3479
    assert round(optxl.GBSOption(*OPENING), 4) == 8.3756
    assert round(BoyleTrinomial(*OPENING, 50, 1), 5) == 8.37576


@pytest.mark.parametrize(("contract", "value"), REFERENCE)
def test_the_trees_converge(contract, value):
    """On a date the node on a trigger overprices if it resets, and underprices if it does not."""
    terms = contract | {"Method": TREES[:2], "OnBarrier": [True, False]}
    coarse, fine = (ResetTrinomial(**terms, Steps=steps) / value - 1 for steps in (3600, 14_400))
    assert np.abs(fine).max() < max(0.65 * np.abs(coarse).max(), 3e-5)
    if contract["Schedule"] == "dates":
        assert fine[1] < 0 < fine[0] < 5e-3
    else:
        assert np.abs(fine).max() < 1e-4


def node_by_node(sign, triggers, new_strikes, watched, american, steps):
    """The whole tree in prices, for S = K = 100, T = 1, sig = 0.3, r = 0.06 and y = 0.04."""
    dt = 1 / steps
    eta = abs(math.log(100 / triggers[0])) / (0.3 * math.sqrt(dt))
    stretch = eta / math.floor(eta)
    h = stretch * 0.3 * math.sqrt(dt)
    d = abs(math.log(triggers[0] / triggers[1])) / h
    edges = [-math.floor(eta), -math.floor(eta) - math.floor(d)]
    nodes = np.arange(-steps, steps + 1)
    x = nodes - (d - math.floor(d)) * (nodes <= edges[1])
    a, b = np.diff(x)[1:], np.diff(x)[:-1]
    v, m = stretch**-2, sign * (0.02 - 0.045) * math.sqrt(dt) / (stretch * 0.3)
    up, down = (v + b * m) / (a * (a + b)), (v - a * m) / (b * (a + b))
    strikes = np.array([100, *new_strikes])[:, None]
    exercise = np.maximum(sign * (100 * np.exp(sign * h * x) - strikes), 0)
    values = exercise.copy()
    for step in range(steps, -1, -1):
        if step < steps:
            held = down * values[:, :-2] + (1 - up - down) * values[:, 1:-1] + up * values[:, 2:]
            values[:, 1:-1] = math.exp(-0.06 * dt) * held
        values = np.maximum(values, exercise * american)
        for layer in (1, 0) if step in watched else ():
            values[layer] = np.where(nodes <= edges[layer], values[layer + 1], values[layer])
    return values[0, steps]


@pytest.mark.parametrize("style", "EA")
@pytest.mark.parametrize(("flag", "levels"), [("C", [90, 78]), ("P", [110, 123])])
@pytest.mark.parametrize(
    ("schedule", "times", "watched"),
    [
        ("dates", [0.25, 0.5, 1], [50, 100, 200]),
        ("window", [0, 1], range(201)),
        ("window", [0, 0.25], range(51)),
        ("window", [0.25, 0.5], range(50, 101)),
    ],
)
def test_the_second_stretch_and_the_layers(flag, levels, schedule, times, watched, style):
    terms = flag, 100, 100, 1, 0.3, 0.06, 0.04, levels, levels, times, schedule, style
    expected = node_by_node(1 if flag == "C" else -1, levels, levels, watched, style == "A", 200)
    assert ResetTrinomial(*terms, 200, "ritchken") == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("seed", range(60))
def test_random_contracts(seed):
    contract = reset_oracle.random_contract(np.random.default_rng(300 + seed))
    terms = contract | {"Method": np.array(TREES)[:, None], "OnBarrier": [True, False]}
    means = ResetTrinomial(**terms, Steps=4000).mean(axis=1)
    assert means == pytest.approx(ResetTrinomial(**contract), rel=2e-3)


@pytest.mark.parametrize("time", [0.248, 0.252])
def test_a_date_moves_to_the_nearest_step(time):
    tree = {"Steps": 200, "Method": TREES}
    moved = ResetTrinomial(*TABLE_1[:-1], time, **tree)
    assert moved.tolist() == ResetTrinomial(*TABLE_1, **tree).tolist()


def test_a_date_still_to_come_never_moves_back_to_now():
    terms, tree = (*TABLE_1[:7], 100, 90), {"Steps": 200, "Method": TREES}
    soon, next_step, now = (ResetTrinomial(*terms, time, **tree) for time in (1e-4, 0.005, 0))
    assert soon.tolist() == next_step.tolist()
    assert np.all(soon < now - 1)


def test_a_coarse_tree_is_held_to_the_bounds_of_no_arbitrage():
    """Its moves match the mean of the log, and so miss the forward."""
    sigs = np.array([0.1, 0.5, 1.5])
    prices = ResetTrinomial("C", 100, 1, 1, sigs, 0.06, 0, 1e-9, 1, 1, Steps=1, Method="ritchken")
    assert prices == pytest.approx(100 - math.exp(-0.06), rel=1e-13)


def test_the_nodes_that_are_kept_follow_a_strong_drift():
    call = "C", 100, 135, 1, 0.02, 0.3, 0
    price = ResetTrinomial(*call, 50, 50, 0.25, Steps=20_000, Method="ritchken")
    assert price == pytest.approx(optxl.GBSOption(*call), rel=0.01)


def test_a_stretched_cell_may_not_have_a_negative_probability():
    """With m = 0.7 and v = 1, pd is positive for an ordinary cell, and not for one of 1.9."""
    market, levels = ("C", 100, 100, 1, 0.02, 0.14, 0), 100 * np.exp([-0.01, -0.0138])
    assert ResetTrinomial(*market, levels[0], 90, 0.25, Steps=100, Method="ritchken") > 0
    with pytest.raises(optxl.InputError, match="too few steps"):
        ResetTrinomial(*market, levels, [90, 80], 0.25, Steps=100, Method="ritchken")


def test_greeks_read_nodes_above_the_trapezoid():
    """The window is so short that the trigger is out of reach from just above the spot."""
    terms = "ResetTrinomial", *TABLE_1[:-1], [0, 8 / 600], "window"
    combined, whole = (optxl.FDGreeks(*terms, Method=method)[1:3] for method in TREES[1::-1])
    assert combined == pytest.approx(whole, rel=5e-3)


def test_an_american_has_black_scholes_for_its_last_step():
    put = "P", 100, 100, 1, 0.3, 0.01, 0.04
    price = ResetTrinomial(*put, 110, 110, 0, Style="A", Steps=1, Method="combination")
    assert price == pytest.approx(optxl.GBSOption(*put), rel=1e-12)


def test_the_closed_form_takes_over_for_the_last_date():
    closed = {"Steps": 200, "Method": "combination-closed"}
    assert ResetTrinomial(*TABLE_1, **closed) == pytest.approx(15.41408440, abs=1e-8)
    two_dates = (*TABLE_1[:-1], [0.25, 0.75])
    errors = ResetTrinomial(*two_dates, Steps=200, Method=TREES[1:]) - ResetTrinomial(*two_dates)
    assert abs(errors[1]) < abs(errors[0])


@pytest.mark.parametrize("method", TREES)
@pytest.mark.parametrize(
    "terms",
    [
        ("C", 100, 100, 1, 0.3, 0.06, 0, 99.5, 95, 0.25),
        ("P", 100, 100, 1, 0.3, 0.06, 0, [110, 110.5], [110, 115], 0.25),
        ("C", 100, 100, 1, 0.01, 0.3, 0, 90, 90, 0.25),
    ],
)
def test_too_few_steps_are_refused_with_a_number_that_works(terms, method):
    with pytest.raises(optxl.InputError, match="Steps = 100: too few") as caught:
        ResetTrinomial(*terms, Steps=100, Method=method)
    needed = int(re.search(r"use (\d+) steps", str(caught.value))[1])
    price = ResetTrinomial(*terms, Steps=needed, Method=method)
    assert price == pytest.approx(ResetTrinomial(*terms), rel=0.01)
    with pytest.raises(optxl.InputError):
        ResetTrinomial(*terms, Steps=needed - 1, Method=method)


def test_a_trigger_that_no_tree_can_reach_points_to_the_accurate_method():
    with pytest.raises(optxl.InputError, match=r'even 100,000 .* "accurate"'):
        ResetTrinomial("C", 100, 100, 1, 0.3, 0.06, 0, 99.999, 95, 0.25, Method="ritchken")


def test_a_trigger_beyond_the_first_step_is_not_met_with_the_wrong_probabilities():
    """One step, with the trigger 2.4 moves away: the cell down to it is stretched."""
    a, b, mean = 0.3 * math.sqrt(1.5), math.log(100 / 49), 0.06 - 0.045
    up = (0.09 + b * mean) / (a * (a + b))
    price = ResetTrinomial("C", 100, 100, 1, 0.3, 0.06, 0, 49, 60, 1, Steps=1, Method="ritchken")
    assert price == pytest.approx(math.exp(-0.06) * up * 100 * math.expm1(a), rel=1e-12)


@pytest.mark.parametrize(("flag", "levels"), [("C", [85, 70]), ("P", [118, 143])])
@pytest.mark.parametrize(
    ("times", "schedule"),
    [(0.5, "dates"), ([0.25, 0.75], "dates"), ([0, 1], "window"), ([0.25, 0.5], "window")],
)
def test_the_picture_is_the_tree_that_the_combination_method_rolls(flag, levels, times, schedule):
    """Price from the picture alone. A node that it skips is NaN, and would spoil the price."""
    terms, steps = (flag, 100, 100, 1, 0.3, 0.06, 0.04, levels[0], levels[0], times, schedule), 16
    nodes = ritchken_nodes(*terms, steps)
    assert nodes.spot[nodes.on_trigger] == pytest.approx(levels[0])
    assert nodes.time == pytest.approx(nodes.step / steps)
    side, tilt = 0.5 / nodes.stretch**2, -0.025 / (2 * nodes.stretch * 0.3 * math.sqrt(steps))
    weights = math.exp(-0.06 / steps) * np.array([side - tilt, 1 - 2 * side, side + tilt])
    strikes = np.where(nodes.resets, levels[0], 100)
    plain = optxl.GBSOption(flag, nodes.spot, strikes, 1 - nodes.time, 0.3, 0.06, 0.04)
    values = np.where(nodes.part == Part.FORMULA, plain, np.nan)
    for step in reversed(range(steps)):
        held, here = (
            np.convolve(values[nodes.step == step + 1], weights, "valid"),
            nodes.step == step,
        )
        values[here] = np.where(nodes.part[here] == Part.ROLLED, held, values[here])
    assert values[0] == pytest.approx(ResetTrinomial(*terms, "E", steps, "combination"), rel=1e-12)
    assert (nodes.part == Part.SKIPPED).any()
    assert ritchken_nodes(*terms[:7], levels, levels, times, schedule, steps).on_trigger.sum() > (
        nodes.on_trigger.sum()
    )


def test_a_lattice_that_does_not_exist_is_not_drawn():
    with pytest.raises(ValueError, match="Steps = 4: there is no lattice"):
        ritchken_nodes(*TABLE_1, Steps=4)
