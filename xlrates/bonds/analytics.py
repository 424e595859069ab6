"""The yield, value and risk of each bond in a book, and of the book."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xlrates.arrays import Dates, Floats, Ints
from xlrates.bonds.measures import figures_of
from xlrates.bonds.on_curve import Discounting, discount_on, valuer_on
from xlrates.cashflows.irregular import DAYS_A_BOND
from xlrates.cashflows.pricing import no_yield_error
from xlrates.conventions.dates import to_day
from xlrates.data.tables.holdings.table import Bonds
from xlrates.errors import InputError, NoSolutionError, XLRatesError
from xlrates.findings import Finding
from xlrates.instruments import findings, traits
from xlrates.instruments.context import in_row
from xlrates.instruments.fx import apart_error
from xlrates.instruments.holdings import Holdings, Resolution, Valuer, resolve
from xlrates.instruments.plausibility import implausible
from xlrates.instruments.proxies import with_proxies
from xlrates.instruments.two_legs import is_in_two_currencies, positions_of, with_a_row_for_each_leg
from xlrates.messages import Message, joined
from xlrates.names import choose, fold, quote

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
class BookAnalytics:
    """An element per bond. Prices and accrued interest are per 100; values are in currency.

    A swap's price, accrued interest, durations and convexity are for receiving on 100 of notional.
    """

    ids: tuple[str, ...]
    ytm: Floats
    clean_price: Floats
    accrued: Floats
    clean_value: Floats
    dirty_value: Floats
    modified_duration: Floats
    convexity: Floats
    dv01: Floats  # the loss on a rise of one basis point in the yield, to first order
    faults: dict[int, XLRatesError]  # why a bond's figures are NaN, by position
    spread: Floats = field(default_factory=_none)  # NaN where there is nothing to measure it from
    spread_duration: Floats = field(default_factory=_none)
    yield_to_worst: Floats = field(default_factory=_none)
    types: tuple[str, ...] = ()
    currencies: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    note: str = ""  # on the whole book
    no_total: XLRatesError | None = None  # why the bonds cannot be added
    skips_bad_rows: bool = False
    notionals: Floats = field(default_factory=_none)  # a swap's, signed; NaN for a bond
    # The part of `notionals` that earns a yield: all of it for a bond that is yet to be issued.
    earning: Floats = field(default_factory=_none)

    def total(self, column: str, weights: str = "dirty") -> float:
        """The sum of values or DV01s, or the value-weighted mean of another measure."""
        column = choose("column", column, SUMMED + AVERAGED)
        if self.faults and not (self.skips_bad_rows and len(self.faults) < len(self.ids)):
            first = self.faults[min(self.faults)]
            raise type(first)(
                Message(
                    "There is no total while a bond has an error. {reason}", reason=first.message
                )
            )
        if self.no_total:
            raise self.no_total
        figures = np.delete(getattr(self, column), list(self.faults))
        if column in SUMMED:
            return float(figures.sum())
        is_clean = choose("weights", weights, WEIGHTS) == "clean"
        values = np.delete(self.clean_value if is_clean else self.dirty_value, list(self.faults))
        sizes = values
        if not np.isnan(self.notionals).all():
            notionals = np.delete(self.notionals, list(self.faults))
            is_swap = ~np.isnan(notionals)
            if column in ("ytm", "yield_to_worst"):
                # A swap earns nothing on its value, so the book's yield is that of its bonds.
                sizes = values = np.where(
                    is_swap, np.delete(self.earning, list(self.faults)), values
                )
            else:
                sizes = np.where(is_swap, notionals, values)
        if abs(values.sum()) <= 1e-12 * np.abs(sizes).sum():
            raise NoSolutionError(
                "The positions add up to no value, so the book has no mean {column}. Use its dv01.",
                column=column,
            )
        return float(figures @ (sizes / values.sum()))


class BookPayments(NamedTuple):
    """An element per payment, bond after bond, in currency. A linker's are at today's index."""

    ids: tuple[str, ...]
    dates: Dates
    interest: Floats
    principal: Floats


def book_analytics(
    bonds: Bonds,
    settlement: ArrayLike,
    curve: Discounting | None = None,
    *,
    keep_bad_rows: bool = False,
    mark: str | None = None,
    skip_bad_rows: bool = False,
    floaters: str = "annuity",
    proxy_bad_rows: bool = False,
) -> BookAnalytics:
    """Prices the bonds on `curve`, or without one, or with `mark="price"`, takes their own prices.

    A bond that cannot be valued is refused by row, unless `keep_bad_rows` leaves it in `faults`.
    So does `skip_bad_rows`, and then the totals are those of the others.
    A floater's duration counts its margin as an annuity. With `floaters="reset"` it is the time to
    the next reset alone, as publishers print it.
    """
    counts_margins = choose("floaters", floaters, FLOATERS) == "annuity"
    bonds = _without_two_currencies(with_a_row_for_each_leg(bonds))
    resolution = _resolved(bonds, settlement, curve, mark)
    if proxy_bad_rows:
        bonds = with_proxies(bonds, resolution.faults, to_day("settlement", settlement))
        resolution = _resolved(bonds, settlement, curve, mark)
    faults, names = dict(resolution.faults), (*COLUMNS, *MORE_COLUMNS)
    figures, types = np.full((len(names), len(bonds.ids)), np.nan), traits.stated_types(bonds)
    no_total, notionals = None, np.full(len(bonds.ids), np.nan)
    if holdings := resolution.holdings:
        with np.errstate(all="ignore"):
            figures[:, holdings.bonds.rows] = found = figures_of(holdings, curve, counts_margins)
        for at in np.flatnonzero(~(np.abs(found[: len(COLUMNS)]) < 1e100).all(axis=0)).tolist():
            position = int(holdings.bonds.rows[at])
            faults[position] = in_row(bonds, position, no_yield_error(found[1, at], 1))
            figures[:, position] = np.nan
        types[holdings.bonds.rows] = holdings.types
        notionals[holdings.bonds.rows] = np.where(holdings.has_legs, 100 * holdings.nominal, np.nan)
        no_total = (
            None if holdings.marks.fx.is_addable else apart_error(holdings.bonds, holdings.values)
        )
    if faults and not (keep_bad_rows or skip_bad_rows):
        raise faults[min(faults)]
    about = [*(findings.left_out(resolution) * skip_bad_rows), *bonds.findings]
    doubts = implausible(holdings) if holdings else []
    analytics = BookAnalytics(
        bonds.ids,
        **dict(zip(names, figures, strict=True)),
        faults=faults,
        types=tuple(types.tolist()),
        currencies=tuple(bonds.terms.currency.tolist()),
        notes=tuple(findings.by_row(resolution, _on_one_curve(resolution))),
        note=joined([*doubts, *(each.text for each in (*about, *findings.unused_columns(bonds)))]),
        no_total=no_total,
        skips_bad_rows=skip_bad_rows,
        notionals=notionals,
        earning=notionals * ~traits.is_derivative(bonds),
    )
    return _by_position(analytics, bonds)


def _without_two_currencies(bonds: Bonds) -> Bonds:
    error = InputError(
        "Its legs are in two currencies, and this function takes one curve. Use PortfolioPositions."
    )
    faults: dict[int, Any] = {
        at: in_row(bonds, at, error) for at in np.flatnonzero(is_in_two_currencies(bonds)).tolist()
    }
    return (
        replace(bonds, faults=tuple(sorted((faults | dict(bonds.faults)).items())))
        if faults
        else bonds
    )


def _by_position(found: BookAnalytics, bonds: Bonds) -> BookAnalytics:
    """With the two legs of a swap in one row. Figures per 100 are of the first leg's notional."""
    position = positions_of(bonds)
    if (first := np.flatnonzero(np.diff(position, prepend=-1))).size == position.size:
        return found
    is_second, firsts = bonds.terms.leg == 2, bonds.face[first][position]
    shares = np.where(is_second, bonds.face / np.where(firsts == 0, 1, firsts), 1.0)
    columns: dict[str, Any] = {
        name: np.bincount(position, getattr(found, name) * (1 if name in SUMMED else shares))
        for name in (*COLUMNS, *MORE_COLUMNS)
    }
    for name in ("ids", "types", "currencies", "notes"):
        columns[name] = tuple(getattr(found, name)[at] for at in first.tolist())
    faults = {int(position[at]): fault for at, fault in found.faults.items()}
    return replace(
        found,
        faults=faults,
        notionals=found.notionals[first],
        earning=found.earning[first],
        **columns,
    )


