"""Which credit spread moves each row: the one that it names, or else that of its rating."""

import numpy as np

from xlrates.arrays import Bools, Ints, Texts
from xlrates.data.cells.currency_text import CODES
from xlrates.data.cells.rating_text import INVESTMENT_GRADE, parse_rating
from xlrates.data.tables.factor_columns import spread_name
from xlrates.data.tables.holdings.table import Bonds
from xlrates.errors import InputError, XLRatesError
from xlrates.instruments import traits
from xlrates.market.market_data import MarketData
from xlrates.names import fold, quote

_NO_SPREAD = ("none", "ninguna", "no")
_GRADES = {"investment grade": "ig", "grado de inversion": "ig", "high yield": "hy"}


def match_spreads(
    bonds: Bonds, data: MarketData, currency: Texts, is_cash: Bools
) -> tuple[Ints, Texts, dict[int, XLRatesError]]:
    """Each row's position in `data.spreads` or -1, the name that it asks for, and the faults."""
    terms, count = bonds.terms, len(bonds.ids)
    spreads, faults = np.full(count, -1), dict[int, XLRatesError]()
    is_named = terms.spread_curve != ""
    if not (is_named | (terms.rating != "")).any():
        return spreads, np.full(count, ""), faults
    # A counterparty's rating is no spread of a swap, and a government's is none of its bonds.
    is_rated = ~(traits.is_sovereign(bonds) | traits.is_derivative(bonds))
    credit = np.where(is_named, terms.spread_curve, np.where(is_rated, terms.rating, ""))
    declined = [name for name in np.unique(credit).tolist() if fold(name) in _NO_SPREAD]
    credit = np.where(is_cash | np.isin(credit, declined), "", credit)
    series = {_key(name): place for place, name in enumerate(data.spreads)}
    for name, code in set(zip(credit.tolist(), currency.tolist(), strict=True)):
        is_alike = (credit == name) & (currency == code)
        keys = _candidates(name, code, series) if name else []
        places = [series[key] for key in keys if key in series]
        if places:
            spreads[is_alike] = places[0]
        elif name and series:
            error = InputError(
                "Its `spread_curve`, {name}, is not in the table `curves`, which has the spreads "
                "{names}. Use one of them, add a column {header}, or write none.",
                name=quote(name),
                names=", ".join(map(quote, data.spreads)),
                header=quote(f"spread {spread_name(name)}"),
            )
            faults |= dict.fromkeys(np.flatnonzero(is_alike & is_named).tolist(), error)
    return spreads, credit, faults


def _key(name: str) -> tuple[str, str]:
    """The currency in a spread's name, if any, and the rest of it in one spelling."""
    words = spread_name(name).split()
    codes = [word.upper() for word in words if word.upper() in CODES]
    rest = " ".join(word for word in words if word.upper() not in CODES)
    return "".join(codes[:1]), parse_rating(rest) or _GRADES.get(fold(rest), fold(rest))


def _candidates(
    name: str, currency: str, series: dict[tuple[str, str], int]
) -> list[tuple[str, str]]:
    """From the notch to the letter to the grade, and each in the row's own currency first."""
    code, exact = _key(name)
    names = [exact]
    if parse_rating(exact):
        letters = exact.rstrip("+-")
        names += [letters, *(["CCC"] if letters in ("CC", "C") else [])]
        names += ["ig" if letters in INVESTMENT_GRADE else "hy"]
    # In a book that names no currency, the spreads of a single one can only be its own.
    quoted = {each for each, _ in series} - {""}
    home = code or currency or (next(iter(quoted)) if len(quoted) == 1 else "")
    return [(each, wanted) for wanted in names for each in ([code] if code else [home, ""])]
