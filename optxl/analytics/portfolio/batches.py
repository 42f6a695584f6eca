"""Sort options into batches that one array call of a public function can price."""

import functools
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from optxl.analytics.portfolio.lines import CALENDAR_DAYS, CALL_LINE, LinePlaces, Lines, name_key
from optxl.dispatch.from_python import python_function
from optxl.dispatch.kinds import Column
from optxl.dispatch.registry import functions

# Lines in a call: few enough that no call, even for a grid of scenarios, meets the work limit.
_PLAIN_BATCH, _DIVIDEND_BATCH = 10_000, 200


@functools.cache
def _public(name: str) -> Callable[..., Column]:
    """`optxl.<name>`, which this layer may not import."""
    return python_function(functions()[name])


def _call(name: str, *arguments: Any) -> Column:
    return _public(name)(*arguments)


@dataclass(frozen=True)
class OptionBatch:
    """Options of one style, with one schedule of cash dividends or none."""

    lines: Lines
    places: LinePlaces
    pricer: str
    dividends: tuple[Column, ...] = ()  # times and amounts

    def prices(self, spot: Column, sig: Column) -> Column:
        """The last axis of each argument runs over the lines."""
        spot, sig = np.broadcast_arrays(spot, sig)
        # A line's scenarios lie side by side, so that an American finds each boundary once.
        spot, sig, shape = np.moveaxis(spot, -1, 0), np.moveaxis(sig, -1, 0), spot.shape
        op_class, K, T, r, y = (c.reshape(-1, *[1] * (len(shape) - 1)) for c in self._terms())
        prices = _call(self.pricer, op_class, spot, K, T, sig, r, y, *self.dividends)
        return np.moveaxis(prices, 0, -1)

    def greeks(self, spot: Column, sig: Column) -> Column:
        op_class, K, T, r, y = self._terms()
        if self.pricer == "GBSOption":
            return _call("GBSGreeks", op_class, spot, K, T, sig, r, y)
        return _call("FDGreeks", self.pricer, op_class, spot, K, T, sig, r, y, *self.dividends)

    def implied(self, spot: Column, quote: Column) -> Column:
        op_class, K, T, r, y = self._terms()
        if self.pricer == "GBSOption":
            return _call("GBSImpliedVol", op_class, quote, spot, K, T, r, y)
        contract = op_class, spot, K, T, 0.0, r, y, *self.dividends
        return _call("ImpliedVol", self.pricer, quote, *contract)

    def _terms(self) -> tuple[Any, ...]:
        lines, at = self.lines, self.places
        op_class = np.where(lines.kind[at] == CALL_LINE, "C", "P")
        years = np.maximum(lines.expiry[at] - lines.date[at], 0.0) / CALENDAR_DAYS
        return op_class, lines.strike[at], years, lines.rate[at], lines.yield_[at]


def batches(lines: Lines, places: LinePlaces) -> Iterator[OptionBatch]:
    """The options at `places`. At expiry the two styles are the same."""
    live = lines.days > 0
    american, plain = lines.american & live, np.ones(len(lines), bool)
    for paying, dividends in _schedules(lines, places[live[places]]):
        plain[paying] = False
        for style, pricer in enumerate(("EuropeanOption", "AmericanOption")):
            for part in _parts(paying[american[paying] == style], _DIVIDEND_BATCH):
                yield OptionBatch(lines, part, pricer, dividends)
    rest = places[plain[places]]
    for style, pricer in enumerate(("GBSOption", "AmericanOption")):
        for part in _parts(rest[american[rest] == style], _PLAIN_BATCH):
            yield OptionBatch(lines, part, pricer)


def _parts(places: LinePlaces, most: int) -> Iterator[LinePlaces]:
    return (places[start : start + most] for start in range(0, len(places), most))


def _schedules(lines: Lines, places: LinePlaces) -> Iterator[tuple[LinePlaces, tuple[Column, ...]]]:
    """The options with a dividend to come. On its ex-date the spot has dropped already."""
    schedules = defaultdict(list)
    for name, date, amount in lines.dividends:
        schedules[name_key(name)].append((date, amount))
    if not schedules:
        return
    places = places[np.argsort(lines.group[places], kind="stable")]
    starts = np.searchsorted(lines.group[places], np.arange(len(lines.names) + 1))
    for group, key in enumerate(lines.names):
        if key not in schedules:
            continue
        dates, amounts = np.array(schedules[key]).T
        own = places[starts[group] : starts[group + 1]]
        for today in np.unique(lines.date[own]):
            due = (dates > today) & (amounts > 0)
            paying = (lines.date[own] == today) & (
                lines.expiry[own] >= min(dates[due], default=np.inf)
            )
            yield own[paying], ((dates[due] - today) / CALENDAR_DAYS, amounts[due])
