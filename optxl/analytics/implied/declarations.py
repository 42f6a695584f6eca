"""Implied volatility: directly for Black-Scholes, and by a search for any other pricer."""

import math
from types import ModuleType
from typing import Annotated

import numpy as np

from optxl.analytics.any_pricer import PricerName, around
from optxl.analytics.implied import scan, search
from optxl.analytics.implied.curve import NO_TIME, Curve, figure
from optxl.dispatch.errors import Arguments, doubt
from optxl.dispatch.kinds import Column, Number
from optxl.dispatch.registry import Function, Parameter, Topic, Unsolved, declare, run
from optxl.dispatch.roles import Role
from optxl.pricers.arguments import OptionClass, Rate, Spot, Strike, Years, Yield, most_volatility
from optxl.pricers.common.domain import MOST_VOLATILITY
from optxl.pricers.european import volatility

# Any number is a legal quote. One outside the bounds has no solution.
QUOTE = Number("The quoted price of the option")


def has_implied_volatility(function: Function) -> bool:
    return bool(
        function.pricer and not function.pricer.simulated and function.roles[Role.VOLATILITY]
    )


def _european_rule(one: Arguments) -> str:
    asset, cash = (one[price] * math.exp(-one[rate] * one["T"]) for price, rate in ("Sy", "Kr"))
    received, paid = (asset, cash) if one["OpClass"] > 0 else (cash, asset)
    floor, quote = max(received - paid, 0.0), one["Price"]
    if received == math.inf:
        return "the option's price is too large to hold for these inputs"
    if one["T"] == 0:
        return f"{NO_TIME}, {figure(floor, quote)}"
    if quote - floor < received - quote:
        return f"must be at least {figure(floor, quote)}, the no-arbitrage bound"
    return f"must be below {figure(received, quote)}, the no-arbitrage bound"


def _too_high_rule(one: Arguments) -> str:
    most = most_volatility(one["T"])
    return (
        f"implies a volatility above {most:,.5g} ({most:,.0%}), which no pricer takes with this "
        "time to run; check the quote, the spot and T"
    )


@declare(
    Topic.ANALYTICS,
    ('=GBSImpliedVol("C",14.4257,100,100,1,0.08,0.02)', 0.3),
    cost=1.5e-7,
    unsolved=Unsolved("Price", _european_rule),
    portable=True,
)
def GBSImpliedVol(
    OpClass: OptionClass,
    Price: Annotated[Column, QUOTE],
    S: Spot,
    K: Strike,
    T: Years,
    r: Rate,
    y: Yield,
) -> Column:
    """The volatility at which GBSOption gives a quoted price.

    A quote equal to the discounted intrinsic value gives 0. One outside the no-arbitrage bounds
    gives #NUM!, and OptxlErrors states the bound. A volatility too high for the pricers comes with
    a warning there.
    """
    sig = run(volatility.volatilities, OpClass, Price, S, K, T, r, y)
    if np.fmax.reduce(sig, initial=0.0) > MOST_VOLATILITY:
        doubt(sig > most_volatility(T), "Price", _too_high_rule)
    return sig


@declare(
    Topic.ANALYTICS,
    ('=ImpliedVol("BAWAmericanApprox",9.4642,"P",100,100,1,0.08,0.02,0.2)', 0.3),
)
def ImpliedVol(
    Pricer: Annotated[
        Function, PricerName('Name of a pricer, such as "AmericanOption"', has_implied_volatility)
    ],
    Price: Annotated[Parameter, QUOTE],
) -> Function:
    """The volatility at which any pricer, other than Monte Carlo, gives a quoted price.

    The pricer's own arguments follow the quote. Its sig is the first guess, and 0 lets it choose.
    A quote equal to the price at no volatility gives 0. One that no legal volatility reaches gives
    #NUM!, and OptxlErrors states the bound. Where a price rises and falls with volatility, as a
    knock-out's does, the result is the volatility nearest to the guess.
    """
    assert Pricer.pricer
    method = search if Pricer.pricer.rises_with_volatility else scan
    return around(
        "ImpliedVol",
        Pricer,
        method.USUAL_EVALUATIONS,
        body=lambda Price, **arguments: method.volatilities(Curve(Pricer, arguments), Price),
        parameters=(Price, *Pricer.parameters),
        unsolved=Unsolved("Price", lambda one: _broken_rule(method, Pricer, one)),
    )


def _broken_rule(method: ModuleType, pricer: Function, one: Arguments) -> str:
    arguments = {
        p.name: np.array([one[p.name]]) if p.kind.per_contract else one[p.name]
        for p in pricer.parameters
    }
    return method.broken_rules(Curve(pricer, arguments), np.array([one["Price"]]))[0]
