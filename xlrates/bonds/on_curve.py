"""A book valued on one curve, row by row, for the bond analytics."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from xlrates.arrays import Bools, Dates, Floats, Ints
from xlrates.cashflows.flows import price_or_nan, replaced
from xlrates.cashflows.irregular import with_more_interest
from xlrates.cashflows.legs import Discount
from xlrates.cashflows.pricing import no_price_error
from xlrates.conventions.dates import DAYS_PER_YEAR, years_from
from xlrates.data.tables.holdings.table import Bonds
from xlrates.errors import InputError, XLRatesError
from xlrates.instruments.context import BadRows
from xlrates.instruments.holdings import LARGEST_VALUE, Holdings, too_large_error, value_of_legs
from xlrates.instruments.kinds.resolved import Resolved
from xlrates.names import choose


@runtime_checkable
class Discounting(Protocol):
    """What a bond needs of a curve."""

    @property
    def quotes_bond_yields(self) -> bool: ...

    def rate(self, maturity: ArrayLike) -> Floats: ...

    def discount(self, maturity: ArrayLike) -> Floats: ...


class _ByPayment(NamedTuple):
    """A curve on which every bond discounts each of its payments."""

    rate: Callable[[ArrayLike], Floats]
    discount: Callable[[ArrayLike], Floats]
    quotes_bond_yields: bool = False


def checked_curve(curve: object, rates: str) -> Discounting | None:
    """The curve as the keyword `rates`, "yield" or "par", says to use it."""
    is_par = choose("rates", rates, ("yield", "par")) == "par"
    if curve is None and not is_par:
        return None
    if not isinstance(curve, Discounting):
        raise InputError(
            '`curve` must be a curve, such as `curves.ZeroCurve(tenors, rates, rates="yield")` or '
            "the `curve` of a fit."
        )
    return _ByPayment(curve.rate, curve.discount) if is_par else curve


def discount_on(curve: Discounting, today: np.datetime64, bonds: Bonds | None = None) -> Discount:
    """A function from rows and dates to discount factors.

    The rows are those of `bonds`, or without them, positions in the whole table.
    """

    def discount(rows: Ints, dates: Dates) -> Floats:
        positions = rows if bonds is None else bonds.rows[rows]
        return _read_curve(curve.discount, positions, years_from(today, dates))

    return discount


def valued_on(curve: Discounting, holdings: Holdings) -> Holdings:
    """Values the rows that do not use a price of their own, and projects floating coupons."""
    bonds, today = holdings.bonds, holdings.context.settlement
    on_curve, discount = ~holdings.is_priced & ~holdings.is_cash, discount_on(curve, today, bonds)
    if holdings.endings and on_curve[holdings.endings.rows].any():
        endings = holdings.endings.take(np.flatnonzero(on_curve))
        ended, every = bonds.take(endings.rows), np.full(endings.rows.size, True)
        resolved = _projected(endings.resolved, discount_on(curve, today, ended), every)
        values, _ = _prices(curve, ended, resolved, every)
        holdings = holdings.ended(endings, endings.worst(values))
    resolved = _projected(holdings.resolved, discount, on_curve)
    prices, yields = _prices(curve, bonds, resolved, on_curve)
    legs_value = value_of_legs(resolved.legs, discount, prices.size)
    # A swap with a market value keeps it: its fixed leg is worth that, less the other leg.
    dirty = np.where(on_curve, prices, holdings.dirty + holdings.legs_value - legs_value)
    is_unpriced = np.isnan(dirty) & ~np.isnan(yields)
    holdings.context.refuse(bonds, is_unpriced, lambda row: no_price_error(yields[row]))
    valued = replace(
        holdings, resolved=resolved, dirty=dirty, legs_value=legs_value, curve_yield=yields
    )
    is_sound = (np.abs(valued.values) < LARGEST_VALUE) & (dirty > 0)
    holdings.context.refuse(bonds, ~is_sound, too_large_error())
    return valued


def _projected(resolved: Resolved, discount: Discount, is_chosen: Bools) -> Resolved:
    """With the floating coupons of the chosen rows at the curve's forward rates."""
    if not (floaters := np.intersect1d(resolved.coupons.row, np.flatnonzero(is_chosen))).size:
        return resolved
    coupons = resolved.coupons.take(floaters)
    projected = coupons.floating_coupons(lambda row, dates: discount(floaters[row], dates))
    changes = coupons.interest + projected
    flows = with_more_interest(resolved.flows.take(floaters), coupons.row, coupons.dates, changes)
    return resolved._replace(flows=replaced(resolved.flows, floaters, flows))


def _prices(
    curve: Discounting, bonds: Bonds, resolved: Resolved, is_chosen: Bools
) -> tuple[Floats, Floats]:
    """The dirty prices of the chosen rows, and their yields if the curve quotes any. Else NaN."""
    dirty, ytm = np.full((2, is_chosen.size), np.nan)
    by_yield = is_chosen & np.isnat(resolved.floating.reset) & curve.quotes_bond_yields
    if by_yield.any():
        ytm[by_yield] = _read_curve(curve.rate, bonds.rows[by_yield], resolved.flows.life[by_yield])
        dirty = price_or_nan(resolved.flows, ytm)
    if (discounted := np.flatnonzero(is_chosen & ~by_yield)).size:
        paid, _ = resolved.flows.take(discounted).payments()
        factors = _read_curve(curve.discount, bonds.rows[discounted][paid.bond], paid.years)
        margins = resolved.floating.margin[discounted][paid.bond]
        factors *= np.exp(-margins * paid.years * DAYS_PER_YEAR / 360)
        dirty[discounted] = np.add.reduceat(paid.amounts * factors, paid.starts)
    return dirty, ytm


def _read_curve(measure: Callable[[Floats], Floats], positions: Ints, years: Floats) -> Floats:
    """A fitted curve may be wild at some maturities, which spoils only the bonds that pay then."""
    try:
        return measure(years)
    except XLRatesError:
        faults: dict[int, XLRatesError] = {}
        order = np.argsort(positions, kind="stable")
        bonds, starts = np.unique(positions[order], return_index=True)
        years_by_bond = np.split(years[order], starts[1:])
        for position, of_bond in zip(bonds.tolist(), years_by_bond, strict=True):
            try:
                measure(of_bond)
            except XLRatesError as error:
                faults[position] = error
        raise BadRows(faults) from None
