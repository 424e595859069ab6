import datetime as dt
import warnings

import numpy as np
import pandas as pd
import pytest
from nelson_siegel_svensson import calibrate
from scipy import optimize

import xlrates_udfs as xl
from support.acceptance import sheet_cells
from support.needs import shared_data
from support.oracles.bonds import svensson
from support.sheets import as_dict, assert_refused, column
from xlrates import data

YEARS = [0.25, 1, 2, 5, 10, 30]


def dated(header, rates):
    days = (dt.date(2020, 1, 1) + dt.timedelta(day) for day in range(len(rates)))
    rows = ([None if np.isnan(rate) else rate for rate in row] for row in np.array(rates).tolist())
    return [["date", *header], *([day, *row] for day, row in zip(days, rows, strict=True))]


def simulated(count, noise=0.0, seed=0):
    rng = np.random.default_rng(seed)
    betas = rng.normal([0.06, -0.02, 0.02], [0.008, 0.005, 0.004], (count, 3))
    return svensson(YEARS, *betas.T[..., None], 1.5) + rng.normal(0, noise, (count, 6))


@pytest.fixture(scope="module")
def treasury():
    return sheet_cells("us/treasury_par_1990_2024.csv", "%m/%d/%y")


def test_the_mean_factors_of_diebold_and_li():
    table = pd.read_csv(shared_data("us/FBFitted.txt"), sep=r"\s+", index_col=0)
    table = table.loc[19850101:, "3":]
    cells = dated([f"{months}M" for months in table], table)
    fit = xl.FitCurveHistory(cells, None, [["tau", 1 / (12 * 0.0609)]])
    means = [100 * np.mean(column(fit, f"beta{index}")) for index in range(3)]
    assert means == pytest.approx([7.580, -2.099, -0.164], abs=5e-4)


@pytest.mark.parametrize("years", [list(range(1, 31)), [0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30]])
def test_svensson_recovers_the_curves_of_gurkaynak_sack_and_wright(years):
    path = shared_data("us/gsw_params_1961_2018.xls")
    daily = pd.read_excel(path, engine="calamine", index_col=0, parse_dates=True).sort_index()
    ends = daily["1980":].groupby(lambda date: (date.year, date.month)).tail(1)
    names = ["BETA0", "BETA1", "BETA2", "TAU1", "BETA3", "TAU2"]
    percent = svensson(years, *ends[names].to_numpy().T[..., None])
    fit = xl.FitCurveHistory(dated(years, percent), "svensson", "units=percent")
    fitted = svensson(years, *np.array([row[1:7] for row in fit[1:]]).T[..., None])
    is_missed = np.abs(100 * fitted - percent).max(axis=1) > 0.001
    assert len(ends) == 460
    assert ends.TAU2[is_missed].round().tolist() == [99]  # past the bound of 30 years


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "peer", "fitted_every", "compared_every"),
    [
        ("nelson-siegel", calibrate.calibrate_ns_ols, 1, 25),
        ("svensson", calibrate.calibrate_nss_ols, 80, 1),
    ],
)
def test_no_treasury_date_fails_or_fits_worse_than_the_peer(
    treasury, kind, peer, fitted_every, compared_every
):
    cells = treasury[:1] + treasury[1::fitted_every]
    errors, history = column(xl.FitCurveHistory(cells, kind), "rmse_bp"), data.read_curves(cells)
    assert max(errors) < 40
    compared = 0
    for percent, ours in list(zip(100 * history.rates, errors, strict=True))[::compared_every]:
        years, percent = history.tenors[~np.isnan(percent)], percent[~np.isnan(percent)]
        with warnings.catch_warnings(action="ignore"):
            try:
                curve, found = peer(years, percent)
            except np.linalg.LinAlgError:
                continue
        if found.x.min() >= 0.05 and found.x.max() <= 30:
            compared += 1
            assert ours <= 100 * np.sqrt(np.mean((curve(years) - percent) ** 2)) + 1e-7
    assert compared > 70


def test_each_date_is_fitted_as_it_would_be_alone():
    rates = simulated(5, 5e-4)
    rates[1, 0] = rates[3, 4] = np.nan
    cells = dated(YEARS, rates)
    table = xl.FitCurveHistory(cells)
    assert table[0] == ["date", "beta0", "beta1", "beta2", "tau", "rmse_bp"]
    for quotes, row in zip(cells[1:], table[1:], strict=True):
        alone = as_dict(xl.FitCurve(YEARS, quotes[1:]))
        assert row[1:] == pytest.approx([alone[name] for name in table[0][1:]], rel=1e-6)


def test_a_thin_date_spoils_its_own_row_only():
    rates = simulated(4)
    rates[2, :3] = np.nan
    table = xl.FitCurveHistory(dated(YEARS, rates))
    assert_refused(table[3][1], "2020-01-03", "too few quotes: 3")
    assert [table[row][4] for row in (1, 2, 4)] == pytest.approx([1.5] * 3)
    assert column(xl.FitCurveHistory(dated(YEARS, rates), None, "tau=shared"), "tau")[2] == (
        pytest.approx(1.5)
    )


