"""The yield, value and risk of each bond in a book, and of the book."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xlrates.arrays import Dates, Floats, Ints
from xlrates.bonds.inputs import read_book
from xlrates.bonds.measures import figures_of
from xlrates.bonds.on_curve import Discounting, checked_curve, discount_on, valued_on
from xlrates.cashflows.irregular import DAYS_A_BOND
from xlrates.cashflows.pricing import no_yield_error
from xlrates.conventions.dates import to_day
from xlrates.data.tables.holdings.table import Bonds
from xlrates.entry_points import entry_point
from xlrates.errors import InputError, NoSolutionError, XLRatesError
from xlrates.findings import Finding
from xlrates.instruments import findings, traits
from xlrates.instruments.context import in_row
from xlrates.instruments.fx import currencies_error
from xlrates.instruments.holdings import Holdings, Resolution, Valuer, resolve
from xlrates.instruments.plausibility import implausible
from xlrates.instruments.proxies import with_proxies
from xlrates.instruments.two_legs import is_in_two_currencies, positions_of, with_a_row_for_each_leg
from xlrates.messages import Message, joined
from xlrates.names import choose, fold, quote
from xlrates.results import Result
from xlrates.tables import Lines, Table

WEIGHTS = ("dirty", "clean")
MARKS = ("price", "curve")
SUMMED = ("clean_value", "dirty_value", "dv01")
AVERAGED = ("ytm", "modified_duration", "convexity", "spread_duration", "yield_to_worst")
COLUMNS = (
    "ytm", "clean_price", "accrued", "clean_value", "dirty_value", "modified_duration",
    "convexity", "dv01",
)  # fmt: skip
MORE_COLUMNS = ("spread", "spread_duration", "yield_to_worst")
FLOATERS = ("annuity", "reset")


def _none() -> Floats:
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class BookAnalytics(Result):
    """The yield, value and risk of each bond in a book. Each array has an element for each bond.

    A swap's price, accrued interest, durations and convexity are for receiving on 100 of notional.

    Attributes
    ----------
    ids, types, currencies : tuple of str
        Each bond's id, its kind of instrument, and its currency.
    ytm, yield_to_worst : array
        The annual yields to maturity and to the worst date of a call or a put, as decimals.
    clean_price, accrued : array
        Per 100 of face.
    clean_value, dirty_value : array
        The position's value in currency, without and with its accrued interest.
    modified_duration, spread_duration : array
        In years: -P'/P, by the yield and by the spread. They differ only for a floater.
    convexity : array
        In years squared: P''/P.
    dv01 : array
        The loss in currency if the yield rises one basis point, to first order.
    spread : array
        A floater's discount margin, or another bond's spread over the curve, as a decimal. It is
        NaN where there is nothing to measure it from.
    faults : dict
        By a bond's position, the error that says why its figures are NaN.
    notes : tuple of str
        What was assumed about each bond.
    note : str
        All that concerns the whole book, in one text.
    warnings : tuple of str
        The parts of `note` that cast doubt on the figures.
    no_total : XLRatesError or None
        Why the bonds cannot be added, such as that they are in several currencies.
    skips_bad_rows : bool
        Whether the totals leave out the bonds in `faults`.
    notionals : array
        A derivative's notional, negative if it is short. It is NaN for a bond.
    earning : array
        The part of `notionals` that earns a yield: all of it for a bond that is yet to be issued.
    """

    ids: tuple[str, ...]
    ytm: Floats
    clean_price: Floats
    accrued: Floats
    clean_value: Floats
    dirty_value: Floats
    modified_duration: Floats
    convexity: Floats
    dv01: Floats
    faults: dict[int, XLRatesError]
    spread: Floats = field(default_factory=_none)
    spread_duration: Floats = field(default_factory=_none)
    yield_to_worst: Floats = field(default_factory=_none)
    types: tuple[str, ...] = ()
    currencies: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    note: str = ""
    no_total: XLRatesError | None = None
    skips_bad_rows: bool = False
    notionals: Floats = field(default_factory=_none)
    earning: Floats = field(default_factory=_none)
    warnings: tuple[str, ...] = ()

    @entry_point
    def total(self, column: str, weights: str = "dirty") -> float:
        """The book's figure: the sum of a value or of the DV01, or the mean of another column.

        `column` is an attribute's name. A mean is weighted by the "dirty" or the "clean" values.
        """
        column, bad_rows = choose("column", column, SUMMED + AVERAGED), list(self.faults)
        if bad_rows and not (self.skips_bad_rows and len(bad_rows) < len(self.ids)):
            first = self.faults[min(bad_rows)]
            text = Message(
                "There is no total while a bond has an error. {reason}", reason=first.message
            )
            raise type(first)(text)
        if self.no_total:
            raise self.no_total
        figures = np.delete(getattr(self, column), bad_rows)
        if column in SUMMED:
            return float(figures.sum())
        is_clean = choose("weights", weights, WEIGHTS) == "clean"
        sizes = values = self.clean_value if is_clean else self.dirty_value
        if (is_swap := ~np.isnan(self.notionals)).any():
            sizes = np.where(is_swap, self.notionals, values)
            if column in ("ytm", "yield_to_worst"):
                # A swap earns nothing on its value, so the book's yield is that of its bonds.
                sizes = values = np.where(is_swap, self.earning, values)
        sizes, values = np.delete(sizes, bad_rows), np.delete(values, bad_rows)
        if abs(values.sum()) <= 1e-12 * np.abs(sizes).sum():
            raise NoSolutionError(
                "The positions add up to no value, so the book has no mean {column}. Use its dv01.",
                column=column,
            )
        return float(figures @ (sizes / values.sum()))

    @entry_point
    def as_table(
        self, columns: str = "basic", total: bool = False, weights: str = "dirty"
    ) -> Table:
        """A row for each bond, and with `total`, a last row for the book.

        `columns="all"` adds the type, currency, spread, spread duration, yield to worst and note.
        `weights` is that of `total`.
        """
        cells: dict[str, Any] = {name: getattr(self, name).tolist() for name in COLUMNS}
        if choose("columns", columns, ("basic", "all")) == "all":
            cells |= {
                "type": list(self.types),
                "currency": list(self.currencies),
                "spread": ["" if np.isnan(spread) else spread for spread in self.spread.tolist()],
                "spread_duration": self.spread_duration.tolist(),
                "yield_to_worst": self.yield_to_worst.tolist(),
                "note": [Lines(note, 0, 1) for note in self.notes],
            }
        for name, column in cells.items():
            for row, fault in self.faults.items():
                column[row] = Lines(fault.message, 0, 1) if name == "note" else fault
            if total:
                column.append(self._total_cell(name, choose("weights", weights, WEIGHTS)))
        return Table({"id": (*self.ids, "total") if total else self.ids} | cells)

    def _total_cell(self, column: str, weights: str) -> Any:
        if column == "note":
            return Lines(self.note, 0, 1)
        try:
            return self.total(column, weights) if column in SUMMED + AVERAGED else ""
        except XLRatesError as error:
            return error

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield from (("bonds", len(self.ids)), ("bad_rows", len(self.faults)))
        for name in ("dirty_value", "modified_duration", "dv01"):
            if isinstance(total := self._total_cell(name, "dirty"), float):
                yield name, total


class _PaymentColumns(NamedTuple):
    ids: tuple[str, ...]
    dates: Dates
    interest: Floats
    principal: Floats


class BookPayments(Result, _PaymentColumns):
    """A book's payments, bond after bond. It unpacks as (ids, dates, interest, principal).

    Attributes
    ----------
    ids : tuple of str
        The id of the bond that makes each payment.
    dates : array of datetime64[D]
        The day of each payment.
    interest, principal : array
        In currency, and negative for a short position. A linker's are at today's index ratio.
    """

    def as_table(self) -> Table:
        """A row for each payment, by id and date."""
        return Table(zip(("id", "date", "interest", "principal"), self, strict=True), labels=2)

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield from (("bonds", len(set(self.ids))), ("payments", len(self.ids)))


@entry_point
def book_analytics(
    bonds: Any,
    settlement: ArrayLike,
    curve: Discounting | None = None,
    *,
    keep_bad_rows: bool = False,
    mark: str | None = None,
    skip_bad_rows: bool = False,
    floaters: str = "annuity",
    proxy_bad_rows: bool = False,
    issuer: str | None = None,
    rates: str = "yield",
    **settings: Any,
) -> BookAnalytics:
    """The yield, price, value, modified duration, convexity and DV01 of each bond in a book.

    With P the dirty price at the yield y, the duration is -P'(y) / P and the convexity is
    P''(y) / P. The DV01 is the position's dirty value times its duration, divided by 10,000.

    Parameters
    ----------
    bonds : DataFrame, path, list of rows or Bonds
        The holdings, with `face`, `coupon`, `maturity` and any other column of docs/holdings.md.
    settlement : date
        The day on which the bonds are valued.
    curve : curves.Curve, optional
        The curve to price the bonds on. Without it, the column `price` is used.
    keep_bad_rows : bool
        Whether a bond that cannot be valued gets NaN figures and an entry in `faults`. The book
        then has no totals. By default such a bond is refused.
    mark : str, optional
        "price" values a bond at its own price, and "curve" on the curve. By default it is
        valued on the curve if one is given.
    skip_bad_rows : bool
        As `keep_bad_rows`, but the totals are those of the other bonds.
    floaters : str
        With "annuity", a floater's duration counts its margin as a fixed annuity. With "reset"
        it is the time to the next reset alone, as publishers print it.
    proxy_bad_rows : bool
        Whether a row that cannot be valued counts as a bond with its `market_value` and its
        `duration`, where it has both.
    issuer : str, optional
        Keeps only the bonds of this issuer, as the column `curve` names it.
    rates : str
        How a curve of yields is used. With "yield", a bond takes the yield at its maturity. With
        "par", each payment is discounted on the curve's bootstrap, as on a curve of zero rates.
    **settings
        The keywords of `data.read_bonds`, such as `coupon_units="percent"` or `headers`.

    Returns
    -------
    BookAnalytics
        Its `to_frame()` has a row for each bond, and takes `columns="all"` and `total=True`.

    Examples
    --------
    >>> import pandas as pd
    >>> from xlrates import bonds
    >>> book = pd.DataFrame(
    ...     {"face": 1e6, "coupon": [4, 5], "maturity": ["2030-03-14", "2035-03-14"], "price": 100},
    ...     index=["A", "B"],
    ... )
    >>> analytics = bonds.book_analytics(book, "2025-03-14", coupon_units="percent")
    >>> analytics.to_frame(total=True)[["ytm", "modified_duration", "dv01"]].round(3)
             ytm  modified_duration      dv01
    id
    A      0.040              4.491   449.129
    B      0.050              7.795   779.458
    total  0.045              6.143  1228.587
    """
    curve = checked_curve(curve, rates)
    counts_margins = choose("floaters", floaters, FLOATERS) == "annuity"
    bonds = _without_two_currencies(with_a_row_for_each_leg(read_book(bonds, settings, issuer)))
    resolution = _resolved(bonds, settlement, curve, mark, needs_values=True)
    if proxy_bad_rows:
        bonds = with_proxies(bonds, resolution.faults, to_day("settlement", settlement))
        resolution = _resolved(bonds, settlement, curve, mark, needs_values=True)
    faults, names = dict(resolution.faults), (*COLUMNS, *MORE_COLUMNS)
    figures, types = np.full((len(names), len(bonds.ids)), np.nan), traits.stated_types(bonds)
    no_total, notionals = None, np.full(len(bonds.ids), np.nan)
    if holdings := resolution.holdings:
        with np.errstate(all="ignore"):
            figures[:, holdings.bonds.rows] = measured = figures_of(holdings, curve, counts_margins)
        for row in np.flatnonzero(~(np.abs(measured[: len(COLUMNS)]) < 1e100).all(axis=0)).tolist():
            position = int(holdings.bonds.rows[row])
            faults[position] = in_row(bonds, position, no_yield_error(measured[1, row], 1))
            figures[:, position] = np.nan
        types[holdings.bonds.rows] = holdings.types
        notionals[holdings.bonds.rows] = np.where(holdings.has_legs, 100 * holdings.nominal, np.nan)
        if not holdings.marks.fx.is_addable:
            no_total = currencies_error(holdings.bonds, holdings.values)
    if faults and not (keep_bad_rows or skip_bad_rows):
        raise faults[min(faults)]
    left_out = findings.left_out(resolution) if skip_bad_rows else []
    of_book = [*left_out, *bonds.findings, *findings.unused_columns(bonds)]
    warnings = implausible(holdings) if holdings else []
    analytics = BookAnalytics(
        bonds.ids,
        **dict(zip(names, figures, strict=True)),
        faults=faults,
        types=tuple(types.tolist()),
        currencies=tuple(bonds.terms.currency.tolist()),
        notes=tuple(findings.by_row(resolution, _notes_on_curve(resolution))),
        note=joined([*warnings, *(each.text for each in of_book)]),
        no_total=no_total,
        skips_bad_rows=skip_bad_rows,
        notionals=notionals,
        earning=notionals * ~traits.is_derivative(bonds),
        warnings=(*warnings, *(each.text for each in of_book if each.severity != "note")),
    )
    return _by_position(analytics, bonds)


def _without_two_currencies(bonds: Bonds) -> Bonds:
    error = InputError(
        "Its legs are in two currencies, and this function takes one curve. Use PortfolioPositions."
    )
    rows = np.flatnonzero(is_in_two_currencies(bonds)).tolist()
    faults: dict[int, Any] = {row: in_row(bonds, row, error) for row in rows} | dict(bonds.faults)
    return replace(bonds, faults=tuple(sorted(faults.items()))) if rows else bonds


def _by_position(analytics: BookAnalytics, bonds: Bonds) -> BookAnalytics:
    """With the two legs of a swap in one row. Figures per 100 are of the first leg's notional."""
    position = positions_of(bonds)
    if (first := np.flatnonzero(np.diff(position, prepend=-1))).size == position.size:
        return analytics
    is_second, first_faces = bonds.terms.leg == 2, bonds.face[first][position]
    shares = np.where(is_second, bonds.face / np.where(first_faces == 0, 1, first_faces), 1.0)
    columns = {name: getattr(analytics, name)[first] for name in ("notionals", "earning")}
    for name in (*COLUMNS, *MORE_COLUMNS):
        weighted = getattr(analytics, name) * (1 if name in SUMMED else shares)
        columns[name] = np.bincount(position, weighted)
    for name in ("ids", "types", "currencies", "notes"):
        columns[name] = tuple(getattr(analytics, name)[row] for row in first.tolist())
    faults = {int(position[row]): fault for row, fault in analytics.faults.items()}
    return replace(analytics, faults=faults, **columns)


