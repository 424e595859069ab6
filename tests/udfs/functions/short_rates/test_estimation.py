"""FitShortRate in cells: its block, its other outputs, real histories and bad input."""

import datetime as dt

import numpy as np
import pytest
from scipy import stats

from support.needs import shared_data
from support.samples import histories
from support.sheets import as_dict, assert_refused, column, warnings_of
from xlrates import data
from xlrates_udfs import FitShortRate, MCShortRate, ModelPrice, ModelYield

WEEKLY = "periods_per_year=52; units=decimal"
RATES = histories.cir(1, 1000, 1 / 52, kappa=3)
NOISE = np.random.default_rng(0).standard_normal(500)
MATURITIES = [[0.25], [1.0], [5.0]]


def cells(rates):
    return [[rate] for rate in np.asarray(rates).tolist()]


def dated_cells(rates):
    start = dt.date(2001, 1, 4)
    return [[start + dt.timedelta(weeks=i), rate] for i, rate in enumerate(rates.tolist())]


def fit(rates, model="vasicek", method=None, options=""):
    return FitShortRate(cells(rates), model, method, f"{WEEKLY}; {options}")


def assert_warns(block, *words):
    assert isinstance(block, list), block
    assert any(all(word in text for word in words) for text in warnings_of(block)), block


def changed(position, rate):
    rates = RATES.copy()
    rates[position] = rate
    return rates


def test_the_block_has_estimates_then_diagnostics():
    block = FitShortRate(dated_cells(RATES), "CIR")
    assert [row[0] for row in block] == [
        "model", "r0", "kappa", "theta", "sigma", "method", "observations", "moves_fitted",
        "observations_per_year", "log_likelihood", "aic", "bic", "converged", "units",
    ]  # fmt: skip
    rows = as_dict(block)
    assert (rows["model"], rows["r0"], rows["method"]) == ("cir", RATES[-1], "mle")
    assert (rows["observations"], rows["observations_per_year"]) == (1000, 52)
    assert rows["converged"] is True
    for (name, value, error, z, p), truth in zip(block[2:5], (3, 0.05, 0.1), strict=True):
        assert abs(value - truth) < 3 * error
        assert z == value / error
        if name == "kappa":
            assert 2 * stats.norm.sf(z) < p < 0.05  # Dickey and Fuller's: see test_intervals.py
        else:
            assert p == pytest.approx(2 * stats.norm.sf(z))


def test_percent_newest_first_under_a_header_is_the_same_history():
    untidy = [["Fecha", "Tasa"], *dated_cells(100 * RATES)[::-1], [None, None]]
    rows, clean = as_dict(FitShortRate(untidy, "cir")), as_dict(fit(RATES, "cir"))
    assert (rows.pop("units"), clean.pop("units")) == ("percent", "decimal")
    assert rows.keys() == clean.keys()
    for name, value in clean.items():
        assert rows[name] == (pytest.approx(value, rel=1e-6) if type(value) is float else value)


@pytest.mark.parametrize(
    ("model", "method", "options"),
    [
        *((model, "gmm", "") for model in ("vasicek", "cir", "ckls", "longstaff", "dothan")),
        ("merton", None, "per_period=true"),
        ("vasicek", None, "jumps=threshold; jump_threshold=20%"),
        ("cir", "ols", "regression=sqrt; bias_correction=true; std_errors=robust"),
        ("chen", "gmm", "kappa_r=tied; window=26"),
        ("chen", "fiml", "per_period=true"),
        ("chen-affine", None, "averaging=rolling"),
    ],
)
def test_every_fit_is_a_model_that_simulates(model, method, options):
    table = MCShortRate(fit(RATES, model, method, options), 0.02, 500)
    assert column(table, "yield") == pytest.approx([RATES[-1]], abs=0.002)


def test_parameters_per_period_are_the_same_model_but_for_eulers_step():
    annual, weekly = fit(RATES), fit(RATES, options="per_period=true")
    assert as_dict(weekly)["periods_per_year"] == 52
    assert as_dict(weekly)["kappa"] == pytest.approx(1 - np.exp(-as_dict(annual)["kappa"] / 52))
    assert ModelYield(weekly, 5) == pytest.approx(ModelYield(annual, 5), abs=1e-4)


