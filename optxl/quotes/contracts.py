"""What each entry is: a call, a put, shares, a future, or no position at all."""

import functools
import re
from typing import NamedTuple

import numpy as np

from optxl.analytics.portfolio.lines import FUTURE_LINE, LINE_KINDS, PUT_LINE
from optxl.dispatch.cells import Cell
from optxl.dispatch.errors import Unreadable
from optxl.dispatch.kinds import Column
from optxl.numerics.arrays import Mask
from optxl.quotes.layout.entries import Entries
from optxl.quotes.layout.headings import HOLDING_FIELDS, NAME_FIELDS, QUOTE_FIELDS
from optxl.quotes.layout.titles import is_ticker
from optxl.quotes.words.figures import CURRENCIES, is_figure, is_nothing
from optxl.quotes.words.symbols import Symbol, future_in, symbol_in
from optxl.quotes.words.vocabulary import (
    FUTURE_SIZES,
    KIND_WORDS,
    UNDERLYING_OF,
    says_future,
    word_key,
)

_TOTAL = re.compile(
    r"(?:account|grand|overall|portfolio|positions|sub)?totals?(?:in[a-z]{3}|for.*)?|summe|gesamt"
    r"|[合总小]计"
)
_CASH_ROW = re.compile(
    r"cash(?:(?:and)?cash\w+|balances?|(?:and)?moneymarket)?|pendingactivity|现金"
    rf"|(?:{CURRENCIES}){{2}}"
)
_BOND = re.compile(r"^\d{3}[0-9A-Z]{5}\d$|\d ?%.*\d\d/\d\d|^(?:US-T|T) \d")
_LIKE_AN_OPTION = re.compile(r"(?i)\d{4}[cp]\d|\d.*\b(?:call|put)\b|\b(?:call|put)\b.*\d|\d [cp]\b")
_LINE_KIND = {word: float(place) for place, word in enumerate(LINE_KINDS)}
_TELLING = ["call", "put", "dividend", "future option", "future", "option", "bond", "cash"]
_TELLING += ["stock", ""]
_KIND_FIELDS = ("kind", "type", "asset", "side")
_NEITHER = 'must be "C" or "Call", "P" or "Put", "Stock" or "Future"'


class Contracts(NamedTuple):
    """One value for each entry."""

    underlying: list[str]
    kind: Column
    strike: Column
    symbols: list[Symbol | None]
    on_future: Mask
    dividend: Mask  # a row that states one. It is read as a future is: a date and a price
    skipped: dict[int, str]  # the entries that are no positions, and what they are


def identify(entries: Entries) -> Contracts:
    symbols, words = _symbols(entries), _kind_words(entries)
    unspelled = [at for at, symbol in enumerate(symbols) if not (symbol and symbol.strike)]
    names, stated = _names(entries, unspelled), entries.mapped("underlying", _text)
    struck = entries.mapped(
        "strike", lambda cell: is_figure(cell) and bool(str(cell).strip(" 0.,"))
    )
    kinds = [
        word if word in ("call", "put") else symbol.kind if symbol else ""
        for symbol, word in zip(symbols, words, strict=True)
    ]
    for entry in unspelled:
        word, row = words[entry], entries.row(entry)
        side = entries.blocks[entries.block[entry]].side
        if _is_total(row[0] or (row[1] if len(row) > 1 else None)):
            kinds[entry] = "totals"
        elif word == "dividend":
            kinds[entry] = "future"
        elif word in ("call", "put") or side or struck[entry]:
            titled = "" if entries.filled(entry, "kind") else entries.contexts[entry].kind
            kinds[entry] = word if word in ("call", "put") else side or titled
            names[entry] = _stem(names[entry])
        elif not symbols[entry] or word == "stock":
            kinds[entry] = _other_kind(entries, entry, word, names[entry] or stated[entry])
            symbols[entry] = future_in(names[entry]) if kinds[entry] == "future" else None
        if not kinds[entry]:
            _refuse_kind(entries, entry)
    skipped = {entry: kinds[entry] for entry in unspelled if kinds[entry] not in ("", *LINE_KINDS)}
    details = enumerate(entries.mapped("detail", word_key))
    skipped |= {entry: "lots of the position above" for entry, key in details if key == "lot"}
    entries.kept[list(skipped)] = False

    underlying = _underlyings(entries, stated, symbols, names)
    on_future = np.array([bool(symbol and symbol.form.on_future) for symbol in symbols])
    on_future |= (np.array(words) == "future option") | np.char.startswith(underlying, "/")
    on_future |= entries.mapped("yield", says_future)
    roots = {name: _root(name) for name in set(underlying)}
    kind = np.array([_LINE_KIND.get(kind, np.nan) for kind in kinds])
    return Contracts(
        underlying=[roots[name] for name in underlying],
        kind=kind,
        strike=_strikes(entries, symbols, ~(kind > PUT_LINE)),
        symbols=symbols,
        on_future=on_future,
        dividend=(np.array(words) == "dividend") & (kind == FUTURE_LINE),
        skipped=skipped,
    )


def _underlyings(
    entries: Entries, stated: list[str], symbols: list[Symbol | None], names: list[str]
) -> list[str]:
    """As a column states it, or a ticker beside the symbol, or the symbol, or else the title."""
    tickers = stated
    if sum(field in entries for field in NAME_FIELDS) > 1:
        tickers = entries.mapped("symbol", lambda c: _text(c) * (is_ticker(c) and not symbol_in(c)))
    rows = zip(stated, tickers, symbols, names, entries.contexts, strict=True)
    return [
        own
        or (ticker if symbol and symbol.strike else "")
        or (symbol.root if symbol else name)
        or context.underlying
        for own, ticker, symbol, name, context in rows
    ]


