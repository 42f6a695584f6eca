"""The shipped workbooks that need no add-in. Each holds every LAMBDA name."""

from pathlib import Path

from optxl.hosts.portable import lambdas
from optxl.hosts.portable.examples import book3, european, starter
from optxl.hosts.portable.export import export
from optxl.sheets.catalog import Design, shipped

DESIGNS = {
    design.name: design
    for design in (
        Design("Book1", "Black-Scholes price and Greeks", european.book1, {}),
        Design("Book2", "Greeks by finite differences", european.book2, {}),
        Design("Book3", "American option formulas", book3.pages, {}),
        Design("Starter", "A blank workbook with optxl's portable functions", starter.pages, {}),
    )
}


def shipped_portable(name: str) -> Path:
    return shipped(f"portable/{name}")


def finished(workbook: bytes) -> bytes:
    """From a design's file as the writer leaves it, linked to the add-in."""
    return export(workbook, "the design", also=[f.name for f in lambdas.portable()]).data
