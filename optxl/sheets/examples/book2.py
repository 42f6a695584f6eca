"""Book2: the same Greeks by differences of the price, beside the closed forms."""

import numpy as np

import optxl
from optxl.sheets.authoring import styles
from optxl.sheets.authoring.page import Chart, Page, Series
from optxl.sheets.catalog import Design
from optxl.sheets.examples.shared_layout import (
    EXAMPLE,
    GREEK_LABELS,
    INPUT_HINT,
    input_row,
    live_page,
)
from optxl.sheets.runtime.form import Form, Results


def calculate(form: Form) -> Results:
    contract = form.arguments("GBSOption", *EXAMPLE)
    differences = optxl.FDGreeks("GBSOption", ["C", "P"], **contract).T
    closed = optxl.GBSGreeks(["C", "P"], **contract).T
    here, higher = optxl.GBSOption("C", **contract | {"S": contract["S"] + np.array([0, 1])})
    form.summary = "Calculated the Greeks of the call and the put by central differences."
    return {
        "differences": differences,
        "closed_forms": closed,
        "gaps": differences - closed,
        "forward": [[here], [higher], [higher - here], [higher - here - closed[1, 0]]],
    }


def _differences() -> Page:
    page = Page("Sheet1", [12] * 7 + [2, 27, 11], zoom=120)
    input_row(page, "A1", "GBSOption", EXAMPLE)
    page.put("A4:G4", [None, *["Call", "Put"] * 3], styles.HEADER)
    page.put("A5:A11", GREEK_LABELS, styles.LABEL)
    for name, title, first, last, style in (
        ("differences", "Central differences", "B", "C", styles.decimals(4)),
        ("closed_forms", "Closed forms", "D", "E", styles.decimals(4)),
        ("gaps", "Gap", "F", "G", styles.SCIENTIFIC),
    ):
        page.text(
            f"{first}3:{last}3", title, styles.SECTION | {"align": "center", "valign": "bottom"}
        )
        page.output(name, f"{first}5:{last}11", style)
    page.heights[3] = 33
    page.text("I4:J4", "Forward difference of the call", styles.HEADER)
    labels = ["C(S)", "C(S + 1)", "Delta = C(S + 1) - C(S)", "Gap to the closed form"]
    page.put("I5:I8", labels, styles.LABEL)
    page.output("forward", "J5:J8", styles.decimals(4))
    page.text(
        "I10:J14",
        "A central difference moves each input by 0.5% of itself, up and down. A forward "
        "difference moves it one way only, and measures the slope beside the spot, not at it.",
    )
    page.button("Book2", "E13:F14", status="A16:J17")
    page.text("A13:C14", INPUT_HINT)
    return page


def _error_against_bump() -> Page:
    note = (
        "Live formulas on Sheet1's inputs. A large bump misses the curve; a tiny one loses digits."
    )
    page = live_page("Bump size", "Error of the call's delta and gamma against bump size", note, 15)
    headers = ["Bump / S", "C(S - h)", "C(S + h)", "Forward delta", "Central delta", "Gamma"]
    page.text("D6:F6", "Size of the error", styles.HEADER)
    page.put("A7:F7", headers, styles.HEADER)
    page.heights[7] = 30
    S, rest = "Sheet1!$A$2", ",".join(f"Sheet1!${column}$2" for column in "BCDEF")
    page.put("A3:C3", ["C(S)", "Delta", "Gamma"], styles.HEADER)
    value = styles.RESULT | styles.decimals(6)
    page.formula("A4", f'=GBSOption("C",{S},{rest})', value)
    page.formula("B4", f'=GBSDelta("C",{S},{rest})', value)
    page.formula("C4", f"=GBSGamma({S},{rest})", value)
    top, bottom = 8, 26
    bumps = f"A{top}:A{bottom}"
    sizes = [float(f"{10 ** (-1 - step / 2):.0e}") for step in range(bottom - top + 1)]
    page.put(bumps, sizes, styles.LABEL | {"num_format": "0E+00"})
    for column, side in (("B", "-"), ("C", "+")):
        formula = f'=GBSOption("C",{S}*(1{side}{bumps}),{rest})'
        page.formula(f"{column}{top}:{column}{bottom}", formula, value)
    for row in range(top, bottom + 1):
        h = f"({S}*A{row})"
        for column, error in (
            ("D", f"(C{row}-$A$4)/{h}-$B$4"),
            ("E", f"(C{row}-B{row})/(2*{h})-$B$4"),
            ("F", f"((C{row}-$A$4)-($A$4-B{row}))/{h}^2-$C$4"),
        ):  # a log scale cannot show an error of exactly 0
            formula = f"=MAX(ABS({error}),1E-16)"
            page.formula(f"{column}{row}", formula, styles.RESULT | styles.SCIENTIFIC)
    series = [
        Series(name, bumps, f"{column}{top}:{column}{bottom}", "both")
        for name, column in zip(headers[3:], "DEF", strict=True)
    ]
    axis = {"log_base": 10, "num_format": "0E+00", "crossing": "min"}
    page.charts.append(
        Chart("H3:O25", "Error against bump size", "Bump / S", "Error", series, axis, axis)
    )
    return page


WORKBOOK = Design(
    "Book2",
    "Greeks by finite differences",
    lambda: [_differences(), _error_against_bump()],
    {"Book2": calculate},
)
