"""VaR, ES and their parts, against QuantLib and the definitions."""

import datetime as dt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import xlrates_udfs as xl
from support.oracles.risk import OracleBook
from support.samples.markets import clustered_curves, daily_cells
from support.sheets import assert_refused, column
from xlrates.portfolio.settings import METHODS
from xlrates.risk import tails

TODAY, TENORS, LABELS = dt.date(2024, 12, 31), [0.5, 2, 5, 10], ["6M", "2Y", "5Y", "10Y"]
BOOK = [
    ["id", "face", "coupon", "maturity"],
    ["A", 2e6, 0.04, dt.date(2026, 6, 15)],
    ["B", -5e5, 0.0, dt.date(2029, 3, 15)],
    ["C", 1e6, 0.065, dt.date(2040, 11, 15)],
]
RATES = clustered_curves(0, 301, 0.04)
CURVES = daily_cells(LABELS, RATES)
ORACLE = OracleBook(BOOK, TODAY)
TWO_CURVES = daily_cells(
    [f"{issuer} {label}" for issuer in "XY" for label in LABELS], np.hstack([RATES, RATES + 0.01])
)
HEDGED = [
    ["curve", "face", "coupon", "maturity"],
    ["X", 1e6, 0.05, dt.date(2030, 1, 15)],
    ["Y", -1e6, 0.06, dt.date(2030, 1, 15)],
]


def oracle_losses(changes, rates="yield"):
    return ORACLE.losses(TENORS, RATES[-1], changes, rates)


@pytest.mark.parametrize("rates", ["yield", "zero"])
@pytest.mark.parametrize("horizon", [1, 10])
def test_historical_var_and_es_are_quantlibs(horizon, rates):
    losses = oracle_losses((RATES[horizon:] - RATES[:-horizon])[-250:], rates).sum(axis=1)
    arguments = BOOK, CURVES, 99, "historical", horizon, f"window=250; rates={rates}"
    worst = np.sort(losses)[::-1]
    assert xl.PortfolioVaR(*arguments) == pytest.approx(np.percentile(losses, 99), rel=1e-9)
    assert xl.PortfolioES(*arguments) == pytest.approx(worst[:3] @ [1, 1, 0.5] / 2.5, rel=1e-9)


def test_parametric_var_is_equation_23_with_quantlibs_derivatives():
    bumps, sigma = 1e-4 * np.eye(4), np.cov(np.diff(RATES, axis=0).T)

    def gain(change):
        return -oracle_losses([change]).sum()

    delta = np.array([gain(b) - gain(-b) for b in bumps]) / 2e-4
    gamma = [[gain(a + b) + gain(-a - b) - gain(a - b) - gain(b - a) for a in bumps] for b in bumps]
    curved = np.array(gamma) / 4e-8 @ sigma
    deviation = np.sqrt(delta @ sigma @ delta + np.trace(curved @ curved) / 2)
    z, at_yields = stats.norm.ppf(0.99), (BOOK, CURVES, None, "parametric", 1, "rates=yield")
    assert xl.PortfolioVaR(*at_yields) == pytest.approx(z * deviation)
    es = stats.norm.pdf(z) / 0.01 * deviation
    assert xl.PortfolioES(*at_yields) == pytest.approx(es)


def test_par_rates_price_a_par_bond_at_par():
    bond = [["face", "coupon", "maturity"], [100, RATES[-1, 2], dt.date(2029, 12, 31)]]
    [value, _] = column(
        xl.PortfolioRisk(bond, CURVES, None, 1, "rates=par; methods=historical"), "value"
    )
    assert value == pytest.approx(100, abs=0.02)  # payments are dated ACT/365


def test_delta_gamma_and_all_components_come_close_to_the_default():
    full = xl.PortfolioVaR(BOOK, CURVES)
    assert xl.PortfolioVaR(BOOK, CURVES, None, None, 1, "components=4") == pytest.approx(full)
    for options, gap in [("valuation=delta-gamma", 1e-4), ("components=1", 0.2)]:
        assert 0 < abs(xl.PortfolioVaR(BOOK, CURVES, None, None, 1, options) / full - 1) < gap


def test_the_tail_between_observations_and_in_floating_point():
    losses = np.arange(5.0)
    assert tails.find_tail(losses, 0.75, "historical").measures(losses) == pytest.approx([3, 3.8])
    losses = np.arange(100.0)
    assert tails.find_tail(losses, 0.99, "historical").measures(losses)[1] == 99


def test_the_age_weighted_tail_is_calibrated_and_favours_recent_losses():
    samples = np.random.default_rng(0).random((4000, 500))
    found = [tails.find_tail(each, 0.99, "filtered").measures(each) for each in samples]
    assert 1 - np.mean(found, axis=0) == pytest.approx([0.01, 0.005], abs=0.0008)
    rising, falling = np.arange(500.0), np.arange(500.0)[::-1]
    recent, old = (tails.find_tail(x, 0.99, "filtered").measures(x) for x in (rising, falling))
    assert (recent > old).all()


@given(st.floats(0.5, 0.99), st.floats(0.001, 1000), st.sampled_from(["historical", "filtered"]))
def test_var_scales_with_the_book_and_never_passes_es(level, scale, method):
    scaled = [BOOK[0], *([name, face * scale, *rest] for name, face, *rest in BOOK[1:])]
    var = xl.PortfolioVaR(BOOK, CURVES, level, method)
    assert xl.PortfolioVaR(scaled, CURVES, level, method) == pytest.approx(scale * var, abs=1e-6)
    assert var <= xl.PortfolioES(BOOK, CURVES, level, method)


