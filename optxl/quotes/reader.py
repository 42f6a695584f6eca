"""The one reader: from a file or a pasted grid to the lines of a portfolio."""

import gc
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from optxl.analytics.portfolio.lines import (
    CALENDAR_DAYS,
    FUTURE_LINE,
    STOCK_LINE,
    CashDividend,
    LinePlaces,
    Lines,
)
from optxl.dispatch.cells import Cell
from optxl.dispatch.errors import show
from optxl.dispatch.kinds import Column
from optxl.numerics.arrays import Mask
from optxl.quotes import amounts
from optxl.quotes.contracts import Contracts, identify
from optxl.quotes.errors import ReadError
from optxl.quotes.files import Source, grids_in
from optxl.quotes.layout.entries import Entries
from optxl.quotes.layout.headings import HOLDING_FIELDS
from optxl.quotes.layout.tables import Scan, Skipped
from optxl.quotes.market import MarketInputs, give_spots, some_names
from optxl.quotes.settings import Settings
from optxl.quotes.timing import Timing
from optxl.quotes.words.vocabulary import FUTURE_SIZES

_MOST_RUNS = 20


@dataclass
class FileLines:
    """Every row that holds anything is among the lines, or among the skipped."""

    lines: Lines
    assumptions: list[str]
    skipped: list[Skipped]
    unread: dict[int, tuple[str, Cell]]  # for a line, a field that could not be read, and its cell


