"""Reproduce Chung and Ho's tables, and measure BucketMC's accuracy and standard errors.

    python benchmarks/study_bucket.py [tables] [accuracy] [errors] [unseen] [widths] [coverage]
        [heston]

Each study takes a few minutes. The exit status is 1 if any row misses its target.
"""

import sys
import time
from pathlib import Path

import numpy as np
from harness import Figure, report

import optxl
from optxl.pricers.monte_carlo.choices import SAMPLERS
from optxl.sheets.examples.bucket.published import printed, true_values

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from oracles import bermudan, heston_bermudan
from oracles.bucket_targets import (
    FIVE_ASSETS,
    allowed_error,
    five_asset_call,
    heston_values,
    shares_of_tolerance,
)

REPLICATIONS, ACCURACY_SEEDS, ERROR_SEEDS, UNSEEN = 5, 10, 100, 10
COVERAGE_PATHS, COVERAGE_SEEDS = 2000, 40
ON_FEWER_PATHS = "faure", "stratified", "moment-matched"


def runs(arguments, seeds):
    return np.array([optxl.BucketMCStats(**arguments, Seed=seed) for seed in range(1, seeds + 1)])


def label(arguments, *names):
    chosen = [f"{name} {arguments[name]}" for name in names if arguments.get(name) is not None]
    return ", ".join([arguments["Payoff"], *chosen])


def tables():
    for row in printed():
        name = label(row.arguments, "K", "sig", "Barrier", "Model", "Buckets", "Factors", "Paths")
        stats = runs(row.arguments, REPLICATIONS)
        share = max(shares_of_tolerance(row.figures, stats))
        measured = "{1:.4f} and {2:.4f}: {share:.0%}".format(*stats.mean(axis=0), share=share)
        yield Figure(f"Table {row.table}: {name}", measured, "100% of the tolerance", share <= 1)


def accuracy():
    for contract, value in true_values():
        rmse = np.sqrt(np.mean((runs(contract, ACCURACY_SEEDS)[:, 0] - value) ** 2))
        target = (
            0.001 if contract["Payoff"] == "call" and contract["K"] == 50 else allowed_error(value)
        )
        name = label(contract, "K", "T", "sig", "Barrier")
        yield Figure(f"RMSE: {name}", f"{rmse:.5f}", f"{target:.4f}", rmse <= target)
    for spot, (low, high) in FIVE_ASSETS.items():
        prices = runs(five_asset_call(spot), ACCURACY_SEEDS)[:, 0]
        met = low <= prices.mean() <= high
        measured = f"{prices.mean():.3f} ({prices.min():.3f} to {prices.max():.3f})"
        yield Figure(f"Five assets at {spot}", measured, f"{low} to {high}", met)


def errors():
    call, *others = (true_values()[at].contract for at in (1, 4, 8, 13, 16))
    cases = [
        call | {"Model": model, "Sampler": s} | ({"Paths": 5000} if s in ON_FEWER_PATHS else {})
        for model in ("enhanced", "modified")
        for s in SAMPLERS
    ]
    for arguments in [*cases, call | {"Model": "RZ"}, *others]:
        stats = runs(arguments, ERROR_SEEDS)
        second, third = stats[:, 3:].mean(axis=0) / stats[:, 1:3].std(axis=0, ddof=1)
        name = f"Standard error over scatter: {label(arguments, 'Model', 'Sampler')}"
        measured = f"{third:.2f} (stage 2: {second:.2f})"
        yield Figure(name, measured, "0.7 to 1.3", abs(third - 1) <= 0.3)


def unseen():
    """Random contracts against quadrature, one seed each."""
    draw = np.random.default_rng(2026)
    for payoff in bermudan.PAYOFFS:
        shares = []
        for _ in range(UNSEEN):
            contract = bermudan.random_contract(payoff, draw)
            value = bermudan.price(**contract)
            shares.append(abs(optxl.BucketMC(**contract) - value) / allowed_error(value))
        name = f"Worst of {UNSEEN} random contracts: {payoff}"
        yield Figure(name, f"{max(shares):.0%}", "100% of 0.1% or 0.001", max(shares) <= 1)


