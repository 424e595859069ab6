"""Loans that are kept as their terms give the figures of loans whose payments are all listed."""

import datetime as dt

import numpy as np
import pytest

import xlrates_udfs as xl
from support.releases.books import BLOCK, curves_for
from support.samples.holdings import book
from xlrates import data
from xlrates.cashflows import level_loans
from xlrates.instruments.holdings import resolve
from xlrates.instruments.kinds import level_loan
from xlrates_udfs import cache

CURVES = curves_for("bank")
TODAY = dt.date(2024, 12, 31)


def loans(**more):
    """On every day of the month, basis and frequency, with some that are not regular."""
    odd = (
        {},
        {"price": 97.0},
        {"issue_date": dt.date(2020, 1, 1)},
        {"issue_date": dt.date(2024, 12, 20)},
        {"coupon": 0.0},
        {"redemption": 101.0},
        {"call_date": dt.date(2025, 1, 10)},
        {"amortization": "linear"},
        {"amortization": None},
        {"market": "us-treasury"},
        more,
    )
    days = [dt.date(2028, 1, 25) + dt.timedelta(day) for day in range(70)]
    days += [dt.date(2025, 1, 15), dt.date(2025, 2, 28), dt.date(2029, 2, 28), dt.date(2054, 8, 30)]
    rows = [
        {"id": f"L{n}", "face": 1e5 + n, "coupon": 0.03 + n / 1e4, "maturity": day}
        | {"amortization": "annuity", "frequency": (12.0, 4.0, 1.0)[n % 3], "basis": float(n % 5)}
        | odd[n % len(odd)]
        for n, day in enumerate(days * 3)
    ]
    return book(*rows)


CALLS = {
    "analytics": lambda: xl.BondAnalytics(loans(), TODAY, BLOCK),
    "in mid-month": lambda: xl.BondAnalytics(loans(), dt.date(2025, 1, 2), BLOCK),
    "payments": lambda: xl.BondCashFlows(loans(), TODAY),
    "report": lambda: xl.IRRBBReport(loans(prepayment=0.1), CURVES, "USD"),
    "gap": lambda: xl.RepricingGap(loans(prepayment=0.1), TODAY),
    "at yields": lambda: xl.VaRContributions(loans(), CURVES, 0.95, options="rates=yield"),
    "on the curve": lambda: xl.VaRContributions(loans(), CURVES, 0.95),
}


@pytest.mark.parametrize("name", CALLS)
def test_the_figures_are_those_of_listed_payments(name, monkeypatch):
    listed = CALLS[name]()
    cache.clear()
    monkeypatch.setattr(level_loan, "_WORTH_DEFERRING", 0)
    monkeypatch.setattr(level_loans, "_PAYMENTS_AT_ONCE", 900)
    parts = resolve(data.read_bonds(loans()), TODAY, needs_prices=False).usable().to_maturity.parts
    assert any(isinstance(f, level_loans.LevelLoans) and own.size > 100 for own, f in parts)
    deferred = CALLS[name]()
    assert isinstance(listed, list), listed
    for ours, theirs in zip(deferred, listed, strict=True):
        is_number = np.array([isinstance(cell, float) for cell in theirs])
        ours, theirs = np.array(ours, object), np.array(theirs, object)
        assert ours[~is_number].tolist() == theirs[~is_number].tolist()
        assert ours[is_number].tolist() == pytest.approx(theirs[is_number].tolist(), 1e-9, 1e-9)
