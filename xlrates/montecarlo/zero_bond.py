"""The value at risk of a zero-coupon bond, in a model that gives its future price."""

from statistics import NormalDist

import numpy as np

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.errors import InputError
from xlrates.montecarlo.bdt_bond import future_log_prices
from xlrates.montecarlo.normals import standard_normals
from xlrates.montecarlo.paths import factor_values, require_tail
from xlrates.montecarlo.settings import Settings
from xlrates.names import choose
from xlrates.shortrate.dynamics import Affine, Binomial, GaussianFactors
from xlrates.shortrate.model import ShortRateModel
from xlrates.shortrate.overflow import finite_result

METHODS = ("exact", "linear", "montecarlo")
_NUDGE = 0.01  # standard deviations, for a slope


@np.errstate(all="ignore")
def zero_bond_var(
    model: ShortRateModel,
    maturity: float,
    horizon: float,
    confidence: float = 0.99,
    method: str | None = None,
    ageing: bool = False,
    settings: Settings | None = None,
) -> float:
    """The loss per unit of value. `linear` is equation 66 of Cruz Aranda (2006).

    As in that equation, only the rate moves, unless `ageing` also brings maturity nearer. The
    default method is exact where the rate's law has a formula, and otherwise montecarlo.
    """
    maturity = float(checks.positive("maturity", maturity))
    horizon = float(checks.positive("horizon", horizon))
    level = checks.confidence_level("confidence", confidence)
    if horizon > maturity:
        raise InputError(
            "horizon is {horizon:g} years, but the bond matures in {maturity:g}. Both are in "
            "years: ten days is 10/365.",
            horizon=horizon,
            maturity=maturity,
        )
    process, settings = model.dynamics, settings or Settings(paths=100_000)
    usual = "exact" if model.has_law or isinstance(process, Binomial) else "montecarlo"
    method = choose("method", method or usual, METHODS)
    if isinstance(process, Binomial):
        life = maturity - horizon * ageing
        loss = _on_tree(process, maturity, horizon, life, level, method, settings)
        return float(finite_result(np.asarray(loss)))
    loadings = _loadings(model, maturity - horizon * ageing)
    carry = _carry(model, maturity, horizon, float(loadings[0])) if ageing else 0.0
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


def _on_tree(
    process: Binomial,
    maturity: float,
    horizon: float,
    life: float,
    level: float,
    method: str,
    settings: Settings,
) -> float:
    """The price falls as the one shock rises, so the loss's quantile is at the shock's."""
    shock = NormalDist().inv_cdf(level)
    if method == "montecarlo":
        require_tail(np.array([level]), settings.paths)
        draws = standard_normals(settings.paths, seed=settings.seed, method=settings.normals)
        shock = float(np.quantile(draws, level))
    shocks = np.array([shock, -_NUDGE, 0.0, _NUDGE])
    today = np.log(process.discount(np.array([maturity])))
    fall, lower, middle, upper = today - future_log_prices(process, horizon, life, shocks)
    if method == "linear":
        return float(middle + shock * (upper - lower) / (2 * _NUDGE))
    return float(-np.expm1(-fall))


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


def _carry(model: ShortRateModel, maturity: float, horizon: float, loading: float) -> float:
    """What the log price gains by `horizon` if the factors stay where they are."""
    left = maturity - horizon
    carry = float(maturity * model.zero_yield(maturity) - left * model.zero_yield(left))
    if shift := model.dynamics.shift:
        # The bond then meets a later stretch of the shift, which the rate's own factor offsets.
        integrals = shift.integral(np.array([maturity, horizon, left])) @ [-1, 1, 1]
        carry += float(integrals + loading * np.diff(shift.rate(np.array([0.0, horizon])))[0])
    return carry


def _normal_fall(mean: Floats, covariance: Floats, level: float, loadings: Floats) -> float:
    deviation = np.sqrt(max(float(loadings @ covariance @ loadings), 0.0))
    return float(loadings @ mean + NormalDist().inv_cdf(level) * deviation)
