"""The price of risk that brings a model fitted to a history closest to today's curve."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from xlrates import montecarlo, shortrate
from xlrates.arrays import Floats
from xlrates.entry_points import entry_point
from xlrates.errors import InputError, NoSolutionError, XLRatesError
from xlrates.estimation.calibration.inputs import quoted_curve
from xlrates.estimation.calibration.results import CalibratedModel
from xlrates.estimation.calibration.to_curve import poor_fit_warnings
from xlrates.messages import Message
from xlrates.shortrate import catalog, dynamics
from xlrates.shortrate.model import Model, ShortRateModel, field_of, model_of

_PATHS = 4_000
# The penalty on a price of risk of one scale. It pins down what the curve does not determine.
_PRIOR_BP = 1e-3
_LARGE_PREMIUM = 0.04  # in a yield. Term premia of 1 or 2 points are usual
_OTHER_RATE = 0.01


@dataclass(frozen=True, eq=False)
class PriceOfRiskFit(CalibratedModel):
    """A real-world model with the market price of risk that best fits today's curve.

    Attributes
    ----------
    model
        The model that was given, with its price of risk set.
    errors_bp
        Its zero rates less the curve's, in basis points, by ascending maturity.
    """

    model: ShortRateModel
    errors_bp: Floats
    warnings: tuple[Message, ...]
    labels: Mapping[str, Any] = field(default_factory=dict)


@entry_point
def fit_price_of_risk(
    model: Model,
    maturities: Any,
    yields: ArrayLike | None = None,
    *,
    rates: str = "zero",
    r0: float | None = None,
    units: str | None = None,
) -> PriceOfRiskFit:
    """Finds the market price of risk, lambda, that brings a real-world model closest to a curve.

    It minimises Σ (model's zero rate − curve's zero rate)², with the other parameters held. A
    positive lambda raises yields. A model with no formula for prices is simulated.

    Parameters
    ----------
    model : ShortRateModel, or a fit of one
        A model without a curve, such as the result of `fit_short_rate`. Not dothan.
    maturities : array, list or Series
        The maturities, in years or as tenors such as "3M". Or one Series of yields indexed by
        tenor, in which case `yields` is left out.
    yields : array, list or Series, optional
        A rate for each maturity. Missing ones are skipped.
    rates : str
        "zero" for continuously compounded zero rates, or "par" for semiannual par yields.
    r0 : float, optional
        Today's short rate as a decimal, in place of the model's.
    units : str, optional
        "percent" or "bp", for yields that are not decimals.

    Returns
    -------
    PriceOfRiskFit
    """
    model = model_of(model)
    limits = model.price_of_risk_limits
    if catalog.follows_curve(type(model)):
        raise InputError(
            "This {model} block has a curve, which it fits exactly and which already holds the "
            "price of risk. Use the block as it is, or give one without a curve, such as "
            "FitShortRate's.",
            model=model.name,
        )
    if not limits:
        raise InputError(
            "{model} has no drift for a price of risk to change. Use another model, such as "
            "vasicek or cir.",
            model=model.name,
        )
    curve, labels = quoted_curve(maturities, yields, rates, units)
    years, market = curve.tenors, curve.zero_rate(curve.tenors)
    today = {} if r0 is None else {"r0": r0}
    model = replace(model, **dict.fromkeys(map(field_of, limits)), **today)
    is_simulated, scales = not model.has_prices, _scales(model)

    def priced(steps: Floats) -> ShortRateModel:
        values = np.minimum(steps * scales, list(limits.values())).tolist()
        return replace(model, **dict(zip(map(field_of, limits), values, strict=True)))

    def errors_bp(steps: Floats) -> Floats:
        neutral = priced(steps).risk_neutral
        if not is_simulated:
            return 1e4 * (neutral.zero_yield(years) - market)
        simulated = montecarlo.simulate_prices(neutral, years, montecarlo.Settings(paths=_PATHS))
        return 1e4 * (simulated.zero_yield - market)

    def misses(steps: Floats) -> Floats:
        try:
            return np.append(errors_bp(steps), _PRIOR_BP * steps)
        except XLRatesError:  # no finite price there
            return np.full(years.size + steps.size, 1e9)

    highest = np.array(list(limits.values())) / scales
    without_premium = errors_bp(np.zeros(scales.size))
    start, step = np.minimum(highest - 1e-3, 0), 1e-3 if is_simulated else 1e-6
    # Away from zero, since scipy's differences are relative to the point.
    options = {"bounds": (-np.inf, highest + 1), "diff_step": step, "max_nfev": 100}
    search = least_squares(lambda moved: misses(moved - 1), start + 1, **options)
    steps, errors = search.x - 1, errors_bp(search.x - 1)
    if not search.jac[: years.size].any():
        raise NoSolutionError(
            "A price of risk moves none of these yields, because the model has no volatility or "
            "the maturities are zero. Check `sigma` and `maturities`."
        )
    at_limit = [name for name, gap in zip(limits, highest - steps, strict=True) if gap < 1e-6]
    rate = model.dynamics.factors_today[0]
    warnings = [*_warnings(errors, errors - without_premium, at_limit, is_simulated)]
    if years[0] <= 0.25 and abs(rate - market[0]) > _OTHER_RATE:
        other_rate = Message(
            "The model's r0 is {rate:.2%} and the shortest yield {market:.2%}, so the history and "
            "the curve may be of different dates or markets. Check them, or set the option `r0`.",
            rate=rate,
            market=float(market[0]),
        )
        warnings.append(other_rate)
    return PriceOfRiskFit(priced(steps), errors, tuple(warnings), labels)


def _scales(model: ShortRateModel) -> Floats:
    """The size of each price of risk that pays about one standard deviation a year."""
    process, per_year = model.dynamics, model.periods_per_year or 1.0
    if isinstance(model, shortrate.ChenAffine) and isinstance(process, dynamics.ThreeFactor):
        variance = max(process.sigma.start, 1e-8)
        return np.array([variance, max(process.theta.start, 1e-3) * per_year, variance]) ** -0.5
    return np.array([per_year**-0.5])


def _warnings(
    errors_bp: Floats, premiums_bp: Floats, at_limit: list[str], is_simulated: bool
) -> Iterator[Message]:
    poor_fit = list(poor_fit_warnings(errors_bp))
    yield from poor_fit
    if at_limit and poor_fit:
        yield Message(
            "{names} is at its limit, where prices have no mean reversion left. vasicek has no "
            "such limit.",
            names=", ".join(at_limit),
        )
    if (largest := float(np.abs(premiums_bp).max())) > 1e4 * _LARGE_PREMIUM:
        yield Message(
            "The price of risk moves a yield by {size:,.0f} bp, more than a premium explains: the "
            "history's long-run rate is far from what the market expects.",
            size=largest,
        )
    if is_simulated:
        yield Message(
            "This model has no formula for prices, so the fit rests on {paths:,} simulated paths.",
            paths=_PATHS,
        )
