"""Correlograms, densities, and the statistics and components of tables and of matrices."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.stattools import pacf

import xlrates_udfs as xl
from support.sheets import as_dict, assert_refused, column

RANDOM = np.random.default_rng(3)
SERIES = 0.1 + signal.lfilter([1], [1, -0.5, 0.2], RANDOM.standard_t(6, 400))
CELLS = SERIES[:, None].tolist()
WALKS = RANDOM.standard_normal((120, 3)).cumsum(axis=0) @ RANDOM.uniform(0.2, 1, (3, 3))
RATES, MACRO = 5 + WALKS / 10, [20, 3000, -1] + WALKS * [1, 100, 0.01]
TENORS, NAMES = ["1Y", "5Y", "10Y"], ["vix", "output", "gap"]


def dated(names, values):
    dates = [dt.date(2010 + month // 12, month % 12 + 1, 28) for month in range(len(values))]
    rows = [[None if np.isnan(value) else value for value in row] for row in values.tolist()]
    return [["date", *names], *([date, *row] for date, row in zip(dates, rows, strict=True))]


def body(table):
    return np.array([row[1:] for row in table[1:]])


def test_the_correlogram_is_its_definition_and_statsmodels():
    table, centred = xl.Autocorrelations(CELLS, 8), SERIES - SERIES.mean()
    assert table[0] == ["lag", "acf", "pacf", "ljung_box", "p_value"]
    plain = [centred[lag:] @ centred[:-lag] / (centred @ centred) for lag in range(1, 9)]
    expected = [plain, pacf(SERIES, 8, "ywm")[1:], *acorr_ljungbox(SERIES, 8).to_numpy().T]
    assert body(table) == pytest.approx(np.transpose(expected))
    squares = xl.Autocorrelations(CELLS, 3, "squared=true; band=0.95")
    assert body(squares)[:, :4] == pytest.approx(body(xl.Autocorrelations([centred**2], 3)))
    assert column(squares, "upper") == pytest.approx([1.959964 / 20] * 3)
    assert_refused(xl.Autocorrelations(CELLS, 400), "lags", "399")


def test_the_median_and_the_test_of_the_mean():
    rows, test = as_dict(xl.SeriesTests(CELLS)), stats.ttest_1samp(SERIES, 0)
    found = [rows[name] for name in ("median", "mean_std_error", "mean_t_statistic", "mean_t_p")]
    assert found == pytest.approx([np.median(SERIES), stats.sem(SERIES), *test])


@pytest.mark.parametrize("outlier", [0, 500])
def test_a_density_has_unit_area(outlier):
    table = body(rows := xl.SeriesTests([*CELLS, [outlier]], "output=density"))
    step = rows[2][0] - rows[1][0]
    assert table[:, [0, 2]].sum(axis=0) * step == pytest.approx(
        [1, 1], abs=0.15 if outlier else 1e-3
    )


def test_the_density_and_the_quantiles_of_a_normal_sample_are_normal():
    sample = np.random.default_rng(1).normal(3, 2, (20_000, 1)).tolist()
    table = xl.SeriesTests(sample, "output=density; points=200")
    law = stats.norm(3, 2).pdf(column(table, "value"))
    assert column(table, "density") == pytest.approx(law, abs=0.008)
    points = xl.SeriesTests(sample, "output=qq; points=50")
    assert len(set(column(points, "sample"))) == 50
    line = 3 + 2 * np.array(column(points, "normal"))
    assert column(points, "sample")[10:40] == pytest.approx(line[10:40], abs=0.15)
    assert column(xl.SeriesTests(CELLS, "output=qq"), "sample") == sorted(SERIES)
    assert_refused(xl.SeriesTests(CELLS, "output=qq; lags=3"), "lags")


@pytest.mark.parametrize(("names", "values", "unit"), [(TENORS, RATES, 100), (NAMES, MACRO, 1)])
@pytest.mark.parametrize("on", ["levels", "changes"])
def test_statistics_are_pandas_with_gaps(names, values, unit, on):
    values = values.copy()
    values[:20, 0] = values[50, 1] = np.nan
    frame = pd.DataFrame(values / unit)
    frame, cells = frame if on == "levels" else frame.diff(), dated(names, values)
    summary = xl.CurveStatistics(cells, None, f"on={on}")
    for ours, theirs in {"observations": "count", "median": "median", "std_dev": "std"}.items():
        assert column(summary, ours) == pytest.approx(frame.agg(theirs).tolist())
    for gaps, kept in (("pairwise", frame), ("drop-dates", frame.dropna())):
        for output, expected in (("correlation", kept.corr()), ("covariance", kept.cov())):
            found = xl.CurveStatistics(cells, output, f"on={on}; gaps={gaps}")
            assert body(found) == pytest.approx(expected.to_numpy())


def test_a_series_that_never_moves_has_no_correlation():
    cells = dated(NAMES, np.column_stack([MACRO[:, :2], np.full(120, 0.1)]))
    assert_refused(xl.CurveStatistics(cells, "correlation")[1][3], "never", error="#NUM!")
    assert column(xl.CurveStatistics(cells), "max")[2] == 0.1


@pytest.mark.parametrize(("names", "values"), [(TENORS, RATES), (NAMES, MACRO)])
@pytest.mark.parametrize("matrix", ["covariance", "correlation"])
def test_a_tables_components_are_those_of_its_matrix(names, values, matrix):
    cells = dated(names, values)
    for output in ("variance", "loadings"):
        direct = xl.CurvePCA(cells, output, f"matrix={matrix}")
        nested = xl.MatrixPCA(xl.CurveStatistics(cells, matrix), output)
        assert [row[0] for row in nested] == [row[0] for row in direct]
        assert nested[0] == direct[0]
        assert body(nested) == pytest.approx(body(direct), rel=1e-5, abs=1e-8)
    standard = stats.zscore(values) if matrix == "correlation" else values - values.mean(axis=0)
    squares = np.linalg.svd(standard, compute_uv=False) ** 2
    found = xl.CurvePCA(cells, None, f"matrix={matrix}")
    assert column(found, "share") == pytest.approx(squares / squares.sum())


def test_curves_with_one_stray_column_are_not_taken_for_other_series():
    cells = dated(["1Y", "5Y", "vix"], RATES)
    assert_refused(xl.CurvePCA(cells), "vix", "tenor")
    assert column(xl.CurvePCA(cells, "loadings", "matrix=correlation"), "series")[2] == "vix"


def test_a_matrix_comes_in_any_layout():
    plain = [[1, 0.5, 0.2], [0.5, 1, 0.4], [0.2, 0.4, 1]]
    beside = [[name, *row] for name, row in zip(NAMES, plain, strict=True)]
    numbered = [[None, 1, 2, 5], *([t, *row] for t, row in zip((1, 2, 5), plain, strict=True))]
    half = [[1, None, None], [0.5, 1, None], [0.2, 0.4, 1]]
    for cells in (plain, [NAMES, *plain], beside, [["", *NAMES], *beside], numbered, half):
        found = column(xl.MatrixPCA(cells), "eigenvalue")
        assert found == pytest.approx(np.linalg.eigvalsh(plain)[::-1])
    scaled = xl.MatrixPCA(plain, None, "volatilities=1% 2% 3%")
    assert sum(column(scaled, "eigenvalue")) == pytest.approx(14e-4)


def test_rounding_is_repaired_and_a_mistake_is_refused():
    exact = np.corrcoef(WALKS @ np.random.default_rng(0).uniform(0, 1, (3, 12)), rowvar=False)
    table = xl.MatrixPCA(exact.round(2).tolist())
    assert "repaired" in column(table, "warning")[0]
    assert sum(column(table, "eigenvalue")) == pytest.approx(12)
    assert column(table, "eigenvalue") == pytest.approx(np.linalg.eigvalsh(exact)[::-1], abs=0.03)
    assert "warning" not in xl.MatrixPCA(exact.tolist())[0]
    assert_refused(xl.MatrixPCA([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]), "contradicts")
    assert_refused(xl.MatrixPCA([[1, 0.5], [0.4, 1]]), "row 1 and column 2")
    assert_refused(xl.MatrixPCA([[1, 5], [5, 1]]), "beyond 1")
    assert_refused(xl.MatrixPCA([[2, 1], [1, 3]], None, "volatilities=1 2"), "diagonal")
    assert_refused(xl.MatrixPCA([["", "a", "b"], ["b", 1, 0], ["a", 0, 1]]), "same order")
