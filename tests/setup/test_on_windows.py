"""From `python install_addin.py` to a priced cell on Windows Python, under Wine.

An installation takes minutes, so each class shares one and its last test removes it. Only the
first compiles the kernels. OPTXL_WINE_FOLDER names a folder in which to keep the computer and its
kernels between runs.
"""

import json
import os
import re
import shutil
from pathlib import Path
from unittest import mock

import openpyxl
import pytest
from rigs.excel.expected import as_excel_shows, close_to
from rigs.wine import building
from rigs.wine.computer import PYTHON, USER, Computer
from samples import sample

from optxl.dispatch.from_cells import call_cells
from optxl.dispatch.registry import functions
from optxl.hosts.headless.workbook import Workbook
from optxl.sheets.catalog import shipped

pytestmark = pytest.mark.wine
CONTRACT, PREMIUM = ("C", 100.0, 100.0, 1.0, 0.3, 0.08, 0.02), pytest.approx(14.4256548613)
VALUE = ("error", "#VALUE!")


class Installation:
    def __init__(self, computer, code_page):
        self.computer, computer.code_page = computer, code_page
        self.home = computer.profile / "AppData/Local/optxl"
        self.addin = computer.profile / "AppData/Roaming/Microsoft/Excel/XLSTART/optxl.xlam"
        self.kernels = computer.drive / "kernels"
        computer.variables = {"OPTXL_CACHE": r"C:\kernels"} if self.kernels.exists() else {}
        for path in self.leftovers():  # of a run that failed
            shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)

    def installer(self, *arguments, version="new", **options):
        script = rf"C:\{version}\install_addin.py"
        return self.computer.run(PYTHON, script, *arguments, seconds=2400, **options)

    def install(self, version="new"):
        code, self.output = self.installer(version=version)
        assert code == 0, self.output

    def optxl(self, *arguments):
        return self.computer.run(self.home / "bin/optxl.exe", *arguments)

    def files(self, environment):
        return {path for path in (self.home / environment).rglob("*") if path.is_file()}

    def leftovers(self):
        return sorted(self.computer.profile.rglob("optxl*"))


@pytest.fixture(scope="module")
def computer(request, tmp_path_factory):
    if not building.possible():
        lacking = pytest.fail if os.environ.get("OPTXL_REQUIRE_WINE") == "1" else pytest.skip
        lacking("needs Python 3.11 on x86-64, and Debian's packages wine and wine64")
    released, kept = request.getfixturevalue("released"), os.environ.get("OPTXL_WINE_FOLDER")
    computer = Computer(Path(kept).resolve() if kept else tmp_path_factory.mktemp("wine"))
    try:
        if not (computer.drive / "Python311").exists():
            building.build(computer)
        building.add_sources(computer, released)
        # The release would compile all its kernels first, for minutes. Now it does so on demand.
        (module,) = (computer.drive / "released").rglob("compilation.py")
        module.write_text("def compile_kernels():\n    return 0\n")
        with computer.switched_on():
            yield computer
    finally:
        computer.switch_off()
        if not kept:
            shutil.rmtree(computer.folder)


def test_a_missing_visual_cpp_runtime_is_named_before_anything_is_made(computer):
    installation = Installation(computer, 1252)
    code, output = installation.installer(without_dll="msvcp140")
    assert (code, output.count("\n")) == (1, 1), output
    assert "Visual C++" in output
    assert "vc_redist.x64.exe" in output
    assert installation.leftovers() == []


