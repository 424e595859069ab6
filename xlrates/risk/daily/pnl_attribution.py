"""What a book made or lost between two dates, by cause."""

import datetime as dt
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlrates.arrays import Bools, Floats, Ints
from xlrates.data.cells.addressed_sheet import words_of
from xlrates.data.cells.one_cell import is_blank, to_number
from xlrates.data.tables.holdings.table import first_known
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
from xlrates.risk.daily.ageing import AgedBook, aged, exchange_rates
from xlrates.risk.daily.two_dates import matched_rows, of_both, opened_on_both
from xlrates.risk.measures import book_warnings
from xlrates.risk.quality.review import require_sound_market

CAUSES = ("carry", "roll", "rates", "spread", "fx", "inflation", "trades", "unexplained")
TRADE_PRICE = ("trade price", "precio pactado", "precio de operacion")
_FURTHEST_TRADE = 0.25  # from the closing price, as a log
_FURTHEST_UPFRONT = 2.0  # from a derivative's closing value, per 100


@dataclass(frozen=True, eq=False)
class PnLExplanation:
    """An element for each group, and last for the whole book. A gain is positive."""

    start: dt.date
    finish: dt.date
    groups: tuple[str, ...]
    causes: dict[str, Floats]  # each of CAUSES. They add up to `total`
    total: Floats  # value_after - value_before + cash_received - cash_paid
    value_before: float  # of the whole book, with accrued interest
    value_after: float
    cash_received: float  # coupons and principal
    cash_paid: float  # for purchases, less sales
    findings: tuple[Finding, ...]


def pnl_explain(
    bonds_before: Any,
    bonds_after: Any,
    curves: Any = None,
    start: Any = None,
    finish: Any = None,
    settings: Settings = DEFAULTS,
    *,
    by: By = None,
) -> PnLExplanation:
    """Revalues the earlier positions step by step: time, rates, spreads, indexes, currencies.

    Rows are matched by id. A change of position is dealt at the row's column trade_price in
    `bonds_after`, or else at its closing value. docs/daily-run.md has each cause's formula.
    """
    before, after = opened_on_both(bonds_before, bonds_after, curves, start, finish, settings)
    for book in (before, after):
        require_sound_market(book)
    places = matched_rows(before, after)
    held = aged(before, after.date, before.book.curves, (after.holdings.bonds, places))
    # An id that returns after its row has matured, as a repo's does, is a new position.
    places = np.where((held.face == 0) & (before.holdings.bonds.face != 0), -1, places)
    causes, model_value, cash = _of_time_and_market(held, after, places)
    is_changed = _has_other_terms(before, after, places)
    # A future stays worth nothing: its gain is paid each day as margin.
    is_margined = traits.is_margined(before.holdings.bonds)
    margin = np.where(is_margined, first_known(_margins(held, after, places), model_value), 0.0)
    causes["spread"] += margin - model_value * is_margined
    cash, model_value = cash + margin, model_value * ~is_margined
    closing = _closing_values(held, after, places, model_value)
    is_spread = before.holdings.has_own_spread | after.holdings.has_own_spread[places]
    is_spread &= ~is_changed
    causes["spread"] += np.where(is_spread, closing - model_value, 0.0)
    opening, final = before.valuation.dirty_values, after.valuation.dirty_values
    of_held = closing + cash - opening
    causes["unexplained"] = of_held - sum(causes.values())
    trades, unpriced_trades = _trades(held, after, places, closing)

    names, old, new = _groups(before, after, places, by)

    def totals(amounts: Floats, groups: Ints) -> Floats:
        return np.append(np.bincount(groups, amounts, len(names)), amounts.sum())[kept] + 0.0

    kept = slice(None) if by else slice(-1, None)
    by_cause = {name: totals(amounts, old) for name, amounts in causes.items()}
    by_cause["trades"] = totals(trades, new)
    findings = of_both(book_warnings(before), book_warnings(after))
    findings += _remarks(before, after, places, is_changed, unpriced_trades)
    return PnLExplanation(
        start=before.history.dates[-1].item(),
        finish=after.history.dates[-1].item(),
        groups=(*names, TOTAL)[kept],
        causes={name: by_cause[name] for name in CAUSES},
        total=totals(of_held, old) + by_cause["trades"],
        value_before=float(opening.sum()),
        value_after=float(final.sum()),
        cash_received=float(cash.sum()),
        cash_paid=float(final.sum() - closing.sum() - trades.sum()),
        findings=tuple(findings),
    )


