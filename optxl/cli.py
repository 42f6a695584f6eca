"""The `optxl` command."""

import argparse
import contextlib
import importlib
import io
import json
import os
import shutil
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from types import ModuleType

import formualizer
from rich.console import Console
from rich.text import Text

from optxl.books import macros
from optxl.books.catalog import books, shipped
from optxl.functions import errors
from optxl.functions.cells import Cell, error_in, number_in, tidy
from optxl.hosts.headless.files import Content, WorkbookError
from optxl.hosts.headless.printing import grid, shown
from optxl.hosts.headless.workbook import Workbook


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows code page lacks most of Unicode
            stream.reconfigure(errors="backslashreplace")
    try:
        return options.run(options)
    except BrokenPipeError:  # as in `optxl calc Book1 | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (WorkbookError, OSError) as error:
        print(f"optxl: {shown(str(error))}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="optxl", description="Option pricing for spreadsheets.")
    with contextlib.suppress(ImportError):
        parser.add_argument("--version", action="version", version=f"optxl {version('optxl')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    calc = commands.add_parser("calc", help="press every Calculate button and print the sheets")
    calc.add_argument("book", metavar="BOOK", help="an .xlsx file, or a shipped name such as Book1")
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

    evaluate = commands.add_parser("eval", help="evaluate one formula")
    evaluate.add_argument("formula", metavar="FORMULA", help="such as '=NorCdf(0.35)'")
    evaluate.set_defaults(run=_eval)

    workbooks = commands.add_parser("workbooks", help="write the example workbooks")
    workbooks.add_argument("folder", metavar="DIR", type=Path)
    workbooks.add_argument("--force", action="store_true", help="overwrite existing files")
    workbooks.set_defaults(run=_workbooks)

    install = commands.add_parser("install", help="register with each spreadsheet that is found")
    install.add_argument("--to", metavar="DIR", type=Path, help="only write the add-in files there")
    install.set_defaults(
        run=lambda given: _setup().build(given.to) if given.to else _setup().install()
    )

    uninstall = commands.add_parser("uninstall", help="remove the add-in from each spreadsheet")
    uninstall.set_defaults(run=lambda given: _setup().uninstall())

    doctor = commands.add_parser("doctor", help="check the installation")
    doctor.set_defaults(run=lambda given: _setup().doctor())
    return parser


def _setup() -> ModuleType:
    """Imported late, so that the other commands start sooner."""
    return importlib.import_module("optxl.hosts.installation")


def _calc(options: argparse.Namespace) -> int:
    book = Workbook.open(_find_book(options.book))
    if options.macro:
        book.assume_layout(options.macro)
    for assignment in options.set:
        _assign(book, assignment)
    errors.log.clear()
    with Console(stderr=True).status("Calculating") as display:
        book.progress = lambda text: display.update(Text(text or "Calculating"))
        statuses = {name: macros.press(book.sheets[name]) for name in book.buttons()}
    if options.json:
        print(json.dumps(book.values(), indent=1))
    else:
        for name, sheet in book.sheets.items():
            lines = grid(sheet.filled(), sheet.content.number_formats)
            print(f"== {shown(name)} ==", *lines, "", sep="\n")
    if not statuses and not any(sheet.content.formulas for sheet in book.sheets.values()):
        print("optxl: no Calculate button and no formula was found; see --macro", file=sys.stderr)
    refused = {name: status for name, status in statuses.items() if not status.ok}
    for name, status in refused.items():
        print(shown(f"optxl: {name}: {status.text}"), file=sys.stderr)
    if not refused:
        _print_reasons()
    return 1 if refused else 0


def _find_book(name: str) -> Path:
    known = {book.casefold(): book for book in books()}.get(name.casefold().removesuffix(".xlsx"))
    if Path(name).is_file():
        return Path(name)
    if known:
        return shipped(known)
    if not Path(name).suffix and not Path(name).exists():
        raise WorkbookError(
            f"{name} does not exist; the shipped workbooks are {', '.join(books())}"
        )
    return Path(name)


def _assign(book: Workbook, assignment: str) -> None:
    reference, equals, text = assignment.partition("=")
    if not equals:
        raise WorkbookError(f"--set {assignment} needs a cell and a value, such as A2=105")
    if text.startswith("="):
        book.set_formula(reference, _checked(text))
    else:
        book.set(reference, _typed(text))


def _typed(text: str) -> Cell:
    """What a spreadsheet makes of typed text."""
    with contextlib.suppress(errors.Unreadable):
        if abs(number := number_in(text)) <= sys.float_info.max:
            return number
    return {"": None, "true": True, "false": False}.get(tidy(text), text)


def _checked(formula: str) -> str:
    try:
        formualizer.parse(formula)
    except (formualizer.ParserError, formualizer.TokenizerError) as error:
        raise WorkbookError(f"{errors.show(formula)} is not a formula: {error}") from None
    return formula


def _eval(options: argparse.Namespace) -> int:
    book = Workbook({"Formula": Content()}, {})
    book.set_formula("A1", _checked("=" + options.formula.strip().removeprefix("=")))
    errors.log.clear()
    cells = book.sheet("").filled()
    height, width = (max((place[axis] for place in cells), default=0) + 1 for axis in (0, 1))
    for row in range(height):
        print(*(shown(cells.get((row, column))) for column in range(width)), sep="\t")
    failures = {code for value in cells.values() if (code := error_in(value))}
    if failures:
        _print_reasons()
    if "#NAME?" in failures:
        print('optxl: unknown name; check the spelling, and put text in "quotes"', file=sys.stderr)
    return 1 if failures and (errors.log or len(cells) == 1) else 0


def _print_reasons() -> None:
    for line in dict.fromkeys(entry.message for entry in reversed(errors.log)):
        print(line, file=sys.stderr)


def _workbooks(options: argparse.Namespace) -> int:
    targets = {name: options.folder / f"{name}.xlsx" for name in books()}
    existing = [target.name for target in targets.values() if target.exists()]
    if existing and not options.force:
        raise WorkbookError(
            f"{options.folder} already has {', '.join(existing)}: nothing was written; "
            "pass --force to overwrite"
        )
    options.folder.mkdir(parents=True, exist_ok=True)
    for name, target in targets.items():
        with contextlib.suppress(shutil.SameFileError):
            shutil.copyfile(shipped(name), target)
        print(target)
    return 0
