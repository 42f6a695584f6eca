"""A warrant as a weighted sum of options: its Greeks, and the volatility that a price implies."""

import math
import warnings
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

import optxl
from optxl.analytics.implied import scan, search
from optxl.analytics.implied.curve import Curve
from optxl.dispatch.kinds import Column
from optxl.dispatch.registry import functions


class Leg(NamedTuple):
    weight: float
    function: str
    terms: dict[str, Any]


def greeks_of(legs: list[Leg], sig: float) -> Column:
    rows = [leg.weight * optxl.FDGreeks(leg.function, **leg.terms | {"sig": sig}) for leg in legs]
    return np.sum(rows, axis=0)


def implied_volatility(legs: list[Leg], plain: dict[str, Any], quote: float) -> float:
    """NaN if there is none. `plain` has GBSOption's arguments, and its sig is the guess.

    ImpliedVol takes no sum of pricers and no simulation, so this calls its searches directly, on a
    plain option that has the legs' price.
    """
    option = replace(
        functions()["GBSOption"],
        body=lambda sig, **_: np.array([_price_or_nan(legs, one) for one in sig.tolist()]),
        unchecked=None,
    )
    arguments = {p.name: np.array([p.kind.parse(plain[p.name])]) for p in option.parameters}
    pricer = functions()[legs[0].function].pricer
    method = search if len(legs) == 1 and pricer and pricer.rises_with_volatility else scan
    with warnings.catch_warnings(action="ignore"):  # of the trials, not of the user's inputs
        return float(method.volatilities(Curve(option, arguments), np.array([quote]))[0])


def _price_or_nan(legs: list[Leg], sig: float) -> float:
    try:
        return sum(
            leg.weight * getattr(optxl, leg.function)(**leg.terms | {"sig": sig}) for leg in legs
        )
    except optxl.InputError:
        return math.nan
