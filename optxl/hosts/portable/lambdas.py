"""The defined names that stand in for the add-in.

formulas/ has the mathematics, written as on screen. There `optxl.<Name>.one` sees one contract,
whose arguments are within their domains. The public name around it is written here from the
declaration: it broadcasts ranges, fills in defaults and checks each cell, as dispatch/ does.
"""

import functools
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from optxl.dispatch.kinds import Keyword, Kind, Number, Sign, Whole
from optxl.dispatch.registry import Function, Parameter, functions
from optxl.dispatch.roles import Role

PREFIX = "optxl."
FD_PRICER = "GBSOption"  # the one pricer that FDGreeks can be given
MOST_STEPS = {"CRRBinomial": 1000, "CRRTree": 100}

_FORMULAS = Path(__file__).parent / "formulas"
_LONGEST_HELP = 255
_LARGEST = 1e307
_DEFINITION = re.compile(r"((?:^# .*\n)+)^(optxl\.[\w.]+) = (.*\n(?:^ .*\n)*)", re.MULTILINE)
_ADDRESS = re.compile(r"[A-Z]{1,3}\d+|(R\d*)?(C\d*)?", re.IGNORECASE)
_TOKEN = re.compile(r'"[^"]*"|#[A-Z]+!|\d[\d.]*(?:E[+-]\d+)?|\[\w+\]|[A-Za-z][\w.]*\(?|\S')
# A file marks the functions that are newer than Excel 2007.
_NEWER = {
    *("CHISQ.DIST.RT", "DROP", "HSTACK", "ISOMITTED", "LAMBDA", "LET", "MAKEARRAY", "REDUCE"),
    *("SEQUENCE", "SWITCH", "TAKE", "VSTACK"),
}


class Definition(NamedTuple):
    formula: str  # as a file stores it
    help: str


def portable() -> list[Function]:
    return [function for function in functions().values() if function.portable]


@functools.cache
def definitions() -> dict[str, Definition]:
    """Every name: the public ones first, and then those that they call."""
    inner = {
        name: (formula, " ".join(line[2:] for line in comment.splitlines()))
        for path in sorted(_FORMULAS.glob("*.txt"))
        for comment, name, formula in _DEFINITION.findall(path.read_text(encoding="utf-8"))
    }
    inner[f"{PREFIX}sign"] = _sign(), "1 for a call and -1 for a put."
    public = {function.name: (_public(function), summary(function)) for function in portable()}
    return {
        name: Definition(stored(formula), text[:_LONGEST_HELP])
        for name, (formula, text) in (public | inner).items()
    }


def needed(names: Iterable[str]) -> dict[str, Definition]:
    """These names, and all that they call."""
    found = list(dict.fromkeys(names))
    for name in found:
        called = re.findall(r"optxl\.[\w.]+", definitions()[name].formula)
        found += sorted(set(called) - set(found))
    return {name: definitions()[name] for name in found}


def stored(formula: str) -> str:
    """A formula as it is on screen, with the marks that a file puts on functions and locals."""

    def mark(token: str) -> str:
        if token.startswith("["):
            return f"_xlop.{token[1:-1]}"
        if token.endswith("(") and token.isupper():
            return f"_xlfn.{token}" if token[:-1] in _NEWER else token
        is_local = token[0].isalpha() and not token.startswith(PREFIX)
        return f"_xlpm.{token}" if is_local else token

    return "".join(map(mark, _TOKEN.findall(formula)))


def limit(function: Function) -> str:
    """A sentence on what the LAMBDA cannot do, if there is anything."""
    if function.variadic:
        return f'As a LAMBDA it takes the pricer "{FD_PRICER}" only.'
    most = MOST_STEPS.get(function.name)
    return f"As a LAMBDA it takes up to {most:,} steps." if most else ""


def summary(function: Function) -> str:
    sentence = function.summary.split(". ")[0].rstrip(".")
    return f"{sentence}. {limit(function)}".strip()


def parameters(function: Function) -> tuple[Parameter, ...]:
    """The declaration's, within the LAMBDA's limits."""
    if function.variadic:
        pricer = replace(function.parameters[0], kind=Keyword("", (FD_PRICER,)))
        return (pricer, *functions()[FD_PRICER].parameters)
    return tuple(
        replace(p, kind=replace(p.kind, high=MOST_STEPS[function.name]))
        if p.name == "Steps" and isinstance(p.kind, Whole)
        else p
        for p in function.parameters
    )


