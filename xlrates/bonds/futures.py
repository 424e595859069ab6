"""Conversion factors, and the bond that is cheapest to deliver into a future."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.bonds.inputs import read_book
from xlrates.cashflows.labels import paired_axes
from xlrates.conventions.bond_futures import conversion_factors
from xlrates.conventions.dates import to_dates, to_day
from xlrates.conventions.schedule import days_between
from xlrates.data.cells.contract_text import parse_contract
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.instruments import traits
from xlrates.instruments.context import in_row
from xlrates.instruments.holdings import resolve
from xlrates.messages import Message
from xlrates.results import Result
from xlrates.tables import Table

_LOWEST_PRICE, _HIGHEST_PRICE = 20, 400


@dataclass(frozen=True, eq=False)
class DeliveryBasket(Result):
    """The deliverable bonds, from the cheapest, which has the highest implied repo rate.

    Attributes
    ----------
    ids : tuple of str
        Each bond's id.
    conversion_factor : array
        What the future's price is multiplied by when the bond is delivered.
    gross_basis : array
        The clean price, less the future's price times the factor, per 100 of face.
    implied_repo : array
        The annual return from buying the bond and delivering it, as a decimal. It is simple
        interest on ACT/360, with any coupon reinvested at the same rate.
    """

    ids: tuple[str, ...]
    conversion_factor: Floats
    gross_basis: Floats
    implied_repo: Floats

    def as_table(self) -> Table:
        """A row for each bond, the cheapest first."""
        names = ("conversion_factor", "gross_basis", "implied_repo")
        return Table({"id": self.ids} | {name: getattr(self, name) for name in names})

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield from (("bonds", len(self.ids)), ("cheapest", self.ids[0]))


@entry_point
def conversion_factor(
    coupon: ArrayLike, maturity: ArrayLike, delivery: ArrayLike, contract: ArrayLike
) -> Floats:
    """The factor by which a future's price is multiplied when a bond is delivered.

    It is the bond's clean price per 1 of face at the contract's notional coupon, by the formula
    and the rounding of the exchange. The arguments broadcast.

    Parameters
    ----------
    coupon : float or array
        The bond's annual coupon rate, as a decimal.
    maturity, delivery : date or array of dates
        The bond's maturity, and the day of delivery, of which CME uses only the month.
    contract : str or array
        CME's "2-year", "3-year", "5-year", "10-year" or "bond", or Eurex's "schatz", "bobl",
        "bund" or "buxl".

    Returns
    -------
    array
        The conversion factor.

    Examples
    --------
    >>> from xlrates import bonds
    >>> float(bonds.conversion_factor(0.0375, "2018-11-15", "2008-12-01", "10-year"))
    0.8357
    """
    paired_axes(**locals())
    parse = np.vectorize(lambda name: parse_contract("contract", name), otypes=[object])
    names, rates = parse(np.asarray(contract)).astype(str), checks.non_negative("coupon", coupon)
    ends, days = to_dates("maturity", maturity), to_dates("delivery", delivery)
    terms = np.broadcast_arrays(rates, ends, days, names)
    if (ends <= days).any():
        raise InputError("`maturity` must be after `delivery`. Correct one of the two dates.")
    if not terms[0].size:
        return np.empty(terms[0].shape)
    return conversion_factors(*(each.ravel() for each in terms)).reshape(terms[0].shape)


@entry_point
def cheapest_to_deliver(
    bonds: Any,
    settlement: ArrayLike,
    delivery: ArrayLike,
    futures_price: float,
    contract: str,
    *,
    skip_bad_rows: bool = False,
    **settings: Any,
) -> DeliveryBasket:
    """Ranks the bonds that can be delivered into a future by their implied repo rate.

    That rate is (F * CF + A + sum(c) - P) / (P * T - sum(c * t)). F is the future's price, CF the
    conversion factor, A the accrued interest at delivery, and P today's dirty price. Each c is a
    coupon that is paid meanwhile. T and t are the years to delivery, on ACT/360, from today and
    from that coupon.

    Parameters
    ----------
    bonds : DataFrame, path, list of rows or Bonds
        The deliverable bonds, with `coupon`, `maturity` and the clean `price` per 100.
    settlement, delivery : date
        The day of the bonds' prices, and the day of delivery.
    futures_price : float
        The future's price per 100 of face.
    contract : str
        CME's "2-year", "3-year", "5-year", "10-year" or "bond", or Eurex's "schatz", "bobl",
        "bund" or "buxl".
    skip_bad_rows : bool
        Whether a row that cannot be valued is left out. By default it is refused.
    **settings
        The keywords of `data.read_bonds`, such as `coupon_units="percent"` or `headers`.

    Returns
    -------
    DeliveryBasket
        Each bond's conversion factor, gross basis and implied repo rate, the cheapest first.
    """
    today, day = to_day("settlement", settlement), to_day("delivery", delivery)
    if day <= today:
        raise InputError("`delivery` must be after `settlement`. Correct one of the two dates.")
    price = checks.finite("futures_price", futures_price).reshape(())
    is_per_100 = (price > _LOWEST_PRICE) & (price < _HIGHEST_PRICE)
    requirement = Message("a price per 100 of face, such as 110.5")
    checks.require("futures_price", price, is_per_100, requirement)
    book = read_book(bonds, settings)
    held = resolve(book, today).usable(skip_bad_rows)
    table = book.take(held.bonds.rows)
    if (is_other := ~traits.is_plain(table) | (table.maturity <= day)).any():
        error = InputError(
            "Only a plain bond that outlives the delivery can be delivered. Remove the row."
        )
        raise in_row(table, int(is_other.argmax()), error)
    factors = conversion_factor(table.coupon, table.maturity, day, contract)
    at_delivery = resolve(table, day, uses_prices=False, needs_prices=False).usable()
    invoice = price * factors + at_delivery.flows.accrued
    paid, _ = held.flows.payments()
    years_held = days_between(np.asarray(today), np.asarray(day)) / 360
    years_reinvested = days_between(paid.dates, np.asarray(day)) / 360
    coupons = np.where(years_reinvested >= 0, paid.amounts, 0.0)
    gain = invoice + np.add.reduceat(coupons, paid.starts) - held.dirty
    financed = held.dirty * years_held - np.add.reduceat(coupons * years_reinvested, paid.starts)
    repo, basis = gain / financed, held.dirty - held.flows.accrued - price * factors
    order = np.argsort(-repo, kind="stable")
    ids = tuple(table.ids[row] for row in order)
    return DeliveryBasket(ids, factors[order], basis[order], repo[order])
