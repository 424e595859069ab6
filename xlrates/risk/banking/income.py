"""Net interest income by month: at forward rates, under scenarios, and on a model's paths."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks, montecarlo
from xlrates.arrays import Floats
from xlrates.errors import InputError
from xlrates.findings import Finding, gravest_first
from xlrates.instruments import findings, traits
from xlrates.messages import Message
from xlrates.montecarlo.future_curves import future_curves, todays_curve
from xlrates.montecarlo.paths import FAN, require_tail
from xlrates.names import choose
from xlrates.portfolio.portfolio import Portfolio
from xlrates.portfolio.settings import DEFAULTS, Settings
from xlrates.risk.banking.accruals import TENORS, accruals, forward_rates
from xlrates.risk.banking.opening import banking_book, book_remarks
from xlrates.risk.banking.repricing import pass_throughs
from xlrates.risk.daily.stress_table import read_stresses
from xlrates.risk.model_book import method_notes, quantile_error, read_book
from xlrates.shortrate.model import ShortRateModel, strict_probability

BALANCES = ("constant", "runoff")
MOST_MONTHS = 60


@dataclass(frozen=True, eq=False)
class IncomeProjection:
    """Arrays have an element for each month."""

    base: Floats  # at today's forward rates
    scenarios: dict[str, Floats]
    findings: tuple[Finding, ...]


@dataclass(frozen=True, eq=False)
class EarningsAtRisk:
    """Of the income of all the months together."""

    expected: float
    at_risk: float  # by how much it falls short of `expected`, at the confidence level
    std_error: float  # of `at_risk`
    incomes: Floats  # by path and month
    findings: tuple[Finding, ...]

    def fan(self, probabilities: ArrayLike = FAN) -> Floats:
        """Quantiles of each month's income, by month and probability."""
        levels = strict_probability("probabilities", probabilities).ravel()
        return np.asarray(np.quantile(self.incomes, levels, axis=0).T)


def income_projection(
    bonds: Any,
    curves: Any,
    months: int,
    scenarios: Any = None,
    settings: Settings = DEFAULTS,
    *,
    balance: str = "constant",
    ramp: int = 0,
    date_system: int = 1900,
) -> IncomeProjection:
    """A bank's net interest income in each of the next `months`.

    `scenarios` is as in `portfolio_stress`. Each moves the rates at once, or evenly over `ramp`
    months, and they then stay that far from the forward rates. With the `balance` "constant",
    what is repaid is renewed on like terms, and with "runoff" it is not.
    """
    count, is_constant, ramp = _months(months), _is_constant(balance), checks.whole("ramp", ramp)
    if ramp and scenarios is None:
        raise InputError("The option ramp brings on a scenario. Give scenarios, or remove it.")
    portfolio = banking_book(bonds, curves, "", settings)
    found, market = accruals(portfolio, count, is_constant), portfolio.market
    stresses = [] if scenarios is None else read_stresses(scenarios, portfolio, market, date_system)
    reached = (np.arange(count + 1) / ramp).clip(max=1) if ramp else np.ones(count + 1)
    incomes, notes = {}, []
    forwards = {name: forward_rates(market.curves[name], found.times) for name in found.exposures}
    falls = {name: float((own[0] - own[0, 0]).min()) for name, own in forwards.items()}
    for name, moves, reason in stresses:
        if moves is None:
            text = Message("{name}: {reason}", name=name, reason=reason)
            notes.append(Finding("scenario_left_out", "warning", text, "scenarios"))
            continue
        incomes[name] = found.base.copy()
        for curve in (market.curves[each] for each in found.exposures):
            shifts = np.outer(np.interp(TENORS, curve.tenors, moves[curve.columns]), reached)
            incomes[name] += np.tensordot(shifts, found.exposures[curve.name])
            short = forwards[curve.name][0] + shifts[0]
            falls[curve.name] = min(falls[curve.name], short.min() - forwards[curve.name][0, 0])
    if incomes:
        text = Message("The scenarios move interest rates alone, and not spreads or currencies.")
        notes.append(Finding("rates_only", "note", text, "scenarios"))
    return IncomeProjection(found.base, incomes, _findings(portfolio, falls, notes))


