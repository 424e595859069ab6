"""A book's value as a sum of polynomials, each in the rates at two neighbouring tenors.

The rate of a bond or a payment is a mix of the two rates around it, and its price is smooth in that
rate. So a few hundred revaluations give the value on every curve in a box, to the digits that
prices have.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from xlrates.arrays import Floats, Ints
from xlrates.errors import XLRatesError
from xlrates.portfolio.pricers.terms import BLOCK, TermPricer
from xlrates.portfolio.valuation import Valuation

_NODES = (18, 28, 40)
_POINTS_AT_ONCE = 512
_ROUNDING = 4e-16  # of the terms' gross value


class Patch(NamedTuple):
    """The bonds or payments between two tenors."""

    first: int
    second: int
    terms: Floats  # Chebyshev's, of the fall in value from the middle of the box


class Surface(NamedTuple):
    """Points have a row per tenor of `columns`, with its rate scaled to run from -1 to 1."""

    columns: Ints  # those of the valuation on which the book depends
    middle: Floats
    half_width: Floats
    patches: list[Patch]

    def falls(self, points: Floats) -> Floats:
        """The fall in the book's value from the middle of the box to each point.

        Points are taken in runs of one length, so that a point's rounding does not depend on the
        others.
        """
        count = points.shape[1]
        padded = np.pad(points, ((0, 0), (0, -count % _POINTS_AT_ONCE)))
        runs = (padded[:, i : i + _POINTS_AT_ONCE] for i in range(0, count, _POINTS_AT_ONCE))
        return np.hstack([[], *(self._summed(self._powers(x), self.patches) for x in runs)])[:count]

    def slopes(self, points: Floats) -> Floats:
        powers, slopes = self._powers(points), np.zeros_like(points)
        for patch in self.patches:
            for axis, tenor in enumerate(patch[:2]):
                terms = np.asarray(chebyshev.chebder(patch.terms, axis=axis), float)
                slopes[tenor] += self._summed(powers, [patch._replace(terms=terms)])
        return slopes

    def curvatures(self) -> Floats:
        """Bounds on the error of the slopes: it is at most curvatures . move² within the box."""
        curvatures = np.zeros(self.columns.size)
        for patch in self.patches:
            for axis, tenor in enumerate(patch[:2]):
                once = chebyshev.chebder(patch.terms, axis=axis)
                twice = (chebyshev.chebder(once, axis=other) for other in (0, 1))
                curvatures[tenor] += sum(np.abs(terms).sum() for terms in twice) / 2
        return curvatures

    def _powers(self, points: Floats) -> Floats:
        """By degree, tenor and point."""
        degree = max(max(patch.terms.shape) for patch in self.patches) - 1
        return np.moveaxis(np.asarray(chebyshev.chebvander(points, degree), float), -1, 0)

    @staticmethod
    def _summed(powers: Floats, patches: list[Patch]) -> Floats:
        total = np.zeros(powers.shape[-1])
        for first, second, terms in patches:
            rows, columns = terms.shape
            total += np.einsum("kn,kn->n", powers[:rows, first], terms @ powers[:columns, second])
        return total


def has_surface(valuation: Valuation) -> bool:
    """Whether every term's price depends on a fixed mix of at most two of the quoted factors."""
    return all(
        isinstance(each.pricer, TermPricer)
        and each.pricer.is_fixed_mix
        and each.fx is None
        and not set(each.moves.changed_columns()) & set(each.pricer.columns.tolist())
        and np.count_nonzero(each.pricer.loadings, axis=1).max() <= 2
        for each in valuation.parts
    )


def fit_surface(valuation: Valuation, middle: Floats, half_width: Floats) -> Surface | None:
    """Fits the box around the valuation's own levels. None if no polynomial is close enough."""
    if not has_surface(valuation):
        return None
    patches: list[Patch] = []
    for pricer, *_ in valuation.sleeves:
        assert isinstance(pricer, TermPricer)
        used, fitted = pricer.columns.tolist(), _patches(pricer, half_width[pricer.columns])
        if fitted is None:
            return None
        patches += [Patch(used[a], used[b], terms) for a, b, terms in fitted]
    columns = np.unique([patch[:2] for patch in patches])
    place = {column: i for i, column in enumerate(columns.tolist())}
    patches = [Patch(place[a], place[b], terms) for a, b, terms in patches]
    return Surface(columns, middle[columns], half_width[columns], patches)


def _patches(pricer: TermPricer, half_width: Floats) -> list[Patch] | None:
    is_used, spread = pricer.loadings != 0, pricer.loadings * half_width
    first = is_used.argmax(axis=1)
    second = np.where(is_used.any(axis=1), half_width.size - 1 - is_used[:, ::-1].argmax(axis=1), 0)
    pairs, patch = np.unique([first, second], return_inverse=True, axis=1)
    holdings = pricer.held.by_term(np.ones(pricer.held.shape[1]))
    held = np.where(patch.reshape(-1, 1) == np.arange(pairs.shape[1]), holdings[:, None], 0)
    by_first, reach = spread[np.arange(first.size), first], np.abs(spread).sum(axis=1)
    spans = np.array([by_first, spread.sum(axis=1) - by_first])
    for count in _NODES:
        nodes = chebyshev.chebpts1(count)
        grid = np.column_stack([nodes.repeat(count), np.tile(nodes, count)])
        try:
            with np.errstate(all="ignore"):
                rises = pricer.repricer(float(reach.max()), len(grid))
                noise = _ROUNDING * np.abs(pricer.prices + rises(-reach[None])[0]) @ np.abs(held)
                parts = np.array_split(grid, min(len(grid), len(grid) * first.size // BLOCK + 1))
                values = -np.vstack([rises(part @ spans) @ held for part in parts])
        except XLRatesError:  # a corner of the box has no price
            return None
        inverse = np.linalg.inv(chebyshev.chebvander(nodes, count - 1))
        terms = inverse @ values.T.reshape(-1, count, count) @ inverse.T
        trimmed = list(map(_trimmed, terms, noise))
        if np.isfinite(noise).all() and all(max(each.shape) <= count - 2 for each in trimmed):
            return [Patch(a, b, t) for (a, b), t in zip(pairs.T.tolist(), trimmed, strict=True)]
    return None


def _trimmed(terms: Floats, noise: float) -> Floats:
    rows, columns = np.nonzero(~(np.abs(terms) <= noise))
    return terms[: rows.max(initial=0) + 1, : columns.max(initial=0) + 1]
