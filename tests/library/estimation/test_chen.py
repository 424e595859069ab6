import numpy as np
import pandas as pd
import pytest
from linearmodels.system import IV3SLS
from scipy import stats

from support.needs import shared_data
from support.samples import histories
from xlrates import InputError
from xlrates.estimation import fit_short_rate

RATES = histories.cir(11, 600, 1 / 252, kappa=10)


def bank_funding(first, last):
    frame = pd.read_csv(shared_data("mexico/bank_funding_daily.txt"), sep="\t")
    frame = frame[frame.fecha.between(first, last)]
    return histories.dated(frame.tfondeo / 100, pd.to_datetime(frame.fecha.astype(str)))


def test_the_expanding_series_end_near_the_thesiss_starting_values():
    """The thesis has 0.09186 and 0.00506 from the government rate; this is the bank rate."""
    parameters = fit_short_rate(bank_funding(20041125, 20060118), "chen").parameters
    assert parameters["theta0"] == pytest.approx(0.09190, abs=5e-6)
    assert parameters["sigma0"] == pytest.approx(0.00510, abs=1e-5)


@pytest.mark.parametrize(
    ("options", "weights"),
    [
        ({}, np.ones(600)),
        ({"window": 40}, np.arange(600) >= 560),
        ({"averaging": "exponential", "window": 39}, 0.95 ** np.arange(600)[::-1]),
    ],
)
def test_derived_series_are_weighted_means_and_deviations(options, weights):
    factors = fit_short_rate(histories.dated(RATES), "chen", **options).factors
    mean = np.average(RATES, weights=weights)
    assert factors["theta"][-1] == pytest.approx(mean)
    assert factors["sigma"][-1] ** 2 == pytest.approx(
        np.average((RATES - mean) ** 2, weights=weights)
    )


def test_3sls_is_the_thesiss_system_as_linearmodels_solves_it():
    history = bank_funding(20050811, 20060811)
    fit = fit_short_rate(history, "chen", per_period=True, constrain=False, burn_in=20, bootstrap=0)
    rate = pd.Series(history.rates)
    now = pd.DataFrame(
        {"r": rate, "theta": rate.expanding().mean(), "sigma": rate.expanding().std(ddof=0)}
    )
    lagged, now = now.shift()[21:], now[21:]

    def equation(name, attractor, scale):
        regressors = pd.DataFrame({"pull": attractor / scale, "keep": lagged[name] / scale})
        instruments = lagged.assign(one=1.0)
        return {"dependent": now[name] / scale, "endog": regressors, "instruments": instruments}

    peer = IV3SLS(
        {
            "r": equation("r", lagged.theta, np.sqrt(lagged.sigma * lagged.r)),
            "theta": equation("theta", 1, np.sqrt(lagged.theta)),
            "sigma": equation("sigma", 1, np.sqrt(lagged.sigma)),
        }
    ).fit(iterate=True, iter_limit=500, tol=1e-10, cov_type="unadjusted")
    c, residuals = peer.params.values, peer.resids
    expected = {
        "kappa": c[0], "kappa_r": 1 - c[1], "nu": 1 - c[3], "theta_bar": c[2] / (1 - c[3]),
        "mu": 1 - c[5], "sigma_bar": c[4] / (1 - c[5]), "gamma": residuals.r.std(),
        "zeta": residuals.theta.std(), "eta": residuals.sigma.std(),
        "rho_wu": residuals.r.corr(residuals.sigma),
    }  # fmt: skip
    assert {name: fit.parameters[name] for name in expected} == pytest.approx(expected, rel=1e-4)
    assert fit.std_errors["nu"] == pytest.approx(peer.std_errors.values[3], rel=1e-4)
    r_squared = 1 - (residuals.r**2).mean() / (now.r / np.sqrt(lagged.sigma * lagged.r)).var(ddof=0)
    assert fit.equations["r"].statistics()["r_squared"] == pytest.approx(r_squared, rel=1e-5)


def test_fiml_has_the_highest_likelihood_and_tying_kappa_r_lowers_it():
    history = histories.dated(RATES)
    fits = {m: fit_short_rate(history, "chen", m, constrain=False) for m in ("3sls", "fiml", "gmm")}
    tied = fit_short_rate(history, "chen", "fiml", constrain=False, kappa_r="tied")
    best = fits.pop("fiml")
    assert all(fit.log_likelihood < best.log_likelihood for fit in (*fits.values(), tied))
    assert tied.parameters["kappa_r"] == tied.parameters["kappa"]
    assert tied.parameter_count == best.parameter_count - 1


def test_a_trend_gives_a_constrained_estimate_and_says_so():
    history = histories.dated(RATES / 5 + np.linspace(0.01, 0.3, 600) ** 2)
    free = fit_short_rate(history, "chen", constrain=False)
    assert free.parameters["nu"] < 0
    assert any("do not simulate" in warning for warning in free.warnings)
    held = fit_short_rate(history, "chen")
    assert held.parameters["nu"] > 0
    assert held.parameters["theta_bar"] == pytest.approx(history.rates.mean())
    assert "theta_bar" not in held.std_errors
    assert any("constrained" in warning and "nu = -" in warning for warning in held.warnings)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["3sls", "fiml", "gmm"])
@pytest.mark.parametrize("options", [{}, {"window": 30}, {"averaging": "exponential"}])
def test_every_year_of_the_funding_rate_gives_a_valid_model(method, options):
    for year in range(1999, 2021):
        history = bank_funding(year * 10_000, (year + 1) * 10_000)
        fit = fit_short_rate(history, "chen", method, **options)
        assert min(fit.parameters[n] for n in ("kappa", "kappa_r", "nu", "mu", "sigma_bar")) > 0
        assert fit.model.r0 == history.rates[-1]


def test_qq_points_are_the_sorted_residuals_against_normal_quantiles():
    equation = fit_short_rate(histories.dated(RATES), "chen").equations["theta"]
    normal, observed = equation.quantile_points()
    assert stats.norm.cdf(normal[[0, -1]]) == pytest.approx([0.5 / 579, 1 - 0.5 / 579])
    assert observed == pytest.approx(np.sort(stats.zscore(equation.residuals, ddof=1)))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"burn_in": 590}, "too few"),
        ({"window": 700, "burn_in": 5}, "too few"),
        ({"averaging": "expanding", "window": 20}, "no window"),
        ({"lags": 3}, "does not apply"),
    ],
)
def test_impossible_settings_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        fit_short_rate(histories.dated(RATES), "chen", **options)
