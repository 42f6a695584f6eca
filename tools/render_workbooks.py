"""Draw each sheet of a workbook as a PNG file, from its cached values.

    python tools/render_workbooks.py OUTPUT_FOLDER workbooks/Book1.xlsx ...

Needs LibreOffice, pdftoppm and ImageMagick. Buttons are not printed, so they do not appear.
"""

import re
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

SINGLE_PAGES = 'pdf:calc_pdf_Export:{"SinglePageSheets":{"type":"boolean","value":"true"}}'


def copy_without_formulas(book, copy):
    """Calc recalculates array formulas on opening, and has no add-in in a scratch profile."""
    with zipfile.ZipFile(book) as source, zipfile.ZipFile(copy, "w") as target:
        for name in source.namelist():
            part = source.read(name)
            if name.startswith("xl/worksheets/"):
                part = re.sub(rb"<f( [^>]*)?>[^<]*</f>", b"", part)
            target.writestr(name, part)


def render(book, folder):
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch, book.name)
        copy_without_formulas(book, copy)

        def run(*command):
            environment = {"PATH": "/usr/bin:/bin", "HOME": scratch}
            subprocess.run(command, check=True, env=environment, capture_output=True, timeout=300)

        run("soffice", "--headless", "--convert-to", SINGLE_PAGES, "--outdir", scratch, copy)
        run("pdftoppm", "-png", "-r", "100", f"{scratch}/{book.stem}.pdf", f"{scratch}/{book.stem}")
        for page in sorted(Path(scratch).glob("*.png")):
            border = ("-bordercolor", "white", "-border", "12")
            run("convert", page, *border, "-trim", *border, "+repage", folder / page.name)
            print(folder / page.name)


if __name__ == "__main__":
    output = Path(sys.argv[1])
    output.mkdir(parents=True, exist_ok=True)
    for path in sys.argv[2:]:
        render(Path(path), output)
