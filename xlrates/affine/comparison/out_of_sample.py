"""Out-of-sample comparison: every model is fitted again at every origin, on the past alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from xlrates import checks
from xlrates.affine.comparison.accuracy import WEIGHTS, AccuracyTest
from xlrates.affine.comparison.candidates import BENCHMARK, Entrant, entrants_of, listed
from xlrates.affine.comparison.pairwise_tests import (
    LEVEL,
    PairTest,
    accuracy_or_none,
    bartlett_notes,
    pair_tests,
)
from xlrates.affine.fit import FEWEST_PERIODS, read_inputs
from xlrates.affine.macro import macro_factors
from xlrates.affine.panel import Panel, make_panel
from xlrates.affine.settings import SPECS, STARTS, FitSettings
from xlrates.arrays import Dates, Floats, Ints
from xlrates.errors import InputError, XLRatesError
from xlrates.messages import Message
from xlrates.names import choose

_USUAL_ORIGINS, _MOST_ORIGINS, _FEWEST_ORIGINS = 60, 600, 6


class Score(NamedTuple):
    tenor: float
    spec: str
    rmse: float
    ratio: float  # to the random walk's
    forecasts: int
    # Against the random walk, two-sided. None for itself, and where the forecasts are too few.
    test: AccuracyTest | None

    @property
    def verdict(self) -> str:
        if self.test is None:
            return Message("benchmark") if self.spec == BENCHMARK else Message("cannot be tested")
        if self.test.p_value >= LEVEL:
            return Message("no clear difference")
        return Message("better") if self.test.statistic < 0 else Message("worse")


@dataclass(frozen=True, eq=False)
class ForecastComparison:
    origins: Dates
    targets: Dates
    tenors: Floats
    observed: Floats  # a row per origin; NaN where there is nothing to compare
    forecasts: dict[str, Floats]  # by spec, of the same shape
    scores: tuple[Score, ...]
    warnings: tuple[str, ...]

    def pairs(self, horizon: int, weights: str = "cosine") -> list[PairTest]:
        """One-sided tests of every model against every other, with the forecasts' `horizon`."""
        errors = {name: self.observed - values for name, values in self.forecasts.items()}
        return pair_tests("out", self.tenors, errors, horizon, weights)


def compare_forecasts(
    curves: Any,
    horizon: int,
    specs: Sequence[str] | None = None,
    macro: Any = None,
    settings: FitSettings | None = None,
    *,
    origins: int | None = None,
    window: int | None = None,
    start: str = "last",
    weights: str = "cosine",
) -> ForecastComparison:
    """Forecasts `horizon` periods ahead from each of the last `origins` periods that allow it.

    Each fit takes the last `window` periods, or all. Every spec uses `macro`, unless some are
    written like "observable+macro": then those alone do. The random walk is always included.
    `start` is that of every forecast, the random walk's too, and `weights` that of the tests.
    """
    settings = settings or FitSettings()
    horizon = checks.whole("horizon", horizon, 1)
    start, weights = choose("start", start, STARTS), choose("weights", weights, WEIGHTS)
    history, table = read_inputs(curves, macro)
    wanted = SPECS if specs is None else listed(specs)
    entrants = entrants_of([*wanted, BENCHMARK], table, settings)
    panel = make_panel(history, settings, settings.sampling or "average")
    span = len(panel.dates) if window is None else checks.whole("window", window, FEWEST_PERIODS)
    covered = slice(0, len(panel.dates))
    if table is not None:
        covered = macro_factors(table, panel.months, settings).rows
    rows = _origin_rows(panel, covered, horizon, origins, window)
    pasts = [panel.rows(max(row + 1 - span, covered.start), row + 1) for row in rows]

    forecasts, warnings = {}, []
    for name, entrant in entrants.items():
        try:
            forecasts[name], faults = _forecasts(name, pasts, horizon, entrant, start)
        except XLRatesError as error:
            if specs is not None or name == BENCHMARK:
                raise
            faults = [Message("Left out of the comparison: {reason}", reason=error.message)]
        warnings += faults
    # Every model is judged on the same cells: those quoted at the origin and at the target.
    usable = panel.known[rows] & np.isfinite(list(forecasts.values())).all(axis=0)
    observed = np.where(usable, panel.yields[rows + horizon], np.nan)
    scores = _scores(panel.tenors, observed, forecasts, horizon, weights)
    dates = panel.dates[rows], panel.dates[rows + horizon]
    said = (*_verdict(scores), *warnings)
    return ForecastComparison(*dates, panel.tenors, observed, forecasts, scores, said)


