"""BucketMC's arguments that say how to simulate, turned into a plan that fits the limits."""

import math
from dataclasses import replace

import numpy as np

from optxl.dispatch.errors import VALUE, Arguments, require
from optxl.dispatch.limits import most_seconds
from optxl.pricers.monte_carlo.bucket import budget, duality
from optxl.pricers.monte_carlo.bucket.engine import Model, Plan
from optxl.pricers.monte_carlo.bucket.enhanced.rarity import tilt_for
from optxl.pricers.monte_carlo.bucket.paths.contract import Statistic
from optxl.pricers.monte_carlo.choices import FACTORS, MODELS, PRODUCTS, SAMPLERS, Product, Sorting
from optxl.pricers.monte_carlo.contracts import contract_for, heston_of

DEFAULT_PATHS, MOST_PATHS = 50_000, 10_000_000
# A run with the default paths that would pass the limit on work is cut to this share of the limit.
_SHARE_FOR_A_PRICE, _USUAL_SECONDS, _FEWEST_THINNED = 0.65, 60.0, 200
_SHARE_FOR_ALL = 0.95
# An effort of 1 is as many steps on inner paths as the price has, but each is this much slower.
_USUAL_EFFORT, _LEAST_EFFORT, _SECONDS_AN_EFFORT = 5.0, 0.2, 1.6
_FINER, _MOST_FINER_SUBSTEPS = 3, 200  # with the default paths; and between two dates, for memory
_MOST_THINNED_STEPS = 1100  # three years of days
_MOST_BYTES = 1_200_000_000
_FEWEST_PATHS_A_BUCKET = 10
# Default buckets shrink with the paths until each has this many.
_PATHS_A_BUCKET, _PATHS_A_REGRESSION = 100, 500


def workload(arguments: Arguments) -> budget.Workload:
    """For any arguments within their domains, even if `plan_for` would refuse them together."""
    heston = heston_of(arguments)
    product, model = _product(arguments), MODELS[arguments["Model"]]
    enhanced, asked = model is Model.ENHANCED, arguments["Buckets"]
    usual = (product.enhanced if enhanced else product.paper).shape
    work = budget.Workload(
        model,
        product.basis,
        SAMPLERS[arguments["Sampler"] or ("sobol" if enhanced else "random")],
        len(arguments["S"]) if product.payoff.several_assets else 1,
        arguments["Steps"],
        arguments["Paths"],
        (asked.outer, asked.inner or 1) if asked else usual,
        not (
            arguments["T"]
            and (np.any(arguments["sig"]) or (heston and heston.kappa * heston.theta))
        ),
        heston.substeps(arguments["T"], arguments["Steps"]) if heston else 0,
    )
    if work.seconds <= _allowed_seconds():
        return work
    return thinned(work, arguments, _SHARE_FOR_A_PRICE * _allowed_seconds())


def _allowed_seconds() -> float:
    """A lower limit refuses more calls, but changes no result."""
    return max(most_seconds(), _USUAL_SECONDS)


def with_time_to_spare(arguments: Arguments) -> tuple[budget.Workload, float]:
    """For a function that does more than the price: the price's work, and the seconds left."""
    work = thinned(workload(arguments), arguments, _SHARE_FOR_A_PRICE * _allowed_seconds())
    return work, _SHARE_FOR_ALL * _allowed_seconds() - work.seconds


def interval_work(arguments: Arguments) -> tuple[budget.Workload, float, float]:
    """BucketMCBounds's work for the price, the effort of its inner paths, and its seconds."""
    work, spare = with_time_to_spare(arguments)
    work = _with_finer_substeps(work, arguments, spare)
    an_effort = _SECONDS_AN_EFFORT * work.seconds
    effort = min(max(spare / an_effort, _LEAST_EFFORT), _USUAL_EFFORT)
    least = duality.least_effort(work.paths, work.steps)
    return work, effort, work.seconds + an_effort * max(effort, least) * (not work.certain)


def _with_finer_substeps(
    work: budget.Workload, arguments: Arguments, spare: float
) -> budget.Workload:
    """An interval does not allow for the error of substeps, so that must be well below its own."""
    if not (heston := heston_of(arguments)):
        return work
    wanted = _FINER * math.sqrt(work.paths / DEFAULT_PATHS)
    affordable = spare / (work.seconds * (1 + _SECONDS_AN_EFFORT * _USUAL_EFFORT))
    finer = heston.substeps(arguments["T"], work.steps, min(wanted, affordable))
    return work._replace(substeps=max(min(finer, _MOST_FINER_SUBSTEPS), work.substeps))


