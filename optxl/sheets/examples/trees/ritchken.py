"""Ritchken's tree as a chart, in the manner of the report's Figures 1 and 2.

A node's height is ln(spot / S) in ordinary moves of sig sqrt(dt), so rows are lambda apart.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

import optxl
from optxl.dispatch.kinds import Column
from optxl.pricers.arguments import STEPS
from optxl.pricers.reset.report.picture import Part, RitchkenNodes, ritchken_nodes
from optxl.pricers.trees.scaled import NO_WIDTH
from optxl.sheets.authoring import styles
from optxl.sheets.authoring.page import Chart, Page, Series
from optxl.sheets.examples.contract_sheet import argument_kinds, contract_page, terms_column
from optxl.sheets.examples.reset_options.terms import TABLE_1, read_terms
from optxl.sheets.examples.shared_layout import INPUT_HINT
from optxl.sheets.runtime.form import Form, Results
from optxl.sheets.runtime.sheet import Area

_MOST_STEPS, _MOST_LISTED = 16, 3
_STEPS = replace(STEPS, high=_MOST_STEPS)
_LISTS = {"Triggers": "Triggers", "NewStrikes": "New strikes", "Times": "Times, in years"}
_TERMS = TABLE_1 | {"Triggers": [80], "NewStrikes": [80], "Times": [0.5]}
_FIGURES = (
    "Trigger's depth, η",
    "Stretch, λ",
    "Nodes in the tree",
    "Nodes rolled back",
    "Price, whole tree",
    "Price, combination",
    "True price",
)
_NO_LATTICE = (
    "too few steps to give each trigger a row of its own and keep every probability positive: "
    f"use more, up to {_MOST_STEPS}, or a trigger further from the spot and from the others"
)
_STRETCH = "Rows are stretched by λ, from the dashed line, until one lies on the trigger.\n\n"
_SHEETS: dict[str, tuple[str, dict[str, Any], str]] = {
    "One date": (
        "Ritchken's tree, one date",
        {},
        "After the reset date a European is a plain option. So Black-Scholes values that step, "
        "with the new strike at the green nodes, and the grey nodes are never needed.\n\n"
        "Make it American, with a yield: the saving goes.",
    ),
    "Whole life": (
        "Ritchken's tree, a window",
        {"Schedule": "window", "Times": [0, 1]},
        "No path passes the trigger without a reset, so Black-Scholes takes over on it. It also "
        "does where the trigger can no longer be reached in time. Only the blue region between "
        "is rolled back.",
    ),
}

# The chart's tables. A line is broken by a blank row.
_TOP = 32
_NODES = Area(_TOP, 5, (_MOST_STEPS + 1) ** 2, 7)
_TRIGGERS = Area(_TOP, 13, 3 * _MOST_LISTED, 3)
_BRANCHES = Area(_TOP, 17, 3 * _MOST_STEPS * (_MOST_STEPS + 4), 2)
_BLUE, _ORANGE, _GREEN = styles.SERIES_COLOURS[:3]
# How a node is marked: its part, whether the strike resets there, its name, colour, shape and size.
_MARKS = (
    (Part.ROLLED, False, "Rolled back", _BLUE, "circle", 6),
    (Part.ROLLED, True, "Reset, rolled back", _GREEN, "circle", 6),
    (Part.FORMULA, False, "Black-Scholes", _ORANGE, "square", 6),
    (Part.FORMULA, True, "Reset, Black-Scholes", _GREEN, "square", 6),
    (Part.SKIPPED, False, "Not needed", "#B4B9C2", "circle", 4),
)


def _branches(heights: Column, steps: int) -> list[list[Any]]:
    """Every branch once, in lines that keep to one move. Step n's nodes start at index n^2."""
    rows: list[list[Any]] = []
    for move in (1, 0, -1):
        for start in range(steps):
            for level in range(-start, start + 1):
                if abs(level - move) >= start:  # no branch of this move arrives here
                    for step in range(start, steps + 1):
                        at = level + move * (step - start)
                        rows.append([step, heights[step * step + step - at]])
                    rows.append([None, None])
    return rows


def _node_rows(nodes: RitchkenNodes, heights: Column) -> list[list[Any]]:
    resets = nodes.resets & (nodes.part != Part.SKIPPED)
    marks = [(nodes.part == part) & (resets == reset) for part, reset, *_ in _MARKS]
    return [
        [step, spot, *(height if marked else None for marked in row)]
        for step, spot, height, *row in zip(nodes.step, nodes.spot, heights, *marks, strict=True)
    ]


def _trigger_rows(levels: Column, stretch: float, steps: int) -> list[list[Any]]:
    """Each trigger, and where the row on the nearest would lie without the stretch."""
    rows: list[list[Any]] = []
    for rank, level in enumerate(sorted(levels, key=abs)):
        rows += [[step, level, None if rank else level / stretch] for step in (0, steps)]
        rows.append([None] * 3)
    return rows


def _filling(area: Area, rows: list[list[Any]]) -> list[list[Any]]:
    return rows + [[None] * area.width] * (area.height - len(rows))


