"""What a book made or lost between two dates, by cause."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlrates.arrays import Bools, Floats, Ints
from xlrates.data.cells.addressed_sheet import words_of
from xlrates.data.cells.one_cell import is_blank, to_number
from xlrates.data.tables.holdings.table import first_known
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.findings import Finding, some_of
from xlrates.instruments import traits
from xlrates.market.factors import RATE
from xlrates.market.market import Market
from xlrates.messages import Message
from xlrates.names import fold, quote
from xlrates.portfolio.currencies import spot_rates
from xlrates.portfolio.grouping import TOTAL
from xlrates.portfolio.portfolio import By, Portfolio
from xlrates.portfolio.settings import DEFAULTS, Settings
from xlrates.results import Result
from xlrates.risk.daily.ageing import AgedBook, Day, aged, exchange_rates
from xlrates.risk.daily.two_dates import findings_of_both, matched_rows, opened_on_both
from xlrates.risk.measures import book_warnings
from xlrates.risk.quality.review import require_sound_market
from xlrates.tables import Table

CAUSES = ("carry", "roll", "rates", "spread", "fx", "inflation", "trades", "unexplained")
TRADE_PRICE = ("trade price", "precio pactado", "precio de operacion")
_FURTHEST_TRADE = 0.25  # from the closing price, as a log
_FURTHEST_UPFRONT = 2.0  # from a derivative's closing value, per 100


@dataclass(frozen=True, eq=False)
class PnLExplanation(Result):
    """A book's P&L between two dates, in its currency. A gain is positive.

    Attributes
    ----------
    start, finish
        The two dates.
    groups
        The groups' names, and then "total". Each array has an element for each.
    causes
        The P&L from carry, roll, rates, spread, fx, inflation, trades and unexplained.
    total
        The sum of the causes: value_after − value_before + cash_received − cash_paid.
    value_before, value_after
        The whole book's value on each date, with accrued interest.
    cash_received
        The coupons, principal and margin that the book received.
    cash_paid
        What it paid for purchases, less what it received for sales.
    findings
        The warnings about the input.
    """

    start: dt.date
    finish: dt.date
    groups: tuple[str, ...]
    causes: dict[str, Floats]
    total: Floats
    value_before: float
    value_after: float
    cash_received: float
    cash_paid: float
    findings: tuple[Finding, ...]

    def as_table(self) -> Table:
        """A row for each group, and a column for each cause."""
        return Table({"group": self.groups, **self.causes, "total": self.total})

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield from {"start": self.start, "finish": self.finish, "total": self.total[-1]}.items()


@entry_point
def pnl_explain(
    bonds_before: Any,
    bonds_after: Any,
    curves: Any = None,
    start: Day | None = None,
    finish: Day | None = None,
    settings: Settings = DEFAULTS,
    *,
    by: By = None,
    **keywords: Any,
) -> PnLExplanation:
    """Splits the P&L between two dates by cause.

    The earlier positions are revalued step by step, for time, rates, spreads, inflation indexes and
    exchange rates, and each cause is the change that its step makes. docs/daily-run.md has the
    formulas. Rows are matched by id. A change of position is dealt at the row's trade_price in
    `bonds_after`, or else at its closing value.

    Parameters
    ----------
    bonds_before, bonds_after
        The holdings on each date, each as a DataFrame, a file's path or rows of cells. Either may
        be a `Portfolio`, which keeps its own curves, date and settings.
    curves
        The history of the market.
    start, finish
        The two dates. Each must be a date of `curves`.
    by
        One or more headers of the holdings to group by, or id, type, currency or curve.
    settings, **keywords
        A `Settings`, any of its fields, such as rates="par", or any option of the readers, such as
        units="percent".

    Returns
    -------
    PnLExplanation
    """
    books, dates = (bonds_before, bonds_after), (start, finish)
    before, after = opened_on_both(books, curves, dates, settings, keywords)
    for book in (before, after):
        require_sound_market(book)
    places = matched_rows(before, after)
    aged_book = aged(before, after.date, before.book.curves, (after.holdings.bonds, places))
    # An id that returns after its row has matured, as a repo's does, is a new position.
    places = np.where((aged_book.face == 0) & (before.holdings.bonds.face != 0), -1, places)
    causes, model_value, cash = _of_time_and_market(aged_book, after, places)
    is_changed = _has_other_terms(before, after, places)
    # A future stays worth nothing: its gain is paid each day as margin.
    is_margined = traits.is_margined(before.holdings.bonds)
    margin = first_known(_margins(aged_book, after, places), model_value)
    margin = np.where(is_margined, margin, 0.0)
    causes["spread"] += margin - model_value * is_margined
    cash, model_value = cash + margin, model_value * ~is_margined
    closing = first_known(_closing_values(aged_book, after, places), model_value)
    is_spread = before.holdings.has_own_spread | after.holdings.has_own_spread[places]
    is_spread &= ~is_changed
    causes["spread"] += np.where(is_spread, closing - model_value, 0.0)
    opening, final = before.valuation.dirty_values, after.valuation.dirty_values
    of_held = closing + cash - opening
    causes["unexplained"] = of_held - sum(causes.values())
    trades, unpriced_trades = _trades(aged_book, after, places, closing)

    names, old, new = _groups(before, after, places, by)

    def totals(amounts: Floats, groups: Ints) -> Floats:
        return np.append(np.bincount(groups, amounts, len(names)), amounts.sum())[shown] + 0.0

    shown = slice(None) if by else slice(-1, None)
    by_cause = {name: totals(amounts, old) for name, amounts in causes.items()}
    by_cause["trades"] = totals(trades, new)
    findings = findings_of_both(book_warnings(before), book_warnings(after))
    findings += _findings(before, after, places, is_changed, unpriced_trades)
    return PnLExplanation(
        start=before.history.dates[-1].item(),
        finish=after.history.dates[-1].item(),
        groups=(*names, TOTAL)[shown],
        causes={name: by_cause[name] for name in CAUSES},
        total=totals(of_held, old) + by_cause["trades"],
        value_before=float(opening.sum()),
        value_after=float(final.sum()),
        cash_received=float(cash.sum()),
        cash_paid=float(final.sum() - closing.sum() - trades.sum()),
        findings=tuple(findings),
    )


def _of_time_and_market(
    aged_book: AgedBook, after: Portfolio, places: Ints
) -> tuple[dict[str, Floats], Floats, Floats]:
    """Returns, for each earlier row, the causes, its closing value by the model, and its cash."""
    before, old, new = aged_book.book, aged_book.market, aged_book.later_market
    opening, cash = before.valuation.dirty_values, aged_book.total(aged_book.cash)
    markets = old, _with_rates_of(old, new), new
    is_margined = traits.is_margined(before.holdings.bonds)
    steps = [aged_book.values(market) for market in markets]
    # A future is worth nothing at the start, so only its change counts.
    steps = [{code: s[code] - is_margined * steps[0][code] for code in s} for s in steps]
    values = steps[-1]
    unmoved, at_rates, at_spreads = map(aged_book.total, steps)
    gap = aged_book.marks_over_model()
    ratios = after.holdings.marks.ratio[places] / before.holdings.marks.ratio
    index = np.where(places >= 0, ratios, 1.0)
    growth = {code: _fx_growth(before, after, places, code) for code in {*values, *aged_book.cash}}
    closing, received = (
        index * aged_book.total({code: by_row * growth[code] for code, by_row in amounts.items()})
        for amounts in (values, aged_book.cash)
    )
    roll = aged_book.roll() * ~is_margined
    causes = {
        "carry": unmoved + gap + cash - opening - roll,
        "roll": roll,
        "rates": at_rates - unmoved,
        "spread": at_spreads - at_rates,
        "inflation": (at_spreads + cash) * (index - 1),
        "fx": closing + received - (at_spreads + cash) * index,
    }
    return causes, closing + gap, received


def _margins(aged_book: AgedBook, after: Portfolio, places: Ints) -> Floats:
    """Returns each future's margin, from the change in its price. NaN where a price is missing."""
    old, new = aged_book.book.holdings.bonds, after.holdings
    with np.errstate(all="ignore"):
        gains = (new.bonds.terms.strike[places] - old.terms.strike) * traits.point_values(old)
    return np.where(places >= 0, gains * old.face / 100 * new.marks.fx.rate[places], np.nan)