class TestANameThatTheCodePageLacks:
    @pytest.fixture(scope="class")
    @classmethod
    def installed(cls, computer):
        installation = Installation(computer, 1252)
        with mock.patch.dict(computer.variables, OPTXL_THREADS="2"):  # in a pool of processes
            installation.install()
        installation.kernels.mkdir(exist_ok=True)
        for kernel in installation.home.rglob("*.nbc"):
            shutil.copy(kernel, installation.kernels)
        return installation

    @pytest.fixture(scope="class")
    @classmethod
    def running(cls, computer, installed):
        with computer.excel(installed.addin) as excel:
            assert excel.code_page() == 1252
            yield excel

    @pytest.fixture
    def excel(self, computer, installed, running):
        """The VBA starts afresh, and finds the same Python running."""
        running.start(computer.path(installed.addin))
        return running

    def test_the_installer_tells_a_newcomer_what_they_need(self, computer, installed):
        output = installed.output
        assert "14.4257" in output
        assert "FAILED" not in output
        assert "DLL starts Python" in output
        assert len(output.splitlines()) <= 40
        assert not re.search(r"^[A-Z]+\d+: |\\u[0-9a-f]{4}", output, re.M)
        assert f"Open next      {computer.path(installed.home)}\\workbooks\\Book1.xlsx" in output
        assert f"The command    {computer.path(installed.home)}\\bin\\optxl.exe" in output
        assert (installed.home / "workbooks/portable/Starter.xlsx").is_file()
        taken = sum(path.stat().st_size for path in installed.files(""))
        said = int(re.search(r"takes ([\d,]+) MB", output)[1].replace(",", ""))
        assert said == pytest.approx(taken / 1e6, rel=0.1)

    @pytest.mark.parametrize("name", [n for n, f in functions().items() if not f.volatile])
    def test_every_function_gives_what_it_does_on_linux(self, running, name):
        excel, cells = running, sample(name)[1]
        expected = close_to(as_excel_shows(call_cells(name, cells)))
        assert excel.call(name, *cells) == expected, excel.click("optxlShowErrors")
        assert excel.call(name, *[c if isinstance(c, list) else [[c]] for c in cells]) == expected

    def test_errors_blanks_and_chinese_text_go_there_and_back(self, excel):
        column = [[0.0], [None], ["#DIV/0!"], ["不是數字"]]
        assert excel.call("NorCdf", column) == [[0.5], [""], [("error", "#DIV/0!")], [VALUE]]
        assert '"不是數字"' in excel.call("OptxlErrors", 1.0)
        assert "不是數字" in excel.click("optxlShowErrors")[0]

    def test_python_gets_the_users_folders_ungarbled(self, excel):
        excel.call("NorCdf", 0.0)
        for name in ("TEMP", "LOCALAPPDATA", "USERPROFILE"):
            assert USER in excel.ask_python(f"os.environ['{name}']")

    def test_calculate_calls_back_into_the_workbook_over_com(self, computer, installed, excel):
        reference = Workbook.open(shipped("Book1"))
        reference.set("A2", 101.0)
        status = reference.press()
        excel.open(computer.path(installed.home / "workbooks/Book1.xlsx"))
        # Python has the sheet calculated, and so Excel calls it in the middle of its own call.
        excel.execute('Range("in_S") = 101: Range("Z40").Formula = "=NorCdf(B6)"')
        assert excel.run("OptxlCalculate") == []
        assert excel.evaluate('Range("B5").Value2') == pytest.approx(15.0559611062)
        assert excel.evaluate('Range("B5:C11").Value2') == close_to(reference.get("B5:C11"))
        assert excel.evaluate('Range("optxl_status").Value2') == status
        assert excel.logged("CallUDF")[-1] == ("optxl.udfs", "NorCdf")
        assert excel.evaluate('Range("Z40").Value2') == close_to(
            call_cells("NorCdf", [reference.get("B6")])
        )
        excel.execute("ActiveSheet.Protect")
        assert "unprotect" in excel.run("OptxlCalculate")[0]

    def test_a_shipped_workbooks_formulas_recalculate_through_its_link(
        self, computer, installed, excel
    ):
        excel.open(computer.path(installed.home / "workbooks/Book2.xlsx"))
        cells = 'Worksheets("Bump size").UsedRange.Value2'
        stored = excel.evaluate(cells)
        excel.execute("Application.CalculateFull")
        assert excel.logged("CallUDF")
        assert excel.evaluate(cells) == close_to(stored, 1e-2)  # the sheet is about rounding noise

    def test_export_has_a_copy_saved_over_com(self, computer, installed, excel):
        target = computer.profile / "講義 1.xlsx"
        excel.open(computer.path(installed.home / "workbooks/Book1.xlsx"))
        excel.will_answer(computer.path(target))
        (message,) = excel.click("optxlExport")
        assert message.startswith(f"Wrote {computer.path(target)}.")
        assert "GBSGreeks" in openpyxl.load_workbook(target).defined_names
        target.unlink()

    def test_a_python_that_was_ended_is_started_again_but_not_in_mid_call(
        self, computer, installed
    ):
        with computer.excel(installed.addin) as excel:
            assert excel.call("NorCdf", 0.0) == 0.5
            excel.end_python()
            assert excel.call("NorCdf", 0.0) == 0.5, excel.logged("ComError")
            excel.end_python_in_next_call()
            assert "ended while" in excel.run("OptxlCalculate")[0], excel.logged("ComError")
            assert len(excel.logged("ActivatePython")) == 2
            assert excel.call("NorCdf", 0.0) == 0.5

    def test_the_released_addin_works_with_this_package(
        self, computer, installed, excel, released_addin
    ):
        interpreter = excel.evaluate('GetConfig("INTERPRETER")')
        addin = released_addin(interpreter, computer.drive / "tests/optxl.xlam")
        with computer.excel(addin) as old:
            assert old.call("GBSOption", *CONTRACT) == PREMIUM
            old.open(r"C:\released\workbooks\Book1.xlsx")
            old.execute('Range("A2") = 101')
            assert old.run("OptxlCalculate") == []
            assert old.evaluate('Range("B5").Value2') == pytest.approx(15.0559611062)

    def test_doctor_misses_only_excel_itself(self, installed):
        code, output = installed.optxl("doctor")
        assert "ok     Excel: xlwings' DLL starts Python" in output
        (failure,) = re.findall("^FAILED.*", output, re.M)
        assert code == 1
        assert "-2147221005" in failure  # no class is registered as Excel.Application

    def test_doctor_fails_where_formulas_would_and_its_remedy_works(self, computer, installed):
        shutil.rmtree(installed.home / "env-1/Lib/site-packages/win32com/gen_py")
        with computer.excel(installed.addin) as excel:
            assert excel.call("NorCdf", 0.0) == VALUE
            code, output = installed.optxl("doctor")
            assert code == 1
            assert re.search(
                "^FAILED.*DLL, Python fails: .*Error.*\n.*`optxl install`", output, re.M
            )
            assert installed.optxl("install")[0] == 0
            excel.click("optxlShowErrors")
            assert excel.call("NorCdf", 0.0) == 0.5

    def test_the_command_in_cmd_and_into_a_closed_pipe(self, computer, installed):
        script = computer.drive / "tests/typed.bat"
        command = r'"%LOCALAPPDATA%\optxl\bin\optxl.exe"'
        formulas = "'=NorCdf(0)'", "\"=GBSOption('C',100,100,1,0.3,0.08,0.02)\""
        script.write_text("".join(f"@{command} eval {formula}\n" for formula in formulas))
        assert computer.run("cmd", "/c", script) == (0, "0.5\n14.42565486\n")
        reader = (
            "import subprocess as s, sys; p = s.Popen(sys.argv[1:], stdout=s.PIPE); "
            "p.stdout.close(); sys.exit(p.wait())"
        )
        optxl = installed.home / "bin/optxl.exe"
        assert computer.run(PYTHON, "-c", reader, optxl, "calc", "Book1") == (1, "")

    def test_uninstall_leaves_nothing(self, computer, installed, running):
        running.__exit__()
        computer.wait_until_ended(installed.home / "env-1/Scripts/python.exe")
        code, output = computer.run(PYTHON, installed.home / "install_addin.py", "--uninstall")
        assert code == 0, output
        assert installed.leftovers() == []


def test_an_upgrade_from_the_release_while_its_server_runs(computer):
    installation = Installation(computer, 950)
    installation.install("released")
    with computer.excel(installation.addin) as old:
        assert old.code_page() == 950
        assert old.call("GBSOption", *CONTRACT) == PREMIUM
        whole = installation.files("env-1")

        installation.install()
        assert installation.files("env-1") >= whole
        assert "env-1, which a program is still using" in installation.output
        assert old.call("GBSDelta", *CONTRACT) == pytest.approx(0.6242205594)
        with computer.excel(installation.addin) as new:
            assert new.call("GBSOption", *CONTRACT) == PREMIUM
            assert new.ask_python("sys.prefix") == computer.path(installation.home / "env-2")
        computer.wait_until_ended(installation.home / "env-2/Scripts/python.exe")

        code, output = installation.installer("--uninstall")
        assert (code, "in use" in output) == (1, True), output
        assert installation.files("env-1") >= whole
        record = json.loads((installation.home / "optxl-install.json").read_bytes())
        assert record["environments"] == ["env-1"]
    computer.wait_until_ended(installation.home / "env-1/Scripts/python.exe")
    code, output = installation.installer("--uninstall")
    assert code == 0, output
    assert installation.leftovers() == []
