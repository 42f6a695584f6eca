"""The add-in, loaded in the model of Excel. It imports nothing of optxl, as Excel would not."""

import re
import shutil
import tempfile
from pathlib import Path
from unittest import mock

import pyopenvba
from pyopenvba.apps.excel import Application, ExcelApplication, Workbook, Worksheet
from pyopenvba.apps.excel._engine_book import ERROR_NUMBERS
from pyopenvba.apps.excel._model import Workbooks
from pyopenvba.interpreter import _values as vba
from pyopenvba.interpreter._objects import MemberSpec, VBAObject
from pyopenvba.interpreter._preprocess import strip_directives
from rigs.excel import formulas
from rigs.excel.values import ERROR_BASE, to_python, to_vba

# The interpreter follows no Declare, and lacks the Mac's own function.
_LIBRARIES = """
Function LoadLibrary(path)
    LoadLibrary = Application.LoadLibrary(path)
End Function
Function XLPyDLLActivateAuto(result, commandLine, mode)
    Dim outcome
    outcome = Array(Application.ActivatePython(commandLine))
    If IsObject(outcome(0)) Then Set result = outcome(0) Else result = outcome(0)
    XLPyDLLActivateAuto = IIf(IsObject(outcome(0)), 0, 1)
End Function
Function AppleScriptTask(script, handler, request)
    Application.AppleScriptTask script, handler, request
End Function
"""
_ERRORS = {ERROR_BASE + number: ("error", text) for text, number in ERROR_NUMBERS.items()}
UNAVAILABLE, DIED_IN_CALL = -2147023174, -2147023170  # &H800706BA and &H800706BE


class Fake(VBAObject):
    """An object with these members."""

    def __init__(self, **members):
        self.members = {name.lower(): value for name, value in members.items()}

    def vba_get(self, name, args=(), named=None):
        member = self.members[name.lower()]
        return member(*args) if callable(member) else member


def com_failure(hresult, description):
    """VBA has a number of its own for a server that is not there."""
    return vba.error(462 if hresult == UNAVAILABLE else hresult, description)


