"""Replace formulas by their values, and mark the cells."""

import copy
from collections.abc import Callable
from xml.etree.ElementTree import Element

from optxl.dispatch.cells import ERROR_NUMBERS, Cell, error_in
from optxl.dispatch.errors import NA, VALUE
from optxl.hosts.headless.files import Place, WorkbookError
from optxl.hosts.headless.workbook import Workbook
from optxl.hosts.portable.package import add, child, every, section, tag
from optxl.hosts.portable.worksheet import CellFormula, Worksheet
from optxl.sheets.runtime.sheet import Area

_ORANGE = "FFFFE2B0"
_MOST_CELLS = 2_000_000
_AREAS_A_RULE = 200
_PROMPT = "This cell held a formula that needs the optxl add-in. It no longer follows its inputs."
# What comes before a sheet's validations.
_EARLIER = (
    *("sheetData", "sheetCalcPr", "sheetProtection", "protectedRanges", "scenarios", "autoFilter"),
    *("sortState", "dataConsolidate", "customSheetViews", "mergeCells", "phoneticPr"),
    "conditionalFormatting",
)


class Freezer:
    """`calculated` gives the original workbook in our own engine, for values that it lacks."""

    def __init__(
        self, styles: Element | None, calculated: Callable[[], Workbook], trust_zeros: bool
    ) -> None:
        self._styles, self._calculated, self._trust_zeros = styles, calculated, trust_zeros
        self._marked: dict[str, str] = {}

    def freeze(self, sheet: Worksheet, formulas: list[CellFormula]) -> list[Area]:
        """Returns the cells of each formula."""
        cells, rows, areas = dict(sheet.cells()), dict(sheet.rows()), []
        for place, anchor in (item for formula in formulas for item in formula.cells.items()):
            area, values = self._result(sheet, place, anchor)
            areas.append(area)
            for spot in area.cells():
                if spot not in cells:
                    cells[spot] = Element(anchor.tag, s=anchor.get("s", "0"))
                cell = cells[spot]
                cell[:] = [element for element in cell if tag(element) != "f"]
                cell.attrib.pop("cm", None)
                if values is not None:
                    _store(cell, values[spot])
                self._mark(cell)
        _arrange(sheet, rows, cells)
        _explain(sheet, areas)
        return areas

    def _result(
        self, sheet: Worksheet, place: Place, anchor: Element
    ) -> tuple[Area, dict[Place, Cell] | None]:
        """The cells that a formula fills, and their values unless the file has them.

        A computer without the add-in stores errors, and a script stores nothing, or 0.
        """
        formula, stored = every(anchor, "f")[0], _stored(anchor)
        area = Area(*place)
        if formula.get("t") == "array":
            area = Area.parse(formula.get("ref", area.address()))
        if area.height * area.width > _MOST_CELLS:
            raise WorkbookError(f"{sheet.name}!{area.address()} is too large to freeze")
        is_missing = not stored and anchor.get("t") != "str"
        if not (is_missing or error_in(stored) or (stored == "0" and not self._trust_zeros)):
            return area, None
        ours = self._calculated().sheets[sheet.name]
        if "cm" in anchor.attrib:
            area = ours.spill(place)
        values = [value for row in ours.read(area) for value in row]
        return area, dict(zip(area.cells(), values, strict=True))

    def _mark(self, cell: Element) -> None:
        """Give it a copy of its style, with an orange fill."""
        styles = self._styles
        fills, looks = (None if styles is None else child(styles, n) for n in ("fills", "cellXfs"))
        former = cell.get("s", "0")
        if fills is None or looks is None or int(former) >= len(looks):
            return
        if not self._marked:
            add(add(add(fills, "fill"), "patternFill", patternType="solid"), "fgColor", rgb=_ORANGE)
            fills.set("count", str(len(fills)))
        if former not in self._marked:
            self._marked[former] = str(len(looks))
            looks.append(copy.deepcopy(looks[int(former)]))
            looks[-1].attrib.update(fillId=str(len(fills) - 1), applyFill="1")
            looks.set("count", str(len(looks)))
        cell.set("s", self._marked[former])


def _stored(cell: Element) -> str:
    return "".join(value.text or "" for value in every(cell, "v"))


def _store(cell: Element, value: Cell) -> None:
    cell[:] = []
    cell.attrib.pop("t", None)
    cell.attrib.pop("vm", None)
    if isinstance(value, str) and not error_in(value):
        cell.set("t", "str")
        add(cell, "v").text = value
    elif isinstance(value, str):
        cell.set("t", "e")  # the errors that came after #N/A are not stored as text
        add(cell, "v").text = value if ERROR_NUMBERS[value] <= ERROR_NUMBERS[NA] else VALUE
    elif isinstance(value, bool):
        cell.set("t", "b")
        add(cell, "v").text = str(int(value))
    elif value is not None:
        add(cell, "v").text = repr(value)


def _arrange(sheet: Worksheet, rows: dict[int, Element], cells: dict[Place, Element]) -> None:
    """Put the new cells into their rows."""
    data = section(sheet.root, "sheetData", ())
    held = {cell for row in data for cell in row}
    grown: dict[int, list[Element]] = {r: [] for (r, _), cell in cells.items() if cell not in held}
    if not grown:
        return
    for (row, column), cell in sorted(item for item in cells.items() if item[0][0] in grown):
        cell.set("r", Area(row, column).address())
        grown[row].append(cell)
    for number, members in grown.items():
        if number not in rows:
            rows[number] = add(data, "row")
        rows[number][:] = members
        rows[number].attrib.pop("spans", None)
    for number, element in rows.items():
        element.set("r", str(number + 1))
    data[:] = [rows[number] for number in sorted(rows)]
    sheet.root[:] = [element for element in sheet.root if tag(element) != "dimension"]


def _explain(sheet: Worksheet, areas: list[Area]) -> None:
    """A tooltip says what the orange means, in the cells that have no rule of the user's."""
    rules = every(sheet.root, "dataValidation")
    listed = " ".join(rule.get("sqref") or every(rule, "sqref")[0].text or "" for rule in rules)
    taken = [Area.parse(cells) for cells in listed.split()]
    free = [area for area in joined(areas) if not any(map(area.overlaps, taken))]
    tooltip = {"showInputMessage": "1", "promptTitle": "Frozen value", "prompt": _PROMPT}
    for start in range(0, len(free), _AREAS_A_RULE):
        cells = " ".join(area.address() for area in free[start : start + _AREAS_A_RULE])
        validations = section(sheet.root, "dataValidations", _EARLIER)
        add(validations, "dataValidation", **tooltip, sqref=cells)
        validations.set("count", str(len(validations)))


def joined(areas: list[Area]) -> list[Area]:
    """Areas that lie one under another, as one."""
    runs: list[Area] = []
    for area in sorted(areas, key=lambda area: (area.column, area.row)):
        last = runs[-1] if runs else None
        if last and area == Area(last.row + last.height, last.column, area.height, last.width):
            runs[-1] = last._replace(height=last.height + area.height)
        else:
            runs.append(area)
    return sorted(runs)
