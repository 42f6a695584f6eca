"""Turn a stored formula into one that the engine can calculate.

The engine knows no add-in's prefix and no defined name. So a call of ours gets its plain name, a
name gives way to what it stands for, and the user's own LAMBDA names become the locals of a LET.
"""

import functools
import re
from collections.abc import Callable

import formualizer
from openpyxl.utils.formulas import FORMULAE

from optxl.dispatch.registry import functions

_DEEPEST_NAME = 8  # names that stand for other names
_LONGEST_FORMULA = 65_536
_LOCAL = "_xlpm."  # a file's mark on the locals of a LET or a LAMBDA
# Cells, cells that were deleted, or a constant.
_NO_FUNCTION = re.compile(r'[^(]*![$A-Z\d:]*|-?[\d.]+|".*|\{.*', re.DOTALL)
# How a public name from hosts/portable/lambdas.py, and so from any release, calls its formula.
_EXPORTED = re.compile(r"_xlpm\.check\s*,\s*optxl\.(\w+)\.one\(", re.IGNORECASE)

# What a defined name stands for, given the token that may be one.
Resolver = Callable[[str], str | None]


def is_exported(name: str, meaning: str) -> bool:
    """Whether this is a name that `optxl export` wrote for one of our functions."""
    bare = name.casefold().removeprefix("optxl.")
    return bare in map(str.casefold, _EXPORTED.findall(meaning))


def may_be_function(meaning: str) -> bool:
    return bool(meaning) and not _NO_FUNCTION.fullmatch(meaning)


def plain_formula(formula: str, names: Resolver) -> str:
    translator = _Translator(names)
    text = translator.translated(formula.removeprefix("="), 0)
    return f"=LET({','.join(translator.bindings)},{text})" if translator.bindings else f"={text}"


class _Translator:
    def __init__(self, names: Resolver) -> None:
        self._names = names
        self._locals: dict[str, str] = {}  # for each LAMBDA, as the file has it
        self.bindings: list[str] = []  # "local,LAMBDA(...)", each after those that it calls

    def translated(self, formula: str, depth: int) -> str:
        """The engine would pass a skipped argument as 0, so in a call of ours it is empty text."""
        try:
            tokens = [
                (t.value, str(t.token_type)) for t in formualizer.tokenize(f"={formula}") if t
            ]
        except formualizer.TokenizerError:
            return formula
        parts: list[str] = []
        openings, last = [""], ""  # the brackets that are open, and the token before this one
        for text, kind in tokens:
            if text in (",", ")") and last == "," and openings[-1][:-1] in functions():
                parts.append('""')
            if text == "_xlfn.SINGLE(":  # Excel's @, which it puts before calls that might spill
                text = "("
            elif kind == "Func" and text.endswith("("):
                text = f"{self._callee(text[:-1], depth)}("
            elif kind == "Operand" and depth < _DEEPEST_NAME and (meaning := self._names(text)):
                text = f"({self.translated(meaning, depth + 1)})"
            parts.append(text)
            last = text.strip() or last
            if kind in ("Func", "Paren", "Array"):
                openings = [*openings, text] if text.endswith(("(", "{")) else openings[:-1] or [""]
            if len(text) > _LONGEST_FORMULA:
                return "#NAME?"
        return "".join(parts)

    def _callee(self, written: str, depth: int) -> str:
        name = written.rpartition("!")[2]
        if name.startswith(_LOCAL) or written.upper() in FORMULAE:  # no name hides Excel's own
            return written
        meaning = self._names(written) or ""
        if may_be_function(meaning) and not is_exported(name, meaning):
            return self._local(meaning, depth)
        return _our_names().get(name.rpartition(".")[2].casefold(), written)

    def _local(self, meaning: str, depth: int) -> str:
        """A LAMBDA that calls itself, or lies too deep, finds no such local, and gives #NAME?."""
        if meaning not in self._locals:
            local = self._locals[meaning] = f"{_LOCAL}own_function_{len(self._locals)}"
            if depth < _DEEPEST_NAME:
                self.bindings.append(f"{local},{self.translated(meaning, depth + 1)}")
        return self._locals[meaning]


@functools.cache
def _our_names() -> dict[str, str]:
    return {name.casefold(): name for name in functions()}
