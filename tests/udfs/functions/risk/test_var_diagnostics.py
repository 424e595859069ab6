"""The Monte Carlo's models, and today's book on past curves."""

import datetime as dt

import numpy as np
import pytest
from scipy import stats

import xlrates_udfs as xl
from support.sheets import as_dict, assert_refused, column

DATES = [dt.date(2019, 12, 27) - dt.timedelta(weeks=back) for back in range(150, -1, -1)]
YEARS = [1, 3, 5, 10]
_RANDOM = np.random.default_rng(5)
_STEPS = _RANDOM.standard_t(5, (151, 1)) * 6 + _RANDOM.standard_t(5, (151, 8))
RATES = 0.08 + np.tile(YEARS, 2) / 500 + _STEPS.cumsum(axis=0) / 1e4
CURVES = [
    ["date", *(f"{issuer} {years}Y" for issuer in ("BCRD", "MH") for years in YEARS)],
    *([date, *row] for date, row in zip(DATES, RATES.tolist(), strict=True)),
]
BOOK = [
    ["curve", "face", "coupon", "maturity"],
    ["BCRD", 2e6, 0.1, dt.date(2022, 3, 15)],
    ["MH", 1e6, 0.11, dt.date(2028, 8, 1)],
    ["MH", 3e6, 0.09, dt.date(2024, 2, 9)],
]
PAPERS = "models=MH 1: ma2 garch, MH 2: ar1, BCRD 1: ma4, BCRD 3: ar1 ma1, ma1"


def test_the_models_shown_are_those_that_the_var_uses():
    table = xl.ScenarioModels(CURVES)
    assert column(table, "component") == [1, 2, 3, 4] * 2
    assert column(table, "model")[3::4] == ["normal"] * 2
    shares = column(xl.CurvePCA(CURVES, None, "issuer=MH"), "share")
    assert column(table, "share")[4:] == pytest.approx(shares)
    named = [f"{row[0]} {row[1]:.0f}: {row[3]}" for row in table[1:] if row[1] < 4]
    found = xl.PortfolioVaR(BOOK, CURVES, 0.99, "montecarlo", 1, "models=" + ", ".join(named))
    assert found == xl.PortfolioVaR(BOOK, CURVES, 0.99, "montecarlo")


def test_a_model_that_is_set_is_fitted_to_the_components_changes():
    table = xl.ScenarioModels(CURVES, f"{PAPERS}; components=3")
    assert column(table, "model") == [
        "ma4 t",
        "ma1 t",
        "ar1 ma1 t",
        "ma2 garch t",
        "ar1 t",
        "ma1 t",
    ]
    scores = xl.CurvePCA(CURVES, "scores", "issuer=BCRD; components=1")
    fit = as_dict(xl.FitARMAGARCH(scores, "difference=true; ma_lags=4; garch=no; constant=no"))
    for name in ("ma4", "omega", "nu", "next_volatility"):
        assert column(table, name)[0] == pytest.approx(fit[name], rel=1e-3)


@pytest.mark.parametrize(("independent", "correlation"), [("false", 0.97), ("true", 0)])
def test_independent_draws_untie_the_issuers(independent, correlation):
    table = xl.CurveScenarios(CURVES, "montecarlo", 4000, 1, f"{PAPERS}; independent={independent}")
    found = np.corrcoef(column(table, "BCRD 5Y"), column(table, "MH 5Y"))[0, 1]
    assert found == pytest.approx(correlation, abs=0.05)


@pytest.mark.parametrize(
    ("models", "word"),
    [
        ("HM 1: ar1", "BCRD, MH"),
        ("5: ar1", "component 5"),
        ("1: arma", "arma"),
        ("ar1, t", "second"),
    ],
)
def test_a_faulty_entry_is_refused(models, word):
    assert_refused(xl.ScenarioModels(CURVES, f"models={models}"), word)


@pytest.mark.parametrize("weights", ["dirty", "clean"])
def test_each_date_of_the_history_is_the_book_on_that_curve(weights):
    table = xl.PortfolioHistory(BOOK, CURVES, f"issuer=MH; weights={weights}")
    assert table[0] == ["date", "mean_yield", "value", "percentile"]
    assert column(table, "date") == DATES
    for row in (0, 70, 150):
        curve = [
            ["curve", "zero"],
            ["rates", "yield"],
            *map(list, zip(YEARS, RATES[row, 4:].tolist(), strict=True)),
        ]
        figures = xl.BondAnalytics([BOOK[0], *BOOK[2:]], DATES[-1], curve, f"weights={weights}")
        expected = [column(figures, name)[-1] for name in ("ytm", f"{weights}_value")]
        assert table[row + 1][1:3] == pytest.approx(expected, rel=1e-9)
    ranks = stats.rankdata(column(table, "mean_yield"))
    assert column(table, "percentile") == pytest.approx((ranks - 1) / 150)


def test_a_priced_bond_keeps_its_spread_and_a_window_its_dates():
    book = [[*BOOK[0], "price"], [*BOOK[2], 90.0]]
    table = xl.PortfolioHistory(book, CURVES, "window=60; rates=zero")
    assert column(table, "date") == DATES[-60:]
    assert table[-1][1] == pytest.approx(xl.BondYield(DATES[-1], BOOK[2][3], 0.11, 90))
    hedged = [BOOK[0], BOOK[2], ["MH", -1e6, *BOOK[2][2:]]]
    assert_refused(xl.PortfolioHistory(hedged, CURVES), "no mean yield", error="#NUM!")


@pytest.mark.parametrize("option", ["models=ar1", "independent=true"])
@pytest.mark.parametrize(
    "call",
    [
        lambda method, options: xl.PortfolioVaR(BOOK, CURVES, 0.9, method, 1, options),
        lambda method, options: xl.PortfolioES(BOOK, CURVES, 0.9, method, 1, options),
        lambda method, options: xl.VaRContributions(BOOK, CURVES, 0.9, method, 1, options),
        lambda method, options: xl.PortfolioLosses(BOOK, CURVES, method, 1, options),
        lambda method, options: xl.CurveScenarios(CURVES, method, 100, 1, options),
        lambda method, options: xl.PortfolioRisk(
            BOOK, CURVES, 0.9, 1, f"methods={method}; {options}"
        ),
    ],
)
def test_the_monte_carlos_options_are_used_or_refused(call, option):
    plain, changed = (call("montecarlo", text) for text in ("", option))
    assert not isinstance(changed, str)
    assert changed != plain
    for method in ("historical", "parametric", "filtered"):
        assert_refused(call(method, option), option.partition("=")[0], "montecarlo")
