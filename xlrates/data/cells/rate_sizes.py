"""What the size and the movement of rates show about their unit.

A table has a row per date and a column per tenor, with NaN where a rate is missing. `curves` lists
the columns of each issuer.
"""

from typing import TypeAlias

import numpy as np

from xlrates.arrays import Bools, Dates, Floats, Ints
from xlrates.checks import LARGEST_RATE

Position: TypeAlias = tuple[int, int]

ORDINARY_RATE = 0.25  # up to here a decimal is unremarkable
_HIGH_RATE = 0.5


def plain_unit(table: Floats, dates: Dates | None, curves: list[Ints]) -> str | None:
    """Returns "decimal" or "percent" if the other would describe no market, and otherwise None."""
    known = table[~np.isnan(table)]
    low, high, typical = known.min(), known.max(), float(np.median(np.abs(known)))
    if max(high, -low) >= LARGEST_RATE:
        could_be_bp = typical > 160 or (typical > 20 and _on_grid(known, 1).all())
        return None if could_be_bp else "percent"
    if low <= -ORDINARY_RATE:
        return "percent"
    moves = np.diff(table, axis=0)
    moves = moves[np.abs(moves) > 1e-12]
    has_three_places = _on_grid(known, 0.001).all()
    # Rates are published to a hundredth of a percent or finer, never in whole percents.
    is_long_enough = has_three_places and len(table) >= 8 and moves.size >= 3
    is_coarse = is_long_enough and _on_grid(known, 0.01).all()
    if high >= _HIGH_RATE:
        is_steep = _is_steep(table, curves, spread=0.3)
        return "percent" if is_coarse or is_steep or (low < -0.03 and has_three_places) else None
    has_many_moves = has_three_places and len(table) >= 20 and moves.size >= 15
    is_ambiguous = (
        is_coarse
        or (has_many_moves and np.abs(moves).mean() > max(0.003, typical / 25))
        or (low < -0.05 and (has_three_places or np.median(known) < -0.03))
        or (high > ORDINARY_RATE and (has_three_places or typical > 0.2))
        or _is_steep(table, curves, spread=0.075)
        or (_on_grid(known, 0.0001).all() and _is_too_restless(table, dates, typical))
    )
    return None if is_ambiguous else "decimal"


def are_simple_rates(tenors: Floats, rates: Floats) -> bool:
    """Whether a curve climbs ever faster, and is nearly flat once it is compounded."""
    tenors, rates = tenors[rates > 0], rates[rates > 0]
    if tenors.size < 3 or tenors[-1] < 7 or tenors[0] <= 0 or np.ptp(rates) < 0.04:
        return False
    last, mean = ((rates[-1] - rates[k]) / (tenors[-1] - tenors[k]) for k in (-2, 0))
    continuous = np.log1p(rates * tenors) / tenors
    # Without the longest tenor too, or one wrong series would pass for compounding.
    is_flatter = np.ptp(continuous[:-1]) < np.ptp(rates[:-1])
    is_flatter &= abs(continuous[-1] / continuous[-2] - 1) < 0.25
    return bool(last >= mean > 0 and is_flatter and np.ptp(continuous) < np.ptp(rates) / 2)


def _on_grid(values: Floats, step: float) -> Bools:
    return np.abs(values / step - np.round(values / step)) < 1e-6


def _is_steep(table: Floats, curves: list[Ints], spread: float) -> bool:
    """Whether the curves are too steep to be in decimals.

    No issuer pays 2% at one tenor and 12% at another, but many have paid 0.02% and 0.12%.
    """
    for columns in curves:
        curve = table[:, columns]
        low, high = np.fmin.reduce(curve, axis=1), np.fmax.reduce(curve, axis=1)
        is_steep = (high - low >= spread) & (high >= 4 * low)
        if is_steep.sum() > (high > low).sum() / 2:
            return True
    return False


def _is_too_restless(table: Floats, dates: Dates | None, typical: float) -> bool:
    """Whether, as decimals, the rates would swing by several times their level in a year."""
    if dates is None or len(dates) < 20:
        return False
    years = np.diff(dates).astype(np.float64)[:, None] / 365
    squares = np.diff(table, axis=0) ** 2 / years
    squares = squares[~np.isnan(squares)]
    return squares.size >= 19 and np.sqrt(squares.mean()) > max(0.12, 3 * typical)


def break_in_scale(table: Floats, curves: list[Ints]) -> tuple[Position, Position] | None:
    """Finds a rate in another unit than the rest. Returns its position and that of a usual rate.

    It may be a 5 among 0.05s, the start of a spliced series, a whole tenor or a whole issuer.
    """
    sizes = np.nan_to_num(np.abs(table))
    if sizes.max() < ORDINARY_RATE:
        return None
    for column in range(table.shape[1]):
        if rows := _break_in_line(sizes[:, column]):
            return (rows[0], column), (rows[1], column)
    peaks, peak_rows = sizes.max(axis=0), sizes.argmax(axis=0).tolist()
    highest = int(peaks.argmax())
    for columns in curves:
        pair = None
        if jump := _break_in_line(peaks[columns]):
            pair = int(columns[jump[0]]), int(columns[jump[1]])
        elif 0 < peaks[columns].max() < min(ORDINARY_RATE, peaks[highest] / 25):
            pair = int(columns[peaks[columns].argmax()]), highest
        if pair:
            return (peak_rows[pair[0]], pair[0]), (peak_rows[pair[1]], pair[1])
    return None


def _break_in_line(line: Floats) -> tuple[int, int] | None:
    """Finds two neighbours that differ about a hundredfold. The unusual one is returned first."""
    positions = np.flatnonzero(line > 1e-12)
    sizes = line[positions]
    small, large = np.minimum(sizes[:-1], sizes[1:]), np.maximum(sizes[:-1], sizes[1:])
    ratio = large / small
    if not (ratio >= 20).any():
        return None
    is_quoted = _on_grid(small, 0.01)  # as a bill near zero is, in percent
    is_jump = (ratio >= 20) & (large >= np.where(is_quoted, 1, ORDINARY_RATE))
    if not is_jump.all():
        # A series that wanders through zero has large ratios, but steps of the usual size.
        is_jump &= large - small > 10 * np.median((large - small)[~is_jump])
    rises, falls = is_jump & (sizes[1:] > sizes[:-1]), is_jump & (sizes[1:] < sizes[:-1])
    is_peak = np.append(True, rises) & np.append(falls, True)
    is_trough = np.append(True, falls) & np.append(rises, True)
    is_suspect = ~is_quoted | (large >= 2.5) | is_trough[:-1] | is_trough[1:]
    is_hundredfold = (ratio >= 50) & (ratio <= 200) & is_suspect
    is_break = is_jump & (is_hundredfold | is_peak[:-1] | is_peak[1:])
    if not is_break.any():
        return None
    step = int(is_break.argmax())
    first, second = positions[step : step + 2].tolist()
    return (first, second) if step == 0 and sizes.size > 2 and not is_jump[1] else (second, first)
