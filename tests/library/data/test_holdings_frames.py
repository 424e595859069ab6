"""A book of holdings to and from pandas."""

import numpy as np
import pandas as pd
import pytest

from support.entry_points import crashes
from xlrates import InputError, data

PLAIN = pd.DataFrame(
    {
        "Nominal": [1e6, -2e6],
        "Cupón": [4.5, 5.0],
        "Vencimiento": pd.to_datetime(["2030-01-15", "2035-06-30"]),
        "desk": ["Rates", "Credit"],
    },
    index=["A", "B"],
)
MIXED = [
    [
        "id",
        "type",
        "face",
        "coupon",
        "maturity",
        "price",
        "spread",
        "call_date",
        "side",
        "currency",
    ],
    ["bond", "fixed", 1e6, "4%", "2031-05-15", 99.5, None, "2027-05-15", None, "USD"],
    ["frn", "floating", 2e6, "5%", "2028-03-01", 100.2, "0.4%", None, None, "USD"],
    ["perp", "fixed", 1e6, "7%", "perpetual", 101.0, None, "2029-01-15", None, "USD"],
    ["bono", "Bono M", 5e6, "8%", "2031-05-29", 95.0, None, None, None, "MXN"],
    ["swap", "swap", 3e6, "4%", "2030-01-15", None, None, None, "pay", "USD"],
    ["cash", "cash", 5e5, None, None, None, None, None, None, "USD"],
]


@pytest.mark.parametrize(
    "book",
    [
        lambda: data.read_bonds(PLAIN),
        lambda: data.read_bonds(PLAIN.convert_dtypes()),
        lambda: data.read_bonds(MIXED),
        # As decimals, coupons this high would not show their unit.
        lambda: data.read_bonds(PLAIN.assign(Cupón=[30.0, 45.0])),
    ],
)
def test_a_books_frame_reads_back_as_the_same_book(book):
    first = book()
    again = data.read_bonds(first.to_frame())
    for name in ("ids", "face", "coupon", "maturity", "frequency", "basis", "curves", "price"):
        np.testing.assert_array_equal(getattr(again, name), getattr(first, name), name)
    for name, column in vars(first.terms).items():
        if name not in ("has_frequency", "frequency_doubt"):  # the frame states each frequency
            np.testing.assert_array_equal(getattr(again.terms, name), column, name)
    assert again.unused == first.unused


def test_the_frame_has_the_users_ids_and_labels_and_numeric_columns():
    book = data.read_bonds(PLAIN)
    frame = book.to_frame()
    assert frame.coupon.to_dict() == {"A": 0.045, "B": 0.05}
    assert frame["unused: desk"].tolist() == ["Rates", "Credit"]
    assert [frame[name].dtype.kind for name in ("face", "maturity", "price")] == ["f", "M", "f"]
    assert "unused: desk" not in book.to_frame(with_unused=False)
    assert repr(book) == "<Bonds: rows=2>"


def test_a_bad_row_stays_bad_in_the_frame():
    book = data.read_bonds(PLAIN.assign(Nominal=[1e6, "lots"]), keep_bad_rows=True)
    assert repr(book) == "<Bonds: rows=2, unusable=1>"
    with pytest.raises(InputError, match="lots"):
        data.read_bonds(book.to_frame())


def test_a_keyword_that_comes_too_late_is_refused():
    with pytest.raises(InputError, match="read already"):
        data.read_bonds(data.read_bonds(MIXED), currency="USD")
    dollars = data.read_bonds(MIXED, currency="USD")
    assert data.read_bonds(dollars, currency="USD", units="percent") is dollars


def test_a_mask_must_be_in_the_books_order():
    book = data.read_bonds(PLAIN)
    assert book.take(PLAIN.desk == "Credit").ids == ("B",)
    with pytest.raises(InputError, match="order"):
        book.take((PLAIN.desk == "Credit")[::-1])


def test_rates_may_be_a_series_with_gaps():
    rates, units = data.scale_rates("yields", pd.Series([4.25, None, 4.5], dtype="Float64"))
    np.testing.assert_array_equal(rates, [0.0425, np.nan, 0.045])
    assert units == "percent"


def test_bad_input_is_refused():
    assert crashes(data.read_bonds, PLAIN, headers=None, price_per=None, fx=None) == []
    assert crashes(data.read_bonds(PLAIN).take, [0]) == []
    assert crashes(data.scale_rates, "yields", [4.25, 4.5]) == []
    assert crashes(data.parse_tenor, "tenor", "3M") == []
    assert crashes(data.parse_basis, "basis", "ACT/360") == []
    with pytest.raises(InputError):
        data.Bonds(*[None] * 9)
