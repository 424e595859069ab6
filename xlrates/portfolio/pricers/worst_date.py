"""Bonds with calls and puts, which run to the holder's worst date in each scenario."""

from functools import cached_property

import numpy as np

from xlrates.arrays import Bools, Floats, Ints
from xlrates.instruments.redemptions import MATURITY, Endings
from xlrates.market.market import Market
from xlrates.portfolio.pricers.pricer import Exposure, Groups, Held, Pricer, Shifts

# A derivative is the mean slope over this move of the rates either way, as an effective duration
# is. It would otherwise jump as the worst date changes.
_BUMP = 0.001
_YEARLY_VOLATILITY = 0.008  # of rates: rough, and used only to tell whether an option matters
_MATERIAL = 0.1  # of a bond's duration
_VALUES_AT_ONCE = 2_000_000


class WorstDate(Pricer):
    """`endings_pricer` has a part for 100 of face of each ending. The option has no time value."""

    def __init__(self, endings_pricer: Pricer, endings: Endings, units: Floats) -> None:
        self._inner, self.endings, self._units = endings_pricer, endings, units
        self.market, self.route = endings_pricer.market, endings_pricer.route
        self.columns, self.takes_zero_rates = (
            endings_pricer.columns,
            endings_pricer.takes_zero_rates,
        )
        self._bond: Ints = np.cumsum(endings.rights == MATURITY) - 1
        self.work = max(endings_pricer.work, self._bond.size)
        self._prices = endings.worst_cost(endings_pricer.values)
        self.values = units * self._prices

    def on(self, market: Market) -> "WorstDate":
        return WorstDate(self._inner.on(market), self.endings, self._units)

    def pnl(self, moves: Floats, groups: Groups) -> Floats:
        each, at_once = (
            Groups.each_alone(self._bond.size),
            max(1, _VALUES_AT_ONCE // self._bond.size),
        )
        blocks = (moves[first : first + at_once] for first in range(0, len(moves), at_once))
        return np.vstack([self._gains(self._inner.pnl(block, each), groups) for block in blocks])

    def shifted_pnl(self, shifts: Shifts, moves_yields: bool, groups: Groups) -> Floats:
        each = Groups.each_alone(self._bond.size)
        return self._gains(self._inner.shifted_pnl(shifts, moves_yields, each), groups)

    def delta(self, weights: Floats) -> Floats:
        return self._inner.delta(self._held * weights[self._bond])

    def gamma(self, weights: Floats) -> Floats:
        return self._inner.gamma(self._held * weights[self._bond])

    def expansion(self, vector: Floats, matrix: Floats | None) -> Floats:
        return self._by_bond(self._held * self._inner.expansion(vector, matrix))

    def spread_deltas(self) -> Floats:
        return self._by_bond(self._held * self._inner.spread_deltas())

    def exposures(self, weights: Floats) -> list[Exposure]:
        return self._inner.exposures(self._held * weights[self._bond])

    @cached_property
    def worst(self) -> Ints:
        """The place of each bond's worst ending today."""
        return self.endings.worst(self._inner.values)

    def option_matters(self) -> Bools:
        """Whether another ending is likely enough to change a bond's duration materially."""
        slopes, life = self._inner.spread_deltas(), self.endings.resolved.flows.life
        own = self.worst[self._bond]
        spread = _YEARLY_VOLATILITY * np.sqrt(np.minimum(life, life[own]))
        # The logistic curve is within 0.01 of the normal law's.
        chance = 1 / (1 + np.exp(np.minimum(1.7 * self._distances / spread, 50)))
        return (
            self._by_bond(chance * np.abs(slopes - slopes[own])) > _MATERIAL * -slopes[self.worst]
        )

    @cached_property
    def _distances(self) -> Floats:
        """The parallel move at which each ending would be worth what the worst is. Inf for that."""
        slopes, own = self._inner.spread_deltas(), self.worst[self._bond]
        gaps, apart = (
            np.abs(self._inner.values - self._inner.values[own]),
            np.abs(slopes - slopes[own]),
        )
        return np.where(apart > 0, gaps / np.where(apart > 0, apart, 1), np.inf)

    @cached_property
    def _held(self) -> Floats:
        """The units of each ending that have the bonds' derivatives."""
        shares = (0.5 - self._distances / (2 * _BUMP)).clip(0)
        shares /= np.maximum(2 * self._by_bond(shares), 1)[self._bond]
        shares[self.worst] = 1 - self._by_bond(shares)
        return shares * self._units[self._bond]

    def _by_bond(self, amounts: Floats) -> Floats:
        return np.asarray(np.bincount(self._bond, amounts), np.float64)

    def _gains(self, gains_of_endings: Floats, groups: Groups) -> Floats:
        rises = self.endings.worst_cost(self._inner.values + gains_of_endings) - self._prices
        each = np.arange(self._units.size)
        return np.asarray(
            rises @ Held(each, groups.of, self._units, (each.size, groups.size)).matrix()
        )
