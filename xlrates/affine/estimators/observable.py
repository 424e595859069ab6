"""The observable model of Lelo-de-Larrea (2020).

The factors are the yields' principal components and the macro factors. Their dynamics come by
least squares. The short rate and the prices of risk then maximize the likelihood of the pricing
errors, which are normal with one variance: nonlinear least squares. In the paper's two steps, the
short rate comes first, by ordinary least squares, and the likelihood has only the prices of risk.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import linalg

from xlrates.affine.estimators import complex_step, estimates
from xlrates.affine.estimators.canonical import CanonicalForm
from xlrates.affine.estimators.complex_step import Solution, least_squares
from xlrates.affine.estimators.estimates import Estimate, Parameter, Sample
from xlrates.affine.factor_var import Dynamics, fit_dynamics, with_constant
from xlrates.affine.panel import Panel
from xlrates.affine.pricing import AffineModel, free_prices, prices_of_risk
from xlrates.arrays import Bools, Floats
from xlrates.curves.pca import principal_components
from xlrates.estimation.estimators.inference import newey_west

_MOST_STEPS = 400
# Yields say little of how macro risk is priced, and a restricted shape gains a little from absurd
# prices that make yields zigzag between tenors. Such prices get a normal prior around zero, with
# this standard deviation for the Sharpe ratio per year that each adds.
_SHARPE_RATIO = 1.0


class ShortRate(NamedTuple):
    """The regression of the one-period yield on the factors."""

    alphas: Floats
    covariance: Floats
    r_squared: float
    adjusted_r_squared: float


@dataclass(frozen=True, eq=False)
class Objective:
    """The values are alpha0, alpha1 and the free prices of risk."""

    panel: Panel
    dynamics: Dynamics
    free: Bools
    qr_r: Floats  # per tenor: R of the QR factorization of [1, factors, yield]
    shrinkage: Floats  # per price of risk
    short_rate: ShortRate | None = None  # which fixes the alphas

    def pricing(self, values: Floats, actual: Floats | None = None) -> AffineModel:
        size, sigma = len(self.free), self.dynamics.sigma
        prices = np.zeros((*values.shape[:-1], *self.free.shape), values.dtype)
        prices[..., self.free] = values[..., size + 1 :]
        stacked = (self.dynamics.stacked() if actual is None else actual) - sigma @ prices
        neutral = Dynamics.from_stacked(stacked, sigma)
        alpha0, alpha1 = values[..., 0], values[..., 1 : size + 1]
        return AffineModel(alpha0, alpha1, neutral, self.panel.periods_per_year)

    def residuals(self, values: Floats, actual: Floats | None = None) -> Floats:
        """A few numbers whose squares add up to those of all the pricing errors and the prior."""
        loadings = self.pricing(values, actual).loadings(self.panel.tenors).stacked()
        errors = (self.qr_r[:, :, :-1] @ loadings[..., None])[..., 0] - self.qr_r[:, :, -1]
        prior = values[..., len(self.free) + 1 :] * self.shrinkage[self.free]
        return np.concatenate([errors.reshape(*values.shape[:-1], -1), prior], axis=-1)

    def values(self, pricing: AffineModel) -> Floats:
        """Returns the values of a model that prices the first factors. The rest get no price."""
        priced = len(pricing.alpha1)
        alpha1, prices = np.zeros(len(self.free)), np.zeros(self.free.shape)
        alpha1[:priced] = pricing.alpha1
        prices[:priced] = prices_of_risk(self.dynamics, pricing.dynamics)
        return np.concatenate([[pricing.alpha0], alpha1, prices[self.free]])

    def solve(self, starts: list[AffineModel]) -> Solution:
        fixed = self.short_rate.alphas if self.short_rate else np.empty(0)

        def with_alphas(searched: Floats) -> Floats:
            known = np.broadcast_to(fixed, (*searched.shape[:-1], fixed.size))
            return np.concatenate([known, searched], axis=-1)

        def search(start: AffineModel) -> Solution:
            free = self.values(start)[fixed.size :]
            return least_squares(lambda x: self.residuals(with_alphas(x)), free, _MOST_STEPS)

        best = min(map(search, starts), key=lambda solution: solution.cost)
        return best._replace(values=with_alphas(best.values))


def fit_observable(sample: Sample) -> Estimate:
    panel, count = sample.panel, sample.factors
    components = principal_components(panel.filled, count)
    states = np.column_stack([components.scores, sample.macro])
    dynamics, dynamics_covariance = fit_dynamics(states, panel.seen)
    form, sigma = CanonicalForm(panel, components), dynamics.sigma[:count, :count]
    unrestricted = form.price(form.best_fit(sigma), sigma)[0]
    objective = _objective(sample, states, dynamics, unrestricted)
    solution = _solve(objective, sample.settings.prices_of_risk or "full", unrestricted)
    pricing = objective.pricing(solution.values)
    errors = panel.yields - pricing.loadings(panel.tenors).at(states)
    variance = max(float(np.nanmean(errors**2)), 1e-30)

    def parameters() -> tuple[Parameter, ...]:
        arrays = estimates.model_arrays(dynamics, pricing) | {"error_sd": np.sqrt(variance)}
        spread = estimates.var_std_errors(dynamics_covariance, len(dynamics.c))
        if short := objective.short_rate:
            arrays["r_squared"] = np.array(short.r_squared)
            arrays["adjusted_r_squared"] = np.array(short.adjusted_r_squared)
        if solution.converged:
            spread |= _std_errors(objective, solution.values, states, errors, dynamics_covariance)
        return estimates.parameter_list(arrays, spread)

    return Estimate(
        factor_names=estimates.yield_factor_names(count) + sample.macro_names,
        states=states,
        dynamics=dynamics,
        loadings=pricing.loadings,
        parameters=parameters,
        pricing=pricing,
        log_likelihood=float(-panel.known.sum() * (np.log(2 * np.pi * variance) + 1) / 2),
        converged=solution.converged,
    )


def _objective(sample: Sample, states: Floats, dynamics: Dynamics, start: AffineModel) -> Objective:
    panel, count, size = sample.panel, sample.factors, states.shape[1]
    design = with_constant(states)
    columns = [np.column_stack([design, y]) for y in panel.filled.T]
    qr_r = np.asarray(np.linalg.qr(np.array(columns) * panel.known.T[:, :, None], mode="r"))
    errors = panel.yields - start.loadings(panel.tenors).at(states[:, :count])
    # Pricing errors persist, so a year of them weighs as one against the prior.
    weight = np.sqrt(np.nanmean(errors**2)) * panel.periods_per_year / _SHARPE_RATIO
    shrinkage = np.tile(weight * np.sqrt((design**2).mean(axis=0)), (size, 1))
    shape = sample.settings.prices_of_risk or "full"
    if shape == "full":
        shrinkage[:count, : count + 1] = 0
    short = _short_rate(panel, states) if sample.settings.estimation == "two-step" else None
    return Objective(panel, dynamics, free_prices(shape, size, size), qr_r, shrinkage, short)


def _short_rate(panel: Panel, states: Floats) -> ShortRate:
    from statsmodels.regression.linear_model import OLS

    rates = panel.yields[:, panel.short_column]
    fit = OLS(rates, with_constant(states), missing="drop").fit()
    return ShortRate(fit.params, fit.cov_params(), fit.rsquared, fit.rsquared_adj)


def _solve(objective: Objective, shape: str, unrestricted: AffineModel) -> Solution:
    """A restricted shape starts from the full one, from no prices of risk, and from the simpler."""
    starts, size = [unrestricted], len(objective.free)
    if shape != "full":
        alpha1 = np.pad(unrestricted.alpha1, (0, size - len(unrestricted.alpha1)))
        starts.append(unrestricted._replace(alpha1=alpha1, dynamics=objective.dynamics))
    if shape == "triangular":
        diagonal = replace(objective, free=free_prices("diagonal", size, size))
        starts.append(diagonal.pricing(diagonal.solve(starts).values))
    return objective.solve(starts)


def _std_errors(
    objective: Objective, values: Floats, states: Floats, errors: Floats, first_step: Floats
) -> dict[str, Floats]:
    """The standard errors allow for persistent pricing errors, and for the first step's errors."""
    actual, size = objective.dynamics.stacked(), len(objective.free)
    both = complex_step.complex_steps(np.concatenate([values, actual.ravel()]))
    steps, moved = both[:, : len(values)], both[:, len(values) :].reshape(-1, *actual.shape)
    slopes, by_dynamics = np.split(
        complex_step.derivatives(objective.residuals(steps, moved)), [len(values)]
    )
    known = objective.short_rate.covariance if objective.short_rate else np.empty((0, 0))
    by_first_step, slopes = np.vstack([slopes[: len(known)], by_dynamics]), slopes[len(known) :]
    first_step = linalg.block_diag(known, first_step)
    axes = complex_step.whitening(slopes @ slopes.T)
    pricing = objective.pricing(steps[len(known) : len(values)])
    loadings = pricing.loadings(objective.panel.tenors).stacked()
    moments = np.nan_to_num(errors)[:, :, None] * with_constant(states)[:, None]
    scores = np.tensordot(moments, complex_step.derivatives(loadings), ((1, 2), (1, 2))) @ axes
    passed_on = axes.T @ slopes @ by_first_step.T
    inner = len(scores) * newey_west(scores, None) + passed_on @ first_step @ passed_on.T
    spread = np.sqrt(np.maximum([*np.diag(known), *((axes @ inner) * axes).sum(axis=1)], 0))
    prices = np.zeros(objective.free.shape)
    prices[objective.free] = spread[size + 1 :]
    return {
        "alpha0": spread[0],
        "alpha1": spread[1 : size + 1],
        "lambda0": prices[:, 0],
        "lambda1": prices[:, 1:],
    }
