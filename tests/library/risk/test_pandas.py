"""The risk functions from pandas: the numbers of plain rows, with the user's labels kept."""

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql
from scipy import signal

from support.entry_points import crashes
from xlrates import InputError, market, risk
from xlrates.risk.scenarios import filtering

DAYS = pd.bdate_range(end="2024-12-31", periods=81)
STEPS = np.random.default_rng(1).normal(0, 0.0004, (DAYS.size, 2)).cumsum(axis=1)
CURVES = pd.DataFrame(0.04 + STEPS.cumsum(axis=0), DAYS, ["2Y", "10Y"])
BONDS = pd.DataFrame(
    {
        "id": ["A", "B"],
        "face": [2e6, 1e6],
        "coupon": [0.04, 0.05],
        "maturity": pd.to_datetime(["2026-12-31", "2033-12-31"]),
        "Desk": ["Treasury", "Pensions"],
    }
)
BOND_ROWS = [list(BONDS), *([*r[:3], r[3].date(), r[4]] for r in BONDS.to_numpy().tolist())]
CURVE_ROWS = [["date", *CURVES], *([day.date(), *row] for day, *row in CURVES.itertuples())]
OF_A_BOOK = {
    risk.value_at_risk: {},
    risk.risk_report: {"methods": ["historical", "filtered"]},
    risk.var_contributions: {},
    risk.scenario_losses: {"by": "Desk"},
    risk.backtest: {"window": 78},
    risk.key_rate_durations: {},
    risk.sensitivities: {"by": "Desk"},
    risk.portfolio_positions: {},
    risk.portfolio_history: {"window": 3},
    risk.parallel_shocks: {"shifts": pd.Series([-0.01, 0.01])},
    risk.irrbb_shocks: {"currency_code": "USD"},
    risk.check_portfolio: {},
}
OF_CURVES = {risk.curve_scenarios: {}, risk.scenario_models: {"models": "ar1 normal"}}
LOG = pd.DataFrame({"var": np.linspace(1, 2, DAYS.size), "pnl": 1e3 * STEPS[:, 1]}, DAYS)


def name_of(function):
    return function.__name__


@pytest.mark.parametrize("function", OF_A_BOOK, ids=name_of)
def test_frames_and_keywords_give_the_figures_of_rows_and_of_a_portfolio(function):
    keywords = OF_A_BOOK[function] | {"rates": "par"}
    plain = function(BOND_ROWS, CURVE_ROWS, **keywords)
    pd.testing.assert_frame_equal(function(BONDS, CURVES, **keywords).to_frame(), plain.to_frame())
    opened = function(risk.Portfolio(BONDS, CURVES), None, **keywords)
    pd.testing.assert_frame_equal(opened.to_frame(), plain.to_frame())
    assert len(repr(plain)) < 120 or isinstance(plain, list)


@pytest.mark.parametrize("function", [*OF_A_BOOK, *OF_CURVES], ids=name_of)
def test_the_readers_options_are_keywords(function):
    keywords = (OF_A_BOOK | OF_CURVES)[function]
    bonds = [] if function in OF_CURVES else [BONDS]
    in_points = function(*bonds, 1e4 * CURVES, units="bp", coupon_units="decimal", **keywords)
    numbers = [
        result.to_frame().select_dtypes("number")
        for result in (in_points, function(*bonds, CURVES, **keywords))
    ]
    pd.testing.assert_frame_equal(*numbers, rtol=1e-4)


@pytest.mark.parametrize(
    "curves",
    [CURVES.rename_axis("date").reset_index(), CURVES.convert_dtypes(), CURVES.to_period("D")],
)
def test_any_form_of_frame_has_the_same_var(curves):
    found = risk.value_at_risk(BONDS.convert_dtypes().set_index("id"), curves)
    assert found.var == risk.value_at_risk(BOND_ROWS, CURVE_ROWS).var


def test_tables_keep_the_users_labels():
    book = risk.Portfolio(BONDS, CURVES)
    assert risk.var_contributions(book).to_frame().index.tolist() == ["A", "B"]
    assert risk.key_rate_durations(book).to_frame().index.tolist() == ["2Y", "10Y"]
    deltas = risk.sensitivities(book, by="Desk").to_frame()
    assert (deltas.index.tolist(), list(deltas)) == (["Treasury", "Pensions"], ["2Y", "10Y"])
    losses = risk.scenario_losses(book, by="Desk").to_frame(output="weights")
    assert losses.index.tolist() == DAYS[1:].tolist()
    assert losses["loss"].tolist() == pytest.approx(
        (losses["Treasury"] + losses["Pensions"]).tolist()
    )
    assert losses["loss"] @ losses["var_weight"] == pytest.approx(risk.value_at_risk(book).var)
    assert "kupiec_p" in risk.backtest(book, window=60).summary()


