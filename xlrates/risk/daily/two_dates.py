"""A book on two dates, with its rows matched by id."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from xlrates import data
from xlrates.arrays import Ints
from xlrates.conventions.dates import to_day
from xlrates.curves.models import Curve
from xlrates.errors import InputError, XLRatesError
from xlrates.findings import Finding
from xlrates.instruments import traits
from xlrates.messages import Message
from xlrates.names import fold, quote
from xlrates.portfolio.opening import open_book
from xlrates.portfolio.portfolio import Portfolio
from xlrates.portfolio.settings import Settings


def opened_on_both(
    bonds_before: Any, bonds_after: Any, curves: Any, start: Any, finish: Any, settings: Settings
) -> tuple[Portfolio, Portfolio]:
    """Either book may be a `Portfolio` already, which then has its own date and settings."""
    if isinstance(curves, Curve):
        raise InputError(
            "curves is a curve block, and this function needs past changes. Give a history: "
            "dates down the first column and tenors across the header."
        )
    if settings.date is not None:
        raise InputError("start and finish give the dates. Remove the option date.")
    history = None if curves is None else data.read_curves(curves)
    before = opened_on("bonds_before", bonds_before, history, "start", start, settings)
    after = opened_on("bonds_after", bonds_after, history, "finish", finish, settings, before)
    if after.date <= before.date:
        raise InputError(
            "finish is {finish}, but must be after start, {start}.",
            finish=str(after.date),
            start=str(before.date),
        )
    if before.currency and after.currency and before.currency != after.currency:
        raise InputError(
            "bonds_before is in {first} and bonds_after in {second}. Add the option base_currency.",
            first=before.currency,
            second=after.currency,
        )
    return before, after


def matched_rows(before: Portfolio, after: Portfolio) -> Ints:
    """For each row of `before`, the place in `after` of the row with its id, or -1."""
    tables = before.book.resolution.table, after.book.resolution.table
    keys = []
    for name, book, table in zip(
        ("bonds_before", "bonds_after"), (before, after), tables, strict=True
    ):
        # A row with no id goes by its position, which any trade would change.
        is_same = all(
            np.array_equal(getattr(tables[0], term), getattr(tables[1], term), equal_nan=True)
            for term in ("maturity", "coupon")
        )
        if "id" not in table.used.values() and not is_same:
            raise InputError(
                "{argument} has no column id, by which the rows of the two dates are matched. Add "
                "one.",
                argument=name,
            )
        keys.append(
            list(zip(map(fold, book.ids), book.holdings.bonds.terms.leg.tolist(), strict=True))
        )
        key, count = Counter(keys[-1]).most_common(1)[0]
        if count > 1:
            raise InputError(
                "{argument} has {count} rows with the id {id}. Give each row an id of its own, or "
                "add them up in one row.",
                argument=name,
                count=count,
                id=quote(book.ids[keys[-1].index(key)]),
            )
    places = {key: at for at, key in enumerate(keys[1])}
    return np.array([places.get(key, -1) for key in keys[0]], np.intp)


def of_both(before: list[Finding], after: list[Finding]) -> list[Finding]:
    """Today's, and any rows that were left out of the earlier book, which would look new."""
    said = {each.code for each in after}
    return after + [
        each._replace(
            text=Message("{argument}: {reason}", argument="bonds_before", reason=each.text)
        )
        for each in before
        if each.code not in said
    ]


def opened_on(
    argument: str,
    bonds: Any,
    history: "data.CurveHistory | None",
    name: str,
    date: Any,
    settings: Settings,
    earlier: Portfolio | None = None,
) -> Portfolio:
    if isinstance(bonds, Portfolio):
        return bonds
    day = to_day(name, date)
    if history is not None:
        _require_row(name, day, history)
    dated = replace(settings, date=day)
    table = data.read_bonds(bonds, argument=argument, keep_bad_rows=True)
    try:
        book = open_book(table, history, dated)
        if earlier:
            # A list of positions may still show those that matured since the earlier one.
            table = book.resolution.table
            has_matured = (table.maturity <= day) | traits.is_settled_before(table, day)
            has_matured &= np.isin(table.ids, earlier.ids)
            faults = {at: e for at, e in book.resolution.faults.items() if not has_matured[at]}
            if book.resolution.holdings:
                book = book._replace(resolution=replace(book.resolution, faults=faults))
        return Portfolio(book, None, dated)
    except XLRatesError as error:
        reason = Message("{argument}: {reason}", argument=argument, reason=error.message)
        raise type(error)(reason) from None


def _require_row(name: str, day: np.datetime64, history: "data.CurveHistory") -> None:
    dates = history.dates[~np.isnan(history.rates).all(axis=1)]
    if dates.size and day not in dates:
        at = int(dates.searchsorted(day))
        raise InputError(
            "{argument} is {date}, and curves has no rates on that date. Use one of its dates, "
            "such as {nearest}.",
            argument=name,
            date=str(day),
            nearest=", ".join(map(str, dates[max(at - 1, 0) : at + 1])),
        )