@functools.lru_cache(1024)
def _is_total(cell: Cell) -> bool:
    return not is_figure(cell) and _TOTAL.fullmatch(word_key(cell)) is not None


@functools.lru_cache(4096)
def _stem(name: str) -> str:
    """What an option's name says of its underlying, if it is no symbol that we know."""
    if name.isdigit():  # a share's code, or the longer one of a contract
        return name if len(name) <= 6 else ""
    stem = re.match(r"[^\W\d_]*", name)
    return stem[0] if stem and len(re.findall(r"\d", name)) > 4 and "." not in name[-3:] else name


def _root(name: str) -> str:
    future = symbol_in(name) if name.startswith("/") else None
    return future.root if future else UNDERLYING_OF.get(name, name)


def _text(cell: Cell) -> str:
    if isinstance(cell, float):  # a share's code, which a spreadsheet has made a number
        return f"{cell:.15g}"
    blank = is_nothing(cell) and not str(cell).strip().isupper()  # NA is a ticker
    return "" if blank or cell == "N/A" else " ".join(str(cell).split()).strip("\ufeff\u200b")[:200]


def _names(entries: Entries, places: list[int]) -> list[str]:
    """For the entries at these places, the first of their names that is not blank."""
    names, text = [""] * len(entries), functools.cache(_text)
    for field in ("symbol", "instrument", "code", "description"):
        if field in entries:
            cells = entries.cells(field)
            for entry in places:
                names[entry] = names[entry] or text(cells[entry])
    return names


def _symbols(entries: Entries) -> list[Symbol | None]:
    """From the first column that names a contract."""
    symbols: list[Symbol | None] = [None] * len(entries)
    for field in NAME_FIELDS:
        if field in entries and not all(symbols):
            cells, known = entries.cells(field), {}
            for entry, cell in enumerate(cells):
                if symbols[entry] is None:
                    if cell not in known:
                        known[cell] = symbol_in(cell)
                    symbols[entry] = known[cell]
    return symbols


def _kind_words(entries: Entries) -> list[str]:
    """The most telling word among each entry's columns of kinds."""
    ranks = np.full(len(entries), len(_TELLING) - 1)
    ignored = {
        "type": ("cash", "dividend"),
        "asset": ("dividend",),
        "side": set(_TELLING) - {"call", "put"},
        "instrument": set(_TELLING) - {"future option", "future", "option"},
    }
    for field in (*_KIND_FIELDS, "instrument"):
        if field in entries and (field != "instrument" or "symbol" in entries):

            def rank(cell: Cell, field: str = field) -> int:
                word = KIND_WORDS.get(word_key(cell), "")  # a Type of Cash is one of account
                return _TELLING.index("" if word in ignored.get(field, ()) else word)

            ranks = np.minimum(ranks, entries.mapped(field, rank))
    return [_TELLING[rank] for rank in ranks.tolist()]


def _other_kind(entries: Entries, entry: int, word: str, name: str) -> str:
    """For a row with no strike, class or contract: "stock", "future", why it is skipped, or ""."""
    fields = entries.blocks[entries.block[entry]].fields

    filled = functools.partial(entries.filled, entry)
    key, priced, held = word_key(name), filled(*QUOTE_FIELDS, "spot"), filled(*HOLDING_FIELDS)
    if _is_total(name):
        return "totals"
    if _CASH_ROW.fullmatch(key) and not (name == "CASH" and priced and held):  # it is a ticker too
        return "cash"
    if (
        word == "cash"
        or re.fullmatch(r"\w+\*\*", name)
        or (re.fullmatch(CURRENCIES, key) and not priced)
    ):
        return "cash"
    described = [_text(entries.cells(field)[entry]) for field in NAME_FIELDS if field in fields]
    if word == "bond" or (word in ("", "stock") and any(map(_BOND.search, described))):
        return "bonds"
    if not priced and not held:
        return "no quantity and no price"
    if word in ("stock", "future"):
        return word
    if not word and (future := future_in(name)) and future.root in FUTURE_SIZES:
        return "future"
    if (
        word
        or any(map(_LIKE_AN_OPTION.search, described))
        or (filled("strike", "kind") and not filled("expiry"))
    ):
        return ""
    if filled("expiry", "month") and ("strike" in fields or name.upper() in FUTURE_SIZES):
        return "future" if not filled("kind") else ""
    return "stock" if name and (held or not filled("expiry", "month")) else ""


def _refuse_kind(entries: Entries, entry: int) -> None:
    fields = entries.blocks[entries.block[entry]].fields
    if kinds := [field for field in ("kind", "type") if field in fields and "strike" in fields]:
        entries.refuse(entry, kinds[0], Unreadable(_NEITHER))
    elif "strike" not in fields and (names := [field for field in NAME_FIELDS if field in fields]):
        entries.refuse(entry, names[0], Unreadable("names no one contract in a way that is known"))
    else:
        entries.reasons.setdefault(entry, "no column or title says whether it is a call or a put")


def _strikes(entries: Entries, symbols: list[Symbol | None], needed: Mask) -> Column:
    """The column's, since an exchange may adjust a strike and keep the symbol.

    Some write it in thousandths, which the symbol or the description then shows.
    """
    spelled = np.array([symbol.strike if symbol else None for symbol in symbols], float)
    if "description" in entries:
        for entry in np.flatnonzero(spelled >= 1000).tolist():
            described = symbol_in(entries.cells("description")[entry])
            if described and described.strike == spelled[entry] / 1000:
                spelled[entry] = described.strike
    listed = entries.figures("strike", needed & np.isnan(spelled))
    strike = np.where(np.isnan(listed) | np.isclose(listed, 1000 * spelled), spelled, listed)
    return np.where(needed, strike, np.nan)
