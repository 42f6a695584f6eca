"""What the declarations of path-dependent options share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

import numpy as np

from optxl.dispatch.errors import Arguments
from optxl.dispatch.kinds import Column, Number, Whole
from optxl.dispatch.pricer import Bumps
from optxl.dispatch.roles import Role, Terms
from optxl.pricers.common.domain import MOST_PRICE

MOST_DATES = 100_000
ZEROS: Any = 0.0  # a default, which a declaration receives as a column


@dataclass(frozen=True, eq=False)
class NumberOrNone(Number):
    """Python's None is a blank, even where the argument cannot be left out."""

    def parse(self, cell: Any) -> float:
        return self.blank if cell is None else super().parse(cell)


# Some hosts deliver a blank cell as 0, so 0 means the same.
PRICE_OR_NONE = NumberOrNone(
    "A price", 0.0, MOST_PRICE, blank=0.0, rule="must be above 0 (up to 1e300), or blank"
)
ObservationCount = Annotated[
    int | None,
    Whole(
        "Number of equally spaced dates on which the spot is watched, the last at expiry; blank "
        "watches it all the time",
        1,
        MOST_DATES,
    ),
]
_SPOT_WIDTHS = 0.02  # the spot moves by this share of its deviation up to the next date
_LEAST_SPOT_SHARE = 1e-6  # a smaller move would show the price's rounding in gamma


class Plain(NamedTuple):
    """The terms of the plain option, with a value for each contract."""

    sign: Column
    S: Column
    K: Column
    T: Column
    sig: Column
    r: Column
    y: Column

    @staticmethod
    def of(arguments: Arguments) -> "Plain":
        return Plain(*(arguments[name] for name in ("OpClass", "S", "K", "T", "sig", "r", "y")))

    def part(self, rows: Any) -> "Plain":
        return Plain(*(column[rows] for column in self))


def log_quotient(a: Column, b: Column) -> Column:
    """ln(a / b), which keeps its digits near 0, and does not overflow."""
    return np.where((a > b / 2) & (a < 2 * b), np.log1p((a - b) / b), np.log(a) - np.log(b))


def seconds_on_dates(dates: int) -> float:
    """For one function that is carried over equally spaced dates."""
    return 8e-5 + dates * (3e-6 + 8e-8 * dates**0.5)


def spot_move(terms: Terms | Plain, time: Any) -> Column:
    """A move that is small beside all that the price can do, with the next date `time` away.

    Beside a barrier the price may also bend within sig^2 / |r - y| of it.
    """
    scale = np.fmin(terms.sig * np.sqrt(time), terms.sig**2 / np.abs(terms.r - terms.y))
    return terms.S * np.maximum(_SPOT_WIDTHS * np.minimum(scale, 0.1), _LEAST_SPOT_SHARE)


def bumps_before(next_date: Callable[[Terms], Any]) -> Callable[[Terms, Bumps], None]:
    """`adjust_bumps` for a pricer whose next date is `next_date` away."""

    def adjust(terms: Terms, bumps: Bumps) -> None:
        bumps[Role.SPOT].size = spot_move(terms, next_date(terms))
        bumps[Role.VOLATILITY].size /= 5
        bumps[Role.EXPIRY].size /= 5

    return adjust


def next_observation(terms: Terms) -> Column:
    return terms.T / (terms.get("Observations") or 1)


def theta_with_dates_fixed(terms: Plain, price_at: Callable[[Column], Column], time: Any) -> Column:
    """Theta as the days pass and every date draws nearer. A shorter T would respace the dates.

    Until the next date, `time` away, a price V(S) obeys the Black-Scholes equation, so that
    theta = r V - (r - y) S delta - (sig S)^2 gamma / 2.
    """
    S, h = terms.S, spot_move(terms, time)
    below, price, above = price_at(S - h), price_at(S), price_at(S + h)
    delta, gamma = (above - below) / 2 * (S / h), (above - 2 * price + below) * (S / h) ** 2
    theta = terms.r * price - (terms.r - terms.y) * delta - 0.5 * terms.sig**2 * gamma
    return np.where(terms.T > 0, theta, np.nan)
