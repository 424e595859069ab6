"""Bonds with calls and puts, which run to the holder's worst date in each scenario."""

from functools import cached_property

import numpy as np

from xlrates.arrays import Bools, Floats, Ints
from xlrates.instruments.redemptions import MATURITY, Endings
from xlrates.market.market import Market
from xlrates.portfolio.pricers.pricer import Groups, OptionPricer, Pricer

# A derivative is the mean slope over this move of the rates either way, as an effective duration
# is. It would otherwise jump as the worst date changes.
_BUMP = 0.001
_YEARLY_VOLATILITY = 0.008  # of rates: rough, and used only to tell whether an option matters
_MATERIAL = 0.1  # of a bond's duration


class WorstDate(OptionPricer):
    """`endings_pricer` has a part for 100 of face of each ending. The option has no time value."""

    values_at_once = 2_000_000

    def __init__(self, endings_pricer: Pricer, endings: Endings, units: Floats) -> None:
        super().__init__(endings_pricer)
        self.endings, self._units = endings, units
        self._bond: Ints = np.cumsum(endings.rights == MATURITY) - 1
        self.work = max(endings_pricer.work, self._bond.size)
        self._prices = endings.worst_cost(endings_pricer.values)
        self.values = units * self._prices

    def on(self, market: Market) -> "WorstDate":
        return WorstDate(self.underlying.on(market), self.endings, self._units)

    def _replicating(self, weights: Floats) -> Floats:
        return self._held * weights[self._bond]

    def expansion(self, vector: Floats, matrix: Floats | None) -> Floats:
        return self._by_bond(self._held * self.underlying.expansion(vector, matrix))

    def spread_deltas(self) -> Floats:
        return self._by_bond(self._held * self.underlying.spread_deltas())

    @cached_property
    def worst(self) -> Ints:
        """The place of each bond's worst ending today."""
        return self.endings.worst(self.underlying.values)

    def option_matters(self) -> Bools:
        """Whether another ending is likely enough to change a bond's duration materially."""
        slopes, life = self.underlying.spread_deltas(), self.endings.resolved.flows.life
        worst = self.worst[self._bond]
        spread = _YEARLY_VOLATILITY * np.sqrt(np.minimum(life, life[worst]))
        # The logistic curve is within 0.01 of the normal law's.
        chance = 1 / (1 + np.exp(np.minimum(1.7 * self._distances / spread, 50)))
        change = self._by_bond(chance * np.abs(slopes - slopes[worst]))
        return change > _MATERIAL * -slopes[self.worst]

    @cached_property
    def _distances(self) -> Floats:
        """The parallel move at which each ending would be worth what the worst is. Inf for that."""
        slopes, worst = self.underlying.spread_deltas(), self.worst[self._bond]
        gaps = np.abs(self.underlying.values - self.underlying.values[worst])
        apart = np.abs(slopes - slopes[worst])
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
        rises = self.endings.worst_cost(self.underlying.values + gains_of_endings) - self._prices
        return groups.of_rises(rises, self._units)
