"""The readers take what a user of pandas has, and their results read back from `to_frame`."""

import numpy as np
import pandas as pd
import pytest

from support.entry_points import crashes
from xlrates import InputError, data

DAYS = pd.bdate_range("2025-03-10", periods=6)
RATES = np.array([[4.11 + n / 100, 4.61 - n / 50] for n in range(6)])
CURVES = pd.DataFrame(RATES, DAYS, ["2Y", "10Y"])
WITH_COLUMN = CURVES.rename_axis("date").reset_index()
BONDS = pd.DataFrame(
    {
        "face": [100, 200, 300],
        "coupon": [4.5, 5.0, 6.25],
        "maturity": pd.to_datetime(["2030-06-15", "2031-06-15", "2032-06-15"]),
    },
    index=["A", "B", "C"],
)
FORMS = {
    "unnamed index": CURVES,
    "named index": CURVES.rename_axis("timestamp"),
    "east of Greenwich": CURVES.tz_localize("Asia/Tokyo"),
    "late in the west": CURVES.set_axis(DAYS + pd.Timedelta(hours=23)).tz_localize("US/Pacific"),
    "descending": CURVES[::-1],
    "periods": CURVES.to_period("D"),
    "text dates": CURVES.set_axis(DAYS.strftime("%Y-%m-%d")),
    "yyyymmdd": CURVES.set_axis(DAYS.strftime("%Y%m%d").astype(int)),
    "date column": WITH_COLUMN,
    "period column": WITH_COLUMN.assign(date=DAYS.to_period("D")),
    "index and column": WITH_COLUMN.set_index("date", drop=False),
    "leftover index": WITH_COLUMN.set_axis([45_001, 45_007, 45_003, 45_020, 45_011, 45_002]),
    "numeric tenors": CURVES.set_axis([2, 10], axis=1),
    "nullable": WITH_COLUMN.convert_dtypes(),
    "categorical": WITH_COLUMN.astype("category"),
    "transposed": CURVES.T,
    "transposed numeric tenors": CURVES.set_axis([2, 10], axis=1).T,
    "stacked": CURVES.stack(),
    "long": WITH_COLUMN.melt("date", var_name="tenor").astype({"tenor": "category"}),
    "dict": {"date": DAYS, "2Y": RATES[:, 0], "10Y": RATES[:, 1].tolist()},
    "dict of Series": {"2Y": CURVES["2Y"], "10Y": CURVES["10Y"][::-1]},
    "records": WITH_COLUMN.to_records(index=False),
    "array": np.vstack([WITH_COLUMN.columns, WITH_COLUMN.to_numpy()]),
    "dated table": data.read_dated_table(CURVES),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_history_of_curves(form):
    history = data.read_curves(FORMS[form])
    assert history.dates.tolist() == DAYS.date.tolist()
    assert (history.tenors.tolist(), history.issuers) == ([2, 10], ("", ""))
    assert history.rates.tolist() == (RATES / 100).tolist()


def test_one_row_of_a_frame_is_one_date():
    for frame in (CURVES, CURVES.set_axis([2, 10], axis=1)):
        history = data.read_curves(frame.iloc[-1])
        assert history.to_frame().loc[DAYS[-1]].to_dict() == (CURVES.iloc[-1] / 100).to_dict()


@pytest.mark.parametrize(
    ("labels", "keywords", "tenors"),
    [
        ([("MH", "2Y"), ("BC", "10Y")], {}, [2, 10]),
        ([("2Y", "MH"), ("10Y", "BC")], {}, [2, 10]),
        ([("MH", 2), ("BC", 10)], {}, [2, 10]),
        ([("MH", "3"), ("BC", "6")], {"tenor_units": "months"}, [0.25, 0.5]),
    ],
)
def test_columns_of_issuer_and_tenor(labels, keywords, tenors):
    frame = CURVES.set_axis(pd.MultiIndex.from_tuples(labels), axis=1)
    for source in (frame, frame.rename_axis("date").reset_index()):
        history = data.read_curves(source, **keywords)
        for read in (history, data.read_curves(history.to_frame())):
            assert (read.issuers, read.tenors.tolist()) == (("MH", "BC"), tenors)


def test_days_in_a_level_are_not_taken_for_years():
    labels = pd.MultiIndex.from_product([["Cetes"], [28, 91]])
    with pytest.raises(InputError, match="tenor_units=days"):
        data.read_curves(CURVES.set_axis(labels, axis=1))


def test_missing_values_of_every_kind():
    frame = WITH_COLUMN.convert_dtypes()
    frame.loc[1, "2Y"] = pd.NA
    frame.loc[3] = [pd.NaT, pd.NA, pd.NA]
    history = data.read_curves(frame)
    assert history.dates.size == 5
    assert np.argwhere(np.isnan(history.rates)).tolist() == [[1, 0]]
    frame.loc[0, "date"] = pd.NaT
    with pytest.raises(InputError, match="is blank, but there are values beside it"):
        data.read_curves(frame)


@pytest.mark.parametrize("name", [None, 0, 2, 0.25, "2", "2Y", ("MH", 2)])
def test_the_name_of_a_series_is_never_an_observation(name):
    for index in (DAYS, DAYS.rename("when"), None, [9, 3, 5, 4, 20, 11]):
        series = pd.Series(RATES[:, 0], index, name=name)
        for source in (series, series.to_frame()):
            assert data.read_series(source).tolist() == RATES[:, 0].tolist()
            assert data.read_history(source).rates.tolist() == (RATES[:, 0] / 100).tolist()


def test_lines_without_dates():
    line = RATES[:, 0]
    for source in (line, line[:, None], line[None], pd.Index(line), pd.array(line), tuple(line)):
        assert data.read_series(source).tolist() == line.tolist()
    frame = pd.DataFrame(RATES, columns=[5, 10])
    assert data.read_series(frame, column=10).tolist() == RATES[:, 1].tolist()


def test_the_ids_of_bonds():
    for frame in (
        BONDS,
        BONDS.convert_dtypes(),
        BONDS.rename_axis("ISIN"),
        BONDS.assign(id=BONDS.index).set_axis(["x", "y", "z"]),
        BONDS.assign(id=BONDS.index, desk="Rates").set_index(["desk", "id"]),
        BONDS.assign(id=BONDS.index, note=[[1], {}, None]).set_axis([7, 3, 5]),
    ):
        bonds = data.read_bonds(frame)
        assert (bonds.ids, bonds.face.tolist()) == (("A", "B", "C"), [100, 200, 300])
    assert data.read_bonds(BONDS.set_axis([7, 3, 5])).ids == ("1", "2", "3")


def test_keywords_may_be_lists_and_dicts():
    frame = CURVES.assign(LONG=4.9)
    assert data.read_curves(frame, columns=["2Y", "10Y"]).labels == ("2Y", "10Y")
    assert data.read_curves(frame, columns={"LONG": "30Y"}).tenors.tolist() == [30]
    renamed = BONDS.rename(columns={"face": "Held", "maturity": "Fin"})
    assert data.read_bonds(renamed, headers={"Held": "face", "Fin": "maturity"}).face[0] == 100


@pytest.mark.parametrize("scale", [1, 0.01, 10])
def test_a_history_reads_back_from_its_frame_at_any_level_of_rates(scale):
    frame = (CURVES * scale).set_axis([3, 12], axis=1).assign(USDMXN=20.5, **{"spread HY": 3.5})
    frame.iloc[2, :2] = np.nan
    history = data.read_curves(frame, units="percent", tenor_units="months")
    table = history.to_frame()
    assert list(table) == ["3M", "12M", "USDMXN", "spread HY"]
    assert table.index.tolist() == DAYS.tolist()
    for again in (data.read_curves(table), data.join_histories([history], units="percent")):
        assert again.tenors.tolist() == [0.25, 1]
        pd.testing.assert_frame_equal(again.to_frame(), table)
    rate = data.read_history(history, column="3M")
    assert data.read_history(rate.to_frame()).rates.tolist() == history.rates[:, 0].tolist()


def test_a_frame_that_was_scaled_is_no_longer_taken_for_decimals():
    history = data.read_curves(CURVES / 3, units="percent")
    with pytest.raises(InputError, match="does not show its unit"):
        data.read_curves(100 * history.to_frame())


def test_a_table_that_was_read_refuses_a_keyword_that_comes_too_late():
    history = data.read_curves(CURVES, columns="2Y")
    for keywords in ({"units": "percent"}, {"units": "decimal"}, {"columns": "2Y"}, {"sheet": 1}):
        assert data.read_curves(history, **keywords) is history
    for reader, table, keywords in (
        (data.read_curves, history, {"units": "bp"}),
        (data.read_curves, history, {"columns": "10Y"}),
        (data.read_curves, history, {"tenor_units": "months"}),
        (data.read_history, data.read_history(history), {"units": "percent"}),
        (data.read_dated_table, data.read_dated_table(CURVES), {"missing": 4.11}),
        (data.read_dated_table, data.read_dated_table(CURVES), {"keep_percent": True}),
    ):
        with pytest.raises(InputError, match="read already"):
            reader(table, **keywords)


def test_the_classes_take_series_and_refuse_what_does_not_fit():
    rates = CURVES.tz_localize("Asia/Tokyo") / 100
    history = data.RateHistory(rates["2Y"], rates.index)
    assert history.to_frame()["rate"].to_dict() == (CURVES["2Y"] / 100).to_dict()
    with pytest.raises(InputError, match="a row for each of `dates`"):
        data.RateHistory(rates["2Y"], DAYS[1:])
    assert crashes(data.RateHistory, RATES[:, 0], DAYS) == []
    assert crashes(data.DatedTable, DAYS, ("a", "b"), RATES) == []
    assert crashes(data.CurveHistory, DAYS, [2, 10], rates, ("", ""), ("2Y", "10Y")) == []


def test_a_result_prints_in_one_line():
    assert repr(data.read_curves(CURVES)) == (
        "<CurveHistory: dates=6, tenors=2, factors=0, units=percent, first=2025-03-10, "
        "last=2025-03-17>"
    )
    assert repr(data.read_history(RATES[:, 0])) == "<RateHistory: observations=6, units=percent>"
    assert data.read_dated_table(CURVES).to_frame().to_numpy().tolist() == RATES.tolist()


@pytest.mark.parametrize(
    ("reader", "source"),
    [
        (data.read_curves, CURVES),
        (data.read_history, CURVES["2Y"]),
        (data.read_series, CURVES["2Y"]),
        (data.read_dated_table, CURVES),
        (data.read_grid, CURVES),
        (data.join_histories, [CURVES]),
    ],
)
def test_wrong_arguments_are_refused(reader, source):
    keywords = dict.fromkeys(("units", "columns", "missing", "sheet"))
    assert crashes(reader, source, date_system=1900, **keywords) == []
    for wrong in ([{"a": 1}], [[[1.0]], [[2.0]]], {"a": [1], "b": [1, 2]}, pd.DataFrame(), {1, 2}):
        if reader is not data.read_grid:
            with pytest.raises(InputError):
                reader(wrong)
