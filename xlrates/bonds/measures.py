"""Each row's yield, prices, values, duration, convexity and spread."""

import numpy as np

from xlrates.arrays import Floats
from xlrates.bonds.on_curve import Discounting, discount_on
from xlrates.cashflows.payments import flat_yields
from xlrates.conventions.dates import DAYS_PER_YEAR, years_from
from xlrates.conventions.schedule import days_between
from xlrates.data.tables.holdings.table import first_known
from xlrates.errors import XLRatesError
from xlrates.instruments import traits
from xlrates.instruments.context import held_rate_discount
from xlrates.instruments.holdings import Holdings

_YIELD_PERIOD = 0.5


def figures_of(holdings: Holdings, curve: Discounting | None, counts_margins: bool) -> Floats:
    """A row for each of the analytics' `COLUMNS` and `MORE_COLUMNS`, and a column for each bond."""
    worst, values, clean_values = holdings.worst_yield, holdings.values, holdings.clean_values
    yields = np.nan_to_num(worst)
    yields_to_reset = np.where(holdings.floats, yields.clip(-0.5), yields)
    _, duration, convexity = holdings.to_reset.sensitivities(yields_to_reset)
    spread_duration = holdings.flows.sensitivities(yields)[1] if holdings.floats.any() else duration
    if counts_margins and holdings.floats.any():
        share, first, second = _margin_annuities(holdings) / holdings.dirty
        duration, convexity = duration * (1 - share) + first, convexity * (1 - share) + second
    clean = holdings.dirty - holdings.flows.accrued + holdings.legs_value - holdings.legs_accrued
    is_bond = holdings.has_own_spread
    accrued = holdings.flows.accrued + holdings.legs_accrued
    accrued += np.where(is_bond, holdings.marks.paid - holdings.dirty, 0)
    ytm = np.where(np.isnan(worst), np.nan, holdings.ytm)
    dv01 = values * duration / 1e4
    if (has_legs := holdings.has_legs).any():
        first, second = _derivatives_of_legs(holdings, curve)
        duration[has_legs] = (holdings.dirty * duration + first)[has_legs] / 100
        convexity[has_legs] = (holdings.dirty * convexity + second)[has_legs] / 100
        spread_duration[has_legs] = duration[has_legs]
        dv01[has_legs] = holdings.nominal[has_legs] * duration[has_legs] / 100
    figures = ytm, clean, accrued, clean_values, values, duration, convexity, dv01
    return np.array([*figures, _spreads(holdings, curve), spread_duration, worst]) + 0.0


def _margin_annuities(holdings: Holdings) -> Floats:
    """What floaters pay over the margin that the market asks: a fixed annuity, that never resets.

    Returns its value per 100, and that value times its duration and times its convexity.
    """
    floating, coupons = holdings.resolved.floating, holdings.resolved.coupons
    ytm = np.nan_to_num(holdings.worst_yield).clip(-0.5)
    reference = first_known(floating.reference, holdings.bonds.coupon)
    asked = np.where(holdings.is_priced, ytm - reference, floating.margin)
    excess = np.where(holdings.follows_duration, 0.0, floating.spread - asked)[coupons.row]
    years = years_from(holdings.context.settlement, coupons.dates)
    accrual = days_between(coupons.begin, coupons.end) / DAYS_PER_YEAR
    accrual *= np.where(np.isin(holdings.bonds.basis, ("2", "bono-m")), 365 / 360, 1)[coupons.row]
    growth = 1 + ytm[coupons.row] / holdings.bonds.frequency[coupons.row]
    periods = years * holdings.bonds.frequency[coupons.row]
    values = excess * coupons.notional * accrual * growth**-periods
    moments = (values * (years / growth) ** power for power in range(3))
    return np.array([np.bincount(coupons.row, each, ytm.size) for each in moments])


def _derivatives_of_legs(holdings: Holdings, curve: Discounting | None) -> Floats:
    """The other legs' value times their duration and times their convexity, per 100.

    A floating leg is one payment at its reset. Each payment moves with its own semiannual yield.
    """
    bonds, today = holdings.bonds, holdings.context.settlement
    discount = discount_on(curve, today, bonds) if curve else held_rate_discount(bonds, today)
    legs = holdings.resolved.legs
    # A future is not discounted, so its loans are larger by that much.
    paid = np.where((legs.notional != 0) & (legs.dates < legs.begin), legs.end, legs.dates)
    loans = legs.scaled(discount(legs.row, legs.dates) / discount(legs.row, paid)).as_loans()
    # The cash of a contract that has no bond in it is taken back today, and so has no duration.
    is_taken_back = (loans.dates == today) & (loans.principal == -100)
    is_cash = is_taken_back & traits.has_no_bond(bonds)[loans.row]
    loans, dates = loans.scaled(1.0 * ~is_cash), np.maximum(loans.dates, today + 1)
    years, factors = years_from(today, dates), discount(loans.row, dates)
    step = years.clip(max=_YIELD_PERIOD)
    values, per_step = (loans.interest + loans.principal) * factors, factors ** (step / years)
    first, second = values * years * per_step, values * years * (years + step) * per_step**2
    first, second = (np.bincount(loans.row, each, len(bonds.ids)) for each in (first, second))
    if holdings.resolved.options.sign.size:
        second = second + holdings.resolved.options.gammas(discount, len(bonds.ids))
    return np.array([first, second], np.float64)


def _spreads(holdings: Holdings, curve: Discounting | None) -> Floats:
    """A floater's margin over its reference rate, and another bond's spread over the curve."""
    flows, is_quoted = holdings.flows, holdings.marks.dirty > 0
    spreads = np.full(is_quoted.size, np.nan)
    if curve:
        price = np.where(is_quoted & ~holdings.is_priced, holdings.marks.dirty, holdings.dirty)
        try:
            if curve.quotes_bond_yields:
                spreads = flows.solve_yield(price) - curve.rate(flows.life)
            else:
                paid, _ = flows.payments()
                discounted = paid._replace(amounts=paid.amounts * curve.discount(paid.years))
                spreads = flat_yields(discounted, price)
        except XLRatesError:
            return spreads
        spreads = np.where(is_quoted, spreads, 0.0)
    margins = holdings.worst_yield - holdings.resolved.floating.reference
    margins = np.where(holdings.is_priced, margins, holdings.bonds.terms.spread)
    return np.where(holdings.is_cash, np.nan, np.where(holdings.floats, margins, spreads))
