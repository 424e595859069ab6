"""A book's net interest income by month, as a linear function of the rates at which it reprices.

The rows are added up once, into the income at today's forward rates and an exposure of each month
to each future rate. A scenario or a path then costs the same however large the book is.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xlrates.arrays import Dates, Floats, Ints
from xlrates.cashflows.legs import Legs, joined_legs
from xlrates.conventions.dates import DAYS_PER_YEAR
from xlrates.conventions.schedule import days_between, months_later, runs
from xlrates.data.tables.holdings.table import first_known
from xlrates.instruments import traits
from xlrates.market.rate_curve import RateCurve
from xlrates.portfolio.portfolio import Portfolio
from xlrates.portfolio.pricers.time_nodes import distinct
from xlrates.risk.banking.opening import to_worst_dates
from xlrates.risk.banking.repricing import Repricing, in_blocks, pass_throughs, repayments
from xlrates.risk.daily.ageing import coupon_periods

# In years. A balance follows the nearest of these rates.
TENORS = np.array([1 / 12, 0.25, 0.5, 1, 2, 3, 5, 7, 10])
_TENOR_DAYS = np.rint(TENORS * DAYS_PER_YEAR).astype(np.int64)
_BETWEEN_TENORS = np.sqrt(TENORS[1:] * TENORS[:-1])


@dataclass(frozen=True, eq=False)
class Accruals:
    times: Floats  # today, and the end of each month, in years
    base: Floats  # each month's income, at today's forward rates
    # By curve: the rise of the income per unit of rate, by tenor, time of fixing and month.
    exposures: dict[str, Floats]


def forward_rates(curve: RateCurve, times: Floats) -> Floats:
    """Returns continuous forward rates, with a row for each tenor and a column for each start."""
    later = curve.discount((times + TENORS[:, None]).ravel()).reshape(TENORS.size, -1)
    return np.asarray(np.log(curve.discount(times) / later) / TENORS[:, None])


def accruals(portfolio: Portfolio, months: int, is_constant: bool) -> Accruals:
    """With `is_constant`, what is repaid is renewed. Balances with no maturity always stay."""
    ledger = _Ledger(portfolio, months, is_constant)
    for rows in in_blocks(np.arange(len(portfolio.ids))):
        ledger.add(rows)
    return ledger.totals()


class _Renewal(NamedTuple):
    """The terms on which each row's principal is lent or borrowed again."""

    tenor: Ints  # among TENORS
    rate: Floats  # that new business of its kind has today


