"""Kinds of argument. A kind carries an argument's parsing, domain, role and wizard help.

A declaration receives each argument in one of three ways:

- `Number` and `Sign` broadcast, and arrive as a contiguous array with one value a contract.
- Other kinds are settings. They broadcast too, but arrive as one Python value: the declaration
  runs once for each distinct setting.
- `Numbers` and `Matrix` take a whole range as one value, shared by every contract.
"""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from optxl.dispatch.cells import error_in, is_blank, number_in, tidy
from optxl.dispatch.errors import NUM, UPSTREAM, Unreadable, show
from optxl.dispatch.roles import Role, Terms

Column = NDArray[np.float64]
PLAIN_NUMBERS = frozenset({float, int, np.float64})


@dataclass(frozen=True, eq=False)
class Kind:
    """Subclass this for a new setting. `parse` must return a hashable value."""

    help: str
    _: KW_ONLY
    # A required argument's meaning when its cell is blank; `...` if it must be filled in.
    blank: Any = ...
    role: Role | None = None

    per_contract: ClassVar[bool] = False
    whole_range: ClassVar[bool] = False
    names_function: ClassVar[bool] = False

    def parse(self, cell: Any) -> Any:
        """The value of a cell that is neither blank nor an error, or raise Unreadable."""
        raise NotImplementedError

    def is_usual(self, value: Any) -> bool:
        """Whether a parsed value is beyond suspicion."""
        return True

    def plain_range(self) -> tuple[float, float]:
        """The interval in which PLAIN_NUMBERS need no reading and no check; empty for most."""
        return math.inf, -math.inf


@dataclass(frozen=True, eq=False)
class Number(Kind):
    low: float = -math.inf
    high: float = math.inf
    _: KW_ONLY
    rule: str = ""  # replaces "must be from low to high"
    slip: Callable[[float], str] | None = None  # names the likely mistake behind a refused value
    usual: tuple[float, float] | None = None  # a legal value outside this gets a warning
    # For values above the usual: how high each contract's may go without a warning, and at all.
    ceilings: Callable[[Terms], tuple[Column, Column]] | None = None

    per_contract: ClassVar[bool] = True

    def parse(self, cell: Any) -> float:
        value = number_in(cell)
        if not self.low <= value <= self.high:
            raise Unreadable(self.broken_by(value), NUM)
        return value

    def broken_by(self, value: float) -> str:
        if math.isnan(value):
            return "must be a number"
        rule = self.rule or f"must be from {self.low:,.12g} to {self.high:,.12g}"
        return self._with_slip(rule, value)

    def doubt_about(self, value: float) -> str:
        return self._with_slip("is legal, but looks like a slip", value)

    @functools.cached_property
    def usual_range(self) -> tuple[float, float]:
        low, high = self.usual or (self.low, self.high)
        return max(low, self.low), min(high, self.high)

    def plain_range(self) -> tuple[float, float]:
        low, high = self.usual_range if self.per_contract else super().plain_range()
        return max(low, -1e9), min(high, 1e300)  # COM sends an error value as an integer below that

    def is_usual(self, value: Any) -> bool:
        if self.usual is None or value is None:
            return True
        return not (value < self.usual[0] or value > self.usual[1])  # NaN is a blank in a list

    def _with_slip(self, rule: str, value: float) -> str:
        slip = self.slip(value) if self.slip and math.isfinite(value) else ""
        return f"{rule}; {slip}" if slip else rule


@dataclass(frozen=True, eq=False)
class Single(Number):
    """A number that is a setting."""

    per_contract: ClassVar[bool] = False

    @staticmethod
    def like(kind: Number, **changes: Any) -> "Single":
        return Single(**{f.name: getattr(kind, f.name) for f in fields(kind)} | changes)


@dataclass(frozen=True, eq=False)
class Whole(Single):
    def parse(self, cell: Any) -> int:
        value = super().parse(cell)
        if abs(value - round(value)) > 1e-9:  # a formula such as 0.1 * 3 * 100 is meant to be whole
            raise Unreadable("must be a whole number", NUM)
        return round(value)


@dataclass(frozen=True, eq=False)
class Keyword(Kind):
    words: Sequence[str] = ()
    synonyms: Mapping[str, str] | None = None  # other spellings, each with the word it stands for

    def parse(self, cell: Any) -> Any:
        if isinstance(cell, str):
            if cell in self.words:
                return cell
            typed = tidy(cell)
            for spelling, word in ({w: w for w in self.words} | dict(self.synonyms or {})).items():
                if typed == spelling.casefold():
                    return word
        raise Unreadable(f"must be one of {', '.join(map(show, self.words))}")


@dataclass(frozen=True, eq=False)
class Flag(Kind):
    def parse(self, cell: Any) -> bool:
        typed = tidy(cell) if isinstance(cell, str) else cell
        if isinstance(typed, str | int | float):
            if typed in (1, "1", "true"):
                return True
            if typed in (0, "0", "false"):
                return False
        raise Unreadable("must be TRUE or FALSE")


@dataclass(frozen=True, eq=False)
class Sign(Kind):
    """The option class, as 1 for a call and -1 for a put."""

    _: KW_ONLY
    role: Role | None = Role.SIGN

    per_contract: ClassVar[bool] = True
    spellings: ClassVar[dict[str, float]] = {
        **dict.fromkeys(("C", "c", "call", "買權", "买权", "認購", "认购"), 1.0),
        **dict.fromkeys(("P", "p", "put", "賣權", "卖权", "認售", "认售", "認沽", "认沽"), -1.0),
    }

    def parse(self, cell: Any) -> float:
        if isinstance(cell, str):
            sign = self.spellings.get(cell) or self.spellings.get(tidy(cell))
            if sign:
                return sign
        raise Unreadable('must be "C" or "Call", or "P" or "Put"')


@dataclass(frozen=True, eq=False)
class Numbers(Kind):
    """A number, a row or a column, as a 1-D array. Trailing blanks are skipped."""

    item: Number
    most: int = 1000

    whole_range: ClassVar[bool] = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "role", self.item.role)

    def is_usual(self, value: Any) -> bool:
        if self.item.usual is None or value is None:
            return True
        return all(map(self.item.is_usual, np.ravel(value).tolist()))

    def parse(self, cell: NDArray[np.object_]) -> Column:
        if min(cell.shape) > 1:
            raise Unreadable("must be one number, one row or one column")
        return self._items(cell.ravel().tolist())

    def _items(self, cells: list[Any]) -> Column:
        if len(cells) > self.most:
            raise Unreadable(f"has {len(cells):,} values, and the limit is {self.most:,}", NUM)
        low, high = self.item.plain_range()
        if all(type(cell) is float and low <= cell <= high for cell in cells):
            return np.array(cells)
        values = np.empty(len(cells))
        for place, cell in enumerate(cells):
            try:
                values[place] = self._item(cell)
            except Unreadable as fault:
                where = f"value {place + 1}, {show(cell)}, " if len(cells) > 1 else ""
                raise Unreadable(where + fault.rule, fault.code) from None
        return values

    def _item(self, cell: Any) -> float:
        if code := error_in(cell):
            raise Unreadable(UPSTREAM, code)
        if not is_blank(cell):
            return self.item.parse(cell)
        if self.item.blank is ...:
            raise Unreadable("must not be blank when others follow")
        return self.item.blank


@dataclass(frozen=True, eq=False)
class Matrix(Numbers):
    """A number or a block, as a 2-D array."""

    def parse(self, cell: NDArray[np.object_]) -> Column:
        return self._items(cell.ravel().tolist()).reshape(cell.shape)
