"""Whose function a call means, where a workbook has LAMBDA names."""

import json

import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName

from optxl.hosts.portable.export import export
from optxl.hosts.portable.lambdas import definitions

N = pytest.approx(0.6914624612740131)  # N(0.5)


def function(body):
    return f"_xlfn.LAMBDA(_xlpm.x,{body.replace('@', '_xlpm.x')})"


@pytest.fixture
def saved(tmp_path):
    """A workbook with the formula in A1 of the sheets One and Two. `local` names are Two's."""

    def saved(formula, names, local=()):
        workbook = openpyxl.Workbook()
        workbook.active.title = "One"
        for scope, defined in ((workbook, names), (workbook.create_sheet("Two"), dict(local))):
            for name, text in defined.items():
                scope.defined_names[name] = DefinedName(name, attr_text=text)
        for sheet in workbook:
            sheet["A1"] = formula
        workbook.save(tmp_path / "own.xlsx")
        return tmp_path / "own.xlsx"

    return saved


def results(run, path):
    return [cells["A1"] for cells in json.loads(run("calc", path, "--json")[1]).values()]


@pytest.mark.parametrize(
    ("formula", "names", "expected"),
    [
        ("=NORCDF(NorCdf(0.5))", {"norcdf": function("@*4")}, 8),
        ("=[0]!NorCdf(0.5)", {"NorCdf": function("@*4")}, 2),
        ("=my.NorCdf(0.5)", {"my.NorCdf": function("@*4")}, 2),
        ("=NorCdf(0.5)", {"NorCdf": "Other", "Other": function("@*4")}, 2),
        ("=result", {"result": "NorCdf(0.5)", "NorCdf": function("@*4")}, 2),
        ("=NorPdf(1)", {"NorPdf": function("NorCdf(@+1)+@"), "NorCdf": function("@*4")}, 9),
        (f"=_xlfn.LET(_xlpm.NorCdf,{function('@*4')},_xlpm.NorCdf(0.5))", {}, 2),
        ("=NorCdf(1)", {"NorCdf": function("IF(@>0,NorCdf(@-1),7)")}, "#NAME?"),
        ("=NorCdf(1)", {"NorCdf": function("[1]!NorCdf(@/2)")}, N),
        ("=[1]!NorCdf(0.5)", {"NorCdf": function("@*4")}, N),
        ("=NorCdf(0.5)", {"NorCdf": "One!$B$1"}, N),
        ("=NorCdf(0.5)", {"NorCdf": "One!#REF!"}, N),
        ("=SIGN(-3)*Sign", {"Sign": "MAX(1,2)"}, -2),
    ],
)
def test_a_lambda_of_the_users_is_never_taken_for_ours(run, saved, formula, names, expected):
    assert results(run, saved(formula, names)) == [expected] * 2


def test_a_sheets_own_lambda_hides_the_exported_one_there_only(run, saved):
    path = saved("=NorCdf(0.5)", {"NorCdf": definitions()["NorCdf"][0]}, {"NorCdf": function("7")})
    assert results(run, path) == [N, 7]


def test_a_lambda_that_builds_on_ours_is_still_the_users(run, saved):
    own = function('100*optxl.NorCdf.one(@,"exact")')
    path = saved("=NorCdf(0.5)", {"NorCdf": own, "optxl.NorCdf.one": "_xlfn.LAMBDA(a,b,a)"})
    assert results(run, path) == [50, 50]
    path.write_bytes(export(path.read_bytes(), "own.xlsx").data)
    assert openpyxl.load_workbook(path).defined_names["NorCdf"].value == own
