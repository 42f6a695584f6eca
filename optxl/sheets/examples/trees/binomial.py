"""A small binomial tree drawn in cells, coloured by what the holder does at each node.

A node is two cells, one above the other, and arrows fill the narrow column after it. The same tree
is drawn again below with the holder's decisions, and those words colour both.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

import optxl
from optxl.pricers.arguments import STEPS
from optxl.sheets.authoring import styles
from optxl.sheets.authoring.page import Page
from optxl.sheets.examples.contract_sheet import contract_page, flagged, terms_column
from optxl.sheets.examples.reset_options.terms import plain_option
from optxl.sheets.examples.shared_layout import INPUT_HINT
from optxl.sheets.runtime.form import Form, Results
from optxl.sheets.runtime.sheet import Area

_MOST_STEPS = 10
_STEPS = replace(STEPS, high=_MOST_STEPS)
_TERMS = {"OpClass": "P", "S": 100, "K": 100, "T": 1, "sig": 0.3, "r": 0.08, "y": 0, "Style": "A"}
_VALUES = Area(4, 3, 2 * _MOST_STEPS + 2, 2 * _MOST_STEPS + 1)
_DECISIONS = _VALUES._replace(row=_VALUES.row + _VALUES.height + 4)
# Each decision's word, its colour and its line of the legend.
_HOLD, _EARLY, _PAYS, _LAPSES = "hold", "early", "pays", "lapses"
_LEGEND = {
    _HOLD: ("#DCEBF7", "Held"),
    _EARLY: ("#F7B267", "Exercised early"),
    _PAYS: ("#A8DDC8", "Exercised at expiry"),
    _LAPSES: ("#E6E6E6", "Expires worthless"),
}
_FIGURES = (
    "Years a step, dt",
    "Move up, u",
    "Move down, d",
    "Chance of up, p",
    "Discount a step",
    "Price on this tree",
    "True price",
)
_TO_SEE = (
    "Work back from the right. Holding is worth p times the value after a move up plus 1 - p "
    "times the value after a move down, discounted. "
    "An American is exercised where that is less than the payoff.\n\n"
    "Early exercise starts deep in the money, and nears the strike as time runs out. Try a "
    "European, or a call with no yield: the orange goes."
)


def _drawn(upper: Any, lower: Any) -> list[list[Any]]:
    """The cells of a tree, from two tables that are laid out as CRRTree's."""
    rows: list[list[Any]] = [[None] * _VALUES.width for _ in range(_VALUES.height)]
    steps = len(upper) - 1
    for step in range(steps + 1):
        for down in range(step + 1):
            row, column = _MOST_STEPS - step + 2 * down, 2 * step
            rows[row][column], rows[row + 1][column] = upper[down, step], lower[down, step]
            if step < steps:
                rows[row][column + 1], rows[row + 1][column + 1] = "↗", "↘"
    return rows


def calculate(form: Form) -> Results:
    terms = flagged(form.arguments("CRRTree", *_TERMS))
    steps = form.read("Steps", _STEPS)
    spot, value, exercise, delta = (
        optxl.CRRTree(**terms, Steps=steps, Show=view)
        for view in ("spot", "value", "exercise", "delta")
    )
    before_expiry = np.arange(steps + 1) < steps
    decisions = np.where(
        exercise == 1,
        np.where(before_expiry, _EARLY, _PAYS),
        np.where(before_expiry, _HOLD, _LAPSES),
    )
    deltas = delta.astype(object)
    deltas[:, steps] = None

    dt, u, d = terms["T"] / steps, spot[0, 1] / terms["S"], spot[1, 1] / terms["S"]
    p = (math.exp((terms["r"] - terms["y"]) * dt) - d) / (u - d)
    pricer, plain_terms = plain_option(terms)
    true = getattr(optxl, pricer)(**plain_terms)
    figures = dt, u, d, p, math.exp(-terms["r"] * dt), value[0, 0], true
    form.summary = (
        f"Calculated. The option is exercised early at {np.count_nonzero(decisions == _EARLY)} of "
        f"the {steps * (steps + 1) // 2} nodes before expiry."
    )
    return {
        "values": _drawn(spot, value),
        "decisions": _drawn(decisions, deltas),
        "figures": [[figure] for figure in figures],
    }


def _add_tree(page: Page, name: str, area: Area, upper: styles.Style, lower: styles.Style) -> None:
    page.output(name, area.address(), {})
    header = area._replace(row=area.row - 1, height=1)
    steps = [None if at % 2 else at // 2 for at in range(area.width)]
    page.put(header.address(), ["Today", *steps[1:]], styles.HEADER | {"text_wrap": False})
    for down, across in area._replace(row=0, column=0).cells():
        is_upper = (down + across // 2 - _MOST_STEPS) % 2 == 0
        look = {"font_color": styles.GREY} if across % 2 else upper if is_upper else lower
        page.put(
            area.cell(down, across).address(), None, look | {"align": "center", "shrink": True}
        )
    page.heights |= dict.fromkeys(range(area.row + 1, area.row + area.height + 1), 12.75)
    sides = {"left": 1, "right": 1, "border_color": "#8A94A6"}
    for word, (colour, _) in _LEGEND.items():
        for up, edge in ((0, "top"), (1, "bottom")):  # a node's word is in its upper cell
            condition = f'={_DECISIONS.cell(-up, 0).address()}="{word}"'
            page.highlights.append((area, condition, sides | {edge: 1, "bg_color": colour}))


def layout() -> Page:
    widths = [19, 8, 1, *[6.3, 1.4] * _MOST_STEPS, 6.3, 1, 28]
    hint = f"{INPUT_HINT} Each column is a step."
    page = contract_page("Binomial", "Binomial tree", hint, "TreesBinomial", widths)
    terms_column(page, "CRRTree", _TERMS)
    page.put("A13", f"Steps, up to {_MOST_STEPS}", styles.LABEL)
    page.input("Steps", "B13", 8, _STEPS)

    price = {"num_format": "[=0]0;[<0.1]0.000;0.00"}
    small = {"font_color": "#333333", "font_size": 8}
    _add_tree(page, "values", _VALUES, small | price, price | {"bold": True})
    title = "The same tree, with the holder's decision and the hedge in shares (delta) at each node"
    page.put(_DECISIONS.cell(-2, 0).address(), title, styles.SECTION)
    _add_tree(page, "decisions", _DECISIONS, small, styles.decimals(2) | {"bold": True})
    page.main_result = _VALUES.address()

    page.text("A15:B15", "Figures", styles.HEADER)
    page.put("A16:A22", _FIGURES, styles.LABEL)
    page.output("figures", "B16:B22", styles.decimals(4) | {"shrink": True})
    page.put("Z4", "Spot above, value below", styles.HEADER | {"text_wrap": False})
    for row, (colour, meaning) in enumerate(_LEGEND.values(), 5):
        page.put(f"Z{row}", meaning, styles.RESULT | {"bg_color": colour, "align": "center"})
    page.put("Z10", "What to see", styles.SECTION)
    page.text("Z11:Z26", _TO_SEE)
    return page
