"""Lookbacks, and the reset to the spot, which is a lookback on chosen dates."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from optxl.dispatch.errors import Arguments, require
from optxl.dispatch.kinds import Column, Numbers
from optxl.dispatch.pricer import Pricer
from optxl.dispatch.registry import Topic, Unchecked, declare, run
from optxl.dispatch.roles import Role, Terms
from optxl.pricers.arguments import (
    LISTED_DATE,
    OptionClass,
    Rate,
    Spot,
    Strike,
    Volatility,
    Years,
    Yield,
)
from optxl.pricers.bounds import european_bounds, forward_kink, present_values
from optxl.pricers.common.dates import ROUNDING, latest_at
from optxl.pricers.european import black_scholes
from optxl.pricers.exotics.averages import lookback, records
from optxl.pricers.exotics.paths import (
    PRICE_OR_NONE,
    ZEROS,
    ObservationCount,
    Plain,
    bumps_before,
    next_observation,
    seconds_on_dates,
    theta_with_dates_fixed,
)

_STRIKE = replace(
    PRICE_OR_NONE, help="Strike price; blank for a strike that floats", role=Role.STRIKE
)
_EXTREME = replace(
    PRICE_OR_NONE,
    help="The record so far (default S): the lowest spot for a floating call or a fixed put, and "
    "the highest for the other two",
)
_TIMES = Numbers(
    "Years to each reset date; those that have passed are left out", LISTED_DATE, 10_000
)
_ROUNDING_SHARE = 5e-13  # of a price whose discount may be e^400


def _on_record(plain: Plain, side: Column, dates: Any) -> Column:
    """The plain option struck at the record, plus what further records add before expiry.

    `dates` gives a contract's dates from its T.
    """
    struck = run(black_scholes.prices, *plain)
    rows = zip(side, *plain[1:], strict=True)
    gain = [records.dated_gain(*row, dates(T)) for row, T in zip(rows, plain.T, strict=True)]
    at_expiry = run(black_scholes.prices, side, *plain[1:])  # the gain if only T were watched
    added = gain - at_expiry
    prices = struck + np.where(added <= _ROUNDING_SHARE * at_expiry, 0.0, added)
    # A strike that is worth far more than the asset leaves an error that could pass a call's bound.
    most = np.where((plain.sign > 0) & (side < 0), plain.S * np.exp(-plain.y * plain.T), np.inf)
    return np.minimum(prices, most)


def _lookback(arguments: Arguments) -> tuple[Plain, Column, Column]:
    """The plain option struck at the record, the record's side, and the value already won."""
    plain = sign, S, K, T, _, r, _ = Plain.of(arguments)
    found = side, record, won = np.empty((3, len(S)))
    records.lookback_terms(
        sign, S, K, T, r, arguments["Extreme"], not arguments["Observations"], found
    )
    return plain._replace(K=record), side, won


def _lookbacks_into(out: Column, **contract: Column) -> bool:
    return lookback.prices(*contract.values(), out)


def _most_gain(plain: Plain, side: Column) -> Column:
    """The lowest spot cannot gain more than its level. A martingale's highest has a mean of at most
    2 + width^2 / 2 times its start.
    """
    highest = (
        plain.S * np.exp(-np.minimum(plain.r, plain.y) * plain.T) * (2 + plain.sig**2 * plain.T / 2)
    )
    return np.where(side > 0, highest, plain.K * np.exp(-plain.r * plain.T))


def _lookback_bounds(terms: Terms) -> tuple[Any, Any]:
    plain, side, won = _lookback(terms)
    low, high = european_bounds(Terms(terms | {"K": plain.K}, terms.roles))
    return won + low, won + np.where(plain.sign == side, 0.0, high) + _most_gain(plain, side) * (
        (side > 0) | (plain.sign < 0)
    )


def _lookback_kinks(terms: Terms) -> list[Any]:
    """A spot that is on its record counts as inside it."""
    side = _lookback(terms)[1]
    given, strike = (np.where(level > 0, level, np.nan) for level in (terms["Extreme"], terms.K))
    level = side * np.fmax(side * given, side * strike)
    moves_record = np.isnan(given) | (not terms["Observations"])
    kink = np.where(moves_record, np.nextafter(level, side * np.inf), np.nan)
    return [kink, *forward_kink(Terms(terms | {"K": level}, terms.roles))]


