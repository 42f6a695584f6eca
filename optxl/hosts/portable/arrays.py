"""Store calls as dynamic-array formulas. Excel shows a plain one with an @ before the name.

Only a formula that means the same either way is changed.
"""

import functools
from xml.etree.ElementTree import Element

from openpyxl.formula.translate import Translator

from optxl.hosts.portable.package import Package, child, every
from optxl.hosts.portable.worksheet import CellFormula, Worksheet
from optxl.sheets.runtime.sheet import Area

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_CONTENT_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheetMetadata+xml"
_DYNAMIC = "XLDAPR"
_METADATA = f"""<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<metadata xmlns="{_MAIN}" \
xmlns:xda="http://schemas.microsoft.com/office/spreadsheetml/2017/dynamicarray">\
<metadataTypes count="1"><metadataType name="{_DYNAMIC}" minSupportedVersion="120000" copy="1" \
pasteAll="1" pasteValues="1" merge="1" splitFirst="1" rowColShift="1" clearFormats="1" \
clearComments="1" assign="1" coerce="1" cellMeta="1"/></metadataTypes>\
<futureMetadata name="{_DYNAMIC}" count="1"><bk><extLst>\
<ext uri="{{bdbb8cdc-fa1e-496e-a857-3c3f30c029c3}}">\
<xda:dynamicArrayProperties fDynamic="1" fCollapsed="0"/></ext></extLst></bk></futureMetadata>\
<cellMetadata count="1"><bk><rc t="1" v="0"/></bk></cellMetadata></metadata>"""


def make_dynamic(sheet: Worksheet, workbook: str, formulas: list[CellFormula]) -> bool:
    """Returns whether any has changed. Nothing may spill in a table or in merged cells."""
    package = sheet.package
    tables = map(package.xml, package.related(sheet.part, "table").values())
    barred = [Area.parse(e.get("ref", "")) for e in (*tables, *every(sheet.root, "mergeCell"))]

    @functools.cache
    def in_column(column: int) -> list[Area]:
        return [area for area in barred if 0 <= column - area.column < area.width]

    plain = [
        formula
        for formula in formulas
        if formula.text.get("t") in (None, "normal", "shared")
        and not any(
            area.overlaps(Area(*place)) for place in formula.cells for area in in_column(place[1])
        )
    ]
    mark = _dynamic_mark(package, workbook) if plain else None
    if not mark:
        return False
    for formula in plain:
        origin = Area(*formula.origin).address()
        copies = Translator(f"={formula.text.text}", origin) if len(formula.cells) > 1 else None
        for place, cell in formula.cells.items():
            address, element = Area(*place).address(), child(cell, "f")
            assert element is not None
            element.attrib.pop("si", None)
            element.attrib.update(t="array", ref=address)
            element.text = element.text or (copies and copies.translate_formula(address)[1:])
            cell.set("cm", mark)
    return True


def _dynamic_mark(package: Package, workbook: str) -> str | None:
    """The number by which a cell says that it is dynamic. Metadata of other kinds is left alone."""
    parts = list(package.related(workbook, "sheetMetadata").values())
    if not parts and _MAIN in package.xml(workbook).attrib.values():
        content = _METADATA.encode()
        parts = [package.create(workbook, "metadata.xml", content, _CONTENT_TYPE, "sheetMetadata")]
    return _mark_in(package.xml(parts[0])) if parts else None


def _mark_in(metadata: Element) -> str | None:
    kinds = [kind.get("name") for kind in every(metadata, "metadataType")]
    entries = [
        {"t": str(kinds.index(_DYNAMIC) + 1), "v": str(place)}
        for future in every(metadata, "futureMetadata")
        if future.get("name") == _DYNAMIC and _DYNAMIC in kinds
        for place, block in enumerate(future)
        for properties in every(block, "dynamicArrayProperties")
        if properties.get("fDynamic") == "1" and properties.get("fCollapsed") != "1"
    ]
    blocks = [block for cells in every(metadata, "cellMetadata") for block in cells]
    marks = (
        n for n, block in enumerate(blocks, 1) if len(block) == 1 and block[0].attrib in entries
    )
    return next(map(str, marks), None)
