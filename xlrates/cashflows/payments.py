"""A list of dated payments, and their value at continuous rates."""

from typing import NamedTuple

import numpy as np

from xlrates import roots
from xlrates.arrays import Dates, Floats, Ints


class Payments(NamedTuple):
    """Every payment of every bond in one list, bond after bond and by date."""

    bond: Ints  # the position of the bond that pays
    dates: Dates
    years: Floats  # from settlement, ACT/365
    amounts: Floats  # per 100 of face
    starts: Ints  # where each bond's payments begin, for `np.add.reduceat`


def present_values(paid: Payments, zero_rates: Floats) -> Floats:
    return paid.amounts * np.exp(np.clip(-zero_rates * paid.years, -100, 100))


def flat_yields(paid: Payments, dirty: Floats) -> Floats:
    """The one continuous rate at which each bond's payments are worth its price. 0 for cash."""

    def equation(rates: Floats) -> tuple[Floats, Floats]:
        values = present_values(paid, rates[paid.bond])
        total = np.add.reduceat(values, paid.starts)
        risks = np.add.reduceat(values * paid.years, paid.starts)
        gaps = np.where(risks > 0, np.log(total) - np.log(dirty), 0)
        return gaps, gaps * total / np.where(risks > 0, risks, 1)

    return roots.newton(equation, np.zeros(dirty.size), 1e-11)
