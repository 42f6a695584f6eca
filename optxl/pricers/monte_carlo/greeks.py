"""BucketMC's Greeks.

Where exercise is best today they are the payoff's. Elsewhere they are those of the option that is
held today, whose value runs smoothly through the exercise boundary and the barrier. They come from
runs with moved inputs and the same random numbers, or from the first step of the price's own run.
"""

import math
from dataclasses import replace

import numpy as np

from optxl.dispatch.errors import Arguments
from optxl.dispatch.kinds import Column
from optxl.dispatch.pricer import GREEKS, Bumps
from optxl.dispatch.roles import Role, Terms
from optxl.numerics.elementary import EPSILON
from optxl.pricers.monte_carlo.bucket import engine
from optxl.pricers.monte_carlo.bucket.budget import Workload
from optxl.pricers.monte_carlo.bucket.engine import Plan, Run
from optxl.pricers.monte_carlo.bucket.enhanced.first_step import spot_derivatives
from optxl.pricers.monte_carlo.bucket.paths.contract import Bermudan, Statistic
from optxl.pricers.monte_carlo.plans import plan_for, thinned, with_time_to_spare, workload

# The price jumps when a path changes its exercise date, so small moves show only noise. The spot
# moves by this share of its deviation at expiry, and the other inputs in proportion.
_MOVE, _MOVE_IN_THE_PAPER = 0.12, 0.4
# Near a boundary gamma changes within one step's deviation, so the spot moves this share of that.
_NEAR_MOVE, _NEAR_MOVE_OF_AN_AVERAGE = 0.3, 0.12
_NEAR = 0.01  # the time value there, at most, as a share of the spot's deviation at expiry
_MOVED_RUNS = 11  # each of five inputs both ways, and none
# Standard errors of the first step's delta, and of its gamma as a share, that need no second look.
_GOOD_DELTA, _GOOD_GAMMA = 4e-4, 0.004
_CLEAR = 3  # standard errors
_INSTANT = 1e-8  # a move of a rate or of time, where nothing is simulated


def _workloads(arguments: Arguments) -> tuple[Workload, Workload]:
    """Of the price, and of each moved run."""
    price, spare = with_time_to_spare(arguments)
    return price, thinned(price, arguments, spare / _MOVED_RUNS)


def prices_for_greeks(arguments: Arguments) -> float:
    price, moved = _workloads(arguments)
    return (price.seconds + _MOVED_RUNS * moved.seconds) / workload(arguments).seconds


def simulated_greeks(terms: Terms) -> dict[str, Column]:
    plan, moved = (plan_for(terms, work) for work in _workloads(terms))
    contract, found = plan.contract, dict.fromkeys(GREEKS, 0.0)
    if contract.certain and not contract.knocked_out:
        found = _certain_greeks(contract)
        if not contract.T:
            found["theta"] = _theta_at_expiry(contract, terms.sig, found["gamma"] > 0)
    elif not contract.knocked_out:
        run = engine.run(plan)
        price = engine.bounded(run).point
        if 0 < price <= contract.payoff_today:
            found |= {"price": price, "delta": contract.payoff.sign}
        else:
            found = _held_greeks(run, price, moved)
    return {name: np.array([value], float) for name, value in found.items()}


def adjust_bumps(terms: Terms, bumps: Bumps) -> None:
    """FDGreeks moves only a contract that is certain, whose price is exact but full of kinks."""
    for role in (Role.RATE, Role.YIELD, Role.EXPIRY):
        bumps[role].size = np.minimum(bumps[role].size, _INSTANT)


def _certain_greeks(contract: Bermudan) -> dict[str, float]:
    """The price is the payoff on the best date, a straight line in the leading asset's spot."""
    sign, payoffs = contract.payoff.sign, contract.certain_payoffs()
    price, t = payoffs.max(), contract.times[payoffs.argmax()]
    if not price:
        nudged = replace(contract, S=contract.S * (1 + sign * 4 * EPSILON))
        return {"gamma": math.inf} if nudged.certain_payoffs().any() else {"delta": 0, "gamma": 0}
    leader = np.argmax(sign * (np.log(contract.S) - contract.y * t))
    strike = contract.K * np.exp(-contract.r * t)
    if abs(price + sign * strike) < _INSTANT * strike:  # the spot is lost in the strike's rounding
        return {"gamma": 0}
    return {"delta": (price + sign * strike) / contract.S[leader], "gamma": 0}


