"""From a history of curves to a fitted model, with the checks before and after."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from xlrates import data
from xlrates.affine.estimators.acm import fit_acm, short_end_warnings
from xlrates.affine.estimators.benchmarks import fit_diebold_li, fit_random_walk
from xlrates.affine.estimators.estimates import Estimate, Sample
from xlrates.affine.estimators.latent import fit_latent
from xlrates.affine.estimators.observable import fit_observable
from xlrates.affine.factor_var import consecutive
from xlrates.affine.macro import MacroFactors, macro_factors
from xlrates.affine.panel import Panel, make_panel
from xlrates.affine.results import TermStructureFit
from xlrates.affine.settings import SPECS, FitSettings
from xlrates.arrays import Floats
from xlrates.data.settings import Settings
from xlrates.data.tables.results import CurveHistory, DatedTable
from xlrates.entry_points import entry_point, refuse_unknown, with_keywords
from xlrates.errors import InputError, NoSolutionError
from xlrates.messages import Message
from xlrates.names import choose

FEWEST_PERIODS = 24
_FEWEST_PER_TENOR = 12
_FEW_YEARS = 5
# A fit is poor when it misses by this much more than three times what its factors could reach.
_POOR_FIT = 0.0015

_ESTIMATORS: dict[str, Callable[[Sample], Estimate]] = {
    "observable": fit_observable,
    "latent": fit_latent,
    "acm": fit_acm,
    "diebold-li": fit_diebold_li,
    "random-walk": fit_random_walk,
}


@entry_point
def fit_term_structure(
    curves: Any,
    spec: str = "observable",
    macro: Any = None,
    settings: FitSettings | None = None,
    **keywords: Any,
) -> TermStructureFit:
    """Fits a dynamic term-structure model to a history of zero yields, with no starting values.

    The first three specs are Gaussian affine models without arbitrage (Ang and Piazzesi, 2003).
    Over one period the factors x follow x' = c + phi x + sigma e, the short rate is
    alpha0 + alpha1 . x, and the prices of risk are lambda0 + lambda1 x.

    Parameters
    ----------
    curves : DataFrame, path or data.CurveHistory
        Continuous zero yields, with a row per date and a column per tenor. Daily or weekly rows
        become months. A fit needs at least 24 consecutive periods.
    spec : {"observable", "latent", "acm", "diebold-li", "random-walk"}
        The model: one of the two of Lelo-de-Larrea (2020), that of Adrian, Crump and Moench
        (2013), that of Diebold and Li (2006), or a random walk.
    macro : DataFrame, Series, path or data.DatedTable, optional
        Dated macro series of any frequency, which become further factors.
    settings : FitSettings, optional
        The number of factors and the other choices.
    **keywords
        Fields of `FitSettings`, such as factors=2, and options of `data.read_curves`, such as
        units="percent".

    Returns
    -------
    TermStructureFit
        The fitted model, with `summary()`, `forecast()` and `term_premium()`.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> from xlrates import affine
    >>> moves = np.random.default_rng(1).normal(0, 0.001, (72, 4)).cumsum(axis=0)
    >>> months = pd.period_range("2019-01", periods=72, freq="M")
    >>> curves = pd.DataFrame(0.05 + moves, months, ["3M", "2Y", "5Y", "10Y"])
    >>> fit = affine.fit_term_structure(curves, "diebold-li", tau=2)
    >>> fit.forecast(2, ["10Y"]).to_frame().round(3)
            10Y
    step
    1     0.047
    2     0.046
    """
    spec = choose("spec", spec, SPECS)
    history, table, settings = read_inputs(curves, macro, settings, keywords)
    settings.refuse_unused([spec], macro is not None)
    # Holding returns need prices on a date, not averages.
    sampling = settings.sampling or ("end" if spec == "acm" else "average")
    return fit_panel(make_panel(history, settings, sampling), spec, table, settings)


def read_inputs(
    curves: Any, macro: Any, settings: FitSettings | None, keywords: dict[str, Any]
) -> tuple[CurveHistory, DatedTable | None, FitSettings]:
    """Reads both tables. Each keyword is a field of the settings or an option of the reader."""
    refuse_unknown(keywords, [*FitSettings.__annotations__, *Settings.__annotations__])
    reading = {key: keywords.pop(key) for key in Settings.__annotations__ if key in keywords}
    if macro is not None:  # the other options, such as the units, describe the curves alone
        layout = {key: reading[key] for key in ("date_order", "missing") if key in reading}
        macro = data.read_dated_table(macro, argument="macro", **layout)
    settings = with_keywords(FitSettings() if settings is None else settings, keywords)
    return data.read_curves(curves, **reading), macro, settings


def fit_panel(
    panel: Panel, spec: str, macro: DatedTable | None, settings: FitSettings
) -> TermStructureFit:
    _refuse_short(panel, FEWEST_PERIODS)
    sample, notes = _sample(panel, spec, macro, settings)
    estimate, last_month = _estimate(sample, spec), int(panel.months[-1])
    fit = TermStructureFit(spec, (), notes, sample.panel, estimate, last_month, sample)
    if spec == "acm" and settings.factors is None and _is_poor(fit):
        fit = _without_noise(fit)
    return replace(fit, warnings=tuple(_warnings(fit)))


def _without_noise(fit: TermStructureFit) -> TermStructureFit:
    """Drops the last components until the fit is good, since they may be only the quotes' noise.

    Noise prices no return, so the cross-sectional regression gives it an arbitrary risk-neutral
    root. One above 1 is then raised to the power of the longest maturity.
    """
    for count in range(fit._sample.factors - 1, 1, -1):
        fewer = fit._sample._replace(factors=count)
        refit = replace(fit, _estimate=_estimate(fewer, fit.spec), _sample=fewer)
        if not _is_poor(refit):
            note = Message(
                "Factors used: {most}. The further components are noise, which makes the prices "
                "explode.",
                most=count,
            )
            return replace(refit, notes=(*fit.notes, note))
    return fit


def _pca_error(sample: Sample) -> float:
    """The error of as many principal components as the model has factors, which it cannot beat."""
    return float(np.linalg.norm(_component_sizes(sample.panel)[sample.factors :]))


def _is_poor(fit: TermStructureFit) -> bool:
    return float(fit.rmse.mean()) > 3 * _pca_error(fit._sample) + _POOR_FIT


def _estimate(sample: Sample, spec: str) -> Estimate:
    try:
        with np.errstate(all="ignore"):
            return _ESTIMATORS[spec](sample)
    except np.linalg.LinAlgError:
        raise NoSolutionError(
            "The fit did not converge: these curves do not determine the model. Use fewer "
            "factors, more tenors or a longer history."
        ) from None


def _sample(
    panel: Panel, spec: str, macro: DatedTable | None, settings: FitSettings
) -> tuple[Sample, tuple[str, ...]]:
    factors = MacroFactors((), np.empty((len(panel.dates), 0)), slice(0, len(panel.dates)), ())
    if macro is not None and spec == "random-walk":
        note = Message("A random walk makes no use of the table `macro`.")
        factors = factors._replace(notes=(note,))
    elif macro is not None:
        factors = macro_factors(macro, panel.months, settings)
    overlap = panel.rows(factors.rows.start, factors.rows.stop)
    _refuse_short(
        overlap, FEWEST_PERIODS, Message("The overlap of the tables `curves` and `macro`")
    )
    used = overlap.columns(overlap.known.sum(axis=0) >= _FEWEST_PER_TENOR)
    _refuse_short(used, FEWEST_PERIODS)
    count, fewer = _factor_count(used, spec, settings, len(factors.names))
    _refuse_short(used, 4 * (count + len(factors.names) + 1))
    is_two_step = spec == "observable" and settings.estimation == "two-step"
    sample = Sample(used, count, factors.values, factors.names, settings, factors.component)
    return sample, (*factors.notes, *_data_notes(panel, used, is_two_step), *fewer)


def _refuse_short(panel: Panel, least: int, argument: str = "curves") -> None:
    steps = len(consecutive(panel.yields, panel.seen)[0])
    if steps + 1 < least:
        raise InputError(
            "{argument} is too short: it has {count} consecutive periods, and this model needs at "
            "least {least}. Daily rows count as one period a month. Give a longer history.",
            argument=argument,
            count=steps + 1,
            least=least,
        )


def _data_notes(whole: Panel, used: Panel, needs_short_rate: bool) -> Iterator[Message]:
    if len(used.dates) < len(whole.dates):
        yield Message(
            "Only {first} to {last} is used, where the tables `macro` and `curves` overlap.",
            first=str(used.dates[0]),
            last=str(used.dates[-1]),
        )
    if left_out := whole.columns(~np.isin(whole.tenors, used.tenors)).labels:
        yield Message("Left out for too few values: {tenors}.", tenors=", ".join(left_out))
    if missing := int((~used.known).sum()):
        yield Message(
            "Missing yields: {count}. The latent model's filter skips them; the other models take "
            "them from the neighbouring tenors and dates. They do not count in rmse_bp.",
            count=missing,
        )
    if len(used.dates) < _FEW_YEARS * used.periods_per_year:
        yield Message("The history is short: under five years says little of mean reversion.")
    if needs_short_rate and abs(used.tenors[used.short_column] * used.periods_per_year - 1) > 0.2:
        yield Message(
            "The table `curves` has no one-period yield, so {tenor} stands in for the short rate.",
            tenor=used.labels[used.short_column],
        )


def _factor_count(
    panel: Panel, spec: str, settings: FitSettings, macro_count: int
) -> tuple[int, list[str]]:
    """The number of yield factors, and a note if the data allow fewer than usual."""
    if spec == "random-walk":
        return 0, []
    wanted = 3 if spec == "diebold-li" else settings.factors or (5 if spec == "acm" else 3)
    extra = macro_count if spec == "latent" and settings.macro_factors == "latent" else 0
    # One tenor more than factors identifies the pricing; regressions need none.
    spare = int(spec in ("observable", "latent"))
    sizes = _component_sizes(panel)
    moving = int((sizes > max(1e-7 * sizes[0], 1e-10)).sum())
    most = min(len(panel.tenors) - spare, moving) - extra
    if wanted <= most:
        return wanted, []
    if most < 1 or settings.factors or spec == "diebold-li":
        raise InputError(
            "The model {spec} with {count} factors needs {least} tenors, of which {count} move "
            "independently. The table `curves` has {tenors}, of which {moving} do. Add tenors or "
            "use fewer factors.",
            spec=spec,
            count=wanted + extra,
            least=wanted + extra + spare,
            tenors=len(panel.tenors),
            moving=moving,
        )
    note = Message(
        "Factors used: {most}. The table `curves` cannot support {count}.", most=most, count=wanted
    )
    return most, [note]


def _component_sizes(panel: Panel) -> Floats:
    """Each principal component's part in the root mean square of the yields' deviations."""
    deviations = panel.filled - panel.filled.mean(axis=0)
    return np.asarray(np.linalg.svd(deviations, compute_uv=False) / np.sqrt(deviations.size))


def _warnings(fit: TermStructureFit) -> Iterator[Message]:
    if fit.spec == "acm":
        yield from short_end_warnings(fit._panel)
    if not fit.converged:
        yield Message(
            "The fit did not converge, so these figures may not be the best. Use fewer factors or "
            "a longer history."
        )
    if fit.largest_root > 1 + 1e-9:
        yield Message(
            "The factors' dynamics are explosive (largest root {root:.4f}): distant forecasts and "
            "term premia are unreliable. Use a longer history, without trending series.",
            root=fit.largest_root,
        )
    if _is_poor(fit):
        poor = Message(
            "The model fits poorly: it misses the yields by {error:.4g} bp, where principal "
            "components miss by {reachable:.3g}. Try fewer factors, full prices of risk or another "
            "model.",
            error=1e4 * float(fit.rmse.mean()),
            reachable=1e4 * _pca_error(fit._sample),
        )
        if fit.rmse.mean() > max(float(np.linalg.norm(_component_sizes(fit._panel))), 0.01):
            raise NoSolutionError(poor)
        yield poor
