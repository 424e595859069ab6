"""Which curves discount, project and spread each row."""

from collections.abc import Iterator
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from xlrates.arrays import Bools, Ints, Texts
from xlrates.data.cells.tenor_text import NOT_YIELDS
from xlrates.data.tables.holdings.table import Bonds
from xlrates.errors import InputError, XLRatesError
from xlrates.instruments import traits
from xlrates.instruments.context import in_row
from xlrates.market.curve_names import is_real
from xlrates.market.market_data import MarketData
from xlrates.market.rate_curve import curve_title
from xlrates.names import choose, fold, quote
from xlrates.portfolio.credit import match_spreads
from xlrates.portfolio.pricers.pricer import Route
from xlrates.portfolio.settings import Settings


class Routes(NamedTuple):
    """An element per row."""

    currency: Texts  # "" where it is the book's own and has no name
    curve: Ints  # a position in `curves`
    projection: Ints
    spread: Ints  # a position in `spreads`, or -1
    credit: Texts  # the spread or the rating that the row names, whether or not it has a history
    curves: tuple[str, ...]
    spreads: tuple[str, ...]

    def take(self, rows: Ints) -> "Routes":
        return Routes._make([*(column[rows] for column in self[:5]), self.curves, self.spreads])

    def of(self, row: int) -> Route:
        spread = None if self.spread[row] < 0 else self.spreads[self.spread[row]]
        return Route(self.curves[self.curve[row]], self.curves[self.projection[row]], spread)

    def by_curve(self, is_chosen: Bools) -> Iterator[tuple[str, Bools]]:
        """Each curve that discounts some of the chosen rows, with a mask of those."""
        for place in np.unique(self.curve[is_chosen]).tolist():
            yield self.curves[place], is_chosen & (self.curve == place)


class _Row(NamedTuple):
    """All that decides a row's curve."""

    name: str  # its cell, folded
    currency: str  # its cell
    likely_currency: str  # or else its market's
    market: str
    is_linked: bool
    takes_any: bool  # it keeps a spread of its own, so it needs no curve of its issuer's
    is_cash: bool


def match(
    bonds: Bonds, data: MarketData, base_currency: str, settings: Settings
) -> tuple[Routes, dict[int, XLRatesError]]:
    """The routes of every row of the table, and by position why some have none."""
    terms, is_cash = bonds.terms, traits.is_cash(bonds, data.date)
    folded = {name: fold(name) for name in set(bonds.curves)}
    names = [folded[name] for name in bonds.curves]
    is_free = traits.is_margined(bonds) | traits.is_mexican_government(bonds) | is_cash
    is_free |= bonds.is_quoted & (settings.mark == "price")
    # One unnamed curve can only be meant for the unpriced bonds of one issuer.
    nominal = [name for name in data.names if not is_real(name)] or data.names
    unpriced = set(compress(names, (~is_free).tolist()))
    unnamed = [name for name in nominal if not data.currencies[name]]
    takes_any = is_free | (unnamed == [""] and len(unpriced) == 1)
    likely_currency, is_linked = traits.currencies(bonds), traits.is_linked(bonds)
    columns = terms.currency, likely_currency, terms.market, is_linked, takes_any, is_cash
    # A large book has few kinds of row, so a curve is chosen once for each kind.
    numbers: dict[tuple[Any, ...], int] = {}
    cells = zip(names, *(column.tolist() for column in columns), strict=True)
    kind_of = np.array([numbers.setdefault(cell, len(numbers)) for cell in cells])
    kinds = [_Row(*cell) for cell in numbers]
    chooser = _Chooser(data, kinds, base_currency, settings.base_curve)
    chosen = [chooser.curve(kind) for kind in kinds]
    # Cash needs no curve, so it may go with the first row that has one.
    first = next((name for name in chosen if name is not None), data.names[0])
    curve = np.array([data.names.index(first if n is None else n) for n in chosen])[kind_of]
    is_unmatched = np.array([name is None for name in chosen])[kind_of] & ~is_cash
    errors: dict[int, XLRatesError] = {
        row: chooser.error(bonds, bonds.curves[row], kinds[kind_of[row]])
        for row in np.flatnonzero(is_unmatched).tolist()
    }
    projection, unknown = _projections(bonds, data, curve)
    currency = np.where(terms.currency == "", base_currency, terms.currency)
    spread, credit, absent = match_spreads(bonds, data, currency, is_cash)
    faults = {at: in_row(bonds, at, error) for at, error in (absent | unknown | errors).items()}
    curves, spreads = tuple(data.names), tuple(data.spreads)
    return Routes(currency, curve, projection, spread, credit, curves, spreads), faults


