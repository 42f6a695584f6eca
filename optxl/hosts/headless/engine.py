"""formualizer, with our functions registered and its values turned into ours."""

import functools
from typing import Any

import formualizer

from optxl.dispatch.cells import Cell, Rows, error_in
from optxl.dispatch.errors import VALUE
from optxl.dispatch.from_cells import call_cells
from optxl.dispatch.registry import functions
from optxl.hosts.headless.formulas import Resolver, plain_formula
from optxl.sheets.runtime.sheet import Area

_ERRORS = {
    "Null": "#NULL!",
    "Div": "#DIV/0!",
    "Value": "#VALUE!",
    "Ref": "#REF!",
    "Name": "#NAME?",
    "Num": "#NUM!",
    "Na": "#N/A",
    "Spill": "#SPILL!",
    "Calc": "#CALC!",
}
_KINDS = {text: kind for kind, text in _ERRORS.items()}


class Engine:
    def __init__(self, sheets: list[str]) -> None:
        settings = formualizer.EvaluationConfig()
        settings.enable_parallel = False  # the kernels have their own threads
        self._workbook = formualizer.Workbook(
            config=formualizer.WorkbookConfig(eval_config=settings)
        )
        self._workbook.set_changelog_enabled(False)
        self._workbook.set_temporal_egress("serial")
        self._dirty = False
        for sheet in sheets:
            self._workbook.add_sheet(sheet)
        for name, function in functions().items():
            callback = functools.partial(_call, name)
            self._workbook.register_function(name, callback, volatile=function.volatile)

    def set_value(self, sheet: str, row: int, column: int, value: Cell) -> None:
        self._workbook.set_value(sheet, row + 1, column + 1, _to_engine(value))
        self._dirty = True

    def set_values(self, sheet: str, row: int, column: int, rows: Rows) -> None:
        """Several times as fast as cell by cell."""
        self._workbook.set_values_batch(sheet, row + 1, column + 1, _to_engine(rows))
        self._dirty = True

    def set_formula(self, sheet: str, row: int, column: int, formula: str, names: Resolver) -> None:
        self._workbook.set_formula(sheet, row + 1, column + 1, plain_formula(formula, names))
        self._dirty = True

    def read(self, sheet: str, area: Area) -> Rows:
        self._evaluate()
        cells = formualizer.RangeAddress(sheet, *(corner + 1 for corner in area.corners))
        return _from_engine(self._workbook.sheet(sheet).get_values(cells))

    def spill(self, sheet: str, row: int, column: int) -> Area:
        """The cells that a formula fills."""
        self._evaluate()
        cell = Area(row, column)
        quoted = sheet.replace("'", "''")
        role = self._workbook.inspect_cell(f"'{quoted}'!{cell.address()}").cell.spill
        return Area.parse(role.extent.rpartition("!")[2]) if role and role.extent else cell

    def _evaluate(self) -> None:
        if self._dirty:
            self._workbook.evaluate_all()
            self._dirty = False


def _call(name: str, *arguments: Any) -> Any:
    return _to_engine(call_cells(name, [_from_engine(argument) for argument in arguments]))


def _to_engine(value: Any) -> Any:
    if type(value) is list:
        return [item if type(item) is float else _to_engine(item) for item in value]
    if isinstance(value, str) and error_in(value):
        return {"type": "Error", "kind": _KINDS.get(value, "Value")}
    return float(value) if type(value) is int else value


def _from_engine(value: Any) -> Any:
    if type(value) is list:
        return [item if type(item) is float else _from_engine(item) for item in value]
    if isinstance(value, dict):
        return _ERRORS.get(value.get("kind", ""), VALUE)
    return float(value) if type(value) is int else value
