"""Write the function reference from the registry.

python tools/write_reference.py
"""

import itertools
from pathlib import Path

from optxl.dispatch.errors import show
from optxl.dispatch.kinds import Keyword, Numbers
from optxl.dispatch.registry import functions
from optxl.hosts.portable.lambdas import limit

PAGE = Path(__file__).parents[1] / "docs" / "functions.md"
OPENING = """\
# Function reference

<!-- Written by tools/write_reference.py from the declarations. -->

Times are in years. Rates, yields and volatilities are annual decimals, continuously compounded.
Greeks are plain derivatives: vega per 1.00 of volatility, theta per year. `[x]` is optional.
[Cells, ranges and errors](cells.md) has the rules that all functions share. Every example here is
run by the tests. A function marked portable also works
[with no add-in](portable.md), in a workbook written by `optxl export`.
"""


def signature(function):
    names = [f"[{p.name}]" if p.optional else p.name for p in function.parameters]
    return f"{function.name}({', '.join(names + ['arguments...'] * function.variadic)})"


def meaning(parameter):
    kind, sentences = parameter.kind, [parameter.kind.help.rstrip(".")]
    if isinstance(kind, Keyword) and not all(word in kind.help for word in kind.words):
        sentences.append(f"One of {', '.join(map(show, kind.words))}")
    if isinstance(kind, Numbers):
        sentences.append("Takes a whole range")
    if parameter.optional and parameter.default is not None and "default" not in kind.help:
        sentences.append(f"Default {show(parameter.default)}")
    return ". ".join(sentences).replace("|", "\\|")


def section(function):
    formula, result = function.example
    yield f"### {function.name}\n\n`{signature(function)}`\n\n{function.description}\n"
    if function.portable:
        yield " ".join(["**[Portable](portable.md).**", limit(function)]).strip() + "\n"
    yield "| Argument | Meaning |\n|---|---|"
    yield from (f"| `{p.name}` | {meaning(p)} |" for p in function.parameters)
    yield f"\n`{formula}` gives {result if isinstance(result, str) else f'{result:.4f}'}.\n"


def reference():
    topics = [(t, list(g)) for t, g in itertools.groupby(functions().values(), lambda f: f.topic)]
    lines = [OPENING, "| Topic | Functions |\n|---|---|"]
    for topic, members in topics:
        links = ", ".join(f"[{f.name}](#{f.name.lower()})" for f in members)
        lines.append(f"| {topic.value} | {links} |")
    lines.append("")
    for topic, members in topics:
        lines += [f"## {topic.value}\n", *(line for member in members for line in section(member))]
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8", newline="\n")
