"""A workbook's defined names: the user's own, which stay, and ours, which are written afresh."""

import re
import tempfile
from pathlib import Path
from xml.etree.ElementTree import Element

import pyopenvba

from optxl.dispatch.registry import functions
from optxl.hosts.headless.formulas import is_exported, may_be_function
from optxl.hosts.portable import lambdas
from optxl.hosts.portable.package import add, section

_EARLIER = ("sheets", "functionGroups", "externalReferences")
_VBA_FUNCTION = re.compile(r"^[ \t]*(?:Public +)?(?:Static +)?Function +(\w+)", re.I | re.M)

Key = tuple[str, str]  # a sheet, or "" for the workbook, and a name, both casefolded


class Names:
    def __init__(self, workbook: Element, sheets: list[str]) -> None:
        self._workbook, self._list = workbook, section(workbook, "definedNames", _EARLIER)
        self._list[:] = [element for element in self._list if not _is_ours(element)]
        scopes = {str(place): name.casefold() for place, name in enumerate(sheets)}
        self.own: dict[Key, Element] = {
            (scopes.get(e.get("localSheetId", ""), ""), e.get("name", "").casefold()): e
            for e in self._list
        }

    def find(self, sheet: str, name: str) -> Key | None:
        """The name that a formula on this sheet means."""
        return next((key for key in ((sheet, name), ("", name)) if key in self.own), None)

    def is_function(self, sheet: str, name: str) -> bool:
        key = self.find(sheet, name)
        return bool(key and may_be_function(self.own[key].text or ""))

    def define(self, called: dict[str, str]) -> None:
        """Add each name with its LAMBDA, and the names that those call."""
        needed = lambdas.needed(called.values())
        inner = {name: name for name in needed if name not in functions()}
        for name, source in sorted((called | inner).items()):
            formula, comment = needed[source]
            add(self._list, "definedName", name=name, comment=comment).text = formula
        if not len(self._list):  # the schema allows no empty list
            self._workbook.remove(self._list)


def _is_ours(element: Element) -> bool:
    """From an earlier export, or the empty name that Calc saves for each function of an add-in."""
    name, text = element.get("name", "").casefold(), element.text or ""
    if name.removeprefix(lambdas.PREFIX) in map(str.casefold, functions()):
        return not text.strip() or is_exported(name, text)
    return name in map(str.casefold, lambdas.definitions())


def vba_functions(workbook: bytes) -> set[str]:
    """Those of our functions that a workbook's own macros define, other than to call ours."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "copy.xlsm")
        copy.write_bytes(workbook)
        try:
            with pyopenvba.ExcelFile(copy) as file:
                sources = [module.source for module in file.vba_project().modules]
        except pyopenvba.PyOpenVBAError:
            return set()
    own = "\n".join(source for source in sources if "optxl.udfs" not in source)
    defined = {name.casefold() for name in _VBA_FUNCTION.findall(own)}
    return {name for name in functions() if name.casefold() in defined}
