"""A list of positions or quotes, a column at a time. NaN stands for what is not known."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optxl.dispatch.cells import iso_date, tidy
from optxl.dispatch.errors import show
from optxl.dispatch.kinds import Column
from optxl.numerics.arrays import Mask

LINE_KINDS = ("call", "put", "stock", "future")
CALL_LINE, PUT_LINE, STOCK_LINE, FUTURE_LINE = range(len(LINE_KINDS))
CALENDAR_DAYS = 365

LinePlaces = NDArray[np.intp]


class CashDividend(NamedTuple):
    underlying: str
    date: float  # the ex-dividend date, as a serial number
    amount: float


def name_key(name: str) -> str:
    """An underlying's name without what vendors differ in: ^SPX is SPX, and BRK.B is BRKB."""
    return re.sub(r"[\s^$./-]", "", tidy(name))


@dataclass(eq=False)
class Lines:
    """A line is known by its place in the columns. Dates are a spreadsheet's serial numbers."""

    rows: LinePlaces  # where each came from, as its file or sheet counts
    underlying: list[str]
    kind: Column  # a place in LINE_KINDS
    quantity: Column  # NaN for a line of a chain, which is valued but not held
    size: Column
    american: Mask
    spot: Column
    strike: Column
    expiry: Column
    rate: Column
    yield_: Column
    on_future: Mask  # an option whose yield is its rate, and moves with it
    quote: Column
    volatility: Column
    date: Column  # the valuation date
    session: Column  # quotes from different trading sessions of one day do not share a spot
    dividends: list[CashDividend] = field(default_factory=list)
    reasons: dict[int, str] = field(default_factory=dict)  # why a line is left out
    remarks: dict[int, list[str]] = field(default_factory=dict)  # about a line that counts
    doubted: set[int] = field(default_factory=set)  # those with a remark that asks for a look

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def names(self) -> dict[str, str]:
        """The first spelling of each underlying, by its `name_key`."""
        spellings: dict[str, str] = {}
        for name in dict.fromkeys(self.underlying):
            spellings.setdefault(name_key(name), name)
        return spellings

    @cached_property
    def group(self) -> LinePlaces:
        """Each line's underlying, as a place in `names`."""
        places = {key: place for place, key in enumerate(self.names)}
        groups = {name: places[name_key(name)] for name in set(self.underlying)}
        return np.fromiter(map(groups.__getitem__, self.underlying), np.intp, len(self))

    @property
    def is_option(self) -> Mask:
        return self.kind <= PUT_LINE

    @property
    def sign(self) -> Column:
        return np.where(self.kind == CALL_LINE, 1.0, -1.0)

    @property
    def days(self) -> Column:
        return np.maximum(self.expiry - self.date, 0.0)

    def usable(self) -> Mask:
        """The lines not left out so far."""
        mask = np.ones(len(self), bool)
        mask[list(self.reasons)] = False
        return mask

    def complaint(self, line: int, heading: str, rule: str) -> str:
        """Such as "Strike = -5: must be above 0"."""
        value = self.column(heading)[line]
        shown = show(None) if np.isnan(value) else show(value)
        return (
            f"{heading} = {iso_date(value) if heading == 'Expiry' and value > 0 else shown}: {rule}"
        )

    def column(self, heading: str) -> Column:
        return getattr(self, "yield_" if heading == "Yield" else heading.lower())

    def refuse(self, mask: Mask, heading: str, rule: str) -> None:
        for line in np.flatnonzero(mask & self.usable()).tolist():
            self.reasons[line] = self.complaint(line, heading, rule)

    def remark(self, places: Iterable[int], text: str, *, doubt: bool = False) -> None:
        for line in map(int, places):
            self.remarks.setdefault(line, []).append(text)
            if doubt:
                self.doubted.add(line)

    def notes(self) -> list[str | None]:
        notes: list[str | None] = [None] * len(self)
        for line, remarks in self.remarks.items():
            notes[line] = "Check: " * (line in self.doubted) + ". ".join(remarks)
        for line, reason in self.reasons.items():
            notes[line] = f"Left out. {reason}"
        return notes
