"""Nelson-Siegel and Svensson on every date of the Treasury's history."""

import contextlib
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from nelson_siegel_svensson import calibrate

import xlrates_udfs as xl
from benchmarks.measure import Row, alone, best_time, expect
from support.acceptance import book_and_curves
from support.sheets import column
from xlrates import data
from xlrates.arrays import Floats
from xlrates.curves.decay_bounds import TAU_MAX, TAU_MIN


def run() -> Iterator[Row]:
    yield _beside_peer("nelson-siegel", calibrate.calibrate_ns_ols, least_ratio=30)
    yield alone("ten times the dates", history, "nelson-siegel", 10)
    yield _beside_peer("svensson", calibrate.calibrate_nss_ols)


def history(kind: str, copies: int) -> float:
    header, *rows = book_and_curves()[1]
    dated = [row[1:] for row in rows if row[0]] * copies
    cells = [header, *([10_000.0 + day, *row] for day, row in enumerate(dated))]
    seconds, table = best_time(lambda: xl.FitCurveHistory(cells, kind), 3 if copies == 1 else 1)
    expect(max(column(table, "rmse_bp")) < 40, "every date's fit")
    return seconds


def _beside_peer(kind: str, peer: Callable[..., Any], **goal: float) -> Row:
    cells = book_and_curves()[1]
    curves = data.read_curves(cells)
    seconds, theirs = best_time(
        lambda: np.array([_peer_error(peer, curves.tenors, 100 * row) for row in curves.rates]), 1
    )
    ours = np.array(column(xl.FitCurveHistory(cells, kind), "rmse_bp"))
    expect(not (ours > theirs + 1e-6).any(), f"{kind} fits worse than the peer")
    note = (
        f"{len(ours):,} dates: none worse, {(ours < theirs - 0.01).sum():,} better by 0.01 bp; on "
        f"{np.isnan(theirs).sum():,} the peer fails or leaves the bounds"
    )
    details = {"peer": "nelson_siegel_svensson", "peer_seconds": seconds, "note": note}
    return alone(f"{kind} on the Treasury's history", history, kind, 1, **details, **goal)


def _peer_error(peer: Callable[..., Any], tenors: Floats, percent: Floats) -> float:
    """In basis points; NaN if it fails, or its decays are outside our bounds."""
    years, percent = tenors[~np.isnan(percent)], percent[~np.isnan(percent)]
    with warnings.catch_warnings(action="ignore"), contextlib.suppress(np.linalg.LinAlgError):
        curve, found = peer(years, percent)
        if found.x.min() >= TAU_MIN and found.x.max() <= TAU_MAX:
            return 100 * float(np.sqrt(np.mean((curve(years) - percent) ** 2)))
    return np.nan
