"""An .xlsx file as parts to edit. A part that is not changed is written back byte for byte.

Elements keep their names as they were written, such as "x:c", and namespaces stay attributes. Excel
refuses a part whose prefixes have been renamed or dropped, as ElementTree's own parser would do.
"""

import hashlib
import io
import posixpath
import zipfile
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element, TreeBuilder, tostring
from xml.parsers import expat

from optxl.hosts.headless.files import check_container, corrupt

_TYPES = "[Content_Types].xml"
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'


def tag(element: Element) -> str:
    return element.tag.rpartition(":")[2]


def every(top: Element, name: str) -> list[Element]:
    return [element for element in top.iter() if tag(element) == name]


def child(parent: Element, name: str) -> Element | None:
    return next((element for element in parent if tag(element) == name), None)


def add(parent: Element, kind: str, place: int | None = None, /, **attributes: str) -> Element:
    """A new child, with its parent's prefix. It comes last, or at `place`."""
    element = Element(parent.tag.removesuffix(tag(parent)) + kind, attributes)
    parent.insert(len(parent) if place is None else place, element)
    return element


def section(parent: Element, name: str, after: tuple[str, ...]) -> Element:
    """The child of this name. If there is none, one is added behind any that are in `after`."""
    if (found := child(parent, name)) is not None:
        return found
    places = [place for place, element in enumerate(parent, 1) if tag(element) in after]
    return add(parent, name, max(places, default=0))


def relation_id(element: Element) -> str:
    return next((value for name, value in element.items() if name.endswith(":id")), "")


class Relation(NamedTuple):
    kind: str  # the last word of its type, such as "worksheet"
    target: str  # a part's name, or an address outside the file


class Package:
    def __init__(self, data: bytes, label: str) -> None:
        self.label = label
        check_container(data, label)
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as file:
                self.parts = {name: file.read(name) for name in file.namelist()}
        except Exception as error:  # each kind of compression has its own ways to fail
            raise corrupt(label, error) from None
        self._spellings = {name.casefold(): name for name in self.parts}
        self._trees: dict[str, Element] = {}
        self._digests: dict[str, bytes] = {}  # of the trees as they were read
        self._reachable = self.reachable()

    def xml(self, part: str) -> Element:
        """A part's root. Changes to it are saved."""
        if part not in self._trees:
            if part not in self.parts:
                raise corrupt(self.label, f"it has no {part}")
            try:
                self._trees[part] = _parsed(self.parts[part])
            except (expat.ExpatError, ValueError, LookupError) as error:
                raise corrupt(self.label, f"{part}: {error}") from None
            self._digests[part] = _digest(self._trees[part])
        return self._trees[part]

    def relations(self, source: str) -> dict[str, Relation]:
        """What a part refers to, by id. "" is the package itself."""
        found = {}
        for element in self.xml(self._list(source)) if self._list(source) in self.parts else ():
            target = element.get("Target", "")
            if element.get("TargetMode") != "External":
                path = posixpath.join("/", posixpath.dirname(source), target)
                path = posixpath.normpath(path).lstrip("/").casefold()
                target = self._spellings.get(path) or self._spellings.get(unquote(path), path)
            found[element.get("Id", "")] = Relation(element.get("Type", "").split("/")[-1], target)
        return found

    def related(self, source: str, kind: str) -> dict[str, str]:
        return {key: to.target for key, to in self.relations(source).items() if to.kind == kind}

    def unlink(self, source: str, key: str) -> None:
        """Drop a relation. Parts that nothing then refers to are left out of the file."""
        listing = self.xml(self._list(source))
        listing[:] = [element for element in listing if element.get("Id") != key]

    def create(self, source: str, name: str, content: bytes, kind: str, relation: str) -> str:
        """Add a part beside its source, and return its name."""
        part = posixpath.join(posixpath.dirname(source), name)
        self.parts[part], self._spellings[part.casefold()] = content, part
        self.set_content_type(part, kind)
        taken = self.relations(source)
        key = next(key for n in range(len(taken) + 1) if (key := f"rId{n + 1}") not in taken)
        listing = self.xml(self._list(source))
        add(listing, "Relationship", Id=key, Type=f"{_RELATIONS}/{relation}", Target=name)
        return part

    def set_content_type(self, part: str, kind: str) -> None:
        found = [element for element, name in self._overrides() if name == part]
        entry = found[0] if found else add(self.xml(_TYPES), "Override", PartName=f"/{part}")
        entry.set("ContentType", kind)

    def reachable(self) -> set[str]:
        found = [""]
        for source in found:
            found += {to.target for to in self.relations(source).values()} - set(found)
        return set(found) & self.parts.keys()

    def to_bytes(self) -> bytes:
        dropped = self._reachable - self.reachable()
        dropped |= set(map(self._list, dropped))
        for element, name in list(self._overrides()):
            if name in dropped:
                self.xml(_TYPES).remove(element)
        data = io.BytesIO()
        with zipfile.ZipFile(data, "w") as file:
            for name, content in self.parts.items():
                if name not in dropped:
                    if name in self._trees and _digest(self._trees[name]) != self._digests[name]:
                        content = _written(self._trees[name])
                    file.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
        return data.getvalue()

    def _overrides(self) -> Iterator[tuple[Element, str | None]]:
        for element in every(self.xml(_TYPES), "Override"):
            yield element, self._spellings.get(element.get("PartName", "")[1:].casefold())

    def _list(self, source: str) -> str:
        """The part that lists another's relations."""
        folder, name = posixpath.split(source)
        path = posixpath.join(folder, "_rels", f"{name}.rels")
        return self._spellings.get(path.casefold(), path)


def _parsed(content: bytes) -> Element:
    def refuse(*_: object) -> None:
        raise ValueError("a workbook has no DOCTYPE")

    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = builder.data, refuse
    parser.Parse(content, True)
    return builder.close()


def _digest(root: Element) -> bytes:
    """Tells whether a tree has changed, far sooner than writing it out."""
    digest = hashlib.sha256()
    for e in root.iter():
        digest.update(repr((e.tag, len(e), e.items(), e.text or "", e.tail)).encode())
    return digest.digest()


def _written(root: Element) -> bytes:
    text = tostring(root, "unicode").replace("\r", "&#13;").replace(" />", "/>")
    return (_DECLARATION + text).encode()
