"""The accurate method and the closed form. The report's trees are in test_reset_trees.py."""

import math

import mpmath
import numpy as np
import pytest
from oracles import reset_dates, reset_oracle
from oracles.reset_oracle import REFERENCE, awkward_contract
from scipy import integrate, stats

import optxl
from optxl import ResetClosedForm, ResetTrinomial, udfs
from optxl.pricers.reset import methods

MARKET = {"S": 100, "K": 100, "T": 1, "sig": 0.3, "r": 0.06, "y": 0.04}
CALL = {"OpClass": "C", **MARKET, "Triggers": [90, 80], "NewStrikes": [90, 80], "Times": [0.25]}
PUT = CALL | {"OpClass": "P", "Triggers": [110, 120], "NewStrikes": [110, 120]}
WHOLE_LIFE = {"Times": [0, 1], "Schedule": "window"}
SCHEDULES = {
    "three": np.arange(1, 4) / 4,
    "months": np.cumsum([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30]) / 365,
    "weeks": np.arange(1, 51) / 52,
    "a holiday": np.cumsum([3, 1, 1, 1, 1, 3, 1, 1, 9, 1, 1]) / 30,
}
METHODS = ["accurate", "ritchken", "combination", "combination-closed"]


def plain(contract):
    pricer = optxl.AmericanOption if contract.get("Style") == "A" else optxl.GBSOption
    return pricer(*(contract[name] for name in ("OpClass", *MARKET)))


def one_date(contract):
    terms = (contract[name] for name in ("OpClass", *MARKET, "Triggers", "NewStrikes"))
    return ResetClosedForm(*terms, contract["Times"][0])


@pytest.mark.parametrize(("contract", "value"), REFERENCE)
def test_reference_values(contract, value):
    tolerance = 1e-5 if contract["Style"] == "A" else 1e-8
    assert ResetTrinomial(**contract) == pytest.approx(value, rel=tolerance)
    if contract["Style"] == "E" and len(contract["Times"]) == 1:
        assert one_date(contract) == pytest.approx(value, rel=1e-8)


@pytest.mark.parametrize("seed", range(40))
def test_random_contracts_against_a_second_method(seed):
    contract = reset_oracle.random_contract(np.random.default_rng(seed))
    assert ResetTrinomial(**contract) == pytest.approx(reset_oracle.price(contract), rel=1e-4)


@pytest.mark.parametrize(("contract", "premium"), reset_oracle.contracts_in("reset_premiums"))
def test_early_exercise_premiums_of_awkward_contracts(contract, premium):
    american, european = ResetTrinomial(**contract | {"Style": ["A", "E"]})
    assert premium > 1e-3 * american, "or the floor at the European price would pass for the grid"
    assert american - european == pytest.approx(premium, abs=3e-5 * american)
    # With next to nothing to earn, an American still goes to the grid, which must find no premium.
    rates = (0.05, 1e-14) if contract["OpClass"] == "C" else (1e-14, 0.05)
    idle = contract | dict(zip("ry", rates, strict=True))
    american, european = ResetTrinomial(**idle | {"Style": ["A", "E"]})
    assert european <= american <= european * (1 + 3e-5)


