"""One-factor estimates against statsmodels, scipy and mpmath."""

import mpmath
import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize, stats
from statsmodels.stats.stattools import durbin_watson, jarque_bera

from support.samples import histories
from xlrates.estimation import fit_short_rate
from xlrates.estimation.estimators.bessel import log_scaled_bessel

RATES = histories.cir(4, 800, 1 / 252, kappa=8)
HISTORY = histories.dated(RATES)
BEFORE, AFTER = RATES[:-1], RATES[1:]


@pytest.mark.parametrize("order", [-0.99, -0.3, 0, 0.5, 7, 60, 199, 201, 3000])
def test_log_bessel_on_both_sides_of_each_branch(order):
    z = np.array([1e-9, 1e-3, 1, 30, 199, 201, 2500])
    with mpmath.workdps(40):
        expected = [float(mpmath.log(mpmath.besseli(order, x, maxterms=10**5)) - x) for x in z]
    assert log_scaled_bessel(order, z) == pytest.approx(expected, rel=1e-11, abs=1e-11)


@pytest.mark.parametrize(("model", "power"), [("vasicek", 0), ("cir", 0.5)])
@pytest.mark.parametrize(
    ("std_errors", "peer_name"), [("classical", "nonrobust"), ("robust", "HC0")]
)
def test_per_period_ols_is_the_papers_regression(model, power, std_errors, peer_name):
    scale = BEFORE**power
    peer = sm.OLS(AFTER / scale, sm.add_constant(BEFORE) / scale[:, None]).fit(cov_type=peer_name)
    fit = fit_short_rate(HISTORY, model, "ols", per_period=True, std_errors=std_errors)
    intercept, slope = peer.params
    expected = {
        "r0": RATES[-1],
        "kappa": 1 - slope,
        "theta": intercept / (1 - slope),
        "sigma": np.sqrt(peer.scale),
        "periods_per_year": 252,
    }
    assert fit.parameters == pytest.approx(expected, rel=1e-8)
    assert fit.std_errors["kappa"] == pytest.approx(peer.bse[1], rel=1e-7)
    statistics = fit.equations["r"].statistics()
    assert statistics["r_squared"] == pytest.approx(1 - peer.ssr / peer.centered_tss)
    assert statistics["durbin_watson"] == pytest.approx(durbin_watson(peer.resid))
    names = ("jarque_bera", "jarque_bera_p", "skewness", "kurtosis")
    assert [statistics[name] for name in names] == pytest.approx(jarque_bera(peer.resid), rel=1e-6)


def test_vasicek_likelihood_has_the_autoregressions_closed_form():
    peer = sm.OLS(AFTER, sm.add_constant(BEFORE)).fit()
    intercept, slope = peer.params
    kappa = -252 * np.log(slope)
    sigma = np.sqrt(peer.ssr / len(AFTER) * 2 * kappa / (1 - slope**2))
    fit = fit_short_rate(HISTORY, "vasicek")
    expected = {"r0": RATES[-1], "kappa": kappa, "theta": intercept / (1 - slope), "sigma": sigma}
    assert fit.parameters == pytest.approx(expected, rel=1e-7)
    assert fit.log_likelihood == pytest.approx(peer.llf, rel=1e-12)
    assert (fit.aic, fit.bic) == pytest.approx((peer.aic + 2, peer.bic + np.log(len(AFTER))))


@pytest.mark.parametrize("sigma", [0.1, 1.2])
def test_cir_likelihood_is_scipys_noncentral_chi_square_at_its_maximum(sigma):
    rates = histories.cir(4, 600, 1 / 252, kappa=8, sigma=sigma)

    def log_likelihood(parameters):
        kappa, theta, sigma = parameters
        scale = sigma**2 * -np.expm1(-kappa / 252) / (4 * kappa)
        centre = rates[:-1] * np.exp(-kappa / 252) / scale
        return stats.ncx2.logpdf(rates[1:], 4 * kappa * theta / sigma**2, centre, scale=scale).sum()

    fit = fit_short_rate(histories.dated(rates), "cir")
    ours = [fit.parameters[name] for name in ("kappa", "theta", "sigma")]
    assert fit.log_likelihood == pytest.approx(log_likelihood(ours), rel=1e-11)
    best = optimize.minimize(lambda p: -log_likelihood(p), ours, method="Nelder-Mead")
    assert -best.fun < fit.log_likelihood + 1e-7


def test_ckls_gmm_drift_has_the_newey_west_errors_of_statsmodels():
    peer = sm.OLS(AFTER, sm.add_constant(BEFORE)).fit(cov_type="HAC", cov_kwds={"maxlags": 5})
    fit = fit_short_rate(HISTORY, "ckls", "gmm", lags=5, per_period=True)
    assert fit.parameters["kappa"] == pytest.approx(1 - peer.params[1], rel=1e-7)
    assert fit.std_errors["kappa"] == pytest.approx(peer.bse[1], rel=1e-5)
    assert fit.j_test is None


def test_ckls_with_a_fixed_elasticity_of_a_half_is_cir():
    ckls, cir = fit_short_rate(HISTORY, "ckls", elasticity=0.5), fit_short_rate(HISTORY, "cir")
    assert ckls.parameters == {**cir.parameters, "elasticity": 0.5}
    assert "elasticity" not in ckls.std_errors


@pytest.mark.parametrize("method", ["mle", "ols", "gmm"])
@pytest.mark.parametrize(("model", "power"), [("vasicek", 1), ("cir", 0.5)])
def test_estimates_scale_with_the_rate_and_with_time(model, power, method):
    base = fit_short_rate(HISTORY, model, method).parameters
    moved = fit_short_rate(histories.dated(RATES / 100), model, method, periods_per_year=63)
    expected = (base["kappa"] / 4, base["theta"] / 100, base["sigma"] / 2 / 100**power)
    assert list(moved.parameters.values())[1:] == pytest.approx(expected, rel=1e-5)
