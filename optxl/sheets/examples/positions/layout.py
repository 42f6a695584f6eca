"""The sheets: the list under frozen headings, its risk, a place to paste, and the notes."""

from optxl.sheets.authoring import styles, watch
from optxl.sheets.authoring.page import Chart, Page, Series
from optxl.sheets.examples.positions.calculate import (
    BY_UNDERLYING,
    RESULTS,
    SPOT_MOVES,
    TOTALS,
    VOLATILITY_MOVES,
)
from optxl.sheets.examples.positions.example import EXAMPLE_DATE, EXAMPLE_LIST
from optxl.sheets.examples.positions.lines import HEADINGS, VALUATION_DATE, Date
from optxl.sheets.examples.positions.paste import PASTE_SETTINGS, REPLACE
from optxl.sheets.examples.positions.smile import EXPIRIES, STRIKES
from optxl.sheets.runtime.names import INPUT, OUTPUT, STATUS
from optxl.sheets.runtime.sheet import MOST_ROWS, Area
from optxl.sheets.runtime.status import STALE_RESULTS

DATE_CELL, LIST_HEADINGS = "B3", Area.parse("A5:L5")
_TOP_ROW = LIST_HEADINGS.row + 2  # as the sheet counts
_PASTED = Area.parse("A11:AZ11")
_ISO_DAY = {"num_format": "yyyy-mm-dd"}
_AS_TEXT = {"num_format": "@"}  # so that the spreadsheet converts nothing by its own locale
_MONEY = {"num_format": "#,##0.00"}
_SIGNED = {"num_format": "+0.0%;-0.0%;0.0%"}
_LEFT: styles.Style = {"align": "left", "indent": 1}
_TO_THE_RIGHT = _LEFT | {"align": "right"}
# Width and look of each column: the list, a gap, the results and the note.
_LIST: list[tuple[float, styles.Style]] = [
    *[
        (17, _LEFT),
        (12, {}),
        (7, {}),
        (10, _LEFT),
        (10.5, _LEFT),
        (10, {}),
        (9, {}),
        (12.5, _ISO_DAY),
    ],
    *[(7.5, styles.PERCENT), (7.5, styles.PERCENT), (10, {}), (10, styles.PERCENT)],
]
_RESULTS = [(6, styles.WHOLE), (8.5, styles.PERCENT), (11, styles.decimals(4)), (11.5, _MONEY)]
_RESULTS += [(14.5, _MONEY), *[(12, _MONEY)] * (len(TOTALS) - 1), (100, _LEFT)]

_NOTES = {
    "Your own list": f"""Paste a chain or a statement on the sheet Paste, just as it was exported.
        Or type over the example on Positions, from row {_TOP_ROW} down. Gaps do no harm.""",
    "Quantity, Size": """Quantity is negative if sold. A line with none is valued for one unit, and
        is in no total. Size is the units of the underlying in a contract, 1 if blank.""",
    "Class": """Call, Put, Stock, Future or Dividend. Shares and futures need only a Quote. A cash
        dividend has its ex-date under Expiry, and its amount a share under Quote.""",
    "Spot": """If blank, it comes from the other lines of the underlying: the price of its shares,
        or else put-call parity, or else a future.""",
    "Quote, Volatility": """An option is valued at its Volatility if it has one, and otherwise at
        the volatility that its Quote implies. Type 0.3 or 30% for a rate or a volatility.""",
    "Greeks": """Delta per 1% is the gain when the spot rises by 1%, and Gamma per 1% is how much
        that figure then grows. Vega and Rho are for a point, and Theta for a calendar day.""",
    "Red and amber": """A red line is left out of every total, and an amber one looks like a slip.
        The Note, at the right end of the line, says why.""",
    "Risk": """That sheet has the totals by underlying, the scenarios and the smile. Set the moves
        on Positions. Leave "Smile of" blank for the underlying with the most quotes.""",
}


def pages(*, example: bool = True) -> list[Page]:
    positions = _positions()
    if example:
        _example(positions)
    return [positions, _risk(positions), _paste(), _notes()]


