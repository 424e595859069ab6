"""Bondes D, F and G, which compound Mexico's overnight rate on every calendar day.

With overnight rate r and spread s, a coupon of n days is 100 ((1 + r/360)^n - 1), and the payments
are discounted daily at r + s, which vendors print as the yield. The column `coupon` is the rate
that has accrued so far in the period.
"""

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks
from xlrates.arrays import Bools, Dates, Floats
from xlrates.cashflows.labels import paired_axes
from xlrates.cashflows.regular import matured_error
from xlrates.conventions.dates import to_dates
from xlrates.conventions.schedule import days_between
from xlrates.data.tables.holdings.table import Bonds, first_known
from xlrates.entry_points import entry_point
from xlrates.instruments.context import Context
from xlrates.instruments.kinds.amortizing import balances
from xlrates.instruments.kinds.floating import floating_coupons, with_curve_rates
from xlrates.instruments.kinds.resolved import Floating, Resolved
from xlrates.instruments.periods import lay_out

PERIOD_DAYS = 28


def applies(bonds: Bonds, context: Context, end: Dates) -> Bools:
    return np.asarray(bonds.terms.type == "bondes")


def resolve(bonds: Bonds, context: Context, end: Dates) -> Resolved:
    terms, periods = bonds.terms, lay_out(bonds, context, end, by_days=True)
    bond, years = periods.bond, periods.unit * periods.ahead
    overnight = first_known(terms.reference_rate, terms.ytm - terms.spread, bonds.coupon)
    overnight = with_curve_rates(periods, context, overnight)
    rates = overnight[bond]
    growth = _growth(rates, 360 * years)
    gone = periods.unit * periods.elapsed
    published = np.where(gone > 0, terms.accrued[bond] / 100, 0.0)
    earned = first_known(bonds.coupon[bond] * gone, published, rates * gone)
    rates = (1 + earned) * growth / np.where(years > 0, years, np.inf)
    steps = np.full(bond.size, 1 / 360), 360 * years
    owed = balances(periods, context, overnight)
    flows = periods.listed(rates, owed, steps, 100 * periods.total(earned))
    begin = np.clip(np.asarray(context.settlement), periods.begin, periods.end)
    assumed = 100 * owed * (1 + earned) * growth
    coupons = floating_coupons(periods, flows, begin, 100 * owed, assumed)
    coupons = coupons._replace(interest=coupons.interest - 100 * owed * earned, growth=1 + earned)
    tomorrow, none = np.full(end.size, context.settlement + 1), np.zeros(end.size)
    floating = Floating(tomorrow, none + 1 / 360, overnight, none, np.nan_to_num(terms.spread))
    return Resolved(flows, floating, coupons)


@entry_point
def bondes_price(
    settlement: ArrayLike,
    maturity: ArrayLike,
    overnight_rate: ArrayLike,
    spread: ArrayLike,
    accrued_rate: ArrayLike,
) -> Floats:
    """The clean price of a Mexican Bonde D, F or G, which compounds the overnight rate daily.

    With the overnight rate r held where it is, each coupon of 28 days is 100 ((1 + r/360)^28 - 1).
    The current one also compounds the interest accrued so far. Every payment is discounted daily,
    by 1 + (r + spread)/360. The arguments broadcast, and Series must share an index.

    Parameters
    ----------
    settlement, maturity : date or array of dates
        The day on which the buyer pays, and the day on which the bond is repaid.
    overnight_rate : float or array
        Today's overnight funding rate, as an annual decimal on ACT/360.
    spread : float or array
        The margin ("sobretasa") that the market asks over that rate, as a decimal.
    accrued_rate : float or array
        The annual rate that the current coupon has earned so far, as a decimal.

    Returns
    -------
    array
        The clean price per 100 of face, unrounded.

    Examples
    --------
    >>> from xlrates import bonds
    >>> round(float(bonds.bondes_price("2025-01-02", "2025-12-04", 0.10, 0.0, 0.10)), 6)
    100.0
    """
    paired_axes(**locals())
    start, end = to_dates("settlement", settlement), to_dates("maturity", maturity)
    start, end = np.broadcast_arrays(start, end)
    if (matured := end <= start).any():
        raise matured_error(start[matured].flat[0], end[matured].flat[0])
    rate, margin = checks.rate("overnight_rate", overnight_rate), checks.rate("spread", spread)
    later, left = np.divmod(days_between(start, end) - 1, PERIOD_DAYS)
    left = left + 1
    accrued = 100 * checks.rate("accrued_rate", accrued_rate) * (PERIOD_DAYS - left) / 360
    current = (100 + accrued) * (1 + _growth(rate, left)) - 100
    daily = np.log1p((rate + margin) / 360)
    period = PERIOD_DAYS * np.where(np.abs(daily) < 1e-100, 1e-100, daily)
    with np.errstate(over="ignore", invalid="ignore"):
        annuity = -np.expm1(-later * period) / np.expm1(period)
        at_next = current + 100 * (_growth(rate, PERIOD_DAYS) * annuity + np.exp(-later * period))
        return np.asarray(at_next * np.exp(-left * daily) - accrued)


def _growth(rate: Floats, days: ArrayLike) -> Floats:
    return np.asarray(np.expm1(np.asarray(days) * np.log1p(rate / 360)))
