import datetime
import json
import shlex

import openpyxl
import pytest
from oracles.reference import table
from rigs.quotes import FILES

from optxl.cli import main
from optxl.hosts.headless.workbook import Workbook

EXPECTED = table("quotes/expected")
STATEMENT = FILES / "statement_sections.csv"


@pytest.fixture
def price(capsys):
    def price(*arguments):
        code = main(["price", *map(str, arguments)])
        return code, *capsys.readouterr()

    return price


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "in.csv").write_text(text, encoding="utf-8")
        return tmp_path / "in.csv"

    return write


@pytest.mark.parametrize("at", range(len(EXPECTED)))
def test_each_expected_line(price, at):
    expected = EXPECTED[at]
    code, out, _ = price(FILES / expected["file"], *shlex.split(expected["options"]), "--json")
    own = [row for row in EXPECTED if row["file"] == expected["file"]]
    lines = json.loads(out)["lines"]
    assert code == 0 and len(lines) == len(own)
    found = lines[own.index(expected)]
    for name in ("underlying", "kind", "expiry"):
        assert found[name] == (expected[name] or None)
    for name, tolerance in {"strike": 0, "quantity": 0, "quote": 1e-9, "implied_vol": 3e-4}.items():
        wanted = pytest.approx(float(expected[name]), abs=tolerance) if expected[name] else None
        assert found[name] == wanted


def test_quotes_in_coin_are_converted_and_noted(price):
    _, out, _ = price(FILES / "chain_in_coin.csv", "--date", "2027-01-04", "--json")
    for line in json.loads(out)["lines"]:  # the file's own figure is 52.0, with eight hours more
        assert (
            line["implied_vol"] == pytest.approx(0.52, abs=2e-3) and "other units" in line["note"]
        )


def test_json_has_the_assumptions_and_totals_that_include_the_shares(price):
    report = json.loads(price(STATEMENT, "--rate", "4%", "--style", "a", "--json")[1])
    assert list(report) == ["assumptions", "lines", "totals"]
    said = {"Valuation date: 2027-01-04, from A1.", "Rate: 4%, as given.", "Yield: none."}
    assert said | {"Skipped, cash: row 5."} <= set(report["assumptions"])
    shares, put = report["lines"]
    assert (shares["row"], shares["delta"], shares["strike"], put["spot"]) == (11, 1200, None, 38.3)
    totals = report["totals"]["WXYZ"]
    assert totals["value"] == pytest.approx(45_960 + 1404)
    assert totals["delta"] == pytest.approx(1200 + put["delta"]) and -600 < put["delta"] < -400


def test_the_defaults_are_printed(price, file):
    code, out, _ = price(file("Type,Strike,Days,Last\nC,100,365,11.9235"), "--spot", 100)
    said = (
        f"Valuation date: {datetime.date.today()}, today.\nRate: none.\nYield: none.\nStyle: Euro"
    )
    assert code == 0 and out.startswith(said) and "30.00%" in out  # 100 (2 N(0.15) - 1)


def test_if_no_line_can_be_valued_it_fails_and_names_the_remedy(price, tmp_path):
    code, out, err = price(FILES / "chain_mirrored.csv", "--json", "--out", tmp_path / "b.xlsx")
    assert code == 1 and "--expiry DATE" in err and "no line can be valued" in err
    assert len(json.loads(out)["lines"]) == 8 and not (tmp_path / "b.xlsx").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--rate", "4"], '--rate = "4": must be from'),
        (["--date", "4/1/2027"], "could be 2027-01-04 or 2027-04-01"),
        (["--style", "B"], '--style = "B": must be "E" or "A"'),
        (["--spot", "ABC=1"], 'a spot is given for "ABC", but it has only WXYZ'),
        (["--spot", "WXYZ=x"], '--spot = "x": must be a number'),
        (["--column", "strik=K"], '--column = "strik": must be one of'),
        (["--dividend", "0.5"], "--dividend = (blank): must be a date"),
        (["--encoding", "nonesuch"], "--encoding big5"),
        (["--out", "out.csv"], "must be the name of an .xlsx file"),
    ],
)
def test_a_bad_option_gets_one_line(price, arguments, message):
    code, out, err = price(STATEMENT, *arguments)
    assert (code, out, err.count("\n")) == (1, "", 1) and message in err


