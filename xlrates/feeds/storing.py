"""A download's CSV file, updated in place so that all that its user added to it is kept."""

import bisect
import codecs
import csv
import datetime as dt
import io
import math
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

import numpy as np

from xlrates import data, limits
from xlrates.arrays import Dates, Floats
from xlrates.data.cells.date_text import parse_date_text
from xlrates.data.cells.number_text import parse_numeral
from xlrates.data.cells.one_cell import is_missing
from xlrates.data.cells.rate_units import Quotes, to_decimals
from xlrates.errors import InputError
from xlrates.feeds.services import Observed, dates_in
from xlrates.feeds.sources import Source
from xlrates.names import quote

_SEPARATORS = ",;\t|"
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig", codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16",
}  # fmt: skip
_MOST_TITLE_LINES = 50


class UnusableFile(InputError):
    """An earlier file that cannot be updated as it is."""


def other_data_error(path: Path, source: Source) -> UnusableFile:
    """For a file that is not an earlier download of this source."""
    return UnusableFile(
        "{path} holds other data than {source} gives now. Choose another file, or add --force to "
        "replace it, which keeps a copy of it.",
        path=path,
        source=source.name,
    )


@dataclass
class _Row:
    cells: list[str]
    date: dt.date | None = None
    text: str = ""  # as it was read. A row with no date is written back just so


