"""Options on floating payments, valued by Bachelier's formula at a normal volatility.

An optionlet is the right to one period of a swap, as in a cap, or to a whole swap. If that swap is
worth V to the payer of the fixed rate, and a fixed rate of 1 would be worth A, the right to pay is
worth V N(V / s) + s n(V / s), where s = A × volatility × sqrt(years to expiry).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlrates.arrays import Bools, Floats, Ints
from xlrates.cashflows.legs import NO_LEGS, Discount, Legs, joined_legs


class Slopes(NamedTuple):
    """An optionlet's derivatives. Its value is `swap` times V plus `annuity` times A."""

    swap: Floats
    annuity: Floats
    bend: Floats  # the second derivative by V


class Optionlets(NamedTuple):
    """An entry per payment of the underlying swaps. Those of one optionlet stand together."""

    legs: Legs  # what the payer of the fixed rate receives, per 100
    annuity: Floats  # what a fixed rate of 1 would pay
    deviation: Floats  # volatility × sqrt(years to expiry)
    sign: Floats  # 1 for a right to pay the fixed rate, and -1 to receive it
    is_first: Bools  # of its optionlet

    @property
    def optionlet(self) -> Ints:
        return np.cumsum(self.is_first) - 1

    def take(self, rows: Ints) -> "Optionlets":
        """Returns the optionlets of the ascending `rows`, which are numbered from 0 again."""
        if not self.sign.size:
            return self
        taken = np.isin(self.legs.row, rows)
        return Optionlets._make([self.legs.take(rows), *(column[taken] for column in self[1:])])

    def equivalent_legs(self, discount: Discount) -> Legs:
        """Returns linear payments that have the options' value and delta on that curve."""
        slopes, optionlet = self._slopes(discount)[0], self.optionlet
        legs = self.legs.scaled(slopes.swap[optionlet])
        return legs._replace(interest=legs.interest + slopes.annuity[optionlet] * self.annuity)

    def gammas(self, discount: Discount, count: int) -> Floats:
        """Returns each row's gamma by the forward rates, which `equivalent_legs` leaves out."""
        slopes, annuities = self._slopes(discount)
        rows = self.legs.row[self.is_first]
        return np.asarray(np.bincount(rows, slopes.bend * annuities**2, count), np.float64)

    def _slopes(self, discount: Discount) -> tuple[Slopes, Floats]:
        legs, first = self.legs, np.flatnonzero(self.is_first)
        swaps = np.add.reduceat(legs.values(discount), first)
        annuities = np.add.reduceat(self.annuity * discount(legs.row, legs.dates), first)
        return bachelier(swaps, annuities, self.deviation[first], self.sign[first]), annuities


def bachelier(swaps: Floats, annuities: Floats, deviation: Floats, sign: Floats) -> Slopes:
    from scipy.special import ndtr

    spread = np.maximum(annuities * deviation, 1e-150)
    score = (swaps / spread).clip(-40, 40)
    density = np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi)
    bend = np.where(deviation > 0, density / spread, 0.0)
    return Slopes(sign * ndtr(sign * score), deviation * density, bend)


def joined_optionlets(parts: Sequence[tuple[Ints, Optionlets]]) -> Optionlets:
    """Joins several lists, each given with the positions of its rows in the whole book."""
    legs = joined_legs([(rows, each.legs) for rows, each in parts])
    columns = zip(*(each[1:] for _, each in parts), strict=True)
    return Optionlets._make([legs, *map(np.concatenate, columns)])


NO_OPTIONLETS = Optionlets(NO_LEGS, np.empty(0), np.empty(0), np.empty(0), np.empty(0, bool))