@entry_point
def book_payments(
    bonds: Any,
    settlement: ArrayLike,
    curve: Discounting | None = None,
    *,
    mark: str | None = None,
    skip_bad_rows: bool = False,
    issuer: str | None = None,
    rates: str = "yield",
    **settings: Any,
) -> BookPayments:
    """The interest and the principal that each bond in a book has left to pay, by date.

    A bond with a call or a put pays until its worst date. A swap's interest is net of its two
    legs, and it has no principal.

    Parameters
    ----------
    bonds : DataFrame, path, list of rows or Bonds
        The holdings, with `face`, `coupon`, `maturity` and any other column of docs/holdings.md.
    settlement : date
        The day after which payments count.
    curve : curves.Curve, optional
        A curve whose forward rates project the floating coupons. Without it, today's rate holds.
    mark : str, optional
        "price" values a bond at its own price, and "curve" on the curve. By default it is
        valued on the curve if one is given.
    skip_bad_rows : bool
        Whether an unusable row is left out. By default it is refused.
    issuer : str, optional
        Keeps only the bonds of this issuer, as the column `curve` names it.
    rates : str
        How a curve of yields is used. With "yield", a bond takes the yield at its maturity. With
        "par", each payment is discounted on the curve's bootstrap, as on a curve of zero rates.
    **settings
        The keywords of `data.read_bonds`, such as `coupon_units="percent"` or `headers`.

    Returns
    -------
    BookPayments
        Its `to_frame()` has a row for each payment, in currency, indexed by id and date.
    """
    bonds, curve = read_book(bonds, settings, issuer), checked_curve(curve, rates)
    holdings = _resolved(bonds, settlement, curve, mark, needs_values=False).usable(skip_bad_rows)
    rows, dates, interest, principal = _net_payments(holdings, curve)
    scale = np.where(holdings.is_cash, holdings.units, holdings.nominal)[rows]
    ids = tuple(map(holdings.bonds.ids.__getitem__, rows.tolist()))
    return BookPayments(ids, dates, interest * scale + 0.0, principal * scale + 0.0)


