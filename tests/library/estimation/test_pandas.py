"""The fits from pandas: the numbers of plain inputs, under the user's labels."""

import pickle

import numpy as np
import pandas as pd
import pytest

from support.entry_points import crashes
from support.samples import histories
from xlrates import InputError, curves, estimation, shortrate

RATES = histories.cir(4, 200, 1 / 12, kappa=2)
MONTHS = pd.date_range("2001-01-31", periods=len(RATES), freq="ME")
HISTORY = pd.Series(RATES, MONTHS)
TENORS, YEARS = ["6M", "1Y", "2Y", "5Y", "10Y"], [0.5, 1, 2, 5, 10]
ZEROS = pd.Series([0.03279523, 0.03522408, 0.03919716, 0.04655408, 0.05184472], TENORS)
VASICEK = shortrate.build_model("vasicek", {"r0": 0.03, "kappa": 0.4, "theta": 0.05, "sigma": 0.02})
CURVE = curves.ZeroCurve([1], [0.05])
QUOTES = pd.DataFrame({"2Y": [0.00953, 0.00866], "10Y": [0.00803, 0.0073]}, ["1Y", "5Y"])
WALKS = np.random.default_rng(0).normal(0, 5e-4, (40, 2)).cumsum(axis=0)
CURVES = pd.DataFrame(0.04 + WALKS @ [[1, 0.8], [0, 0.3]], MONTHS[:40], ["2Y", "10Y"])


@pytest.mark.parametrize(
    "history",
    [
        HISTORY,
        HISTORY[::-1],
        HISTORY.to_frame("rate"),
        HISTORY.astype("Float64"),
        HISTORY.to_period("M"),
        pd.DataFrame({"date": MONTHS, "rate": RATES}),
    ],
)
def test_any_form_of_a_history_gives_the_plain_fit(history):
    plain = estimation.fit_short_rate(RATES, "cir", periods_per_year=12)
    pd.testing.assert_frame_equal(
        estimation.fit_short_rate(history, "cir").to_frame(), plain.to_frame()
    )


def test_a_fit_has_its_tables_and_a_summary():
    table = pd.DataFrame({"other": 1.0, "rate": 100 * HISTORY})
    fit = estimation.fit_short_rate(table, "vasicek", column="rate", units="percent")
    assert fit.to_frame()["estimate"].to_dict() == fit.parameters
    assert fit.to_frame().loc["kappa", "p_value"] == fit.reversion_p_value
    assert list(fit.to_frame(output="residuals").index) == list(MONTHS[1:])
    for output in ("diagnostics", "qq", "coefficients"):
        assert set(fit.to_frame(output=output).dtypes) == {np.dtype(float)}
    assert "log_likelihood" in fit.summary()
    assert repr(fit).startswith("<ShortRateFit: model=vasicek, method=mle, r0=")


def test_given_factors_are_matched_to_the_rates_by_label():
    factors = estimation.fit_short_rate(HISTORY, "chen", bootstrap=0).to_frame(output="factors")
    arrays = {name: factors[name].to_numpy() for name in ("theta", "sigma")}
    expected = estimation.fit_short_rate(HISTORY, "chen", factors=arrays).parameters
    newest_first = factors.reset_index()[::-1]
    for history, given in (
        (HISTORY, factors[::-1]),
        (HISTORY[::-1], {name: factors[name][::-1] for name in arrays}),
        (HISTORY, newest_first),
        (newest_first[["date", "r"]], newest_first[["theta", "sigma"]]),
    ):
        assert estimation.fit_short_rate(history, "chen", factors=given).parameters == expected
    with pytest.raises(InputError, match="missing"):
        estimation.fit_short_rate(HISTORY, "chen", factors=factors.shift(1, "D"))


def test_intervals_are_a_dict_with_a_table():
    intervals = estimation.short_rate_intervals(100 * HISTORY, "vasicek", units="percent")
    assert isinstance(intervals, dict)
    assert pickle.loads(pickle.dumps(intervals)) == intervals
    assert intervals.to_frame().loc["kappa", "upper"] == intervals["kappa"].upper


