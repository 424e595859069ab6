"""A list of dated payments, and their value at continuous rates."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from xlrates import roots
from xlrates.arrays import Dates, Floats, Ints
from xlrates.results import Result
from xlrates.tables import Table


class _Fields(NamedTuple):
    bond: Ints
    dates: Dates
    years: Floats
    amounts: Floats
    starts: Ints


class Payments(Result, _Fields):
    """Every payment of every bond in one list, bond after bond and by date.

    It unpacks as a tuple of its five arrays. `to_frame()` has a row for each payment.

    Attributes
    ----------
    bond : array of int
        The position, from 0, of the bond that makes each payment.
    dates : array of datetime64[D]
        The day of each payment.
    years : array
        The years from settlement to each payment, ACT/365.
    amounts : array
        Interest and principal together, per 100 of face.
    starts : array of int
        The position of each bond's first payment, for `np.add.reduceat`.
    """

    _labels: Any = None  # the bonds' index, if their terms were Series

    def as_table(self) -> Table:
        bond = self.bond if self._labels is None else np.asarray(self._labels)[self.bond]
        columns = {"bond": bond, "date": self.dates, "years": self.years, "amount": self.amounts}
        return Table(columns, labels=2)

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield from {"bonds": self.starts.size, "payments": self.bond.size}.items()


def present_values(paid: Payments, zero_rates: Floats) -> Floats:
    return paid.amounts * np.exp(np.clip(-zero_rates * paid.years, -100, 100))


def flat_yields(paid: Payments, dirty: Floats) -> Floats:
    """Returns the continuous rate at which each bond's payments are worth its price; 0 for cash."""

    def equation(rates: Floats) -> tuple[Floats, Floats]:
        values = present_values(paid, rates[paid.bond])
        total = np.add.reduceat(values, paid.starts)
        risks = np.add.reduceat(values * paid.years, paid.starts)
        gaps = np.where(risks > 0, np.log(total) - np.log(dirty), 0)
        return gaps, gaps * total / np.where(risks > 0, risks, 1)

    return roots.newton(equation, np.zeros(dirty.size), 1e-11)
