"""What `optxl price` gives: a table, JSON or a Positions workbook."""

import json
import math
from collections.abc import Iterator
from typing import Any

from rich.cells import cell_len

from optxl.hosts.headless.files import WorkbookError, read_workbook
from optxl.hosts.headless.printing import shown
from optxl.hosts.headless.workbook import Workbook
from optxl.quotes import Report
from optxl.quotes.reader import FileLines
from optxl.sheets.authoring.writer import write_workbook
from optxl.sheets.examples import positions
from optxl.sheets.examples.positions.layout import DATE_CELL, LIST_HEADINGS
from optxl.sheets.examples.positions.lines import MOST_LINES
from optxl.sheets.examples.positions.paste import list_of

_FORMATS = {"row": "d", "underlying": "", "kind": "", "strike": ",.8g", "expiry": ""}
_FORMATS |= {"quantity": ",.8g", "quote": ",.8g", "spot": ",.7g", "implied_vol": ".2%"}
_SUMS = ("value", "delta", "gamma", "vega", "theta", "rho")
_WIDEST_NAME = 24


def _records(report: Report) -> Iterator[dict[str, Any]]:
    columns = {name: c if isinstance(c, list) else c.tolist() for name, c in report.items()}
    columns["expiry"] = [day and str(day) for day in columns["expiry"]]
    for values in zip(*columns.values(), strict=True):
        yield _known(dict(zip(columns, values, strict=True)))


def _known(record: dict[str, Any]) -> dict[str, Any]:
    return {k: None if type(v) is float and not math.isfinite(v) else v for k, v in record.items()}


def as_json(report: Report) -> Iterator[str]:
    """One line of text for each line of the file."""
    totals = {name: _known(sums) for name, sums in report.totals.items()}
    yield f'{{"assumptions": {json.dumps(report.assumptions, indent=1)},\n"lines": ['
    yield ",\n".join(map(json.dumps, _records(report)))
    yield f'],\n"totals": {json.dumps(totals, indent=1)}}}'


def as_text(report: Report) -> Iterator[str]:
    yield from map(shown, report.assumptions)
    records = list(_records(report))
    held = any(record["quantity"] is not None for record in records)
    formats = _FORMATS | dict.fromkeys(_SUMS, ",.2f" if held else ",.4f") | {"note": ""}
    formats["gamma"] = ",.4f" if held else ".4g"
    yield from _table(records, formats)
    totals = [{"underlying": name, **_known(sums)} for name, sums in report.totals.items()]
    counts = {"underlying": "", "lines": ",d", "left_out": ",d"}
    yield from _table(totals, counts | {name: formats[name] for name in _SUMS})
    yield ""
    units = (
        "Delta and gamma are in units of the underlying." if held else "Figures are for one unit."
    )
    yield f"{units} Vega and rho are for a point, and theta for a day."


def _table(records: list[dict[str, Any]], formats: dict[str, str]) -> Iterator[str]:
    """Without the columns that are empty. Text is set to the left, and numbers to the right."""
    columns = []
    for name, form in formats.items():
        values = [record[name] for record in records]
        if form:
            cells = [
                "" if v is None else format(v, "z" * (type(v) is float) + form) for v in values
            ]
        else:
            cells = [shown(v)[: None if name == "note" else _WIDEST_NAME] for v in values]
        if any(cells):
            cells.insert(0, name.replace("_", " ").capitalize())
            width = 0 if name == "note" else max(map(cell_len, cells))
            pads = (" " * (width - cell_len(cell)) for cell in cells)
            columns.append([p + c if form else c + p for p, c in zip(pads, cells, strict=True)])
    yield ""
    yield from ("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def as_workbook(reading: FileLines) -> tuple[bytes, list[str]]:
    """A calculated Positions workbook, and what the user should know about its list."""
    date, rows, cautions = list_of(reading)
    if len(rows) > MOST_LINES:
        raise WorkbookError(f"a workbook takes {MOST_LINES:,} lines, and there are {len(rows):,}")
    title, pages = positions.WORKBOOK.title, positions.pages(example=False)
    draft = Workbook(*read_workbook(write_workbook(title, pages, {}), title))
    draft.set(DATE_CELL, date)
    draft.set(LIST_HEADINGS.cell(1).address(), rows)
    draft.press()
    values = {name: sheet.filled() for name, sheet in draft.sheets.items()}
    return write_workbook(title, pages, values), cautions
