"""Payments with rights to end them early, rolled back from one date to the one before."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from xlrates.arrays import Floats, Ints
from xlrates.conventions.schedule import runs


class Contracts(NamedTuple):
    """Every date of every contract in one list, contract after contract and by date.

    On a date the payment is made first. Then the issuer may pay `calls` in place of all the later
    ones, and the holder may demand `puts`. Both are zero where there is no such right.
    """

    counts: Ints  # of each contract's dates
    years: Floats
    payments: Floats
    calls: Floats
    puts: Floats

    @property
    def starts(self) -> Ints:
        return np.cumsum(self.counts) - self.counts

    def take(self, chosen: Ints) -> "Contracts":
        owner, place, _ = runs(self.counts[chosen])
        at = self.starts[chosen][owner] + place
        return Contracts(self.counts[chosen], *(column[at] for column in self[1:]))

    def total(self, values: Floats) -> Floats:
        return np.asarray(np.add.reduceat(values, self.starts))


class Lattice(Protocol):
    """The nodes on which some contracts' dates fall. Values have a row for each contract."""

    @property
    def cash(self) -> Sequence[Floats]:
        """By date: the values there of a fixed payment that is worth 1 today."""

    def back(self, date: int, values: Floats) -> Floats:
        """The values on the date before. From date 0, today's."""

    def positive_part(self, gains: Floats) -> Floats:
        """May overwrite `gains`."""


def roll_back(lattice: Lattice, live: list[int], amounts: Floats) -> Floats:
    """Today's values. `amounts` are payments, calls and puts by date and contract, each as its
    present value. Only the first `live[date]` contracts reach a date."""
    shape = lattice.cash[0].shape[1:]
    payments, calls, puts = amounts.reshape(amounts.shape + (1,) * len(shape))
    _, any_call, any_put = np.asarray(amounts.any(axis=2)).tolist()
    _, all_call, all_put = np.asarray(amounts.all(axis=2)).tolist()
    values = np.zeros((live[-1], *shape))
    for date in reversed(range(len(live))):
        count, cash = live[date], lattice.cash[date]
        if count > len(values):
            values = np.concatenate([values, np.zeros((count - len(values), *shape))])
        held, cash = values, cash[:count]
        values = held + payments[date, :count] * cash
        if any_call[date]:
            gains = held - calls[date, :count] * cash
            values -= lattice.positive_part(
                gains if all_call[date] else gains * (calls[date, :count] > 0)
            )
        if any_put[date]:
            gains = puts[date, :count] * cash - held
            values += lattice.positive_part(
                gains if all_put[date] else gains * (puts[date, :count] > 0)
            )
        values = lattice.back(date, values)
    return values
