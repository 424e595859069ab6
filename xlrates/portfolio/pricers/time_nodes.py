"""Many payment dates as a few, for the sake of speed.

Between two tenors, a scenario multiplies a payment's value by exp(q(t)), where q is a quadratic in
its time t. That is so smooth that its values at ten Chebyshev nodes give it everywhere. So each
payment hands its value to those nodes, by Lagrange's weights, and only the nodes are revalued.
The error is rounding for a day's moves, and under 1e-8 of the values at `LARGEST_MOVE`.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from xlrates.arrays import Floats, Ints
from xlrates.portfolio.pricers.pricer import Held

NODES = 10
LARGEST_MOVE = 0.5  # of the log of a price. A scenario that may go further takes the plain way
_POINTS = chebyshev.chebpts1(NODES)
_TO_LAGRANGE = np.linalg.inv(chebyshev.chebvander(_POINTS, NODES - 1))


class Nodes(NamedTuple):
    """A term of a crowded piece is shared among that piece's nodes. Any other is its own node."""

    years: Floats  # of each node
    like: Ints  # for each node, a term of its piece
    first: Ints  # for each term, its first node
    weights: Floats  # for each term, its shares in that node and in the next ones

    def shared(self, amounts: Floats) -> Floats:
        """The amount that each node takes, given one for each term."""
        totals = np.zeros(self.years.size + NODES)
        for shift, weights in enumerate(self.weights.T):
            by_first = np.bincount(self.first, amounts * weights)
            totals[shift : shift + by_first.size] += by_first
        return totals[:-NODES]

    def holding(self, held: Held) -> Held:
        """What the owners hold of the nodes."""
        nodes = np.minimum(self.first[held.term, None] + np.arange(NODES), self.years.size - 1)
        amounts = held.amount[:, None] * self.weights[held.term]
        shape = self.years.size, held.shape[1]
        return Held(nodes.ravel(), held.owner.repeat(NODES), amounts.ravel(), shape)


def gather(years: Floats, piece: Ints) -> Nodes:
    """Of terms paid after `years`. Those of one `piece` differ in nothing but that time."""
    counts = np.bincount(piece)
    low, high = np.full(counts.size, np.inf), np.zeros(counts.size)
    np.minimum.at(low, piece, years)
    np.maximum.at(high, piece, years)
    middle, half = (high + low) / 2, (high - low) / 2
    is_crowded, example = counts > NODES, np.zeros(counts.size, np.intp)
    example[piece] = np.arange(piece.size)
    shared, alone = np.flatnonzero(is_crowded[piece]), np.flatnonzero(~is_crowded[piece])
    first, weights = np.empty(piece.size, np.intp), np.zeros((piece.size, NODES))
    first[alone], weights[alone, 0] = np.arange(alone.size), 1.0
    pieces = piece[shared]
    first[shared] = alone.size + NODES * (np.cumsum(is_crowded) - 1)[pieces]
    points = (years[shared] - middle[pieces]) / half[pieces]
    weights[shared] = chebyshev.chebvander(points, NODES - 1) @ _TO_LAGRANGE
    node_years = middle[is_crowded, None] + half[is_crowded, None] * _POINTS
    like = np.append(alone, example[is_crowded].repeat(NODES))
    return Nodes(np.append(years[alone], node_years), like, first, weights)


def distinct(*columns: np.ndarray) -> tuple[Ints, Ints]:
    """A place at which each distinct row of the columns stands, and the number of each row."""
    numbers, count = np.zeros(columns[0].size, np.intp), 1
    for column in columns:
        if (column == column[0]).all():
            continue
        if column.dtype.kind in "iub":
            codes = column - np.int64(column.min())
        else:
            codes = np.unique(column, return_inverse=True)[1]
        keys = numbers * np.int64(width := int(codes.max()) + 1) + codes
        if count * width > 20 * keys.size:
            numbers = np.unique(keys, return_inverse=True)[1]
        else:  # counting is much quicker than sorting
            is_used = np.zeros(count * width, bool)
            is_used[keys] = True
            numbers = (np.cumsum(is_used, dtype=np.int32) - 1)[keys].astype(np.intp)
        count = int(numbers.max()) + 1
    places = np.zeros(count, np.intp)
    places[numbers] = np.arange(numbers.size)
    return places, numbers
