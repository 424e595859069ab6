"""Today's book on each past curve: figure 11 of Reyes and Pimentel (2020)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlrates import limits
from xlrates.arrays import Dates, Floats, Ints
from xlrates.entry_points import entry_point
from xlrates.errors import InputError, NoSolutionError
from xlrates.messages import Message
from xlrates.names import choose
from xlrates.portfolio.portfolio import Portfolio, portfolio_of
from xlrates.portfolio.settings import DEFAULTS, Settings
from xlrates.portfolio.valuation import Valuation
from xlrates.results import Result
from xlrates.risk.quality import abnormal_moves, tenors
from xlrates.risk.quality.review import Review
from xlrates.tables import Table

YIELDS = limits.Limit(20_000_000, Message("bonds times dates"))
_SAME_YIELD = 11  # decimals, past which two dates differ by the solver's rounding alone


@dataclass(frozen=True, eq=False)
class PortfolioHistory(Result):
    """Today's book on the curves of each past date.

    Attributes
    ----------
    dates
        The oldest first.
    mean_yields
        The bonds' yields, weighted by value, as decimals. Swaps are left out.
    values
        The book's market value.
    percentiles
        The rank of each mean yield among them all, from 0 to 1, as Excel's PERCENTRANK.INC.
    """

    dates: Dates
    mean_yields: Floats
    values: Floats
    percentiles: Floats

    def as_table(self) -> Table:
        """A row for each date: mean_yield, value and percentile."""
        figures = {"mean_yield": self.mean_yields, "value": self.values}
        return Table({"date": self.dates, **figures, "percentile": self.percentiles})

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield from {"dates": self.dates.size, "last percentile": self.percentiles[-1]}.items()


@entry_point
def portfolio_history(
    bonds: Any,
    curves: Any = None,
    settings: Settings = DEFAULTS,
    *,
    issuer: str | None = None,
    **keywords: Any,
) -> PortfolioHistory:
    """Values today's book on each past curve, as in figure 11 of Reyes and Pimentel (2020).

    The bonds keep today's remaining lives and spreads. A low percentile on the last date means that
    the book is dear against its history. Here the setting `window` counts dates, and not changes.

    Parameters
    ----------
    bonds, curves
        The holdings and the market's history, as `Portfolio` takes them; or a `Portfolio` alone.
    issuer
        Keeps only the bonds that are valued on that issuer's curve.
    settings, **keywords
        A `Settings`, and any of its fields or of the readers' options, such as `window=500` or
        `units="percent"`.

    Returns
    -------
    PortfolioHistory
    """
    portfolio = portfolio_of(bonds, curves, settings, **keywords)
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
            raise InputError("The table names no issuers. Remove the option `issuer`.")
        is_held &= groups.of == names.index(choose("issuer", issuer, names))
    # A swap earns nothing on its value, so the book's yield is that of its bonds.
    bond_rows = np.flatnonzero(is_held & ~holdings.has_legs)
    YIELDS.check("bonds", int(is_held.sum()) * len(rows))
    if not bond_rows.size:
        raise _no_mean_error()
    yields_on, totals = _yield_solver(portfolio, bond_rows), np.empty(len(rows))
    yields, values = np.empty((2, len(rows), bond_rows.size))
    for day, row in enumerate(rows):
        valuation = portfolio.valuation.on(history.market(row))
        totals[day], values[day] = valuation.values[is_held].sum(), valuation.values[bond_rows]
        yields[day] = yields_on(valuation)
    weights = values.sum(axis=1)
    has_value = np.abs(weights) > 1e-9 * np.abs(values).sum(axis=1)
    if not has_value.all() or np.ptp(np.sign(weights)) or np.isnan(yields).any():
        raise _no_mean_error()
    means = (yields * values).sum(axis=1) / weights
    rounded = means.round(_SAME_YIELD)
    ranks = np.sort(rounded).searchsorted(rounded)
    return PortfolioHistory(history.dates[rows], means, totals, ranks / (len(rows) - 1))


def _yield_solver(portfolio: Portfolio, rows: Ints) -> Callable[[Valuation], Floats]:
    """The yields of some of a book's rows, at the prices that another market gives them."""
    holdings, routes, linker = portfolio.valued_holdings, portfolio.routes, portfolio.linker
    flows, all_floaters = holdings.to_reset.take(rows), rows[holdings.floats[rows]]
    can_switch = linker.chooses_ending & ~holdings.floats & (not linker.fixes_endings)
    callables = rows[can_switch[rows]]
    endings = holdings.endings.take(callables) if holdings.endings and callables.size else None

    def yields_on(valuation: Valuation) -> Floats:
        prices, yields = np.full((2, holdings.units.size), np.nan)
        prices[rows] = valuation.values_at_opening_fx[rows] / holdings.units[rows]
        yields[rows] = flows.solve_yield(prices[rows])
        if endings:
            of_endings = endings.resolved.flows.solve_yield(prices[endings.rows])
            yields[callables] = endings.worst_cost(of_endings)
        # A floater's price hardly moves. Its yield follows the rate to its reset.
        for curve in np.unique(routes.projection[all_floaters]).tolist():
            floaters = all_floaters[routes.projection[all_floaters] == curve]
            years, name = holdings.resolved.floating.reset_years[floaters], routes.curves[curve]
            then = valuation.market.curves[name].yields(years)
            today = portfolio.market.curves[name].yields(years)
            yields[floaters] = holdings.worst_yield[floaters] + then - today
        return yields[rows]

    return yields_on


def _no_mean_error() -> NoSolutionError:
    return NoSolutionError(
        "On some date the positions add up to no value, or one has no yield, so the book has no "
        "mean yield. Give its long and its short positions separately."
    )