@dataclass
class StoredFile:
    """Titles, comments, footers, notes and other columns stay where they are.

    So do the separator, the decimal mark, the encoding and the order of the dates. Dates are
    written as 2024-12-31, which no program can take for another day.
    """

    source: Source
    titles: str = ""  # the lines above the header
    header: list[str] = field(default_factory=lambda: ["date"])
    rows: list[_Row] = field(default_factory=list)
    separator: str = ","
    decimal_mark: str = "."
    newline: str = "\n"
    encoding: str = "utf-8"
    overwrites: bool = False  # whether `text` lacks anything that a cell said when it was read

    @classmethod
    def read(cls, path: Path, source: Source) -> Self:
        """A file that does not exist is an empty one."""
        if not path.is_file():
            return cls(source)
        limits.FILE_BYTES.check(str(path), path.stat().st_size)
        try:
            text, encoding = _decoded(path.read_bytes())
        except UnicodeError:
            raise other_data_error(path, source) from None
        if not text.strip():
            return cls(source)
        lines = list(io.StringIO(text, newline=""))
        top, separator = _find_header(lines, path, source)
        header, *rows = _split(lines[top:], separator, top, path)
        newline = header.text[len(header.text.rstrip("\r\n")) :] or "\n"
        titles = "".join(lines[:top])
        stored = cls(source, titles, header.cells, rows, separator, ".", newline, encoding)
        if len(stored.columns) != sum(bool(source.series_in(cell)) for cell in header.cells[1:]):
            raise other_data_error(path, source)
        _read_dates(rows, path)
        has_numbers = any(parse_numeral(cell) for row in rows for cell in row.cells[1:])
        if has_numbers and not any(row.date for row in rows):
            raise other_data_error(path, source)
        stored.overwrites = any(row.date and row.cells[0] != str(row.date) for row in rows)
        stored.decimal_mark = stored._find_decimal_mark()
        stored._check_values(path)
        return stored

    @property
    def columns(self) -> dict[str, int]:
        """The position of each of the source's series."""
        names = map(self.source.series_in, self.header[1:])
        return {name: column for column, name in enumerate(names, 1) if name}

    @property
    def other_series(self) -> list[str]:
        """The headers of the columns of numbers that the source does not have."""
        others = sorted(set(range(1, len(self.header))) - set(self.columns.values()))
        numeric = [each for each in others if any(map(parse_numeral, self._cells(each).values()))]
        return list(filter(None, (self.header[column].strip() for column in numeric)))

    def values(self) -> Observed:
        return {
            name: {date: self._number(cell) for date, cell in self._cells(column).items()}
            for name, column in self.columns.items()
        }

    def keep_only(self, first: dt.date | None, last: dt.date | None) -> None:
        first, last = first or dt.date.min, last or dt.date.max
        self.rows = [row for row in self.rows if not row.date or first <= row.date <= last]

    def store(self, series: Observed) -> None:
        """Writes the values that are new or differ. It removes none."""
        table, before = as_table(series, self.source), self.values()
        self._add_columns(table.names)
        self._add_rows(table.dates.tolist())
        needs_signs, dated = _needs_percent_signs(table, self.source), defaultdict(list)
        for row in self.rows:
            dated[row.date].append(row)
        for name, column in self.columns.items():
            has_signs = any("%" in cell for cell in self._cells(column).values())
            gains_signs = needs_signs and self.source.is_rate(name) and not has_signs
            sign, old = "%" if has_signs or gains_signs else "", before.get(name, {})
            for date, value in series.get(name, {}).items():
                if (differs := old.get(date) != value) or gains_signs:
                    for row in dated[date]:
                        self.overwrites |= differs and bool(row.cells[column].strip())
                        row.cells[column] = f"{value:.15g}{sign}".replace(".", self.decimal_mark)

    def text(self) -> str:
        file = io.StringIO(newline="")
        writer = csv.writer(file, delimiter=self.separator, lineterminator=self.newline)
        file.write(self.titles)
        writer.writerow(self.header)
        for row in self.rows:
            if row.date:
                writer.writerow([str(row.date), *row.cells[1:]])
            else:
                file.write(row.text.rstrip("\r\n") + self.newline)
        return file.getvalue()

    def _cells(self, column: int) -> dict[dt.date, str]:
        """A column's cells, without those that are blank or mark a missing value."""
        pairs = ((row.date, row.cells[column]) for row in self.rows if column < len(row.cells))
        return {date: cell for date, cell in pairs if date and not is_missing(cell)}

    def _number(self, cell: str) -> float:
        """NaN for any other text."""
        if (numeral := parse_numeral(cell)) is None:
            return math.nan
        is_grouped = numeral.if_grouped is not None and numeral.mark != self.decimal_mark
        return (numeral.if_grouped if is_grouped else numeral.value) or 0.0

    def _find_decimal_mark(self) -> str:
        cells = {cell for column in self.columns.values() for cell in self._cells(column).values()}
        numerals = [numeral for numeral in map(parse_numeral, cells) if numeral and numeral.mark]
        certain = [numeral for numeral in numerals if numeral.if_grouped is None]
        # In a file that commas separate, 1,234 is more likely a thousand than a decimal.
        marks = Counter(n.mark for n in (certain if self.separator == "," else certain or numerals))
        return "," if marks[","] > marks["."] else "."

    def _check_values(self, path: Path) -> None:
        for name, column in self.columns.items():
            seen: dict[dt.date, float] = {}
            for row in self.rows:
                if not row.date or column >= len(row.cells) or is_missing(row.cells[column]):
                    continue
                cell, place = row.cells[column], {"path": path, "series": name, "date": row.date}
                if math.isnan(value := self._number(cell)):
                    raise UnusableFile(
                        "In {path}, {series} on {date} is {value}, which is not a number. Move "
                        "that text to a column of its own. The file was left as it is.",
                        value=quote(cell),
                        **place,
                    )
                if seen.setdefault(row.date, value) != value:
                    raise UnusableFile(
                        "In {path}, {series} has two values on {date}. Remove one of them. The "
                        "file was left as it is.",
                        **place,
                    )

    def _add_columns(self, names: tuple[str, ...]) -> None:
        """Each goes after the series that precedes it in `names`."""
        dated = [row for row in self.rows if row.date]
        for row in dated:
            row.cells += [""] * (len(self.header) - len(row.cells))
        column = 0
        for name in names:
            if name not in self.columns:
                self.header.insert(column + 1, name)
                for row in dated:
                    row.cells.insert(column + 1, "")
            column = self.columns[name]

    def _add_rows(self, dates: list[dt.date]) -> None:
        """Each goes next to the row of the date before it, so that a footer stays last."""
        order = [row.date for row in self.rows if row.date]
        known, is_newest_first = sorted(set(order)), len(order) > 1 and order[0] > order[-1]
        groups: dict[int, list[_Row]] = {}  # by the number of known dates before them
        for date in sorted(set(dates) - set(known)):
            row = _Row([""] * len(self.header), date)
            groups.setdefault(bisect.bisect(known, date), []).append(row)
        if not known:
            self.rows[:0] = groups.get(0, [])
            return
        rows: list[_Row] = []
        for row in self.rows:
            rank = bisect.bisect(known, row.date) if row.date else -1  # a note has no neighbours
            run = [*(groups.pop(0, []) if rank == 1 else []), row, *groups.pop(rank, [])]
            rows += run[::-1] if is_newest_first else run
        self.rows = rows


def _decoded(content: bytes) -> tuple[str, str]:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return content.decode(encoding), encoding
    try:
        return content.decode("utf-8"), "utf-8"
    except UnicodeError:
        # It gives back the same bytes whatever the code page was, and we add only ASCII.
        return content.decode("latin-1"), "latin-1"


