"""A schedule of cash dividends that many contracts share."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]


class Dividends(NamedTuple):
    """Times rise strictly and amounts are positive. A dividend counts if its time is <= T."""

    times: Values
    amounts: Values

    @staticmethod
    def of(times: Values, amounts: Values) -> "Dividends":
        """From lists in any order. Dividends at one time add up."""
        paid = amounts > 0
        distinct, which = np.unique(times[paid], return_inverse=True)
        return Dividends(distinct, np.bincount(which, amounts[paid]).astype(float))

    def number_due(self, T: Values) -> NDArray[np.intp]:
        """How many fall in each contract's life. An option with no time left has none."""
        return np.searchsorted(self.times, T, side="right") * (T > 0)

    def present_value(self, T: Values, r: Values) -> Values:
        count, total = self.number_due(T), np.zeros(len(T))
        for place in range(count.max(initial=0)):
            worth = self.amounts[place] * np.exp(-r * self.times[place])
            total += np.where(place < count, worth, 0.0)
        return total


NO_DIVIDENDS = Dividends(np.empty(0), np.empty(0))
