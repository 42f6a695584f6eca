"""American options by bucket Monte Carlo."""

import functools
import math
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from optxl.dispatch.errors import NA, Arguments, require
from optxl.dispatch.kinds import Column, Keyword, Matrix, Number, Numbers, Single, Whole
from optxl.dispatch.pricer import Pricer
from optxl.dispatch.registry import Topic, Unsolved, declare, run
from optxl.dispatch.roles import Terms
from optxl.numerics.random import moro
from optxl.pricers.arguments import (
    CORRELATION,
    PRICE,
    RATE,
    SPOT,
    STEPS,
    STRIKE,
    VOLATILITY,
    YEARS,
    YIELD,
)
from optxl.pricers.monte_carlo import greeks
from optxl.pricers.monte_carlo.bucket import duality, engine
from optxl.pricers.monte_carlo.choices import MODELS, PRODUCTS, SAMPLERS, BucketCount, FactorNames
from optxl.pricers.monte_carlo.contracts import MOST_ASSETS
from optxl.pricers.monte_carlo.plans import (
    DEFAULT_PATHS,
    MOST_PATHS,
    interval_work,
    plan_for,
    workload,
)

_STAGE_COLUMNS = ("point", "stage 2", "stage 3", "error of stage 2", "error of stage 3")
_TOO_LARGE = "the price is too large to hold for these inputs"


def _listed(words: Any) -> str:
    return ", ".join(f'"{word}"' for word in words)


PayoffName = Annotated[str, Keyword(f"One of {_listed(PRODUCTS)}", tuple(PRODUCTS))]
Spots = Annotated[
    Column,
    Numbers(
        'Price of the asset now; for "max-call" and "min-put", a list of 2 to 20',
        SPOT,
        MOST_ASSETS,
    ),
]
OneStrike = Annotated[
    float | None,
    Single.like(STRIKE, help="Strike price; the lookbacks ignore it", low=0, blank=None),
]
OneExpiry = Annotated[float, Single.like(YEARS)]
Volatilities = Annotated[
    Column, Numbers(f"{VOLATILITY.help}; one value, or one for each asset", VOLATILITY, MOST_ASSETS)
]
OneRate = Annotated[float, Single.like(RATE)]
Yields = Annotated[
    Column,
    Numbers(f"{YIELD.help}; one value, or one for each asset", YIELD, MOST_ASSETS, blank=0.0),
]
Dates = Annotated[
    int, replace(STEPS, help="Number of equally spaced exercise and monitoring dates after today")
]
PathCount = Annotated[int, Whole("Paths in each stage; 50,000 by default", 10, MOST_PATHS)]
BucketChoice = Annotated[
    Any,
    BucketCount(
        'Buckets on each date, such as 100 or "5x20"; by default, what suits the payoff and model'
    ),
]
FactorChoice = Annotated[
    str | None,
    FactorNames(
        'One or two things to sort the paths by, as in "max/S,S": S, avg, max, min, second, vol, '
        "or a difference or ratio of two; by default, what suits the payoff and model"
    ),
]
ModelName = Annotated[
    str,
    Keyword('"enhanced" (the default), or the paper\'s "modified", "RZ" or "BM"', tuple(MODELS)),
]
BarrierLevel = Annotated[
    float | None, Single.like(PRICE, help='Knock-out level of "down-out-put" and "up-out-call"')
]
Correlations = Annotated[
    Column | None,
    Matrix(
        "Correlation between the assets, as one number or a matrix; 0 by default",
        CORRELATION,
        MOST_ASSETS**2,
    ),
]
SeedNumber = Annotated[int, Whole("The same seed gives the same price; 0 by default", 0, 2**53)]
SamplerName = Annotated[
    str | None,
    Keyword(
        f'One of {_listed(SAMPLERS)}; by default "sobol" for the enhanced model and '
        '"random" for the others',
        tuple(SAMPLERS),
    ),
]
HestonTerms = Annotated[
    Column | None,
    Numbers(
        "kappa, theta, xi and rho of Heston's model, for one asset; sig is then today's volatility",
        Number("", -1e6, 1e6),
        4,
    ),
]


def _bounds(terms: Terms) -> tuple[float, float]:
    asset = terms.S.sum() * np.exp(max(-np.min(terms.y), -terms.r, 0) * terms.T)
    cash = np.max(terms.K) * np.exp(max(-terms.r, 0) * terms.T)
    # Stopping can pick the best of the past prices, which is worth no more than all of them.
    remembers = terms["Payoff"].startswith(("lookback", "asian"))
    payoff = PRODUCTS[terms["Payoff"]].payoff
    fixed = payoff.floating_strike is None and not payoff.knocks_out
    today = max(np.max(payoff.sign * (terms.S - terms.K)), 0.0) if fixed else 0.0
    return today, max(asset, cash) * (1 + terms["Steps"] * remembers)


