"""Every estimator finds known parameters, with intervals that cover as they claim."""

from functools import cache

import numpy as np
import pytest

from support.samples import histories
from xlrates.data import RateHistory
from xlrates.estimation import FitSettings, fit_short_rate
from xlrates.estimation.chen.factors import Factors
from xlrates.estimation.chen.fit import fit_factors
from xlrates.estimation.results import Problem

RUNS = 100
REVERTING = {"kappa": 2.0, "theta": 0.05}
CASES = {
    "vasicek": (lambda s: histories.vasicek(s, 1200, 1 / 12), 12, {**REVERTING, "sigma": 0.01}),
    "cir": (lambda s: histories.cir(s, 1200, 1 / 12), 12, {**REVERTING, "sigma": 0.1}),
    "ckls": (
        lambda s: histories.euler(s, 3000, 0.01, lambda r: 0.1 - 2 * r, lambda r: 0.2 * r**0.8),
        100,
        {**REVERTING, "sigma": 0.2, "elasticity": 0.8},
    ),
    "longstaff": (
        lambda s: histories.euler(s, 1500, 1 / 52, lambda r: 0.22 - r**0.5, lambda r: r**0.5 / 20),
        52,
        {"kappa": 1.0, "theta": 0.22, "sigma": 0.05},
    ),
    "merton": (
        lambda s: histories.euler(s, 600, 1 / 52, lambda r: 0.004, lambda r: 0.01, substeps=1),
        52,
        {"drift": 0.004, "sigma": 0.01},
    ),
    "dothan": (
        lambda s: histories.euler(s, 600, 1 / 252, lambda r: 0, lambda r: 0.2 * r),
        252,
        {"sigma": 0.2},
    ),
}  # fmt: skip


@cache
def samples(model):
    return [RateHistory(CASES[model][0](seed)) for seed in range(RUNS)]


def assert_covers(fits, truth):
    """Each bound is three or more standard errors of its statistic from the ideal."""
    count = len(fits)
    for name, value in truth.items():
        z = np.array([(fit.parameters[name] - value) / fit.std_errors[name] for fit in fits])
        assert np.mean(np.abs(z) < 1.96) >= 0.95 - 0.8 / np.sqrt(count), name
        assert z.std() == pytest.approx(1, abs=2.5 / np.sqrt(count)), name


@pytest.mark.slow
@pytest.mark.parametrize("method", ["mle", "ols", "gmm"])
@pytest.mark.parametrize("model", CASES)
def test_one_factor_intervals_cover(model, method):
    _, periods, truth = CASES[model]
    fits = [fit_short_rate(h, model, method, periods_per_year=periods) for h in samples(model)]
    assert_covers(fits, truth)
    if fits[0].j_test is not None:
        assert sum(fit.j_test.p_value < 0.05 for fit in fits) <= 12


@pytest.mark.parametrize("method", ["mle", "ols"])
def test_robust_intervals_cover_with_fat_tails(method):
    fits = [
        fit_short_rate(
            RateHistory(histories.vasicek(seed, 3000, 1 / 52, jumps=(5, 0, 0.01 * 0.6**0.5))),
            "vasicek",
            method,
            periods_per_year=52,
            std_errors="robust",
        )
        for seed in range(RUNS)
    ]
    assert_covers(fits, {**REVERTING, "sigma": 0.02})


def test_square_root_regression_covers():
    fits = [
        fit_short_rate(
            RateHistory(histories.cir(seed, 2500, 1 / 100)),
            "cir",
            "ols",
            periods_per_year=100,
            regression="sqrt",
        )
        for seed in range(50)
    ]
    assert_covers(fits, CASES["cir"][2])


@pytest.mark.parametrize("method", ["mle", "ols", "gmm"])
def test_cir_is_recovered_when_the_rate_touches_zero(method):
    history = RateHistory(histories.cir(3, 5000, 1 / 52, sigma=0.6))
    fit = fit_short_rate(history, "cir", method, periods_per_year=52)
    for name, value in {**REVERTING, "sigma": 0.6}.items():
        assert abs(fit.parameters[name] - value) < 3 * fit.std_errors[name]


def test_the_j_test_rejects_the_wrong_volatility():
    history = RateHistory(histories.cir(0, 5000, 1 / 52, sigma=0.25))
    fit = fit_short_rate(history, "vasicek", "gmm", periods_per_year=52)
    assert fit.j_test.p_value < 1e-6
    assert any("J test rejects" in warning for warning in fit.warnings)


