"""Volatility: Heston's fit to a grid of implied volatilities, and the volatility of past prices."""

import math
import random
from typing import Any

import numpy as np

import optxl
from optxl.sheets.authoring import styles
from optxl.sheets.authoring.page import Chart, Page, Series
from optxl.sheets.catalog import Design
from optxl.sheets.examples.contract_sheet import argument_kinds, contract_page
from optxl.sheets.runtime.form import Form, Results
from optxl.sheets.runtime.names import INPUT
from optxl.sheets.runtime.sheet import Area

_KINDS = argument_kinds("HestonFit") | argument_kinds("HistoricalVol")
_ROWS, _EXPIRIES = 16, "BCDEFGHI"
_STRIKES, _YEARS = range(80, 125, 5), (0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 3)
_FITTED = ["v0", "kappa", "theta", "xi", "rho", "RMS error"]
_FIRST_POINT = 54
_WINDOWS = (20, 60)


def _padded(table: Any, shape: tuple[int, int], blank: float = math.nan) -> Any:
    """A table as read, which lacks its trailing blanks, at its size on the sheet."""
    table, full = np.atleast_2d(table), np.full(shape, blank, float)
    full[: table.shape[0], : table.shape[1]] = table
    return full


def fit(form: Form) -> Results:
    terms = form.arguments("HestonFit", "S", "K", "T", "r", "y", "Vols")
    grid = form.area(INPUT + "Vols")
    shape = grid.height, grid.width
    K, T = _padded(terms["K"], (shape[0], 1)), _padded(terms["T"], (1, shape[1]))
    vols, rates = _padded(terms["Vols"], shape), [_padded(terms[name], T.shape, 0) for name in "ry"]
    quoted = (vols > 0) & (T > 0) & (K > 0)
    if unplaced := np.count_nonzero((vols > 0) & ~quoted):
        form.caution(f"{unplaced} volatilities have no strike or no time, and are left out")
    market = [np.broadcast_to(x, shape)[quoted] for x in (terms["S"], K, T, *rates)]
    if not quoted.any():
        raise form.refusal("Vols", "needs at least 5 quotes, each with its strike and its time")
    S, strikes, years, r, y = market
    found = optxl.HestonFit(S, strikes, years, r, y, vols[quoted])
    flags, model = np.where(strikes > S, "C", "P"), np.full(shape, np.nan)
    prices = optxl.HestonOption(flags, *market, *found[:5])
    model[quoted] = optxl.GBSImpliedVol(flags, prices, *market)
    points = np.hstack([K, np.where(quoted, vols, np.nan), np.where(model > 0, model, np.nan)])
    points = points[K.ravel().argsort()]
    form.summary = (
        f"Calculated the fit to {quoted.sum()} quotes. Each expiry's smile is charted below."
    )
    return {
        "fitted": found[:, None],
        "points": [[None if math.isnan(value) else value for value in row] for row in points],
    }


def history(form: Form) -> Results:
    terms = form.arguments("HistoricalVol", "Prices", "PeriodsAYear", "Decay")
    prices, a_year = terms["Prices"][~np.isnan(terms["Prices"])], terms["PeriodsAYear"]
    whole = optxl.HistoricalVol(prices, a_year)
    recent = [
        optxl.HistoricalVol(prices[-n - 1 :], a_year) if len(prices) > n else "n/a"
        for n in _WINDOWS
    ]
    weighted = optxl.HistoricalVol(prices, a_year, terms["Decay"])
    if np.abs(np.diff(np.log(prices))).max() > math.log(1.8):
        form.caution("One price is nearly twice or half the one before: adjust for splits")
    form.summary = f"Calculated from {len(prices):,} prices."
    error = whole / math.sqrt(2 * (len(prices) - 2))
    return {"volatility": [[value] for value in (whole, error, *recent, weighted)]}


def _invented_smile(K: float, T: float) -> float:
    distance = math.log(K / 100) / (T + 0.15) ** 0.5
    return round(0.23 - 0.03 * math.exp(-1.5 * T) - 0.16 * distance + 0.14 * distance**2, 3)


