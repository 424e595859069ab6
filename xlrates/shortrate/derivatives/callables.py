"""The value, option-adjusted spread, duration and convexity of bonds with calls and puts."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks, data, roots
from xlrates.arrays import Bools, Floats
from xlrates.data.files.frames import already_read_error
from xlrates.entry_points import entry_point
from xlrates.errors import InputError, NoSolutionError, XLRatesError
from xlrates.findings import Finding
from xlrates.instruments import findings, traits
from xlrates.instruments.context import in_row
from xlrates.instruments.holdings import Holdings, resolve
from xlrates.messages import Message
from xlrates.names import choose
from xlrates.results import Result
from xlrates.shortrate.arguments import one_number
from xlrates.shortrate.derivatives import exercise_schedule
from xlrates.shortrate.lattice.batches import Batch, batches, lattice_dynamics
from xlrates.shortrate.model import Model, model_of
from xlrates.tables import Lines, Rows, Table

REPEATS = ("coupons", "once")
PAST_DATES = ("refuse", "open")
COLUMNS = ("model_price", "option_value", "oas", "effective_duration", "effective_convexity")
_SPREADS = (-0.5, 2.0)
_CLOSE = 1e-10  # of a price


@dataclass(frozen=True, eq=False)
class CallableAnalytics(Result):
    """The figures of bonds with calls and puts. Each array has an element for each bond.

    Attributes
    ----------
    ids
        The bonds' ids.
    model_price
        The clean price per 100 in the model, with no spread.
    option_value
        `plain_price` less `model_price`: positive for a call, and negative for a put.
    oas
        The option-adjusted spread, as a decimal. NaN for a bond that has no price.
    effective_duration, effective_convexity
        (P₋ − P₊) / (2PΔ) and (P₋ + P₊ − 2P) / (PΔ²), where P is the dirty price, and P₋ and P₊
        are those after the zero curve falls and rises by Δ with the OAS held.
    faults
        The error of each bond whose figures are NaN, by its position from 0.
    notes
        What was assumed about each bond, as text.
    findings
        The warnings about the assumptions on which the figures rest.
    """

    ids: tuple[str, ...]
    model_price: Floats
    option_value: Floats
    oas: Floats
    effective_duration: Floats
    effective_convexity: Floats
    faults: dict[int, XLRatesError]
    notes: tuple[str, ...]
    findings: tuple[Finding, ...] = ()

    @property
    def plain_price(self) -> Floats:
        """The clean price per 100 in the model, without the calls and puts."""
        return self.model_price + self.option_value

    def as_table(self, columns: str = "standard") -> Table:
        """A row for each bond. With columns="all", it also has plain_price and note."""
        has_all = choose("columns", columns, ("standard", "all")) == "all"
        table: dict[str, Any] = {"id": self.ids}
        for name in (*COLUMNS, "plain_price") if has_all else COLUMNS:
            figures = getattr(self, name).tolist()
            table[name] = [self.faults.get(row, figure) for row, figure in enumerate(figures)]
        if has_all:
            notes = dict(enumerate(self.notes)) | {n: e.message for n, e in self.faults.items()}
            table["note"] = [Lines(note, number=0, rows=1) for note in notes.values()]
        return Table(table)

    def as_block(self, columns: str = "standard") -> Rows:
        """Returns the table as a sheet shows it, with the warnings below unless it has notes."""
        rows, oas = self.as_table(columns).rows(), 1 + COLUMNS.index("oas")
        for row in rows:
            if isinstance(row[oas], float) and math.isnan(row[oas]):
                row[oas] = "no price"
        return rows if "note" in rows[0] else rows + [[f.severity, f.text] for f in self.findings]

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield from {"bonds": len(self.ids), "faults": len(self.faults)}.items()


@entry_point
def callable_bonds(
    model: Model,
    bonds: Any,
    settlement: ArrayLike,
    *,
    calls: str = "coupons",
    puts: str = "once",
    past_dates: str = "refuse",
    shift_bp: float = 0.0,
    bump_bp: float = 10.0,
    keep_bad_rows: bool = False,
    **keywords: Any,
) -> CallableAnalytics:
    """Values bonds with calls and puts by backward induction, and finds their OAS and duration.

    Parameters
    ----------
    model
        A short-rate model or a fit of one, without jumps: any of one factor, g2, or hjm with two.
    bonds
        A DataFrame, or anything else that `data.read_bonds` reads, with call_date or put_date. The
        OAS needs a price too.
    settlement
        The date on which the bonds are valued.
    calls, puts
        "once" if a right is for its stated date alone, or "coupons" if for each later coupon's too.
    past_dates
        "refuse" a right whose only date is past, or leave it "open" from the next coupon.
    shift_bp
        A parallel move of the model's zero curve before anything is valued, in basis points.
    bump_bp
        The move either way behind the duration and the convexity, in basis points.
    keep_bad_rows
        If true, a bond that cannot be valued raises no error: it has NaN, and is in `faults`.
    **keywords
        The options of `data.read_bonds`, such as coupon_units="percent".

    Returns
    -------
    CallableAnalytics

    Examples
    --------
    >>> import pandas as pd
    >>> from xlrates import curves, shortrate
    >>> model = shortrate.HullWhite(kappa=0.05, sigma=0.01, curve=curves.ZeroCurve([1], [0.05]))
    >>> bonds = pd.DataFrame(
    ...     {"id": ["A"], "face": 100, "coupon": 0.055, "frequency": 1, "maturity": "2035-01-15"}
    ... ).assign(call_date="2028-01-15")
    >>> result = shortrate.derivatives.callable_bonds(model, bonds, "2025-01-15")
    >>> print(result.to_frame().loc["A", "model_price"].round(2))
    98.27
    """
    model = model_of(model)
    lattice_dynamics(model)
    calls, puts = choose("calls", calls, REPEATS), choose("puts", puts, REPEATS)
    repeats = exercise_schedule.Repeats(calls == "coupons", puts == "coupons")
    refuses_past = choose("past_dates", past_dates, PAST_DATES) == "refuse"
    shift, bump = _in_bp("shift_bp", shift_bp, -5000, 5000), _in_bp("bump_bp", bump_bp, 0.1, 500)
    if keywords and isinstance(bonds, data.Bonds):
        raise already_read_error(next(iter(keywords)))
    reading = {"coupon_units": keywords.get("units"), **keywords}  # the only rates are coupons
    table = data.read_bonds(bonds, keep_bad_rows=True, **reading)
    # Here a missing right is refused below, and never guessed from a publisher's duration.
    table = table.with_terms(duration=np.asarray(np.nan))
    resolution = resolve(table, settlement, needs_prices=False)
    faults, figures = dict(resolution.faults), np.full((len(COLUMNS), len(table.ids)), np.nan)
    if holdings := resolution.holdings:
        rows, is_usable = holdings.bonds.rows, np.full(holdings.dirty.size, True)
        for is_bad, error in _refusals(holdings, refuses_past):
            faults |= {row: in_row(table, row, error) for row in rows[is_bad & is_usable].tolist()}
            is_usable &= ~is_bad
        if (usable := np.flatnonzero(is_usable)).size:
            prices = np.where(holdings.is_priced, holdings.dirty, np.nan)[usable]
            with np.errstate(all="ignore"):
                contracts = exercise_schedule.contracts_of(holdings, usable, repeats)
                for batch in batches(model, contracts):
                    of_batch = _analytics(batch, prices[batch.chosen], shift, bump)
                    of_batch[0] -= holdings.to_maturity.accrued[usable[batch.chosen]]
                    figures[:, rows[usable[batch.chosen]]] = of_batch
            for row in rows[usable][np.isnan(figures[-1, rows[usable]])].tolist():
                faults[row], figures[:, row] = in_row(table, row, no_spread_error()), np.nan
    if faults and not keep_bad_rows:
        raise faults[min(faults)]
    notes = tuple(findings.by_row(replace(resolution, faults=faults), ()))
    remarks = [remark for remark in resolution.remarks if remark.severity == "warning"]
    warnings = tuple(findings.summary(table, remark) for remark in remarks)
    columns = dict(zip(COLUMNS, figures, strict=True))
    return CallableAnalytics(table.ids, **columns, faults=faults, notes=notes, findings=warnings)


def solve_spreads(
    values: Callable[[Floats], Floats], at_zero: Floats, prices: Floats, durations: Floats
) -> Floats:
    """Returns the spread at which each of `values` is its price, or NaN where there is none.

    It uses the secant method on the log of the value, inside a bracket.
    """
    before, slopes, misses = np.zeros(prices.size), durations, np.log(at_zero / prices)

    def equation(spreads: Floats) -> tuple[Floats, Floats]:
        nonlocal before, slopes, misses
        if (has_moved := spreads != before).any():
            new_misses = np.log(np.maximum(values(spreads), 1e-300) / prices)
            slopes = np.where(has_moved, (misses - new_misses) / (spreads - before), slopes)
            before, misses = spreads, new_misses
        return misses, misses / slopes

    return roots.newton(equation, before, _CLOSE, bracket=_SPREADS, most_steps=60, or_nan=True)


def no_spread_error() -> NoSolutionError:
    return NoSolutionError(
        "No spread from -50% to 200% gives its price. Check the price, and those of its call and "
        "its put."
    )


def _analytics(batch: Batch, prices: Floats, shift: float, bump: float) -> Floats:
    """Returns a row for each of `COLUMNS`, except that the price is dirty."""
    contracts, has_price = batch.contracts, ~np.isnan(prices)
    worth = contracts.payments * batch.discounts * np.exp(-shift * contracts.years)
    plain, value = contracts.total(worth), batch.values(0.0, shift)
    prices = np.where(has_price, prices, value)
    durations = contracts.total(worth * contracts.years) / plain
    spreads = solve_spreads(lambda tried: batch.values(tried, shift), value, prices, durations)
    down, up = (batch.values(np.nan_to_num(spreads), shift + move) for move in (-bump, bump))
    # A right that is all but worthless must not take the other sign from the lattice's last digits.
    value = np.where(contracts.total(contracts.puts) > 0, value, np.minimum(value, plain))
    value = np.where(contracts.total(contracts.calls) > 0, value, np.maximum(value, plain))
    convexity = np.where(np.isnan(spreads), np.nan, (down + up - 2 * prices) / (bump**2 * prices))
    oas, duration = np.where(has_price, spreads, np.nan), (down - up) / (2 * bump * prices)
    return np.array([value, plain - value, oas, duration, convexity])


def _refusals(holdings: Holdings, refuses_past: bool) -> list[tuple[Bools, InputError]]:
    """Returns each reason to refuse a bond, as a mask of the bonds and its error."""
    terms, today = holdings.bonds.terms, holdings.context.settlement
    unfixed = InputError(
        "Its payments are not fixed amounts: it floats, follows an index, or is cash or a swap. "
        "Use BondAnalytics for it."
    )
    is_unfixed = ~exercise_schedule.has_fixed_payments(holdings) | traits.is_linked(holdings.bonds)
    refusals = [(is_unfixed, unfixed)]
    # A schedule or a notice says what becomes of a right after its first date.
    is_open_call = (terms.call_schedule != "") | ~np.isnan(terms.call_notice)
    for name, dates, has_terms, is_open in (
        ("call_date", terms.call_date, terms.callable | ~np.isnan(terms.call_price), is_open_call),
        ("put_date", terms.put_date, ~np.isnan(terms.put_price), terms.put_schedule != ""),
    ):
        past = InputError(
            "Its `{name}` is in the past: it is not after the settlement date, {today}. Give the "
            'next date on which the right can be used, or add the option "past_dates=open".',
            name=name,
            today=str(today),
        )
        late = InputError("Its `{name}` is after its maturity. Correct one of them.", name=name)
        undated = InputError(
            "It has the terms of a call or a put, but no `{name}`. Give it one.", name=name
        )
        refusals += [
            ((dates <= today) & refuses_past & ~is_open, past),
            (dates > holdings.bonds.maturity, late),
            (np.isnat(dates) & has_terms, undated),
        ]
    return refusals


def _in_bp(argument: str, value: float, least: float, most: float) -> float:
    points = checks.finite(argument, value)
    requirement = Message("in basis points, from {least:g} to {most:g}", least=least, most=most)
    checks.require(argument, points, (points >= least) & (points <= most), requirement)
    return one_number(argument, points) / 1e4
