"""One sheet of a package: its formulas, and its Calculate buttons."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from optxl.hosts.headless.files import Place
from optxl.hosts.portable.package import Package, child, every, relation_id, tag
from optxl.sheets.runtime.sheet import Area

_OUR_MACRO = r"Optxl(?:Calculate|ShowErrors|RepairLinks)"
# Where controls and shapes name a macro or cells, which may be in a linked file.
_ATTRIBUTES = {
    *("fmlaGroup", "fmlaLink", "fmlaRange", "fmlaTxbx", "link", "linkedCell", "listFillRange"),
    *("macro", "textlink"),
}
_LEGACY_FORMULA = re.compile(rb"(<\w+:Fmla\w+>)('?\[\d+\][^<]*)")
_WITH_FORMULAS = ("table", "drawing", "chart", "chartEx", "chartUserShapes", "ctrlProp")
_SHAPE = re.compile(rb"<(\w+:)shape\b[^>]*(?<!/)>.*?</\1shape>", re.DOTALL)


@dataclass
class CellFormula:
    """A formula and the cells that hold it: one, or all that share it."""

    text: Element
    cells: dict[Place, Element]
    origin: Place


class Worksheet:
    def __init__(self, package: Package, name: str, part: str) -> None:
        self.package, self.name, self.part = package, name, part
        self.root = package.xml(part)

    def rows(self) -> Iterator[tuple[int, Element]]:
        """A row or a cell may leave its address out, if it follows the one before."""
        number, data = 0, child(self.root, "sheetData")
        for row in () if data is None else data:
            number = int(row.get("r", number + 1))
            yield number - 1, row

    def cells(self) -> Iterator[tuple[Place, Element]]:
        for number, row in self.rows():
            column = -1
            for cell in (cell for cell in row if tag(cell) == "c"):
                column = Area.parse(cell.attrib["r"]).column if "r" in cell.attrib else column + 1
                yield (number, column), cell

    def formulas(self) -> list[CellFormula]:
        found, shared, followers = [], {}, []
        for place, cell in self.cells():
            if (formula := child(cell, "f")) is None:
                continue
            key = formula.get("si") if formula.get("t") == "shared" else None
            if formula.text:
                found.append(CellFormula(formula, {place: cell}, place))
                shared[key] = found[-1]
            elif key is not None:
                followers.append((key, place, cell))
        for key, place, cell in followers:
            if key in shared:
                shared[key].cells[place] = cell
        return found

    def roots(self) -> list[Element]:
        """The sheet, and those of its parts that may hold a formula."""
        parts = [self.part]
        for part in parts:
            found = self.package.relations(part).values()
            parts += [
                to.target for to in found if to.kind in _WITH_FORMULAS and to.target not in parts
            ]
        return [self.package.xml(part) for part in parts if part in self.package.parts]

    def rewrite_controls(self, rewrite: Callable[[str], str]) -> None:
        for element in (element for root in self.roots() for element in root.iter()):
            for name in _ATTRIBUTES.intersection(element.keys()):
                text = element.attrib[name]
                element.set(name, "" if _is_our_macro(text) else rewrite(text))
        parts = self.package.parts
        for part in self.package.related(self.part, "vmlDrawing").values() & parts.keys():
            parts[part] = _LEGACY_FORMULA.sub(
                lambda m: m[1] + rewrite(m[2].decode("latin-1")).encode("latin-1"), parts[part]
            )

    def remove_buttons(self) -> bool:
        """A button is in up to four places. Returns whether there was one."""
        relations, removed = self.package.relations(self.part), False
        for element in [e for e in self.root if tag(e) == "legacyDrawing"]:
            removed |= self._remove_from_legacy(element, relations[relation_id(element)].target)
        for control in every(self.root, "control"):
            if any(_is_our_macro(element.get("macro", "")) for element in control):
                self.package.unlink(self.part, relation_id(control))
                _prune(self.root, control)
                for drawing in self.package.related(self.part, "drawing").values():
                    _remove_stand_in(self.package.xml(drawing), control.get("shapeId"))
        return removed

    def _remove_from_legacy(self, element: Element, part: str) -> bool:
        """That drawing also holds the sheet's notes, and is often not well-formed."""
        before = self.package.parts.get(part, b"")
        ours = re.compile(rf"FmlaMacro>(?:[^<]*!)?{_OUR_MACRO}\s*<".encode(), re.IGNORECASE)
        after = _SHAPE.sub(lambda shape: b"" if ours.search(shape[0]) else shape[0], before)
        if after != before:
            self.package.parts[part] = after
            if not re.search(rb":shape\b", after):
                self.package.unlink(self.part, relation_id(element))
                self.root.remove(element)
        return after != before


def _is_our_macro(macro: str) -> bool:
    return bool(re.fullmatch(rf"(?:.*!)?{_OUR_MACRO}", macro, re.IGNORECASE))


def _remove_stand_in(drawing: Element, shape: str | None) -> None:
    for anchor in list(drawing):
        ids = [element.get("id") for element in every(anchor, "cNvPr")]
        if tag(anchor) == "AlternateContent" and ids == [shape]:
            drawing.remove(anchor)


def _prune(parent: Element, unwanted: Element) -> bool:
    """Remove an element, and the wrappers that it leaves with nothing in them."""
    for element in parent:
        if element is unwanted or (tag(element) != "sheetData" and _prune(element, unwanted)):
            if element is unwanted or all(tag(e) == "Fallback" and not len(e) for e in element):
                parent.remove(element)
            return True
    return False
