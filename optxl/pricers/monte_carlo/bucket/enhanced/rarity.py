"""What the enhanced model does when few paths would pay: it aims the paths at the payoff.

A way to pay is a date and an asset. Seen as a point in the space of all its normal steps, the
likeliest path that pays that way lies in some direction, at a distance of d deviations. About
N(-d) of the paths get so far. If that is too few, each way becomes a drift of a `Tilt`.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from optxl.numerics.single import SMALL
from optxl.pricers.monte_carlo.black import exact_black, exact_cdf
from optxl.pricers.monte_carlo.bucket.paths.contract import Bermudan, Floats, Statistic
from optxl.pricers.monte_carlo.bucket.paths.tilt import Tilt

_ENOUGH_PATHS, _ENOUGH_SHARE = 300, 0.16  # that pay; with either, the paths are left alone
_FARTHEST = 9.0  # deviations; a price from beyond is under 1e-18 of the spot
_DATES = (1, 0.8, 0.6, 0.4, 0.2, 0.1, 0.03, 0.01)  # shares of the life that are tried
_MOST_WAYS, _LEAST_CHANCE = 24, 1e-5  # the second as a share of the likeliest way's
_UNTILTED = 0.1  # the share of the paths that get no drift
_SEARCH_STEPS = 12


class _Way(NamedTuple):
    distance: float
    direction: Floats  # by step and walk, with a length of 1
    room: float = math.inf  # deviations from there to a barrier


class _Drift(NamedTuple):
    steps: Floats  # by step and walk
    share: float  # of the paths, beside the others'


def tilt_for(contract: Bermudan, paths: int) -> Tilt | None:
    """None if enough paths pay as they are."""
    if contract.certain or contract.width < SMALL or _never_pays(contract):
        return None
    enough = min(_ENOUGH_PATHS / paths, _ENOUGH_SHARE)
    if contract.payoff.floating_strike is not None:
        ways = _ways_of_a_lookback(contract, enough)
    elif any(_chance(way.distance) >= enough for way in _ways_to(contract.K, contract)):
        ways = []
    else:  # a plain option's paths carry only what early exercise adds
        level = _exercise_level(contract) if contract.european_is_known else contract.K
        ways = list(_ways_to(level, contract))
    drifts = _drifts_along(ways)
    # A payoff with no cap has its value on paths that are `width` deviations up.
    lift = 0.0 if contract.payoff.capped else contract.width
    if _chance(lift) < enough:
        drifts += _soaring_drifts(contract)
    if not drifts:
        return None
    if contract.heston:
        drifts = _by_substep(drifts, contract.heston.rho, contract.substeps)
    steps, shares = map(np.array, zip(*drifts, strict=True))
    steps = np.pad(steps, ((1, 0), (0, 1), (0, 0)))  # no drift; and the step past expiry
    chances = np.append(_UNTILTED, (1 - _UNTILTED) * shares / shares.sum())
    nearest = min((_peak(way) for way in ways), default=0.0)
    scale = math.exp(-(max(nearest - lift, 0) ** 2) / 2)
    return Tilt(np.ascontiguousarray(steps.swapaxes(0, 1), np.float32), chances, scale)


def unseen_payment(contract: Bermudan, paths: int, tilt: Tilt | None) -> float:
    """Roughly what one more paying path would add to the price."""
    if _never_pays(contract):
        return 0.0
    if contract.european_is_known and not tilt:
        most, chance = _most_premium(contract)
        return most / max(paths * chance, 1)
    payment = contract.unit * min(contract.width, 1) / 4
    if contract.payoff.knocks_out:
        payment = min(payment, abs(contract.barrier - contract.K) / 2)
    return float(payment * (tilt.scale if tilt else 1) / paths)


def _never_pays(contract: Bermudan) -> bool:
    """Whether the paths are sure to carry nothing."""
    payoff = contract.payoff
    if contract.european_is_known:
        return contract.steps == 1 or not contract.exercised_early
    if payoff.level == Statistic.AVERAGE and payoff.sign < 0:
        return bool(contract.S[0] >= contract.K * (contract.steps + 1))
    return payoff.knocks_out and payoff.sign * (contract.barrier - contract.K) <= 0


def _exercise_level(contract: Bermudan) -> float:
    """A plain option is not exercised until earned x received > forgone x paid."""
    swap = contract.exchange
    ratio = min(swap.forgone / swap.earned, 1e8) if swap.forgone > swap.earned > 0 else 1.0
    return contract.K * ratio**contract.payoff.sign


def _most_premium(contract: Bermudan) -> tuple[float, float]:
    """A bound on what early exercise adds to a plain option, and the chance that it adds any.

    The premium accrues at earned x received - forgone x paid, and only while that is positive.
    """
    swap, sig, t = contract.exchange, contract.sig[0], contract.times[1:-1]
    received, paid = swap.received * np.exp(-swap.earned * t), swap.paid * np.exp(-swap.forgone * t)
    if swap.earned > 0 and swap.forgone > swap.earned:
        received, paid = swap.earned * received, swap.forgone * paid
    else:
        received, paid = np.multiply(abs(swap.earned) + abs(swap.forgone), [received, paid])
    widths = sig * np.sqrt(t)
    most = contract.dt * exact_black(1, received, paid, widths)[:-1].sum()
    chance = exact_cdf(np.log(received / paid) / widths)[:-1].max()
    return (float(most), float(chance)) if np.isfinite(most + chance) else (0.0, 1.0)


def _chance(distance: float) -> float:
    return math.erfc(distance / math.sqrt(2)) / 2


def _ways_to(level: float, contract: Bermudan) -> Iterator[_Way]:
    for date in sorted({math.ceil(share * contract.steps) for share in _DATES}, reverse=True):
        for asset in np.flatnonzero(contract.sig * math.sqrt(contract.dt) > SMALL).tolist():
            yield _way_to(level, contract, date, asset)


def _way_to(level: float, contract: Bermudan, date: int, asset: int) -> _Way:
    """For an average, Hasofer and Lind's search: replace it by its tangent, solve, and repeat."""
    sign, loading = contract.payoff.sign, contract.loadings[asset]
    deviation = math.sqrt((loading**2).sum())
    centres = (contract.log_centres[:, asset] - contract.log_units(level, contract.r))[: date + 1]
    z, slopes, height = np.zeros(date), np.full(date, deviation), centres[-1]
    averaged = contract.payoff.level == Statistic.AVERAGE
    for _ in range(_SEARCH_STEPS if averaged else 1):
        if averaged:
            logs = centres + deviation * np.append(0, z.cumsum())
            total = np.logaddexp.reduce(logs)
            slopes = deviation * np.exp(logs - total)[:0:-1].cumsum()[::-1] + SMALL
            height = total - math.log(date + 1) - (slopes * z).sum()
        width = math.sqrt((slopes**2).sum())
        distance = -sign * height / width
        z = (z + sign * np.clip(distance, -_FARTHEST, _FARTHEST) * slopes / width) / 2
    direction = np.zeros((contract.steps, len(loading)))
    direction[:date] = np.outer(sign * slopes / width, loading / deviation)
    if not contract.payoff.knocks_out:
        return _Way(distance, direction)
    return _Way(distance, direction, abs(math.log(contract.barrier) - math.log(level)) / width)


