"""Changes that are not the market's: stale quotes, another frequency, jumps, lost components."""

from collections.abc import Iterator

import numpy as np

from xlrates.arrays import Bools, Floats
from xlrates.market import stale_quotes
from xlrates.market.factors import RATE, SPREAD
from xlrates.market.frequency import is_unusual, working_days
from xlrates.market.history import History
from xlrates.market.stale_quotes import stale_runs
from xlrates.messages import Message
from xlrates.risk.quality.impact import MATERIAL, NOTICEABLE, Anomaly, Evidence
from xlrates.risk.scenarios.components import on_components

_BOND_YEARS = 2.0  # from here on no rate is set by policy, so it neither stands still nor leaps
_HOLIDAYS = 0.12  # the share of a daily history's steps that may be longer
_TOO_OLD = 10  # stale steps at the end, after which the valuation date's curve is not known
# The least size of each, and its least multiple of the moves that it is compared with.
_LONE_JUMP, _YIELD_SPIKE, _ANY_SPIKE = (0.004, 8), (0.003, 10), (0.015, 30)


def stale(evidence: Evidence) -> Iterator[Anomaly]:
    """Quotes, or whole curves, that repeat the row before for too long."""
    changes, held, history = evidence.changes, evidence.held, evidence.history
    still = history.is_still[evidence.window.step_rows - 1]
    if not still[:, held].any():
        return
    is_stale = np.zeros_like(still)
    is_rate = history.kinds == RATE
    for family in np.unique(history.family[held[is_rate[held]]]):
        in_family = history.family == family
        counts = still[:, in_family].sum(axis=1)
        is_copy = (counts > 1) & (counts == (~np.isnan(changes[:, in_family])).sum(axis=1))
        for start, stop in stale_runs(is_copy, stale_quotes.CURVE_SPELL):
            is_stale[start:stop, in_family] = True
        is_bond = in_family & (history.tenors >= _BOND_YEARS)
        has_bonds = (still[:, is_bond].sum(axis=1) > 1) & is_copy
        if has_bonds.mean() > _HOLIDAYS:
            is_stale[np.ix_(has_bonds, in_family)] = True
    for column in held[(still[2:, held] & still[1:-1, held] & still[:-2, held]).any(axis=0)]:
        is_spread = history.kinds[column] == SPREAD
        is_traded = _is_traded(history)[column] and not is_spread
        spell = stale_quotes.YIELD_SPELL if is_traded else stale_quotes.SHORT_RATE_SPELL
        usual = stale_quotes.USUAL_FOR_SPREADS if is_spread else stale_quotes.USUAL
        for start, stop in stale_runs(still[:, column], spell, usual):
            is_stale[start:stop, column] = True
    is_stale[:, held] |= _is_frozen(evidence, still[:, held])
    steps = np.asarray(is_stale[:, held].any(axis=1))
    if not steps.any():
        return
    first, last = np.flatnonzero(steps)[[0, -1]].tolist()
    text = Message(
        "{tenors} is stale: it repeats the row before on {count} dates, from {first} to {last}. "
        "Fill in real quotes, or delete the copies.",
        tenors=evidence.names(held[is_stale[:, held].any(axis=0)]),
        count=int(steps.sum()),
        first=evidence.date(first),
        last=evidence.date(last),
    )
    least = MATERIAL if steps[-_TOO_OLD:].all() else NOTICEABLE
    # The step after a stale run makes up for all of it.
    steps[1:] |= steps[:-1].copy()
    yield Anomaly("stale_quotes", text, np.where(steps, np.nan, evidence.squares), least=least)


def _is_traded(history: History) -> Bools:
    """Whether a market sets each column, so that it should neither stand still nor leap."""
    return np.asarray((history.tenors >= _BOND_YEARS) | (history.kinds != RATE))


def _is_frozen(evidence: Evidence, still: Bools) -> Bools:
    """Of each held column: a bond yield that hardly ever moves, or any rate that never does."""
    is_bond = (_is_traded(evidence.history) & (evidence.history.kinds != SPREAD))[evidence.held]
    shares = still.sum(axis=0) / (~np.isnan(evidence.changes[:, evidence.held])).sum(axis=0).clip(1)
    return np.asarray(still & np.where(is_bond, shares > 0.75, shares == 1))


