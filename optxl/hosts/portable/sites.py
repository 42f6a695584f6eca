"""Every place in a workbook that holds a formula."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from optxl.hosts.portable.calls import Rewriter, Rewritten, unquoted
from optxl.hosts.portable.freezing import joined
from optxl.hosts.portable.package import tag
from optxl.hosts.portable.worksheet import CellFormula, Worksheet
from optxl.sheets.runtime.sheet import Area

_MOST_LISTED = 50  # places for one function
_FORMULAS = {"f", "formula", "formula1", "formula2", "calculatedColumnFormula", "totalsRowFormula"}
_OWNERS = {
    "cfRule": "a conditional format",
    "dataValidation": "a validation",
    "tableColumn": "a table's column",
}
_SPILL = re.compile(
    r'"[^"]*"|_xlfn\.ANCHORARRAY\((?:(\'(?:[^\']|\'\')*\'|[^\'!()]+)!)?(\$?[A-Z]+\$?\d+)\)'
)


@dataclass(eq=False)
class Site:
    element: Element
    description: str = ""  # for any but a cell
    scope: str = ""  # the sheet whose names it sees, casefolded
    sheet: Worksheet | None = None
    formula: CellFormula | None = None
    owner: Element | None = None  # the rule or the column that it belongs to
    attribute: str = ""  # where the formula is, if not in the element's text
    found: Rewritten = field(default_factory=Rewritten)

    @property
    def text(self) -> str:
        return (self.element.get(self.attribute) if self.attribute else self.element.text) or ""

    @text.setter
    def text(self, formula: str) -> None:
        if self.attribute:
            self.element.set(self.attribute, formula)
        else:
            self.element.text = formula

    def rewrite(self, rewriter: Rewriter, is_own: Callable[[str], bool]) -> None:
        self.found = rewriter.rewrite(self.text, is_own)
        self.text = self.found.text

    def fix_spills(self, frozen: dict[tuple[str, str], Area]) -> None:
        """A frozen formula spills no more, so `A1#` must name the cells that it filled."""

        def cells(match: re.Match[str]) -> str:
            sheet, anchor = match[1] or "", match[2] or ""
            area = frozen.get((unquoted(sheet).casefold() or self.scope, anchor.replace("$", "")))
            return f"{sheet}{'!' * bool(sheet)}{area.address('$')}" if area else match[0]

        self.text = _SPILL.sub(cells, self.text)

    def disable(self) -> None:
        """For a formula that has no value to keep. A rule then never applies."""
        owner, kind = self.owner, "" if self.owner is None else tag(self.owner)
        if owner is not None and kind in ("dataValidation", "tableColumn"):
            wanted = {"dataValidation": _FORMULAS, "tableColumn": {tag(self.element)}}[kind]
            owner[:] = [element for element in owner if tag(element) not in wanted]
            if kind == "dataValidation":
                owner.attrib.pop("type", None)
            elif tag(self.element) == "totalsRowFormula":
                owner.attrib.pop("totalsRowFunction", None)
        elif kind or tag(self.element) == "definedName":  # a chart keeps its name, which is #N/A
            self.text = "NA()"


def cell_sites(sheet: Worksheet) -> list[Site]:
    scope = sheet.name.casefold()
    return [Site(formula.text, "", scope, sheet, formula) for formula in sheet.formulas()]


def other_sites(sheet: Worksheet) -> Iterator[Site]:
    """In the sheet's rules, tables, charts and sparklines."""
    for root in sheet.roots():
        yield from _within(root, None, sheet)


def _within(element: Element, owner: Element | None, sheet: Worksheet) -> Iterator[Site]:
    name = tag(element)
    owner = element if name in _OWNERS else owner
    what = "a chart" if owner is None else _OWNERS[tag(owner)]
    site = Site(element, f"{what} on {sheet.name}", sheet.name.casefold(), sheet, owner=owner)
    site.attribute = "val" if name == "cfvo" else ""
    if (name in _FORMULAS or site.attribute) and site.text.strip():
        yield site
    if name != "sheetData":
        for inner in element:
            yield from _within(inner, owner, sheet)


def listed(sites: list[Site]) -> list[str]:
    """A line for each function that is not portable, with the places that call it."""
    cells: dict[str, dict[str, list[Area]]] = {}
    others: dict[str, list[str]] = {}
    for site in sites:
        for name in dict.fromkeys(site.found.refused):
            sheets, rest = cells.setdefault(name, {}), others.setdefault(name, [])
            if site.formula and site.sheet:
                sheets.setdefault(site.sheet.name, []).extend(Area(*p) for p in site.formula.cells)
            else:
                rest.append(site.description)
    lines = []
    for name, sheets in cells.items():
        places = [f"{s}!{area.address()}" for s, areas in sheets.items() for area in joined(areas)]
        places += dict.fromkeys(others[name])
        more = f" and {len(places) - _MOST_LISTED:,} more" * (len(places) > _MOST_LISTED)
        lines.append(f"{name} in {', '.join(places[:_MOST_LISTED])}{more}")
    return lines
