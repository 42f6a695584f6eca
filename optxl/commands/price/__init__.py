"""`optxl price`: value an option chain or a broker's statement."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from optxl.commands import Commands
from optxl.hosts.headless.files import WorkbookError, save
from optxl.hosts.headless.printing import shown

if TYPE_CHECKING:
    from optxl.quotes.settings import Given

_FLAGS = {
    "dates": "pass --dates dmy or --dates mdy",
    "decimal": "pass --decimal point or --decimal comma",
    "encoding": "name it, as in --encoding big5",
    "columns": "name the columns, as in --column strike=HEADING",
    "spot": "name the underlying, as in --spot XYZ=47.3",
    "dividend": "name the underlying, as in --dividend XYZ=2027-02-10:0.5",
}
_FLAG_OF = {"yield_": "yield", "columns": "column", "dividends": "dividend"}
# How a line's note starts, and the option that would mend it.
_HINTS = {
    "Left out. Spot = (blank)": "give the spot with --spot X or --spot NAME=X",
    "Left out. Expiry = (blank)": "give the expiry with --expiry DATE",
    "Left out. Strike = (blank)": "name the strikes' column with --column strike=HEADING",
    "Left out. no column or title": "name the column of calls and puts with --column kind=HEADING",
    "is before the valuation date": "set the valuation date with --date DATE",
}


def add(commands: Commands) -> None:
    price = commands.add_parser("price", help="value an option chain or a broker's statement")
    price.add_argument("file", metavar="FILE", help="CSV, TSV or .xlsx; - for standard input")
    price.add_argument("--date", help="the valuation date (default: the file's, or today)")
    price.add_argument("--expiry", metavar="DATE", help="the expiry of every option")
    many: dict[str, Any] = {"action": "append", "default": []}
    price.add_argument("--spot", metavar="[NAME=]X", help="an underlying's price", **many)
    price.add_argument("--rate", metavar="R", help="such as 0.04 or 4%% (default: none)")
    price.add_argument("--yield", dest="yield_", metavar="Y", help="the same (default: none)")
    price.add_argument("--style", metavar="E|A", help="European (the default) or American")
    price.add_argument("--size", metavar="N", help="units of the underlying in an option contract")
    price.add_argument(
        "--dividend", metavar="[NAME=]DATE:X", help="a cash dividend and its ex-date", **many
    )
    price.add_argument(
        "--column", metavar="FIELD=HEADING", help="for a heading that is not recognised", **many
    )
    price.add_argument("--encoding", metavar="NAME", help="such as big5, if it is not recognised")
    price.add_argument("--dates", choices=("dmy", "mdy"), help="how to read 4/1/2027")
    price.add_argument("--decimal", choices=("point", "comma"), help="the mark in 1.250 or 1,250")
    price.add_argument("--out", metavar="FILE.xlsx", type=Path, help="write a Positions workbook")
    price.add_argument("--force", action="store_true", help="let --out overwrite a file")
    price.add_argument("--json", action="store_true", help="print assumptions, lines and totals")
    price.set_defaults(run=_price)


def _price(options: argparse.Namespace) -> int:
    # Imported here, so that no other command waits for the reader's patterns to compile.
    from optxl.analytics.portfolio.valuation import Valuation
    from optxl.commands.price import output
    from optxl.quotes import ReadError, Report
    from optxl.quotes.reader import read_lines
    from optxl.quotes.settings import Settings

    _check_target(options)
    source = sys.stdin.buffer if options.file == "-" else options.file
    try:
        settings = Settings.of(_given(options))
    except ReadError as error:
        setting, _, rest = str(error).partition(" ")
        raise WorkbookError(f"--{_FLAG_OF.get(setting, setting)} {rest}") from None
    try:
        reading = read_lines(source, settings)
    except ReadError as error:
        raise WorkbookError(f"{options.file}: {error.advising(_FLAGS)}") from None
    workbook, cautions = output.as_workbook(reading) if options.out else (b"", [])
    report = Report(reading, Valuation(reading.lines))
    if options.out and reading.lines.usable().any():
        save(options.out, workbook)
        for message in [*cautions, f"wrote {options.out}"]:
            print(f"optxl: {shown(message)}", file=sys.stderr)
    print("\n".join(output.as_json(report) if options.json else output.as_text(report)))
    notes = {reason for reason in report["note"] if reason}
    for sign, hint in _HINTS.items():
        if any(sign in note for note in notes):
            print(f"optxl: {hint}", file=sys.stderr)
    if not reading.lines.usable().any():
        line, reason = min(reading.lines.reasons.items())
        raise WorkbookError(f"no line can be valued. Row {reading.lines.rows[line]}: {reason}")
    return 0


def _check_target(options: argparse.Namespace) -> None:
    target = options.out
    if target and target.suffix.lower() != ".xlsx":
        raise WorkbookError(f"--out {target} must be the name of an .xlsx file")
    if target and target.exists():
        if Path(options.file).exists() and target.samefile(options.file):
            raise WorkbookError(f"--out {target} is the file that is read: choose another name")
        if not options.force:
            raise WorkbookError(f"{target} exists: nothing was written; pass --force to overwrite")


def _given(options: argparse.Namespace) -> "Given":
    dividends = []
    for text in options.dividend:
        name, _, terms = text.rpartition("=")
        date, _, amount = terms.rpartition(":")
        dividends.append((name, date, amount))
    for text in options.column:
        if not text.partition("=")[2].strip():
            raise WorkbookError(
                f"--column {text} needs a field and a heading, as in strike=Exercise"
            )
    return {
        "date": options.date,
        "expiry": options.expiry,
        "spot": dict(text.rpartition("=")[::2] for text in options.spot),
        "rate": options.rate,
        "yield_": options.yield_,
        "style": options.style,
        "size": options.size,
        "dividends": dividends,
        "columns": dict(text.partition("=")[::2] for text in options.column),
        "encoding": options.encoding,
        "dates": options.dates,
        "decimal": "." if options.decimal == "point" else "," if options.decimal else None,
    }
