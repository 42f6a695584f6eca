"""A workbook held in memory: change inputs, press Calculate, read cells."""

import contextlib
from collections.abc import Callable
from pathlib import Path

from optxl.dispatch.cells import Cell, Rows
from optxl.hosts.headless.engine import Engine
from optxl.hosts.headless.files import Content, Place, WorkbookError, read_file, read_workbook
from optxl.sheets.catalog import workbooks
from optxl.sheets.runtime import macros
from optxl.sheets.runtime.record import hidden_columns
from optxl.sheets.runtime.sheet import Area

_MOST_CELLS_READ = 10_000_000


class Workbook:
    """A reference is "Sheet!B5:C11", or an address alone on the first sheet."""

    def __init__(self, sheets: dict[str, Content], names: dict[str, str]) -> None:
        self._engine = Engine(list(sheets))
        self._names = _folded(names)
        self.progress: Callable[[str], None] = lambda text: None
        self.sheets = {name: HeadlessSheet(self, name, content) for name, content in sheets.items()}
        for sheet in self.sheets.values():
            sheet.load()

    @classmethod
    def open(cls, path: Path) -> "Workbook":
        return cls(*read_workbook(read_file(path), str(path)))

    @property
    def sheet_names(self) -> list[str]:
        return list(self.sheets)

    def set(self, reference: str, value: Cell | Rows) -> None:
        """Enter a value, or rows of values from the reference's first cell."""
        sheet, area = self._locate(reference)
        sheet.write(area, value if isinstance(value, list) else [[value]])

    def set_formula(self, reference: str, formula: str) -> None:
        sheet, area = self._locate(reference)
        sheet.enter_formula((area.row, area.column), formula)

    def get(self, reference: str) -> Cell | Rows:
        """A cell's value, or the rows of a range."""
        sheet, area = self._locate(reference)
        rows = sheet.read(area)
        return rows[0][0] if area == area.cell() else rows

    def buttons(self) -> list[str]:
        """The sheets that have a Calculate button."""
        return [name for name, sheet in self.sheets.items() if macros.macro_of(sheet.names())]

    def press(self, sheet: str = "") -> str:
        """Press Calculate on a sheet, and return its status."""
        return macros.press(self.sheet(sheet)).text

    def values(self) -> dict[str, dict[str, Cell]]:
        """Every filled cell, as {sheet: {address: value}}."""
        return {
            name: {Area(*place).address(): value for place, value in sheet.visible().items()}
            for name, sheet in self.sheets.items()
        }

    def assume_layout(self, macro: str) -> None:
        """Treat the first sheet as laid out like the shipped one that runs this macro."""
        pages = [page for workbook in workbooks().values() for page in workbook.pages()]
        layouts = {name: page for page in pages if (name := macros.macro_of(page.names))}
        page = {name.casefold(): page for name, page in layouts.items()}.get(macro.casefold())
        if page is None:
            raise WorkbookError(f"there is no macro {macro!r}: choose from {', '.join(layouts)}")
        self.sheet("").assumed_names = page.names

    def sheet(self, name: str) -> "HeadlessSheet":
        sheet = self._find(name or self.sheet_names[0])
        if sheet is None:
            raise WorkbookError(f"there is no sheet {name!r}: choose from {', '.join(self.sheets)}")
        return sheet

    def _find(self, name: str) -> "HeadlessSheet | None":
        if name.startswith("'") and name.endswith("'"):
            name = name[1:-1].replace("''", "'")
        return {title.casefold(): s for title, s in self.sheets.items()}.get(name.casefold())

    def _locate(self, reference: str) -> tuple["HeadlessSheet", Area]:
        sheet, _, address = reference.rpartition("!")
        try:
            return self.sheet(sheet), Area.parse(address)
        except ValueError as error:
            raise WorkbookError(str(error)) from None


class HeadlessSheet:
    """The sheet protocol over the engine."""

    def __init__(self, workbook: Workbook, title: str, content: Content) -> None:
        self._workbook, self._engine, self._title = workbook, workbook._engine, title
        self.content = content
        self._names = _folded(content.names)
        self.assumed_names: dict[str, Area] = {}

    def load(self) -> None:
        for place, value in self.content.values.items():
            self._engine.set_value(self._title, *place, value)
        for place, formula in list(self.content.formulas.items()):
            self.enter_formula(place, formula)

    def enter_formula(self, place: Place, formula: str) -> None:
        self.content.values.pop(place, None)
        self.content.formulas[place] = formula
        self._engine.set_formula(self._title, *place, formula, self._meaning)

    def filled(self) -> dict[Place, Cell]:
        cells = dict(self.content.values)
        for place in self.content.formulas:
            area = self.spill(place)
            values = [value for row in self.read(area) for value in row]
            cells.update(zip(area.cells(), values, strict=True))
        return {place: cells[place] for place in sorted(cells) if cells[place] not in (None, "")}

    def spill(self, place: Place) -> Area:
        """The cells that a formula fills."""
        return self._engine.spill(self._title, *place)

    def visible(self) -> dict[Place, Cell]:
        """The filled cells, without the hidden record of the inputs."""
        hidden = hidden_columns(self.names())
        return {place: value for place, value in self.filled().items() if place[1] not in hidden}

    def names(self) -> dict[str, Area]:
        own = {name: area for name, (sheet, area) in self._places().items() if sheet is self}
        return self.assumed_names or own

    def links(self) -> dict[str, tuple["HeadlessSheet", Area]]:
        return {name: place for name, place in self._places().items() if place[0] is not self}

    def recalculate(self) -> None:
        """Every read does that."""

    def used_rows(self) -> int:
        spills = map(self.spill, self.content.formulas)
        ends = [area.row + area.height for area in spills]
        return max(ends + [row + 1 for row, _ in self.content.values], default=0)

    def read(self, area: Area) -> Rows:
        if area.height * area.width > _MOST_CELLS_READ:
            raise WorkbookError(f"{area.address()} is too large: the limit is 10 million cells")
        return self._engine.read(self._title, area)

    def write(self, area: Area, rows: Rows) -> None:
        for row, values in enumerate(rows, area.row):
            for column, value in enumerate(values, area.column):
                self.content.formulas.pop((row, column), None)
                self.content.values[row, column] = value
        self._engine.set_values(self._title, area.row, area.column, rows)

    def progress(self, text: str) -> None:
        self._workbook.progress(text)

    def _places(self) -> dict[str, tuple["HeadlessSheet", Area]]:
        found = {}
        for name, meaning in self.content.names.items():
            with contextlib.suppress(WorkbookError):
                found[name] = self._workbook._locate(meaning)
        return found

    def _meaning(self, token: str) -> str | None:
        scope, _, name = token.casefold().rpartition("!")
        if scope == "[0]":  # this workbook
            return self._workbook._names.get(name)
        sheet = self._workbook._find(scope) if scope else self
        return (sheet._names.get(name) or self._workbook._names.get(name)) if sheet else None


def _folded(names: dict[str, str]) -> dict[str, str]:
    return {name.casefold(): meaning for name, meaning in names.items()}
