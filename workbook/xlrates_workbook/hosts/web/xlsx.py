"""Binds a workbook's formulas to the add-in, in the form in which Excel saves them."""

import io
import re
import zipfile
from xml.sax.saxutils import escape, unescape

from xlrates_workbook.formulas.syntax import EXCEL, parse
from xlrates_workbook.hosts.web import identity
from xlrates_workbook.hosts.web.identity import ADDIN_ID, ADDIN_VERSION, STORES
from xlrates_workbook.hosts.web.markup import Markup, fill

_WITH_FORMULAS = re.compile(r"xl/(workbook|worksheets/\w+)\.xml")
_FORMULA = re.compile(r"(<(?:f|definedName)(?: [^>]*)?>)([^<]+)")
_NAMES = identity.declared_names()
_LISTS = {"[Content_Types].xml": "content_types.xml", "_rels/.rels": "package_link.xml"}


def stored_name(function: str) -> str:
    return f"_xldudf_{identity.NAMESPACE}_{function.upper()}"


def bound(content: bytes, added_by: str) -> bytes:
    """Takes an .xlsx whose formulas call our functions by their plain names."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(file, "w") as package:
        for part in source.infolist():
            data = source.read(part)
            if _WITH_FORMULAS.fullmatch(part.filename):
                data = _FORMULA.sub(_with_stored_names, data.decode()).encode()
            elif part.filename in _LISTS:
                start, _, end = data.rpartition(b"</")
                data = start + fill(f"xlsx/{_LISTS[part.filename]}").encode() + b"</" + end
            package.writestr(part, data)
        for path, text in _added_parts(added_by).items():
            package.writestr(zipfile.ZipInfo(f"xl/webextensions/{path}"), text)
    return file.getvalue()


def _with_stored_names(element: re.Match[str]) -> str:
    formula = unescape(element[2])
    calls = [n for n in parse(formula, EXCEL).walk() if n.kind == "call" and n.text in _NAMES]
    for call in sorted(calls, key=lambda node: -node.start):
        end = call.start + len(call.text)
        formula = formula[: call.start] + stored_name(call.text) + formula[end:]
    return element[1] + escape(formula)


def _added_parts(added_by: str) -> dict[str, str]:
    listed = (fill("xlsx/function.xml", name=stored_name(name)).strip() for name in _NAMES)
    # Excel may try only the first reference.
    first, *others = (
        fill("xlsx/reference.xml", id=ADDIN_ID, version=ADDIN_VERSION, store=store, kind=kind)
        for store, kind in sorted(STORES.values(), key=lambda each: each != STORES[added_by])
    )
    return {
        "taskpanes.xml": fill("xlsx/taskpanes.xml"),
        "_rels/taskpanes.xml.rels": fill("xlsx/taskpane_links.xml"),
        "webextension1.xml": fill(
            "xlsx/webextension.xml",
            id=ADDIN_ID,
            reference=Markup(first.strip()),
            alternatives=Markup("".join(each.strip() for each in others)),
            functions=Markup("".join(listed)),
        ),
    }
