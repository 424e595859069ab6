"""The one form in which analytics, curve fits and risk see instruments: dated payments."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from xlrates.arrays import Bools, Floats, Ints, places_among
from xlrates.cashflows import pricing
from xlrates.cashflows.payments import Payments
from xlrates.cashflows.pricing import Sensitivities
from xlrates.cashflows.regular import CashFlows
from xlrates.cashflows.repricing import Repricer, interpolated
from xlrates.conventions.schedule import runs

_WORTH_INTERPOLATING = 50_000  # bonds times scenarios


class Flows(Protocol):
    """Some bonds' payments per 100 of face, with the rule by which a yield discounts them."""

    @property
    def accrued(self) -> Floats: ...

    @property
    def life(self) -> Floats:
        """Years to the last payment, ACT/365."""

    def take(self, chosen: Ints) -> "Flows":
        """Returns the bonds at the positions `chosen`, which must ascend."""

    def payments(self) -> tuple[Payments, Floats]:
        """Returns every payment, and the part of each that is principal."""

    def has_price(self, ytm: Floats) -> Bools: ...

    def price(self, ytm: Floats) -> Floats:
        """Returns the dirty price per 100 at each yield."""

    def sensitivities(self, ytm: Floats) -> Sensitivities: ...

    def solve_yield(self, dirty: Floats) -> Floats:
        """Returns the yield at each dirty price, and NaN where no yield gives that price."""

    def repricer(self, ytm: Floats, reach: float, count: int) -> Repricer:
        """Returns a pricer for `count` scenarios, in which no yield moves by more than `reach`."""


def price_or_nan(flows: Flows, ytm: Floats) -> Floats:
    is_usable = flows.has_price(ytm)
    if not is_usable.any():
        return np.full(ytm.shape, np.nan)
    return np.where(is_usable, flows.price(np.where(is_usable, ytm, 0.0)), np.nan)


@dataclass(frozen=True, eq=False)
class RegularFlows:
    """Equal coupons at equal steps, which have closed forms."""

    flows: CashFlows

    @property
    def accrued(self) -> Floats:
        return self.flows.accrued

    @property
    def life(self) -> Floats:
        return self.flows.life

    def take(self, chosen: Ints) -> "RegularFlows":
        return RegularFlows(self.flows.take(chosen))

    def payments(self) -> tuple[Payments, Floats]:
        paid = self.flows.payments()
        principal = np.zeros(paid.bond.size)
        principal[np.append(paid.starts[1:], paid.bond.size) - 1] = self.flows.redemption
        return paid, principal

    def has_price(self, ytm: Floats) -> Bools:
        return pricing.has_price(self.flows, ytm)

    def price(self, ytm: Floats) -> Floats:
        return pricing.price_at(self.flows, ytm)

    def sensitivities(self, ytm: Floats) -> Sensitivities:
        return pricing.sensitivities_at(self.flows, ytm)

    def solve_yield(self, dirty: Floats) -> Floats:
        return pricing.solve_yield(self.flows, dirty)

    def repricer(self, ytm: Floats, reach: float, count: int) -> Repricer:
        flows, today = self.flows, self.price(ytm)

        def exact(changes: Floats) -> Floats:
            return today - self.price(changes + ytm)

        if count * ytm.size < _WORTH_INTERPOLATING or not self.has_price(ytm - 2 * reach).all():
            return exact
        step = np.where(flows.is_simple, flows.fraction, 1) / flows.periods_per_year
        slopes = np.abs(step / (1 + (ytm - reach) * step))
        return interpolated(exact, reach, count, slopes * (flows.count + 1), slopes)


@dataclass(frozen=True, eq=False)
class Mixed:
    """Several sets of flows, each with the ascending positions of its bonds in the whole."""

    parts: Sequence[tuple[Ints, Flows]]

    @cached_property
    def accrued(self) -> Floats:
        return self._gathered([flows.accrued for _, flows in self.parts])

    @cached_property
    def life(self) -> Floats:
        return self._gathered([flows.life for _, flows in self.parts])

    def take(self, chosen: Ints) -> Flows:
        parts = []
        for positions, flows in self.parts:
            places = places_among(positions, chosen)
            if (taken := np.flatnonzero(places >= 0)).size:
                parts.append((places[taken], flows.take(taken)))
        return mixed(parts)

    def payments(self) -> tuple[Payments, Floats]:
        paid, principal = zip(*(flows.payments() for _, flows in self.parts), strict=True)
        owners = [rows[each.bond] for (rows, _), each in zip(self.parts, paid, strict=True)]
        order = np.argsort(owner := np.concatenate(owners), kind="stable")
        bond, _, starts = runs(np.bincount(owner))
        dates, years, amounts = (np.concatenate([p[k] for p in paid])[order] for k in (1, 2, 3))
        return Payments(bond, dates, years, amounts, starts), np.concatenate(principal)[order]

    def has_price(self, ytm: Floats) -> Bools:
        return self._gathered([flows.has_price(ytm[rows]) for rows, flows in self.parts])

    def price(self, ytm: Floats) -> Floats:
        return self._gathered([flows.price(ytm[rows]) for rows, flows in self.parts])

    def sensitivities(self, ytm: Floats) -> Sensitivities:
        by_part = [np.array(flows.sensitivities(ytm[rows])) for rows, flows in self.parts]
        return Sensitivities(*self._gathered(by_part))

    def solve_yield(self, dirty: Floats) -> Floats:
        return self._gathered([flows.solve_yield(dirty[rows]) for rows, flows in self.parts])

    def repricer(self, ytm: Floats, reach: float, count: int) -> Repricer:
        pricers = [(rows, flows.repricer(ytm[rows], reach, count)) for rows, flows in self.parts]
        return lambda moves: self._gathered([f(moves.take(rows, axis=-1)) for rows, f in pricers])

    @cached_property
    def _order(self) -> Ints:
        return np.argsort(np.concatenate([rows for rows, _ in self.parts]))

    def _gathered(self, pieces: list[np.ndarray]) -> np.ndarray:
        """Joins the parts' results along the last axis, in the order of the whole book."""
        return np.asarray(np.concatenate(pieces, axis=-1).take(self._order, axis=-1))


def mixed(parts: Sequence[tuple[Ints, Flows]]) -> Flows:
    """Joins sets of flows. Nested sets are flattened, so that each is repriced in one step."""
    flat = [
        (rows[inner], each)
        for rows, flows in parts
        for inner, each in (flows.parts if isinstance(flows, Mixed) else [(slice(None), flows)])
    ]
    return flat[0][1] if len(flat) == 1 else Mixed(flat)


def replaced(flows: Flows, chosen: Ints, others: Flows) -> Flows:
    """`flows` with `others` in place of the `chosen` bonds."""
    rest = np.delete(np.arange(flows.accrued.size), chosen)
    return mixed([(rest, flows.take(rest)), (chosen, others)]) if rest.size else others
