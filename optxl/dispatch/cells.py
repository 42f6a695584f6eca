"""One cell as people type it: blanks, error values, keywords and numbers stored as text."""

import contextvars
import datetime
import decimal
import math
import numbers
import re
import unicodedata
from collections.abc import Callable
from typing import Any, TypeVar

from optxl.dispatch.errors import Unreadable

Cell = float | int | str | bool | None
Rows = list[list[Cell]]

# Excel's error values, with the numbers that VBA's CVErr takes.
ERROR_NUMBERS = {
    "#NULL!": 2000,
    "#DIV/0!": 2007,
    "#VALUE!": 2015,
    "#REF!": 2023,
    "#NAME?": 2029,
    "#NUM!": 2036,
    "#N/A": 2042,
    "#GETTING_DATA": 2043,
    "#SPILL!": 2045,
    "#CONNECT!": 2046,
    "#BLOCKED!": 2047,
    "#UNKNOWN!": 2048,
    "#FIELD!": 2049,
    "#CALC!": 2050,
    "#BUSY!": 2051,
}
# COM delivers an error value as this integer plus its number, and an omitted argument as _OMITTED.
_COM_ERROR = -2146828288
_OMITTED = -2147352572
_ERRORS: dict[str | int, str] = {
    **{text: text for text in ERROR_NUMBERS},
    **{_COM_ERROR + number: text for text, number in ERROR_NUMBERS.items()},
}
_REAL = int, float, decimal.Decimal, numbers.Real  # the last is slow to test
_LONGEST_NUMBER = 400
_NUMBER = re.compile(r"([+-]?) ?([\d.,' ]*\d[\d.,' ]*?)(e[+-]?\d+)? ?(%?)", re.ASCII)
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' ])\d{3}(\1\d{3})*|[1-9]\d?(,\d\d)+,\d{3}")
_LOOKALIKES = str.maketrans("\u2212\u2013\u2019", "--'", "\u200b\u200e\u200f\u202a\u202c\ufeff")
_NOT_A_NUMBER = "must be a number"
_DAY_ZERO = datetime.datetime(1899, 12, 30)
# What the numbers spelled as text have shown so far, within `read_together`.
_spellings: contextvars.ContextVar[set[str]] = contextvars.ContextVar("spellings")
_DECIMAL_COMMA, _LONE_POINT = "0,3", "1.200"

Found = TypeVar("Found")


def read_together(read: Callable[[], Found]) -> Found:
    """Read several cells, so that "1.200" is refused if another has a decimal comma."""
    seen: set[str] = set()
    token = _spellings.set(seen)
    try:
        found = read()
        return read() if seen == {_DECIMAL_COMMA, _LONE_POINT} else found
    finally:
        _spellings.reset(token)


def tidy(text: str) -> str:
    """Text without its case, character width and surrounding spaces."""
    return unicodedata.normalize("NFKC", text).translate(_LOOKALIKES).strip().casefold()


def is_blank(cell: Any) -> bool:
    if isinstance(cell, str):
        return not cell.isalpha() and not tidy(cell)
    return cell is None or (type(cell) is int and cell == _OMITTED)


def error_in(cell: Any) -> str | None:
    """The error value that a cell holds, if any."""
    return _ERRORS.get(cell) if isinstance(cell, str | int) else None


def number_in(cell: Any) -> float:
    """The number that a cell holds or spells. A date is its serial number, as in a spreadsheet."""
    if isinstance(cell, str):
        return _spelled(cell)
    if isinstance(cell, bool):
        raise Unreadable(f"{_NOT_A_NUMBER}, not TRUE or FALSE")
    if isinstance(cell, _REAL):
        try:
            return float(cell)
        except (OverflowError, ValueError):
            return math.nan
    if isinstance(cell, datetime.date):
        moment = datetime.datetime(*cell.timetuple()[:6])
        return (moment - _DAY_ZERO) / datetime.timedelta(days=1)
    raise Unreadable(_NOT_A_NUMBER)


def iso_date(serial: float) -> str:
    """The day that a serial number stands for, such as 2027-03-19."""
    return str(_DAY_ZERO.date() + datetime.timedelta(int(serial)))


def _spelled(text: str) -> float:
    # NFKC would read a superscript as one more digit, and 10² as 102.
    plain = len(text) <= _LONGEST_NUMBER and not any(c.isdigit() > c.isdecimal() for c in text)
    match = _NUMBER.fullmatch(tidy(text)) if plain else None
    if not match:
        raise Unreadable(_NOT_A_NUMBER)
    sign, digits, exponent, percent = match.groups()
    whole, fraction = _split_decimal(digits.strip())
    power = int((exponent or "e0")[1:]) - (2 if percent else 0)
    return float(f"{sign}0{whole}.{fraction}e{power}")


def _split_decimal(digits: str) -> tuple[str, str]:
    """The digits before and after the decimal mark, which may be a point or a comma."""
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
        both = f"{digits.replace(',', '')} or {digits.replace(',', '.')}"
        raise Unreadable(f"is ambiguous: it could be {both}; type it without the comma")
    seen = _spellings.get(set())
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", digits):
        seen.add(_LONE_POINT)
        if _DECIMAL_COMMA in seen:
            both = (
                f"{digits.replace('.', '')} or {digits.replace('.', ',').rstrip('0').rstrip(',')}"
            )
            raise Unreadable(
                f"is ambiguous beside numbers with a decimal comma: it could be {both}; type it "
                "without the point"
            )
    last = max(digits.rfind("."), digits.rfind(","))
    whole, fraction, mark = digits, "", "."
    if last >= 0 and digits.count(digits[last]) == 1:
        whole, mark, fraction = digits[:last], digits[last], digits[last + 1 :]
    whole_is_good = not whole or whole.isdigit() or _GROUPED.fullmatch(whole)
    if not whole_is_good or (fraction and (not fraction.isdigit() or mark in whole)):
        raise Unreadable(_NOT_A_NUMBER)
    if mark == "," or (not fraction and whole.count(".") > 1):
        seen.add(_DECIMAL_COMMA)
    return re.sub(r"\D", "", whole), fraction
