"""The latent model: no yield is exact, and the Kalman filter finds the factors.

With macro data it has two variants:

- `observed`, which Lelo-de-Larrea (2020) proposes. The macro factors are known exactly and drive
  the latent ones, and through them expectations and premia, but they do not price bonds directly
  (Joslin, Priebsch and Singleton, 2014).
- `latent`, which that paper estimates. Each macro series adds a latent factor that prices bonds,
  and the series are noisy measurements of all the factors, with one error variance.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from xlrates.affine.estimators import complex_step, estimates
from xlrates.affine.estimators.canonical import CanonicalForm
from xlrates.affine.estimators.estimates import Estimate, Sample
from xlrates.affine.estimators.kalman import Prior, StateSpace, smooth
from xlrates.affine.estimators.likelihood import Likelihood, Point
from xlrates.affine.estimators.triangular import Triangle
from xlrates.affine.factor_var import Dynamics, consecutive, fit_dynamics, regress, with_constant
from xlrates.affine.pricing import AffineModel, Loadings, free_prices
from xlrates.arrays import Bools, Floats
from xlrates.curves.pca import principal_components
from xlrates.errors import InputError

# The error variance of an observed macro factor, whose own variance is one.
_EXACT = 1e-10


class Values(NamedTuple):
    """The parameter vector, in its parts."""

    canonical: Floats
    sigma: Floats  # the lower triangle, by rows
    prices: Floats  # the free prices of risk
    log_error: Floats  # of the yields' error
    macro_loadings: Floats  # with the next, empty unless the macro factors are latent
    log_macro_error: Floats
    transition: Floats  # empty unless it is triangular


@dataclass(frozen=True, eq=False)
class LatentModel(Likelihood):
    form: CanonicalForm
    free: Bools  # which prices of risk are estimated
    macro_count: int
    sizes: tuple[int, ...]  # of the parts of `Values`
    triangle: Triangle | None = None

    def parts(self, values: Floats) -> Values:
        return Values(*np.split(values, np.cumsum(self.sizes)[:-1], axis=-1))

    def system(self, values: Floats) -> StateSpace:
        return self.build(values)[0]

    def penalty(self, values: Floats) -> Floats:
        return self.form.explosiveness(values[..., : self.sizes[0]])

    def build(self, values: Floats) -> tuple[StateSpace, AffineModel]:
        parts = self.parts(values)
        size, priced, count = len(self.free), self.sizes[0] - 1, len(self.form.panel.tenors)

        def zeros(*shape: int) -> Floats:
            return np.zeros((*values.shape[:-1], *shape), values.dtype)

        sigma, prices = zeros(size, size), zeros(size, size + 1)
        sigma[..., np.tri(size, dtype=bool)], prices[..., self.free] = parts.sigma, parts.prices
        pricing, yields = self.form.price(parts.canonical, sigma[..., :priced, :priced])
        actual = sigma @ prices
        actual[..., :priced, : priced + 1] += pricing.dynamics.stacked()
        if self.triangle:
            phi = self.triangle.phi(parts.transition, pricing.dynamics.sigma)
            actual[..., :priced, 1 : priced + 1] = phi

        rows, variances = zeros(count + self.macro_count, size + 1), zeros(count + self.macro_count)
        rows[..., :count, : priced + 1] = yields.stacked()
        variances[..., :count] = complex_step.exp(2 * parts.log_error)
        if priced < size:
            rows[..., count:, priced + 1 :] = np.eye(self.macro_count)
            variances[..., count:] = _EXACT
        elif self.macro_count:
            rows[..., count:, :] = parts.macro_loadings.reshape(rows[..., count:, :].shape)
            variances[..., count:] = complex_step.exp(2 * parts.log_macro_error)
        loadings = Loadings(rows[..., 0], rows[..., 1:])
        return StateSpace(loadings, variances, Dynamics.from_stacked(actual, sigma)), pricing

    def reported(self, values: Floats) -> tuple[StateSpace, AffineModel, Floats]:
        """Returns the model in the reported factors, and the matrix that rotates into those."""
        system, pricing = self.build(values)
        if not self.triangle:
            return system, pricing, np.eye(len(self.free))
        transition = self.parts(values).transition
        dynamics, pricing, turn = self.triangle.rotated(transition, system.dynamics, pricing)
        loadings = system.loadings._replace(slopes=system.loadings.slopes @ np.linalg.inv(turn))
        return system._replace(loadings=loadings, dynamics=dynamics), pricing, turn

    def arrays(self, values: Floats) -> dict[str, Floats]:
        """The parameters as they are reported."""
        system, pricing, _ = self.reported(values)
        arrays = estimates.model_arrays(system.dynamics, pricing)
        arrays["error_sd"] = np.sqrt(system.error_variances[..., 0])
        if self.parts(values).log_macro_error.size:
            arrays["macro_intercept"] = system.loadings.intercepts[..., -self.macro_count :]
            arrays["macro_loading"] = system.loadings.slopes[..., -self.macro_count :, :]
            arrays["macro_error_sd"] = np.sqrt(system.error_variances[..., -1])
        return arrays


def fit_latent(sample: Sample) -> Estimate:
    is_triangular = sample.settings.transition == "triangular"
    if is_triangular and (sample.settings.prices_of_risk or "full") != "full":
        raise InputError(
            "transition=triangular needs full prices of risk in the latent model. Remove one of "
            "the two options."
        )
    model, start = _set_up(sample)
    point = model.maximize(start)
    names = estimates.yield_factor_names(model.form.components.scores.shape[1])
    if is_triangular:
        model, point = _triangular(model, point)
        names = tuple(f"latent {number}" for number in range(1, len(names) + 1))
    system, pricing, turn = model.reported(point.values)
    smoothed = smooth(model.system(point.values), model.prior, model.observations)
    return Estimate(
        factor_names=(names + sample.macro_names)[: len(model.free)],
        states=smoothed.means @ turn.T,
        dynamics=system.dynamics,
        loadings=pricing.loadings,
        arrays=model.arrays(point.values),
        std_errors=lambda: _std_errors(model, point),
        log_likelihood=smoothed.log_likelihood,
        converged=point.is_maximum,
        last_covariance=turn @ smoothed.covariances[-1] @ turn.T,
    )


def _set_up(sample: Sample) -> tuple[LatentModel, Floats]:
    """The model, and the estimate that takes the principal components as exact."""
    panel, macro = sample.panel, sample.macro
    all_latent = sample.settings.macro_factors == "latent" and macro.size > 0
    priced = sample.factors + macro.shape[1] * all_latent
    components = principal_components(panel.filled, priced)
    form = CanonicalForm(panel, components)
    states = components.scores if all_latent else np.column_stack([components.scores, macro])
    sigma = fit_dynamics(states, panel.seen)[0].sigma
    canonical = form.best_fit(sigma[:priced, :priced])
    pricing, loadings = form.price(canonical, sigma[:priced, :priced])
    free = free_prices(sample.settings.prices_of_risk or "full", priced, len(sigma))
    errors = (panel.yields - loadings.at(components.scores))[panel.known]
    links = regress(with_constant(states), macro)
    start = Values(
        canonical,
        sigma[np.tri(len(sigma), dtype=bool)],
        _starting_prices(*consecutive(states, panel.seen), pricing.dynamics, sigma, free),
        _log_size(errors),
        links.T.ravel() if all_latent else np.empty(0),
        _log_size(macro - with_constant(states) @ links) if all_latent else np.empty(0),
        np.empty(0),
    )
    # Unlike the stationary law, this exists whatever the roots.
    prior = Prior(states.mean(axis=0), np.atleast_2d(np.cov(states.T)))
    observations = np.column_stack([panel.yields, macro])
    model = LatentModel(prior, observations, form, free, macro.shape[1], tuple(map(len, start)))
    return model, np.concatenate(start)


def _triangular(full: LatentModel, point: Point) -> tuple[LatentModel, Point]:
    """Starts from the unrestricted maximum, which is also this one's if its roots are real."""
    system, pricing = full.build(point.values)
    priced, free = len(pricing.alpha1), full.free.copy()
    free[:priced, 1 : priced + 1] = False
    phi, parts = system.dynamics.phi[:priced, :priced], full.parts(point.values)
    triangle, transition = Triangle.nearest(phi, pricing.dynamics.sigma, pricing.alpha1)
    parts = parts._replace(prices=parts.prices[free[full.free]])
    while True:
        parts = parts._replace(transition=transition)
        model = replace(full, free=free, sizes=tuple(map(len, parts)), triangle=triangle)
        point = model.maximize(np.concatenate(parts))
        if point.is_maximum or not triangle.root_of[-1]:
            return model, point
        # The search stalls where two more roots meet.
        parts = model.parts(point.values)
        triangle, transition = triangle.with_closest_roots_joined(parts.transition)


def _starting_prices(
    before: Floats, after: Floats, pricing: Dynamics, sigma: Floats, free: Bools
) -> Floats:
    """Each risk-neutral shock, regressed on the factors that may set its price."""
    design, priced = with_constant(before), len(pricing.c)
    surprises = after.copy()
    surprises[:, :priced] -= design[:, : priced + 1] @ pricing.stacked().T
    shocks = np.linalg.solve(sigma, surprises.T)
    pairs = zip(free, shocks, strict=True)
    return np.concatenate([regress(design[:, used], shock) for used, shock in pairs])


def _log_size(errors: Floats) -> Floats:
    return np.array([np.log(np.mean(errors**2) + 1e-14) / 2])


def _std_errors(model: LatentModel, point: Point) -> dict[str, Floats]:
    errors = {}
    if point.is_maximum and (covariance := model.covariance(point)) is not None:
        for name, stepped in model.arrays(complex_step.complex_steps(point.values)).items():
            slopes = complex_step.derivatives(stepped)
            variances = (slopes * np.tensordot(covariance, slopes, 1)).sum(axis=0)
            errors[name] = np.sqrt(np.maximum(variances, 0))
    return errors
