"""What the user may supply, or put in the place of what a file says."""

import datetime
from collections.abc import Callable, Iterable, Mapping, Sized
from dataclasses import dataclass, field
from typing import Any, Literal, TypedDict

import numpy as np

from optxl.analytics.portfolio.checks import LINE_DOMAINS
from optxl.analytics.portfolio.lines import CashDividend
from optxl.dispatch.errors import Unreadable, show
from optxl.pricers.arguments import CASH
from optxl.quotes.errors import ReadError
from optxl.quotes.words.dates import When, when_in
from optxl.quotes.words.expiries import Calendar
from optxl.quotes.words.vocabulary import FIELD_HEADINGS, STYLE_WORDS, word_key

NAMED_FIELDS = [
    name
    for name in dict.fromkeys(FIELD_HEADINGS.values())
    if name not in ("count", "product", "day", "detail", "activity", "outline", "trade")
]
_OTHER_NAMES = {"class": "kind", "multiplier": "size", "expiration": "expiry", "qty": "quantity"}

Day = datetime.date | str | float
Amount = float | str


class Given(TypedDict, total=False):
    """The keywords of `read` and `price`. None is the same as leaving one out."""

    date: Day | None  # the valuation date
    expiry: Day | None  # of every option
    spot: Amount | Mapping[str, Amount] | None  # one, or one for each underlying
    rate: Amount | None
    yield_: Amount | None
    style: str | None  # "E" or "A"
    size: Amount | None  # units of the underlying in an option contract
    dividends: Iterable[tuple[str, Day, Amount]] | None  # underlying, ex-date and cash a share
    columns: Mapping[str, str] | None  # a heading for each field that is not recognised
    encoding: str | None
    dates: Literal["dmy", "mdy"] | None  # for such as 4/1/2027
    decimal: Literal[".", ","] | None  # for such as 1.250


@dataclass
class Settings:
    """`Given`, once it is checked."""

    date: float | None = None
    expiry: When | None = None
    spot: dict[str, float] = field(default_factory=dict)  # under "" if no name is given
    rate: float | None = None
    yield_: float | None = None
    style: str | None = None
    size: float | None = None
    dividends: list[CashDividend] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)  # each heading's key, and its field
    encoding: str | None = None
    dates: str | None = None
    decimal: str | None = None

    @classmethod
    def of(cls, given: Given) -> "Settings":
        calendar = Calendar(given.get("dates") or "")

        def day(value: Any) -> float:
            return calendar.day(when_in(value)) // 1

        def expiry(value: Any) -> When:
            when = when_in(value)
            return when_in(day(value)) if when.day and when.year else when

        def spots(spot: Any) -> dict[str, float]:
            named = spot.items() if isinstance(spot, Mapping) else [("", spot)]
            return {str(n): _checked("spot", LINE_DOMAINS["Spot"].parse, x) for n, x in named}

        def dividends(given: Any) -> list[CashDividend]:
            rows = list(given) if isinstance(given, Iterable) else [given]
            if not all(isinstance(row, Sized) and len(row) == 3 for row in rows):
                raise Unreadable("must be a list of (underlying, ex-date, cash a share)")
            return [
                CashDividend(n, _checked("dividends", day, d), _checked("dividends", CASH.parse, x))
                for n, d, x in rows
            ]

        readers: dict[str, Callable[[Any], Any]] = {
            "date": day,
            "expiry": expiry,
            "spot": spots,
            "rate": LINE_DOMAINS["Rate"].parse,
            "yield_": LINE_DOMAINS["Yield"].parse,
            "style": lambda word: _one_of(STYLE_WORDS.get(word_key(word)), "E", "A"),
            "size": LINE_DOMAINS["Size"].parse,
            "dividends": dividends,
            "columns": _columns,
            "encoding": str,
            "dates": lambda word: _one_of(word, "dmy", "mdy"),
            "decimal": lambda mark: _one_of(mark, ".", ","),
        }
        if unknown := given.keys() - readers.keys():
            raise TypeError(
                f"there is no setting {min(unknown)!r}: choose from {', '.join(readers)}"
            )
        present = {name: value for name, value in given.items() if value is not None}
        return cls(
            **{name: _checked(name, readers[name], value) for name, value in present.items()}
        )


def _checked(setting: str, read: Callable[[Any], Any], value: Any) -> Any:
    try:
        return read(value.item() if isinstance(value, np.generic) else value)
    except Unreadable as fault:
        raise ReadError(f"{setting} = {show(value)}: {fault.rule}") from None


def _one_of(word: Any, *words: str) -> str:
    if word not in words:
        raise Unreadable(f"must be {' or '.join(map(show, words))}")
    return word


def _columns(named: Any) -> dict[str, str]:
    if not hasattr(named, "items"):
        raise Unreadable('must give a heading for each field, as in {"strike": "Heading"}')
    return {word_key(heading): _checked("columns", _field, name) for name, heading in named.items()}


def _field(name: str) -> str:
    field = _OTHER_NAMES.get(name.casefold(), name.casefold())
    if field not in NAMED_FIELDS:
        raise Unreadable(f"must be one of {', '.join(NAMED_FIELDS)}")
    return field