def _with_rates_of(market: Market, other: Market) -> Market:
    rates = [(f, x) for f, x in zip(other.factors, other.levels, strict=True) if f.kind == RATE]
    rest = [(f, x) for f, x in zip(market.factors, market.levels, strict=True) if f.kind != RATE]
    factors, levels = zip(*rates, *rest, strict=True)
    return replace(market, factors=factors, levels=np.array(levels))


def _fx_growth(before: Portfolio, after: Portfolio, places: Ints, code: str) -> Floats:
    """Returns the growth of each row's exchange rate, by the two books or else by the history."""
    if (is_held := after.routes.currency == code).any():
        rates = exchange_rates(after, code)
        rates = np.where(places >= 0, rates[places], rates[is_held][0])
        return rates / exchange_rates(before, code)
    old, new = (spot_rates(book.data, before.currency).get(code) for book in (before, after))
    return np.full(places.size, new / old if old and new else 1.0)


def _has_other_terms(before: Portfolio, after: Portfolio, places: Ints) -> Bools:
    old, new = before.book.resolution.table, after.book.resolution.table
    rows, later = before.holdings.bonds.rows, after.holdings.bonds.rows[places]
    is_moved = old.maturity[rows].view(np.int64) != new.maturity[later].view(np.int64)
    has_new_coupon = np.abs(old.coupon[rows] - new.coupon[later]) > 1e-9
    holdings = before.holdings
    is_fixed = ~(holdings.floats | holdings.follows_duration)
    return np.asarray((places >= 0) & ~holdings.is_cash & (is_moved | (has_new_coupon & is_fixed)))


