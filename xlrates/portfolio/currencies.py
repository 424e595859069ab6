"""The currency of a book's results, and the rates at which its rows are converted today."""

from dataclasses import replace

import numpy as np

from xlrates.arrays import Floats
from xlrates.data.tables.holdings.table import Bonds, first_known
from xlrates.errors import InputError
from xlrates.instruments import traits
from xlrates.instruments.fx import stated_rates
from xlrates.instruments.holdings import Holdings
from xlrates.market.factors import FX
from xlrates.market.market_data import OLDEST_CURVE_DAYS, MarketData
from xlrates.messages import Message

# As logs: how far a row's rate may be from the history's on another day, and on any day.
_SAME_RATE, _ANOTHER_RATE = 0.04, 0.25


def with_currencies(table: Bonds, base: str | None) -> Bonds:
    """Where the user names the base currency, rows with no other sign of theirs are in it."""
    has_others = base and not set(table.terms.currency.tolist()) <= {"", base}
    if not base or has_others or not np.isnan(table.terms.fx_rate).all():
        return table
    likely = traits.currencies(table)
    return table.with_terms(currency=np.where(likely == "", base, likely))


def base_currency(table: Bonds, data: MarketData) -> str:
    """As the user names it, or as the rows show it. "" if they do not."""
    if data.settings.base_currency:
        return data.settings.base_currency
    currency = table.terms.currency
    if np.isnan(table.terms.fx_rate).all():
        names = set(currency.tolist()) - {""}
        return str(names.pop()) if len(names) == 1 else ""
    rates = stated_rates(table)
    if at_one := sorted(set(currency[rates == 1].tolist()) - {""}):
        return str(at_one[0]) if len(at_one) == 1 else ""
    # Every row is foreign, so the base is the one currency in which the history has those prices.
    pairs = [each.name for each in data.table.factors if each.kind == FX]
    fitting = []
    for code in {code for pair in pairs for code in (pair[:3], pair[3:])}:
        gaps = np.abs(np.log(rates / _by_row(table, spot_rates(data, code))))
        if not np.isnan(gaps).all() and np.nanmax(gaps) < _SAME_RATE:
            fitting.append(code)
    return fitting[0] if len(fitting) == 1 else ""


def spot_rates(data: MarketData, base: str) -> dict[str, float]:
    """The price of each currency in `base`, by its last quote in the latest week."""
    recent, spots = data.dates[data.dates >= data.date - OLDEST_CURVE_DAYS], {base: 1.0}
    for code, rate in data.exchange_rates(base).items():
        if (known := (logs := rate.logs(recent))[~np.isnan(logs)]).size:
            spots[code] = float(np.exp(known[-1]))
    return spots


def in_base_currency(data: MarketData, holdings: Holdings) -> Holdings:
    """A row is converted at its own rate, and else at the history's."""
    base, bonds, fx = data.settings.base_currency, holdings.bonds, holdings.marks.fx
    if not base:
        return holdings
    currency, spots = bonds.terms.currency, spot_rates(data, base)
    given = fx.given if not np.isnan(bonds.terms.fx_rate).all() else fx.given * np.nan
    # The rows' rates may lead to another currency than the base, which then has the rate 1.
    total = next(iter(set(currency[given == 1].tolist()) - {""}), base)
    of_base = given[(currency == base) & ~np.isnan(given)]
    given = given * (1 / of_base[0] if of_base.size else spots.get(total, np.nan))
    rates = np.where(currency == base, 1.0, first_known(given, _by_row(bonds, spots)))

    def error(row: int) -> InputError:
        if not currency[row]:
            return InputError("It names no currency, and the book has several. Fill it in.")
        return InputError(
            "It is in {currency}, and the table `curves` has no price of that in {base} on "
            "{date}. Add a column {currency}{base} to it, or a column `fx_rate` to the table "
            "`bonds`, or {advice}.",
            currency=str(currency[row]),
            base=base,
            date=str(data.date),
            advice=bonds.advice("fx", f"{currency[row]}:RATE"),
        )

    holdings.context.refuse(bonds, np.isnan(rates), error)
    converted = fx._replace(rate=rates, is_addable=True, given=rates)
    return replace(holdings, marks=holdings.marks._replace(fx=converted))


def exchange_rate_faults(holdings: Holdings, data: MarketData, base: str) -> list[Message]:
    """What shows that an exchange rate which the book uses is not what its header says."""
    currency, spots, faults = holdings.bonds.terms.currency, spot_rates(data, base), []
    for code, rate in data.exchange_rates(base).items():
        if not (used := holdings.marks.fx.rate[currency == code]).size:
            continue
        faults += rate.faults()
        ratios = used[0] / spots.get(code, used[0]), used[0] * spots.get(code, 1)
        gap, inverse_gap = np.abs(np.log(ratios))
        if not rate.faults() and (gap > _ANOTHER_RATE or gap > max(_SAME_RATE, 4 * inverse_gap)):
            text = Message(
                "The table `bonds` converts {currency} at {given:.6g}, but the table `curves` "
                "gives its price in {base} as {quoted:.6g}. One of the two is upside down or "
                "of another date: correct it.",
                currency=code,
                given=float(used[0]),
                base=base,
                quoted=spots[code],
            )
            faults.append(text)
    return list(dict.fromkeys(faults))


def _by_row(bonds: Bonds, rates: dict[str, float]) -> Floats:
    codes, place = np.unique(bonds.terms.currency, return_inverse=True)
    return np.array([rates.get(code, np.nan) for code in codes.tolist()])[place]
