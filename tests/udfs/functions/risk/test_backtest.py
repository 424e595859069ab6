"""Backtests use no future data, and `filtered` passes them in several markets."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import xlrates_udfs as xl
from support.acceptance import book_and_curves
from support.needs import shared_data
from support.samples.markets import as_cells, clustered_curves, daily_cells
from support.sheets import as_dict, assert_refused, column
from xlrates import data
from xlrates.portfolio.settings import METHODS
from xlrates.risk.backtests import coverage

LABELS = ["6M", "2Y", "5Y", "10Y"]
BOOK = [
    ["face", "coupon", "maturity"],
    [2e6, 0.04, dt.date(2027, 6, 15)],
    [1e6, 0.05, dt.date(2033, 11, 15)],
]


def assert_passes(block):
    rows = as_dict(block)
    assert rows["kupiec_p"] > 0.05, rows
    assert rows["zone"] != "red", rows


@pytest.mark.slow
def test_on_35_years_of_treasuries_filtered_passes_and_historical_fails():
    plain = as_dict(xl.VaRBacktest(*book_and_curves()))
    assert (plain["observations"], plain["worst_250"], plain["zone"]) == (8255, 17, "red")
    assert plain["kupiec_p"] < 0.001
    assert_passes(xl.VaRBacktest(*book_and_curves(), 0.99, "filtered"))


def test_filtered_passes_on_treasuries_before_1990():
    history = data.read_curves(shared_data("as-downloaded/frb_h15_1962_2024.csv"))
    frame = pd.DataFrame(history.rates, pd.to_datetime(history.dates), history.tenors)[:"1989"]
    book = [BOOK[0], *([*row[:2], row[2].replace(year=row[2].year - 35)] for row in BOOK[1:])]
    assert_passes(xl.VaRBacktest(book, as_cells(frame), 0.99, "filtered"))


@pytest.mark.parametrize("face", [1e6, -1e6])
@pytest.mark.parametrize(
    "name", ["mexico/bank_funding_daily.txt", "mexico/sie_tiie_fondeo_daily.csv"]
)
def test_filtered_passes_on_mexicos_overnight_rates(name, face):
    history = data.read_history(shared_data(name))
    frame = pd.DataFrame({"1Y": history.rates}, pd.to_datetime(history.dates))
    bond = [BOOK[0], [face, 0.05, history.dates[-1].item() + dt.timedelta(400)]]
    assert_passes(xl.VaRBacktest(bond, as_cells(frame), 0.99, "filtered", "units=decimal"))


@pytest.mark.parametrize("market", ["negative", "still for weeks"])
def test_filtered_passes_in_simulated_markets(market):
    rates = clustered_curves(1, 4000, 0.03)
    if market == "negative":
        rates -= rates.mean() + 0.003
    else:
        is_open = np.random.default_rng(2).random(4000 // 20).repeat(20) < 0.6
        rates = rates[0] + (np.diff(rates, axis=0, prepend=rates[:1]) * is_open[:, None]).cumsum(0)
    curves = daily_cells(LABELS, rates.round(4))
    assert_passes(xl.VaRBacktest(BOOK, curves, 0.99, "filtered", "units=decimal"))


@pytest.mark.parametrize("method", METHODS)
def test_no_var_depends_on_later_curves(method):
    rates = clustered_curves(4, 200, 0.04)

    def series():
        curves = daily_cells(LABELS, rates)
        return xl.VaRBacktest(BOOK, curves, 0.95, method, "window=120; output=series")

    before = series()
    rates[160:] += np.random.default_rng(5).normal(0, 0.001, (40, 4))
    after = series()
    assert column(after, "var")[:40] == column(before, "var")[:40]
    assert column(after, "loss")[39] != column(before, "loss")[39]


def test_the_tests_are_likelihood_ratios():
    hits = np.random.default_rng(0).random(1000) < 0.02
    hits[1:] |= hits[:-1] & (np.arange(999) % 3 == 0)
    count = hits.sum()
    kupiec = stats.power_divergence([count, 1000 - count], [10, 990], lambda_=0)
    assert coverage.one_degree_p(coverage.kupiec_statistic(hits, 0.99)) == pytest.approx(
        kupiec.pvalue
    )
    pairs = stats.contingency.crosstab(hits[:-1], hits[1:]).count
    independence = stats.chi2_contingency(pairs, correction=False, lambda_=0).statistic
    assert coverage.independence_statistic(hits) == pytest.approx(independence)


def test_the_traffic_light_is_basels():
    lights = [coverage.traffic_light(count, 250, 0.99) for count in range(12)]
    assert lights == ["green"] * 5 + ["yellow"] * 5 + ["red"] * 2


def test_a_history_no_longer_than_the_window_is_refused():
    assert_refused(xl.VaRBacktest(BOOK, daily_cells(LABELS, clustered_curves(0, 400, 0.04))), "500")
