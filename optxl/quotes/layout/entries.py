"""The tables' cells, a field at a time. An entry is a row, or one side of a two-sided row."""

import itertools
import operator
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

import numpy as np

from optxl.dispatch.cells import Cell, is_blank
from optxl.dispatch.errors import Unreadable, show
from optxl.dispatch.kinds import Column
from optxl.numerics.arrays import Mask
from optxl.quotes.errors import ReadError, cell_name
from optxl.quotes.layout.headings import FRACTION_FIELDS, HOLDING_FIELDS, QUOTE_FIELDS, Fields, Row
from optxl.quotes.layout.tables import Listing
from optxl.quotes.words.figures import TwoReadings, figure_in, is_nothing, marks_shown

_FIGURE_FIELDS = (*QUOTE_FIELDS, *HOLDING_FIELDS, *FRACTION_FIELDS, "strike", "spot", "worth")
Meant = TypeVar("Meant")


class TableSide(NamedTuple):
    table: Listing
    side: str
    fields: Fields
    rows: list[Row]  # each as wide as the headings, at least


class Entries:
    def __init__(self, tables: list[Listing], decimal: str | None) -> None:
        self.blocks = [block for table in tables for block in _blocks(table)]
        counts = [len(block.rows) for block in self.blocks]
        self.block = np.repeat(np.arange(len(counts)), counts)
        self.places = np.concatenate([block.table.places for block in self.blocks])
        self.contexts = [context for block in self.blocks for context in block.table.contexts]
        self._rows = [row for block in self.blocks for row in block.rows]
        self.kept = np.ones(len(self), bool)  # false for what is no position
        self.reasons: dict[int, str] = {}
        self.unread: dict[int, tuple[str, Cell]] = {}  # the field and the cell behind a reason
        self._cells: dict[str, list[Cell]] = {}
        self.decimal = decimal or self._decimal_mark(tables)
        self._check_rows()

    def __len__(self) -> int:
        return len(self.block)

    def __contains__(self, field: str) -> bool:
        return any(field in block.fields for block in self.blocks)

    def row(self, entry: int) -> Row:
        return self._rows[entry]

    def where(self, test: Callable[[TableSide], Any]) -> Mask:
        """The entries of the blocks that pass a test."""
        return np.array([bool(test(block)) for block in self.blocks])[self.block]

    def cells(self, field: str) -> list[Cell]:
        if field not in self._cells:
            self._cells[field] = list(
                itertools.chain.from_iterable(
                    map(operator.itemgetter(block.fields[field]), block.rows)
                    if field in block.fields
                    else [None] * len(block.rows)
                    for block in self.blocks
                )
            )
        return self._cells[field]

    def filled(self, entry: int, *fields: str) -> list[str]:
        """Those of the fields in which the entry has something."""
        own = self.blocks[self.block[entry]].fields
        return [f for f in fields if f in own and not is_nothing(self.row(entry)[own[f]])]

    def mapped(self, field: str, meaning: Callable[[Cell], Meant]) -> list[Meant]:
        """Each cell's meaning. Most columns have few distinct cells."""
        if field not in self:
            return [meaning(None)] * len(self)
        cells = self.cells(field)
        return list(map({cell: meaning(cell) for cell in set(cells)}.__getitem__, cells))

    def figures(self, field: str, needed: Mask | bool = True) -> Column:
        """NaN for a blank, and for a cell that is no number, which is a reason where `needed`."""
        if field not in self:
            return np.full(len(self), np.nan)
        faults: dict[Cell, Unreadable] = {}

        def number(cell: Cell) -> float:
            try:
                return figure_in(cell, self.decimal)
            except Unreadable as fault:
                if not is_nothing(cell):
                    faults[cell] = fault
                return np.nan

        values, cells = np.array(self.mapped(field, number)), self.cells(field)
        for entry in np.flatnonzero(np.isnan(values) & needed).tolist() if faults else []:
            if cells[entry] in faults:
                self.refuse(entry, field, faults[cells[entry]], "decimal")
        return values

    def heading(self, entry: int, field: str) -> str:
        block = self.blocks[self.block[entry]]
        return " ".join(str(block.table.header.cells[block.fields[field]] or field).split())[:40]

    def quoted(self, entry: int, field: str) -> str:
        """Such as: D5 (Strike) = "abc"."""
        block = self.blocks[self.block[entry]]
        place = cell_name(block.table.grid.sheet, int(self.places[entry]), block.fields[field])
        return f"{place} ({self.heading(entry, field)}) = {show(self.cells(field)[entry])}"

    def refuse(self, entry: int, field: str, fault: Unreadable, setting: str = "") -> None:
        """Give an entry its reason. A cell with two readings stops the whole file."""
        if not self.kept[entry]:
            return
        if isinstance(fault, TwoReadings):
            raise unsettled(self.quoted(entry, field), fault, setting)
        if entry not in self.reasons:
            self.reasons[entry] = f"{self.quoted(entry, field)}: {fault.rule}"
            self.unread[entry] = field, self.cells(field)[entry]

    def _decimal_mark(self, tables: list[Listing]) -> str:
        fields = (field for field in _FIGURE_FIELDS if field in self)
        marks = marks_shown(itertools.chain.from_iterable(map(self.cells, fields)))
        marks = marks or marks_shown(cell for t in tables for row in t.rows for cell in row)
        if not marks and tables[0].grid.separator == ",":
            return "."
        return marks.pop() if len(marks) == 1 else ""

    def _check_rows(self) -> None:
        """Drop the empty side of a row, and refuse a row whose cells may have slid sideways."""
        start = 0
        for block in self.blocks:
            table, width = block.table, len(block.table.header.cells)
            for line, row in enumerate(table.rows if table.grid.separator else []):
                if len(row) > width and any(row[width:]) and not all(map(is_blank, row[width:])):
                    rule = f"has more cells than there are headings: a {show(table.grid.separator)}"
                    rule += " inside a cell needs quotation marks around it"
                    self.reasons[start + line] = f"Row {table.places[line] + 1} {rule}"
            if block.side == "put" and "call" in table.header.sides:
                calls = table.header.sides["call"]
                no_put, no_call = (
                    _empty(block, block.fields, calls),
                    _empty(block, calls, block.fields),
                )
                self.kept[start : start + len(no_put)] = ~no_put
                self.kept[start - len(no_put) : start] = ~no_call | no_put
            start += len(block.rows)


def unsettled(cell: str, fault: Unreadable, setting: str) -> ReadError:
    return ReadError(f"{cell} {fault.rule}, and the rest does not show which", setting)


def _blocks(table: Listing) -> Iterator[TableSide]:
    width = len(table.header.cells)
    rows = [
        row if len(row) >= width else [*row, *[None] * (width - len(row))] for row in table.rows
    ]
    return (TableSide(table, side, fields, rows) for side, fields in table.header.sides.items())


def _empty(block: TableSide, fields: Fields, others: Fields) -> Mask:
    empty = np.ones(len(block.rows), bool)
    for at in set(fields.values()) - set(others.values()):
        places = np.flatnonzero(empty).tolist()
        empty[places] = [block.rows[line][at] in ("", " ", None) for line in places]
    return empty
