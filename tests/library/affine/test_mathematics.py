"""The recursions against simulated prices, the filter against statsmodels', and recovery."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.api import VAR, AutoReg
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

from support.samples.markets import PAPERS_MONTHS
from xlrates.affine import FitSettings, fit_term_structure
from xlrates.affine.estimators.kalman import Prior, StateSpace, smooth
from xlrates.affine.factor_var import Dynamics
from xlrates.affine.pricing import AffineModel, prices_of_risk

TENORS = np.array(PAPERS_MONTHS) / 12
SIGMA = np.array([[0.002, 0, 0], [-0.001, 0.002, 0], [0.0005, -0.001, 0.002]])
ACTUAL = Dynamics(np.zeros(3), np.diag([0.97, 0.93, 0.8]), SIGMA)
NEUTRAL = Dynamics(np.array([1e-4, 0, 0]), np.diag([0.997, 0.95, 0.85]), SIGMA)
MODEL = AffineModel(np.array(0.05), np.ones(3), NEUTRAL, 12)


def simulated(seed, months, noise):
    random, states = np.random.default_rng(seed), np.zeros((months, 3))
    for month in range(1, months):
        states[month] = ACTUAL.phi @ states[month - 1] + SIGMA @ random.standard_normal(3)
    clean = MODEL.loadings(TENORS).at(states)
    dates = pd.date_range("1950-01-31", periods=months, freq="ME")
    return states, pd.DataFrame(clean + random.normal(0, noise, clean.shape), dates, TENORS)


def test_the_recursions_agree_with_the_simulated_pricing_kernel():
    random, start = np.random.default_rng(0), np.array([0.004, -0.01, 0.003])
    risk = prices_of_risk(ACTUAL, NEUTRAL)
    states, log_kernel, prices = np.tile(start, (100_000, 1)), 0, []
    for _ in range(12):  # after which the kernel is too skewed to have a standard error
        shocks, lambdas = random.standard_normal(states.shape), risk[:, 0] + states @ risk[:, 1:].T
        log_kernel -= (0.05 + states.sum(axis=1)) / 12 + (lambdas * (lambdas / 2 + shocks)).sum(1)
        states = states @ ACTUAL.phi.T + shocks @ SIGMA.T
        prices.append((np.exp(log_kernel).mean(), np.exp(log_kernel).std() / np.sqrt(100_000)))
    years = np.arange(1, 13) / 12
    price, error = np.transpose(prices)
    assert (np.abs(np.exp(-years * MODEL.loadings(years).at(start)) - price) < 4 * error).all()


def test_the_recursions_convexity_agrees_with_risk_neutral_paths():
    random, states, integral = np.random.default_rng(1), np.zeros((40_000, 3)), 0
    for _ in range(120):
        integral += (0.05 + states.sum(axis=1)) / 12
        shocks = random.standard_normal((20_000, 3))
        states = NEUTRAL.c + states @ NEUTRAL.phi.T + np.vstack([shocks, -shocks]) @ SIGMA.T
    found = MODEL.loadings(np.array([10.0])).intercepts[0]
    assert found == pytest.approx(-np.log(np.exp(-integral).mean()) / 10, abs=2e-5)
    assert integral.mean() / 10 - found > 4e-4


def test_the_filter_is_statsmodels_with_missing_yields():
    yields = simulated(2, 90, 0.0005)[1].to_numpy().copy()
    yields[np.random.default_rng(3).random(yields.shape) < 0.2] = yields[40] = np.nan
    loadings, variances = MODEL.loadings(TENORS), np.linspace(1, 4, 9) * 1e-7
    prior = Prior(np.full(3, 0.001), 1e-4 * np.eye(3))
    peer = KalmanSmoother(9, 3, tolerance=0)
    peer.bind(yields)
    peer.initialize_known(*prior)
    peer.obs_intercept, peer.design, peer.obs_cov = *loadings, np.diag(variances)
    peer.state_intercept, peer.transition = NEUTRAL.c, NEUTRAL.phi
    peer.selection, peer.state_cov = SIGMA, np.eye(3)
    expected, found = peer.smooth(), smooth(StateSpace(loadings, variances, NEUTRAL), prior, yields)
    assert found.log_likelihood == pytest.approx(expected.llf, rel=1e-10)
    assert found.means == pytest.approx(expected.smoothed_state.T, abs=1e-10)
    assert found.covariances == pytest.approx(expected.smoothed_state_cov.T, abs=1e-14)


@pytest.mark.parametrize(("spec", "noise"), [("observable", 1e-4), ("latent", 3e-4), ("acm", 0)])
def test_a_known_model_is_recovered(spec, noise):
    states, curves = simulated(4, 900, noise)
    fit = fit_term_structure(curves, spec, settings=FitSettings(factors=3))
    assert fit.converged
    unseen = MODEL.loadings(np.array([4.0])).at(states)
    assert np.sqrt(np.mean((fit.fitted([4]) - unseen) ** 2)) < 2e-4
    expected = MODEL._replace(dynamics=ACTUAL).loadings(np.array([5.0])).at(states)[:, 0]
    assert np.sqrt(np.mean((fit.term_premium(5).expected - expected) ** 2)) < 0.002
    assert fit.largest_root == pytest.approx(0.97, abs=0.02)


def test_forecasts_iterate_statsmodels_var():
    fit = fit_term_structure(simulated(5, 200, 1e-4)[1])
    ahead = VAR(fit.factors).fit(1).forecast(fit.factors[-1:], 12)
    design = np.column_stack([np.ones(200), fit.factors])
    loadings = np.linalg.lstsq(design, fit.fitted())[0]
    assert fit.forecast(12, start="model").mean == pytest.approx(loadings[0] + ahead @ loadings[1:])


@pytest.mark.slow
def test_bands_cover_as_they_claim():
    covered = []
    for seed in range(300):
        curves = simulated(seed, 203, 1e-4)[1]
        low, high = (
            fit_term_structure(curves[:-3]).forecast(3, start="model", bands="model").band(0.9)
        )
        covered.append((low < curves[-3:].to_numpy()) & (curves[-3:].to_numpy() < high))
    assert np.mean(covered) == pytest.approx(0.9, abs=0.04)


@pytest.mark.parametrize("spec", ["observable", "latent"])
def test_restricted_prices_of_risk_have_their_shape_and_nest(spec):
    curves, heights = simulated(6, 240, 3e-4)[1], []
    for shape, count in [("diagonal", 3), ("triangular", 6), ("full", 9)]:
        fit = fit_term_structure(curves, spec, settings=FitSettings(prices_of_risk=shape))
        assert sum(p.name.startswith("lambda1") for p in fit.parameters) == count
        heights.append(fit.log_likelihood)
    assert heights == sorted(heights)


def test_diebold_li_is_a_regression_for_each_date_and_statsmodels_autoregressions():
    curves = simulated(7, 60, 1e-4)[1]
    x = 0.0609 * 12 * TENORS
    slope = (1 - np.exp(-x)) / x
    loadings = np.column_stack([np.ones_like(x), slope, slope - np.exp(-x)])
    betas = np.linalg.lstsq(loadings, curves.to_numpy().T)[0]
    ahead = np.array([AutoReg(series, 1).fit().forecast(6) for series in betas])
    forecast = fit_term_structure(curves, "diebold-li").forecast(6, start="model")
    assert forecast.mean == pytest.approx((loadings @ ahead).T, abs=1e-10)
