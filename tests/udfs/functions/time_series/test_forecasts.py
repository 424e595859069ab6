"""The forecasting functions in cells, on the Federal Reserve's yields and on bad input."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import xlrates_udfs as xl
from support.needs import shared_data
from support.samples.markets import PAPERS_MONTHS, as_cells, fed_zero_yields, month_ends, us_macro
from support.sheets import as_dict, assert_refused, column, warnings_of
from xlrates.affine import FitSettings
from xlrates.affine.macro import macro_factors
from xlrates.data import read_dated_table

MONTHS = pd.date_range("2000-01-31", periods=120, freq="ME")
RANDOM = np.random.default_rng(0)
WALK = (
    0.06 + RANDOM.normal(0, 0.001, (120, 3)).cumsum(axis=0) @ np.vander([0, 0.2, 0.5, 0.8, 1], 3).T
)
SERIES = pd.DataFrame(RANDOM.normal(size=(120, 2)).cumsum(axis=0), MONTHS, ["gap", "stress"])


def monthly(yields):
    return as_cells(pd.DataFrame(yields, MONTHS[: len(yields)], ["3M", "1Y", "3Y", "5Y", "10Y"]))


@pytest.fixture(scope="module")
def fed():
    return as_cells(fed_zero_yields(PAPERS_MONTHS)["2002":"2016"].resample("ME").mean())


@pytest.fixture(scope="module")
def macro():
    return as_cells(us_macro())


@pytest.mark.parametrize("spec", ["observable", "latent"])
def test_three_factors_fit_the_feds_yields_to_under_6_bp(fed, spec):
    assert 4 < np.mean(column(xl.AffineFit(fed, spec, None, "rmse"), "rmse_bp")) < 6
    rows = as_dict(xl.AffineFit(fed, spec))
    assert (rows["observations"], rows["converged"], rows["units"]) == (180, True, "percent")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spec", "options"), [("observable", ""), ("latent", ""), ("latent", "macro_factors=latent")]
)
def test_the_macro_variants_run_on_real_series(fed, macro, spec, options):
    options += "; component=fx,cpi"
    rows = as_dict(xl.AffineFit(fed, spec, macro, None, options))
    assert rows["converged"] is True
    assert rows["rmse_bp"] < 6
    first_step = xl.AffineForecast(fed, 6, spec, macro, options)[1][1:]
    assert first_step == pytest.approx(np.array(fed[-1][1:]) / 100, abs=0.004)


@pytest.mark.parametrize(("first_month", "gap", "is_flagged"), [(1, 0.23, True), (6, 0.075, False)])
def test_the_acm_premium_is_the_new_york_feds(first_month, gap, is_flagged):
    curves = as_cells(month_ends(fed_zero_yields(range(first_month, 121))))
    table = xl.TermPremium(curves, 10, "acm")
    published = pd.read_csv(shared_data("us/ACMTermPremium_monthly.csv"))["ACMTP10"]
    ours = 100 * np.array(column(table, "premium")[: len(curves) - 1])
    theirs = published[: len(ours)].to_numpy()
    assert np.corrcoef(ours, theirs)[0, 1] > 0.995
    assert np.sqrt(np.mean((ours - theirs) ** 2)) < gap
    assert ("shortest tenors" in " ".join(warnings_of(table))) == is_flagged


def test_daily_rows_are_averaged_by_month(fed):
    daily = as_cells(fed_zero_yields(PAPERS_MONTHS)["2002":"2016"])
    fitted = xl.AffineFit(daily, "random-walk", None, "fitted", "units=percent")
    found, averages = (np.array([row[1:] for row in rows[1:]]) for rows in (fitted, fed))
    assert found == pytest.approx(averages / 100)


def test_a_quarter_is_repeated_over_its_months_once_it_has_ended():
    quarters = pd.DataFrame(
        {"gdp": [1.0, -2, 4, 3]}, pd.date_range("2000-01-01", periods=4, freq="QS")
    )
    found = macro_factors(read_dated_table(quarters), np.arange(360, 371), FitSettings())
    assert found.values[:, 0] == pytest.approx(stats.zscore([1] * 3 + [-2] * 3 + [4] * 5, ddof=1))


def test_the_latent_model_takes_missing_yields():
    gapped = WALK + np.random.default_rng(1).normal(0, 1e-4, WALK.shape)
    gapped[30:60, 2] = gapped[80] = np.nan
    fitted = xl.AffineFit(monthly(gapped), "latent", None, "fitted")[1:121]
    assert np.array([row[3] for row in fitted[30:60]]) == pytest.approx(WALK[30:60, 2], abs=0.001)


@pytest.mark.slow
def test_no_forecast_depends_on_data_after_its_origin():
    def forecasts(yields, series):
        specs = "observable, observable+macro, acm+macro, diebold-li, latent"
        table = xl.ForecastCompare(
            monthly(yields), 3, specs, as_cells(series), "origins=6; output=forecasts"
        )
        return [row[4:] for row in table[1:] if row[0] == table[1][0]]

    noisy = WALK + np.random.default_rng(1).normal(0, 1e-4, WALK.shape)
    later = (np.arange(120) > 111)[:, None]
    assert forecasts(noisy + 0.01 * later * [1, 0, 2, 0, 1], SERIES + 9 * later) == forecasts(
        noisy, SERIES
    )


def test_it_says_so_when_nothing_beats_the_random_walk():
    table = xl.ForecastCompare(monthly(WALK), 1, "diebold-li", None, "origins=40")
    assert "No model beats the random walk" in warnings_of(table)[0]
    assert table[2][1:3] == [
        "random-walk",
        pytest.approx(1e4 * np.sqrt(np.mean(np.diff(WALK[-41:, 0]) ** 2))),
    ]


def test_bad_samples_are_refused_or_flagged():
    assert_refused(xl.AffineFit(monthly(WALK[:15])), "too short")
    elsewhen = as_cells(SERIES.set_index(MONTHS - pd.DateOffset(years=30)))
    assert_refused(xl.AffineFit(monthly(WALK), None, elsewhen), "do not overlap")
    explosive = monthly(WALK + 0.002 * 1.04 ** np.arange(120)[:, None])
    assert "explosive" in str(warnings_of(xl.AffineForecast(explosive, 3, "diebold-li")))
    assert_refused(xl.AffineForecast(explosive, 240, "diebold-li"), "explosive", error="#NUM!")


def test_a_search_that_fails_has_a_warning(monkeypatch):
    monkeypatch.setattr("xlrates.affine.estimators.likelihood._ROUNDS", 0)
    block = xl.AffineFit(
        monthly(WALK + np.random.default_rng(2).normal(0, 1e-4, WALK.shape)), "latent"
    )
    assert as_dict(block)["converged"] is False
    assert "did not converge" in warnings_of(block)[0]


@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
def test_at_one_step_diebold_mariano_is_a_paired_t_test(alternative):
    first, second = np.random.default_rng(3).normal(size=(2, 25))
    rows = as_dict(
        xl.DieboldMariano([first.tolist()], [second.tolist()], 1, f"alternative={alternative}")
    )
    expected = stats.ttest_rel(first**2, second**2, alternative=alternative)
    assert (rows["statistic"], rows["p_value"]) == pytest.approx(tuple(expected))


def test_a_negative_variance_falls_back_to_bartlett_weights():
    block = xl.DieboldMariano([[2, 1] * 4], [[1] * 8], 2)
    assert [row[1] for row in block[:2]] == pytest.approx([6.48074069840786, 0.000340247216808])
    assert "Bartlett" in warnings_of(block)[0]
