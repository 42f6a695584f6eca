"""American prices: the boundary's equation, cash dividends, the binomial tree and Geske-Johnson.

Errors are absolute, on strikes from 50 to 150, and leave out no contract.

QuantLib's objects are built beforehand, so its times are for pricing alone. financepy pins older
versions of numba and NumPy: install it elsewhere, and set FINANCEPY_PYTHON to that interpreter.
"""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import QuantLib as ql
from harness import Figure, best_times, compare, on_threads
from scipy.special import ndtr

import optxl

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from oracles import quantlib_prices as quantlib

CONTRACTS = 1000
COPIES = 10  # of the contracts in a timed call
# Each accuracy, with QuantLib's scheme, how many contracts time it, and our targets.
ACCURACIES = (
    ("fast", "fast", 1000, 4e-3, None),
    ("accurate", "accurate", 500, 1e-4, 8),
    ("high", "highPrecision", 20, 5e-6, None),
)
DIVIDENDS = np.arange(45, 1095, 91) / 365, np.ones(12)
STEPS = 1000

FINANCEPY = f"""
import sys, time
from financepy.models.equity_crr_tree import crr_tree_val
from financepy.utils.global_types import OptionTypes
for line in sys.stdin:
    for _ in range(int(line)):
        crr_tree_val(100, 0.08, 0.02, 0.3, {STEPS}, 1, OptionTypes.AMERICAN_PUT.value, 100, 1)
    print("done", flush=True)
"""


def first(count, columns):
    return [column[:count] for column in columns]


def repricing(engine, columns):
    options = [quantlib.option(engine, *row) for row in zip(*columns, strict=True)]
    return lambda: [option.recalculate() for option in options]


def without_dividends(columns):
    exact = quantlib.prices(quantlib.fixed_point(), columns)
    many = [np.tile(column, COPIES) for column in columns]
    for accuracy, scheme, count, most, target in ACCURACIES:
        error = abs(optxl.AmericanOption(*columns, Accuracy=accuracy) - exact).max()
        engine = quantlib.fixed_point(scheme)
        yield compare(
            f'AmericanOption, "{accuracy}"',
            lambda accuracy=accuracy: optxl.AmericanOption(*many, Accuracy=accuracy),
            {f"QuantLib QdFp, {scheme}": repricing(engine, first(count, columns))},
            error=error,
            units=CONTRACTS * COPIES,
            peer_units=count,
            target=target,
        )
        name = f'AmericanOption, "{accuracy}": worst error on {CONTRACTS:,} contracts'
        yield Figure(name, f"{error:.1e}", f"{most:.0e}", error <= most)


def with_dividends(columns):
    some = first(12, columns)
    rows = list(zip(*some, strict=True))
    # QuantLib refuses a dividend after expiry, so each contract gets an engine of its own.
    schedules = [[list_[DIVIDENDS[0] <= row[3]] for list_ in DIVIDENDS] for row in rows]
    pairs = list(zip(rows, schedules, strict=True))
    # With 1,460 steps and 1,600 nodes, the reference itself is out by 5e-5.
    grids = [(8 * max(round(365 * row[3]), 100), 3200) for row in rows]
    exact = [
        quantlib.spot_dividend_price(row, *paid, *grid)
        for (row, paid), grid in zip(pairs, grids, strict=True)
    ]
    options = [
        quantlib.option(quantlib.finite_differences(*paid, 200, 400), *row) for row, paid in pairs
    ]
    peer_error = abs(np.array([option.NPV() for option in options]) - exact).max()
    many = [np.tile(column, COPIES) for column in some]
    for accuracy in ("fast", "accurate"):
        yield compare(
            f'AmericanOption, "{accuracy}", quarterly dividends',
            lambda accuracy=accuracy: optxl.AmericanOption(*many, *DIVIDENDS, Accuracy=accuracy),
            {
                f"QuantLib 200 x 400 grid (error {peer_error:.0e})": lambda: [
                    option.recalculate() for option in options
                ]
            },
            error=abs(optxl.AmericanOption(*some, *DIVIDENDS, Accuracy=accuracy) - exact).max(),
            units=len(rows) * COPIES,
            peer_units=len(rows),
        )


