"""formualizer, with our functions registered and its values turned into ours."""

import functools
from collections.abc import Callable
from typing import Any

import formualizer

from optxl.dispatch.cells import Cell, Rows, error_in
from optxl.dispatch.errors import VALUE
from optxl.dispatch.from_cells import call_cells
from optxl.dispatch.registry import functions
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
_DEEPEST_NAME = 8  # names that stand for other names
_LONGEST_FORMULA = 65_536

# What a defined name stands for, given the token that may be one.
Resolver = Callable[[str], str | None]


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


def plain_formula(formula: str, names: Resolver, depth: int = 0) -> str:
    """A formula without what the engine cannot resolve: add-in prefixes and defined names.

    The engine would pass a skipped argument as 0, so in a call of ours it becomes empty text.
    """
    try:
        tokens = [(t.value, str(t.token_type)) for t in formualizer.tokenize(formula) if t]
    except formualizer.TokenizerError:
        return formula
    parts: list[str] = []
    openings, last = [""], ""  # the brackets that are open, and the token before this one
    for text, kind in tokens:
        if text in (",", ")") and last == "," and openings[-1][:-1] in functions():
            parts.append('""')
        if text == "_xlfn.SINGLE(":  # Excel's @, which it puts before calls that might spill
            text = "("
        elif kind == "Func" and text.endswith("("):
            bare = text[:-1].rpartition("!")[2].rpartition(".")[2].casefold()
            text = f"{_our_names()[bare]}(" if bare in _our_names() else text
        elif kind == "Operand" and depth < _DEEPEST_NAME and (meaning := names(text)):
            text = f"({plain_formula('=' + meaning, names, depth + 1)[1:]})"
        parts.append(text)
        last = text.strip() or last
        if kind in ("Func", "Paren", "Array"):
            openings = [*openings, text] if text.endswith(("(", "{")) else openings[:-1] or [""]
        if len(text) > _LONGEST_FORMULA:
            return "=#NAME?"
    return "=" + "".join(parts)


@functools.cache
def _our_names() -> dict[str, str]:
    return {name.casefold(): name for name in functions()}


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
