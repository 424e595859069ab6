"""GARCH against its benchmark and arch, ARMA against statsmodels, and the tests of a series."""

import numpy as np
import pytest
from arch import arch_model
from arch.unitroot import ADF
from scipy import signal, stats
from statsmodels.tsa.arima.model import ARIMA

from support.needs import shared_data
from support.samples.markets import clustered_curves
from support.sheets import as_dict, assert_refused, column
from xlrates_udfs import FitARMAGARCH, SeriesTests, SimulateSeries

CLUSTERED = 5000 * np.diff(clustered_curves(0, 3000, 0.04)[:, 0])
NOISE = np.random.default_rng(1).standard_normal(800)
ARMA = 2 + signal.lfilter([1, 0.4], [1, -0.6], NOISE)


def cells(series):
    return series[:, None].tolist()


def test_the_benchmark_of_fiorentini_calzolari_and_panattoni():
    returns = np.loadtxt(shared_data("published/dem2gbp.csv"), skiprows=1)
    fit = as_dict(FitARMAGARCH(cells(returns), "ar=0; ma=0; garch=true; distribution=normal"))
    found = [fit[name] for name in ("mu", "omega", "alpha", "beta")]
    assert found == pytest.approx([-0.00619041, 0.0107613, 0.153134, 0.805974], rel=2e-5)


def test_student_t_garch_is_archs():
    peer = arch_model(CLUSTERED, dist="t").fit(
        disp="off", backcast=CLUSTERED.var(), cov_type="classic"
    )
    rows = FitARMAGARCH(cells(CLUSTERED), "ar=0; ma=0; garch=true")[:5]
    assert [row[1] for row in rows] == pytest.approx(peer.params.tolist(), rel=2e-3, abs=1e-5)
    assert [row[2] for row in rows] == pytest.approx(peer.std_err.tolist(), rel=0.02)


def test_arma_is_statsmodels():
    peer = ARIMA(ARMA, order=(1, 0, 1)).fit()
    fit = as_dict(FitARMAGARCH(cells(ARMA), "ar=1; ma=1; garch=false; distribution=normal"))
    found = [fit[name] for name in ("mu", "ar1", "ma1", "omega")]
    assert found == pytest.approx(peer.params, rel=1e-3)
    assert (fit["log_likelihood"], fit["aic"]) == pytest.approx((peer.llf, peer.aic))


@pytest.mark.parametrize("scale", [100, 1e-4])
def test_the_unit_changes_nothing(scale):
    fits = [as_dict(FitARMAGARCH(cells(CLUSTERED[:800] * each))) for each in (1, scale)]
    for name in ("alpha", "beta", "nu", "ar_order", "ma_order"):
        assert fits[1][name] == pytest.approx(fits[0][name], rel=1e-4)


def test_aic_finds_the_form():
    assert as_dict(FitARMAGARCH(cells(CLUSTERED[:1500])))["garch"] is True
    fit = as_dict(FitARMAGARCH(cells(ARMA)))
    assert fit["garch"] is False
    assert fit["ar_order"] >= 1 <= fit["ma_order"]


