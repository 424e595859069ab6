"""Dates of a backtest whose markets are close, valued as moves from the first of them."""

from collections.abc import Iterator

import numpy as np

from xlrates.arrays import Bools, Floats, Ints
from xlrates.market.factors import RATE
from xlrates.market.history import History
from xlrates.portfolio.valuation import Valuation
from xlrates.risk import tail_screen, tails

DATES_A_RUN = 50
_MOVES_A_RUN = 2_000_000  # dates times scenarios times factors
_FARTHEST_RATE = 0.01  # beyond this, the first date's delta and gamma estimate losses poorly


def nearby_runs(history: History, rows: Ints, scenarios: int) -> Iterator[slice]:
    """Splits those rows of the history into runs that quote the same factors at similar levels."""
    longest = max(1, min(DATES_A_RUN, _MOVES_A_RUN // (scenarios * len(history.factors))))
    first = 0
    while first < rows.size:
        levels = history.levels[rows[first : first + longest]]
        is_far = (np.abs(levels - levels[0]) > _FARTHEST_RATE) & (history.kinds == RATE)
        has_left = (is_far | (np.isnan(levels) != np.isnan(levels[0]))).any(axis=1)
        count = int(np.append(has_left, True).argmax())
        yield slice(first, first + count)
        first += count


def run_measures(
    valuation: Valuation, offsets: Floats, moves: Floats, actual: Floats, level: float, rule: str
) -> tuple[Floats, Floats, int]:
    """Each date's VaR and loss, and the number of revaluations that they took.

    A date's market is the valuation's plus its row of `offsets`. `moves` are its scenarios, by
    date, scenario and factor, and `actual` is the move that followed it.
    """
    count = 0

    def losses(dates: Ints, shocks: Floats) -> Floats:
        nonlocal count
        used, place = np.unique(dates, return_inverse=True)
        from_first = valuation.losses(np.vstack([offsets[used], offsets[dates] + shocks]))
        count += from_first.size
        # Rounding must not turn a quiet day into a loss.
        return np.where(shocks.any(axis=1), from_first[used.size :] - from_first[place], 0.0)

    def revalue(is_wanted: Bools) -> Floats:
        return losses(is_wanted.nonzero()[0], moves[is_wanted])

    deltas = valuation.delta + offsets @ valuation.gamma
    estimates = tail_screen.estimated_losses(moves, deltas[:, None], valuation.gamma)
    needed = tails.worst_needed(moves.shape[1], level, rule)
    scenario_losses = tail_screen.screened(estimates, moves, needed, revalue)
    realised = losses(np.arange(len(offsets)), actual)
    return tails.values_at_risk(scenario_losses, level, rule), realised, count
