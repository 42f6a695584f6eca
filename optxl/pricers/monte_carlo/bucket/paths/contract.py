"""What is priced: a payoff, its market, and what can be said of the price without simulating."""

import enum
import functools
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optxl.pricers.common.exercise import Exchange, exercises
from optxl.pricers.european import black_scholes
from optxl.pricers.monte_carlo.bucket.paths.variance import MovingVariance
from optxl.pricers.monte_carlo.european.heston_table import HestonTable, heston_prices, heston_table

Floats = NDArray[np.float64]


class Statistic(enum.IntEnum):
    """What a path shows on a date: of its history for one asset, and across several assets."""

    SPOT = 0
    AVERAGE = 1
    HIGHEST = 2
    LOWEST = 3
    RUNNER_UP = 4  # second highest for a call, second lowest for a put
    ALIVE = 5  # 1 until the barrier is touched, then 0
    VOLATILITY = 6  # under Heston's model
    WALK = 7  # behind the price, which that model must also carry from date to date


class Payoff(NamedTuple):
    """Exercise pays max(sign (level - strike), 0)."""

    sign: int
    level: Statistic = Statistic.SPOT
    floating_strike: Statistic | None = None  # takes the place of K
    knocks_out: bool = False  # on a date when sign (S - barrier) >= 0
    several_assets: bool = False

    @property
    def receives_cash(self) -> bool:
        """Whether exercise receives the fixed strike, as a put does."""
        return self.sign < 0 and self.floating_strike is None

    @property
    def vanilla(self) -> bool:
        """Whether it is an ordinary call or put."""
        return self == Payoff(self.sign)

    @property
    def capped(self) -> bool:
        return self.knocks_out or self.receives_cash