def european_with_dividends(columns):
    """QuantLib's closed form is for the escrowed model, so the peer is its grid."""
    some = first(12, columns)
    many = [np.tile(column, COPIES) for column in some]

    def options(*grid):
        for row in zip(*some, strict=True):
            paid = (list_[DIVIDENDS[0] <= row[3]] for list_ in DIVIDENDS)
            yield quantlib.option(quantlib.finite_differences(*paid, *grid), *row, american=False)

    peers, finer, finest = (list(options(200 * n, 400 * n)) for n in (1, 2, 4))
    rough, fine, finest = (np.array([one.NPV() for one in each]) for each in (peers, finer, finest))
    exact = finest + (finest - fine) / 3
    peer = f"QuantLib 200 x 400 grid (error {abs(rough - exact).max():.0e})"
    error = abs(optxl.EuropeanOption(*some, *DIVIDENDS) - exact).max()
    return compare(
        "EuropeanOption, quarterly dividends",
        lambda: optxl.EuropeanOption(*many, *DIVIDENDS),
        {peer: lambda: [option.recalculate() for option in peers]},
        error=f"{error:.0e} from QuantLib's finest",
        units=len(many[0]),
        peer_units=len(peers),
    )


def ratio(task, other):
    first_time, second_time = best_times(on_threads(1, task), on_threads(1, other), seconds=1.5)
    return first_time / second_time


def cost_of_greeks(columns):
    """The last put is 0.16% above its boundary, where the grid is refined."""
    beside = "P", 92.26, 100, 1, 0.1, 0.05, 0, [0.2, 0.45, 0.7, 0.95], [0.25] * 4
    for what, contracts, most in (
        ("no dividends", columns, None),
        ("quarterly dividends", (*first(24, columns), *DIVIDENDS), 6),
        ("quarterly dividends, one put beside its boundary", beside, 6),
    ):
        prices = ratio(
            lambda contracts=contracts: optxl.FDGreeks("AmericanOption", *contracts),
            lambda contracts=contracts: optxl.AmericanOption(*contracts),
        )
        name = f"FDGreeks of AmericanOption, {what}, against one price"
        yield Figure(name, f"{prices:.1f}×", f"{most}×" if most else "", most and prices <= most)


def shared_work():
    """A chain, against the same strikes with volatilities that differ in the ninth digit."""
    strikes, apart = np.linspace(70, 130, 64), 0.3 + 1e-9 * np.arange(64)
    for what, flag, settings in (
        ("puts, no dividends", "P", ()),
        ("puts, quarterly dividends", "P", DIVIDENDS),
        ('puts, quarterly dividends, "fast"', "P", (*DIVIDENDS, "spot", "fast")),
        ("calls, quarterly dividends", "C", DIVIDENDS),
    ):

        def chain(sig, flag=flag, settings=settings):
            return lambda: optxl.AmericanOption(flag, 100, strikes, 1, sig, 0.05, 0, *settings)

        name = f"AmericanOption, 64 {what}: gain from sharing one volatility"
        yield Figure(name, f"{ratio(chain(apart), chain(0.3)):.1f}×")


def numpy_tree(flags, S, K, T, sig, r, y):
    """All the contracts at once, a column each."""
    sign, u = np.where(flags == "C", 1.0, -1.0), np.exp(sig * np.sqrt(T / STEPS))
    p = (np.exp((r - y) * T / STEPS) - 1 / u) / (u - 1 / u)
    up, down = np.exp(-r * T / STEPS) * [p, 1 - p]
    payoffs = sign * (S * u ** np.arange(-STEPS, STEPS + 1.0)[:, None] - K)
    values = np.maximum(payoffs[::2], 0)
    for back in range(1, STEPS + 1):
        values = np.maximum(up * values[1:] + down * values[:-1], payoffs[back:-back:2])
    return values[0]


