"""Open a file of any kind that we read, as grids of cells. The file is never written."""

import datetime
import io
import itertools
import os
import warnings
import zipfile
from collections.abc import Iterable
from typing import IO, Any

import numpy as np

from optxl.dispatch.cells import Cell, is_blank, number_in
from optxl.quotes.errors import ReadError
from optxl.quotes.layout.headings import Row
from optxl.quotes.layout.tables import Grid
from optxl.quotes.text import (
    ENCODING_NAMES,
    MOST_FILE_CELLS,
    MOST_FILE_ROWS,
    TOO_MANY_CELLS,
    decoded,
    split,
)

MOST_MEGABYTES = 50
_MOST_PACKED = MOST_MEGABYTES * 2**20
_MOST_UNPACKED = 4 * _MOST_PACKED  # a workbook's XML is several times as long as the same CSV
_WIDE_GAP = 26
_PLAIN_CELLS = (str, type(None))
_TOO_LARGE = f"it is too large: the limit is {MOST_MEGABYTES} MB"

# A path, an open file, or rows of cells.
Source = str | os.PathLike[str] | IO[bytes] | IO[str] | Iterable[Iterable[Any]]


def grids_in(source: Source, encoding: str | None) -> tuple[list[Grid], list[str]]:
    """A grid for each sheet, and what had to be assumed."""
    if isinstance(source, str | os.PathLike):
        data: bytes | str = _contents(source)
    elif hasattr(source, "read"):
        data = source.read(_MOST_PACKED + 1)
    else:
        table: Any = source
        if hasattr(table, "itertuples"):  # a DataFrame
            index = [name for name in table.index.names if name is not None]
            table = table.reset_index(index, allow_duplicates=True) if index else table
            table = [table.columns, *table.itertuples(index=False)]
        return [_grid(table)], []
    if len(data) > _MOST_PACKED:
        raise ReadError(_TOO_LARGE)
    if isinstance(data, str):
        return [split(data.lstrip("\ufeff"))], []
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ReadError("it is an old .xls file, or encrypted: save it as .xlsx with no password")
    if data.startswith(b"PK\x03\x04"):
        unpacked = _unpacked(data)
        if isinstance(unpacked, list):
            return unpacked, []
        data = unpacked
    text, guess = decoded(data, encoding)
    return [split(text)], [f"Encoding: {ENCODING_NAMES.get(guess, guess)}."] * bool(guess)


def _contents(path: str | os.PathLike[str]) -> bytes:
    try:
        with open(path, "rb") as file:
            if os.fstat(file.fileno()).st_size > _MOST_PACKED:
                raise ReadError(_TOO_LARGE)
            return file.read(_MOST_PACKED + 1)
    except FileNotFoundError:
        raise ReadError("it does not exist") from None
    except OSError as error:
        raise ReadError(f"it cannot be read: {error.strerror}") from None


def _unpacked(data: bytes) -> list[Grid] | bytes:
    """A workbook's sheets, or the one file in a .zip, as exchanges publish a day's prices."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as package:
            parts = package.infolist()
            limit = _MOST_PACKED if len(parts) == 1 else _MOST_UNPACKED
            if sum(part.file_size for part in parts) > limit:
                raise ReadError(f"it is too large: the limit is {limit >> 20} MB once unpacked")
            return package.read(parts[0]) if len(parts) == 1 else _sheets(data)
    except ReadError:
        raise
    except Exception:  # zip, XML and openpyxl each have their own ways to fail
        raise ReadError("it is damaged, or neither an .xlsx workbook nor one zipped file") from None


def _sheets(data: bytes) -> list[Grid]:
    import openpyxl  # slow to import, and most files are text

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about features that a save would drop
        workbook = openpyxl.load_workbook(io.BytesIO(data), True, data_only=True, keep_links=False)
        sheets = [sheet for sheet in workbook.worksheets if sheet.sheet_state == "visible"]
        grids, budget = [], MOST_FILE_CELLS
        for sheet in sheets:
            sheet.reset_dimensions()  # some programs store a wrong size
            rows = []
            for row in sheet.iter_rows(values_only=True):
                rows.append(row)
                if (budget := budget - len(row) - 1) < 0 or len(rows) > MOST_FILE_ROWS:
                    raise ReadError(TOO_MANY_CELLS)
            grids.append(_grid(_without_far_columns(rows), sheet.title if len(sheets) > 1 else ""))
    return grids


def _without_far_columns(rows: list[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    """What lies beyond many empty columns is a sheet's own workings, as in Positions."""
    used = sorted({at for row in rows[:1000] for at, cell in enumerate(row) if cell is not None})
    ends = [at + _WIDE_GAP for at, after in itertools.pairwise(used) if after - at > _WIDE_GAP]
    return [row[: ends[0]] for row in rows] if ends else rows


def _grid(rows: Iterable[Iterable[Any]], sheet: str = "") -> Grid:
    """Cells as a spreadsheet holds them. Lines of text in one column are split, as a file's are."""
    cells: list[Row] = [
        [row] if isinstance(row, str) else [c if type(c) in _PLAIN_CELLS else _cell(c) for c in row]
        for row in rows
    ]
    used: set[int] = set()
    for row in cells:
        used.update(at for at, cell in enumerate(row) if not is_blank(cell))
        if len(used) > 1:
            return Grid(cells, sheet)
    at = min(used, default=0)
    lines = (row[at] if at < len(row) and row[at] is not None else "" for row in cells)
    return split("\n".join(str(line).rstrip("\r\n") for line in lines), sheet)


def _cell(value: Any) -> Cell:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, bool) or not isinstance(value, int | float | datetime.date):
        return str(value)
    return number_in(value) if value == value else None