def test_the_tests_agree_with_other_programs_and_their_definitions():
    series = CLUSTERED[:500]
    rows, count = as_dict(SeriesTests(cells(series), "adf_lags=2; lags=5")), len(series)
    centred = series - series.mean()
    lagged = np.array([centred[k:] @ centred[:-k] for k in range(1, 6)]) / (centred @ centred)
    expected = {
        "adf_statistic": ADF(series, lags=2).stat,
        "jarque_bera_statistic": stats.jarque_bera(series).statistic,
        "anderson_darling_statistic": stats.goodness_of_fit(
            stats.norm, series, n_mc_samples=1
        ).statistic,
        "ljung_box_statistic": count * (count + 2) * (lagged**2 / (count - np.arange(1, 6))).sum(),
        "arch_statistic": (count - 1) * np.corrcoef(centred[1:] ** 2, centred[:-1] ** 2)[0, 1] ** 2,
        "std_dev": series.std(ddof=1),
    }
    assert {name: rows[name] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize("function", [FitARMAGARCH, SeriesTests])
def test_a_short_or_constant_series_is_refused(function):
    assert_refused(function(cells(NOISE[:8])), "longer series")
    assert_refused(function([[0.05]] * 100), "constant")


@pytest.mark.parametrize(
    ("options", "ar", "ma"),
    [
        ("ma_lags=2", [], [2]),
        ("ma_lags=4; constant=false", [], [4]),
        ("ar_lags=4", [4], []),
        ("ar_lags=1 4; ma_lags=2", [1, 4], [2]),
        ("ar=1; ma_lags=1 3", [1], [1, 3]),
    ],
)
@pytest.mark.parametrize("first", [0.3, 0.68])
def test_single_lags_are_statsmodels(options, ar, ma, first):
    series = signal.lfilter([1, 0, 0.4], [1, -first, 0, 0, -0.3], NOISE[:300])
    trend = "n" if "constant" in options else "c"
    peer = ARIMA(series, order=(ar or 0, 0, ma or 0), trend=trend).fit(cov_type="approx")
    rows = FitARMAGARCH(cells(series), f"{options}; garch=false; distribution=normal")
    names = ["mu"] * (trend == "c") + [f"ar{n}" for n in ar] + [f"ma{n}" for n in ma] + ["omega"]
    assert [row[0] for row in rows[: len(names)]] == names
    assert [row[1] for row in rows[: len(names)]] == pytest.approx(peer.params, rel=2e-3, abs=2e-3)
    assert [row[2] for row in rows[: len(names)]] == pytest.approx(peer.bse, rel=0.02)
    assert as_dict(rows)["aic"] == pytest.approx(peer.aic, abs=1e-3)


def test_the_papers_single_lag_with_garch_is_recovered():
    model = {"ma2": 0.4, "omega": 0.1, "alpha": 0.15, "beta": 0.75, "nu": 6}
    path = column(SimulateSeries([*map(list, model.items())], 6000, 1), "path_1")
    rows = FitARMAGARCH([path], "ma_lags=2; constant=false; distribution=auto")
    assert [row[0] for row in rows[:5]] == list(model)
    assert all(abs(value - model[name]) < 3 * error for name, value, error, *_ in rows[:5])


def test_aic_finds_the_distribution():
    heavy = np.random.default_rng(2).standard_t(4, 800)
    for series, law in ((NOISE, "normal"), (heavy, "t")):
        fit = as_dict(FitARMAGARCH(cells(series), "ar=0; ma=0; distribution=auto"))
        assert fit["distribution"] == law
    assert_refused(FitARMAGARCH(cells(NOISE), "ma=1; ma_lags=2"), "Keep one")


def test_paths_continue_the_series_as_statsmodels_forecasts_it():
    peer = ARIMA(ARMA, order=(2, 0, [2])).fit().get_forecast(5)
    fit = FitARMAGARCH(cells(ARMA), "ar=2; ma_lags=2; garch=false; distribution=normal")
    paths = np.array(SimulateSeries(fit, 5, 16_000)[1:])[:, 1:]
    assert paths.mean(axis=1) == pytest.approx(peer.predicted_mean, abs=0.04)
    assert paths.std(axis=1) == pytest.approx(peer.se_mean, rel=0.02)
    levels = np.array(SimulateSeries(fit, 5, 16_000, None, "start=7")[1:])[:, 1:]
    assert levels == pytest.approx(7 + paths.cumsum(axis=0))


def test_paths_start_from_the_next_volatility_or_at_rest():
    model = [["omega", 0.1], ["alpha", 0.1], ["beta", 0.8], ["next_volatility", 3]]
    for options, deviation in (("", 3), ("conditional=false", 1)):
        first = SimulateSeries(model, 1, 16_000, None, options)[1][1:]
        assert np.std(first) == pytest.approx(deviation, rel=0.02)
    assert_refused(SimulateSeries([*model, ["alfa", 0.1]], 1), "alfa")
    assert_refused(SimulateSeries([*model, ["distribution", "t"]], 1), "distribution")
    assert_refused(SimulateSeries([["omega", 1], ["ar1", 9]], 999), "explode", error="#NUM!")
