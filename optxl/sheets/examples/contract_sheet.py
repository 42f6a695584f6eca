"""What the sheets that price one chosen contract share."""

from typing import Any

from optxl.dispatch.kinds import Kind
from optxl.dispatch.registry import functions
from optxl.sheets.authoring import styles
from optxl.sheets.authoring.page import Page
from optxl.sheets.runtime.names import OUTPUT
from optxl.sheets.runtime.sheet import Area

USED_MARK: styles.Style = {"border": 0, "font_color": styles.GREY, "align": "left"}
FIRST_TERM_ROW = 5
_LABELS = {
    "OpClass": "Call (C) or put (P)",
    "S": "Spot, S",
    "K": "Strike, K",
    "T": "Years to expiry, T",
    "sig": "Volatility, sig",
    "r": "Interest rate, r",
    "y": "Yield, y",
    "Style": "Style, E or A",
    "Schedule": "Dates or window",
    "Steps": "Steps of the trees",
    "OnBarrier": "Node on trigger resets",
}


def flagged(terms: dict[str, Any]) -> dict[str, Any]:
    """Inputs as read, with the sign turned back into the class that a function takes."""
    if "OpClass" not in terms:
        return terms
    return terms | {"OpClass": "C" if terms["OpClass"] > 0 else "P"}


def contract_page(name: str, title: str, hint: str, macro: str, widths: list[float]) -> Page:
    """The title and a hint in row 1, and the button and its status in row 2."""
    page = Page(name, widths)
    page.heights |= {1: styles.TITLE_POINTS, 2: 28, 3: 5}
    page.put("A1", title, styles.TITLE)
    page.text(Area(0, 3, 1, len(widths) - 3).address(), hint, styles.NOTE | {"valign": "vcenter"})
    page.button(macro, "A2", status=Area(1, 1, 1, len(widths) - 1).address())
    return page


def argument_kinds(function: str) -> dict[str, Kind]:
    return {parameter.name: parameter.kind for parameter in functions()[function].parameters}


def terms_column(page: Page, function: str, terms: dict[str, Any]) -> None:
    """The terms that are single values, as labelled inputs from A4 down."""
    page.text("A4:B4", "Terms", styles.HEADER)
    for row, key in enumerate((key for key in _LABELS if key in terms), FIRST_TERM_ROW):
        page.put(f"A{row}", _LABELS[key], styles.LABEL)
        style = styles.PERCENT if key in ("sig", "r", "y") else None
        page.input(key, f"B{row}", terms[key], argument_kinds(function)[key], style)


def add_remarks(page: Page, used: str, pays: str, leaves_out: str) -> None:
    """Outputs that say which inputs count, what the contract pays and what its model lacks."""
    page.output("used", used, USED_MARK)
    for name, heading, address in (
        ("pays", "What it pays", pays),
        ("leaves_out", "What the model leaves out", leaves_out),
    ):
        area = Area.parse(address)
        page.put(area.cell(-1, 0).address(), heading, styles.SECTION)
        page.text(address, None)
        page.names[OUTPUT + name] = area.cell()
