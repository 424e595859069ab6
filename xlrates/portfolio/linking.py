"""Links each row's payments to a market: which pricer values them, and at what spread."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlrates.arrays import Bools, Dates, Floats, Ints
from xlrates.cashflows.flows import Flows
from xlrates.cashflows.legs import Legs, fixed_legs, joined_legs
from xlrates.cashflows.payments import Payments, flat_yields
from xlrates.conventions.dates import DAYS_PER_YEAR
from xlrates.conventions.schedule import runs
from xlrates.data.tables.holdings.table import first_known
from xlrates.instruments import traits
from xlrates.instruments.holdings import Holdings
from xlrates.instruments.kinds.resolved import Resolved, fixed_for_life
from xlrates.instruments.redemptions import PUT, Endings
from xlrates.market.market import Market
from xlrates.portfolio.curve_assignment import Routes
from xlrates.portfolio.pricers.at_yield import AtYield, YieldTerms
from xlrates.portfolio.pricers.bachelier import Bachelier
from xlrates.portfolio.pricers.discounted import Dated, DatedTerms, Discounted
from xlrates.portfolio.pricers.pricer import Pricer, Route
from xlrates.portfolio.pricers.time_nodes import distinct
from xlrates.portfolio.pricers.worst_date import WorstDate
from xlrates.portfolio.valuation import Sleeve
from xlrates.shortrate.model import ShortRateModel

# How a row's flows are valued.
_PLAIN, _TO_RESET, _WORST_DATE, _ON_LATTICE = range(4)
_OUT_OF_REACH = 0.25  # a spread so far under an ending's own that no scenario makes it the worst


@dataclass(frozen=True, eq=False)
class Linker:
    """Its masks have an element for each of the holdings."""

    holdings: Holdings
    routes: Routes
    market: Market
    at_yield: Bools  # the rows whose curve gives a yield to a bond with fixed coupons
    to_reset: Bools  # floaters that count as one payment at their next reset
    chooses_ending: Bools  # anew in each scenario
    is_modelled: Bools
    model_of: Callable[[str], ShortRateModel]  # for the callables on a curve
    maps_duration: bool = False
    fixes_endings: bool = False  # whether today's worst date holds in every scenario
    keeps_spreads: bool = True  # or else every row is valued on its curve alone

    def sleeves(self, rows: Ints) -> list[Sleeve]:
        """Of those ascending rows of the holdings."""
        if not rows.size:
            return []
        holdings = self.holdings
        masks = [self.is_modelled, self.to_reset, self.chooses_ending]
        ways = np.select(masks, [_ON_LATTICE, _TO_RESET, _WORST_DATE], _PLAIN)
        at_yield = self.at_yield & (~holdings.floats | self.to_reset)
        has_no_bond, resolved = traits.has_no_bond(holdings.bonds), holdings.resolved
        has_options = np.bincount(resolved.options.legs.row, minlength=ways.size) > 0
        sleeves = []
        with np.errstate(over="ignore", invalid="ignore"):
            for alike in self._alike(rows[~has_no_bond[rows]], ways, at_yield):
                pricer = self._of_flows(alike, int(ways[alike[0]]), bool(at_yield[alike[0]]))
                sleeves.append(self._sleeve(pricer, alike, holdings.accrued_values))
            accrued = holdings.nominal * holdings.legs_accrued
            for alike in self._alike(rows[holdings.has_legs[rows]], has_no_bond, has_options):
                if has_options[alike[0]]:
                    pricer = self._of_options(alike)
                else:
                    flows = resolved.flows.take(alike) if has_no_bond[alike[0]] else None
                    legs = resolved.legs.take(alike)
                    pricer = self._of_legs(alike, legs, holdings.nominal[alike], flows)
                sleeves.append(self._sleeve(pricer, alike, accrued))
        return [*sleeves, *self._to_market_values(sleeves, rows)]

    def _of_legs(self, rows: Ints, legs: Legs, units: Floats, flows: Flows | None = None) -> Pricer:
        """On the route of alike `rows`. `legs` and `flows` number the parts from 0."""
        route, entries = self.routes.of(rows[0]), _entries(flows, legs, self.market.date)
        years = entries.paid / DAYS_PER_YEAR
        split = route.split_spreads(self.market, years, np.full(years.size, np.nan))
        return Discounted(DatedTerms(route, entries, units, *split), self.market)

    def _of_options(self, rows: Ints) -> Bachelier:
        options = self.holdings.resolved.options.take(rows)
        optionlet, count = options.optionlet, int(options.is_first.sum())
        annuities = fixed_legs(optionlet + count, options.legs.dates, interest=options.annuity)
        parts = np.arange(2 * count)
        legs = joined_legs([(parts, options.legs._replace(row=optionlet)), (parts, annuities)])
        underlying = self._of_legs(rows, legs, np.ones(parts.size))
        return Bachelier(underlying, options, self.holdings.nominal[rows])

    def _alike(self, rows: Ints, *traits: np.ndarray) -> Iterator[Ints]:
        """The rows that one pricer can take, in order."""
        if rows.size:
            routes = self.routes
            keys = routes.currency, routes.curve, routes.projection, routes.spread, *traits
            _, kind = distinct(*(column[rows] for column in keys))
            order = np.argsort(kind, kind="stable")
            yield from np.split(rows[order], np.flatnonzero(np.diff(kind[order])) + 1)

    def _sleeve(self, pricer: Pricer, rows: Ints, accrued: Floats) -> Sleeve:
        return Sleeve(pricer, rows, accrued[rows], str(self.routes.currency[rows[0]]))

    def _of_flows(self, rows: Ints, way: int, at_yield: bool) -> Pricer:
        holdings, route = self.holdings, self.routes.of(rows[0])
        units = holdings.units[rows] if self.keeps_spreads else holdings.nominal[rows]
        if way == _ON_LATTICE:
            from xlrates.portfolio.pricers.lattice import Callables, OnLattice

            model = self.model_of(route.curve)
            return OnLattice(Callables(holdings, rows, route, self.market, model), self.market)
        if way == _WORST_DATE:
            assert holdings.endings
            return self._to_worst_date(holdings.endings.take(rows), route, units, at_yield)
        is_whole = rows.size == holdings.dirty.size
        resolved = holdings.resolved if is_whole else holdings.resolved.take(rows)
        flows = _Priceable(resolved, route, self.market, at_yield and way == _PLAIN)
        spreads = self._own_spreads(flows, self._prices[rows])
        if way == _PLAIN:
            return self._linear(flows, units, spreads)
        # One payment at the reset has the rate's risk. The spread's lasts as long as the note does.
        whole = self._linear(flows, np.ones(rows.size), spreads)
        valued = holdings.dirty.copy()
        valued[rows] = whole.values
        due = replace(holdings, dirty=valued).to_reset.take(rows)
        short = _Priceable(fixed_for_life(due), route, self.market, at_yield)
        longer = -whole.spread_deltas() / whole.values / due.life
        return self._linear(short, units, short.implied_spreads(whole.values), longer)

    def _to_worst_date(
        self, endings: Endings, route: Route, units: Floats, at_yield: bool
    ) -> Pricer:
        """A priced bond has the one spread at which its worst ending is worth its price."""
        flows = _Priceable(endings.resolved, route, self.market, at_yield)
        by_ending = self._own_spreads(flows, self._prices[endings.rows])
        bond = np.unique(endings.rows, return_inverse=True)[1]
        unsolved = np.where(endings.rights == PUT, -np.inf, np.inf)
        common = endings.worst_cost(np.where(np.isnan(by_ending), unsolved, by_ending))[bond]
        spreads = np.fmax(np.where(np.isfinite(common), common, np.nan), by_ending - _OUT_OF_REACH)
        pricer = WorstDate(self._linear(flows, np.ones(bond.size), spreads), endings, units)
        if not self.fixes_endings:
            return pricer
        todays = _Priceable(endings.resolved.take(pricer.worst), route, self.market, at_yield)
        return self._linear(todays, units, spreads[pricer.worst])

    @cached_property
    def _prices(self) -> Floats:
        """Dirty, of the rows whose spread their price gives, and NaN elsewhere."""
        has_spread = self.holdings.is_priced & ~self.holdings.has_legs & self.keeps_spreads
        return np.where(has_spread, self.holdings.dirty, np.nan)

    def _own_spreads(self, flows: "_Priceable", prices: Floats) -> Floats:
        """By its price, or else by the margin that its row asks. NaN where it has neither."""
        margin = flows.resolved.floating.margin * self.keeps_spreads
        asked = np.where(margin != 0, margin * DAYS_PER_YEAR / 360, np.nan)
        if np.isnan(prices).all():
            return asked
        return first_known(flows.implied_spreads(prices), asked)

    def _linear(
        self, flows: "_Priceable", units: Floats, spreads: Floats, multiples: Floats | None = None
    ) -> Pricer:
        """A part whose spread is NaN takes the route's. `multiples` scale the moves of that."""
        route, market, payments = flows.route, self.market, flows.resolved.flows
        if flows.at_yield:
            split = route.split_spreads(market, payments.life, spreads, multiples)
            return AtYield(YieldTerms(route, payments, units, *split, self.maps_duration), market)
        years, part = flows.entries.paid / DAYS_PER_YEAR, flows.entries.part
        by_entry = None if multiples is None or route.spread is None else multiples[part]
        split = route.split_spreads(market, years, spreads[part], by_entry)
        return Discounted(DatedTerms(route, flows.entries, units, *split), market)

    def _to_market_values(self, sleeves: list[Sleeve], rows: Ints) -> Iterator[Sleeve]:
        """A swap with a market value is worth it. The gap to the curves' value is cash."""
        holdings = self.holdings
        marked = rows[(holdings.is_priced & holdings.has_legs & self.keeps_spreads)[rows]]
        if not marked.size:
            return
        by_sleeve = (np.bincount(s.rows, s.pricer.values, holdings.dirty.size) for s in sleeves)
        gaps = holdings.values - sum(by_sleeve)
        per_100 = gaps / np.where(holdings.nominal == 0, np.inf, holdings.nominal)
        for alike in self._alike(marked):
            today = np.full(alike.size, self.market.date)
            cash = fixed_legs(np.arange(alike.size), today, principal=per_100[alike])
            pricer = self._of_legs(alike, cash, holdings.nominal[alike])
            yield self._sleeve(pricer, alike, np.zeros(gaps.size))


