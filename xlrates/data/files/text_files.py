"""Text files in any common encoding, with any common separator."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from xlrates import limits
from xlrates.data.cells.addressed_sheet import MOST_LINES, words_of
from xlrates.data.cells.date_text import parse_date_text
from xlrates.data.cells.number_text import parse_numeral
from xlrates.data.cells.one_cell import Cell, Grid, as_text, is_missing
from xlrates.data.cells.table_words import heads_dates, is_note, is_summary
from xlrates.data.files.text_encodings import decode
from xlrates.data.settings import Settings
from xlrates.errors import InputError
from xlrates.names import quote

_SPACES, _WIDE_SPACES = " ", "  "  # the second lets a name or a date hold single spaces
_SEPARATORS = ("\t", ";", "|", ",", _SPACES, _WIDE_SPACES, "@", "~", "^", "¦")
_SEPARATOR_NAMES = {
    "tab": "\t", "\\t": "\t", "space": _SPACES, "comma": ",", "semicolon": ";", "pipe": "|",
}  # fmt: skip
_SAMPLE_LINES = 60
_LINE_WITH_DIGIT = re.compile(r"[0-9][^\n]*")


def read_text(name: str, content: bytes, settings: Settings) -> tuple[Grid, str]:
    """The rows, with None for an empty field, and the separator."""
    text = decode(name, content, settings).replace("\r\n", "\n").replace("\r", "\n")
    if re.match(r'\s*(%PDF|<[!?]|<(html|table|head|meta)|[{\[]\s*["{\[])', text[:200], re.I):
        raise InputError(
            "{argument} is a web page, XML, JSON or PDF, not a table of text. Open it in a "
            "spreadsheet and save it as CSV or xlsx.",
            argument=name,
        )
    separator = _stated_separator(settings)
    if declared := re.match(r'"?sep=([^"\n])"?\n', text):  # Excel's own hint
        separator, text = separator or declared[1], text[declared.end() - 1 :]
    separator = separator or _detect_separator(text)
    _check_size(name, text, separator)
    rows = _split(name, text, separator)
    if separator in (_SPACES, _WIDE_SPACES):
        _align(name, rows)
    return rows, separator


def _check_size(name: str, text: str, separator: str) -> None:
    lines, most = text.count("\n"), MOST_LINES
    # A whole sheet saved as text may trail a million blank rows.
    is_long = lines > most and next(islice(_LINE_WITH_DIGIT.finditer(text), most, None), None)
    if is_long or lines > limits.OUTPUT_ROWS.most:
        limits.DATA_ROWS.check(name, lines)
    padding = 2 * text.count(_WIDE_SPACES) if separator in (_SPACES, _WIDE_SPACES) else 0
    separators = text.count(separator[0]) - padding
    limits.INPUT_CELLS.check(name, separators + lines)
    # Dates may run across, so a row can be as long as a column.
    limits.DATA_ROWS.check(name, separators // (lines + 1))


def _stated_separator(settings: Settings) -> str | None:
    stated = settings.get("separator")
    separator = _SEPARATOR_NAMES.get(stated.lower(), stated) if stated else None
    if separator and (len(separator) != 1 or separator in '"\n\r'):
        raise InputError(
            "The separator is {value}, but must be one character, or tab, space, comma, semicolon "
            "or pipe.",
            value=quote(stated),
        )
    return separator


def _detect_separator(text: str) -> str:
    """The separator that leaves most fields readable. A lone column is given a tab."""
    lines = [line for line in text[:200_000].split("\n") if line.strip()]
    if len(text) > 200_000 and len(lines) > 1:
        lines.pop()
    sample = [line[:5000] for line in lines[:: len(lines) // _SAMPLE_LINES + 1]]
    present = [s for s in _SEPARATORS if s == "\t" or any(s in line for line in sample)]
    # Split at spaces too, names such as "Alder 4% 2030" would seem to hold more numbers.
    [(tabs, count)] = Counter(line.count("\t") for line in sample or [""]).most_common(1)
    if tabs > 1 and count > 0.8 * len(sample) and "\t\t" not in sample[0]:
        return "\t"
    return max(present, key=lambda separator: _separator_score(sample, separator))


def _separator_score(lines: list[str], separator: str) -> tuple[float, int]:
    """The share of digits that end up in numbers or dates, then whether the header splits too."""
    readable = total = 0
    widths = []
    for line in lines:
        try:
            fields = [field for row in _fields(line, separator) for field in row]
        except csv.Error:
            fields = [line]
        widths.append(len(fields))
        for field in fields:
            digits = sum(map(str.isdigit, field))
            total += digits
            readable += digits if _is_value(field) else 0
    is_regular = bool(widths) and widths[0] == widths[-1] > 1
    has_header = bool(lines) and any(map(str.isalpha, lines[0]))
    return round(readable / max(total, 1), 1), is_regular and has_header


def _fields(text: str, separator: str) -> Iterator[list[str]]:
    if separator in (_SPACES, _WIDE_SPACES):
        text = "\n".join(line.strip() for line in text.replace("\t", separator).split("\n"))
    if separator == _WIDE_SPACES:
        text, separator = re.sub("  +", "\t", text), "\t"
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)


def _split(name: str, text: str, separator: str) -> Grid:
    rows: Grid = []
    has_quotes = '"' in text
    shared: dict[str, str | None] = {}  # quotes repeat, and one copy of each saves much memory
    try:
        for fields in _fields(text, separator):
            if has_quotes and _swallows_rows(fields, separator[0]):
                raise csv.Error
            rows.append([shared.setdefault(field, field.strip() or None) for field in fields])
            if len(shared) > 100_000:
                shared.clear()
    except csv.Error:
        raise InputError(
            "Row {row} of {argument} opens a quotation mark that is never closed, or is too long. "
            "Correct that row.",
            row=len(rows) + 1,
            argument=name,
        ) from None
    return rows


def _swallows_rows(fields: list[str], separator: str) -> bool:
    """Whether a quoted field runs on over lines that look like rows of data."""
    lines = [line for field in fields if "\n" in field for line in field.split("\n")[1:]]
    return any(sum(map(_is_value, line.split(separator))) > (separator in line) for line in lines)


def _is_value(field: str) -> bool:
    return bool(parse_numeral(field) or parse_date_text(field.strip()))


def _align(name: str, rows: Grid) -> None:
    """Spaces cannot show an empty field, so the rows of data must be of one length."""
    widths = {number: len(row) for number, row in enumerate(rows) if _is_data(row)}
    if not widths:
        return
    width = Counter(widths.values()).most_common(1)[0][0]
    start = next(row for row in widths if widths[row] == width or _is_value(str(rows[row][0])))
    for number, length in widths.items():
        if number >= start and length not in (width, 1):  # a date may stand alone
            raise _ragged_error(name, rows, number, width)
    worded = (number for number in reversed(range(start)) if any(map(words_of, rows[number])))
    if (above := next(worded, None)) is not None and len(rows[above]) != width:
        _fit_header(name, rows, above, width)


def _fit_header(name: str, rows: Grid, row_number: int, width: int) -> None:
    """Makes the header as wide as the data, or joins its words if it is only a title."""
    header = rows[row_number]
    first = next(row[0] for row in rows[row_number + 1 :] if len(row) == width)
    if len(header) == width - 1 and (first == "1" or not heads_dates(header[0])):
        header.insert(0, None)  # R and pandas write no name over the rows' labels
    elif heads_dates(header[0]):
        # "3 Mo" is one name.
        joined = re.sub(r"(?<=\d)\t(?=[^\W\d]+(\t|$))", " ", "\t".join(map(as_text, header)))
        rows[row_number] = list(joined.split("\t"))
        if len(rows[row_number]) != width:
            raise _ragged_error(name, rows, row_number, width)
    else:
        rows[row_number] = [" ".join(map(as_text, header))]  # a title


def _is_data(row: list[Cell]) -> bool:
    """Mostly values, unlike a title or a note that happens to hold a number."""
    values = sum(is_missing(field) or _is_value(str(field)) for field in row)
    is_mostly_values = values > len(row) / 2
    return is_mostly_values and not (is_note(row[0]) or is_summary(row[0]) or heads_dates(row[0]))


def _ragged_error(name: str, rows: Grid, row_number: int, width: int) -> InputError:
    return InputError(
        "Row {row} of {argument} has {count} fields, and most have {usual}. Where spaces separate "
        "the fields, write a missing value as N/E, and a name with spaces in quotes.",
        row=row_number + 1,
        argument=name,
        count=len(rows[row_number]),
        usual=width,
    )
