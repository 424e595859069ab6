"""Bonds with calls or puts, revalued in a model that is fitted anew to each scenario's curve."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from xlrates.arrays import Floats, Ints
from xlrates.instruments.context import in_row
from xlrates.instruments.holdings import Holdings
from xlrates.limits import LATTICE_WORK
from xlrates.market.market import Market
from xlrates.portfolio.pricers.pricer import Exposure, Groups, Pricer, Route, Shifts
from xlrates.shortrate.derivatives import exercise_schedule
from xlrates.shortrate.derivatives.callables import no_spread_error, solve_spreads
from xlrates.shortrate.gaussian_factors import gaussian_factors
from xlrates.shortrate.lattice.batches import rough_batches
from xlrates.shortrate.model import ShortRateModel

# For the first derivative and the second: wider than the lattice's noise, and narrow beside a call.
BUMPS = 5e-4, 3e-3


class Callables:
    """The bonds on their lattices. A priced one keeps its option-adjusted spread.

    Arrays of dates hold those of every bond, bond after bond.
    """

    def __init__(
        self, holdings: Holdings, rows: Ints, route: Route, market: Market, model: ShortRateModel
    ) -> None:
        contracts, factors = exercise_schedule.contracts_of(holdings, rows), gaussian_factors(model)
        assert factors
        self.route, self.units = route, holdings.units[rows]
        self.lives = holdings.to_maturity.life[rows]
        self._batches = rough_batches(factors, contracts)
        self.years, self.bond = contracts.years, np.arange(rows.size).repeat(contracts.counts)
        self._places = np.split(np.arange(self.years.size), contracts.starts[1:])
        self.nodes = sum(batch.nodes for batch in self._batches)
        discounts = market.curves[route.curve].discount(self.years)

        def values(spreads: Floats) -> Floats:
            moved = discounts * np.exp(-spreads[self.bond] * self.years)
            return np.asarray(self.prices(lambda dates: moved[None, dates], 1)[0])

        spreads, is_priced = np.zeros(rows.size), holdings.is_priced[rows]
        if is_priced.any():
            at_zero = values(spreads)
            prices = np.where(is_priced, holdings.dirty[rows], at_zero)
            with np.errstate(all="ignore"):
                spreads = solve_spreads(values, at_zero, prices, self.lives / 2)
        if np.isnan(spreads).any():
            raise in_row(holdings.bonds, int(rows[np.isnan(spreads).argmax()]), no_spread_error())
        by_date = np.where(is_priced, spreads, np.nan)[self.bond]
        self.spreads, self.scales = route.split_spreads(market, self.years, by_date)

    def prices(self, discounts: Callable[[Ints], Floats], count: int) -> Floats:
        """By scenario and bond. `discounts` gives `count` rows of those to some of the dates."""
        LATTICE_WORK.check("bonds", self.nodes * count)
        pairs = zip(self._batches, self._places, strict=True)
        return np.column_stack([batch.in_scenarios(discounts(dates)) for batch, dates in pairs])


class OnLattice(Pricer):
    takes_zero_rates = is_costly = is_smooth = True

    def __init__(self, callables: Callables, market: Market) -> None:
        self.callables, self.market, self.route = callables, market, callables.route
        self.columns, self.work = self.route.columns(market), callables.units.size
        self._curve, years = market.curves[self.route.curve], callables.years
        spreads = callables.spreads + callables.scales * self.route.spreads(market, years)
        self._discounts = self._curve.discount(years) * np.exp(-spreads * years)

    @cached_property
    def values(self) -> Floats:  # type: ignore[override]
        return self.callables.units * self._prices

    def on(self, market: Market) -> "OnLattice":
        return OnLattice(self.callables, market)

    def pnl(self, moves: Floats, groups: Groups) -> Floats:
        return groups.of_rises(self._rises(moves), self.callables.units)

    def shifted_pnl(self, shifts: Shifts, moves_yields: bool, groups: Groups) -> Floats:
        falls = shifts(self._curve, self.callables.years) * self.callables.years
        rises = self._repriced(lambda dates: falls[:, dates], len(falls))
        return groups.of_rises(rises, self.callables.units)

    def delta(self, weights: Floats) -> Floats:
        return self._deltas @ weights

    def gamma(self, weights: Floats) -> Floats:
        return self._gammas @ weights

    def expansion(self, vector: Floats, matrix: Floats | None) -> Floats:
        second = 0.0 if matrix is None else np.tensordot(matrix, self._gammas) / 2
        return np.asarray(vector @ self._deltas + second)

    def spread_deltas(self) -> Floats:
        falls = np.outer([-BUMPS[0], BUMPS[0]], self.callables.years)
        down, up = self._repriced(lambda dates: falls[:, dates], 2)
        return np.asarray(self.callables.units * (up - down) / (2 * BUMPS[0]))

    def exposures(self, weights: Floats) -> list[Exposure]:
        return [Exposure(self.route.curve, self.callables.lives, weights * self.spread_deltas())]

    def check_work(self, argument: str, scenarios: int) -> None:
        LATTICE_WORK.check(argument, self.callables.nodes * scenarios)

    @cached_property
    def _prices(self) -> Floats:
        return np.asarray(self.callables.prices(lambda dates: self._discounts[None, dates], 1)[0])

    @cached_property
    def _loadings(self) -> Floats:
        years, scales = self.callables.years, self.callables.scales
        return self.route.loadings(self.market, self._curve.loadings(years), years, years * scales)

    def _rises(self, moves: Floats) -> Floats:
        rises = self._repriced(lambda dates: moves @ self._loadings[dates].T, len(moves))
        return np.where(moves.any(axis=1, keepdims=True), rises, 0.0)

    def _repriced(self, log_falls: Callable[[Ints], Floats], count: int) -> Floats:
        """The rise in each price, when the logs of its discount factors fall so."""
        moved = self.callables.prices(
            lambda dates: self._discounts[dates] * np.exp(-log_falls(dates)), count
        )
        return moved - self._prices

    @cached_property
    def _deltas(self) -> Floats:
        """By factor and bond."""
        bumps = np.eye(self.columns.size) * BUMPS[0]
        down, up = np.split(self._rises(np.vstack([-bumps, bumps])), 2)
        return (up - down) / (2 * BUMPS[0]) * self.callables.units

    @cached_property
    def _gammas(self) -> Floats:
        """By two factors and bond.

        Each bump moves the whole curve beyond one tenor. Real scenarios are nearer to such moves
        than to a move of one tenor, so the differences err least where it matters.
        """
        size = self.columns.size
        first, second = np.triu_indices(size)
        steps = np.triu(np.ones((size, size)))
        moves = (steps[first] + steps[second]) * BUMPS[1] / 2
        bends = np.zeros((size, size, self.work))
        up, down = np.split(self._rises(np.vstack([moves, -moves])), 2)
        bends[first, second] = bends[second, first] = up + down
        alone = bends[np.arange(size), np.arange(size)]
        gammas = (4 * bends - alone[:, None] - alone) / (2 * BUMPS[1] ** 2)
        back = np.linalg.inv(steps)
        gammas = np.einsum("ia,abn,jb->ijn", back, gammas, back, optimize=True)
        return np.asarray(gammas * self.callables.units)
