"""What the reset options tell FDGreeks: their own Greeks, their kinks and their bumps."""

import numpy as np

from optxl.dispatch.kinds import Column
from optxl.dispatch.pricer import Bump, Bumps
from optxl.dispatch.roles import Role, Terms
from optxl.numerics.arrays import Mask
from optxl.pricers.common import domain
from optxl.pricers.reset.methods import checked_prices, readings
from optxl.pricers.reset.report.pricing import NO_LATTICE
from optxl.pricers.reset.terms import ladder_of, watched_date, watched_times
from optxl.pricers.trees.nodes import held_greeks, or_payoffs, vega_on_the_same_nodes

_TURN_SHARE = 0.05  # of the distance over which delta can turn
# Of the spot and of T. A smaller bump would show the price's rounding.
_SMALLEST_SHARE, _SHORTEST_SHARE = 1e-6, 1e-9
# A reset date moves to the nearest step, so a tree's vega needs many more steps to drown that.
_MORE_STEPS = 0.04
# The price leaves the payoff as a parabola. Within this share of S sig sqrt(T) of it, a bump of sig
# or of a rate may cross the exercise boundary.
_BESIDE_EXERCISE = 0.003


def _strike_after(terms: Terms, hit: Mask) -> Column:
    """The strike in force once some triggers have been hit. `hit` has a row for each."""
    sign, offered = terms["OpClass"], np.where(hit, ladder_of(terms).new_strikes[:, None], terms.K)
    return sign * np.minimum((sign * offered).min(axis=0), sign * terms.K)


def trinomial_greeks(terms: Terms) -> dict[str, Column]:
    """Those of a tree or a grid. Quadrature has no nodes, and is smooth enough for differences."""
    price = checked_prices(terms)
    american, accurate = terms["Style"] == "A", terms["Method"] == "accurate"
    if accurate and not american:
        return {"price": price}
    value, first, second, exercised = readings(terms, True)
    found = {"price": price} | held_greeks(terms, value, first, second)

    beyond = terms["OpClass"] * (ladder_of(terms).triggers[:, None] - terms.S) >= 0
    strike = _strike_after(terms, beyond & (0.0 in watched_times(terms)))
    payoff = terms["OpClass"] * (terms.S - strike)
    time_value = np.where(american & (payoff > 0), price - payoff, np.inf)
    if not accurate:
        beside = time_value < _BESIDE_EXERCISE * terms.S * terms.sig * np.sqrt(terms.T)
        found["vega"] = np.where(np.isnan(first), np.nan, _tree_vega(terms, value, beside))
    # With no nodes to ask, as at no volatility, the price itself tells.
    unread = np.isnan(first) & (terms.T > 0) & (time_value <= 1e-14 * np.maximum(terms.S, strike))
    return or_payoffs(terms, (exercised > 0) | unread, found)


def _tree_vega(terms: Terms, value: Column, upward: Mask) -> Column:
    def reprice(sig: Column, steps: int) -> Column:
        moved = readings(terms | {"sig": sig, "Steps": steps}, True)[0]
        return np.where(moved == NO_LATTICE, np.nan, moved)

    more = 2 * max(round(_MORE_STEPS * terms["Steps"] / 2), 1)  # even, so odd nodes stay odd
    return vega_on_the_same_nodes(terms, value, reprice, more, upward)


def _kinks(terms: Terms, first: Column | float, last: Column | float) -> list[Column]:
    """For an option that is watched from the time `first` to `last`; NaN if those have gone.

    The price has a kink or a jump at a trigger that is watched now. With no time or no volatility
    it has one wherever the forward just reaches a trigger, or ends on the strike then in force.
    """
    sign, carry, certain = terms["OpClass"], terms.r - terms.y, terms.sig * terms.T == 0
    if not (certain.any() or np.any(first == 0)):  # the usual case, and asked at every bump
        return [np.full(len(sign), np.nan)] * (np.count_nonzero(terms["Triggers"]) + 1)
    triggers = ladder_of(terms).triggers[:, None]
    nearest = np.where(sign * carry < 0, last, first)  # when the forward is closest to a reset
    reached = triggers * np.exp(-carry * nearest)
    # A spot on a trigger has reset: it counts as below it for a call, and above it for a put.
    spots = np.nextafter(np.where(certain, reached, triggers), sign * np.inf)
    strike = _strike_after(terms, sign * (spots - terms.S) > 0)
    return [
        *np.where(certain | (first == 0), spots, np.nan),
        np.where(certain, strike * np.exp(-carry * terms.T), np.nan),
    ]


def trinomial_kinks(terms: Terms) -> list[Column]:
    times = watched_times(terms)
    return _kinks(terms, *(times[[0, -1]] if len(times) else (np.nan, np.nan)))


def closed_form_kinks(terms: Terms) -> list[Column]:
    date = watched_date(terms["ResetTime"])
    date[date < 0] = np.nan
    return _kinks(terms, date, date)


def _fit_to_triggers(terms: Terms, bumps: Bumps, soonest: Column | float, now: Mask | bool) -> None:
    """`soonest` is the next time to come, and `now` whether the triggers are watched today."""
    S, spot = terms.S, bumps[Role.SPOT]
    away = np.log(ladder_of(terms).triggers) - np.log(S)[:, None]
    # Beside a trigger, delta turns over the distance that the spot can go by the next time.
    turn = np.maximum(terms.sig * np.sqrt(soonest), np.abs(away).min(axis=1) / 3)
    # Between two that are watched, the bump must fit on one side.
    room = np.maximum(*(np.where(side * away > 0, side * away, np.inf).min(1) for side in (1, -1)))
    share = np.maximum(_TURN_SHARE * turn, _SMALLEST_SHARE)
    spot.size = np.fmin(spot.size, S * np.fmin(share, np.where(now, room, np.inf)))
    # A time that is all but now can only move later.
    time, least = bumps[Role.EXPIRY], _SHORTEST_SHARE * terms.T
    bumps[Role.EXPIRY] = Bump(np.maximum(time.size, least), down=time.size >= least)


def _towards_holding(terms: Terms, bumps: Bumps) -> None:
    """Exercise pays less with more volatility, a lower rate earned and a higher one forgone.

    Moves that way never cross the boundary. They are also large enough to span the ripple in a
    grid's seventh digit, which comes of the boundary crossing its cells.
    """
    sign = terms["OpClass"]
    bumps[Role.VOLATILITY].down = terms.sig > 0.9 * domain.MOST_VOLATILITY
    least = np.fmin(0.002 * terms.sig / np.sqrt(terms.T), 0.001)
    for role, forgone in ((Role.RATE, sign > 0), (Role.YIELD, sign < 0)):
        at_limit = np.abs(terms.first(role)) > 0.9 * domain.MOST_RATE
        size = np.maximum(bumps[role].size, least)
        bumps[role] = Bump(size, up=forgone | at_limit, down=~forgone | at_limit)


def trinomial_bumps(terms: Terms, bumps: Bumps) -> None:
    times = watched_times(terms)
    _fit_to_triggers(terms, bumps, times[times > 0].min(initial=np.inf), 0.0 in times)
    if terms["Style"] == "A":
        _towards_holding(terms, bumps)


def closed_form_bumps(terms: Terms, bumps: Bumps) -> None:
    date = watched_date(terms["ResetTime"])
    _fit_to_triggers(terms, bumps, np.where(date > 0, date, np.inf), date == 0)
