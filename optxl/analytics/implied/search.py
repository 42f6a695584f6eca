"""ImpliedVol for a price that rises with volatility. It prices all the contracts at a time."""

import math
from typing import Any

import numpy as np

from optxl.analytics.implied import next_trial
from optxl.analytics.implied.curve import NO_PRICE, NO_TIME, Curve, figure
from optxl.dispatch.errors import Refusal
from optxl.dispatch.kinds import Column
from optxl.dispatch.registry import run
from optxl.dispatch.roles import Role
from optxl.numerics.elementary import EPSILON
from optxl.pricers.arguments import VOLATILITY, most_volatility
from optxl.pricers.european import volatility

# Tried in turn when the pricer refuses the first guess.
_OTHER_GUESSES = (next_trial.TYPICAL, 1.0, 0.1, 3.0, 0.03, VOLATILITY.high, 0.003)
USUAL_EVALUATIONS, _MOST_EVALUATIONS = 7, 120
# The first ladder runs from 0.9% to 113%. Each later one fills the gaps beside the best rung.
_DIP_CENTRE, _DIP_RUNGS, _DIP_LADDERS = 0.1, math.sqrt(2) ** np.arange(-7, 8), 6


def volatilities(curve: Curve, quotes: Column) -> Column:
    """NaN where no volatility gives the quote."""
    return _search(curve, quotes)["root"].copy()


def broken_rules(curve: Curve, quotes: Column) -> list[str]:
    """Why each of these quotes has no volatility, from the prices nearest to it."""
    return list(map(_broken_rule, _search(curve, quotes), curve.terms.T))


def _broken_rule(search: Any, T: float) -> str:
    floor, below, above = (figure(search[x], search["quote"]) for x in ("floor", "below", "above"))
    if T == 0 and search["floor"] >= 0:
        return f"{NO_TIME}, {floor}"
    match bool(search["below_at"] >= 0), bool(search["above_at"] >= 0):
        case True, True:
            return f"the price jumps from {below} to {above} at sig = {search['above_at']:.6g}"
        case True, False:
            return f"must be at most {below}, the price at sig = {search['below_at']:.6g}"
        case False, True:
            return f"must be at least {above}, the price at sig = {search['above_at']:.6g}"
    return NO_PRICE


def _search(curve: Curve, quotes: Column) -> Any:
    """The finished search for each contract."""
    terms = curve.terms
    searches = np.empty(len(quotes), next_trial.SEARCH)
    searches.view(np.float64).fill(np.nan)
    searches["quote"] = quotes
    searches["black_quote"] = black = _black(curve, quotes)
    searches["floor"] = floor = curve.prices(np.zeros(len(quotes)))
    searches["most"] = most = most_volatility(terms.T)
    rounding = volatility.ROUNDINGS_BELOW * EPSILON * np.maximum(terms.S, terms.K)
    sig, prices = _first_trials(curve, np.minimum(black, most))
    rows = np.flatnonzero((quotes > 0) & (quotes < floor - rounding) & (quotes < prices))
    if len(rows):
        sig[rows], prices[rows] = _lowest(curve.part(rows), floor[rows])
    searches["rounding"], searches["trial"] = rounding, sig
    next_trial.begin(searches)
    rows = np.arange(len(quotes))
    if len(going := np.flatnonzero(searches["trial"] > 0)) < len(rows):
        rows, curve, prices = going, curve.part(going), prices[going]
    for turn in range(_MOST_EVALUATIONS):
        sig = np.empty(len(rows))
        next_trial.advance(searches, rows, prices, _black(curve, prices), turn, sig)
        if not len(going := np.flatnonzero(sig > 0)):
            break
        if len(going) < len(rows):
            rows, curve, sig = rows[going], curve.part(going), sig[going]
        prices = curve.prices(sig)
    return searches


def _black(curve: Curve, prices: Column) -> Column:
    """The volatilities of the plain European options most like these. They only guide a search."""
    assert curve.function.pricer
    terms = curve.terms
    twin = (
        terms.first(Role.SIGN, curve.function.pricer.sign),
        terms.S,
        terms.K,
        terms.T,
        terms.r,
        terms.y,
    )
    sign, *market = (x if np.shape(x) == prices.shape else x + np.zeros(len(prices)) for x in twin)
    return run(volatility.volatilities, sign, prices, *market)


def _first_trials(curve: Curve, black: Column) -> tuple[Column, Column]:
    """For each contract a volatility that the pricer accepts, or else NaN, and the price there."""
    guess = curve.terms.sig
    sig = np.where(guess > 0, guess, np.where(black > 0, black, next_trial.TYPICAL))
    try:
        prices = curve.checked_prices(sig)
        if np.isfinite(prices).all():
            return sig, prices
    except Refusal:
        pass
    prices = curve.prices(sig)
    for other in _OTHER_GUESSES:
        if len(rows := np.flatnonzero(np.isnan(prices))):
            found = curve.part(rows).prices(np.full(len(rows), other))
            sig[rows], prices[rows] = np.where(np.isnan(found), sig[rows], other), found
    curve.checked_prices(sig)  # if it still refuses, volatility is not the trouble
    return np.where(np.isnan(prices), np.nan, sig), prices


def _lowest(curve: Curve, floor: Column) -> tuple[Column, Column]:
    """The volatility with the lowest price, and that price, by ever finer ladders of trials.

    Volatility can lower a price at first, as when it puts a valuable reset in doubt.
    """
    sig, lowest = np.full(len(floor), _DIP_CENTRE), floor.copy()
    rows, rungs = np.arange(len(floor)), _DIP_RUNGS
    for _ in range(_DIP_LADDERS):
        if not len(rows):
            break
        trials = sig[rows, None] * rungs
        prices = np.nan_to_num(curve.part(rows).table(trials), nan=np.inf)
        best = np.arange(len(rows)), prices.argmin(axis=1)
        sig[rows], lowest[rows] = trials[best], prices[best]
        rows, rungs = rows[lowest[rows] < floor[rows] * (1 - 1e-12)], rungs ** (1 / 8)
    return sig, lowest
