"""Tables 1 to 6, recomputed beside the printed and the true values."""

import functools
from typing import Any, NamedTuple

from optxl.dispatch.errors import Arguments
from optxl.dispatch.kinds import Keyword
from optxl.sheets.authoring import styles
from optxl.sheets.authoring.page import Page
from optxl.sheets.examples.bucket.published import Printed, printed
from optxl.sheets.examples.bucket.replications import ENOUGH_FOR_SCATTER, controls, replicate
from optxl.sheets.runtime.form import Form, Results
from optxl.sheets.runtime.sheet import Area

_ROWS = Keyword('"all" rows, or a quick "sample" of them', ("all", "sample"))
_TOP = 8  # the first row of figures, counting from 0
_STAGES = ["Stage 2", "SD", "Stage 3", "SD", "Point"]


class _Printing(NamedTuple):
    title: str
    contract: str
    labels: tuple[str, str, str]  # the arguments that tell the rows apart
    sample: Arguments  # what the rows of the quick sample have in common


_CALL = "S = 50, T = 1, sig = 20%, r = y = 10%, 40 steps."
TABLES = {
    "1": _Printing(
        "American call, by the number of buckets",
        f"{_CALL} RZ's stage 2 is far too high with few buckets; the modified model's is not.",
        ("Buckets", "K", "Model"),
        {},
    ),
    "2": _Printing("American call, by strike", _CALL, ("Buckets", "K", "Model"), {}),
    "3": _Printing(
        "Down-and-out put",
        "S = K = 100, T = 0.2, sig = 20%, r = 10%, y = 0, 50 steps.",
        ("Buckets", "Barrier", "Model"),
        {},
    ),
    "4": _Printing(
        "Lookback put",
        "S = 100, T = 0.25, r = 10%, y = 0, 91 steps. The printed benchmarks are 1.4 to 1.7% above "
        "the true values.",
        ("Buckets", "sig", "Factors"),
        {"Buckets": "100x1", "sig": 0.1},
    ),
    "5": _Printing(
        "Asian call",
        "S = 50, T = 1, sig = 30%, r = 10%, y = 0, 40 steps. Both stages lie below the true value "
        "in every printed row, so they are not a bracket.",
        ("Buckets", "K", "Factors"),
        {"Buckets": "5x20"},
    ),
    "6": _Printing(
        "Call on the greater of two assets",
        "Both S = 100, T = 1, sig = 20%, r = 5%, y = 10%, rho = 0.3, 10 steps.",
        ("Buckets", "K", "Factors"),
        {"Buckets": "20x5"},
    ),
}


def _rows(number: str) -> list[Printed]:
    return [row for row in printed() if row.table == number]


def _calculate(number: str, form: Form) -> Results:
    rows, common = _rows(number), TABLES[number].sample
    if common and form.read("Rows", _ROWS) == "all":
        common = {}
    chosen = [at for at, row in enumerate(rows) if common.items() <= row.arguments.items()]
    results: list[list[Any]] = [[None] * 6 for _ in rows]
    for at, run in zip(chosen, replicate(form, [rows[at].arguments for at in chosen]), strict=True):
        error = run.point / rows[at].true - 1
        results[at] = [run.stage2, run.deviation2, run.stage3, run.deviation3, run.point, error]
    if common:
        form.summary += ' Set Rows to "all" for the rest.'
    return {"results": results}


def _page(number: str) -> Page:
    table, rows = TABLES[number], _rows(number)
    note = (
        f"{table.contract} 50,000 paths a stage.\nSD is the standard deviation of one run: "
        f"measured with {ENOUGH_FOR_SCATTER} or more replications, and otherwise the run's own "
        "standard error. The paper averages 100 replications."
    )
    title = f"Table {number}: {table.title}"
    page = controls(f"Table {number}", title, note, [13, 8, 15] + [8.5] * 11 + [12, 9])
    if table.sample:
        page.put("D4", "Rows", styles.HEADER)
        page.input("Rows", "D5", "all", _ROWS)
    page.text("D7:I7", "Recomputed", styles.HEADER)
    page.text("J7:O7", "Printed", styles.HEADER | {"bg_color": styles.GREY})
    page.put("A8:I8", [*table.labels, *_STAGES, "Off true"], styles.HEADER)
    page.put("J8:O8", [*_STAGES, "Benchmark"], styles.HEADER | {"bg_color": styles.GREY})
    page.put("P8", "True", styles.HEADER)
    for at, row in enumerate(rows, _TOP):
        labels = [row.arguments[name] for name in table.labels]
        page.put(
            Area(at, 0, 1, 3).address(), labels, styles.LABEL | {"align": "center", "indent": 0}
        )
        figures = [*row.figures.values(), row.true]
        page.put(Area(at, 9, 1, 7).address(), figures, styles.RESULT | styles.decimals(4))
    page.output("results", Area(_TOP, 3, len(rows), 6).address(), styles.decimals(4))
    page.put(Area(_TOP, 8, len(rows)).address(), None, styles.RESULT | styles.PERCENT)
    page.frozen = f"A{_TOP + 1}"
    return page


def pages() -> list[Page]:
    return [_page(number) for number in TABLES]


MACROS = {f"BucketTable{number}": functools.partial(_calculate, number) for number in TABLES}