class Excel:
    """Arguments and results are plain values. An error value is ("error", its text).

    A subclass has `load_library(path)`, and `activate(command)`, which returns the server's CallUDF
    or raises OSError.
    """

    window = 1

    def __init__(self, addin, mac=False):
        self.path, self.log, self.links, self.refusing = Path(addin), [], [], set()
        self.model = ExcelApplication.open(addin, with_vba=False)
        self.app = self.model.application
        self.app._this_workbook = self.model.workbook
        self._complete_the_model()
        with pyopenvba.ExcelFile(addin) as file:
            for module in file.vba_project().modules:
                if module.kind is pyopenvba.VBAModuleKind.standard:
                    self._load(module, mac)
        self.model.add_module(_LIBRARIES, name="Libraries")
        self.model.add_workbook()

    def _load(self, module, mac):
        source = re.sub(r"^(#Const .*?)'.*", r"\1", module.source, flags=re.M)
        source = strip_directives(source, constants={"Mac": mac})
        source = re.sub(r"^(Attribute | *Private Declare ).*", "", source, flags=re.M)
        self.model.add_module(source, name=module.name)
        if module.name == "OptxlFunctions":
            for name, body in re.findall(r"^Public Function (\w+)(.*?)^End", source, re.M | re.S):
                formulas.register(name, self.model.interpreter, "Application.Volatile" in body)

    def _complete_the_model(self):
        def attribute(owner, name, value):
            def setter(_, new):
                self.log.append((name, to_python(new)))

            owner._vba_members[name.lower()] = MemberSpec(name, "property", lambda _: value, setter)

        def method(owner, name, action=lambda *_: None, parameters=()):
            def logged(this, *arguments):
                self.log.append((name, *map(to_python, arguments)))
                if name in self.refusing:
                    raise vba.error(1004, f"{name} is refused")
                result = action(this, *arguments)
                return vba.EMPTY if result is None else result

            owner._vba_members[name.lower()] = MemberSpec(
                name, "method", logged, parameters=parameters, varargs=not parameters
            )

        attribute(Application, "Hwnd", self.window)
        attribute(Application, "PathSeparator", "/")
        attribute(Application, "StartupPath", str(self.path.parent))
        attribute(Application, "AutomationSecurity", 1)
        attribute(Application, "EnableCancelKey", 1)
        attribute(Workbook, "IsAddin", True)
        described = ("Macro", "Description", "Category", "ArgumentDescriptions")
        method(Application, "MacroOptions", parameters=described)
        method(Application, "LoadLibrary", lambda _, path: self.load_library(path))
        method(Application, "ActivatePython", self._activate)
        method(Application, "AppleScriptTask")
        method(Application, "GetSaveAsFilename", lambda *_: self.chosen_file)
        method(Workbook, "SaveCopyAs", lambda _, path: shutil.copyfile(self.opened, path) and None)
        method(Application, "CalculateFull", self._calculate_full)
        method(Application, "Run", self._run_by_name)
        # The released add-in asks this.
        method(Application, "CommandBars", lambda *_: Fake(Controls=lambda _: Fake(Enabled=True)))
        method(Workbook, "LinkSources", lambda *_: to_vba(self.links or None, 1))
        method(Workbook, "ChangeLink")
        method(Worksheet, "Buttons", lambda *_: Fake(OnAction="OptxlCalculate"))
        method(Worksheet, "Calculate", self._calculate_sheet)
        method(Workbooks, "Open", self._open)

    def _activate(self, _, command):
        try:
            call_udf = self.activate(command)
        except OSError as error:
            return str(error)

        def logged(module, name, arguments):
            self.log.append(("CallUDF", module, name))
            return call_udf(module, name, arguments)

        return Fake(CallUDF=logged)

    def _calculate_full(self, _):
        for book in self.app.workbooks_.books:
            book.calculator.rebuild()
            book.calculator.calculate_all()

    def _calculate_sheet(self, sheet):
        """Excel takes a formula's inputs first. In manual mode, the model goes in reading order."""
        calculator = sheet.book.calculator
        with mock.patch.object(type(calculator), "automatic", True):
            calculator.recalculated()

    def _run_by_name(self, _, macro, *arguments):
        return self.model.interpreter.run(macro.rpartition("!")[2], list(arguments))

    def _open(self, workbooks, path, *_):
        if Path(path).name == self.path.name:
            return self.app._this_workbook
        content, self.links = formulas.unlinked(path, self.path)
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder, Path(path).name)
            copy.write_bytes(content)
            return workbooks.Open(str(copy))

    def open(self, path, links=None):
        self._open(self.app.workbooks_, path)
        self.links, self.opened = self.links if links is None else links, path

    def will_answer(self, file, *buttons):
        """What the user will choose in Save As, or False, and then click in each message box."""
        self.chosen_file = file
        self.model.answer_dialogs(*buttons)

    def refuse(self, method):
        self.refusing.add(method)

    def logged(self, name):
        return [entry[1:] for entry in self.log if entry[0] == name]

    def run(self, macro, *arguments):
        """Run a macro, and return its messages."""
        self.model.dialogs.clear()
        self.model.run(macro, *arguments)
        return [prompt for _, prompt, *_ in self.model.dialogs]

    def click(self, control, tag=""):
        return self.run("OptxlRibbon", Fake(ID=control, Tag=tag))

    def execute(self, statements):
        self.model.add_module(f"Sub Typed()\n{statements}\nEnd Sub", name="Immediate")
        self.model.run("Typed")

    def evaluate(self, expression):
        self.model.add_module(f"Function Asked()\nAsked = {expression}\nEnd Function", name="Watch")
        return _plain(to_python(self.model.interpreter.run("Asked")))

    def call(self, name, *arguments):
        """Call as a formula does. None is skipped, a list is a range, a tuple an array constant."""
        sheet, column, given = self.model.sheet(1).sheet, 1, []
        for argument in arguments:
            if isinstance(argument, list):
                size = [len(argument), len(argument[0])]
                given.append(sheet.vba_get("Cells", [1, column]).vba_get("Resize", size))
                given[-1].vba_set("Value", to_vba(argument))
                column += size[1]
            else:
                given.append(vba.MISSING if argument is None else to_vba(argument, first=1))
        return _plain(to_python(self.model.interpreter.run(name, given)))


def _plain(value):
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return _ERRORS.get(value, value) if type(value) is int else value
