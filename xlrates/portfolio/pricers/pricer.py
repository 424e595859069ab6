"""What every pricer does."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from xlrates.arrays import Floats, Ints
from xlrates.data.tables.holdings.table import first_known
from xlrates.market.market import Market
from xlrates.market.rate_curve import RateCurve

_LARGEST_DENSE = 500_000  # cells of a matrix of terms by groups

# From a curve and some years, to the shifts of its continuous rate, with a row for each scenario.
Shifts: TypeAlias = Callable[[RateCurve, Floats], Floats]


class Route(NamedTuple):
    """The names of the curves that discount, project and spread some payments."""

    curve: str
    projection: str
    spread: str | None = None

    def columns(self, market: Market) -> Ints:
        columns = [market.curves[self.curve].columns, market.curves[self.projection].columns]
        columns += [] if self.spread is None else [market.spreads[self.spread].columns]
        return np.unique(np.concatenate(columns))

    def spreads(self, market: Market, years: Floats) -> Floats:
        """The level of its spread at each of `years`, and 0 if it has none."""
        if self.spread is None:
            return np.zeros(years.size)
        return market.spreads[self.spread].at(years)

    def split_spreads(
        self, market: Market, years: Floats, spreads: Floats, multiples: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """Each of `spreads` as a fixed part and a scale, by which it moves with the route's.

        One that is NaN is the route's own. `multiples` multiply the scales.
        """
        levels, scales = self.spreads(market, years), np.ones(years.size)
        spreads = first_known(spreads, levels)
        if self.spread is not None and market.has_relative_spreads:
            scales = spreads.clip(0) / levels
        if multiples is not None:
            scales *= multiples
        return spreads - scales * levels, scales

    def loadings(self, market: Market, on_curve: Floats, years: Floats, scales: Floats) -> Floats:
        """On all of `columns`: those on its curve, and its spread's at `years` times `scales`."""
        columns = self.columns(market)
        loadings = np.zeros((years.size, columns.size))
        loadings[:, columns.searchsorted(market.curves[self.curve].columns)] = on_curve
        if self.spread is not None:
            spread = market.spreads[self.spread]
            scaled = spread.loadings(years) * scales[:, None]
            loadings[:, columns.searchsorted(spread.columns)] = scaled
        return loadings


class Groups(NamedTuple):
    of: Ints  # the group of each part
    size: int  # how many groups there are

    @classmethod
    def each_alone(cls, count: int) -> "Groups":
        return cls(np.arange(count), count)

    def totals(self, amounts: Floats) -> Floats:
        return np.asarray(np.bincount(self.of, amounts, self.size), np.float64)

    def of_rises(self, rises: Floats, units: Floats) -> Floats:
        """Each group's gain in each scenario, from the rise in the price of each part's units."""
        parts = np.arange(units.size)
        return np.asarray(rises @ Held(parts, self.of, units, (parts.size, self.size)).matrix())


class Exposure(NamedTuple):
    """Where along one curve the risk lies, whatever its tenors are."""

    curve: str
    years: Floats
    deltas: Floats  # of the value, by the rate at each of `years`