class _Ledger:
    """Times are days from today, and amounts are in the currency of the total."""

    def __init__(self, portfolio: Portfolio, months: int, is_constant: bool) -> None:
        self._holdings, self._today = to_worst_dates(portfolio), portfolio.date
        used, self._curve_of = np.unique(portfolio.routes.projection, return_inverse=True)
        self._curves = [portfolio.market.curves[portfolio.routes.curves[at]] for at in used]
        self._ends = self._days(months_later(np.asarray(self._today), np.arange(months + 1)))
        self._last, self._is_constant = int(self._ends[-1]), is_constant
        self._passed, self._renewal = pass_throughs(self._holdings), self._terms_of_renewal()
        self._steps = np.zeros(self._last + 1)  # each day's income, less the day before's
        self._exposures = np.zeros((used.size, TENORS.size, months + 1, months))
        self._renewed = np.zeros((used.size, TENORS.size, self._last + 1))

    def add(self, rows: Ints) -> None:
        holdings, resolved = self._holdings, self._holdings.resolved
        paid = repayments(holdings, rows)
        paid = paid._replace(row=paid.row.astype(np.intp))  # a browser counts in 32 bits
        days = np.rint(paid.years * DAYS_PER_YEAR).astype(np.int64)
        accrued = np.where(holdings.is_cash, 0.0, holdings.nominal * holdings.flows.accrued)
        self._accrue_coupons(paid.row, days, paid.interest, accrued)
        self._accrete(paid, days)
        stays = holdings.is_cash[paid.row] | self._is_constant
        # A balance with no maturity earns from today, and not from its repricing tonight.
        days = np.where(holdings.is_cash[paid.row] & (days <= 1), 0, days)
        self._renew(paid.row, days, paid.principal * stays, self._renewal)
        for each in (resolved.coupons, resolved.legs):
            legs = joined_legs([(rows, each.take(rows))])
            self._add_legs(legs.scaled(holdings.nominal[legs.row]), each is resolved.coupons)

    def totals(self) -> Accruals:
        times, exposures = self._ends / DAYS_PER_YEAR, np.zeros_like(self._exposures)
        base = np.diff(np.append(0.0, self._steps[:-1].cumsum().cumsum())[self._ends])
        for number, (curve, renewed) in enumerate(zip(self._curves, self._renewed, strict=True)):
            tenor, day = np.nonzero(renewed[:, :-1])
            # What is renewed is renewed again at the end of each of its terms.
            entry, turn, _ = runs(-((day - self._last) // _TENOR_DAYS[tenor]))
            tenor, day = tenor[entry], day[entry]
            start = day + turn * _TENOR_DAYS[tenor]
            span = start, start + _TENOR_DAYS[tenor]
            self._expose(exposures, np.full(day.size, number), tenor, span, renewed[tenor, day])
            forwards = forward_rates(curve, times)
            base += np.tensordot(forwards - forwards[:, :1], exposures[number])
        names = [each.name for each in self._curves]
        return Accruals(times, base, dict(zip(names, exposures + self._exposures, strict=True)))

    def _days(self, dates: Dates) -> Ints:
        return days_between(np.asarray(self._today), dates).clip(0).astype(np.int64)

    def _discount(self, rows: Ints, dates: Dates) -> Floats:
        factors, years = np.empty(rows.size), self._days(dates) / DAYS_PER_YEAR
        for number, curve in enumerate(self._curves):
            is_on_curve = self._curve_of[rows] == number
            factors[is_on_curve] = curve.discount(years[is_on_curve])
        return factors

    def _market_rates(self, tenor: Ints) -> Floats:
        """Returns today's rate of each row's `tenor`, on the row's curve."""
        rates = np.array([forward_rates(curve, np.zeros(1))[:, 0] for curve in self._curves])
        return np.asarray(rates[self._curve_of, tenor])

    def _terms_of_renewal(self) -> _Renewal:
        """A row is renewed for its original term, at its yield if priced and else at its rate."""
        holdings, bonds = self._holdings, self._holdings.bonds
        start = np.where(np.isnat(bonds.terms.issue_date), self._today, bonds.terms.issue_date)
        years = holdings.to_maturity.life + days_between(start, np.asarray(self._today)) / 365
        period, is_contract = coupon_periods(bonds), traits.is_derivative(bonds)
        years = np.select([holdings.is_cash | is_contract, holdings.floats], [0.0, period], years)
        tenor, floating = _BETWEEN_TENORS.searchsorted(years), holdings.resolved.floating
        rate = np.where(holdings.floats, floating.reference + floating.spread, np.nan)
        rate = first_known(rate, bonds.coupon) * np.where(bonds.basis == "2", 365 / 360, 1)
        is_at_yield = holdings.is_priced & ~holdings.is_cash & ~holdings.floats & ~is_contract
        if is_at_yield.any():
            rate = np.where(is_at_yield, holdings.worst_yield, rate)
        rate = np.where(holdings.is_cash, np.nan_to_num(bonds.coupon), rate)
        is_at_market = is_contract | np.isnan(rate) | ((rate == 0) & ~holdings.is_cash)
        return _Renewal(tenor, np.where(is_at_market, self._market_rates(tenor), rate))

    def _accrue(self, start: Ints, stop: Ints, amounts: Floats) -> None:
        """Spreads each amount evenly over its days."""
        stop = np.maximum(stop, start + 1)
        daily, size = amounts / (stop - start), self._steps.size
        for days, sign in ((start, 1), (stop, -1)):
            days = days.clip(max=self._last).astype(np.intp)
            self._steps += sign * np.bincount(days, daily, size)

    def _accrue_coupons(self, row: Ints, days: Ints, interest: Floats, accrued: Floats) -> None:
        """Spreads each coupon over its period, less what a row's first one has `accrued`."""
        # What leaves overnight with no interest ends no coupon period.
        if not (is_due := (interest != 0) | (days > 1)).any():
            return
        row, days = row[is_due], days[is_due]
        first, place = distinct(days, row)
        amounts = np.bincount(place.astype(np.intp), interest[is_due])
        order = np.lexsort((days[first], row[first]))
        row, days, amounts = row[first][order], days[first][order], amounts[order]
        is_first = np.diff(row, prepend=-1) != 0
        issued = self._holdings.bonds.terms.issue_date[row]
        starts = self._days(np.where(np.isnat(issued), self._today, issued))
        start = np.where(is_first, np.minimum(starts, days), np.roll(days, 1))
        self._accrue(start, days, amounts - is_first * accrued[row])

    def _accrete(self, paid: Repricing, days: Ints) -> None:
        """Paper with no coupon earns its discount, at its yield or else at the curve's."""
        holdings = self._holdings
        is_zero = np.bincount(paid.row, paid.interest != 0, holdings.dirty.size) == 0
        is_zero &= ~holdings.is_cash & ~holdings.floats & ~traits.is_derivative(holdings.bonds)
        if not (accretes := is_zero[paid.row] & (days > 0)).any():
            return
        row, days, principal = paid.row[accretes], days[accretes], paid.principal[accretes]
        price = self._discount(row, self._today + days)
        if holdings.is_priced[row].any():
            is_whole = np.bincount(row)[row] == 1
            price = np.where(holdings.is_priced[row] & is_whole, holdings.dirty[row] / 100, price)
        first, place = distinct(price, days)
        price, days = price[first], days[first]
        principal = np.bincount(place.astype(np.intp), principal)
        for month in pairwise(self._ends):
            start, stop = np.minimum.outer(month, days)
            growth = price ** (1 - stop / days) - price ** (1 - start / days)
            self._accrue(start, stop, principal * growth)

    def _renew(self, row: Ints, days: Ints, principal: Floats, terms: _Renewal) -> None:
        days = days.clip(max=self._last)
        earned = principal * terms.rate[row] * (self._last - days) / DAYS_PER_YEAR
        self._accrue(days, np.full(days.size, self._last), earned)
        place = self._curve_of[row], terms.tenor[row], days
        np.add.at(self._renewed, place, principal * self._passed[row])

    def _add_legs(self, legs: Legs, corrects_coupons: bool) -> None:
        """Adds floating coupons at their forward rates, and the fixed amounts that go with them."""
        if not legs.row.size:
            return
        begin, end, paid = (self._days(dates) for dates in (legs.begin, legs.end, legs.dates))
        floats, (start, stop) = legs.notional != 0, np.sort([begin, end], axis=0)
        amounts = legs.interest + (legs.floating_coupons(self._discount) - legs.accrued)
        if not corrects_coupons:
            self._accrue(start[floats], stop[floats], amounts[floats])
            amounts = amounts * ~floats
        # A correction takes today's rate out of a note's coupons, so it accrues as those do.
        self._accrue_coupons(legs.row, paid, amounts, accrued=np.zeros(self._passed.size))
        tenor = _BETWEEN_TENORS.searchsorted((stop - start)[floats] / DAYS_PER_YEAR)
        # An FRA and a future run from the end of their period to its start.
        signed = (legs.notional * np.sign(end - begin))[floats]
        curve, span = self._curve_of[legs.row[floats]], (start[floats], stop[floats])
        self._expose(self._exposures, curve, tenor, span, signed)
        overnight = np.zeros(self._passed.size, np.intp)
        funding = _Renewal(overnight, self._market_rates(overnight))
        # What falls due today counts overnight, as a contract's other flows do.
        self._renew(legs.row, paid.clip(1), legs.principal * self._is_constant, funding)

    def _expose(
        self, table: Floats, curve: Ints, tenor: Ints, span: tuple[Ints, Ints], amounts: Floats
    ) -> None:
        """Each amount earns, over its span, the rate of its tenor that is fixed as that begins."""
        if not (is_near := span[0] < self._last).any():
            return
        columns = [each[is_near] for each in (curve, tenor, span[0], span[1].clip(max=self._last))]
        first, place = distinct(*columns)
        curve, tenor, start, stop = (each[first] for each in columns)
        totals, ends = np.bincount(place.astype(np.intp), amounts[is_near]), self._ends
        days = np.minimum(stop[:, None], ends[1:]) - np.maximum(start[:, None], ends[:-1])
        earned = totals[:, None] * days.clip(0) / DAYS_PER_YEAR
        # The rate is known at the ends of the months, and lies on a line between them.
        month = ends.searchsorted(start, "right") - 1
        share = ((start - ends[month]) / np.diff(ends)[month])[:, None]
        np.add.at(table, (curve, tenor, month), earned * (1 - share))
        np.add.at(table, (curve, tenor, month + 1), earned * share)
