"""Payments of either sign, fixed or floating, as they stand before any curve is known."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from xlrates.arrays import Dates, Floats, Ints, places_among

# Takes rows and dates, and returns the discount factor of each row's curve at its date.
Discount: TypeAlias = Callable[[Ints, Dates], Floats]


class Legs(NamedTuple):
    """An entry per payment, per 100 of its row's face. What the holder pays is negative.

    An entry pays `interest + principal + notional * (growth * P(begin) / P(end) - 1)`, where P is
    the discount factor of the curve that projects its coupon. A fixed payment has no notional.
    """

    row: Ints
    dates: Dates
    interest: Floats
    principal: Floats
    accrued: Floats  # the part of the payment that has been earned so far
    notional: Floats
    growth: Floats  # what one unit has grown to before `begin`, where the coupon compounds
    begin: Dates
    end: Dates
    reprices: Dates  # the day on which the notional takes the market's rate
    assumed: Floats  # the floating coupon if today's rate held, for where there is no curve

    def take(self, rows: Ints) -> "Legs":
        """Returns the entries of the ascending `rows`, which are numbered from 0 again."""
        if not self.row.size:
            return self
        renumbered = self._replace(row=places_among(self.row, rows))
        entries = np.flatnonzero(renumbered.row >= 0)
        return Legs._make(column[entries] for column in renumbered)

    def floating_coupons(self, projection: Discount) -> Floats:
        """Each entry's floating coupon at the curves' forward rates, and 0 if it is fixed."""
        coupons, floats = np.zeros(self.row.size), self.notional != 0
        start, stop = (projection(self.row[floats], d[floats]) for d in (self.begin, self.end))
        coupons[floats] = self.notional[floats] * (self.growth[floats] * start / stop - 1)
        return coupons

    def scaled(self, factors: Floats | float) -> "Legs":
        amounts = "interest", "principal", "accrued", "notional", "assumed"
        return self._replace(**{name: getattr(self, name) * factors for name in amounts})

    def values(self, discount: Discount) -> Floats:
        """Returns each entry's present value, where one curve both projects and discounts."""
        amounts = self.interest + self.principal + self.floating_coupons(discount)
        return amounts * discount(self.row, self.dates)

    def as_loans(self) -> "Legs":
        """Fixed payments that are worth the same if one curve both projects and discounts.

        A floating coupon is a loan of its notional, made when the rate is set and repaid with the
        coupon. The loans of successive periods cancel, and what is left reprices at the next reset.
        """
        lent = Legs._make(column[self.notional != 0] for column in self)
        # A future settles at once, and its loan still runs to the end of its period.
        repaid = np.where((self.notional != 0) & (self.dates < self.begin), self.end, self.dates)
        return fixed_legs(
            np.append(self.row, lent.row),
            np.append(repaid, lent.reprices),
            interest=np.append(self.interest, lent.notional * (lent.growth - 1)),
            principal=np.append(self.principal - self.notional, lent.notional),
        )


def fixed_legs(
    row: Ints, dates: Dates, *, interest: Floats | float = 0.0, principal: Floats | float = 0.0
) -> Legs:
    """Payments whose amounts are known."""
    zeros = np.zeros(row.size)
    amounts = zeros + interest, zeros + principal
    return Legs(row, dates, *amounts, zeros, zeros, zeros + 1, dates, dates, dates, zeros)


def forward_legs(
    row: Ints, dates: Dates, notional: Floats, growth: Floats, begin: Dates, end: Dates
) -> Legs:
    """Payments of notional * (growth * P(begin) / P(end) - 1), and nothing else."""
    return fixed_legs(row, dates)._replace(
        notional=notional, growth=growth, begin=begin, end=end, reprices=begin
    )


def joined_legs(parts: Sequence[tuple[Ints, Legs]]) -> Legs:
    """Joins several lists of legs, each given with the positions of its rows in the whole book."""
    numbered = [legs._replace(row=rows[legs.row]) for rows, legs in parts]
    return Legs._make(map(np.concatenate, zip(*numbered, strict=True)))


NO_LEGS = fixed_legs(np.empty(0, np.intp), np.empty(0, "datetime64[D]"))
