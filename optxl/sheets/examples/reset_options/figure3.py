"""The report's Figure 3: the time of each tree against its steps, for a whole-life window."""

import itertools
import math
import time
from typing import Any

import numpy as np

import optxl
from optxl.dispatch.errors import NA
from optxl.dispatch.registry import functions
from optxl.pricers.reset.terms import PLAIN_TERMS
from optxl.sheets.authoring import styles
from optxl.sheets.authoring.page import Chart, Page, Series
from optxl.sheets.examples.reset_options.terms import (
    TABLE_1,
    TREE_NAMES,
    read_terms,
    terms_page,
    tree_prices,
)
from optxl.sheets.runtime.form import Form, Results

_TERMS = TABLE_1 | {"Schedule": "window", "Times": [0, 1], "Steps": 2000, "OnBarrier": True}
_POINTS, _TOP = 8, 19
_MOST_STEPS = 5_000
_BATCH, _TURNS = 2, 10


def _microseconds(arguments: dict[str, Any], counts: list[int]) -> dict[tuple[int, str], float]:
    """The least time of a price, by steps and method. All take turns, so a slow spell hits all.

    The function's body is timed on a batch, which leaves out the threads and the reading of inputs.
    """
    body = functions()["ResetTrinomial"].compute
    batch = arguments | {name: np.full(_BATCH, arguments[name], float) for name in PLAIN_TERMS}
    best = dict.fromkeys(itertools.product(counts, TREE_NAMES), math.inf)
    for steps, method in [*best] * _TURNS:
        start = time.perf_counter()
        body(**batch | {"Steps": steps, "Method": method})
        best[steps, method] = min(best[steps, method], 1e6 * (time.perf_counter() - start) / _BATCH)
    return best


def calculate(form: Form) -> Results:
    terms, arguments = read_terms(form, _TERMS), form.arguments("ResetTrinomial", *_TERMS)
    if terms["Steps"] > _MOST_STEPS:
        rule = f"this sheet times many trees, so it takes at most {_MOST_STEPS:,} steps"
        raise form.refusal("Steps", rule)
    optxl.ResetTrinomial(**terms, Method="ritchken")  # refuses bad terms, and too few steps
    counts = [math.ceil(terms["Steps"] * point / _POINTS) for point in range(1, _POINTS + 1)]
    prices = [[steps, *tree_prices(terms, steps)] for steps in counts]
    form.progress("Timing the trees")
    best = _microseconds(arguments, [row[0] for row in prices if NA not in row])
    pairs = ([best.get((steps, method)) for method in TREE_NAMES] for steps in counts)
    times = [[a, b, a / b] if a and b else [NA] * 3 for a, b in pairs]
    form.summary = f"Calculated, and timed both trees at up to {terms['Steps']:,} steps."
    if too_few := [row[0] for row in prices if NA in row]:
        form.caution(f"{max(too_few):,} steps are too few to build the trees")
    return {"prices": prices, "times": times}


def layout() -> Page:
    note = (
        "Over the whole life the combination method must still roll back a wide band, so it gains "
        "less than for one date. Click Calculate to time both on your machine."
    )
    title = "Figure 3 of Chen's report: time against steps"
    page = terms_page("Figure 3", title, note, "ResetFigure3", _TERMS, [9, *[14] * 4, 9])
    bottom = _TOP + _POINTS - 1
    headers = [f"{name}{unit}" for unit in ("", ", µs") for name in ("Ritchken", "Combined")]
    page.put(f"I{_TOP - 1}:N{_TOP - 1}", ["Steps", *headers, "Gain"], styles.HEADER)
    page.output("prices", f"I{_TOP}:K{bottom}", styles.decimals(4))
    page.output("times", f"L{_TOP}:N{bottom}", styles.decimals(1), varies=True)
    steps = f"I{_TOP}:I{bottom}"
    page.put(steps, None, styles.RESULT | styles.WHOLE)
    series = [
        Series(name, steps, f"{column}{_TOP}:{column}{bottom}", "both")
        for name, column in zip(TREE_NAMES.values(), "LM", strict=True)
    ]
    from_zero = {"min": 0}
    page.charts.append(
        Chart("I4:N17", "Time of one price", "Steps", "Microseconds", series, from_zero, from_zero)
    )
    page.main_result = "I4:N17"  # the chart
    return page
