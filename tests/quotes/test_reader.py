"""Whole files: saved again in other ways, ambiguous, damaged, or too large."""

import csv
import datetime
import io
import re
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rigs.quotes import FILES, read, spelled

from optxl import quotes
from optxl.quotes import ReadError

ENCODINGS = {"chain_big5.csv": "big5", "chain_semicolons.csv": "cp1252"}
NAMES = sorted(path.name for path in FILES.glob("[cs]*.csv"))
TERMS = {"date": "2027-01-04"}
HEADINGS = "Date;Expiry;Type;Strike;Last\n"


def rows_of(name):
    text = (FILES / name).read_text(ENCODINGS.get(name, "utf-8-sig"))
    return list(csv.reader(io.StringIO(text), delimiter=";" if "semi" in name else ","))


def saved(rows, encoding="utf-8", **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue().encode(encoding)


def as_xlsx(*sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets:
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def zipped(data):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as package:
        package.writestr("chain.csv", data)
    return file.getvalue()


def other_marks(rows):
    swap = str.maketrans(".,", ",.")
    number = re.compile(r"[-$]*[\d.,]+").fullmatch
    return [[cell.translate(swap) if number(cell) else cell for cell in row] for row in rows]


WAYS = {
    "UTF-8 with a mark": lambda rows: saved(rows, "utf-8-sig"),
    "UTF-16 and tabs": lambda rows: saved(rows, "utf-16", delimiter="\t"),
    "UTF-16 with no mark": lambda rows: saved(rows, "utf-16-be"),
    "GBK": lambda rows: saved(rows, "gb18030") if "Ü" not in str(rows) else saved(rows),
    "bars, and a Mac's line ends": lambda rows: saved(rows, delimiter="|", lineterminator="\r"),
    "a declared separator": lambda rows: b"sep=;\n" + saved(rows, delimiter=";"),
    "the other decimal mark": lambda rows: saved(other_marks(rows), delimiter=";"),
    "padded": lambda rows: saved([[f" {cell} " for cell in row] for row in rows]),
    "in capitals": lambda rows: saved([[cell.upper() for cell in row] for row in rows]),
    "under a title, and indented": lambda rows: saved(
        [["My notes"], [], *(["", *r] for r in rows)]
    ),
    "double-spaced": lambda rows: saved(rows, lineterminator="\r\r\n"),
    "xlsx": lambda rows: as_xlsx(("Sheet1", rows)),
    "xlsx, in one column": lambda rows: as_xlsx(
        ("A", [[s] for s in saved(rows).decode().splitlines()])
    ),
    "zipped": lambda rows: zipped(saved(rows)),
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", NAMES)
def test_a_file_saved_another_way_gives_the_same_lines(name, way):
    again = quotes.read(io.BytesIO(WAYS[way](rows_of(name))), **TERMS)
    assert spelled(again) == spelled(quotes.read(FILES / name, **TERMS))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("台積電", "big5"),
        ("鴻海", "big5"),
        ("贵州茅台", "gbk"),
        ("中国平安", "gbk"),
        ("Nestlé", "cp1252"),
    ],
)
def test_one_name_shows_the_encoding(name, encoding):
    data = f"Symbol,Quantity,Price\n{name},1,2.5".encode(encoding)
    assert quotes.read(io.BytesIO(data))["underlying"] == [name]


def test_simplified_headings_in_gbk():
    text = "交易日期,标的代码,到期日,行权价,认购认沽,结算价\n"
    text += "2027-01-04,510050,2027-03-24,2.8,认沽,0.08"
    report = quotes.read(io.BytesIO(text.encode("gbk")))
    assert spelled(report) == ["510050 put - 1 2.8 2027-03-24 0.08 -"]
    assert "Encoding: GBK." in report.assumptions


def test_a_workbook_has_typed_cells_and_may_put_its_puts_on_another_sheet():
    top = ["Symbol", "Strike", "Expiry", "Last"]
    day = datetime.datetime(2027, 3, 19)
    sheets = [(title, [top, [2330, 1100, day, 55.5]]) for title in ("Calls", "Puts")]
    report = quotes.read(io.BytesIO(as_xlsx(*sheets, ("Notes", [["Bought in May"]]))))
    assert spelled(report) == [
        f"2330 {kind} - 1 1100 2027-03-19 55.5 -" for kind in ("call", "put")
    ]
    assert 'The sheet "Notes" is not read.' in report.assumptions


def test_day_and_month_are_settled_by_the_whole_file():
    unsure = HEADINGS + "4/1/2027;5/2/2027;C;45;5.3\n"
    with pytest.raises(ReadError) as refusal:
        read(unsure)
    assert str(refusal.value) == (
        'A2 (Date) = "4/1/2027" could be 2027-01-04 or 2027-04-01, and the rest does not show '
        'which; pass dates="dmy" or dates="mdy"'
    )
    day_first = [read(unsure, dates="dmy"), read(unsure + "4/1/2027;19/3/2027;C;45;6")]
    day_first += [read(unsure, date="2027-01-04"), read("Printed 31/12/2026\n" + unsure)]
    assert {str(report["expiry"][0]) for report in day_first} == {"2027-02-05"}
    assert str(read(unsure + "4/1/2027;6/18/2027;C;45;6")["expiry"][0]) == "2027-05-02"
    with pytest.raises(ReadError, match="A2"):
        read(unsure + "4/1/2027;6/18/2027;C;45;6\n4/1/2027;18/6/2027;C;45;6")


def test_a_symbol_settles_the_order_of_the_date_beside_it():
    report = read("Date,Symbol,Expiry,Last\n4/1/2027,XYZ270205C00045000,5/2/2027,5.3")
    assert report["days"].tolist() == [32]


def test_dates_that_a_spreadsheet_has_half_converted_are_refused():
    rows = [["Expiry", "Type", "Strike", "Last"], [datetime.date(2027, 5, 2), "C", 45, 5.3]]
    with pytest.raises(ReadError, match=r"A3 .* may have swapped their days and months"):
        quotes.read([*rows, ["19/3/2027", "C", 45, 6]])


def test_the_decimal_mark_is_settled_by_the_whole_file():
    unsure = HEADINGS + "2027-01-04;2027-03-19;C;1.250;15\n"
    with pytest.raises(
        ReadError, match=r'D2 \(Strike\) = "1.250" could be 1250 or 1.250.*decimal='
    ):
        read(unsure)
    assert read(unsure, decimal=",")["strike"][0] == 1250
    assert read(unsure + "2027-01-04;2027-03-19;C;1.300;9,5")["strike"][0] == 1250
    assert read(unsure + "2027-01-04;2027-03-19;C;1.300;9.5")["strike"][0] == 1.25


def test_a_bad_row_has_its_reason_and_spoils_no_other():
    report = read("""
        Type,Strike,Expiry,Bid,Ask,Last
        C,45,2027-03-19,5.2,5.4,junk
        C,abc,2027-03-19,5.2,5.4,5
        C,45,2027-02-30,5.2,5.4,5
        X,45,2027-03-19,5.2,5.4,5
        C,45,2027-03-19,5.2,oops,5
        C,1,250.00,2027-03-19,5.2,5.4,5
        C,45,2027-03-19,5.4,5.2,5
    """)
    starts = [None, 'B3 (Strike) = "abc": must be a number', 'C4 (Expiry) = "2027-02-30": must be']
    starts += [
        'A5 (Type) = "X": must be',
        'E6 (Ask) = "oops"',
        "Row 7 has more cells",
        "bid is above",
    ]
    for note, start in zip(report["note"], starts, strict=True):
        assert start in note if start else note is None


def test_columns_can_be_named():
    text = "Soort,Uitoefenprijs,Afloop,Slot\ncall,45,2027-03-19,5.3"
    with pytest.raises(ReadError, match=r'Row 1 has "Soort", "Uitoefenprijs".*columns='):
        read(text)
    named = {"strike": "uitoefenprijs", "expiry": "Afloop", "quote": "Slot"}
    assert spelled(read(text, columns=named)) == ["- call - 1 45 2027-03-19 5.3 -"]
    with pytest.raises(ReadError, match="no column has the heading named for bid"):
        read(text, columns=named | {"bid": "Bod"})


def test_spots_are_given_by_name():
    text = "Symbol,Qty,Price\nABC,1,20\nXYZ270319C00045000,1,5.3\n"
    assert spelled(read(text, spot=47.3), ["spot"]) == ["-", "47.3"]
    text += "SPXW270319C06000000,1,90"
    assert spelled(read(text, spot={"xyz": 47.3, "^SPX": 6e3}), ["spot"]) == ["-", "47.3", "6000"]
    with pytest.raises(ReadError, match="one spot is given, but it has ABC, XYZ, SPX; name"):
        read(text, spot=47.3)
    with pytest.raises(ReadError, match='a spot is given for "XZY", but it has only'):
        read(text, spot={"XZY": 47.3})


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "it is empty"),
        (b"Strike,Bid,Ask\n", "headings in row 1, and no line under them"),
        (b"Symbol,Last\nXYZ,5\n", "no strike, option symbol or quantity"),
        (b"Symbol,Qty,Price\nTotal,3,\n", "it has no position, only totals"),
        (b'Symbol,Qty,Price\n"XYZ,1,2\nABC,3,4\n', "row 2 opens a quotation mark"),
        pytest.param(b"1\n" * 1_000_001, "the limit is a million rows", id="rows"),
        (b"<html><table>", "web page"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), r"old \.xls"),
        (b"PK\x03\x04 and no more", "damaged"),
        (bytes(range(256)), "not"),
        (
            "Symbol,Qty,Price\n台積電台積電,1,2\n".encode() + b"\xdc,1,2",
            "row 3 is in another encoding",
        ),
    ],
)
def test_a_file_that_cannot_be_read_names_the_cause(data, cause):
    with pytest.raises(ReadError, match=cause):
        quotes.read(io.BytesIO(data))