def _stats(arguments: Arguments) -> Column:
    result = engine.simulate(plan_for(arguments))[0]
    require(math.isfinite(result.point), "", _TOO_LARGE)
    return np.array([result])


_declare = functools.partial(declare, Topic.MONTE_CARLO, cost=lambda given: workload(given).seconds)


@_declare(
    ('=ROUND(BucketMC("put",50,50,1,0.2,0.1,0,4),3)', 2.286),
    pricer=Pricer(
        _bounds,
        simulated=True,
        adjust_bumps=greeks.adjust_bumps,
        own_greeks=greeks.simulated_greeks,
        prices_for_greeks=greeks.prices_for_greeks,
    ),
)
def BucketMC(
    Payoff: PayoffName,
    S: Spots,
    K: OneStrike,
    T: OneExpiry,
    sig: Volatilities,
    r: OneRate,
    y: Yields,
    Steps: Dates,
    Paths: PathCount = DEFAULT_PATHS,
    Buckets: BucketChoice = None,
    Factors: FactorChoice = None,
    Model: ModelName = "enhanced",
    Barrier: BarrierLevel = None,
    Rho: Correlations = None,
    Seed: SeedNumber = 0,
    Sampler: SamplerName = None,
    Heston: HestonTerms = None,
) -> Column:
    """American option by Chung and Ho's bucket Monte Carlo: plain, barrier, lookback, Asian, or on
    the best or worst of several assets. It may be exercised today and on Steps later dates.

    The price is the mean of stages 2 and 3, which BucketMCStats shows apart. It prices one
    contract a call, and the same inputs always give the same price.
    """
    return _stats(locals())[:, 0]


@_declare(
    ('=ROUND(INDEX(BucketMCStats("put",50,50,1,0.2,0.1,0,4),1,3),3)', 2.286),
    columns=_STAGE_COLUMNS,
    unsolved=Unsolved("Model", "has one stage, and so no stage 3", NA),
)
def BucketMCStats(
    Payoff: PayoffName,
    S: Spots,
    K: OneStrike,
    T: OneExpiry,
    sig: Volatilities,
    r: OneRate,
    y: Yields,
    Steps: Dates,
    Paths: PathCount = DEFAULT_PATHS,
    Buckets: BucketChoice = None,
    Factors: FactorChoice = None,
    Model: ModelName = "enhanced",
    Barrier: BarrierLevel = None,
    Rho: Correlations = None,
    Seed: SeedNumber = 0,
    Sampler: SamplerName = None,
    Heston: HestonTerms = None,
) -> Column:
    """BucketMC in detail, as one row: the price, stage 2, stage 3, and the standard errors of
    stages 2 and 3.

    Stage 2 values the paths that chose the exercise policy, and so leans high. Stage 3 follows
    that policy on fresh paths, and so leans low. The two do not bracket the true price. "BM" has
    one stage, shown as stage 2; its stage 3 is #N/A.
    """
    return _stats(locals())


@_declare(
    ('=ROUND(INDEX(BucketMCBounds("put",50,50,1,0.2,0.1,0,4,2000),1,4),2)', 2.29),
    columns=duality.Interval._fields,
    cost=lambda given: interval_work(given)[2],
)
def BucketMCBounds(
    Payoff: PayoffName,
    S: Spots,
    K: OneStrike,
    T: OneExpiry,
    sig: Volatilities,
    r: OneRate,
    y: Yields,
    Steps: Dates,
    Paths: PathCount = DEFAULT_PATHS,
    Buckets: BucketChoice = None,
    Factors: FactorChoice = None,
    Model: ModelName = "enhanced",
    Barrier: BarrierLevel = None,
    Rho: Correlations = None,
    Seed: SeedNumber = 0,
    Sampler: SamplerName = None,
    Heston: HestonTerms = None,
) -> Column:
    """A 95% interval for the true price of BucketMC's contract, as one row: its low and high ends,
    then the lower and the upper estimate.

    The lower estimate is the value of the exercise policy that was learnt. The upper adds
    the most that this policy can be losing, found by simulations within a simulation. It takes
    about 10 times as long as BucketMC.
    """
    arguments = dict(locals())
    work, effort, _ = interval_work(arguments)
    plan = plan_for(arguments, work)
    found = duality.interval(plan, None if plan.contract.certain else engine.run(plan), effort)
    require(math.isfinite(found.high), "", _TOO_LARGE)
    return np.array([found])


@declare(Topic.MONTE_CARLO, ("=MoroInv(0.975)", 1.96))
def MoroInv(
    p: Annotated[
        Column,
        Number(
            "A probability, above 0 and below 1",
            5e-324,
            1 - 2**-53,
            rule="must be above 0 and below 1",
        ),
    ],
) -> Column:
    """Moro's approximation to the inverse of the standard normal distribution.

    Its error is about 3e-9 for p from 1e-12 to 1 - 1e-12, and grows beyond.
    """
    return run(moro.inverse_normals, p)
