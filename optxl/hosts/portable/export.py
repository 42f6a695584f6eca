"""Turn a workbook that calls the add-in into one that calls LAMBDA names."""

import functools
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from openpyxl.writer.theme import theme_xml

from optxl.dispatch.registry import functions
from optxl.hosts.headless.files import WorkbookError, corrupt, read_file, read_workbook, save
from optxl.hosts.headless.workbook import Workbook
from optxl.hosts.portable.arrays import make_dynamic
from optxl.hosts.portable.calls import Rewriter, is_add_in
from optxl.hosts.portable.freezing import Freezer
from optxl.hosts.portable.names import Key, Names, vba_functions
from optxl.hosts.portable.package import Package, child, every, relation_id, section
from optxl.hosts.portable.sites import Site, cell_sites, listed, other_sites
from optxl.hosts.portable.worksheet import Worksheet

_NOTHING = "No formula calls a portable function, so no LAMBDA name was stored."
_THEME = "application/vnd.openxmlformats-officedocument.theme+xml"
_CONTENT_TYPES = {
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml",
    ".xlsm": "application/vnd.ms-excel.sheet.macroEnabled.main+xml",
}


class Exported(NamedTuple):
    data: bytes
    notes: list[str]  # what the user should know, a sentence each


class NotPortable(WorkbookError):
    def __init__(self, label: str, places: list[str]) -> None:
        super().__init__(f"{label} calls functions that need the add-in: {'; '.join(places)}")
        self.places = places


def check_target(source: Path, target: Path) -> None:
    if target.exists() and source.exists() and target.samefile(source):
        raise WorkbookError(f"{target} is the original, which is never changed: name a new file")
    if target.suffix.lower() not in _CONTENT_TYPES:
        raise WorkbookError(f"{target} must end in .xlsx, or in .xlsm to keep your own macros")
    if target.exists() and not target.is_file():
        raise WorkbookError(f"{target} is not a file")


def export_file(source: Path, target: Path, *, freeze: bool, force: bool) -> list[str]:
    """Write the copy whole, or not at all. Returns the notes."""
    data = read_file(source)
    check_target(source, target)
    if (target.exists() or target.is_symlink()) and not force:
        raise WorkbookError(f"{target} exists: nothing was written; pass --force to overwrite")
    exported = export(data, str(source), freeze=freeze, suffix=target.suffix.lower())
    save(target, exported.data)
    return exported.notes


def export(
    data: bytes,
    label: str,
    *,
    freeze: bool = False,
    suffix: str = ".xlsx",
    also: Iterable[str] = (),
) -> Exported:
    """`also` names functions to define although no formula calls them."""
    try:
        return _Export(data, label, suffix).run(freeze, also)
    except (ValueError, LookupError, RecursionError) as error:  # no such address, id or attribute
        raise corrupt(label, error) from None


