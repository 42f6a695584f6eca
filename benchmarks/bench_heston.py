"""Heston prices and the fit, against QuantLib's analytic engine with 64 nodes."""

import sys
from pathlib import Path

import numpy as np
import QuantLib as ql
from harness import compare

import optxl

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from oracles import heston_quadrature

TODAY, COUNTING = ql.Date(4, 1, 2027), ql.Actual365Fixed()
RATES = 0.03, 0.01
PEER = "QuantLib, 64 nodes"


def curve(rate):
    return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate, COUNTING))


def quantlib_model(parameters):
    spot = ql.QuoteHandle(ql.SimpleQuote(100))
    model = ql.HestonModel(ql.HestonProcess(*map(curve, RATES), spot, *parameters))
    return model, ql.AnalyticHestonEngine(model, 64)


def prices_row(name, K, days, models, target, calls=1):
    """QuantLib's objects are built beforehand, and only their pricing is timed."""
    options = []
    for strike, day, parameters in zip(K, days, models, strict=True):
        payoff = ql.PlainVanillaPayoff(ql.Option.Call, strike)
        options.append(ql.VanillaOption(payoff, ql.EuropeanExercise(TODAY + int(day))))
        options[-1].setPricingEngine(quantlib_model(parameters)[1])
    columns = K, days / 365, *(np.full(len(K), rate) for rate in RATES), *models.T.copy()

    given = [column if np.ptp(column) else column[0] for column in columns]

    def ours():
        return optxl.HestonOption("C", 100, *given)

    def peer():
        for option in options:
            option.recalculate()

    exact = [heston_quadrature.price("C", 100, *row) for row in np.transpose(columns)[:100:4]]
    error = np.abs(ours()[:100:4] - exact).max()
    mine, theirs = (lambda task=task: [task() for _ in range(calls)] for task in (ours, peer))
    row = compare(name, mine, {PEER: theirs}, error=error, units=calls * len(K), target=target)
    return row._replace(array=len(K) > 100)


def fit_row(rng):
    """13 strikes and 8 expiries of a steep surface, with half a point of noise."""
    K, days = np.linspace(76, 125, 13), np.array([13, 41, 75, 165, 256, 345, 524, 703])[:, None]
    flags, T = np.where(K > 100, "C", "P"), days / 365
    prices = optxl.HestonOption(flags, 100, K, T, *RATES, 0.19, 10, 0.075, 2.5, -0.5)
    vols = optxl.GBSImpliedVol(flags, prices, 100, K, T, *RATES) + rng.normal(
        0, 0.005, prices.shape
    )
    guess = 0.1, 1.0, 0.1, 0.5, -0.5
    model, engine = quantlib_model(guess)
    start, helpers = model.params(), []
    for (row, column), vol in np.ndenumerate(vols):
        quote, life = ql.QuoteHandle(ql.SimpleQuote(vol)), ql.Period(int(days[row, 0]), ql.Days)
        terms = life, ql.NullCalendar(), 100, K[column], quote, *map(curve, RATES)
        helpers.append(ql.HestonModelHelper(*terms, ql.BlackCalibrationHelper.ImpliedVolError))
        helpers[-1].setPricingEngine(engine)

    def ours():
        return optxl.HestonFit(100, K, T, *RATES, vols)

    def peer():
        model.setParams(start)
        stop = ql.EndCriteria(400, 40, 1e-8, 1e-8, 1e-8)
        model.calibrate(helpers, ql.LevenbergMarquardt(1e-8, 1e-8, 1e-8), stop)

    peer()
    theirs = np.sqrt(np.mean([helper.calibrationError() ** 2 for helper in helpers]))
    error = f"RMS {ours()[-1]:.6f}; the peer's {theirs:.6f}"
    return compare(
        "HestonFit, 104 quotes", ours, {f"{PEER}, from a guess": peer}, error=error, target=5
    )


def measure():
    ql.Settings.instance().evaluationDate = TODAY
    rng = np.random.default_rng(0)
    chain = (
        np.linspace(60, 160, 100),
        np.full(100, 365),
        np.tile([0.04, 1.5, 0.06, 0.7, -0.7], (100, 1)),
    )
    yield prices_row("HestonOption, a chain of 100 strikes", *chain, 10)
    # One short call, straight after the peer's, finds none of its code in the processor's caches.
    yield prices_row("HestonOption, ten such chains, a call each", *chain, 10, calls=10)
    models = rng.uniform([0.02, 0.5, 0.02, 0.2, -0.9], [0.2, 5, 0.2, 1.2, 0], (1000, 5))
    alone = rng.uniform(70, 140, 1000), rng.integers(30, 1100, 1000), models
    yield prices_row("HestonOption, contracts that share nothing", *alone, 2)
    yield fit_row(rng)