def book_payments(
    bonds: Bonds,
    settlement: ArrayLike,
    curve: Discounting | None = None,
    *,
    mark: str | None = None,
    skip_bad_rows: bool = False,
) -> BookPayments:
    """What the bonds pay after `settlement`, to their worst date. `curve` projects floaters.

    A swap's interest is net, and it has no principal.
    """
    holdings = _resolved(bonds, settlement, curve, mark, False).usable(skip_bad_rows)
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
    is_unknown = (
        np.isnan(bonds.terms.reference_rate[legs.row]) & (legs.notional != 0) & (legs.dates > today)
    )
    if is_unknown.any() and curve is None:
        raise InputError(
            "The swap {bond} has no floating rate to project. Give a curve, or its reference_rate.",
            bond=quote(bonds.ids[legs.row[is_unknown][0]]),
        )
    floating = legs.floating_coupons(discount_on(curve, today, bonds)) if curve else legs.assumed
    rows, dates = np.append(paid.bond, legs.row), np.append(paid.dates, legs.dates)
    keys = rows.astype(np.int64) * DAYS_A_BOND + (dates - today).astype(np.int64)
    _, first, payment = np.unique(keys, return_index=True, return_inverse=True)
    interest = np.bincount(payment, np.append(paid.amounts - principal, legs.interest + floating))
    repaid = np.bincount(payment, np.append(principal, legs.principal))
    # Nothing is due today: a contract's cash is only a device, and a future's margin is settled.
    first, interest, repaid = (
        column[(dates[first] > today) | ~holdings.has_legs[rows[first]]]
        for column in (first, interest, repaid)
    )
    return rows[first], dates[first], interest.astype(np.float64), repaid.astype(np.float64)