class _Export:
    def __init__(self, data: bytes, label: str, suffix: str) -> None:
        self.data, self.label, self.notes = data, label, list[str]()
        self.package = package = Package(data, label)
        self.part = next(iter(package.related("", "officeDocument").values()), "xl/workbook.xml")
        self.workbook = package.xml(self.part)
        entries, relations = every(self.workbook, "sheet"), package.relations(self.part)
        self.sheets = [
            Worksheet(package, entry.attrib["name"], relations[relation_id(entry)].target)
            for entry in entries
            if relation_id(entry)
        ]
        if not self.sheets:
            raise corrupt(label, "it has no worksheet")
        self.names = Names(self.workbook, [entry.attrib["name"] for entry in entries])
        self.in_vba = self._settle_macros(suffix)

    def run(self, freeze: bool, also: Iterable[str]) -> Exported:
        if with_buttons := [sheet.name for sheet in self.sheets if sheet.remove_buttons()]:
            self.notes.append(
                f"The Calculate button is gone from {', '.join(with_buttons)}. Its results stay as "
                "they were, and do not follow the inputs."
            )
        sites = self._rewritten()
        refused = [site for site in sites if site.found.refused]
        if refused and not freeze:
            raise NotPortable(self.label, listed(refused))
        if refused:
            self._freeze(refused, sites)
        live = [site for site in sites if site.found.called and not site.found.refused]
        for sheet in self.sheets:
            plain = [
                s.formula for s in live if s.sheet is sheet and s.formula and s.found.is_scalar
            ]
            if make_dynamic(sheet, self.part, plain):
                self._unlink("calcChain")
        called = {name: name for name in also}
        for site in live:
            called |= site.found.called
        self.names.define(called)
        if called:  # the stored values may be errors, from a computer without the add-in
            earlier = ("sheets", "functionGroups", "externalReferences", "definedNames")
            section(self.workbook, "calcPr", earlier).set("fullCalcOnLoad", "1")
        if not self.package.related(self.part, "theme"):  # Calc saves none, and validators want one
            self.package.create(self.part, "theme/theme1.xml", theme_xml.encode(), _THEME, "theme")
        used = ", ".join(name for name in functions() if name in called.values())
        summary = f"Stored as LAMBDA names: {used}." if used else _NOTHING
        cautions = {
            text for site in sites if not site.found.refused for text in site.found.cautions
        }
        return Exported(self.package.to_bytes(), [summary, *self.notes, *sorted(cautions)])

    def _settle_macros(self, suffix: str) -> set[str]:
        """Returns the names of the user's VBA functions that stay, and hide ours."""
        self.package.set_content_type(self.part, _CONTENT_TYPES[suffix])
        if suffix == ".xlsx" and self.package.related(self.part, "xlMacrosheet"):
            raise WorkbookError(f"{self.label} has a macro sheet: export it to an .xlsm file")
        if not self.package.related(self.part, "vbaProject"):
            return set()
        own = vba_functions(self.data)
        if suffix == ".xlsm":
            return {name.casefold() for name in own}
        self._unlink("vbaProject")
        self.notes.append("The workbook's macros are left out. To keep them, export to .xlsm.")
        if own:
            self.notes.append(
                f"They defined {', '.join(sorted(own))}: formulas now call optxl's, whose "
                "arguments may differ."
            )
        return set()

    def _unlink(self, kind: str) -> None:
        for key in self.package.related(self.part, kind):
            self.package.unlink(self.part, key)

    def _drop_link(self) -> dict[int, int | None]:
        """Formulas know a link by its place in the list. Returns each one's new place."""
        listing, relations = child(self.workbook, "externalReferences"), self.package.relations
        places: dict[int, int | None] = {}
        for place, entry in enumerate(list(() if listing is None else listing), 1):
            link = relations(self.part)[relation_id(entry)].target
            places[place] = sum(map(bool, places.values())) + 1
            if listing is not None and any(is_add_in(to.target) for to in relations(link).values()):
                places[place] = None
                listing.remove(entry)
                self.package.unlink(self.part, relation_id(entry))
        if listing is not None and not len(listing):
            self.workbook.remove(listing)
        return places

    def _rewritten(self) -> list[Site]:
        """Every formula in the file, with its calls and links rewritten."""
        tables = [
            part for s in self.sheets for part in self.package.related(s.part, "table").values()
        ]
        taken = {name for _, name in self.names.own} | self.in_vba
        taken |= {self.package.xml(part).get("displayName", "").casefold() for part in tables}
        rewriter = Rewriter(self._drop_link(), taken)
        named = {
            key: Site(element, f"the name {element.get('name')}", scope=key[0])
            for key, element in self.names.own.items()
        }
        sites = list(named.values())
        for sheet in self.sheets:
            sites += [*cell_sites(sheet), *other_sites(sheet)]
            sheet.rewrite_controls(lambda text: rewriter.rewrite(text, bool).text)
        for site in sites:
            site.rewrite(rewriter, functools.partial(self._is_own, site.scope))
        self._spread_refusals(named, sites)
        return sites

    def _is_own(self, scope: str, name: str) -> bool:
        return name in self.in_vba or self.names.is_function(scope, name)

    def _spread_refusals(self, named: dict[Key, Site], sites: list[Site]) -> None:
        """A formula that uses a name needs whatever that name needs."""
        if not any(site.found.refused for site in named.values()):
            return
        users: dict[Key | None, list[Site]] = {}
        for site in sites:
            for sheet, word in site.found.words:
                users.setdefault(self.names.find(sheet or site.scope, word), []).append(site)
        keys = {id(site): key for key, site in named.items()}
        queue = [site for site in named.values() if site.found.refused]
        for source in queue:
            for site in users.get(keys.get(id(source), ("", "")), ()):
                if not site.found.refused:
                    site.found.refused = source.found.refused
                    queue.append(site)

    def _freeze(self, refused: list[Site], sites: list[Site]) -> None:
        styles = [
            self.package.xml(part) for part in self.package.related(self.part, "styles").values()
        ]
        calculated = functools.cache(lambda: Workbook(*read_workbook(self.data, self.label)))
        forced = [e.get("fullCalcOnLoad") in ("1", "true") for e in every(self.workbook, "calcPr")]
        freezer = Freezer(styles[0] if styles else None, calculated, trust_zeros=not any(forced))
        spills = {}
        for sheet in self.sheets:
            if formulas := [
                site.formula for site in refused if site.sheet is sheet and site.formula
            ]:
                for area in freezer.freeze(sheet, formulas):
                    spills[sheet.name.casefold(), area.cell().address()] = area
        for site in sites:
            site.fix_spills(spills)
        self._unlink("calcChain")
        cells, others = ([s for s in refused if bool(s.formula) is kind] for kind in (True, False))
        for site in others:
            site.disable()
        self.notes += [f"Frozen, and filled orange: {places}." for places in listed(cells)]
        self.notes += [f"Switched off: {places}." for places in listed(others)]
