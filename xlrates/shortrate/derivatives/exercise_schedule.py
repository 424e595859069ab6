"""Bonds' calls and puts, as dates on which their payments may end."""

from typing import NamedTuple

import numpy as np

from xlrates.arrays import Bools, Dates, Floats, Ints
from xlrates.cashflows.irregular import DAYS_A_BOND
from xlrates.cashflows.payments import Payments
from xlrates.conventions.dates import DAYS_PER_YEAR
from xlrates.conventions.schedule import days_between, runs
from xlrates.data.cells.schedule_text import Steps
from xlrates.data.tables.holdings.table import NO_DATE, first_known
from xlrates.instruments import traits
from xlrates.instruments.holdings import Holdings
from xlrates.instruments.kinds import resolve_kinds
from xlrates.instruments.schedules import earliest_calls, exercise_prices, latest_step, rights_of
from xlrates.shortrate.lattice.backward_induction import Contracts

_AMERICAN_DAYS = 30  # between the dates on which a call with a notice is tried


class Repeats(NamedTuple):
    """Whether a right returns on each later coupon date."""

    calls: bool = True
    puts: bool = False


_USUAL = Repeats()


def has_rights(holdings: Holdings) -> Bools:
    """Which bonds have a call or a put before their last payment."""
    terms, today = holdings.bonds.terms, holdings.context.settlement
    end = today + np.rint(holdings.to_maturity.life * DAYS_PER_YEAR).astype(np.int64)
    end = np.minimum(end, holdings.bonds.maturity)
    is_open = np.full(end.size, False)
    for is_call, does_repeat in zip((True, False), _USUAL, strict=True):
        rows, dates, _ = rights_of(holdings.bonds, is_call)
        is_american = ~np.isnan(terms.call_notice[rows]) & is_call
        is_open[rows[(dates < end[rows]) & ((dates > today) | does_repeat | is_american)]] = True
    return is_open


def has_fixed_payments(holdings: Holdings) -> Bools:
    return np.asarray(~holdings.floats & ~holdings.is_cash & ~traits.is_derivative(holdings.bonds))