def _net_payments(
    holdings: Holdings, curve: Discounting | None
) -> tuple[Ints, Dates, Floats, Floats]:
    """The row, date, interest and principal of each payment, with a row's legs netted by date."""
    paid, principal = holdings.flows.payments()
    legs, bonds, today = holdings.resolved.legs, holdings.bonds, holdings.context.settlement
    if not legs.row.size:
        return paid.bond, paid.dates, paid.amounts - principal, principal
    is_floating = (legs.notional != 0) & (legs.dates > today)
    is_unknown = is_floating & np.isnan(bonds.terms.reference_rate[legs.row])
    if is_unknown.any() and curve is None:
        raise InputError(
            "The swap {bond} has no floating rate to project. Give a curve, or fill in its column "
            "`reference_rate`.",
            bond=quote(bonds.ids[legs.row[is_unknown][0]]),
        )
    floating = legs.floating_coupons(discount_on(curve, today, bonds)) if curve else legs.assumed
    rows, dates = np.append(paid.bond, legs.row), np.append(paid.dates, legs.dates)
    keys = rows.astype(np.int64) * DAYS_A_BOND + (dates - today).astype(np.int64)
    _, first, payment = np.unique(keys, return_index=True, return_inverse=True)
    interest = np.bincount(payment, np.append(paid.amounts - principal, legs.interest + floating))
    repaid = np.bincount(payment, np.append(principal, legs.principal))
    # Nothing is due today: a contract's cash is only a device, and a future's margin is settled.
    is_due = (dates[first] > today) | ~holdings.has_legs[rows[first]]
    rows, dates = rows[first[is_due]], dates[first[is_due]]
    return rows, dates, interest[is_due].astype(np.float64), repaid[is_due].astype(np.float64)


