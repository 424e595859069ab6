"""A zip file that holds a table, as publishers pack their downloads."""

import io
import posixpath
import re
import zipfile

from xlrates import limits
from xlrates.data.cells.one_cell import as_text
from xlrates.data.files.xlsx_survey import refusing_damage, unreadable_error
from xlrates.data.settings import Settings, advice
from xlrates.errors import InputError
from xlrates.names import fold, quote

_OF_A_WORKBOOK = {"[Content_Types].xml", "xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_TABLE = re.compile(r"(?i)(?!\.|read_?me|leeme|licen[cs]e).*\.(csv|tsv|txt|dat|xls[xmb]?|ods|xml)")


def unpacked(name: str, content: bytes, settings: Settings) -> tuple[bytes, Settings]:
    """The table in an archive, and the settings for it. Any other file is left as it is."""
    if not content.startswith(b"PK\x03\x04"):
        return content, settings
    with refusing_damage(name), zipfile.ZipFile(io.BytesIO(content)) as archive:
        if not _OF_A_WORKBOOK.isdisjoint(archive.namelist()):
            return content, settings
        limits.UNPACKED_BYTES.check(name, sum(e.file_size for e in archive.infolist()))
        tables = [e for e in archive.infolist() if _TABLE.fullmatch(_base(e))]
        wanted = fold(as_text(settings.get("sheet")))
        if named := [e for e in tables if wanted in (fold(e.filename), fold(_base(e)))]:
            tables, settings = named[:1], {**settings, "sheet": None}
        if not tables:
            raise unreadable_error(name)
        if len(tables) > 1:
            raise InputError(
                "{argument} holds the files {names}. To choose one, add {advice}.",
                argument=name,
                names=", ".join(quote(entry.filename) for entry in tables[:15]),
                advice=advice(settings, "sheet", *(entry.filename for entry in tables[:3])),
            )
        # zipfile never unpacks more than an entry declares.
        limits.FILE_BYTES.check(f"{name}: {_base(tables[0])[:60]}", tables[0].file_size)
        with archive.open(tables[0]) as file:
            return file.read(limits.FILE_BYTES.most), settings


def _base(entry: zipfile.ZipInfo) -> str:
    return posixpath.basename(entry.filename)
