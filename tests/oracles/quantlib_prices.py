"""QuantLib as an oracle for the tests and a peer for the benchmarks. Times are whole days."""

import numpy as np
import QuantLib as ql

TODAY = ql.Date(1, 1, 2025)
_DAYS = ql.Actual365Fixed()


def random_contracts(count, seed=1):
    """Columns OpClass, S, K, T, sig, r and y, over the range that the accuracies are stated for."""
    random = np.random.default_rng(seed)
    S, K, sig, r, y = random.uniform([50, 50, 0.05, 0, 0], [150, 150, 0.8, 0.1, 0.1], (count, 5)).T
    T = random.integers(7, 1096, count) / 365
    return [random.choice(["C", "P"], count), *np.array([S, K, T, sig, r, y])]


def date(years):
    return TODAY + round(365 * years)


def option(engine, flag, S, K, T, sig, r, y, american=True):
    """An option, whose `NPV()` is by the engine that `engine` makes from a process."""
    ql.Settings.instance().evaluationDate = TODAY
    curves = (ql.YieldTermStructureHandle(ql.FlatForward(TODAY, float(x), _DAYS)) for x in (y, r))
    volatility = ql.BlackConstantVol(TODAY, ql.NullCalendar(), float(sig), _DAYS)
    process = ql.BlackScholesMertonProcess(
        ql.QuoteHandle(ql.SimpleQuote(float(S))),
        *curves,
        ql.BlackVolTermStructureHandle(volatility),
    )
    payoff = ql.PlainVanillaPayoff(ql.Option.Call if flag == "C" else ql.Option.Put, float(K))
    exercise = ql.AmericanExercise(TODAY, date(T)) if american else ql.EuropeanExercise(date(T))
    made = ql.VanillaOption(payoff, exercise)
    made.setPricingEngine(engine(process))
    return made


def prices(engine, columns):
    return np.array([option(engine, *row).NPV() for row in zip(*columns, strict=True)])


def fixed_point(scheme="highPrecision"):
    preset = getattr(ql.QdFpAmericanEngine, f"{scheme}Scheme")()
    return lambda process: ql.QdFpAmericanEngine(process, preset)


def finite_differences(times, amounts, steps, nodes):
    """Cash dividends in the spot model."""
    dividends = ql.DividendVector([date(t) for t in times], [float(cash) for cash in amounts])
    return lambda process: ql.FdBlackScholesVanillaEngine(process, dividends, steps, nodes)


def spot_dividend_price(contract, times, amounts, steps=1460, nodes=1600):
    """Fine grids, extrapolated: the error is of first order in time and of second in the spot."""
    fine, fewer_steps, fewer_nodes = (
        option(finite_differences(times, amounts, *grid), *contract).NPV()
        for grid in ((steps, nodes), (steps // 2, nodes), (steps, nodes // 2))
    )
    return fine + (fine - fewer_steps) + (fine - fewer_nodes) / 3
