"""Exotics: one contract from a drop-down, beside the plain option."""

from typing import Any

import numpy as np

import optxl
from optxl.dispatch.kinds import Keyword, Kind
from optxl.dispatch.registry import functions
from optxl.dispatch.roles import Role
from optxl.sheets.authoring import styles
from optxl.sheets.authoring.page import Chart, Page, Series
from optxl.sheets.catalog import Design
from optxl.sheets.examples.contract_sheet import add_remarks, argument_kinds, contract_page, flagged
from optxl.sheets.examples.exotics.contracts import EXOTICS, Exotic
from optxl.sheets.examples.shared_layout import GREEK_LABELS
from optxl.sheets.runtime.form import Form, Results

_CONTRACT = Keyword("Choose from the list", tuple(EXOTICS))
_PLAIN = ("OpClass", "S", "K", "T", "sig", "r", "y")
# Each input's label, its value as shipped, and the function whose rules its cell takes.
_INPUTS: dict[str, tuple[str, Any, str]] = {
    "OpClass": ("Call (C) or put (P)", "C", "GBSOption"),
    "S": ("Spot, S", 100, "GBSOption"),
    "K": ("Strike, K", 100, "TwoAssetOption"),
    "T": ("Years to expiry, T", 1, "GBSOption"),
    "sig": ("Volatility, sig", 0.3, "GBSOption"),
    "r": ("Interest rate, r", 0.05, "GBSOption"),
    "y": ("Yield, y", 0.02, "GBSOption"),
    "Lower": ("Lower barrier", 90, "TouchOption"),
    "Upper": ("Upper barrier", 140, "TouchOption"),
    "Rebate": ("Rebate", 0, "BarrierOption"),
    "Observations": ("Dates (blank: always)", 12, "BarrierOption"),
    "Style": ("Style, E or A", "E", "BarrierOption"),
    "t1": ("Years to first date, t1", 0.25, "CompoundOption"),
    "K1": ("Price at t1, K1", 10, "CompoundOption"),
    "Moneyness": ("Moneyness", 1, "ForwardStartOption"),
    "S2": ("Second spot, S2", 95, "TwoAssetOption"),
    "sig2": ("Its volatility, sig2", 0.25, "TwoAssetOption"),
    "y2": ("Its yield, y2", 0.01, "TwoAssetOption"),
    "rho": ("Correlation, rho", 0.5, "TwoAssetOption"),
}
_SPOTS = np.linspace(0.6, 1.4, 41)  # as shares of the spot
_DATE_COUNTS = [1, 2, 4, 12, 26, 52, 126, 252]
_FIRST_INPUT, _FIRST_POINT = 5, 31


def _cells(exotic: Exotic) -> dict[str, str]:
    """The input that each of the function's arguments is read from."""
    names = [p.name for p in functions()[exotic.function].parameters if p.name not in exotic.fixed]
    return {n: exotic.cells.get(n, n) for n in names if n in exotic.cells or n in _INPUTS}


def _read(form: Form, exotic: Exotic) -> dict[str, Any]:
    parameters = {p.name: p for p in functions()[exotic.function].parameters}
    terms = {
        name: form.read(cell, parameters[name].kind, parameters[name].default, name)
        for name, cell in _cells(exotic).items()
    }
    return flagged(terms | exotic.fixed)


def _monitoring(exotic: Exotic, terms: dict[str, Any]) -> list[list[Any]]:
    """For each number of dates: the price, the price if always watched, and the gap."""
    if not exotic.counted_by:
        return [[count, None, None, None] for count in _DATE_COUNTS]
    pricer = getattr(optxl, exotic.function)
    always, *prices = pricer(**terms | {exotic.counted_by: [None, *_DATE_COUNTS]})
    return [
        [n, price, always, price - always] for n, price in zip(_DATE_COUNTS, prices, strict=True)
    ]