class _Chooser:
    """A row takes the curve that it names, and otherwise only one that may be of its currency."""

    def __init__(
        self, data: MarketData, rows: list[_Row], base_currency: str, base_curve: str | None
    ) -> None:
        self._data, self._known = data, {fold(name): name for name in data.names}
        named = filter(None, data.names)
        self._base = None if base_curve is None else choose("base_curve", base_curve, named)
        held = {row.currency for row in rows if not row.is_cash} - {""}
        home = next(iter(held)) if len(held) == 1 else base_currency
        # A curve with no currency of its own has that of the rows that name it, or the book's.
        self._currencies = {}
        for name, stated in data.currencies.items():
            users = {row.currency for row in rows if name and row.name == fold(name)} - {""}
            self._currencies[name] = {stated} if stated else users if len(users) == 1 else {home}
            if name in data.serves_any:
                self._currencies[name] = {row.currency for row in rows}

    def curve(self, row: _Row) -> str | None:
        if row.name and row.name in self._known:
            return self._known[row.name]
        if row.name and not row.takes_any:
            return None
        names = self._of_currency(row)
        real = [name for name in names if is_real(name)]
        if row.is_linked and len(real) == 1:
            return real[0]
        usual = [name for name in names if not is_real(name)] or real
        of_bonds = [name for name in usual if not self._data.swap_market(name)]
        preferred = (
            [name for name in usual if row.market and self._data.swap_market(name) == row.market],
            [name for name in usual if row.currency and fold(name) == fold(row.currency)],
            [name for name in usual if not name and not row.name],
            [name for name in names if name == self._base],
            usual,
            [name for name in usual if not name],
            of_bonds if row.market not in ("sofr", "ftiie", "tiie28", "libor") else [],
        )
        return next((fitting[0] for fitting in preferred if len(fitting) == 1), None)

    def _of_currency(self, row: _Row) -> list[str]:
        if row.currency:
            return [name for name, codes in self._currencies.items() if row.currency in codes]
        likely, stated = row.likely_currency, self._data.currencies
        return [
            name
            for name, codes in self._currencies.items()
            if not (likely and stated[name]) or likely in codes
        ]

    def error(self, bonds: Bonds, issuer: str, row: _Row) -> InputError:
        if not self._of_currency(row):
            return self._currency_error(bonds, row.likely_currency)
        named = [name for name in self._data.names if name]
        if self._data.is_block:
            return InputError(
                "A curve block is one issuer's, and the table `bonds` has {names}. Add {advice}.",
                names=", ".join(list(dict.fromkeys(filter(None, bonds.curves)))[:10]),
                advice=bonds.advice("issuer", issuer),
            )
        if not named:
            return InputError(
                "Its issuer, {issuer}, has no curve: the header of the table `curves` names no "
                'issuer. Give the bond a price, write headers such as "MH 1Y", or remove the '
                "issuer column from the table `bonds` to price them all on the one curve.",
                issuer=quote(issuer),
            )
        suitable = [name for name in self._of_currency(row) if name] or named
        if not issuer:
            usual = min(suitable, key=lambda each: each in NOT_YIELDS)
            is_alone = len(suitable) == len(named) and not self._data.table.factors
            return InputError(
                "It names no issuer. Give the table `bonds` a column `curve`, with one of: "
                "{issuers}. For one curve alone, add {advice}.",
                issuers=", ".join(suitable),
                advice=bonds.advice("columns" if is_alone else "base_curve", usual),
            )
        if row.takes_any:
            return InputError(
                "Its issuer, {issuer}, has no curve, and the table `curves` has several: "
                "{issuers}. To choose the one that moves it, add {advice}.",
                issuer=quote(issuer),
                issuers=", ".join(suitable),
                advice=bonds.advice("base_curve", suitable[0]),
            )
        return InputError(
            "Its issuer, {issuer}, has no curve. Add its columns to the table `curves`, or use "
            "one of: {issuers}.",
            issuer=quote(issuer),
            issuers=", ".join(named),
        )

    def _currency_error(self, bonds: Bonds, currency: str) -> InputError:
        if self._data.is_block:
            return InputError(
                "It is in {currency}, and a curve block serves one currency. Give a table of "
                'curves with headers such as "{currency} 5Y", or add {advice}.',
                currency=currency,
                advice=bonds.advice("currency", currency),
            )
        name = min(self._data.names, key=lambda each: bool(self._data.currencies[each]))
        return InputError(
            "It is in {currency}, and the table `curves` has no curve of that currency. Add "
            'columns such as "{currency} 5Y". To let every currency move with {curve}, add '
            "{advice}.",
            currency=currency,
            curve=curve_title(name),
            advice=bonds.advice("curve_currency", f"{name}:any".lstrip(":")),
        )


def _projections(
    bonds: Bonds, data: MarketData, curve: Ints
) -> tuple[Ints, dict[int, XLRatesError]]:
    """The curve that sets each row's floating coupons, which is its own unless it names another."""
    projection, faults = curve.copy(), dict[int, XLRatesError]()
    cells = bonds.terms.projection_curve
    known = {fold(name): place for place, name in enumerate(data.names) if name}
    for cell in np.unique(cells[cells != ""]).tolist():
        if fold(cell) in known:
            projection[cells == cell] = known[fold(cell)]
        else:
            error = InputError(
                "Its `projection_curve`, {name}, is not in the table `curves`. Add columns such "
                "as {header}, or clear the cell to project on its own curve.",
                name=quote(cell),
                header=quote(f"{cell} 5Y"),
            )
            faults |= dict.fromkeys(np.flatnonzero(cells == cell).tolist(), error)
    return projection, faults