def _closing_values(aged_book: AgedBook, after: Portfolio, places: Ints) -> Floats:
    """Returns the earlier positions' closing values by the later book's rows, and else NaN."""
    holdings, marks, face = after.holdings, after.holdings.marks, after.holdings.bonds.face
    is_quoted = holdings.has_own_spread & ~np.isnan(holdings.bonds.price)
    at_price = np.where(is_quoted, marks.paid * marks.ratio * marks.fx.rate / 100, np.nan)
    per_face = np.divide(after.valuation.dirty_values, face, out=at_price, where=face != 0)
    return np.where(places >= 0, aged_book.face * per_face[places], np.nan)


def _trades(
    aged_book: AgedBook, after: Portfolio, places: Ints, closing: Floats
) -> tuple[Floats, list[str]]:
    """The gain on each later row's change of position, and the ids traded with no price."""
    holdings, is_matched = after.holdings, places >= 0
    face, marks = holdings.bonds.face, holdings.marks
    old_face = np.bincount(places[is_matched], aged_book.face[is_matched], face.size)
    old_value = np.bincount(places[is_matched], closing[is_matched], face.size)
    # An amortizer's face is rounded by whoever lists it.
    is_traded = np.abs(face - old_face) > 1e-6 * np.abs(face)
    money = marks.ratio * marks.fx.rate / 100
    bought, prices = (face - old_face) * money, _trade_prices(after)
    value = after.valuation.dirty_values - old_value
    accrued = holdings.flows.accrued + holdings.legs_accrued
    close = value / np.where(is_traded, bought, np.inf) - accrued
    is_dealt = is_traded & ~np.isnan(prices)
    gains = _gains_per_100(after, is_dealt, prices, close)
    is_closed = ~is_matched & (aged_book.face != 0) & ~aged_book.book.holdings.is_cash
    unpriced = [after.ids[row] for row in np.flatnonzero(is_traded & ~is_dealt & ~holdings.is_cash)]
    unpriced += [aged_book.book.ids[row] for row in np.flatnonzero(is_closed)]
    return np.where(is_dealt, bought * gains, 0.0), list(dict.fromkeys(unpriced))