def _resolved(
    bonds: Bonds, today: ArrayLike, curve: Discounting | None, mark: str | None, needs_values: bool
) -> Resolution:
    needs_prices = needs_values and curve is None
    is_readable = len(bonds.faults) < len(bonds.ids)
    if needs_prices and is_readable and not traits.can_be_valued_alone(bonds).any():
        raise InputError("The table `bonds` has no prices. Add a column `price`, or give a curve.")
    valuer = Valuer()
    if curve:
        discount = discount_on(curve, to_day("settlement", today))
        valuer = Valuer(discount, partial(valued_on, curve))
    uses_prices = curve is None if mark is None else choose("mark", mark, MARKS) == "price"
    if curve is None and not uses_prices:
        raise InputError("mark=curve needs a curve. Give one, or remove the option.")
    resolution = resolve(
        bonds, today, valuer, uses_prices=uses_prices, needs_prices=needs_prices, takes_swaps=True
    )
    if curve and resolution.holdings:
        _refuse_other_curves(resolution.holdings, needs_values)
    return resolution


def _refuse_other_curves(holdings: Holdings, needs_values: bool) -> None:
    """One curve is one currency's, and it cannot stand in for a curve that a row names."""
    bonds, is_projected = holdings.bonds, holdings.floats.copy()
    is_projected[holdings.resolved.legs.row[holdings.resolved.legs.notional != 0]] = True
    on_curve = (~holdings.is_priced & ~holdings.is_cash) & (needs_values | is_projected)
    names = [name for name in dict.fromkeys(traits.currencies(bonds)[on_curve].tolist()) if name]
    if len(names) > 1:
        raise InputError(
            "One curve cannot value rows in {names}. Keep one currency with {one}; or, if the rows "
            "have prices, add {priced}.",
            names=", ".join(names[:10]),
            one=bonds.advice("currency", names[0]),
            priced=bonds.advice("mark", "price"),
        )
    projected_on = bonds.terms.projection_curve[on_curve & is_projected].tolist()
    discounted_on = bonds.take(on_curve & is_projected).curves
    if any(a and fold(a) != fold(b) for a, b in zip(projected_on, discounted_on, strict=True)):
        raise InputError(
            "The table `bonds` names a `projection_curve`, and this function takes one curve. Use "
            "PortfolioPositions, or to project on the one curve, add {advice}.",
            advice=bonds.advice("headers", f"{bonds.header_of('projection_curve')}:ignore"),
        )


def _notes_on_curve(resolution: Resolution) -> list[Finding]:
    if (holdings := resolution.holdings) is None:
        return []
    bonds, on_curve = holdings.bonds, ~holdings.is_priced & ~holdings.is_cash
    real = Message("It is index-linked, so the curve must be one of real rates.")
    unused = Message("Valued on the curve, not at their own prices.")
    linkers = bonds.rows[on_curve & traits.is_linked(bonds)].tolist()
    quoted = bonds.rows[on_curve & bonds.is_quoted].tolist()
    return [
        Finding("needs_real_curve", "warning", real, rows=linkers),
        Finding("price_not_used", "note", unused, rows=quoted),
        *holdings.worst_date_notes(),
    ]
