"""The thesis's annex and section 5, and the bounded jumps of Cruz Aranda (2006)."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from linearmodels.system import IV3SLS

import xlrates_udfs as xl
from support.samples import histories
from support.sheets import as_dict, assert_refused, column

TRUE = {
    "kappa": 0.15, "kappa_r": 0.17, "gamma": 0.05, "nu": 0.02, "theta_bar": 0.07, "zeta": 0.002,
    "mu": 0.03, "sigma_bar": 0.01, "eta": 0.002,
}  # fmt: skip
GIVEN = "factors=given; per_period=true"
VASICEK = [["model", "vasicek"], ["r0", 0.03], ["kappa", 2], ["theta", 0.04], ["sigma", 0.01]]


@pytest.fixture(scope="module")
def factors():
    """The thesis's equations 2.1, 2.3 and 2.5."""
    rows = [(0.06, 0.07, 0.01)]
    for w, v, u in np.random.default_rng(4).standard_normal((1500, 3)):
        r, theta, sigma = rows[-1]
        r += 0.15 * theta - 0.17 * r + 0.05 * np.sqrt(sigma * r) * w
        theta += 0.02 * (0.07 - theta) + 0.002 * np.sqrt(theta) * v
        sigma += 0.03 * (0.01 - sigma) + 0.002 * np.sqrt(sigma) * u
        rows.append((r, theta, sigma))
    return pd.DataFrame(rows, pd.bdate_range("2005-01-03", periods=1501), ["r", "theta", "sigma"])


def cells(frame):
    rows = zip(frame.index.date, frame.to_numpy().tolist(), strict=True)
    return [["date", *frame], *([date, *row] for date, row in rows)]


@pytest.mark.parametrize("method", ["3sls", "fiml", "gmm"])
def test_given_factors_recover_the_true_parameters(factors, method):
    rows = {row[0]: row for row in xl.FitShortRate(cells(factors), "chen", method, GIVEN)}
    for name, value in TRUE.items():
        assert abs(rows[name][1] - value) < 3 * rows[name][2] < value
    assert [rows[name][1] for name in ("r0", "theta0", "sigma0")] == factors.iloc[-1].tolist()


def test_given_factors_come_in_any_layout_and_unit(factors):
    frame = factors[:300]
    expected = column(
        xl.FitShortRate(cells(frame), "chen", None, GIVEN + "; output=coefficients"), "estimate"
    )[:6]
    header, *body = cells(100 * frame[["sigma", "r", "theta"]])
    as_text = [[date, *(f"{value:.12f}%" for value in row)] for date, *row in body]
    undated = [row[1:] for row in (header, [None, 1.0, None, 9.0], *body)]
    for table in ([["Fecha", "σ", "Tasa", "THETA"], *body[::-1]], [header, *as_text], undated):
        options = GIVEN + "; periods_per_year=252; output=coefficients"
        assert column(xl.FitShortRate(table, "chen", None, options), "estimate")[
            :6
        ] == pytest.approx(expected)


@pytest.mark.parametrize("model", ["chen", "chen-affine"])
def test_the_derived_factors_given_back_are_the_same_fit(factors, model):
    rates, options = factors[["r"]].to_numpy().tolist(), "periods_per_year=252"
    derived = xl.FitShortRate(rates, model, None, f"{options}; bootstrap=0")
    table = xl.FitShortRate(rates, model, None, f"{options}; bootstrap=0; output=factors")
    options += "; factors=given; burn_in=20"
    assert xl.FitShortRate(table, model, None, options) == derived
    assert not any(
        "derived" in row[4] for row in xl.ShortRateIntervals(table, model, None, options)
    )


def test_unusable_factors_are_refused(factors):
    def fit(frame, model="chen", more=""):
        return xl.FitShortRate(cells(frame), model, None, f"{GIVEN}; {more}")

    frame = factors[:200]
    with_gap = cells(frame)
    with_gap[3][2] = None
    assert_refused(xl.FitShortRate(with_gap, "chen", None, GIVEN), "theta", "2005-01-05")
    assert_refused(fit(frame[["r", "theta"]]), "named sigma")
    assert_refused(fit(frame.assign(r=100 * frame.r)), "one unit")
    assert_refused(fit(frame.assign(sigma=-frame.sigma)), "sigma", "not positive")
    assert_refused(fit(frame.assign(sigma=0.01)), "constant")
    assert_refused(fit(frame, "cir"), "rate alone")
    assert_refused(fit(frame, more="window=20"), "window")
    assert any("Check its unit" in str(row[1]) for row in fit(frame, "chen-affine"))