def exercised_on_reset(sig, schedule, barrier):
    """A call at r = 0.02 and y = 0.08 that is worthless until it resets, and is then exercised.

    It is watched from 0.5 to 0.7. The trigger is 100 e^barrier, and the new strike 70.
    """
    mu = -0.06 - sig**2 / 2

    def if_hit(x, mean, deviation):
        """The mean of S - 70 over the paths from x that end at or below the barrier."""
        z = (barrier - x - mean) / deviation
        spot = 100 * math.exp(x + mean + deviation**2 / 2)
        return spot * stats.norm.cdf(z - deviation) - 70 * stats.norm.cdf(z)

    def later(z):
        x = mu * 0.5 + sig * math.sqrt(0.5) * z
        if schedule == "dates":
            return math.exp(-0.02 * 0.2) * if_hit(x, mu * 0.2, sig * math.sqrt(0.2))
        # The discounted chance of a first passage within 0.2, as for a barrier option's rebate.
        u, speed, deviation = x - barrier, math.sqrt(mu**2 + 0.04 * sig**2), sig * math.sqrt(0.2)
        return (100 * math.exp(barrier) - 70) * sum(
            math.exp(u * (-mu - v) / sig**2 + stats.norm.logcdf((v * 0.2 - u) / deviation))
            for v in (speed, -speed)
        )

    edge = max((barrier - mu * 0.5) / (sig * math.sqrt(0.5)), -8)
    waited = integrate.fixed_quad(
        np.vectorize(lambda z: later(z) * stats.norm.pdf(z)), edge, 8, n=40
    )
    return math.exp(-0.01) * (if_hit(0, mu * 0.5, sig * math.sqrt(0.5)) + waited[0])


@pytest.mark.parametrize("sig", [0.01, 0.002, 1e-4])
@pytest.mark.parametrize("schedule", ["dates", "window"])
def test_a_forward_that_passes_close_to_the_trigger_at_low_volatility(sig, schedule):
    contract = CALL | {"sig": sig, "K": 106, "Times": [0.5, 0.7], "Schedule": schedule}
    # On the forward at 0.5; but 0.1% off where the price is interpolated, a limit in the manual.
    barrier = -0.03 if sig > 0.001 else -0.031
    falling = {"r": 0.02, "y": 0.08, "Triggers": 100 * math.exp(barrier), "NewStrikes": 70}
    american = ResetTrinomial(**contract | falling, Style="A")
    assert american == pytest.approx(exercised_on_reset(sig, schedule, barrier), rel=5e-5)
    rising = {"y": 1e-14, "Triggers": 100 * math.exp(0.03), "NewStrikes": 104}
    american, european = ResetTrinomial(**contract | rising, Style=["A", "E"])
    assert european <= american <= european * (1 + 5e-5)


@pytest.mark.parametrize("seed", range(40))
def test_more_rights_are_never_worth_less(seed):
    contract = awkward_contract(np.random.default_rng(100 + seed))
    times, T = contract["Times"], contract["T"]
    slack = 1 - (3e-5 if contract["Style"] == "A" else 1e-8)
    chain = [
        {"Schedule": "dates", "Times": times[:1]},
        {"Schedule": "dates", "Times": times},
        {"Schedule": "dates", "Times": [*times, times.mean()]},
        {"Schedule": "window", "Times": times[[0, -1]]},
        {"Schedule": "window", "Times": [times[0] / 2, times[-1]]},
        {"Schedule": "window", "Times": [0, T]},
    ]
    prices = np.array([ResetTrinomial(**contract | terms) for terms in chain])
    assert np.all(prices[1:] >= prices[:-1] * slack), prices
    assert prices[0] >= plain(contract) * slack - (1e-5 if contract["Style"] == "A" else 0)
    american, european = ResetTrinomial(**contract | {"Style": ["A", "E"]})
    assert american >= european


@pytest.mark.parametrize("seed", range(40))
def test_the_closed_form_agrees_with_quadrature(seed, monkeypatch):
    monkeypatch.setattr(methods, "_LEAST_CLOSED_FORM", math.inf)
    contract = awkward_contract(np.random.default_rng(200 + seed))
    contract |= {"Times": contract["Times"][-1:], "Schedule": "dates", "Style": "E"}
    assert one_date(contract) == pytest.approx(ResetTrinomial(**contract), rel=1e-8, abs=1e-13)


