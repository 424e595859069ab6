"""Terms that change on given dates: coupons, the balance owed, and the prices of calls and puts."""

import numpy as np

from xlrates.arrays import Dates, Floats, Ints, Texts
from xlrates.cashflows.irregular import DAYS_A_BOND
from xlrates.conventions.schedule import ROLL_DAYS, days_between
from xlrates.data.cells.schedule_text import Steps, steps_in
from xlrates.data.tables.holdings.table import Bonds, first_known
from xlrates.errors import InputError
from xlrates.instruments.context import Context


def day_keys(rows: Ints, dates: Dates) -> Ints:
    """Numbers that sort by row and then by date."""
    return rows.astype(np.int64) * DAYS_A_BOND + dates.astype(np.int64) + DAYS_A_BOND // 2


def latest_step(steps: Steps, rows: Ints, dates: Dates) -> Ints:
    """The place of each row's last step up to its date, and -1 if it has none by then."""
    step = day_keys(steps.row, steps.dates).searchsorted(day_keys(rows, dates), "right") - 1
    return np.where(np.append(steps.row, -1)[step] == rows, step, -1)


def stepped_coupons(bonds: Bonds, rows: Ints, begins: Dates) -> Floats:
    """The rate of the periods that begin on those dates. `coupon` holds until the first step."""
    if not (steps := steps_in(bonds.terms.coupon_schedule)).row.size:
        return bonds.coupon[rows]
    step = latest_step(steps, rows, begins + ROLL_DAYS)
    return np.where(step < 0, bonds.coupon[rows], steps.values[step])


def level_balances(
    bonds: Bonds, rows: Ints, done: Floats | Ints, counts: Floats | Ints, growth: Floats
) -> Floats:
    """The share of the face that is owed once `done` of a row's `counts` payments have been made.

    With j of n made, that is (n - j) / n if linear, and (1 - v^(n - j)) / (1 - v^n) in an annuity,
    where v = exp(-growth) discounts a period at the coupon.
    """
    method, count = bonds.terms.amortization, counts[rows]
    # An annuity at no interest is linear.
    rate = np.where((method == "annuity") & (growth > 0), growth, 1e-100)[rows]
    owed = np.expm1(-rate * (count - done)) / np.expm1(-rate * count)
    return np.where((method == "")[rows], 1.0, owed)


def sunk_balances(
    bonds: Bonds, context: Context, rows: Ints, ends: Dates, others: Floats
) -> Floats:
    """The share of the face owed in the periods with those `ends`; `others` without a schedule.

    Instalments are per 100 of the original face, and the face is what the past ones have left.
    """
    if not (steps := steps_in(bonds.terms.sinking_schedule)).row.size:
        return others
    count, keys = len(bonds.ids), day_keys(rows, ends)
    period = keys.searchsorted(day_keys(steps.row, steps.dates - ROLL_DAYS))
    is_due = (steps.dates > context.settlement) & (period < keys.size)
    is_due &= rows[period.clip(max=keys.size - 1)] == steps.row
    is_off = np.zeros(steps.row.size, bool)
    is_off[is_due] = np.abs(days_between(steps.dates[is_due], ends[period[is_due]])) > ROLL_DAYS
    error = InputError(
        "A date of its `sinking_schedule` is none of its coupon dates. Correct that date, or its "
        "`frequency`."
    )
    context.refuse(bonds, np.bincount(steps.row, is_off, count) > 0, error)
    left = 100 - np.bincount(steps.row, steps.values * (steps.dates <= context.settlement), count)
    error = InputError("Its `sinking_schedule` has already repaid it. Remove the row.")
    context.refuse(bonds, left < 1e-9, error)
    repaid = np.bincount(period[is_due], steps.values[is_due], keys.size)
    passed = np.cumsum(repaid) - repaid
    owed = (1 - (passed - passed[rows.searchsorted(rows)]) / left[rows]).clip(0)
    return np.where((bonds.terms.sinking_schedule != "")[rows], owed, others)


def rights_of(bonds: Bonds, is_call: bool) -> Steps:
    """Each row's calls or puts: its schedule, or else its one date."""
    terms = bonds.terms
    texts: Texts = terms.call_schedule if is_call else terms.put_schedule
    dates = terms.call_date if is_call else terms.put_date
    prices = terms.call_price if is_call else terms.put_price
    rows = np.flatnonzero(~np.isnat(dates) & (texts == ""))
    lone = Steps(rows, dates[rows], first_known(prices[rows], 100.0))
    both = Steps._make(map(np.concatenate, zip(steps_in(texts), lone, strict=True)))
    order = np.argsort(both.row, kind="stable")
    return Steps._make(column[order] for column in both)


def exercise_prices(bonds: Bonds, steps: Steps, rows: Ints, dates: Dates) -> Floats:
    """Returns the price of each row's latest step by its date.

    A zero's price accretes towards that of the next step, or towards its redemption.
    """
    if not rows.size:
        return np.empty(0)
    step = latest_step(steps, rows, dates)
    following = (step + 1).clip(max=steps.row.size - 1)
    has_next = (steps.row[following] == rows) & (following > step)
    until = np.where(has_next, steps.dates[following], bonds.maturity[rows])
    redemption = first_known(bonds.terms.redemption[rows], 100.0)
    target = np.where(has_next, steps.values[following], redemption)
    share = days_between(steps.dates[step], dates) / days_between(steps.dates[step], until).clip(1)
    accretes = (bonds.coupon[rows] == 0) & (target > steps.values[step])
    return steps.values[step] * (target / steps.values[step]) ** (share * accretes)


def earliest_calls(bonds: Bonds, today: np.datetime64) -> Dates:
    """The first day on which a call with a notice could take effect. NaT for the other rows."""
    notice = bonds.terms.call_notice
    days = np.nan_to_num(notice).astype(np.int64).clip(1)
    return np.where(np.isnan(notice), np.datetime64("NaT"), today + days)
