"""Make an input cell take what is typed into it: its format, its rule and its tooltip."""

import math
import re
from typing import Any

from optxl.dispatch.kinds import Flag, Keyword, Kind, Number, Numbers, Sign, Whole
from optxl.sheets.authoring import styles
from optxl.sheets.authoring.page import Page
from optxl.sheets.runtime.names import INPUT, MACRO
from optxl.sheets.runtime.sheet import Area

_SLIPS = (30, 300, 46_000)  # a percentage without its sign, days for years, a date
_LONGEST_MESSAGE = 255
# In Calc 7.4 no typed formula passes a rule of any kind, whatever its result.
_FORMULA_HINT = "\n\nLibreOffice may say this of any formula. Click OK to keep yours."
_TOOLTIP_ROWS, _TOOLTIP_COLUMNS = 3, 4  # what one may cover, below its cell


def typeable(style: styles.Style, kind: Kind | None = None) -> styles.Style:
    """An input's style, with a number format under which 0.3 and 30% are both 30%.

    A spreadsheet adds a % sign to what is typed in a percentage's cell. It also turns a General
    cell into a percentage's or a date's, as soon as one is typed. It leaves our own formats alone.
    """
    if style.get("bg_color") != styles.INPUT["bg_color"]:
        return style
    if "num_format" in style:
        return style | {"num_format": re.sub(r"0(\.[0#]*)?%", "0.00####", style["num_format"])}
    if isinstance(kind, Flag):  # or Calc may first draw it as 1 or 0
        return style | {"num_format": '"TRUE";"TRUE";"FALSE"'}
    is_number = isinstance(_item(kind), Number)
    return style | {"num_format": r"General;\-General"} if is_number else style


def validation(page: Page, area: Area) -> dict[str, Any]:
    """What the sheet lets people type. Pasting gets past it, so macros check again."""
    rule: dict[str, Any] = {"validate": "any"}
    if not _tooltip_would_hide_a_control(page, area):
        rule["input_message"] = page.validations[area].help[:_LONGEST_MESSAGE]
    kind = _item(page.validations[area])
    if words := _words(kind):
        return rule | {"validate": "list", "source": words}
    if isinstance(kind, Number) and math.isfinite(kind.high - kind.low):
        mistakes = [value for value in (math.inf, *_SLIPS) if value > kind.high]
        message = f"This value {max(map(kind.broken_by, mistakes), key=len)}."
        message = message[: _LONGEST_MESSAGE - len(_FORMULA_HINT)]
        return rule | {
            "validate": "integer" if isinstance(kind, Whole) else "decimal",
            "criteria": "between",
            "minimum": kind.low,
            "maximum": kind.high,
            "error_type": "warning",  # Enter still turns the value down, but OK keeps it
            "error_title": "Outside the allowed range",
            "error_message": message + _FORMULA_HINT,
        }
    return rule


def completions(page: Page) -> dict[Area, str]:
    """Labels that would be offered in place of a right entry, as formulas, which never are.

    Calc completes what is typed from the other texts in the column: 100 would become 100x1.
    """
    starts: dict[int, list[str]] = {}
    for area, kind in page.validations.items():
        for column in range(area.column, area.column + area.width):
            starts.setdefault(column, []).extend(_words(_item(kind)) or "0123456789.+-")
    inputs = [area for name, area in page.names.items() if name.startswith(INPUT)]
    return {
        Area(*cell): _as_formula(text)
        for cell, text in page.values.items()
        if isinstance(text, str)
        and text.casefold().startswith(tuple(map(str.casefold, starts.get(cell[1], ()))))
        and not any(area.overlaps(Area(*cell)) for area in inputs)
    }


def _as_formula(text: str) -> str:
    pieces = re.findall(r".{1,120}", text, re.DOTALL)  # Excel's limit is 255, with quotes doubled
    quoted = (
        '"' + piece.replace('"', '""').replace("\n", '"&CHAR(10)&"') + '"' for piece in pieces
    )
    return "=" + "&".join(quoted)


def _item(kind: Kind | None) -> Kind | None:
    return kind.item if isinstance(kind, Numbers) else kind


def _words(kind: Kind | None) -> list[str]:
    if isinstance(kind, Keyword):
        return list(kind.words)
    if isinstance(kind, Sign):
        return ["C", "P"]
    return ["TRUE", "FALSE"] if isinstance(kind, Flag) else []


def _tooltip_would_hide_a_control(page: Page, area: Area) -> bool:
    below = Area(
        area.row + 1, area.column, area.height + _TOOLTIP_ROWS - 1, area.width + _TOOLTIP_COLUMNS
    )
    return any(
        below.overlaps(other)
        for name, other in page.names.items()
        if name.startswith((INPUT, MACRO))
    )