def _positions() -> Page:
    page = Page("Positions", [width for width, _ in (*_LIST, (1, {}), *_RESULTS)], zoom=80)
    page.put(Area(0, 0, LIST_HEADINGS.row, len(page.widths)).address(), None, {})  # not as the list
    page.put("A1", "Option positions", styles.TITLE)
    page.heights |= {1: 21, 2: 21, LIST_HEADINGS.row + 1: 28}
    page.button("Positions", "D1:E2", status="F1:S2")
    page.put("A3:A4", ["Valuation date", "Smile of"], styles.LABEL)
    page.input("date", DATE_CELL, None, VALUATION_DATE, _ISO_DAY)
    page.input("smile", "B4", None, None)
    page.text("D3:E3", "Spot moves", styles.LABEL)
    page.text("D4:E4", "Volatility moves", styles.LABEL)
    spots, points = [-0.2, -0.1, -0.05, 0, 0.05, 0.1, 0.2], [-0.1, -0.05, 0, 0.05, 0.1]
    page.input("spot_moves", "F3:L3", spots, SPOT_MOVES, styles.PERCENT)
    page.input("vol_moves", "F4:J4", points, VOLATILITY_MOVES, styles.PERCENT)
    page.output("totals_caption", "N4", {})
    page.text("N4:Q4", None, styles.LABEL | _TO_THE_RIGHT)
    page.output("totals", "R4:W4", _MONEY | {"bold": True, "bg_color": styles.LABEL["bg_color"]})
    page.main_result, page.frozen = f"N4:S{_TOP_ROW + 15}", f"A{_TOP_ROW}"
    _list(page)
    return page


def _list(page: Page) -> None:
    outputs = Area(LIST_HEADINGS.row, LIST_HEADINGS.width + 1, 1, len(RESULTS) + 1)
    for name, area, headings, base, columns in (
        (INPUT + "lines", LIST_HEADINGS, HEADINGS, styles.INPUT | {"align": "right"}, _LIST),
        (OUTPUT + "lines", outputs, [*RESULTS, "Note"], styles.RESULT, _RESULTS),
    ):
        page.put(area.address(), headings, styles.HEADER)
        page.names[name] = area
        page.column_styles |= {area.column + n: base | look for n, (_, look) in enumerate(columns)}
    page.watch_list("lines", LIST_HEADINGS.address())
    stale = f'=AND({watch.is_stale(page)},$P{_TOP_ROW}&$X{_TOP_ROW}<>"")'
    whole = Area.parse(f"A{_TOP_ROW}:X{MOST_ROWS}")
    page.highlights += [
        (Area.parse(f"N{_TOP_ROW}:X{MOST_ROWS}"), stale, styles.STALE),
        (
            whole,
            f'=AND(LEFT($X{_TOP_ROW},8)="Left out",NOT({watch.is_stale(page)}))',
            styles.STATUS_REFUSED,
        ),
        (
            whole,
            f'=AND(LEFT($X{_TOP_ROW},6)="Check:",NOT({watch.is_stale(page)}))',
            styles.STATUS_CAUTION,
        ),
    ]


def _example(page: Page) -> None:
    page.values[Area.parse(DATE_CELL)[:2]] = VALUATION_DATE.parse(EXAMPLE_DATE)
    expiry = HEADINGS.index("Expiry")
    for down, line in enumerate(EXAMPLE_LIST, 1):
        for across, cell in enumerate(line):
            value = VALUATION_DATE.parse(cell) if across == expiry and cell else cell
            page.put(LIST_HEADINGS.cell(down, across).address(), value, page.column_styles[across])