def _public(function: Function) -> str:
    """`S_all` is the argument S, `S_cell` its cell for one contract, and `S_read` the value.

    A name is known for ours by `check` just before the call of `.one`: see `is_exported`.
    """
    given = parameters(function)
    expiry = next((p.name for p in given if p.kind.role is Role.EXPIRY), "")
    may_skip = [p.optional or p.kind.blank is not ... for p in given]
    heading, ranges, cells, values, checks = [], [], [], [], []
    for place, parameter in enumerate(given):
        name = parameter.name
        local = f"{name}_" if _ADDRESS.fullmatch(name) else name
        heading.append(f"[{local}]" if all(may_skip[place:]) else local)
        whole = f'IF(ISOMITTED({local}), "", {local})' if may_skip[place] else local
        ranges.append(f"{name}_all, {whole},")
        is_single = function.table or (function.variadic and place == 0)
        cell = f"optxl.only({name}_all)" if is_single else f"optxl.at({name}_all, i, j)"
        cells.append(f"{name}_cell, {cell},")
        values.append(f"{name}_read, {_reader(parameter, expiry)},")
        checks.append(
            f"LEN({name}_read)" if isinstance(parameter.kind, Keyword) else f"{name}_read"
        )

    def each(pattern: str) -> str:
        return ", ".join(pattern.format(p.name) for p in given)

    column = ", column" if function.columns else ""
    result = f"""LET({" ".join(values)} check, {" + ".join(checks)},
        IF(ISERROR(check), check, {PREFIX}{function.name}.one({each("{}_read")}{column})))"""
    if function.table:
        return f"LAMBDA({', '.join(heading)}, LET({' '.join(ranges + cells)} {result}))"
    spilled = "IF(height * width = 1, contract(1, 1), MAKEARRAY(height, width, contract))"
    if function.columns:  # a row a contract, in reading order
        spilled = f"""MAKEARRAY(height * width, {len(function.columns)}, LAMBDA(place, column,
            contract(1 + INT((place - 1) / width), 1 + MOD(place - 1, width), column)))"""
    filled = each('{}_cell <> ""')
    return f"""LAMBDA({", ".join(heading)}, LET({" ".join(ranges)}
        heights, HSTACK({each("ROWS({}_all)")}), widths, HSTACK({each("COLUMNS({}_all)")}),
        height, optxl.fit(heights), width, optxl.fit(widths),
        contract, LAMBDA(i, j{column}, LET({" ".join(cells)}
            IF(optxl.is_empty(heights, widths, HSTACK({filled})), "", {result}))),
        {spilled}))"""


def _reader(parameter: Parameter, expiry: str) -> str:
    """A formula for the value of an argument's cell. A volatility's limit depends on `expiry`."""
    kind, cell = parameter.kind, f"{parameter.name}_cell"
    value = _parsed(kind, cell, expiry)
    if parameter.optional:
        default = f'"{parameter.default}"' if parameter.default else 0
        return f"IF(optxl.is_default({cell}), {default}, {value})"
    return value if kind.blank is ... else f'IF({cell} = "", {kind.blank:g}, {value})'


def _parsed(kind: Kind, cell: str, expiry: str) -> str:
    if isinstance(kind, Sign):
        return f"optxl.sign({cell})"
    if isinstance(kind, Keyword):
        spellings = {word: word for word in kind.words} | dict(kind.synonyms or {})
        return _switch(cell, {spelling: f'"{word}"' for spelling, word in spellings.items()})
    assert isinstance(kind, Number)
    low, high = f"{max(kind.low, -_LARGEST):G}", f"{min(kind.high, _LARGEST):G}"
    if kind.ceilings:
        high = f"optxl.most_volatility({expiry}_read)"
    return f"optxl.{'whole' if isinstance(kind, Whole) else 'number'}({cell}, {low}, {high})"


def _sign() -> str:
    meanings = {spelling: f"{sign:g}" for spelling, sign in Sign.spellings.items()}
    return f"LAMBDA(word, {_switch('word', meanings)})"


def _switch(cell: str, meanings: dict[str, str]) -> str:
    cases = {spelling.lower(): meaning for spelling, meaning in meanings.items()}
    listed = ", ".join(f'"{spelling}", {meaning}' for spelling, meaning in cases.items())
    return f"SWITCH(LOWER({cell}), {listed}, #VALUE!)"