@pytest.mark.slow
@pytest.mark.parametrize("simulate", [histories.vasicek, histories.cir])
def test_the_correction_removes_kappas_bias(simulate):
    plain, corrected = [], []
    for seed in range(400):
        history = RateHistory(simulate(seed, 120, 1 / 12))
        for estimates, correct in ((plain, False), (corrected, True)):
            fit = fit_short_rate(
                history, simulate.__name__, "ols", periods_per_year=12, bias_correction=correct
            )
            estimates.append(fit.parameters["kappa"])
    assert np.mean(plain) > 2.3
    assert np.mean(corrected) == pytest.approx(2, abs=0.13)


@pytest.mark.parametrize(
    ("rule", "jumps", "options"),
    [
        ("likelihood", (10, 0.003, 0.004), {}),
        ("threshold", (3, 0.012, 0.002), {"jump_threshold": 0.06}),
    ],
)
def test_jump_intervals_cover(rule, jumps, options):
    fits = [
        fit_short_rate(
            histories.dated(histories.vasicek(seed, 3000, 1 / 252, jumps=jumps)),
            "vasicek",
            jumps=rule,
            **options,
        )
        for seed in range(30)
    ]
    truth = {**REVERTING, "sigma": 0.01, "jump_intensity": jumps[0], "jump_mean": jumps[1]}
    # A threshold reads two jumps in one day as one large jump, which widens their spread.
    assert_covers(fits, truth | ({"jump_sd": jumps[2]} if rule == "likelihood" else {}))


def test_cir_jumps_are_recovered_by_likelihood():
    rng, dt, rates = np.random.default_rng(5), 1 / 252, [0.05]
    for _ in range(5000):
        jump = rng.normal(0.006, 0.002, rng.poisson(8 * dt)).sum()
        shock = 0.05 * np.sqrt(rates[-1] * dt) * rng.standard_normal()
        rates.append(rates[-1] + 2 * (0.05 - rates[-1]) * dt + shock + jump)
    fit = fit_short_rate(histories.dated(rates), "cir", jumps="likelihood")
    truth = {**REVERTING, "sigma": 0.05, "jump_intensity": 8, "jump_mean": 0.006, "jump_sd": 0.002}
    for name, value in truth.items():
        assert abs(fit.parameters[name] - value) < 3 * fit.std_errors[name]


CHEN = {
    "kappa": 20.0, "kappa_r": 24.0, "gamma": 0.6, "nu": 12.0, "theta_bar": 0.06, "zeta": 0.08,
    "mu": 15.0, "sigma_bar": 0.01, "eta": 0.04, "rho_wv": 0.4, "rho_wu": -0.3, "rho_vu": 0.2,
}  # fmt: skip


@cache
def chen_paths(is_affine, runs=120, count=3000, dt=1 / 252):
    """The thesis's recursion; an array by factor, run and day."""
    p = CHEN
    wv, wu, vu = (0, 0, 0) if is_affine else (p["rho_wv"], p["rho_wu"], p["rho_vu"])
    root = np.linalg.cholesky([[1, wv, wu], [wv, 1, vu], [wu, vu, 1]])
    rng, paths = np.random.default_rng(7), np.empty((3, runs, count))
    r, theta, sigma = (np.full(runs, start) for start in (0.05, 0.06, 0.01))
    for day in range(count):
        paths[:, :, day] = r, theta, sigma
        w, v, u = root @ rng.standard_normal((3, runs)) * np.sqrt(dt)
        diffusion = np.sqrt(sigma) if is_affine else p["gamma"] * np.sqrt(sigma * r)
        r = r + (p["kappa"] * theta - p["kappa_r"] * r) * dt + diffusion * w
        theta = theta + p["nu"] * (p["theta_bar"] - theta) * dt + p["zeta"] * np.sqrt(theta) * v
        sigma = sigma + p["mu"] * (p["sigma_bar"] - sigma) * dt + p["eta"] * np.sqrt(sigma) * u
    return paths


@pytest.mark.parametrize("method", ["3sls", "fiml", "gmm"])
@pytest.mark.parametrize("model", ["chen", "chen-affine"])
def test_chen_intervals_cover_when_the_factors_are_observed(model, method):
    fits = []
    for run in chen_paths(model == "chen-affine").transpose(1, 0, 2):
        dt = np.full(run.shape[1] - 1, 1 / 252)
        problem = Problem(model, method, FitSettings(), RateHistory(run[0]), 252, dt)
        fits.append(fit_factors(problem, Factors(*run), np.ones(len(dt), bool)))
    truth = {name: value for name, value in CHEN.items() if name in fits[0].parameters}
    assert len(truth) == (12 if model == "chen" else 8)
    assert_covers(fits, truth)
    if method == "gmm":
        assert fits[0].j_test.degrees_of_freedom == 6
        assert sum(fit.j_test.p_value < 0.05 for fit in fits) <= 14