def _fit_page() -> Page:
    hint = "Paste implied volatilities as values, with strikes down and expiries across."
    page = contract_page(
        "Heston", "Heston's fit", hint, "HestonFit", [15, *[8.5] * 8, 1, 12, 10, 1, 41]
    )
    page.put("A4:A7", ["Spot", "Interest rate", "Yield", "Strike \\ years"], styles.LABEL)
    page.input("S", "B4", 100, _KINDS["S"])
    page.input("r", "B5:I5", 0.03, _KINDS["r"], styles.PERCENT)
    page.input("y", "B6:I6", 0.01, _KINDS["y"], styles.PERCENT)
    page.input("T", "B7:I7", _YEARS, _KINDS["T"], {"bold": True})
    spare, last = [None] * (_ROWS - len(_STRIKES)), 7 + _ROWS
    page.input("K", f"A8:A{last}", [*_STRIKES, *spare], _KINDS["K"], {"bold": True})
    vols = [_invented_smile(K, T) for K in _STRIKES for T in _YEARS] + spare * len(_YEARS)
    page.input("Vols", f"B8:I{last}", vols, _KINDS["Vols"], styles.PERCENT)
    page.text("K4:L4", "Best fit", styles.HEADER)
    page.put("K5:K10", _FITTED, styles.LABEL)
    page.output("fitted", "L5:L10", styles.decimals(4))
    page.text(
        "K12:L23",
        "v0 and theta are the variance now and in the long run. kappa is the speed between them, "
        "xi the volatility of the variance, and rho its correlation with the spot. The quotes as "
        "shipped are invented.",
    )
    _add_charts(page)
    return page


def _add_charts(page: Page) -> None:
    count, top = len(_EXPIRIES), _FIRST_POINT - 1
    points = Area(top, 15, _ROWS, 1 + 2 * count)
    headings = [
        "Strike",
        *(f"{side} {letter}" for side in ("Market", "Model") for letter in _EXPIRIES),
    ]
    page.put(points._replace(row=top - 1, height=1).address(), headings, styles.HEADER)
    page.heights[top] = 2 * styles.ROW_POINTS
    page.output("points", points.address(), styles.decimals(3))
    strikes, *vols = (
        Area(top, points.column + at, _ROWS, 1).address() for at in range(points.width)
    )
    axis = {"num_format": "0%"}
    models = [Series(letter, strikes, vols[count + at]) for at, letter in enumerate(_EXPIRIES)]
    page.charts.append(Chart("N4:N23", "The model, by column", "Strike", "", models, y_axis=axis))
    places = [f"{a}{row}:{b}{row + 12}" for row in (26, 39) for a, b in ("AD", "EH", "IM", "NN")]
    for at, (letter, place) in enumerate(zip(_EXPIRIES, places, strict=True)):
        series = [
            Series("Market", strikes, vols[at], "points"),
            Series("Model", strikes, vols[count + at]),
        ]
        page.charts.append(Chart(place, f"Expiry in {letter}7", "Strike", "", series, y_axis=axis))


def _history_page() -> Page:
    hint = "Paste closing prices from A5 down, the oldest first, then click Calculate."
    page = contract_page(
        "History", "Past volatility", hint, "HistoricalVol", [16, 3, 30, 12, 3, 70]
    )
    page.put("A4", "Closing price", styles.HEADER)
    page.list_input("Prices", "A5")
    page.column_styles[0] = styles.INPUT
    draw, price = random.Random(1), 100.0
    for row in range(5, 126):
        page.put(f"A{row}", round(price, 2), styles.INPUT)
        price *= 1 + 0.055 * (draw.random() - 0.5)
    page.put("C4:C5", ["Prices in a year", "Decay"], styles.LABEL)
    page.input("PeriodsAYear", "D4", 252, _KINDS["PeriodsAYear"])
    page.input("Decay", "D5", 0.94, _KINDS["Decay"])
    page.text("C7:D7", "Annual volatility", styles.HEADER)
    labels = [
        "All the returns",
        "Its standard error",
        *(f"The last {n}" for n in _WINDOWS),
        "Weighted by Decay",
    ]
    page.put("C8:C12", labels, styles.LABEL)
    page.output("volatility", "D8:D12", styles.PERCENT)
    page.text(
        "F4:F12",
        "Volatility is the standard deviation of ln(price / the price before), times the root of "
        "the number of prices in a year: 252 for daily closes, 52 for weekly and 12 for monthly."
        "\n\nWith Decay, each return weighs that share of the next one. Use prices that are "
        "adjusted for splits and dividends. Those shipped are invented.",
    )
    return page


WORKBOOK = Design(
    "Volatility",
    "Historical volatility, and Heston's fit to a surface",
    lambda: [_fit_page(), _history_page()],
    {"HestonFit": fit, "HistoricalVol": history},
)