def holds(interval, value, slack=1e-5):
    """`slack` is for the error of the value itself."""
    return interval[0] < value * (1 + slack) and value * (1 - slack) < interval[1]


def interval_at_defaults(contract, value, most):
    """Its width against `most`, and its cost in prices."""
    seconds = [time.process_time()]
    for function in (optxl.BucketMC, optxl.BucketMCBounds):
        found = function(**contract)
        seconds.append(time.process_time())
    (low, high, *_), (price, interval) = found, np.diff(seconds)
    name = f"Width: {label(contract, 'S', 'K', 'T', 'sig', 'Barrier', 'Heston')}"
    measured = f"{(high - low) / value:.3%} ({low:.5f} to {high:.5f}), holds {value:.5f}: "
    measured += f"{holds(found, value)}, in {interval / price:.0f} prices"
    met = high - low < most * value and interval < 30 * price
    return Figure(name, measured, f"{most:.1%}, in 30", met)


def widths():
    """With default settings. Only plain options have a target under Heston's model."""
    optxl.BucketMCBounds(**five_asset_call(100), Paths=100)  # loads the kernels
    for contract, value in true_values():
        if not 0.249 < contract["T"] < 0.25:  # the same lookbacks again, over 91 days
            yield interval_at_defaults(
                contract, value, 0.001 if contract["Payoff"] == "call" else 0.005
            )
    yield interval_at_defaults(five_asset_call(100), 26.15, 0.1 / 26.15)
    for contract, value in heston_values():
        most = 0.001 if contract["Payoff"] in ("call", "put") else np.inf
        yield interval_at_defaults(contract, value, most)


def share_held(name, cases, seeds):
    """Of the intervals for these contracts and values, with fewer paths than by default."""
    held = [
        [
            holds(optxl.BucketMCBounds(**contract, Paths=COVERAGE_PATHS, Seed=seed), value, slack)
            for seed in range(seeds)
        ]
        for contract, value, slack in cases
    ]
    measured = f"{np.mean(held):.1%}: {np.sum(held, axis=1)} of {seeds} each"
    return Figure(f"Coverage: {name}", measured, "95%", np.mean(held) >= 0.95)


def coverage():
    draw = np.random.default_rng(2027)
    for payoff in bermudan.PAYOFFS:
        contracts = [bermudan.random_contract(payoff, draw, steps) for steps in (2, 4, 6, 9)]
        finer, slack = (2, 1e-4) if payoff in bermudan.PAYOFFS[6:] else (8, 1e-5)
        cases = [(each, bermudan.price(**each, finer=finer), slack) for each in contracts]
        yield share_held(payoff, cases, COVERAGE_SEEDS)
    for payoff in bermudan.PAYOFFS[:8]:
        cases = [(each, value, 1e-5) for each, value in heston_values() if each["Payoff"] == payoff]
        yield share_held(f"{payoff} under Heston", cases, COVERAGE_SEEDS)


def heston():
    """Clarke and Parrott's puts against QuantLib's finite differences on the same dates."""
    terms = heston_bermudan.ITS_HESTON
    for steps in (10, 45):
        for spot in range(8, 13):
            contract = "put", spot, *heston_bermudan.CLARKE_PARROTT, steps
            error = optxl.BucketMC(*contract, Heston=terms) - heston_bermudan.price(
                *contract, terms
            )
            name = f"Heston put at {spot}, {steps} steps"
            yield Figure(name, f"{error:+.5f}", "0.001", abs(error) < 0.001)


if __name__ == "__main__":
    studies = {
        study.__name__: study
        for study in (tables, accuracy, errors, unseen, widths, coverage, heston)
    }
    if not set(sys.argv[1:]) <= set(studies):
        sys.exit(f"choose from: {' '.join(studies)}")
    missed = 0
    for name in sys.argv[1:] or studies:
        figures = list(studies[name]())
        report(figures)
        missed += sum(not figure.met for figure in figures)
        print(
            f"\n{name}: {sum(figure.met for figure in figures)} of {len(figures)} met", flush=True
        )
    sys.exit(bool(missed))
