"""The payments into which each kind of instrument resolves its rows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlrates.arrays import Dates, Floats, Ints
from xlrates.cashflows.flows import Flows, mixed, replaced
from xlrates.cashflows.irregular import single_payments
from xlrates.cashflows.legs import NO_LEGS, Legs, fixed_legs, joined_legs
from xlrates.cashflows.optionlets import NO_OPTIONLETS, Optionlets, joined_optionlets
from xlrates.data.tables.holdings.table import NO_DATE


class Floating(NamedTuple):
    """An element per row. Where the coupon is fixed, these are NaT, NaN, NaN, 0 and 0."""

    reset: Dates  # the day from which its coupons follow market rates
    reset_years: Floats  # the years to that day, as its yield counts them
    reference: Floats  # today's level of the rate that they follow
    spread: Floats  # what they pay over that rate
    margin: Floats  # what the market asks over a curve, where the table gives it


class Resolved(NamedTuple):
    """A row pays its `flows`, its `coupons` and its `legs`."""

    flows: Flows  # what its yield prices, with floating coupons at today's rate
    floating: Floating
    coupons: Legs = NO_LEGS  # takes today's rate out of those coupons, and puts the curve's in
    legs: Legs = NO_LEGS  # what it pays beside them, such as the floating leg of a swap
    options: Optionlets = NO_OPTIONLETS  # `legs` stand in for these where no pricer values them

    def take(self, chosen: Ints) -> "Resolved":
        floating = Floating._make(column[chosen] for column in self.floating)
        legs = self.coupons.take(chosen), self.legs.take(chosen)
        return Resolved(self.flows.take(chosen), floating, *legs, self.options.take(chosen))

    def replaced(self, rows: Ints, others: "Resolved") -> "Resolved":
        """Takes the flows and the coupons of the ascending `rows` from `others`."""
        unchanged = np.delete(np.arange(self.floating.reset.size), rows)
        coupons = joined_legs([(unchanged, self.coupons.take(unchanged)), (rows, others.coupons)])
        return self._replace(flows=replaced(self.flows, rows, others.flows), coupons=coupons)


def fixed_for_life(flows: Flows, legs: Legs = NO_LEGS) -> Resolved:
    zeros = np.zeros(flows.accrued.size)
    unknown = zeros + np.nan
    floating = Floating(np.full(zeros.size, NO_DATE), unknown, unknown, zeros, zeros)
    return Resolved(flows, floating, NO_LEGS, legs)


def on_a_notional(today: np.datetime64, count: int, legs: Legs) -> Resolved:
    """Resolves contracts, which hold no bond. Their flows are 100 of cash, less 100 in the legs."""
    rows, now, zeros = np.arange(count), np.full(count, today), np.zeros(count)
    taken_back = fixed_legs(rows, now, principal=-100.0)
    both = joined_legs([(rows, legs), (rows, taken_back)])
    return fixed_for_life(single_payments(today, now, zeros + 100, zeros), both)


def merged(parts: Sequence[tuple[Ints, Resolved]]) -> Resolved:
    order = np.argsort(np.concatenate([rows for rows, _ in parts]))
    columns = zip(*(resolved.floating for _, resolved in parts), strict=True)
    return Resolved(
        mixed([(rows, resolved.flows) for rows, resolved in parts]),
        Floating._make(np.concatenate(column)[order] for column in columns),
        joined_legs([(rows, resolved.coupons) for rows, resolved in parts]),
        joined_legs([(rows, resolved.legs) for rows, resolved in parts]),
        joined_optionlets([(rows, resolved.options) for rows, resolved in parts]),
    )
