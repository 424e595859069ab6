"""The identified form of an affine model, after Joslin, Singleton and Zhu (2011).

Any rotation of latent factors gives the same yields. We take the one in which the factors are
the principal components of the model's own yields. The cross-section then has K + 1 parameters:
the characteristic polynomial of the risk-neutral mean reversion, and one drift. The polynomial,
unlike its roots, passes smoothly through repeated and complex roots.
"""

import itertools
from typing import Any, NamedTuple

import numpy as np

from xlrates.affine.estimators import complex_step
from xlrates.affine.factor_var import Dynamics, applied
from xlrates.affine.panel import Panel
from xlrates.affine.pricing import AffineModel, Loadings
from xlrates.arrays import Floats
from xlrates.curves.pca import PrincipalComponents

# Speeds of mean reversion per year, whose combinations are the candidates for a start.
_SPEEDS = (0.0, 0.05, 0.15, 0.35, 0.7, 1.4, 3.0, 7.0)
_CANDIDATES_REFINED = 3
# A spare factor can fit the longest tenor alone, with a root that explodes until no digit is left.
# Growth by this much over that tenor costs about one unit of log likelihood.
_COSTLY_GROWTH = 1000.0


class CanonicalForm(NamedTuple):
    panel: Panel
    components: PrincipalComponents

    def price(self, values: Floats, sigma: Floats) -> tuple[AffineModel, Loadings]:
        """The model with these K + 1 values and shocks, and its loadings at the panel's tenors."""
        per_year, tenors = self.panel.periods_per_year, self.panel.tenors
        weights, unit = self.components.loadings.T, np.eye(sigma.shape[-1], dtype=np.float64)
        drift = unit[-1] * values[..., -1:] / per_year
        chain = Dynamics(drift, self._chain(values), 0 * sigma)
        plain = AffineModel(np.zeros(()), unit[0], chain, per_year)
        rotation = weights @ plain.loadings(tenors).slopes
        back: Any = np.linalg.inv(rotation)
        shocked = plain._replace(dynamics=chain._replace(sigma=back @ sigma)).loadings(tenors)
        shift = (shocked.intercepts - self.components.mean) @ weights.T
        phi = rotation @ chain.phi @ back
        c = applied(rotation, drift) + shift - applied(phi, shift)
        alpha1, slopes = back[..., 0, :], shocked.slopes @ back
        model = AffineModel(-(alpha1 * shift).sum(-1), alpha1, Dynamics(c, phi, sigma), per_year)
        return model, Loadings(shocked.intercepts - applied(slopes, shift), slopes)

    def explosiveness(self, values: Floats) -> Floats:
        """Residuals of a penalty that is negligible unless the risk-neutral roots explode."""
        phi, longest = self._chain(values), self.panel.tenors[-1] * self.panel.periods_per_year
        # Several horizons, because complex roots can cancel at one.
        powers = [np.linalg.matrix_power(phi, int(part * longest)) for part in (0.9, 0.95, 1)]
        return np.stack([np.linalg.trace(power) for power in powers], axis=-1) / _COSTLY_GROWTH

    def best_fit(self, sigma: Floats) -> Floats:
        """The values that best price the panel from its principal components."""
        target = Loadings(self.components.mean, self.components.loadings).stacked()
        sizes = 1e4 * np.sqrt([1, *self.components.eigenvalues])

        def misfit(values: Floats) -> Floats:
            try:
                gaps = (self.price(values, sigma)[1].stacked() - target) * sizes
            except np.linalg.LinAlgError:
                return np.full((*values.shape[:-1], target.size + 3), np.inf)
            flat = gaps.reshape(*values.shape[:-1], -1)
            return np.concatenate([flat, self.explosiveness(values)], axis=-1)

        starts = _candidates(len(sigma), self.panel.periods_per_year)
        # The misfit is linear in the drift, so each candidate gets its best at once.
        level = misfit(starts)
        slope = misfit(starts + np.eye(starts.shape[1])[-1]) - level
        starts[:, -1] = -(level * slope).sum(axis=1) / (slope**2).sum(axis=1)
        costs = ((level + slope * starts[:, -1:]) ** 2).sum(axis=1)
        best = np.nan_to_num(starts[np.argsort(costs)[:_CANDIDATES_REFINED]])
        solutions = [complex_step.least_squares(misfit, start, 60) for start in best]
        return min(solutions, key=lambda solution: solution.cost).x

    def _chain(self, values: Floats) -> Floats:
        """phi before the rotation: the first factor is the short rate; each drifts by the next."""
        unit = np.eye(values.shape[-1] - 1)
        companion = np.eye(len(unit), k=1) - unit[-1][:, None] * values[..., None, :-1]
        return np.asarray(unit + companion / self.panel.periods_per_year)


def _candidates(size: int, per_year: int) -> Floats:
    speeds = per_year * -np.expm1(-np.array(_SPEEDS) / per_year)
    combinations = itertools.combinations(speeds, size)
    return np.array([[*np.poly(-np.array(chosen))[:0:-1], 0.0] for chosen in combinations])
