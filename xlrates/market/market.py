"""One date's market: the level of each factor, and the curves that those levels make."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlrates.arrays import Floats, Ints
from xlrates.curves.interpolation import tenor_shares
from xlrates.limits import PAR_TENORS
from xlrates.market.factors import FX, RATE, SPREAD, Factor
from xlrates.market.rate_curve import ZERO, Quoting, RateCurve

_BUMP = 1e-4


class SpreadCurve(NamedTuple):
    """A credit spread: linear between its tenors and flat outside."""

    columns: Ints  # among the market's factors
    tenors: Floats
    levels: Floats

    def at(self, years: Floats) -> Floats:
        return np.asarray(np.interp(years, self.tenors, self.levels))

    def loadings(self, years: Floats) -> Floats:
        return tenor_shares(self.tenors, years)


@dataclass(frozen=True, eq=False)
class Market:
    """The factors that are quoted on one date. Those that move by a ratio have logs for levels."""

    date: np.datetime64  # from which the lives of the instruments are counted
    factors: tuple[Factor, ...]
    levels: Floats
    quoting: Mapping[str, Quoting]  # of each curve
    has_relative_spreads: bool = False

    @cached_property
    def curves(self) -> dict[str, RateCurve]:
        curves = {}
        for name, columns in self._columns(RATE).items():
            tenors, quotes = self._tenors[columns], self.levels[columns]
            curves[name] = RateCurve(name, columns, tenors, quotes, self.quoting[name], self.date)
        return curves

    @cached_property
    def spreads(self) -> dict[str, SpreadCurve]:
        level = np.exp if self.has_relative_spreads else np.asarray
        return {
            name: SpreadCurve(columns, self._tenors[columns], level(self.levels[columns]))
            for name, columns in self._columns(SPREAD).items()
        }

    @cached_property
    def currencies(self) -> dict[str, int]:
        """The column of each foreign currency's exchange rate."""
        return {f.currency: column for column, f in enumerate(self.factors) if f.kind == FX}

    @property
    def fx_levels(self) -> dict[str, float]:
        return {code: float(self.levels[column]) for code, column in self.currencies.items()}

    @cached_property
    def _tenors(self) -> Floats:
        return np.array([factor.tenor or 0.0 for factor in self.factors])

    def _columns(self, kind: str) -> dict[str, Ints]:
        by_name: dict[str, list[int]] = {}
        for column, factor in enumerate(self.factors):
            if factor.kind == kind:
                by_name.setdefault(factor.name, []).append(column)
        return {name: np.array(columns) for name, columns in by_name.items()}


class _Change(NamedTuple):
    """A change of variable for some of the factors."""

    columns: Ints
    moves: Callable[[Floats], Floats]
    slopes: Callable[[], Floats]


class PricingMoves:
    """Turns the factors' moves into those that a pricer takes, and its derivatives back.

    A pricer takes each spread's move as a difference. On the `discounting` curves it takes the
    moves of the zero rates, and on the others those of the quotes.
    """

    def __init__(self, market: Market, discounting: Collection[str]) -> None:
        self._size = len(market.factors)
        curves = [market.curves[name] for name in discounting]
        converted = [curve for curve in curves if curve.quoting.convention != ZERO]
        self._changes = [_Change(c.columns, c.zero_moves, c.zero_slopes) for c in converted]
        if market.has_relative_spreads:
            self._changes += map(_from_ratios, market.spreads.values())

    def changed_columns(self) -> list[int]:
        return [column for change in self._changes for column in change.columns.tolist()]

    def of(self, moves: Floats) -> Floats:
        changed = moves.copy() if self._changes else moves
        for columns, change, _ in self._changes:
            changed[:, columns] = change(moves[:, columns])
        return changed

    def delta(self, delta: Floats) -> Floats:
        return delta @ self._slopes if self._changes else delta

    def gamma(self, delta: Floats, gamma: Floats) -> Floats:
        """By the factors, from both derivatives by the pricer's moves."""
        if not self._changes:
            return gamma
        by_factors = self._slopes.T @ gamma @ self._slopes
        for (columns, _, _), bends in zip(self._changes, self._bends, strict=True):
            by_factors[np.ix_(columns, columns)] += bends @ delta[columns]
        return np.asarray(by_factors)

    def expansion(self, vector: Floats, matrix: Floats | None) -> tuple[Floats, Floats | None]:
        """The vector and the matrix that give a pricer the same delta·v + tr(gamma M) / 2."""
        if not self._changes:
            return vector, matrix
        moved = self._slopes @ vector
        if matrix is None:
            return moved, None
        for (columns, _, _), bends in zip(self._changes, self._bends, strict=True):
            moved[columns] += np.tensordot(matrix[np.ix_(columns, columns)], bends) / 2
        return moved, self._slopes @ matrix @ self._slopes.T

    @cached_property
    def _slopes(self) -> Floats:
        slopes = np.eye(self._size)
        for columns, _, slopes_of in self._changes:
            slopes[np.ix_(columns, columns)] = slopes_of()
        return slopes

    @cached_property
    def _bends(self) -> list[Floats]:
        """For each change, its second derivatives by two factors, with its result last."""
        bends = []
        for columns, change, _ in self._changes:
            PAR_TENORS.check("curves", size := columns.size)
            bumps = np.eye(size) * _BUMP
            together, apart = bumps[:, None] + bumps, bumps[:, None] - bumps
            moves = np.stack([together, -together, apart, -apart])
            corners = change(moves.reshape(-1, size)).reshape(moves.shape)
            bends.append((corners[0] + corners[1] - corners[2] - corners[3]) / (4 * _BUMP**2))
        return bends


def _from_ratios(spread: SpreadCurve) -> _Change:
    levels = spread.levels
    return _Change(spread.columns, lambda moves: levels * np.expm1(moves), lambda: np.diag(levels))
