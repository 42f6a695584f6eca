import collections
import itertools
import math

import openpyxl
import pytest

from optxl.sheets.catalog import shipped
from optxl.sheets.runtime.status import CAUTION, NOT_CALCULATED

MARKS = ["rolled", "reset, rolled", "formula", "reset, formula", "skipped"]


@pytest.fixture
def workbook(open_book):
    return open_book("Trees")


def is_blank(value):
    return value in (None, "")


def nodes_in(workbook, cells):
    """For each step, the two cells of each node from the top."""
    columns = list(zip(*workbook.get(f"Binomial!{cells}"), strict=True))[::2]
    return [
        [column[row : row + 2] for row in range(10 - step, 11 + step, 2)]
        for step, column in enumerate(columns)
        if not all(map(is_blank, column))
    ]


def test_the_manuals_tree_of_two_steps(workbook):
    """docs/trees.md works it by hand. The shipped tree is larger, and must be cleared."""
    workbook.set("Binomial!B13", 2)
    assert "early at 1 of the 3 nodes" in workbook.press("Binomial")
    values = [cell for step in nodes_in(workbook, "D5:X26") for node in step for cell in node]
    expected = [100, 8.40, 123.63, 0, 80.89, 19.11, 152.85, 0, 100, 0, 65.43, 34.57]
    assert values == pytest.approx(expected, abs=0.005)
    decisions = nodes_in(workbook, "D31:X52")
    words = [[word for word, _ in step] for step in decisions]
    assert words == [["hold"], ["hold", "early"], ["lapses", "lapses", "pays"]]
    assert decisions[0][0][1] == pytest.approx(-19.11 / (123.63 - 80.89), abs=5e-4)
    figures = [figure for (figure,) in workbook.get("Binomial!B16:B22")]
    assert figures == pytest.approx([0.5, 1.2363, 0.8089, 0.5426, 0.9608, 8.3993, 8.904], rel=1e-4)


@pytest.mark.parametrize(("style", "is_early"), [("European", False), ("A", True)])
def test_a_call_on_the_largest_tree(workbook, style, is_early):
    workbook.set("Binomial!B5", "call")
    workbook.set("Binomial!B11", [[0.12], [style], [10]])
    assert ("early at 0 of" not in workbook.press("Binomial")) == is_early
    u = math.exp(0.3 * math.sqrt(0.1))
    p = (math.exp(-0.004) - 1 / u) / (u - 1 / u)
    european = math.exp(-0.08) * sum(
        math.comb(10, k) * p**k * (1 - p) ** (10 - k) * 100 * (u ** (2 * k - 10) - 1)
        for k in range(6, 11)
    )
    tree = nodes_in(workbook, "D5:X26")
    assert tree[10][0] == pytest.approx((100 * u**10, 100 * u**10 - 100))
    assert tree[0][0][1] > european + 0.5 if is_early else tree[0][0][1] == pytest.approx(european)


def test_both_cells_of_a_node_take_the_legends_colour_for_its_word():
    sheet = openpyxl.load_workbook(shipped("Trees"))["Binomial"]
    (legend,) = [cell for (cell,) in sheet["Z5:Z8"] if cell.value == "Exercised early"]
    found = {
        (str(block.sqref), rule.formula[0])
        for block in sheet.conditional_formatting
        for rule in block.rules
        if rule.dxf.fill.bgColor.rgb == legend.fill.fgColor.rgb
    }
    assert found == {
        (cells, f'{word}="early"') for cells in ("D5:X26", "D31:X52") for word in ("D31", "D30")
    }


def drawn(workbook, sheet):
    """The mark of each node by (step, height), and the heights of the nodes at each spot."""
    marks, heights = {}, collections.defaultdict(set)
    for step, spot, *cells in workbook.get(f"{sheet}!F33:L321"):
        if not is_blank(step):
            ((mark, height),) = [c for c in zip(MARKS, cells, strict=True) if not is_blank(c[1])]
            marks[step, round(height, 6)] = mark
            heights[round(spot, 6)].add(round(height, 6))
    return marks, heights


