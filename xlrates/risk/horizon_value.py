"""A book's value at a horizon, on the paths of a short-rate model.

The model only supplies scenarios: each path is a shift of the zero rates by term, under which the
engine revalues the book.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlrates import checks, limits, montecarlo
from xlrates.arrays import Floats
from xlrates.curves.interpolation import tenor_shares
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.findings import Finding
from xlrates.market.scenarios import TermShifts
from xlrates.messages import Message
from xlrates.montecarlo.future_curves import FutureCurves, future_curves, todays_curve
from xlrates.portfolio.portfolio import Portfolio
from xlrates.portfolio.pricers.pricer import Groups
from xlrates.portfolio.settings import DEFAULTS, Settings
from xlrates.portfolio.valuation import Valuation
from xlrates.risk.daily.ageing import Day, implied_spreads, scaled, value_and_duration
from xlrates.risk.daily.figures import Figures
from xlrates.risk.measures import book_warnings
from xlrates.risk.model_book import checked_simulation, method_notes, quantile_error, read_book
from xlrates.risk.tails import find_tail
from xlrates.shortrate.model import ShortRateModel

LONGEST_HORIZON = 30
_ROLLS_A_YEAR = 12
_PRICES_AT_ONCE = 2_000_000
_BUMP = 1e-6

# From some terms and some of the paths, to the changes in the logs of the discount factors.
_Changes = Callable[[Floats, slice], Floats]


@dataclass(frozen=True, eq=False)
class ModelVaR(Figures):
    """A book's value at a horizon and its risk, in the book's currency.

    Attributes
    ----------
    value
        Today's value, with accrued interest.
    values
        The value at the horizon, on each path.
    var, es
        The VaR and the expected shortfall of the loss from today's value. A loss is positive.
    std_error
        The standard error of the VaR that comes from the simulation.
    findings
        The warnings about the input.
    """

    value: float
    values: Floats
    var: float
    es: float
    std_error: float
    findings: tuple[Finding, ...]

    @property
    def expected_value(self) -> float:
        """The mean of `values`."""
        return float(self.values.mean())

    def _figures(self) -> Iterator[tuple[str, Any]]:
        for name in ("value", "expected_value", "var", "es", "std_error"):
            yield name, getattr(self, name)


@entry_point
def model_var(
    bonds: Any,
    model: ShortRateModel,
    settlement: Day,
    horizon: float,
    confidence: float = 0.99,
    settings: Settings = DEFAULTS,
    *,
    simulation: "montecarlo.Settings | None" = None,
    ageing: bool = False,
    **keywords: Any,
) -> ModelVaR:
    """The VaR and the expected shortfall of a book, on the paths of a short-rate model.

    The paths follow the real-world law. On each, the book is revalued in full on the model's curve
    at the horizon, and the loss is today's value less that value.

    Parameters
    ----------
    bonds
        The holdings, in one currency, as a DataFrame, a file's path or rows of cells.
    model
        A short-rate model. Its curve takes the place of every curve that the rows name.
    settlement
        The date of the book, on which the model starts.
    horizon
        The years over which the loss is measured, up to 30.
    confidence
        The confidence level, as 0.99 or 99.
    simulation
        The number of paths, the seed and the scheme. By default, 10,000 paths.
    ageing
        Without it, only the model's factors move. With it, the book also comes nearer to maturity,
        and what it pays on the way is reinvested month by month at the path's rates.
    settings, **keywords
        A `Settings`, any of its fields, such as mark="curve", any field of `simulation`, such as
        paths=50_000, or any option of `data.read_bonds`.

    Returns
    -------
    ModelVaR
    """
    years = checks.positive("horizon", horizon)
    requirement = Message("in years, up to {most}: ten days is 10/365", most=LONGEST_HORIZON)
    checks.require("horizon", years, years <= LONGEST_HORIZON, requirement)
    steps = math.ceil(years * _ROLLS_A_YEAR) if ageing else 1
    simulation, level = checked_simulation(simulation, confidence, steps, keywords)
    book = read_book(bonds, settlement, settings, keywords)
    today = todays_curve(model, book.longest, simulation)
    portfolio = Portfolio(book.table, today, book.settings)
    valuation = portfolio.valuation
    limits.BOND_SCENARIOS.check("paths", valuation.shifted_work * simulation.paths)
    if ageing:
        _refuse_options(portfolio)
    times = np.linspace(0, float(years), steps + 1)[1:]
    curves = future_curves(model, today, times, book.longest, simulation)
    if ageing:
        values = _aged_values(portfolio, curves)
    else:
        values = _revalued(valuation, lambda terms, paths: curves.moves(0, terms, paths), curves)
    value = float(valuation.dirty_values.sum())
    losses = value - values
    var, es = find_tail(losses, level, "montecarlo").measures(losses).tolist()
    findings = (*book.findings, *book_warnings(portfolio), *method_notes(curves))
    return ModelVaR(value, values, var, es, quantile_error(losses, level), findings)


def _revalued(valuation: Valuation, changes: _Changes, curves: FutureCurves) -> Floats:
    """The book's value on each path, a few paths at a time."""

    def gains_on(paths: slice) -> Floats:
        def shifts(currency: str, curve: object, terms: Floats) -> Floats:
            distinct, place = np.unique(terms, return_inverse=True)
            rates = -changes(distinct, paths) / np.where(distinct > 0, distinct, np.inf)
            return rates if np.array_equal(distinct, terms) else rates[:, place]

        count = len(range(curves.paths)[paths])
        return valuation.shifted_pnl(TermShifts(shifts, count), valuation.whole)[:, 0]

    size = max(1, _PRICES_AT_ONCE // max(valuation.shifted_work, 1))
    gains = [gains_on(slice(first, first + size)) for first in range(0, curves.paths, size)]
    return np.asarray(valuation.dirty_values.sum() + np.concatenate(gains))


def _aged_values(portfolio: Portfolio, curves: FutureCurves) -> Floats:
    """Each payment is discounted to today along the path, and the total is carried forward.

    One that falls before the horizon thus earns the path's rates until then, and a floating coupon
    takes the path's rates over its period.
    """
    today, step, last = curves.today, curves.times[:1], curves.times.size - 1
    rolls = [np.zeros(curves.paths), np.full(curves.paths, today.log_prices(step)[0])]
    rolls += [curves.log_prices(month, step)[:, 0] for month in range(last)]
    along, times = np.cumsum(rolls, axis=0).T, np.append(0.0, curves.times)
    surprises = along - today.log_prices(times)

    def changes(terms: Floats, paths: slice) -> Floats:
        is_later = terms > times[-1]
        later = curves.log_prices(last, terms[is_later] - times[-1], paths)
        earlier = surprises[paths] @ tenor_shares(times, terms[~is_later]).T
        return np.hstack([earlier, along[paths, -1:] + later - today.log_prices(terms[is_later])])

    valuation = _with_spreads_earned(portfolio, float(times[-1]))
    return np.asarray(_revalued(valuation, changes, curves) * np.exp(-along[:, -1]))


def _with_spreads_earned(portfolio: Portfolio, horizon: float) -> Valuation:
    """A priced bond earns its spread over the curve too, on each payment until that is made."""
    valuation, holdings, count = portfolio.valuation, portfolio.holdings, len(portfolio.ids)
    if not (rows := np.flatnonzero(holdings.has_own_spread & (holdings.nominal != 0))).size:
        return valuation
    plain = portfolio.valuation_of(replace(portfolio.linker, keeps_spreads=False), np.arange(count))
    value, duration = value_and_duration(valuation, rows)
    spread = implied_spreads((value, duration), value_and_duration(plain, rows))

    def until_horizon(currency: str, curve: object, terms: Floats) -> Floats:
        return _BUMP * horizon / np.maximum(terms, horizon)[None]

    # The mean time for which the payments earn the spread is their duration, cut at the horizon.
    falls = -valuation.shifted_pnl(TermShifts(until_horizon, 1), Groups.each_alone(count))[0]
    years = np.where(holdings.floats[rows], duration.clip(max=horizon), falls[rows] / _BUMP / value)
    growth = np.ones(count)
    growth[rows] = np.exp(spread * years)
    return scaled(portfolio, growth)


def _refuse_options(portfolio: Portfolio) -> None:
    """Their pricers keep today's time to expiry, so ageing would count their time value twice."""
    rows = portfolio.holdings.resolved.options.legs.row
    if rows.size:
        raise InputError(
            "The option `ageing` cannot carry {name}, a cap, floor or swaption, to the horizon. "
            "Remove that row, or the option.",
            name=portfolio.ids[int(rows[0])],
        )