def tree(columns):
    some = first(40, columns)
    engine = lambda process: ql.BinomialVanillaEngine(process, "crr", STEPS)  # noqa: E731
    peers = {"NumPy": lambda: numpy_tree(*some), "QuantLib": repricing(engine, some)}
    command = [os.environ.get("FINANCEPY_PYTHON", sys.executable), "-c", FINANCEPY]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, **pipes, text=True, bufsize=1) as other:

        def financepy():
            other.stdin.write(f"{len(some[0])}\n")
            return "done\n" in iter(other.stdout.readline, "")

        if financepy():
            peers["financepy"] = financepy
        else:
            print("financepy is left out: set FINANCEPY_PYTHON", file=sys.stderr)
        error = abs(optxl.CRRBinomial(*some, STEPS) - numpy_tree(*some)).max()
        return compare(
            f"CRRBinomial, American, {STEPS:,} steps",
            lambda: optxl.CRRBinomial(*columns, STEPS),
            peers,
            error=f"{error:.0e} from the whole tree",
            units=CONTRACTS,
            peer_units=len(some[0]),
        )


def numpy_geske_johnson(S, K, T, sig, r, y):
    """The same integrals, for positive rates. No package on PyPI that we found has this formula."""
    points, weights = (column[:, None] for column in np.polynomial.legendre.leggauss(40))
    drift = r - y - sig * sig / 2

    def gain(z, left):
        d2 = (z + drift * left) / (sig * np.sqrt(left))
        asset = np.exp(z) * (1 - np.exp(-y * left) * ndtr(-d2 - sig * np.sqrt(left)))
        return 1 - np.exp(-r * left) * ndtr(-d2), asset

    def nodes(z, t, edge):
        half = np.clip((edge - z - drift * t) / (sig * np.sqrt(t)) + 7, 0, 14) / 2
        u = half * (1 + points) - 7
        masses = np.exp(-r * t - u * u / 2) * half * weights / np.sqrt(2 * np.pi)
        return z + drift * t + sig * np.sqrt(t) * u, masses

    def boundary(left, later=None):
        z = np.log(np.minimum(r / y, 1)) if later is None else later
        for _ in range(9 if later is None else 5):
            cash, asset = gain(z, left)
            if later is not None:
                ahead, masses = nodes(z, T / 3, later)
                more_cash, more_asset = ((masses * part).sum(0) for part in gain(ahead, T / 3))
                cash, asset = cash - more_cash, asset - more_asset
            z = z + np.log(cash / asset)
        return z

    def expected(t, edge, earlier=None):
        ahead, masses = nodes(now, t, edge)
        if earlier is not None:
            masses = masses * ndtr((now + ahead - 2 * earlier) / (sig * np.sqrt(t)))
        return (masses * np.subtract(*gain(ahead, T - t))).sum(0)

    now, second = np.log(S / K), boundary(T / 3)
    earliest = boundary(T / 1.5, second)
    of_three = expected(T / 3, earliest) + expected(T / 1.5, second, earliest)
    premium = np.maximum(4.5 * of_three - 4 * expected(T / 2, boundary(T / 2)), 0)
    return np.maximum(K * (premium - np.subtract(*gain(now, T))) + K - S, K - S)


def geske_johnson(columns):
    puts = columns[1:]
    many = [np.tile(column, COPIES) for column in puts]
    error = abs(optxl.GeskeJohnsonPut(*puts) - numpy_geske_johnson(*puts)).max()
    return compare(
        "GeskeJohnsonPut",
        lambda: optxl.GeskeJohnsonPut(*many),
        {"NumPy with ndtr": lambda: numpy_geske_johnson(*puts)},
        error=f"{error:.0e} from the peer",
        units=CONTRACTS * COPIES,
        peer_units=CONTRACTS,
    )


def measure():
    columns = quantlib.random_contracts(CONTRACTS)
    yield from without_dividends(columns)
    yield from with_dividends(columns)
    yield european_with_dividends(columns)
    yield from cost_of_greeks(columns)
    yield from shared_work()
    yield tree(columns)
    yield geske_johnson(columns)
