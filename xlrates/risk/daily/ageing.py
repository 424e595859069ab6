"""A book left alone until a later date: what it pays on the way, and what is then left of it.

The engine resolves the same rows on the later date, so every instrument ages by its own rules.
"""

import datetime as dt
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from xlrates.arrays import Bools, Floats, Ints
from xlrates.cashflows.optionlets import NO_OPTIONLETS
from xlrates.conventions.dates import DAYS_PER_YEAR
from xlrates.data.tables.holdings.table import Bonds, first_known
from xlrates.errors import InputError
from xlrates.instruments import traits
from xlrates.instruments.holdings import Holdings
from xlrates.limits import Limit
from xlrates.market.factors import FX
from xlrates.market.market import Market
from xlrates.market.rate_curve import RateCurve
from xlrates.messages import Message
from xlrates.portfolio.currencies import spot_rates
from xlrates.portfolio.opening import open_book
from xlrates.portfolio.portfolio import Portfolio
from xlrates.portfolio.pricers.discounted import Discounted
from xlrates.portfolio.pricers.pricer import Groups
from xlrates.portfolio.valuation import Valuation

Day: TypeAlias = dt.date | np.datetime64 | str
# For each currency, an amount for each row of a book.
ByCurrency: TypeAlias = dict[str, Floats]
_LaterTable: TypeAlias = tuple[Bonds, Ints] | None

_FIXINGS = ("reference_rate", "previous_rate", "accrued")
_SPECIAL_WAYS = ("at_yield", "to_reset", "chooses_ending", "is_modelled")  # masks of a `Linker`
# Several valuations of the book are in memory at once. A floating coupon takes five times as much.
_PAYMENTS = Limit(10_000_000, Message("coupon payments, with each floating one counted as five"))
_FLOATING_WEIGHT = 5


@dataclass(frozen=True, eq=False)
class AgedBook:
    """Arrays have an element for each row of `book`, and amounts are at its exchange rates."""

    book: Portfolio
    date: np.datetime64
    cash: ByCurrency  # paid to the holder up to that date
    face: Floats  # what is left of it
    # The rows that have payments left, each at the spread that it had. None if there are none.
    left: Portfolio | None
    rows: Ints  # of `book`, for each of those
    later_market: Market  # as the curves have it on that date

    @property
    def market(self) -> Market:
        """The book's market with its levels unchanged, on the later date."""
        return replace(self.book.market, date=self.date)

    def values(self, market: Market) -> ByCurrency:
        """Returns the value of what is left of each row, at that market's rates and spreads."""
        if self.left is None:
            return {}
        return self.converted(self.left.valuation.on(without_fx(market)).currency_values())

    def converted(self, amounts: ByCurrency) -> ByCurrency:
        """Takes amounts from the rows and the exchange rates of `left` to those of `book`."""
        assert self.left is not None
        converted = {}
        for code, of_left in amounts.items():
            converted[code] = np.zeros(self.face.size)
            converted[code][self.rows] = of_left / exchange_rates(self.left, code)
            converted[code] *= exchange_rates(self.book, code)
        return converted

    def roll(self) -> Floats:
        """The gain from discounting each payment at the rate of its new term, and not its old."""
        if self.left is None:
            return np.zeros(self.face.size)
        step = float((self.date - self.book.date).astype(np.int64)) / DAYS_PER_YEAR

        def of_yields(curve: RateCurve, years: Floats) -> Floats:
            return (curve.yields(years + step) - curve.yields(years))[None]

        def of_zeros(curve: RateCurve, years: Floats) -> Floats:
            terms = np.array([years + step, years.clip(1e-6)])
            old, new = (-np.log(curve.discount(each)) / each for each in terms)
            return np.asarray(old - new)[None]

        rolls: ByCurrency = {}
        for pricer, rows, _, code in self.left.valuation.sleeves:
            shifts = of_zeros if pricer.takes_zero_rates else of_yields
            gains = pricer.shifted_pnl(shifts, True, Groups.each_alone(rows.size))[0]
            by_row = rolls.setdefault(code, np.zeros(self.rows.size))
            by_row -= np.bincount(rows, gains, by_row.size)
        return self.total(self.converted(rolls))

    def marks_over_model(self) -> Floats:
        """Returns each derivative's stated market value less its value on the curves.

        `values` leaves that difference out.
        """
        book = self.book
        is_marked = book.holdings.is_priced & book.holdings.has_legs & (self.face != 0)
        if not is_marked.any():
            return np.zeros(is_marked.size)
        linker = replace(book.linker, keeps_spreads=False)
        on_curves = book.valuation_of(linker, np.flatnonzero(is_marked)).dirty_values
        return np.where(is_marked, book.valuation.dirty_values - on_curves, 0.0)

    def total(self, amounts: ByCurrency) -> Floats:
        return sum(amounts.values(), np.zeros(self.face.size))


