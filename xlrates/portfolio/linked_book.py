"""A book whose rows are linked to their curves: what it is worth, and by which pricers."""

import copy
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from xlrates.arrays import Bools, Floats, Ints
from xlrates.errors import InputError
from xlrates.findings import Finding
from xlrates.instruments import findings, traits
from xlrates.instruments.holdings import Holdings
from xlrates.instruments.two_legs import positions_of
from xlrates.market.factors import RATE, RISK_TYPES, Factor
from xlrates.market.market_data import MarketData
from xlrates.messages import Message
from xlrates.portfolio import grouping
from xlrates.portfolio.currencies import exchange_rate_faults
from xlrates.portfolio.linking import Linker, at_worst_dates
from xlrates.portfolio.opening import OpenedBook, open_book, refuse_price_list
from xlrates.portfolio.plausibility import book_faults, curve_faults, signs_of_another_time
from xlrates.portfolio.pricers.pricer import Groups
from xlrates.portfolio.settings import DEFAULTS, Settings
from xlrates.portfolio.valuation import Valuation
from xlrates.shortrate.model import ShortRateModel


class LinkedBook:
    """The inner half of a `Portfolio`. Arrays have an element for each usable row."""

    executor: Executor | None = None

    def __init__(self, bonds: Any, curves: Any, settings: Settings = DEFAULTS) -> None:
        book = bonds if isinstance(bonds, OpenedBook) else open_book(bonds, curves, settings)
        refuse_price_list(book.resolution.table)
        self.book, self.settings = book, settings
        self.data, self.currency = book.data, book.currency
        self.holdings = book.resolution.usable(settings.bad_rows == "skip")
        self.holdings.require_one_currency()
        self.ids, self.routes = self.holdings.bonds.ids, book.routes.take(self.holdings.bonds.rows)
        self.faults = [
            *signs_of_another_time(self.holdings, self.routes, self.data),
            *exchange_rate_faults(self.holdings, self.data, self.currency),
        ]
        self._refuse_faults()
        routes = self.routes
        names = {routes.curves[at] for at in np.union1d(routes.curve, routes.projection).tolist()}
        spreads = {routes.spreads[at] for at in np.unique(routes.spread).tolist() if at >= 0}
        codes = set(routes.currency.tolist())
        self.history = self.data.history(names, spreads, codes, self.currency)
        self.market = self.history.market()
        self.model_notes: dict[str, Message] = {}  # by curve, once its model has been built
        of_curves, shared = curve_faults(self.holdings, self.market), self.data.serves_any
        self.book_faults = (
            [] if of_curves else book_faults(self.holdings, routes, self.market, shared)
        )
        self.faults += [*of_curves, *self.book_faults]
        self._refuse_faults()

    def _refuse_faults(self) -> None:
        if self.faults and self.settings.strict:
            raise InputError(
                "{cause} To go on regardless, add {advice}.",
                cause=self.faults[0],
                advice=self.holdings.bonds.advice("strict", "false"),
            )

    def changed(self, stale: Sequence[str] = (), **attributes: Any) -> Self:
        """A copy with those attributes, which forgets the `stale` cached properties."""
        other = copy.copy(self)
        for name in stale:
            vars(other).pop(name, None)
        vars(other).update(attributes)
        return other

    def fault_findings(self, severity: str) -> list[Finding]:
        subjects = dict.fromkeys(self.faults, "curves") | dict.fromkeys(self.book_faults, "bonds")
        return [Finding("implausible", severity, text, subjects[text]) for text in self.faults]

    @property
    def curve_names(self) -> list[str]:
        """Of each row."""
        return [self.routes.curves[place] for place in self.routes.curve.tolist()]

    @property
    def spread_names(self) -> list[str]:
        """Of each row, and "" where no spread's history moves it."""
        return [(*self.routes.spreads, "")[place] for place in self.routes.spread.tolist()]

    @property
    def date(self) -> np.datetime64:
        """The valuation date."""
        return self.data.date

    @property
    def factors(self) -> tuple[Factor, ...]:
        """Those on which the book's value depends."""
        return self.market.factors

    @property
    def values(self) -> Floats:
        """Of each row, in the book's currency."""
        return self.valuation.values

    @property
    def value(self) -> float:
        return float(self.values.sum())

    @cached_property
    def valuation(self) -> Valuation:
        return self.valuation_of(self.linker, np.arange(len(self.ids)))

    def valuation_of(self, linker: Linker, rows: Ints) -> Valuation:
        return Valuation(
            linker.sleeves(rows),
            self.market,
            len(self.ids),
            self.market.fx_levels,
            is_full=self.settings.valuation == "full",
            is_clean=self.settings.weights == "clean",
            executor=self.executor,
        )

    @cached_property
    def linker(self) -> Linker:
        holdings, settings = self.holdings, self.settings
        has_rights = np.full(len(self.ids), False)
        has_rights[holdings.endings.rows if holdings.endings else []] = True
        is_modelled = np.full(len(self.ids), False)
        if settings.model:
            from xlrates.shortrate.derivatives import exercise_schedule

            is_modelled = exercise_schedule.has_rights(holdings)
            is_modelled = is_modelled & exercise_schedule.has_fixed_payments(holdings)
        return Linker(
            holdings,
            self.routes,
            self.market,
            at_yield=self.is_on_yield_curve & self.is_at_yields,
            to_reset=holdings.follows_duration | (holdings.floats & (settings.floaters == "reset")),
            chooses_ending=has_rights & ~(holdings.is_priced & (settings.worst_date == "fixed")),
            is_modelled=is_modelled,
            model_of=self._option_model,
            maps_duration=settings.mapping == "duration",
            fixes_endings=settings.worst_date == "fixed",
        )

    @property
    def is_on_yield_curve(self) -> Bools:
        """Whether a bond may take its yield from each row's curve."""
        quotes_yields = np.array([self.data.quotes_yields(name) for name in self.routes.curves])
        return quotes_yields[self.routes.curve]

    @property
    def is_at_yields(self) -> bool:
        """Whether bonds with fixed coupons take their yield from the curve."""
        settings = self.settings
        if settings.chooses_rates and settings.mapping != "duration":
            return not (self.holdings.needs_zero_rates.any() or settings.interpolation)
        return settings.rates == "yield"

    @property
    def rates(self) -> str:
        """The setting of that name, or what the book chose in its place."""
        stated = str(self.settings.rates)
        return "par" if stated == "yield" and not self.is_at_yields else stated

    @cached_property
    def valued_holdings(self) -> Holdings:
        """With the price and the worst date that the curves give each row that has none."""
        holdings = at_worst_dates(self.holdings, self.valuation.sleeves)
        with np.errstate(all="ignore"):
            on_curve = self.valuation.dirty_values / holdings.nominal - holdings.legs_value
        return replace(holdings, dirty=np.where(np.isnan(holdings.dirty), on_curve, holdings.dirty))

    @cached_property
    def resolution(self) -> "findings.Resolution":
        """For the findings, which compare a publisher's durations with ours."""
        is_compared = np.isnan(self.holdings.dirty) & ~np.isnan(self.holdings.bonds.terms.duration)
        holdings = self.valued_holdings if is_compared.any() else self.holdings
        return replace(self.book.resolution, holdings=holdings)

    @cached_property
    def dv01(self) -> Floats:
        return 0.0 - 1e-4 * self.valuation.expansion(self.valuation.parallel)

    @cached_property
    def spread_dv01(self) -> Floats:
        has_spread = ~traits.is_derivative(self.holdings.bonds) | (self.routes.spread >= 0)
        return 0.0 - 1e-4 * self.valuation.spread_deltas() * has_spread

    @cached_property
    def yield_spreads(self) -> Floats:
        """Roughly, each priced row's yield over its curve. 0 for the others."""
        holdings, spreads = self.holdings, np.zeros(len(self.ids))
        for name, on_curve in self.routes.by_curve(holdings.is_priced):
            reset_years = holdings.resolved.floating.reset_years
            years = np.where(holdings.floats, reset_years, holdings.flows.life)[on_curve]
            of_curve = self.market.curves[name].yields(years)
            spreads[on_curve] = holdings.worst_yield[on_curve] - of_curve
        return spreads

    @cached_property
    def foreign_values(self) -> dict[str, Floats]:
        """Each row's value in each currency other than the book's."""
        is_converted: Bools = self.holdings.marks.fx.rate != 1
        by_currency = {}
        for code, values in self.valuation.currency_values().items():
            # With no name for the book's currency, a row is foreign if it has an exchange rate.
            foreign = values if self.currency and code != self.currency else values * is_converted
            if foreign.any():
                by_currency[code if code != self.currency else ""] = foreign
        return by_currency

    @cached_property
    def issuers(self) -> grouping.Grouping:
        """The rows by the curve that discounts them, in the order of the table of curves."""
        used, places = np.unique(self.routes.curve, return_inverse=True)
        names = tuple(self.curve_label(self.routes.curves[place]) for place in used.tolist())
        return grouping.Grouping(names, Groups(places, used.size))

    @cached_property
    def by_position(self) -> tuple[Ints, Groups]:
        """The first row of each of the user's positions, and the rows by position.

        A contract whose legs may differ in currency has a row for each.
        """
        positions = positions_of(self.holdings.bonds)
        first_rows = np.flatnonzero(np.diff(positions, prepend=-1))
        return first_rows, Groups(positions, int(positions[-1]) + 1)

    def curve_label(self, name: str) -> str:
        """Beside other currencies' curves, the unnamed one goes by the book's currency."""
        others = [self.data.currencies[each] for each in self.market.curves if each]
        is_home = others and self.currency not in (*others, *self.data.names) and all(others)
        return name or (self.currency if is_home else "")

    def grouped(self, by: str | Sequence[str] | None) -> grouping.Grouping:
        table, routes = self.book.resolution.table, self.routes
        if not (headers := grouping.headers_in(by, table)):
            return grouping.Grouping((grouping.TOTAL,), self.valuation.whole)
        derived = {
            "id": self.ids,
            "type": self.holdings.types,
            "currency": routes.currency.tolist(),
            "curve": self.curve_names,
            "spread_curve": self.spread_names,
        }
        return grouping.group_rows(table, self.holdings.bonds.rows, headers, derived)

    def _option_model(self, curve: str) -> ShortRateModel:
        from xlrates.portfolio.option_model import option_model

        # The volatility is the history's even where the option factors holds the rates.
        history = self.history
        if self.settings.estimates_volatility and RISK_TYPES[RATE] not in self.settings.risk_types:
            all_moving = replace(self.settings, factors=None)
            history = MarketData(self.book.curves, all_moving).history([curve])
        model, self.model_notes[curve] = option_model(history, curve, self.settings)
        return model