def _ways_of_a_lookback(contract: Bermudan, enough: float) -> list[_Way]:
    """It pays if any one step goes against the record, which only a strong drift makes rare."""
    sign, steps, sig = contract.payoff.sign, contract.steps, contract.sig[0]
    distance = -sign * (contract.r - contract.y[0] - sig**2 / 2) * math.sqrt(contract.dt) / sig
    if steps * _chance(distance) < enough and distance > 1 and steps <= _MOST_WAYS:
        return [_Way(distance, sign * step[:, None]) for step in np.eye(steps)]
    return []


def _peak(way: _Way) -> float:
    """A payoff that grows from 0 at d, times the normal density, peaks where z (z - d) = 1."""
    d = way.distance
    return max(min((d + math.hypot(d, 2)) / 2, d + way.room / 2, _FARTHEST), 0.0)


def _drifts_along(ways: list[_Way]) -> list[_Drift]:
    """Lesser ways get more than their share, since exercise there must be learnt too."""
    ways = sorted(ways, key=lambda way: way.distance)[:_MOST_WAYS]
    chances = [math.exp((_peak(ways[0]) ** 2 - _peak(way) ** 2) / 2) for way in ways]
    return [
        _Drift(_peak(way) * way.direction, chance**0.3)
        for way, chance in zip(ways, chances, strict=True)
        if chance > _LEAST_CHANCE
    ]


def _soaring_drifts(contract: Bermudan) -> list[_Drift]:
    """With an asset as the unit of account, each step drifts by that asset's deviation."""
    wide = contract.loadings[contract.sig > contract.sig.max() / 2]
    lives = (1, 0.6, 0.3)[: _MOST_WAYS // len(wide)]
    dates = np.arange(contract.steps)
    return [
        _Drift(np.outer(dates < life * contract.steps, loading), life)
        for loading in wide
        for life in lives
    ]


def _by_substep(drifts: list[_Drift], rho: float, substeps: int) -> list[_Drift]:
    """For Heston's two walks. Its tails may be nearer than they look, so weaker drifts join in."""
    direction = np.array([rho, math.sqrt(1 - rho**2)]) / math.sqrt(substeps)
    return [
        _Drift(strength * drift.steps.repeat(substeps, axis=0) * direction, drift.share)
        for drift in drifts
        for strength in (1, 0.6)
    ]
