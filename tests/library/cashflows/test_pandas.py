"""The bond arithmetic from pandas: the numbers of plain arrays, with the labels kept."""

import datetime as dt
import pickle

import numpy as np
import pandas as pd
import pytest

from support.entry_points import crashes
from xlrates import InputError, bonds

TODAY = "2025-04-15"
BOOK = pd.DataFrame(
    {"maturity": pd.to_datetime(["2026-01-15", "2030-01-15"]), "coupon": [0.04, 0.06]},
    index=["A", "B"],
).assign(ytm=[0.05, 0.03])
PLAIN = bonds.cash_flows(TODAY, ["2026-01-15", "2030-01-15"], [0.04, 0.06])


def labelled():
    return bonds.cash_flows(TODAY, BOOK.maturity, BOOK.coupon)


@pytest.mark.parametrize("book", [BOOK, BOOK.convert_dtypes()])
def test_series_give_the_numbers_of_arrays_under_their_labels(book):
    flows = bonds.cash_flows(TODAY, book.maturity, book.coupon)
    table = bonds.sensitivities(flows, book.ytm).to_frame()
    assert list(table.index) == list(flows.to_frame().index) == ["A", "B"]
    assert (bonds.sensitivities(PLAIN, [0.05, 0.03]) == table.to_numpy().T).all()
    assert (bonds.dirty_price(flows, book.ytm) == table.dirty_price).all()


def test_payments_are_listed_by_bond_and_date():
    table = labelled().payments().to_frame()
    assert table.loc["A", "amount"].to_dict() == {
        pd.Timestamp("2025-07-15"): 2.0,
        pd.Timestamp("2026-01-15"): 102.0,
    }
    assert labelled().take(BOOK.coupon > 0.05).payments().to_frame().index[0][0] == "B"
    assert bonds.cash_flows(TODAY, "2026-01-15", 0.04).payments().amounts.tolist() == [2, 102]


def test_a_frame_of_yields_gives_a_row_for_each_scenario_and_bond():
    yields = pd.DataFrame({"A": [0.05, 0.06], "B": [0.03, 0.04]}, index=["base", "up"])
    table = bonds.sensitivities(labelled(), yields).to_frame()
    assert table.dirty_price["up", "B"] == bonds.dirty_price(PLAIN, 0.04)[1]


@pytest.mark.parametrize(
    "call",
    [
        lambda: bonds.cash_flows(TODAY, BOOK.maturity, BOOK.coupon[::-1]),
        lambda: bonds.cash_flows(TODAY, BOOK.maturity, [0.01, 0.02, 0.03]),
        lambda: bonds.dirty_price(labelled(), BOOK.ytm[::-1]),
        lambda: bonds.sensitivities(labelled(), BOOK.ytm[::-1].to_frame().T),
        lambda: bonds.bondes_price(TODAY, BOOK.maturity, BOOK.ytm[::-1], 0.0, 0.1),
        lambda: labelled().take(BOOK.coupon[::-1] > 0.05),
    ],
)
def test_labels_that_disagree_are_never_paired_by_position(call):
    with pytest.raises(InputError, match="order"):
        call()


@pytest.mark.parametrize(
    "dates", [BOOK.maturity.dt.tz_localize("Asia/Tokyo"), BOOK.maturity.dt.to_period("D")]
)
def test_a_date_keeps_its_day_in_any_zone(dates):
    assert (bonds.cash_flows(TODAY, dates, 0.04).maturity == PLAIN.maturity).all()


@pytest.mark.parametrize("dates", ["20300115", [dt.date(2030, 1, 15), 47498], [None], [pd.NaT]])
def test_what_numpy_would_misread_as_a_date_is_refused(dates):
    with pytest.raises(InputError, match="dates only"):
        bonds.cash_flows(TODAY, dates, 0.04)


def test_results_print_briefly_and_still_unpack():
    result = pickle.loads(pickle.dumps(bonds.sensitivities(labelled(), 0.05)))
    price, _, _ = result
    assert np.shape(price) == (2,)
    assert list(result.to_frame().index) == ["A", "B"]
    assert repr(result) == "<Sensitivities: prices=2>"
    assert repr(PLAIN) == "<CashFlows: bonds=2>"
    assert repr(PLAIN.payments()) == "<Payments: bonds=2, payments=12>"


def test_bad_input_is_refused():
    assert crashes(bonds.cash_flows, TODAY, BOOK.maturity, BOOK.coupon) == []
    assert crashes(bonds.dirty_price, PLAIN, 0.05) == []
    assert crashes(bonds.sensitivities, PLAIN, 0.05) == []
    assert crashes(bonds.bondes_price, TODAY, BOOK.maturity, 0.1, 0.001, 0.1) == []
    assert crashes(labelled().take, [0]) == crashes(PLAIN.take, [0]) == []
