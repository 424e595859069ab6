"""The date to which each bond is valued: its maturity, or a reset of its coupon."""

from dataclasses import replace

import numpy as np

from xlrates.arrays import Bools, Dates, is_among
from xlrates.cashflows.flows import replaced
from xlrates.conventions.dates import DAYS_PER_YEAR
from xlrates.conventions.schedule import days_between, months_later
from xlrates.data.tables.holdings.table import NO_DATE, Bonds, first_known
from xlrates.errors import InputError
from xlrates.instruments import traits
from xlrates.instruments.context import Context
from xlrates.instruments.kinds import resolve_kinds
from xlrates.instruments.kinds.resolved import Resolved
from xlrates.instruments.marks import Marks
from xlrates.messages import Message

PERPETUAL_MONTHS = 12 * 150  # at a yield of 5%, what comes later is under 0.1% of the value
_FLOATER_DAYS = 370  # a reset further away ends a fixed period
_NEAR_CALL, _NEAR_PAR = 0.9, 90
_FLOATER_DURATION = 0.3
_SHORTER, _LEAST_GAP = 0.75, 0.3  # how far under ours a publisher's duration must be, to count


def with_ends(bonds: Bonds, context: Context) -> tuple[Bonds, Dates]:
    """Returns the bonds and the date to which each is valued.

    A perpetual gets a distant maturity, and a fixed coupon that resets ends at its reset.
    """
    terms, today = bonds.terms, context.settlement
    is_perpetual = np.isnat(bonds.maturity)
    is_variable = terms.type == "variable"
    if not (is_perpetual | is_variable | ~np.isnat(terms.reset_date)).any():
        return bonds, bonds.maturity
    known_call = np.where(np.isnat(terms.call_date), today, terms.call_date)
    months = PERPETUAL_MONTHS + 12 * (days_between(known_call, np.asarray(today)) // 365).clip(0)
    maturity = np.where(is_perpetual, months_later(known_call, months), bonds.maturity)
    error = InputError("Its coupon resets at a call, but it has no `call_date`. Give it one.")
    context.refuse(bonds, is_variable & np.isnat(np.fmin(terms.call_date, terms.reset_date)), error)
    call, reset = (np.where(d > today, d, NO_DATE) for d in (terms.call_date, terms.reset_date))
    # Nearly every perpetual resets at its call. One far under the call price is trading as if not.
    is_far = bonds.price < _NEAR_CALL * first_known(terms.call_price, 100.0)
    is_assumed = is_perpetual & (terms.type == "") & ~is_far & (call > today)
    text = Message(
        "Perpetuals are taken to reset their coupon at the call. If not, set `type` to fixed."
    )
    context.report(bonds, is_assumed, "perpetual_resets", "warning", text)
    text = Message(
        "Perpetuals are taken to keep their coupon. If it resets, set `type` to variable."
    )
    is_unreset = is_perpetual & (terms.type == "") & ~is_assumed
    context.report(bonds, is_unreset, "perpetual_fixed", "warning", text)
    ends = np.where(np.isnat(reset), call, reset)
    is_late = (terms.type == "floating") & (reset > today + _FLOATER_DAYS)
    is_reset = ((is_variable & (terms.period_days == 0)) | is_assumed | is_late) & (ends < maturity)
    is_floating = is_variable & ~is_reset & ~(ends >= maturity)
    text = Message(
        "Coupons past their reset date are taken to float. If not, give the next `call_date`."
    )
    is_past_reset = is_floating & (terms.period_days == 0)
    context.report(bonds, is_past_reset, "floats_past_reset", "warning", text)
    text = Message("Valued to the date on which the coupon resets.")
    context.report(bonds, is_reset, "valued_to_reset", "note", text)
    error = InputError("Its coupon is fixed until a reset, but is blank. Give it a value.")
    is_fixed = is_reset | (is_variable & ~is_floating)
    context.refuse(bonds, is_fixed & np.isnan(bonds.coupon), error)
    at_call = is_reset & (ends == call)
    changed = replace(bonds, maturity=maturity).with_terms(
        type=np.select([is_fixed, is_floating], ["variable", "floating"], terms.type),
        redemption=np.where(at_call, first_known(terms.call_price, 100.0), terms.redemption),
    )
    return changed, np.where(is_reset, ends, maturity)


def to_publishers_duration(
    bonds: Bonds, context: Context, resolved: Resolved, marks: Marks
) -> tuple[Resolved, Bools]:
    """Shortens the bonds whose published duration shows a call or a reset that the table omits.

    Returns the payments, and which bonds were shortened.
    """
    terms, today, floating = bonds.terms, context.settlement, resolved.floating
    dirty, ytm = marks.dirty, marks.ytm
    lag = 0.0 if np.isnat(bonds.as_of) else (bonds.as_of - today).astype(np.int64) / DAYS_PER_YEAR
    is_open = is_among(terms.type, ("", "fixed")) & (terms.market == "") & ~traits.amortizes(bonds)
    is_open &= np.isnat(terms.call_date) & np.isnat(terms.put_date)
    # A "zero" at about par with years to run is a note whose coupon is not yet set.
    is_open &= (bonds.coupon > 0) | ((dirty > _NEAR_PAR) & (terms.duration > 0))
    is_open &= context.uses_price[bonds.rows]
    is_short, theirs = np.full(dirty.size, False), terms.duration
    is_long = (terms.type == "floating") & (terms.market == "")
    is_long &= theirs > floating.reset_years + 1
    if ((is_open | is_long) & ~np.isnan(theirs)).any():
        ours = resolved.flows.sensitivities(np.nan_to_num(ytm)).modified_duration
        # Some publishers print a floater's spread duration. Any other shows a coupon fixed for now.
        is_long &= (theirs < 0.95 * ours) & (theirs * ytm < 0.9)
        aged = ours - max(lag, 0.0)
        is_short = is_open & (theirs < _SHORTER * aged) & (theirs < aged - _LEAST_GAP)
        # A duration of zero usually stands for a blank, unless the list also holds floaters.
        is_short &= (theirs > 0) | (is_short & (theirs > 0) & (theirs < _FLOATER_DURATION)).any()
    is_undated = (terms.callable | ~np.isnan(terms.call_price)) & np.isnat(terms.call_date)
    is_undated &= np.isnat(floating.reset) & (terms.type != "cash") & ~(theirs > 0)
    error = InputError(
        "It is callable, and not priced under par, but has no `call_date`. Give it one."
    )
    context.refuse(bonds, is_undated & ~(bonds.price < 100), error)
    text = Message(
        "The publisher's duration is far under a fixed bond's, as after a call or a reset, and is "
        "used for the risk."
    )
    context.report(bonds, is_short, "publishers_duration", "warning", text)
    is_short = is_short | traits.is_proxy(bonds)
    text = Message(
        "The publisher's duration shows a coupon that does not float yet, and is used for the risk."
    )
    context.report(bonds, is_long, "publishers_duration_fixed", "warning", text)
    if (floats := is_long | (is_short & (theirs < _FLOATER_DURATION))).any():
        term = np.where(floats, theirs, 0).clip(1 / DAYS_PER_YEAR)
        days = np.round(term * DAYS_PER_YEAR).astype(np.int64)
        reset = np.where(floats, today + days, floating.reset)
        years = term / (1 - term * np.nan_to_num(ytm).clip(-0.5, 1))
        years = np.where(floats, years, floating.reset_years)
        resolved = resolved._replace(floating=floating._replace(reset=reset, reset_years=years))
    if (rows := np.flatnonzero(is_short & ~floats)).size:
        some, life = bonds.take(rows), theirs[rows]
        # Whole days allow no exact root. `reconcile` warns of a duration that stays off.
        for _ in range(8):
            days = np.round(np.nan_to_num(life).clip(0, 1000) * DAYS_PER_YEAR).astype(np.int64)
            end = np.minimum(today + days.clip(1), some.maturity)
            flows = resolve_kinds(some, context, end).flows
            measures = flows.sensitivities(np.nan_to_num(flows.solve_yield(dirty[rows])))
            life = flows.life * theirs[rows] / measures.modified_duration
        resolved = resolved._replace(flows=replaced(resolved.flows, rows, flows))
    return resolved, is_short
