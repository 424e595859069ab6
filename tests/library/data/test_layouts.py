"""Curve files whose series have their own dates, several rows of names, or company."""

import datetime as dt

import numpy as np
import pytest

from xlrates import InputError, data
from xlrates.data.tables.detect_kind import read_any_table

DAYS = [dt.date(2024, 1, 1) + dt.timedelta(day) for day in range(40)]
SHORT = {day: 3 + at / 100 for at, day in enumerate(DAYS) if at != 7}
LONG = {day: 4 + at / 100 for at, day in enumerate(DAYS) if at > 4 and at % 9}


def side_by_side(top, spell=lambda day: day, gap=0, newest_first=False):
    lines = [sorted(series.items(), reverse=newest_first) for series in (SHORT, LONG)]
    lines = [
        [[spell(day), rate] for day, rate in line] + [[None, None]] * (40 - len(line))
        for line in lines
    ]
    return [*top, *([*left, *[None] * gap, *right] for left, right in zip(*lines, strict=True))]


@pytest.mark.parametrize(
    "rows",
    [
        side_by_side([["Date", "2Y", "Date", "10Y"]], newest_first=True),
        side_by_side(
            [["Fecha", "2 años", None, "Fecha.1", "10 años"]], "{:%d/%m/%Y}".format, gap=1
        ),
        side_by_side([[None, "2Y", None, "10Y"]], lambda day: float(day.toordinal() - 693_594)),
        side_by_side(
            [["GT2 Govt", None, None, "GT10 Govt"], ["Date", "PX_LAST", None, "Date", "PX_LAST"]],
            gap=1,
        ),
    ],
)
def test_each_series_is_on_its_own_dates(rows):
    curves = data.read_curves(rows)
    assert curves.tenors.tolist() == [2, 10]
    for series, rates in zip((SHORT, LONG), curves.rates.T, strict=True):
        found = {
            day: 100 * rate
            for day, rate in zip(curves.dates.tolist(), rates, strict=True)
            if rate == rate
        }
        assert found == pytest.approx(series)


@pytest.mark.parametrize(
    ("column", "cell", "words"), [(3, "oops", "row 6, column 4"), (2, None, "row 6, column 3")]
)
def test_a_fault_is_named_by_its_place_in_the_file(column, cell, words):
    rows = side_by_side([["Date", "2Y", "Date", "10Y"]])
    rows[5][column] = cell
    with pytest.raises(InputError, match=words):
        data.read_curves(rows)


def test_a_short_series_may_come_first_and_dates_may_not_come_last():
    rows = side_by_side([["Date", "2Y", "Date", "10Y"]])
    for row in rows[9:]:
        row[:2] = None, None
    curves = data.read_curves(rows)
    assert curves.rates[0, 0] == pytest.approx(0.03)
    assert curves.dates[~np.isnan(curves.rates[:, 1])].tolist() == list(LONG)
    with pytest.raises(InputError, match="before its series"):
        data.read_curves([row[::-1] for row in side_by_side([["Date", "2Y", "Date", "10Y"]])])


def test_a_maturity_date_does_not_date_the_next_series():
    rows = [
        ["Date", "rate", "Maturity date", "amount"],
        *([day, 5.0, day + dt.timedelta(28), 9.0] for day in DAYS),
    ]
    table = data.read_dated_table(rows)
    assert (table.dates.tolist(), table.names) == (DAYS, ("rate", "amount"))


def test_a_series_of_auctions_is_no_table_of_bonds(tmp_path):
    rows = [f"{day},{day + dt.timedelta(28)},5.{day.day:02},900" for day in DAYS]
    (path := tmp_path / "auctions.csv").write_text(
        "\n".join(["Fecha,Vencimiento,Tasa,Monto", *rows])
    )
    assert read_any_table(path, {}).names == ("Tasa", "Monto")


def table(*top):
    width = len(top[-1]) - 1
    return [
        *top,
        *([day, *(3 + at / 100 + k / 2 for k in range(width))] for at, day in enumerate(DAYS)),
    ]


def test_names_in_two_rows_are_joined():
    rows = table([None, "MH", None, "BCRD", None], ["date", "1Y", "5Y", "1Y", "5Y"])
    assert data.read_dated_table(rows).names == ("MH 1Y", "MH 5Y", "BCRD 1Y", "BCRD 5Y")
    assert data.read_curves(rows, columns="BCRD").labels == ("BCRD 1Y", "BCRD 5Y")
    fields = table(
        [None, "X2YR", None, "X9YR", None], ["Dates", "PX_BID", "PX_ASK", "PX_BID", "PX_ASK"]
    )
    assert data.read_curves(fields, columns="*BID").tenors.tolist() == [2, 9]


@pytest.mark.parametrize(
    ("columns", "tenors"),
    [
        ("DGS*", [2, 10]),
        ("dgs10, DGS2", [2, 10]),
        ("DGS2 DGS10", [2, 10]),
        ("2,3", [2, 10]),
        ("DFF:1d, DGS2, Long:30Y", [1 / 365, 2, 30]),
    ],
)
def test_series_are_chosen_by_name_pattern_or_position(columns, tenors):
    rows = table(["date", "DFF", "DGS2", "DGS10", "Long"])
    rows[3][4] = "#REF!" if "Long" not in columns else rows[3][4]
    assert data.read_curves(rows, columns=columns).tenors == pytest.approx(np.array(tenors))


def test_a_series_that_is_not_there_is_refused():
    with pytest.raises(InputError, match=r'"DGS5".*"DGS2", "DGS10"'):
        data.read_curves(table(["date", "DGS2", "DGS10"]), columns="DGS2,DGS5")
