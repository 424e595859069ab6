"""Dates written as text, before their order and century are known."""

import re
from functools import lru_cache
from typing import NamedTuple

from xlrates.names import fold

_MONTH_NAMES = (
    "january enero januar janeiro", "february febrero februar fevereiro", "march marzo marz marco",
    "april abril", "may mayo mai maio", "june junio juni junho", "july julio juli julho",
    "august agosto", "september septiembre setiembre setembro", "october octubre oktober outubro",
    "november noviembre novembro", "december diciembre dezember dezembro",
)  # fmt: skip
MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, len(name))
}
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday "
    "lunes martes miercoles jueves viernes sabado domingo"
)
_FILLERS = {"de", "del", "of", "st", "nd", "rd", "th"} | {
    name[:length] for name in _WEEKDAYS.split() for length in (3, len(name))
} - {"mar"}
# The year before the first of each Japanese era, in which the Ministry of Finance counts.
_ERAS = {"s": 1925, "h": 1988, "r": 2018}

_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)", re.ASCII)
_NUMERIC = re.compile(r"(\d{1,4}) ?([-/. ]) ?(\d{1,2}) ?\2 ?(\d{1,4})\.?", re.ASCII)
_TIME = re.compile(
    r"(?:t|,? +)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.? ?m\.?)?"
    r" ?(?:z|utc|gmt)?(?:[+-]\d\d(?::?\d\d)?)?$"
)
_YEAR_MONTH = re.compile(r"(\d{4})(?:[-/:]|[- ]?m)(\d{1,2})", re.ASCII)
_MONTH_YEAR = re.compile(r"(\d{1,2})[-/](\d{4})", re.ASCII)
_YEAR_QUARTER = re.compile(r"(\d{4})[-: ]?[qt]([1-4])", re.ASCII)
_QUARTER_YEAR = re.compile(r"(?:[qt]([1-4])[-/ ]|([1-4])[qt][-/ ]?)(\d{4})", re.ASCII)
_ERA = re.compile(r"([shr])(\d{1,2})\.(\d{1,2})\.(\d{1,2})", re.ASCII)
_KANJI = re.compile(r"(\d{4})年(\d{1,2})月(\d{1,2})日", re.ASCII)
_WORDS = re.compile(r"[a-z]+|[0-9]+|[^-/.,' º°]")
_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2013\u2212", "-"))
_LONGEST = 60


class DateText(NamedTuple):
    """Year, month and day, which may not exist. A year under 100 lacks its century.

    With `is_open`, as in 01/02/2024, the three are in the written order, which is not known.
    """

    first: int
    second: int
    third: int
    is_open: bool = False

    def in_order(self, order: str) -> tuple[int, int, int]:
        if not self.is_open or order == "ymd":
            return self.first, self.second, self.third
        if order == "dmy":
            return self.third, self.second, self.first
        return self.third, self.first, self.second


@lru_cache(maxsize=8192)  # a date is parsed to find its row or column, and again to read it
def parse_date_text(text: str) -> DateText | None:
    if match := _ISO.fullmatch(text):
        return _with_full_year(*match.groups())
    if len(text) > _LONGEST:
        return None
    if not (match := _NUMERIC.fullmatch(text)):
        text = _TIME.sub("", fold(text).translate(_DASHES).removeprefix("'"))
        match = _NUMERIC.fullmatch(text)
    if not match:
        return _coded(text) or _worded(text)
    first, _, second, third = match.groups()
    if len(first) == 4 and len(third) <= 2:
        return _with_full_year(first, second, third)
    if len(first) <= 2 and (len(third) == 2 or (len(third) == 4 and third >= "1000")):
        return DateText(int(first), int(second), int(third), is_open=True)
    return None


def _with_full_year(year: str, month: str | int, day: str | int = 1) -> DateText | None:
    return DateText(int(year), int(month), int(day)) if year >= "1000" else None


def _coded(text: str) -> DateText | None:
    """Reads a month, a quarter or a Japanese date, such as 2024M03, 2024Q1 or R6.3.1."""
    if match := _YEAR_MONTH.fullmatch(text):
        return _with_full_year(match[1], match[2])
    if match := _MONTH_YEAR.fullmatch(text):
        return _with_full_year(match[2], match[1])
    if match := _YEAR_QUARTER.fullmatch(text):
        return _with_full_year(match[1], 3 * int(match[2]) - 2)
    if match := _QUARTER_YEAR.fullmatch(text):
        return _with_full_year(match[3], 3 * int(match[1] or match[2]) - 2)
    if match := _ERA.fullmatch(text):
        return DateText(_ERAS[match[1]] + int(match[2]), int(match[3]), int(match[4]))
    if match := _KANJI.fullmatch(text):
        return _with_full_year(*match.groups())
    return None


def _worded(text: str) -> DateText | None:
    """Reads a month's name with a year, and perhaps a day."""
    words = [word for word in _WORDS.findall(text) if word not in _FILLERS]
    if len(words) == 4 and words[0] == "mar":  # martes
        del words[0]
    months = [MONTHS[word] for word in words if word in MONTHS]
    numbers = [word for word in words if word.isascii() and word.isdigit()]
    if len(months) != 1 or len(numbers) not in (1, 2) or len(words) != len(numbers) + 1:
        return None
    if len(numbers[0]) == 4:
        numbers.reverse()
    day, year = ["1", *numbers][-2:]
    if len(day) > 2 or len(year) not in (2, 4):
        return None
    if len(year) == 4:
        return _with_full_year(year, months[0], day)
    if len(numbers) == 1 and words[0] == year:
        return None  # 15-Jan is how Excel shows a day without its year
    return DateText(int(year), months[0], int(day))
