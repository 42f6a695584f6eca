"""BucketMC's arguments that say what is priced, checked against each other."""

import math
from dataclasses import replace

import numpy as np

from optxl.dispatch.errors import VALUE, Arguments, doubt, require
from optxl.dispatch.kinds import Column
from optxl.pricers.monte_carlo.bucket.paths.contract import Bermudan, Payoff
from optxl.pricers.monte_carlo.bucket.paths.variance import MovingVariance

_MOST_GROWTH = 15  # -r T and -y T; beyond this, present values outgrow single precision
_WIDEST = 5  # sig sqrt(T) for a payoff without a cap
_ROUNDED_CORRELATION = 1e-8
_HESTON_RANGES = {"kappa": (0, 1000), "theta": (0, 100), "xi": (0, 100), "rho": (-1, 1)}
MOST_ASSETS = 20


def heston_of(arguments: Arguments) -> MovingVariance | None:
    """None unless four values are given. They may still be out of their ranges."""
    given = arguments["Heston"]
    if given is None or len(given) != len(_HESTON_RANGES):
        return None
    return MovingVariance(float(np.max(arguments["sig"])), *given.tolist())


def contract_for(payoff: Payoff, arguments: Arguments) -> Bermudan:
    name, S, K, T, r, barrier = (arguments[k] for k in ("Payoff", "S", "K", "T", "r", "Barrier"))
    if payoff.several_assets:
        require(len(S) > 1, "S", f'must list 2 to {MOST_ASSETS} assets for "{name}"', VALUE)
    else:
        rule = f'must be one value for "{name}": this function prices one contract a call'
        require(len(S) == 1, "S", rule, VALUE)
    fixed = payoff.floating_strike is None
    require(K is not None or not fixed, "K", f'must not be blank for "{name}"', VALUE)
    require(not fixed or K >= 1e-300, "K", "must be above 0 (from 1e-300 to 1e300)")
    require(barrier or not payoff.knocks_out, "Barrier", f'must be given for "{name}"', VALUE)
    sig, y = (_per_asset(key, arguments[key], len(S)) for key in ("sig", "y"))
    correlation = _correlation(arguments["Rho"], len(S)) if len(S) > 1 else np.ones((1, 1))
    strike, steps = K if fixed else 0.0, arguments["Steps"]
    contract = Bermudan(payoff, S, strike, T, sig, r, y, steps, barrier or 0.0, correlation)
    contract = _with_heston(contract, arguments)
    if not contract.certain:
        for key, rate in (("r", r), ("y", y.min())):
            rule = f"{key} times T must be at least -{_MOST_GROWTH} for a simulation"
            require(rate * T >= -_MOST_GROWTH, key, rule)
        rule = (
            f'sig times the root of T must be at most {_WIDEST} for "{name}": beyond that, its '
            "value lies in paths too rare to simulate"
        )
        require(payoff.capped or contract.width <= _WIDEST, "sig", rule)
    return contract


def _per_asset(name: str, values: Column | float, assets: int) -> Column:
    rule = f"must be one value, or one for each of the {assets} assets"
    require(
        np.size(values) in (1, assets), name, rule if assets > 1 else "must be one value", VALUE
    )
    return np.full(assets, values)


def _correlation(rho: Column | None, assets: int) -> Column:
    matrix = np.zeros((1, 1)) if rho is None else rho
    if matrix.size == 1:
        lowest = -1 / (assets - 1)
        rule = (
            f"must be at least {lowest:.6g} for {assets} assets, or the correlation matrix is not "
            "positive semi-definite"
        )
        require(matrix.item() >= lowest - _ROUNDED_CORRELATION, "Rho", rule)
        return np.where(np.eye(assets), 1.0, matrix)
    rule = f"must be one number or a {assets} x {assets} matrix"
    require(matrix.shape == (assets, assets), "Rho", rule, VALUE)
    require(
        abs(matrix.diagonal() - 1).max() <= _ROUNDED_CORRELATION,
        "Rho",
        "must have 1 all along its diagonal",
    )
    require(abs(matrix - matrix.T).max() <= _ROUNDED_CORRELATION, "Rho", "must be symmetric")
    lowest = np.linalg.eigvalsh(matrix)[0]
    rule = (
        f"must be positive semi-definite, but has an eigenvalue of {lowest:.3g}: no assets can "
        "have these correlations"
    )
    require(lowest >= -assets * _ROUNDED_CORRELATION, "Rho", rule)
    return matrix


def _with_heston(contract: Bermudan, arguments: Arguments) -> Bermudan:
    given, model = arguments["Heston"], heston_of(arguments)
    if given is None or given.tolist() == [0]:  # as a blank cell may arrive
        return contract
    require(model, "Heston", "must list four values: kappa, theta, xi and rho", VALUE)
    rule = f'is for one asset, so it must be blank for "{arguments["Payoff"]}"'
    require(not contract.payoff.several_assets, "Heston", rule, VALUE)
    for value, (name, (low, high)) in zip(given, _HESTON_RANGES.items(), strict=True):
        require(low <= value <= high, "Heston", f"its {name} must be from {low} to {high}")
    rule = "has a theta that is legal, but looks like a slip: it is a variance, so 30% is 0.09"
    doubt(given[1] > 4, "Heston", rule)
    assert model
    T = contract.T
    sig = math.sqrt(model.total(model.volatility**2, T) / T) if T else 0.0
    return replace(contract, sig=np.array([sig]), heston=model)
