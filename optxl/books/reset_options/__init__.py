"""ResetOptions: a warrant's term sheet, the report's Table 1, and two studies of the methods."""

from optxl.books.catalog import Book
from optxl.books.reset_options import convergence, delta, table1, warrant

BOOK = Book(
    "ResetOptions",
    "Reset options and warrants",
    lambda: [warrant.layout(), table1.layout(), convergence.layout(), delta.layout()],
    {
        "ResetWarrant": warrant.calculate,
        "ResetTable1": table1.calculate,
        "ResetConvergence": convergence.calculate,
        "ResetDelta": delta.calculate,
    },
)
