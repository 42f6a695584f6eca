"""Each formula that the manual prints beside a figure gives that figure, to its last digit."""

import re
from pathlib import Path

import pytest

from optxl.hosts.headless.files import Content
from optxl.hosts.headless.workbook import Workbook

ROOT = Path(__file__).parents[1]
# A simulation's last digit is noise, and tests/pricers/monte_carlo holds its prices.
PAGES = [ROOT / "README.md", *sorted(set(ROOT.glob("docs/*.md")) - {ROOT / "docs/monte-carlo.md"})]
IN_A_BLOCK_OR_A_TABLE = re.compile(r"^(?: *|\| `)(=\w+\(.*\))(?:  +|` \| )(\d+\.(\d+))", re.M)
EXAMPLES = [
    pytest.param(*found, id=f"{page.stem}-{found[1]}")
    for page in PAGES
    for found in IN_A_BLOCK_OR_A_TABLE.findall(page.read_text(encoding="utf-8"))
    if not re.search(r"\b(?:Fixings|[A-Z]\d+)\b", found[0])  # a placeholder, or a cell
]


def test_the_examples_are_found():
    assert len(EXAMPLES) > 50


@pytest.mark.parametrize(("formula", "figure", "decimals"), EXAMPLES)
def test_a_formula_gives_the_figure_beside_it(formula, figure, decimals):
    workbook = Workbook({"Sheet": Content()}, {})
    workbook.set_formula("A1", formula)
    assert workbook.get("A1") == pytest.approx(float(figure), abs=0.6 * 10 ** -len(decimals))
