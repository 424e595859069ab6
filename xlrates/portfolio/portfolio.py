"""The portfolio: a book opened once on its market, behind every measure of risk."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.conventions.dates import to_day
from xlrates.data.files.frames import already_read_error
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.findings import Finding
from xlrates.instruments import findings
from xlrates.market.factors import FX, RISK_TYPES, SPREAD, Factor
from xlrates.market.market import Market
from xlrates.market.market_data import row_on
from xlrates.market.scenarios import Scenarios
from xlrates.names import fold, quote
from xlrates.portfolio.coverage import Coverage, coverage_of
from xlrates.portfolio.keywords import read_inputs, split_keywords
from xlrates.portfolio.linked_book import LinkedBook
from xlrates.portfolio.results import FactorDeltas, GroupPnL, Positions
from xlrates.portfolio.settings import DEFAULTS, Settings
from xlrates.portfolio.valuation_notes import remarks_on_curves, remarks_on_method

By = str | Sequence[str] | None


class Portfolio(LinkedBook):
    """A book of instruments, read, matched to its curves and valued, once.

    Every function of `xlrates.risk` takes one in place of `bonds` and `curves`.

    Parameters
    ----------
    bonds
        The holdings: a file's path, a DataFrame, rows of cells, or what `read_bonds` returned.
    curves
        A history of curves, exchange rates and spreads, in any of those forms; or one `Curve`,
        for which `settings` must give the date.
    settings
        The valuation date, the base currency, what the curves quote, and so on.
    executor
        Runs the blocks of scenarios in place of this machine's cores, and changes no number.
    **keywords
        Any field of `Settings`, such as `window=500`, or any option of the readers, such as
        `units="percent"`.

    Examples
    --------
    >>> import pandas as pd
    >>> from xlrates.portfolio import Portfolio
    >>> bonds = pd.DataFrame({"face": [1e6], "coupon": [0.0], "maturity": ["2025-12-31"]})
    >>> curves = pd.DataFrame({"1Y": [0.05], "5Y": [0.05]}, pd.to_datetime(["2024-12-31"]))
    >>> round(Portfolio(bonds, curves, rates="zero", units="decimal").value)  # 1e6 exp(-0.05)
    951229
    """

    @entry_point
    def __init__(
        self,
        bonds: Any,
        curves: Any,
        settings: Settings = DEFAULTS,
        executor: Executor | None = None,
        **keywords: Any,
    ) -> None:
        settings, reading = split_keywords(settings, keywords)
        bonds, curves = read_inputs(bonds, curves, reading)
        self.executor = executor
        super().__init__(bonds, curves, settings)
        _refuse_idle_options(self)

    def __repr__(self) -> str:
        return f"<Portfolio: rows={len(self.ids):,}, date={self.date}, value={self.value:,.2f}>"

    @entry_point
    def pnl(self, scenarios: Scenarios, by: By = None) -> GroupPnL:
        """The gain in each scenario, of the book or of each group of its rows.

        `scenarios` gives the moves of some of `factors`, and the others stay still. `by` is one or
        more headers of the holdings, or id, type, currency, curve or spread_curve.
        """
        names, groups = self.grouped(by)
        gains = self.valuation.pnl(self.moves_of(scenarios), groups)
        return GroupPnL(names, gains, scenarios.dates)

    @entry_point
    def sensitivities(self, by: By = None) -> FactorDeltas:
        """Each group's loss if a rate or a spread rises 1 bp, or a foreign currency falls 1%."""
        (names, groups), market, valuation = self.grouped(by), self.market, self.valuation
        listed = [place for place, factor in enumerate(market.factors) if factor.kind != FX]
        # A relative spread's factor is its log, which a basis point moves by 1e-4 over its level.
        is_log = [f.kind == SPREAD and market.has_relative_spreads for f in market.factors]
        bumps = np.exp(-market.levels * is_log)
        if groups.size <= len(listed):
            weights = (1.0 * (groups.of == place) for place in range(groups.size))
            deltas = np.array([valuation.weighted_delta(each) for each in weights]).T
        else:
            units = np.eye(len(market.factors))
            deltas = np.array([groups.totals(valuation.expansion(unit)) for unit in units])
        columns = {market.factors[place]: -1e-4 * bumps[place] * deltas[place] for place in listed}
        is_unquoted = (self.routes.credit != "") & (self.routes.spread < 0)
        for name in dict.fromkeys(self.routes.credit[is_unquoted].tolist()):
            losses = self.spread_dv01 * (is_unquoted & (self.routes.credit == name))
            columns[Factor(SPREAD, name, None, "", f"spread {name}")] = groups.totals(losses)
        for code, values in self.foreign_values.items():
            pair = code + self.currency
            columns[Factor(FX, pair, None, code, pair)] = groups.totals(values) / 100
        reported = [f for f in columns if RISK_TYPES[f.kind] in self.settings.risk_types]
        table = np.reshape([columns[factor] for factor in reported], (len(reported), groups.size)).T
        return FactorDeltas(names, tuple(reported), table + 0.0)

    def positions(self) -> Positions:
        """How each row was understood: its type, value, DV01s, curves and notes."""
        routes, resolution = self.routes, self.resolution
        notes = findings.by_row(resolution, self.remarks)
        first, groups = self.by_position

        def each(column: Sequence[str]) -> tuple[str, ...]:
            return tuple(column[place] for place in first.tolist())

        faults = self.fault_findings("warning")
        return Positions(
            ids=each(self.ids),
            types=each(self.holdings.types),
            currencies=each(routes.currency.tolist()),
            values=groups.totals(self.values),
            dv01=groups.totals(self.dv01),
            spread_dv01=groups.totals(self.spread_dv01),
            curves=each(self.curve_names),
            spread_curves=each(self.spread_names),
            notes=each([notes[row] for row in self.holdings.bonds.rows.tolist()]),
            findings=(*self.coverage.findings, *faults, *findings.left_out(resolution)),
        )

    def market_on(self, date: Any) -> Market:
        """The market of that date of the history, or of the last one before it."""
        return self.history.market(row_on(self.history.dates, to_day("date", date)))

    @entry_point
    def on(self, market: Market) -> "Portfolio":
        """The same book at another market's levels. Its rows keep their remaining lives."""
        stale = "dv01", "spread_dv01", "foreign_values", "coverage"
        return self.changed(stale, market=market, valuation=self.valuation.on(market))

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """What a reader of the figures should know about the book, the gravest first."""
        about_rows = findings.in_brief(self.resolution, self.remarks)
        return tuple(self.coverage.around([*self.fault_findings("warning"), *about_rows]))

    # What follows serves the measures of risk.

    @cached_property
    def coverage(self) -> Coverage:
        return coverage_of(self)

    @cached_property
    def remarks(self) -> list[Finding]:
        remarks = [*remarks_on_curves(self), *remarks_on_method(self)]
        return [remark for remark in remarks if remark.rows]

    def moves_of(self, scenarios: Scenarios) -> Floats:
        """With a column for each of the market's factors."""
        given = checks.finite("moves", scenarios.moves)
        if given.ndim != 2 or given.shape[1] != len(scenarios.factors) or not len(given):
            raise InputError(
                "The scenarios' `moves` must have a row for each scenario and a column for each "
                "factor."
            )
        if scenarios.factors == self.factors:
            return given
        places = {(f.kind, fold(f.name), f.tenor): place for place, f in enumerate(self.factors)}
        moves = np.zeros((len(given), len(places)))
        for factor, column in zip(scenarios.factors, given.T, strict=True):
            if (key := (factor.kind, fold(factor.name), factor.tenor)) not in places:
                raise InputError(
                    "The scenarios move {name}, which is no factor of the book. Its factors are: "
                    "{names}.",
                    name=quote(factor.label),
                    names=", ".join(each.label for each in self.factors),
                )
            moves[:, places[key]] += column
        return moves

    def with_settings(self, settings: Settings) -> "Portfolio":
        """This one, unless those settings would value the book in another way."""
        if not settings.values_alike(self.settings):
            return Portfolio(self.book.resolution.table, self.book.curves, settings, self.executor)
        other = self.changed(settings=settings)
        other.valuation = replace(self.valuation, is_full=settings.valuation == "full")
        return other

    def since(self, row: int) -> "Portfolio":
        """The same book, with its history from that row on."""
        return self.changed(history=self.history.since(row))


def portfolio_of(bonds: Any, curves: Any, settings: Settings, **keywords: Any) -> Portfolio:
    """Opens the book, unless `bonds` is a portfolio. That keeps its settings if none are given."""
    if not isinstance(bonds, Portfolio):
        return Portfolio(bonds, curves, settings, **keywords)
    if curves is not None:
        raise InputError("`bonds` is a Portfolio, which has its own curves. Leave `curves` out.")
    settings, reading = split_keywords(
        bonds.settings if settings is DEFAULTS else settings, keywords
    )
    if reading:
        raise already_read_error(next(iter(reading)))
    return bonds if settings is bonds.settings else bonds.with_settings(settings)


def _refuse_idle_options(portfolio: Portfolio) -> None:
    if portfolio.settings.spread_moves == "relative" and not portfolio.data.spreads:
        raise InputError(
            "The option `spread_moves` is for a history of spreads, and the table `curves` has "
            'none. Add columns such as "spread BBB", or remove the option.'
        )
    if not portfolio.history.is_moving.any():
        for gap in portfolio.coverage.gaps:
            if RISK_TYPES[gap.kind] in portfolio.settings.risk_types:
                raise InputError(
                    "Nothing that the option `factors` keeps has a history. {cause}", cause=gap.text
                )
