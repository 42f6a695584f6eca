"""`open_book` runs a workbook test once on each engine.

What it opens has `sheet_names`, `get`, `set`, `set_formula`, `buttons`, `press` and `values`, as
in `optxl.hosts.headless.workbook.Workbook`.
"""

from pathlib import Path

import pytest

from optxl.books.catalog import shipped
from optxl.hosts.headless.workbook import Workbook


@pytest.fixture(params=["embedded"])
def open_book(request):
    """Opens a shipped workbook by name, or any other by its Path."""
    return lambda book: Workbook.open(book if isinstance(book, Path) else shipped(book))