def test_the_other_outputs_describe_the_same_residuals():
    def output(name):
        return FitShortRate(dated_cells(RATES), "chen", None, f"output={name}")

    residuals, factors = output("residuals"), output("factors")
    assert residuals[0] == factors[0] == ["date", "r", "theta", "sigma"]
    assert column(residuals, "date") == column(factors, "date")[21:]
    assert column(factors, "theta")[99] == pytest.approx(RATES[:100].mean())
    errors = np.array(column(residuals, "r"))
    statistics = as_dict(output("diagnostics"))
    assert statistics["durbin_watson"] == pytest.approx(sum(np.diff(errors) ** 2) / sum(errors**2))
    highest = (errors.max() - errors.mean()) / statistics["sd"]
    assert column(output("qq"), "r")[-1] == pytest.approx(highest)
    assert fit(RATES, options="output=residuals")[1][0] == 2
    assert_refused(fit(RATES, options="output=factors"), "chen")


def file_cells(name, first="1900-01-01", last="2100-01-01", **settings):
    history = data.read_history(shared_data(name), **settings)
    kept = (history.dates >= np.datetime64(first)) & (history.dates <= np.datetime64(last))
    pairs = zip(history.dates[kept].tolist(), (100 * history.rates[kept]).tolist(), strict=True)
    return list(map(list, pairs))


@pytest.mark.parametrize("method", ["3sls", "fiml", "gmm"])
def test_the_thesiss_year_gives_a_falling_term_structure_as_it_did(method):
    history = file_cells("mexico/bank_funding_daily.txt", "2005-08-11", "2006-08-11")
    yields = column(MCShortRate(FitShortRate(history, "chen", method), MATURITIES, 2000), "yield")
    assert 0.04 < yields[2] < yields[1] < yields[0]
    assert yields[0] == pytest.approx(history[-1][1] / 100, abs=0.003)


@pytest.mark.parametrize("model", ["vasicek", "cir"])
@pytest.mark.parametrize(
    ("name", "settings"),
    [("mexico/sie_cetes28_weekly.csv", {}), ("us/treasury_par_1990_2024.csv", {"column": "1 Mo"})],
)
def test_cetes_and_the_treasury_bill_fit_and_simulate(name, settings, model):
    history = file_cells(name, **settings)
    for method in ("ols", "gmm", "mle"):
        block = FitShortRate(history, model, method)
        assert as_dict(block)["r0"] == pytest.approx(history[-1][1] / 100)
    for maturity, price, error, *_ in MCShortRate(block, MATURITIES)[1:]:
        assert abs(price - ModelPrice(block, maturity)) < 4 * error < 0.02


@pytest.mark.parametrize("model", ["vasicek", "cir", "ckls", "merton", "chen"])
@pytest.mark.parametrize(
    ("rates", "words", "error"),
    [
        (RATES[:8], "too few", "#VALUE!"),
        (np.full(300, 0.05), "constant", "#VALUE!"),
        (np.repeat([0.05, 0.0525], 150), "one or two moves", "#VALUE!"),
        (np.linspace(0.02, 0.08, 300), "no volatility", "#NUM!"),
    ],
)
def test_a_history_with_nothing_to_fit_is_refused(model, rates, words, error):
    assert_refused(fit(rates, model), words, error=error)


@pytest.mark.parametrize("model", ["cir", "ckls", "longstaff", "dothan", "chen"])
def test_a_square_root_needs_positive_rates(model):
    assert_refused(fit(changed(40, -0.001), model), "negative", "observation 41", "vasicek")
    assert_refused(fit(changed(40, 0), model), "zero at observation 41", "missing")


def test_zeros_in_a_series_that_comes_close_to_zero_are_rounded_quotes():
    rates = histories.cir(3, 1000, 1 / 52, sigma=0.6).round(4)
    assert_warns(fit(rates, "cir"), "zero rates", "0.005%")


@pytest.mark.parametrize("method", ["mle", "ols", "gmm"])
@pytest.mark.parametrize("model", ["vasicek", "cir"])
def test_an_explosive_history_has_no_mean_reversion(model, method):
    rates = 0.02 * np.exp(np.arange(500) / 300 + 0.002 * NOISE)
    assert_refused(fit(rates, model, method), "no mean reversion", "merton", error="#NUM!")


@pytest.mark.slow
@pytest.mark.parametrize("model", ["vasicek", "cir", "chen"])
def test_random_walks_seldom_pass_without_a_word(model):
    """The test has a size of 5%, so five of forty is already unlikely."""
    walks = 0.08 + 0.0008 * np.random.default_rng(1).standard_normal((40, 300)).cumsum(axis=1)
    assert sum("mean reversion" not in str(fit(walk, model)) for walk in walks) <= 4


