"""Curves that hide risk are repaired or refused, and sound ones are left alone."""

import datetime as dt

import numpy as np
import pytest

import xlrates_udfs as xl
from support.acceptance import book_and_curves
from support.needs import shared_data
from support.samples import damaged_curves
from support.samples.damaged_curves import BOOKS, as_cells, between, book_on, rows_of, treasury
from support.samples.markets import clustered_curves, daily_cells
from support.sheets import as_dict, assert_refused, column
from xlrates import InputError, data, risk
from xlrates.risk.quality.tenors import unseen_variances

TODAY, WINDOW = dt.date(2024, 12, 31), "window=500; units=decimal"
LAST = slice(-40, None)


def recent():
    return between(treasury(), "2020-01-01", TODAY)


def sample_book():
    return book_and_curves()[0]


def var(book, history, method="historical", options=WINDOW):
    return xl.PortfolioVaR(book, as_cells(history), 0.99, method, 1, options)


def assert_told(book, history, *words, method="historical", options=WINDOW):
    """Refused by the functions that cannot warn, and said by those that can."""
    curves = as_cells(history)
    for function in (xl.PortfolioVaR, xl.PortfolioES, xl.VaRContributions):
        assert_refused(function(book, curves, 0.99, method, 1, options), *words, "strict=false")
    assert_refused(xl.PortfolioLosses(book, curves, method, 1, options), *words)
    report = xl.PortfolioRisk(book, curves, 0.99, 1, f"{options}; methods={method}")
    assert words[0] in " ".join(column(report, "warning"))
    assert var(book, history, method, f"{options}; strict=false") == column(report, "var")[-1]
    [first, *_] = xl.PortfolioCheck(book, curves, options)[1:]
    assert first[:2] == ["error", "curves"]
    assert words[0] in first[2]


def test_tenors_that_are_blank_on_the_last_dates():
    history = recent()
    damaged_curves.blank(history, slice(-2, None), history.tenors >= 1)
    assert_told(sample_book(), history, "has no rate for 10 Yr", "2024-12-27", method="filtered")
    fixed = var(sample_book(), history, "filtered", f"{WINDOW}; date=2024-12-27")
    assert fixed == pytest.approx(112_008, rel=0.05)


def test_the_shocks_refuse_a_curve_without_the_books_tenors():
    history = between(treasury(), "2009-01-01", "2010-01-29")
    book = book_on(dt.date(2010, 1, 29), BOOKS["mixed"])
    curves = as_cells(damaged_curves.blank(history, slice(-1, None), history.tenors >= 1))
    assert_refused(xl.KeyRateDurations(book, curves, "units=decimal"), "has no rate for")
    assert_refused(xl.PortfolioShock(book, curves, 0.01, "units=decimal"), "2010-01-28")
    assert_refused(xl.IRRBBShocks(book, curves, "USD", "units=decimal"), "strict=false")
    assert len(xl.IRRBBShocks(book, curves, "USD", "units=decimal; strict=false")) == 7


@pytest.mark.parametrize("method", ["historical", "montecarlo", "filtered"])
def test_last_rows_that_are_copies(method):
    history = damaged_curves.copied(recent(), slice(-40, None), None)
    assert_told(sample_book(), history, "is stale", "40 dates", method=method)


def test_copies_in_the_past_and_at_weekends_are_left_out_with_a_word():
    book, sound = sample_book(), recent()
    assert var(book, damaged_curves.with_weekends(recent())) == pytest.approx(
        var(book, sound), rel=0.02
    )
    outage = damaged_curves.copied(recent(), slice(-140, -100), None)
    hole = rows_of(
        sound, np.r_[: sound.dates.size - 140, sound.dates.size - 100 : sound.dates.size]
    )
    assert var(book, outage, "filtered") == var(book, hole, "filtered")
    warnings = column(xl.PortfolioRisk(book, as_cells(outage), 0.99, 1, WINDOW), "warning")
    assert "only copy the one before are left out: 40" in warnings[0]


def test_a_spread_beyond_the_last_tenor():
    book = [
        ["face", "coupon", "maturity"],
        [1e7, 0.045, "2054-12-31"],
        [-2.03e7, 0.045, "2034-12-31"],
    ]
    assert var(book, recent()) == pytest.approx(102_056, abs=1)
    history = recent()
    damaged_curves.blank(history, slice(None), history.tenors > 10)
    assert_told(book, history, "risk beyond 10 Yr", "Add those tenors")
    # Alone, the long bond moves much as the ten-year rate does.
    assert var(book[:2], history) == pytest.approx(var(book[:2], recent()), rel=0.25)


