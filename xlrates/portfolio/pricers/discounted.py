"""Payments discounted one by one on zero curves.

Every linear instrument is a sum of terms, each worth price × exp(-loadings · moves). A fixed
payment is one term. A floating coupon is two: notional × P(begin) / P(end), less the notional.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlrates.arrays import Floats, Ints
from xlrates.conventions.dates import DAYS_PER_YEAR
from xlrates.market.market import Market
from xlrates.portfolio.pricers.pricer import Exposure, Groups, Held, Route, Shifts
from xlrates.portfolio.pricers.terms import TERM_FACTORS, TermPricer, in_blocks
from xlrates.portfolio.pricers.time_nodes import LARGEST_MOVE, Nodes, distinct, gather

_WORTH_GATHERING = 100_000  # terms times scenarios


class Dated(NamedTuple):
    """An entry per amount that is paid times P(begin) / P(end). Times are days from today.

    A fixed payment's `begin` and `end` are the day on which it is paid.
    """

    part: Ints
    paid: Ints
    begin: Ints
    end: Ints
    amount: Floats


class DatedTerms:
    """Entries that move alike, merged into one term. It serves every market with that route.

    An entry's spread is its `spreads`, plus its `scales` times the route's spread. `units` multiply
    the parts.
    """

    def __init__(
        self, route: Route, entries: Dated, units: Floats, spreads: Floats, scales: Floats
    ) -> None:
        lead, lag = entries.paid - entries.begin, entries.paid - entries.end
        first, term = distinct(scales, lead, lag, entries.paid)
        self.route, self.scales = route, scales[first]
        self.paid = entries.paid[first] / DAYS_PER_YEAR
        self.lead, self.lag = lead[first] / DAYS_PER_YEAR, lag[first] / DAYS_PER_YEAR
        self.floats = bool((lead != lag).any())
        of_spreads = np.exp(np.clip(-spreads * self.paid[term], -100, 100))
        amounts = entries.amount * units[entries.part] * of_spreads
        self.held = Held(term, entries.part, amounts, (first.size, units.size))
        # A backtest asks for these on every date, and they change only with the tenors.
        self._layouts: dict[tuple[object, ...], _Layout] = {}
        self._grouped: tuple[Groups, Held] | None = None

    def layout(self, market: Market) -> "_Layout":
        key = tuple(market.factors[column] for column in self.route.columns(market).tolist())
        if key not in self._layouts:
            self._layouts = {key: _Layout(self, market)}
        return self._layouts[key]

    def grouped(self, groups: Groups) -> Held:
        last = self._grouped
        if last is None or last[0].size != groups.size or not np.array_equal(last[0].of, groups.of):
            last = self._grouped = groups, self.held.grouped(groups)
        return last[1]


class _Layout:
    """The terms' loadings on one set of tenors."""

    def __init__(self, terms: DatedTerms, market: Market) -> None:
        self._terms, self._market, route = terms, market, terms.route
        self._columns = route.columns(market)
        self._curve, self._projection = market.curves[route.curve], market.curves[route.projection]
        self._spread = None if route.spread is None else market.spreads[route.spread]

    @cached_property
    def loadings(self) -> Floats:
        terms = self._terms
        TERM_FACTORS.check("bonds", terms.paid.size * self._columns.size)
        return self._loadings(terms.paid, slice(None))

    @cached_property
    def nodes(self) -> tuple[Nodes, Floats] | None:
        """With their loadings. None if the nodes would be nearly as many as the terms."""
        terms, knots = self._terms, self._curve.pillars
        if self._spread is not None:
            knots = np.union1d(knots, self._spread.tenors)
        pieces = [knots.searchsorted(terms.paid), terms.scales]
        if terms.floats:
            offsets, pillars = (terms.lead, terms.lag), self._projection.pillars
            pieces += [*offsets, *(pillars.searchsorted(terms.paid - each) for each in offsets)]
        nodes = gather(terms.paid, distinct(*pieces)[1])
        if 2 * nodes.years.size > terms.paid.size:
            return None
        return nodes, self._loadings(nodes.years, nodes.like)

    def _loadings(self, paid: Floats, like: Ints | slice) -> Floats:
        """Of payments at those times, which are otherwise like those terms."""
        terms, projection = self._terms, self._projection
        on_curve, scales = self._curve.loadings(paid), paid * terms.scales[like]
        loadings = terms.route.loadings(self._market, on_curve, paid, scales)
        if terms.floats:
            begin, end = (projection.loadings(paid - t[like]) for t in (terms.lead, terms.lag))
            loadings[:, self._columns.searchsorted(projection.columns)] += begin - end
        return loadings


