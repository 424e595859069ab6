"""The stage before pricing: it infers the terms that a row leaves unclear from its other cells."""

from dataclasses import replace
from functools import partial

import numpy as np

from xlrates.arrays import Dates, Floats, Ints, is_among
from xlrates.cashflows.regular import cetes_coupon_error, matured_error
from xlrates.conventions.dates import years_from
from xlrates.data.tables.holdings.conventions import SETTLED
from xlrates.data.tables.holdings.inference import frequencies, market_values, scales
from xlrates.data.tables.holdings.inference.evidence import Evidence
from xlrates.data.tables.holdings.table import Bonds, first_known
from xlrates.errors import InputError
from xlrates.instruments import traits
from xlrates.instruments.context import Context
from xlrates.instruments.kinds import resolve_kinds
from xlrates.instruments.kinds.resolved import Resolved
from xlrates.instruments.marks import price_at_yield
from xlrates.messages import Message

_NEAR_PAR = 10
_REAL_PRICE = 150  # a higher one may include the index


def by_type(bonds: Bonds, context: Context) -> Bonds:
    """Refuses what has matured. Paper that a fund lists as cash is a bond if it has a term."""
    terms, today = bonds.terms, context.settlement
    if (is_typed := terms.type == "cash").any():
        is_cash = traits.is_cash(bonds, today)
        maturity = np.where(is_cash, today + 1, bonds.maturity)
        kinds = np.where(is_typed & ~is_cash, "", terms.type)
        bonds = replace(bonds, maturity=maturity).with_terms(type=kinds)
    # A swap may still have a payment due after its last period.
    has_matured = (bonds.maturity <= today) & (terms.type != "swap")
    context.refuse(bonds, has_matured, lambda row: matured_error(today, bonds.maturity[row]))
    if (has_coupon := is_among(terms.type, ("zero", "bill")) & (bonds.coupon > 0)).any():
        error = InputError("Its type pays no coupon, but it has one. Correct one of the two.")
        context.refuse(bonds, has_coupon & ~bonds.is_quoted, error)
        text = Message("Bills and strips pay no coupon, so the rate in that column is not used.")
        context.report(bonds, has_coupon, "coupon_not_used", "warning", text)
        bonds = replace(bonds, coupon=np.where(has_coupon, 0.0, bonds.coupon))
    context.refuse(bonds, (bonds.basis == "cetes") & (bonds.coupon > 0), cetes_coupon_error())
    bonds = _with_unset_coupons(bonds, context)
    return _in_real_terms(bonds, context) if bonds.is_price_list else bonds


def by_figures(bonds: Bonds, context: Context, end: Dates) -> tuple[Bonds, Resolved]:
    """Infers scales, frequencies and clean or dirty values, by testing the publisher's figures."""
    resolved = resolve_kinds(bonds, context, end)

    def accrued_at(rows: Ints, frequency: Ints) -> Floats:
        other = replace(bonds.take(rows), frequency=frequency)
        return resolve_kinds(other, context, end[rows]).flows.accrued

    def evidence() -> Evidence:
        at_yield, flows = price_at_yield(bonds, context, resolved), resolved.flows
        report = partial(context.report, bonds)
        return Evidence(flows.accrued, at_yield, accrued_at, flows.solve_yield, report)

    ours = evidence()
    bonds = scales.by_yields_and_accrued(bonds, ours)
    if (scheduled := frequencies.by_accrued(_ex_dividend(bonds, context, ours), ours)) is not bonds:
        bonds, resolved = scheduled, resolve_kinds(scheduled, context, end)
        ours = evidence()
    if bonds.terms.frequency_doubt.any():
        bonds = bonds.with_terms(frequency_doubt=np.asarray(SETTLED))
    return market_values.clean_or_dirty(bonds, ours), resolved


def _ex_dividend(bonds: Bonds, context: Context, ours: Evidence) -> Bonds:
    terms = bonds.terms
    theirs = first_known(terms.accrued, terms.dirty_price - bonds.price)
    if not (is_ex := (theirs < 0) & (ours.accrued > 80 * bonds.coupon / bonds.frequency)).any():
        return bonds
    text = Message("Negative accrued interest shows that the next coupon is the seller's.")
    context.report(bonds, is_ex, "ex_dividend", "note", text)
    return bonds.with_terms(ex_dividend=np.where(is_ex, context.settlement, terms.ex_dividend))


def _with_unset_coupons(bonds: Bonds, context: Context) -> Bonds:
    """Uses the yield as the coupon where a fund has printed 0 for one that is not yet set.

    Such a row is priced near par, far above what a real zero would be worth at that yield.
    """
    terms = bonds.terms
    is_zero = (bonds.coupon == 0) & (terms.type == "") & (terms.market == "") & (terms.ytm > 0.01)
    if not is_zero.any():
        return bonds
    price = first_known(bonds.price, 100 * terms.market_value / bonds.face)
    as_zero = 100 * np.exp(-terms.ytm * years_from(context.settlement, bonds.maturity))
    is_unset = is_zero & (np.abs(price - 100) < _NEAR_PAR) & (as_zero < 0.8 * price)
    text = Message(
        "A coupon of 0 fits neither the price nor the yield, so the yield is used as the coupon."
    )
    context.report(bonds, is_unset, "coupon_from_yield", "warning", text)
    return replace(bonds, coupon=np.where(is_unset, terms.ytm, bonds.coupon))


def _in_real_terms(bonds: Bonds, context: Context) -> Bonds:
    """A list of real prices needs no index, since it has no amounts to be indexed."""
    terms = bonds.terms
    is_real = (terms.type == "linked") & np.isnan(terms.index_ratio) & (bonds.price < _REAL_PRICE)
    is_real &= np.isnan(first_known(terms.dirty_price, terms.accrued)) & (terms.index_lag != 8)
    if not is_real.any():
        return bonds
    text = Message(
        "Index-linked bonds with no `index_ratio` have their prices, values and yields in real "
        "terms."
    )
    context.report(bonds, is_real, "real_terms", "note", text)
    return bonds.with_terms(index_ratio=np.where(is_real, 1.0, terms.index_ratio))
