"""Barriers, digitals, touches, Asians, lookbacks and forward starts.

Each NumPy peer is the printed formula, with only the terms that its calls and puts need. The
contracts keep clear of r = y and of tiny volatility, where those formulas fail. Errors are
absolute, on a strike of 100.
"""

import mpmath as mp
import numpy as np
from harness import compare, optional
from scipy.special import ndtr

import optxl

CONTRACTS, FEWER, CHECKED = 1_000_000, 100_000, 50
SPANS = (90, 110), (80, 120), (0.1, 2), (0.1, 0.5), (0.05, 0.1), (0, 0.04)
ONE = 100.0, 100.0, 1.0, 0.3, 0.06, 0.02
STRIKES = np.linspace(90, 110, 20)
FORWARD_SPANS = (90, 110), (0.9, 1.1), (0.1, 0.5), (0.7, 2), *SPANS[3:]
LOWER, UPPER, REBATE = 85.0, 130.0, 3.0


class Precise:
    """mpmath under NumPy's names, so that one formula serves as the peer and as the reference."""

    exp, log, sqrt, maximum = mp.exp, mp.log, mp.sqrt, max

    @staticmethod
    def where(condition, if_true, if_false):
        return if_true if condition else if_false


def one_touch(sign, S, K, T, sig, r, y, N, lib):
    width, mu, b = sig * lib.sqrt(T), (r - y) / sig**2 - 0.5, lib.log(LOWER / S)
    root = lib.sqrt(mu * mu + 2 * r / sig**2)
    return sum(lib.exp(b * (mu + each)) * N(b / width + each * width) for each in (root, -root))


def down_and_out(sign, S, K, T, sig, r, y, N, lib):
    """Calls and puts together: a put's claims are those above the barrier less those above K."""
    width, power, b = sig * lib.sqrt(T), 2 * (r - y) / sig**2, lib.log(LOWER / S)
    asset, cash, tilt = S * lib.exp(-y * T), K * lib.exp(-r * T), lib.exp(b * (power - 1))

    def above(level):
        d = (lib.log(S / level) + (r - y) * T) / width + width / 2
        image = d + 2 * b / width
        shares = N(d) - tilt * (LOWER / S) ** 2 * N(image)
        return asset * shares - cash * (N(d - width) - tilt * N(image - width))

    option = above(lib.maximum(K, LOWER)) - (sign < 0) * above(LOWER)
    return option + REBATE * one_touch(sign, S, K, T, sig, r, y, N, lib)


def double_knock_out(sign, S, K, T, sig, r, y, N, lib, images=6):
    """Six images each way are the fewest that reach 1e-10 on these contracts."""
    width, span, b = sig * lib.sqrt(T), np.log(UPPER / LOWER), lib.log(LOWER / S)
    strike = lib.maximum(K, LOWER)
    levels = lib.where(sign > 0, strike, LOWER), lib.where(sign > 0, UPPER, strike)
    ends = [lib.log(level / S) / width for level in levels]
    chances = []
    for m in ((r - y) * T / width + half * width for half in (0.5, -0.5)):
        total = 0
        for n in range(-images, images + 1):
            for way, s in (1, 2 * n * span / width), (-1, 2 * (b + n * span) / width):
                total += way * lib.exp(m * s) * (N(ends[1] - s - m) - N(ends[0] - s - m))
        chances.append(total)
    return sign * (S * lib.exp(-y * T) * chances[0] - K * lib.exp(-r * T) * chances[1])


def cash_digital(sign, S, K, T, sig, r, y, N, lib):
    width = sig * lib.sqrt(T)
    return lib.exp(-r * T) * N(sign * ((lib.log(S / K) + (r - y) * T) / width - width / 2))


def lookback(sign, S, K, T, sig, r, y, N, lib):
    level, width = sign * lib.maximum(sign * S, sign * K), sig * lib.sqrt(T)
    x, discount, power = lib.log(S / level), lib.exp(-r * T), 2 * (r - y) / sig**2
    d = (x + (r - y) * T) / width + width / 2
    asset = S * lib.exp(-y * T) * N(sign * d)
    image = S * discount * lib.exp(-power * x) * N(sign * (d - power * width))
    return sign * (asset + (asset - image) / power + discount * (level * N(sign * (width - d)) - K))


def geometric(sign, S, K, T, sig, r, y, N, lib):
    width, growth = sig * lib.sqrt(T / 3), (r - y - sig**2 / 6) * T / 2
    d = (lib.log(S / K) + growth) / width + width / 2
    asset, cash = S * lib.exp(growth - r * T), K * lib.exp(-r * T)
    return sign * (asset * N(sign * d) - cash * N(sign * (d - width)))


def forward_start(sign, S, moneyness, t1, T, sig, r, y, N, lib):
    life = T - t1
    width, growth = sig * lib.sqrt(life), (r - y) * life
    d = (growth - lib.log(moneyness)) / width + width / 2
    cash = moneyness * lib.exp(-growth)
    return sign * S * lib.exp(-y * T) * (N(sign * d) - cash * N(sign * (d - width)))


