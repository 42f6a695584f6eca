"""American barrier options with no grid: where exercise must wait, or the path is near certain."""

import numpy as np

from optxl.dispatch.kinds import Column
from optxl.dispatch.registry import run
from optxl.numerics.arrays import Mask
from optxl.numerics.quadrature import gauss_legendre
from optxl.pricers.american.pricing import american_prices
from optxl.pricers.common.exercise import exercises
from optxl.pricers.european import black_scholes
from optxl.pricers.exotics.barriers import european
from optxl.pricers.exotics.barriers.european import Trigger
from optxl.pricers.exotics.paths import Plain, log_quotient

REACH = 5.5  # widths from the paths' mean, beyond which there are too few to matter
_HIT_TIMES, _LEAST_SPEED = 48, 1e-100
_LEAST_STAKE = 3e-6  # of the strike


def payoff(plain: Plain, spot: Column) -> Column:
    return np.maximum(plain.sign * (spot - plain.K), 0.0) + 0.0


def must_wait(plain: Plain, H: Column, trigger: Trigger) -> Mask:
    """Whether exercise can pay only at expiry, or exactly on a barrier that would knock it out."""
    never = exercises(plain.sign, plain.r, plain.y).boundaries == 0
    nothing_to_lose = (plain.sign == trigger.facing) & (payoff(plain, H) == 0)
    return never & (nothing_to_lose | (trigger.knock_in or trigger.dates is None))


def _mean_after_hit(plain: Plain, H: Column, room: Column) -> Column:
    """The plain option's mean value at the hit, with each time t weighted by its discounted chance.

    With speed^2 = drift^2 + 2 r sig^2 and z = (speed t - room) / (sig sqrt t), that weight is in
    proportion to n(z) dz / (room + speed t).
    """
    T, sig, r, y = (column[:, None] for column in (plain.T, plain.sig, plain.r, plain.y))
    speed = np.sqrt(np.maximum((r - y - sig**2 / 2) ** 2 + 2 * r * sig**2, _LEAST_SPEED**2))
    room, (nodes, weights) = room[:, None], gauss_legendre(_HIT_TIMES)
    last = np.clip(np.nan_to_num((speed * T - room) / (sig * np.sqrt(T))), -REACH, REACH)
    z = last - (last + REACH + 1) * nodes
    root = np.sqrt((sig * z) ** 2 + 4 * speed * room)
    root_t = np.where(z < 0, 2 * room / (root - sig * z), (root + sig * z) / (2 * speed))
    t = np.fmin(root_t**2, T)
    weights = weights * np.exp(-z * z / 2) / (1 + speed * t / room)
    at_hit = Plain._make(np.repeat(column, _HIT_TIMES) for column in plain._replace(S=H))
    then = american_prices(*at_hit._replace(T=(T - t).ravel())).reshape(t.shape)
    return (weights * then).sum(axis=1) / weights.sum(axis=1)


def prices(plain: Plain, H: Column, rebate: Column, trigger: Trigger) -> Column:
    """The best of the rules that are right where exercise must wait, or the path is certain.

    A knock-out is exercised at expiry or when the forward's discounted payoff peaks, but in
    any case before it is lost. A knock-in is the plain option from the hit.
    """
    sign, S, K, T, sig, r, y = plain
    to_hit = -trigger.facing * (r - y)  # the forward's speed towards the barrier
    room, gap = trigger.facing * log_quotient(S, H), T / (trigger.dates or 1)
    when, where = np.where(to_hit > 0, np.minimum(room / to_hit, T), 0.0), H
    if trigger.dates:
        when = np.fmin(np.fmax(np.ceil(when / gap), 1) * gap, T)
        forward = np.clip(S * np.exp((r - y) * when), 1e-300, 1e300)
        where = np.where(trigger.facing * (forward - H) < 0, forward, H)
    waits = must_wait(plain, H, trigger)
    if trigger.knock_in:
        found = european.barrier_prices(plain, H, rebate, trigger)
        if not waits.all():
            if trigger.dates:
                then = american_prices(sign, where, K, T - when, sig, r, y)
            else:
                then = _mean_after_hit(plain, H, room)
            after_hit = then * european.touch_values(plain, H, trigger, at_hit=True)
            early = after_hit + european.rebate_values(plain, H, rebate, trigger)
            found = np.where(waits, found, np.maximum(found, early))
        return found
    found = european.barrier_prices(plain, H, np.maximum(rebate, payoff(plain, where)), trigger)
    if not waits.all():
        peak = _peak(plain)
        kept, always = np.maximum(rebate, payoff(plain, H)), trigger._replace(dates=None)
        early = european.barrier_prices(plain._replace(T=peak), H, kept, always)
        missed = 1 - european.touch_values(plain._replace(T=peak), H, always, at_hit=False)
        early += missed * _gain_from_watching(plain, peak)
        in_time = (room > 0) & ((peak < when) | (to_hit <= 0))
        found = np.where(~waits & in_time, np.maximum(found, early), found)
    return found


def _peak(plain: Plain) -> Column:
    """When the forward's discounted payoff is stationary, or the nearer end of the life."""
    _, S, K, T, _, r, y = plain
    return np.clip(np.nan_to_num((np.log(r / y) - log_quotient(S, K)) / (r - y)), 0.0, T)


def _exercised_at(plain: Plain, t: Column) -> Column:
    """Today's value of exercise at t, on the forward's path."""
    sign, S, K, _, _, r, y = plain
    return np.maximum(sign * (S * np.exp(-y * t) - K * np.exp(-r * t)), 0.0)


def _gain_from_watching(plain: Plain, peak: Column) -> Column:
    """With no barrier, what exercise at the best spot adds to exercise at a fixed time, `peak`."""
    gain, inside = np.zeros(len(peak)), (peak > 0) & (peak < plain.T)
    if (rows := inside & (_exercised_at(plain, peak) > payoff(plain, plain.S))).any():
        some = plain.part(rows)
        fixed = run(black_scholes.prices, *some._replace(T=peak[rows]))
        gain[rows] = np.maximum(american_prices(*some) - fixed, 0.0)
    return gain


def hangs_in_balance(plain: Plain, H: Column, rebate: Column, trigger: Trigger) -> Mask:
    """Whether a hit is so uncertain that the holder gains by waiting to see, as no rule does."""
    _, S, K, T, sig, r, y = plain
    if trigger.dates:
        room, to_hit = trigger.facing * log_quotient(S, H), -trigger.facing * (r - y)
        gap = T / trigger.dates
        nearest = np.fmin(np.fmax(np.round(room / to_hit / gap), 1) * gap, T)
        is_close = np.abs(room - to_hit * nearest) < REACH * sig * np.sqrt(nearest)
        return is_close & ~must_wait(plain, H, trigger)
    chance = european.touch_values(plain, H, trigger, at_hit=False)
    early = np.maximum(payoff(plain, S), _exercised_at(plain, _peak(plain)))
    if_hit, if_not = rebate - payoff(plain, H), early - _exercised_at(plain, T)
    stake = np.minimum(chance * if_hit, (1 - chance) * if_not)
    return (stake > _LEAST_STAKE * K) & (not trigger.knock_in)
