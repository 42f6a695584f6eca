"""A pricer's price as a function of its volatility alone."""

from typing import Any, NamedTuple

import numpy as np

from optxl.dispatch.errors import Arguments
from optxl.dispatch.evaluation import subset, values_or_nan
from optxl.dispatch.kinds import Column
from optxl.dispatch.registry import Function
from optxl.dispatch.roles import Role, Terms

NO_TIME = "with no time left, every volatility gives the intrinsic value"
NO_PRICE = "the pricer has no finite price for these inputs"


class Curve(NamedTuple):
    """One for each contract in `arguments`, whose own volatility is the caller's guess.

    The other arguments are within their domains.
    """

    function: Function
    arguments: Arguments

    @property
    def terms(self) -> Terms:
        return self.function.terms(self.arguments)

    @property
    def _volatility(self) -> str:
        return self.function.roles[Role.VOLATILITY][0]

    def part(self, rows: Any) -> "Curve":
        return Curve(self.function, subset(self.function, self.arguments, rows))

    def at(self, sig: Column) -> Arguments:
        return self.arguments | {self._volatility: sig}

    def prices(self, sig: Column) -> Column:
        """NaN where the pricer refuses."""
        return values_or_nan(self.function, self.at(sig), moved=self._volatility)

    def table(self, sig: Column) -> Column:
        """Prices for a row of volatilities for each contract."""
        rows = np.arange(len(sig)).repeat(sig.shape[1])
        return self.part(rows).prices(sig.ravel()).reshape(sig.shape)

    def checked_prices(self, sig: Column) -> Column:
        """Prices with the pricer's refusals and doubts, which become the caller's."""
        return self.function.body(**self.at(sig))


def figure(bound: float, quote: float) -> str:
    """A bound, with enough digits to tell it from the quote."""
    digits = next((n for n in range(6, 17) if f"{bound:.{n}g}" != f"{quote:.{n}g}"), 17)
    return f"{bound:.{digits}g}"