@pytest.mark.parametrize(("flag", "trigger", "steps"), [("C", 80, 10), ("P", 125, 16)])
def test_one_date_is_the_reports_figure_1(workbook, flag, trigger, steps):
    workbook.set("One date!B5", flag)
    workbook.set("One date!B14", steps)
    workbook.set("One date!B16", [[trigger], [trigger]])
    assert CAUTION not in workbook.press("One date")
    depth = math.log(trigger / 100) / (0.3 / math.sqrt(steps))
    stretch, date = abs(depth) / 2, steps // 2
    marks, heights = drawn(workbook, "One date")
    assert heights[trigger] == {round(depth, 6)}

    def mark(step, row):
        if step != date:
            return "rolled" if step < date else "skipped"
        return "reset, formula" if row * depth >= 2 * abs(depth) else "formula"

    places = {
        (n, row): (n, round(row * stretch, 6)) for n in range(steps + 1) for row in range(-n, n + 1)
    }
    assert marks == {place: mark(*node) for node, place in places.items()}
    figures = [figure for (figure,) in workbook.get("One date!S5:S8")]
    assert figures == pytest.approx([abs(depth), stretch, (steps + 1) ** 2, date**2])
    unstretched = math.copysign(2, depth)
    assert workbook.get("One date!N34:P34") == [pytest.approx([steps, depth, unstretched])]

    points = [
        None if is_blank(y) else (x, round(y, 6)) for x, y in workbook.get("One date!R33:S992")
    ]
    branches = [pair for pair in itertools.pairwise(points) if all(pair)]
    assert sorted(branches) == sorted(
        (place, places[n + 1, row + move])
        for (n, row), place in places.items()
        for move in (-1, 0, 1)
        if n < steps
    )


def test_the_whole_life_is_the_trapezoid_of_the_reports_figure_2(workbook):
    workbook.set("Whole life!F33", [[None] * 7] * 121)
    workbook.press("Whole life")
    stretch = workbook.get("Whole life!S6")
    marks = {
        (n, round(y / stretch)): mark for (n, y), mark in drawn(workbook, "Whole life")[0].items()
    }
    # The trigger is row -2, and a path falls one row a step at most.
    assert {node for node, mark in marks.items() if mark == "rolled"} == {
        (n, row) for n in range(10) for row in range(-min(n, 1), n + 1) if row - (10 - n) <= -2
    }
    assert [node for node, mark in marks.items() if mark == "reset, formula"] == [
        (n, -2) for n in range(2, 11)
    ]


@pytest.mark.parametrize(("y", "rolled", "formula_step"), [(0.04, 81, 9), (0, 25, 5)])
def test_an_american_saves_nothing_unless_it_is_never_exercised(workbook, y, rolled, formula_step):
    workbook.set("One date!B11", [[y], ["A"]])
    assert f"rolls back {rolled} of the 121" in workbook.press("One date")
    marks = drawn(workbook, "One date")[0]
    assert {step for (step, _), mark in marks.items() if "formula" in mark} == {formula_step}


def test_a_ladder_with_a_blank_level_has_a_row_on_each_trigger(workbook):
    workbook.set("One date!B16", [[60, None, 80], [60, None, 80], [None, 0.5, 0.8]])
    assert CAUTION not in workbook.press("One date")
    lines = {round(row[0], 6) for row in workbook.get("One date!O33:O41") if not is_blank(row[0])}
    heights = drawn(workbook, "One date")[1]
    assert lines == heights[60] | heights[80]
    assert len(lines) == 2


@pytest.mark.parametrize(("cell", "value"), [("B16", 1), ("B17", 120), ("B18", None)])
def test_with_no_reset_to_come_there_is_nothing_to_roll_back(workbook, cell, value):
    workbook.set(f"One date!{cell}", value)
    status = workbook.press("One date")
    assert "rolls back 0 of" in status
    assert "No trigger is drawn" in status.partition(CAUTION)[2]
    assert workbook.get("One date!S10") == pytest.approx(14.7171, abs=5e-5)  # the plain call


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "rule"),
    [
        ("Binomial", "B13", 11, "from 1 to 10"),
        ("Binomial", "B9", 0, "above 0"),
        ("One date", "B14", 17, "from 1 to 16"),
        ("One date", "B14", 1, "too few steps"),
        ("One date", "B9", 0, "above 0"),
    ],
)
def test_bad_terms_are_named_and_nothing_is_lost(workbook, sheet, cell, value, rule):
    results = workbook.get(f"{sheet}!F5:X60")
    workbook.set(f"{sheet}!{cell}", value)
    status = workbook.press(sheet)
    assert status.startswith(f"{NOT_CALCULATED}: {cell} ")
    assert rule in status
    assert workbook.get(f"{sheet}!F5:X60") == results
