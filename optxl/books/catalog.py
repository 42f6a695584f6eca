"""The shipped workbooks, and the fixed list of macros that any workbook may name."""

import functools
import importlib
import pkgutil
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from optxl.books.form import Form, Results
from optxl.books.page import Page

Macro = Callable[[Form], Results]


class Book(NamedTuple):
    """A module or package in `optxl.books` that sets `BOOK` to one of these is a workbook."""

    name: str
    title: str
    pages: Callable[[], list[Page]]
    macros: dict[str, Macro]


@functools.cache
def books() -> dict[str, Book]:
    package = importlib.import_module("optxl.books")
    modules = pkgutil.iter_modules(package.__path__, "optxl.books.")
    found = [getattr(importlib.import_module(module.name), "BOOK", None) for module in modules]
    return {book.name: book for book in found if book}


def macros() -> dict[str, Macro]:
    return {name: macro for book in books().values() for name, macro in book.macros.items()}


def shipped(name: str) -> Path:
    """A workbook's file: inside the package once installed, beside it in a checkout."""
    package = Path(__file__).parents[1]
    inside = package / "workbooks"
    return (inside if inside.is_dir() else package.parent / "workbooks") / f"{name}.xlsx"
