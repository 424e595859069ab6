"""Out-of-sample comparison: every model is fitted again at every origin, on the past alone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from xlrates import checks
from xlrates.affine.comparison import results
from xlrates.affine.comparison.accuracy import WEIGHTS, AccuracyTest
from xlrates.affine.comparison.candidates import BENCHMARK, Candidate, candidates_of
from xlrates.affine.comparison.results import LEVEL, OUTPUTS, Comparison, PairTest, pair_table
from xlrates.affine.fit import FEWEST_PERIODS, fit_panel, read_inputs
from xlrates.affine.macro import macro_factors
from xlrates.affine.panel import Panel, make_panel
from xlrates.affine.settings import SPECS, STARTS, FitSettings
from xlrates.affine.tables import WarnedTable
from xlrates.arrays import Floats, Ints
from xlrates.curves.inputs import labels_of
from xlrates.entry_points import entry_point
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
class ForecastComparison(Comparison):
    """What `compare_forecasts` returns: a forecast from each origin, all at one horizon.

    `to_frame()` has the scores, and `as_table` lists the other outputs.

    Attributes
    ----------
    origins, targets, tenors, observed, forecasts, labels
        The dates, the tenors in years, the observed yields and each model's forecasts.
    scores : tuple
        For each tenor and model: its RMSE as a decimal, the ratio of that to the random walk's,
        and a two-sided test against the random walk.
    warnings : tuple of str
        The warnings of the models, and one if none beats the random walk.
    horizon : int
        How many periods ahead the forecasts looked.
    weights : str
        The weights of the tests.
    """

    scores: tuple[Score, ...]
    warnings: tuple[str, ...]
    horizon: int = 1
    weights: str = "cosine"

    def pairs(self, horizon: int, weights: str = "cosine") -> list[PairTest]:
        """Returns one-sided tests of every model against every other, for that `horizon`."""
        return results.pair_tests("out", self.tenors, self.forecast_errors, horizon, weights)

    @entry_point
    def as_table(self, output: str = "scores") -> WarnedTable:
        """The "scores" by tenor and model, all the "forecasts", or the tests of the "pairs"."""
        if (output := choose("output", output, OUTPUTS)) == "forecasts":
            return self._forecast_table(self.warnings)
        if output == "pairs":
            return pair_table(self.pairs(self.horizon, self.weights), self.warnings)
        tenors, specs, rmse, ratios, counts, _ = zip(*self.scores, strict=True)
        errors = {"rmse_bp": 1e4 * np.array(rmse), "ratio": ratios, "forecasts": counts}
        columns = {"tenor": tenors, "spec": specs, **errors, **results.verdict_columns(self.scores)}
        return WarnedTable(columns, self.warnings, labels=2)


@entry_point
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
    **keywords: Any,
) -> ForecastComparison:
    """Compares models' out-of-sample forecasts with the random walk's, tenor by tenor.

    Every model is fitted again at each origin, on the past alone, and is tested against the random
    walk by `diebold_mariano`.

    Parameters
    ----------
    curves : DataFrame, path or data.CurveHistory
        Continuous zero yields, as in `fit_term_structure`.
    horizon : int
        How many periods ahead each forecast looks.
    specs : sequence of str, optional
        The models. Each uses `macro`, unless some are written like "observable+macro": then those
        alone do. A last part such as "+diagonal" sets that model's prices of risk.
        By default they are all the models. The random walk is always included.
    macro : DataFrame, Series, path or data.DatedTable, optional
        Dated macro series of any frequency.
    settings : FitSettings, optional
        The choices that shape each fit.
    origins : int, optional
        How many of the last periods to forecast from. By default it is a third of the history,
        usually up to 60.
    window : int, optional
        How many periods each fit takes. By default it takes all the past.
    start : {"last", "model"}
        Whether forecasts start from the last observed curve, or from the model's fit of it.
    weights : {"cosine", "rectangular", "bartlett"}
        The weights of the tests, as in `diebold_mariano`.
    **keywords
        Fields of `FitSettings`, and options of `data.read_curves`.

    Returns
    -------
    ForecastComparison
        Every forecast, and each model's score at each tenor.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> from xlrates import affine
    >>> moves = np.random.default_rng(1).normal(0, 0.001, (72, 4)).cumsum(axis=0)
    >>> months = pd.period_range("2019-01", periods=72, freq="M")
    >>> curves = pd.DataFrame(0.05 + moves, months, ["3M", "2Y", "5Y", "10Y"])
    >>> scores = affine.compare_forecasts(curves, 1, ["diebold-li"]).to_frame()
    >>> scores.loc[("10Y", "diebold-li"), "verdict"]
    'no clear difference'
    """
    horizon = checks.whole("horizon", horizon, 1)
    start, weights = choose("start", start, STARTS), choose("weights", weights, WEIGHTS)
    history, table, settings = read_inputs(curves, macro, settings, keywords)
    wanted = SPECS if specs is None else labels_of(specs)
    candidates = candidates_of([*wanted, BENCHMARK], table, settings)
    panel = make_panel(history, settings, settings.sampling or "average")
    span = len(panel.dates) if window is None else checks.whole("window", window, FEWEST_PERIODS)
    covered = slice(0, len(panel.dates))
    if table is not None:
        covered = macro_factors(table, panel.months, settings).rows
    rows = _origin_rows(panel, covered, horizon, origins, window)
    pasts = [panel.rows(max(row + 1 - span, covered.start), row + 1) for row in rows]

    forecasts, warnings = {}, []
    for name, candidate in candidates.items():
        try:
            forecasts[name], its_warnings = _forecasts(name, pasts, horizon, candidate, start)
        except XLRatesError as error:
            if specs is not None or name == BENCHMARK:
                raise
            its_warnings = [Message("Left out of the comparison: {reason}", reason=error.message)]
        warnings += its_warnings
    # Every model is judged on the same cells: those quoted at the origin and at the target.
    usable = panel.known[rows] & np.isfinite(list(forecasts.values())).all(axis=0)
    observed = np.where(usable, panel.yields[rows + horizon], np.nan)
    scores = _scores(panel.tenors, observed, forecasts, horizon, weights)
    axes = panel.dates[rows], panel.dates[rows + horizon], panel.tenors
    notes = (*_verdict(scores), *warnings)
    return ForecastComparison(
        *axes, observed, forecasts, scores, notes, horizon, weights, labels=panel.labels
    )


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
            "periods, and it has {periods}. Use a longer history, or a smaller `horizon`, "
            "`origins` or `window`.",
            count=count,
            horizon=horizon,
            needed=first - covered.start + count + horizon,
            periods=min(len(panel.dates), covered.stop + horizon) - covered.start,
        )
    return np.asarray(rows[panel.seen[rows]], np.intp)


def _forecasts(
    name: str, pasts: list[Panel], horizon: int, candidate: Candidate, start: str
) -> tuple[Floats, list[str]]:
    forecasts = np.full((len(pasts), len(pasts[0].tenors)), np.nan)
    warnings: list[str] = []
    for row, past in zip(forecasts, pasts, strict=True):
        try:
            forecast = fit_panel(past, *candidate).forecast(horizon, start=start)
        except XLRatesError as error:
            where = {"spec": name, "date": str(past.dates[-1]), "reason": error.message}
            failure = Message("{spec} fails at the origin {date}. {reason}", **where)
            raise type(error)(failure) from None
        row[np.isin(past.tenors, forecast.tenors)] = forecast.mean[-1]
        warnings += forecast.warnings[:1]
    if not warnings:
        return forecasts, []
    summary = Message(
        "{spec} has a warning at {count} of {total} origins. The last: {reason}",
        spec=name,
        count=len(warnings),
        total=len(pasts),
        reason=warnings[-1],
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
        if not (of_walk := float(np.linalg.norm(errors[BENCHMARK]))) > 1e-12:
            continue
        for name, error in errors.items():
            size, count = float(np.linalg.norm(error)), len(error)
            test = results.accuracy_or_none(error, errors[BENCHMARK], horizon, weights=weights)
            scores.append(Score(tenor, name, size / count**0.5, size / of_walk, count, test))
    if not scores:
        raise InputError(
            "No yield in the table `curves` moves between an origin and its target, so there is "
            "nothing to compare. Check its last rows."
        )
    return tuple(scores)


def _verdict(scores: tuple[Score, ...]) -> Iterator[Message]:
    tests = [score.test for score in scores if score.test is not None]
    best = min((test.p_value for test in tests if test.statistic < 0), default=1.0)
    if best >= LEVEL:
        yield Message("No model beats the random walk at any tenor, at the 5% level.")
    elif best * len(tests) >= LEVEL:
        yield Message(
            "No model beats the random walk at the 5% level once the {count} tests are allowed "
            "for: the wins shown may be chance.",
            count=len(tests),
        )
    yield from results.bartlett_notes(tests)
