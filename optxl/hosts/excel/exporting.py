"""The ribbon's Export. Each function returns text for a message box.

On a Mac it starts `python -m optxl.hosts.excel.exporting WORKBOOK`, with the workbook's full path.
"""

import itertools
import sys
from pathlib import Path

from optxl.hosts.headless.files import WorkbookError, read_file, save
from optxl.hosts.portable.export import NotPortable, check_target, export, export_file

NOT_EXPORTED = "Nothing was exported"
_LONGEST_LIST = 500  # characters, which leave a message box room for the question


def export_open(copy: Path, original: Path, target: Path, *, agreed: bool) -> str:
    """`copy` is the open workbook as it stands. An answer that ends in "?" asks for agreement."""
    doubts = []
    try:
        check_target(original, target)
        data, suffix = read_file(copy), target.suffix.lower()
        try:
            exported = export(data, original.name, freeze=agreed, suffix=suffix)
        except NotPortable as refusal:
            doubts.append(f"{_listing(refusal)}\nThe copy will keep their values, in orange cells.")
        if target.exists() and not agreed:
            doubts.append(f"{target.name} exists, and will be replaced.")
        if doubts:
            return "\n\n".join([*doubts, "Export it?"])
        save(target, exported.data)
    except (WorkbookError, OSError) as error:
        return f"{NOT_EXPORTED}: {error}."
    return _written(target, exported.notes)


def export_beside(original: Path) -> str:
    """Export a saved workbook into its own folder, under a name that is free."""
    endings = itertools.chain([""], (f" {number}" for number in range(2, 1000)))
    targets = [original.with_name(f"{original.stem} portable{end}.xlsx") for end in endings]
    target = next((path for path in targets if not path.exists()), targets[0])
    try:
        return _written(target, export_file(original, target, freeze=False, force=False))
    except NotPortable as refusal:
        advice = "To keep their values, run optxl export with --freeze in a terminal."
        return f"{NOT_EXPORTED}. {_listing(refusal)}\n{advice}"
    except (WorkbookError, OSError) as error:
        return f"{NOT_EXPORTED}: {error}."


def _listing(refusal: NotPortable) -> str:
    places = "\n".join(refusal.places)
    cut = places if len(places) <= _LONGEST_LIST else f"{places[:_LONGEST_LIST]}..."
    return f"These formulas need the add-in:\n{cut}"


def _written(target: Path, notes: list[str]) -> str:
    return "\n\n".join([f"Wrote {target}.", *notes])


if __name__ == "__main__":
    print(export_beside(Path(sys.argv[1])))
