"""Means and co-moments of a block's paths, which add up across blocks without cancellation."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from xlrates.arrays import Floats
from xlrates.kernels import compiler
from xlrates.kernels.portable import exp, portable
from xlrates.montecarlo.generator import WIDTH


class Tally(NamedTuple):
    """A path and its mirror image count as one draw. Each array runs over the recorded times."""

    draws: int
    means: Floats  # of the discount factor, ∫r and the rate
    products: Floats  # sums of the deviations' products: discount², discount·∫r and (∫r)²

    def merged(self, other: "Tally") -> "Tally":
        draws, gaps = self.draws + other.draws, other.means - self.means
        between = gaps[[0, 0, 1]] * gaps[[0, 1, 1]] * (self.draws * other.draws / draws)
        means = self.means + gaps * (other.draws / draws)
        return Tally(draws, means, self.products + other.products + between)


def summarize(records: Floats, sides: int, use_compiled: bool) -> Floats:
    """From records of the rate, ∫r and the exponent, a row of means and products for each time."""
    by_side = records.reshape(len(records), 3, sides, -1)
    if use_compiled:
        summary = np.empty((len(records), 6))
        compiled_loop()(by_side, summary)
        return summary
    rate, integral, exponent = by_side.swapaxes(0, 1)
    values = np.array([np.exp(-exponent), integral, rate]).mean(axis=2)
    means = values.mean(axis=2)
    gaps = values[:2] - means[:2, :, None]
    return np.vstack([means, (gaps[[0, 0, 1]] * gaps[[0, 1, 1]]).sum(axis=2)]).T


def compiled_loop() -> Callable[..., Any]:
    signature = "void(f8[:, :, :, ::1], f8[:, ::1])"
    return compiler.compiled("summary", lambda: _summarize, signature, sums=True)


def _summarize(records: Floats, summary: Floats) -> None:
    times, _, sides, width = records.shape
    discounts, integrals = np.empty(WIDTH), np.empty(WIDTH)
    for n in range(times):
        discounts[:] = 0.0
        integrals[:] = 0.0
        rate_sum = 0.0
        for side in range(sides):
            rates, gained = records[n, 0, side], records[n, 1, side]
            _add_discounts(records[n, 2, side], discounts)
            for i in range(width):
                integrals[i] += gained[i]
                rate_sum += rates[i]
        discount = integral = squares = cross = integral_squares = 0.0
        for i in range(width):
            discount += discounts[i]
            integral += integrals[i]
        discount, integral = discount / width, integral / width
        for i in range(width):
            a, b = discounts[i] - discount, integrals[i] - integral
            squares += a * a
            cross += a * b
            integral_squares += b * b
        row, share = summary[n], 1.0 / sides
        row[0], row[1], row[2] = discount * share, integral * share, rate_sum / width * share
        row[3], row[4], row[5] = squares * share**2, cross * share**2, integral_squares * share**2


@portable
def _add_discounts(exponents: Floats, discounts: Floats) -> None:
    for i in range(exponents.size):
        discounts[i] += exp(-exponents[i])
