"""The bond functions take DataFrames and Series, and their results keep the labels."""

import pickle

import numpy as np
import pandas as pd
import pytest

import xlrates_udfs as xl
from support.entry_points import crashes
from xlrates import InputError, bonds, curves, data

TODAY = "2025-03-14"
BOOK = pd.DataFrame(
    {
        "face": [1e6, -5e5, 2e6],
        "coupon": [4.0, 5.0, 4.5],
        "maturity": pd.to_datetime(["2032-05-15", "2033-02-15", "2034-08-15"]),
        "price": [98.5, 103.25, 100.0],
        "curve": ["MH", "BC", "MH"],
    },
    index=["A", "B", "C"],
)
ROWS = [["id", *BOOK], *BOOK.reset_index().to_numpy().tolist()]
SOFR = pd.Series([4.31, 4.30, 4.29, 4.36], pd.bdate_range("2025-01-09", periods=4))
CPI = pd.Series(np.linspace(300, 311, 12), pd.period_range("2024-01", periods=12, freq="M"))
CURVE = curves.ZeroCurve(np.array([1.0, 10.0]), np.array([0.04, 0.045]), rates="zero")


@pytest.mark.parametrize("book", [BOOK, BOOK.convert_dtypes(), data.read_bonds(ROWS)])
def test_the_analytics_are_the_sheets(book):
    analytics = bonds.book_analytics(book, pd.Timestamp(TODAY))
    header, *rows = xl.BondAnalytics(ROWS, TODAY)
    frame = analytics.to_frame(total=True)
    assert [frame.index.name, *frame] == header
    assert frame.index.tolist() == ["A", "B", "C", "total"]
    assert (frame.dtypes == "float64").all()
    assert frame.fillna(0).to_numpy().tolist() == [[c or 0 for c in row[1:]] for row in rows]
    assert analytics.to_frame(columns="all")["type"].to_dict() == dict.fromkeys("ABC", "fixed")
    assert repr(analytics).startswith("<BookAnalytics: bonds=3, bad_rows=0, dirty_value=2,")


def test_a_bad_row_keeps_its_place_and_its_reason():
    book = BOOK.assign(maturity=["2032-05-15", "2020-01-15", "2034-08-15"])
    frame = bonds.book_analytics(book, TODAY, skip_bad_rows=True).to_frame()
    assert frame["dv01"].isna().tolist() == [False, True, False]
    assert "matured" in frame.loc["B", "error"]
    assert "Left out: 1 of 3 rows" in frame.attrs["warnings"][0]


def test_the_readers_keywords_and_the_issuer():
    small = BOOK.assign(coupon=0.5).rename(columns={"face": "Held"})
    keywords = {"units": "percent", "headers": {"Held": "face"}}
    payments = bonds.book_payments(small, TODAY, issuer="mh", **keywords)
    frame = payments.to_frame()
    assert frame.loc[("A", pd.Timestamp("2032-05-15"))].tolist() == [2500, 1e6]
    assert repr(payments) == "<BookPayments: bonds=2, payments=34>"
    ids, *_ = pickle.loads(pickle.dumps(payments))
    assert set(ids) == {"A", "C"}
    assert bonds.book_flows(small, TODAY, **keywords).coupon.tolist() == [0.25] * 3
    with pytest.raises(InputError, match="read already"):
        bonds.book_analytics(data.read_bonds(BOOK), TODAY, coupon_units="decimal")


def test_par_yields_discount_each_payment():
    par = curves.ZeroCurve(CURVE.tenors, CURVE.values, rates="yield")
    payments = bonds.book_payments(BOOK, TODAY).to_frame().sum(axis=1)
    years = (payments.index.get_level_values("date") - pd.Timestamp(TODAY)).days / 365
    values = (payments * par.discount(years.to_numpy())).groupby("id").sum()
    analytics = bonds.book_analytics(BOOK, TODAY, par, rates="par")
    assert analytics.dirty_value == pytest.approx(values.to_numpy(), rel=1e-13)


def test_the_delivery_basket_is_the_sheets():
    terms = TODAY, "2025-06-30", 110.5, "10-year"
    frame = bonds.cheapest_to_deliver(BOOK, *terms).to_frame().reset_index()
    assert [list(frame), *frame.to_numpy().tolist()] == xl.CheapestToDeliver(ROWS, *terms)


def test_series_are_paired_only_where_their_labels_agree():
    coupons, nullable = BOOK["coupon"] / 100, BOOK["price"].astype("Float64")
    yields = bonds.bond_yield(TODAY, BOOK["maturity"], coupons, nullable)
    assert yields == pytest.approx(bonds.book_analytics(BOOK, TODAY).ytm, abs=1e-12)
    for function, arguments in (
        (bonds.bond_price, (TODAY, BOOK["maturity"], coupons[::-1], yields)),
        (bonds.bond_yield, (TODAY, BOOK["maturity"], coupons, [99, 100])),
        (bonds.cetes_price, (coupons, pd.Series([28, 91, 182]))),
        (bonds.conversion_factor, (coupons[::-1], BOOK["maturity"], TODAY, "10-year")),
    ):
        with pytest.raises(InputError, match="differ in size or in their labels"):
            function(*arguments)


def test_histories_of_rates_and_of_prices():
    period = "2025-01-09", "2025-01-15"
    for history in (SOFR, SOFR[::-1].to_frame("SOFR"), SOFR.tz_localize("Asia/Tokyo")):
        rate = bonds.compounded_rate(history, *period, units="percent")
        assert rate == pytest.approx(0.04311033297229372, rel=1e-13)  # QuantLib
    dates = "2024-12-01", "2024-04-01"
    for history in (
        (CPI, None),
        (CPI.index, CPI),
        (CPI.index.to_timestamp().to_numpy()[::-1], CPI.to_numpy()[::-1]),
    ):
        assert bonds.index_ratio(*history, *dates) == round(308 / 300, 5)
    assert bonds.index_ratio({"a": CPI, "b": CPI + 100}, None, *dates, column="b") == 1.02


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (bonds.book_analytics, (BOOK, TODAY, CURVE)),
        (bonds.book_payments, (BOOK, TODAY)),
        (bonds.book_flows, (BOOK, TODAY)),
        (bonds.cheapest_to_deliver, (BOOK, TODAY, "2025-06-30", 110.5, "10-year")),
        (bonds.conversion_factor, (0.04, "2032-05-15", TODAY, "10-year")),
        (bonds.bond_price, (TODAY, "2032-05-15", 0.04, 0.05)),
        (bonds.bond_yield, (TODAY, "2032-05-15", 0.04, 99.0)),
        (bonds.cetes_price, (0.1, 28)),
        (bonds.cetes_yield, (9.9, 28)),
        (bonds.compounded_rate, (SOFR, "2025-01-09", "2025-01-15")),
        (bonds.index_ratio, (CPI.index, CPI.to_numpy(), "2024-12-01", "2024-04-01")),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_wrong_arguments_are_refused(function, arguments):
    assert crashes(function, *arguments) == []


def test_wrong_arguments_of_the_methods_are_refused():
    analytics = bonds.book_analytics(BOOK, TODAY)
    assert crashes(analytics.total, "ytm") + crashes(analytics.as_table) == []