@pytest.mark.parametrize(
    "terms",
    [CALL | {"NewStrikes": [85, 70]}, PUT | {"NewStrikes": [115, 130], "r": -0.5, "y": -0.4}],
)
@pytest.mark.parametrize(("sig", "time"), [(0.3, 0.25), (0.05, 1), (2, 0.99), (0.3, 1e-4)])
def test_one_date_passes_from_the_closed_form_to_quadrature_with_no_seam(
    terms, sig, time, monkeypatch
):
    contract = terms | {
        "S": 100 * np.exp(np.linspace(-9, 9, 91) * (sig + 0.05)),
        "sig": sig,
        "Times": [time],
    }
    prices = ResetTrinomial(**contract)
    assert 0 < np.count_nonzero(prices != one_date(contract)) < len(prices)
    monkeypatch.setattr(methods, "_LEAST_CLOSED_FORM", math.inf)
    assert prices == pytest.approx(ResetTrinomial(**contract), rel=1e-9, abs=0)


@pytest.mark.parametrize("times", [[0.25], [0.25, 0.5]])
def test_an_american_that_is_never_exercised_early_is_the_european_exactly(times):
    contract = CALL | {"S": np.geomspace(20, 200, 9), "y": 0, "Times": times}
    assert ResetTrinomial(**contract, Style="A").tolist() == ResetTrinomial(**contract).tolist()


@pytest.mark.parametrize(("K", "trigger", "new_strike"), [(900, 95, 600), (5000, 35, 150)])
def test_tiny_prices_keep_their_digits(K, trigger, new_strike):
    def integrand(z, strike):
        spot = 100 * math.exp((0.02 - 0.045) * 0.5 + 0.3 * math.sqrt(0.5) * float(z))
        return optxl.GBSOption("C", spot, strike, 0.5, 0.3, 0.06, 0.04) * mpmath.npdf(z)

    edge = (math.log(trigger / 100) + 0.0125) / (0.3 * math.sqrt(0.5))
    with mpmath.workdps(12):
        hit = mpmath.quad(lambda z: 1e16 * integrand(z, new_strike), np.linspace(-14, edge, 9))
        missed = mpmath.quad(lambda z: 1e16 * integrand(z, K), np.linspace(edge, 16, 9))
    value = float(hit + missed) / 1e16 * math.exp(-0.03)
    assert value < 1e-9
    price = ResetTrinomial("C", 100, K, 1, 0.3, 0.06, 0.04, trigger, new_strike, 0.5)
    assert price == pytest.approx(value, rel=1e-6, abs=0)


@pytest.mark.parametrize("seed", range(30))
def test_the_even_grid_agrees_with_panels(seed):
    """A date a moment from now cannot reset these spots, but sends the schedule to the panels."""
    random = np.random.default_rng(400 + seed)
    contract, count = reset_oracle.random_contract(random), random.integers(3, 30)
    T, width = contract["T"], contract["sig"] * math.sqrt(contract["T"])
    gaps = random.choice([[1, 1], [1, 3], [1, 30]][seed % 3], count)
    times = np.cumsum(gaps) - gaps[0] + gaps.sum() * (1e-3 + random.random() ** 3)
    times *= T * random.uniform(0.6, 1) / times[-1]
    contract |= {"Schedule": "dates", "Style": "E"}
    sign = 1 if contract["OpClass"] == "C" else -1
    nearest = sign * np.max(sign * np.array(contract["Triggers"]))
    contract["S"] = nearest * np.exp(sign * width * np.array([0.01, 0.5, 1, 2, 3, 4]))
    sooner = [1e-12 * T, *times]
    grid, panels = (ResetTrinomial(**contract | {"Times": each}) for each in (times, sooner))
    assert grid == pytest.approx(panels, rel=1e-9, abs=0)


@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize(
    "levels", [("C", 100, 90, 90), ("P", 100, 85, 110), ("C", 2e4, 45, 200), ("P", 0.5, 220, 50)]
)
def test_many_dates_against_one_fine_grid(levels, schedule):
    """The last two options are worth next to nothing, and only if they reset."""
    flag, K, *level = levels
    terms = flag, 100, K, 1, 0.3, 0.06, 0.04, *level, SCHEDULES[schedule]
    assert ResetTrinomial(*terms) == pytest.approx(reset_dates.price(*terms), rel=1e-10, abs=0)


