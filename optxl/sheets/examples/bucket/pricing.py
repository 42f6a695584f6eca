"""The first sheet: one contract, its stages, an interval for its price, and its exercise region."""

import numpy as np

from optxl.dispatch.errors import Arguments, InputError, Refusal, Unreadable
from optxl.dispatch.kinds import Keyword, Kind, Whole
from optxl.dispatch.limits import check_seconds
from optxl.pricers.monte_carlo.bucket import budget, duality, engine
from optxl.pricers.monte_carlo.choices import MOST_BUCKETS, PRODUCTS, SAMPLERS
from optxl.pricers.monte_carlo.plans import DEFAULT_PATHS, factor_names, interval_work, plan_for
from optxl.sheets.authoring import styles
from optxl.sheets.authoring.page import Chart, Page, Series
from optxl.sheets.examples.bucket.region import PATHS, exercise_region
from optxl.sheets.examples.bucket.replications import kind_of
from optxl.sheets.runtime.form import Form, Results
from optxl.sheets.runtime.names import INPUT, OUTPUT

_DEFAULT, _NONE = "default", "none"
_USUAL_FACTORS = (
    *("S", "avg", "max", "min", "second", "max-S", "max/S", "S-min", "S/min", "S/avg"),
    *("max-min", "max/min", "max/second", "second/min"),
)
_OWN_KINDS: dict[str, Kind] = {
    "Factor1": Keyword("What the paths are sorted by first", (_DEFAULT, *_USUAL_FACTORS)),
    "Factor2": Keyword(
        "What they are sorted by within each of those buckets", (_NONE, *_USUAL_FACTORS)
    ),
    "Sampler": Keyword("Where the random numbers come from", (_DEFAULT, *SAMPLERS)),
}
_INNER_BUCKETS = Whole("Buckets by factor 2, within each of those by factor 1", 1, MOST_BUCKETS)
# Name: label, value and what it is for.
_CONTRACT_INPUTS = {
    "Payoff": ("Payoff", "put", None),
    "K": ("K", 50, "Not for lookbacks"),
    "T": ("T", 1, "Years"),
    "r": ("r", 0.1, None),
    "Steps": ("Steps", 40, "Exercise dates"),
    "Barrier": ("Barrier", 40, "For the two knock-outs"),
    "Rho": ("Rho", 0.3, "For max-call and min-put"),
}
_METHOD_INPUTS = {
    "Model": ("Model", "enhanced", "The others are the paper's"),
    "Factor1": ("Factor 1", _DEFAULT, None),
    "Factor2": ("Factor 2", _NONE, None),
    "Buckets": ("Buckets", None, "By factor 1, and by 2"),
    "Paths": ("Paths", DEFAULT_PATHS, "In each stage"),
    "Sampler": ("Sampler", _DEFAULT, None),
    "Seed": ("Seed", 0, None),
}
_ASSETS = {"S": 50, "sig": 0.3, "y": 0.02}
_FIRST_AXIS = "Factor 1 (the spot, for a call or put)"
_SECOND_AXIS = "Factor 2 (the payoff, if there is none)"
_POINTS = 31  # the first row of the charts' data


def calculate(form: Form) -> Results:
    arguments = _arguments(form)
    form.progress("Simulating")
    try:
        with np.errstate(all="ignore"):
            shows_interval = OUTPUT + "interval" in form.names  # older workbooks do not
            work, effort, seconds = interval_work(arguments)
            plan = plan_for(arguments, work if shows_interval else None)
            check_seconds(seconds if shows_interval else budget.seconds(plan))
            result, run = engine.simulate(plan)
            over_time, section = exercise_region(plan, run.policy if run else None)
            interval: Results = {}
            if shows_interval:
                form.progress("Finding the interval")
                interval["interval"] = [list(duality.interval(plan, run, effort)[:2])]
    except Refusal as refusal:
        raise InputError("BucketMC", refusal.argument, None, str(refusal.rule)) from None
    names = factor_names(plan)
    if run:
        shape = "{}x{}".format(*plan.shape)
        form.summary = f"Calculated with {shape} buckets of {' and '.join(names)}."
    elif plan.contract.knocked_out:
        form.summary = "Calculated: S is already at or past the barrier, so the option is worth 0."
    else:
        form.summary = "Calculated exactly: with no time or no volatility, nothing is random."
    third = [None, None] if np.isnan(result.stage3) else [result.stage3, result.error3]
    return interval | {
        "stages": [[result.point, None], [result.stage2, result.error2], third],
        "factors": [[names[0]], [(*names, "payoff")[1]]],
        "over_time": over_time,
        "section": section,
    }


