"""Make calls to our functions compute in Calc, and save under their plain names.

Calc cannot resolve a stored `[1]!GBSDelta(`, and saves a typed one under its service's long name.
A token for an external function that holds the plain name computes, and is saved as it stands.
In an exported workbook our names are LAMBDAs, which Calc lacks, so those calls get that token too.
"""

from __future__ import annotations

import contextlib
import itertools
import re
from typing import Any, Iterator, Sequence

import uno
from com.sun.star.sheet import CellFlags, FormulaMapGroup, FormulaToken
from com.sun.star.sheet import FormulaMapGroupSpecialOffset as Special
from com.sun.star.sheet.FormulaLanguage import ODFF

from .editing import cheap_order, quietly, unprotected
from .names import SERVICE
from .session import SETTINGS, WORKER

_OURS = {name.lower(): name for name in SETTINGS["functions"]}
_ANY_NAME = "|".join(_OURS)
# Before the name may come an add-in's file or link, Excel's marks for one, or our service.
_PREFIX = rf"(?:\[\d+\]!|\S*optxl\.xlam'?!|'.*optxl\.xlam'!|_xludf\.|_xll\.|{re.escape(SERVICE)}\.)"
_TOKEN = re.compile(rf"{_PREFIX}*({_ANY_NAME})", re.IGNORECASE)
_EXPORTED = re.compile(rf"(?:optxl\.)?({_ANY_NAME})", re.IGNORECASE)
STORED = re.compile(rf"\b(?:{_ANY_NAME})\(", re.IGNORECASE)
TYPED = re.compile(rf"{re.escape(SERVICE)}\.", re.IGNORECASE)
_TABLE_REFERENCE = re.compile(r"\w\[")
_TEXT_OR_CALL = re.compile(rf'"[^"]*"|(?<![\w.]){_TOKEN.pattern}(?=\()', re.IGNORECASE)


def relink(document: Any, calls: re.Pattern[str]) -> None:
    """Rewrite the cells, array formulas and defined names whose text matches `calls`."""
    with contextlib.ExitStack() as stack:
        linker = None
        for sheet, column, top, texts in _matching_runs(document, calls):
            linker = linker or stack.enter_context(_linking(document))
            linker.run(sheet, column, top, texts)
        for scope in (document, *document.Sheets):
            for name in scope.NamedRanges:
                if calls.search(name.Content):
                    linker = linker or stack.enter_context(_linking(document))
                    linker.name(name)


def _matching_runs(
    document: Any, calls: re.Pattern[str]
) -> Iterator[tuple[Any, int, int, list[str]]]:
    """Unbroken runs of matching formulas down a column: sheet, column, first row and texts."""
    for sheet in document.Sheets:
        formulas = sheet.queryContentCells(CellFlags.FORMULA)
        for block in formulas.RangeAddresses if _mentions_us(formulas) else ():
            left, top = block.StartColumn, block.StartRow
            cells = sheet.getCellRangeByPosition(left, top, block.EndColumn, block.EndRow)
            for column, texts in enumerate(zip(*cells.getFormulaArray()), left):
                kinds = {text: calls.search(text) and _kind(text) for text in set(texts)}
                row = top
                for kind, run in itertools.groupby(texts, kinds.get):
                    members = list(run)
                    if kind:
                        yield sheet, column, row, members
                    row += len(members)


def _mentions_us(formulas: Any) -> bool:
    """Calc's own search: visiting many scattered formulas from Python takes seconds."""
    search = formulas.createSearchDescriptor()
    search.SearchRegularExpression, search.SearchString = True, STORED.pattern
    return formulas.Count > 0 and formulas.findFirst(search) is not None


def _kind(text: str) -> str:
    """Formulas of one kind are neighbours that may be copies of each other."""
    return re.sub(r"\d+", "", text)


@contextlib.contextmanager
def _linking(document: Any) -> Iterator[_Linker]:
    linker = _Linker(document)
    WORKER.warm_up()  # it starts while we work
    with quietly(document):
        yield linker


def _exported_names(document: Any) -> dict[int, str]:
    """The function that each of our LAMBDA names stands for, by the index in its tokens.

    Ours are known by the same words as in `is_exported`, which this Python cannot import.
    """
    found = {}
    for name in document.NamedRanges:
        match = _EXPORTED.fullmatch(name.Name)
        if match and re.search(rf"check\s*[;,]\s*optxl\.{match[1]}\.one\(", name.Content, re.I):
            found[name.TokenIndex] = match[1]
    return found