def _gains_per_100(book: Portfolio, is_dealt: Bools, prices: Floats, close: Floats) -> Floats:
    """Returns the gain on 100 bought at `prices`. `close` is the real clean value of that 100."""
    bonds = book.holdings.bonds
    is_future = traits.is_margined(bonds)
    is_upfront = traits.is_derivative(bonds) & ~is_future
    quoted = np.where(is_future, bonds.terms.strike, first_known(bonds.price, close))
    with np.errstate(all="ignore"):
        # A bond's trade price is written as its price is: per title, or with the index in it.
        tens = np.where(np.isnan(bonds.price), 0, np.round(np.log10(quoted / prices)))
        written = np.where(is_upfront | is_future, prices, prices * 10**tens)
        to_real = np.where(np.abs(np.log(quoted / close)) > 0.03, close / quoted, 1.0)
        is_far = ~is_upfront & ~(np.abs(np.log(written / quoted)) < _FURTHEST_TRADE)
        of_future = (quoted - prices) * traits.point_values(bonds)
    if (is_far := is_far & is_dealt).any():
        raise InputError(
            "The `trade_price` of {id} is far from its closing price, {price:.6g}. Give the clean "
            "price of the trade, in the same unit.",
            id=quote(book.ids[is_far.argmax()]),
            price=float(quoted[is_far.argmax()]),
        )
    is_far = (np.abs(close - prices) > _FURTHEST_UPFRONT) | (bonds.terms.leg > 0)
    if (is_far := is_far & is_dealt & is_upfront & (prices != 0)).any():
        raise InputError(
            "The `trade_price` of {id} must be what was paid for it per 100 of notional, and not "
            "its rate. For a contract dealt at market, type 0.",
            id=quote(book.ids[is_far.argmax()]),
        )
    of_bond = close - written * to_real
    return np.select([is_future, is_upfront], [of_future, close - prices], of_bond)


def _trade_prices(book: Portfolio) -> Floats:
    rows, prices = book.holdings.bonds.rows.tolist(), np.full(len(book.ids), np.nan)
    table = book.book.resolution.table
    for header, cells in (*table.unused, *table.labels):
        if words_of(header) not in TRADE_PRICE:
            continue
        for position, (row, name) in enumerate(zip(rows, book.ids, strict=True)):
            if not is_blank(cells[row]):
                place = Message("{name} in {argument}", name=header, argument=quote(name))
                prices[position] = to_number(place, cells[row])
    return prices


def _groups(
    before: Portfolio, after: Portfolio, places: Ints, by: By
) -> tuple[list[str], Ints, Ints]:
    """Returns the groups' names, and each book's group by row. A moved row takes its new group."""
    (old_names, old), (names, new) = before.grouped(by), after.grouped(by)
    listed, numbers = list(names), {fold(name): row for row, name in enumerate(names)}
    of_old = new.of[places]
    for row in np.flatnonzero(places < 0).tolist():
        name = old_names[old.of[row]]
        of_old[row] = numbers.setdefault(fold(name), len(listed))
        if of_old[row] == len(listed):
            listed.append(name)
    return listed, of_old, new.of


def _findings(
    before: Portfolio, after: Portfolio, places: Ints, is_changed: Bools, unpriced_trades: list[str]
) -> Iterator[Finding]:
    if is_changed.any():
        text = Message(
            "Rows whose coupon or maturity differs between the dates: {names}. The effect is in "
            "the column `unexplained`.",
            names=some_of([before.ids[row] for row in np.flatnonzero(is_changed)]),
        )
        yield Finding("terms_changed", "warning", text)
    old, new = before.holdings.bonds.price, after.holdings.bonds.price[places]
    is_priced = before.holdings.has_own_spread & (places >= 0) & ~np.isnan(old)
    if (count := int((is_priced & (old == new)).sum())) > is_priced.sum() / 2:
        text = Message(
            "{count} of {priced} prices are the same on both dates. If they are stale, the column "
            "`spread` cancels what the curves did: update them, or add mark=curve.",
            count=count,
            priced=int(is_priced.sum()),
        )
        yield Finding("prices_unchanged", "warning", text)
    if before.rates != after.rates:
        text = Message(
            "One date's book is valued at yields and the other's on bootstrapped curves, and the "
            "difference is in the column `unexplained`. Add rates=par to value both alike."
        )
        yield Finding("valuation_changed", "warning", text)
    if unpriced_trades:
        text = Message(
            "Positions that changed with no `trade_price` are taken as dealt at their closing "
            "value: {count} ({names}).",
            count=len(unpriced_trades),
            names=some_of(unpriced_trades),
        )
        yield Finding("trade_price_assumed", "note", text)