def _theta_at_expiry(contract: Bermudan, sig: Column, on_a_kink: bool) -> float:
    """Volatility counts only on a kink: at the money, at a record, or with two assets leading."""
    lead = contract.payoff.sign * (contract.S - contract.K)
    tied = (lead == lead.max()) & (lead > 0)
    rivalry = contract.spread_volatilities[np.ix_(tied, tied)].any()
    at_a_record = contract.payoff.floating_strike is not None
    if rivalry or ((on_a_kink or at_a_record) and sig.any()):
        return -math.inf
    later = replace(contract, T=_INSTANT).certain_payoffs().max()
    return (contract.payoff_today - later) / _INSTANT


def _held_greeks(run: Run, price: float, plan: Plan) -> dict[str, float]:
    contract = plan.contract
    share, sig = _MOVE if plan.enhanced else _MOVE_IN_THE_PAPER, float(contract.sig.mean())
    if plan.tilt:  # so many deviations out of the money, the price changes that much faster
        share /= max(math.sqrt(-2 * math.log(plan.tilt.scale)), 1)
    width = min(max(sig * math.sqrt(contract.T), 1e-3), 1)
    rates = max(share * min(width / contract.T / 4, 0.25), 5e-5)

    def slope(name: str, h: float) -> float:
        return (_held(plan, name, h) - _held(plan, name, -h)) / (2 * h)

    delta, gamma = _delta_and_gamma(run, price, plan, share, width)
    return {
        "price": price,
        "delta": delta,
        "gamma": gamma,
        "vega": _vega(plan, share * sig / 2),
        "theta": -slope("T", share * contract.T / 2),
        "rho_r": slope("r", rates),
        "rho_y": slope("y", rates),
    }


def _held(plan: Plan, name: str, shift: float) -> float:
    """The value of holding today, with one input moved."""
    contract = replace(plan.contract, held_today=True)
    if name == "sig" and (model := contract.heston):
        contract = replace(contract, heston=model._replace(volatility=model.volatility + shift))
    else:
        contract = replace(contract, **{name: getattr(contract, name) + shift})
    return engine.run(replace(plan, contract=contract)).mean


def _vega(plan: Plan, h: float) -> float:
    """Every asset's volatility moves alike, and none below 0."""
    model = plan.contract.heston
    if (model.volatility if model else plan.contract.sig.min()) >= h:
        return (_held(plan, "sig", h) - _held(plan, "sig", -h)) / (2 * h)
    here, near, far = (_held(plan, "sig", steps * h) for steps in range(3))
    return (4 * near - 3 * here - far) / (2 * h)


def _delta_and_gamma(
    run: Run, price: float, plan: Plan, share: float, width: float
) -> tuple[float, float]:
    contract, payoff = plan.contract, plan.contract.payoff
    if payoff.floating_strike is not None:  # the record starts from the spot, so all scales with it
        return price / contract.S[0], 0.0
    first_step = spot_derivatives(run)
    if first_step:
        delta, gamma = first_step
        if delta.error < _GOOD_DELTA and gamma.error < _GOOD_GAMMA * abs(gamma.mean):
            return delta.mean, gamma.mean
    leader = float(contract.S.max() if payoff.sign > 0 else contract.S.min())
    h = min(share * width * leader, contract.S.min() / 2)
    if payoff.knocks_out:  # the price falls steeply over the last few steps' deviations before it
        h = min(h, max(abs(contract.barrier - leader) / 4, h / math.sqrt(contract.steps)))
    time_value = price - contract.payoff_today
    if plan.enhanced and contract.payoff_today and time_value < _NEAR * width * leader:
        near = _NEAR_MOVE_OF_AN_AVERAGE if payoff.level == Statistic.AVERAGE else _NEAR_MOVE
        h = min(h, near * width * leader / math.sqrt(contract.steps))
    up, here, down = (_held(plan, "S", shift) for shift in (h, 0, -h))
    differences = (up - down) / (2 * h), ((up - here) / h - (here - down) / h) / h
    if not first_step:
        return differences
    # Differences are the quieter, but blur what is sharp. The first step says when they have.
    slope, bend = (
        own.mean if abs(difference - own.mean) > _CLEAR * own.error else difference
        for own, difference in zip(first_step, differences, strict=True)
    )
    return slope, bend