def frequency(evidence: Evidence) -> Iterator[Anomaly]:
    """Rows that are not evenly spaced, as where weekly data become daily."""
    rows = evidence.window.step_rows
    days = working_days(evidence.history.dates[rows[0] - 1 :])[rows - rows[0]]
    counts = np.bincount(days.astype(np.intp))
    usual = int(counts.cumsum().searchsorted(days.size / 4))  # the first quartile
    latest = int(np.sort(days[-5:])[min(days.size, 5) // 2])
    is_other = is_unusual(days, usual) | is_unusual(days, latest)
    if is_other.mean() <= _HOLIDAYS and not is_unusual(np.array([latest]), usual)[0]:
        return
    text = Message(
        "The rows change frequency: they are from {least} to {most} working days apart, so one "
        "row is no fixed horizon. Keep rows of one frequency, with the options `window` and "
        "`date` or by deleting the others.",
        least=int(days.min()),
        most=int(days.max()),
    )
    for meant in {usual, latest}:
        yield Anomaly("frequency_changes", text, evidence.squares * meant / days)


def jumps(evidence: Evidence) -> Iterator[Anomaly]:
    """Moves that are far too large for the market, and so are probably errors."""
    sizes = np.fmax(np.abs(evidence.changes), 0) / evidence.scales
    is_jump = np.zeros_like(sizes, dtype=bool)
    for column in evidence.held[sizes[:, evidence.held].max(axis=0) > _YIELD_SPIKE[0]]:
        is_jump[:, column] = _spikes(evidence, column) | _lone_jumps(evidence, sizes, column)
    if not is_jump.any():
        return
    step, column = np.unravel_index((sizes * is_jump).argmax(), sizes.shape)
    has_jump, label = is_jump.any(axis=1), evidence.history.labels[column]
    facts = {"date": evidence.date(int(step)), "count": int(has_jump.sum())}
    if evidence.history.kinds[column] == RATE:
        text = Message(
            "{tenor} jumps {size:,.0f} bp on {date}, unlike the rest of the curves (such jumps: "
            "{count}). Correct the rate; if it was extrapolated by a fitted curve, fit again with "
            "tau=shared.",
            tenor=label,
            size=1e4 * sizes[step, column],
            **facts,
        )
    else:
        text = Message(
            "{name} leaps on {date}, far beyond its usual moves (such jumps: {count}). Correct "
            "that value.",
            name=label,
            **facts,
        )
    yield Anomaly("jump", text, np.where(has_jump, np.nan, evidence.squares), least=NOTICEABLE)


def _spikes(evidence: Evidence, column: int) -> Bools:
    """Marks a move that the next one reverses, and that next one; or a huge last move."""
    moves = evidence.changes[:, column] / evidence.scales[column]
    sizes = np.abs(moves)
    is_bond = _is_traded(evidence.history)[column]
    least, multiple = _YIELD_SPIKE if is_bond else _ANY_SPIKE
    is_undone = np.abs(np.append(moves[:-1] + moves[1:], 0.0)) < sizes / 4
    is_spike = is_undone & (sizes > least)
    for step in np.flatnonzero(is_spike):
        usual = np.nanquantile(sizes[max(step - 60, 0) : step + 60], 0.8) / 1.28
        if step == sizes.size - 1:
            least, multiple = _ANY_SPIKE
        is_spike[step] = sizes[step] > max(least, multiple * usual)
    is_spike[1:] |= is_spike[:-1].copy()
    return np.asarray(is_spike)


def _lone_jumps(evidence: Evidence, sizes: Floats, column: int) -> Bools:
    """A bond yield's move that dwarfs the other tenors' on that day, and their usual ones."""
    history, (least, multiple) = evidence.history, _LONE_JUMP
    is_jump = (sizes[:, column] > least) & (history.tenors[column] >= _BOND_YEARS)
    if not is_jump.any():
        return is_jump
    is_other = history.family == history.family[column]
    is_other[column] = False
    # Bills can stand still while bonds move, so they are no measure.
    others = np.flatnonzero(is_other & (history.tenors >= 1) & sizes.any(axis=0))
    if not others.size:
        return np.zeros_like(is_jump)
    beside = np.median(np.abs(evidence.steps[np.ix_(is_jump, others)]), axis=1)
    is_jump[is_jump] = sizes[is_jump, column] > multiple * beside
    if is_jump.any():
        usual = 1.25 * np.median(np.abs(evidence.steps[:, others]).mean(axis=0))
        is_jump &= sizes[:, column] > multiple * usual
    return np.asarray(is_jump)


def components(evidence: Evidence) -> Iterator[Anomaly]:
    """Risk that is lost by keeping only the first principal components."""
    settings = evidence.portfolio.settings
    if settings.components is None or not evidence.squares.any():
        return
    reduced = (on_components(evidence.window, settings).steps @ evidence.valuation.delta) ** 2
    text = Message(
        "With components={count} the book's losses are {share:.0%} of their real size. Keep more "
        "components, or remove that option.",
        count=settings.components,
        share=float(np.sqrt(reduced.sum() / evidence.squares.sum())),
    )
    # Here the effect is measured and not estimated, so it needs no margin.
    yield Anomaly("components_lost", text, evidence.squares, reduced, material=1.25)
