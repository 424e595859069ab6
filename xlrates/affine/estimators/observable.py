"""The observable model of Lelo-de-Larrea (2020).

The factors are the yields' principal components and the macro factors. Their dynamics come by
least squares. The short rate and the prices of risk then maximize the likelihood of the pricing
errors, which are normal with one variance: nonlinear least squares. In the paper's two steps, the
short rate comes first, by ordinary least squares, and the likelihood has only the prices of risk.
"""

from copy import copy

import numpy as np
from scipy import linalg

from xlrates.affine.estimators import complex_step, estimates
from xlrates.affine.estimators.canonical import CanonicalForm
from xlrates.affine.estimators.estimates import Estimate, Sample
from xlrates.affine.factor_var import Dynamics, fit_dynamics, with_constant
from xlrates.affine.pricing import AffineModel, free_prices, prices_of_risk
from xlrates.arrays import Floats
from xlrates.curves.pca import principal_components
from xlrates.estimation.estimators.inference import newey_west

_MOST_STEPS = 400
# Yields say little of how macro risk is priced, and a restricted shape gains a little from absurd
# prices that make yields zigzag between tenors. Such prices get a normal prior around zero, with
# this standard deviation for the Sharpe ratio per year that each adds.
_SHARPE_RATIO = 1.0


class Objective:
    """The values are alpha0, alpha1 and the free prices of risk."""

    def __init__(
        self, sample: Sample, states: Floats, dynamics: Dynamics, start: AffineModel
    ) -> None:
        panel, count, size = sample.panel, sample.factors, states.shape[1]
        self.panel, self.dynamics, self.design = panel, dynamics, with_constant(states)
        self.shape = sample.settings.prices_of_risk or "full"
        self.free = free_prices(self.shape, size, size)
        # For each tenor, R of the QR factorization of [1, factors, yield].
        columns = np.array([np.column_stack([self.design, y]) for y in panel.filled.T])
        self.qr_r = np.asarray(np.linalg.qr(columns * panel.known.T[:, :, None], mode="r"))
        errors = panel.yields - start.loadings(panel.tenors).at(states[:, :count])
        # Pricing errors persist, so a year of them weighs as one against the prior.
        weight = np.sqrt(np.nanmean(errors**2)) * panel.periods_per_year / _SHARPE_RATIO
        self.shrinkage = np.tile(weight * np.sqrt((self.design**2).mean(axis=0)), (size, 1))
        if self.shape == "full":
            self.shrinkage[:count, : count + 1] = 0
        self.short_rate = None  # in two steps, the regression that fixes the alphas
        if sample.settings.estimation == "two-step":
            from statsmodels.regression.linear_model import OLS

            rates = panel.yields[:, panel.short_column]
            self.short_rate = OLS(rates, self.design, missing="drop").fit()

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

    def solve(self, starts: list[AffineModel]) -> tuple[Floats, bool]:
        """Returns the best values from any of the `starts`, and whether their search converged."""
        fixed = self.short_rate.params if self.short_rate else np.empty(0)

        def residuals(searched: Floats) -> Floats:
            known = np.broadcast_to(fixed, (*searched.shape[:-1], fixed.size))
            return self.residuals(np.concatenate([known, searched], axis=-1))

        free = [self.values(start)[fixed.size :] for start in starts]
        solutions = [complex_step.least_squares(residuals, each, _MOST_STEPS) for each in free]
        best = min(solutions, key=lambda solution: solution.cost)
        return np.concatenate([fixed, best.x]), bool(best.success)

    def starts(self, full: AffineModel) -> list[AffineModel]:
        """A restricted shape starts from the full one, from no prices of risk, and the simpler."""
        starts, size = [full], len(self.free)
        if self.shape != "full":
            alpha1 = np.pad(full.alpha1, (0, size - len(full.alpha1)))
            starts.append(full._replace(alpha1=alpha1, dynamics=self.dynamics))
        if self.shape == "triangular":
            diagonal = copy(self)
            diagonal.free = free_prices("diagonal", size, size)
            starts.append(diagonal.pricing(diagonal.solve(starts)[0]))
        return starts

    def std_errors(self, values: Floats, errors: Floats, first_step: Floats) -> dict[str, Floats]:
        """They allow for persistent pricing errors, and for the first step's errors."""
        actual, size = self.dynamics.stacked(), len(self.free)
        both = complex_step.complex_steps(np.concatenate([values, actual.ravel()]))
        steps, moved = both[:, : len(values)], both[:, len(values) :].reshape(-1, *actual.shape)
        by_both = complex_step.derivatives(self.residuals(steps, moved))
        slopes, by_dynamics = np.split(by_both, [len(values)])
        known = self.short_rate.cov_params() if self.short_rate else np.empty((0, 0))
        by_first_step, slopes = np.vstack([slopes[: len(known)], by_dynamics]), slopes[len(known) :]
        first_step = linalg.block_diag(known, first_step)
        axes = complex_step.whitening(slopes @ slopes.T)
        pricing = self.pricing(steps[len(known) : len(values)])
        loadings = pricing.loadings(self.panel.tenors).stacked()
        moments = np.nan_to_num(errors)[:, :, None] * self.design[:, None]
        scores = np.tensordot(moments, complex_step.derivatives(loadings), ((1, 2), (1, 2))) @ axes
        passed_on = axes.T @ slopes @ by_first_step.T
        inner = len(scores) * newey_west(scores, None) + passed_on @ first_step @ passed_on.T
        spread = np.sqrt(np.maximum([*np.diag(known), *((axes @ inner) * axes).sum(axis=1)], 0))
        prices = np.zeros(self.free.shape)
        prices[self.free] = spread[size + 1 :]
        return estimates.named_arrays(spread[0], spread[1 : size + 1], prices)


def fit_observable(sample: Sample) -> Estimate:
    panel, count = sample.panel, sample.factors
    components = principal_components(panel.filled, count)
    states = np.column_stack([components.scores, sample.macro])
    dynamics, covariance = fit_dynamics(states, panel.seen)
    form, sigma = CanonicalForm(panel, components), dynamics.sigma[:count, :count]
    unrestricted = form.price(form.best_fit(sigma), sigma)[0]
    objective = Objective(sample, states, dynamics, unrestricted)
    values, converged = objective.solve(objective.starts(unrestricted))
    pricing = objective.pricing(values)
    errors = panel.yields - pricing.loadings(panel.tenors).at(states)
    variance = max(float(np.nanmean(errors**2)), 1e-30)
    arrays = estimates.model_arrays(dynamics, pricing) | {"error_sd": np.sqrt(variance)}
    if short := objective.short_rate:
        arrays |= {"r_squared": short.rsquared, "adjusted_r_squared": short.rsquared_adj}

    def std_errors() -> dict[str, Floats]:
        of_prices = objective.std_errors(values, errors, covariance) if converged else {}
        return estimates.var_std_errors(covariance, len(dynamics.c)) | of_prices

    names = estimates.yield_factor_names(count) + sample.macro_names
    log_likelihood = float(-panel.known.sum() * (np.log(2 * np.pi * variance) + 1) / 2)
    return Estimate(
        names, states, dynamics, pricing.loadings, arrays, std_errors, log_likelihood, converged
    )