def test_many_dates_are_refused_as_too_slow_only_if_they_are(monkeypatch):
    monkeypatch.setenv("OPTXL_MAX_SECONDS", "0.2")
    daily = CALL | {"S": np.full(20, 100.0), "Times": np.arange(1, 251) / 251}
    assert ResetTrinomial(**daily).min() > plain(CALL)
    with pytest.raises(optxl.InputError, match="OPTXL_MAX_SECONDS"):
        ResetTrinomial(**daily | {"Times": np.geomspace(1e-4, 1, 250)})


def test_an_american_may_be_worth_more_than_its_discounted_strike():
    """The put is certain to reset, and is then exercised at once."""
    price = ResetTrinomial("P", 1, 100, 1, 0.3, 0.2, 0, 0.5, 150, 0.01, Style="A")
    assert price == pytest.approx(150 * math.exp(-0.002) - 1, rel=1e-6)


@pytest.mark.parametrize("S", [35, 50])
def test_exercise_in_a_band_needs_the_sweep_from_above(S):
    put = "P", S, 100, 5, 0.2, -0.05, -0.12
    price = ResetTrinomial(*put, 1e5, 100, 5, Style="A")
    assert price == pytest.approx(optxl.AmericanOption(*put), rel=1e-5)


def test_daily_dates_are_a_window_with_the_trigger_moved():
    """Broadie, Glasserman and Kou, "A Continuity Correction for Discrete Barrier Options"."""
    daily = ResetTrinomial(**CALL | {"Times": np.arange(1, 366) / 365})
    moved = np.array([90, 80]) * math.exp(-0.5826 * 0.3 / math.sqrt(365))
    assert daily == pytest.approx(
        ResetTrinomial(**CALL | WHOLE_LIFE | {"Triggers": moved}), rel=1e-4
    )


