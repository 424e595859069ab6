import datetime as dt

import mpmath
import numpy as np
import pandas as pd
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from support.needs import shared_data
from support.oracles.bonds import DAY_COUNTS, ql_bond, ql_date
from xlrates import InputError, NoSolutionError, bonds

FREQUENCIES = {"Annual": 1, "SemiAnnual": 2, "Quarterly": 4}
BASES = {"UsPsa30_360": 0, "ActualActual": 1, "Actual360": 2, "Actual365": 3, "Europ30_360": 4}


def recorded(name):
    """Excel's arguments, then its result."""
    table = pd.read_csv(shared_data(f"excel/{name}.csv"), header=None)
    start, end, *rates, frequency, basis, result = (table[column] for column in table)
    dates = [pd.to_datetime(d.str.split().str[0], format="%m/%d/%Y") for d in (start, end)]
    columns = [*dates, *rates, frequency.map(FREQUENCIES), basis.map(BASES), result]
    return [column.to_numpy() for column in columns]


def test_every_recorded_excel_price_and_its_inverse():
    start, end, coupon, ytm, *terms, price = recorded("price")
    assert bonds.bond_price(start, end, coupon, ytm, *terms) == pytest.approx(price, abs=1e-9)
    assert bonds.bond_yield(start, end, coupon, price, *terms) == pytest.approx(ytm, abs=1e-10)


def test_duration_is_excels_but_for_the_simple_interest_of_the_last_period():
    start, end, coupon, ytm, frequency, basis, excel = recorded("mduration")
    flows = bonds.cash_flows(start, end, coupon, 100, frequency, basis)
    ours, last = bonds.sensitivities(flows, ytm).modified_duration, flows.count == 1
    assert ours[~last] == pytest.approx(excel[~last], abs=1e-9)
    years = excel * (1 + ytm / frequency)
    assert last.sum() == 225
    assert ours[last] == pytest.approx((years / (1 + ytm * years))[last], abs=1e-9)


@pytest.mark.parametrize("basis", DAY_COUNTS)
def test_against_quantlib(basis):
    rng = np.random.default_rng(basis)
    for _ in range(150):
        start = dt.date(2020, 1, 1) + dt.timedelta(int(rng.integers(1500)))
        end = start + dt.timedelta(int(rng.integers(400, 12000)))
        if basis != 1:  # 30/360 coupons at month ends are of unequal size in QuantLib
            start, end = (date.replace(day=min(date.day, 27)) for date in (start, end))
        coupon, ytm = rng.choice([0, 0.01, 0.125]), rng.uniform(-0.02, 0.3)
        frequency = int(rng.choice([1, 2, 3, 4, 6, 12]))
        bond, today = ql_bond(start, end, coupon, frequency, basis), ql_date(start)
        rate = ql.InterestRate(ytm, DAY_COUNTS[basis], ql.Compounded, frequency)
        flows = bonds.cash_flows(start, end, coupon, 100, frequency, basis)
        expected = [
            ql.BondFunctions.cleanPrice(bond, rate, today) + bond.accruedAmount(today),
            ql.BondFunctions.duration(bond, rate, ql.Duration.Modified, today),
            ql.BondFunctions.convexity(bond, rate, today),
        ]
        assert list(bonds.sensitivities(flows, np.array(ytm))) == pytest.approx(expected, rel=1e-10)
        assert flows.accrued == pytest.approx(bond.accruedAmount(today), abs=1e-11)


@pytest.mark.parametrize("ytm", [0, 1e-300, -1e-12, 1e-7, 0.0084, 0.0085, 0.56, 0.57, -0.5])
def test_both_sides_of_each_series_branch(ytm):
    flows = bonds.cash_flows("2024-03-12", "2054-01-15", 0.05)

    def price(y):
        growth, first = 1 + y / 2, mpmath.mpf(125) / 182
        return sum(2.5 / growth ** (first + k) for k in range(60)) + 100 / growth ** (first + 59)

    with mpmath.workdps(40):
        value, slope, bend = mpmath.diffs(price, mpmath.mpf(ytm), 2)
        expected = [float(value), float(-slope / value), float(bend / value)]
    assert list(bonds.sensitivities(flows, np.array(ytm))) == pytest.approx(expected, rel=1e-12)


@given(
    st.dates(dt.date(1990, 1, 1), dt.date(2060, 1, 1)),
    st.integers(10, 36500),
    st.sampled_from([0, 0.001, 0.05, 0.4]),
    st.floats(-0.05, 1.5),
    st.sampled_from([1, 2, 4, 12]),
    st.sampled_from(["0", "1", "2", "3", "4", "bono-m"]),
)
def test_yield_inverts_price(start, days, coupon, ytm, frequency, basis):
    bond, terms = (start, start + dt.timedelta(days), coupon), (100, frequency, basis)
    price = bonds.bond_price(*bond, ytm, *terms)
    assert bonds.bond_yield(*bond, price, *terms) == pytest.approx(ytm, abs=1e-10)


@pytest.mark.parametrize(
    ("maturity", "dates"),
    [
        ("2025-02-28", ["2024-02-29", "2024-08-31", "2025-02-28"]),
        ("2025-04-30", ["2024-04-30", "2024-10-31", "2025-04-30"]),
        ("2025-08-30", ["2024-02-29", "2024-08-30", "2025-02-28", "2025-08-30"]),
    ],
)
def test_month_end_rules(maturity, dates):
    paid = bonds.cash_flows("2024-01-10", [maturity], 0.04).payments()
    assert paid.dates.astype(str).tolist() == dates
    assert paid.amounts.tolist() == [2] * (len(dates) - 1) + [102]


def test_bad_input_raises():
    with pytest.raises(InputError, match="dates only"):
        bonds.bond_price(45000, 46000, 0.05, 0.05)
    with pytest.raises(InputError, match="CETES pay no coupon"):
        bonds.bond_price("2024-01-01", "2024-06-01", 0.05, 0.05, basis="cetes")
    with pytest.raises(NoSolutionError, match="makes a discount factor zero or negative"):
        bonds.bond_price("2024-01-01", "2030-01-01", 0.05, -1, frequency=1)
    with pytest.raises(NoSolutionError, match="no days are left"):
        bonds.bond_yield("2024-12-30", "2024-12-31", 0.05, 99.9, basis=0)
