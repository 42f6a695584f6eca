"""Warrants: a term sheet in dates, with its value and the figures that issuers quote."""

import math
from typing import Any

import numpy as np

import optxl
from optxl.analytics.portfolio.lines import CALENDAR_DAYS
from optxl.dispatch.kinds import Column, Keyword, Kind
from optxl.sheets.authoring import styles
from optxl.sheets.authoring.page import Page
from optxl.sheets.catalog import Design
from optxl.sheets.examples.contract_sheet import (
    USED_MARK,
    add_remarks,
    argument_kinds,
    contract_page,
    flagged,
)
from optxl.sheets.examples.warrants import models
from optxl.sheets.examples.warrants.legs import Leg, greeks_of, implied_volatility
from optxl.sheets.examples.warrants.models import DAY, WARRANT_TYPES, Life
from optxl.sheets.runtime.form import Form, Results

_TYPE = Keyword("Choose from the list", tuple(WARRANT_TYPES))
_KINDS: dict[str, Kind] = {
    **argument_kinds("MovingAverageReset"),
    **argument_kinds("WarrantStats"),
    **dict.fromkeys(("Today", "Expiry", "LastReset"), DAY),
    "Type": _TYPE,
    "Level": models.LEVEL,
    "Closes": models.CLOSES,
    "AverageSoFar": models.AVERAGE_SO_FAR,
}
_DATE = {"num_format": "yyyy-mm-dd"}
_INPUTS: dict[str, tuple[str, Any, Any]] = {
    "Type": ("Type of warrant", "plain", None),
    "Today": ("Valuation date", 46_374, _DATE),
    "Expiry": ("Expiry date", 46_556, _DATE),
    "S": ("Spot", 4.67, None),
    "K": ("Strike", 5.6, None),
    "Ratio": ("Shares for one warrant", 1, None),
    "sig": ("Volatility", 0.4, styles.PERCENT),
    "r": ("Interest rate", 0.02, styles.PERCENT),
    "y": ("Yield", 0, styles.PERCENT),
    "Price": ("Market price, if any", 0.25, None),
    "OpClass": ("Call (C) or put (P)", "C", None),
    "Style": ("Style, E or A", "E", None),
    "Level": ("Cap, or call level", 7, None),
    "Closes": ("Closes averaged", 5, None),
    "AverageSoFar": ("Settlement mean so far", None, None),
    "LastReset": ("Last reset date", 46_409, _DATE),
}
_OPTIONAL = list(_INPUTS)[list(_INPUTS).index("OpClass") :]
_LISTS = {
    "Triggers": ("D", "Trigger", [4.4, 4.2]),
    "NewStrikes": ("E", "New strike", [5.3, 5.0]),
    "PastCloses": ("F", "Past closes", []),
}
_VALUES = ["Value", "Delta", "Gamma", "Vega, for 1%", "Theta, for a day"]
_UNITS = np.array([1, 1, 1, 0.01, 1 / CALENDAR_DAYS])
_QUOTED = [
    "Implied volatility",
    "Delta, for a share",
    "Gearing",
    "Effective gearing",
    "Premium",
    "Break-even",
]
_LIST_ROWS, _TOP = 19, 5


def _quoted(
    form: Form, legs: list[Leg], plain: dict[str, Any], market: float | None, greeks: Column
) -> Any:
    """At the market's price for one share if there is one, and otherwise at the value."""
    sig, quote, delta = plain["sig"], market or greeks[0], greeks[1]
    if market:
        sig = implied_volatility(legs, plain, market)
        if math.isnan(sig):
            sig = "none"
            form.caution("No volatility gives the market price, so delta is at the sheet's own")
        else:
            delta = greeks_of(legs, sig)[1]
    if not quote > 1e-300:
        return [[sig], [delta], *[["n/a"]] * 4]
    terms = {name: value for name, value in plain.items() if name != "sig"}
    _, _, gearing, _, premium, break_even = optxl.WarrantStats(**terms, Price=quote)
    return [[figure] for figure in (sig, delta, gearing, gearing * delta, premium, break_even)]


