"""Draw each sheet of a workbook as a PNG file, from its cached values.

    python tools/render_workbooks.py OUTPUT_FOLDER workbooks/Book1.xlsx ...

Needs LibreOffice, pdftoppm and ImageMagick. Buttons are not printed, so they do not appear.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

SINGLE_PAGES = 'pdf:calc_pdf_Export:{"SinglePageSheets":{"type":"boolean","value":"true"}}'


def render(book, folder):
    with tempfile.TemporaryDirectory() as scratch:

        def run(*command):
            environment = {"PATH": "/usr/bin:/bin", "HOME": scratch}
            subprocess.run(command, check=True, env=environment, capture_output=True, timeout=300)

        run("soffice", "--headless", "--convert-to", SINGLE_PAGES, "--outdir", scratch, book)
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
