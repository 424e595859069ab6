"""Series whose dates do not line up with the others': a day late, or with dates missing."""

from collections.abc import Iterator

import numpy as np

from xlrates.arrays import Floats
from xlrates.market.factors import RATE
from xlrates.messages import Message
from xlrates.risk.quality.impact import NOTICEABLE, Anomaly, Evidence

_STRETCH = 60  # steps that are judged together, since only part of a series may be late
_FEWEST_STEPS = 25
_HOLIDAYS = 0.06  # the share of one market's dates on which another may be closed
# Correlations with another rate of the currency: with its change a row before, and on the same row.
_FOLLOWS, _APART = 0.7, 0.4


def late_series(evidence: Evidence) -> Iterator[Anomaly]:
    """A series that is dated a day late.

    Bond yields of one currency move together on the same day, and never one day apart.
    """
    history, steps = evidence.history, evidence.steps
    columns = np.flatnonzero((history.kinds == RATE) & (history.tenors >= 1) & history.is_moving)
    if columns.size < 2 or len(steps) <= _FEWEST_STEPS:
        return
    size = min(_STRETCH, len(steps) - 1)
    starts = np.append(np.arange(1, len(steps) - size, size), len(steps) - size)
    rows, moves = starts[:, None] + np.arange(size), steps[:, columns]
    now, before = _unit(moves[rows]), _unit(moves[rows - 1])
    by_series = now.swapaxes(1, 2)
    follows = by_series @ before > _FOLLOWS
    if not follows.any():
        return
    currency = np.array([history.factors[column].currency for column in columns.tolist()])
    follows &= (by_series @ now < _APART) & (currency[:, None] == currency)
    late, early = (columns[follows.any(axis=axes)] for axes in ((0, 2), (0, 1)))
    if not np.isin(evidence.held, [*late, *early]).any():
        return
    sound = steps.copy()
    for stretch, series in zip(*np.nonzero(follows.any(axis=2)), strict=True):
        sound[rows[stretch] - 1, columns[series]] = moves[rows[stretch], series]
    stretches = np.flatnonzero(follows.any(axis=(1, 2)))
    text = Message(
        "{late} moves one row after {early}, between {first} and {last}, so one of them is dated a "
        "day off. Move it by a row.",
        late=evidence.names(late),
        early=evidence.names(early),
        first=evidence.date(int(starts[stretches[0]])),
        last=evidence.date(int(starts[stretches[-1]]) + size - 1),
    )
    yield Anomaly("series_a_day_late", text, (sound @ evidence.delta) ** 2, least=NOTICEABLE)


def sparse_series(evidence: Evidence) -> Iterator[Anomaly]:
    """A date on which an exchange rate or a spread has no quote is dropped for the rates too."""
    history, rows = evidence.history, evidence.window.step_rows
    spans = history.rate_rows[rows] - history.rate_rows[rows - 1]
    before, last = rows[0] - 1, rows[-1]
    dropped = int(history.rate_rows[last] - history.rate_rows[before] - (last - before))
    if not dropped:
        return
    text = Message(
        "{names} has no quote on {count} of the dates that have rates, from {first} to {last}, so "
        "those dates are left out. Fill in its quotes, or leave that risk out with the option "
        "`factors`.",
        names=history.sparse_series[0],
        count=dropped,
        first=evidence.date(0, before=True),
        last=evidence.date(rows.size - 1),
    )
    least = NOTICEABLE if dropped > _HOLIDAYS * rows.size else 1.0
    yield Anomaly("series_sparse", text, evidence.squares / spans, least=least)


def _unit(moves: Floats) -> Floats:
    """Each stretch of each series, scaled to a length of one."""
    lengths = np.sqrt(np.einsum("brc,brc->bc", moves, moves))[:, None]
    return np.asarray(moves / np.where(lengths > 0, lengths, np.inf))
