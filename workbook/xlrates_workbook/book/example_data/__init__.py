"""The example workbook's data, as clean tables. Each CSV names its source in its first line."""

import csv
import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from xlrates import data
from xlrates.arrays import Floats
from xlrates.conventions.schedule import months_later
from xlrates.curves.interpolation import discount_loadings
from xlrates.data.cells.one_cell import Grid
from xlrates.instruments import traits
from xlrates.instruments.findings import date_of_prices
from xlrates.messages import Message
from xlrates.names import fold
from xlrates_udfs.hosts.file_import import curves_table, read_table
from xlrates_workbook.book.dataset import Dataset
from xlrates_workbook.book.example_data import dominican

MIXED_LIMITS = (("fixed", 8e5), ("swap", 4e5), ("zero", 6e4), ("total", 1.2e6))
_FOLDER = Path(__file__).parent
_PAPERS_DATE = dt.date(2019, 12, 31)
_SIMULATED_MONTHS = 501  # enough to backtest 250 months on a window of 250
_LADDER_YEARS = (1, 2, 3, 5, 7, 10)
_FIRST_DAILY = dt.date(2021, 1, 1)
_UNBROKEN_TENORS = ("3M", "6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y")
_FRESH_PRICES = np.timedelta64(7, "D")


def treasury_curves() -> Dataset:
    credit = Message(
        "Example: the US Treasury's daily par yield curves, 2021 to 2024 (US Department of the "
        "Treasury, public domain)."
    )
    header, *rows = _treasury_rows()
    return Dataset([header, *(row for row in rows if row[0] >= _FIRST_DAILY)], credit)


def mixed_market() -> Dataset:
    """The Treasury's curves, with the factors of the euro and corporate bonds of `mixed_book`."""
    credit = Message(
        "Example, 2021 to 2024: US par yields (US Department of the Treasury); the euro's rate, "
        "and par yields that we derived from its AAA spot curve (European Central Bank); and a "
        "SIMULATED spread."
    )
    dollars = treasury_curves().rows
    spot = data.read_curves(_FOLDER / "ecb_euro.csv", units="percent")
    euros = curves_table(replace(spot, rates=_par_yields(spot)))
    joined = data.join_histories([dollars, euros, _simulated_spread(dollars)], units="decimal")
    return Dataset(curves_table(joined), credit)


def _par_yields(spot: data.CurveHistory) -> Floats:
    """So that every curve of the example quotes the same thing. To a tenth of a basis point."""
    yields = np.expm1(spot.rates * spot.tenors) / spot.tenors
    for column, tenor in enumerate(spot.tenors.tolist()):
        if (years := np.arange(0.5, tenor + 0.25, 0.5)).size:
            discounts = np.exp(-spot.rates @ discount_loadings(spot.tenors, years, "linear").T)
            yields[:, column] = 2 * (1 - discounts[:, -1]) / discounts.sum(axis=1)
    return yields.round(5)


def _simulated_spread(curves: Grid) -> Grid:
    """Real histories of credit spreads are licensed. This one reverts to 120 basis points."""
    rows: Grid = [["date", "spread Simulated"]]
    level, shocks = 0.0, np.random.RandomState(2024).standard_t(5, len(curves) - 1)
    for row, shock in zip(curves[1:], shocks.tolist(), strict=True):
        level = 0.995 * level + 0.012 * shock
        rows.append([row[0], round(0.012 * math.exp(level), 5)])
    return rows


def treasury_months() -> Dataset:
    credit = Message(
        "Example: the US Treasury's par yield curves at month ends, 1990 to 2024 (US Department of "
        "the Treasury, public domain)."
    )
    return Dataset(_month_ends(_UNBROKEN_TENORS), credit)


def treasury_rate() -> Dataset:
    credit = Message(
        "Example: the six-month Treasury yield at month ends, 1990 to 2024 (US Department of the "
        "Treasury, public domain)."
    )
    return Dataset([["date", "rate"], *_month_ends(["6M"])[1:]], credit)


def mixed_book() -> Dataset:
    credit = Message(
        "MADE-UP example: a treasury's mixed book in dollars and euros, on 2024-12-31."
    )
    rows = read_table(_FOLDER / "us_mixed_book.csv", "bonds", {"coupon_units": "percent"})
    return Dataset(rows, credit)


def mixed_book_before(book: Dataset) -> Dataset:
    """Its fifth row has since been added to."""
    rows, face = [list(row) for row in book.rows], book.rows[0].index("face")
    rows[5][face] = 15e6
    return Dataset(rows, Message("MADE-UP example: the same book, before a purchase."))


def suits_treasury_curves(bonds: Grid) -> bool:
    """Whether nothing shows `bonds` to be of another market, or of another time."""
    book = data.read_bonds(bonds, coupon_units="decimal", keep_bad_rows=True)
    last, priced_on = np.datetime64(_treasury_rows()[-1][0]), date_of_prices(book)
    return bool(
        len(_issuers_needing_curves(book)) < 2
        and not {name.upper() for name in book.curves} & set(dominican.ISSUERS)
        and np.isin(book.terms.currency, ("", "USD")).all()
        and np.isin(book.terms.market, ("", "us-treasury", "sofr")).all()
        and not np.isin(book.basis, ("bono-m", "cetes")).any()
        and not ((book.maturity <= last) & ~traits.is_typed_cash(book)).any()
        and (np.isnat(priced_on) or abs(priced_on - last) <= _FRESH_PRICES)
    )


def zero_yields() -> Dataset:
    credit = Message(
        "Example: US zero-coupon yields, monthly, from McCulloch and Kwon (1993), by way of Irates "
        "in the R package Ecdat."
    )
    rows = read_table(_FOLDER / "us_zero_yields.csv", "curves", {"units": "percent"})
    return Dataset(rows, credit)