def _of_time_and_market(
    held: AgedBook, after: Portfolio, places: Ints
) -> tuple[dict[str, Floats], Floats, Floats]:
    """The causes by row of the earlier book, then its closing values by the model, and its cash."""
    before, old, new = held.book, held.market, held.later_market
    opening, cash = before.valuation.dirty_values, held.total(held.cash)
    markets = old, _with_rates_of(old, new), new
    is_margined, steps = traits.is_margined(before.holdings.bonds), list(map(held.values, markets))
    *_, values = steps = [
        {code: own - is_margined * steps[0][code] for code, own in step.items()} for step in steps
    ]
    still, at_rates, at_spreads = map(held.total, steps)
    gap = held.marks_over_model()
    ratios = after.holdings.marks.ratio[places] / before.holdings.marks.ratio
    index = np.where(places >= 0, ratios, 1.0)
    growth = {code: _fx_growth(before, after, places, code) for code in {*values, *held.cash}}
    closing, received = (
        index * held.total({code: own * growth[code] for code, own in amounts.items()})
        for amounts in (values, held.cash)
    )
    roll = held.roll() * ~is_margined
    causes = {
        "carry": still + gap + cash - opening - roll,
        "roll": roll,
        "rates": at_rates - still,
        "spread": at_spreads - at_rates,
        "inflation": (at_spreads + cash) * (index - 1),
        "fx": closing + received - (at_spreads + cash) * index,
    }
    return causes, closing + gap, received


def _margins(held: AgedBook, after: Portfolio, places: Ints) -> Floats:
    """By the change in each future's price. NaN where either date has none."""
    old, new = held.book.holdings.bonds, after.holdings
    with np.errstate(all="ignore"):
        gains = (new.bonds.terms.strike[places] - old.terms.strike) * traits.point_values(old)
    return np.where(places >= 0, gains * old.face / 100 * new.marks.fx.rate[places], np.nan)


def _with_rates_of(market: Market, other: Market) -> Market:
    rates = [pair for pair in zip(other.factors, other.levels, strict=True) if pair[0].kind == RATE]
    rest = [
        pair for pair in zip(market.factors, market.levels, strict=True) if pair[0].kind != RATE
    ]
    factors, levels = zip(*rates, *rest, strict=True)
    return replace(market, factors=factors, levels=np.array(levels))


def _fx_growth(before: Portfolio, after: Portfolio, places: Ints, code: str) -> Floats:
    """By the rates at which the two books are converted. If the later has none, the history's."""
    if (is_own := after.routes.currency == code).any():
        rates = exchange_rates(after, code)
        return np.where(places >= 0, rates[places], rates[is_own][0]) / exchange_rates(before, code)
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


def _closing_values(held: AgedBook, after: Portfolio, places: Ints, by_model: Floats) -> Floats:
    """Of the earlier positions, by the later book's rows where it has them."""
    holdings = after.holdings
    face, is_matched = holdings.bonds.face[places], places >= 0
    per_face = after.valuation.dirty_values[places] / np.where(face == 0, np.inf, face)
    marks = holdings.marks
    is_quoted = (holdings.has_own_spread & ~np.isnan(holdings.bonds.price))[places]
    at_price = (marks.paid * marks.ratio * marks.fx.rate / 100)[places]
    return np.select(
        [is_matched & (face != 0), is_matched & is_quoted],
        [held.face * per_face, held.face * at_price],
        by_model,
    )


def _trades(
    held: AgedBook, after: Portfolio, places: Ints, closing: Floats
) -> tuple[Floats, list[str]]:
    """The gain on each later row's change of position, and the ids traded with no price."""
    holdings, is_matched = after.holdings, places >= 0
    face, marks = holdings.bonds.face, holdings.marks
    kept, kept_value = (
        np.bincount(places[is_matched], own[is_matched], face.size) for own in (held.face, closing)
    )
    # An amortizer's face is rounded by whoever lists it.
    is_traded = np.abs(face - kept) > 1e-6 * np.abs(face)
    money = marks.ratio * marks.fx.rate / 100
    bought, prices = (face - kept) * money, _trade_prices(after)
    value = after.valuation.dirty_values - kept_value
    accrued = holdings.flows.accrued + holdings.legs_accrued
    close = value / np.where(is_traded, bought, np.inf) - accrued
    is_dealt = is_traded & ~np.isnan(prices)
    gains = _gains_on(after, is_dealt, prices, close)
    is_closed = ~is_matched & (held.face != 0) & ~held.book.holdings.is_cash
    unpriced = [after.ids[at] for at in np.flatnonzero(is_traded & ~is_dealt & ~holdings.is_cash)]
    unpriced += [held.book.ids[at] for at in np.flatnonzero(is_closed)]
    return np.where(is_dealt, bought * gains, 0.0), list(dict.fromkeys(unpriced))


