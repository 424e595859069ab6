"""Builds `xlrates.xlam`."""

import io
import re
import zipfile
from pathlib import Path
from string import Template
from xml.sax.saxutils import escape

from xlrates_workbook.hosts.excel import buttons, wrappers
from xlrates_workbook.hosts.excel.vba_project import ADDIN_TEMPLATE, filled_template

FILE_NAME = "xlrates.xlam"
_PARTS = Path(__file__).parent / "parts"
# The folder that the template was saved in, and two elements that break the schema.
_UNWANTED = rb"<mc:AlternateContent.*?</mc:AlternateContent>|<extLst>.*?</extLst>|<definedNames />"


def build_addin(language: str) -> bytes:
    """The same bytes for the same release and language."""
    parts = filled_template(ADDIN_TEMPLATE, language, buttons.modules(language))
    parts["customUI/customUI.xml"] = buttons.ribbon_xml(language).encode()
    # The template's one sheet holds xlwings' settings, which we do not read.
    sheet = Template((_PARTS / "licence_sheet.xml").read_text(encoding="utf-8"))
    licence = escape(wrappers.xlwings_licence())
    parts["xl/worksheets/sheet1.xml"] = sheet.substitute(licence=licence).encode()
    parts["xl/sharedStrings.xml"] = (_PARTS / "no_strings.xml").read_bytes()
    parts["docProps/core.xml"] = (_PARTS / "properties.xml").read_bytes()
    book = parts["xl/workbook.xml"].replace(b"_myaddin.conf", b"Licence")
    parts["xl/workbook.xml"] = re.sub(_UNWANTED, b"", book)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as package:
        for name, part in parts.items():
            package.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)
    return content.getvalue()
