"""Marks each bond at its own row's price, or else at the figure that gives one, such as a yield."""

from typing import NamedTuple

import numpy as np

from xlrates.arrays import Bools, Floats
from xlrates.cashflows.flows import Flows, price_or_nan
from xlrates.cashflows.pricing import no_yield_error
from xlrates.conventions.schedule import days_between
from xlrates.data.tables.holdings.inference.scales import WIDEST_GAP
from xlrates.data.tables.holdings.quoted_figures import price_unit_message
from xlrates.data.tables.holdings.table import Bonds, first_known
from xlrates.errors import InputError, NoSolutionError
from xlrates.instruments import traits
from xlrates.instruments.context import Context
from xlrates.instruments.fx import Exchange, exchange
from xlrates.instruments.kinds.linked import Quotes, indexed
from xlrates.instruments.kinds.resolved import Resolved
from xlrates.messages import Message


class Marks(NamedTuple):
    """Per 100 of face, in real terms and in the bond's own currency. NaN where it has no quote."""

    dirty: Floats  # the clean price plus our accrued interest, which gives the yield
    paid: Floats  # the publisher's dirty price if there is one, which gives the value
    ytm: Floats
    ratio: Floats
    fx: Exchange
    quotes: Quotes


def mark(
    bonds: Bonds, context: Context, resolved: Resolved, owed: Floats, checks_units: bool
) -> Marks:
    """A swap is marked as its fixed leg: its value, plus what is `owed` on the other leg."""
    terms, flows, at_yield = bonds.terms, resolved.flows, price_at_yield(bonds, context, resolved)
    fx = exchange(bonds, context, flows.accrued, at_yield)
    is_empty = (bonds.face == 0) & (np.abs(terms.market_value) > 1) & ~traits.is_derivative(bonds)
    error = InputError("Its face is zero, but its market value is not. Correct one of the two.")
    context.refuse(bonds, is_empty, error)
    worth = 100 * terms.market_value / np.where(bonds.face == 0, np.nan, bonds.face)
    prices = bonds.price / fx.in_price, terms.dirty_price / fx.in_price
    quotes = Quotes(*prices, worth / first_known(fx.in_value, 1.0) + owed, at_yield, flows.accrued)
    ratio, quotes = indexed(bonds, context, quotes)
    by_value = quotes.worth + np.where(terms.value_basis == "clean", flows.accrued, 0)
    dirty = first_known(quotes.clean + flows.accrued, quotes.dirty, by_value, at_yield)
    paid = first_known(quotes.dirty, dirty)
    if (is_cash := terms.type == "cash").any():
        dirty = np.where(is_cash, 100.0, dirty)
        paid = np.where(is_cash, _of_cash(bonds, context, quotes), paid)
    is_used = context.uses_price[bonds.rows] & ~is_cash
    dirty = np.where(is_used & (bonds.face == 0) & np.isnan(dirty), 100.0, dirty)
    ytm = np.full(dirty.size, np.nan)
    if (quoted := np.flatnonzero(~np.isnan(dirty))).size:
        ytm[quoted] = flows.take(quoted).solve_yield(dirty[quoted])
    marks = Marks(dirty, first_known(paid, dirty), ytm, ratio, fx, quotes)
    if is_used.any():
        clean = dirty - flows.accrued
        if checks_units:
            _refuse_other_units(bonds, context, marks, is_used & ~terms.has_price_unit)
        error = InputError("A swap needs a curve, or its `market_value`. Give one of the two.")
        context.refuse(bonds, is_used & (terms.type == "swap") & np.isnan(dirty), error)
        error = InputError("The price is missing. Fill it in, or give a curve.")
        context.refuse(bonds, is_used & ~bonds.is_quoted & np.isnan(dirty), error)
        is_unsolved = is_used & (np.isnan(ytm) | ((clean <= 0) & (dirty != at_yield)))
        context.refuse(bonds, is_unsolved, lambda row: _no_yield(flows, clean, row))
        _refuse_other_values(bonds, context, marks, is_used & ~np.isnan(fx.in_value))
    return marks


def price_at_yield(bonds: Bonds, context: Context, resolved: Resolved) -> Floats:
    """The dirty price at the row's own yield, discount rate or margin. NaN if it has none."""
    terms, floating = bonds.terms, resolved.floating
    days = days_between(np.asarray(context.settlement), bonds.maturity)
    discounted = np.where(bonds.coupon == 0, 100 * (1 - terms.discount_rate * days / 360), np.nan)
    has_margin = (floating.margin != 0) & ~np.isnan(first_known(bonds.coupon, terms.reference_rate))
    by_margin = np.where(has_margin, floating.reference + floating.margin, np.nan)
    return first_known(discounted, price_or_nan(resolved.flows, first_known(terms.ytm, by_margin)))


