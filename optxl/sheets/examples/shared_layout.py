"""Layout that the book's workbooks share: the row of inputs, and a live sheet's range of spots."""

from optxl.sheets.authoring import styles
from optxl.sheets.authoring.page import Page
from optxl.sheets.examples.contract_sheet import argument_kinds
from optxl.sheets.runtime.sheet import Area

# The book's example, in the order of GBSOption's arguments.
EXAMPLE = {"S": 100, "K": 100, "T": 1, "sig": 0.3, "r": 0.08, "y": 0.02}
GREEK_LABELS = ["Premium", "Delta", "Gamma", "Vega", "Theta", "Rho_r", "Rho_y"]
INPUT_HINT = "Change the yellow cells, then click Calculate."
_PERCENTAGES = ("sig", "r", "y")


def input_row(
    page: Page, corner: str, function: str, values: dict[str, float], prefix: str = ""
) -> None:
    """Headers from `corner` across, and below them inputs named as a function's arguments."""
    kinds = argument_kinds(function)
    start = Area.parse(corner)
    for across, (name, value) in enumerate(values.items()):
        page.put(start.cell(0, across).address(), name, styles.HEADER)
        style = styles.PERCENT if name in _PERCENTAGES else None
        page.input(prefix + name, start.cell(1, across).address(), value, kinds[name], style)


def live_page(name: str, title: str, note: str, columns: int) -> Page:
    """A sheet of formulas as wide as the screen, with a title and a note in rows 1 and 2."""
    page = Page(name, [round(styles.SCREEN_WIDTH / columns - 0.8, 1)] * columns)
    page.put("A1", title, styles.TITLE)
    page.text(Area(1, 0, 1, columns).address(), note)
    page.heights[1] = styles.TITLE_POINTS
    return page


def spot_column(page: Page, first_row: int, count: int, strike: str) -> str:
    """Spots from half the strike to one and a half times it, down column A. Returns the range."""
    for step in range(count):
        share = round(0.5 + step / (count - 1), 6)
        style = styles.LABEL | styles.decimals(2)
        page.formula(f"A{first_row + step}", f"={strike}*{share}", style)
    return f"A{first_row}:A{first_row + count - 1}"
