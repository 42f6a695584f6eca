"""Two engines that calculate LAMBDA names, and know nothing of optxl."""

import functools
import io
import re
import zipfile
from unittest import mock

import ironcalc
import pyopenvba
import xlsxwriter
from openxml_audit import FileFormat, OpenXmlValidator
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.apps.excel._engine_book import EngineBook
from pyopenvba.formula._calc import special
from rigs.excel.values import ERROR_BASE, to_python

from optxl.dispatch.cells import ERROR_NUMBERS, error_in
from optxl.dispatch.from_cells import call_cells
from optxl.hosts.portable.export import export
from optxl.sheets.runtime.sheet import Area

WRONG = -12345.0  # the stored value, which an engine that does not calculate would show
_ERRORS = {ERROR_BASE + number: text for text, number in ERROR_NUMBERS.items()}
SKIPPED = ...  # an argument with nothing between its commas


_gamma_upper, _read, _trees = functools.cache(special.gamma_upper), EngineBook.read, {}


def _parsed(book, formula):
    key = formula, *book.table_names()
    if key not in _trees:
        _trees[key] = _read(book, formula)
    return _trees[key]


def iron_calc(path):
    """Calculates a file, and returns a function that reads (sheet's place, row, column)."""
    model = ironcalc.load_from_xlsx(str(path), "en", "UTC", "en")
    model.evaluate()
    return lambda sheet, row, column: model.get_cell_value(sheet, row + 1, column + 1)


def py_open_vba(path):
    model = ExcelApplication.open(path, with_vba=False)
    with (  # it would parse a name again at every call, and its tails are in slow decimals
        mock.patch.object(EngineBook, "defined_name", functools.cache(EngineBook.defined_name)),
        mock.patch.object(EngineBook, "read", _parsed),
        mock.patch.object(special, "gamma_upper", _gamma_upper),
    ):
        model.workbook.calculator.rebuild()
        model.workbook.calculator.calculate_all()

    def read(sheet, row, column):
        cell = model.sheet(sheet + 1).sheet.vba_get("Cells", [row + 1, column + 1])
        value = to_python(cell.vba_get("Value2"))
        return _ERRORS.get(value, value) if type(value) is int else value

    return read


ENGINES = [iron_calc, py_open_vba]


def schema_faults(path):
    errors = OpenXmlValidator(FileFormat.MICROSOFT_365).validate(path).errors
    return [*pyopenvba.check_file(path).issues, *(f"{e.part_uri}: {e.description}" for e in errors)]


def add_in(name, arguments):
    result = call_cells(name, [None if given is SKIPPED else given for given in arguments])
    return result if isinstance(result, list) else [[result]]


def calculated(engine, calls, folder):
    """For each (name, arguments), the exported formula's rows and the add-in's.

    Every argument lies in cells: a list of rows is a range, and None is a blank.
    """
    expected, areas = [add_in(*call) for call in calls], []
    with xlsxwriter.Workbook(folder / "calls.xlsx") as workbook:
        results, inputs, top = workbook.add_worksheet(), workbook.add_worksheet("In"), 0
        for (name, arguments), rows in zip(calls, expected, strict=True):
            references, column, height = [], 0, len(rows)
            for given in arguments:
                cells = given if isinstance(given, list) else [[given]]
                area = Area(top, column, len(cells), len(cells[0]))
                for place in area.cells():
                    _write(inputs, place, cells[place[0] - top][place[1] - column])
                references.append("" if given is SKIPPED else f"In!{area.address()}")
                column, height = column + area.width, max(height, area.height)
            areas.append(Area(top, 0, len(rows), len(rows[0])))
            if name == "FDGreeks":  # only a pricer that is typed in can be exported
                references[0] = f'"{arguments[0]}"'
            formula = f"={name}({','.join(references)})"
            results.write_dynamic_array_formula(*areas[-1].corners, formula, None, WRONG)
            top += height + 1
    path = folder / "portable.xlsx"
    path.write_bytes(export((folder / "calls.xlsx").read_bytes(), "calls.xlsx").data)
    read = engine(path)
    return [(_rows(read, area), rows) for area, rows in zip(areas, expected, strict=True)]


def _write(sheet, place, value):
    if error_in(value):
        sheet.write_formula(*place, f"={value}", None, value)
    elif isinstance(value, str):
        sheet.write_string(*place, value)
    elif isinstance(value, float) and float(f"{value:.16G}") != value:
        raise ValueError(f"the file would not hold every digit of {value!r}")
    elif value is not None and value is not SKIPPED:
        sheet.write(*place, value)


def _rows(read, area):
    """If the whole call is refused, its one error value stands for every cell."""
    cells = [read(0, *place) for place in area.cells()]
    if error_in(cells[0]) and all(cell is None for cell in cells[1:]):
        cells = cells[:1] * len(cells)
    return [cells[start : start + area.width] for start in range(0, len(cells), area.width)]


def agrees(found, expected):
    if isinstance(expected, str):
        return (found or "") == expected and found != 0
    return type(found) in (int, float) and abs(found - expected) <= 1e-8 * max(1, abs(expected))


def cells_of(found, expected):
    return zip(*([cell for row in rows for cell in row] for rows in (found, expected)), strict=True)


def parts(data):
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        return {name: package.read(name) for name in package.namelist()}


def packed(contents):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as package:
        for name, content in contents.items():
            package.writestr(name, content)
    return data.getvalue()


def with_wrong_values(path, folder):
    wrong = f"</f><v>{WRONG}".encode()
    contents = parts(path.read_bytes()).items()
    copy = folder / path.name
    copy.write_bytes(
        packed({n: re.sub(rb"</f><v>[-\d][^<]*", wrong, text) for n, text in contents})
    )
    return copy
