"""A text file's bytes as text."""

import codecs
import re

from xlrates.data.settings import Settings, advice
from xlrates.errors import InputError
from xlrates.names import quote

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32", codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16",
}  # fmt: skip
# Western Windows, DOS and Macintosh: what Excel's three kinds of CSV use in English and Spanish.
_CODE_PAGES = ("cp1252", "cp850", "mac_roman")
_ACCENTED_LETTERS = re.compile(r"(?<=[A-Za-z])[áéíóúñüöäçã]|[áéíóúñ](?=[a-z])|(?<=[A-Z])[ÁÉÍÓÚÑ]")
_JAPANESE_HEADERS = re.compile("[0-9]年|基準日|日付")
# In a Western code page, another script or a stray byte in UTF-8 makes runs of odd characters.
_GARBLED = re.compile(r"[^\x00-\x7f\xa0]{4}|[ÃÂ][\x80-\xbf]|\ufffd")
_SAMPLE = 1_000_000


def decode(name: str, content: bytes, settings: Settings) -> str:
    marked = (code for mark, code in _BYTE_ORDER_MARKS.items() if content.startswith(mark))
    encoding = next(marked, None) or settings.get("encoding") or _unmarked_utf16(content)
    try:
        text = content.decode(encoding or "utf-8")
    except (ValueError, LookupError):
        if encoding:
            raise InputError(
                "{argument} is not text in the encoding {encoding}. Save it again as UTF-8.",
                argument=name,
                encoding=quote(encoding),
            ) from None
        text = _from_code_page(name, content, settings)
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    _refuse_binary(name, text)
    return text


def _refuse_binary(name: str, text: str) -> None:
    if (position := text.find("\x00")) >= 0:
        raise InputError(
            "Row {row} of {argument} holds a zero byte, so the file is damaged or is not text. "
            "Save it again as CSV or xlsx.",
            row=text.count("\n", 0, position) + 1,
            argument=name,
        )


def _from_code_page(name: str, content: bytes, settings: Settings) -> str:
    head = content[:_SAMPLE]
    if _JAPANESE_HEADERS.search(head[:2000].decode("cp932", "replace")):
        return content.decode("cp932", "replace")
    western = head.decode("latin-1")
    _refuse_binary(name, western)
    readings = [head.decode(page, "replace") for page in _CODE_PAGES]
    letters = [len(_ACCENTED_LETTERS.findall(reading)) for reading in readings]
    best = letters.index(max(letters))
    is_mostly_utf8 = len(re.findall(r"[\xc2\xc3][\x80-\xbf]", western)) > letters[0]
    if garbled := _GARBLED.search(readings[0 if is_mostly_utf8 else best]):
        raise InputError(
            "The encoding of {argument} is not clear: row {row} holds {value}. Save it as UTF-8, "
            "or name its encoding, as with {advice}.",
            argument=name,
            row=garbled.string.count("\n", 0, garbled.start()) + 1,
            value=quote(garbled[0]),
            advice=advice(settings, "encoding", "cp1252"),
        )
    return content.decode(_CODE_PAGES[best], "replace")


def _unmarked_utf16(content: bytes) -> str | None:
    head = content[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) <= len(head) / 4:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"
