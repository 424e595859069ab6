"""The daily run, the banking book and the projections take pandas, and give it back."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

import xlrates_udfs as xl
from support.entry_points import crashes
from xlrates import InputError, montecarlo, risk, shortrate
from xlrates_udfs.samples import daily
from xlrates_udfs.samples import risk as samples

TODAY, EARLIER = samples.LAST_DATE, daily.WEEK_BEFORE
BOOK, BANK, CURVES, HEDGES, STRESSES = (
    each.rows()
    for each in (samples.BOOK, samples.BANK, samples.CURVES, daily.HEDGES, daily.STRESSES)
)
MODEL = shortrate.Vasicek(r0=0.04, kappa=0.3, theta=0.05, sigma=0.01)
PNL = pd.DataFrame(np.random.default_rng(1).normal(size=(100, 2)), columns=["A", "B"])


def frame(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


def in_percent(argument):
    """A table of bonds or of curves as a DataFrame, indexed by id or by date."""
    if not isinstance(argument, list) or argument is STRESSES:
        return frame(argument).set_index("scenario") if argument is STRESSES else argument
    table = frame(argument).set_index(argument[0][0])
    if argument is CURVES:
        return table.set_axis(pd.DatetimeIndex(table.index)) * 100
    return table.assign(coupon=table["coupon"] * 100).convert_dtypes()


CALLS = {
    "portfolio_stress": ((BOOK, CURVES, STRESSES), {"by": "id"}),
    "pnl_explain": ((BOOK, BOOK, CURVES, EARLIER, TODAY), {"by": "id", "rates": "par"}),
    "var_change": ((BOOK, BOOK, CURVES, EARLIER, TODAY), {"window": 100}),
    "hedge_ratios": ((BOOK, HEDGES, CURVES), {"window": 100}),
    "active_risk": ((BOOK, HEDGES, CURVES), {"window": 100}),
    "irrbb_report": ((BANK, CURVES, "USD"), {"rates": "zero"}),
    "income_projection": ((BANK, CURVES, 3, STRESSES), {"rates": "zero"}),
    "repricing_gap": ((BANK, TODAY), {}),
    "liquidity_ladder": ((BANK, TODAY), {}),
    "model_var": ((BOOK, MODEL, TODAY, 0.25), {"paths": 200}),
    "earnings_at_risk": ((BANK, MODEL, TODAY, 3), {"paths": 200}),
}


@pytest.mark.parametrize("name", CALLS)
def test_frames_give_the_numbers_of_cells(name):
    function, (arguments, keywords) = getattr(risk, name), CALLS[name]
    units = {"units": "percent", "coupon_units": "percent"}
    result = function(*map(in_percent, arguments), **keywords, **units)
    table = result.to_frame()
    pd.testing.assert_frame_equal(table, function(*arguments, **keywords).to_frame(), atol=1e-6)
    assert (table.dtypes == "float64").all()
    assert len(repr(result)) < 150
    assert "see to_frame" not in repr(result)


@pytest.mark.slow
@pytest.mark.parametrize("name", CALLS)
def test_bad_input_is_refused(name):
    arguments, keywords = CALLS[name]
    assert crashes(getattr(risk, name), *arguments, **keywords) == []
    with pytest.raises(InputError, match="windw"):
        getattr(risk, name)(*arguments, windw=5)


def test_keywords_are_the_settings():
    arguments, _ = CALLS["var_change"]
    expected = risk.var_change(*arguments, settings=risk.Settings(window=60))
    assert risk.var_change(*arguments, window=60) == expected != risk.var_change(*arguments)
    books = (risk.Portfolio(BOOK, CURVES, date=day) for day in (EARLIER, TODAY))
    assert risk.var_change(*books, window=60) == expected
    simulation = montecarlo.Settings(paths=200, seed=5)
    by_keywords = risk.model_var(BOOK, MODEL, TODAY, 0.25, paths=200, seed=5)
    assert by_keywords.var == risk.model_var(BOOK, MODEL, TODAY, 0.25, simulation=simulation).var


def test_the_second_book_is_read_with_the_keywords():
    """Coupons of 0.4% would otherwise be taken for 40%."""
    low = frame(HEDGES).assign(coupon=0.004)
    book = risk.Portfolio(BOOK, CURVES)
    stated = risk.hedge_ratios(book, low.assign(coupon=0.4), coupon_units="percent")
    np.testing.assert_allclose(stated.faces, risk.hedge_ratios(book, low).faces)


@pytest.mark.parametrize(
    "scenarios",
    [
        frame(STRESSES),
        frame(STRESSES).set_index("scenario").rename_axis(None),
        frame(STRESSES).set_index(["scenario", "factor"]),
        pd.DataFrame({"10Y": [0.01], "2Y": ["-50bp"]}, index=["Twist"]),
        pd.DataFrame({"scenario": ["Twist"], "10Y": [0.01], "2Y": [-0.005], "rates": [np.nan]}),
        pd.Series({"10Y": 0.01, "2Y": -0.005}, name="Twist"),
        frame(STRESSES).set_index(["scenario", "factor"])["shift"],
    ],
)
def test_scenarios_in_any_layout(scenarios):
    losses = risk.portfolio_stress(BOOK, CURVES, scenarios).to_frame()["loss"]
    assert losses.to_dict() == {"Twist": xl.PortfolioStress(BOOK, CURVES, STRESSES)[1][1]}


def test_a_replay_that_is_not_covered_has_its_reason():
    dates = (
        pd.to_datetime(["2013-05-02", "2024-01-05"]),
        pd.to_datetime(["2013-09-05", "2024-06-07"]),
    )
    replays = pd.DataFrame(dict(zip(("from", "to"), dates, strict=True)), index=["Old", "New"])
    table = risk.portfolio_stress(BOOK, CURVES, replays, by="id").to_frame()
    assert list(table.index) == [("Old", "total"), *(("New", g) for g in (*"ABC", "total"))]
    assert list(table["loss"].isna()) == [True, False, False, False, False]
    assert table.loc[("Old", "total"), "error"].startswith("Not covered")


@pytest.mark.parametrize(
    ("pnl", "quantities"),
    [
        (PNL, [2, 3]),
        (PNL, pd.Series([2, 3])),
        (PNL, {"B": 3, "A": 2}),
        (PNL.convert_dtypes(), pd.Series({"B": 3, "A": 2})),
        (
            PNL.set_axis(pd.period_range("2024-01-01", periods=100)),
            pd.DataFrame({"q": {"B": 3, "A": 2}}),
        ),
        (PNL.assign(date=dt.date(2024, 1, 1))[["date", "A", "B"]], [2, 3]),
        (
            PNL.rename_axis("path").sample(frac=1, random_state=1),
            pd.DataFrame({"id": ["B", "A"], "q": [3, 2]}),
        ),
        (PNL.set_axis([101, 102], axis=1), pd.Series([3, 2], index=[102, 101])),
        (PNL.set_axis([1, 0], axis=1), pd.Series([3, 2])),
        ({101: PNL["A"], 102: PNL["B"]}, [2, 3]),
        (2 * PNL["A"] + 3 * PNL["B"], None),
    ],
)
def test_a_vendors_matrix_goes_by_its_labels(pnl, quantities):
    table = risk.scenario_var(pnl, quantities, 0.9).to_frame()["value"]
    assert table["scenarios"] == 100
    assert table["var"] == pytest.approx(np.quantile(-PNL @ [2, 3], 0.9), rel=1e-12)


def test_quantities_of_other_instruments_are_refused():
    with pytest.raises(InputError, match="201"):
        risk.scenario_var(PNL.set_axis([101, 102], axis=1), pd.Series([1, 2], index=[201, 202]))
    assert crashes(risk.scenario_var, PNL, [2, 3]) == []


def test_hedges_and_benchmarks_keep_their_labels():
    hedges = frame(HEDGES).set_index("id").rename_axis(None)
    assert list(risk.hedge_ratios(BOOK, hedges, CURVES).to_frame().index) == ["Short", "Long"]
    one = risk.hedge_ratios(BOOK, hedges.loc["Long"], CURVES).to_frame()
    assert one["face"].to_dict() == {"Long": xl.HedgeRatios(BOOK, HEDGES[::2], CURVES)[1][1]}
    values = risk.Portfolio(hedges, CURVES).values
    weights = hedges.drop(columns="face").assign(weight=values / values.sum())
    by_weight, by_face = (risk.active_risk(BOOK, b, CURVES).to_frame() for b in (weights, hedges))
    pd.testing.assert_frame_equal(by_weight, by_face, rtol=1e-9)


def test_the_eu_standard_takes_the_shocks_of_2016_unless_told_otherwise():
    def steepener(**keywords):
        return risk.irrbb_report(BANK, CURVES, "USD", standard="eu", **keywords).total.eve[2]

    assert steepener() == steepener(calibration=2016) != steepener(calibration="2026")
    assert steepener() == xl.IRRBBReport(BANK, CURVES, "USD", "standard=eu")[3][1]


def test_the_fan_has_a_row_for_each_month():
    result = risk.earnings_at_risk(BANK, MODEL, TODAY, 3, paths=200)
    fan = result.to_frame(output="quantiles")
    assert list(fan.index) == [1, 2, 3]
    np.testing.assert_array_equal(fan[0.5], result.fan([0.5])[:, 0])