def _risk(positions: Page) -> Page:
    """Calculate on Positions writes it, and it repeats that sheet's status."""
    widths = [14, *[12.5] * 3, 14.5, *[12.5] * 5, 1, 65, 11, *[12] * (2 * EXPIRIES)]
    page = Page("Risk", widths, zoom=80)
    page.put(Area(0, 0, 12, 10).address(), None, {})
    page.put("A1", "Risk", styles.TITLE)
    page.heights |= {1: 42, 13: 28}
    page.formula("B1", f"=Positions!{positions.names[STATUS].address('$')}", styles.STATUS)
    page.merged.append(Area.parse("B1:L1"))
    page.put("A3", "Profit and loss if every spot and volatility moves", styles.SECTION)
    page.put("A4", "Vol \\ Spot", styles.HEADER)
    page.put("A12", "Totals by underlying", styles.SECTION)
    page.column_styles |= dict.fromkeys(range(3, 10), _MONEY) | {0: _LEFT}
    smile = Area(2, Area.parse("N1").column, STRIKES + 1, 2 * EXPIRIES)
    outputs = {
        "spot_moves": ("B4:H4", styles.HEADER | _SIGNED),
        "vol_moves": ("A5:A9", styles.HEADER | _SIGNED),
        "profits": ("B5:H9", styles.RESULT | _MONEY),
        "underlyings": (Area(12, 0, 1, 1 + len(BY_UNDERLYING)).address(), styles.HEADER),
        "smile_caption": ("L3", styles.SECTION),
        "smile": (smile.address(), styles.RESULT),
    }
    for name, (address, style) in outputs.items():
        page.put(address, None, style)
        positions.link(OUTPUT + name, page.name, address)
    stale = f'=RIGHT($B$1,{len(STALE_RESULTS)})="{STALE_RESULTS}"'
    page.highlights += [
        (Area.parse("B1"), '=LEFT($B$1,3)="Not"', styles.STATUS_REFUSED),
        (Area.parse("B1"), '=ISNUMBER(FIND("Caution",$B$1))', styles.STATUS_CAUTION),
        (Area.parse("B1"), '=$B$1<>""', styles.STATUS_GOOD),
        (Area.parse("B5:H9"), stale, styles.STALE),
        (Area.parse("L3"), stale, styles.STALE),
        (Area.parse(f"A14:J{MOST_ROWS}"), f'=AND({stale[1:]},$A14<>"")', styles.STALE),
        (Area.parse("B5:H9"), "=B5<0", {"font_color": styles.RED}),
    ]
    _smile(page, smile)
    return page


def _smile(page: Page, table: Area) -> None:
    """The caption is a cell above the chart, since Calc does not let a title follow a cell."""
    page.put(table._replace(height=1).address(), None, styles.HEADER)
    series = []
    for across in range(0, table.width, 2):
        x, y = (table.cell(1, across + side)._replace(height=STRIKES).address() for side in (0, 1))
        page.put(y, None, styles.RESULT | styles.PERCENT)
        series.append(
            Series(f"={page.name}!{table.cell(0, across + 1).address('$')}", x, y, "both")
        )
    title, percent = "Implied volatility by strike", {"num_format": "0%"}
    page.charts.append(Chart("L4:L26", title, "Strike", "Implied volatility", series, {}, percent))


def _paste() -> Page:
    page = Page("Paste", [15] * _PASTED.width)
    page.column_styles = dict.fromkeys(range(_PASTED.width), _AS_TEXT)
    page.put(Area(0, 0, _PASTED.row, _PASTED.width).address(), None, {})
    page.put("A1", "Paste a chain or a statement", styles.TITLE)
    page.heights |= {1: 21, 2: 21}
    page.button("Paste", "D1:D2", status="E1:J2", caption="Fill the list")
    inputs = {"replace": ("Replace list", REPLACE), **PASTE_SETTINGS}
    for column, (name, (label, kind)) in enumerate(inputs.items()):
        look = (
            _ISO_DAY
            if isinstance(kind, Date)
            else styles.PERCENT
            if label in ("Rate", "Yield")
            else {}
        )
        page.put(Area(2, column).address(), label, styles.HEADER)
        page.input(name, Area(3, column).address(), "No" if kind is REPLACE else None, kind, look)
    page.output("assumed", "A5", {})
    page.text("A5:J9", None)
    page.text(
        "A10:J10",
        f"Paste at {_PASTED.cell().address()}, with its titles and headings, after clearing the "
        "last one. Row 4 supplies what it lacks, or overrides it.",
        styles.LABEL,
    )
    page.list_input("pasted", _PASTED.address())
    page.put(_PASTED.cell().address(), None, styles.INPUT | _AS_TEXT | {"align": "left"})
    page.link(INPUT + "lines", "Positions", LIST_HEADINGS.address())
    page.link(OUTPUT + "lines", "Positions", LIST_HEADINGS.address())
    page.link(OUTPUT + "date", "Positions", DATE_CELL)
    return page


def _notes() -> Page:
    page = Page("Notes", [20, 120])
    page.put("A1", "How to use this workbook", styles.TITLE)
    page.heights[1] = 21
    for row, (topic, text) in enumerate(_NOTES.items(), 3):
        page.put(f"A{row}", topic, styles.LABEL)
        page.put(f"B{row}", " ".join(text.split()), styles.RESULT | _LEFT | {"text_wrap": True})
        page.heights[row] = 36
    return page