class Discounted(TermPricer):
    """A term's mix is the fall in the log of its price."""

    takes_zero_rates = True

    def __init__(self, terms: DatedTerms, market: Market) -> None:
        self._terms, self.market, self.route, self.held = terms, market, terms.route, terms.held
        self.columns, self._layout = self.route.columns(market), terms.layout(market)
        self._curve, self._projection = (market.curves[name] for name in self.route[:2])
        self.prices = self._curve.discount(terms.paid)
        if terms.floats:
            begin, end = (self._projection.discount(years) for years in self._periods)
            self.prices *= begin / end
        if self.route.spread is not None:
            levels = self.route.spreads(market, terms.paid)
            self.prices *= np.exp(-terms.paid * terms.scales * levels)

    def on(self, market: Market) -> "Discounted":
        return Discounted(self._terms, market)

    @cached_property
    def values(self) -> Floats:  # type: ignore[override]
        return self.held.by_owner(self.prices)

    @property
    def work(self) -> int:  # type: ignore[override]
        return self._nodes[0].years.size if self._nodes else self.prices.size

    @property
    def _nodes(self) -> tuple[Nodes, Floats] | None:
        return self._layout.nodes if self.prices.size > 1_000 else None

    def delta(self, weights: Floats) -> Floats:
        """A loading is a quadratic in time between two tenors, so the nodes give it exactly."""
        if not self._nodes:
            return super().delta(weights)
        nodes, loadings = self._nodes
        return np.asarray(-nodes.shared(self.held.by_term(weights) * self.prices) @ loadings)

    @cached_property
    def _widest_loading(self) -> float:
        # The outer nodes of a piece lie under 1% of its length from its ends.
        loadings, margin = (self._nodes[1], 1.02) if self._nodes else (self.loadings, 1.0)
        return margin * float(np.abs(loadings).sum(axis=1).max())

    @property
    def shifted_work(self) -> int:
        return self.prices.size

    @property
    def loadings(self) -> Floats:
        return self._layout.loadings

    @property
    def derivatives(self) -> tuple[Floats, Floats]:
        return -self.prices, self.prices

    def repricer(self, reach: float, count: int) -> Callable[[Floats], Floats]:
        return lambda moves: self.prices * np.expm1(-moves)

    def pnl(self, moves: Floats, groups: Groups) -> Floats:
        held, gains = self._valued(groups), np.empty((len(moves), groups.size))
        is_small = np.full(len(moves), False)
        if len(moves) * self.prices.size > _WORTH_GATHERING and (gathered := self._layout.nodes):
            (nodes, loadings), is_small = gathered, self.reaches(moves) <= LARGEST_MOVE
            of_nodes = nodes.holding(held).matrix()
            gains[is_small] = in_blocks(-moves[is_small], loadings, _expm1, of_nodes)
        if not is_small.all():
            gains[~is_small] = in_blocks(-moves[~is_small], self.loadings, _expm1, held.matrix())
        return gains

    def shifted_pnl(self, shifts: Shifts, moves_yields: bool, groups: Groups) -> Floats:
        falls = shifts(self._curve, self._terms.paid) * self._terms.paid
        if self._terms.floats:
            begin, end = (shifts(self._projection, years) * years for years in self._periods)
            falls += begin - end
        return np.asarray(np.expm1(-falls) @ self._valued(groups).matrix())

    def paid_within(self, days: int) -> Floats:
        """What each part pays from tomorrow to that day, if its floating rates stay as they are."""
        terms = self._terms
        is_due = (terms.paid > 0) & (terms.paid < (days + 0.5) / DAYS_PER_YEAR)
        return self.held.by_owner(is_due / self._projection.discount(terms.lead - terms.lag))

    def spread_deltas(self) -> Floats:
        return self.held.by_owner(-self._terms.paid * self.prices)

    def exposures(self, weights: Floats) -> list[Exposure]:
        values, paid = self.held.by_term(weights) * self.prices, self._terms.paid
        exposures = [Exposure(self.route.curve, paid, -paid * values)]
        if self._terms.floats:
            (begin, end), floating = self._periods, values * (self._terms.lead != self._terms.lag)
            deltas = np.append(-begin * floating, end * floating)
            exposures.append(Exposure(self.route.projection, np.append(begin, end), deltas))
        return exposures

    @property
    def _periods(self) -> tuple[Floats, Floats]:
        terms = self._terms
        return (terms.paid - terms.lead).clip(0), (terms.paid - terms.lag).clip(0)

    def _valued(self, groups: Groups) -> Held:
        held = self._terms.grouped(groups)
        return held._replace(amount=held.amount * self.prices[held.term])


def _expm1(exponents: Floats) -> Floats:
    return np.expm1(exponents, out=exponents)
