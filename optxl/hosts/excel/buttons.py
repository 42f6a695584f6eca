"""What the add-in's buttons run. Each returns text for a message box, or none.

On Windows they are called in the server that calculates the formulas. On a Mac, Calculate starts
`python -m optxl.hosts.excel.buttons WORKBOOK SHEET`, with the workbook's full path.
"""

import atexit
import contextlib
import sys
import tempfile
from pathlib import Path
from typing import Any

from optxl.dispatch import errors
from optxl.hosts.excel.bridge import xw
from optxl.hosts.excel.sheets import ExcelSheet
from optxl.sheets.runtime import macros
from optxl.sheets.runtime.names import STATUS
from optxl.sheets.runtime.status import NOT_CALCULATED

_LONGEST_MESSAGE = 1000  # a message box shows about 1,024 characters
_MOST_ERRORS = 10


@xw.func
@xw.arg("cell", xw.Range)
def calculate(cell: Any) -> str:
    """Press Calculate on the sheet that a cell is on."""
    try:
        sheet = ExcelSheet(cell.sheet)
        status = macros.press(sheet)
    except Exception as error:  # nearly always Excel refusing a write
        advice = "If the sheet is protected, unprotect it; if a cell is being edited, press Enter."
        return f"{NOT_CALCULATED}. {advice}\n\n{error}"[:_LONGEST_MESSAGE]
    return "" if STATUS in map(str.casefold, sheet.names()) else status.text[:_LONGEST_MESSAGE]


@xw.func
@xw.arg("cell", xw.Range)
def export_copy(cell: Any, target: str, agreed: bool) -> str:
    """Export the workbook that a cell is in, with any changes that are not yet saved."""
    from optxl.hosts.excel.exporting import NOT_EXPORTED, export_open  # Calculate need not wait

    try:
        workbook = cell.sheet.book.api
        original = Path(workbook.FullName)
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder, f"copy{original.suffix or '.xlsx'}")
            workbook.SaveCopyAs(str(copy))
            return export_open(copy, original, Path(target), agreed=agreed)[:_LONGEST_MESSAGE]
    except Exception as error:  # nearly always Excel refusing to save
        return f"{NOT_EXPORTED}: {error}."[:_LONGEST_MESSAGE]


@xw.func
def latest_errors() -> str:
    """The reasons behind the latest error values, newest first."""
    reasons = list(dict.fromkeys(entry.message for entry in list(errors.log)))[:_MOST_ERRORS]
    return "\n\n".join(reasons)[:_LONGEST_MESSAGE] or "No function has refused an input yet."


def _calculate_on_mac(book: str, sheet: str) -> str:
    # As it exits, xlwings would run a macro that only its own add-in has.
    atexit.unregister(sys.modules["xlwings._xlmac"].cleanup)
    for app in xw.apps:
        for candidate in app.books:
            # An add-in of version 0.1.0 sends the name alone.
            if book in (candidate.api.full_name.get(), candidate.name):
                with contextlib.suppress(KeyError):
                    return _with_status(app, candidate.sheets[sheet].range("A1"))
    return f"{NOT_CALCULATED}: {book} is no longer open, or has no sheet {sheet}."


def _with_status(app: Any, cell: Any) -> str:
    app.status_bar = "Calculating"
    try:
        return calculate(cell)
    finally:
        app.status_bar = False


if __name__ == "__main__":
    sys.exit(_calculate_on_mac(*sys.argv[1:]) or 0)