def test_a_shared_decay_minimises_the_pooled_errors():
    rates = simulated(40, 5e-4)
    rates[::3, 2] = np.nan
    cells, counts = dated(YEARS, rates), (~np.isnan(rates)).sum(axis=1)

    def pooled(tau):
        return counts @ np.square(
            column(xl.FitCurveHistory(cells, None, [["tau", tau]]), "rmse_bp")
        )

    [tau] = set(column(xl.FitCurveHistory(cells, None, "tau=Shared"), "tau"))
    assert tau == pytest.approx(optimize.minimize_scalar(pooled, bounds=(0.5, 4)).x, abs=1e-4)


def test_shared_decays_of_svensson():
    betas = np.random.default_rng(1).normal(0.02, 0.005, (4, 20, 1))
    rates = svensson(YEARS, *betas[:3], 0.7, betas[3], 6)
    row = xl.FitCurveHistory(dated(YEARS, rates), "svensson", "tau=shared")[1]
    assert (row[4], row[6]) == pytest.approx((0.7, 6), rel=1e-6)


def test_issuers_are_fitted_apart_and_come_back_as_a_curves_table():
    header = [f"{issuer} {years}Y" for issuer in ("BCRD", "MH") for years in YEARS]
    rates = np.hstack([simulated(3), simulated(3, seed=1)])
    cells = dated(header, rates)
    assert column(xl.FitCurveHistory(cells), "issuer") == ["BCRD"] * 3 + ["MH"] * 3
    assert xl.FitCurveHistory(cells, None, "issuer=mh") == xl.FitCurveHistory(
        dated(YEARS, rates[:, 6:])
    )
    back = data.read_curves(xl.FitCurveHistory(cells, None, "tenors=3M 5Y"))
    assert back.issuers == ("BCRD", "BCRD", "MH", "MH")
    assert back.rates == pytest.approx(rates[:, [0, 3, 6, 9]], abs=1e-10)
    assert_refused(xl.FitCurveHistory(cells, None, "issuer=X"), "BCRD, MH")


@pytest.mark.parametrize("order", [[0, 1, 2], [2, 0, 1]])
@pytest.mark.parametrize("sign", [1, -1])
def test_components_read_as_level_slope_and_curvature(order, sign):
    shocks = np.random.default_rng(0).normal(size=(30, 3))
    white = np.linalg.qr(shocks - shocks.mean(axis=0))[0] * 29**0.5
    covariance = [[1, 0.9, 0.7], [0.9, 1, 0.9], [0.7, 0.9, 1]]
    rates = 0.05 + sign * 0.001 * white @ np.linalg.cholesky(covariance).T
    table = xl.CurvePCA(dated(np.array([1, 5, 10])[order].tolist(), rates[:, order]), "loadings")
    assert column(table, "tenor") == [1, 5, 10]
    assert column(table, "pc1") == pytest.approx([0.562393, 0.606158, 0.562393], abs=1e-6)
    assert column(table, "pc2") == pytest.approx([-0.707107, 0, 0.707107], abs=1e-6)
    assert np.sign(column(table, "pc3")).tolist() == [-1, 1, -1]


@pytest.mark.parametrize("on", ["levels", "changes"])
@pytest.mark.parametrize(
    ("matrix", "estimate"), [("covariance", np.cov), ("correlation", np.corrcoef)]
)
def test_variances_and_scores(on, matrix, estimate):
    rates = simulated(50, 1e-3)
    cells, options = dated(YEARS, rates), f"on={on}; matrix={matrix}; components=3"
    values = np.diff(rates, axis=0) if on == "changes" else rates
    expected = np.linalg.svd(estimate(values.T), compute_uv=False)
    table, scores = (xl.CurvePCA(cells, output, options) for output in (None, "scores"))
    assert column(table, "eigenvalue") == pytest.approx(expected[:3])
    assert column(table, "cumulative") == pytest.approx(expected.cumsum()[:3] / expected.sum())
    assert np.cov([row[1:] for row in scores[1:]], rowvar=False) == pytest.approx(
        np.diag(expected[:3])
    )
    assert column(scores, "date") == column(cells, "date")[-len(values) :]


def test_identical_tenors_are_accepted_and_constant_curves_refused():
    rates = simulated(20)[:, [0, 0, 4]]
    assert column(xl.CurvePCA(dated([1, 2, 10], rates)), "share")[2] == pytest.approx(0, abs=1e-14)
    assert_refused(xl.CurvePCA(dated(YEARS, [simulated(1)[0]] * 5)), "never change")


def test_gaps_are_interpolated_or_dropped():
    filled = simulated(20, 1e-4)
    filled[4, 2] = 0.75 * filled[4, 1] + 0.25 * filled[4, 3]
    rates = filled.copy()
    rates[4, 2] = np.nan
    for gaps, complete in {
        "interpolate": dated(YEARS, filled),
        "drop-dates": dated(YEARS, np.delete(filled, 4, axis=0)),
        "drop-tenors": dated(YEARS[:2] + YEARS[3:], np.delete(filled, 2, axis=1)),
    }.items():
        found = column(xl.CurvePCA(dated(YEARS, rates), None, f"gaps={gaps}"), "eigenvalue")
        assert found == pytest.approx(column(xl.CurvePCA(complete), "eigenvalue"), rel=1e-8)


@pytest.mark.parametrize("on", ["levels", "changes"])
def test_the_treasury_curve_with_its_gaps(treasury, on):
    table = xl.CurvePCA(treasury, "loadings", f"on={on}")
    level, slope = column(table, "pc1"), column(table, "pc2")
    assert min(level) > 0
    assert slope[0] < 0 < slope[-1]
