"""Resolves a table of bonds on a date into each row's payments, its price and its findings."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xlrates.arrays import Bools, Floats, Ints, is_among
from xlrates.cashflows.flows import Flows, replaced
from xlrates.cashflows.irregular import single_payments
from xlrates.cashflows.legs import Discount, Legs
from xlrates.conventions.dates import to_day
from xlrates.data.tables.holdings.table import Bonds, first_known
from xlrates.errors import InputError, NoSolutionError, XLRatesError
from xlrates.findings import Finding
from xlrates.instruments import infer_terms, traits, workout
from xlrates.instruments.book_size import check_size
from xlrates.instruments.context import BadRows, Context, held_rate_discount, in_row
from xlrates.instruments.forward_start import with_outlays
from xlrates.instruments.fx import currencies_error
from xlrates.instruments.kinds.resolved import Resolved
from xlrates.instruments.marks import Marks, mark
from xlrates.instruments.redemptions import MATURITY, WORST_DATE, Endings, find_endings
from xlrates.instruments.two_legs import with_a_row_for_each_leg, with_other_legs
from xlrates.messages import Message

LARGEST_VALUE = 1e100
_YEAR = 366 / 365
_PUBLIC_TYPES = {
    "bill": "zero",
    "bondes": "floating",
    "bpa": "floating",
    "variable": "fixed",
    "simple deposit": "deposit",
    "payer swaption": "swaption",
    "receiver swaption": "swaption",
}


@dataclass(frozen=True, eq=False)
class Holdings:
    """The usable rows. Prices and payments are per 100 of face, and a linker's are real.

    A swap's prices, flows and yields are its fixed leg's. Its values are net of both legs.
    """

    bonds: Bonds  # with the terms that were settled, and `rows` as positions in the table
    context: Context
    to_maturity: Flows  # or to a reset of the coupon
    resolved: Resolved  # to the worst date, where a price shows which that is
    endings: Endings | None
    ends_early: Bools
    follows_duration: Bools  # the publisher's duration stands in for the date of a reset
    marks: Marks
    is_priced: Bools  # valued at its own price, and not on a curve
    dirty: Floats  # NaN in the other rows, until a curve has valued them
    legs_value: Floats  # of `resolved.legs`
    curve_yield: Floats  # where a curve of yields gave the price, and else NaN

    @property
    def flows(self) -> Flows:
        return self.resolved.flows

    @property
    def floats(self) -> Bools:
        return ~np.isnat(self.resolved.floating.reset)

    @cached_property
    def is_cash(self) -> Bools:
        return self.bonds.terms.type == "cash"

    @cached_property
    def has_legs(self) -> Bools:
        """Whether a row pays anything beside the flows of a bond."""
        return np.bincount(self.resolved.legs.row, minlength=self.dirty.size) > 0

    @property
    def has_own_spread(self) -> Bools:
        """Whether a row's price gives it a spread over its curve."""
        return self.is_priced & ~self.is_cash & ~self.has_legs

    @cached_property
    def legs_accrued(self) -> Floats:
        legs = self.resolved.legs
        return np.asarray(np.bincount(legs.row, legs.accrued, self.dirty.size), np.float64)

    @cached_property
    def needs_zero_rates(self) -> Bools:
        """The rows that one yield, read off a par curve at their maturity, would misprice."""
        is_zero = (self.bonds.coupon == 0) & ~self.floats & (self.to_maturity.life > _YEAR)
        return self.has_legs | is_zero | traits.amortizes(self.bonds)

    @cached_property
    def types(self) -> list[str]:
        """Each row's type, by the name that results give it."""
        terms = self.bonds.terms
        unstated = np.select([self.floats, self.bonds.coupon == 0], ["floating", "zero"], "fixed")
        is_open = is_among(terms.type, ("", "fixed"))
        inferred = np.where(traits.amortizes(self.bonds), "amortizing", unstated)
        types = np.where(is_open, inferred, terms.type)
        return [_PUBLIC_TYPES.get(name, name) for name in types.tolist()]

    @cached_property
    def nominal(self) -> Floats:
        """The factor that turns a payment per 100 of face into money."""
        return self.bonds.face / 100 * self.marks.ratio * self.marks.fx.rate

    @cached_property
    def units(self) -> Floats:
        """The factor that turns `dirty` into the position's value, or into the publisher's own."""
        is_marked = (self.is_priced | self.is_cash) & ~self.has_legs
        return self.nominal * np.where(is_marked, self.marks.paid / self.dirty, 1.0)

    @property
    def values(self) -> Floats:
        return self.units * self.dirty + self.nominal * self.legs_value

    @cached_property
    def accrued_values(self) -> Floats:
        """Each position's dirty value less its clean value, leaving its other legs aside."""
        uplift = np.nan_to_num((self.units - self.nominal) * self.dirty)
        return np.where(self.is_cash, 0.0, self.nominal * self.flows.accrued + uplift)

    @property
    def clean_values(self) -> Floats:
        return self.values - self.accrued_values - self.nominal * self.legs_accrued

    @cached_property
    def worst_yield(self) -> Floats:
        is_marked = self.is_priced & ~self.ends_early & (self.dirty == self.marks.dirty)
        known = np.where(is_marked, self.marks.ytm, self.curve_yield)
        if (rows := np.flatnonzero(np.isnan(known) & ~np.isnan(self.dirty))).size:
            known[rows] = self.flows.take(rows).solve_yield(self.dirty[rows])
        return known

    @cached_property
    def ytm(self) -> Floats:
        if not self.ends_early.any():
            return self.worst_yield
        return np.where(self.ends_early, self.to_maturity.solve_yield(self.dirty), self.worst_yield)

    @cached_property
    def to_reset(self) -> Flows:
        """`flows`, with each floater as one payment at its reset: today's value, with interest."""
        if not (rows := np.flatnonzero(self.floats)).size:
            return self.flows
        floating, ytm = self.resolved.floating, np.nan_to_num(self.worst_yield[rows])
        years = floating.reset_years[rows]
        amounts = self.dirty[rows] * (1 + ytm.clip(-0.5) * years)
        due = single_payments(self.context.settlement, floating.reset[rows], amounts, years)
        return replaced(self.flows, rows, due)

    def ended(self, endings: Endings, worst: Ints) -> "Holdings":
        """Returns the holdings with each bond of `endings` running to its ending in `worst`."""
        if not (early := worst[endings.rights[worst] != MATURITY]).size:
            return self
        rows, is_early = endings.rows[early], self.ends_early.copy()
        is_early[rows] = True
        resolved = self.resolved.replaced(rows, endings.resolved.take(early))
        return replace(self, resolved=resolved, ends_early=is_early)

    def worst_date_notes(self) -> list[Finding]:
        """Notes that calls and puts run to their worst date, where no model values them."""
        if self.endings is None:
            return []
        rows = self.bonds.rows[np.unique(self.endings.rows)].tolist()
        return [Finding("worst_date", "note", WORST_DATE, rows=rows)]

    def require_one_currency(self) -> None:
        if not self.marks.fx.is_addable:
            raise currencies_error(self.bonds, first_known(self.values, 100 * self.nominal))


