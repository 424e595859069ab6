"""The value at risk of a zero-coupon bond, in a model that gives its future price."""

from statistics import NormalDist
from typing import Any

import numpy as np

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.entry_points import entry_point, with_keywords
from xlrates.errors import InputError
from xlrates.montecarlo.bdt_bond import future_log_prices
from xlrates.montecarlo.normals import standard_normals
from xlrates.montecarlo.paths import factor_values, require_tail
from xlrates.montecarlo.settings import Settings
from xlrates.names import choose
from xlrates.shortrate.arguments import Time, one_number, to_years
from xlrates.shortrate.dynamics import Affine, Binomial, GaussianFactors
from xlrates.shortrate.model import Model, ShortRateModel, model_of
from xlrates.shortrate.overflow import finite_result

METHODS = ("exact", "linear", "montecarlo")
_NUDGE = 0.01  # standard deviations, for a slope


@entry_point
@np.errstate(all="ignore")
def zero_bond_var(
    model: Model,
    maturity: Time,
    horizon: Time,
    confidence: float = 0.99,
    method: str | None = None,
    ageing: bool = False,
    settings: Settings | None = None,
    **keywords: Any,
) -> float:
    """The value at risk of a zero-coupon bond, per unit of its value today.

    In a one-factor model it is 1 − exp(−B·Δr), where B is the bond's loading on the short rate,
    and Δr is the quantile of the rate's rise by the horizon.

    Parameters
    ----------
    model
        A short-rate model that has a formula for prices, or a fit of one.
    maturity, horizon
        The bond's maturity and the time over which the loss is measured: years, or tenors such as
        "5Y" and "10d".
    confidence
        A level such as 0.99, or 99.
    method
        "exact" takes the quantile from the rate's distribution, and "montecarlo" simulates it.
        "linear" is B·Δr with today's drift and volatility: equation 66 of Cruz Aranda (2006). The
        default is exact where the model has a formula for it, and otherwise montecarlo.
    ageing
        If true, the bond also nears maturity over the horizon, and so earns interest.
    settings
        A `Settings` for montecarlo. The default has 100,000 paths.
    **keywords
        Any field of `Settings`, such as seed=7.

    Returns
    -------
    float
        The loss as a share of today's value. A loss is positive.

    Examples
    --------
    >>> from xlrates import montecarlo, shortrate
    >>> model = shortrate.Vasicek(r0=0.05, kappa=0.3, theta=0.06, sigma=0.01)
    >>> round(montecarlo.zero_bond_var(model, "5Y", "3M"), 4)
    0.0304
    """
    maturity = one_number("maturity", to_years("maturity", maturity, checks.positive))
    horizon = one_number("horizon", to_years("horizon", horizon, checks.positive))
    level = checks.confidence_level("confidence", confidence)
    if horizon > maturity:
        raise InputError(
            "`horizon` is {horizon:g} years, but the bond matures in {maturity:g}. Both are in "
            "years: ten days is 10/365.",
            horizon=horizon,
            maturity=maturity,
        )
    model, settings = model_of(model), with_keywords(settings or Settings(paths=100_000), keywords)
    process, life = model.dynamics, maturity - horizon if ageing else maturity
    usual = "exact" if model.has_law or isinstance(process, Binomial) else "montecarlo"
    method = choose("method", method or usual, METHODS)
    if isinstance(process, Binomial):
        # The price falls as the one shock rises, so the loss's quantile is at the shock's.
        shock = _normal_quantile(level, settings if method == "montecarlo" else None)
        later = future_log_prices(process, horizon, life, np.array([shock, -_NUDGE, 0.0, _NUDGE]))
        fall, lower, middle, upper = np.log(process.discount(np.array([maturity]))) - later
        linear = middle + shock * (upper - lower) / (2 * _NUDGE)
        return float(finite_result(np.asarray(linear if method == "linear" else -np.expm1(-fall))))
    loadings = _loadings(model, life)
    carry = _carry(model, maturity, horizon, loadings[0]) if ageing else 0.0
    assert isinstance(process, Affine)  # no other has loadings
    today = np.array(process.factors_today)
    if method == "linear":
        loss = _normal_fall(*process.first_order_move(horizon), level, loadings) - carry
        return float(finite_result(np.asarray(loss)))
    if method == "montecarlo":
        require_tail(np.array([level]), settings.paths)
        [(_, values)] = factor_values(model, np.array([horizon]), settings, [*range(len(today))])
        fall = np.quantile((loadings[:, None] * (values[0] - today[:, None])).sum(axis=0), level)
    elif isinstance(process, GaussianFactors):
        covariance = process.of_state(process.covariance_at(np.asarray(horizon)))
        fall = _normal_fall(process.first_order_move(horizon)[0], covariance, level, loadings)
    elif model.has_law:
        fall = loadings[0] * (model.quantile(horizon, level) - today[0])
    else:
        raise InputError(
            'This {model} model has no exact method. Use "montecarlo".', model=model.name
        )
    return float(finite_result(np.asarray(-np.expm1(carry - fall))))


def _normal_quantile(level: float, simulation: Settings | None = None) -> float:
    """Returns the exact quantile, or that of the simulation's draws."""
    if simulation is None:
        return NormalDist().inv_cdf(level)
    require_tail(np.array([level]), simulation.paths)
    draws = standard_normals(simulation.paths, seed=simulation.seed, method=simulation.normals)
    return float(np.quantile(draws, level))


def _loadings(model: ShortRateModel, years: float) -> Floats:
    try:
        return model.loadings(years)
    except InputError:
        raise InputError(
            "This {model} model has no formula for the bond's future price, which a VaR needs. "
            "Use vasicek, cir, merton, ho-lee, hull-white, g2, hjm, bdt, longstaff-schwartz, or "
            "chen-affine without correlations.",
            model=model.name,
        ) from None


def _carry(model: ShortRateModel, maturity: float, horizon: float, loading: Floats) -> float:
    """What the log price gains by `horizon` if the factors stay where they are."""
    left = maturity - horizon
    carry = float(maturity * model.zero_yield(maturity) - left * model.zero_yield(left))
    if shift := model.dynamics.shift:
        carry += float(shift.roll(horizon, np.array([left]), loading)[0])
    return carry


def _normal_fall(mean: Floats, covariance: Floats, level: float, loadings: Floats) -> float:
    """Returns the quantile of the log price's fall, where the factors' moves are normal."""
    deviation = np.sqrt(max(float(loadings @ covariance @ loadings), 0.0))
    return float(loadings @ mean + _normal_quantile(level) * deviation)