def earnings_at_risk(
    bonds: Any,
    model: ShortRateModel,
    settlement: Any,
    months: int,
    confidence: float = 0.99,
    settings: Settings = DEFAULTS,
    *,
    simulation: "montecarlo.Settings | None" = None,
    balance: str = "constant",
) -> EarningsAtRisk:
    """The income of `income_projection`, on the real-world paths of a model of one currency."""
    count, is_constant = _months(months), _is_constant(balance)
    level, simulation = (
        checks.confidence_level("confidence", confidence),
        simulation or montecarlo.Settings(),
    )
    require_tail(np.array([level]), simulation.paths)
    book = read_book(bonds, settlement, settings)
    reach = count / 12 + TENORS[TENORS.searchsorted(book.longest).clip(max=TENORS.size - 1)]
    today = todays_curve(model, max(reach, TENORS[-1]) + 0.1, simulation)
    portfolio = banking_book(book.table, today, "", book.settings)
    found = accruals(portfolio, count, is_constant)
    [(name, exposures)] = found.exposures.items()
    used = np.union1d(0, np.flatnonzero(exposures.any(axis=(1, 2))))
    tenors, forwards = TENORS[used], forward_rates(portfolio.market.curves[name], found.times)[used]
    curves = future_curves(model, today, found.times[1:], float(tenors[-1]), simulation)
    incomes, fall = np.tile(found.base, (curves.paths, 1)), 0.0
    for month in range(1, count + 1):
        rates = -curves.log_prices(month - 1, tenors) / tenors
        # Not by matrix product, whose rounding depends on the number of threads.
        incomes += np.einsum("pt,tm->pm", rates - forwards[:, month], exposures[used, month])
        fall = min(fall, float(np.quantile(rates[:, 0], 1 - level) - forwards[0, 0]))
    totals = incomes.sum(axis=1)
    surprises = totals[0] - totals
    at_risk = float(np.quantile(surprises, level) - surprises.mean())
    notes = _findings(portfolio, {name: fall}, [*book.findings, *method_notes(curves)])
    return EarningsAtRisk(
        float(totals.mean()), at_risk, quantile_error(surprises, level), incomes, notes
    )


def _months(months: int) -> int:
    count = checks.whole("months", months, 1)
    requirement = Message("a whole number from 1 to {most}", most=MOST_MONTHS)
    checks.require(
        "months", np.asarray(float(count)), np.asarray(count <= MOST_MONTHS), requirement
    )
    return count


def _is_constant(balance: str) -> bool:
    return choose("balance", balance, BALANCES) == "constant"


def _findings(
    portfolio: Portfolio, falls: dict[str, float], others: list[Finding]
) -> tuple[Finding, ...]:
    """`falls` has the furthest that each curve's short rate goes under today's."""
    holdings, routes = portfolio.holdings, portfolio.routes
    fall = np.array([falls.get(name, 0.0) for name in routes.curves])[routes.projection]
    rate = np.nan_to_num(holdings.bonds.coupon)
    below_zero = Message(
        "Rates fall so far that these balances would bear a negative rate, and no floor is "
        "applied. Give them a lower pass_through, or 0 if they bear no interest."
    )
    by_delta = Message(
        "Caps, floors and swaptions count by their delta, which is right for small moves."
    )
    real = Message("Linkers earn their real rate here. Their gain from inflation is left out.")
    remarks = [
        Finding(code, severity, text, rows=holdings.bonds.rows[at].tolist())
        for code, severity, text, at in (
            (
                "negative_deposit_rate",
                "warning",
                below_zero,
                holdings.is_cash & (rate >= 0) & (rate + pass_throughs(holdings) * fall < -1e-4),
            ),
            (
                "options_by_delta",
                "warning",
                by_delta,
                np.unique(holdings.resolved.options.legs.row),
            ),
            ("inflation_left_out", "warning", real, traits.is_linked(holdings.bonds)),
        )
    ]
    remarks = [each for each in remarks if each.rows]
    remarks += book_remarks(portfolio, portfolio.routes.currency)
    return tuple(gravest_first([*findings.in_brief(portfolio.book.resolution, remarks), *others]))
