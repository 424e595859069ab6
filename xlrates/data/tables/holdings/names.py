"""What a header may stand for, in English, Spanish, Italian or Portuguese, however it is spelt."""

import re
import tomllib
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from xlrates.data.cells.addressed_sheet import words_of
from xlrates.data.cells.one_cell import Cell

UNUSED = "unused: "  # the mark on a column that an import has carried along

_ABBREVIATIONS = {
    short: word
    for word, shorts in {
        "date": "dt", "amount": "amt", "coupon": "cpn", "maturity": "mat mty", "price": "px prc",
        "market": "mkt", "value": "val", "currency": "ccy crncy curr cur", "quantity": "qty",
        "vencimiento": "vto vcto venc vencto vcmto", "frequency": "freq", "frecuencia": "frec",
        "modified": "mod", "effective": "eff", "duration": "dur", "yield": "yld", "type": "typ",
        "interest": "int", "security": "sec", "dividend": "div", "number": "no num nr",
        "next": "nxt", "fecha": "fec fch", "amortization": "amortisation", "description": "desc",
        "accrued": "accr", "rendimiento": "rend", "index": "idx",
    }.items()
    for short in shorts.split()
}  # fmt: skip
_SPANISH = {"coupon": "cupon", "number": "numero", "value": "valor", "interest": "interes"}
_SCALES = {
    1e9: r"\b(billions?|bn|miles de millones)\b",
    1e6: r"\b(millions?|millones|mn|mm|mln|mio|mdp)\b|[$£€] ?m\b|\b(usd|eur|gbp|mxn) m\b",
    1e3: r"\b(thousands?|miles)\b|(?<![\d,.])000s?\b",
}
_FILLERS = re.compile(
    r"de|del|di|do|da|of|en|in|the|la|pct|percent|anual|annual|bps?|pb|usd|mxn|dop|eur|clp|cop|gbp|cad|aud|"
    r"chf|jpy|rd|us|pesos|dolares|millions?|millones|billions?|thousands?|miles|000s?|mm|mn|bn"
)
_OTHER_THINGS = re.compile(r"cost|purchase|compra|book|libros|previous|anterior|change|dirty|sucio")
_BRACKETS = re.compile(r"[(\[].*?[)\]]")
_LONGEST = 80
MONTHS = re.compile(r"\b(months?|mths?|mes(es)?|mesi)\b")
# What a user would group a book by.
_LABELS = re.compile(
    r"(sub ?)?(desks?|mesas?|portfolios?|portafolios?|carteras?|carteira|portafoglio|books?|libro|"
    r"traders?|operador|strategy|estrategia|funds?|fondo|accounts?|cuenta|entity|entidad|sector|"
    r"settore|setor|industry|industria|country|pais|paese|location|region|counterparty|"
    r"contraparte|custodian|custodio|business (unit|line)|branch|sucursal|group|grupo|manager)"
    r"( (name|nombre|code|id))?"
)


class Meaning(NamedTuple):
    field: str
    rank: int  # the lowest wins
    is_sure: bool  # true if the header has this meaning whatever its cells hold


@cache
def fields() -> dict[str, dict[str, Any]]:
    return tomllib.loads(Path(__file__).with_name("names.toml").read_text(encoding="utf-8"))


def meanings(cell: Cell) -> list[Meaning]:
    return _meanings(cell) if isinstance(cell, str) and len(cell) <= _LONGEST else []


def spaced_words(cell: Cell) -> str:
    """As `words_of`, but it also splits "nominalAmount" into two words."""
    return words_of(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell) if isinstance(cell, str) else cell)


def is_label(header: str) -> bool:
    return bool(_LABELS.fullmatch(spaced_words(header)))


def stated_scale(label: str) -> float:
    """Returns the scale that a header states, such as 1000 for "Par value (000s)", or else 1."""
    text = f"{label.lower()} {spaced_words(label)}"
    return next((scale for scale, words in _SCALES.items() if re.search(words, text)), 1.0)


def stated_price_unit(label: str) -> float | None:
    """Returns the face that a price is for, such as 1000 for "Price (per 1,000)", or else None."""
    match = re.search(r"\b(?:per|por)(?: cada)? ?\W?(1(?:[,.]?000|0{0,2}))\b", label.lower())
    return float(re.sub(r"\D", "", match[1])) if match else None


@lru_cache(maxsize=4096)
def _meanings(label: str) -> list[Meaning]:
    if label.lower().startswith(UNUSED):
        return []
    readings = [re.sub(r"(?i)[ _](per|por)[ _]\W?[\d,.]+.*", "", label)]
    # A note in brackets gives the unit or the format, unless it makes the column another thing.
    if not _OTHER_THINGS.search(" ".join(_BRACKETS.findall(label)).lower()):
        readings.append(_BRACKETS.sub(" ", label))
    known = _catalogue()
    keys = (key for reading in readings for key in _keys(reading))
    matches = next((known[key] for key in keys if key in known), [])
    if not matches and (bare := MONTHS.sub(" ", words := spaced_words(label))) != words:
        return [meaning for meaning in _meanings(bare) if meaning.field == "frequency"]
    return matches


def _keys(label: str) -> list[str]:
    """Returns the keys under which a header is looked up.

    The first two run its words together, since a header in capitals hides the words of camelCase.
    The last has its words sorted, so that their order does not matter.
    """
    written = spaced_words(label).split()
    words = [_ABBREVIATIONS.get(word, word) for word in written if not _FILLERS.fullmatch(word)]
    in_any_order = " ".join(sorted(_SPANISH.get(word, word) for word in words))
    return ["".join(written), "".join(words), in_any_order]


@cache
def _catalogue() -> dict[str, list[Meaning]]:
    known: dict[str, list[Meaning]] = {}
    for field, entry in fields().items():
        lines = [(line, True) for line in entry.get("names", [])]
        lines += [(name, False) for name in entry.get("perhaps", "").split("|") if name]
        for rank, (line, is_sure) in enumerate(lines):
            for key in {key for name in line.split("|") for key in _keys(name)}:
                listed = known.setdefault(key, [])
                if all(meaning.field != field for meaning in listed):
                    listed.append(Meaning(field, rank, is_sure))
    return known
