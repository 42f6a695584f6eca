"""Write the workbooks from their layouts, with true cached values.

python tools/build_workbooks.py [Book1 portable/Book1 ...]
"""

import sys

from optxl.hosts.headless.files import read_workbook
from optxl.hosts.headless.workbook import Workbook
from optxl.hosts.portable.examples import DESIGNS, finished
from optxl.sheets.authoring.writer import write_workbook
from optxl.sheets.catalog import shipped, workbooks
from optxl.sheets.runtime import macros


def build(workbook):
    """Write the workbook without results, calculate it as a user would, and write it again."""
    pages = workbook.pages()
    draft = Workbook(*read_workbook(write_workbook(workbook.title, pages, {}), workbook.name))
    for name in draft.buttons():
        status = macros.press(draft.sheets[name])
        if not status.ok:
            raise SystemExit(f"{workbook.name}, {name}: {status.text}")
    values = {name: sheet.filled() for name, sheet in draft.sheets.items()}
    return write_workbook(workbook.title, pages, values)


if __name__ == "__main__":
    portable = {f"portable/{name}": design for name, design in DESIGNS.items()}
    for name in sys.argv[1:] or workbooks() | portable:
        content = finished(build(portable[name])) if name in portable else build(workbooks()[name])
        shipped(name).write_bytes(content)
        print(shipped(name))