def _arguments(form: Form) -> Arguments:
    shared = [
        name for name in (*_CONTRACT_INPUTS, *_METHOD_INPUTS, *_ASSETS) if name not in _OWN_KINDS
    ]
    arguments: Arguments = form.arguments("BucketMC", *shared) | {"Heston": None}
    if not PRODUCTS[arguments["Payoff"]].payoff.several_assets:
        arguments |= {name: np.atleast_1d(arguments[name])[:1] for name in _ASSETS}
    if INPUT + "buckets2" in form.names and (inner := form.read("Buckets2", _INNER_BUCKETS, None)):
        if not arguments["Buckets"]:
            raise form.refusal("Buckets", "must be filled in when the count beside it is")
        try:
            arguments["Buckets"] = kind_of("Buckets").parse(f"{arguments['Buckets'].outer}x{inner}")
        except Unreadable as fault:
            raise form.refusal("Buckets2", fault.rule) from None
    second = form.read("Factor2", _OWN_KINDS["Factor2"], _NONE)
    first = form.read("Factor1", _OWN_KINDS["Factor1"], _DEFAULT, "Factors")
    if first == _DEFAULT and second != _NONE:
        raise form.refusal("Factor1", "must be chosen when Factor 2 is")
    sampler = form.read("Sampler", _OWN_KINDS["Sampler"], _DEFAULT)
    factors = first if second == _NONE else f"{first},{second}"
    chosen = {"Factors": factors, "Sampler": sampler}
    return arguments | {name: None if word == _DEFAULT else word for name, word in chosen.items()}


def page() -> Page:
    page = Page("Price", [10, 16, 8, 8, 8, 8, 2, 11, 11, 11, 10, 9, 9, 9, 9, 9])
    page.put("A1", "American options by bucket Monte Carlo", styles.TITLE)
    page.heights |= {1: styles.TITLE_POINTS, 10: 6, 16: 3}
    for top, title, inputs in ((2, "Contract", _CONTRACT_INPUTS), (17, "Method", _METHOD_INPUTS)):
        page.put(f"A{top}", title, styles.SECTION)
        for row, (name, (label, value, hint)) in enumerate(inputs.items(), top + 1):
            style = {"r": styles.PERCENT, "Paths": styles.WHOLE}.get(name)
            page.put(f"A{row}", label, styles.LABEL)
            page.input(name, f"B{row}", value, _OWN_KINDS.get(name) or kind_of(name), style)
            start = "D" if name == "Buckets" else "C"
            page.text(
                f"{start}{row}:F{row}", hint, styles.NOTE | {"valign": "vcenter", "indent": 1}
            )
    # Two counts, since Calc would complete a 100 typed for K from a "100x1" in the same column.
    page.input("Buckets2", "C21", None, _INNER_BUCKETS)
    page.put("A11:F11", ["Asset", 1, 2, 3, 4, 5], styles.HEADER)
    for row, (name, value) in enumerate(_ASSETS.items(), 12):
        page.put(f"A{row}", name, styles.LABEL)
        style = None if name == "S" else styles.PERCENT
        page.input(name, f"B{row}:F{row}", [value] * 2 + [None] * 3, kind_of(name), style)
    page.text("A15:F15", "Only max-call and min-put look beyond asset 1.")
    _results(page)
    _charts(page)
    return page


def _results(page: Page) -> None:
    page.put("H2:J2", [None, "Estimate", "Std. error"], styles.HEADER)
    page.put("H3:H5", ["Price", "Stage 2", "Stage 3"], styles.LABEL)
    page.output("stages", "I3:J5", styles.decimals(5))
    page.put("I3", None, styles.RESULT | styles.decimals(5) | {"bold": True})
    page.button("BucketPrice", "L2:M3", status="L4:P8")
    page.text(
        "A25:F29",
        "Stage 1 cuts each date's paths into buckets. Stage 2 learns when to exercise, and leans "
        "high. Stage 3 follows that policy on fresh paths, and leans low. The price is their mean. "
        "They do not bracket the true price; Low and High do. The charts show where it exercises.",
    )
    page.put("H6:J6", ["95% sure", "Low", "High"], styles.HEADER)
    page.put("H7", "True price", styles.LABEL)
    page.output("interval", "I7:J7", styles.decimals(5))
    page.put("H8:H9", ["Factor 1", "Factor 2"], styles.LABEL)
    page.output("factors", "I8:I9", {"align": "center", "indent": 0})


def _charts(page: Page) -> None:
    charts = (
        ("over_time", "HIJ", "H11:K27", "Exercise region over time", "Years", _FIRST_AXIS),
        ("section", "LMN", "L11:P27", "Halfway to expiry", _FIRST_AXIS, _SECOND_AXIS),
    )
    last = _POINTS + PATHS - 1
    page.put(f"H{_POINTS - 2}", "The points in the charts", styles.SECTION)
    for name, columns, place, title, x_title, y_title in charts:
        x, held, exercised = (f"{column}{_POINTS}:{column}{last}" for column in columns)
        headers = f"{columns[0]}{_POINTS - 1}:{columns[-1]}{_POINTS - 1}"
        page.put(headers, [x_title.partition(" (")[0], "Hold", "Exercise"], styles.HEADER)
        page.output(name, f"{columns[0]}{_POINTS}:{columns[-1]}{last}", styles.decimals(3))
        series = [Series("Hold", x, held, "points"), Series("Exercise", x, exercised, "points")]
        page.charts.append(Chart(place, title, x_title, y_title, series))
