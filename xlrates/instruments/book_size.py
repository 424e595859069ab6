"""The limit on a whole book's payments, checked from its dates before any payment is listed."""

import numpy as np

from xlrates import limits
from xlrates.arrays import Dates, Floats, is_among
from xlrates.conventions.dates import DAYS_PER_YEAR, years_from
from xlrates.data.tables.holdings.table import MONEY_MARKET, OPTIONS, Bonds
from xlrates.instruments.context import Context
from xlrates.instruments.kinds import level_loan, plain

# The memory that a payment takes, as a multiple of a regular one's 135 bytes.
_IRREGULAR, _OPTIONLET = 4, 8
_PAID_ONCE = ("cash", "cash flow", "zero", "bill", "fx forward", "fra", "rate future")
_NEGLIGIBLE = 0.1  # of the limit


def check_size(context: Context, *books: tuple[Bonds, Dates]) -> None:
    """Refuses books that together have too many payments. Each comes with its rows' last dates."""
    counts = [_payments(bonds, context, end) for bonds, end in books]
    if _OPTIONLET * sum(each.sum() for each in counts) <= limits.BOOK_PAYMENTS.most:
        return
    regular = irregular = 0.0
    for (bonds, end), count in zip(books, counts, strict=True):
        is_bond = is_among(bonds.terms.type, ("", "fixed", "zero", "linked"))
        is_loan = is_bond & level_loan.applies(bonds, context, end)
        is_bullet = is_bond & (bonds.terms.amortization == "") & plain.applies(bonds, context, end)
        regular += count[is_bullet | (is_loan & context.lists_loans)].sum()
        weights = np.where(is_among(bonds.terms.type, OPTIONS), _OPTIONLET, _IRREGULAR)
        irregular += (weights * count)[~is_bullet & ~is_loan].sum()
    # Regular payments alone may never be listed. If they are, `runs` checks them at once.
    if irregular > _NEGLIGIBLE * limits.BOOK_PAYMENTS.most:
        limits.BOOK_PAYMENTS.check("bonds", regular + irregular)


def _payments(bonds: Bonds, context: Context, end: Dates) -> Floats:
    terms = bonds.terms
    by_days = DAYS_PER_YEAR / terms.period_days.clip(1)
    a_year = np.where(terms.period_days > 0, by_days, bonds.frequency)
    a_year = np.fmax(a_year, terms.floating_frequency)
    is_zero = (bonds.coupon == 0) & (terms.type == "")
    pays_once = is_among(terms.type, (*_PAID_ONCE, *MONEY_MARKET)) | is_zero
    return np.where(pays_once, 1, np.ceil(a_year * years_from(context.settlement, end)))