@pytest.mark.parametrize("by", ["bond", "tenor"])
@pytest.mark.parametrize("options", ["", "rates=par", "rates=zero; valuation=delta-gamma"])
@pytest.mark.parametrize("method", METHODS)
def test_contributions_add_up(method, options, by):
    arguments = BOOK, CURVES, 0.99, method, 1
    parts = xl.VaRContributions(*arguments, f"by={by}; {options}")
    assert sum(column(parts, "var")) == pytest.approx(xl.PortfolioVaR(*arguments, options))
    assert sum(column(parts, "es")) == pytest.approx(xl.PortfolioES(*arguments, options))
    assert by == "tenor" or column(parts, "es")[1] < 0  # the short position hedges


def test_every_method_keeps_the_dependence_between_issuers():
    header, *rows = xl.PortfolioRisk(HEDGED, TWO_CURVES, None, 1, "capital=1e5")
    lines = {(row[0], row[1]): dict(zip(header, row, strict=True)) for row in rows}
    for method in METHODS:
        x, y, total, whole = (lines[method, name] for name in ("X", "Y", "sum", "diversified"))
        assert total["var"] == pytest.approx(x["var"] + y["var"])
        assert whole["var"] < 0.05 * x["var"]
        assert whole["var_share_of_capital"] == pytest.approx(whole["var"] / 1e5)


@pytest.mark.parametrize("horizon", [1, 10])
def test_montecarlo_recovers_the_var_of_normal_changes(horizon):
    changes = np.random.default_rng(3).normal(0, 0.0004, (1500, 4)) @ np.triu(np.ones((4, 4)))
    curves = daily_cells(LABELS, 0.08 + changes.cumsum(axis=0))
    normal = xl.PortfolioVaR(BOOK, curves, 0.99, "parametric") * np.sqrt(horizon)
    assert xl.PortfolioVaR(BOOK, curves, 0.99, "montecarlo", horizon) == pytest.approx(
        normal, rel=0.1
    )


def test_todays_turmoil_raises_the_conditional_methods_alone():
    changes = np.diff(RATES, axis=0, prepend=RATES[:1])
    changes[-12:] *= 5
    curves = daily_cells(LABELS, RATES[0] + changes.cumsum(axis=0))

    def var(method, options=None):
        return xl.PortfolioVaR(BOOK, curves, 0.95, method, 1, options)

    assert min(var("filtered"), var("montecarlo")) > 2 * var("historical")
    assert var("montecarlo") > 1.3 * var("montecarlo", "conditional=false")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("gap", [slice(0, 200), slice(100, 180), slice(50, 300, 7)])
def test_a_tenor_that_starts_or_has_gaps_is_no_move(gap, method):
    rates = RATES[:, :1] + [0, 0.02, 0.05, 0.09]
    whole = xl.PortfolioVaR(BOOK, daily_cells(LABELS, rates), None, method, 1, "units=decimal")
    rates[gap, 3] = np.nan
    gapped = xl.PortfolioVaR(BOOK, daily_cells(LABELS, rates), None, method, 1, "units=decimal")
    assert gapped == pytest.approx(whole, rel=1e-5)


def test_a_hole_in_the_history_is_no_move_and_has_a_warning():
    rates = RATES.copy()
    rates[:100] += 0.03
    cells = daily_cells(LABELS, rates)
    del cells[80:120]
    assert max(map(abs, column(xl.PortfolioLosses(BOOK, cells), "loss"))) < 20_000
    assert "Breaks in the history: 1" in column(xl.PortfolioRisk(BOOK, cells), "warning")[0]


def test_the_option_date_hides_all_later_curves():
    day = CURVES[200][0]
    for method in METHODS:
        cut = xl.PortfolioVaR(BOOK, CURVES[:201], None, method)
        assert xl.PortfolioVaR(BOOK, CURVES, None, method, 1, f"date={day}") == cut


def test_the_papers_72_monthly_changes_compute_and_are_flagged_as_thin():
    months = [dt.date(2019 + month // 12, month % 12 + 1, 28) for month in range(73)]
    rows = [[day, *row[1:]] for day, row in zip(months, TWO_CURVES[1::4], strict=False)]
    report = xl.PortfolioRisk(HEDGED, [TWO_CURVES[0], *rows])
    assert all(var > 0 for var in column(report, "var"))
    assert all("thin" in warning for warning in column(report, "warning"))


def test_scenarios_are_todays_curve_plus_each_change():
    header, *rows = xl.CurveScenarios(CURVES)
    assert header == ["scenario", *LABELS]
    assert np.array([row[1:] for row in rows]) == pytest.approx(RATES[-1] + np.diff(RATES, axis=0))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((BOOK, CURVES[:30]), "Too few scenarios"),
        ((BOOK, CURVES, 0.9999), "needs at least 5000"),
        ((BOOK, CURVES, 0.01), "confidence"),
        ((BOOK, CURVES, 100), "confidence"),
        ((BOOK, CURVES, 0.99, "montecarlo", 1, "paths=20"), "`paths` is 20"),
        ((BOOK, CURVES, 0.99, None, 400), "Too few scenarios"),
        (([*HEDGED, ["Z", 1, 0.05, dt.date(2030, 1, 1)]], TWO_CURVES), '"Z", has no curve'),
        ((BOOK, TWO_CURVES), "names no issuer"),
        (([*BOOK, ["D", 1, 0.05, dt.date(2020, 1, 1)]], CURVES), "matured"),
    ],
)
def test_bad_input_is_refused(arguments, words):
    assert_refused(xl.PortfolioVaR(*arguments), words)
