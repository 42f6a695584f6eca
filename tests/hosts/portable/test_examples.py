"""The shipped portable workbooks. `python tools/build_workbooks.py` renews them."""

import functools

import openpyxl
import pytest
from rigs import layout
from rigs.lambdas import iron_calc, parts, schema_faults, with_wrong_values

from optxl.dispatch.cells import error_in
from optxl.hosts.headless.workbook import Workbook
from optxl.hosts.portable import lambdas
from optxl.hosts.portable.examples import DESIGNS, finished, shipped_portable
from optxl.sheets.authoring.writer import write_workbook
from optxl.sheets.catalog import shipped
from optxl.sheets.runtime.sheet import Area

each = pytest.mark.parametrize("name", DESIGNS)


@functools.cache
def stored(path):
    """{sheet: {(row, column): value}}"""
    return {
        sheet.title: {
            (cell.row - 1, cell.column - 1): cell.value
            for row in sheet.iter_rows()
            for cell in row
            if cell.value not in (None, "")
        }
        for sheet in openpyxl.load_workbook(path, data_only=True)
    }


def near(values, tolerance):
    return {
        place: value if isinstance(value, str) else pytest.approx(value, tolerance, tolerance)
        for place, value in values.items()
    }


@each
def test_the_file_is_current(name):
    design, path = DESIGNS[name], shipped_portable(name)
    written = parts(finished(write_workbook(design.title, design.pages(), stored(path))))
    committed = parts(path.read_bytes())
    assert [part for part in written | committed if written.get(part) != committed.get(part)] == []


@each
def test_it_has_every_name_and_no_link_or_button(name):
    path = shipped_portable(name)
    assert schema_faults(path) == []
    assert openpyxl.load_workbook(path).defined_names.keys() == lambdas.definitions().keys()
    everything = b"".join(part.encode() + text for part, text in parts(path.read_bytes()).items())
    assert [s for s in (b"[1]!", b"externalLink", b"vml", b"Calculate") if s in everything] == []


@each
def test_the_lambdas_and_the_add_in_both_give_the_stored_values(name, tmp_path):
    path = shipped_portable(name)
    read, ours = iron_calc(with_wrong_values(path, tmp_path)), Workbook.open(path)
    for number, (sheet, values) in enumerate(stored(path).items()):
        assert not any(map(error_in, values.values()))
        assert ours.sheets[sheet].filled() == near(values, 1e-9)
        # Bumps of 1e-10 are there to show rounding, which no two engines share.
        kept = {p: v for p, v in values.items() if sheet != "Bump size" or p[0] < 12 or p[1] < 3}
        assert {p: read(number, *p) for p in kept} == near(kept, 1e-8)


@pytest.mark.parametrize("name", ["Book1", "Book2"])
def test_the_formulas_give_what_the_button_does(name):
    pressed, live = (stored(path)["Sheet1"] for path in (shipped(name), shipped_portable(name)))
    numbers = {p: v for p, v in pressed.items() if not isinstance(v, str) and p[1] < 20}
    assert len(numbers) > 30
    assert {place: live.get(place) for place in numbers} == pytest.approx(numbers, abs=1e-9)


@each
def test_nothing_is_clipped(name):
    for page in DESIGNS[name].pages():
        filled = stored(shipped_portable(name))[page.name]
        clipped = [c for c, value in filled.items() if layout.is_clipped(page, c, value, filled)]
        assert [Area(*cell).address() for cell in clipped] == []


@pytest.mark.calc
@pytest.mark.parametrize("name", ["Book1", "Starter"])
def test_calc_calculates_it_through_the_extension(name, calc, tmp_path):
    path = shipped_portable(name)
    shown = calc.open(with_wrong_values(path, tmp_path), Hidden=True)
    shown.recalculate()
    for sheet, values in shown.values().items():
        expected = {Area(*place).address(): v for place, v in stored(path)[sheet].items()}
        assert values == near(expected, 1e-9)
