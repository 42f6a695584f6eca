"""A real window on a laptop's screen, a real mouse and a real keyboard."""

import pytest
from rigs.calc import driver, window

from optxl.sheets.authoring import styles
from optxl.sheets.catalog import workbooks
from optxl.sheets.runtime.names import MACRO, STATUS
from optxl.sheets.runtime.status import CALCULATED, CAUTION, CHANGED, NOT_CALCULATED

pytestmark = pytest.mark.calc

PREMIUM = pytest.approx(14.4256548613)
PREMIUM_AT_101 = pytest.approx(15.0559611062)
GREEN, AMBER, RED, GREY = (
    style["bg_color"]
    for style in (styles.STATUS_GOOD, styles.STATUS_CAUTION, styles.STATUS_REFUSED, styles.STALE)
)


@pytest.fixture(scope="module")
def screen(libreoffice, lacking, tmp_path_factory):
    if window.missing_programs():
        lacking(
            "needs a virtual screen: `sudo apt install libreoffice-gtk3 xvfb xdotool imagemagick`"
        )
    folder = tmp_path_factory.mktemp("window")
    with window.on_screen(driver.make_profile(folder), folder) as running:
        yield running


@pytest.fixture
def show(screen):
    shown = []

    def show(name):
        shown.append(screen.show(name))  # a macro warning would block this
        view = shown[0].document.CurrentController
        window.wait_for(lambda: not view.hasInfobar("enablecontent"), 10)
        return shown[0]

    yield show
    screen.close(shown[0])
    assert screen.calc.tracebacks() == ""


def calculate(screen, workbook):
    """Click Book1's button, and return the new status."""
    screen.click(workbook.button())
    screen.settle()
    window.wait_for(lambda: workbook.get("A16") != CHANGED)
    return workbook.get("A16")


def test_calculate_takes_in_the_cell_being_typed(screen, show):
    workbook = show("Book1")
    assert not workbook.document.isModified()
    assert not workbook.document.CurrentController.hasInfobar("macro")
    screen.type(workbook, "A2", "101", key=None)
    assert workbook.get("A2") == 100
    screen.click(workbook.button())
    window.wait_for(lambda: workbook.get("B5") == PREMIUM_AT_101, 60)
    screen.settle()
    assert workbook.get("A16").startswith(CALCULATED)


def test_the_colours_follow_an_edit_its_undoing_a_caution_and_a_refusal(screen, show):
    workbook = show("Book1")

    def colours():
        return screen.colour(workbook, "A16"), screen.colour(workbook, "C10")

    assert colours() == (GREEN, "#FFFFFF")
    screen.type(workbook, "A2", "120")
    assert (workbook.get("A16"), *colours()) == (CHANGED, AMBER, GREY)
    screen.key("ctrl+z")
    assert colours() == (GREEN, "#FFFFFF")

    screen.type(workbook, "C2", "90")  # days, surely
    assert "90 / 365" in calculate(screen, workbook).partition(CAUTION)[2]
    assert colours() == (AMBER, "#FFFFFF")
    screen.key("ctrl+z")  # the results, and not the input
    screen.settle()
    assert (workbook.get("C2"), workbook.get("B5"), workbook.get("A16")) == (90, PREMIUM, CHANGED)

    screen.type(workbook, "B2", "", key="Delete")
    assert calculate(screen, workbook).startswith(f"{NOT_CALCULATED}: B2")
    assert colours() == (RED, GREY)


def test_a_fraction_and_a_percentage_mean_the_same_in_any_order(screen, show):
    workbook = show("Book1")
    for text, value in (("0.25", 0.25), ("30%", 0.3), (".2", 0.2), ("0.3%", 0.003), ("0.3", 0.3)):
        screen.type(workbook, "D2", text)
        assert workbook.get("D2") == pytest.approx(value), text
    for text, value in (("50%", 0.5), ("1", 1)):  # nor does another input turn into a percentage
        screen.type(workbook, "C2", text)
        assert workbook.get("C2") == value
    assert workbook.get("A16").startswith(CALCULATED)
    assert workbook.get("B5") == PREMIUM


def test_a_date_typed_for_t_is_told_that_t_is_in_years(screen, show):
    workbook = show("Book1")
    rule = workbook.range("C2").Validation
    screen.type(workbook, "C2", "3/19/2027")
    screen.dismiss(rule.ErrorTitle)
    assert "in years, not a date" in rule.ErrorMessage
    assert workbook.range("C2")[0, 0].String == "1"


def test_ok_keeps_a_formula_that_an_inputs_rule_questions(screen, show):
    workbook = show("Book1")
    screen.type(workbook, "C2", "=90/360")
    screen.dismiss(workbook.range("C2").Validation.ErrorTitle, "alt+o")
    assert workbook.get("C2") == 0.25


def test_typed_formulas_and_the_reason_for_an_error_need_only_enter(screen, show):
    workbook = show("Book1")
    screen.type(workbook, "B18", window.FORMULA)
    window.wait_for(lambda: workbook.get("B18"))
    assert workbook.get("B18") == pytest.approx(0.6242205594)
    screen.type(workbook, "B19", '=GBSDelta("C",-7,100,1,0.3,0.08,0.02)')
    screen.type(workbook, "B20", "=OptxlErrors()")
    window.wait_for(lambda: workbook.get("B20"))
    assert workbook.get("B20").startswith("GBSDelta: S = -7: must be above 0")


def test_an_array_formula_over_many_rows_is_one_call(screen, show):
    workbook = show("Book1")
    workbook.set("K1", [[100 + row / 1000] for row in range(1857)] + [[-77]])
    formula = '=ImpliedVol("AmericanOption",10,"P",K1:K1858,100,1,0,0.05,0)'
    screen.type(workbook, "L1:L1858", formula, key="ctrl+shift+Return")
    window.wait_for(lambda: workbook.get("L1858") == "#NUM!")
    screen.type(workbook, "K1858", "-78")
    screen.type(workbook, "N1:Q2", "=OptxlErrors(2)", key="ctrl+shift+Return")
    window.wait_for(lambda: workbook.get("N1"))
    assert workbook.get("P1:P2") == [["-78"], ["-77"]]  # each call logs the bad row


def test_a_number_is_not_completed_from_a_label_below_it(screen, show):
    workbook = show("BucketMonteCarlo")
    workbook.button("Table 1")
    assert workbook.get("Table 1!A15") == "100x1"
    screen.type(workbook, "Table 1!A5", "100")
    assert workbook.get("Table 1!A5") == 100


@pytest.mark.parametrize("name", workbooks())
def test_the_button_and_the_status_of_every_sheet_are_in_view(screen, show, name):
    workbook = show(name)
    for page in (page for page in workbooks()[name].pages() if STATUS in page.names):
        workbook.button(page.name)
        view = workbook.document.CurrentController
        last = view[view.Count - 1].VisibleRange  # the pane that scrolls
        status = next(
            (a for a in page.merged if a.cell() == page.names[STATUS]), page.names[STATUS]
        )
        for area in (status, *(a for n, a in page.names.items() if n.startswith(MACRO))):
            *_, bottom, right = area.corners
            assert bottom <= last.EndRow and right <= last.EndColumn, page.name