def test_a_butterfly_between_two_tenors():
    history = recent()
    damaged_curves.blank(history, slice(None), ~np.isin(history.tenors, [2, 10]))
    assert_told(book_on(TODAY, BOOKS["2s5s10s"]), history, "between 2 Yr and 10 Yr")


@pytest.mark.parametrize("by_the_user", [False, True])
def test_a_spread_between_tenors_that_were_filled_from_each_other(by_the_user):
    history = between(treasury(), "2003-01-01", "2006-02-28")
    if by_the_user:
        is_gap = np.isnan(history.rates[:, -1])
        history.rates[is_gap, -1] = history.rates[is_gap, -2] - 0.001
    book = book_on(dt.date(2006, 2, 28), [(1e7, 30), (-1.25e7, 20)])
    assert_told(book, history, "30 Yr is missing, or filled from other tenors")


def test_weekly_rows_before_daily_ones_are_left_out_and_after_them_refused():
    history, book = treasury(), sample_book()
    is_weekly, is_late = history.dates.astype(int) % 7 == 0, history.dates > np.datetime64("2023")
    mixed = rows_of(history, is_weekly | is_late)
    assert var(book, mixed, options="units=decimal") == pytest.approx(106_275, rel=0.25)
    [_, *found] = xl.PortfolioCheck(book, as_cells(mixed), "units=decimal")
    assert "are of a lower frequency, and are left out" in found[0][2]
    assert_told(book, rows_of(history, is_weekly | ~is_late), "change frequency")


@pytest.fixture(scope="module")
def without_30_years():
    return as_cells(between(treasury(), "2002-03-01", "2006-01-31"))


@pytest.mark.parametrize("kind", ["svensson", "nelson-siegel"])
def test_a_fitted_history_extrapolates_steadily(without_30_years, kind):
    book, options = (
        book_on(dt.date(2006, 1, 31), [(1e7, 30)]),
        "units=decimal; tenors=1Y 5Y 10Y 20Y 30Y",
    )
    steady = xl.FitCurveHistory(without_30_years, kind, options)
    assert xl.PortfolioVaR(book, steady) == pytest.approx(245_323, rel=0.25)
    assert np.abs(np.diff(column(steady, 30.0))).max() < 0.003
    fitted = xl.FitCurveHistory(without_30_years, kind, f"{options}; extrapolation=fitted")
    assert [row[:-1] for row in fitted] == [row[:-1] for row in steady]
    if kind == "svensson":
        assert_refused(xl.PortfolioVaR(book, fitted), "jumps", "tau=shared")


def test_a_curve_that_truly_has_the_fitted_form_keeps_its_extrapolation():
    levels = 0.05 + 0.0005 * np.random.default_rng(1).normal(size=(60, 3)).cumsum(axis=0)

    def curves(tenors):
        return [[xl.NSYield(a, b - 0.07, c - 0.04, 2, t) for t in tenors] for a, b, c in levels]

    table = xl.FitCurveHistory(
        daily_cells([0.25, 1, 2, 5, 10], curves([0.25, 1, 2, 5, 10])), None, "tenors=30Y"
    )
    assert column(table, 30.0) == pytest.approx(np.ravel(curves([30])), rel=1e-6)


def test_components_that_leave_out_the_books_risk():
    history, book = between(treasury(), "2012-01-01", TODAY), book_on(TODAY, BOOKS["2s5s10s"])
    assert_told(book, history, "components=3", "Keep more", options=f"{WINDOW}; components=3")
    test = xl.VaRBacktest(book, as_cells(history), None, None, f"{WINDOW}; components=3")
    assert_refused(test, "components=3")
    assert var(sample_book(), history, options=f"{WINDOW}; components=3") == pytest.approx(
        120_658, rel=0.1
    )


def test_a_backtest_names_the_doubts():
    history = damaged_curves.frozen(recent(), slice(-300, -100), recent().tenors >= 5)
    block = xl.VaRBacktest(sample_book(), as_cells(history), None, None, WINDOW)
    assert "is stale" in as_dict(block)["warning"]


