"""A whole book on one market: its pricers' figures, converted and added up by row or by group.

Moves and derivatives have a column for each of the market's factors. A gain is positive.
"""

from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from xlrates import limits
from xlrates.arrays import Floats, Ints
from xlrates.curves.interpolation import tenor_shares
from xlrates.errors import NoSolutionError
from xlrates.market.factors import RATE
from xlrates.market.market import Market, PricingMoves
from xlrates.market.scenarios import TermShifts
from xlrates.portfolio.pricers.blocks import pnl_in_blocks
from xlrates.portfolio.pricers.pricer import Exposure, Groups, Pricer

_LARGEST_AMOUNT = 1e60
_CELLS_AT_ONCE = 4_000_000


class Sleeve(NamedTuple):
    """A pricer's place in the book. Its amounts are at the exchange rate of the valuation date."""

    pricer: Pricer
    rows: Ints  # of the book, for each part
    accrued: Floats  # of each part
    currency: str


class _Converted(NamedTuple):
    """A sleeve on one market. Its value is its pricer's times exp(the move of column `fx`)."""

    pricer: Pricer
    rows: Ints
    currency: str
    fx: int | None
    rate: float  # this market's exchange rate, over the valuation date's
    weights: Floats  # by which its derivatives are multiplied, that rate included
    moves: PricingMoves

    @property
    def values(self) -> Floats:
        return self.rate * self.pricer.values


