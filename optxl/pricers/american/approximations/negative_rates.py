"""The contracts for which BAWAmericanApprox gives the true price, and so the true Greeks.

Those are a call with r < y <= 0 and a put with y < r <= 0: early exercise pays although it earns no
positive rate, which the approximation needs.
"""

import math
from typing import Any

import numpy as np

from optxl.dispatch.kinds import Column
from optxl.dispatch.pricer import Bumps, Pricer
from optxl.dispatch.registry import functions
from optxl.dispatch.roles import Role, Terms
from optxl.numerics.intervals import all_between
from optxl.pricers.common.exercise import exercises


def rows(sign: Column, r: Column, y: Column) -> Any:
    if all_between(r, 0.0, math.inf) and all_between(y, 0.0, math.inf):
        return ()
    exercise = exercises(sign, r, y)
    return np.flatnonzero((exercise.earned <= 0) & (exercise.boundaries > 0))


def _rows_of(terms: Terms) -> Any:
    return rows(terms.first(Role.SIGN), terms.r, terms.y)


def _as_american_option(terms: Terms, at: Any) -> tuple[Pricer, Terms]:
    function = functions()["AmericanOption"]
    arguments = {
        p.name: p.default if p.optional else terms.first(p.kind.role or Role.SIGN)[at]
        for p in function.parameters
    }
    assert function.pricer
    return function.pricer, function.terms(arguments)


def with_true_greeks(terms: Terms, found: dict[str, Column]) -> dict[str, Column]:
    """`found`, with AmericanOption's own Greeks in those rows, and NaN where it has none."""
    if len(at := _rows_of(terms)):
        pricer, theirs = _as_american_option(terms, at)
        true = pricer.own_greeks(theirs) if pricer.own_greeks else {}
        for name, values in found.items():
            values[at] = true.get(name, np.nan)
    return found


def kinks(terms: Terms) -> list[Column]:
    """AmericanOption's one kink, in those rows. The others have their Greeks in closed form."""
    spots = np.full(len(terms.S), np.nan)
    if len(at := _rows_of(terms)):
        pricer, theirs = _as_american_option(terms, at)
        assert pricer.kinks
        (spots[at],) = pricer.kinks(theirs)
    return [spots]


def adjust_bumps(terms: Terms, bumps: Bumps) -> None:
    """No difference may reach the rate at which the approximation takes over."""
    sign = terms.first(Role.SIGN)
    for role, is_earned in ((Role.YIELD, sign > 0), (Role.RATE, sign < 0)):
        rate = terms.first(role)
        bumps[role].up = ~(is_earned & (rate <= 0) & (rate + bumps[role].size > 0))
