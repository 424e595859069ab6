"""A short-rate model estimated from a history."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlrates import data
from xlrates.errors import InputError, XLRatesError
from xlrates.estimation import one_factor
from xlrates.estimation.estimators.fit_warnings import short_sample_warnings
from xlrates.estimation.estimators.frequency import find_sampling
from xlrates.estimation.estimators.increments import FEWEST_MOVES, require_enough, require_variation
from xlrates.estimation.estimators.inference import no_convergence
from xlrates.estimation.estimators.transition_density import DIFFUSIONS
from xlrates.estimation.results import Sample, ShortRateFit
from xlrates.estimation.settings import FitSettings
from xlrates.estimation.unsupported_models import refuse_other_models
from xlrates.names import choose, fold

MODELS = (*DIFFUSIONS, "chen", "chen-affine")
_FITTED = (*MODELS, "longstaff-schwartz")


def fit_short_rate(
    history: Any,
    model_name: str,
    method: str | None = None,
    *,
    factors: Mapping[str, ArrayLike] | None = None,
    **settings: Any,
) -> ShortRateFit:
    """Fits `model_name` to anything that `xlrates.data.read_history` reads.

    `method` is mle (default), ols or gmm; for Chen's models, 3sls (default), fiml or gmm. Those
    also take `factors`: theta and sigma in decimals, one for each rate, oldest first. The other
    keywords are the fields of `FitSettings`.
    """
    if fold(str(model_name)) in ("hull-white", "ho-lee"):
        raise InputError(
            "{model} follows today's curve, which a history does not give. Use "
            "FitShortRateToCurve, with kappa and sigma from a vasicek fit.",
            model=fold(model_name),
        )
    refuse_other_models(model_name, _FITTED)
    name = choose("model_name", model_name, _FITTED)
    methods: tuple[str, ...]
    if name in DIFFUSIONS:
        fitter, methods = one_factor.fit_one_factor, one_factor.METHODS
    elif name == "longstaff-schwartz":
        from xlrates.estimation import longstaff_schwartz

        fitter, methods = longstaff_schwartz.fit_two_roots, longstaff_schwartz.METHODS
    else:
        from xlrates.estimation.chen import fit as chen  # it loads pandas

        fitter, methods = chen.fit_chen, chen.METHODS
    method = methods[0] if method is None else choose("method", method, methods)
    chosen = FitSettings(**settings)

    history = data.read_history(history)
    require_enough(len(history.rates), FEWEST_MOVES + 1)
    require_variation(history.rates)
    sampling = find_sampling(len(history.rates), history.dates, chosen.periods_per_year)
    per_year = sampling.periods_per_year
    sample = Sample(history, per_year, sampling.steps / (1 if chosen.per_period else per_year))
    if factors is not None:
        from xlrates.estimation.chen.factors import checked_factors

        sample = sample._replace(factors=checked_factors(factors, history, name))
    # Searches try points where a density overflows. What they end on is checked instead.
    with np.errstate(all="ignore"):
        try:
            fit = fitter(sample, name, method, chosen)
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
