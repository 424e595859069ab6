"""Section 5 of Lelo-de-Larrea (2020): one fit of each model, and the last periods held out."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlrates import checks
from xlrates.affine.comparison.accuracy import FEWEST_ERRORS
from xlrates.affine.comparison.candidates import BENCHMARK, WITH_MACRO, candidates_of
from xlrates.affine.comparison.results import OUTPUTS, Comparison, PairTest, pair_table, pair_tests
from xlrates.affine.fit import FEWEST_PERIODS, fit_panel, read_inputs
from xlrates.affine.panel import make_panel
from xlrates.affine.settings import STARTS, FitSettings
from xlrates.affine.tables import WarnedTable, refuse_unless
from xlrates.arrays import Floats
from xlrates.curves.inputs import labels_of
from xlrates.entry_points import entry_point
from xlrates.errors import InputError, XLRatesError
from xlrates.messages import Message
from xlrates.names import choose


@dataclass(frozen=True, eq=False)
class HoldoutComparison(Comparison):
    """What `compare_on_holdout` returns: a forecast for each step, all from one origin.

    `to_frame()` has the tests of every pair of models, and `as_table` lists the other outputs.

    Attributes
    ----------
    origins, targets, tenors, observed, forecasts, labels
        The dates, the tenors in years, the observed yields and each model's forecasts.
    fit_errors : dict
        For each model but the random walk, its errors in sample, with a row per period.
    warnings : tuple of str
        The warnings of the models.
    """

    fit_errors: dict[str, Floats]
    warnings: tuple[str, ...]

    def pairs(self, horizons: Sequence[int] = (1,), weights: str = "rectangular") -> list[PairTest]:
        """Returns one-sided tests of each pair: in sample, then out of sample at each horizon."""
        checks.whole("horizon", len(self.targets), FEWEST_ERRORS)
        tests = pair_tests("in", self.tenors, self.fit_errors, 1, weights)
        for horizon in labels_of(horizons):
            horizon = checks.whole("test_horizons", horizon, 1, len(self.targets) - 1)
            tests += pair_tests("out", self.tenors, self.forecast_errors, horizon, weights)
        return tests

    @entry_point
    def as_table(
        self,
        output: str = "pairs",
        test_horizons: Sequence[int] | None = None,
        weights: str | None = None,
    ) -> WarnedTable:
        """The tests of the "pairs", each model's errors as "scores", or all the "forecasts".

        `test_horizons` and `weights` are those of `diebold_mariano`, and apply to "pairs" only.
        They are 1 and "rectangular" by default.
        """
        output = choose("output", output, OUTPUTS)
        refuse_unless(output, ["pairs"], test_horizons=test_horizons, weights=weights)
        if output == "forecasts":
            return self._forecast_table(self.warnings)
        if output == "scores":
            return self._score_table()
        horizons = [1] if test_horizons is None else test_horizons
        warning = Message(
            "Errors from one origin move together, so these tests find differences too easily. To "
            "choose a model, use design=rolling."
        )
        return pair_table(self.pairs(horizons, weights or "rectangular"), [warning, *self.warnings])

    def _score_table(self) -> WarnedTable:
        rows = []
        for column, tenor in enumerate(self.tenors.tolist()):
            for name, errors in self.forecast_errors.items():
                fitted = self.fit_errors.get(name)
                in_sample = "" if fitted is None else _rmse_bp(fitted[:, column])
                rows.append([tenor, name, in_sample, _rmse_bp(errors[:, column])])
        header = ("tenor", "spec", "in_sample_rmse_bp", "rmse_bp")
        return WarnedTable(zip(header, zip(*rows, strict=True), strict=True), self.warnings, 2)


@entry_point
def compare_on_holdout(
    curves: Any,
    horizon: int,
    specs: Sequence[str] | None = None,
    macro: Any = None,
    settings: FitSettings | None = None,
    *,
    window: int | None = None,
    start: str = "last",
    **keywords: Any,
) -> HoldoutComparison:
    """Fits each model once without the last periods, and forecasts every one of those periods.

    This is the comparison in section 5 of Lelo-de-Larrea (2020). One origin is weak evidence, so
    use `compare_forecasts` to choose a model.

    Parameters
    ----------
    curves : DataFrame, path or data.CurveHistory
        Continuous zero yields, as in `fit_term_structure`.
    horizon : int
        How many periods to hold out.
    specs : sequence of str, optional
        The models. Each uses `macro`, unless some are written like "observable+macro": then those
        alone do. A last part such as "+diagonal" sets that model's prices of risk.
        By default they are "observable" and "latent", each without and with any `macro`.
    macro : DataFrame, Series, path or data.DatedTable, optional
        Dated macro series of any frequency.
    settings : FitSettings, optional
        The choices that shape each fit.
    window : int, optional
        How many periods each fit takes. By default it takes all the past.
    start : {"last", "model"}
        Whether forecasts start from the last observed curve, or from the model's fit of it.
    **keywords
        Fields of `FitSettings`, and options of `data.read_curves`.

    Returns
    -------
    HoldoutComparison
        The forecasts and the errors, with tests of every pair of models.
    """
    horizon, start = checks.whole("horizon", horizon, 1), choose("start", start, STARTS)
    history, table, settings = read_inputs(curves, macro, settings, keywords)
    if specs is None:
        marks = ("", WITH_MACRO) if table else ("",)
        specs = [spec + mark for spec in ("observable", "latent") for mark in marks]
    candidates = candidates_of(specs, table, settings)
    panel = make_panel(history, settings, settings.sampling or "average")
    end = len(panel.dates) - horizon
    span = end if window is None else checks.whole("window", window, FEWEST_PERIODS)
    if end < max(span, FEWEST_PERIODS) or not panel.seen[end - 1]:
        raise InputError(
            "Holding out {horizon} periods must leave at least {least} to fit, the last with "
            "yields. Use a longer history, or a smaller `horizon` or `window`.",
            horizon=horizon,
            least=max(span, FEWEST_PERIODS),
        )
    past = panel.rows(end - span, end)
    forecasts, fit_errors, warnings = {}, {}, []
    for name, candidate in candidates.items():
        try:
            fit = fit_panel(past, *candidate)
            forecast = fit.forecast(horizon, start=start)
        except XLRatesError as error:
            raise type(error)(_about(name, error.message)) from None
        columns = np.isin(past.tenors, fit.tenors)
        forecasts[name] = np.full((horizon, columns.size), np.nan)
        forecasts[name][:, columns] = forecast.mean
        if candidate.spec != BENCHMARK:
            fit_errors[name] = np.full(past.yields.shape, np.nan)
            fit_errors[name][np.ix_(np.isin(past.dates, fit.dates), columns)] = fit.errors
        warnings += [_about(name, warning) for warning in forecast.warnings]
    is_fitted = np.isfinite(list(fit_errors.values()))
    if fit_errors and (is_fitted != is_fitted[0]).any():
        is_shared = is_fitted.all(axis=0)
        fit_errors = {name: np.where(is_shared, each, np.nan) for name, each in fit_errors.items()}
        warning = Message(
            "The models are fitted to different dates, so the errors in sample are those of the "
            "{count} that they share.",
            count=np.count_nonzero(np.any(is_shared, axis=1)),
        )
        warnings.append(warning)
    is_forecast = np.isfinite(list(forecasts.values())).all(axis=0)
    observed = np.where(is_forecast, panel.yields[end:], np.nan)
    dates = np.repeat(past.dates[-1], horizon), panel.dates[end:]
    return HoldoutComparison(
        *dates, panel.tenors, observed, forecasts, fit_errors, tuple(warnings), labels=panel.labels
    )


def _about(spec: str, text: str) -> Message:
    return Message("Model {spec}: {reason}", spec=spec, reason=text)


def _rmse_bp(errors: Floats) -> float | InputError:
    if not (known := errors[~np.isnan(errors)]).size:
        return InputError("This series has too few values. Add dates, or remove its column.")
    return 1e4 * float(np.sqrt(np.mean(known**2)))
