"""The value, option-adjusted spread, duration and convexity of bonds with calls and puts."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks, data, roots
from xlrates.arrays import Bools, Floats
from xlrates.errors import InputError, NoSolutionError, XLRatesError
from xlrates.findings import Finding
from xlrates.instruments import findings, traits
from xlrates.instruments.context import in_row
from xlrates.instruments.holdings import Holdings, resolve
from xlrates.messages import Message
from xlrates.names import choose
from xlrates.shortrate.derivatives.exercise_schedule import (
    Repeats,
    contracts_of,
    has_fixed_payments,
)
from xlrates.shortrate.lattice.batches import Batch, batches, lattice_dynamics
from xlrates.shortrate.model import ShortRateModel

REPEATS = ("coupons", "once")
PAST_DATES = ("refuse", "open")
COLUMNS = ("model_price", "option_value", "oas", "effective_duration", "effective_convexity")
_SPREADS = (-0.5, 2.0)
_CLOSE = 1e-10  # of a price


@dataclass(frozen=True, eq=False)
class CallableAnalytics:
    """An element per bond. Prices are clean, per 100."""

    ids: tuple[str, ...]
    model_price: Floats  # with no spread
    option_value: Floats  # the plain price less that: positive for a call and negative for a put
    oas: Floats  # NaN for a bond without a price
    effective_duration: Floats  # with the OAS held
    effective_convexity: Floats
    faults: dict[int, XLRatesError]  # why a bond's figures are NaN, by position
    notes: tuple[str, ...]
    findings: tuple[Finding, ...] = ()  # the assumptions that the figures rest on

    @property
    def plain_price(self) -> Floats:
        return self.model_price + self.option_value


def callable_bonds(
    model: ShortRateModel,
    bonds: Any,
    settlement: ArrayLike,
    *,
    calls: str = "coupons",
    puts: str = "once",
    past_dates: str = "refuse",
    shift_bp: float = 0.0,
    bump_bp: float = 10.0,
    keep_bad_rows: bool = False,
) -> CallableAnalytics:
    """`bonds` is anything that `xlrates.data.read_bonds` reads.

    A right is for its stated date "once", or also for the dates of later "coupons". `shift_bp`
    moves the model's curve first, and the duration and convexity move it by `bump_bp` either way.
    """
    lattice_dynamics(model)
    repeats = Repeats(
        *(choose(n, v, REPEATS) == "coupons" for n, v in (("calls", calls), ("puts", puts)))
    )
    refuses_past = choose("past_dates", past_dates, PAST_DATES) == "refuse"
    shift, bump = _in_bp("shift_bp", shift_bp, -5000, 5000), _in_bp("bump_bp", bump_bp, 0.1, 500)
    table = data.read_bonds(bonds, keep_bad_rows=True)
    # Here a missing right is refused below, and never guessed from a publisher's duration.
    table = table.with_terms(duration=np.asarray(np.nan))
    resolution = resolve(table, settlement, needs_prices=False)
    faults, figures = dict(resolution.faults), np.full((len(COLUMNS), len(table.ids)), np.nan)
    if holdings := resolution.holdings:
        rows, is_usable = holdings.bonds.rows, np.full(holdings.dirty.size, True)
        for is_bad, error in _refusals(holdings, refuses_past):
            faults |= {at: in_row(table, at, error) for at in rows[is_bad & is_usable].tolist()}
            is_usable &= ~is_bad
        if (own := np.flatnonzero(is_usable)).size:
            prices = np.where(holdings.is_priced, holdings.dirty, np.nan)[own]
            with np.errstate(all="ignore"):
                for batch in batches(model, contracts_of(holdings, own, repeats)):
                    found = _figures(batch, prices[batch.chosen], shift, bump)
                    found[0] -= holdings.to_maturity.accrued[own[batch.chosen]]
                    figures[:, rows[own[batch.chosen]]] = found
            for at in rows[own][np.isnan(figures[-1, rows[own]])].tolist():
                faults[at], figures[:, at] = in_row(table, at, no_spread_error()), np.nan
    if faults and not keep_bad_rows:
        raise faults[min(faults)]
    notes = findings.by_row(replace(resolution, faults=faults), ())
    columns = dict(zip(COLUMNS, figures, strict=True))
    assumed = [each for each in resolution.remarks if each.severity == "warning"]
    return CallableAnalytics(
        ids=table.ids,
        faults=faults,
        notes=tuple(notes),
        findings=tuple(findings.summary(table, each) for each in assumed),
        **columns,
    )


def solve_spreads(
    values: Callable[[Floats], Floats], at_zero: Floats, prices: Floats, durations: Floats
) -> Floats:
    """By secants of the log value, kept inside a bracket. NaN where no spread gives the price."""
    before, slopes, misses = np.zeros(prices.size), durations, np.log(at_zero / prices)

    def equation(spreads: Floats) -> tuple[Floats, Floats]:
        nonlocal before, slopes, misses
        if (has_moved := spreads != before).any():
            found = np.log(np.maximum(values(spreads), 1e-300) / prices)
            slopes = np.where(has_moved, (misses - found) / (spreads - before), slopes)
            before, misses = spreads, found
        return misses, misses / slopes

    return roots.newton(equation, before, _CLOSE, bracket=_SPREADS, most_steps=60, or_nan=True)


def no_spread_error() -> NoSolutionError:
    return NoSolutionError(
        "No spread from -50% to 200% gives its price. Check the price, and those of its call and "
        "its put."
    )


def _figures(batch: Batch, prices: Floats, shift: float, bump: float) -> Floats:
    """In the order of `COLUMNS`, with a dirty price first."""
    own, has_price = batch.contracts, ~np.isnan(prices)
    worth = own.payments * batch.discounts * np.exp(-shift * own.years)
    plain, value = own.total(worth), batch.values(0.0, shift)
    prices = np.where(has_price, prices, value)
    durations = own.total(worth * own.years) / plain
    spreads = solve_spreads(lambda tried: batch.values(tried, shift), value, prices, durations)
    down, up = (batch.values(np.nan_to_num(spreads), shift + move) for move in (-bump, bump))
    # A right that is all but worthless must not take the other sign from the lattice's last digits.
    value = np.where(own.total(own.puts) > 0, value, np.minimum(value, plain))
    value = np.where(own.total(own.calls) > 0, value, np.maximum(value, plain))
    convexity = np.where(np.isnan(spreads), np.nan, (down + up - 2 * prices) / (bump**2 * prices))
    oas, duration = np.where(has_price, spreads, np.nan), (down - up) / (2 * bump * prices)
    return np.array([value, plain - value, oas, duration, convexity])


def _refusals(holdings: Holdings, refuses_past: bool) -> list[tuple[Bools, InputError]]:
    terms, today = holdings.bonds.terms, holdings.context.settlement
    unfixed = InputError(
        "Its payments are not fixed amounts: it floats, follows an index, or is cash or a swap. "
        "Use BondAnalytics for it."
    )
    found = [(~has_fixed_payments(holdings) | traits.is_linked(holdings.bonds), unfixed)]
    # A schedule or a notice says what becomes of a right after its first date.
    is_open = {
        "call_date": (terms.call_schedule != "") | ~np.isnan(terms.call_notice),
        "put_date": terms.put_schedule != "",
    }
    for name, dates, has_terms in (
        ("call_date", terms.call_date, terms.callable | ~np.isnan(terms.call_price)),
        ("put_date", terms.put_date, ~np.isnan(terms.put_price)),
    ):
        past = InputError(
            "Its {name} is in the past: it is not after the settlement date, {today}. Give the "
            'next date on which the right can be used, or add the option "past_dates=open".',
            name=name,
            today=str(today),
        )
        late = InputError("Its {name} is after its maturity. Correct one of them.", name=name)
        undated = InputError("It has the terms of a right, but no {name}. Give it one.", name=name)
        found += [
            ((dates <= today) & refuses_past & ~is_open[name], past),
            (dates > holdings.bonds.maturity, late),
            (np.isnat(dates) & has_terms, undated),
        ]
    return found


def _in_bp(argument: str, value: float, least: float, most: float) -> float:
    points = checks.finite(argument, value)
    requirement = Message("in basis points, from {least:g} to {most:g}", least=least, most=most)
    checks.require(argument, points, (points >= least) & (points <= most), requirement)
    return float(points) / 1e4
