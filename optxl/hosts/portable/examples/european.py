"""Book1 and Book2, with formulas in the cells that their buttons fill."""

from optxl.sheets.authoring import styles
from optxl.sheets.authoring.page import Page
from optxl.sheets.catalog import workbooks
from optxl.sheets.examples.shared_layout import INPUT_HINT
from optxl.sheets.runtime.names import STATUS
from optxl.sheets.runtime.sheet import Area

LIVE_HINT = "Change the yellow cells, and the results follow."
NEEDS = "The formulas call LAMBDA names stored in this file. They need Excel 2024 or Microsoft 365."
_CONTRACT = "A2,B2,C2,D2,E2,F2"


def book1() -> list[Page]:
    formulas = {
        "B5:B11": f'=TRANSPOSE(GBSGreeks("C",{_CONTRACT},H2))',
        "C5:C11": f'=TRANSPOSE(GBSGreeks("P",{_CONTRACT},H2))',
        "E5": "=(LN(A2/B2)+(E2-F2+D2^2/2)*C2)/(D2*SQRT(C2))",
        "F5": "=E5-D2*SQRT(C2)",
    }
    for column in "EF":
        formulas[f"{column}9"] = f"=-{column}5"
        for row in (5, 9):
            formulas[f"{column}{row + 1}"] = f"=NorPdf({column}{row})"
            formulas[f"{column}{row + 2}"] = f"=NorCdf({column}{row},H2)"
    return _without_button("Book1", formulas)


def book2() -> list[Page]:
    formulas = {
        "J5": f'=GBSOption("C",{_CONTRACT})',
        "J6": '=GBSOption("C",A2+1,B2,C2,D2,E2,F2)',
        "J7": "=J6-J5",
        "J8": "=J7-D6",
    }
    for flag, (moved, closed, gap) in (("C", "BDF"), ("P", "CEG")):
        arguments = f'"{flag}",{_CONTRACT}'
        formulas[f"{moved}5:{moved}11"] = f'=TRANSPOSE(FDGreeks("GBSOption",{arguments}))'
        formulas[f"{closed}5:{closed}11"] = f"=TRANSPOSE(GBSGreeks({arguments}))"
        formulas |= {f"{gap}{row}": f"={moved}{row}-{closed}{row}" for row in range(5, 12)}
    return _without_button("Book2", formulas)


def _without_button(name: str, formulas: dict[str, str]) -> list[Page]:
    """The ordinary workbook's pages, of which only the first has a button."""
    pages = workbooks()[name].pages()
    page = pages[0]
    page.put(page.names[STATUS].address(), NEEDS, styles.NOTE)
    page.values |= {cell: LIVE_HINT for cell, text in page.values.items() if text == INPUT_HINT}
    page.names.clear()
    page.formulas |= {Area.parse(address): formula for address, formula in formulas.items()}
    return pages
