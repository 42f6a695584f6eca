"""Find our functions in a stored formula, however they are written, and point them at names."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from optxl.dispatch.registry import Function, functions
from optxl.hosts.portable import lambdas

_WORD = r"""[^\s"'!()\[\],;+\-*/^&=<>{}%:@#]"""
_TEXT = r'"(?:[^"]|"")*+"'
_QUOTED = r"'(?:[^']|'')*+'"
_COLUMNS = r"\[(?:'.|[^\[\]']|\[(?:'.|[^\[\]'])*+\])*+\]"  # of a table
# What stands before a "!": a sheet, a file, or a link's number with or without a sheet.
_SCOPE = rf"{_QUOTED}|\[{_WORD}++\](?:{_WORD}|:)*+|(?:[A-Za-z]:(?=\\))?{_WORD}++"
_TOKEN = re.compile(
    rf"{_TEXT}|(?=(?:{_SCOPE})!|{_WORD})(?:(?P<scope>{_SCOPE})!)?(?P<word>{_WORD}*+)|{_COLUMNS}"
)
_PIECE = re.compile(rf"{_TEXT}|{_QUOTED}|{_COLUMNS}|.", re.DOTALL)
_LINK = re.compile(r"('?)\[(\d{1,9})\](.*)", re.DOTALL)
_ADD_IN = re.compile(r"(?:^|[\\/'\[:])optxl\.xlam[\]']*$", re.IGNORECASE)
# Excel's marks for a function that it does not know, Calc's for ours, and our own for a clash.
_MARKS = re.compile(r"(?:_xll\.|_xludf\.|org\.optxl\.functions\.|optxl\.)*")
_ONE_VALUE = re.compile(r'".*|\$?[A-Z]{1,3}\$?\d+|[\d.]+E?|TRUE|FALSE', re.DOTALL | re.IGNORECASE)
_SCALAR_FUNCTIONS = {
    *("abs", "and", "exp", "if", "iferror", "iserror", "isnumber", "ln", "max", "min", "not"),
    *("or", "round", "sqrt", "sum", "text", "today"),
}


def is_add_in(path: str) -> bool:
    return bool(_ADD_IN.search(path))


@dataclass
class Rewritten:
    text: str = ""
    called: dict[str, str] = field(default_factory=dict)  # defined names, and the LAMBDA of each
    refused: list[str] = field(default_factory=list)  # what it calls that is not portable
    cautions: set[str] = field(default_factory=set)  # sentences for the user
    words: set[tuple[str, str]] = field(default_factory=set)  # (sheet, name) that may be defined
    is_scalar: bool = True  # it means the same as an array formula


@dataclass
class Rewriter:
    links: dict[int, int | None]  # each link's new number. The add-in's has none
    taken: set[str]  # the user's own names, casefolded

    def rewrite(self, formula: str, is_own: Callable[[str], bool]) -> Rewritten:
        """`is_own` says whether a bare name is a function of the user's."""
        found = Rewritten()
        found.text = _TOKEN.sub(lambda token: self._token(token, found, is_own), formula)
        found.is_scalar &= not re.search("[:{]", re.sub(_TEXT, "", found.text))
        return found

    def _token(self, token: re.Match[str], found: Rewritten, is_own: Callable[[str], bool]) -> str:
        scope, word = token["scope"] or "", token["word"]
        if word is None:
            found.is_scalar &= token[0].startswith('"')
            return token[0]
        folded, is_call = word.casefold(), token.string.startswith("(", token.end())
        function = _FUNCTIONS.get(_MARKS.sub("", folded, count=1))
        link = _LINK.fullmatch(scope)
        number = int(link[2]) if link else 0
        in_add_in = is_add_in(scope) or self.links.get(number, 0) is None
        # Some programs keep a formula's `[1]!` and lose the link.
        is_lost = bool(link and number and number not in self.links and not link[3])
        is_bare = scope in ("", "[0]") and not is_own(folded)
        if function and (in_add_in or (is_call and (is_lost or is_bare))):
            return self._call(function, token.string[token.end() :], found)
        found.is_scalar &= bool(
            folded in _SCALAR_FUNCTIONS if is_call else _ONE_VALUE.fullmatch(word)
        )
        if in_add_in:
            return word if is_call else "#REF!"
        if link and number in self.links:
            if function and is_call:
                found.cautions.add(
                    f"Calls of {function.name} in another linked file are unchanged."
                )
            return f"{link[1]}[{self.links[number]}]{link[3]}!{word}"
        if folded in _HELPERS:
            found.called[_HELPERS[folded]] = _HELPERS[folded]
        found.words.add(("" if scope == "[0]" else unquoted(scope).casefold(), folded))
        return token[0]

    def _call(self, function: Function, rest: str, found: Rewritten) -> str:
        """`rest` is the formula from the call's opening bracket."""
        name = function.name
        found.is_scalar &= not (function.columns or function.table)
        if not function.portable:
            found.refused.append(name)
            return name
        if function.variadic and _argument(rest, 0).casefold() != f'"{lambdas.FD_PRICER}"'.lower():
            found.refused.append(f'{name} of any pricer but "{lambdas.FD_PRICER}"')
        if most := lambdas.MOST_STEPS.get(name):
            steps = _argument(rest, [p.name for p in function.parameters].index("Steps"))
            if not re.fullmatch(r"[0-9]{1,15}", steps):
                found.cautions.add(f"{name} gives #NUM! with over {most:,} steps.")
            elif int(steps) > most:
                found.refused.append(f"{name} with over {most:,} steps")
        defined = lambdas.PREFIX + name if name.casefold() in self.taken else name
        found.called[defined] = name
        if defined != name:
            found.cautions.add(f"The workbook has its own {name}, so ours is {defined}.")
        return defined


_FUNCTIONS = {name.casefold(): function for name, function in functions().items()}
_HELPERS = {name.casefold(): name for name in lambdas.definitions() if name not in functions()}


def unquoted(sheet: str) -> str:
    return sheet[1:-1].replace("''", "'") if sheet.startswith("'") else sheet


def _argument(call: str, place: int) -> str:
    """The text of one argument, given a formula from a call's opening bracket."""
    depth, arguments = 0, [""]
    for piece in map(re.Match.group, _PIECE.finditer(call)):
        depth -= piece in ")}"
        if depth == 1 and piece == ",":
            arguments.append("")
        elif depth > 0:
            arguments[-1] += piece
        depth += piece in "({"
        if depth <= 0:
            break
    return arguments[place].strip() if place < len(arguments) else ""