def aged(
    book: Portfolio, date: np.datetime64, curves: Any = None, later: _LaterTable = None
) -> AgedBook:
    """Carries a book to `date`, with no trades.

    `curves` must reach that date. Without them, the market stays as it is. `later` is the table of
    holdings on that date, with each row's position in it or -1, and supplies new floating rates.
    """
    check_payments("bonds", book)
    holdings, market = book.holdings, replace(book.market, date=date)
    bonds, cash = holdings.bonds, _paid_until(book, date)
    has_paid = np.any([amounts != 0 for amounts in cash.values()], axis=0)
    table = _table_on(book, date, has_paid, later)
    settings = replace(book.settings, date=date, rates=book.rates, strict=False, bad_rows="skip")
    opened = open_book(table, _unchanged(book, date) if curves is None else curves, settings)
    faults, remaining = opened.resolution.faults, opened.resolution.holdings
    is_settled = traits.is_settled_before(bonds, date)
    is_live = ~(bonds.maturity <= date) & ~is_settled
    for row in set(bonds.rows[is_live].tolist()) & set(faults) - set(dict(table.faults)):
        reason = faults[row].message
        raise InputError(
            "The book cannot be carried to {date}. {reason}", date=str(date), reason=reason
        )
    rows = bonds.rows.searchsorted(remaining.bonds.rows) if remaining else np.empty(0, np.intp)
    shares, owed = _left_and_owed(holdings, remaining, rows, date)
    for code in cash:
        in_currency = book.routes.currency == code
        cash[code] += in_currency * owed * holdings.nominal
        cash[code] = np.where(is_settled & in_currency, book.valuation.dirty_values, cash[code])
    face = bonds.face * shares
    if remaining is None:
        return AgedBook(book, date, cash, face, None, rows, market)
    left = Portfolio(opened, None, settings)
    priced = replace(remaining, bonds=replace(remaining.bonds, face=face[rows]))
    on_curves = _relinked(left, _unpriced(priced), without_fx(market))
    unpriced = AgedBook(book, date, cash, face, on_curves, rows, left.market)
    return replace(unpriced, left=_at_own_spreads(unpriced, priced))


def check_payments(argument: str, book: Portfolio) -> None:
    """Refuses a book that is too large to value on two dates."""
    holdings = book.holdings
    payments = holdings.to_maturity.life / coupon_periods(holdings.bonds)
    floating = payments[holdings.floats].sum() + holdings.resolved.legs.row.size
    _PAYMENTS.check(argument, payments[~holdings.floats].sum() + _FLOATING_WEIGHT * floating)


def coupon_periods(bonds: Bonds) -> Floats:
    """Returns the years between each row's coupons."""
    days = bonds.terms.period_days
    return np.where(days > 0, days / 365, 1 / bonds.frequency.clip(1))


def scaled(book: Portfolio, multiples: Floats) -> Valuation:
    """Returns the book's valuation with each row's face multiplied."""
    bonds = book.holdings.bonds
    holdings = replace(book.holdings, bonds=replace(bonds, face=bonds.face * multiples))
    return book.valuation_of(replace(book.linker, holdings=holdings), np.arange(multiples.size))


def value_and_duration(valuation: Valuation, rows: Ints) -> tuple[Floats, Floats]:
    """Returns the dirty value and the spread duration of each of those rows."""
    values = valuation.dirty_values[rows]
    return values, -valuation.spread_deltas()[rows] / values


def implied_spreads(priced: tuple[Floats, Floats], on_curve: tuple[Floats, Floats]) -> Floats:
    """Returns each bond's spread, from its `value_and_duration` at its price and on the curve.

    The log of a value falls by the spread duration for each unit of spread. By the trapezoid rule,
    the spread is the log of the ratio of the two values, over the mean of the two durations.
    """
    return 2 * np.log(on_curve[0] / priced[0]) / (priced[1] + on_curve[1]).clip(1e-9)


