"""Bond futures, by their cheapest bond or by a publisher's notional and duration.

The price is the cheapest bond's forward clean price over its conversion factor. That bond keeps
the spread which gives today's price, and stays the cheapest in every scenario.
"""

import numpy as np

from xlrates.arrays import Bools, Dates, Floats, Ints
from xlrates.cashflows.legs import Discount, forward_legs
from xlrates.cashflows.payments import Payments, flat_yields, present_values
from xlrates.conventions.bond_futures import conversion_factors, terms_of
from xlrates.conventions.dates import DAYS_PER_YEAR
from xlrates.conventions.schedule import days_between, months_between, months_later, runs
from xlrates.data.tables.holdings.table import Bonds, first_known
from xlrates.errors import InputError
from xlrates.instruments.context import Context
from xlrates.instruments.kinds.resolved import Resolved, on_a_notional
from xlrates.messages import Message


def applies(bonds: Bonds, context: Context, end: Dates) -> Bools:
    return bonds.terms.type == "bond future"


def resolve(bonds: Bonds, context: Context, end: Dates) -> Resolved:
    terms, discount, rows = bonds.terms, context.discount(bonds), np.arange(end.size)
    has_bond = ~np.isnat(terms.ctd_maturity)
    error = InputError(
        "Its `ctd_maturity` is not after the delivery date, which is its `maturity`. Correct one."
    )
    context.refuse(bonds, terms.ctd_maturity <= end, error)
    coupon, maturity = _par_bond(np.where(has_bond, 1.0, terms.duration), end, discount)
    coupon = first_known(terms.ctd_coupon, coupon)
    maturity = np.where(has_bond, terms.ctd_maturity, maturity)
    exchanges_factor = conversion_factors(coupon, maturity, end, terms.contract)
    factor = first_known(terms.conversion_factor, exchanges_factor)
    paid, accrued = _after_delivery(coupon, maturity, end, terms_of(terms.contract)[1])
    forward = discount(paid.bond, paid.dates) / discount(rows, end)[paid.bond]
    on_curve = paid._replace(amounts=paid.amounts * forward)
    dirty = np.where(has_bond, terms.strike * factor, 100.0) + accrued
    values = present_values(on_curve, flat_yields(on_curve, dirty)[paid.bond])
    # A publisher's notional is the value of what would be delivered.
    values *= np.where(has_bond, 1 / factor, 100 / dirty)[paid.bond]
    _report_assumptions(bonds, context, has_bond)
    today = np.full(paid.bond.size, context.settlement)
    legs = forward_legs(paid.bond, today, values, 1 / forward, paid.dates, end[paid.bond])
    return on_a_notional(context.settlement, end.size, legs)


def _par_bond(duration: Floats, delivery: Dates, discount: Discount) -> tuple[Floats, Dates]:
    """Returns the coupon and the maturity of a par bond with that modified duration."""
    rows = np.arange(duration.size)
    later = delivery + (duration * DAYS_PER_YEAR).astype(np.int64) + 1
    growth = np.log(discount(rows, delivery) / discount(rows, later))
    rate = growth * DAYS_PER_YEAR / days_between(delivery, later)
    coupon = np.clip(rate, 1e-6, 0.8 / duration)
    years = -np.log1p(-duration * coupon) / (2 * np.log1p(coupon / 2))
    return coupon, delivery + np.rint(years * 365.25).astype(np.int64).clip(1)


def _after_delivery(
    coupon: Floats, maturity: Dates, delivery: Dates, frequency: Ints
) -> tuple[Payments, Floats]:
    """Returns the payments after delivery, timed from it, and the interest accrued by then."""
    step = 12 // frequency
    count = months_between(delivery, maturity) // step + 1
    count -= months_later(maturity, (1 - count) * step) <= delivery
    bond, place, starts = runs(count)
    dates = months_later(maturity[bond], (place + 1 - count[bond]) * step[bond])
    amounts = 100 * ((coupon / frequency)[bond] + (place + 1 == count[bond]))
    last = months_later(maturity, -count * step)
    elapsed, period = days_between(last, delivery), days_between(last, dates[starts])
    accrued = 100 * coupon / frequency * elapsed / period
    years = days_between(delivery[bond], dates) / DAYS_PER_YEAR
    return Payments(bond, dates, years, amounts, starts), accrued


def _report_assumptions(bonds: Bonds, context: Context, has_bond: Bools) -> None:
    text = Message(
        "Futures follow the bond that is cheapest today, which a large move could change."
    )
    context.report(bonds, has_bond, "cheapest_to_deliver", "note", text)
    text = Message(
        "Futures that name no bond are valued as a par bond with the publisher's duration."
    )
    context.report(bonds, ~has_bond, "future_by_duration", "note", text)