def test_a_fit_stands_for_its_model():
    fit = estimation.fit_short_rate(HISTORY, "vasicek")
    priced = estimation.fit_price_of_risk(fit, ZEROS)
    assert priced.model == estimation.fit_price_of_risk(fit.model, ZEROS).model
    assert estimation.short_rate_errors(fit, HISTORY[:3], paths=100).start == pytest.approx(
        fit.model.r0
    )


def test_forecast_errors_keep_their_dates_and_refuse_an_undated_gap():
    errors = estimation.short_rate_errors(VASICEK, HISTORY[:4], paths=100)
    assert list(errors.to_frame().index) == list(MONTHS[:4])
    with pytest.raises(InputError, match="missing rate"):
        estimation.short_rate_errors(VASICEK, [0.03, np.nan, 0.04], periods_per_year=12)


@pytest.mark.parametrize(
    ("fit", "model"),
    [(estimation.fit_short_rate_to_curve, "merton"), (estimation.fit_price_of_risk, VASICEK)],
)
def test_a_curve_is_a_series_indexed_by_tenor(fit, model):
    plain = fit(model, YEARS, ZEROS.tolist())
    with_gap = pd.concat([ZEROS, pd.Series({"7Y": np.nan})])[::-1]
    for quotes in (ZEROS, with_gap, ZEROS.to_frame(), ZEROS.to_frame().T):
        errors = fit(model, 100 * quotes, units="percent").to_frame(output="errors")["error_bp"]
        assert errors.to_dict() == pytest.approx(
            dict(zip(TENORS, plain.errors_bp, strict=True)), abs=1e-4
        )
    assert "rmse_bp" in plain.summary()
    with pytest.raises(InputError, match="labels"):
        fit(model, YEARS, ZEROS[::-1])


@pytest.mark.parametrize(
    "quotes",
    [
        QUOTES,
        QUOTES.astype("Float64"),
        QUOTES.reset_index(),
        pd.DataFrame(QUOTES.to_numpy(), [1, 5], [2, 10]),
    ],
)
def test_a_matrix_of_volatilities_calibrates_directly(quotes):
    plain = estimation.fit_short_rate_to_options(
        "hull-white", CURVE, [[1], [5]], [2, 10], QUOTES.to_numpy()
    )
    fit = estimation.fit_short_rate_to_options("hull-white", CURVE, quotes)
    assert fit.model.parameters == plain.model.parameters
    errors = fit.to_frame(output="errors")["error_bp"].unstack()
    assert set(errors.columns) == set(quotes.columns) - {"index"}


def test_a_matrix_without_its_expiries_is_refused():
    with pytest.raises(InputError, match="expiry"):
        estimation.fit_short_rate_to_options("ho-lee", CURVE, QUOTES.reset_index(drop=True))


def test_hjm_keeps_the_tenors_headers():
    fit = estimation.fit_hjm(100 * CURVES, 1, units="percent")
    assert list(fit.to_frame(output="errors").index) == ["2Y", "10Y"]


@pytest.mark.parametrize(
    ("function", "arguments", "keywords"),
    [
        (
            estimation.fit_short_rate,
            (HISTORY, "vasicek"),
            dict.fromkeys(("periods_per_year", "elasticity", "jump_limit")),
        ),
        (estimation.fit_short_rate, (HISTORY, "chen"), {"bootstrap": 0}),
        (estimation.short_rate_intervals, (HISTORY, "merton"), {"periods_per_year": 12}),
        (estimation.short_rate_errors, (VASICEK, HISTORY[:3]), {"paths": 100}),
        (estimation.fit_short_rate_to_curve, ("merton", ZEROS), {"sigma": 0.01}),
        (estimation.fit_price_of_risk, (VASICEK, YEARS, ZEROS), {}),
        (estimation.fit_short_rate_to_options, ("hull-white", CURVE, QUOTES), {"kappa": 0.1}),
        (estimation.fit_hjm, (CURVES, 1), {}),
        (estimation.FitSettings, (), {}),
    ],
)
def test_bad_input_is_refused(function, arguments, keywords):
    assert crashes(function, *arguments, **keywords) == []
