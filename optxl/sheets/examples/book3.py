"""Book3: the American formulas, each beside the true price."""

import math
from typing import Any

import numpy as np

import optxl
from optxl.sheets.authoring import styles
from optxl.sheets.authoring.page import Chart, Page, Series
from optxl.sheets.catalog import Design
from optxl.sheets.examples.shared_layout import INPUT_HINT, input_row, live_page, spot_column
from optxl.sheets.runtime.form import Form, Results

_YIELD = {"S": 100, "K": 100, "T": 1, "r": 0.08, "y": 0.06, "sig": 0.3}
_DIVIDEND = {"S": 100, "K": 100, "t1": 0.75, "T2": 1, "r": 0.08, "D": 5, "sig": 0.3}
_BIVARIATE = {"a": 0.5, "b": -0.25, "rho": 0.6}
_BOTH = ["C", "P"]
_COMPARISON = ["Formula", "True price", "Error", "European", "Early-exercise premium"]
_NUMBER = styles.RESULT | styles.decimals(4)
# The Barone-Adesi-Whaley inputs, as the live sheets see them.
_K, _T, _R, _Y, _SIG = (f"Sheet1!${column}$3" for column in "BCDEF")


def calculate(form: Form) -> Results:
    results = {
        "baw": _with_a_yield(form.arguments("BAWAmericanApprox", *_YIELD, prefix="baw_")),
        "rgw": _with_a_dividend(form.arguments("RollGeskeWhaley", *_DIVIDEND, prefix="rgw_")),
        "bivariate": [[optxl.BiNorCdf(**form.arguments("BiNorCdf", *_BIVARIATE))]],
    }
    form.summary = "Calculated each formula, and the true prices beside them."
    return results


def _comparison(formula: Any, true: Any, european: Any) -> list[Any]:
    return [formula, true, formula - true, european, formula - european]


def _with_a_yield(contract: dict[str, float]) -> list[Any]:
    columns = _comparison(
        optxl.BAWAmericanApprox(_BOTH, **contract),
        optxl.AmericanOption(_BOTH, **contract, Accuracy="high"),
        optxl.GBSOption(_BOTH, **contract),
    )
    terms = {name: value for name, value in contract.items() if name != "S"}
    for critical in (optxl.BAWCriticalPrice, optxl.AmericanBoundary):
        columns.append(["none" if math.isnan(spot) else spot for spot in critical(_BOTH, **terms)])
    return list(zip(*columns, strict=True))


def _with_a_dividend(contract: dict[str, float]) -> list[Any]:
    call = optxl.RollGeskeWhaley(**contract)
    S, K, t1, T, r, D, sig = contract.values()
    terms = K, T, sig, r, 0.0
    put = optxl.GeskeJohnsonPut(S, *terms, t1, D)
    escrowed, dropping = (
        optxl.AmericanOption(_BOTH, S, *terms, t1, D, model, "high")
        for model in ("escrowed", "spot")
    )
    european = optxl.EuropeanOption(_BOTH, S, *terms, t1, D, "escrowed")
    return list(zip(*_comparison(np.array([call, put]), escrowed, european), dropping, strict=True))


def _formulas() -> Page:
    page = Page("Sheet1", [11] * 5 + [15, 14, 13] + [2, 11, 11, 13], zoom=110)
    page.put("A1", "A continuous yield: Barone-Adesi and Whaley", styles.SECTION)
    input_row(page, "A2", "BAWAmericanApprox", _YIELD, "baw_")
    page.put("A5:H5", [None, *_COMPARISON, "Critical price", "True critical price"], styles.HEADER)
    page.put("A6:A7", ["Call", "Put"], styles.LABEL)
    page.output("baw", "B6:H7", _NUMBER)

    title = "One cash dividend: Roll, Geske and Whaley for the call, Geske and Johnson for the put"
    page.put("A9", title, styles.SECTION)
    input_row(page, "A10", "RollGeskeWhaley", _DIVIDEND, "rgw_")
    page.put("A13:G13", [None, *_COMPARISON, "True price, spot model"], styles.HEADER)
    page.put("A14:A15", ["Call", "Put"], styles.LABEL)
    page.output("rgw", "B14:G15", _NUMBER)

    page.put("A17", "The bivariate normal distribution", styles.SECTION)
    input_row(page, "A18", "BiNorCdf", _BIVARIATE)
    page.put("D18", "M(a, b, rho)", styles.HEADER)
    page.output("bivariate", "D19", styles.decimals(8))

    page.heights.update({4: 8, 5: 30, 12: 8, 13: 30})
    page.button("Book3", "J2:K3", status="J5:L9")
    page.text(
        "J10:L20",
        f"{INPUT_HINT}\n\n"
        "The premium is the formula's price less the European one.\n\n"
        "The dividend D is paid at t1, and the option expires at T2. The formulas escrow it: sig "
        "applies to the spot less its present value. In the spot model the whole price is "
        "volatile, and drops by D.",
    )
    return page


