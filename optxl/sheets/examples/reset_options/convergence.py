"""How the report's two methods approach the accurate price as their steps grow."""

import numpy as np

import optxl
from optxl.dispatch.errors import NA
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

_TERMS = TABLE_1 | {"Steps": 1000, "OnBarrier": True}
_POINTS, _TOP = 50, 31
_MOST_STEPS = 20_000


def calculate(form: Form) -> Results:
    terms = read_terms(form, _TERMS)
    if terms["Steps"] > _MOST_STEPS:
        rule = f"this sheet builds {2 * _POINTS} trees, so it takes at most {_MOST_STEPS:,} steps"
        raise form.refusal("Steps", rule)
    price = optxl.ResetTrinomial(**terms)
    longest = optxl.ResetTrinomial(**terms, Method="ritchken")
    rows = []
    for steps in np.ceil(np.arange(1, _POINTS + 1) * terms["Steps"] / _POINTS).astype(int).tolist():
        form.progress(f"{steps:,} of {terms['Steps']:,} steps")
        rows.append([steps, *tree_prices(terms, steps), price])
    form.summary = (
        f"Calculated. At {terms['Steps']:,} steps Ritchken's tree gives {longest:.4f}, and the "
        f"accurate price is {price:.4f}."
    )
    if too_few := [row[0] for row in rows if NA in row]:
        form.caution(f"{max(too_few):,} steps are too few to build the trees")
    return {"prices": rows}


def layout() -> Page:
    note = "On a reset date the trees' error halves only when the steps are four times as many."
    title = "Convergence of the three methods"
    page = terms_page("Convergence", title, note, "ResetConvergence", _TERMS, [12, 17, 17, 17, 16])
    names, bottom = [*TREE_NAMES.values(), "Accurate"], _TOP + _POINTS - 1
    page.put(f"I{_TOP - 1}:L{_TOP - 1}", ["Steps", *names], styles.HEADER)
    page.output("prices", f"I{_TOP}:L{bottom}", styles.decimals(4))
    steps = f"I{_TOP}:I{bottom}"
    page.put(steps, None, styles.RESULT | styles.WHOLE)
    series = [
        Series(name, steps, f"{column}{_TOP}:{column}{bottom}", look)
        for name, column, look in zip(names, "JKL", ("line", "points", "dashed"), strict=True)
    ]
    page.charts.append(Chart("I4:M27", "Price against steps", "Steps", "Price", series))
    page.main_result = "I4:M24"  # the chart
    return page