def calculate(form: Form) -> Results:
    name = form.read("Contract", _CONTRACT)
    exotic = EXOTICS[name]
    terms = _read(form, exotic)
    if name == "lookback" and not terms["K"]:
        form.caution("K is blank, so the strike floats: type one for a fixed lookback")
        name = "floating lookback"
        exotic = EXOTICS[name]
    greeks = optxl.FDGreeks(exotic.function, **terms)
    plain = _plain_terms(form)
    pricer = "AmericanOption" if terms.get("Style") == "A" else "GBSOption"
    plain_greeks = optxl.FDGreeks(pricer, **plain)
    spots, (spot, *_) = plain["S"] * _SPOTS, functions()[exotic.function].roles[Role.SPOT]
    curve = getattr(optxl, exotic.function)(**terms | {spot: spots})
    used = set(_cells(exotic).values())
    form.summary = f"Calculated {name} with {exotic.function}, and the plain option with {pricer}."
    if "K" not in used:
        form.summary += f" Only the plain option has a fixed strike, {round(plain['K'], 12):g}."
    if not exotic.counted_by:
        form.summary += " No dates are watched, so the second chart is empty."
    return {
        "greeks": np.column_stack([greeks, plain_greeks, greeks - plain_greeks]),
        "used": [["used" if cell in used else None] for cell in _INPUTS],
        "pays": [[exotic.pays]],
        "leaves_out": [[exotic.leaves_out]],
        "curve": np.column_stack([spots, curve, getattr(optxl, pricer)(**plain | {"S": spots})]),
        "monitoring": _monitoring(exotic, terms),
    }


def _plain_terms(form: Form) -> dict[str, Any]:
    terms = flagged(form.arguments("GBSOption", *(name for name in _PLAIN if name != "K")))
    # A strike may be 0 on two assets, and blank where the contract has none.
    strike = form.read("K", _kind("K"), default=terms["S"])
    return terms | {"K": max(strike, 1e-300)}


def _kind(name: str) -> Kind:
    return argument_kinds(_INPUTS[name][2])[name]


def pages() -> list[Page]:
    hint = "Choose a contract, change the yellow cells, then click Calculate."
    widths = [23, 18, 6, 1, 11, 11, 11, 12, 1, 10, 10, 10, 2, 8, 8, 8.0]
    page = contract_page("Exotics", "Exotic options", hint, "Exotics", widths)
    page.put("A4", "Contract", styles.LABEL)
    page.input("Contract", "B4", "down-and-out", _CONTRACT)
    for row, (name, (label, value, _)) in enumerate(_INPUTS.items(), _FIRST_INPUT):
        page.put(f"A{row}", label, styles.LABEL)
        style = styles.PERCENT if name in ("sig", "r", "y", "sig2", "y2") else None
        page.input(name, f"B{row}", value, _kind(name), style)
    page.put("E4:H4", [None, "Exotic", "Plain", "Difference"], styles.HEADER)
    page.put("E5:E11", GREEK_LABELS, styles.LABEL)
    page.output("greeks", "F5:H11", styles.decimals(4))
    last = _FIRST_INPUT + len(_INPUTS) - 1
    add_remarks(page, f"C{_FIRST_INPUT}:C{last}", pays="E14:H16", leaves_out="E18:H20")
    page.text(
        "E21:H23",
        "Vega and the rhos are per 1.00, and theta is per year. Volatility and rates are constant.",
    )
    _add_charts(page)
    return [page]


def _add_charts(page: Page) -> None:
    top, bottom = _FIRST_POINT, _FIRST_POINT + len(_SPOTS) - 1
    page.put(f"J{top - 1}:L{top - 1}", ["Spot", "Exotic", "Plain"], styles.HEADER)
    page.output("curve", f"J{top}:L{bottom}", styles.decimals(4))
    spots, exotic, plain = (f"{column}{top}:{column}{bottom}" for column in "JKL")
    series = [Series("Exotic", spots, exotic), Series("Plain", spots, plain, "dashed")]
    page.charts.append(Chart("J4:P14", "Price against the spot", "Spot", "", series))
    bottom = top + len(_DATE_COUNTS) - 1
    page.put(f"E{top - 1}:H{top - 1}", ["Dates", "On dates", "Always", "Gap"], styles.HEADER)
    page.output("monitoring", f"E{top}:H{bottom}", styles.decimals(4))
    counts, gaps = (f"{column}{top}:{column}{bottom}" for column in "EH")
    page.put(counts, None, styles.RESULT | styles.WHOLE)
    title, series = "Watched on dates, less watched always", [Series("Gap", counts, gaps, "both")]
    page.charts.append(Chart("J15:P25", title, "Number of dates", "", series, {"log_base": 10}))


WORKBOOK = Design("Exotics", "Exotic options beside the plain one", pages, {"Exotics": calculate})
