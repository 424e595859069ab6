"""Bonds priced at one yield each: the curve's yield at their maturity, plus their spread."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlrates.arrays import Floats
from xlrates.cashflows.flows import Flows
from xlrates.cashflows.payments import flat_yields, present_values
from xlrates.market.market import Market
from xlrates.portfolio.pricers.pricer import Exposure, Groups, Held, Route, Shifts
from xlrates.portfolio.pricers.terms import TERM_FACTORS, TermPricer, in_blocks

_DAY_COUNT_GAP = 1e-3  # of a price, between counting coupon periods and counting days


class YieldTerms(NamedTuple):
    """An element per bond. Its spread is `spreads`, plus `scales` times the route's spread."""

    route: Route
    flows: Flows
    units: Floats  # of 100 of face
    spreads: Floats
    scales: Floats
    maps_duration: bool  # whether a yield moves with the curve at its duration, not its maturity


class AtYield(TermPricer):
    """A term is a bond, and its mix is its yield."""

    takes_zero_rates = False

    def __init__(self, terms: YieldTerms, market: Market) -> None:
        self._terms, self.market, self.route = terms, market, terms.route
        self.columns, self._curve = self.route.columns(market), market.curves[self.route.curve]
        self._life, each = terms.flows.life, np.arange(terms.units.size)
        self.work = each.size
        self.is_fixed_mix = self.is_smooth = not terms.maps_duration
        TERM_FACTORS.check("bonds", self.work * self.columns.size)
        spreads = terms.spreads + terms.scales * self.route.spreads(market, self._life)
        self._yields = self._curve.yields(self._life) + spreads
        self.held = Held(each, each, terms.units, (each.size, each.size))
        self.prices = terms.flows.price(self._yields)
        self.values = terms.units * self.prices

    def on(self, market: Market) -> "AtYield":
        return AtYield(self._terms, market)

    @cached_property
    def loadings(self) -> Floats:
        on_curve = self._curve.yield_loadings(self._years)
        return self.route.loadings(self.market, on_curve, self._life, self._terms.scales)

    @cached_property
    def derivatives(self) -> tuple[Floats, Floats]:
        price, duration, convexity = self._terms.flows.sensitivities(self._yields)
        return -price * duration, price * convexity

    def repricer(self, reach: float, count: int) -> Callable[[Floats], Floats]:
        falls = self._terms.flows.repricer(self._yields, reach, count)
        return lambda moves: 0.0 - falls(moves)

    def pnl(self, moves: Floats, groups: Groups) -> Floats:
        reach = float(self.reaches(moves).max())
        falls = self._terms.flows.repricer(self._yields, reach, len(moves))
        return 0.0 - in_blocks(moves, self.loadings, falls, self.held.grouped(groups).matrix())

    def shifted_pnl(self, shifts: Shifts, moves_yields: bool, groups: Groups) -> Floats:
        """Each payment is worth its amount at the continuous equivalent of its bond's yield."""
        flows = self._terms.flows
        if moves_yields:
            moved = [flows.price(self._yields + row) for row in shifts(self._curve, self._life)]
            return np.asarray((moved - self.prices) @ self.held.grouped(groups).matrix())
        paid, _ = flows.payments()
        zeros = 2 * np.log1p(self._yields.clip(min=-1.9) / 2)
        totals = np.add.reduceat(present_values(paid, zeros[paid.bond]), paid.starts)
        is_semiannual = np.abs(totals - self.prices) <= _DAY_COUNT_GAP * self.prices
        zeros = np.where(is_semiannual, zeros, flat_yields(paid, self.prices))
        years, date = np.unique(paid.years, return_inverse=True)
        values = present_values(paid, zeros[paid.bond]) * self._terms.units[paid.bond]
        held = Held(date, paid.bond, values, (years.size, self.work)).grouped(groups)
        return np.asarray(np.expm1(-shifts(self._curve, years) * years) @ held.matrix())

    def spread_deltas(self) -> Floats:
        return self._terms.units * self.derivatives[0]

    def exposures(self, weights: Floats) -> list[Exposure]:
        return [Exposure(self.route.curve, self._years, weights * self.spread_deltas())]

    @cached_property
    def _years(self) -> Floats:
        """Where on the curve each yield moves."""
        return -self.derivatives[0] / self.prices if self._terms.maps_duration else self._life
