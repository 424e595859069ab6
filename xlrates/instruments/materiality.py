"""How much of a book some rows are, by value and by risk. A face measures neither."""

from typing import NamedTuple

import numpy as np

from xlrates.arrays import Bools, Floats, is_among
from xlrates.conventions.dates import years_from
from xlrates.data.tables.holdings.table import Bonds, first_known
from xlrates.instruments import traits
from xlrates.instruments.holdings import Holdings

_USUAL_YIELD, _TO_A_RESET = 0.04, 0.25


class Weights(NamedTuple):
    """Each row's absolute value and risk, or NaN where they cannot be estimated."""

    value: Floats
    risk: Floats  # a value or a notional, times a duration

    def shares(self, rows: Bools) -> tuple[float, float]:
        value, risk = (float(np.nansum(each[rows]) / (np.nansum(each) or 1)) for each in self)
        return value, risk


@np.errstate(all="ignore")
def weights_of(holdings: Holdings) -> Weights:
    """Weighs the usable rows. One that only a curve can value counts at par."""
    bonds, size = holdings.bonds, np.abs(holdings.nominal) * first_known(holdings.dirty, 100.0)
    life, value = holdings.flows.life, size
    if (is_derivative := traits.is_derivative(bonds)).any():
        last = np.fmax(bonds.maturity, bonds.terms.ctd_maturity)
        life = np.where(is_derivative, years_from(holdings.context.settlement, last), life)
        value = np.where(is_derivative, np.abs(np.nan_to_num(holdings.values)), size)
    years = np.where(holdings.floats & ~is_derivative, _TO_A_RESET, _duration_at_par(life))
    return Weights(value, size * np.abs(first_known(bonds.terms.duration, years)))


@np.errstate(all="ignore")
def weights_in_table(table: Bonds, holdings: Holdings) -> Weights:
    """Weighs every row of the table. One that could not be valued is weighed by its own cells."""
    terms, marks, usable = table.terms, holdings.marks, holdings.bonds
    rates = dict(zip(usable.terms.currency.tolist(), marks.fx.rate.tolist(), strict=True))
    by_currency = np.array([rates.get(code, np.nan) for code in terms.currency.tolist()])
    rate = first_known(by_currency, terms.fx_rate, 1.0)
    # The valuation date may have shown the faces to be on another scale.
    scale = np.nanmax(first_known(usable.face / table.face[usable.rows], 1.0))
    face = np.abs(table.face) * scale * first_known(terms.index_ratio, 1.0) * rate
    is_converted = bool((marks.fx.in_value != 1).any())
    is_contract = traits.is_derivative(table) | (terms.market_value == 0)
    price = np.where((table.price > 20) & (table.price < 180), table.price, 100.0)
    stated = np.abs(terms.market_value) * (1.0 if is_converted else rate)
    value = first_known(stated, np.where(is_contract, 0.0, face * price / 100))
    life = years_from(holdings.context.settlement, table.maturity).clip(0)
    is_floater = is_among(terms.type, ("floating", "bondes", "bpa"))
    years = np.where(is_floater, _TO_A_RESET, _duration_at_par(life))
    # A future's maturity is its delivery, which says nothing of its risk.
    is_unknown = np.isnat(table.maturity) | (is_contract & (terms.type != "swap"))
    years = np.where(is_unknown, np.nan, years)
    size = np.where(is_contract, face, value)
    risk = size * np.abs(first_known(terms.duration, years))
    value[usable.rows], risk[usable.rows] = weights_of(holdings)
    return Weights(value, risk)


def _duration_at_par(years: Floats) -> Floats:
    return -np.expm1(-_USUAL_YIELD * years) / _USUAL_YIELD
