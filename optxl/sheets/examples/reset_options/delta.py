"""Delta and price against the spot, across the first trigger."""

import numpy as np

import optxl
from optxl.sheets.authoring import styles
from optxl.sheets.authoring.page import Chart, Page, Series
from optxl.sheets.examples.reset_options.terms import TABLE_1, plain_option, read_terms, terms_page
from optxl.sheets.runtime.form import Form, Results

_TERMS = TABLE_1 | {"Schedule": "window", "Times": [0, 0.25]}
del _TERMS["S"]  # the table sets the spots
_SPAN, _TOP = 0.25, 31
_MOVES = np.arange(-25, 26) / 100
_HEADERS = ["From trigger", "Spot", "Price", "Delta", "Plain price", "Plain delta"]


def calculate(form: Form) -> Results:
    terms = read_terms(form, _TERMS)
    trigger = (max if terms["OpClass"] == "C" else min)(filter(None, terms["Triggers"]))
    terms["S"] = spots = trigger * (1 + _MOVES)
    pricer, plain_terms = plain_option(terms)
    reset, plain = optxl.FDGreeks("ResetTrinomial", **terms), optxl.FDGreeks(pricer, **plain_terms)
    form.summary = f"Calculated {len(spots)} spots around the trigger at {trigger:.6g}."
    return {"curves": np.column_stack([_MOVES, spots, reset[:, :2], plain[:, :2]])}


def layout() -> Page:
    note = (
        "While a trigger is watched, delta jumps at it. Move the window's start past 0 to compare."
    )
    page = terms_page("Delta", "Delta across the trigger", note, "ResetDelta", _TERMS, [13] * 6)
    bottom = _TOP + len(_MOVES) - 1
    moves, _, price, delta, plain_price, plain_delta = (f"{c}{_TOP}:{c}{bottom}" for c in "IJKLMN")
    page.put(f"I{_TOP - 1}:N{_TOP - 1}", _HEADERS, styles.HEADER)
    page.output("curves", f"I{_TOP}:N{bottom}", styles.decimals(4))
    percent = {"num_format": "+0%;-0%;0%"}
    page.put(moves, None, styles.RESULT | percent)
    axis = percent | {"min": -_SPAN, "max": _SPAN, "major_unit": 0.05}
    for place, title, ours, plain, look in (
        ("I4:N15", "Delta", delta, plain_delta, "points"),
        ("I16:N27", "Price", price, plain_price, "line"),
    ):
        series = [Series("With reset", moves, ours, look), Series("Plain", moves, plain, "dashed")]
        page.charts.append(Chart(place, title, "Spot, from the first trigger", "", series, axis))
    page.main_result = "I4:N15"  # the chart of delta
    return page
