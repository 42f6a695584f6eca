"""Read an .xlsx file, whichever program saved it, and save a new one."""

import datetime
import io
import warnings
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils.datetime import to_excel
from openpyxl.worksheet.formula import ArrayFormula

from optxl.dispatch.cells import Cell
from optxl.saving import write_whole
from optxl.sheets.runtime.sheet import Area

_MEGABYTE = 2**20
_MOST_BYTES = 100 * _MEGABYTE  # packed or unpacked
_MOST_CELLS = 2_000_000
_MOST_PLACES = 20 * _MOST_CELLS  # counting the blanks between cells
_OLE = bytes.fromhex("D0CF11E0A1B11AE1")  # the container of .xls files, and of encrypted ones
_DATES = (datetime.date, datetime.time, datetime.timedelta)

Place = tuple[int, int]


class WorkbookError(Exception):
    """The file, or a request about it, cannot be used. The message is one line."""


@dataclass
class Content:
    """One sheet. Cells that an array formula spilled into are left out."""

    values: dict[Place, Cell] = field(default_factory=dict)
    formulas: dict[Place, str] = field(default_factory=dict)
    number_formats: dict[Place, str] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)  # sheet-scoped, and what each stands for


def read_file(path: Path) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise WorkbookError(f"{path} is not a file")
        with path.open("rb") as file:
            data = file.read(_MOST_BYTES + 1)
    except FileNotFoundError:
        raise WorkbookError(f"{path} does not exist") from None
    except OSError as error:
        raise WorkbookError(f"{path} cannot be read: {error.strerror}") from None
    _check_size(len(data), str(path))
    return data


def save(path: Path, data: bytes) -> None:
    """An old file is replaced only once the new one is whole."""
    try:
        write_whole(path, data)
    except OSError as error:
        raise WorkbookError(f"{path} cannot be written: {error.strerror}") from None


def check_container(data: bytes, label: str) -> None:
    """Refuse the other formats of spreadsheet, and a file that would unpack to too much."""
    if data.startswith(_OLE):
        if "EncryptedPackage".encode("utf-16-le") in data or not label.lower().endswith(".xls"):
            raise WorkbookError(
                f"{label} is encrypted, or an old .xls file: save it as .xlsx with no password"
            )
        raise WorkbookError(f"{label} is in the old .xls format: save it as .xlsx")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as package:
            sizes = {part.filename: part.file_size for part in package.infolist()}
    except Exception as error:
        raise corrupt(label, error) from None
    if "content.xml" in sizes:
        raise WorkbookError(
            f"{label} is in Calc's own .ods format: in Calc, choose File > Save a Copy, and save "
            "it as .xlsx"
        )
    if "xl/workbook.bin" in sizes:
        raise WorkbookError(f"{label} is in Excel's binary .xlsb format: save it as .xlsx")
    _check_size(sum(sizes.values()), label)


def corrupt(label: str, cause: object) -> WorkbookError:
    detail = " ".join(str(cause).split())[:80]
    return WorkbookError(f"{label} is corrupt, or not an .xlsx workbook ({detail})")


def read_workbook(data: bytes, label: str) -> tuple[dict[str, Content], dict[str, str]]:
    """The sheets, and the workbook-scoped names."""
    check_container(data, label)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about features that a save would drop
            workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
            budget = _Budget(label)
            sheets = {s.title: _content(s, workbook.epoch, budget) for s in workbook.worksheets}
    except WorkbookError:
        raise
    except Exception as error:  # zip, XML and openpyxl each have their own ways to fail
        raise corrupt(label, error) from None
    if not sheets:
        raise WorkbookError(f"{label} is corrupt: it has no worksheet")
    return sheets, _names(workbook)


def _check_size(size: int, label: str) -> None:
    if size > _MOST_BYTES:
        limit = f"{_MOST_BYTES // _MEGABYTE} MB"
        raise WorkbookError(f"{label} is too large: the limit is {limit}, packed or unpacked")


class _Budget:
    def __init__(self, label: str) -> None:
        self.label, self.cells, self.places = label, 0, 0

    def spend(self, cells: int, places: int) -> None:
        self.cells += cells
        self.places += places
        if self.cells > _MOST_CELLS or self.places > _MOST_PLACES:
            raise WorkbookError(f"{self.label} is too large: the limit is {_MOST_CELLS:,} cells")


def _content(sheet: Any, epoch: datetime.datetime, budget: _Budget) -> Content:
    content, arrays = Content(names=_names(sheet)), []
    sheet.reset_dimensions()  # some programs store a wrong size
    for row in sheet.iter_rows():
        cells = [cell for cell in row if hasattr(cell, "row")]
        budget.spend(len(cells), len(row) + 1)
        for cell in cells:
            place, value = (cell.row - 1, cell.column - 1), cell.value
            if cell.number_format != "General":
                content.number_formats[place] = cell.number_format
            if isinstance(value, ArrayFormula):
                arrays.append(Area.parse(value.ref))
                budget.spend(arrays[-1].height * arrays[-1].width // 2, 0)
                content.formulas[place] = value.text
            elif cell.data_type == "f":
                content.formulas[place] = value if isinstance(value, str) else "=NA()"  # data table
            elif value is not None:
                content.values[place] = (
                    to_excel(value, epoch) if isinstance(value, _DATES) else value
                )
    for area in arrays:
        for place in area.cells()[1:]:
            content.values.pop(place, None)
            content.formulas.pop(place, None)
    return content


def _names(scope: Any) -> dict[str, str]:
    return {name: defined.value for name, defined in scope.defined_names.items() if defined.value}