@dataclass(frozen=True, eq=False)
class Bermudan:
    """S, sig and y have a value for each asset. Exercise is on dates 0 to `steps`.

    Paths hold present values divided by `unit`, which keeps them within single precision.
    """

    payoff: Payoff
    S: Floats
    K: float
    T: float
    sig: Floats
    r: float
    y: Floats
    steps: int
    barrier: float
    correlation: Floats
    # It is neither exercised nor knocked out today. The value of that has no kink in any input.
    held_today: bool = False
    # With this, `sig` is the mean volatility, and sets only the scale of the paths and of moves.
    heston: MovingVariance | None = None
    substeps: int = 1  # between two dates

    @property
    def is_plain(self) -> bool:
        """Whether it is a call or a put at a constant volatility."""
        return self.payoff.vanilla and not self.heston

    @functools.cached_property
    def europeans(self) -> HestonTable | None:
        """Of a call or a put under Heston's model."""
        if not (self.heston and self.payoff.vanilla):
            return None
        return heston_table(self.heston, self.T, self.steps)

    @property
    def european_is_known(self) -> bool:
        """On every date of every path, so that these need carry only the premium over it."""
        return self.is_plain or self.europeans is not None

    @property
    def walks(self) -> int:
        """The independent Brownian walks behind a path."""
        return 2 if self.heston else len(self.S)

    @property
    def width(self) -> float:
        return float(self.sig.max()) * math.sqrt(self.T)

    @functools.cached_property
    def _exercise(self) -> tuple[float, ...]:
        found = exercises(*np.array([[self.payoff.sign], [self.r], self.y[:1]], np.float64))
        return tuple(float(column[0]) for column in found)

    @property
    def exchange(self) -> Exchange:
        """What exercise of a plain call or put on the first asset would swap."""
        received, paid = (float(self.S[0]), self.K)[:: self.payoff.sign]
        return Exchange(received, paid, *self._exercise[:2])

    @property
    def exercised_early(self) -> bool:
        """Whether that plain option ever is."""
        return self._exercise[2] > 0

    def vanilla_price(self) -> float:
        """Its European price."""
        if model := self.heston:
            asset, cash = np.exp(-self.T * np.array([self.y[0], self.r])) * [self.S[0], self.K]
            v0 = model.volatility**2
            return float(heston_prices(model, self.payoff.sign, asset, cash, self.T, v0))
        inputs = self.payoff.sign, self.S[0], self.K, self.T, self.sig[0], self.r, self.y[0]
        black_scholes.prices(*np.array(inputs)[:, None], out := np.empty(1))
        return float(out[0])

    @property
    def dt(self) -> float:
        return self.T / self.steps

    @functools.cached_property
    def times(self) -> Floats:
        """One more than the dates, so that expiry too has a next date."""
        return np.arange(self.steps + 2, dtype=np.float64) * self.dt

    @functools.cached_property
    def years_left(self) -> Floats:
        return np.maximum(self.steps - np.arange(self.steps + 2), 0) * self.dt

    @functools.cached_property
    def unit(self) -> float:
        # A put is worth no more than its strike, however far above that an asset may be.
        return self.K if self.payoff.receives_cash else float(self.S.max())

    def log_units(self, amount: Any, rate: Any) -> Floats:
        """ln(amount e^(-rate t) / unit), with the dates along the first axis."""
        return np.log(amount) - np.log(self.unit) - np.multiply.outer(self.times, rate)

    def _in_units(self, amount: float) -> Floats:
        """A fixed amount on each date, in the paths' units; held to a size that no path reaches."""
        return np.exp(np.minimum(self.log_units(amount, self.r), 62.0))

    @functools.cached_property
    def strikes(self) -> Floats:
        return self._in_units(self.K)

    @functools.cached_property
    def barriers(self) -> Floats:
        return self._in_units(self.barrier)

    @functools.cached_property
    def log_centres(self) -> Floats:
        """The mean logarithm of each asset on each date, in the paths' units."""
        return self.log_units(self.S, self.y + self.sig**2 / 2)

    @functools.cached_property
    def moneyness(self) -> Floats:
        """The mean of ln(forward / K) on each date, for the first asset's forward to expiry."""
        forwards = self.log_centres[:, 0] - self.y[0] * self.years_left
        return forwards - self.log_units(self.K, self.r)[-2]

    @functools.cached_property
    def barrier_gaps(self) -> Floats:
        """How far the logarithm must stray from its mean, towards the barrier, on each date."""
        return self.payoff.sign * (self.log_units(self.barrier, self.r) - self.log_centres[:, 0])

    @functools.cached_property
    def yield_discounts(self) -> Floats:
        """e^(-y (T - t)), by date and asset."""
        return np.exp(-np.outer(self.years_left, self.y))

    @functools.cached_property
    def average_weights(self) -> tuple[Floats, Floats]:
        """On each date, the final average's value is these times the average and the price."""
        count = self.steps + 1
        past = np.arange(1, count + 2) / count * np.exp(-self.r * self.years_left)
        sums = np.logaddexp.accumulate((self.r - self.y[0]) * self.times[1:count])
        logs = np.concatenate([sums[::-1], [-np.inf, -np.inf]]) - self.r * self.years_left
        return past, np.exp(logs) / count

    @functools.cached_property
    def spread_volatilities(self) -> Floats:
        """The volatility of the ratio of each pair of assets."""
        squares = np.add.outer(self.sig**2, self.sig**2)
        return np.sqrt(np.maximum(squares - 2 * self.correlation * np.outer(self.sig, self.sig), 0))

    @functools.cached_property
    def loadings(self) -> Floats:
        """Turns independent walks into the assets' logarithms. Cholesky's would fail at rho = 1."""
        values, vectors = np.linalg.eigh(self.correlation)
        root = (vectors * np.sqrt(np.where(values > 1e-12, values, 0.0))) @ vectors.T
        return self.sig[:, None] * np.sqrt(self.dt) * root

    @property
    def knocked_out(self) -> bool:
        watched = self.payoff.knocks_out and not self.held_today
        return watched and self.payoff.sign * (self.S[0] - self.barrier) >= 0

    @property
    def certain(self) -> bool:
        return self.knocked_out or not self.T or not self.sig.any()

    @functools.cached_property
    def payoff_today(self) -> float:
        return float(self.certain_payoffs()[0])

    def certain_payoffs(self) -> Floats:
        """The present value of exercise on each date if every asset follows its forward."""
        payoff, times = self.payoff, self.times[:-1]
        # In logarithms, since a forward may overflow although its present value does not.
        growth = np.multiply.outer(times, self.r - self.y)
        if payoff.several_assets:
            logs = np.log(self.S) + growth
            column = (np.argmax if payoff.sign > 0 else np.argmin)(logs, axis=1)
            level = self.S[column] * np.exp(-self.y[column] * times)
            return np.maximum(payoff.sign * (level - self.K * np.exp(-self.r * times)), 0.0)
        growth = growth[:, 0]
        history = {
            Statistic.SPOT: growth,
            Statistic.AVERAGE: np.logaddexp.accumulate(growth) - np.log1p(np.arange(len(times))),
            Statistic.HIGHEST: np.maximum.accumulate(growth),
            Statistic.LOWEST: np.minimum.accumulate(growth),
        }
        level = self.S[0] * np.exp(history[payoff.level] - self.r * times)
        strike = self.K * np.exp(-self.r * times)
        if payoff.floating_strike is not None:
            strike = self.S[0] * np.exp(history[payoff.floating_strike] - self.r * times)
        gains = np.maximum(payoff.sign * (level - strike), 0.0)
        if payoff.knocks_out:
            touched = payoff.sign * (self.S[0] * np.exp(growth) - self.barrier) >= 0
            gains[np.logical_or.accumulate(touched)] = 0.0
        return gains

    def ceiling(self) -> float:
        """A price that no holder would pay more than."""
        payoff = self.payoff
        cash, assets = np.exp(max(-self.r * self.T, 0)), np.exp(np.maximum(-self.y * self.T, 0))
        if payoff.knocks_out:
            return float(max(payoff.sign * (self.barrier - self.K), 0.0) * cash)
        if payoff.receives_cash:
            return float(self.K * cash)
        if payoff.sign > 0 and payoff.level != Statistic.AVERAGE:
            return float(self.S @ assets)
        return float(self.S[0] * cash * assets[0] * (self.steps + 1))