@dataclass(frozen=True, eq=False)
class Resolution:
    table: Bonds
    holdings: Holdings | None  # None if no row is usable
    faults: dict[int, XLRatesError]  # by position in the table

    @property
    def remarks(self) -> list[Finding]:
        return self.holdings.context.findings if self.holdings else []

    def usable(self, skips_bad_rows: bool = False) -> Holdings:
        if self.faults and not (skips_bad_rows and self.holdings):
            raise bad_rows_error(self.table, self.faults, self.holdings is not None)
        if self.holdings is None:
            raise InputError(
                "The table `bonds` holds no bond. Select the header and the rows under it."
            )
        return self.holdings


class Valuer(NamedTuple):
    """What a caller that has curves adds to the resolution of a table."""

    # Estimates the rate of a current period, where a row does not give it. Rows are the table's.
    projection: Discount | None = None
    # A last step, which may refuse rows as the others do.
    finish: Callable[[Holdings], Holdings] = lambda holdings: holdings
    base_currency: str = ""


def resolve(
    bonds: Bonds,
    settlement: ArrayLike,
    valuer: Valuer = Valuer(),  # noqa: B008
    *,
    uses_prices: bool = True,
    checks_units: bool = True,
    needs_prices: bool = True,
    takes_swaps: bool = False,
    takes_behaviour: bool = False,
) -> Resolution:
    """Turns each row into its payments after `settlement`, and finds the price that it states.

    Unless `needs_prices`, a bond may have none, and then runs to maturity and is worth NaN.
    A caller that `takes_swaps` must count the rows' other legs, and one that `takes_behaviour` must
    apply core deposits, prepayments and withdrawals. Otherwise such rows are faults.
    """
    bonds = with_a_row_for_each_leg(bonds, valuer.base_currency) if takes_swaps else bonds
    count, date = len(bonds.ids), to_day("settlement", settlement)
    uses_price = ((bonds.is_quoted & uses_prices) | needs_prices) & ~traits.is_margined(bonds)
    numbered = replace(bonds, rows=np.arange(count), faults=(), unused=(), labels=())
    faults: dict[int, XLRatesError] = dict(bonds.faults)
    lists_loans = not takes_behaviour
    while len(faults := with_other_legs(bonds, faults)) < count:
        usable = numbered.take(np.delete(numbered.rows, list(faults))) if faults else numbered
        context = Context(date, uses_price, valuer.projection, valuer.base_currency, lists_loans)
        try:
            _refuse_unsupported(usable, context, takes_swaps, takes_behaviour)
            with np.errstate(all="ignore"):
                holdings = valuer.finish(_holdings(usable, context, checks_units))
            return Resolution(bonds, holdings, dict(sorted(faults.items())))
        except BadRows as bad:
            faults |= {row: in_row(bonds, row, error) for row, error in bad.faults.items()}
    return Resolution(bonds, None, dict(sorted(faults.items())))


