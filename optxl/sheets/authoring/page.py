"""A sheet's layout as data."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from optxl.dispatch.cells import Cell
from optxl.dispatch.kinds import Kind
from optxl.sheets.authoring import styles
from optxl.sheets.authoring.styles import Style
from optxl.sheets.runtime.names import INPUT, MACRO, OUTPUT, STATUS, WATCH
from optxl.sheets.runtime.sheet import MOST_ROWS, Area

Box = tuple[float, float, float, float]


class Series(NamedTuple):
    name: str
    x: str  # addresses on the chart's own sheet, or "Sheet!A1:A9"
    y: str
    look: str = "line"  # "line", "dashed", "points" or "both"
    options: dict[str, Any] | None = None  # XlsxWriter's, such as a marker, in place of the usual


@dataclass(frozen=True)
class Chart:
    """A native scatter chart. `x_axis` and `y_axis` add to XlsxWriter's axis options."""

    area: str
    title: str
    x_title: str
    y_title: str
    series: Sequence[Series]
    x_axis: dict[str, Any] = field(default_factory=dict)
    y_axis: dict[str, Any] = field(default_factory=dict)
    # For a picture that needs all the room, and shows no title: the left, top, width and height of
    # its plot and of its legend, as shares of the whole.
    boxes: tuple[Box, Box] | None = None


class Page:
    def __init__(
        self, name: str, widths: Sequence[float], *, zoom: int = 100, gridlines: bool = False
    ) -> None:
        """`widths` are the columns' widths in characters, from A."""
        self.name, self.widths, self.zoom, self.gridlines = name, widths, zoom, gridlines
        self.values: dict[tuple[int, int], Cell] = {}
        self.styles: dict[tuple[int, int], Style] = {}
        self.formulas: dict[Area, str] = {}  # an area of several cells is a spill
        self.names: dict[str, Area] = {}
        self.links: dict[str, tuple[str, Area]] = {}  # names of cells on other sheets
        self.merged: list[Area] = []
        self.validations: dict[Area, Kind] = {}
        self.varying: list[Area] = []  # results that differ from run to run, such as timings
        self.charts: list[Chart] = []
        self.heights: dict[int, float] = {}  # in points, by row number as the sheet shows it
        self.column_styles: dict[int, Style] = {}  # for tables too long to style cell by cell
        self.highlights: list[tuple[Area, str, Style]] = []  # cells, condition, style
        self.frozen: str | None = None  # the first cell that scrolls
        self.main_result: str | None = None  # its address, if it is not the first output

    def put(self, address: str, content: Any, style: Style) -> None:
        """Constants, never formulas: one value for every cell, or a list in reading order."""
        cells = Area.parse(address).cells()
        values = content if isinstance(content, list | tuple) else [content] * len(cells)
        for cell, value in zip(cells, values, strict=True):
            self.styles[cell] = style
            if value is not None:
                self.values[cell] = value

    def text(self, address: str, text: str | None, style: Style = styles.NOTE) -> None:
        """Text across merged cells."""
        area = Area.parse(address)
        self.put(area.cell().address(), text, style)
        if area != area.cell():
            self.merged.append(area)

    def formula(self, address: str, formula: str, style: Style) -> None:
        """A formula as it is typed. Over several cells it is one array formula that spills."""
        self.put(address, None, style)
        self.formulas[Area.parse(address)] = formula

    def input(
        self, name: str, address: str, content: Any, kind: Kind | None, style: Style | None = None
    ) -> None:
        """Marked cells, validated by `kind`, that the macro reads by `name`."""
        self.put(address, content, styles.INPUT | (style or {}))
        self.names[INPUT + name] = Area.parse(address)
        if kind:
            self.validations[Area.parse(address)] = kind

    def list_input(self, name: str, first_row: str) -> None:
        """An input from this row to the foot of the sheet. `column_styles` give it its look."""
        self.names[INPUT + name] = _to_the_foot(first_row)

    def watch_list(self, name: str, first_row: str) -> None:
        """The results depend on all from this row down, though no input's name covers it."""
        self.names[WATCH + name] = _to_the_foot(first_row)

    def link(self, name: str, sheet: str, address: str) -> None:
        """An input or output, named with its prefix, that lies on another sheet."""
        self.links[name] = sheet, Area.parse(address)

    def output(self, name: str, address: str, style: Style, *, varies: bool = False) -> None:
        """Cells that the macro writes by `name`."""
        self.put(address, None, styles.RESULT | style)
        self.names[OUTPUT + name] = Area.parse(address)
        if varies:
            self.varying.append(Area.parse(address))

    def button(self, macro: str, address: str, *, status: str, caption: str = "") -> None:
        """The sheet's one Calculate button, over `address`, and its status cell."""
        if caption:  # kept in the cell under it, from which Calc can redraw a button that it lost
            self.put(Area.parse(address).cell().address(), caption, {"shrink": True})
        self.names[MACRO + macro] = Area.parse(address)
        self.names[STATUS] = Area.parse(status).cell()
        self.text(status, None, styles.STATUS)

    def watched(self) -> dict[str, Area]:
        """The cells that the results come from, by the input's name."""
        return {
            name.removeprefix(prefix): area
            for prefix in (INPUT, WATCH)
            for name, area in self.names.items()
            if name.startswith(prefix)
        }

    def width(self) -> int:
        """The number of columns in use."""
        ends = (area.column + area.width for area in self.names.values())
        return max(len(self.widths), *ends, *(column + 1 for _, column in self.styles))


def _to_the_foot(first_row: str) -> Area:
    area = Area.parse(first_row)
    return area._replace(height=MOST_ROWS - area.row)
