"""Write pages as an .xlsx file."""

import datetime
import io
from collections.abc import Mapping
from typing import Any

import xlsxwriter
from xlsxwriter.utility import quote_sheetname

from optxl.dispatch.cells import Cell, error_in
from optxl.dispatch.kinds import Kind
from optxl.sheets.authoring import entry, styles
from optxl.sheets.authoring.addin_link import (
    BUTTON_MACRO,
    NO_FORMULA,
    link_to_addin,
    linked_formula,
)
from optxl.sheets.authoring.charts import add_chart
from optxl.sheets.authoring.page import Page
from optxl.sheets.authoring.watch import Watch, status_rules
from optxl.sheets.runtime.names import MACRO
from optxl.sheets.runtime.record import hidden_columns
from optxl.sheets.runtime.sheet import Area

CachedCells = Mapping[tuple[int, int], Cell]
_RECORD: styles.Style = {"locked": False}  # Calculate must write it on a protected sheet too
# Rows that differ from the font's own 16 pixels are stored as fixed, so Calc leaves them alone.
_OPTIONS = {"in_memory": True, "default_format_properties": styles.FONT, "default_row_height": 16}
_CREATED = datetime.datetime(2026, 1, 1)  # fixed, so that the same pages give the same file
# Excel recalculates on opening a file from an older engine, and would replace the cached values
# with errors where the add-in has no typed formulas.
_CURRENT_ENGINE = 191029


def write_workbook(title: str, pages: list[Page], values: Mapping[str, CachedCells]) -> bytes:
    """`values` has, for each sheet, the results of its macro and of its formulas."""
    file = io.BytesIO()
    workbook = xlsxwriter.Workbook(file, _OPTIONS)
    workbook.set_properties({"title": title, "author": "optxl", "created": _CREATED})
    workbook.set_calc_mode("auto", _CURRENT_ENGINE)
    workbook.calc_on_load = False
    workbook.set_size(1440, 860)
    for page in pages:
        _PageWriter(workbook, page).write(values.get(page.name, {}))
    workbook.close()
    return link_to_addin(file.getvalue())


class _PageWriter:
    def __init__(self, workbook: Any, page: Page) -> None:
        self.workbook, self.page = workbook, page
        self.sheet = workbook.add_worksheet(page.name)
        self._formats: dict[str, Any] = {}
        self._watch = Watch(page)
        self._hidden = hidden_columns(self._watch.names)

    def write(self, results: CachedCells) -> None:
        page = self.page
        self._frame()
        self._cells(results)
        for area in page.validations:
            self.sheet.data_validation(*area.corners, entry.validation(page, area))
        for area, condition, style in status_rules(page) + page.highlights:
            look = self.workbook.add_format(style)
            rule = {"type": "formula", "criteria": condition, "format": look}
            self.sheet.conditional_format(*area.corners, rule)
        own = {name: (page.name, area) for name, area in (page.names | self._watch.names).items()}
        for name, (home, area) in (own | page.links).items():
            cells = f"={quote_sheetname(home)}!{area.address('$')}"
            self.workbook.define_name(f"{quote_sheetname(page.name)}!{name}", cells)
            if name.startswith(MACRO):
                caption = page.values.get((area.row, area.column), "Calculate")
                options = {"macro": BUTTON_MACRO, "caption": caption, **self._size(area)}
                self.sheet.insert_button(area.row, area.column, options)
        for chart in self.page.charts:
            add_chart(self.workbook, self.sheet, chart, self._size(Area.parse(chart.area)))

    def _frame(self) -> None:
        page, sheet = self.page, self.sheet
        sheet.hide_gridlines(1 if page.gridlines else 2)
        sheet.set_zoom(page.zoom)
        sheet.set_default_row(styles.ROW_POINTS)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        for column, width in enumerate(page.widths):
            style = page.column_styles.get(column)
            sheet.set_column(column, column, width, self._format(style) if style else None)
        if hidden := self._hidden:
            sheet.set_column(hidden[0], hidden[-1], None, self._format(_RECORD), {"hidden": True})
        for row, points in page.heights.items():
            sheet.set_row(row - 1, points)
        if page.frozen:
            sheet.freeze_panes(page.frozen)

    def _cells(self, results: CachedCells) -> None:
        page, sheet = self.page, self.sheet
        for area in page.merged:
            sheet.merge_range(*area.corners, "", self._style_at((area.row, area.column)))
        formulas = page.formulas | entry.completions(page) | self._watch.formulas
        for area, formula in formulas.items():
            cell, linked = (area.row, area.column), linked_formula(formula)
            rest = linked, self._style_at(cell), _cached(results.get(cell))
            # Excel 365 shows a plain formula's call of an add-in with an @ before it.
            if area == area.cell() and linked == formula and area not in self._watch.arrays:
                sheet.write_formula(*cell, *rest)
            else:
                sheet.write_dynamic_array_formula(*area.corners, *rest)
        anchors = {(area.row, area.column) for area in formulas}
        spilled = {cell for area in page.formulas for cell in area.cells()}
        for cell in sorted((page.styles.keys() | results.keys()) - anchors):
            value, style = page.values.get(cell, results.get(cell)), self._style_at(cell)
            if value is None:
                sheet.write_blank(*cell, None, style)
            elif error_in(value) or (cell in spilled and isinstance(value, str)):
                sheet.write_formula(*cell, NO_FORMULA, style, value)
            elif isinstance(value, str) and value.startswith("<r>"):  # would be taken for markup
                sheet.write_rich_string(*cell, value[0], value[1], value[2:], style)
            elif isinstance(value, str):
                sheet.write_string(*cell, value, style)
            else:
                sheet.write(*cell, value, style)

    def _style_at(self, cell: tuple[int, int]) -> Any:
        page = self.page
        if cell[1] in self._hidden:
            return self._format(_RECORD)
        kinds = (kind for area, kind in page.validations.items() if area.overlaps(Area(*cell)))
        style = page.styles.get(cell, page.column_styles.get(cell[1], {}))
        return self._format(style, next(kinds, None))

    def _format(self, style: styles.Style, kind: Kind | None = None) -> Any:
        style = entry.typeable(style, kind)
        key = repr(style)
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format(styles.BASE | style)
        return self._formats[key]

    def _size(self, area: Area) -> dict[str, int]:
        """An area in pixels: 7 a character and 5 of padding across, 4 for every 3 points down."""
        widths = self.page.widths[area.column : area.column + area.width]
        rows = range(area.row + 1, area.row + area.height + 1)
        return {
            "width": sum(round(7 * width) + 5 for width in widths)
            + 64 * (area.width - len(widths)),
            "height": round(
                sum(self.page.heights.get(row, styles.ROW_POINTS) for row in rows) * 4 / 3
            ),
        }


def _cached(value: Cell) -> Cell:
    return "" if value is None else value
