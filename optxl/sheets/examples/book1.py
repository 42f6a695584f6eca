"""Book1: European prices and Greeks in closed form. Sheet1 is the book's figure 6.2.1."""

import numpy as np

import optxl
from optxl.pricers.arguments import CDF
from optxl.sheets.authoring import styles
from optxl.sheets.authoring.page import Chart, Page, Series
from optxl.sheets.catalog import Design
from optxl.sheets.examples.shared_layout import (
    EXAMPLE,
    GREEK_LABELS,
    INPUT_HINT,
    input_row,
    live_page,
    spot_column,
)
from optxl.sheets.runtime.form import Form, Results


def calculate(form: Form) -> Results:
    contract = form.arguments("GBSGreeks", *EXAMPLE, "cdf")
    greeks = optxl.GBSGreeks(["C", "P"], **contract)
    S, K, T, sig, r, y, cdf = contract.values()
    width, drift = sig * np.sqrt(T), np.log(S) - np.log(K) + (r - y) * T
    with np.errstate(all="ignore"):  # with no time or no volatility, d is infinite
        d = (np.divide(drift, width) if drift else 0.0) + np.array([0.5, -0.5]) * width

    def normal_table(x: np.ndarray) -> list[np.ndarray]:
        return [x, optxl.NorPdf(x), optxl.NorCdf(x, cdf)]

    which = "the book's three-term" if cdf == "book" else "the exact"
    form.summary = f"Calculated the call and the put with {which} normal CDF."
    return {"greeks": greeks.T, "d": normal_table(d), "minus_d": normal_table(-d)}


def _figure() -> Page:
    page = Page("Sheet1", [12] * 6 + [3, 38], zoom=130)
    input_row(page, "A1", "GBSGreeks", EXAMPLE)
    page.put("H1", "Normal CDF", styles.HEADER)
    page.input("cdf", "H2", "exact", CDF)
    page.put("A4:F4", [None, "Call", "Put", None, "d1", "d2"], styles.HEADER)
    page.put("A5:A11", GREEK_LABELS, styles.LABEL)
    page.output("greeks", "B5:C11", styles.decimals(4))
    page.put("D8:F8", [None, "-d1", "-d2"], styles.HEADER)
    for name, labels, cells in (("d", "D5:D7", "E5:F7"), ("minus_d", "D9:D11", "E9:F11")):
        page.put(labels, ["Value", "NorPdf", "NorCdf"], styles.LABEL)
        page.output(name, cells, styles.decimals(5))
    page.put("E9:F9", None, styles.RESULT | styles.decimals(4))
    page.button("Book1", "E13:F14", status="A16:H17")
    page.text("A13:C14", INPUT_HINT)
    page.put("H4", "Black-Scholes price and Greeks", styles.SECTION)
    page.text(
        "H5:H14",
        "T is in years. sig, r and y are annual: type 0.3 or 30%.\n\n"
        "Vega and the rhos are per 1.00, so divide by 100 for one point. Theta is per year, so "
        "divide by 365 for one day.\n\n"
        'Choose "book" in H2 to get every digit of the printed figure 6.2.1.',
    )
    return page


def _greeks_against_spot() -> Page:
    top, bottom = 30, 70
    note = f"Live formulas on Sheet1's inputs: B{top} and I{top} each hold one that spills."
    page = live_page("Greeks", "Greeks against spot", note, 15)
    spots = spot_column(page, top, bottom - top + 1, "Sheet1!$B$2")
    page.put(f"A{top - 1}:O{top - 1}", ["Spot", *GREEK_LABELS * 2], styles.HEADER)
    rest = ",".join(f"Sheet1!{column}2" for column in "BCDEF")
    for flag, label, first, last in (("C", "Call", "B", "H"), ("P", "Put", "I", "O")):
        page.text(f"{first}{top - 2}:{last}{top - 2}", label, styles.HEADER)
        formula = f'=GBSGreeks("{flag}",{spots},{rest},Sheet1!H2)'
        page.formula(f"{first}{top}:{last}{bottom}", formula, styles.RESULT | styles.decimals(4))
    places = ("A3:E14", "F3:J14", "K3:O14", "A15:E26", "F15:J26", "K15:O26")
    for place, label, call, put in zip(places, GREEK_LABELS, "BCDEFG", "IJKLMN", strict=False):
        series = [
            Series("Call", spots, f"{call}{top}:{call}{bottom}"),
            Series("Put", spots, f"{put}{top}:{put}{bottom}", "dashed"),
        ]
        page.charts.append(Chart(place, label, "Spot", "", series))
    return page


WORKBOOK = Design(
    "Book1",
    "Black-Scholes price and Greeks",
    lambda: [_figure(), _greeks_against_spot()],
    {"Book1": calculate},
)
