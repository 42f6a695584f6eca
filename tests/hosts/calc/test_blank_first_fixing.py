"""Calc sends a lone blank cell as 0, which for FirstFixing is a fixing today."""

import pytest

import optxl

pytestmark = pytest.mark.calc


def test_the_manuals_ways_to_leave_it_blank_add_no_fixing_today(calc):
    workbook, terms = calc.new(), (100, 100, 1, 0.3, 0.06, 0.02, 12)
    for first_fixing, meant in ("", None), ("B9:B9", None), ("B9", 0), ("0", 0):
        workbook.type("A1", f'=AsianOption("C",{",".join(map(str, terms))},{first_fixing})')
        assert workbook.get("A1") == pytest.approx(optxl.AsianOption("C", *terms, meant))
