"""How far each input moves for a difference, and the arguments once it has moved."""

from typing import Any

import numpy as np

from optxl.dispatch.kinds import Column
from optxl.dispatch.pricer import Bump, Bumps
from optxl.dispatch.registry import Function
from optxl.dispatch.roles import Role, Terms

_SHARE = 0.005  # the book moves each input by 0.5% of itself, each way
_SMALLEST_BUMP = 5e-5  # for inputs that may be 0
_WIDTHS = 0.1  # the spot moves at most this many standard deviations, or gamma is flattened
# Smaller moves of the spot would show the price's rounding, unless the price is tiny too, as it is
# when the forward is close to the strike.
_SMALLEST_SPOT_SHARE, _SMALLEST_AT_THE_MONEY = 1e-5, 1e-10
_TIME_TO_A_DATE = 0.02  # theta moves by at most this share of it
# At expiry, time moves so little that the nearest kink stays this many standard deviations away.
_WIDTHS_TO_A_KINK, _SHORTEST_TIME = 10, 1e-15
_ON_A_KINK = 1e-12  # a spot that is nearer than this share of itself


def moving(function: Function, role: Role) -> list[str]:
    """The arguments that move for a bump."""
    roles = function.roles
    if role is Role.EXPIRY:
        return roles[Role.EXPIRY] + roles[Role.DATE]
    return (roles[role] + (roles[Role.VARIANCE] if role is Role.VOLATILITY else []))[:1]


def bumps_for(function: Function, terms: Terms) -> Bumps:
    def typical(value: Any) -> Column:
        """One value a contract. A list has one for each asset, and all move together."""
        return np.abs(value) if function.broadcasts else np.array([np.mean(np.abs(value))])

    S, T = typical(terms.S), typical(terms.T)
    forward = S * np.exp((terms.r - (terms.y if function.broadcasts else np.mean(terms.y))) * T)
    from_strike = np.abs(np.log(forward / typical(terms.K)))
    least = np.fmin(np.maximum(from_strike / 100, _SMALLEST_AT_THE_MONEY), _SMALLEST_SPOT_SHARE)
    width = typical(terms.sig) * np.sqrt(T)
    share = np.clip(_WIDTHS * width, np.where(width > 0, least, _SMALLEST_SPOT_SHARE), _SHARE)
    bumps = {Role.SPOT: Bump(S * share), Role.EXPIRY: _time_bump(function, terms, T)}
    for role, value in ((Role.VOLATILITY, terms.sig), (Role.RATE, terms.r), (Role.YIELD, terms.y)):
        bumps[role] = Bump(np.maximum(_SHARE * typical(value), _SMALLEST_BUMP) + 0 * S)
    if function.pricer and function.pricer.adjust_bumps:
        function.pricer.adjust_bumps(terms, bumps)
    return bumps


def _time_bump(function: Function, terms: Terms, T: Column) -> Bump:
    """No date may come close to passing."""
    size = _SHARE * T if T.all() else np.where(T > 0, _SHARE * T, _time_at_expiry(function, terms))
    for parameter in function.parameters:
        value = terms[parameter.name]
        if parameter.kind.role in (Role.EXPIRY, Role.DATE) and value is not None:
            ahead = np.where(np.greater(value, 0), value, np.inf)
            soonest = ahead if parameter.kind.per_contract else ahead.min()
            size = np.minimum(size, _TIME_TO_A_DATE * soonest)
    return Bump(size)


def _time_at_expiry(function: Function, terms: Terms) -> Any:
    """Any longer, and the time value around a kink would reach the spot."""
    if not (function.pricer and function.pricer.kinks):
        return _SMALLEST_BUMP
    size: Any = _SMALLEST_BUMP
    for kink in function.pricer.kinks(terms):
        distance = np.abs(np.log(terms.S / kink))
        time = (distance / (_WIDTHS_TO_A_KINK * terms.sig)) ** 2
        size = np.fmin(size, np.where(distance > _ON_A_KINK, time, np.inf))
    return np.maximum(size, _SHORTEST_TIME)


def shifted(function: Function, name: str, value: Any, amount: Any) -> Any:
    """One argument, moved by `amount`."""
    if name in function.roles[Role.DATE]:  # what is past, or happens now, stays so
        return value + amount * np.greater(value, 0)
    if name in function.roles[Role.VARIANCE]:
        root = np.sqrt(value) + amount
        return root * np.abs(root)
    return value + amount