def at_worst_dates(holdings: Holdings, sleeves: list[Sleeve]) -> Holdings:
    """With each unpriced bond of the sleeves running to the worst date that its curve gives it."""
    for pricer, rows, *_ in sleeves:
        if isinstance(pricer, WorstDate):
            holdings = holdings.ended(pricer.endings, pricer.worst[~holdings.is_priced[rows]])
    return holdings


@dataclass(frozen=True, eq=False)
class _Priceable:
    """Some rows' flows per 100, with their floating coupons, and the way they are to be priced."""

    resolved: Resolved
    route: Route
    market: Market
    at_yield: bool

    @cached_property
    def entries(self) -> Dated:
        return _entries(self.resolved.flows, self.resolved.coupons, self.market.date)

    def implied_spreads(self, prices: Floats) -> Floats:
        """Over the curve, at which each is worth its dirty price. NaN where that is."""
        flows, curve = self.resolved.flows, self.market.curves[self.route.curve]
        if self.at_yield:
            return flows.solve_yield(prices) - curve.yields(flows.life)
        is_priced = ~np.isnan(prices)
        order = np.flatnonzero(is_priced[self.entries.part])
        order = order[np.argsort(self.entries.part[order], kind="stable")]
        part, paid, begin, end, amounts = Dated._make(column[order] for column in self.entries)
        years, floats = paid / DAYS_PER_YEAR, begin != end
        values = amounts * curve.discount(years)
        if floats.any():
            discount = self.market.curves[self.route.projection].discount
            at_begin, at_end = (discount(days[floats] / DAYS_PER_YEAR) for days in (begin, end))
            values[floats] *= at_begin / at_end
        bond, _, starts = runs(np.bincount(part, minlength=prices.size)[is_priced])
        spreads = np.full(prices.size, np.nan)
        payments = Payments(bond, self.market.date + paid, years, values, starts)
        spreads[is_priced] = flat_yields(payments, prices[is_priced])
        return spreads


def _entries(flows: Flows | None, legs: Legs, today: np.datetime64) -> Dated:
    def days(dates: Dates) -> Ints:
        return (dates - today).astype(np.int64).clip(0)

    paid, floats = days(legs.dates), legs.notional != 0
    fixed = Dated(legs.row, paid, paid, paid, legs.interest + legs.principal - legs.notional)
    floating = Dated(legs.row, paid, days(legs.begin), days(legs.end), legs.notional * legs.growth)
    parts = [fixed, Dated._make(column[floats] for column in floating)]
    if flows is not None:
        payments, _ = flows.payments()
        due = days(payments.dates)
        parts.append(Dated(payments.bond, due, due, due, payments.amounts))
    return Dated._make(map(np.concatenate, zip(*parts, strict=True)))
