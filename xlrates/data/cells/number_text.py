"""Numbers written as text, with either decimal mark."""

import math
import re
from typing import NamedTuple

_PLAIN = re.compile(r"(\d*)(?:([.,])(\d*))?(e[+-]?\d{1,3})?", re.ASCII)
# The groups of two are India's lakhs and crores.
_GROUPED = re.compile(
    r"([1-9]\d{0,2}([., '])(?:\d{3}\2)*\d{3}|[1-9]\d?(,)(?:\d\d,)+\d{3})(?:([.,])(\d*))?", re.ASCII
)
_CURRENCY = r"(?:(?:us|rd|mx|col|r|c|a)?\$|[€£¥]|usd|mxn|eur|dop|clp|cop|gbp)"
_WITH_SYMBOLS = re.compile(
    rf"([+-]?) ?(?:{_CURRENCY} ?)?([+-]?)([\d.,][\d.,' e+-]*?) ?(%|{_CURRENCY})?"
)
_LOOKALIKES = str.maketrans(
    dict.fromkeys("\u00a0\u202f\u2009\u2007", " ")
    | dict.fromkeys("\u2212\u2013\u2011", "-")
    | dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
    | {"\u2019": "'", "\u00b7": "."}
    | {chr(0xFEE0 + code): chr(code) for code in b"0123456789%+,-."}  # full-width forms
)
_LONGEST = 64
OTHER_MARK = {".": ",", ",": "."}


class Numeral(NamedTuple):
    value: float  # as written: 7.25 for "7.25%"
    mark: str = ""  # the decimal mark that the text shows, if any
    is_percent: bool = False
    # What "1,234" or "1.234" is if `mark` groups thousands after all.
    if_grouped: float | None = None


def parse_numeral(text: str) -> Numeral | None:
    text = text.strip()
    if len(text) > _LONGEST:
        return None
    if numeral := _unsigned(text, 1, is_percent=False):
        return numeral
    text = text.translate(_LOOKALIKES).strip().lower().removeprefix("'")
    is_bracketed = text.startswith("(") and text.endswith((")", ")%"))
    is_negative = is_bracketed or text.endswith("-")
    text = text[1:].replace(")", "", 1).strip() if is_bracketed else text.removesuffix("-")
    match = _WITH_SYMBOLS.fullmatch(text)
    if not match or is_negative + len(signs := match[1] + match[2]) > 1:
        return None
    return _unsigned(match[3], -1 if is_negative or signs == "-" else 1, match[4] == "%")


def hundredth(value: float) -> float:
    """The double nearest to the written value over 100, which plain division can miss."""
    mantissa, _, exponent = repr(value).partition("e")
    return float(f"{mantissa}e{int(exponent or 0) - 2}")


def _unsigned(text: str, sign: int, is_percent: bool) -> Numeral | None:
    if match := _PLAIN.fullmatch(text):
        whole, mark, fraction, exponent = match.groups("")
        if not whole and not fraction:
            return None
        value = sign * float(f"{whole}.{fraction}{exponent}")
        could_group = len(fraction) == 3 and 0 < len(whole) <= 3 and whole[0] != "0"
        if could_group and not exponent and not is_percent:
            return Numeral(value, mark, False, sign * float(whole + fraction))
        return Numeral(value, mark, is_percent) if math.isfinite(value) else None
    if match := _GROUPED.fullmatch(text):
        whole, group, lakh, mark, fraction = match.groups("")
        group = group or lakh
        if mark != group:
            value = sign * float(f"{whole.replace(group, '')}.{fraction}")
            return Numeral(value, mark or OTHER_MARK.get(group, ""), is_percent)
    return None