def calculate(form: Form) -> Results:
    name = form.read("Type", _TYPE)
    model = WARRANT_TYPES[name]
    life = Life(models.read_day(form, "Today"), models.read_day(form, "Expiry"))
    if life.expiry < life.today:
        raise form.refusal("Expiry", f"{life.expiry} is before the valuation date, {life.today}")
    plain = form.arguments("GBSOption", "S", "K", "sig", "r", "y")
    plain |= (
        {"OpClass": model.flag} if model.flag else flagged(form.arguments("GBSOption", "OpClass"))
    )
    plain["T"] = models.years(*life)
    ratio = form.arguments("WarrantStats", "Ratio")["Ratio"]
    price = form.read("Price", _KINDS["Price"], None)
    legs, days = model.legs(form, plain, life), life.expiry - life.today
    greeks = greeks_of(legs, plain["sig"])[: len(_VALUES)]
    form.summary = f"Calculated the {name} warrant with {legs[0].function}: {days} to run."
    return {
        "values": np.outer(greeks * _UNITS, [ratio, 1]),
        "quoted": _quoted(form, legs, plain, price and price / ratio, greeks),
        "used": [["used" if cell in model.uses else None] for cell in _OPTIONAL],
        "pays": [[model.pays]],
        "leaves_out": [[f"{model.leaves_out} No type allows for the issuer's default or spread."]],
    }


def pages() -> list[Page]:
    hint = "Change the yellow cells, then click Calculate. The valuation date may be =TODAY()."
    widths = [24, 16, 6, 9, 11, 12, 1, 19, 12, 12, 1, 20, 10.0]
    page = contract_page("Warrant", "A warrant's term sheet", hint, "Warrants", widths)
    page.text("A4:B4", "Terms", styles.HEADER)
    for row, (name, (label, value, style)) in enumerate(_INPUTS.items(), _TOP):
        page.put(f"A{row}", label, styles.LABEL)
        kind = None if name == "Today" else _KINDS[name]  # with a rule, Calc questions =TODAY()
        page.input(name, f"B{row}", value, kind, style)
    last = _TOP + len(_INPUTS) - 1
    page.text(
        f"A{last + 1}:C{last + 3}",
        "The lists are for a reset. Past closes run from the oldest down to today's. A Hong Kong "
        "ratio of 10 is 0.1 share.",
    )
    for name, (column, header, values) in _LISTS.items():
        page.put(f"{column}4", header, styles.HEADER)
        cells = values + [None] * (_LIST_ROWS - len(values))
        page.input(name, f"{column}{_TOP}:{column}{_TOP + _LIST_ROWS - 1}", cells, _KINDS[name])
    page.put("H4:J4", ["At the volatility", "A warrant", "A share"], styles.HEADER)
    page.put("H5:H9", _VALUES, styles.LABEL)
    page.output("values", "I5:J9", styles.decimals(4))
    page.text("L4:M4", "At the market price", styles.HEADER)
    page.put("L5:L10", _QUOTED, styles.LABEL)
    page.output("quoted", "M5:M10", styles.decimals(2))
    for address, style in (
        ("M5", styles.PERCENT),
        ("M6", styles.decimals(4)),
        ("M9", styles.PERCENT),
    ):
        page.put(address, None, styles.RESULT | style)
    used = f"C{last + 1 - len(_OPTIONAL)}:C{last}"
    for row in range(_TOP + 1, last + 1 - len(_OPTIONAL)):  # by every type
        page.put(f"C{row}", "used", USED_MARK)
    add_remarks(page, used, pays="H13:M15", leaves_out="H17:M20")
    page.text(
        "H21:M23",
        "With no market price, the figures on the right are at the value. Effective gearing is "
        "gearing times delta, so a put's is negative. Premium is the move to break-even.",
    )
    return [page]


WORKBOOK = Design("Warrants", "A warrant's term sheet", pages, {"Warrants": calculate})