def _against_spot() -> Page:
    top, bottom = 24, 64
    note = "Live formulas on the Barone-Adesi-Whaley inputs of Sheet1."
    page = live_page("Prices", "American against European and intrinsic value", note, 15)
    spots = spot_column(page, top, bottom - top + 1, _K)
    names = ["American", "European", "Intrinsic", "BAW", "BAW error"]
    page.put(f"A{top - 1}:K{top - 1}", ["Spot", *names * 2], styles.HEADER)
    gaps = []
    for label, gain, columns, place in (
        ("Call", f"A{{}}-{_K}", "BCDEF", "A3:E20"),
        ("Put", f"{_K}-A{{}}", "GHIJK", "F3:J20"),
    ):
        page.text(f"{columns[0]}{top - 2}:{columns[-1]}{top - 2}", label, styles.HEADER)
        american, european, intrinsic, baw, gap = (f"{c}{top}:{c}{bottom}" for c in columns)
        contract = f'"{label[0]}",{spots},{_K},{_T}'
        page.formula(american, f"=AmericanOption({contract},{_SIG},{_R},{_Y})", _NUMBER)
        page.formula(european, f"=GBSOption({contract},{_SIG},{_R},{_Y})", _NUMBER)
        page.formula(baw, f"=BAWAmericanApprox({contract},{_R},{_Y},{_SIG})", _NUMBER)
        for row in range(top, bottom + 1):
            page.formula(f"{columns[2]}{row}", f"=MAX({gain.format(row)},0)", _NUMBER)
            page.formula(f"{columns[4]}{row}", f"={columns[3]}{row}-{columns[0]}{row}", _NUMBER)
        series = [
            Series("American", spots, american),
            Series("European", spots, european),
            Series("Intrinsic", spots, intrinsic, "dashed"),
        ]
        page.charts.append(Chart(place, label, "Spot", "Value", series))
        gaps.append(Series(label, spots, gap))
    page.charts.append(Chart("K3:O20", "Error of BAW", "Spot", "BAW less true price", gaps))
    return page


def _boundary() -> Page:
    top, bottom = 5, 25
    note = (
        "Live formulas. A call is exercised above its boundary, and a put below; #N/A means never."
    )
    page = live_page("Boundary", "The exercise boundary", note, 14)
    names = ["Call", "Call, BAW", "Put", "Put, BAW"]
    page.put("A4:E4", ["Years left", *names], styles.HEADER)
    for row in range(top, bottom + 1):  # closer together near expiry, where the boundary is steep
        share = round(((row - top) / (bottom - top)) ** 2, 6)
        page.formula(f"A{row}", f"={_T}*{share}", styles.LABEL | styles.decimals(4))
    years, series = f"A{top}:A{bottom}", []
    for name, column in zip(names, "BCDE", strict=True):
        contract, cells = f'"{name[0]}",{_K},{years}', f"{column}{top}:{column}{bottom}"
        if "BAW" in name:
            page.formula(cells, f"=BAWCriticalPrice({contract},{_R},{_Y},{_SIG})", _NUMBER)
        else:
            page.formula(cells, f"=AmericanBoundary({contract},{_SIG},{_R},{_Y})", _NUMBER)
        series.append(Series(name, years, cells, "dashed" if "BAW" in name else "line"))
    page.charts.append(Chart("G4:N25", "Critical price", "Years to expiry", "Spot", series))
    return page


WORKBOOK = Design(
    "Book3",
    "American option formulas",
    lambda: [_formulas(), _against_spot(), _boundary()],
    {"Book3": calculate},
)
