"""Photograph every sheet of the shipped workbooks in a Calc window on a laptop's screen.

    python tools/render_workbooks.py OUTPUT_FOLDER [Book1 portable/Book1 ...]

Needs LibreOffice with libreoffice-gtk3, Xvfb, xdotool and ImageMagick.
"""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from rigs.calc import driver, window

from optxl.sheets.catalog import workbooks


def photograph(screen, name, folder):
    workbook = screen.show(name)
    for number, sheet in enumerate(workbook.sheet_names, 1):
        workbook.document.CurrentController.setActiveSheet(workbook.sheet(sheet))
        print(screen.photograph(folder / f"{name.replace('/', '-')}-{number}.png"))
    screen.close(workbook)


if __name__ == "__main__":
    output = Path(sys.argv[1])
    output.mkdir(parents=True, exist_ok=True)
    with (
        tempfile.TemporaryDirectory() as scratch,
        window.on_screen(driver.make_profile(Path(scratch)), Path(scratch)) as screen,
    ):
        for name in sys.argv[2:] or workbooks():
            photograph(screen, name, output)
