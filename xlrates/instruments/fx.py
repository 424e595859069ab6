"""The rates at which amounts in several currencies are added."""

from functools import partial
from typing import NamedTuple

import numpy as np

from xlrates.arrays import Floats
from xlrates.data.tables.holdings.inference.exchange_rates import conversion
from xlrates.data.tables.holdings.table import Bonds
from xlrates.errors import InputError
from xlrates.findings import Finding
from xlrates.instruments.context import Context
from xlrates.messages import Message


class Exchange(NamedTuple):
    rate: Floats  # what a unit of each bond's currency adds to the total; 1 if it has no rate
    in_price: Floats  # the rate that the publisher has already put into the price
    in_value: Floats  # and into the market value; NaN if that is not known
    is_addable: bool
    given: Floats  # `rate` where the table shows it, and NaN elsewhere


def exchange(bonds: Bonds, context: Context, accrued: Floats, at_yield: Floats) -> Exchange:
    """Returns each row's exchange rate, and which of the publisher's figures include it.

    `accrued` is our accrued interest, and `at_yield` is the dirty price at the publisher's yield.
    """
    terms, ones = bonds.terms, np.ones(len(bonds.ids))
    names = set(terms.currency.tolist()) - {""}
    if len(names) < 2 and np.isnan(terms.fx_rate).all():
        return Exchange(ones, ones, ones, True, ones)
    error = InputError("It names no currency, and the book has several. Fill it in.")
    is_unnamed = (terms.currency == "") & np.isnan(terms.fx_rate)
    context.refuse(bonds, is_unnamed & (len(names) > 1), error)
    rate = stated_rates(bonds, context.base_currency)
    if np.isnan(rate).all():
        return Exchange(ones, ones, ones * np.nan, False, rate)
    inferred = conversion(bonds, rate, accrued, at_yield, partial(context.report, bonds))
    rate = rate**inferred.direction
    if np.isnan(rate).any():
        return Exchange(ones, ones, ones * np.nan, False, rate)
    in_price = rate if inferred.in_price else ones
    return Exchange(rate, in_price, np.where(inferred.in_value, rate, 1.0), True, rate)


def conversion_notes(bonds: Bonds, rates: Floats) -> list[Finding]:
    """Says at which rates the rows were converted."""
    if not (is_converted := rates != 1).any():
        return []
    names, used = bonds.terms.currency[is_converted].tolist(), rates[is_converted].tolist()
    pairs = dict.fromkeys(zip(names, used, strict=True))
    listed = list(dict.fromkeys(f"{name} {rate:.6g}" for name, rate in pairs))
    shown = listed if len(listed) <= 4 else [*listed[:4], "..."]
    text = Message("Converted at {rates}.", rates=", ".join(shown))
    return [Finding("converted", "note", text, rows=bonds.rows[is_converted].tolist())]


def currencies_error(bonds: Bonds, values: Floats) -> InputError:
    """The refusal to add amounts in several currencies that have no exchange rate."""
    currency = bonds.terms.currency
    names = list(dict.fromkeys(currency.tolist()))
    return InputError(
        "The book is worth {amounts}, and currencies are added only at a given rate. Add a column "
        "`fx_rate` or {fx}, or put the exchange rates in the table `curves` and add {base}; for "
        "one currency alone, add {one}.",
        amounts=", ".join(f"{values[currency == name].sum():,.2f} {name}" for name in names[:10]),
        fx=bonds.advice("fx", f"{names[-1]}:RATE"),
        base=bonds.advice("base_currency", names[0]),
        one=bonds.advice("currency", names[0]),
    )


def stated_rates(bonds: Bonds, base_currency: str = "") -> Floats:
    """A row takes its currency's rate. The one currency with no rate is that of the total."""
    currency, rate = bonds.terms.currency, bonds.terms.fx_rate.copy()
    lacking = []
    for name in np.unique(currency[np.isnan(rate)]).tolist():
        known = np.unique(rate[(currency == name) & ~np.isnan(rate)])
        if name and known.size == 1:
            rate[currency == name] = known[0]
        elif not (name and known.size):
            lacking.append(name)
    # A base currency that has no rate of its own is that of the total, and so no other is.
    is_base_unrated = base_currency and np.isnan(rate[currency == base_currency]).all()
    is_taken = (rate == 1).any() or is_base_unrated
    if base_currency in lacking and base_currency:
        rate[currency == base_currency] = 1
    elif len(lacking) == 1 and not (lacking[0] and is_taken):
        rate[np.isnan(rate) & (currency == lacking[0])] = 1
    return rate
