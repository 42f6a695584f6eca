import numpy as np
import pytest
from oracles.reference import table

from optxl.sheets.runtime.status import CAUTION, NOT_CALCULATED


@pytest.fixture
def workbook(open_book):
    return open_book("ResetOptions")


def test_the_shipped_warrant(workbook):
    workbook.set("Warrant!J5", [[0, 0]] * 5)
    assert workbook.press("Warrant").startswith("Calculated")
    (accurate, _), *trees, (closed, _) = workbook.get("Warrant!J5:K9")
    assert accurate == pytest.approx(14.712122, rel=1e-5)
    for price, error in trees:
        assert (price, price - error) == (
            pytest.approx(accurate, rel=1e-3),
            pytest.approx(accurate),
        )
    assert closed == "n/a"
    (with_reset, plain, reset), (delta, plain_delta, _) = workbook.get("Warrant!J12:L13")
    assert (with_reset, reset) == pytest.approx((accurate, accurate - plain))
    assert workbook.get("Warrant!L20") == pytest.approx(reset / plain)
    assert 0 < delta < plain_delta < 1


def test_a_european_put_with_one_date_has_a_closed_form(workbook):
    workbook.set("Warrant!B5", "賣權")
    workbook.set("Warrant!B12", [["European"], ["dates"]])
    workbook.set("Warrant!D5", [[120, 120], [110, 110]])
    workbook.set("Warrant!G5", [[0.25], [None]])
    workbook.press("Warrant")
    assert [workbook.get(f"Warrant!J{row}") for row in (5, 8, 9)] == pytest.approx(
        [11.55423933] * 3
    )


def test_a_put_left_with_a_calls_ladder_is_told_that_it_never_resets(workbook):
    workbook.set("Warrant!B5", "P")
    assert "put's strike only rises" in workbook.press("Warrant").partition(CAUTION)[2]
    assert workbook.get("Warrant!L20") == pytest.approx(0, abs=1e-4)


def test_a_date_that_has_gone_and_a_blank_row_leave_the_closed_form(workbook):
    workbook.set("Warrant!B11", [[0], ["E"], ["dates"]])
    workbook.set("Warrant!D6", [[None, None]])
    workbook.set("Warrant!G5", [[-0.1], [None], [0.25]])
    assert CAUTION not in workbook.press("Warrant")
    assert [workbook.get(f"Warrant!J{row}") for row in (5, 9)] == pytest.approx(
        [15.4141] * 2, abs=5e-5
    )


@pytest.mark.parametrize("sheet", ["Warrant", "Delta"])
def test_a_blank_row_of_the_ladder_is_skipped(workbook, sheet):
    def results(ladder):
        workbook.set(f"{sheet}!D5", ladder)
        assert CAUTION not in workbook.press(sheet)
        return workbook.get(f"{sheet}!J5:L40")

    workbook.set(f"{sheet}!B5", "P")
    assert results([[None, None], [110, 110]]) == results([[110, 110], [None, None]])


def test_with_no_times_the_warrant_is_a_plain_option_with_a_caution(workbook):
    workbook.set("Warrant!B12", [["E"], ["dates"]])
    workbook.set("Warrant!G5", [[None], [None]])
    assert "no reset to come" in workbook.press("Warrant").partition(CAUTION)[2]
    assert workbook.get("Warrant!J5") == pytest.approx(workbook.get("Warrant!K12"))


def test_too_few_steps_leave_the_accurate_price(workbook):
    workbook.set("Warrant!D5", [[99.5, 95], [None, None]])
    workbook.set("Warrant!G6", 1)
    assert "use 3583 steps" in workbook.press("Warrant").partition(CAUTION)[2]
    assert workbook.get("Warrant!J5:J7") == [[pytest.approx(14.641915, rel=1e-5)], ["n/a"], ["n/a"]]


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "place", "rule"),
    [
        ("Warrant", "E6", None, "E5:E16", "one value for each trigger"),
        ("Warrant", "G6", 2, "G5:G16", "past expiry"),
        ("Warrant", "G5", 0.5, "G5:G16", "ends before it starts"),
        ("Warrant", "D5", None, "E5:E16", "has 2 for 1"),
        ("Warrant", "B9", 30, "B9", "30%"),
        ("Convergence", "B14", 4, "B14", "too few"),
        ("Convergence", "B14", 50_000, "B14", "at most 20,000"),
        ("Figure 3", "B14", 4, "B14", "too few"),
        ("Figure 3", "B14", 6000, "B14", "at most 5,000"),
        ("Delta", "G6", 2, "G5:G16", "past expiry"),
    ],
)
def test_bad_terms_are_named_and_nothing_is_lost(workbook, sheet, cell, value, place, rule):
    results = workbook.get(f"{sheet}!I5:L45")
    workbook.set(f"{sheet}!{cell}", value)
    status = workbook.press(sheet)
    assert status.startswith(f"{NOT_CALCULATED}: {place} ")
    assert rule in status
    assert workbook.get(f"{sheet}!I5:L45") == results


def test_table_1(workbook):
    for column in "EK":
        workbook.set(f"Table 1!{column}6", [[0]] * 12)
    assert "24 of 24" in workbook.press("Table 1")
    for cells, row in zip(workbook.get("Table 1!A6:N17"), table("reset_table1"), strict=True):
        assert cells[:2] == [int(row["printed_steps"]), int(row["actual_steps"])]
        for method, (_, printed, ours, *_) in (
            ("ritchken", cells[2:8]),
            ("combination", cells[8:]),
        ):
            assert printed == round(ours, 4) == float(row[f"printed_{method}"])
    for printed, ours in workbook.get("Table 1!E20:F22"):
        assert printed == round(ours, 4)


def test_figure_3_times_the_trees_that_can_be_built(workbook):
    workbook.set("Figure 3!B14", 64)
    assert "8 steps are too few" in workbook.press("Figure 3").partition(CAUTION)[2]
    first, *rows = workbook.get("Figure 3!I19:N26")
    assert first == [8, *["#N/A"] * 5]
    assert [row[0] for row in rows] == [16, 24, 32, 40, 48, 56, 64]
    (true,) = (
        float(row["value"])
        for row in table("reset_values")
        if (row["style"], row["y"], row["triggers"], row["times"]) == ("E", "0", "90", "0;1")
    )
    for _, whole, combined, whole_time, combined_time, gain in rows:
        assert [whole, combined] == pytest.approx([true] * 2, rel=0.01)
        assert whole_time == pytest.approx(gain * combined_time)
        assert combined_time > 0


def test_convergence(workbook):
    workbook.set("Convergence!B14", [[200], [False]])
    assert "steps are too few" in workbook.press("Convergence").partition(CAUTION)[2]
    rows = workbook.get("Convergence!I31:L80")
    assert rows[0][:3] == [4, "#N/A", "#N/A"]
    assert rows[-1] == pytest.approx([200, 15.3055, 15.3105, 15.4141], abs=5e-5)


def test_delta_jumps_at_the_trigger_only_while_it_is_watched(workbook):
    def largest_change():
        workbook.press("Delta")
        changes = np.abs(np.diff(np.ravel(workbook.get("Delta!L31:L81"))))
        return changes.argmax(), changes.max()

    place, size = largest_change()
    assert (workbook.get(f"Delta!J{31 + place}"), size > 0.3) == (90, True)
    workbook.set("Delta!G5", 0.1)
    assert largest_change()[1] < 0.03
