"""The list on the sheet. Every row that holds anything is a line, usable or with a reason."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from optxl.analytics.portfolio.lines import (
    FUTURE_LINE,
    LINE_KINDS,
    STOCK_LINE,
    CashDividend,
    Lines,
    name_key,
)
from optxl.dispatch.cells import Cell, Rows, error_in, is_blank, iso_date, number_in, tidy
from optxl.dispatch.errors import UPSTREAM, Unreadable, show
from optxl.dispatch.kinds import Column, Kind
from optxl.quotes.words.dates import When, orders_shown, when_in
from optxl.quotes.words.expiries import Calendar, usual_day
from optxl.quotes.words.figures import TwoReadings, figure_in, marks_shown
from optxl.quotes.words.vocabulary import KIND_WORDS, STYLE_WORDS, says_future, word_key
from optxl.sheets.runtime.form import Form, NotCalculated
from optxl.sheets.runtime.names import INPUT
from optxl.sheets.runtime.sheet import column_name

HEADINGS = ["Underlying", "Quantity", "Size", "Class", "Style", "Spot", "Strike", "Expiry"]
HEADINGS += ["Rate", "Yield", "Quote", "Volatility"]
MOST_LINES = 100_000
_ROWS_A_READ = 50_000
_CLASSES = (*LINE_KINDS, "dividend")
_DIVIDEND_LINE = _CLASSES.index("dividend")
_FIGURES = ("Quantity", "Size", "Spot", "Strike", "Rate", "Yield", "Quote", "Volatility")
_YEAR_FIRST = "use a date, or text with the year first, such as 2027-03-19"


@dataclass(frozen=True, eq=False)
class Date(Kind):
    """A date as its serial number. Text such as 03/04/2027 is refused: it has two readings."""

    def parse(self, cell: Any) -> float:
        try:
            return Calendar().day(when_in(cell))
        except TwoReadings as fault:
            raise Unreadable(f"{fault.rule}: {_YEAR_FIRST}") from None


VALUATION_DATE = Date("The date from which times to expiry are counted")


def name_in(cell: Cell) -> str:
    """An underlying's name. A code may be a number or text."""
    return cell.strip() if isinstance(cell, str) else "" if cell is None else show(cell)


