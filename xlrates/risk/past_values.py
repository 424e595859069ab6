"""Today's book on each past curve: figure 11 of Reyes and Pimentel (2020)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xlrates import limits
from xlrates.arrays import Dates, Floats, Ints
from xlrates.errors import InputError, NoSolutionError
from xlrates.messages import Message
from xlrates.names import choose
from xlrates.portfolio.portfolio import Portfolio, portfolio_of
from xlrates.portfolio.settings import DEFAULTS, Settings
from xlrates.portfolio.valuation import Valuation
from xlrates.risk.quality import abnormal_moves, tenors
from xlrates.risk.quality.review import Review

YIELDS = limits.Limit(20_000_000, Message("bonds times dates"))
_SAME_YIELD = 11  # decimals, past which two dates differ by the solver's rounding alone


@dataclass(frozen=True, eq=False)
class PortfolioHistory:
    dates: Dates
    mean_yields: Floats  # weighted by value
    values: Floats
    percentiles: Floats  # of each mean yield among them all, as Excel's PERCENTRANK.INC


def portfolio_history(
    bonds: Any, curves: Any = None, settings: Settings = DEFAULTS, *, issuer: str | None = None
) -> PortfolioHistory:
    """The bonds keep today's remaining lives and spreads. `settings.window` counts dates.

    `issuer` keeps the bonds that are valued on that issuer's curve.
    """
    portfolio = portfolio_of(bonds, curves, settings)
    portfolio.data.require_history()
    history, (names, groups) = portfolio.history, portfolio.issuers
    rows = range(len(history.dates))[-(portfolio.settings.window or 0) :]
    if len(rows) < 2:
        raise InputError("A history needs at least two dates. Use more dates or a longer window.")
    window = history.last_window(1, len(rows) - 1)
    Review(portfolio, window, [tenors.misvalued, abnormal_moves.jumps]).require_sound("historical")
    holdings = portfolio.valued_holdings
    is_held = holdings.units != 0
    if issuer is not None:
        if not any(names):
            raise InputError("The table names no issuers. Remove the option issuer.")
        is_held &= groups.of == names.index(choose("issuer", issuer, names))
    # A swap earns nothing on its value, so the book's yield is that of its bonds.
    earning = np.flatnonzero(is_held & ~holdings.has_legs)
    YIELDS.check("bonds", int(is_held.sum()) * len(rows))
    if not earning.size:
        raise _no_mean_error()
    yields_on, totals = _Yields(portfolio, earning), np.empty(len(rows))
    yields, values = np.empty((2, len(rows), earning.size))
    for at, row in enumerate(rows):
        valuation = portfolio.valuation.on(history.market(row))
        totals[at], values[at] = valuation.values[is_held].sum(), valuation.values[earning]
        yields[at] = yields_on(valuation)
    weights = values.sum(axis=1)
    is_worth = np.abs(weights) > 1e-9 * np.abs(values).sum(axis=1)
    if not is_worth.all() or np.ptp(np.sign(weights)) or np.isnan(yields).any():
        raise _no_mean_error()
    means = (yields * values).sum(axis=1) / weights
    rounded = means.round(_SAME_YIELD)
    ranks = np.sort(rounded).searchsorted(rounded)
    return PortfolioHistory(history.dates[rows], means, totals, ranks / (len(rows) - 1))


class _Yields:
    """The yields of some of a book's rows, at the prices that another market gives them."""

    def __init__(self, portfolio: Portfolio, rows: Ints) -> None:
        self._portfolio, self._rows, self._holdings = portfolio, rows, portfolio.valued_holdings
        self._flows = self._holdings.to_reset.take(rows)
        self._floaters = rows[self._holdings.floats[rows]]
        endings, linker = self._holdings.endings, portfolio.linker
        moves = linker.chooses_ending & ~self._holdings.floats & (not linker.fixes_endings)
        self._choosing = rows[moves[rows]]
        self._endings = endings.take(self._choosing) if endings and self._choosing.size else None

    def __call__(self, valuation: Valuation) -> Floats:
        holdings, routes, rows = self._holdings, self._portfolio.routes, self._rows
        prices, yields = np.full((2, holdings.units.size), np.nan)
        prices[rows] = valuation.values_at_opening_fx[rows] / holdings.units[rows]
        yields[rows] = self._flows.solve_yield(prices[rows])
        if endings := self._endings:
            of_endings = endings.resolved.flows.solve_yield(prices[endings.rows])
            yields[self._choosing] = endings.worst_cost(of_endings)
        # A floater's price hardly moves. Its yield follows the rate to its reset.
        for curve in np.unique(routes.projection[self._floaters]).tolist():
            own = self._floaters[routes.projection[self._floaters] == curve]
            years, name = holdings.resolved.floating.reset_years[own], routes.curves[curve]
            then, today = (
                m.curves[name].yields(years) for m in (valuation.market, self._portfolio.market)
            )
            yields[own] = holdings.worst_yield[own] + then - today
        return yields[rows]


def _no_mean_error() -> NoSolutionError:
    return NoSolutionError(
        "On some date the positions add up to no value, or one has no yield, so the book has no "
        "mean yield. Take its long and its short positions apart."
    )
