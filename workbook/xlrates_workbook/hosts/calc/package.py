"""An Excel file as its parts: reading it, a harmless copy for LibreOffice, and writing it back."""

import itertools
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from html import escape, unescape
from pathlib import Path
from xml.etree import ElementTree

from xlrates import limits
from xlrates_udfs.registry import FUNCTIONS
from xlrates_workbook.hosts.calc.markup import attributes_of, element
from xlrates_workbook.hosts.calc.office import function_names

FAULTS = (
    zipfile.BadZipFile, zlib.error, ElementTree.ParseError, LookupError, ValueError, EOFError,
    RuntimeError,
)  # fmt: skip
MAIN_TYPES = {
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml",
    ".xlsm": "application/vnd.ms-excel.sheet.macroEnabled.main+xml",
}

_ElementTest = Callable[[dict[str, str]], bool]  # takes the attributes
_TYPES = "[Content_Types].xml"
# All that formulas can depend on. Macros, pictures, queries and embedded objects are not here.
_FOR_CALCULATING = {
    "officeDocument", "worksheet", "chartsheet", "sharedStrings", "styles", "theme", "table",
    "externalLink", "externalLinkPath", "xlPathMissing", "pivotTable", "pivotCacheDefinition",
    "pivotCacheRecords",
}  # fmt: skip
_FOR_SHOWING = {"drawing", "chart", "chartUserShapes", "image", "comments", "vmlDrawing"}
_RELATIONSHIP, _OVERRIDE = element("Relationship"), element("Override")
_FORMULA, _PROTECTION = element("f|definedName"), element("sheetProtection|workbookProtection")


def check_size(path: Path) -> None:
    limits.FILE_BYTES.check(path.name, path.stat().st_size)
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as package:
            limits.UNPACKED_BYTES.check(path.name, sum(e.file_size for e in package.infolist()))


class Package:
    def __init__(self, parts: dict[str, bytes]) -> None:
        self.parts = parts
        [self._book] = [to for _, kind, to in self._links("") if kind == "officeDocument"]

    @classmethod
    def read(cls, path: Path) -> "Package":
        with zipfile.ZipFile(path) as package:
            return cls({name: package.read(name) for name in package.namelist()})

    def write(self, path: Path) -> None:
        """As the kind of file that its suffix names. An xlsx has no macros."""
        suffix = path.suffix.lower()
        if suffix == ".xlsx":
            self.unlink(lambda kind: kind.startswith("vbaProject"))
        types = self.text(_TYPES)
        for main_type in MAIN_TYPES.values():
            types = types.replace(main_type, MAIN_TYPES[suffix])
        self.parts[_TYPES] = types.encode()
        with zipfile.ZipFile(path, "w") as package:
            for name, part in self.parts.items():
                package.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)

    def text(self, part: str) -> str:
        return self.parts[part].decode("utf-8")

    def worksheets(self) -> dict[str, str]:
        """Each sheet's part, by its name."""
        parts = {key: to for key, kind, to in self._links(self._book) if kind == "worksheet"}
        return {
            sheet.attrib["name"]: parts[value]
            for sheet in ElementTree.fromstring(self.parts[self._book]).iterfind(".//{*}sheet")
            for key, value in sheet.items()
            if key.endswith("}id") and value in parts
        }

    def linked_workbooks(self) -> list[str]:
        """The files that formulas take values from. An add-in gives only functions."""
        links = [to for _, kind, to in self._links(self._book) if kind == "externalLink"]
        paths = [path for link in links for _, _, path in self._links(link)]
        return sorted({re.split(r"[/\\]", p)[-1] for p in paths if not p.lower().endswith(".xlam")})

    def harmless_copy(self, *, keep_drawings: bool = False) -> "Package":
        """With no macro, no link that leads anywhere, no protection, and our names plain."""
        copy = Package(dict(self.parts))
        remaining = _FOR_CALCULATING | _FOR_SHOWING if keep_drawings else _FOR_CALCULATING
        copy.unlink(lambda kind: kind not in remaining)
        plain = function_names.respeller(FUNCTIONS, str)
        numbers = itertools.count()

        def respelled(match: re.Match[str]) -> str:
            if not match["body"]:
                return match[0]
            text = function_names.with_table_parts_bracketed(plain(unescape(match["body"])))
            return f"<{match['tag']}{match['attributes']}>{escape(text)}</{match['tag']}>"

        def cut_off(match: re.Match[str]) -> str:
            if attributes_of(match).get("TargetMode") != "External":
                return match[0]
            nowhere = f'Target="absent-{next(numbers)}.xlsx"'
            return re.sub(r"""Target\s*=\s*("[^"]*"|'[^']*')""", nowhere, match[0])

        for part in (self._book, *self.worksheets().values()):
            xml = _FORMULA.sub(respelled, self.text(part))
            copy.parts[part] = _PROTECTION.sub("", xml).encode()
        for part in copy._lists_of_links():
            copy.parts[part] = _RELATIONSHIP.sub(cut_off, copy.text(part)).encode()
        return copy

    def unlink(self, is_unwanted: Callable[[str], bool]) -> None:
        """Removes the parts that are linked by some kinds of relationship."""
        gone = set()
        for listing in self._lists_of_links():
            folder, name = posixpath.split(listing)
            owner = posixpath.join(posixpath.dirname(folder), name.removesuffix(".rels"))
            gone |= {to for _, kind, to in self._links(owner) if is_unwanted(kind)}
            self._remove(listing, _RELATIONSHIP, lambda link: is_unwanted(_kind(link)))
        self._remove(_TYPES, _OVERRIDE, lambda entry: entry["PartName"].lstrip("/") in gone)
        for part in gone | set(map(_listing, gone)):
            self.parts.pop(part, None)

    def _remove(self, part: str, pattern: re.Pattern[str], matches: _ElementTest) -> None:
        xml = pattern.sub(lambda m: "" if matches(attributes_of(m)) else m[0], self.text(part))
        self.parts[part] = xml.encode()

    def _lists_of_links(self) -> list[str]:
        return [part for part in self.parts if part.endswith(".rels")]

    def _links(self, owner: str) -> Iterator[tuple[str, str, str]]:
        """The id, kind and target of each relationship of a part."""
        listing = self.parts.get(_listing(owner))
        for link in ElementTree.fromstring(listing) if listing else ():
            target = link.attrib["Target"]
            if link.get("TargetMode") != "External":
                folder = posixpath.dirname("/" + owner)
                target = posixpath.normpath(posixpath.join(folder, target)).lstrip("/")
            yield link.attrib["Id"], _kind(link.attrib), target


def _listing(owner: str) -> str:
    folder, name = posixpath.split(owner)
    return posixpath.join(folder, "_rels", name + ".rels")


def _kind(link: dict[str, str]) -> str:
    return link["Type"].rpartition("/")[2]
