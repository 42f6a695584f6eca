"""A warrant whose strike is reset by a moving average."""

from functools import partial
from typing import Annotated, Any

import numpy as np

from optxl.dispatch.errors import VALUE, Arguments, doubt, require
from optxl.dispatch.kinds import Column, Numbers, Single, Whole
from optxl.dispatch.pricer import GREEKS, Pricer
from optxl.dispatch.registry import Topic, declare
from optxl.dispatch.roles import Terms
from optxl.pricers.arguments import PRICE, OptionClass, Rate, Spot, Strike, Volatility, Years, Yield
from optxl.pricers.bounds import european_bounds
from optxl.pricers.common.dates import latest_at
from optxl.pricers.warrants import gains, moving_average
from optxl.pricers.warrants.gains import Warrant
from optxl.pricers.warrants.stages import FIRST_PATHS

_MOST_DAYS, _MOST_LEVELS = 1000, 100
_WIDEST = 3  # sig sqrt(t) over the reset days; a window's running sum loses its digits beyond
_TURNS = 0.2  # the spot's move for delta and gamma, as a share of the distance of a bend
_LEAST_SPOT_MOVE = 1e-6  # or gamma would be rounding
_MOVE, _LEAST_RATE_MOVE = 0.005, 5e-5  # for the other Greeks; the first is a share of the input
_FURTHEST = 1e100  # of any level from the spot, as a ratio

TRIGGERS = Numbers(
    "Averages at or below which a call resets, or at or above which a put does. If blank, the "
    "strike follows the average",
    PRICE,
    _MOST_LEVELS,
    blank=None,
)
NEW_STRIKES = Numbers(
    "The strike that each trigger brings; with no triggers, the furthest that the strike can go",
    PRICE,
    _MOST_LEVELS,
)
RESET_DAYS = Whole(
    "How many closes are still to be watched; 0 or less if none", -100_000, _MOST_DAYS
)
AVERAGE_DAYS = Whole("How many closes each average takes", 1, _MOST_DAYS)
PAST_CLOSES = Numbers(
    "Closing prices, oldest first and ending with today's; by default all equal S", PRICE, 100_000
)
CLOSES_A_YEAR = Single("Closes in a year; 250 by default", 1, 366 * 24)


def _past_sums(closes: Column, days: int, length: int) -> Column:
    """For each day from 0, the sum of the past closes that are still in its window."""
    newest_first = np.append(0.0, np.cumsum(closes[::-1][: length - 1]))
    return newest_first[np.clip(length - np.arange(days + 1), 0, length - 1)]


def _rungs(
    sign: float, K: float, triggers: Column | None, strikes: Column
) -> tuple[Column, Column]:
    """Those that improve the strike, in the order in which they are reached."""
    if triggers is None:
        return np.empty(0), strikes[sign * strikes < sign * K]
    order = np.argsort(-sign * triggers, kind="stable")
    best = np.minimum.accumulate(sign * np.append(K, strikes[order]))
    improves = np.diff(best) < 0
    return triggers[order][improves], sign * best[1:][improves]


def _bounds(terms: Terms) -> tuple[Column, Column]:
    """A reset never hurts the holder, and no strike is better than the best new one."""
    sign, strikes = terms["OpClass"], terms["NewStrikes"]
    best = np.where(sign > 0, terms.K, np.maximum(terms.K, strikes.max()))
    return european_bounds(terms)[0], european_bounds(Terms(terms | {"K": best}, terms.roles))[1]


def _kinks(terms: Terms) -> list[Any]:
    """With no volatility: the forward's against each strike, and an average's at each level."""
    certain = terms.sig * terms.T == 0
    carried = np.where(certain, np.exp((terms.y - terms.r) * terms.T), np.nan)
    if terms["ResetDays"] <= 0:
        return [terms.K * carried]
    strikes = [terms.K, *terms["NewStrikes"]]
    levels = strikes if terms["Triggers"] is None else terms["Triggers"]
    touching = np.array([np.where(certain, level, np.nan) for level in levels])
    for i in np.flatnonzero(certain).tolist():
        has_past = terms["PastCloses"] is not None
        factors = gains.touching_spots(_warrant(terms, i), touching[:, i] / terms.S[i], has_past)
        touching[:, i] = terms.S[i] * factors
    return [*(K * carried for K in strikes), *touching]


def _check(terms: Arguments) -> None:
    S, K, T, sig, r, y = (terms[name] for name in ("S", "K", "T", "sig", "r", "y"))
    Triggers, NewStrikes, PastCloses = terms["Triggers"], terms["NewStrikes"], terms["PastCloses"]
    wanted = 1 if Triggers is None else len(Triggers)
    rule = (
        "must be one value when Triggers is blank"
        if Triggers is None
        else (f"must have one value for each trigger, but has {len(NewStrikes)} for {wanted}")
    )
    require(len(NewStrikes) == wanted, "NewStrikes", rule, VALUE)
    if PastCloses is not None:
        needed = terms["AverageDays"] - 1
        rule = f"needs {needed} closes to start the average, and has {len(PastCloses)}"
        require(len(PastCloses) >= needed, "PastCloses", rule, VALUE)
    days = max(terms["ResetDays"], 0)
    t = days / terms["DaysAYear"]
    rule = (
        f"the last of these closes is {t:.6g} years away, at DaysAYear closes a year: past expiry"
    )
    require(t <= latest_at(T), "ResetDays", rule)
    rule = f"times the root of the reset period must be at most {_WIDEST} for a simulation"
    require(sig * t**0.5 <= _WIDEST, "sig", rule)
    rule = f"must not differ from y by more than 20 over the reset period, {t:.6g} years"
    require(np.abs(r - y) * t <= 20, "r", rule)
    rule = "is over 1e100 times above or below a strike"
    for strike in (K, NewStrikes.min(), NewStrikes.max()):
        require((strike / S < _FURTHEST) & (S / strike < _FURTHEST), "S", rule)


