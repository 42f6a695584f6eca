"""Users' own workbooks, as each program saves them."""

import io
import re

import openpyxl
import pyopenvba
import pytest
import xlsxwriter
from rigs.lambdas import WRONG, iron_calc, packed, parts, py_open_vba, schema_faults

import optxl
from optxl.hosts.headless.workbook import Workbook
from optxl.hosts.portable.export import NotPortable, export
from optxl.sheets.catalog import shipped

SHEET, BOOK = "xl/worksheets/sheet1.xml", "xl/workbook.xml"
OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
N = 0.6914624612740131  # N(0.5)
AMERICAN = 'AmericanOption("P",100,100,1,0.3,0.08,0)'


def workbook(formulas=(), names=(), links=("optxl.xlam",), more=lambda book, sheet: None):
    """The parts of a file with 0.5, 1 and 2 in Z1:Z3. A formula over a range is a dynamic array."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_column("Z1", [0.5, 1, 2])
        for address, formula in dict(formulas).items():
            write = sheet.write_dynamic_array_formula if ":" in address else sheet.write_formula
            write(address, formula, None, WRONG)
        for name, formula in dict(names).items():
            book.define_name(name, formula)
        more(book, sheet)
    contents = {name: text.decode() for name, text in parts(file.getvalue()).items()}
    ours, listed = parts(shipped("Book1").read_bytes()), ""
    for number, target in enumerate(links, 1):
        part = f"externalLinks/externalLink{number}.xml"
        contents[f"xl/{part}"] = ours["xl/externalLinks/externalLink1.xml"].decode()
        relations = ours["xl/externalLinks/_rels/externalLink1.xml.rels"].decode()
        place = f"xl/externalLinks/_rels/externalLink{number}.xml.rels"
        contents[place] = relations.replace("optxl.xlam", target)
        relation = f'<Relationship Id="L{number}" Type="{OFFICE}/externalLink" Target="{part}"/>'
        before(contents, "xl/_rels/workbook.xml.rels", "</Relationships>", relation)
        kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.externalLink+xml"
        override = f'<Override PartName="/xl/{part}" ContentType="{kind}"/>'
        before(contents, "[Content_Types].xml", "</Types>", override)
        listed += f'<externalReference r:id="L{number}"/>'
    if listed:
        listed = f"</sheets><externalReferences>{listed}</externalReferences>"
        contents[BOOK] = contents[BOOK].replace("</sheets>", listed)
    return contents


def before(contents, part, mark, text):
    assert mark in contents[part]
    contents[part] = contents[part].replace(mark, text + mark, 1)


@pytest.fixture
def exported(tmp_path):
    """Exports parts or bytes, checks the result, and returns its path."""

    def run(contents, **options):
        data = contents if isinstance(contents, bytes) else packed(contents)
        path = tmp_path / f"out{options.get('suffix', '.xlsx')}"
        path.write_bytes(export(data, "in.xlsx", **options).data)
        assert schema_faults(path) == []
        assert export(path.read_bytes(), "out.xlsx", **options).data == path.read_bytes()
        assert b"optxl.xlam" not in b"".join(parts(path.read_bytes()).values())
        return path

    return run


def text(path, part):
    return parts(path.read_bytes())[part].decode()


def formulas(path, part=SHEET):
    return re.findall(r"<(?:\w+:)?f\b[^>]*>([^<]+)<", text(path, part))


def public_names(path):
    return [
        n
        for n in openpyxl.load_workbook(path).defined_names
        if not re.match("optxl.[a-z]|.*one$", n)
    ]


def test_every_spelling_of_a_call(exported):
    prefixes = ["", "[1]!", "optxl.xlam!", r"'C:\Users\O''Neil (2)\XLSTART\OPTXL.xlam'!", "_xll."]
    prefixes += ["_xludf.", "[1]!_xludf.", "ORG.OPTXL.FUNCTIONS.", "[7]!", "'/a b/[optxl.xlam]'!"]
    calls = {f"A{row}": f"=2*{prefix}nOrCDF(Z1,)" for row, prefix in enumerate(prefixes, 1)}
    path = exported(workbook(calls))
    assert formulas(path) == ["2*NorCdf(Z1,)"] * len(calls)
    assert public_names(path) == ["NorCdf"]
    read = iron_calc(path)
    assert [read(0, row, 0) for row in range(len(calls))] == pytest.approx([2 * N] * len(calls))


def test_what_only_looks_like_a_call_or_a_link_stays(exported):
    others = [
        '"[1]!AmericanOption(""x"") [2]!y"',
        "'AmericanOption([1]!'!A1",
        "MyNorCdf(1)+NorCdf2(1)+_xlpm.NorCdf(1)+AmericanOption",
        "Table1[2]+Table1[[#This Row],[NorCdf(x)]]",
    ]
    calls = {f"A{row}": f"={formula}" for row, formula in enumerate(others, 1)}
    data = export(packed(workbook(calls, links=("optxl.xlam", "a.xlsx"))), "in.xlsx").data
    assert parts(data)[SHEET].decode() == workbook(calls)[SHEET]
    assert b"definedName" not in parts(data)[BOOK]


def test_other_links_keep_their_meaning_everywhere(exported):
    def chart(book, sheet):
        drawn = book.add_chart({"type": "line"})
        drawn.add_series({"values": "=Sheet1!$Z$1:$Z$3"})
        sheet.insert_chart("C3", drawn)
        sheet.insert_button("C20", {"macro": "Theirs"})
        sheet.insert_button("C22", {"macro": "OptxlCalculate"})
        sheet.write_comment("C1", "a note")

    calls = {"A1": "=[1]Data!A1+[2]!NorCdf(1)+[3]Data!A1+'[3]My data'!B2+[3]!NorPdf(1)"}
    links = ("prices.xlsx", "file:///C:\\XLSTART\\optxl.xlam", "not-optxl.xlam")
    contents = workbook(calls, {"far": "=[3]Data!$A$1"}, links, chart)
    drawing, plot = "xl/drawings/vmlDrawing1.vml", "xl/charts/chart1.xml"
    contents[drawing] = contents[drawing].replace("[0]!T", "[3]!T").replace("[0]!O", "[2]!O")
    contents[plot] = contents[plot].replace("Sheet1!", "[3]Data!")
    data, notes = export(packed(contents), "in.xlsx")
    assert "Calls of NorPdf in another linked file are unchanged." in notes
    after = parts(data)
    assert b">[1]Data!A1+NorCdf(1)+[2]Data!A1+'[2]My data'!B2+[2]!NorPdf(1)<" in after[SHEET]
    assert re.findall(rb'externalReference r:id="(\w+)"', after[BOOK]) == [b"L1", b"L3"]
    assert b">[2]Data!$A$1<" in after[BOOK]
    assert b">[2]Data!$Z$1:$Z$3<" in after[plot]
    assert re.findall(rb"Macro>([^<]+)</x", after[drawing]) == [b"[2]!Theirs"]
    assert b'"Note"' in after[drawing]
    assert not any("externalLink2" in name for name in after)


def test_only_the_parts_that_must_change_do(exported):
    original = parts(shipped("Book1").read_bytes())
    after = parts(exported(shipped("Book1").read_bytes()).read_bytes())
    changed = {name.rpartition("/")[2] for name in after if after[name] != original.get(name)}
    lists = {"[Content_Types].xml", "workbook.xml.rels", "sheet1.xml.rels"}
    assert changed == lists | {"workbook.xml", "sheet1.xml", "sheet2.xml"}
    assert all("xternalLink" in name or "vml" in name for name in original.keys() - after.keys())


def with_shared(contents, call):
    cells = [f'<f t="shared" ref="A1:A3" si="0">{call}</f>', *['<f t="shared" si="0"/>'] * 2]
    for row, formula in enumerate(cells, 1):
        before(contents, SHEET, f'<c r="Z{row}"', f'<c r="A{row}">{formula}<v>{row}.25</v></c>')
    contents["xl/calcChain.xml"] = (
        '<calcChain xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
        '<c r="A1" i="1"/><c r="A2"/><c r="A3"/></calcChain>'
    )
    relation = f'<Relationship Id="C" Type="{OFFICE}/calcChain" Target="calcChain.xml"/>'
    before(contents, "xl/_rels/workbook.xml.rels", "</Relationships>", relation)
    return contents


@pytest.mark.parametrize("spills", [{}, {"B1:B3": "=[1]!NorCdf(Z1:Z3)"}], ids=["new", "metadata"])
def test_shared_formulas_become_dynamic_with_their_own_references(exported, spills):
    path = exported(with_shared(workbook(spills), "[1]!NorCdf(Z1*$Z$2)"))
    assert re.findall(r'cm="1"><f t="array" ref="A\d">([^<]*)', text(path, SHEET)) == [
        f"NorCdf(Z{row}*$Z$2)" for row in (1, 2, 3)
    ]
    assert "xl/calcChain.xml" not in parts(path.read_bytes())
    read = iron_calc(path)
    for column in range(1 + len(spills)):
        assert [read(0, row, column) for row in range(3)] == pytest.approx(
            optxl.NorCdf([0.5, 1, 2])
        )


def test_a_formula_that_could_start_to_spill_keeps_its_kind(exported):
    def more(_, sheet):
        sheet.write_array_formula("B1:B3", "{=[1]!NorCdf(Z1:Z3)}", None, WRONG)
        sheet.merge_range("C1:D1", "")
        sheet.write_formula("C1", "=NorCdf(1)")

    calls = ["=Z1:Z3*NorCdf(1)", '=GBSGreeks("C",1,1,1,1,0,0)', "=NorCdf(spots)", "=NorCdf({1,2})"]
    contents = workbook(zip(("A1", "A2", "A3", "A4"), calls, strict=True), more=more)
    path = exported(contents)
    assert "cm=" not in text(path, SHEET)
    assert re.findall("<f[^>]*>", text(path, SHEET)) == re.findall("<f[^>]*>", contents[SHEET])


def everywhere(call):
    def more(book, sheet):
        rule = {"type": "formula", "criteria": f"={call}>0", "format": book.add_format({"bold": 1})}
        sheet.conditional_format("B1", rule)
        sheet.data_validation("B2", {"validate": "custom", "value": f"={call}>0"})
        sheet.add_table("D1:D3", {"columns": [{"formula": f"={call}"}]})

    return workbook({"A1": "=twice"}, {"once": f"={call}", "twice": "=2*once"}, more=more)


def test_names_rules_and_tables(exported):
    path = exported(everywhere("[1]!NorCdf(0.5)"))
    assert text(path, SHEET).count(">NorCdf(0.5)") == 4
    assert ">NorCdf(0.5)<" in text(path, "xl/tables/table1.xml")
    assert py_open_vba(path)(0, 0, 0) == pytest.approx(2 * N)


def test_what_is_not_portable_is_listed_wherever_it_is_and_can_be_frozen(exported):
    contents = everywhere(f"[1]!{AMERICAN}")
    with pytest.raises(NotPortable) as refusal:
        export(packed(contents), "in.xlsx")
    assert refusal.value.places == [
        "AmericanOption in Sheet1!A1, Sheet1!D2:D3, the name once, the name twice, a conditional "
        "format on Sheet1, a validation on Sheet1, a table's column on Sheet1"
    ]
    path = exported(contents, freeze=True)
    assert b"AmericanOption" not in b"".join(parts(path.read_bytes()).values())
    sheet = openpyxl.load_workbook(path).active
    assert sheet["A1"].value == WRONG
    assert sheet["D3"].value == pytest.approx(optxl.AmericanOption("P", 100, 100, 1, 0.3, 0.08, 0))


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        ('CRRBinomial("P",MAX(1,2),SUM({1,2}),1,0.3,0,0, 1001)', "over 1,000 steps"),
        ('FDGreeks("AmericanOption","P",1,1,1,1,0,0)', "any pricer but"),
        ("OptxlErrors()", "OptxlErrors in Sheet1!A1"),
    ],
)
def test_a_call_beyond_a_lambdas_limits_is_refused(call, reason):
    with pytest.raises(NotPortable, match=reason):
        export(packed(workbook({"A1": f"={call}"})), "in.xlsx")


def test_freezing_keeps_values_marks_cells_and_leaves_the_rest_live(exported):
    spill = '=[1]!AmericanOption("C",Z1:Z3,1,1,0.3,0,0)'
    calls = {"B1:B3": spill, "C1": "=SUM(_xlfn.ANCHORARRAY(B1))", "C2": "=NorCdf(Z1)+A2"}
    path = exported(with_shared(workbook(calls), AMERICAN), freeze=True)
    sheet = openpyxl.load_workbook(path).active
    assert [cell.value for (cell,) in sheet["A1:A3"]] == [1.25, 2.25, 3.25]
    assert formulas(path) == ["SUM($B$1:$B$3)", "NorCdf(Z1)+A2"]
    orange = [c.coordinate for row in sheet for c in row if c.fill.fill_type]
    assert orange == ["A1", "B1", "A2", "B2", "A3", "B3"]
    assert str(sheet.data_validations.dataValidation[0].sqref) == "A1:A3 B1:B3"


def test_freezing_calculates_what_a_computer_without_the_add_in_could_not(exported):
    def more(_, sheet):
        call = '=[1]!AmericanOption("C",Z1:Z5,1,1,0.3,0,0)'
        sheet.write_dynamic_array_formula("B1:B1", call, None, "#N/A")

    contents = workbook(more=more)
    sheet = openpyxl.load_workbook(exported(contents, freeze=True)).active
    european = optxl.BSOption("C", [0.5, 1, 2], 1, 1, 0.3, 0)
    assert [cell.value for (cell,) in sheet["B1:B3"]] == pytest.approx(european)
    assert sheet["B5"].fill.fill_type
    assert sheet["Z3"].value == 2


def test_the_users_own_names_stay_theirs(exported):
    names = {"norcdf": "=_xlfn.LAMBDA(_xlpm.x,7)", "NorPdf": "=Sheet1!$Z$2"}
    calls = {"A1": "=norcdf(1)", "A2": "=[1]!NorCdf(Z1)", "A3": "=NorPdf(0)*NorPdf"}
    path = exported(workbook(calls, names))
    assert formulas(path) == ["norcdf(1)", "optxl.NorCdf(Z1)", "optxl.NorPdf(0)*NorPdf"]
    read = iron_calc(path)
    assert [read(0, row, 0) for row in range(3)] == pytest.approx([7, N, 0.3989422804])
    assert Workbook.open(path).get("A2") == pytest.approx(N)


def test_prefixed_elements_cells_without_addresses_and_utf16(exported):
    contents = workbook({"A1": "=[1]!NorCdf(0.5)", "B1": f"={AMERICAN}"})
    for part in (SHEET, BOOK, "xl/styles.xml"):
        contents[part] = re.sub(r"<(/?)(?=\w+[ />])", r"<\1x:", contents[part])
        contents[part] = contents[part].replace("xmlns=", "xmlns:x=")
    contents[SHEET] = re.sub(' r="[AB]1"', "", contents[SHEET]).replace("UTF-8", "UTF-16")
    path = exported(contents | {SHEET: contents[SHEET].encode("utf-16")}, freeze=True)
    sheet = openpyxl.load_workbook(path).active
    assert (sheet["A1"].value.ref, sheet["A1"].value.text) == ("A1", "=NorCdf(0.5)")
    assert sheet["B1"].value == WRONG


def test_macros_stay_in_an_xlsm_and_their_functions_stay_theirs(exported, tmp_path):
    with pyopenvba.ExcelFile.create_new(tmp_path / "new.xlsm") as file:
        file.vba_project().add_module("Mine", "Function NorCdf(x)\r\nEnd Function\r\n")
        file.save(tmp_path / "macros.xlsm")
    contents = parts((tmp_path / "macros.xlsm").read_bytes())
    contents[SHEET] = workbook({"A1": "=NorCdf(1)+NorPdf(1)"})[SHEET]
    assert public_names(exported(contents, suffix=".xlsm")) == ["NorPdf"]
    plain = exported(contents)
    assert public_names(plain) == ["NorCdf", "NorPdf"]
    assert "xl/vbaProject.bin" not in parts(plain.read_bytes())
    assert "They defined NorCdf" in " ".join(export(packed(contents), "in.xlsm").notes)


@pytest.mark.calc
def test_a_workbook_that_calc_saved_and_its_copy_after_calc_saves_that(exported, calc, tmp_path):
    mine = calc.open("Book1", Hidden=True)
    mine.type("J1", "=norcdf(A2/200)")
    path = exported(mine.save_as(tmp_path / "saved.xlsx").read_bytes())
    assert public_names(path) == ["GBSGreeks", "NorCdf"]
    assert not re.search(rb"OptxlCalculate|Button 1", b"".join(parts(path.read_bytes()).values()))
    copy = calc.open(path, Hidden=True)
    copy.set("A2", 200)
    assert copy.get("J1") == pytest.approx(optxl.NorCdf(1))
    again = exported(copy.save_as(tmp_path / "again.xlsx").read_bytes())
    assert public_names(again) == ["GBSGreeks", "NorCdf"]
    assert iron_calc(again)(0, 0, 9) == pytest.approx(optxl.NorCdf(1))
