"""Table 1 of Chen's report, recomputed beside the printed figures."""

import timeit
from typing import Any

import numpy as np

import optxl
from optxl.sheets.authoring import styles
from optxl.sheets.authoring.page import Page
from optxl.sheets.examples.reset_options.terms import TABLE_1
from optxl.sheets.runtime.form import Form, Results

_METHODS = ("ritchken", "combination")
# The printed label and the true steps; then, for each method, whether the node on the trigger
# resets, the printed price and the printed seconds.
_PRINTED = (
    (60, 40, (True, 15.6536, 0.93), (True, 15.6681, 0.05)),
    (100, 60, (True, 15.6345, 2.36), (True, 15.6575, 0.06)),
    (160, 160, (False, 15.3082, 8.46), (False, 15.3120, 0.17)),
    (200, 200, (False, 15.3055, 15.65), (False, 15.3105, 0.22)),
    (260, 260, (True, 15.5048, 30.97), (True, 15.5073, 0.44)),
    (300, 300, (True, 15.4895, 45.31), (True, 15.4907, 0.50)),
    (360, 360, (True, 15.4896, 77.28), (True, 15.4912, 0.77)),
    (400, 400, (False, 15.3683, 104.91), (False, 15.3691, 1.05)),
    (460, 460, (True, 15.4788, 157.36), (False, 15.3539, 1.48)),
    (500, 500, (False, 15.3524, 201.41), (False, 15.3537, 1.81)),
    (560, 560, (False, 15.3605, 278.09), (False, 15.3612, 2.47)),
    (600, 600, (False, 15.3602, 343.88), (False, 15.3611, 3.02)),
)
_EXAMPLES = {
    "Table 1's closed form": 15.4141,
    "Opening example: Boyle's tree, 50 steps": 8.3479,
    "Opening example: Black-Scholes": 8.3756,
    "Opening example: combined at step 1": "none",
}
_OPENING = ("C", 100, 100, 1, 0.3, 0.06, 0.12)
_BATCH = 200  # prices timed in one call, so that the time is the tree's and not the call's


def _timed(**settings: Any) -> tuple[float, float]:
    """The price, and the microseconds that it takes."""
    terms = TABLE_1 | settings
    price = optxl.ResetTrinomial(**terms)
    batch = terms | {"S": np.full(_BATCH, terms["S"])}
    seconds = min(timeit.repeat(lambda: optxl.ResetTrinomial(**batch), number=1, repeat=3))
    return price, 1e6 * seconds / _BATCH


def calculate(form: Form) -> Results:
    exact = optxl.ResetClosedForm("C", 100, 100, 1, 0.3, 0.06, 0, 90, 90, 0.25)
    boyle = optxl.BoyleTrinomial(*_OPENING, 50, [50, 1])
    examples = (exact, boyle[0], optxl.GBSOption(*_OPENING), boyle[1])
    results: Results = {"examples": [[value] for value in examples]}
    matches = 0
    for side, method in enumerate(_METHODS):
        results[method], results[f"{method}_times"] = prices, times = [], []
        for _, steps, *printed in _PRINTED:
            on_barrier, figure, _ = printed[side]
            price, microseconds = _timed(Steps=steps, Method=method, OnBarrier=on_barrier)
            prices.append([price, abs(price / exact - 1)])
            times.append([microseconds])
            matches += round(price, 4) == figure
    form.summary = f"Calculated. {matches} of {2 * len(_PRINTED)} prices match to four decimals."
    if matches < 2 * len(_PRINTED):
        form.caution("The others should match too; please report it")
    return results


def layout() -> Page:
    page = Page("Table 1", [10, 9, *[11, 11, 11, 10, 10, 10] * 2])
    page.put("A1", "Table 1 of Chen's report on reset options, recomputed", styles.TITLE)
    page.text(
        "A2:N2",
        "A European call with S = K = 100, T = 1, sig = 30% and r = 6%. Its strike becomes 90 if "
        "the spot is at or below 90 after three months.",
    )
    page.heights |= {1: styles.TITLE_POINTS, 3: 30, 5: 30, 18: 6}
    page.text("A4:B4", "Steps", styles.HEADER)
    headers = ["Node resets", "Printed price", "Our price", "Relative error", "Printed time, s"]
    page.put("A5:N5", ["Printed", "True", *[*headers, "Our time,\nµs"] * 2], styles.HEADER)
    page.put("A6:B17", [steps for row in _PRINTED for steps in row[:2]], styles.RESULT)
    for side, (title, columns) in enumerate(
        (("Ritchken's tree", "CDEFGH"), ("Combination", "IJKLMN"))
    ):
        node, printed, ours, error, then, now = (f"{c}6:{c}17" for c in columns)
        rules, figures, seconds = zip(*(row[2 + side] for row in _PRINTED), strict=True)
        page.text(f"{columns[0]}4:{columns[-1]}4", title, styles.HEADER)
        page.put(node, ["yes" if rule else "no" for rule in rules], styles.RESULT)
        page.put(printed, figures, styles.RESULT | styles.decimals(4))
        page.output(_METHODS[side], f"{columns[2]}6:{columns[3]}17", styles.decimals(4))
        page.put(ours, None, styles.RESULT | styles.decimals(4) | {"bold": True})
        page.put(error, None, styles.RESULT | styles.PERCENT)
        page.put(then, seconds, styles.RESULT | styles.decimals(2))
        page.output(f"{_METHODS[side]}_times", now, styles.decimals(1), varies=True)
    page.text("A19:D19", "Other figures of the report", styles.HEADER)
    page.put("E19:F19", ["Printed", "Ours"], styles.HEADER)
    for row, (label, figure) in enumerate(_EXAMPLES.items(), 20):
        page.text(f"A{row}:D{row}", label, styles.LABEL)
        page.put(f"E{row}", figure, styles.RESULT | styles.decimals(4))
    page.output("examples", "F20:F23", styles.decimals(4))
    page.text(
        "H19:N24",
        "The rows printed as 60 and 100 steps hold the prices of 40 and 60. Whether the node that "
        "lies on the trigger resets differs from row to row in the report; that alone moves the "
        f"price by more than 0.1.\n\nOur times are for one price among {_BATCH} in a call, on the "
        "machine that last pressed Calculate.",
    )
    page.button("ResetTable1", "A3:B3", status="D3:N3")
    return page
