"""The ribbon's Export, through the add-in's VBA."""

import shutil
from pathlib import Path

import openpyxl
import pytest

from optxl.hosts.excel.exporting import export_beside, export_open
from optxl.sheets.catalog import shipped

OK, CANCEL = 1, 2


@pytest.fixture
def target(tmp_path):
    return tmp_path / '王 O\'Neil & $(date) "x".xlsx'


def test_it_writes_the_file_that_is_chosen(excel, target):
    excel.open(shipped("Book1"))
    excel.will_answer(str(target))
    (message,) = excel.click("optxlExport")
    assert message.startswith(f"Wrote {target}.")
    assert excel.logged("GetSaveAsFilename")[0][0] == "Book1 portable.xlsx"
    assert "GBSGreeks" in openpyxl.load_workbook(target).defined_names
    ((copy,),) = excel.logged("SaveCopyAs")
    assert not Path(copy).parent.exists()


def test_cancelling_save_as_does_nothing(excel):
    excel.will_answer(False)
    assert excel.click("optxlExport") == []
    assert excel.logged("SaveCopyAs") == []


def test_it_asks_before_it_freezes_or_replaces(excel, target):
    target.write_text("mine")
    excel.open(shipped("Book3"))
    excel.will_answer(str(target), CANCEL)
    (question,) = excel.click("optxlExport")
    assert "AmericanOption in Prices!B24" in question
    assert "will be replaced" in question
    assert target.read_text() == "mine"
    excel.will_answer(str(target), OK)
    assert "Frozen" in excel.click("optxlExport")[1]
    assert isinstance(openpyxl.load_workbook(target)["Prices"]["B40"].value, float)


def test_a_refusal_by_excel_is_a_message(excel, target):
    excel.refuse("SaveCopyAs")
    excel.will_answer(str(target))
    assert excel.click("optxlExport")[0].startswith("Nothing was exported")


def test_the_open_workbooks_own_file_is_never_replaced(tmp_path):
    original = Path(shutil.copy(shipped("Book1"), tmp_path))
    assert "is the original" in export_open(shipped("Book2"), original, original, agreed=True)
    assert original.read_bytes() == shipped("Book1").read_bytes()


def test_on_a_mac_the_saved_file_goes_to_the_script_as_data(rig, xlam, interpreter):
    rig.start(xlam, mac=True)
    assert "Save the workbook first" in rig.click("optxlExport")[0]
    rig.open(shipped("Book1"))
    assert rig.click("optxlExport") == []
    ((_, handler, request),) = rig.logged("AppleScriptTask")
    assert handler == "exportWorkbook"
    assert request.split("\n") == [interpreter, rig.evaluate("ActiveWorkbook.FullName")]


def test_on_a_mac_the_copy_takes_a_free_name_beside_the_workbook(tmp_path):
    one, three = (Path(shutil.copy(shipped(name), tmp_path)) for name in ("Book1", "Book3"))
    assert "--freeze" in export_beside(three)
    assert "Book1 portable.xlsx" in export_beside(one)
    assert "Book1 portable 2.xlsx" in export_beside(one)
    assert len(list(tmp_path.iterdir())) == 4
