"""A short-rate model calibrated to today's curve."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks, curves, shortrate
from xlrates.arrays import Floats
from xlrates.curves.history_pca import are_par_yields
from xlrates.curves.yield_fit import checked_maturities
from xlrates.errors import InputError
from xlrates.estimation.calibration.curve_search import UNKNOWNS, CurveSearch
from xlrates.estimation.estimators.inference import inverse
from xlrates.estimation.unsupported_models import refuse_other_models
from xlrates.messages import Message
from xlrates.names import choose

# These fit any curve with any parameters, so the curve cannot choose them.
_PLACEHOLDERS = {"hull-white": {"kappa": 0.1, "sigma": 0.01}, "ho-lee": {"sigma": 0.01}}
MODELS = (*UNKNOWNS, *_PLACEHOLDERS)
WEIGHTS = ("yield", "price")
_LARGEST_FIXED = 1000.0
POOR_FIT_BP = 10.0
# The standard errors, as shares of the values, past which a parameter is loose. Sigma's is strict
# because in a market curve, what looks like convexity is mostly risk premium.
_LOOSE, _LOOSE_SIGMA = 0.5, 0.02


@dataclass(frozen=True, eq=False)
class Calibration:
    model_name: str
    parameters: Mapping[str, float]
    std_errors: Mapping[str, float]  # of those that were fitted, if there are yields to spare
    errors_bp: Floats  # the model's zero rates less the curve's, by ascending maturity
    curve: curves.ZeroCurve | None = None  # for a model that follows it exactly
    warnings: tuple[Message, ...] = ()
    converged: bool = True

    @property
    def model(self) -> shortrate.ShortRateModel:
        return shortrate.build_model(self.model_name, self.parameters, self.curve)

    @property
    def rmse_bp(self) -> float:
        return math.sqrt(np.mean(self.errors_bp**2))


def fit_short_rate_to_curve(
    model_name: str,
    maturities: ArrayLike,
    yields: ArrayLike,
    *,
    rates: str = "zero",
    weights: str = "yield",
    **fixed: float,
) -> Calibration:
    """Least squares on continuous zero rates, or on bond prices with `weights="price"`.

    `rates="par"` takes semiannual par yields. Any other keyword holds that parameter fixed.
    """
    refuse_other_models(model_name, MODELS)
    name = choose("model_name", model_name, MODELS)
    by_price = choose("weights", weights, WEIGHTS) == "price"
    curve = quoted_curve(maturities, yields, rates)
    known = UNKNOWNS.get(name) or _PLACEHOLDERS[name]
    if unknown := [key for key in fixed if key not in known]:
        raise InputError(
            "{model} has no parameter {name} to hold fixed. It has: {names}.",
            model=name,
            name=unknown[0],
            names=", ".join(known),
        )
    if name in _PLACEHOLDERS:
        return _follow_curve(name, curve, fixed)
    years, zero_rates = curve.tenors, curve.zero_rate(curve.tenors)
    # A price's error is its yield's, times the maturity and the price.
    scales = np.maximum(years, 1 / 365) * curve.discount(years) if by_price else np.ones_like(years)
    return _search(CurveSearch(name, years, zero_rates, scales / scales.max(), fixed))


def quoted_curve(maturities: ArrayLike, yields: ArrayLike, rates: str) -> curves.ZeroCurve:
    years = np.ravel(checked_maturities("maturities", maturities))
    quotes = np.ravel(checks.rate("yields", yields))
    if len(years) != len(quotes):
        raise InputError(
            "maturities has {maturities} values and yields {yields}. Give one yield for each.",
            maturities=len(years),
            yields=len(quotes),
        )
    return curves.ZeroCurve(years, quotes, rates="yield" if are_par_yields(rates) else "zero")


def _follow_curve(name: str, curve: curves.ZeroCurve, fixed: Mapping[str, float]) -> Calibration:
    warnings = [
        Message(
            "A curve does not determine {name}, so {value:g} is a placeholder. Before simulating "
            "or pricing options, set the option {name}, from a vasicek fit to a history.",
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
            "yields has {count} values, too few for the {parameters} parameters of {model}. Add "
            'maturities, or hold some fixed with options such as "sigma=0.01".',
            count=count,
            parameters=len(unknowns),
            model=search.model_name,
        )
    # A model refuses fixed values that it cannot have.
    shortrate.build_model(search.model_name, {**dict.fromkeys(unknowns, 0.0), **search.fixed})
    for name, value in search.fixed.items():
        at_most = Message("{most:g} or less", most=_LARGEST_FIXED)
        checks.require(name, np.asarray(value), np.abs(value) <= _LARGEST_FIXED, at_most)
    found, converged = search.best()
    inside = [
        name for name, unknown in unknowns.items() if unknown.low < found[name] < unknown.high
    ]
    std_errors = _std_errors(search, found, inside)
    values = {**search.fixed, **found}
    errors_bp = search.misses(found) / search.weights
    return Calibration(
        search.model_name,
        {name: float(values[name]) for name in UNKNOWNS[search.model_name]},
        std_errors,
        errors_bp,
        warnings=tuple(_warnings(found, inside, std_errors if converged else {}, errors_bp)),
        converged=converged,
    )


def _std_errors(search: CurveSearch, found: dict[str, float], names: list[str]) -> dict[str, float]:
    """Empty where no yields are spare, or where the curve leaves some direction open."""
    spare = len(search.maturities) - len(names)
    if not spare or not names:
        return {}
    misses = search.misses(found)
    steps = {name: 1e-6 * max(abs(found[name]), 0.01) for name in names}
    slopes = np.array(
        [(search.misses(found | {n: found[n] + s}) - misses) / s for n, s in steps.items()]
    )
    try:
        with np.errstate(all="ignore"):
            variances = np.diag(inverse(slopes @ slopes.T)) * (misses @ misses) / spare
    except np.linalg.LinAlgError:
        return {}
    return dict(zip(names, np.sqrt(variances).tolist(), strict=True))


def _warnings(
    found: dict[str, float], inside: list[str], std_errors: dict[str, float], errors_bp: Floats
) -> Iterator[Message]:
    def is_loose(name: str) -> bool:
        size = max(abs(found[name]), 0.01 if name in ("r0", "theta", "drift") else 0)
        share = _LOOSE_SIGMA if name == "sigma" else _LOOSE
        return name not in std_errors or std_errors[name] > size * share

    if loose := [name for name in found if name not in inside or is_loose(name)]:
        yield Message(
            "This curve does not determine {names}. The fitted yields stand, but before simulating "
            'or pricing options, take values from a fit to a history, as in "sigma=0.01".',
            names=", ".join(loose),
        )
    if (worst := float(np.abs(errors_bp).max())) > POOR_FIT_BP:
        yield Message(
            "The model cannot take this curve's shape, and misses it by up to {worst:.0f} bp. "
            "hull-white fits any curve exactly.",
            worst=worst,
        )