def bad_rows_error(bonds: Bonds, faults: dict[int, XLRatesError], has_others: bool) -> XLRatesError:
    first = faults[min(faults)]
    if not has_others:
        return first
    text = Message(
        "{reason} Unusable rows: {count}. PortfolioCheck lists them; to leave them out, add "
        "{advice}.",
        reason=first.message,
        count=len(faults),
        advice=bonds.advice("bad_rows", "skip"),
    )
    return type(first)(text)


def too_large_error() -> NoSolutionError:
    return NoSolutionError("The bond's figures are too large. Check its face, price and dates.")


def value_of_legs(legs: Legs, discount: Discount, count: int) -> Floats:
    """Returns the value of each row's legs, where one curve both projects and discounts."""
    return np.asarray(np.bincount(legs.row, legs.values(discount), count), np.float64)


def _refuse_unsupported(bonds: Bonds, context: Context, swaps: bool, behaviour: bool) -> None:
    """Refuses the derivatives and the behavioural terms, unless the caller takes them."""
    if not swaps:
        error = InputError(
            "It is a swap or another derivative, and this function takes bonds only. Remove the "
            "row."
        )
        context.refuse(bonds, traits.is_derivative(bonds), error)
    for name in () if behaviour else ("core_share", "prepayment", "early_withdrawal"):
        error = InputError(
            "Only the functions of the banking book, such as IRRBBReport, use its `{name}`. To "
            "value it by its contract, add {advice}.",
            name=name,
            advice=bonds.advice("headers", f"{bonds.header_of(name)}:ignore"),
        )
        context.refuse(bonds, (getattr(bonds.terms, name) > 0) & ~traits.is_pool(bonds), error)


def _holdings(bonds: Bonds, context: Context, checks_units: bool) -> Holdings:
    bonds, end = workout.with_ends(infer_terms.by_type(bonds, context), context)
    check_size(context, (bonds, end))
    bonds, resolved = infer_terms.by_figures(bonds, context, end)
    resolved, legs_value = with_outlays(bonds, context, resolved), np.zeros(end.size)
    if resolved.legs.row.size:
        discount = held_rate_discount(bonds, context.settlement)
        legs_value = value_of_legs(resolved.legs, discount, end.size)
    is_margined = traits.is_margined(bonds)
    legs_value[is_margined] = -100
    marks = mark(bonds, context, resolved, -legs_value, checks_units)
    is_priced = context.uses_price[bonds.rows]
    dirty = np.where(is_priced | (bonds.terms.type == "cash"), marks.dirty, np.nan)
    dirty[is_margined] = 100
    shortened, is_short = workout.to_publishers_duration(bonds, context, resolved, marks)
    # As integers, since NaT equals nothing.
    resets = [each.floating.reset.view(np.int64) for each in (shortened, resolved)]
    holdings = Holdings(
        bonds=bonds,
        context=context,
        to_maturity=resolved.flows,
        resolved=shortened,
        endings=find_endings(bonds, context, resolved, end),
        ends_early=is_short,
        follows_duration=resets[0] != resets[1],
        marks=marks,
        is_priced=is_priced,
        dirty=dirty,
        legs_value=legs_value,
        curve_yield=np.full(end.size, np.nan),
    )
    if endings := holdings.endings:
        yields = endings.resolved.flows.solve_yield(dirty[endings.rows])
        holdings = holdings.ended(endings, endings.worst(yields))
    is_sound = (np.abs(holdings.values) < LARGEST_VALUE) & (dirty > 0)
    context.refuse(bonds, is_priced & ~is_sound, too_large_error())
    return holdings