def short_rate() -> Dataset:
    credit = Message(
        "Example: the US one-month yield, from McCulloch and Kwon (1993), by way of Irates in the "
        "R package Ecdat."
    )
    return Dataset([["date", "rate"], *(row[:2] for row in zero_yields().rows[1:])], credit)


def macro() -> Dataset:
    credit = Message(
        "Example, in percent: US inflation and unemployment (FRED and BLS, from statsmodels) and "
        "Moody's Baa less Aaa yield (FRED, from arch)."
    )
    return Dataset(read_table(_FOLDER / "us_macro.csv", "macro", {}), credit)


def holdings() -> Dataset:
    credit = Message(
        "Example: Dominican banks' holdings in pesos on 2019-12-31, from Reyes and Pimentel "
        "(2020), tables 22 and 23."
    )
    rows = read_table(_FOLDER / "dominican_holdings.csv", "bonds", {"coupon_units": "percent"})
    return Dataset(rows, credit)


def curves_for(bonds: Grid) -> Dataset:
    """Simulated curves for `bonds`, ending on the day of their prices or while all are alive."""
    book = data.read_bonds(bonds, coupon_units="decimal", keep_bad_rows=True)
    names = _issuers_needing_curves(book)
    if not names or (len(names) > 1 and book.is_quoted.any()):
        names.append("")
    issuers = [dominican.ISSUERS.get(name.upper(), dominican.ISSUERS["MH"]) for name in names]
    last = date_of_prices(book)
    if np.isnat(last):
        soonest = np.fmin.reduce(book.maturity).astype("M8[M]").astype("M8[D]") - 1
        last = np.fmin(np.datetime64(_PAPERS_DATE), soonest)
    dates = months_later(np.asarray(last), -np.arange(_SIMULATED_MONTHS)[::-1])
    header = [
        f"{name} {_tenor(months)}".strip()
        for name, issuer in zip(names, issuers, strict=True)
        for months in issuer.months
    ]
    rates = np.hstack(dominican.simulate(issuers, _SIMULATED_MONTHS)).tolist()
    rows = [[date, *curve] for date, curve in zip(dates.tolist(), rates, strict=True)]
    credit = Message(
        "SIMULATED example, not market data: monthly curves drawn from the moments in Reyes and "
        "Pimentel (2020), ending at their curves of December 2019."
    )
    return Dataset([["date", *header], *rows], credit)


def bonds_for(curves: Grid) -> Dataset:
    """A ladder of bonds near par on the last date of `curves`, for each issuer quoted then."""
    history = data.read_curves(curves, units="decimal")
    issuers, last, today = np.array(history.issuers), history.rates[-1], history.dates[-1].item()
    rows: Grid = [holdings().rows[0]]
    for issuer in dict.fromkeys(issuers[~np.isnan(last)].tolist()):
        is_quoted = (issuers == issuer) & ~np.isnan(last)
        rates = np.interp(_LADDER_YEARS, history.tenors[is_quoted], last[is_quoted])
        for years, coupon in zip(_LADDER_YEARS, rates.clip(0, 0.99).round(4).tolist(), strict=True):
            maturity = dt.date(today.year + years, today.month, 15)
            name = f"{issuer} {maturity:%Y-%m}".strip()
            rows.append([name, issuer or None, 1e6, coupon, maturity, 2.0, 1.0, None])
    credit = Message("MADE-UP example: a ladder of bonds near par, to stand in for your own.")
    return Dataset(rows, credit)


def bank_for(curves: Grid) -> Dataset:
    """A small bank on the last date of `curves`, with rates near those of its first curve."""
    history = data.read_curves(curves, units="decimal")
    last, today = history.rates[-1], np.asarray(history.dates[-1])
    issuer = history.issuers[int(np.argmax(~np.isnan(last)))]
    level = float(np.nanmean(last[np.array(history.issuers) == issuer]))
    with (_FOLDER / "bank.csv").open(encoding="utf-8") as file:
        header, *lines = list(csv.reader(file))[1:]
    rows: Grid = [[*header, "curve"]]
    for line in lines:
        row: dict[str, Any] = {n: _number_or_text(c) for n, c in zip(header, line, strict=True)}
        if row["coupon"] is not None:
            row["coupon"] = round(min(max(level + row["coupon"], 0), 0.9), 4)
        if row["maturity"]:
            row["maturity"] = months_later(today, np.asarray(int(row["maturity"]))).item()
        rows.append([*row.values(), issuer or None])
    return Dataset(rows, Message("MADE-UP example: a small bank, to stand in for your own."))


def _number_or_text(cell: str) -> float | str | None:
    return float(cell) if cell[-1:].isdigit() else cell or None


def _issuers_needing_curves(book: data.Bonds) -> list[str]:
    """A bond with a price needs no curve of its own."""
    needy = compress(book.curves, ~book.is_quoted & ~traits.is_typed_cash(book))
    return list({fold(name): name for name in needy if name}.values())


@cache
def _treasury_rows() -> list[list[Any]]:
    return read_table(_FOLDER / "us_treasury_par.csv", "curves", {"units": "percent"})


def _month_ends(tenors: Sequence[str]) -> Grid:
    header, *rows = _treasury_rows()
    columns = [0, *map(header.index, tenors)]
    last_rows = {(row[0].year, row[0].month): row for row in rows}.values()
    return [[row[column] for column in columns] for row in (header, *last_rows)]


def _tenor(months: int) -> str:
    return f"{months}M" if months % 12 else f"{months // 12}Y"
