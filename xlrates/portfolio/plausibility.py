"""Tests of a book against its curves, and of those curves as a market's."""

from collections.abc import Container, Iterator
from dataclasses import replace

import numpy as np

from xlrates.data.cells.rate_sizes import are_simple_rates
from xlrates.findings import some_of
from xlrates.instruments import findings, traits
from xlrates.instruments.holdings import Holdings, resolve
from xlrates.instruments.plausibility import implausible
from xlrates.market.market import Market
from xlrates.market.market_data import MarketData
from xlrates.market.rate_curve import SIMPLE, RateCurve, curve_title
from xlrates.messages import Message
from xlrates.portfolio.curve_assignment import Routes

_LOWEST_RATE = -0.05  # beyond a year, real rates included
_LONG, _STEEPEST_RISE = 4.0, 0.1  # from that many years on, a curve does not climb so far
_LONG_BEFORE, _FORWARD_START = 45, 366  # days
_FAR_FROM_THE_CURVE, _TIMES_NEARER = 0.005, 4


def book_faults(
    holdings: Holdings, routes: Routes, market: Market, shared: Container[str]
) -> list[Message]:
    """The `shared` curves move every currency, so they test no row that names one."""
    yields = np.full(len(holdings.bonds.ids), np.nan)
    reset_years = holdings.resolved.floating.reset_years
    life = np.where(holdings.floats, reset_years, holdings.to_maturity.life)
    for name, on_curve in routes.by_curve(holdings.is_priced):
        if name in shared:
            on_curve &= routes.currency == ""
        curve, years = market.curves[name], life[on_curve]
        yields[on_curve] = curve.yields(years)
        if curve.quoting.convention == SIMPLE:
            yields[on_curve] = np.log1p(yields[on_curve] * years) / years.clip(1e-3)
    return implausible(holdings, yields)


def curve_faults(holdings: Holdings, market: Market) -> list[Message]:
    """Of the curves that the book uses, on the valuation date."""
    curves = [c for c in market.curves.values() if c.quoting.convention != SIMPLE]
    return [text for curve in curves for text in _of_curve(holdings, curve)]


def _of_curve(holdings: Holdings, curve: RateCurve) -> Iterator[Message]:
    tenors, quotes, name = curve.tenors, curve.quotes, curve_title(curve.name)
    long = quotes[tenors >= _LONG]
    if are_simple_rates(tenors, quotes):
        yield Message(
            "The rates of {curve} rise from {first:.1%} to {last:.1%}, as zero rates at simple "
            "interest do and yields do not. Add {advice}.",
            curve=name,
            first=float(quotes[0]),
            last=float(quotes[-1]),
            advice=holdings.bonds.advice("rates", "simple"),
        )
    elif (quotes[tenors > 1] < _LOWEST_RATE).any() or (
        long.size and long.max() > max(long[0] + _STEEPEST_RISE, 2 * long[0])
    ):
        yield Message(
            "The rates of {curve} run from {low:.1%} to {high:.1%} on the valuation date, which no "
            "market has quoted. Check that every series is a yield, and that all have one unit.",
            curve=name,
            low=float(quotes.min()),
            high=float(quotes.max()),
        )


def signs_of_another_time(holdings: Holdings, routes: Routes, data: MarketData) -> list[Message]:
    """Signs that a book is of a later time than the date on which it is to be valued.

    The option `date` moves the valuation, and so lengthens every life. A user who wants today's
    book under the moves of a past crisis needs `scenarios_to`.
    """
    today, last, bonds = data.date, data.table.dates[-1], holdings.bonds
    if last <= today + _LONG_BEFORE:
        return []
    start = bonds.terms.issue_date
    is_unborn = (start > today + _FORWARD_START) & ~traits.is_derivative(bonds)
    is_unborn |= (start > today + _LONG_BEFORE) & ~np.isnan(bonds.terms.reference_rate)
    is_unborn &= start <= last
    if (as_of := findings.date_of_prices(bonds)) > today + _LONG_BEFORE:
        sign = Message("the table is of {date}", date=str(as_of))
    elif (is_too_long := traits.outlives_its_kind(bonds, today)).any():
        names = some_of(bonds.take(is_too_long).ids)
        sign = Message("a bill would have years to run ({names})", names=names)
    elif is_unborn.any():
        names = some_of(bonds.take(is_unborn).ids)
        sign = Message("rows are issued long after it ({names})", names=names)
    elif _prices_are_of_the_last_date(holdings, routes, data):
        sign = Message("the prices fit the curves of {date}", date=str(last))
    else:
        return []
    return [
        Message(
            "The option `date` is {date}, but the book is of a later time: {sign}. For today's "
            "book under the changes up to that date, replace that option with scenarios_to={date}.",
            date=str(today),
            sign=sign,
        )
    ]


def _prices_are_of_the_last_date(holdings: Holdings, routes: Routes, data: MarketData) -> bool:
    if not (holdings.is_priced & ~holdings.is_cash).any():
        return False
    latest = MarketData(data.table, replace(data.settings, date=None))
    later = resolve(holdings.bonds, latest.date, needs_prices=False, takes_swaps=True).holdings
    if later is None:
        return False
    then = _usual_spread(holdings, routes, data)
    now = _usual_spread(later, routes.take(later.bonds.rows), latest)
    return then > max(_FAR_FROM_THE_CURVE, _TIMES_NEARER * now)


def _usual_spread(holdings: Holdings, routes: Routes, data: MarketData) -> float:
    """The median distance of the priced bonds' yields from their curves. NaN if none has one."""
    is_used = holdings.is_priced & ~(holdings.floats | holdings.is_cash | holdings.has_legs)
    gaps = []
    for name, on_curve in routes.by_curve(is_used):
        if data.is_quoted(name):
            of_curve = data.todays_curve(name).yields(holdings.to_maturity.life[on_curve])
            gaps += np.abs(holdings.marks.ytm[on_curve] - of_curve).tolist()
    return float(np.median(gaps)) if gaps else np.nan