def test_curves_that_never_move_show_no_var_of_zero():
    curves = daily_cells(["1Y", "10Y"], [[0.04, 0.045]] * 300)
    assert_refused(xl.PortfolioVaR(book_on(TODAY, [(1e6, 5)]), curves), "is stale")


def test_a_bond_hedged_with_itself_and_parallel_curves_are_no_fault():
    parallel = daily_cells(["3M", "2Y", "5Y", "30Y"], clustered_curves(1, 400, 0.04)[:, [0] * 4])
    assert xl.PortfolioVaR(book_on(TODAY, [(1e6, 7), (-1e6, 7)]), parallel) < 1e-6
    assert xl.PortfolioVaR(book_on(TODAY, BOOKS["mixed"]), parallel) > 0
    assert_refused(xl.PortfolioVaR(book_on(TODAY, BOOKS["2s10s"]), parallel), "filled from other")


def test_the_unseen_variance_is_that_of_a_simulated_brownian_motion():
    tenors, years = np.array([1.0, 3, 10]), np.array([0.2, 2, 2.5, 6, 20, 30])
    deltas, points = np.array([3, -1, 2, 1.5, -2, 1]), np.sort([*tenors, *years])
    steps = np.sqrt(0.2 * np.diff(np.log1p(points), prepend=0))
    paths = (np.random.default_rng(3).normal(size=(200_000, points.size)) * steps).cumsum(axis=1)
    knots = paths[:, points.searchsorted(tenors)]
    shares = np.array([np.interp(np.log1p(years), np.log1p(tenors), unit) for unit in np.eye(3)])
    missed = (paths[:, points.searchsorted(years)] - knots @ shares) @ deltas
    assert unseen_variances(tenors, years, deltas).sum() == pytest.approx(missed.var(), rel=0.01)


def outcomes(seeds):
    for seed in seeds:
        book, sound, damaged = damaged_curves.damaged_case(seed)
        for method in ("historical", "parametric", "filtered"):
            arguments = 0.99, method, 1, risk.Settings(window=500)
            right = risk.value_at_risk(book, sound, *arguments).var
            try:
                found = risk.value_at_risk(book, damaged, *arguments).var
            except InputError:
                yield "refused"
            else:
                yield "close" if abs(found / right - 1) < 0.25 else "wrong"


@pytest.mark.slow
def test_seeded_damage_gives_the_sound_figure_or_a_refusal():
    """The rest are those where the damage hid an event that nothing else in the file shows."""
    found = list(outcomes(range(210)))
    assert found.count("wrong") <= 0.02 * len(found)
    assert found.count("close") >= 0.5 * len(found)


def alarms(history, legs, window):
    """On the last date of each year."""
    years = history.dates.astype("datetime64[Y]")
    for day in history.dates[np.flatnonzero(years[1:] != years[:-1])[2:]].tolist():
        found = risk.check_portfolio(
            book_on(day, legs), history, risk.Settings(date=day, window=window)
        )
        quiet = ("Breaks in", "The option `window` is", "The rows before")
        yield from (
            (day.year, f.text)
            for f in found
            if f.severity != "note" and not f.text.startswith(quiet)
        )


@pytest.mark.slow
@pytest.mark.parametrize("name", BOOKS)
def test_the_treasurys_curves_raise_no_false_alarm(name):
    for window in (250, 500):
        found = list(alarms(treasury(), BOOKS[name], window))
        # The 30-year bond was not issued from 2002 to 2006, and the 4-month bill until 2022.
        real = [(y, t) for y, t in found if ("30 Yr" in t and 2002 <= y <= 2007) or "4 Mo" in t]
        assert found == real


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    ["bank_funding_daily.txt", "sie_tiie_fondeo_daily.csv", "tiie28.csv", "sie_cetes28_weekly.csv"],
)
def test_mexicos_rates_raise_no_false_alarm(name):
    rate = data.read_history(shared_data(f"mexico/{name}"))
    history = data.CurveHistory(
        rate.dates, np.array([28 / 365]), rate.rates[:, None], ("",), ("28d",)
    )
    for legs in ([(1e6, 0.08)], [(1e6, 0.04), (-3e6, 0.25)]):
        assert list(alarms(history, legs, 250)) == []
