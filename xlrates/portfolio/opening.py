"""Reads a book and its curves, matches the two, and resolves the rows into payments."""

from dataclasses import replace
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from xlrates import data
from xlrates.arrays import Dates, Floats, Ints
from xlrates.conventions.dates import to_day, years_from
from xlrates.data.tables.holdings.table import Bonds
from xlrates.errors import InputError
from xlrates.instruments import traits
from xlrates.instruments.fx import stated_rates
from xlrates.instruments.holdings import Resolution, Valuer, resolve
from xlrates.instruments.proxies import with_proxies
from xlrates.instruments.two_legs import with_a_row_for_each_leg
from xlrates.market.market_data import MarketData
from xlrates.portfolio import currencies
from xlrates.portfolio.curve_assignment import Routes, match
from xlrates.portfolio.settings import Settings


class OpenedBook(NamedTuple):
    """A book whose rows may still have faults."""

    resolution: Resolution
    routes: Routes  # of every row of the table
    data: MarketData
    currency: str  # of the results, or "" if it has no name
    curves: Any  # as they were given, once read


def open_book(
    bonds: Any, curves: Any, settings: Settings, takes_behaviour: bool = False
) -> OpenedBook:
    """`bonds` and `curves` are the tables of `xlrates.data`, or anything that its readers take."""
    table, stated_base = data.read_bonds(bonds, keep_bad_rows=True), settings.base_currency or ""
    table = with_a_row_for_each_leg(currencies.with_currencies(table, stated_base), stated_base)
    if curves is None:
        raise InputError(
            "{argument} is blank, but is required. Give it a value.", argument="curves"
        )
    market_data = MarketData(curves, settings, _longest_life(table, settings))
    base = currencies.base_currency(table, market_data)
    routes, unmatched = match(table, market_data, base, settings)
    todays_curve = cache(market_data.todays_curve)

    def projection(rows: Ints, dates: Dates) -> Floats:
        discounts, years = np.empty(rows.size), years_from(market_data.date, dates)
        for place in np.unique(routes.projection[rows]).tolist():
            on_curve = routes.projection[rows] == place
            discounts[on_curve] = todays_curve(routes.curves[place]).discount(years[on_curve])
        return discounts

    # Amounts that cannot be added are the first thing to mend, since that settles the currencies.
    has_several = not base and len(set(table.terms.currency.tolist()) - {""}) > 1
    if has_several and np.isnan(stated_rates(table)).any():
        unmatched = {}
    faults: dict[int, Any] = unmatched | dict(table.faults)
    resolution = resolve(
        replace(table, faults=tuple(faults.items())),
        market_data.date,
        Valuer(projection, partial(currencies.in_base_currency, market_data), stated_base),
        uses_prices=settings.mark == "price",
        needs_prices=False,
        takes_swaps=True,
        takes_behaviour=takes_behaviour,
    )
    given = curves if market_data.is_block else market_data.table
    if settings.bad_rows == "proxy" and not traits.is_proxy(table).any():
        proxied = with_proxies(table, resolution.faults, market_data.date)
        if proxied is not table:
            return open_book(proxied, given, settings, takes_behaviour)
    return OpenedBook(replace(resolution, table=table), routes, market_data, base, given)


def refuse_price_list(table: Bonds) -> None:
    if table.is_price_list:
        raise InputError(
            "The table `bonds` has prices but no column `face`, so it shows no holdings. Add that "
            "column; if it has another name, add {advice}.",
            advice=table.advice("headers", "HEADER:face"),
        )


def _longest_life(table: Bonds, settings: Settings) -> float:
    maturities = np.fmax(table.maturity, table.terms.ctd_maturity)[~np.isnat(table.maturity)]
    # A duration may stand for a life far beyond the maturity, as a future's does.
    if settings.date is None or not maturities.size or (table.terms.duration > 0).any():
        return np.inf
    return float(years_from(to_day("date", settings.date), maturities).max())