@pytest.mark.parametrize("per_period", ["true", "false"])
@pytest.mark.parametrize(("weighting", "divisor"), [("theta", "theta"), ("rate", "r")])
def test_the_annexs_system_is_linearmodels(factors, weighting, divisor, per_period):
    now, last = factors[1:], factors.shift()[1:].assign(one=1.0)
    roots = {"r": last.sigma * last.r, "theta": last[divisor], "sigma": last.sigma}
    equations = {
        name: {
            "dependent": now[name] / root**0.5,
            "endog": last[["theta" if name == "r" else "one", name]].div(root**0.5, axis=0),
            "instruments": last,
        }
        for name, root in roots.items()
    }
    peer = IV3SLS(equations).fit(method="gls", iterate=True, tol=1e-10, cov_type="unadjusted")
    options = f"factors=given; per_period={per_period}; theta_weighting={weighting}; output="
    table = xl.FitShortRate(cells(factors), "chen", None, options + "coefficients")
    assert [row[0] for row in table[3:5]] == ["nu * theta_bar", "1 - nu"]
    assert [row[1] for row in table[1:7]] == pytest.approx(peer.params.tolist(), rel=1e-5)
    assert [row[2] for row in table[1:7]] == pytest.approx(peer.std_errors.tolist(), rel=1e-3)
    figures = xl.FitShortRate(cells(factors), "chen", None, options + "diagnostics")
    products = peer.resids.T @ peer.resids / len(now)
    assert np.array([row[1:] for row in figures[-3:]]) == pytest.approx(products, rel=1e-3)


def test_the_coefficients_of_derived_factors_have_resampled_errors(factors):
    def fit(more):
        rows = xl.FitShortRate(
            cells(factors[["r"]][:400]), "chen", None, f"per_period=true; {more}"
        )
        return {row[0]: row[1:3] for row in rows}

    block, table = fit("constrain=false"), fit("constrain=false; output=coefficients")
    assert table["1 - nu"] == pytest.approx([1 - block["nu"][0], block["nu"][1]])
    assert table["mu * sigma_bar"][0] == pytest.approx(block["mu"][0] * block["sigma_bar"][0])


@pytest.mark.parametrize("per_period", ["true", "false"])
def test_the_coefficients_of_cir_are_weighted_least_squares(factors, per_period):
    r, options = factors.r.to_numpy(), f"per_period={per_period}; output=coefficients"
    peer = sm.WLS(r[1:], sm.add_constant(r[:-1]), 1 / r[:-1]).fit()
    table = xl.FitShortRate(cells(factors[["r"]]), "cir", "ols", options)
    expected = np.column_stack([peer.params, peer.bse])
    assert np.array([row[1:3] for row in table[1:3]]) == pytest.approx(expected, rel=2e-3)
    assert_refused(xl.FitShortRate(cells(factors[["r"]]), "merton", None, options), "merton")


@pytest.mark.parametrize(("days", "per_year"), [(7, 52), (91, 4)])
def test_forecasts_are_the_real_mean_at_each_date(days, per_year):
    steps, rates = np.array([1, 2, 3, 5, 6]), np.array([3.1, 3.0, 3.3, 3.6, 3.5])
    dates = [dt.date(2020, 1, 3) + dt.timedelta(days * int(step)) for step in steps]
    observed = [*map(list, zip(dates, rates.tolist(), strict=True))]
    table = xl.ShortRateErrors([*VASICEK, ["lambda", 0.5]], observed[::-1])
    mean = 0.04 - 0.01 * np.exp(-2 * steps / per_year)
    assert column(table, "date") == dates
    assert column(table, "error_bp") == pytest.approx(1e4 * mean - 100 * rates, abs=0.01)
    assert column(table, "no_change_bp") == pytest.approx(300 - 100 * rates)
    assert_refused(xl.ShortRateErrors(VASICEK, observed, "periods_per_year=252"), "dates give")


def test_rates_without_dates_need_a_frequency_and_no_gaps():
    assert_refused(xl.ShortRateErrors(VASICEK, [[0.031], [0.032]]), "periods_per_year")
    gap = xl.ShortRateErrors(VASICEK, [[0.031], [None], [0.032]], "periods_per_year=12")
    assert_refused(gap, "missing")


def test_moves_beyond_the_limit_are_no_jumps():
    rates = histories.cir(11, 600, 1 / 252, kappa=10)
    moves = np.diff(rates) / rates[:-1]
    low, high = np.sort(moves)[[-9, -3]] - 1e-6

    def fit(limit):
        options = f"periods_per_year=252; jumps=threshold; jump_threshold={low}; jump_limit={limit}"
        return xl.FitShortRate([rates.tolist()], "vasicek", None, options)

    rows, sizes = fit(high), np.diff(rates)[(moves > low) & (moves < high)]
    assert as_dict(rows)["jumps_found"] == 6
    assert as_dict(rows)["jump_mean"] == pytest.approx(sizes.mean())
    assert as_dict(rows)["jump_intensity"] == pytest.approx(6 / 599 * 252)
    assert any("`jump_limit` (3)" in str(row[1]) for row in rows)
    assert fit(9) == fit("")
    assert_refused(fit(low), "jump_limit", "above")
    assert_refused(fit(low + 1e-9), "Raise `jump_limit`", error="#NUM!")
    assert_refused(
        xl.FitShortRate([rates.tolist()], "cir", None, "periods_per_year=252; jump_limit=5%"),
        "apply",
    )
