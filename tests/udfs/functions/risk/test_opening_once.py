"""Formulas on one book share its opening, and nothing else."""

import pytest

import xlrates_udfs as xl
from support.releases.books import BOOKS, curves_for
from xlrates.portfolio import linked_book
from xlrates_udfs import cache
from xlrates_udfs.cells import tables

BONDS, CURVES = BOOKS["callables"], curves_for("callables")
SHEET = (
    lambda: xl.PortfolioVaR(BONDS, CURVES, 0.95, options="valuation=delta-gamma; window=50"),
    lambda: xl.PortfolioVaR(BONDS, CURVES, 0.95),
    lambda: xl.PortfolioES(BONDS, CURVES, 0.95, "filtered", options="decay=0.9"),
    lambda: xl.PortfolioRisk(BONDS, CURVES, 0.95, options="methods=historical parametric"),
    lambda: xl.VaRContributions(BONDS, CURVES, 0.95),
    lambda: xl.PortfolioLosses(BONDS, CURVES),
    lambda: xl.VaRBacktest(BONDS, CURVES, 0.9, options="window=100"),
    lambda: xl.PortfolioHistory(BONDS, CURVES, "window=6"),
    lambda: xl.KeyRateDurations(BONDS, CURVES),
    lambda: xl.PortfolioShock(BONDS, CURVES, 0.01),
    lambda: xl.IRRBBShocks(BONDS, CURVES, "USD"),
)


def test_a_sheet_reads_and_opens_its_book_once(monkeypatch):
    alone = [cache.clear() or formula() for formula in SHEET]
    assert not any(isinstance(each, str) for each in alone)
    calls = []
    for module, name in ((tables, "bonds"), (tables, "curves"), (linked_book, "open_book")):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, f=real, n=name: calls.append(n) or f(*a))
    cache.clear()
    assert [formula() for formula in SHEET] == alone
    assert calls == ["bonds", "curves", "open_book"]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("", "rates=zero"),
        ("", "mark=curve"),
        ("", "faces_in=1000"),
        ("model=ho-lee", "model=ho-lee; window=60"),
    ],
)
def test_other_options_open_another_book(first, second):
    cache.clear()
    alone = xl.PortfolioVaR(BONDS, CURVES, 0.95, options=second)
    cache.clear()
    assert xl.PortfolioVaR(BONDS, CURVES, 0.95, options=first) != alone
    assert xl.PortfolioVaR(BONDS, CURVES, 0.95, options=second) == alone
