"""Payments of any size on any dates, listed one by one."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlrates import roots
from xlrates.arrays import Bools, Dates, Floats, Ints
from xlrates.cashflows.flows import Flows, Mixed
from xlrates.cashflows.payments import Payments
from xlrates.cashflows.pricing import Sensitivities, no_price_error
from xlrates.cashflows.repricing import Repricer, interpolated
from xlrates.conventions.dates import DAYS_PER_YEAR
from xlrates.conventions.schedule import days_between, runs

DAYS_A_BOND = 2**22  # in a key that sorts by bond and then by date


@dataclass(frozen=True, eq=False)
class IrregularFlows:
    """An entry for each period, bond after bond. A period that only accrues interest pays nothing.

    At a yield y, each entry is discounted by (1 + y * step)^power more than the one before it. That
    covers compounding, simple interest, and any market's mixture of the two.
    """

    settlement: np.datetime64
    bond: Ints
    starts: Ints
    dates: Dates
    interest: Floats
    principal: Floats
    step: Floats  # years
    power: Floats
    accrued: Floats  # an element per bond

    @property
    def life(self) -> Floats:
        return self._years[self._lasts]

    def take(self, chosen: Ints) -> "IrregularFlows":
        bond, place, starts = runs((self._lasts + 1 - self.starts)[chosen])
        entries = self.starts[chosen][bond] + place
        names = "dates", "interest", "principal", "step", "power"
        columns = {name: getattr(self, name)[entries] for name in names}
        return replace(self, bond=bond, starts=starts, accrued=self.accrued[chosen], **columns)

    def payments(self) -> tuple[Payments, Floats]:
        due = np.flatnonzero(self._amounts)
        bond, _, starts = runs(np.bincount(self.bond[due]))
        paid = Payments(bond, self.dates[due], self._years[due], self._amounts[due], starts)
        return paid, self.principal[due]

    def has_price(self, ytm: Floats) -> Bools:
        return ytm * self._longest_step > -1

    def price(self, ytm: Floats) -> Floats:
        return self._sum(self._values(ytm))

    def sensitivities(self, ytm: Floats) -> Sensitivities:
        values, slopes = self._values(ytm), self._slopes(ytm)
        price, terms = self._sum(values), self._running(self.power * slopes)
        second = terms**2 + self._running(self.power * slopes**2)
        return Sensitivities(price, *(self._sum(values * each) / price for each in (terms, second)))

    def solve_yield(self, dirty: Floats) -> Floats:
        """The log of the price is convex, so Newton's steps need only stay where it exists."""

        def equation(ytm: Floats) -> tuple[Floats, Floats]:
            values = self._values(ytm)
            price = self._sum(values)
            slope = self._sum(values * self._running(self.power * self._slopes(ytm))) / price
            gap = np.log(price / dirty)
            moved = np.maximum(ytm + gap / slope, (ytm - 1 / self._longest_step) / 2)
            # A bond that has no yield stays where it is, since the running sums pass through it.
            is_solvable = (dirty > 0) & (np.abs(moved) < 1e100) & self.has_price(moved)
            return np.where(is_solvable, gap, np.nan), np.where(is_solvable, moved - ytm, 0.0)

        yields = roots.newton(equation, np.zeros(dirty.size), 1e-11, or_nan=True)
        return np.where(self._longest_step == 0, 0.0, yields)

    def repricer(self, ytm: Floats, reach: float, count: int) -> Repricer:
        today = self.price(ytm)

        def exact(changes: Floats) -> Floats:
            return today - np.array([self.price(ytm + row) for row in changes])

        if not self.has_price(ytm - 2 * reach).all():
            return exact
        slopes = self._slopes(ytm - reach)
        return interpolated(exact, reach, count, self._sum(self.power * slopes), slopes)

    def _values(self, ytm: Floats) -> Floats:
        if not (is_usable := self.has_price(ytm)).all():
            raise no_price_error(float(ytm[~is_usable][0]))
        with np.errstate(over="ignore", invalid="ignore"):
            growth = self._running(self.power * np.log1p(ytm[self.bond] * self.step))
            return self._amounts * np.exp(-growth)

    def _slopes(self, ytm: Floats) -> Floats:
        return self.step / (1 + ytm[self.bond] * self.step)

    def _sum(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.starts)

    def _running(self, values: Floats) -> Floats:
        """Each bond's cumulative sums. The total is taken off between bonds, to lose no digits."""
        restarted = values.copy()
        restarted[self.starts[1:]] -= self._sum(values)[:-1]
        sums = np.cumsum(restarted)
        return sums - (sums[self.starts] - values[self.starts])[self.bond]

    @cached_property
    def _amounts(self) -> Floats:
        return self.interest + self.principal

    @cached_property
    def _years(self) -> Floats:
        return days_between(np.asarray(self.settlement), self.dates) / DAYS_PER_YEAR

    @cached_property
    def _lasts(self) -> Ints:
        return np.append(self.starts[1:], self.bond.size) - 1

    @cached_property
    def _longest_step(self) -> Floats:
        return np.maximum.reduceat(self.step, self.starts)


def with_more_interest(flows: Flows, bonds: Ints, dates: Dates, amounts: Floats) -> Flows:
    """Adds `amounts` to what those bonds pay on those dates. The flows must be irregular ones."""
    if isinstance(flows, Mixed):
        parts = []
        for rows, part in flows.parts:
            is_in_part = np.isin(bonds, rows)
            added = rows.searchsorted(bonds[is_in_part]), dates[is_in_part], amounts[is_in_part]
            parts.append((rows, with_more_interest(part, *added)))
        return Mixed(parts)
    assert isinstance(flows, IrregularFlows)
    today = np.asarray(flows.settlement)

    def keys(bond: Ints, on: Dates) -> Ints:
        return bond.astype(np.int64) * DAYS_A_BOND + days_between(today, on).clip(0)

    entries = keys(flows.bond, flows.dates).searchsorted(keys(bonds, dates), "right") - 1
    return replace(flows, interest=flows.interest + np.bincount(entries, amounts, flows.bond.size))


def single_payments(
    settlement: np.datetime64, dates: Dates, amounts: Floats, years: Floats
) -> IrregularFlows:
    """Returns one payment for each bond, discounted at simple interest over `years`."""
    each, zeros = np.arange(dates.size), np.zeros(dates.size)
    return IrregularFlows(settlement, each, each, dates, zeros, amounts, years, zeros + 1, zeros)