def test_a_large_file_is_refused_unread(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(50 * 2**20 + 1)
    for source in (tmp_path / "large.csv", io.BytesIO(zipped(bytes(51 * 2**20)))):
        with pytest.raises(ReadError, match="the limit is 50 MB"):
            quotes.read(source)


def test_a_setting_is_checked():
    with pytest.raises(ReadError, match=r"rate = 4: must be from .* for 4% type 4% or 0.04"):
        read(HEADINGS, rate=4)
    with pytest.raises(TypeError, match="no setting 'rates'"):
        read(HEADINGS, rates=0.04)


def test_the_columns_make_a_data_frame_and_one_can_be_read():
    pandas = pytest.importorskip("pandas")
    report = quotes.price(FILES / "statement_sections.csv", rate=0.04)
    frame = pandas.DataFrame(report)
    assert frame["value"].tolist() == pytest.approx([45960, 1404])
    assert frame["expiry"].dt.year.tolist()[1] == 2027
    for table in (frame, frame.set_index(["underlying", "strike"])):
        assert spelled(quotes.read(table, **TERMS)) == spelled(report)


def test_the_columns_are_flat_and_of_one_length():
    report = quotes.price(FILES / "chain_two_sided.csv")
    assert isinstance(report, dict) and {np.shape(column) for column in report.values()} == {(12,)}


ODD = [
    "",
    "-",
    "0",
    "-1",
    "1e308",
    "1e-320",
    "9" * 400,
    "1,250",
    "1/2/03",
    "Mar 27",
    "202713",
    "Call",
]
ODD += [
    "=1+1",
    "Total",
    "/ES",
    "Strike",
    "XYZ270319C00000000",
    "9999-12-31",
    "\x1b[2J",
    "Future",
    "Size",
]


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.sampled_from(NAMES), st.lists(st.tuples(*[st.integers(0, 99)] * 2, st.sampled_from(ODD))))
def test_odd_cells_give_lines_or_a_message_and_no_row_vanishes(name, changes):
    rows = [row for row in rows_of(name) if row]
    for row, column, cell in changes:
        cells = rows[row % len(rows)]
        cells[column % len(cells)] = cell
    try:
        report = quotes.price(rows, expiry="2027-03-19" if "mirrored" in name else None)
    except ReadError as refusal:
        assert refusal.cause
        return
    filled = {at for at, row in enumerate(rows, 1) if any(row)}
    assert set(report["row"]) | {row for _, row, _ in report.skipped} == filled
    for value, note in zip(report["value"], report["note"], strict=True):
        assert np.isfinite(value) != (note or "").startswith("Left out")


def test_a_row_with_no_number_does_not_end_its_table():
    report = read("""
        Symbol,Asset class,Call/Put,Strike,Expiry,Last
        XYZ,Option,Call,45,2027-03-19,5.3
        XYZ,Option,Put,,2027-03-19,
        XYZ,Option,Put,45,2027-03-19,2.6
    """)
    assert spelled(report, ("kind", "strike")) == ["call 45", "put -", "put 45"]


@pytest.mark.parametrize("given", [{"columns": ["Strike"]}, {"dividends": [("2027-02-01", 1)]}])
def test_a_setting_of_the_wrong_shape_is_named(given):
    with pytest.raises(quotes.ReadError, match=f"^{min(given)} = .*: must "):
        quotes.read(FILES / "chain_two_sided.csv", **given)
