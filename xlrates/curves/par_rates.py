"""The zero rates that reprice par bonds or par swaps, for many curves at once."""

import contextlib
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from xlrates import roots
from xlrates.arrays import Floats
from xlrates.curves.interpolation import discount_loadings

PAR_PERIOD = 0.5  # years between a par bond's coupons
_CLOSE = 1e-12  # of a par rate. One more step is taken, which leaves about 1e-15
_MOST_CHORDS, _MOST_NEWTON_STEPS = 12, 80
_LONGEST_STEP = 0.25  # of a zero rate, so that a poor first guess cannot overshoot for good
_TERMS_AT_ONCE = 60_000  # so that the temporaries stay in the processor's cache

Discount = Callable[[Floats], Floats]  # the discount factors at some years


class Periods(NamedTuple):
    """The interest periods of one bond or swap, in years from the curve's date."""

    begin: Floats
    end: Floats
    paid: Floats
    accruals: Floats  # the years of interest that each earns


def par_bond(tenor: float) -> Periods:
    """It pays half its yield every half year back from maturity, with a short first coupon."""
    count = max(1, int(np.ceil(tenor / PAR_PERIOD - 1e-9)))
    end = tenor - PAR_PERIOD * np.arange(count)[::-1]
    begin = np.append(0.0, end[:-1])
    return Periods(begin, end, end, end - begin)


class ParRates:
    """The par rates of some instruments, as functions of the zero rates at their last payments.

    A par rate is the value of the floating coupons over that of the accruals:
    sum((P(begin) / P(end) - 1) P(paid)) / sum(accrual P(paid)). Arrays of rates have a row for each
    curve and a column for each instrument. The instruments' last payments must ascend.
    """

    def __init__(
        self, instruments: Sequence[Periods], interpolation: str, discount: Discount | None = None
    ) -> None:
        """With `discount`, another curve gives P(paid)."""
        self.pillars = np.array([each.paid[-1] for each in instruments])
        begin, end, paid, accruals = map(np.concatenate, zip(*instruments, strict=True))
        owner = np.repeat(np.arange(len(instruments)), [each.paid.size for each in instruments])
        # Each term is P(a) P(b) / P(c). With no payment lag it is a plain discount factor.
        is_lagged, none = paid != end, np.zeros(paid.size)
        lent = np.column_stack([begin, paid * is_lagged, end * is_lagged])
        repaid = np.column_stack([paid, none, none])
        weights = np.ones(paid.size)
        if discount:
            lent, repaid, weights = np.column_stack([begin, none, end]), 0 * repaid, discount(paid)
        terms, place = np.unique(np.vstack([lent, repaid]).round(12), axis=0, return_inverse=True)
        of_lent, of_repaid = place.reshape(2, -1)
        a, b, c = (discount_loadings(self.pillars, years, interpolation) for years in terms.T)
        self._loadings = a + b - c
        self._floating, self._accruals = np.zeros((2, len(terms), len(instruments)))
        np.add.at(self._floating, (of_lent, owner), weights)
        np.add.at(self._floating, (of_repaid, owner), -weights)
        np.add.at(self._accruals, (of_repaid, owner), accruals * weights)

    def rates(self, zeros: Floats) -> Floats:
        terms = np.exp(-zeros @ self._loadings.T)
        return np.asarray((terms @ self._floating) / (terms @ self._accruals))

    def slopes(self, zeros: Floats) -> Floats:
        """For each curve, the derivatives of the par rates (rows) by the zero rates (columns)."""
        terms = np.exp(-zeros @ self._loadings.T)
        annuities = terms @ self._accruals
        rates = (terms @ self._floating) / annuities
        weighted = terms[:, :, None] * self._loadings
        slopes = rates[:, :, None] * (self._accruals.T @ weighted) - self._floating.T @ weighted
        return np.asarray(slopes / annuities[:, :, None])

    def solve(self, quotes: Floats, start: Floats | None = None) -> Floats:
        """By Newton's method. A curve is NaN from the first quote that no zero rate reprices."""
        zeros = np.log1p(np.maximum(quotes, -0.9) * PAR_PERIOD) / PAR_PERIOD
        zeros = zeros if start is None else np.broadcast_to(start, quotes.shape)

        def equation(zeros: Floats) -> tuple[Floats, Floats]:
            gaps = self.rates(zeros) - quotes
            return gaps, -_newton_steps(self.slopes(zeros), gaps)

        zeros = roots.newton(equation, zeros, _CLOSE, most_steps=_MOST_NEWTON_STEPS, or_nan=True)
        return np.where(np.logical_or.accumulate(np.isnan(zeros), axis=1), np.nan, zeros)

    def solve_near(self, zeros: Floats, changes: Floats) -> Floats:
        """The zero rates after each row of `changes` in the par rates of the one curve `zeros`.

        Par rates are almost linear in zero rates, so that curve's slopes serve for every step.
        """
        inverse = np.linalg.inv(self.slopes(zeros[None])[0]).T
        quotes = self.rates(zeros[None]) + changes
        found, at_once = zeros + changes @ inverse, max(1, _TERMS_AT_ONCE // len(self._loadings))

        def chord(wanted: Floats, zeros: Floats) -> tuple[Floats, Floats]:
            gaps = self.rates(zeros) - wanted
            return gaps, gaps @ -inverse

        for first in range(0, len(changes), at_once):
            rows = slice(first, first + at_once)
            equation, start = partial(chord, quotes[rows]), found[rows]
            found[rows] = roots.newton(
                equation, start, _CLOSE, most_steps=_MOST_CHORDS, or_nan=True
            )
        for far in np.flatnonzero(np.isnan(found).any(axis=1)):
            found[far] = self.solve(quotes[[far]], zeros)[0]
        return np.asarray(found)


def _newton_steps(slopes: Floats, gaps: Floats) -> Floats:
    """No instrument depends on a later pillar, so a wild quote spoils no earlier step."""
    with contextlib.suppress(np.linalg.LinAlgError):
        steps = np.linalg.solve(slopes, gaps[..., None])[..., 0]
        if (np.abs(steps) < _LONGEST_STEP).all():
            return np.asarray(steps)
    steps = np.zeros_like(gaps)
    for at in range(gaps.shape[1]):
        passed = (slopes[:, at, :at] * steps[:, :at]).sum(axis=1)
        step = (gaps[:, at] - passed) / slopes[:, at, at]
        steps[:, at] = np.nan_to_num(step).clip(-_LONGEST_STEP, _LONGEST_STEP)
    return steps
