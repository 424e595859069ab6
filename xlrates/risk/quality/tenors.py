"""Risk at tenors that the curves do not quote: today, on past dates, or ever."""

from collections.abc import Iterator

import numpy as np

from xlrates.arrays import Bools, Floats, Ints
from xlrates.conventions.dates import DAYS_PER_YEAR
from xlrates.curves.interpolation import tenor_shares
from xlrates.market.stale_quotes import is_still, runs_of
from xlrates.messages import Message
from xlrates.risk.quality.impact import MATERIAL, Anomaly, Evidence

# A rate's own variance, as a share of its neighbour's, for each unit of log(1 + years) between
# them. The Treasury's curves give about the first; bills and bonds say less about each other.
_OWN_VARIANCE, _OWN_BEFORE_BONDS, _OWN_BEYOND_BILLS = 0.2, 0.28, 0.5
_WIDE_GAP = 0.9  # in that unit: from 2 to 7 years, or from 10 to 30
_ROUNDING = 1e-6  # of the gross risk: all that a long and the same short leave
_OVERSHOOT = 1.03  # of the last tenor
_VALUE_WEIGHT = 2  # a wrong value spoils the durations too
_FEWEST_QUOTED, _MOST_QUOTED = 20, 500
_FILLED_RUN = 25  # steps on which a tenor moves exactly as its neighbours imply


def misvalued(evidence: Evidence) -> Iterator[Anomaly]:
    """The error in today's value from interpolating the tenors that today's row lacks.

    It is taken to be the error that interpolation made when those tenors were last quoted.
    """
    history, lost = evidence.history, np.intersect1d(evidence.lost, evidence.held)
    if not lost.size:
        return
    last = len(history.dates) - 1 - (~np.isnan(history.levels[::-1, lost])).argmax(axis=0)
    without = history.levels[last].copy()
    without[:, np.isnan(history.levels[-1])] = np.nan
    gaps = history.levels[last, lost] - history.filled(without)[np.arange(lost.size), lost]
    gross = evidence.valuation.gross_value
    error = np.abs(np.nan_to_num(gaps) * evidence.delta[lost]).sum() / gross
    text, least = _lost_text(evidence, lost), 1 + _VALUE_WEIGHT * error
    yield Anomaly("tenor_missing_today", text, evidence.squares, least=least)


def _lost_text(evidence: Evidence, lost: Ints) -> Message:
    history = evidence.history
    last = np.flatnonzero(~np.isnan(history.levels[:, lost]).any(axis=1))
    return Message(
        "The valuation date has no rate for {tenors}, which the book depends on. Fill them in, or "
        "set the option `date` to {date}.",
        tenors=evidence.names(lost),
        date=str(history.dates[last[-1]]) if last.size else evidence.date(0),
    )


def lost_today(evidence: Evidence) -> Iterator[Anomaly]:
    """The risk that is missed because the valuation date lacks tenors that the window has."""
    history, lost = evidence.history, np.intersect1d(evidence.lost, evidence.held)
    if not lost.size:
        return
    text = _lost_text(evidence, lost)
    yield Anomaly("tenor_missing_today", text, (evidence.steps @ evidence.delta) ** 2)
    # The same size of risk does not make it the right rate.
    unseen = _unseen(evidence, ~np.isnan(history.levels[-1]), bridges=False)
    yield Anomaly("tenor_missing_today", text, evidence.squares + evidence.steps**2 @ unseen)


