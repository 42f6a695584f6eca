import shutil
import zipfile

import pytest

from optxl.hosts.portable.examples import DESIGNS, shipped_portable
from optxl.sheets.catalog import shipped


@pytest.fixture
def mine(tmp_path):
    """A workbook, which no test may change."""
    path = tmp_path / "mine.xlsx"
    shutil.copyfile(shipped("Book2"), path)
    yield path
    assert path.read_bytes() == shipped("Book2").read_bytes()


def test_the_copy_is_described_and_calc_reads_it(run, mine, tmp_path):
    code, out, _ = run("export", mine, tmp_path / "out.xlsx")
    assert code == 0
    assert "LAMBDA names: GBSOption, GBSDelta, GBSGamma." in out
    assert "button is gone from Sheet1" in out
    changes = ("--set", "A2=101", "--json")
    assert run("calc", tmp_path / "out.xlsx", *changes) == run("calc", mine, *changes)


def test_it_overwrites_only_with_force(run, mine, tmp_path):
    target = tmp_path / "out.xlsx"
    target.write_text("my work")
    assert "--force" in run("export", mine, target)[2]
    assert run("export", "Book3", target, "--force")[0] == 1
    assert target.read_text() == "my work"
    assert run("export", mine, target, "--force")[0] == 0
    assert zipfile.is_zipfile(target)
    assert len(list(tmp_path.iterdir())) == 2


def test_it_never_writes_to_the_original_by_any_name(run, mine, tmp_path):
    (tmp_path / "soft.xlsx").symlink_to(mine)
    (tmp_path / "hard.xlsx").hardlink_to(mine)
    for name in ("mine.xlsx", f"../{tmp_path.name}/mine.xlsx", "soft.xlsx", "hard.xlsx"):
        assert "is the original" in run("export", mine, tmp_path / name, "--force")[2]


def test_what_is_not_portable_is_listed_or_frozen(run, tmp_path):
    code, _, err = run("export", "Book3", tmp_path / "out.xlsx")
    assert (code, list(tmp_path.iterdir())) == (1, [])
    assert "  AmericanBoundary in Boundary!B5, Boundary!D5\n" in err
    assert "--freeze" in err
    code, out, _ = run("export", "Book3", tmp_path / "out.xlsx", "--freeze")
    assert code == 0
    assert "Frozen, and filled orange: AmericanOption in Prices!B24" in out


@pytest.mark.parametrize(
    ("target", "reason"), [("out.ods", "must end in .xlsx"), ("no/out.xlsx", "cannot be written")]
)
def test_a_bad_target(run, mine, tmp_path, target, reason):
    assert reason in run("export", mine, tmp_path / target)[2]


@pytest.mark.parametrize(
    ("part", "content", "reason"),
    [
        ("content.xml", "", "Save a Copy"),
        ("xl/workbook.bin", "", ".xlsb"),
        ("xl/workbook.xml", "<workbook/>", "no worksheet"),
        ("xl/worksheets/sheet2.xml", "<worksheet>", "sheet2.xml"),
        ("xl/worksheets/sheet2.xml", '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "DOCTYPE"),
        ("xl/worksheets/sheet2.xml", '<a><sheetData><row r="x"/></sheetData></a>', "corrupt"),
        ("xl/_rels/workbook.xml.rels", "<Relationships/>", "corrupt"),
    ],
)
def test_a_bad_file_gets_one_line(run, mine, tmp_path, part, content, reason):
    bad = tmp_path / "bad.xlsx"
    with zipfile.ZipFile(mine) as good, zipfile.ZipFile(bad, "w") as package:
        for name in {*good.namelist(), part}:
            package.writestr(name, content if name == part else good.read(name))
    code, _, err = run("export", bad, tmp_path / "out.xlsx")
    assert (code, err.count("\n"), (tmp_path / "out.xlsx").exists()) == (1, 1, False)
    assert reason in err


def test_workbooks_writes_the_portable_ones_into_the_folder_itself(run, tmp_path):
    assert run("workbooks", tmp_path, "--portable")[0] == 0
    written = {path.stem: path.read_bytes() for path in tmp_path.iterdir()}
    assert written == {name: shipped_portable(name).read_bytes() for name in DESIGNS}
