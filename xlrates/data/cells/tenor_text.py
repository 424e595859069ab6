"""Tenors, alone or inside a column's header."""

import math
import re
from typing import NamedTuple

from xlrates.data.cells.one_cell import as_float, as_text, refuse_error_cell, requirement_error
from xlrates.entry_points import entry_point
from xlrates.messages import Message
from xlrates.names import fold

PER_YEAR = {"years": 1.0, "months": 12.0, "weeks": 365 / 7, "days": 365.0}
_SPELLINGS = {
    "years": "y yr yrs year years a an ans ano anos anio anios j jahr jahre 年",
    "months": "m mo mos mth mths mon month months mes meses monat monate",
    "weeks": "w wk wks week weeks sem semana semanas",
    "days": "d day days dia dias",
}
UNIT_WORDS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_OVERNIGHT = ("on", "o/n", "overnight")
_LONGEST_YEARS = 1000

_NUMBER = r"(?:[0-9]+(?:[.,][0-9]+)?|(?<![^\W_])[.,][0-9]+)"
_BARE = re.compile(r"\+?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:e[+-]?[0-9]+)?")
_PART = re.compile(rf"({_NUMBER})[-_ ]?([^\W\d_]+)")
_EDGES = " -_/:|.,()[]\u2013\u2014"
_NOT_ISSUERS = re.compile(
    r"\(?%\)?|\b(yields?|rates?|tasas?|rendimientos?|plazo|tenor|a|at|de|bps?)\b", re.IGNORECASE
)
# Publishers' codes, with what their number is divided by to give years.
_CODES = (
    (re.compile(r"(?:dgs|gs)(\d+)"), 1),
    (re.compile(r"(?:dgs|gs)(\d+)mo?"), 12),
    (re.compile(r"riflgfcy(\d\d)_n\.\w+"), 1),
    (re.compile(r"riflgfcm(\d\d)_n\.\w+"), 12),
    (re.compile(r"zc(\d{3,4})yr"), 100),
)
_NAMED_CODE = re.compile(r"(sveny|svenpy|svenf|acmy|acmtp|acmrny|dfii|tipsy|tipspy)(\d\d?)")
# The series under these codes are forwards, term premiums, risk-neutral yields or real yields.
NOT_YIELDS = ("SVENF", "ACMTP", "ACMRNY", "DFII", "TIPSY", "TIPSPY")
# A terminal's ticker, such as GUKG10 Index, whose number is a tenor with no unit.
_TICKER = re.compile(r"([a-z]+)(\d\d?) (?:index|govt|curncy)")
# The source of its prices, as in "GT02 @BGN Govt" and "GT02 CBBT Govt".
_PRICE_SOURCE = re.compile(r"(?i)(?<=\w)(?: ?@\w+| [a-z]{3,4})(?= (?:index|govt|curncy)$)")
_BILL_TICKER = re.compile(r"gb(\d\d?)(?: govt|m (?:index|govt))")  # these count months
# Mexico quotes swaps in periods of 28 days: 130x1 is ten years.
_PESO_SWAP = re.compile(r"(|.*[\s_])(\d{1,3}) ?[xX×] ?1")
_LONGEST_ISSUER = 4  # words; more is a description


class Heading(NamedTuple):
    tenor: float  # years, unless `is_bare`
    issuer: str = ""
    is_bare: bool = False  # a number with no unit


@entry_point
def parse_tenor(argument: str, cell: object) -> float:
    """Converts a tenor to years. A year has 12 months or 365 days.

    Parameters
    ----------
    argument : str
        What an error message calls the value.
    cell : float or str
        A number of years, or a text such as "3M", "10 Yr", "28d", "1Y6M" or "5 años".

    Returns
    -------
    float
        The tenor in years.

    Examples
    --------
    >>> from xlrates import data
    >>> data.parse_tenor("tenor", "18M")
    1.5
    """
    refuse_error_cell(argument, cell)
    heading = parse_heading(cell)
    if heading is None or heading.issuer or len(as_text(cell).split()) > _LONGEST_ISSUER:
        wanted = Message("a tenor: years, such as 0.25, or text such as 28d, 3M or 10Y")
        raise requirement_error(argument, cell, wanted)
    return heading.tenor


def parse_heading(cell: object) -> Heading | None:
    if not isinstance(cell, str):
        return _bare(as_float(cell))
    text = " ".join(cell.split())[:400]
    if re.match(r"[A-Za-z]+\d", text):
        text = _PRICE_SOURCE.sub("", text)
    folded = fold(text)
    if _BARE.fullmatch(folded):
        return _bare(float(folded.replace(",", ".")))
    if folded in _OVERNIGHT:
        return Heading(1 / PER_YEAR["days"])
    if match := _PESO_SWAP.fullmatch(text):
        return Heading(28 * int(match[2]) / PER_YEAR["days"], match[1].strip(_EDGES))
    for pattern, per_year in _CODES:
        if match := pattern.fullmatch(folded):
            return Heading(int(match[1]) / per_year)
    if match := _NAMED_CODE.fullmatch(folded):
        return Heading(float(match[2]), match[1].upper())
    if match := _BILL_TICKER.fullmatch(folded):
        return Heading(int(match[1]) / 12, "GB")
    if match := _TICKER.fullmatch(folded):
        return Heading(float(match[2]), match[1].upper(), is_bare=True)
    heading = _within(text)
    return heading if heading and heading.tenor <= _LONGEST_YEARS else None


def _bare(number: float) -> Heading | None:
    return Heading(number, is_bare=True) if 0 <= number < math.inf else None


def _within(text: str) -> Heading | None:
    """The first tenor in the text, which may be compound as in 1Y6M. The rest is the issuer."""
    parts = [match for match in _PART.finditer(text) if _is_tenor(match)]
    if not parts or text[: parts[0].start()] in ("-", "\u2212"):
        return None
    start, end, years = parts[0].start(), parts[0].start(), 0.0
    last_unit = 0.0
    for part in parts:
        per_year = PER_YEAR[UNIT_WORDS[fold(part[2])]]
        if text[end : part.start()].strip() or per_year <= last_unit:
            break
        years += float(part[1].replace(",", ".")) / per_year
        end, last_unit = part.end(), per_year
    rest = f"{text[:start].rstrip(_EDGES)} {text[end:].lstrip(_EDGES)}"
    if len(rest.split()) > _LONGEST_ISSUER:
        return Heading(years)
    issuer = " ".join(_NOT_ISSUERS.sub(_keep_capitals, rest).split()).strip(_EDGES + "%")
    return Heading(years, issuer)


def _is_tenor(part: re.Match[str]) -> bool:
    word, before, after = fold(part[2]), part.string[: part.start()], part.string[part.end() :]
    if word == "a" and " " in part[0] and after:
        return False  # the Spanish preposition
    # In a code such as the RBA's FCMYGBAG10D, the D is for daily and the tenor is in years.
    is_code = word == "d" and before[-1:].isalpha() and float(part[1].replace(",", ".")) < 28
    # Nor is the 0A of BAMLC0A4CBBB, in the midst of a code.
    is_code |= len(word) == 1 and word in "aj" and before[-1:].isalpha() and after[:1].isdigit()
    return word in UNIT_WORDS and not is_code


def _keep_capitals(word: re.Match[str]) -> str:
    """Keeps a short word in capitals, since A is a rating, and DE and AT are countries."""
    return word[0] if word[0].isupper() and len(word[0]) <= 2 else ""
