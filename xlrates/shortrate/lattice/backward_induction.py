"""Payments with rights to end them early, rolled back from one date to the one before."""

from typing import NamedTuple, Protocol

import numpy as np

from xlrates.arrays import Floats, Ints
from xlrates.conventions.schedule import runs
from xlrates.shortrate.lattice.kinks import positive_part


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
        dates = self.starts[chosen][owner] + place
        return Contracts(self.counts[chosen], *(column[dates] for column in self[1:]))

    def total(self, values: Floats) -> Floats:
        """Returns the sum of `values` over the dates of each contract."""
        return np.asarray(np.add.reduceat(values, self.starts))


class Lattice(Protocol):
    """The nodes on which some contracts' dates fall. Values have a row for each contract."""

    margin: int  # see `kinks.positive_part`
    cash: list[Floats]  # by date: the values there of a fixed payment that is worth 1 today

    def back(self, date: int, values: Floats) -> Floats:
        """Returns the values on the date before `date`. From date 0, they are today's."""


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
        continuation, cash = values, cash[:count]
        values = continuation + payments[date, :count] * cash
        if any_call[date]:
            gains = continuation - calls[date, :count] * cash
            gains = gains if all_call[date] else gains * (calls[date, :count] > 0)
            values -= positive_part(gains, lattice.margin)
        if any_put[date]:
            gains = puts[date, :count] * cash - continuation
            gains = gains if all_put[date] else gains * (puts[date, :count] > 0)
            values += positive_part(gains, lattice.margin)
        values = lattice.back(date, values)
    return values