class Listed:
    """The filled rows, by the numbers that the sheet shows, as `lines` and their dividends."""

    def __init__(self, rows: dict[int, list[Cell]], today: float) -> None:
        self._today, self._count = today, len(rows)
        columns = zip(*rows.values(), strict=True) if rows else [()] * len(HEADINGS)
        self._cells: dict[str, tuple[Cell, ...]] = dict(zip(HEADINGS, columns, strict=True))
        self._names = [name_in(cell) for cell in self._cells["Underlying"]]
        on_future = np.array([says_future(cell) for cell in self._cells["Yield"]], bool)
        yields = zip(on_future.tolist(), self._cells["Rate"], self._cells["Yield"], strict=True)
        self._cells["Yield"] = tuple(rate if on else own for on, rate, own in yields)
        self._faults: dict[str, dict[int, str]] = {heading: {} for heading in HEADINGS}
        self._implied_days: list[int] = []
        values, numbers = self._values(), np.array(list(rows), np.intp)
        reasons = self._reasons(values)
        paid = values["Class"] == _DIVIDEND_LINE
        paid[list(reasons)] = False
        at = np.flatnonzero(~paid)
        self.lines = Lines(
            rows=numbers[at],
            underlying=[self._names[place] for place in at.tolist()],
            kind=np.where(values["Class"] == _DIVIDEND_LINE, np.nan, values["Class"])[at],
            size=np.nan_to_num(values["Size"], nan=1.0)[at],
            american=values["Style"][at] > 0,
            rate=np.nan_to_num(values["Rate"])[at],
            yield_=np.nan_to_num(values["Yield"])[at],
            on_future=on_future[at],
            date=np.full(len(at), today),
            session=np.zeros(len(at)),
            **{  # type: ignore[arg-type]
                h.lower(): values[h][at]
                for h in ("Quantity", "Spot", "Strike", "Expiry", "Quote", "Volatility")
            },
        )
        line_of = np.cumsum(~paid) - 1
        self.lines.reasons.update({int(line_of[place]): why for place, why in reasons.items()})
        for place in self._implied_days:
            if not paid[place]:
                self.lines.remark(
                    [line_of[place]], f"Expires on {iso_date(values['Expiry'][place])}"
                )
        self.dividend_notes: dict[int, str] = {}
        self.idle_dividends: list[int] = []
        for place in np.flatnonzero(paid).tolist():
            dividend = CashDividend(
                self._names[place], values["Expiry"][place], values["Quote"][place]
            )
            self._add_dividend(int(numbers[place]), dividend)

    def _add_dividend(self, row: int, dividend: CashDividend) -> None:
        self.lines.dividends.append(dividend)
        note = f"A dividend of {dividend.amount:g} a share, with its ex-date under Expiry"
        if name_key(dividend.underlying) not in self.lines.names:
            note = "Check: no line has this underlying"
            self.idle_dividends.append(row)
        self.dividend_notes[row] = (
            note if dividend.date > self._today else "This dividend has passed"
        )

    def _values(self) -> dict[str, Column]:
        marks = marks_shown({cell for heading in _FIGURES for cell in self._cells[heading]})
        mark = min(marks) if len(marks) == 1 else ""

        def number(cell: Cell) -> float:
            try:
                return figure_in(cell, mark)
            except TwoReadings:  # with nothing to show a decimal comma, 1.200 is 1.2 as in any cell
                if marks:
                    raise
                return number_in(cell)

        values = {heading: self._column(heading, number) for heading in _FIGURES}
        values["Class"], values["Style"] = (
            self._column("Class", _class),
            self._column("Style", _style),
        )
        return values | {"Expiry": self._expiries()}

    def _column(self, heading: str, read: Callable[[Cell], float]) -> Column:
        """NaN for a blank, and for a cell that cannot be read."""
        cells = self._cells[heading]
        if heading in _FIGURES and set(map(type, cells)) <= {float, type(None)}:
            return np.array(cells, float)
        known: dict[tuple[type, Cell], float | str] = {}
        values = np.full(self._count, np.nan)
        for place, cell in enumerate(cells):
            key = type(cell), cell  # in Python, TRUE equals 1
            if key not in known:
                known[key] = _value_or_rule(read, cell)
            if isinstance(found := known[key], str):
                self._faults[heading][place] = found
            else:
                values[place] = found
        return values

    def _expiries(self) -> Column:
        whens: dict[Cell, When] = {}
        for cell in set(self._cells["Expiry"]):
            with contextlib.suppress(Unreadable):
                whens[cell] = when_in(cell)
        orders = orders_shown(whens.values())
        calendar = Calendar(min(orders) if len(orders) == 1 else "")

        def expiry(cell: Cell, root: str = "") -> float:
            try:
                return calendar.expiry(when_in(cell), self._today, root, usual_day(cell))
            except TwoReadings as fault:
                raise Unreadable(f"{fault.rule}: {_YEAR_FIRST}") from None

        expiries = self._column("Expiry", expiry)
        terse = {cell for cell, when in whens.items() if not (when.day and when.year)}
        for place, cell in enumerate(self._cells["Expiry"] if terse else ()):
            if cell in terse and math.isfinite(expiries[place]):
                expiries[place] = expiry(cell, self._names[place])
                self._implied_days.append(place)
        return expiries

    def _reasons(self, values: dict[str, Column]) -> dict[int, str]:
        kind = values["Class"]
        option, paid = kind < STOCK_LINE, kind == _DIVIDEND_LINE
        required = {
            "Class": np.ones(self._count, bool),
            "Style": option,
            "Expiry": paid,
            "Quote": paid,
        }
        for heading, mask in required.items():
            for place in np.flatnonzero(mask & np.isnan(values[heading])).tolist():
                self._faults[heading].setdefault(place, "must not be blank")
        for place in np.flatnonzero(paid & (values["Quote"] < 0)).tolist():
            self._faults["Quote"][place] = "a dividend must be 0 or more"
        unused = {"Style": kind >= STOCK_LINE, "Strike": kind >= STOCK_LINE}
        unused["Expiry"] = (kind == STOCK_LINE) | (kind == FUTURE_LINE)
        reasons: dict[int, str] = {}
        for heading, faults in self._faults.items():
            for place, rule in faults.items():
                if not (heading in unused and unused[heading][place]):
                    cell = self._cells[heading][place]
                    reasons.setdefault(place, f"{heading} = {show(cell)}: {rule}")
        return reasons


def _value_or_rule(read: Callable[[Cell], float], cell: Cell) -> float | str:
    if error_in(cell):
        return UPSTREAM
    try:
        return math.nan if is_blank(cell) or cell in ("-", "--") else read(cell)
    except Unreadable as fault:
        return fault.rule


def _class(cell: Cell) -> float:
    if (word := KIND_WORDS.get(word_key(cell))) in _CLASSES:
        return _CLASSES.index(word)
    raise Unreadable('must be "C" or "Call", "P" or "Put", "Stock", "Future" or "Dividend"')


def _style(cell: Cell) -> float:
    if word := STYLE_WORDS.get(word_key(cell)):
        return float(word == "A")
    raise Unreadable('must be one of "E", "A"')


def filled_rows(form: Form) -> dict[int, list[Cell]]:
    """Each row under the headings that holds anything, however far down, by its number."""
    sheet, top = form.sheet_of(INPUT + "lines"), form.area(INPUT + "lines")
    headings: Rows = form.cells("lines")
    if [tidy(name_in(cell)) for cell in headings[0]] != [tidy(heading) for heading in HEADINGS]:
        raise NotCalculated(
            f"{top.address()} must hold the headings {', '.join(HEADINGS)}. Put them back, and "
            f"paste from {top.cell(1).address()}"
        )
    rows: dict[int, list[Cell]] = {}
    end = sheet.used_rows()
    for start in range(top.row + 1, end, _ROWS_A_READ):
        # The empty column before the results shows whether a list is too wide to be safe.
        block = top._replace(row=start, height=min(_ROWS_A_READ, end - start), width=top.width + 1)
        for number, (*cells, beside) in enumerate(sheet.read(block), start + 1):
            if not is_blank(beside):
                raise NotCalculated(
                    f"{column_name(top.column + top.width)}{number} is not empty. The list may "
                    f"have {top.width} columns only, as the results would overwrite any more"
                )
            if not all(map(is_blank, cells)):
                rows[number] = cells
        if len(rows) > MOST_LINES:
            raise NotCalculated(f"the list has more than {MOST_LINES:,} lines, which is the limit")
    return rows
