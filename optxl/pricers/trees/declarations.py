"""The binomial tree of Cox, Ross and Rubinstein, and Boyle's trinomial tree."""

import math
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from optxl.dispatch.errors import VALUE, Arguments, require
from optxl.dispatch.kinds import Column, Keyword, Sign, Single, Whole
from optxl.dispatch.pricer import Pricer
from optxl.dispatch.registry import Topic, declare, run
from optxl.dispatch.roles import Terms
from optxl.pricers.arguments import (
    MOST_STEPS,
    RATE,
    SPOT,
    STEPS,
    STRIKE,
    STYLE,
    VOLATILITY,
    YEARS,
    YIELD,
    OptionClass,
    Rate,
    Spot,
    StepCount,
    Strike,
    Volatility,
    Years,
    Yield,
)
from optxl.pricers.bounds import american_bounds, european_bounds, forward_kink
from optxl.pricers.common.domain import LEAST_PRICE, MOST_PRICE
from optxl.pricers.trees import binomial, boyle, greeks, table
from optxl.pricers.trees.scaled import NO_WIDTH

_CONTRACT = ("OpClass", "S", "K", "T", "sig", "r", "y")
_MOST_SHOWN = 1000

TreeStyle = Annotated[
    str,
    Keyword(
        '"E" for European, "A" for American or "B" for Bermudan',
        ("E", "A", "B"),
        {"European": "E", "American": "A", "Bermudan": "B"},
    ),
]
DateCount = Annotated[
    int | None,
    Whole("For a Bermudan: how many equally spaced exercise dates, the last at T", 1, MOST_STEPS),
]


def _steps_rule(contract: Arguments) -> str:
    needed = np.ceil(contract["T"] * np.square((contract["r"] - contract["y"]) / contract["sig"]))
    why = "or a probability of the tree is negative at this volatility and these rates"
    if needed <= MOST_STEPS:
        return f"must be at least {needed:,.0f}, {why}"
    return f"would have to exceed {MOST_STEPS:,}, {why}: use AmericanOption or GBSOption"


def _has_enough_steps(contract: Arguments) -> Any:
    T, sig, carry = contract["T"], contract["sig"], contract["r"] - contract["y"]
    return (sig == 0) | (abs(carry) * np.sqrt(T / contract["Steps"]) <= sig * (1 + 1e-12))


def _binomial_prices(arguments: Arguments) -> Column:
    styles = {"A": binomial.EVERY_STEP, "E": binomial.AT_EXPIRY, "B": arguments["ExerciseDates"]}
    contract = (arguments[name] for name in _CONTRACT)
    return run(binomial.prices, *contract, arguments["Steps"], styles[arguments["Style"]])


def _binomial_greeks(terms: Terms) -> dict[str, Column]:
    return greeks.binomial_greeks(terms, CRRBinomial(**terms), _binomial_prices)


def _cost(arguments: Arguments) -> float:
    steps = arguments["Steps"]
    if arguments["Style"] == "E":
        return 2e-7 + 1e-7 * steps**0.5 + 5e-9 * steps * (arguments["sig"] * arguments["T"] == 0)
    return 3e-7 + 3e-8 * steps + 2.2e-9 * steps**1.5


def _bounds(terms: Terms) -> tuple[Column, Column]:
    low, _ = (american_bounds if terms["Style"] == "A" else european_bounds)(terms)
    _, high = (european_bounds if terms["Style"] == "E" else american_bounds)(terms)
    return low, high


def _binomial_kinks(terms: Terms) -> list[Column]:
    """With no volatility, the option starts to be worth something by its first date or its last."""
    sign, (forward,) = terms["OpClass"], forward_kink(terms)
    if terms["Style"] == "E":
        return [forward]
    wait = 0.0 if terms["Style"] == "A" else terms.T / terms["ExerciseDates"]
    soonest = terms.K * np.exp((terms.y - terms.r) * wait)
    return [sign * np.minimum(sign * forward, sign * soonest)]


@declare(
    Topic.TREES,
    ('=CRRBinomial("P",100,100,1,0.3,0.08,0,500)', 8.9019),
    cost=_cost,
    pricer=Pricer(
        _bounds,
        kinks=_binomial_kinks,
        adjust_bumps=greeks.bermudan_bumps,
        own_greeks=_binomial_greeks,
        prices_for_greeks=10,
    ),
    portable=True,
)
def CRRBinomial(
    OpClass: OptionClass,
    S: Spot,
    K: Strike,
    T: Years,
    sig: Volatility,
    r: Rate,
    y: Yield,
    Steps: StepCount,
    Style: TreeStyle = "A",
    ExerciseDates: DateCount = None,
) -> Column:
    """Price of an American, European or Bermudan option on a Cox-Ross-Rubinstein binomial tree.

    A Bermudan date that falls between two steps moves to the nearer. The error falls as 1 / Steps;
    AmericanOption is both faster and more accurate.
    """
    if Style == "B":
        require(
            ExerciseDates is not None, "ExerciseDates", 'must be given when Style is "B"', VALUE
        )
        require((ExerciseDates or 0) <= Steps, "ExerciseDates", f"must not exceed Steps, {Steps:,}")
    require(_has_enough_steps(locals()), "Steps", _steps_rule)
    return _binomial_prices(locals())


