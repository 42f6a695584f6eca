"""Retake the pictures in the README and in docs/workbooks.md, in a real Calc window.

    python tools/take_screenshot.py

Needs LibreOffice with libreoffice-gtk3, Xvfb, xdotool and ImageMagick.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))
from rigs.calc import driver, window  # noqa: E402

IMAGES = ROOT / "docs/images"
SHEETS = {
    "trees-binomial": ("Trees", "Binomial"),
    "trees-ritchken": ("Trees", "Whole life"),
    "book1-greeks": ("Book1", "Greeks"),
    "book2": ("Book2", "Sheet1"),
    "book3": ("Book3", "Sheet1"),
    "reset-options": ("ResetOptions", "Warrant"),
    "bucket-monte-carlo": ("BucketMonteCarlo", "Price"),
}
CELLS = "1293x564+0+145"  # the window without its menus and bars


def take_book1(screen, folder):
    """The whole window, with a typed formula."""
    workbook = screen.show("Book1")
    place, look = workbook.range("A19")[0, 0].CellAddress, workbook.range("A6:B6").RangeAddress
    workbook.sheet().copyRange(place, look)
    workbook.set("A19", [["Typed", None]])
    screen.type(workbook, "B19", window.FORMULA)
    window.wait_for(lambda: workbook.get("B19"))
    workbook.save_as(folder / "Book1.xlsx")  # which restores the name's own capitals
    workbook.document.CurrentController.select(workbook.range("B19"))
    print(screen.photograph(IMAGES / "book1-in-calc.png"))
    screen.close(workbook)


def take_sheet(screen, name, sheet, path):
    workbook = screen.show(name)
    workbook.document.CurrentController.setActiveSheet(workbook.sheet(sheet))
    subprocess.run(["mogrify", "-crop", CELLS, "+repage", screen.photograph(path)], check=True)
    print(path)
    screen.close(workbook)


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as scratch,
        window.on_screen(driver.make_profile(Path(scratch)), Path(scratch)) as screen,
    ):
        take_book1(screen, Path(scratch))
        for picture, (name, sheet) in SHEETS.items():
            take_sheet(screen, name, sheet, IMAGES / f"{picture}.png")