def _origin_rows(
    panel: Panel, covered: slice, horizon: int, origins: int | None, window: int | None
) -> Ints:
    last = min(len(panel.dates) - 1 - horizon, covered.stop - 1)
    first = covered.start + (window or FEWEST_PERIODS) - 1
    least = max(_FEWEST_ORIGINS, horizon + 1)
    if origins is None:
        third = (last + 1 - covered.start) // 3
        count = max(least, min(third, max(_USUAL_ORIGINS, 5 * horizon), last + 1 - first))
    else:
        count = checks.whole("origins", origins, 1, _MOST_ORIGINS)
    rows = np.arange(max(last + 1 - count, 0), max(last + 1, 0))
    if last + 1 - count < first or not panel.seen[rows].any():
        raise InputError(
            "The history is too short: {count} origins at a horizon of {horizon} need {needed} "
            "periods, and it has {periods}. Use a longer history, or a smaller horizon, origins "
            "or window.",
            count=count,
            horizon=horizon,
            needed=first - covered.start + count + horizon,
            periods=min(len(panel.dates), covered.stop + horizon) - covered.start,
        )
    return np.asarray(rows[panel.seen[rows]], np.intp)


def _forecasts(
    name: str, pasts: list[Panel], horizon: int, entrant: Entrant, start: str
) -> tuple[Floats, list[str]]:
    forecasts = np.full((len(pasts), len(pasts[0].tenors)), np.nan)
    faults: list[str] = []
    for row, past in zip(forecasts, pasts, strict=True):
        try:
            forecast = entrant.fit(past).forecast(horizon, start=start)
        except XLRatesError as error:
            where = {"spec": name, "date": str(past.dates[-1]), "reason": error.message}
            raise type(error)(
                Message("{spec} fails at the origin {date}. {reason}", **where)
            ) from None
        row[np.isin(past.tenors, forecast.tenors)] = forecast.mean[-1]
        faults += forecast.warnings[:1]
    if not faults:
        return forecasts, []
    summary = Message(
        "{spec} has a warning at {count} of {total} origins. The last: {reason}",
        spec=name,
        count=len(faults),
        total=len(pasts),
        reason=faults[-1],
    )
    return forecasts, [summary]


def _scores(
    tenors: Floats, observed: Floats, forecasts: dict[str, Floats], horizon: int, weights: str
) -> tuple[Score, ...]:
    scores = []
    for column, tenor in enumerate(tenors.tolist()):
        known = ~np.isnan(observed[:, column])
        errors = {name: (observed - values)[known, column] for name, values in forecasts.items()}
        # A yield that is never quoted, or never moves, has no error to compare with.
        if not (walk := float(np.linalg.norm(errors[BENCHMARK]))) > 1e-12:
            continue
        for name, own in errors.items():
            size = float(np.linalg.norm(own))
            test = accuracy_or_none(own, errors[BENCHMARK], horizon, weights)
            scores.append(Score(tenor, name, size / len(own) ** 0.5, size / walk, len(own), test))
    if not scores:
        raise InputError(
            "No yield in curves moves between an origin and its target, so there is nothing to "
            "compare. Check the last rows of curves."
        )
    return tuple(scores)


def _verdict(scores: tuple[Score, ...]) -> list[str]:
    tests = [score.test for score in scores if score.test is not None]
    best = min((test.p_value for test in tests if test.statistic < 0), default=1.0)
    said: list[str] = []
    if best >= LEVEL:
        said.append(Message("No model beats the random walk at any tenor, at the 5% level."))
    elif best * len(tests) >= LEVEL:
        said.append(
            Message(
                "No model beats the random walk at the 5% level once the {count} tests are allowed "
                "for: the wins shown may be chance.",
                count=len(tests),
            )
        )
    return said + bartlett_notes(tests)
