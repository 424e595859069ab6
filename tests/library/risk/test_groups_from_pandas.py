"""From two DataFrames to a table of VaR by desk."""

import numpy as np
import pandas as pd
import pytest

import xlrates_udfs as xl
from support.entry_points import crashes
from xlrates import InputError, risk
from xlrates_udfs.samples import risk as samples

HEADER, *ROWS = samples.BOOK.rows()
BONDS = pd.DataFrame(ROWS, columns=HEADER).assign(Desk=["X", "Y", "X"], Book=["Y", "X", "X"])
CELLS = [list(BONDS), *BONDS.to_numpy().tolist()]
HISTORY = samples.CURVES.rows()
DATED = pd.DataFrame(HISTORY[1:], columns=HISTORY[0]).astype({"date": "datetime64[ns]"})
CURVES = DATED.set_index("date")


@pytest.mark.parametrize(
    ("bonds", "curves", "keywords"),
    [
        (BONDS, CURVES, {}),
        (BONDS.set_index("Desk"), DATED, {}),
        (BONDS.convert_dtypes(), CURVES.convert_dtypes().to_period("D"), {}),
        (BONDS.set_index("id"), CURVES.rename_axis(None) * 100, {"units": "percent"}),
        (risk.Portfolio(BONDS, CURVES), None, {}),
    ],
)
def test_the_frame_has_the_sheets_numbers(bonds, curves, keywords):
    frame = risk.risk_by_group(bonds, curves, by="Desk", window=100, **keywords).to_frame()
    header, *rows = xl.RiskByGroup(CELLS, HISTORY, "Desk", options="window=100")[:4]
    assert list(frame.index) == ["X", "Y", "total"]
    assert list(frame) == header[1:7]
    assert (frame.dtypes == "float64").all()
    np.testing.assert_allclose(frame, [row[1:7] for row in rows], rtol=1e-10)
    assert any("thin" in text for text in frame.attrs["warnings"])


LONG = pd.DataFrame({"group": ["Y", "X"], "limit": [1e3, 1e6]})


@pytest.mark.parametrize(
    "limits",
    [
        LONG,
        LONG.set_index("group"),
        LONG.set_index("group", drop=False),
        LONG.set_index("group")["limit"],
        LONG.convert_dtypes().set_axis(["first", "second"]),
        LONG.rename(columns={"group": "Desk"}),
        LONG.rename(columns={"group": "Desk", "limit": "VaR"}).assign(note="a"),
        LONG.assign(measure="var").set_index(["group", "measure"]),
        pd.Series({"Y": 1e3, "X": 1e6}),
        {"Y": 1e3, "X": 1e6},
    ],
)
def test_limits_go_by_their_labels(limits):
    result = risk.risk_by_group(BONDS, CURVES, "Desk", limits=limits)
    frame = result.to_frame()
    np.testing.assert_array_equal(frame["limit"], [1e6, 1e3, np.nan])
    assert list(frame["status"]) == ["ok", "breach", ""]
    assert frame.loc["Y", "use"] == frame.loc["Y", "var"] / 1e3
    assert repr(result).startswith("<GroupRisk: groups=2, var=11,326.40, es=")
    assert "breaches=1" in repr(result)


def test_a_header_or_a_series_name_is_the_measure():
    wide = pd.DataFrame({"es": [1e6, None], "dv01": [10, 0.5]}, index=["X", "total"])
    uses = risk.risk_by_group(BONDS, CURVES, "Desk", limits=wide).to_frame(output="limits")
    assert list(uses.index) == [("X", "es"), ("X", "dv01"), ("total", "dv01")]
    assert list(uses["status"]) == ["ok", "breach", "ok"]
    result = risk.risk_by_group(BONDS, CURVES, "Desk", limits=wide["dv01"])
    assert list(result.to_frame()["measure"]) == ["dv01", "", "dv01"]
    with pytest.raises(InputError, match="not known"):
        risk.risk_by_group(BONDS, CURVES, "Desk", limits=wide["dv01"].rename("other"))


def test_limits_on_two_headers_follow_their_names_and_not_their_order():
    limits = pd.DataFrame({"Book": ["Y", None], "Desk": ["X", "total"], "limit": [5.0, 7.0]})
    for given in (limits, limits.set_index(["Book", "Desk"])):
        uses = risk.risk_by_group(BONDS, CURVES, ["Desk", "Book"], limits=given).limits
        assert [(use.group, use.limit) for use in uses] == [("X / Y", 5), ("total", 7)]


def test_groups_that_are_numbers_take_limits_by_label():
    limits = pd.Series([5.0, 7.0], index=np.array([2, 1]))
    result = risk.risk_by_group(BONDS.assign(Desk=[1, 2, 1]), CURVES, "Desk", limits=limits)
    assert list(result.to_frame()["limit"][:2]) == [7, 5]


def test_bad_input_is_refused():
    assert crashes(risk.risk_by_group, BONDS, CURVES, "Desk", limits=LONG, window=100) == []
