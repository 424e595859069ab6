"""The conversion factors of bond futures: a bond's clean price per unit at the contract's yield."""

import numpy as np

from xlrates.arrays import Dates, Floats, Ints, Texts
from xlrates.conventions.schedule import days_between, months_between, months_later
from xlrates.data.cells.contract_text import CONTRACTS


def terms_of(contracts: Texts) -> tuple[Floats, Ints, Ints]:
    """Returns each contract's yield, frequency and months. An unnamed one is CME's bond future."""
    names, place = np.unique(contracts, return_inverse=True)
    listed = [CONTRACTS.get(name, CONTRACTS["bond"]) for name in names.tolist()]
    rate, frequency, months = (np.array(column)[place] for column in zip(*listed, strict=True))
    return rate, frequency, months


def conversion_factors(
    coupon: Floats, maturity: Dates, delivery: Dates, contracts: Texts
) -> Floats:
    """Returns the factors as the exchanges round them: CME to four decimals, and Eurex to six."""
    rate, frequency, step = terms_of(contracts)
    months = months_between(delivery, maturity)
    by_months = months // step.clip(1) * step / 6
    years = months // 12 + 1
    years -= months_later(maturity, -12 * (years - 1)) <= delivery
    last, following = (months_later(maturity, -12 * (years - back)) for back in (0, 1))
    by_days = years - days_between(last, delivery) / days_between(last, following)
    periods = np.where(step > 0, by_months, by_days)
    whole, paid, growth = np.floor(periods), coupon / frequency, 1 + rate / frequency
    at_next = paid + coupon / rate * (1 - growth**-whole) + growth**-whole
    clean = at_next / growth ** (periods - whole) - paid * (1 - (periods - whole))
    return np.where(step > 0, clean.round(4), clean.round(6))
