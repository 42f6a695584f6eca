"""A European option whose strike is reset by a moving average: the plain option plus a gain."""

from collections.abc import Callable, Iterator

import numpy as np

from optxl.pricers.arguments import PRICE
from optxl.pricers.reset.declarations import ResetTrinomial
from optxl.pricers.warrants import bridges, gains
from optxl.pricers.warrants.gains import Estimator, Warrant
from optxl.pricers.warrants.stages import Goal, Stage, best_lean, settled, stages

TOLERANCE = 2e-4  # of the price
_LEAST_PRICE = 1e-3  # as a share of the spot; a cheaper warrant is held to this one's tolerance
_GAMMA_TOLERANCE = 0.03  # of gamma, or of the plain option's if that is larger
_MOST_PATH_DAYS = 70_000_000  # a million paths of a quarter's closes
_CERTAIN_WIDTH = 1e-9


def is_simulated(warrant: Warrant) -> bool:
    return len(warrant.strikes) > 0 and warrant.width >= _CERTAIN_WIDTH


def _usual(warrant: Warrant) -> Estimator:
    return (gains.ladder_by_tilt if len(warrant.triggers) else gains.following)(warrant)


def _on_dates(warrant: Warrant) -> float:
    """The exact price of a ladder on averages of one close, which are the spot."""
    plain = warrant.sign, 1.0, warrant.K, warrant.T, warrant.sig, warrant.r, warrant.y
    sign, S, K, T, sig, r, y = np.array(plain)[:, None]
    triggers = np.clip(warrant.triggers, PRICE.low, PRICE.high)
    dates = np.linspace(0, warrant.t, warrant.days + 1)[1:]
    return ResetTrinomial(sign, S, K, T, sig, r, y, triggers, warrant.strikes, dates)[0]


def price(warrant: Warrant, may_add_copies: bool = True) -> tuple[float, float]:
    """The price, and the error that it may have as a share of the error allowed."""
    if not is_simulated(warrant):
        walk = np.zeros((warrant.days + 1, 1))
        certain = bridges.Bridges(walk, walk[:1], np.empty((0, 1), np.float32), 1.0)
        resets = len(warrant.strikes) and warrant.days
        strike = gains.strikes_after(warrant, certain) if resets else warrant.K
        return warrant.plain(1.0, strike, 0.0)[0], 0.0
    if warrant.length == 1 and len(warrant.triggers):
        return _on_dates(warrant), 0.0
    plain, best = warrant.plain(1.0, np.array([warrant.K, warrant.strikes[-1]]), 0.0)
    accuracy = TOLERANCE, _LEAST_PRICE, _MOST_PATH_DAYS
    goal = Goal(np.array([plain]), np.ones((1, 1)), *accuracy, may_add_copies)
    usual = _usual(warrant)
    found = settled(stages(goal, [usual]), lambda: stages(goal, [usual], best_lean(usual)))
    return min(max(found.sums[0], plain), best), found.miss


def slope(warrant: Warrant, name: str, move: float) -> float:
    """In one input. Both prices err alike, so more copies of the paths would only slow it."""
    up, down = (
        price(warrant._replace(**{name: getattr(warrant, name) + h}), may_add_copies=False)[0]
        for h in (move, -move)
    )
    return (up - down) / (2 * move)


def delta_and_gamma(at_spot: Callable[[float], Warrant], move: float) -> tuple[float, float]:
    """From the warrant at spots of 1 - move, 1 and 1 + move, on the same paths.

    A second difference magnifies noise, so paths are added until gamma itself has settled.
    """

    def by(method: Callable[[Warrant], Estimator], move: float, days: int) -> Iterator[Stage]:
        spots = 1 + move * np.array([-1.0, 0.0, 1.0])
        warrants = [at_spot(spot) for spot in spots]
        weights = spots * np.array([[-0.5 * move, 0, 0.5 * move], [1, -2, 1]]) / move**2
        plain = np.array([warrant.plain(1.0, warrant.K, 0.0)[0] for warrant in warrants])
        goal = Goal(plain, weights, _GAMMA_TOLERANCE, max(weights[1] @ plain, _LEAST_PRICE), days)
        return stages(goal, [method(warrant) for warrant in warrants])

    def by_first_close() -> Iterator[Stage]:
        """It is smoother, so a shorter move adds little noise, and slower, so has fewer paths."""
        return by(gains.ladder_by_first_close, move / 2, _MOST_PATH_DAYS // 8)

    has_choice = len(at_spot(1.0).triggers) and at_spot(1.0).days > 1
    usual = by(_usual, move, _MOST_PATH_DAYS // 4)
    delta, gamma = settled(usual, by_first_close if has_choice else None).sums
    return delta, gamma