def thinned(work: budget.Workload, arguments: Arguments, seconds: float) -> budget.Workload:
    """With few enough paths to take `seconds`, if Paths and Buckets were left at their defaults."""
    usual = arguments["Paths"] == DEFAULT_PATHS and not arguments["Buckets"]
    if work.seconds <= seconds or not usual or work.steps > _MOST_THINNED_STEPS:
        return work
    fixed = work._replace(paths=0).seconds
    paths = int(work.paths * (seconds - fixed) / max(work.seconds - fixed, 1e-9))
    return work._replace(paths=paths) if paths >= _FEWEST_THINNED else work


def plan_for(arguments: Arguments, work: budget.Workload | None = None) -> Plan:
    product, work = _product(arguments), work or workload(arguments)
    contract = replace(contract_for(product.payoff, arguments), substeps=max(work.substeps, 1))
    enhanced = work.model is Model.ENHANCED
    usual = product.enhanced if enhanced else product.paper
    layout = _layout(usual, enhanced, arguments | {"Paths": work.paths})
    plan = Plan(
        contract,
        work.model,
        work.paths,
        layout.shape,
        tuple(FACTORS[name] for name in layout.factors),
        work.basis,
        work.sampler,
        arguments["Seed"],
        tilt_for(contract, work.paths) if enhanced else None,
    )
    _check_factors(plan)
    needed = budget.memory(plan)
    rule = f"the run needs {needed / 1e9:,.2f} GB of memory, and the limit is 1.2 GB"
    require(needed <= _MOST_BYTES, "", f"{rule}: use fewer paths, steps or buckets")
    return plan


def factor_names(plan: Plan) -> list[str]:
    """The factors in use, whether chosen or by default."""
    return [name for used in plan.factors for name, factor in FACTORS.items() if factor == used]


def _product(arguments: Arguments) -> Product:
    product = PRODUCTS[arguments["Payoff"]]
    return product.under_heston() if heston_of(arguments) else product


def _layout(usual: Sorting, enhanced: bool, arguments: Arguments) -> Sorting:
    paths, buckets, chosen = arguments["Paths"], arguments["Buckets"], arguments["Factors"]
    factors = tuple(chosen.split(",")) if chosen else usual.factors
    total = math.prod(usual.shape)
    if buckets is None:
        total = min(total, max(paths // (_PATHS_A_REGRESSION if enhanced else _PATHS_A_BUCKET), 1))
        # The usual proportions, or as many each way if the factors are the user's own.
        ratio = usual.shape[1] / usual.shape[0] if factors == usual.factors else 1.0
        inner = max(round(math.sqrt(total * ratio)), 1) if len(factors) > 1 else 1
        return Sorting(factors, (max(total // inner, 1), inner))
    shape = buckets.outer, buckets.inner or 1
    if shape[1] > 1 and len(factors) == 1:
        require(not chosen, "Factors", f"must name two factors for {buckets} buckets", VALUE)
        rule = f'must be one number for "{arguments["Payoff"]}", unless Factors names two factors'
        require(factors != ("S",), "Buckets", rule, VALUE)
        factors += ("S",)
    if buckets.inner is None and not chosen and usual.shape[1] > 1:
        shape = _split(buckets.outer, usual.shape[1] / usual.shape[0])
    most = paths // _FEWEST_PATHS_A_BUCKET
    rule = (
        f"{paths:,} paths can fill at most {most:,} buckets, at {_FEWEST_PATHS_A_BUCKET} paths "
        "each: use fewer buckets or more paths"
    )
    require(math.prod(shape) <= most, "Buckets", rule)
    return Sorting(factors, shape)


def _split(total: int, ratio: float) -> tuple[int, int]:
    """Two counts whose product is `total`, the second near `ratio` times the first."""
    divisors = [n for n in range(1, total + 1) if total % n == 0]
    inner = min(divisors, key=lambda n: abs(math.log(n * n / total / ratio)))
    return total // inner, inner


def _check_factors(plan: Plan) -> None:
    used = {kind for factor in plan.factors for kind in factor.statistics}
    rule = "cannot use vol unless Heston is given"
    require(plan.contract.heston or Statistic.VOLATILITY not in used, "Factors", rule, VALUE)
    if plan.contract.payoff.several_assets:
        rule = "cannot use S with several assets: choose from max, min, second and avg"
        require(Statistic.SPOT not in used, "Factors", rule, VALUE)
    else:
        rule = "cannot use second with one asset: choose from S, avg, max and min"
        require(Statistic.RUNNER_UP not in used, "Factors", rule, VALUE)
