"""A short-rate model calibrated to today's curve."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlrates import curves, shortrate
from xlrates.arrays import Floats
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.estimation.calibration import inputs
from xlrates.estimation.calibration.curve_search import UNKNOWNS, CurveSearch
from xlrates.estimation.calibration.results import CalibratedModel
from xlrates.estimation.estimators.inference import inverse
from xlrates.estimation.unsupported_models import choose_model
from xlrates.messages import Message
from xlrates.names import choose

# These fit any curve with any parameters, so the curve cannot choose them.
_PLACEHOLDERS = {"hull-white": {"kappa": 0.1, "sigma": 0.01}, "ho-lee": {"sigma": 0.01}}
MODELS = (*UNKNOWNS, *_PLACEHOLDERS)
_LARGEST_FIXED = 1000.0
_POOR_FIT_BP = 10.0
# The standard errors, as shares of the values, past which a parameter is not determined.
# Sigma's is strict because in a market curve, what looks like convexity is mostly risk premium.
_LOOSE, _LOOSE_SIGMA = 0.5, 0.02


@dataclass(frozen=True, eq=False)
class Calibration(CalibratedModel):
    """A short-rate model calibrated to a yield curve. See `summary()`, `to_frame()` and `model`.

    Attributes
    ----------
    model_name, parameters
        The model, and its risk-neutral parameters as decimals per year.
    std_errors
        Those of the fitted parameters, if there are more yields than parameters.
    errors_bp
        The model's zero rates less the curve's, in basis points, by ascending maturity.
    curve
        The curve, for a model that follows it exactly.
    converged
        Whether the search reached a minimum.
    """

    model_name: str
    parameters: Mapping[str, float]
    std_errors: Mapping[str, float]
    errors_bp: Floats
    curve: curves.ZeroCurve | None = None
    warnings: tuple[Message, ...] = ()
    converged: bool = True
    labels: Mapping[str, Any] = field(default_factory=dict)

    @property
    def model(self) -> shortrate.ShortRateModel:
        """The calibrated model, for prices and simulations."""
        return shortrate.build_model(self.model_name, self.parameters, self.curve)


@entry_point
def fit_short_rate_to_curve(
    model_name: str,
    maturities: Any,
    yields: ArrayLike | None = None,
    *,
    rates: str = "zero",
    weights: str = "yield",
    units: str | None = None,
    **fixed: float,
) -> Calibration:
    """Calibrates a short-rate model to a yield curve, with no need for starting values.

    It minimises Σ w² (model's zero rate − curve's zero rate)². A curve says little about
    volatility, so hold `sigma` fixed before pricing options.

    Parameters
    ----------
    model_name : str
        "vasicek", "cir" or "merton". Or "hull-white" or "ho-lee", which fit any curve exactly.
    maturities : array, list or Series
        The maturities, in years or as tenors such as "3M". Or one Series of yields indexed by
        tenor, in which case `yields` is left out.
    yields : array, list or Series, optional
        A rate for each maturity. Missing ones are skipped.
    rates : str
        "zero" for continuously compounded zero rates, or "par" for semiannual par yields.
    weights : str
        "yield" sets w = 1. "price" sets w = maturity × discount factor, for errors in price.
    units : str, optional
        "percent" or "bp", for yields that are not decimals.
    **fixed
        Parameters to hold fixed, as decimals per year: `r0`, `kappa`, `theta`, `sigma` or `drift`.

    Returns
    -------
    Calibration

    Examples
    --------
    >>> import pandas as pd
    >>> from xlrates import estimation
    >>> zeros = pd.Series({"1Y": 3.5224, "2Y": 3.9197, "5Y": 4.6554, "10Y": 5.1845})
    >>> fit = estimation.fit_short_rate_to_curve("vasicek", zeros, units="percent", sigma=0.02)
    >>> fit.to_frame()["estimate"].round(3).to_dict()
    {'r0': 0.03, 'kappa': 0.4, 'theta': 0.06, 'sigma': 0.02}
    """
    name = choose_model(model_name, MODELS)
    by_price = choose("weights", weights, ("yield", "price")) == "price"
    curve, labels = inputs.quoted_curve(maturities, yields, rates, units)
    inputs.refuse_unknown_fixed(name, fixed, UNKNOWNS.get(name) or _PLACEHOLDERS[name])
    if name in _PLACEHOLDERS:
        return replace(_follow_curve(name, curve, fixed), labels=labels)
    years, zero_rates = curve.tenors, curve.zero_rate(curve.tenors)
    # A price's error is its yield's, times the maturity and the price.
    scales = np.maximum(years, 1 / 365) * curve.discount(years) if by_price else np.ones_like(years)
    search = CurveSearch(name, years, zero_rates, scales / scales.max(), fixed)
    return replace(_search(search), labels=labels)


def _follow_curve(name: str, curve: curves.ZeroCurve, fixed: Mapping[str, float]) -> Calibration:
    warnings = [
        Message(
            "A curve does not determine {name}, so {value:g} is a placeholder. Before simulating "
            "or pricing options, set the option `{name}`, from a vasicek fit to a history.",
            name=parameter,
            value=value,
        )
        for parameter, value in _PLACEHOLDERS[name].items()
        if parameter not in fixed
    ]
    parameters = {**_PLACEHOLDERS[name], **fixed}
    model = shortrate.build_model(name, parameters, curve)
    errors = model.zero_yield(curve.tenors) - curve.zero_rate(curve.tenors)
    return Calibration(name, parameters, {}, 1e4 * errors, curve, tuple(warnings))


def _search(search: CurveSearch) -> Calibration:
    unknowns, count = search.unknowns, len(search.maturities)
    if count < len(unknowns):
        raise InputError(
            "The curve has {count} yields, too few for the {parameters} parameters of {model}. "
            'Add maturities, or hold some fixed with options such as "sigma=0.01".',
            count=count,
            parameters=len(unknowns),
            model=search.model_name,
        )
    # A model refuses fixed values that it cannot have.
    shortrate.build_model(search.model_name, {**dict.fromkeys(unknowns, 0.0), **search.fixed})
    inputs.refuse_huge_fixed(search.fixed, _LARGEST_FIXED)
    best, converged = search.best()
    std_errors, errors_bp = _std_errors(search, best), search.misses(best) / search.weights
    name, values = search.model_name, {**search.fixed, **best}
    parameters = {key: float(values[key]) for key in UNKNOWNS[name]}
    warnings = (*_warnings(best, std_errors if converged else {}), *poor_fit_warnings(errors_bp))
    return Calibration(name, parameters, std_errors, errors_bp, None, warnings, converged)


def _std_errors(search: CurveSearch, best: dict[str, float]) -> dict[str, float]:
    """Of those not on a bound. Empty if no yields are spare, or some direction is left open."""
    names = [name for name, each in search.unknowns.items() if each.low < best[name] < each.high]
    spare = len(search.maturities) - len(names)
    if not spare or not names:
        return {}
    misses = search.misses(best)
    steps = [(name, 1e-6 * max(abs(best[name]), 0.01)) for name in names]
    slopes = np.array([(search.misses(best | {n: best[n] + s}) - misses) / s for n, s in steps])
    try:
        with np.errstate(all="ignore"):
            variances = np.diag(inverse(slopes @ slopes.T)) * (misses @ misses) / spare
    except np.linalg.LinAlgError:
        return {}
    return dict(zip(names, np.sqrt(variances).tolist(), strict=True))


def _warnings(best: dict[str, float], std_errors: dict[str, float]) -> Iterator[Message]:
    def is_loose(name: str) -> bool:
        size = max(abs(best[name]), 0.01 if name in ("r0", "theta", "drift") else 0)
        share = _LOOSE_SIGMA if name == "sigma" else _LOOSE
        return name not in std_errors or std_errors[name] > size * share

    if loose := [name for name in best if is_loose(name)]:
        yield Message(
            "This curve does not determine {names}. The fitted yields stand, but before simulating "
            'or pricing options, take values from a fit to a history, as in "sigma=0.01".',
            names=", ".join(loose),
        )


def poor_fit_warnings(errors_bp: Floats) -> Iterator[Message]:
    if (worst := float(np.abs(errors_bp).max())) > _POOR_FIT_BP:
        yield Message(
            "The model cannot take this curve's shape, and misses it by up to {worst:.0f} bp. "
            "hull-white fits any curve exactly.",
            worst=worst,
        )