CLOSED_FORMS = {
    "BarrierOption, with a rebate": (
        lambda *terms: optxl.BarrierOption(*terms, "down-out", LOWER, REBATE),
        down_and_out,
    ),
    "DoubleBarrierOption": (
        lambda *terms: optxl.DoubleBarrierOption(*terms, "out", LOWER, UPPER),
        double_knock_out,
    ),
    "DigitalOption": (lambda *terms: optxl.DigitalOption(*terms), cash_digital),
    "TouchOption, paid at the hit": (
        lambda op_class, S, K, *rest: optxl.TouchOption("one-touch", S, *rest, LOWER, 0, "hit"),
        one_touch,
    ),
    "LookbackOption": (lambda *terms: optxl.LookbackOption(*terms), lookback),
    "AsianOption, geometric": (
        lambda *terms: optxl.AsianOption(*terms, Average="geometric"),
        geometric,
    ),
    "ForwardStartOption": (optxl.ForwardStartOption, forward_start, FORWARD_SPANS),
}


def closed_form(name, ours, formula, spans=SPANS, count=CONTRACTS, target=4):
    random = np.random.default_rng(1)
    signs = random.choice([1.0, -1.0], count)
    flags = np.where(signs > 0, "C", "P")
    numbers = [random.uniform(*span, count) for span in spans]
    terms = signs, *numbers
    some, more = [column[:CHECKED] for column in terms], {"images": 9} if "Double" in name else {}
    with mp.workdps(30):
        rows = zip(*some, strict=True)
        exact = [float(formula(*map(mp.mpf, row), mp.ncdf, Precise, **more)) for row in rows]
    return compare(
        name,
        lambda: ours(flags, *numbers),
        {"NumPy with ndtr": lambda: formula(np.where(flags == "C", 1.0, -1.0), *numbers, ndtr, np)},
        error=abs(ours(flags[:CHECKED], *some[1:]) - exact).max(),
        units=count,
        target=target,
    )


def barrier_on_dates():
    if not optional("foureng"):
        return
    from foureng.models.base import ForwardSpec
    from foureng.models.bsm import BsmParams
    from foureng.pricers.hilbert_exotics import hilbert_barrier_price

    S, _, T, sig, r, y = ONE

    def ours():
        return optxl.BarrierOption("C", S, STRIKES, T, sig, r, y, "down-out", 95, 0, 50)

    def peer(**grid):
        terms = {"barrier": 95.0, "maturity": T, "barrier_type": "down_out", "n_monitor": 50}
        market = ForwardSpec(S0=S, r=r, q=y, T=T), BsmParams(sig)
        return hilbert_barrier_price("bsm", *market, strike=STRIKES[0], **terms, **grid)

    yield compare(
        "BarrierOption, 50 dates",
        ours,
        {"fourier-option-pricer, Hilbert transform": peer},
        error=abs(ours()[0] - peer(h=np.pi / 40, N=2**15)),
        units=len(STRIKES),
        peer_units=1,
        target=100,
    )


def asian_on_fixings():
    S, _, T, sig, r, y = ONE
    times = np.arange(1, 13) / 12

    def ours():
        return optxl.AsianOption("C", S, STRIKES, T, sig, r, y, 12)

    def row(name, peers, target=None):
        shared = {"units": len(STRIKES), "peer_units": 1, "target": target}
        gap = abs(ours()[0] - next(iter(peers.values()))())
        return compare(name, ours, peers, error=f"{gap:.0e} from the peer", **shared)

    if ql := optional("QuantLib"):
        today, days = ql.Date(1, 1, 2026), ql.Actual360()
        ql.Settings.instance().evaluationDate = today
        rate, dividends = (
            ql.YieldTermStructureHandle(ql.FlatForward(today, x, days)) for x in (r, y)
        )
        vol = ql.BlackVolTermStructureHandle(
            ql.BlackConstantVol(today, ql.NullCalendar(), sig, days)
        )
        process = ql.BlackScholesMertonProcess(
            ql.QuoteHandle(ql.SimpleQuote(S)), dividends, rate, vol
        )
        dates = [today + round(360 * t) for t in times]

        def choi():
            terms = (
                ql.PlainVanillaPayoff(ql.Option.Call, STRIKES[0]),
                ql.EuropeanExercise(dates[-1]),
            )
            option = ql.DiscreteAveragingAsianOption(ql.Average.Arithmetic, 0.0, 0, dates, *terms)
            option.setPricingEngine(ql.ChoiAsianEngine(process))
            return option.NPV()

        yield row("AsianOption, 12 fixings", {"QuantLib, Choi": choi}, 50)
    if pyfeng := optional("pyfeng"):

        def basket():
            covariance, weights = sig**2 * np.minimum.outer(times, times), np.full(12, 1 / 12)
            model = pyfeng.BsmBasketChoi2018(
                None, cov_m=covariance, weight=weights, intr=r, is_fwd=True
            )
            return model.price(STRIKES[0], S * np.exp((r - y) * times), T)

        yield row("AsianOption, 12 fixings, beside pyfeng", {"pyfeng, Choi": basket})


def measure():
    for name, row in CLOSED_FORMS.items():
        yield closed_form(name, *row)
    digital = CLOSED_FORMS["DigitalOption"]  # the quickest, so a call's fixed cost shows most
    yield closed_form(f"DigitalOption, {FEWER:,} a call", *digital, count=FEWER, target=None)
    yield from barrier_on_dates()
    yield from asian_on_fixings()
