"""The arithmetic that the two linear pricers share."""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from xlrates.arrays import Floats
from xlrates.limits import Limit
from xlrates.messages import Message
from xlrates.portfolio.pricers.pricer import Held, Pricer

TERM_FACTORS = Limit(30_000_000, Message("bonds or payment dates times tenors"))
BLOCK = 16_000  # prices at a time, so that the temporaries stay in the processor's cache


class TermPricer(Pricer):
    """Its parts hold terms, and the price of a term depends on one mix of the factors."""

    held: Held
    prices: Floats  # of one unit of each term
    is_fixed_mix = True  # whether the mixes stay the same at any level of the rates
    is_smooth = True

    @property
    @abstractmethod
    def loadings(self) -> Floats:
        """The mix of each term (rows) in `columns`."""

    @property
    @abstractmethod
    def derivatives(self) -> tuple[Floats, Floats]:
        """The first and the second, of each term's price by its mix."""

    @abstractmethod
    def repricer(self, reach: float, count: int) -> Callable[[Floats], Floats]:
        """From `count` rows of moves of the mixes, none beyond `reach`, to the prices' rises.

        The function that it returns may overwrite its argument.
        """

    def delta(self, weights: Floats) -> Floats:
        return np.asarray((self.held.by_term(weights) * self.derivatives[0]) @ self.loadings)

    def gamma(self, weights: Floats) -> Floats:
        bends = self.held.by_term(weights) * self.derivatives[1]
        return np.asarray((self.loadings.T * bends) @ self.loadings)

    def expansion(self, vector: Floats, matrix: Floats | None) -> Floats:
        first, second = self.derivatives
        terms = first * (self.loadings @ vector)
        if matrix is not None:
            terms += second * ((self.loadings @ matrix) * self.loadings).sum(axis=1) / 2
        return self.held.by_owner(terms)

    def reaches(self, moves: Floats) -> Floats:
        """For each scenario, a move that no term's mix exceeds."""
        return np.asarray(np.abs(moves).max(axis=1) * self._widest_loading)

    @cached_property
    def _widest_loading(self) -> float:
        return float(np.abs(self.loadings).sum(axis=1).max())


def in_blocks(
    moves: Floats, loadings: Floats, rises: Callable[[Floats], Floats], holdings: Any
) -> Floats:
    """rises(moves @ loadings.T) @ holdings, a few scenarios at a time."""
    gains, rows = np.empty((len(moves), holdings.shape[1])), max(1, BLOCK // len(loadings))
    for start in range(0, len(moves), rows):
        gains[start : start + rows] = rises(moves[start : start + rows] @ loadings.T) @ holdings
    return gains