def _gains_on(book: Portfolio, is_dealt: Bools, prices: Floats, close: Floats) -> Floats:
    """Per 100 bought at `prices`. `close` is the clean value per 100, in real terms."""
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
            "The trade_price of {id} is far from its closing price, {price:.6g}. Give the clean "
            "price of the trade, in the same unit.",
            id=quote(book.ids[is_far.argmax()]),
            price=float(quoted[is_far.argmax()]),
        )
    is_far = (np.abs(close - prices) > _FURTHEST_UPFRONT) | (bonds.terms.leg > 0)
    if (is_far := is_far & is_dealt & is_upfront & (prices != 0)).any():
        raise InputError(
            "The trade_price of {id} must be what was paid for it per 100 of notional, and not its "
            "rate. For a contract dealt at market, type 0.",
            id=quote(book.ids[is_far.argmax()]),
        )
    return np.select(
        [is_future, is_upfront], [of_future, close - prices], close - written * to_real
    )


def _trade_prices(book: Portfolio) -> Floats:
    rows, found = book.holdings.bonds.rows.tolist(), np.full(len(book.ids), np.nan)
    table = book.book.resolution.table
    for header, cells in (*table.unused, *table.labels):
        if words_of(header) not in TRADE_PRICE:
            continue
        for at, row in enumerate(rows):
            if not is_blank(cells[row]):
                name = Message("{name} in {argument}", name=header, argument=quote(book.ids[at]))
                found[at] = to_number(name, cells[row])
    return found


def _groups(
    before: Portfolio, after: Portfolio, places: Ints, by: By
) -> tuple[list[str], Ints, Ints]:
    """Their names, and the group of each row of either book. A row that moves takes its new one."""
    (old_names, old), (names, new) = before.grouped(by), after.grouped(by)
    listed, numbers = list(names), {fold(name): at for at, name in enumerate(names)}
    of_old = new.of[places]
    for at in np.flatnonzero(places < 0).tolist():
        name = old_names[old.of[at]]
        of_old[at] = numbers.setdefault(fold(name), len(listed))
        if of_old[at] == len(listed):
            listed.append(name)
    return listed, of_old, new.of


def _remarks(
    before: Portfolio, after: Portfolio, places: Ints, is_changed: Bools, unpriced_trades: list[str]
) -> list[Finding]:
    found = []
    if is_changed.any():
        text = Message(
            "Rows whose coupon or maturity differs between the dates: {names}. The effect is in "
            "unexplained.",
            names=some_of([before.ids[at] for at in np.flatnonzero(is_changed)]),
        )
        found.append(Finding("terms_changed", "warning", text))
    old, new = before.holdings.bonds.price, after.holdings.bonds.price[places]
    is_priced = before.holdings.has_own_spread & (places >= 0) & ~np.isnan(old)
    if (count := int((is_priced & (old == new)).sum())) > is_priced.sum() / 2:
        text = Message(
            "{count} of {priced} prices are the same on both dates. If they are stale, spread "
            "cancels what the curves did: update them, or add mark=curve.",
            count=count,
            priced=int(is_priced.sum()),
        )
        found.append(Finding("prices_unchanged", "warning", text))
    if before.rates != after.rates:
        text = Message(
            "One date's book is valued at yields and the other's on bootstrapped curves, and the "
            "difference is in unexplained. Add rates=par to value both alike."
        )
        found.append(Finding("valuation_changed", "warning", text))
    if unpriced_trades:
        text = Message(
            "Positions that changed with no trade_price are taken as dealt at their closing "
            "value: {count} ({names}).",
            count=len(unpriced_trades),
            names=some_of(unpriced_trades),
        )
        found.append(Finding("trade_price_assumed", "note", text))
    return found