def exchange_rates(book: Portfolio, code: str) -> Floats:
    """Returns the rate that converts each row's payments in that currency."""
    in_currency, rates = book.routes.currency == code, book.holdings.marks.fx.rate
    if in_currency.any():
        return np.where(in_currency, rates, rates[in_currency][0])
    return np.full(rates.size, spot_rates(book.data, book.currency).get(code, 1.0))


def without_fx(market: Market) -> Market:
    columns = [column for column, factor in enumerate(market.factors) if factor.kind != FX]
    factors = tuple(market.factors[column] for column in columns)
    return replace(market, factors=factors, levels=market.levels[columns])


def _relinked(book: Portfolio, holdings: Holdings, market: Market) -> Portfolio:
    stale = "linker", "valuation", "dv01", "spread_dv01"
    return book.changed(stale, holdings=holdings, market=market)


def _to_maturity(book: Portfolio) -> Valuation:
    """A floater's spread lasts its life, even where its rate risk is taken to end at its reset."""
    linker = book.linker
    if not linker.to_reset.any():
        return book.valuation
    never = np.full(linker.to_reset.size, False)
    return book.valuation_of(replace(linker, to_reset=never), np.arange(never.size))


def _unpriced(holdings: Holdings) -> Holdings:
    dirty = np.where(holdings.is_cash, holdings.dirty, np.nan)
    return replace(holdings, is_priced=holdings.is_priced & holdings.is_cash, dirty=dirty)


def _paid_until(book: Portfolio, date: np.datetime64) -> ByCurrency:
    """Returns what each row pays up to `date`, if no call or put is exercised."""
    holdings, never = book.holdings, np.full(len(book.ids), False)
    resolved = holdings.resolved._replace(flows=holdings.to_maturity, options=NO_OPTIONLETS)
    masks: dict[str, Any] = dict.fromkeys(_SPECIAL_WAYS, never)
    to_maturity = replace(holdings, resolved=resolved)
    linker = replace(book.linker, holdings=to_maturity, keeps_spreads=False, **masks)
    cash: ByCurrency = {}
    for pricer, rows, _, code in linker.sleeves(np.arange(never.size)):
        assert isinstance(pricer, Discounted)
        paid = pricer.paid_within(int((date - book.date).astype(np.int64)))
        by_row = cash.setdefault(code, np.zeros(never.size))
        by_row += np.bincount(rows, paid, by_row.size)
    return cash


def _left_and_owed(
    holdings: Holdings, later: Holdings | None, rows: Ints, date: np.datetime64
) -> tuple[Floats, Floats]:
    """The share of each face that is left, and what has left its value but is not yet paid.

    That happens to a coupon that goes ex-dividend or falls on a holiday, to a pool's delayed
    payment, and to the outlay for a bond that is about to be issued. It counts as cash.
    """
    paid, principal = holdings.to_maturity.payments()
    count = holdings.dirty.size
    counts, left = np.bincount(paid.bond), np.zeros(count, np.intp)
    has_legs, is_ex = np.full((2, count), False)
    if later:
        due, repaid = later.to_maturity.payments()
        left[rows], has_legs[rows] = np.bincount(due.bond), later.has_legs
        is_ex[rows] = (due.amounts == repaid)[due.starts]
    # The place of each payment among those that are left: negative for those that have gone.
    place = np.arange(paid.bond.size) - (paid.starts + (counts - left).clip(0))[paid.bond]
    is_gone = (place < 0) | (paid.dates <= date) & (counts > 1)[paid.bond]
    outstanding = np.bincount(paid.bond, principal * ~is_gone)
    whole = np.bincount(paid.bond, principal)
    interest = (paid.amounts - principal) * ((place == 0) & is_ex[paid.bond])
    owed = np.bincount(paid.bond, (paid.amounts * is_gone + interest) * (paid.dates > date))
    legs = holdings.resolved.legs
    amounts = (legs.interest + legs.principal) * ((legs.dates > date) & ~has_legs[legs.row])
    return outstanding / whole.clip(1e-300), owed + Groups(legs.row, count).totals(amounts)