def _uses_prices(curve: Discounting | None, mark: str | None) -> bool:
    uses_prices = curve is None if mark is None else choose("mark", mark, MARKS) == "price"
    if curve is None and not uses_prices:
        raise InputError("mark=curve needs a curve. Give one, or remove the option.")
    return uses_prices


def _resolved(
    bonds: Bonds,
    settlement: ArrayLike,
    curve: Discounting | None,
    mark: str | None,
    needs_values: bool = True,
) -> Resolution:
    needs_prices = needs_values and curve is None
    is_readable = len(bonds.faults) < len(bonds.ids)
    if needs_prices and is_readable and not traits.can_be_valued_alone(bonds).any():
        raise InputError("bonds has no prices. Add a column price, or give a curve.")
    resolution = resolve(
        bonds,
        settlement,
        valuer_on(curve, settlement) if curve else Valuer(),
        uses_prices=_uses_prices(curve, mark),
        needs_prices=needs_prices,
        takes_swaps=True,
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
            "bonds has a projection_curve, and this function takes one curve. Use "
            "PortfolioPositions, or to project on the one curve, add {advice}.",
            advice=bonds.advice("headers", f"{bonds.header_of('projection_curve')}:ignore"),
        )


def _on_one_curve(resolution: Resolution) -> list[Finding]:
    if (holdings := resolution.holdings) is None:
        return []
    bonds, on_curve = holdings.bonds, ~holdings.is_priced & ~holdings.is_cash
    real = Message("It is index-linked, so the curve must be one of real rates.")
    unused = Message("Valued on the curve, not at their own prices.")
    return [
        Finding(
            "needs_real_curve",
            "warning",
            real,
            rows=bonds.rows[on_curve & traits.is_linked(bonds)].tolist(),
        ),
        Finding(
            "price_not_used", "note", unused, rows=bonds.rows[on_curve & bonds.is_quoted].tolist()
        ),
        *holdings.worst_date_notes(),
    ]
