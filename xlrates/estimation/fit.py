"""A short-rate model estimated from a history."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from xlrates import data
from xlrates.entry_points import entry_point
from xlrates.errors import XLRatesError
from xlrates.estimation.estimators.fit_warnings import short_sample_warnings
from xlrates.estimation.estimators.frequency import find_sampling
from xlrates.estimation.estimators.increments import FEWEST_MOVES, require_enough, require_variation
from xlrates.estimation.estimators.inference import no_convergence
from xlrates.estimation.estimators.transition_density import DIFFUSIONS
from xlrates.estimation.results import Problem, ShortRateFit
from xlrates.estimation.settings import FitSettings, split_keywords
from xlrates.estimation.unsupported_models import choose_model
from xlrates.names import choose

MODELS = (*DIFFUSIONS, "chen", "chen-affine")


@entry_point
def fit_short_rate(
    history: Any,
    model_name: str,
    method: str | None = None,
    *,
    factors: Any = None,
    **settings: Any,
) -> ShortRateFit:
    """Estimates a short-rate model from a history of the rate.

    The one-factor models are cases of dr = kappa (theta − r) dt + sigma r^elasticity dW (Chan,
    Karolyi, Longstaff and Sanders, 1992), except that longstaff reverts in √r. Chen's models follow
    Pérez Sicairos (2007), and longstaff-schwartz follows Longstaff and Schwartz (1993).

    Parameters
    ----------
    history : Series, DataFrame, array, list or path
        Dated short rates in any order, or rates alone, oldest first, with `periods_per_year`. Their
        unit is inferred unless `units` is given, and missing rates are left out.
    model_name : str
        "vasicek", "cir", "ckls", "longstaff", "merton", "dothan", "chen", "chen-affine" or
        "longstaff-schwartz".
    method : str, optional
        "mle" (default), "ols" or "gmm". For Chen's models, "3sls" (default), "fiml" or "gmm".
    factors : DataFrame or mapping, optional
        For Chen's models: your own "theta" and "sigma" in decimals, one for each rate. pandas
        objects are matched to the history by label, and arrays are oldest first. By default both
        are derived from the rate.
    **settings
        The fields of `FitSettings`, and the keywords of `xlrates.data.read_history`, such as
        `units` or `column`.

    Returns
    -------
    ShortRateFit

    Examples
    --------
    >>> from statsmodels.datasets import macrodata
    >>> from xlrates import estimation
    >>> bills = macrodata.load_pandas().data["tbilrate"]
    >>> fit = estimation.fit_short_rate(bills, "vasicek", periods_per_year=4, units="percent")
    >>> fit.to_frame()["estimate"].round(3).to_dict()
    {'r0': 0.001, 'kappa': 0.173, 'theta': 0.05, 'sigma': 0.018}
    """
    name = choose_model(model_name, (*MODELS, "longstaff-schwartz"))
    if name in DIFFUSIONS:
        from xlrates.estimation.one_factor import METHODS, fit_history
    elif name == "longstaff-schwartz":
        from xlrates.estimation.longstaff_schwartz import METHODS, fit_history
    else:
        from xlrates.estimation.chen.fit import METHODS, fit_history  # it loads pandas
    method = METHODS[0] if method is None else choose("method", method, METHODS)
    chosen, reading = split_keywords(FitSettings, settings)

    source, history = history, data.read_history(history, **reading)
    require_enough(len(history.rates), FEWEST_MOVES + 1)
    require_variation(history.rates)
    sampling = find_sampling(len(history.rates), history.dates, chosen.periods_per_year)
    per_year = sampling.periods_per_year
    if factors is not None:
        from xlrates.estimation.chen.factors import checked_factors

        factors = checked_factors(factors, source, history, name)
    dt = sampling.steps / (1 if chosen.per_period else per_year)
    # Searches try points where a density overflows. What they end on is checked instead.
    with np.errstate(all="ignore"):
        try:
            fit = fit_history(Problem(name, method, chosen, history, per_year, dt, factors))
        except XLRatesError:
            raise
        except (np.linalg.LinAlgError, ArithmeticError):
            raise no_convergence() from None
    numbers = (*fit.parameters.values(), *fit.std_errors.values(), fit.log_likelihood)
    if not all(map(math.isfinite, numbers)):
        raise no_convergence()
    unit = {"periods_per_year": per_year} if chosen.per_period else {}
    warnings = (*sampling.warnings, *short_sample_warnings(fit.moves_fitted), *fit.warnings)
    return replace(fit, parameters={**fit.parameters, **unit}, warnings=warnings)
