"""Every sampler on the call of Table 1, in the table's two models and the enhanced one."""

from optxl.pricers.monte_carlo.choices import SAMPLERS
from optxl.sheets.authoring import styles
from optxl.sheets.authoring.page import Page
from optxl.sheets.examples.bucket.published import Printed, printed
from optxl.sheets.examples.bucket.replications import ENOUGH_FOR_SCATTER, controls, replicate
from optxl.sheets.runtime.form import Form, Results
from optxl.sheets.runtime.sheet import Area

_COMPARED = ("RZ", "modified", "enhanced")
_FIGURES = {"Price": 5, "Off true": 5, "SD": 5, "Gain": 1}  # with their decimals
_FIRST_SAMPLER = 8  # its row, counting from 0


def _call() -> Printed:
    return next(row for row in printed() if row.table == "1")


def _calculate(form: Form) -> Results:
    call = _call()
    arguments = call.arguments | {
        "Buckets": str(form.arguments("BucketMC", "Buckets")["Buckets"] or 100)
    }
    runs = [arguments | {"Sampler": s, "Model": model} for s in SAMPLERS for model in _COMPARED]
    found = replicate(form, runs)
    rows: list[list[float]] = [[] for _ in SAMPLERS]
    for at, run in enumerate(found):
        row, model = divmod(at, len(_COMPARED))
        gain = (found[model].deviation3 / run.deviation3) ** 2
        rows[row] += [run.point, run.point - call.true, run.deviation3, gain]
    return {"results": rows}


def page() -> Page:
    note = (
        f"The call of Table 1, whose true price is {_call().true:.5f}. SD is the standard "
        f"deviation of one run's stage 3: measured with {ENOUGH_FOR_SCATTER} or more replications, "
        'and otherwise its own standard error. Gain is how many times more paths "random" would '
        "need to be as precise."
    )
    page = controls("Samplers", "The samplers compared", note, [20] + [10] * 13, ("Buckets", 100))
    height, width = len(SAMPLERS), len(_FIGURES)
    page.put("A8", "Sampler", styles.HEADER)
    page.put(Area(_FIRST_SAMPLER, 0, height).address(), list(SAMPLERS), styles.LABEL)
    page.output("results", Area(_FIRST_SAMPLER, 1, height, width * len(_COMPARED)).address(), {})
    for at, model in enumerate(_COMPARED):
        left, header = 1 + at * width, styles.HEADER | ({"bg_color": styles.GREY} if at % 2 else {})
        page.text(Area(_FIRST_SAMPLER - 2, left, 1, width).address(), model, header)
        page.put(Area(_FIRST_SAMPLER - 1, left, 1, width).address(), list(_FIGURES), header)
        for column, decimals in enumerate(_FIGURES.values(), left):
            cells = Area(_FIRST_SAMPLER, column, height).address()
            page.put(cells, None, styles.RESULT | styles.decimals(decimals))
    return page


MACROS = {"BucketSamplers": _calculate}
