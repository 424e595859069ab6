"""Section 5 of Lelo-de-Larrea (2020): one fit of each model, and the last periods held out."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlrates import checks
from xlrates.affine.comparison.accuracy import FEWEST_ERRORS
from xlrates.affine.comparison.candidates import BENCHMARK, WITH_MACRO, entrants_of, listed
from xlrates.affine.comparison.pairwise_tests import PairTest, pair_tests
from xlrates.affine.fit import FEWEST_PERIODS, read_inputs
from xlrates.affine.panel import make_panel
from xlrates.affine.settings import STARTS, FitSettings
from xlrates.arrays import Dates, Floats
from xlrates.errors import InputError, XLRatesError
from xlrates.messages import Message
from xlrates.names import choose

_PAPERS = ("observable", "latent")


@dataclass(frozen=True, eq=False)
class HoldoutComparison:
    """Arrays have a column per tenor, and NaN where there is no figure."""

    origins: Dates  # the same one, for each step
    targets: Dates
    tenors: Floats
    observed: Floats  # a row per step
    forecasts: dict[str, Floats]  # by spec, of the same shape
    fit_errors: dict[str, Floats]  # by spec, a row per period. The random walk has none.
    warnings: tuple[str, ...]

    @property
    def forecast_errors(self) -> dict[str, Floats]:
        return {name: self.observed - values for name, values in self.forecasts.items()}

    def pairs(self, horizons: Sequence[int] = (1,), weights: str = "rectangular") -> list[PairTest]:
        """In sample, then out of sample with each of `horizons` as the test's."""
        checks.whole("horizon", len(self.targets), FEWEST_ERRORS)
        tests = pair_tests("in", self.tenors, self.fit_errors, 1, weights)
        for horizon in horizons:
            horizon = checks.whole("test_horizons", horizon, 1, len(self.targets) - 1)
            tests += pair_tests("out", self.tenors, self.forecast_errors, horizon, weights)
        return tests


def compare_on_holdout(
    curves: Any,
    horizon: int,
    specs: Sequence[str] | None = None,
    macro: Any = None,
    settings: FitSettings | None = None,
    *,
    window: int | None = None,
    start: str = "last",
) -> HoldoutComparison:
    """Fits each spec without the last `horizon` periods, and forecasts every one of them.

    The specs are named as in `compare_forecasts`. Without them, they are the paper's.
    """
    settings, horizon = settings or FitSettings(), checks.whole("horizon", horizon, 1)
    start = choose("start", start, STARTS)
    history, table = read_inputs(curves, macro)
    if specs is None:
        specs = [s + mark for s in _PAPERS for mark in (("", WITH_MACRO) if table else ("",))]
    entrants = entrants_of(listed(specs), table, settings)
    panel = make_panel(history, settings, settings.sampling or "average")
    end = len(panel.dates) - horizon
    span = end if window is None else checks.whole("window", window, FEWEST_PERIODS)
    if end < max(span, FEWEST_PERIODS) or not panel.seen[end - 1]:
        raise InputError(
            "Holding out {horizon} periods must leave at least {least} to fit, the last with "
            "yields. Use a longer history, or a smaller horizon or window.",
            horizon=horizon,
            least=max(span, FEWEST_PERIODS),
        )
    past = panel.rows(end - span, end)
    forecasts, fit_errors, warnings = {}, {}, []
    for name, entrant in entrants.items():
        try:
            fit = entrant.fit(past)
            forecast = fit.forecast(horizon, start=start)
        except XLRatesError as error:
            raise type(error)(_about(name, error.message)) from None
        columns = np.isin(past.tenors, fit.tenors)
        forecasts[name] = np.full((horizon, columns.size), np.nan)
        forecasts[name][:, columns] = forecast.mean
        if entrant.spec != BENCHMARK:
            fit_errors[name] = np.full(past.yields.shape, np.nan)
            fit_errors[name][np.ix_(np.isin(past.dates, fit.dates), columns)] = fit.errors
        warnings += [_about(name, warning) for warning in forecast.warnings]
    is_fitted = np.isfinite(list(fit_errors.values()))
    if fit_errors and (is_fitted != is_fitted[0]).any():
        is_shared = is_fitted.all(axis=0)
        fit_errors = {name: np.where(is_shared, each, np.nan) for name, each in fit_errors.items()}
        warnings.append(
            Message(
                "The models are fitted to different dates, so the errors in sample are those of "
                "the {count} that they share.",
                count=np.count_nonzero(np.any(is_shared, axis=1)),
            )
        )
    is_forecast = np.isfinite(list(forecasts.values())).all(axis=0)
    observed = np.where(is_forecast, panel.yields[end:], np.nan)
    origins = np.repeat(past.dates[-1], horizon)
    return HoldoutComparison(
        origins, panel.dates[end:], panel.tenors, observed, forecasts, fit_errors, tuple(warnings)
    )


def _about(spec: str, text: str) -> Message:
    return Message("Model {spec}: {reason}", spec=spec, reason=text)