def _lookback_greeks(terms: Terms) -> dict[str, Column]:
    if not terms["Observations"]:
        return {}
    plain, record = Plain.of(terms), np.where(terms["Extreme"] > 0, terms["Extreme"], terms.S)
    theta = theta_with_dates_fixed(
        plain,
        lambda S: LookbackOption(*plain._replace(S=S), record, terms["Observations"]),
        next_observation(terms),
    )
    return {"theta": theta}


@declare(
    Topic.EXOTICS,
    ('=LookbackOption("C",100,105,0.5,0.3,0.1,0)', 15.8512),
    cost=lambda given: seconds_on_dates(given["Observations"]) if given["Observations"] else 5e-8,
    unchecked=Unchecked(_lookbacks_into, {"Observations": None}),
    pricer=Pricer(
        _lookback_bounds,
        kinks=_lookback_kinks,
        adjust_bumps=bumps_before(next_observation),
        own_greeks=_lookback_greeks,
    ),
)
def LookbackOption(
    OpClass: OptionClass,
    S: Spot,
    K: Annotated[Column, _STRIKE],
    T: Years,
    sig: Volatility,
    r: Rate,
    y: Yield,
    Extreme: Annotated[Column, _EXTREME] = ZEROS,
    Observations: ObservationCount = None,
) -> Column:
    """Price of a European option on the highest or the lowest spot of its life.

    With a strike, a call pays the highest spot less K, and a put pays K less the lowest. With K
    blank, a call buys at the lowest spot and a put sells at the highest. A blank Extreme moves with
    S, so for the Greeks of a contract that has begun, give it.
    """
    if not Observations:
        return run(lookback.prices, OpClass, S, K, T, sig, r, y, Extreme)
    plain, side, won = _lookback(locals())
    shares = np.arange(1, Observations) / Observations
    return won + _on_record(plain, side, lambda life: life * shares)


def _resets_today(terms: Arguments) -> bool:
    return bool(np.any(np.abs(terms["Times"]) <= ROUNDING))


def _to_come(terms: Arguments) -> Column:
    return np.unique(terms["Times"][terms["Times"] > ROUNDING])


def _next_reset(terms: Terms) -> Column:
    return np.minimum(_to_come(terms).min(initial=np.inf), terms.T)


def _strike_now(terms: Arguments) -> Column:
    sign, S, K = terms["OpClass"], terms["S"], terms["K"]
    return sign * np.minimum(sign * S, sign * K) if _resets_today(terms) else K


def _reset_bounds(terms: Terms) -> tuple[Any, Any]:
    """A reset never hurts the holder. A put's strike never passes K or the highest spot."""
    plain, (asset, cash) = Plain.of(terms), present_values(terms)
    most = np.where(plain.sign > 0, asset, cash + _most_gain(plain, -plain.sign))
    return european_bounds(terms)[0], most


def _reset_kinks(terms: Terms) -> list[Any]:
    today = np.nextafter(terms.K, terms["OpClass"] * np.inf) if _resets_today(terms) else np.nan
    return [today + 0.0 * terms.S, *forward_kink(terms)]


def _reset_greeks(terms: Terms) -> dict[str, Column]:
    """Time passes once any reset today has been made."""
    later = terms | {"K": _strike_now(terms), "Times": _to_come(terms)}
    theta = theta_with_dates_fixed(
        Plain.of(terms), lambda S: ResetToSpot(**later | {"S": S}), _next_reset(terms)
    )
    return {"theta": theta}


@declare(
    Topic.WARRANTS,
    ('=ResetToSpot("C",100,100,1,0.3,0.1,0.05,0.25)', 15.3474),
    cost=lambda given: 8e-5 * (1 + len(given["Times"])),
    pricer=Pricer(
        _reset_bounds,
        kinks=_reset_kinks,
        adjust_bumps=bumps_before(_next_reset),
        own_greeks=_reset_greeks,
    ),
)
def ResetToSpot(
    OpClass: OptionClass,
    S: Spot,
    K: Strike,
    T: Years,
    sig: Volatility,
    r: Rate,
    y: Yield,
    Times: Annotated[Column, _TIMES],
) -> Column:
    """Price of a European option whose strike becomes the spot on each reset date, if that favours
    the holder.

    A call's strike can only fall, and a put's can only rise. K is the strike now, after any resets
    that have passed. A date of 0 is about to happen. The dates may come in any order.
    """
    dates = _to_come(locals())
    require(
        dates.max(initial=0.0) <= latest_at(T),
        "Times",
        lambda one: f"the time {np.max(one['Times']):.12g} is past expiry, T = {one['T']:.12g}",
    )
    plain = Plain(OpClass, S, _strike_now(locals()), T, sig, r, y)
    return _on_record(plain, -OpClass, lambda _: dates)