def filled_in(evidence: Evidence) -> Iterator[Anomaly]:
    """Past changes that were filled in from other tenors: by us in a gap, or by the user."""
    held = np.setdiff1d(evidence.held, evidence.lost)
    is_gap = np.isnan(evidence.changes)
    is_copy = _is_implied(evidence, held)
    is_known = ~(is_gap | is_copy)
    is_filled = ~is_known[:, held].all(axis=1)
    if not is_filled.any():
        return
    covariance, sound = _covariance(evidence, held, is_copy), evidence.squares.copy()
    rows = np.flatnonzero(is_filled)
    keys = np.ascontiguousarray(np.packbits(is_known[rows], axis=1))
    kinds = np.unique(keys.view(f"V{keys.shape[1]}").ravel(), return_inverse=True)[1]
    for kind in range(kinds.max() + 1):
        alike = rows[kinds == kind]
        sound[alike] = _as_if_quoted(evidence, alike, is_known[alike[0]], covariance)
    # Curves that move in parallel are a choice, and hide only the risk of a spread.
    if covariance is None and is_copy.any() and sound.sum() < 4 * evidence.squares.sum():
        return
    text = Message(
        "{tenors} is missing, or filled from other tenors, in {count} of the {total} changes, up "
        "to {date}. Fill in real quotes, or choose a date and a window that have them.",
        tenors=evidence.names(held[~is_known[:, held].all(axis=0)]),
        count=rows.size,
        total=is_filled.size,
        date=evidence.date(int(rows[-1])),
    )
    weights = np.abs(evidence.delta[held])
    gaps = is_gap[:, held].mean(axis=0)
    is_guess = covariance is None and np.average(gaps, weights=weights) > 0.5
    yield Anomaly("tenor_filled_in", text, sound, least=MATERIAL if is_guess else 1.0)


def never_quoted(evidence: Evidence) -> Iterator[Anomaly]:
    """Risk before the first tenor, beyond the last, or in a wide gap between two."""
    history, window = evidence.history, evidence.window
    for name, years, deltas in evidence.valuation.exposures().values():
        columns = evidence.valuation.market.curves[name].columns
        is_lost = history.family[evidence.lost] == history.families.index(name)
        has_lost_risk = is_lost.any() and evidence.delta[evidence.lost].any()
        if has_lost_risk or not history.is_moving[history.quoted()[columns[0]]]:
            continue
        tenors = window.tenors[columns]
        if years.size > 10_000:  # adding up by day is much quicker than sorting so many payments
            days = np.rint(years.clip(0) * DAYS_PER_YEAR).astype(np.intp)
            deltas = np.asarray(np.bincount(days, deltas), np.float64)
            years = np.arange(deltas.size) / DAYS_PER_YEAR
        # A swap of the last tenor ends a few days after it.
        years = np.where(years < _OVERSHOOT * tenors[-1], years.clip(max=tenors[-1]), years)
        parts = unseen_variances(tenors, years, deltas)
        parts[1:-1] *= np.diff(np.log1p(tenors)) > _WIDE_GAP
        if not (parts > (_ROUNDING * np.abs(deltas).sum()) ** 2).any():
            continue
        labels = [history.labels[column] for column in history.quoted()[columns]]
        worst = int(parts.argmax())
        if 0 < worst < tenors.size:
            place = Message("between {one} and {other}", one=labels[worst - 1], other=labels[worst])
        elif worst:
            tenor, end = labels[-1], years.max()
            place = Message("beyond {tenor}, out to {years:.3g} years", tenor=tenor, years=end)
        else:
            place = Message("before {tenor}", tenor=labels[0])
        text = Message(
            "The book has risk {place}, where the table `curves` has no tenor, so the figures "
            "leave part of it out. Add those tenors.",
            place=place,
        )
        sound = evidence.squares + window.steps[:, columns] ** 2 @ _by_tenor(parts)
        yield Anomaly("tenor_never_quoted", text, sound)


def unseen_variances(tenors: Floats, years: Floats, deltas: Floats) -> Floats:
    """The variance of a loss that the tenors miss: before, between each two, and beyond them.

    Each is per unit of variance of the tenors beside it. Rates are taken to part from each other
    as a Brownian motion in log(1 + years).
    """
    knots, places = np.log1p(tenors), np.log1p(years.clip(min=0))
    # Ties give steps of no length, so their order does not matter.
    order = np.argsort(points := np.concatenate([knots, places]))
    steps = np.diff(points[order])
    part = np.cumsum(order < knots.size)[:-1]
    passed = np.cumsum(np.concatenate([np.zeros(knots.size), deltas])[order])
    exposed = np.where(part == knots.size, passed[-1] - passed[:-1], passed[:-1])
    sums = [np.bincount(part, steps * exposed**power, knots.size + 1) for power in (0, 1, 2)]
    # Between two tenors both ends are known, which makes the motion a bridge.
    sums[2][1:-1] -= sums[1][1:-1] ** 2 / sums[0][1:-1].clip(min=1e-300)
    shares = np.full(knots.size + 1, _OWN_VARIANCE)
    shares[0] = _OWN_BEFORE_BONDS if tenors[0] >= 2 else _OWN_VARIANCE
    shares[-1] = _OWN_BEYOND_BILLS if tenors[-1] <= 1 else _OWN_VARIANCE
    return np.asarray(shares * sums[2].clip(min=0))