def calculate(form: Form) -> Results:
    terms = read_terms(form, _TERMS)
    terms["Steps"] = steps = form.read("Steps", _STEPS)
    true = optxl.ResetTrinomial(**terms)
    if terms["sig"] * math.sqrt(terms["T"]) < NO_WIDTH:
        raise form.refusal(min("sig", "T", key=terms.__getitem__), "must be above 0 for a tree")
    try:
        nodes = ritchken_nodes(**terms)
    except ValueError:
        raise form.refusal("Steps", _NO_LATTICE) from None
    prices = optxl.ResetTrinomial(**terms, Method=["ritchken", "combination"])

    move = terms["sig"] * math.sqrt(terms["T"] / steps)
    heights = (np.log(nodes.spot) - math.log(terms["S"])) / move
    levels = np.unique(heights[nodes.on_trigger])
    eta = min((abs(level) for level in levels if abs(level) > 0.5), default="n/a")
    rolled = np.count_nonzero(nodes.part == Part.ROLLED)
    form.summary = (
        f"Calculated. The combination method rolls back {rolled} of the {len(heights)} nodes."
    )
    if not len(levels):
        form.caution("No trigger is drawn: none that could still improve the strike is in the tree")
    return {
        "figures": [[each] for each in (eta, nodes.stretch, len(heights), rolled, *prices, true)],
        "nodes": _filling(_NODES, _node_rows(nodes, heights)),
        "triggers": _filling(_TRIGGERS, _trigger_rows(levels, nodes.stretch, steps)),
        "branches": _filling(_BRANCHES, _branches(heights, steps)),
    }


def _chart(area: str) -> Chart:
    def series(name: str, table: Area, across: int, look: str, **options: Any) -> Series:
        x = table._replace(width=1)
        y = x._replace(column=table.column + across)
        return Series(name, x.address(), y.address(), look, options)

    def line(colour: str, width: float, dash: str = "solid") -> dict[str, Any]:
        return {"color": colour, "width": width, "dash_type": dash}

    def marker(colour: str, shape: str, size: int) -> dict[str, Any]:
        return {"type": shape, "size": size, "fill": {"color": colour}, "border": {"color": colour}}

    # Calc draws the first series on top and Excel the last, so no mark may depend on covering one.
    drawn = [
        *(
            series(name, _NODES, across, "points", marker=marker(colour, shape, size))
            for across, (_, _, name, colour, shape, size) in enumerate(_MARKS, 2)
        ),
        series("Trigger", _TRIGGERS, 1, "line", line=line(_GREEN, 1.25)),
        series("Its row, unstretched", _TRIGGERS, 2, "line", line=line(styles.RED, 1, "dash")),
        series("Branch", _BRANCHES, 1, "line", line=line("#D5D9E0", 0.5)),
    ]
    bare = {"major_gridlines": {"visible": False}}
    x_axis = bare | {"min": 0, "major_unit": 1, "line": {"none": True}, "major_tick_mark": "none"}
    y_title = "ln(spot / S), in ordinary moves of σ√dt"
    title = "What the combination method does at each node"
    boxes = (0.09, 0.02, 0.89, 0.88), (0.1, 0.01, 0.34, 0.29)
    return Chart(area, title, "Step", y_title, drawn, x_axis, bare | {"major_unit": 2}, boxes)


def _add_tables(page: Page) -> None:
    page.put(Area(_TOP - 2, _NODES.column).address(), "The chart's points", styles.SECTION)
    page.heights[_TOP] = 42
    for name, area, headers in (
        ("nodes", _NODES, ["Spot", *(mark[2].replace("Black-Scholes", "B-S") for mark in _MARKS)]),
        ("triggers", _TRIGGERS, ["Trigger", "No stretch"]),
        ("branches", _BRANCHES, ["Branch"]),
    ):
        header = area._replace(row=area.row - 1, height=1)
        page.put(header.address(), ["Step", *headers], styles.HEADER)
        page.output(name, area.address(), styles.decimals(2) | {"shrink": True})
        page.put(area._replace(width=1).address(), None, styles.RESULT)


def _layout(name: str, title: str, changes: dict[str, Any], to_see: str) -> Page:
    widths = [21, 8, 5, 5, 1, 5, *[7.6] * 6, 1, 5, 7.6, 7.6, 1, 20, 8]
    page = contract_page(name, title, INPUT_HINT, "TreesRitchken", widths)
    terms: dict[str, Any] = _TERMS | changes
    terms_column(page, "ResetTrinomial", terms)
    page.put("A14", f"Steps, up to {_MOST_STEPS}", styles.LABEL)
    page.input("Steps", "B14", 10, _STEPS)
    kinds = argument_kinds("ResetTrinomial")
    for row, (key, label) in enumerate(_LISTS.items(), 16):
        page.put(f"A{row}", label, styles.LABEL)
        values = terms[key] + [None] * (_MOST_LISTED - len(terms[key]))
        page.input(key, f"B{row}:D{row}", values, kinds[key])
    page.text(
        "A20:D23",
        "A call resets at or below a trigger, and a put at or above. Give a time for each date, "
        "or a window's start and end.",
    )

    page.text("R4:S4", "Figures", styles.HEADER)
    page.put("R5:R11", _FIGURES, styles.LABEL)
    page.output("figures", "S5:S11", styles.decimals(4) | {"shrink": True})
    page.put("S7:S8", None, styles.RESULT)
    page.put("R13", "What to see", styles.SECTION)
    page.text("R14:S26", _STRETCH + to_see)
    page.charts.append(_chart("F4:P26"))
    page.main_result = "F4:P23"  # the chart
    _add_tables(page)
    return page


def layouts() -> list[Page]:
    return [_layout(name, *sheet) for name, sheet in _SHEETS.items()]
