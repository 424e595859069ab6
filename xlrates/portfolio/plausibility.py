"""Tests of a book against its curves, and of those curves as a market's."""

from collections.abc import Container, Iterator

import numpy as np

from xlrates.data.cells.rate_sizes import are_simple_rates
from xlrates.instruments.holdings import Holdings
from xlrates.instruments.plausibility import implausible
from xlrates.market.market import Market
from xlrates.market.rate_curve import SIMPLE, RateCurve, curve_title
from xlrates.messages import Message
from xlrates.portfolio.curve_assignment import Routes

_LOWEST_RATE = -0.05  # beyond a year, real rates included
_LONG, _STEEPEST_RISE = 4.0, 0.1  # from that many years on, a curve does not climb so far


def book_faults(
    holdings: Holdings, routes: Routes, market: Market, shared: Container[str]
) -> list[Message]:
    """The `shared` curves move every currency, so they test no row that names one."""
    yields = np.full(len(holdings.bonds.ids), np.nan)
    life = np.where(
        holdings.floats, holdings.resolved.floating.reset_years, holdings.to_maturity.life
    )
    for place in np.unique(routes.curve[holdings.is_priced]).tolist():
        curve, on_curve = (
            market.curves[routes.curves[place]],
            holdings.is_priced & (routes.curve == place),
        )
        if curve.name in shared:
            on_curve &= routes.currency == ""
        is_simple = curve.quoting.convention == SIMPLE
        quoted = curve.yields(life[on_curve])
        yields[on_curve] = (
            np.log1p(quoted * life[on_curve]) / life[on_curve].clip(1e-3) if is_simple else quoted
        )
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
