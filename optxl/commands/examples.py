"""`optxl workbooks`: write the example workbooks."""

import argparse
import contextlib
import shutil
from pathlib import Path

from optxl.commands import Commands
from optxl.hosts.headless.files import WorkbookError
from optxl.sheets.catalog import shipped, workbooks


def add(commands: Commands) -> None:
    examples = commands.add_parser("workbooks", help="write the example workbooks")
    examples.add_argument("folder", metavar="DIR", type=Path)
    examples.add_argument("--force", action="store_true", help="overwrite existing files")
    examples.add_argument(
        "--portable", action="store_true", help="write the ones that need no add-in instead"
    )
    examples.set_defaults(run=_workbooks)


def _workbooks(options: argparse.Namespace) -> int:
    sources = [shipped(name) for name in workbooks()]
    if options.portable:
        from optxl.hosts.portable.examples import DESIGNS, shipped_portable  # slow for the others

        sources = [shipped_portable(name) for name in DESIGNS]
    targets = {source: options.folder / source.name for source in sources}
    existing = [target.name for target in targets.values() if target.exists()]
    if existing and not options.force:
        raise WorkbookError(
            f"{options.folder} already has {', '.join(existing)}: nothing was written; "
            "pass --force to overwrite"
        )
    options.folder.mkdir(parents=True, exist_ok=True)
    for source, target in targets.items():
        with contextlib.suppress(shutil.SameFileError):
            shutil.copyfile(source, target)
        print(target)
    return 0