def _no_yield(flows: Flows, clean: Floats, row: int) -> NoSolutionError:
    duration = flows.take(np.array([row])).sensitivities(np.zeros(1)).modified_duration
    return no_yield_error(float(np.nan_to_num(clean[row])), float(duration[0]))


def _of_cash(bonds: Bonds, context: Context, quotes: Quotes) -> Floats:
    """Returns the value of cash per 100. Funds print it at a price of 1 or of 100."""
    price = first_known(quotes.clean, quotes.dirty, 100.0)
    is_cash, per_100 = bonds.terms.type == "cash", np.where(price < 2, 100 * price, price)
    error = InputError("It is cash, at a price that is neither 1 nor 100. Give its `market_value`.")
    context.refuse(bonds, is_cash & np.isnan(quotes.worth) & (np.abs(per_100 - 100) > 10), error)
    text = Message("Cash rows count in the value, with no interest-rate risk.")
    context.report(bonds, is_cash & ~(bonds.terms.core_share > 0), "cash", "note", text)
    return first_known(quotes.worth, per_100)


def _refuse_other_units(bonds: Bonds, context: Context, marks: Marks, rows: Bools) -> None:
    """Refuses a price that is not per 100.

    A price per 1,000 gives a yield far below zero, and one per 1 or per 10 a yield far too high.
    """
    clean, ytm = marks.dirty - marks.quotes.accrued, marks.ytm
    lowest = np.where(bonds.terms.type == "linked", -0.05, -0.02)
    is_high = (clean > 450) | ((clean > 180) & ~(ytm > lowest))
    is_low = ((clean < 12) & ~(ytm < 0.3)) | ((clean < 2) & ~(ytm < 0.12))
    has_price = ~np.isnan(first_known(marks.quotes.clean, marks.quotes.dirty))
    # A market value that agrees shows that a very low price is that of a distressed bond.
    tolerance = 0.1 * clean + np.abs(marks.quotes.accrued)
    is_confirmed = has_price & (np.abs(marks.quotes.worth - clean) < tolerance)
    is_wrong = rows & (is_high | (is_low & (clean > 0) & ~is_confirmed))
    is_wrong &= has_price | ~np.isnan(marks.quotes.worth)
    is_of_value = rows & ~has_price & (marks.quotes.worth > 0)
    if 2 * is_of_value.sum() > rows.sum():
        _refuse_other_scale(bonds, float(np.median(marks.quotes.worth[is_of_value])))

    def error(row: int) -> InputError:
        if not has_price[row]:
            return InputError(
                "Its market value means a price of {price:.6g} per 100. Check its unit and "
                "currency, or add a column `price`.",
                price=float(clean[row]),
            )
        unit = 10 ** np.round(np.log10(clean[row]) + 0.25 * is_high[row])
        return InputError(price_unit_message(bonds, clean[row], unit))

    context.refuse(bonds, is_wrong, error)


def _refuse_other_scale(bonds: Bonds, price: float) -> None:
    """Refuses market values on another scale than the faces.

    With no price or yield to confirm the scale, they could as well be in another currency.
    """
    key = "faces_in" if price > 100 else "values_in"
    for scale in () if key in bonds.reading.stated else (1000, 1_000_000):
        if 50 < (price / scale if price > 100 else price * scale) < 150:
            raise InputError(
                "The market values of the table `bonds` mean prices of about {price:,.6g} per "
                "100. If they are in the currency of the faces, one of the two is on another "
                "scale: add {advice}.",
                price=price,
                advice=bonds.advice(key, str(scale)),
            )


def _refuse_other_values(bonds: Bonds, context: Context, marks: Marks, rows: Bools) -> None:
    """Refuses a market value or a dirty price that is far from what the face and the price give."""
    quotes, coupon = marks.quotes, 100 * np.nan_to_num(bonds.coupon)
    room = WIDEST_GAP * marks.dirty + coupon / bonds.frequency
    # An amount may be rounded to a whole unit.
    rounding = 100 / np.abs(bonds.face * marks.ratio * marks.fx.in_value)
    stated = ("market_value", quotes.worth, rounding), ("dirty_price", quotes.dirty, 0)
    for name, theirs, slack in stated:
        context.refuse(
            bonds,
            rows & (np.abs(theirs - marks.dirty) > room + slack),
            lambda row, name=name, theirs=theirs: InputError(  # type: ignore[misc]
                "Its `{name}` is {times:.4g} times what its face and price give. Look for a "
                "missing `index_ratio`, `fx_rate` or `factor`, or for another unit. Only if that "
                "column itself is wrong, add {advice}.",
                name=name,
                times=float(theirs[row] / marks.dirty[row]),
                advice=bonds.advice("headers", f"{bonds.header_of(name)}:ignore"),
            ),
        )
