"""What our formulas cost in a real LibreOffice Calc, beside the same price in its own functions."""

import io
import sys
import tempfile
import time
from pathlib import Path

import xlsxwriter
from harness import Figure, best_times, duration

from optxl.hosts.calc import office
from optxl.sheets.authoring.addin_link import link_to_addin

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from rigs.calc import driver

TERMS = {"K": "$D$1", "T": "$D$2", "sig": "$D$3", "r": "$D$4", "y": "$D$5"}
OURS = '=[1]!GBSOption("C",{S},{K},{T},{sig},{r},{y})'
NATIVE = (
    "={S}*EXP(-{y}*{T})*NORMSDIST((LN({S}/{K})+({r}-{y}+{sig}^2/2)*{T})/({sig}*SQRT({T})))"
    "-{K}*EXP(-{r}*{T})*NORMSDIST((LN({S}/{K})+({r}-{y}-{sig}^2/2)*{T})/({sig}*SQRT({T})))"
)


def write(path, formula, rows, as_array=False):
    """Spots down column A, their prices down B, and the total in E1."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as workbook:
        workbook.set_calc_mode("auto", 191029)
        sheet = workbook.add_worksheet()
        sheet.write_column("A1", [50 + 100 * row / rows for row in range(rows)])
        sheet.write_column("D1", [100, 1, 0.3, 0.08, 0.02])
        sheet.write_formula("E1", f"=SUM(B1:B{rows})", None, 1)
        if as_array:
            sheet.write_array_formula(f"B1:B{rows}", formula.format(S=f"A1:A{rows}", **TERMS))
        for row in () if as_array else range(rows):
            sheet.write_formula(row, 1, formula.format(S=f"A{row + 1}", **TERMS), None, 1)
    path.write_bytes(link_to_addin(file.getvalue()) if formula == OURS else file.getvalue())
    return path


def opening(*pairs, turns=3):
    """The least time for each office to open its file. They take turns."""

    def once(calc, path):
        url = calc.copy(path).as_uri()
        start = time.perf_counter()
        calc.load(url, Hidden=True)
        seconds = time.perf_counter() - start
        calc.close_books()
        return seconds

    times = [[once(*pair) for pair in pairs] for _ in range(turns)]
    return [min(each) for each in zip(*times, strict=True)]


def recalculating(calc, folder, name, rows, as_array):
    workbooks = [
        calc.open(write(folder / "prices.xlsx", formula, rows, as_array), Hidden=True)
        for formula in (OURS, NATIVE)
    ]
    ours, native = best_times(*(workbook.document.calculateAll for workbook in workbooks))
    prices = [workbook.get(f"B1:B{rows}") for workbook in workbooks]
    gap = max(abs(a - b) for (a,), (b,) in zip(*prices, strict=True))
    calc.close_books()
    beside = f"native formulas {duration(native)}; worst difference {gap:.0e}"
    return Figure(f"Calc: recalculate {name}", f"{duration(ours)}; {beside}")


def measure():
    if not office.find():
        print(f"calc: left out; it needs LibreOffice: {office.HOW_TO_GET}", file=sys.stderr)
        return
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        unrelated = write(folder / "unrelated.xlsx", NATIVE, 10_000)
        with driver.started(driver.make_profile(folder), folder) as calc:
            other = folder / "bare"
            with driver.started(driver.make_profile(other, None), other) as bare:
                ours, without = opening((calc, unrelated), (bare, unrelated), turns=8)
            yield Figure(
                "Calc: open 10,000 native formulas, with the extension over without",
                f"{ours / without:.2f}× ({duration(without)} without)",
            )
            yield recalculating(calc, folder, "10,000 GBSOption cells", 10_000, False)
            yield recalculating(calc, folder, "one array formula of 100,000 rows", 100_000, True)
            times = {}
            for rows in (1_000, 10_000):
                times[rows], native = opening(
                    (calc, write(folder / "ours.xlsx", OURS, rows)),
                    (calc, write(folder / "native.xlsx", NATIVE, rows)),
                )
                yield Figure(
                    f"Calc: open {rows:,} GBSOption cells",
                    f"{duration(times[rows])}; native formulas {duration(native)}",
                )
            growth = times[10_000] / times[1_000]
            name = "Calc: opening time for ten times the formulas"
            yield Figure(name, f"{growth:.1f}×", "10× or less", growth <= 10)
