"""A small book, and 120 weekly changes of its curve."""

import datetime as dt

from xlrates.data.cells.one_cell import Grid
from xlrates_udfs.examples import Sample

LAST_DATE = dt.date(2024, 12, 27)
WEEKS = 120


def _book() -> Grid:
    return [
        ["id", "face", "coupon", "maturity"],
        ["A", 2_000_000.0, 0.04, dt.date(2027, 6, 15)],
        ["B", -500_000.0, 0.035, dt.date(2029, 3, 15)],
        ["C", 1_000_000.0, 0.05, dt.date(2033, 11, 15)],
    ]


def _bank() -> Grid:
    return [
        ["id", "type", "side", "face", "coupon", "maturity", "core_share", "core_maturity"],
        ["Loan", "fixed", "asset", 10_000_000.0, 0.06, dt.date(2029, 12, 27), None, None],
        ["Savings", "retail deposit", "liability", 8_200_000.0, None, None, 0.5, 2.0],
    ]


def _curves() -> Grid:
    """Whole basis points from Lehmer's generator, which is the same in every Python."""
    rows: Grid = [["date", "2Y", "10Y"]]
    state, short, long = 2024, 400, 450
    for weeks_back in range(WEEKS, -1, -1):
        rows.append([LAST_DATE - dt.timedelta(weeks=weeks_back), short / 1e4, long / 1e4])
        state = state * 48_271 % 2_147_483_647
        level = state % 13 + state // 13 % 13 - 12
        short += level + state // 169 % 9 - 4
        long += level + state // 1_521 % 7 - 3
    return rows


def _exchange_rates() -> Grid:
    weeks = _curves()[1:]
    rows: Grid = [[row[0], 20.25 - (WEEKS - week) % 7 / 8] for week, row in enumerate(weeks)]
    return [["date", "USDMXN"], *rows]


EXCHANGE_RATES = Sample("ExchangeRates", _exchange_rates)
BOOK = Sample("RiskBook", _book)
ONE_ZERO = Sample(
    "OneZero",
    lambda: [["face", "coupon", "maturity"], [1e6, 0.0, LAST_DATE + dt.timedelta(days=5 * 365)]],
)
BANK = Sample("BankingBook", _bank)
CURVES = Sample("RiskCurves", _curves)
TEN_YEAR = Sample("TenYearRate", lambda: [[row[0], row[2]] for row in _curves()])
