"""`optxl calc`: calculate a workbook with no spreadsheet."""

import argparse
import contextlib
import json
import sys
from pathlib import Path

from rich.console import Console
from rich.text import Text

from optxl.commands import Commands
from optxl.commands.formulas import checked, print_reasons
from optxl.dispatch import errors
from optxl.dispatch.cells import Cell, number_in, tidy
from optxl.hosts.headless.files import WorkbookError
from optxl.hosts.headless.printing import grid, shown
from optxl.hosts.headless.workbook import Workbook
from optxl.sheets.catalog import shipped, workbooks
from optxl.sheets.runtime import macros
from optxl.sheets.runtime.status import CAUTION


def add(commands: Commands) -> None:
    calc = commands.add_parser("calc", help="press every Calculate button and print the sheets")
    calc.add_argument(
        "workbook", metavar="BOOK", help="an .xlsx file, or a shipped name such as Book1"
    )
    calc.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="[Sheet!]A2=105",
        help="change a cell first (the file itself is never changed)",
    )
    calc.add_argument("--macro", metavar="NAME", help="for a plain sheet laid out like the book's")
    calc.add_argument("--json", action="store_true", help="print {sheet: {address: value}}")
    calc.set_defaults(run=_calc)


def _calc(options: argparse.Namespace) -> int:
    workbook = Workbook.open(find_workbook(options.workbook))
    if options.macro:
        workbook.assume_layout(options.macro)
    for assignment in options.set:
        _assign(workbook, assignment)
    errors.log.clear()
    with Console(stderr=True).status("Calculating") as display:
        workbook.progress = lambda text: display.update(Text(text or "Calculating"))
        statuses = {name: macros.press(workbook.sheets[name]) for name in workbook.buttons()}
    if options.json:
        print(json.dumps(workbook.values(), indent=1))
    else:
        for name, sheet in workbook.sheets.items():
            lines = grid(sheet.visible(), sheet.content.number_formats)
            print(f"== {shown(name)} ==", *lines, "", sep="\n")
    if not statuses and not any(sheet.content.formulas for sheet in workbook.sheets.values()):
        print("optxl: no Calculate button and no formula was found; see --macro", file=sys.stderr)
    for name, status in statuses.items():
        if not status.ok or CAUTION in status.text:
            print(shown(f"optxl: {name}: {status.text}"), file=sys.stderr)
    if not all(status.ok for status in statuses.values()):
        return 1
    print_reasons()
    return 0


def find_workbook(name: str) -> Path:
    known = {workbook.casefold(): workbook for workbook in workbooks()}.get(
        name.casefold().removesuffix(".xlsx")
    )
    if Path(name).is_file():
        return Path(name)
    if known:
        return shipped(known)
    if not Path(name).suffix and not Path(name).exists():
        raise WorkbookError(
            f"{name} does not exist; the shipped workbooks are {', '.join(workbooks())}"
        )
    return Path(name)


def _assign(workbook: Workbook, assignment: str) -> None:
    reference, equals, text = assignment.partition("=")
    if not equals:
        raise WorkbookError(f"--set {assignment} needs a cell and a value, such as A2=105")
    if text.startswith("="):
        workbook.set_formula(reference, checked(text))
    else:
        workbook.set(reference, _typed(text))


def _typed(text: str) -> Cell:
    """What a spreadsheet makes of typed text."""
    with contextlib.suppress(errors.Unreadable):
        if abs(number := number_in(text)) <= sys.float_info.max:
            return number
    return {"": None, "true": True, "false": False}.get(tidy(text), text)