def read_lines(source: Source, settings: Settings) -> FileLines:
    """The garbage collector waits meanwhile: it would walk every row, again and again."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        return _read(source, settings)
    finally:
        if collecting:
            gc.enable()


def _read(source: Source, settings: Settings) -> FileLines:
    grids, said = grids_in(source, settings.encoding)
    scan = Scan(grids, settings.columns)
    entries = Entries(scan.tables, settings.decimal)
    contracts = identify(entries)
    _check_found(entries, contracts)
    if entries.decimal == ",":
        said.append("The decimal mark is a comma.")
    said += [f"The sheet {show(sheet)} is not read." for sheet in scan.unread_sheets]
    with np.errstate(all="ignore"):  # NaN stands for what is not known
        timing = Timing(entries, contracts, scan.titles, settings)
        said += timing.assumptions
        columns, remarks = _columns(entries, contracts, timing, settings, said)
        dividends = _take_dividends(entries, contracts, timing.expiry, columns["quote"])
        order = _in_file_order(entries)
        lines = Lines(
            rows=entries.places[order] + 1,
            underlying=_underlyings(contracts, order),
            dividends=dividends,
            **{name: column[order] for name, column in columns.items()},
        )
        line_of = np.full(len(entries), -1)
        line_of[order] = np.arange(len(order))
        kept = [entry for entry in entries.reasons if entries.kept[entry]]
        lines.reasons.update({int(line_of[entry]): entries.reasons[entry] for entry in kept})
        for text, mask, doubt in remarks:
            lines.remark(np.flatnonzero(mask[order]), text, doubt=doubt)
        said += give_spots(lines, settings) + amounts.convert_coins(lines)
    skipped = scan.skipped + [
        Skipped(
            entries.blocks[entries.block[entry]].table.grid.sheet,
            int(entries.places[entry]) + 1,
            why,
        )
        for entry, why in contracts.skipped.items()
    ]
    unread = {
        int(line_of[entry]): entries.unread[entry] for entry in kept if entry in entries.unread
    }
    return FileLines(lines, said, sorted(set(skipped)), unread)


def _check_found(entries: Entries, contracts: Contracts) -> None:
    """A chain whose columns are not known must not pass for a list of shares."""
    if not (entries.kept & ~contracts.dividend).any():
        others = ", ".join(sorted(set(contracts.skipped.values()))) or "dividends"
        raise ReadError(f"it has no position, only {others}")
    held = entries.where(lambda block: block.table.header.has(HOLDING_FIELDS))
    only_shares = not held.any() and not np.isfinite(contracts.strike).any()
    if only_shares and "strike" not in entries and not (contracts.kind > STOCK_LINE).any():
        headings = ", ".join(
            show(cell) for cell in entries.blocks[0].table.header.cells[:30] if cell
        )
        cause = f"no strike, option symbol or quantity is found under {headings}"
        raise ReadError(cause, "columns")


def _take_dividends(
    entries: Entries, contracts: Contracts, dates: Column, cash: Column
) -> list[CashDividend]:
    dividends = []
    for entry in np.flatnonzero(contracts.dividend).tolist():
        if dates[entry] > 0 and cash[entry] > 0:
            dividends.append(CashDividend(contracts.underlying[entry], dates[entry], cash[entry]))
            contracts.skipped[entry], entries.kept[entry] = "dividends, which are used", False
        else:
            entries.reasons.setdefault(entry, "a dividend needs its ex-date and its amount")
    return dividends


def _in_file_order(entries: Entries) -> LinePlaces:
    tables = np.cumsum(
        [block.side != "put" or len(block.table.header.sides) == 1 for block in entries.blocks]
    )
    order = np.lexsort((entries.places, tables[entries.block]))
    return order[entries.kept[order]]


def _underlyings(contracts: Contracts, order: LinePlaces) -> list[str]:
    """A future's root may be a share's ticker too: CL is crude oil, and a maker of toothpaste."""
    names, kind = [contracts.underlying[entry] for entry in order.tolist()], contracts.kind[order]
    shared = FUTURE_SIZES.keys() & {names[line] for line in np.flatnonzero(kind == STOCK_LINE)}
    for line in np.flatnonzero((kind == FUTURE_LINE) | contracts.on_future[order]).tolist():
        names[line] += " futures" * (names[line] in shared)
    return names


def _columns(
    entries: Entries, contracts: Contracts, timing: Timing, settings: Settings, said: list[str]
) -> tuple[dict[str, Any], list[tuple[str, Mask, bool]]]:
    """The columns of `Lines`, and remarks with the entries that each is for."""
    option = (contracts.kind < STOCK_LINE) & entries.kept
    quantity = amounts.quantities(entries)
    quote, crossed = amounts.quotes(entries, quantity)
    size, assumed = amounts.sizes(entries, contracts, quantity, quote)
    if settings.size:
        size[option], assumed = settings.size, assumed & ~option
        said.append(f"Size: {settings.size:g} units an option, as given.")
    for units in np.unique(
        size[assumed := assumed & entries.kept & np.isfinite(quantity)]
    ).tolist():
        names = dict.fromkeys(
            contracts.underlying[at] for at in np.flatnonzero(assumed & (size == units))
        )
        said.append(
            f"Size: {units:g} for contracts on {some_names(list(names))}, as none is stated."
        )
    # A market value stands in for a missing price.
    quote = np.where(
        np.isnan(quote), np.abs(entries.figures("worth", False) / (quantity * size)), quote
    )
    quote[np.isinf(quote)] = np.nan
    shares = amounts.shares_per_warrant(entries, option)
    quote, size = quote / shares, size * shares
    if (shares != 1).any():
        said.append("A warrant's quote is divided by its shares per warrant.")
    volatility, borrowed = amounts.volatilities(entries, option, np.isnan(quote), said)
    market = MarketInputs(entries, contracts, settings, said)
    years = (timing.expiry - timing.date) / CALENDAR_DAYS
    rate, yield_ = market.rates()
    columns = {
        "kind": contracts.kind,
        "quantity": quantity,
        "size": size,
        "american": market.styles(),
        "spot": market.spots((rate - yield_) * years),
        "strike": contracts.strike,
        "expiry": timing.expiry,
        "rate": rate,
        "yield_": yield_,
        "on_future": market.on_future,
        "quote": quote,
        "volatility": volatility,
        "date": timing.date,
        "session": market.sessions(),
    }
    unheld = entries.where(lambda block: block.table.header.has(HOLDING_FIELDS)) & np.isnan(
        quantity
    )
    return columns, [
        ("The bid is above the ask", crossed, True),
        ("No quote: valued at the file's implied volatility", borrowed, False),
        ("No quantity: not in the totals", unheld & ~option, True),
    ]


def skipped_in_words(skipped: list[Skipped]) -> list[str]:
    """A sentence for each reason, as in: Skipped, cash: rows 5, 9-11."""
    runs: dict[tuple[str, str], list[list[int]]] = defaultdict(list)
    for sheet, row, why in skipped:
        found = runs[why, sheet]
        if found and found[-1][1] == row - 1:
            found[-1][1] = row
        else:
            found.append([row, row])
    said = []
    for (why, sheet), found in runs.items():
        spans = [str(first) if first == last else f"{first}-{last}" for first, last in found]
        more = sum(last - first + 1 for first, last in found[_MOST_RUNS:])
        rows = ", ".join(spans[:_MOST_RUNS]) + f" and {more:,} more" * (more > 0)
        plural = "s" * (not rows.isdigit())
        said.append(f"Skipped, {why}: row{plural} {rows}{f' of {sheet}' if sheet else ''}.")
    return said