def _table_on(book: Portfolio, date: np.datetime64, has_paid: Bools, later: _LaterTable) -> Bonds:
    """The book's table with the floating rates of that date, and with no row that has ended."""
    table, holdings = book.book.resolution.table, book.holdings
    rows = holdings.bonds.rows

    def changed(column: Floats, of_usable_rows: Floats) -> Floats:
        column = np.array(column)
        column[rows] = of_usable_rows
        return column

    def fixed(name: str, old: Floats, is_floating: Bools) -> Floats:
        """A rate that has been set anew is the later table's, or else the curve's."""
        new = np.where(has_paid, np.nan, old[rows])
        if later:
            other, places = later
            column = other.coupon if name == "coupon" else getattr(other.terms, name)
            new = np.where(places >= 0, column[places], new)
        return changed(old, np.where(is_floating, new, old[rows]))

    terms, is_floating = table.terms, holdings.floats | holdings.has_legs
    columns = {name: fixed(name, getattr(terms, name), is_floating) for name in _FIXINGS}
    held = first_known(terms.reference_rate, table.coupon)
    columns["previous_rate"] = first_known(columns["previous_rate"], held)
    is_indexed = holdings.marks.ratio != 1
    ratio = np.where(is_indexed, holdings.marks.ratio, terms.index_ratio[rows])
    columns["index_ratio"] = changed(terms.index_ratio, ratio)
    months = date.astype("datetime64[M]") - book.date.astype("datetime64[M]")
    columns["age"] = terms.age + months.astype(np.int64)
    # A coupon that is fixed until a reset is valued as repaid on that day.
    life = holdings.to_maturity.life * DAYS_PER_YEAR
    has_ended = (life < (date - book.date).astype(np.int64) + 0.5) & (life > 0)
    is_gone = np.isin(np.arange(table.face.size), rows[~has_ended], invert=True)
    gone = InputError("The row has no payments left.")
    faults = tuple((row, gone) for row in np.flatnonzero(is_gone).tolist())
    coupon = fixed("coupon", table.coupon, holdings.floats & ~holdings.follows_duration)
    return replace(table, coupon=coupon, faults=faults).with_terms(**columns)


def _unchanged(book: Portfolio, date: np.datetime64) -> Any:
    """Curves whose one row, on that date, is the market of the valuation date."""
    if book.data.is_block:
        return book.book.curves
    table, day = book.data.table, np.array([date])
    known = (each.on(each.dates[each.dates <= book.date][-1:]) for each in table.factors)
    factors = tuple(replace(each, dates=day[: each.values.size]) for each in known)
    return replace(table, dates=day, rates=table.rates[table.dates == book.date], factors=factors)


def _at_own_spreads(on_curves: AgedBook, priced: Holdings) -> Portfolio:
    """Gives each priced bond the later price at which its spread is what it was.

    A bond's log return at no spread is known, and so is the slope of that return in the spread. The
    trapezoid rule carries the return to the bond's own spread, with the slope at both ends.
    """
    book, left, rows = on_curves.book, on_curves.left, on_curves.rows
    assert left is not None
    has_spread = book.holdings.has_own_spread[rows] & priced.has_own_spread
    has_spread &= priced.nominal != 0
    if not has_spread.any():
        return left
    plain = _to_maturity(_relinked(book, _unpriced(book.holdings), book.market))
    later, earlier_rows = _to_maturity(left), rows[has_spread]
    to_book = (book.holdings.marks.fx.rate[rows] / priced.marks.fx.rate)[has_spread]
    value, duration = value_and_duration(_to_maturity(book), earlier_rows)
    start, start_duration = value_and_duration(plain, earlier_rows)
    spread = implied_spreads((value, duration), (start, start_duration))
    cash = on_curves.total(on_curves.cash)[earlier_rows]
    end = later.dirty_values[has_spread] * to_book + cash
    holdings = left.holdings

    def repriced(slope_of_return: Floats) -> tuple[Portfolio, Floats]:
        grown, dirty = value * end / start * np.exp(spread * slope_of_return), holdings.dirty.copy()
        dirty[has_spread] = ((grown - cash) / to_book / holdings.nominal[has_spread]).clip(1e-9)
        marks = holdings.marks._replace(paid=np.where(has_spread, dirty, holdings.marks.paid))
        is_priced = holdings.is_priced | has_spread
        changed = replace(holdings, is_priced=is_priced, dirty=dirty, marks=marks)
        return _relinked(left, changed, left.market), grown

    at_zero = later.spread_deltas()[has_spread] * to_book / end + start_duration
    first, grown = repriced(at_zero)
    at_spread = _to_maturity(first).spread_deltas()[has_spread] * to_book / grown + duration
    return repriced((at_zero + at_spread) / 2)[0]
