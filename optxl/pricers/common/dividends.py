"""A schedule of cash dividends that many contracts share."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optxl.numerics.arrays import Values
from optxl.numerics.elementary import exp_moderate
from optxl.numerics.jit import In, Ints, Out, inline, kernel
from optxl.pricers.common.dates import ROUNDING, has_passed, latest_at

_latest_at = inline(latest_at)


class Dividends(NamedTuple):
    """Times rise strictly from 0 or later, and amounts are positive.

    A dividend counts if its time is T or less, give or take a rounding.
    """

    times: Values
    amounts: Values

    @staticmethod
    def of(times: Values, amounts: Values) -> "Dividends":
        """From lists in any order. Dividends at one time add up, and past ones are left out."""
        totals: dict[float, float] = {}
        for time, amount in sorted(zip(times.tolist(), amounts.tolist(), strict=True)):
            if amount > 0 and not has_passed(time):
                when = time if time > ROUNDING else 0.0
                totals[when] = totals.get(when, 0.0) + amount
        return Dividends(np.array(list(totals), float), np.array(list(totals.values()), float))

    def number_due(self, T: Values) -> NDArray[np.intp]:
        """How many fall in each contract's life. An option with no time left has none."""
        return np.searchsorted(self.times, latest_at(T), side="right") * (T > 0)

    def present_value(self, T: Values, r: Values, after: Values | None = None) -> Values:
        """The value now of those due by T, or the value at a later time of those still to come."""
        total = np.zeros(len(T))
        if len(self.times):
            paid = np.zeros(len(T), np.int64) if after is None else self.number_due(after)
            now = total.copy() if after is None else after
            _discount(*self, paid, self.number_due(T), now, r, total)
        return total


@inline
def is_due(time: float, T: float) -> bool:
    """For kernels: whether `Dividends.number_due` counts a dividend at this time."""
    return (time <= _latest_at(T)) & (T > 0.0)


@kernel
def _discount(times: In, amounts: In, paid: Ints, due: Ints, now: In, r: In, total: Out) -> None:
    for i in range(total.size):
        for k in range(paid[i], due[i]):
            total[i] += amounts[k] * exp_moderate(-r[i] * (times[k] - now[i]))


NO_DIVIDENDS = Dividends(np.empty(0), np.empty(0))