def test_a_method_with_no_answer_is_a_row_of_nan_with_its_reason():
    table = risk.risk_report(BONDS, CURVES, methods="historical montecarlo", paths=5).to_frame()
    assert table["var"].isna().tolist() == [False, False, True, True]
    assert "Too few scenarios" in table.loc[("montecarlo", "sum"), "error"]


def test_the_check_is_a_list_with_a_table_of_codes():
    findings = risk.check_portfolio(BONDS.assign(maturity=["2030-01-15", "soon"]), CURVES)
    assert isinstance(findings, list)
    assert findings[0].severity == "error"
    assert findings.to_frame()["code"].tolist() == [each.code for each in findings]


def test_the_moves_of_a_frame_go_by_their_headers():
    book = risk.Portfolio(BONDS, CURVES)
    named = market.Scenarios(book.factors, pd.DataFrame({"10Y": [0.01], "2Y": [0.0]}))
    plain = market.Scenarios(book.factors, [[0.0, 0.01]])
    assert book.pnl(named, "Desk").to_frame().equals(book.pnl(plain, "Desk").to_frame())
    with pytest.raises(InputError, match="2Y, 10Y"):
        market.Scenarios(book.factors, pd.DataFrame({"10Y": [0.01], "5Y": [0.0]}))


def test_a_reported_var_is_never_paired_with_another_dates_pnl():
    plain = risk.var_test(DAYS.date, LOG["var"].tolist(), LOG["pnl"].tolist()).to_frame()
    for log in (LOG, LOG[::-1], LOG.to_period("D")):
        assert risk.var_test(log.index, log["var"], log[["pnl"]]).to_frame().equals(plain)
    numbered = LOG.reset_index()
    for arguments in (
        (DAYS, LOG["var"][::-1], LOG["pnl"]),
        (numbered["index"], numbered["var"], numbered["pnl"][::-1]),
    ):
        with pytest.raises(InputError, match="different indexes"):
            risk.var_test(*arguments)


@pytest.mark.parametrize("keywords", [{"rates": "zero"}, {"model": "ho-lee", "sigma": 0.01}])
def test_a_shock_to_yields_does_not_override_a_portfolios_settings(keywords):
    with pytest.raises(InputError, match="shock_at"):
        risk.irrbb_shocks(
            risk.Portfolio(BONDS, CURVES, **keywords), None, "USD", shock_at="maturity"
        )


def test_the_historical_var_is_quantlibs():
    today, basis = ql.Date(31, 12, 2024), ql.ActualActual(ql.ActualActual.ISMA)
    schedule = ql.MakeSchedule(today, today + ql.Period("2Y"), ql.Period("6M"), endOfMonth=True)
    bond = ql.FixedRateBond(0, 100, schedule, [0.04], basis, ql.Unadjusted)

    def value(rate):
        return 2e4 * bond.dirtyPrice(rate, basis, ql.Compounded, ql.Semiannual, today)

    rate = CURVES["2Y"].iloc[-1]
    losses = [value(rate) - value(rate + move) for move in CURVES["2Y"].diff().dropna()]
    found = risk.value_at_risk(BONDS[:1], CURVES, 0.95)
    assert found.var == pytest.approx(np.quantile(losses, 0.95), rel=1e-9)
    assert found.es == pytest.approx(np.sort(losses)[-4:].mean(), rel=1e-9)


@pytest.mark.parametrize("decay", [0.5, 0.94, 1])
@pytest.mark.parametrize("shape", [(0, 2), (512, 1), (1_300, 3, 2)])
def test_the_filtered_variance_is_scipys_recursion(shape, decay):
    squares = np.random.default_rng(2).standard_t(3, shape) ** 2 * 1e-8
    mean = squares.sum(axis=0, keepdims=True) / max(len(squares), 1)
    recent = signal.lfilter([1], [1, -decay], np.vstack([mean, (1 - decay) * squares]), axis=0)
    expected = 0.95 * recent + 0.05 * mean
    np.testing.assert_allclose(filtering.variances(squares, decay), expected, rtol=1e-12)


@pytest.mark.parametrize("function", [*OF_A_BOOK, *OF_CURVES], ids=name_of)
def test_a_wrong_argument_is_refused(function):
    bonds = [] if function in OF_CURVES else [BOND_ROWS]
    assert crashes(function, *bonds, CURVE_ROWS, **(OF_A_BOOK | OF_CURVES)[function]) == []


def test_a_wrong_setting_series_or_scenario_is_refused():
    book = risk.Portfolio(BONDS, CURVES)
    assert crashes(risk.Settings) == []
    assert crashes(risk.var_test, DAYS, LOG["var"], LOG["pnl"]) == []
    assert crashes(market.Scenarios, book.factors, [[0.01, 0.0]]) == []
    assert crashes(risk.scenario_losses(book).as_table, "weights") == []
    assert crashes(risk.value_at_risk(book).as_table) == []
    assert crashes(risk.parallel_shocks(book, None, 0.01).as_table) == []
    with pytest.raises(InputError, match="True or False"):
        risk.Settings(strict="false")