def _find_header(lines: list[str], path: Path, source: Source) -> tuple[int, str]:
    """The number of the lines above the header, and the separator."""
    header = None
    for top, line in enumerate(lines[:_MOST_TITLE_LINES]):
        for separator in _SEPARATORS:
            cells = next(csv.reader([line[:100_000].rstrip()], delimiter=separator))
            first, *others = cells or [""]
            if parse_date_text(first.strip()) and others and header:
                return header
            if any(map(source.series_in, others)):
                header = top, separator
    if header is None:
        raise other_data_error(path, source)
    return header


def _split(lines: list[str], separator: str, top: int, path: Path) -> list[_Row]:
    """A quoted note may run over several lines."""
    reader, done = csv.reader(lines, delimiter=separator, strict=True), 0
    rows: list[_Row] = []
    while done < len(lines):
        try:
            cells = next(reader)
        except csv.Error:
            if reader.line_num > done + 1 or lines[done].lstrip('" ')[:1].isdigit() or not rows:
                raise _quotation_error(top + done + 1, path) from None
            cells = []  # a comment that begins with words in quotes
        text = "".join(lines[done : reader.line_num])
        within = lines[done + 1 : reader.line_num]
        if any(parse_date_text(line.split(separator)[0]) for line in within if separator in line):
            raise _quotation_error(top + done + 1, path)
        rows.append(_Row(cells, None, text))
        done = reader.line_num
    return rows


def _quotation_error(row: int, path: Path) -> InputError:
    return UnusableFile(
        "Row {row} of {path} has a quotation mark out of place. Correct that row. The file was "
        "left as it is.",
        row=row,
        path=path,
    )


def _read_dates(rows: list[_Row], path: Path) -> None:
    """Only all the dates together show whether the day or the month comes first."""
    dated = [row for row in rows if _is_dated(row.cells)]
    texts = list(dict.fromkeys(row.cells[0].strip() for row in dated))
    dates = _parsed_dates(texts)
    if len(dates) < len(texts):
        raise UnusableFile(
            "Some dates in {path} do not exist, are repeated, or could be either of two days. "
            "Write each once, as 2024-12-31. The file was left as it is.",
            path=path,
        )
    for row in dated:
        row.date = dates[row.cells[0].strip()]


def _parsed_dates(texts: list[str]) -> dict[str, dt.date]:
    """Empty if the reader refuses them."""
    with suppress(ValueError):
        return {text: dt.datetime.strptime(text, "%Y-%m-%d").date() for text in texts}
    numbered = [[text, number + 0.5] for number, text in enumerate(texts)]
    with suppress(InputError):
        table = data.read_dated_table([["date", "row"], *numbered])
        in_order = [texts[int(number)] for number in table.values[:, 0]]
        return dict(zip(in_order, table.dates.tolist(), strict=True))
    return {}


def _is_dated(cells: list[str]) -> bool:
    first = cells[0].strip() if cells else ""
    may_be_note = first.isdigit() or any(map(str.isalpha, first))
    if may_be_note and not any(map(parse_numeral, cells[1:])):
        return False  # a heading such as "March 2024", or an account's number
    # A spreadsheet's serial number counts, as does 20241231.
    return bool(parse_date_text(first)) or (first.isdigit() and len(first) in (5, 8))


def as_table(series: Observed, source: Source) -> "data.DatedTable":
    order = sorted(series, key=_years) if source.is_table else source.columns.values()
    names = tuple(name for name in order if series.get(name))
    dates = dates_in(series)
    values = [[series[name].get(date, np.nan) for name in names] for date in dates]
    return data.DatedTable(np.array(dates, dtype="datetime64[D]"), names, np.array(values))


def _years(name: str) -> float:
    return data.parse_tenor("", name.removeprefix("Real "))


def as_csv(table: "data.DatedTable", source: Source) -> str:
    """The table alone, as a first download writes it."""
    dates, stored, series = table.dates.tolist(), StoredFile(source), Observed()
    for name, values in zip(table.names, table.values.T.tolist(), strict=True):
        series[name] = {d: v for d, v in zip(dates, values, strict=True) if not math.isnan(v)}
    stored.store(series)
    return stored.text()


def _needs_percent_signs(table: "data.DatedTable", source: Source) -> bool:
    """Rates get a percent sign if, like those of 2021, they could be read as decimals."""
    rates = table.values[:, np.array([source.is_rate(name) for name in table.names])]
    return not all(_shows_percent(part, table.dates) for part in (rates, *rates.T[:, :, None]))


def _shows_percent(rates: Floats, dates: Dates) -> bool:
    quotes = Quotes("", rates, np.zeros(rates.shape, dtype=bool), lambda *_: "", {}, dates)
    try:
        return not rates.size or to_decimals(quotes)[1] == "percent"
    except InputError:
        return False
