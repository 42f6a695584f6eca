"""ResetTrinomial's four methods behind one door."""

import numpy as np

from optxl.dispatch.errors import Arguments, require
from optxl.dispatch.kinds import Column
from optxl.dispatch.registry import run
from optxl.pricers.arguments import MOST_STEPS
from optxl.pricers.reset import closed_form
from optxl.pricers.reset.accurate import pricing as accurate
from optxl.pricers.reset.report import pricing as report
from optxl.pricers.reset.stencil import NodeReading
from optxl.pricers.reset.terms import check_schedule, kernel_terms

TREE_METHODS = {
    "ritchken": report.RITCHKEN,
    "combination": report.COMBINATION,
    "combination-closed": report.COMBINATION_CLOSED,
}
# Either rule for the node on a trigger moves the trigger by half a cell. Half of each does not.
_ON_BARRIER_FOR_GREEKS = 0.5
# The closed form's error is a few times 1e-16 of the spot and the strike. Below this share of them
# a price has more digits by quadrature.
_LEAST_CLOSED_FORM = 1e-5
_FIELDS, _NAN = len(NodeReading._fields), np.array([np.nan])


def _accurate_prices(arguments: Arguments) -> Column:
    """With one date the European price is the closed form's, unless it is very small."""
    terms, american = kernel_terms(arguments), arguments["Style"] == "A"
    _, S, K, T, _, r, y, _, new_strikes, times, _ = terms
    if len(times) and times[0] == times[-1]:
        european = run(closed_form.prices, *terms[:-2], times[:1].repeat(len(S)))
        small = accurate.forget_small(S, K, T, r, y, new_strikes, _LEAST_CLOSED_FORM, european)
        if not (small or american):
            return european
    else:
        european = _unknown(len(S))
    return run(accurate.readings, *terms, american, False, european, columns=_FIELDS)[:, 0].copy()


def _unknown(count: int) -> Column:
    return _NAN.repeat(count)


def readings(arguments: Arguments, greeks: bool) -> Column:
    """A row for each field of `NodeReading`, for arguments that have been checked."""
    terms = *kernel_terms(arguments), arguments["Style"] == "A"
    if arguments["Method"] == "accurate":
        return run(accurate.readings, *terms, greeks, _unknown(len(terms[0])), columns=_FIELDS).T
    on_barrier = _ON_BARRIER_FOR_GREEKS if greeks else float(arguments["OnBarrier"])
    tree = arguments["Steps"], TREE_METHODS[arguments["Method"]], on_barrier
    return run(report.readings, *terms, *tree, greeks, columns=_FIELDS).T


def _steps_rule(one: Arguments) -> str:
    needed = report.enough_steps(*kernel_terms(one), one["Steps"], MOST_STEPS)
    remedy = f"use {needed} steps, or" if needed else f"even {MOST_STEPS:,} are too few, so use"
    return (
        "too few steps to give each trigger a node of its own and keep every "
        f'probability positive: {remedy} the "accurate" method'
    )


def checked_prices(arguments: Arguments) -> Column:
    check_schedule(arguments)
    if arguments["Method"] == "accurate":
        return _accurate_prices(arguments)
    prices = readings(arguments, False)[0].copy()
    require(prices != report.NO_LATTICE, "Steps", _steps_rule)
    return prices
