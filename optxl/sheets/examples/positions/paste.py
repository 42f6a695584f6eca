"""Fill the list from whatever is pasted, or from a file."""

from typing import Any

import numpy as np

from optxl.analytics.portfolio.checks import LINE_DOMAINS
from optxl.analytics.portfolio.lines import LINE_KINDS, STOCK_LINE
from optxl.analytics.portfolio.spots import fill_spots
from optxl.dispatch.cells import Cell, Rows, is_blank, iso_date
from optxl.dispatch.kinds import Keyword, Kind
from optxl.pricers.arguments import RATE, STYLE, YIELD
from optxl.quotes.errors import ReadError
from optxl.quotes.layout.headings import QUOTE_FIELDS
from optxl.quotes.reader import FileLines, read_lines, skipped_in_words
from optxl.quotes.settings import Settings
from optxl.sheets.examples.positions.calculate import count_lines, to_the_foot
from optxl.sheets.examples.positions.lines import (
    HEADINGS,
    MOST_LINES,
    Date,
    filled_rows,
)
from optxl.sheets.runtime.form import Form, NotCalculated, Results
from optxl.sheets.runtime.names import INPUT

REPLACE = Keyword("Whether the list on Positions may be overwritten", ("No", "Yes"))
# The reader's settings that the sheet offers, with their labels.
PASTE_SETTINGS: dict[str, tuple[str, Kind]] = {
    "date": ("Valuation date", Date("If blank, the pasted date, or else today")),
    "expiry": ("Expiry", Date("Of every option, if what is pasted does not say")),
    "spot": ("Spot", LINE_DOMAINS["Spot"]),
    "rate": ("Rate", RATE),
    "yield_": ("Yield", YIELD),
    "style": ("Style", STYLE),
    "size": ("Size", LINE_DOMAINS["Size"]),
    "dates": ("4/1/2027 is", Keyword("Day or month first, if nothing shows which", ("dmy", "mdy"))),
    "decimal": ("Decimal mark", Keyword("For 1.250 or 1,250", ("point", "comma"))),
}
_COLUMN_OF = {heading.lower(): heading for heading in HEADINGS[1:]} | dict.fromkeys(
    QUOTE_FIELDS, "Quote"
)
_COLUMN_OF |= {"kind": "Class", "month": "Expiry", "long": "Quantity", "short": "Quantity"}
_LONGEST_CELL = 8000


def fill_list(form: Form) -> Results:
    area, pasted = form.area(INPUT + "pasted"), form.cells("pasted")
    if all(is_blank(cell) for row in pasted for cell in row):
        form.summary = (
            f"Calculated no lines: paste a chain or a statement at {area.cell().address()}."
        )
        return {"assumed": [["What is assumed, and which rows are skipped, will be listed here."]]}
    old, replace = filled_rows(form), form.read("replace", REPLACE, "No") == "Yes"
    reading = _read(form, [[]] * area.row + [[None] * area.column + row for row in pasted])
    date, rows, cautions = list_of(reading)
    if old and not replace:
        rule = f"Positions has {count_lines(len(old))} already; choose Yes to overwrite them"
        raise form.refusal("replace", rule, "Replace list")
    if len(rows) > MOST_LINES:
        raise NotCalculated(f"that is {len(rows):,} lines, and the limit is {MOST_LINES:,}")
    if not all(is_blank(row[-1]) for row in pasted):
        cautions.append(f"Only the first {area.width} columns are read")
    form.summary = f"Put {count_lines(len(rows))} in the list: now click Calculate on Positions."
    for caution in cautions:
        form.caution(caution)
    said = " ".join(reading.assumptions + skipped_in_words(reading.skipped))
    lines = to_the_foot(form, "lines", [list(HEADINGS), *rows])
    return {"date": [[date]], "lines": lines, "assumed": [[said[:_LONGEST_CELL]]]}


def _read(form: Form, rows: Rows) -> FileLines:
    given: Any = {name: form.read(name, kind, None) for name, (_, kind) in PASTE_SETTINGS.items()}
    given["decimal"] = {"point": ".", "comma": ","}.get(given["decimal"])
    place = {name: form.area(INPUT + name).address() for name in PASTE_SETTINGS}
    remedies = {
        "dates": f"choose dmy or mdy in {place['dates']}",
        "decimal": f"choose point or comma in {place['decimal']}",
        "spot": f"clear {place['spot']}, and type the spots in the list",
        "columns": "type headings such as Strike, Expiry, Call/Put, Bid and Ask over its columns",
    }
    try:
        return read_lines(rows, Settings.of(given))
    except ReadError as error:
        raise NotCalculated(f"what is pasted cannot be read: {error.advising(remedies)}") from None


def list_of(reading: FileLines) -> tuple[float, Rows, list[str]]:
    """The valuation date, the rows of the list, and what the user should know about them.

    A spot that comes from other lines stays blank, so that it follows them.
    """
    lines, cautions, faulty = reading.lines, [], dict(reading.lines.reasons)
    if lines.session.any():  # the list cannot tell sessions apart
        with np.errstate(all="ignore"):
            fill_spots(lines)
    date, option = float(lines.date.max()), lines.is_option
    columns: dict[str, Any] = {
        "Underlying": [name or None for name in lines.underlying],
        "Class": [None if np.isnan(kind) else LINE_KINDS[int(kind)].title() for kind in lines.kind],
        "Style": np.array(["European", "American", None])[np.where(option, lines.american, 2)],
    }
    for heading in HEADINGS:
        if heading not in columns:
            values = lines.column(heading)
            blank = np.isnan(values) | (heading in ("Rate", "Yield") and (lines.kind == STOCK_LINE))
            columns[heading] = np.where(blank, None, values).tolist()  # type: ignore[call-overload]
    rows: Rows = [list(row) for row in zip(*map(columns.get, HEADINGS), strict=True)]
    for line in np.flatnonzero(lines.on_future).tolist():
        rows[line][HEADINGS.index("Yield")] = "Future"
    for line in faulty:  # it must not pass for a good line
        field, cell = reading.unread.get(line, ("", None))
        text: Cell = f"? {'' if cell is None else cell}"[:60].strip()
        rows[line][HEADINGS.index(_COLUMN_OF.get(field, "Class"))] = text
    if faulty:
        cautions.append(
            f"A ? marks what was not read, in {count_lines(len(faulty))}. {faulty[min(faulty)]}"
        )
    if older := int((lines.date < date).sum()):
        cautions.append(
            f"The list has one date, {iso_date(date)}, so it leaves out "
            f"{count_lines(older)} of earlier days"
        )
    rows = [row for row, day in zip(rows, lines.date, strict=True) if day == date]
    for name, day, amount in lines.dividends:
        terms = {"Underlying": name or None, "Class": "Dividend", "Expiry": day, "Quote": amount}
        rows.append([terms.get(heading) for heading in HEADINGS])
    return date, rows, cautions