def _families(evidence: Evidence) -> list[Ints]:
    history = evidence.history
    return [np.flatnonzero(history.family == family) for family in range(len(history.families))]


def _by_tenor(parts: Floats) -> Floats:
    """The outer parts go with the outer tenors, and each inner one half with either side."""
    halves = np.concatenate([parts[:1], parts[1:-1] / 2, parts[-1:]])
    return halves[:-1] + halves[1:]


def _unseen(evidence: Evidence, is_known: Bools, bridges: bool = True) -> Floats:
    """By column: the missed variance for each unit of that column's own."""
    tenors, weights = evidence.history.tenors, np.zeros(is_known.size)
    for columns in _families(evidence):
        known = columns[is_known[columns]]
        parts = unseen_variances(tenors[known], tenors[columns], evidence.delta[columns])
        parts[1:-1] *= bridges
        weights[known] = _by_tenor(parts)
    return weights


def _as_if_quoted(
    evidence: Evidence, rows: Ints, is_known: Bools, covariance: Floats | None
) -> Floats:
    """The squared losses that these steps would show if all the columns were known."""
    steps, squares = evidence.steps[rows], evidence.squares[rows]
    if covariance is None:
        return np.asarray(squares + steps**2 @ _unseen(evidence, is_known))
    tenors, delta = evidence.history.tenors, evidence.delta
    net, gross = moved = np.zeros((2, delta.size))
    for columns in _families(evidence):
        known = columns[is_known[columns]]
        shares = tenor_shares(tenors[known], tenors[columns])
        moved[:, known] = [delta[columns], np.abs(delta[columns])] @ shares
    whole, seen, unhedged = (each @ covariance @ each for each in (delta, net, gross))
    if whole <= seen:
        return np.asarray(squares * whole / (seen or 1))
    # The missed risk rises and falls with the market's volatility.
    return np.asarray(squares + (whole - seen) * (steps @ gross) ** 2 / (unhedged or np.inf))


def _covariance(evidence: Evidence, held: Ints, is_copy: Bools) -> Floats | None:
    """The covariance of the latest steps that quote every held tenor, or None if too few do."""
    history = evidence.history
    is_quoted = np.asarray(~np.isnan(history.levels.T[held]).any(axis=0))
    is_whole = is_quoted[1:] & is_quoted[:-1] & (np.diff(history.spell) == 0)
    if is_copy.any():
        is_whole[: evidence.window.step_rows[0] - 1] = False
        is_whole[evidence.window.step_rows[is_copy.any(axis=1)] - 1] = False
    rows = np.flatnonzero(is_whole)[-_MOST_QUOTED:]
    whole = history.filled(history.levels[rows + 1] - history.levels[rows])
    whole = whole[~np.isnan(whole).any(axis=1)]
    return whole.T @ whole / len(whole) if len(whole) >= _FEWEST_QUOTED else None


def _is_implied(evidence: Evidence, held: Ints) -> Bools:
    """Where a tenor moves with the one before it, or on the line between its two neighbours."""
    history, changes = evidence.history, evidence.changes
    is_copy = np.zeros_like(changes, dtype=bool)
    for columns in _families(evidence):
        columns = columns[~np.isnan(history.levels[-1, columns])]
        moves, tenors = changes[:, columns], history.tenors[columns]
        rises = np.diff(moves, axis=1)
        is_same = is_still(rises)
        is_same[:, :-1] |= is_still(np.diff(rises / np.diff(tenors), axis=1))
        for i in np.flatnonzero(np.isin(columns[1:], held) & (is_same.sum(axis=0) >= _FILLED_RUN)):
            moving = np.flatnonzero(~is_still(moves[:, i + 1]))
            for start, stop in runs_of(is_same[moving, i], _FILLED_RUN):
                is_copy[moving[start] : moving[stop - 1] + 1, columns[i + 1]] = True
    # A step keeps at least one quote.
    return np.asarray(is_copy & ~(is_copy | np.isnan(changes)).all(axis=1, keepdims=True))
