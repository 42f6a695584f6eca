"""The enhanced model's terms under Heston's model, for every payoff on one asset.

An option on the next price has no formula there, so it cannot be a hedge. An option on a stand-in
can: a lognormal price with the same mean, the variance that is expected, and the same shock.

The paths of a call or a put carry only the premium over its European value. That takes away most
of their noise, and most of the error of taking steps.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from optxl.numerics.single import SMALL
from optxl.pricers.monte_carlo.bucket.enhanced.regression import regression_on
from optxl.pricers.monte_carlo.bucket.enhanced.terms import (
    Basis,
    Regressors,
    average_to_come,
    chance_below,
    deviations,
    option_on,
    pdf,
    steps_left,
)
from optxl.pricers.monte_carlo.bucket.paths.contract import Statistic
from optxl.pricers.monte_carlo.bucket.paths.scene import Scene


class _Likeness(NamedTuple):
    """Holding is like an option on so many `shares` of the asset, struck at `cash`."""

    shares: Any
    cash: Any


class _Outline(NamedTuple):
    sign: int
    next_date: _Likeness  # in shares at the next price
    to_expiry: _Likeness  # in shares at today's
    narrowing: Any  # of the width to expiry
    state: Any  # what the value depends on besides the price and the volatility


def _outline(scene: Scene) -> _Outline:
    contract = scene.contract
    payoff, shares = contract.payoff, scene.by_date(contract.yield_discounts)[:-1, 0]
    if payoff.floating_strike is not None:  # options on a new record
        record = scene[payoff.floating_strike][:-1]
        at_expiry = record * scene.by_date(np.exp(-contract.r * contract.years_left))[:-1]
        standing = record * math.exp(-contract.r * contract.dt)
        return _Outline(
            -payoff.sign, _Likeness(1, standing), _Likeness(shares, at_expiry), 1, record
        )
    if payoff.level == Statistic.AVERAGE:
        average = average_to_come(scene)
        likenesses = _Likeness(1 / average.count, average.shortfall), _Likeness(*average[2:4])
        narrowing = np.sqrt(average.steps / np.maximum(steps_left(scene), 1))
        return _Outline(payoff.sign, *likenesses, narrowing, scene[Statistic.AVERAGE][:-1])
    likenesses = (
        _Likeness(1, scene.strikes[1:]),
        _Likeness(shares, np.float32(contract.strikes[-2])),
    )
    return _Outline(payoff.sign, *likenesses, 1, scene.walk[:-1, 0])


def _european(scene: Scene, asset: Any, v: Any, floor: Any) -> Any:
    """A call's or a put's European value. Where exercise cannot pay, its payoff stands in."""
    contract, payoffs = scene.contract, scene.payoffs()
    assert contract.europeans
    wanted = (payoffs > np.maximum(floor, 0)) & (steps_left(scene) > 0) & contract.exercised_early
    values = contract.europeans.read(
        contract.payoff.sign, scene.dates.start, asset, contract.strikes[-2], v, wanted
    )
    if not scene.dates.start:  # exactly, so that exercise today comes to just the payoff
        values[0] = contract.vanilla_price() / contract.unit
    return np.where(wanted, values, payoffs)


def heston_terms(scene: Scene) -> Regressors:
    contract, model, moves = scene.contract, scene.contract.heston, scene.moves
    assert model and moves
    sign, next_date, to_expiry, narrowing, state = _outline(scene)
    payoff, prices, v, z = (
        contract.payoff,
        scene[Statistic.SPOT],
        moves.volatility**2,
        moves.price_shocks,
    )
    spot, dt, years = prices[:-1], np.float32(contract.dt), scene.by_date(contract.years_left)[:-1]
    forward = spot * math.exp(-contract.y[0] * contract.dt)
    step_width = np.sqrt(model.total(v[:-1], dt))
    width = np.maximum(np.sqrt(model.total(v[:-1], years)) * narrowing, step_width + SMALL)
    growth = np.exp(step_width * (z - step_width / 2))  # of the stand-in
    # Gains with a mean of zero: on the asset, as a share of it; and on the width to expiry.
    gain = prices[1:] / np.maximum(forward, SMALL) - 1
    surprise = v[1:] - model.theta - (v[:-1] - model.theta) * math.exp(-model.kappa * contract.dt)
    widening = surprise * model.memory(np.maximum(years - dt, 0)) / (2 * width + 1e-3)

    asset = to_expiry.shares * spot
    far = option_on(scene, sign, asset, to_expiry.cash, width)
    rest = np.sqrt(np.maximum(width**2 - step_width**2, 0))
    d = deviations(np.log(np.maximum(asset, SMALL) / np.maximum(to_expiry.cash, SMALL)), width)
    delta, vega = (
        sign * asset * chance_below(scene, sign * (d + width / 2)),
        asset * pdf(d + width / 2),
    )
    change = option_on(scene, sign, asset * growth, to_expiry.cash, rest) - far
    change = change + delta * (gain - (growth - 1)) + vega * widening
    next_asset = next_date.shares * forward
    near = option_on(scene, sign, next_asset, next_date.cash, step_width)
    bend = spot * step_width**2 / width
    curves: list[Any] = [
        spot,
        1,
        state,
        far,
        near,
        spot * width,
        vega * width,
        far * (d + width / 2),
    ]
    hedges = [
        spot * gain,
        change,
        np.maximum(sign * (next_asset * growth - next_date.cash), 0) - near,
        delta * gain,
        vega * widening,
        spot * widening,
        bend * (z * z - 1),
        spot * step_width * (z * moves.variance_shocks - model.rho),
    ]
    # A payoff is convex, so it is worth at least what it pays at the forward.
    floor = sign * (next_asset - next_date.cash)
    if payoff.floating_strike is not None:
        return Regressors(-floor, curves, hedges)
    if not payoff.knocks_out:
        floor = np.maximum(floor, sign * (asset - to_expiry.cash))
        known = _european(scene, asset, v[:-1], floor) if contract.european_is_known else 0
        return Regressors(np.maximum(floor, known), curves, hedges, (3, 1), known)
    barrier, alive = scene.by_date(contract.barriers)[1:], scene[Statistic.ALIVE][:-1]
    beyond = sign * (np.log(np.maximum(forward, SMALL) / barrier) - step_width**2 / 2)
    beyond = deviations(beyond, step_width)
    chance, loss = chance_below(scene, beyond), np.minimum(np.abs(barrier - scene.strikes[1:]), 1e6)
    past = option_on(scene, sign, forward, barrier, step_width)
    curves[-2:] = chance, past
    hedges[-1] = loss * ((beyond + sign * z > 0) - chance)
    hedges[3] = np.maximum(sign * (forward * growth - barrier), 0) - past
    live_curves, live_hedges = ([alive * term for term in terms] for terms in (curves, hedges))
    return Regressors(0, live_curves, live_hedges, (3, 1))


UNDER_HESTON = Basis(regression_on(8), heston_terms, 4e-7)
