"""An empty sheet, and one that lists the functions that it can call."""

from optxl.hosts.portable import lambdas
from optxl.hosts.portable.examples.european import NEEDS
from optxl.sheets.authoring import styles
from optxl.sheets.authoring.page import Page

_WRAPPED = styles.RESULT | {"align": "left", "text_wrap": True}


def pages() -> list[Page]:
    blank = Page("Sheet1", [], gridlines=True)
    page = Page("Functions", [42, 48, 57, 10])
    page.put("A1", "Functions that work in this workbook, with no add-in", styles.TITLE)
    page.text(
        "A2:D2",
        f"{NEEDS} Times are in years, and rates are annual: 0.08 or 8%. An argument may be a "
        "range. [x] is optional. Formulas > Name Manager shows how each is calculated.",
    )
    page.put("A3:D3", ["Function", "What it gives", "Example", "Result"], styles.HEADER)
    page.heights.update({1: styles.TITLE_POINTS, 2: 28})
    for row, function in enumerate(lambdas.portable(), 4):
        names = [f"[{p.name}]" if p.optional else p.name for p in lambdas.parameters(function)]
        example, summary = function.example[0], lambdas.summary(function)
        page.put(f"A{row}", f"{function.name}({', '.join(names)})", styles.LABEL | _WRAPPED)
        page.put(f"B{row}:C{row}", [summary, example], _WRAPPED)
        spills = function.columns and not example.startswith("=INDEX(")
        first = f"=INDEX({example[1:]},1,1)" if spills else example
        page.formula(f"D{row}", first, styles.RESULT | styles.decimals(4))
        page.heights[row] = 40 if len(summary) > 100 else 28
    page.frozen = "A4"
    return [blank, page]