class _Linker:
    def __init__(self, document: Any) -> None:
        services = uno.getComponentContext().ServiceManager
        mapper = services.createInstance("com.sun.star.sheet.FormulaOpCodeMapper")
        special = mapper.getAvailableMappings(ODFF, FormulaMapGroup.SPECIAL)
        self._external = mapper.OpCodeExternal
        self._callable = {special[at].Token.OpCode for at in (Special.BAD, Special.MACRO)}
        self._callable.add(self._external)
        self._defined = special[Special.NAME].Token.OpCode
        self._exported = _exported_names(document)
        self._open = mapper.getMappings(("(",), ODFF)[0].OpCode
        self._arrays: set[tuple[int, int, int]] = set()

    def name(self, name: Any) -> None:
        tokens = self._linked(name.getTokens())
        if tokens and not _TABLE_REFERENCE.search(name.Content):
            name.setTokens(tokens)

    def run(self, sheet: Any, column: int, top: int, texts: list[str]) -> None:
        rows = range(top, top + len(texts))
        if texts[0].startswith("{"):
            with unprotected(sheet):
                self._array_formulas(sheet, column, rows)
        elif _TABLE_REFERENCE.search(texts[0]):
            self._as_text(sheet, column, dict(zip(rows, texts)))
        else:
            self._cells(sheet, column, rows)

    def _cells(self, sheet: Any, column: int, rows: range) -> None:
        run = sheet.getCellRangeByPosition(column, rows[0], column, rows[-1])
        first = sheet.getCellByPosition(column, rows[0])
        copied = self._linked(first.getTokens())
        if not copied:  # the name was inside a text
            return
        # Tokens are slow to read, and the same for every copy of a formula.
        tokens = dict.fromkeys(rows, copied)
        if len(rows) > 1:
            for other in run.queryColumnDifferences(first.CellAddress).RangeAddresses:
                for row in range(other.StartRow, other.EndRow + 1):
                    own = sheet.getCellByPosition(column, row).getTokens()
                    tokens[row] = self._linked(own) or own
            run.clearContents(CellFlags.FORMULA)
        for row in cheap_order(rows):
            sheet.getCellByPosition(column, row).setTokens(tokens[row])

    def _array_formulas(self, sheet: Any, column: int, rows: range) -> None:
        row = rows[0]
        while row in rows:
            array = sheet.createCursorByRange(sheet.getCellByPosition(column, row))
            array.collapseToCurrentArray()
            place = array.RangeAddress
            corner = place.Sheet, place.StartColumn, place.StartRow
            if corner not in self._arrays:
                self._arrays.add(corner)
                self._array_formula(array)
            row = max(place.EndRow, row) + 1

    def _array_formula(self, array: Any) -> None:
        text = array.getArrayFormula()[1:-1]
        if _TABLE_REFERENCE.search(text):
            array.setArrayFormula(_with_long_names(text))
        elif tokens := self._linked(array.getArrayTokens()):
            array.setArrayTokens(tokens)

    def _as_text(self, sheet: Any, column: int, texts: dict[int, str]) -> None:
        """Tokens cannot carry a reference into a table, so these keep the service's long name."""
        changed = {row: new for row, old in texts.items() if (new := _with_long_names(old)) != old}
        if len(changed) == len(texts):
            run = sheet.getCellRangeByPosition(column, min(texts), column, max(texts))
            run.clearContents(CellFlags.FORMULA)
        for row in cheap_order(list(changed)):
            sheet.getCellByPosition(column, row).setFormula(changed[row])

    def _linked(self, tokens: Sequence[Any]) -> tuple[Any, ...]:
        """The tokens with our calls replaced, or none if they hold no call of ours."""
        linked, found = list(tokens), False
        for place, token in enumerate(tokens[:-1]):
            if tokens[place + 1].OpCode == self._open:
                match = _TOKEN.fullmatch(self._callee(token))
                if match:
                    linked[place] = FormulaToken(self._external, _OURS[match[1].lower()])
                    found = True
        return tuple(linked) if found else ()

    def _callee(self, token: Any) -> str:
        if token.OpCode == self._defined and token.Data.Sheet < 0:  # a name of the whole workbook
            return self._exported.get(token.Data.Index, "")
        return str(token.Data) if token.OpCode in self._callable else ""


def _with_long_names(text: str) -> str:
    return _TEXT_OR_CALL.sub(lambda m: f"{SERVICE}.{m[1]}".upper() if m[1] else m[0], text)