def test_a_file_that_is_not_recognised_or_is_ambiguous(price, file):
    path = file("Soort;Uitoefen;Afloop;Slot\ncall;1.250;5/2/2027;15")
    arguments = [path, "--date", "2027-01-04", "--spot", "1210.5"]
    for remedy, given in [
        (
            "--column strike=HEADING",
            "--column strike=Uitoefen --column expiry=Afloop --column last=Slot",
        ),
        ("--decimal point or --decimal comma", "--decimal comma"),
        ("--dates dmy or --dates mdy", "--dates dmy"),
    ]:
        code, _, err = price(*arguments)
        assert code == 1 and remedy in err
        arguments += given.split()
    (line,) = json.loads(price(*arguments, "--json")[1])["lines"]
    assert (line["strike"], line["expiry"], line["quote"]) == (1250, "2027-02-05", 15)


def test_out_writes_a_calculated_workbook_that_can_be_read_again(price, tmp_path):
    target = tmp_path / "mine.xlsx"
    terms = "--rate", 0.04, "--style", "A", "--dividend", "2027-02-01:0.25", "--json"
    code, out, _ = price(STATEMENT, *terms, "--out", target)
    put = json.loads(out)["lines"][1]
    sheet = openpyxl.load_workbook(target, data_only=True)["Positions"]
    assert code == 0 and sheet["F1"].value == "Calculated 2 lines."
    assert (sheet["O7"].value, sheet["R4"].value) == pytest.approx((put["implied_vol"], 47_364))
    assert put["implied_vol"] < 0.29 and sheet["D8"].value == "Dividend" and not sheet["A9"].value
    assert Workbook.open(target).press() == "Calculated 2 lines."
    again = json.loads(price(target, "--json")[1])["lines"][1]
    assert again["implied_vol"] == pytest.approx(put["implied_vol"])


def test_the_rho_of_an_option_on_a_future_is_that_of_its_discounting(price, file, tmp_path):
    path = file("Symbol,Qty,Mark\n/ESH7,1,5790\n./ESH7 EW3H7 270319C5800,1,150")
    target, rho = tmp_path / "out.xlsx", pytest.approx(-74 / 365 * 150 * 50 / 100)
    out = price(path, "--date", "2027-01-04", "--rate", "4%", "--json", "--out", target)[1]
    assert json.loads(out)["lines"][1]["rho"] == rho
    assert json.loads(price(target, "--json")[1])["lines"][1]["rho"] == rho
    assert Workbook.open(target).get("W7") == rho


def test_out_overwrites_only_by_force_and_never_the_file_read(price, tmp_path):
    target = tmp_path / "mine.xlsx"
    target.write_text("mine")
    code, _, err = price(STATEMENT, "--out", target)
    assert code == 1 and "--force" in err and target.read_text() == "mine"
    assert price(STATEMENT, "--out", target, "--force")[0] == 0
    written = target.read_bytes()
    assert price(target, "--out", target, "--force")[0] == 1 and target.read_bytes() == written


def test_text_stays_text_in_the_terminal_and_the_workbook(price, file, tmp_path):
    names = ["=1+1", "\x1b[2J[red]x", "<r>a&b</r>"]
    path = file("Symbol,Qty,Price\n" + "".join(f"{name},1,2\n" for name in names))
    code, out, err = price(path, "--out", tmp_path / "out.xlsx")
    assert code == 0 and "\x1b" not in out + err and "[2J[red]x" in out
    workbook = openpyxl.load_workbook(tmp_path / "out.xlsx")
    for sheet, row in (("Positions", 6), ("Risk", 14)):
        cells = [workbook[sheet].cell(row + down, 1) for down in (0, 2)]
        assert [(cell.data_type, cell.value) for cell in cells] == [
            ("s", name) for name in names[::2]
        ]
