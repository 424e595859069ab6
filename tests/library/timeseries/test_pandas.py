"""Series and their principal components from pandas: plain inputs' numbers, with labels kept."""

import numpy as np
import pandas as pd
import pytest

from support.entry_points import crashes
from xlrates import InputError, curves, timeseries

DAYS = pd.bdate_range("2024-01-01", periods=60)
WALKS = np.random.default_rng(0).standard_normal((60, 3)).cumsum(axis=0)
SERIES = pd.Series(WALKS[:, 0], DAYS)
MACRO = pd.DataFrame(WALKS, DAYS, ["vix", "output", "gap"])
CURVES = pd.DataFrame(5 + WALKS @ np.triu(np.ones((3, 3))) / 20, DAYS, ["6M", "5Y", "10Y"])
AR1 = {"ar": 1, "ma": 0, "garch": False, "distribution": "normal"}


@pytest.mark.parametrize(
    "function",
    [
        timeseries.series_tests,
        timeseries.autocorrelations,
        timeseries.kernel_density,
        timeseries.quantile_points,
    ],
)
@pytest.mark.filterwarnings("error::FutureWarning", "error::DeprecationWarning")
def test_any_form_of_a_series_gives_the_plain_result(function):
    plain = function(WALKS[:, 0], difference=True)
    assert len(repr(plain)) < 160
    for series in (
        SERIES,
        SERIES[::-1],
        SERIES.to_frame(),
        SERIES.astype("Float64"),
        SERIES.to_period("D"),
        SERIES.reset_index(drop=True),
        SERIES.reindex(pd.date_range(DAYS[0], DAYS[-1])),
        SERIES.set_axis(pd.date_range("2024-01-01", periods=60, freq="h"))[::-1],
        pd.DataFrame({"date": DAYS, "value": WALKS[:, 0]}),
    ):
        pd.testing.assert_frame_equal(
            function(series, difference=True).to_frame(), plain.to_frame()
        )


def test_no_change_spans_a_long_gap_in_the_index():
    with_gap = SERIES.drop(DAYS[20:40])
    assert timeseries.series_tests(with_gap, difference=True).observations == 38
    with pytest.raises(InputError, match="dates"):
        timeseries.series_tests(with_gap, dates=DAYS[:40])


def test_a_fit_has_dated_residuals_and_continues_its_series():
    fit = timeseries.fit_arma_garch(SERIES, **AR1)
    assert fit.to_frame()["estimate"].to_dict() == fit.parameters
    assert list(fit.to_frame(output="residuals").index) == list(DAYS)
    assert "ar1" in fit.summary()
    from_state = timeseries.simulate_series(fit.model, 3, last_values=[SERIES.iloc[-1]])
    assert (timeseries.simulate_series(fit, 3) == from_state).all()


def test_the_statistics_of_a_table_are_those_of_pandas():
    for table, unit in ((MACRO, 1), (CURVES, 100)):
        covariance = timeseries.series_statistics(table, "covariance", on="changes").to_frame()
        pd.testing.assert_frame_equal(covariance, (table / unit).diff().cov(), check_names=False)
    tests = timeseries.series_tests_by_column(MACRO, lags=2).to_frame()
    assert tests.loc["mean"].to_dict() == pytest.approx(MACRO.mean().to_dict())


def test_principal_components_keep_their_labels_and_sign_them_by_tenor():
    plain = curves.principal_components(CURVES.to_numpy())
    expected = pd.DataFrame(plain.loadings, CURVES.columns, ["pc1", "pc2", "pc3"])
    long_first = CURVES.iloc[:, ::-1]
    for pca in (
        curves.principal_components(long_first),
        curves.principal_components(CURVES.reset_index()),
        curves.curve_pca(long_first, units="percent"),
        curves.matrix_pca(long_first.cov()),
        curves.matrix_pca(CURVES.corr(), volatilities=long_first.std()),
        timeseries.series_pca(CURVES),
    ):
        loadings = pca.to_frame(output="loadings").loc[CURVES.columns]
        pd.testing.assert_frame_equal(loadings, expected, check_names=False)
        assert pca.to_frame()["share"].tolist() == pytest.approx(plain.shares)
        if not isinstance(pca, curves.MatrixComponents):
            assert list(pca.to_frame(output="scores").index) == list(DAYS)


def test_a_matrix_whose_labels_disagree_is_refused():
    with pytest.raises(InputError, match="same order"):
        curves.matrix_pca(MACRO.corr().set_axis(["gap", "output", "vix"]))
    with pytest.raises(InputError, match="same labels"):
        curves.matrix_pca(MACRO.corr(), volatilities=CURVES.std())


@pytest.mark.parametrize(
    ("function", "arguments", "keywords"),
    [
        (timeseries.series_tests, (SERIES,), {}),
        (timeseries.autocorrelations, (SERIES,), {}),
        (timeseries.kernel_density, (SERIES,), {}),
        (timeseries.quantile_points, (SERIES,), {}),
        (timeseries.fit_arma_garch, (SERIES,), AR1 | {"ar": 0}),
        (timeseries.simulate_series, (timeseries.ArmaGarch(omega=1, alpha=0.1), 2), {}),
        (timeseries.ArmaGarch, (), {"omega": 1}),
        (timeseries.series_statistics, (MACRO, "correlation"), {}),
        (timeseries.series_tests_by_column, (MACRO,), {"lags": 2}),
        (timeseries.series_pca, (MACRO,), {}),
        (curves.principal_components, (CURVES,), {}),
        (curves.curve_pca, (CURVES,), {}),
        (curves.matrix_pca, (MACRO.corr(),), {}),
    ],
)
def test_bad_input_is_refused(function, arguments, keywords):
    assert crashes(function, *arguments, **keywords) == []
