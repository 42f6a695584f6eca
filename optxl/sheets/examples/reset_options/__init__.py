"""ResetOptions: a warrant's term sheet, the report's Table 1, and studies of the methods."""

from optxl.sheets.catalog import Design
from optxl.sheets.examples.reset_options import convergence, delta, figure3, table1, warrant

WORKBOOK = Design(
    "ResetOptions",
    "Reset options and warrants",
    lambda: [sheet.layout() for sheet in (warrant, table1, figure3, convergence, delta)],
    {
        "ResetWarrant": warrant.calculate,
        "ResetTable1": table1.calculate,
        "ResetFigure3": figure3.calculate,
        "ResetConvergence": convergence.calculate,
        "ResetDelta": delta.calculate,
    },
)