class Pricer(ABC):
    """Some parts of a book, such as bonds or legs of swaps, that share a currency and a route.

    Moves and derivatives have a column for each of `columns`, as `PricingMoves` gives them.
    `weights` multiply the parts.
    """

    market: Market
    route: Route
    columns: Ints  # the market's factors on which the parts depend
    values: Floats  # of each part, with accrued interest
    takes_zero_rates: bool
    work: int  # the prices that one scenario needs
    is_costly = False  # whether a price takes far longer than a discount factor
    is_smooth = False  # whether the value has no kink, and `pnl` reaches any market that `on` does

    @abstractmethod
    def on(self, market: Market) -> "Pricer":
        """The same parts, with their lives and their own spreads, at other levels."""

    @abstractmethod
    def pnl(self, moves: Floats, groups: Groups) -> Floats:
        """The gain of each group (columns) under each row of `moves`, by full revaluation."""

    @abstractmethod
    def shifted_pnl(self, shifts: Shifts, moves_yields: bool, groups: Groups) -> Floats:
        """The same, when each payment's rate takes the shift at its own term."""

    @abstractmethod
    def delta(self, weights: Floats) -> Floats: ...

    @abstractmethod
    def gamma(self, weights: Floats) -> Floats: ...

    @abstractmethod
    def expansion(self, vector: Floats, matrix: Floats | None) -> Floats:
        """delta·vector + tr(gamma matrix) / 2 for each part, with its own delta and gamma."""

    @abstractmethod
    def spread_deltas(self) -> Floats:
        """The derivative of each part's value by its own spread."""

    @abstractmethod
    def exposures(self, weights: Floats) -> list[Exposure]: ...

    @property
    def shifted_work(self) -> int:
        """The prices that one scenario of `shifted_pnl` needs."""
        return self.work

    def check_work(self, argument: str, scenarios: int) -> None:  # noqa: B027
        """Refuses so many scenarios, where the pricer has a limit of its own."""


class Held(NamedTuple):
    """A sparse table: owner `owner[i]`, a part or a group, holds `amount[i]` of term `term[i]`."""

    term: Ints
    owner: Ints
    amount: Floats
    shape: tuple[int, int]  # the numbers of terms and of owners

    def by_term(self, weights: Floats) -> Floats:
        return Groups(self.term, self.shape[0]).totals(self.amount * weights[self.owner])

    def by_owner(self, per_unit: Floats) -> Floats:
        return Groups(self.owner, self.shape[1]).totals(self.amount * per_unit[self.term])

    def grouped(self, groups: Groups) -> "Held":
        held = Held(self.term, groups.of[self.owner], self.amount, (self.shape[0], groups.size))
        if held.shape[0] * groups.size > min(self.term.size, _LARGEST_DENSE):
            return held
        matrix = held.matrix()
        terms, owners = np.nonzero(matrix)
        return Held(terms, owners, matrix[terms, owners], held.shape)

    def matrix(self) -> Any:
        terms, owners = self.shape
        if terms * owners <= _LARGEST_DENSE:
            cells = (self.term * owners + self.owner).astype(np.intp)
            return np.bincount(cells, self.amount, terms * owners).reshape(self.shape)
        from scipy.sparse import csr_array

        return csr_array((self.amount, (self.term, self.owner)), shape=self.shape)


class OptionPricer(Pricer):
    """Its values are a function of those of the parts of a linear pricer, `underlying`."""

    values_at_once: int  # of the underlying parts, over all the scenarios of a block

    def __init__(self, underlying: Pricer) -> None:
        self.underlying, self.market, self.route = underlying, underlying.market, underlying.route
        self.columns, self.takes_zero_rates = underlying.columns, underlying.takes_zero_rates

    @abstractmethod
    def _gains(self, gains_of_parts: Floats, groups: Groups) -> Floats: ...

    @abstractmethod
    def _replicating(self, weights: Floats) -> Floats:
        """The units of the underlying parts that have the same delta."""

    def pnl(self, moves: Floats, groups: Groups) -> Floats:
        parts = Groups.each_alone(self.underlying.values.size)
        at_once = max(1, self.values_at_once // parts.size)
        blocks = (moves[first : first + at_once] for first in range(0, len(moves), at_once))
        return np.vstack([self._gains(self.underlying.pnl(b, parts), groups) for b in blocks])

    def shifted_pnl(self, shifts: Shifts, moves_yields: bool, groups: Groups) -> Floats:
        parts = Groups.each_alone(self.underlying.values.size)
        return self._gains(self.underlying.shifted_pnl(shifts, moves_yields, parts), groups)

    def delta(self, weights: Floats) -> Floats:
        return self.underlying.delta(self._replicating(weights))

    def gamma(self, weights: Floats) -> Floats:
        return self.underlying.gamma(self._replicating(weights))

    def exposures(self, weights: Floats) -> list[Exposure]:
        return self.underlying.exposures(self._replicating(weights))