@pytest.mark.parametrize("style", "EA")
@pytest.mark.parametrize("schedule", [{}, WHOLE_LIFE])
@pytest.mark.parametrize(
    "terms",
    [
        CALL | {"Triggers": 1e-3, "NewStrikes": 50},
        PUT | {"Triggers": 1e7, "NewStrikes": 150},
        CALL | {"NewStrikes": [100, 130]},
        PUT | {"NewStrikes": [100, 70], "r": -0.01, "y": -0.04},
    ],
)
def test_a_reset_that_cannot_happen_or_never_binds_gives_the_plain_price(terms, schedule, style):
    contract = terms | schedule | {"Style": style}
    tolerance = 2e-5 if style == "A" else 1e-13
    assert ResetTrinomial(**contract) == pytest.approx(plain(contract), rel=tolerance)
    assert ResetTrinomial(**contract, Method=METHODS) == pytest.approx(plain(contract), rel=1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_a_spot_beyond_a_trigger_resets_at_once_only_if_now_is_watched(method):
    contract = CALL | {"S": 85, "Method": method}
    now = ResetTrinomial(**contract | {"Times": 0})
    assert now == pytest.approx(plain(contract | {"K": 90}), rel=1e-3)
    assert plain(contract) < ResetTrinomial(**contract | {"Times": 0.5}) < now


@pytest.mark.parametrize("method", METHODS)
def test_order_and_duplicates_do_not_matter(method):
    tidy = CALL | {"Times": [0.25, 0.5], "Method": method}
    untidy = {
        "Triggers": [80, 90, 85, 90],
        "NewStrikes": [80, 95, 92, 90],
        "Times": [0.5, 0.25, 0.5],
    }
    assert ResetTrinomial(**tidy | untidy) == ResetTrinomial(**tidy)


def test_a_window_of_no_length_is_a_date():
    window = {"Times": [0.25, 0.25], "Schedule": "window"}
    assert ResetTrinomial(**CALL | window) == ResetTrinomial(**CALL)


@pytest.mark.parametrize("method", METHODS)
def test_no_time_left(method):
    contract = PUT | {"S": [95, 110, 125], "T": 0, "Times": 0, "NewStrikes": [115, 140]}
    assert ResetTrinomial(**contract, Method=method) == pytest.approx([5, 5, 15])
    assert one_date(contract | {"Times": [0]}) == pytest.approx([5, 5, 15])


@pytest.mark.parametrize("sig", [0, 1e-300, 1e-9, 1e-5])
def test_no_volatility(sig):
    """The forward falls to the trigger at ln(100 / 90) / 0.2 years, when exercise is best."""
    contract = CALL | {"sig": sig, "r": 0.05, "y": 0.25, "Triggers": 90, "NewStrikes": 70}
    at_expiry = 100 * math.exp(-0.25) - 70 * math.exp(-0.05)
    at_trigger = 20 * math.exp(-0.05 * math.log(100 / 90) / 0.2)
    prices = ResetTrinomial(**contract | WHOLE_LIFE, Style=["E", "A"])
    assert prices == pytest.approx([at_expiry, at_trigger], rel=1e-6)
    assert one_date(contract | {"Times": [0.6]}) == pytest.approx(at_expiry)
    assert one_date(contract | {"Times": [0.5]}) == 0


def test_with_no_volatility_exercise_may_be_best_before_expiry():
    """After the reset, exercise at t is worth 100 e^(-0.1 t) - 90 e^(-0.3 t) now."""
    best = math.log(2.7) / 0.2
    price = ResetTrinomial("C", 100, 100, 12, 0, 0.3, 0.1, 200, 90, 1, Style="A")
    assert price == pytest.approx(100 * math.exp(-0.1 * best) - 90 * math.exp(-0.3 * best))


def test_contracts_broadcast_and_do_not_affect_each_other():
    spots, sigs = np.array([[85.0], [100], [115]]), np.array([0.2, 0.4])
    grid = ResetTrinomial(**PUT | {"S": spots, "sig": sigs, "Style": "A"})
    singly = [
        [ResetTrinomial(**PUT | {"S": S, "sig": sig, "Style": "A"}) for sig in sigs]
        for (S,) in spots
    ]
    assert grid.tolist() == singly


@pytest.mark.parametrize(
    ("change", "argument", "words"),
    [
        ({"NewStrikes": [90]}, "NewStrikes", "one value for each trigger, but has 1 for 2"),
        ({"Times": [1.5, 0.5]}, "Times", "1.5 is past expiry, T = 1"),
        ({"Times": [0.5, 0.25], "Schedule": "window"}, "Times", "ends before it starts"),
        ({"Schedule": "window"}, "Times", "two times"),
        ({"Times": [0.5, -1000]}, "Times", "value 2"),
        ({"Times": 90}, "Times", "in days, use 90 / 365"),
        ({"Times": [-0.1, -0.2], "Schedule": "window"}, "Times", "ends before it starts"),
        ({"Triggers": [90, None, 80]}, "NewStrikes", "blank in the same rows as Triggers"),
        ({"Triggers": [90, 0]}, "Triggers", "above 0"),
        ({"Method": "fast"}, "Method", '"accurate"'),
    ],
)
def test_bad_terms_are_named(change, argument, words):
    with pytest.raises(optxl.InputError, match=words) as caught:
        ResetTrinomial(**CALL | change)
    assert caught.value.argument == argument


def test_the_closed_form_checks_its_terms_too():
    with pytest.raises(optxl.InputError, match=r"ResetTime = 1\.5: .* past expiry"):
        one_date(CALL | {"Times": [1.5]})
    with pytest.raises(optxl.InputError, match="one value for each trigger"):
        one_date(CALL | {"NewStrikes": [90]})


def test_a_time_past_one_expiry_spoils_that_cell_only():
    cells = "C", 100, 100, [[1.0, 0.2]], 0.3, 0.06, 0, 90, 90, 0.25
    for function in (udfs.ResetTrinomial, udfs.ResetClosedForm):
        assert function(*cells) == [[pytest.approx(15.4140844), "#NUM!"]]