def _warrant(terms: Arguments, i: int, moved: float = 1.0) -> Warrant:
    """Contract i with its spot times `moved`, in units of that."""
    spot = terms["S"][i] * moved
    sign, K, T, sig, r, y = (terms[name][i] for name in ("OpClass", "K", "T", "sig", "r", "y"))
    days, length, past = max(terms["ResetDays"], 0), terms["AverageDays"], terms["PastCloses"]
    triggers, strikes = _rungs(sign, K, terms["Triggers"], terms["NewStrikes"])
    sums = _past_sums(np.ones(length) if past is None else past / spot, days, length)
    resets = triggers / spot, strikes / spot, days / terms["DaysAYear"], sums, length
    return Warrant(sign, K / spot, T, sig, r, y, *resets)


def _spot_move(warrant: Warrant) -> float:
    """Beside a level, the price bends over the distance that an average can go in a day."""
    levels = warrant.triggers if len(warrant.triggers) else [warrant.K, *warrant.strikes]
    day = warrant.width / np.sqrt(warrant.days)
    turn = max(day / np.sqrt(warrant.length), np.abs(np.log(levels)).min() / 3)
    return max(_TURNS * min(turn, warrant.width / 2, 0.1), _LEAST_SPOT_MOVE)


def _greeks(terms: Terms) -> dict[str, Column]:
    """Of the contracts that are simulated. Theta needs room between the last reset and expiry."""
    _check(terms)
    found = {name: np.full(len(terms.S), np.nan) for name in GREEKS if name != "price"}
    for i, S in enumerate(terms.S):
        warrant = _warrant(terms, i)
        if not moving_average.is_simulated(warrant):
            continue
        at_spot, slope = partial(_warrant, terms, i), partial(moving_average.slope, warrant)
        delta, gamma = moving_average.delta_and_gamma(at_spot, _spot_move(warrant))
        found["delta"][i], found["gamma"][i] = delta, gamma / S
        found["vega"][i] = S * slope("sig", _MOVE * warrant.sig)
        for name, rate in (("r", warrant.r), ("y", warrant.y)):
            found[f"rho_{name}"][i] = S * slope(name, max(_MOVE * abs(rate), _LEAST_RATE_MOVE))
        if warrant.T - warrant.t >= _MOVE * warrant.T:
            found["theta"][i] = -S * slope("T", _MOVE * warrant.T)
    return found


def _cost(arguments: Arguments) -> float:
    days, rungs = max(arguments["ResetDays"], 0), np.size(arguments["Triggers"])
    return 1e-4 + 2 * FIRST_PATHS * min(days, 1) * (days + 10) * (6 + 3 * rungs) * 1e-9


@declare(
    Topic.WARRANTS,
    ('=ROUND(MovingAverageReset("C",100,100,1,0.5,0.05,0,95,95,5,3),2)', 22.2),
    cost=_cost,
    pricer=Pricer(_bounds, kinks=_kinks, simulated=True, own_greeks=_greeks, prices_for_greeks=20),
)
def MovingAverageReset(
    OpClass: OptionClass,
    S: Spot,
    K: Strike,
    T: Years,
    sig: Volatility,
    r: Rate,
    y: Yield,
    Triggers: Annotated[Column | None, TRIGGERS],
    NewStrikes: Annotated[Column, NEW_STRIKES],
    ResetDays: Annotated[int, RESET_DAYS],
    AverageDays: Annotated[int, AVERAGE_DAYS],
    PastCloses: Annotated[Column | None, PAST_CLOSES] = None,
    DaysAYear: Annotated[float, CLOSES_A_YEAR] = 250,
) -> Column:
    """Price of a European warrant whose strike resets when the mean of the last few closes reaches
    a trigger, as Taiwanese warrants' did.

    At each of the next ResetDays closes, the mean of the last AverageDays closes is held against
    the triggers, as ResetTrinomial holds the spot. With no triggers, the strike follows that mean
    as far as the one new strike. It is simulated to 0.02% of the price, and the same inputs always
    give the same digits.
    """
    terms = dict(locals())
    _check(terms)
    found = [moving_average.price(_warrant(terms, i)) for i in range(len(S))]
    prices, misses = np.array(found).T
    rule = (
        "the simulation has not settled, as happens far out of the money or with very many closes, "
        "so the price may be off by more than 0.02%"
    )
    doubt(misses > 1, "K", rule)
    return S * prices
