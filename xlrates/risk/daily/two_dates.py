"""A book on two dates, with its rows matched by id."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from xlrates import data
from xlrates.arrays import Ints
from xlrates.conventions.dates import to_day
from xlrates.curves.models import Curve
from xlrates.errors import InputError
from xlrates.findings import Finding
from xlrates.instruments import traits
from xlrates.names import fold, quote
from xlrates.portfolio.keywords import split_keywords
from xlrates.portfolio.opening import open_book
from xlrates.portfolio.portfolio import Portfolio, portfolio_of
from xlrates.portfolio.settings import DEFAULTS, Settings
from xlrates.risk.daily.ageing import check_payments
from xlrates.risk.daily.second_book import findings_about, refusals_about

_Pair = tuple[Any, Any]  # of the earlier date and of the later


def opened_on_both(
    books: _Pair, curves: Any, dates: _Pair, settings: Settings, keywords: dict[str, Any]
) -> tuple[Portfolio, Portfolio]:
    """Either book may be a `Portfolio` already, which then has its own date and settings."""
    settings, reading = split_keywords(settings, keywords)
    if isinstance(curves, Curve):
        raise InputError(
            "`curves` is a curve block, and this function needs past changes. Give a history: "
            "dates down the first column and tenors across the header."
        )
    if settings.date is not None:
        raise InputError("`start` and `finish` give the dates. Remove the option `date`.")
    history = None if curves is None else data.read_curves(curves, **reading)

    def opened(bonds: Any, argument: str, name: str, date: Any, *earlier: Portfolio) -> Portfolio:
        if isinstance(bonds, Portfolio):
            book = portfolio_of(bonds, None, DEFAULTS, **keywords)
        else:
            table = data.read_bonds(bonds, argument=argument, keep_bad_rows=True, **reading)
            book = opened_on(argument, table, history, name, date, settings, *earlier)
        check_payments(argument, book)
        return book

    before = opened(books[0], "bonds_before", "start", dates[0])
    after = opened(books[1], "bonds_after", "finish", dates[1], before)
    if after.date <= before.date:
        raise InputError(
            "`finish` is {finish}, but must be after `start`, {start}.",
            finish=str(after.date),
            start=str(before.date),
        )
    if before.currency and after.currency and before.currency != after.currency:
        raise InputError(
            "The table `bonds_before` is in {first} and the table `bonds_after` in {second}. Add "
            "the option `base_currency`.",
            first=before.currency,
            second=after.currency,
        )
    return before, after


def matched_rows(before: Portfolio, after: Portfolio) -> Ints:
    """For each row of `before`, returns the row of `after` that has its id, or -1."""
    old, new = before.book.resolution.table, after.book.resolution.table
    # A row with no id goes by its position, which any trade would change.
    terms = (old.maturity, new.maturity), (old.coupon, new.coupon)
    is_same = all(np.array_equal(first, second, equal_nan=True) for first, second in terms)
    keys = []
    for name, book in (("bonds_before", before), ("bonds_after", after)):
        if "id" not in book.book.resolution.table.used.values() and not is_same:
            raise InputError(
                "{argument} has no column `id`, by which the rows of the two dates are matched. "
                "Add one.",
                argument=name,
            )
        legs = book.holdings.bonds.terms.leg.tolist()
        keys.append(list(zip(map(fold, book.ids), legs, strict=True)))
        key, count = Counter(keys[-1]).most_common(1)[0]
        if count > 1:
            raise InputError(
                "{argument} has {count} rows with the id {id}. Give each row an id of its own, or "
                "add them up in one row.",
                argument=name,
                count=count,
                id=quote(book.ids[keys[-1].index(key)]),
            )
    places = {key: row for row, key in enumerate(keys[1])}
    return np.array([places.get(key, -1) for key in keys[0]], np.intp)


def findings_of_both(before: list[Finding], after: list[Finding]) -> list[Finding]:
    """The later book's findings, and then those of other kinds that the earlier book has.

    Those matter because a row that was left out of the earlier book looks like a purchase.
    """
    codes = {each.code for each in after}
    return after + findings_about("bonds_before", [f for f in before if f.code not in codes])


def opened_on(
    argument: str,
    table: "data.Bonds",
    history: "data.CurveHistory | None",
    name: str,
    date: Any,
    settings: Settings,
    earlier: Portfolio | None = None,
) -> Portfolio:
    """Opens a book on a date. Refusals call the book `argument`, and the date `name`."""
    day = to_day(name, date)
    if history is not None:
        _require_row(name, day, history)
    on_day = replace(settings, date=day)
    with refusals_about(argument):
        book = open_book(table, history, on_day)
        if earlier:
            # A list of positions may still show those that matured since the earlier one.
            table = book.resolution.table
            has_matured = (table.maturity <= day) | traits.is_settled_before(table, day)
            has_matured &= np.isin(table.ids, earlier.ids)
            faults = {row: e for row, e in book.resolution.faults.items() if not has_matured[row]}
            if book.resolution.holdings:
                book = book._replace(resolution=replace(book.resolution, faults=faults))
        return Portfolio(book, None, on_day)


def _require_row(name: str, day: np.datetime64, history: "data.CurveHistory") -> None:
    dates = history.dates[~np.isnan(history.rates).all(axis=1)]
    if dates.size and day not in dates:
        row = int(dates.searchsorted(day))
        raise InputError(
            "{argument} is {date}, and the table `curves` has no rates on that date. Use one of "
            "its dates, such as {nearest}.",
            argument=name,
            date=str(day),
            nearest=", ".join(map(str, dates[max(row - 1, 0) : row + 1])),
        )