class _OneSign(Sign):
    per_contract = False


@declare(
    Topic.TREES,
    ('=INDEX(CRRTree("P",50,50,5/12,0.4,0.1,0,5),1,1)', 4.4885),
    cost=lambda arguments: 1e-4 + 1e-5 * arguments["Steps"] + 1e-7 * arguments["Steps"] ** 2,
    table=True,
    portable=True,
)
def CRRTree(
    OpClass: Annotated[float, _OneSign('"C" for a call or "P" for a put')],
    S: Annotated[float, Single.like(SPOT)],
    K: Annotated[float, Single.like(STRIKE)],
    T: Annotated[float, Single.like(YEARS)],
    sig: Annotated[float, Single.like(VOLATILITY)],
    r: Annotated[float, Single.like(RATE)],
    y: Annotated[float, Single.like(YIELD)],
    Steps: Annotated[int, replace(STEPS, high=_MOST_SHOWN)],
    Style: Annotated[str, STYLE] = "A",
    Show: Annotated[
        str, Keyword('"value" (default), "spot", "exercise" or "delta"', table.VIEWS)
    ] = "value",
) -> Column:
    """Every node of one option's Cox-Ross-Rubinstein binomial tree: a column for each step, with
    the highest node first.

    The first value is CRRBinomial's price. "exercise" is 1 where the option is exercised and 0
    where it is not. "delta" is the change in value over the change in the spot between the two
    nodes that follow, so its last column is empty.
    """
    move = sig * math.sqrt(T / Steps)
    rule = "must be above 0, and not so small that the moves up and down are the same"
    require(move >= NO_WIDTH, "T" if sig > T else "sig", rule)
    require(_has_enough_steps(locals()), "Steps", _steps_rule(locals()))
    room = min(
        math.log(MOST_PRICE) - math.log(S),
        math.log(S) - math.log(LEAST_PRICE),
        math.log(MOST_PRICE),
    )
    rule = "with this S and sig, the tree's spots must stay from 1e-300 to 1e300"
    require(move * Steps <= room, "Steps", rule)
    return table.views(OpClass, S, K, T, sig, r, y, Steps, Style == "A")[Show]


_COMBINE_AT = replace(STEPS, help="The step at which Black-Scholes takes over (default: never)")


def _fewest_steps(arguments: Arguments) -> Column:
    """With fewer, the forward outruns the move up or down."""
    return 0.5 * arguments["T"] * ((arguments["r"] - arguments["y"]) / arguments["sig"]) ** 2


def _boyle_steps_rule(one: Arguments) -> str:
    needed = math.ceil(_fewest_steps(one))
    remedy = f"at least {needed}" if needed <= MOST_STEPS else "GBSOption"
    return f"too few steps to keep every probability positive at this volatility: use {remedy}"


def _boyle_prices(arguments: Arguments) -> Column:
    contract, steps = (arguments[name] for name in _CONTRACT), arguments["Steps"]
    return run(boyle.prices, *contract, steps, arguments["CombineAt"] or steps)


def _boyle_greeks(terms: Terms) -> dict[str, Column]:
    return greeks.boyle_greeks(terms, BoyleTrinomial(**terms), _boyle_prices)


def _boyle_cost(arguments: Arguments) -> float:
    steps = arguments["Steps"]
    rolled = arguments["CombineAt"] or steps
    return 5e-7 + rolled * (2e-8 + 4e-9 * rolled**0.5) + 3e-7 * rolled**0.5


@declare(
    Topic.TREES,
    ('=BoyleTrinomial("C",100,100,1,0.3,0.06,0.12,50)', 8.3479),
    cost=_boyle_cost,
    pricer=Pricer(
        european_bounds,
        kinks=forward_kink,
        own_greeks=_boyle_greeks,
        prices_for_greeks=7,
    ),
)
def BoyleTrinomial(
    OpClass: OptionClass,
    S: Spot,
    K: Strike,
    T: Years,
    sig: Volatility,
    r: Rate,
    y: Yield,
    Steps: StepCount,
    CombineAt: Annotated[int | None, _COMBINE_AT] = None,
) -> Column:
    """Price of a European option on Boyle's trinomial tree.

    With CombineAt, the nodes of that step take their Black-Scholes values and only the steps
    before it are rolled back. This is the combination method at its simplest.
    """
    require(
        (CombineAt or Steps) <= Steps, "CombineAt", f"must not be beyond the last step, {Steps}"
    )
    enough = _fewest_steps({"T": T, "sig": sig, "r": r, "y": y}) <= Steps
    require((sig * np.sqrt(T) < NO_WIDTH) | enough, "Steps", _boyle_steps_rule)
    return _boyle_prices(locals())
