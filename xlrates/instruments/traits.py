"""What the rest of the library may ask about a row, so that it need not know the row's type."""

import re

import numpy as np

from xlrates.arrays import Bools, Floats, Texts, is_among
from xlrates.data.tables.holdings.table import CONTRACTS, FUTURES, POOL, Bonds
from xlrates.names import fold

_MONEY_MARKET_DAYS = 400
_LONGEST_BILL_DAYS = 770  # Mexico sells Cetes of two years
_MEXICAN_PAPER = ("cetes", "bonos", "bondes", "udibono", "bpa")
_TREASURY = re.compile(r"\b(treasury|treasuries|tesoro|gobierno federal|gilt|bundesrepublik)\b")
_MARKET_CURRENCIES = {
    "us-treasury": "USD", "sofr": "USD", "libor": "USD", "gilt": "GBP", "mexico": "MXN",
    "ftiie": "MXN", "tiie28": "MXN",
}  # fmt: skip


def stated_types(bonds: Bonds) -> Texts:
    """Returns the types as the reader understood them, for rows that could not be valued."""
    return bonds.terms.type.astype("U20")


def is_typed_cash(bonds: Bonds) -> Bools:
    return bonds.terms.type == "cash"


def is_cash(bonds: Bonds, today: np.datetime64) -> Bools:
    """Rows typed as cash, but for those that are really paper or a deposit with a term.

    Funds give cash a distant maturity that means nothing. A near one counts, and so does any
    maturity of a row that bears interest and has no price.
    """
    is_typed = is_typed_cash(bonds)
    if not is_typed.any():
        return is_typed
    is_near = bonds.maturity <= today + _MONEY_MARKET_DAYS
    has_term = (bonds.maturity > today) & (is_near | ((bonds.coupon > 0) & ~bonds.is_quoted))
    return is_typed & ~(has_term & ~(bonds.price < 2))


def is_linked(bonds: Bonds) -> Bools:
    """Whether a row's payments are real, so that a curve of real rates should discount them."""
    return bonds.terms.type == "linked"


def is_derivative(bonds: Bonds) -> Bools:
    """Whether a row is a contract on a notional, and so has no issuer and earns no yield."""
    return is_among(bonds.terms.type, ("swap", *CONTRACTS))


def has_no_bond(bonds: Bonds) -> Bools:
    """Whether all that a row pays is in its legs. Its flows are then cash that those take back."""
    return is_among(bonds.terms.type, CONTRACTS) | (bonds.terms.leg > 0)


def is_margined(bonds: Bonds) -> Bools:
    """Whether a row's gains are settled each day, so that it is worth nothing."""
    return is_among(bonds.terms.type, FUTURES)


def point_values(bonds: Bonds) -> Floats:
    """What 100 of a future's face gains when its price, which is its strike, rises by one."""
    terms = bonds.terms
    days = (bonds.maturity - terms.issue_date).astype(np.int64)
    of_rate = days / np.where(bonds.basis == "3", 365, 360)
    # A future that names no bond has for its face the value of what would be delivered.
    of_bond = np.where(np.isnat(terms.ctd_maturity), 100 / terms.strike, 1.0)
    return np.where(terms.type == "rate future", of_rate, of_bond)


def is_settled_before(bonds: Bonds, date: np.datetime64) -> Bools:
    """Whether a contract has ended ahead of its maturity: an FRA that has begun, or an option."""
    terms = bonds.terms
    is_swaption = np.char.endswith(terms.type, "swaption")
    has_begun = (terms.type == "fra") & (terms.issue_date < date)
    return has_begun | (is_swaption & (terms.expiry < date))


def is_pool(bonds: Bonds) -> Bools:
    """Whether a row's prepayments are already in its payments."""
    return bonds.terms.type == POOL


def is_proxy(bonds: Bonds) -> Bools:
    return bonds.terms.type == "proxy"


def amortizes(bonds: Bonds) -> Bools:
    terms = bonds.terms
    return (terms.amortization != "") | (terms.sinking_schedule != "") | is_pool(bonds)


def is_plain(bonds: Bonds) -> Bools:
    """Whether a row is a bullet with a fixed coupon or none, and with no call or put."""
    terms = bonds.terms
    is_bullet = is_among(terms.type, ("", "fixed", "zero")) & ~amortizes(bonds)
    is_bullet &= terms.coupon_schedule == ""
    return is_bullet & np.isnat(np.fmin(terms.call_date, terms.put_date))


def can_be_valued_alone(bonds: Bonds) -> Bools:
    """Whether the row may be worth something by its own cells, with no curve."""
    needs_no_price = is_among(bonds.terms.type, ("cash", "bondes", "bpa", "swap", *CONTRACTS))
    return bonds.is_quoted | needs_no_price


def is_mexican_government(bonds: Bonds) -> Bools:
    """Whether a row is Mexican government paper, which vendors list under issuers such as CETES."""
    names = {name: fold(name).startswith(_MEXICAN_PAPER) for name in set(bonds.curves)}
    return (bonds.terms.market == "mexico") & [names[name] for name in bonds.curves]


def is_sovereign(bonds: Bonds) -> Bools:
    """Whether a row is a government's own debt, whose rating says nothing of a credit spread."""
    terms = bonds.terms
    names = {name: bool(_TREASURY.search(fold(name))) for name in set(bonds.curves)}
    by_market = is_among(terms.market, ("us-treasury", "gilt"))
    by_type = is_among(terms.type, ("bondes", "bpa")) | (bonds.basis == "cetes")
    return by_market | by_type | [names[name] for name in bonds.curves]


def currencies(bonds: Bonds) -> Texts:
    """Each row's currency: its own cell, or else its market's, or else ""."""
    if not (is_blank := bonds.terms.currency == "").any():
        return bonds.terms.currency
    markets, place = np.unique(bonds.terms.market, return_inverse=True)
    implied = np.array([_MARKET_CURRENCIES.get(market, "") for market in markets.tolist()])
    return np.where(is_blank, implied[place], bonds.terms.currency)


def outlives_its_kind(bonds: Bonds, today: np.datetime64) -> Bools:
    """Whether a bill has longer to run than any bill has, which shows a wrong valuation date."""
    is_bill = (bonds.terms.type == "bill") | (bonds.basis == "cetes")
    return is_bill & (bonds.maturity > today + _LONGEST_BILL_DAYS)
