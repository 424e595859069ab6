"""The usual benchmarks for affine forecasts. Neither rules out arbitrage."""

import numpy as np

from xlrates.affine.estimators.estimates import Estimate, Sample, var_std_errors
from xlrates.affine.factor_var import Dynamics, consecutive, fit_dynamics, regress
from xlrates.affine.pricing import Loadings
from xlrates.arrays import Floats
from xlrates.curves.interpolation import tenor_shares
from xlrates.curves.models import nelson_siegel_loadings

# Diebold and Li's decay, 0.0609 a month.
DIEBOLD_LI_TAU = 1 / (0.0609 * 12)


def fit_diebold_li(sample: Sample) -> Estimate:
    """Nelson-Siegel factors that each follow an AR(1) (Diebold and Li, 2006).

    With macro factors they all follow one VAR (Diebold, Rudebusch and Aruoba, 2006).
    """
    panel, tau = sample.panel, sample.settings.tau or DIEBOLD_LI_TAU

    def loadings(tenors: Floats) -> Loadings:
        return Loadings(np.zeros(len(tenors)), nelson_siegel_loadings(tenors, tau))

    betas = regress(loadings(panel.tenors).slopes, panel.filled.T).T
    states = np.column_stack([betas, sample.macro])
    dynamics, covariance = fit_dynamics(states, panel.seen, separate=not sample.macro_names)
    errors = var_std_errors(covariance, states.shape[1])
    names = ("beta0", "beta1", "beta2", *sample.macro_names)
    arrays = {"tau": np.array(tau), **dynamics._asdict()}
    return Estimate(names, states, dynamics, loadings, arrays, lambda: errors)


def fit_random_walk(sample: Sample) -> Estimate:
    """Every yield is its own factor, and is expected to stay where it is."""
    panel, size = sample.panel, len(sample.panel.tenors)
    before, after = consecutive(panel.filled, panel.seen)
    sigma = np.asarray(np.linalg.qr((after - before) / np.sqrt(len(before)), mode="r")).T
    dynamics = Dynamics(np.zeros(size), np.eye(size), sigma)

    def loadings(tenors: Floats) -> Loadings:
        return Loadings(np.zeros(len(tenors)), tenor_shares(panel.tenors, tenors))

    arrays = {"sigma": np.linalg.norm(sigma, axis=1)}
    return Estimate(panel.labels, panel.filled, dynamics, loadings, arrays)