@dataclass(frozen=True, eq=False)
class Valuation:
    sleeves: list[Sleeve]
    market: Market
    rows: int
    opening_fx: Mapping[str, float]  # the levels on the valuation date
    is_full: bool = True  # or else a scenario is priced by delta and gamma
    is_clean: bool = False  # whether the values, and so the derivatives, leave out accrued interest
    executor: Executor | None = None  # for the blocks of scenarios. None: this machine's cores

    def on(self, market: Market) -> "Valuation":
        with np.errstate(over="ignore", invalid="ignore"):
            moved = [each._replace(pricer=each.pricer.on(market)) for each in self.sleeves]
        return replace(self, sleeves=moved, market=market)

    @cached_property
    def dirty_values(self) -> Floats:
        """Of each row."""
        return _bounded(self._by_row([each.values for each in self.parts]))

    @cached_property
    def values(self) -> Floats:
        if not self.is_clean:
            return self.dirty_values
        pairs = zip(self.parts, self.sleeves, strict=True)
        return self.dirty_values - self._by_row([part.rate * each.accrued for part, each in pairs])

    @property
    def values_at_opening_fx(self) -> Floats:
        """Of each row, with accrued interest, at the exchange rates of the valuation date."""
        return self._by_row([each.pricer.values for each in self.sleeves])

    @property
    def gross_value(self) -> float:
        return float(sum(np.abs(each.values).sum() for each in self.parts))

    @property
    def work(self) -> int:
        """The prices that one scenario needs."""
        return sum(each.pricer.work for each in self.sleeves)

    @property
    def shifted_work(self) -> int:
        """The same under shifts by term, which take no shortcut."""
        return sum(each.pricer.shifted_work for each in self.sleeves)

    @cached_property
    def whole(self) -> Groups:
        return Groups(np.zeros(self.rows, np.intp), 1)

    def losses(self, moves: Floats) -> Floats:
        """Of the whole book, in each scenario."""
        return 0.0 - self.pnl(moves, self.whole)[:, 0]

    def pnl(self, moves: Floats, groups: Groups) -> Floats:
        """A row for each scenario, and a column for each of the `groups` of rows."""
        limits.GROUP_SCENARIOS.check("bonds", groups.size * len(moves))
        if not self.is_full:
            derivatives = self.group_derivatives(groups)
            by_group = [(moves * (d + moves @ g / 2)).sum(axis=1) for d, g in derivatives]
            return np.column_stack(by_group)
        limits.BOND_SCENARIOS.check("bonds", self.work * len(moves))
        total, changed = np.zeros((len(moves), groups.size)), dict[PricingMoves, Floats]()
        with np.errstate(over="ignore", invalid="ignore"):
            for each, used, parts in self._grouped(groups):
                if each.moves not in changed:
                    changed[each.moves] = each.moves.of(moves)
                of_pricer = changed[each.moves][:, each.pricer.columns]
                gains = each.rate * pnl_in_blocks(each.pricer, of_pricer, parts, self.executor)
                if each.fx is not None:
                    gains += np.expm1(moves[:, [each.fx]]) * (gains + parts.totals(each.values))
                total[:, used] += gains
        return _bounded(total)

    def shifted_pnl(self, shifts: TermShifts, groups: Groups) -> Floats:
        """The same under shifts by term, which are always revalued in full."""
        limits.GROUP_SCENARIOS.check("bonds", groups.size * shifts.scenarios)
        total = np.zeros((shifts.scenarios, groups.size))
        with np.errstate(over="ignore", invalid="ignore"):
            for each, used, parts in self._grouped(groups):
                of_currency = partial(shifts.of, each.currency)
                gains = each.pricer.shifted_pnl(of_currency, shifts.moves_yields, parts)
                total[:, used] += each.rate * gains
        return _bounded(total)

    def weighted_pnl(self, moves: Floats, weights: Floats) -> Floats:
        """For each row of `weights`, each row of the book's weighted sum of its gains."""
        if not self.is_full:
            return np.array([self.expansion(w @ moves, (moves.T * w) @ moves) for w in weights])
        each_row, at_once = Groups.each_alone(self.rows), max(1, _CELLS_AT_ONCE // self.rows)
        blocks = [slice(first, first + at_once) for first in range(0, len(moves), at_once)]
        gains = (weights[:, block] @ self.pnl(moves[block], each_row) for block in blocks)
        return np.asarray(sum(gains))

    @cached_property
    def delta(self) -> Floats:
        """The derivatives of the book's value by the factors."""
        return self.weighted_delta(np.ones(self.rows))

    @cached_property
    def gamma(self) -> Floats:
        return self.derivatives(np.ones(self.rows))[1]

    def weighted_delta(self, weights: Floats) -> Floats:
        """With each row multiplied by its weight."""
        delta = np.zeros(len(self.market.factors))
        for each, of_parts in self._weighted(weights):
            delta += each.moves.delta(self._delta(each, of_parts))
        return delta

    def derivatives(self, weights: Floats) -> tuple[Floats, Floats]:
        """Delta and gamma, with each row multiplied by its weight."""
        size = len(self.market.factors)
        delta, gamma = np.zeros(size), np.zeros((size, size))
        for each, of_parts in self._weighted(weights):
            first, second = self._delta(each, of_parts), np.zeros((size, size))
            second[np.ix_(each.pricer.columns, each.pricer.columns)] = each.pricer.gamma(of_parts)
            if each.fx is not None:
                # The exchange rate multiplies the value, and so each of its derivatives.
                second[each.fx] = second[:, each.fx] = first
            delta += each.moves.delta(first)
            gamma += each.moves.gamma(first, second)
        return delta, gamma

    def group_derivatives(self, groups: Groups) -> Iterator[tuple[Floats, Floats]]:
        return (self.derivatives(1.0 * (groups.of == group)) for group in range(groups.size))

    def expansion(self, vector: Floats, matrix: Floats | None = None) -> Floats:
        """delta·vector + tr(gamma matrix) / 2 for each row, with its own delta and gamma."""
        return self._by_row([self._expansion(each, vector, matrix) for each in self.parts])

    def spread_deltas(self) -> Floats:
        """The derivative of each row's value by its own spread."""
        return self._by_row([each.weights * each.pricer.spread_deltas() for each in self.parts])

    def currency_values(self) -> dict[str, Floats]:
        """Each row's value in each currency, with accrued interest."""
        by_currency: dict[str, Floats] = {}
        for each in self.parts:
            held = by_currency.setdefault(each.currency, np.zeros(self.rows))
            held += np.bincount(each.rows, each.values, self.rows)
        return by_currency

    def exposures(self) -> dict[str, Exposure]:
        """By curve."""
        listed = [one for each in self.parts for one in each.pricer.exposures(each.weights)]
        by_curve = {name: [e[1:] for e in listed if e.curve == name] for name in self.market.curves}
        return {
            name: Exposure(name, *map(np.concatenate, zip(*pieces, strict=True)))
            for name, pieces in by_curve.items()
            if pieces
        }

    def mapped_values(self) -> Floats:
        """Each part's value, shared between the two tenors around its modified duration."""
        mapped = np.zeros(len(self.market.factors))
        for each in self.parts:
            curve = self.market.curves[each.pricer.route.curve]
            values = each.weights * each.pricer.values
            deltas = self._expansion(each, self.parallel, None)
            durations = -deltas / np.where(values == 0, 1, values)
            mapped[curve.columns] += values @ tenor_shares(curve.tenors, durations)
        return mapped

    @cached_property
    def parallel(self) -> Floats:
        """The move in which every rate rises by one."""
        return np.array([float(factor.kind == RATE) for factor in self.market.factors])

    @cached_property
    def parts(self) -> list[_Converted]:
        routes = [each.pricer.route for each in self.sleeves if each.pricer.takes_zero_rates]
        discounting = dict.fromkeys(name for route in routes for name in route[:2])
        moves = {True: PricingMoves(self.market, discounting), False: PricingMoves(self.market, ())}
        parts = []
        for pricer, rows, accrued, currency in self.sleeves:
            fx, rate = self.market.currencies.get(currency), 1.0
            if fx is not None:
                rate = float(np.exp(self.market.levels[fx] - self.opening_fx[currency]))
            weights = np.full(rows.size, rate)
            if self.is_clean:
                weights *= 1 - accrued / np.where(pricer.values == 0, np.inf, pricer.values)
            its_moves = moves[pricer.takes_zero_rates]
            parts.append(_Converted(pricer, rows, currency, fx, rate, weights, its_moves))
        return parts

    def _grouped(self, groups: Groups) -> Iterator[tuple[_Converted, Ints, Groups]]:
        """Each sleeve with the groups that it has rows in, and its parts' places among those."""
        for each in self.parts:
            if groups.size == 1:
                yield each, np.zeros(1, np.intp), Groups(groups.of[each.rows], 1)
            else:
                used, place = np.unique(groups.of[each.rows], return_inverse=True)
                yield each, used, Groups(place, used.size)

    def _weighted(self, weights: Floats) -> Iterator[tuple[_Converted, Floats]]:
        weighted = ((each, each.weights * weights[each.rows]) for each in self.parts)
        return ((each, of_parts) for each, of_parts in weighted if of_parts.any())

    def _delta(self, each: _Converted, weights: Floats) -> Floats:
        delta = np.zeros(len(self.market.factors))
        delta[each.pricer.columns] = each.pricer.delta(weights)
        if each.fx is not None:
            delta[each.fx] = weights @ each.pricer.values
        return delta

    def _expansion(self, each: _Converted, vector: Floats, matrix: Floats | None) -> Floats:
        vector, matrix = each.moves.expansion(vector, matrix)
        columns, of_value = each.pricer.columns, 0.0
        if each.fx is not None:
            of_value = vector[each.fx] + (0.0 if matrix is None else matrix[each.fx, each.fx] / 2)
            vector = vector if matrix is None else vector + matrix[each.fx]
        block = None if matrix is None else matrix[np.ix_(columns, columns)]
        of_pricer = each.pricer.expansion(vector[columns], block)
        return each.weights * (of_pricer + of_value * each.pricer.values)

    def _by_row(self, amounts: list[Floats]) -> Floats:
        rows = np.concatenate([np.empty(0, np.intp), *(each.rows for each in self.sleeves)])
        return np.asarray(np.bincount(rows, np.concatenate([[], *amounts]), self.rows), np.float64)


def _bounded(amounts: Floats) -> Floats:
    if not (np.abs(amounts) < _LARGEST_AMOUNT).all():
        raise NoSolutionError(
            "A bond's value is too large to compute. Check the faces, the maturities and the "
            "units of the rates."
        )
    return amounts
