"""Whatever a cell of whichever column holds, the result is finite or a refusal with a reason."""

import datetime as dt
import random

import pytest

import xlrates_udfs as xl
from support.samples.holdings import CURVES, TODAY, mixed_book
from support.sheets import CELLS, assert_fit_for_a_sheet
from xlrates.data.tables.holdings.names import fields

PLAUSIBLE = [
    TODAY, TODAY + dt.timedelta(1), dt.date(2024, 12, 2), dt.date(2026, 6, 30), dt.date(2070, 1, 1),
    100.0, 97.5, 1.3, 4.0, 8.0, 0.004, 1e6, "Y", "N", "USD", "DOP", "short", "LF", "IQ", "S", "BI",
    "FRN", "variable", "TIPS", "cash", "Bills", "linear", "annuity", "28d", "perpetual", "gilt",
    "mexico", "us-treasury", "cetes", "bono-m",
]  # fmt: skip
CURVE = [["curve", "zero"], [1, 0.04], [10, 0.05]]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(200))
def test_damaged_books(seed):
    draw, (header, *rows) = random.Random(seed), mixed_book(10, seed)
    added = draw.sample([name for name in fields() if name not in header], draw.randint(0, 6))
    header, rows = (
        header + added,
        [row + [None] * len(added) for row in draw.sample(rows, draw.randint(1, 5))],
    )
    for _ in range(draw.randint(1, 14)):
        column = (
            draw.randrange(-len(added), 0)
            if added and draw.random() < 0.6
            else draw.randrange(len(header))
        )
        draw.choice(rows)[column] = draw.choice(draw.choice([CELLS, PLAUSIBLE, PLAUSIBLE]))
    table, options = [header, *rows], f"bad_rows=skip; rates={draw.choice(['yield', 'zero'])}"
    var = xl.PortfolioVaR(table, CURVES, None, None, 1, options)
    check = xl.PortfolioCheck(table, CURVES, options)
    for result in (
        var,
        check,
        xl.PortfolioCheck(table),
        xl.BondAnalytics(table, TODAY, draw.choice([None, CURVE]), "columns=all"),
        xl.BondCashFlows(table, TODAY, draw.choice([None, CURVE]), "bad_rows=skip"),
        xl.FitCurveToPrices(table, TODAY, "zero", "bad_rows=skip"),
    ):
        assert_fit_for_a_sheet(result)
    assert isinstance(var, str) == (check[1][0] == "error"), (var, check)
