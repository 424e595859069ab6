"""Finds the worst scenarios from estimates, so that only those are revalued in full.

Delta and gamma estimate every loss. The worst by that estimate are revalued, along with the most
extreme moves. That measures the estimate's error per unit of a move's size. Next, every scenario
that `_SAFETY` times that error could put in the tail is revalued, until none is left. A VaR or an
ES is then made of full revaluations alone, and a poor estimate only costs time.
"""

from collections.abc import Callable

import numpy as np

from xlrates.arrays import Bools, Floats
from xlrates.limits import PAR_TENORS
from xlrates.portfolio.pricers.pricer import Groups
from xlrates.portfolio.valuation import Valuation
from xlrates.risk import tails

_SAFETY = 4.0
_LARGEST_MOVES = 2  # of each set of scenarios, that are revalued whatever their estimates


def can_screen(valuation: Valuation) -> bool:
    """Whether delta and gamma exist, and say enough about the book's value."""
    is_smooth = all(each.pricer.is_smooth for each in valuation.sleeves)
    return valuation.is_full and is_smooth and len(valuation.market.factors) <= PAR_TENORS.most


def tail_length(count: int, level: float, rule: str) -> int:
    """How many of the worst of `count` losses the VaR and the ES can depend on."""
    return min(tails.worst_needed(count, level, rule) + 1, count)


def usual_revaluations(count: int, level: float, rule: str) -> int:
    """How many of `count` scenarios are usually revalued, so that a limit can be checked first."""
    return min(2 * tail_length(count, level, rule) + _LARGEST_MOVES, count)


def tail_losses(
    valuation: Valuation, moves: Floats, groups: Groups, level: float, rule: str
) -> Floats:
    """A row of losses for each group, and a last for the book.

    Every row is exact in the scenarios of any row's tail. Elsewhere it may hold estimates.
    """

    def in_full(some: Floats) -> Floats:
        losses = 0.0 - valuation.pnl(some, groups)
        return np.vstack([losses.T, losses.sum(axis=1)])

    costly = [each.pricer for each in valuation.sleeves if each.pricer.is_costly]
    bumps = max((pricer.columns.size**2 for pricer in costly), default=0)
    usual = usual_revaluations(len(moves), level, rule)
    # Each group has a tail of its own.
    is_shorter = bumps + usual * groups.size < len(moves)
    if not (costly and is_shorter and can_screen(valuation)):
        return in_full(moves)
    for pricer in costly:
        pricer.check_work("bonds", bumps + usual)
    estimates = [estimated_losses(moves, *each) for each in valuation.group_derivatives(groups)]
    exact = np.full((groups.size + 1, len(moves)), np.nan)

    def revalue(is_wanted: Bools) -> Floats:
        if (is_new := is_wanted.any(axis=0) & np.isnan(exact[0])).any():
            exact[:, is_new] = in_full(moves[is_new])
        return exact[is_wanted]

    needed = tail_length(len(moves), level, rule)
    losses = screened(np.array([*estimates, sum(estimates)]), moves[None], needed, revalue)
    return np.where(np.isnan(exact), losses, exact)


def estimated_losses(moves: Floats, delta: Floats, gamma: Floats) -> Floats:
    return -np.einsum("...f,...f->...", moves, delta + moves @ (gamma / 2))


def screened(
    estimates: Floats, moves: Floats, needed: int, revalue: Callable[[Bools], Floats]
) -> Floats:
    """`estimates`, with the `needed` worst losses of each row, and some others, made exact.

    `moves` are by row, scenario and factor; one row may serve all. `revalue` gives the losses at a
    mask's places.
    """
    variances = np.square(moves[0]).mean(axis=0)
    weights = 1 / np.where(variances > 0, variances, variances.max() or 1.0)
    sizes = np.broadcast_to(np.sqrt(np.square(moves) @ weights), estimates.shape)
    is_wanted = _highest(estimates, needed) | _highest(sizes, _LARGEST_MOVES)
    is_wanted |= _highest(-estimates, 1)
    is_wanted[0, moves[0].argmin(axis=0)] = is_wanted[0, moves[0].argmax(axis=0)] = True
    losses, is_exact = estimates.copy(), np.full(estimates.shape, False)
    while is_wanted.any():
        losses[is_wanted] = revalue(is_wanted)
        is_exact |= is_wanted
        errors = np.abs(losses - estimates) / np.where(sizes > 0, sizes, np.inf)
        # A row uses only its own and earlier rows' errors, so a backtest never looks ahead.
        margins = _SAFETY * np.maximum.accumulate(errors.max(axis=1))[:, None] * sizes
        threshold = np.partition(np.where(is_exact, losses, -np.inf), -needed)[:, -needed, None]
        is_wanted = ~is_exact & (estimates + margins > threshold)
    return losses


def _highest(values: Floats, count: int) -> Bools:
    count, is_highest = min(count, values.shape[1]), np.full(values.shape, False)
    np.put_along_axis(is_highest, np.argpartition(values, -count)[:, -count:], True, axis=1)
    return is_highest
