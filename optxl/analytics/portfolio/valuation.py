"""Implied volatilities, values and Greeks of the lines, their totals, and scenarios."""

import contextlib
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from optxl.analytics.implied.curve import figure
from optxl.analytics.portfolio import checks
from optxl.analytics.portfolio.batches import batches
from optxl.analytics.portfolio.lines import CALENDAR_DAYS, FUTURE_LINE, LinePlaces, Lines
from optxl.analytics.portfolio.spots import fill_spots, forwards
from optxl.dispatch.kinds import Column
from optxl.pricers.arguments import PRICE, VOLATILITY

# What adds up over the lines of one underlying. Delta is in units of it, and gamma in units for a
# move of 1. The rest is money, which adds up across underlyings too: vega and rho for a point,
# theta for a day, and the two cash Greeks for a move of 1%.
AMOUNTS = ("value", "delta", "gamma", "vega", "theta", "rho", "cash_delta", "cash_gamma")
_LARGEST_AMOUNT = 1e300  # so that no total overflows


class Valuation:
    """Construction values the lines, and gives each that has no value its reason.

    `results` has the columns `implied_vol`, `price` and AMOUNTS, with NaN for a line left out. A
    line with no quantity has the amounts of one unit, and is in no total.
    """

    def __init__(self, lines: Lines) -> None:
        self.lines = lines
        with _quietly():
            checks.refuse_impossible(lines)
            self.assumptions = fill_spots(lines)
            implied = self._implied_volatilities()
            self._sig = np.where(np.isnan(lines.volatility), implied, lines.volatility)
            self._sig[lines.days == 0] = 0.0
            self._units = np.where(np.isnan(lines.quantity), 1.0, lines.quantity * lines.size)
            self.results = {"implied_vol": implied, **self._amounts(self._greeks())}
            checks.note_implausible(lines, implied, self.results["price"])
        self.repeats = checks.note_repeats(lines)
        self.held = lines.usable() & ~np.isnan(lines.quantity)
        for column in self.results.values():
            column[list(lines.reasons)] = np.nan

    def totals(self) -> dict[str, dict[str, float]]:
        """For each underlying: its lines valued and left out, and AMOUNTS if any is held."""
        lines, count = self.lines, len(self.lines.names)
        usable, groups = lines.usable(), lines.group[self.held]
        columns = {
            "lines": np.bincount(lines.group[usable], minlength=count),
            "left_out": np.bincount(lines.group[~usable], minlength=count),
        }
        holds = np.bincount(groups, minlength=count) > 0
        for name in AMOUNTS:
            sums = np.bincount(groups, self.results[name][self.held], count)
            columns[name] = np.where(holds, sums, np.nan)
        rows = zip(*(column.tolist() for column in columns.values()), strict=True)
        totals = (dict(zip(columns, row, strict=True)) for row in rows)
        return dict(zip(lines.names.values(), totals, strict=True))

    def profits(self, spot_moves: Column, volatility_moves: Column) -> Column:
        """The change in value of all that is held: a row for each move in volatility."""
        lines, total = self.lines, np.zeros((len(volatility_moves), len(spot_moves)))
        total += self.results["cash_delta"][self.held & ~lines.is_option].sum() * 100 * spot_moves
        with _quietly():
            for batch in batches(lines, np.flatnonzero(self.held & lines.is_option)):
                spot, sig = lines.spot[batch.places], self._sig[batch.places]
                spots = np.clip(spot * (1 + spot_moves[:, None]), PRICE.low, PRICE.high)
                sigs = np.clip(sig + volatility_moves[:, None, None], 0.0, VOLATILITY.high)
                change = batch.prices(spots, sigs) - batch.prices(spot, sig)
                total += change @ self._units[batch.places]
        return total

    def _options(self, wanted: Any) -> LinePlaces:
        return np.flatnonzero(wanted & self.lines.usable() & self.lines.is_option)

    def _implied_volatilities(self) -> Column:
        lines = self.lines
        implied = np.full(len(lines), np.nan)
        quoted = self._options(~np.isnan(lines.quote) & (lines.days > 0))
        for batch in batches(lines, quoted):
            at = batch.places
            implied[at] = batch.implied(lines.spot[at], lines.quote[at])
        implied[implied > VOLATILITY.high] = np.nan
        for batch in batches(lines, quoted[np.isnan(implied[quoted])]):
            bounds = batch.prices(lines.spot[batch.places], np.array([[0.0], [VOLATILITY.high]]))
            for line, floor, cap in zip(batch.places.tolist(), *bounds.tolist(), strict=True):
                rule = _broken_bound(lines.quote[line], floor, cap)
                complaint = lines.complaint(line, "Quote", rule)
                if np.isnan(lines.volatility[line]):
                    lines.reasons[line] = complaint
                else:
                    lines.remark([line], f"Valued at its own volatility. {complaint}", doubt=True)
        return implied

    def _greeks(self) -> Column:
        """Price, delta, gamma, vega, theta and rho of one unit."""
        lines = self.lines
        greeks = np.zeros((len(lines), 6))
        futures = np.where(np.isnan(lines.quote), forwards(lines), lines.quote)
        greeks[:, 0], greeks[:, 1] = np.where(lines.kind == FUTURE_LINE, futures, lines.spot), 1.0
        for batch in batches(lines, self._options(lines.days > 0)):
            at = batch.places
            found = batch.greeks(lines.spot[at], self._sig[at])
            found[:, 5] += np.where(lines.on_future[at], found[:, 6], 0.0)
            greeks[at] = found[:, :6]
        for line in self._options(~np.isfinite(greeks).all(axis=1)).tolist():
            lines.reasons[line] = "its price or a Greek is infinite, or too large to hold"
        expiring = self._options(lines.days == 0)
        sign = lines.sign[expiring]
        gain = sign * (lines.spot[expiring] - lines.strike[expiring])
        greeks[expiring, 0] = np.maximum(gain, 0.0)
        greeks[expiring, 1] = sign * np.heaviside(gain, 0.5)
        lines.remark(expiring, "Expires today: intrinsic value")
        return greeks

    def _amounts(self, greeks: Column) -> dict[str, Column]:
        """A future is settled daily, so it has a delta and no value."""
        lines, (price, delta, gamma, vega, theta, rho) = self.lines, greeks.T
        future = lines.kind == FUTURE_LINE
        move = np.where(future, price, lines.spot) / 100
        each = [np.where(future, 0.0, price), delta, gamma, vega / 100, theta / CALENDAR_DAYS]
        each += [rho / 100, delta * move, gamma * move * move]
        amounts = np.array(each) * self._units + 0.0
        for line in np.flatnonzero(~(np.abs(amounts) < _LARGEST_AMOUNT).all(axis=0)).tolist():
            lines.reasons.setdefault(line, "its value is too large to hold")
        return {"price": price.copy(), **dict(zip(AMOUNTS, amounts, strict=True))}


@contextlib.contextmanager
def _quietly() -> Iterator[None]:
    """Lines that are left out hold NaN, and a line's slips go in its own note."""
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        yield


def _broken_bound(quote: float, floor: float, cap: float) -> str:
    if quote - floor < cap - quote:
        rule = f"must be at least {figure(floor, quote)}, the price with no volatility"
    else:
        rule = f"implies a volatility above {VOLATILITY.high:.0%}, or none at all"
    return f"{rule}; it {checks.OTHER_UNITS}" if 0 < quote < floor / 20 or quote > cap else rule
