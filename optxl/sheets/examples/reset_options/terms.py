"""The block of a reset option's terms that most sheets start with, and what they share."""

from collections.abc import Iterable, Sequence
from typing import Any

import optxl
from optxl.dispatch.errors import NA
from optxl.pricers.reset.terms import PLAIN_TERMS
from optxl.sheets.authoring import styles
from optxl.sheets.authoring.page import Page
from optxl.sheets.examples.contract_sheet import (
    FIRST_TERM_ROW,
    argument_kinds,
    flagged,
    terms_column,
)
from optxl.sheets.runtime.form import Form

TABLE_1: dict[str, Any] = {
    "OpClass": "C",
    "S": 100,
    "K": 100,
    "T": 1,
    "sig": 0.3,
    "r": 0.06,
    "y": 0,
    "Style": "E",
    "Schedule": "dates",
    "Triggers": [90],
    "NewStrikes": [90],
    "Times": [0.25],
}
TREE_NAMES = {"ritchken": "Ritchken's tree", "combination": "Combination"}
_LISTS = {"Triggers": ("D", "Trigger"), "NewStrikes": ("E", "New strike"), "Times": ("G", "Times")}
_TOP, _ROWS = FIRST_TERM_ROW, 12
_HINT = (
    "Change the yellow cells, then click Calculate. A call resets at or below a trigger, and a put "
    "at or above. Times are in years: one for each date, or a window's start and end."
)


def terms_page(
    name: str, title: str, note: str, macro: str, terms: dict[str, Any], widths: Sequence[float]
) -> Page:
    """A sheet with the terms and its button. `widths` are those of the columns from I."""
    page = Page(name, [25, 10, 2, 10, 12, 2, 10, 2, *widths])
    page.put("A1", title, styles.TITLE)
    page.text("A2:M2", note)
    page.heights |= {1: styles.TITLE_POINTS, 3: 6}
    terms_column(page, "ResetTrinomial", terms)
    kinds = argument_kinds("ResetTrinomial")
    for key, (column, header) in _LISTS.items():
        page.put(f"{column}{_TOP - 1}", header, styles.HEADER)
        values = terms[key] + [None] * (_ROWS - len(terms[key]))
        page.input(key, f"{column}{_TOP}:{column}{_TOP + _ROWS - 1}", values, kinds[key])
    page.button(macro, "A18:A19", status="A21:G23")
    page.text("A24:G26", _HINT)
    return page


def read_terms(form: Form, names: Iterable[str]) -> dict[str, Any]:
    """ResetTrinomial's keywords."""
    terms = form.arguments("ResetTrinomial", *names)
    strikes = terms["NewStrikes"][terms["NewStrikes"] > 0]
    if len(strikes) and all(terms["OpClass"] * (terms["K"] - strikes) < 0):
        way = "call's strike only falls" if terms["OpClass"] > 0 else "put's strike only rises"
        form.caution(f"A {way}, so these new strikes never replace K")
    for name in ("Triggers", "NewStrikes"):  # a blank row was read as 0
        terms[name] = [level or None for level in terms[name].tolist()]
    return flagged(terms)


def tree_prices(terms: dict[str, Any], steps: int) -> list[Any]:
    """By each of TREE_NAMES; #N/A, which a chart leaves out, where the steps are too few."""
    try:
        return [*optxl.ResetTrinomial(**terms | {"Steps": steps}, Method=list(TREE_NAMES))]
    except optxl.InputError as error:
        if error.argument != "Steps":
            raise
        return [NA] * len(TREE_NAMES)


def plain_option(terms: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    """The pricer and the keywords of the same option with no reset."""
    pricer = "AmericanOption" if terms["Style"] == "A" else "GBSOption"
    return pricer, {name: terms[name] for name in PLAIN_TERMS}