def contracts_of(holdings: Holdings, rows: Ints, repeats: Repeats = _USUAL) -> Contracts:
    """Returns the payments, calls and puts, per 100, of the bonds in the ascending `rows`.

    A right that repeats, and whose first date is past, is open from the next coupon.
    """
    paid, principal = holdings.to_maturity.take(rows).payments()
    terms, today = holdings.bonds.terms, holdings.context.settlement
    lasts = np.append(paid.starts[1:], paid.bond.size) - 1
    repaid = np.cumsum(principal)
    owed = (repaid[lasts][paid.bond] - repaid) * (np.arange(repaid.size) < lasts[paid.bond])
    # The last payment is at the redemption price, but a right's price is per 100 of face.
    excess = principal[lasts] * (1 - 100 / first_known(terms.redemption[rows], 100.0))
    owed = np.where(owed > 0, owed - excess[paid.bond], 0.0)
    keys, rights = _keys(paid.bond, paid.dates, today), []
    bonds, soonest = holdings.bonds.take(rows), earliest_calls(holdings.bonds, today)[rows]
    for is_call, does_repeat in zip((True, False), repeats, strict=True):
        steps = rights_of(bonds, is_call)
        notice = soonest if is_call else np.full(rows.size, NO_DATE)
        is_repeated = (does_repeat | ~np.isnat(notice))[paid.bond] & (owed > 0)
        is_repeated &= ~(paid.dates < notice[paid.bond])
        later = np.flatnonzero(is_repeated & (latest_step(steps, paid.bond, paid.dates - 1) >= 0))
        prices = exercise_prices(bonds, steps, paid.bond[later], paid.dates[later])
        on_coupons = keys[later], owed[later] * prices / 100
        is_noticed = ~(steps.dates < notice[steps.row])
        stated = _stated_rights(holdings, rows, Steps._make(c[is_noticed] for c in steps), paid)
        american = _american_rights(holdings, rows, steps, notice, paid, owed)
        rights.append(list(map(np.concatenate, zip(american, on_coupons, stated, strict=True))))
    stops: Ints = np.unique(np.concatenate([keys, *(right_keys for right_keys, _ in rights)]))
    payments = np.bincount(stops.searchsorted(keys), paid.amounts, stops.size)
    calls, puts = np.zeros((2, stops.size))
    for column, (right_keys, amounts) in zip((calls, puts), rights, strict=True):
        column[stops.searchsorted(right_keys)] = amounts
    calls = np.where(calls > 0, np.maximum(calls, puts), 0.0)  # the holder would put first
    counts = np.bincount((stops // DAYS_A_BOND).astype(np.intp))
    years = stops % DAYS_A_BOND / DAYS_PER_YEAR
    return Contracts(counts, years, payments.astype(np.float64), calls, puts)


def _stated_rights(
    holdings: Holdings, rows: Ints, steps: Steps, paid: Payments
) -> tuple[Ints, Floats]:
    """What is due on the stated dates, with accrued interest, beyond any regular payment then."""
    today, ends = holdings.context.settlement, np.maximum.reduceat(paid.dates, paid.starts)
    ends = np.minimum(ends, holdings.bonds.maturity[rows])
    if not (live := np.flatnonzero((steps.dates > today) & (steps.dates < ends[steps.row]))).size:
        return np.zeros(0, np.int64), np.zeros(0)
    bond, dates, prices = Steps._make(column[live] for column in steps)
    ending = holdings.bonds.take(rows[bond]).with_terms(redemption=prices)
    early, _ = resolve_kinds(ending, holdings.context, dates).flows.payments()
    lasts = np.append(early.starts[1:], early.bond.size) - 1
    right_keys, keys = _keys(bond, early.dates[lasts], today), _keys(paid.bond, paid.dates, today)
    nearest = keys.searchsorted(right_keys).clip(max=keys.size - 1)
    regular = np.where(keys[nearest] == right_keys, paid.amounts[nearest], 0.0)
    return right_keys, early.amounts[lasts] - regular


def _american_rights(
    holdings: Holdings, rows: Ints, steps: Steps, soonest: Dates, paid: Payments, owed: Floats
) -> tuple[Ints, Floats]:
    """Calls between the coupons, from the `soonest` day on. Interest accrues evenly by the day."""
    today, flows = holdings.context.settlement, holdings.to_maturity.take(rows)
    ends = np.maximum.reduceat(paid.dates, paid.starts)
    days = np.where(np.isnat(soonest), 0, days_between(soonest, ends)).clip(0)
    bond, place, _ = runs(-(-days // _AMERICAN_DAYS))
    dates, keys = soonest[bond] + place * _AMERICAN_DAYS, _keys(paid.bond, paid.dates, today)
    following = keys.searchsorted(_keys(bond, dates, today))
    is_open = (latest_step(steps, bond, dates) >= 0) & (paid.dates[following] > dates)
    bond, dates, following = bond[is_open], dates[is_open], following[is_open]
    is_first, principal = following == paid.starts[bond], flows.payments()[1]
    opened = np.where(is_first, today, paid.dates[following - 1])
    earned, coupon = flows.accrued[bond] * is_first, (paid.amounts - principal)[following]
    elapsed, period = days_between(opened, dates), days_between(opened, paid.dates[following])
    accrued = earned + (coupon - earned) * elapsed / period
    balance = np.where(is_first, 100.0, owed[following - 1])
    prices = exercise_prices(holdings.bonds.take(rows), steps, bond, dates)
    return _keys(bond, dates, today), balance * prices / 100 + accrued


def _keys(bond: Ints, dates: Dates, today: np.datetime64) -> Ints:
    """Returns a whole number for each bond and date, which sorts by bond and then by date."""
    return bond.astype(np.int64) * DAYS_A_BOND + (dates - today).astype(np.int64)