@pytest.mark.parametrize("options", ["", "regression=sqrt"])
def test_rates_with_no_memory_are_refused(options):
    rates = 0.05 + 0.002 * np.diff(NOISE)
    assert_refused(fit(rates, "cir", "ols", options), "unrelated", error="#NUM!")


@pytest.mark.parametrize(
    ("rates", "model", "words"),
    [
        (histories.vasicek(0, 30, 1 / 52, kappa=20), "vasicek", "few observations"),
        (changed(500, 0.48), "vasicek", "ends at 48%"),
        (changed(500, 0.48), "chen", "mistyped"),
        (histories.vasicek(0, 500, 1 / 52, kappa=40), "chen", "per_period=true"),
        (0.1 - RATES / 2, "ckls", "held at 0"),
        (
            0.05 * (1 + histories.vasicek(0, 2000, 1 / 52, 5, 0, 0.1) * 3) ** (-1 / 3),
            "ckls",
            "explodes",
        ),
    ],
)
def test_a_doubtful_estimate_has_a_warning(rates, model, words):
    assert_warns(fit(rates, model), words)


def test_gmm_says_when_it_discounts_the_largest_moves():
    history = file_cells("mexico/bank_funding_daily.txt", "2005-08-11", "2006-08-11")
    gmm, mle = (FitShortRate(history, "vasicek", method) for method in ("gmm", "mle"))
    assert as_dict(gmm)["sigma"] < 0.8 * as_dict(mle)["sigma"]
    assert_warns(gmm, "GMM gives a volatility", "use mle")


@pytest.mark.parametrize("model", ["chen", "chen-affine"])
def test_a_speed_that_only_echoes_the_averaging_has_a_warning(model):
    """An exponential mean moves in step with the rate, which drives kappa to one a period."""
    assert_warns(fit(RATES, model, None, "averaging=exponential; per_period=true"), "averaging")
    assert "same shock" not in str(fit(RATES, model))


def test_a_search_that_fails_is_refused(monkeypatch):
    monkeypatch.setattr("xlrates.estimation.estimators.likelihood._POLISHING_ROUNDS", 0)
    assert_refused(fit(RATES[1:], "cir"), "did not converge", "another method", error="#NUM!")


def test_the_threshold_rule_counts_and_averages_the_rises_that_pass_it():
    rates = histories.vasicek(2, 1500, 1 / 52, sigma=0.001, jumps=(0.3, 0.004, 0.0005))
    sizes = np.diff(rates)[np.diff(rates) > 0.02 * rates[:-1]]
    rows = as_dict(fit(rates, options="jumps=threshold"))
    assert rows["jumps_found"] == len(sizes) > 3
    assert rows["jump_intensity"] == pytest.approx(len(sizes) / (1499 / 52))
    assert (rows["jump_mean"], rows["jump_sd"]) == pytest.approx((sizes.mean(), sizes.std(ddof=1)))


@pytest.mark.parametrize(
    ("rates", "options", "words"),
    [
        (RATES, "jumps=threshold; jump_threshold=500%", "No move"),
        (RATES, "jumps=threshold; jump_direction=both", "too many"),
        (histories.vasicek(0, 1000, 1 / 52), "jumps=likelihood", "no significant jumps"),
        (RATES.round(2), "jumps=likelihood", "unchanged"),
        (0.05 + 0.001 * NOISE.cumsum(), "bias_correction=true", "bias"),
    ],
)
def test_options_that_the_history_cannot_support_are_refused(rates, options, words):
    assert_refused(fit(rates, options=options), words, error="#NUM!")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("vasicek",), "periods_per_year=252"),
        (("hull-white",), "FitShortRateToCurve"),
        (("vasiceck",), "model_name"),
        (("cir", "3sls"), "mle, ols, gmm"),
        (("chen", "mle"), "3sls, fiml, gmm"),
        (("cir", "mle", f"{WEEKLY}; window=20"), "does not apply"),
        (("cir", "gmm", f"{WEEKLY}; lags=900"), "at most 249"),
    ],
)
def test_wrong_arguments_are_refused(arguments, words):
    assert_refused(FitShortRate(cells(RATES), *arguments), words)
