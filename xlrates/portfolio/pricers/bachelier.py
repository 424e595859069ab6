"""Caps, floors and swaptions, revalued by Bachelier's formula on each scenario's curves."""

from functools import cached_property

import numpy as np

from xlrates.arrays import Floats, Ints
from xlrates.cashflows.optionlets import Optionlets, bachelier
from xlrates.market.market import Market
from xlrates.portfolio.pricers.pricer import Groups, OptionPricer, Pricer


class Bachelier(OptionPricer):
    """`underlying` has a part for each optionlet's swap, and then one for each one's annuity."""

    values_at_once = 400_000

    def __init__(self, underlying: Pricer, options: Optionlets, units: Floats) -> None:
        super().__init__(underlying)
        self._options, self._units = options, units
        self._row: Ints = options.legs.row[options.is_first]
        self._terms = options.deviation[options.is_first], options.sign[options.is_first]
        self.work = underlying.work + 4 * self._row.size
        self._swaps, self._annuities = np.split(underlying.values, 2)
        self._slopes = bachelier(self._swaps, self._annuities, *self._terms)
        self._prices = self._slopes.swap * self._swaps + self._slopes.annuity * self._annuities
        self.values = self._by_row(self._prices)

    def on(self, market: Market) -> "Bachelier":
        return Bachelier(self.underlying.on(market), self._options, self._units)

    def gamma(self, weights: Floats) -> Floats:
        bends = self._slopes.bend * (weights * self._units)[self._row]
        return np.asarray(super().gamma(weights) + (self._gradients.T * bends) @ self._gradients)

    def expansion(self, vector: Floats, matrix: Floats | None) -> Floats:
        terms = self._chained(self.underlying.expansion(vector, matrix))
        if matrix is not None:
            variances = ((self._gradients @ matrix) * self._gradients).sum(axis=1)
            terms += self._slopes.bend * variances / 2
        return self._by_row(terms)

    def spread_deltas(self) -> Floats:
        return self._by_row(self._chained(self.underlying.spread_deltas()))

    @cached_property
    def _gradients(self) -> Floats:
        """Of each optionlet's forward rate by the factors, times its annuity."""
        slopes = [self.underlying.expansion(unit, None) for unit in np.eye(self.columns.size)]
        swaps, annuities = np.split(np.column_stack(slopes), 2)
        return np.asarray(swaps - (self._swaps / self._annuities.clip(1e-300))[:, None] * annuities)

    def _replicating(self, weights: Floats) -> Floats:
        return np.concatenate(self._slopes[:2]) * np.tile((weights * self._units)[self._row], 2)

    def _chained(self, of_parts: Floats) -> Floats:
        swaps, annuities = np.split(of_parts, 2)
        return np.asarray(self._slopes.swap * swaps + self._slopes.annuity * annuities)

    def _by_row(self, amounts: Floats) -> Floats:
        return np.asarray(self._units * np.bincount(self._row, amounts, self._units.size))

    def _gains(self, gains_of_parts: Floats, groups: Groups) -> Floats:
        swaps, annuities = np.split(self.underlying.values + gains_of_parts, 2, axis=1)
        slopes = bachelier(swaps, annuities, *self._terms)
        rises = slopes.swap * swaps + slopes.annuity * annuities - self._prices
        return groups._replace(of=groups.of[self._row]).of_rises(rises, self._units[self._row])
