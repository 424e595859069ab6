"""Large books of regular amortizing loans, such as mortgages. They pay as in `amortizing`."""

import numpy as np

from xlrates.arrays import Bools, Dates, Ints
from xlrates.cashflows.level_loans import LevelLoans
from xlrates.conventions.dates import years_from
from xlrates.conventions.schedule import ROLL_DAYS
from xlrates.data.tables.holdings.table import Bonds, first_known
from xlrates.instruments.context import Context
from xlrates.instruments.coupon_cycles import cycle_of
from xlrates.instruments.kinds.resolved import Resolved, fixed_for_life
from xlrates.instruments.periods import are_regular, lay_out

_WORTH_DEFERRING = 200_000  # payments. A smaller book's are listed once, and stored


def applies(bonds: Bonds, context: Context, end: Dates) -> Bools:
    terms = bonds.terms
    is_level = (terms.amortization != "") & (end == bonds.maturity) & (bonds.basis != "bono-m")
    years = years_from(context.settlement, end[is_level]) + 1
    if years @ bonds.frequency[is_level] <= _WORTH_DEFERRING:
        return np.full(end.size, False)
    counts = _payments_left(bonds, context)
    is_level &= (terms.sinking_schedule == "") & (terms.coupon_schedule == "") & (counts > 1)
    # A first coupon that is printed just before settlement may be due just after it.
    is_level &= ~(terms.first_coupon + ROLL_DAYS > context.settlement)
    is_level &= are_regular(bonds, context.settlement)
    return is_level & (counts[is_level].sum() > _WORTH_DEFERRING)


def resolve(bonds: Bonds, context: Context, end: Dates) -> Resolved:
    counts = _payments_left(bonds, context)
    current = lay_out(bonds, context, cycle_of(bonds).date(1 - counts))
    growth = np.log1p(bonds.coupon * current.unit)
    loans = LevelLoans(
        settlement=context.settlement,
        maturity=bonds.maturity,
        frequency=bonds.frequency,
        counts=counts,
        coupon=bonds.coupon,
        growth=np.where((bonds.terms.amortization == "annuity") & (growth > 0), growth, 1e-100),
        redemption=first_known(bonds.terms.redemption, 100.0),
        ahead=current.ahead,
        accrued=100 * bonds.coupon * current.unit * current.elapsed,
    )
    return fixed_for_life(loans)


def _payments_left(bonds: Bonds, context: Context) -> Ints:
    return -cycle_of(bonds).number(np.full(len(bonds.ids), context.settlement))
