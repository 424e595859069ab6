"""Signs that a book is of a later time than the date on which it is to be valued.

The option `date` moves the valuation, and so lengthens every life. A user who wants today's book
under the moves of a past crisis needs `scenarios_to`.
"""

from dataclasses import replace

import numpy as np

from xlrates.findings import some_of
from xlrates.instruments import findings, traits
from xlrates.instruments.holdings import Holdings, resolve
from xlrates.market.market_data import MarketData
from xlrates.messages import Message
from xlrates.portfolio.curve_assignment import Routes

_LONG_BEFORE, _FORWARD_START = 45, 366  # days
_FAR_FROM_THE_CURVE, _TIMES_NEARER = 0.005, 4


def signs_of_another_time(holdings: Holdings, routes: Routes, data: MarketData) -> list[Message]:
    today, last, bonds = data.date, data.table.dates[-1], holdings.bonds
    if last <= today + _LONG_BEFORE:
        return []
    start = bonds.terms.issue_date
    is_unborn = (start > today + _FORWARD_START) & (start <= last) & ~traits.is_derivative(bonds)
    is_unborn |= (
        (start > today + _LONG_BEFORE) & ~np.isnan(bonds.terms.reference_rate) & (start <= last)
    )
    if (as_of := findings.date_of_prices(bonds)) > today + _LONG_BEFORE:
        sign = Message("the table is of {date}", date=str(as_of))
    elif (rows := np.flatnonzero(traits.outlives_its_kind(bonds, today))).size:
        sign = Message(
            "a bill would have years to run ({names})", names=some_of(bonds.take(rows).ids)
        )
    elif is_unborn.any():
        sign = Message(
            "rows are issued long after it ({names})", names=some_of(bonds.take(is_unborn).ids)
        )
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
    then, now = (
        _usual_spread(holdings, routes, data),
        _usual_spread(later, routes.take(later.bonds.rows), latest),
    )
    return then > max(_FAR_FROM_THE_CURVE, _TIMES_NEARER * now)


def _usual_spread(holdings: Holdings, routes: Routes, data: MarketData) -> float:
    """The median distance of the priced bonds' yields from their curves. NaN if none has one."""
    is_used = holdings.is_priced & ~(holdings.floats | holdings.is_cash | holdings.has_legs)
    gaps = []
    for place in np.unique(routes.curve[is_used]).tolist():
        on_curve = is_used & (routes.curve == place)
        if data.is_quoted(routes.curves[place]):
            curve = data.todays_curve(routes.curves[place])
            gaps += np.abs(
                holdings.marks.ytm[on_curve] - curve.yields(holdings.to_maturity.life[on_curve])
            ).tolist()
    return float(np.median(gaps)) if gaps else np.nan
