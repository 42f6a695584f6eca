"""`optxl export`: write a copy of a workbook that needs no add-in."""

import argparse
import sys
from pathlib import Path

from optxl.commands import Commands
from optxl.commands.calc import find_workbook
from optxl.hosts.headless.printing import shown


def add(commands: Commands) -> None:
    export = commands.add_parser("export", help="write a copy of a workbook that needs no add-in")
    export.add_argument(
        "workbook", metavar="BOOK", help="an .xlsx or .xlsm file, or a shipped name such as Book1"
    )
    export.add_argument("target", metavar="OUT.xlsx", type=Path, help="the copy to write")
    export.add_argument(
        "--freeze",
        action="store_true",
        help="keep the values of formulas that are not portable, and mark their cells",
    )
    export.add_argument("--force", action="store_true", help="overwrite OUT.xlsx")
    export.set_defaults(run=_export)


def _export(options: argparse.Namespace) -> int:
    from optxl.hosts.portable.export import NotPortable, export_file  # slow for other commands

    source = find_workbook(options.workbook)
    try:
        notes = export_file(source, options.target, freeze=options.freeze, force=options.force)
    except NotPortable as refusal:
        lines = [
            f"optxl: nothing was written, as {source} calls functions that need the add-in:",
            *(f"  {places}" for places in refusal.places),
            "Change those formulas, or pass --freeze to keep their values.",
        ]
        print(*map(shown, lines), sep="\n", file=sys.stderr)
        return 1
    print(*map(shown, [f"Wrote {options.target}", *notes]), sep="\n")
    return 0
