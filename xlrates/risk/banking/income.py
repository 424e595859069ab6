"""Net interest income by month: at forward rates, under scenarios, and on a model's paths."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks, montecarlo
from xlrates.arrays import Floats
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.findings import Finding, gravest_first
from xlrates.instruments import findings, traits
from xlrates.messages import Message
from xlrates.montecarlo.future_curves import future_curves, todays_curve
from xlrates.montecarlo.paths import FAN
from xlrates.names import choose
from xlrates.portfolio.portfolio import Portfolio
from xlrates.portfolio.settings import DEFAULTS, Settings
from xlrates.portfolio.valuation_notes import about_rows
from xlrates.results import Result
from xlrates.risk.banking.accruals import TENORS, accruals, forward_rates
from xlrates.risk.banking.opening import banking_book, book_findings
from xlrates.risk.banking.repricing import pass_throughs
from xlrates.risk.daily.ageing import Day
from xlrates.risk.daily.figures import Figures
from xlrates.risk.daily.stress_table import read_stresses
from xlrates.risk.model_book import checked_simulation, method_notes, quantile_error, read_book
from xlrates.shortrate.model import ShortRateModel, strict_probability
from xlrates.tables import Table

BALANCES = ("constant", "runoff")
MOST_MONTHS = 60


@dataclass(frozen=True, eq=False)
class IncomeProjection(Result):
    """A bank's net interest income in each month, in the book's currency.

    Attributes
    ----------
    base
        The income if today's forward rates come true.
    scenarios
        The income under each scenario, by its name.
    findings
        The warnings about the input.
    """

    base: Floats
    scenarios: dict[str, Floats]
    findings: tuple[Finding, ...]

    def as_table(self) -> Table:
        """A row for each month, and a column for the base and for each scenario."""
        months = range(1, self.base.size + 1)
        return Table([("month", months), ("base", self.base), *self.scenarios.items()])

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield from {"months": self.base.size, "base": self.base.sum()}.items()


@dataclass(frozen=True, eq=False)
class EarningsAtRisk(Figures):
    """The risk of a bank's net interest income, in the book's currency.

    Attributes
    ----------
    expected
        The mean income of all the months together.
    at_risk
        How far that income falls short of `expected`, at the confidence level.
    std_error
        The standard error of `at_risk` that comes from the simulation.
    incomes
        The income, with a row for each path and a column for each month.
    findings
        The warnings about the input.
    """

    expected: float
    at_risk: float
    std_error: float
    incomes: Floats
    findings: tuple[Finding, ...]

    def fan(self, probabilities: ArrayLike = FAN) -> Floats:
        """Returns the income's quantiles, with a row for each month and a column for each level."""
        levels = strict_probability("probabilities", probabilities).ravel()
        return np.asarray(np.quantile(self.incomes, levels, axis=0).T)

    def as_table(self, output: str = "summary") -> Table:
        """The three figures, or with output="quantiles" the fan of each month's income."""
        if choose("output", output, ("summary", "quantiles")) == "summary":
            return super().as_table()
        fan = self.fan()
        return Table([("month", range(1, len(fan) + 1)), *zip(FAN, fan.T, strict=True)])


@entry_point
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
    **keywords: Any,
) -> IncomeProjection:
    """Projects a bank's net interest income by month, at forward rates and under scenarios.

    Each balance earns its own rate until it reprices. It then earns that rate plus its pass_through
    times the change since today in the market's rate. docs/projections.md has each kind of row.

    Parameters
    ----------
    bonds
        The assets and the liabilities, as a DataFrame, a file's path or rows of cells. It may have
        the columns core_share, core_maturity, prepayment, early_withdrawal and pass_through.
    curves
        A table of curves, of which the valuation date's are used, or one `Curve` with the setting
        `date`.
    months
        How many months to project, up to 60.
    balance
        "constant" renews what is repaid on like terms, and "runoff" does not.
    scenarios
        The scenarios, in any form that `portfolio_stress` takes. Each adds its shifts to the
        forward rates.
    ramp
        The months over which each scenario comes on evenly. With 0, it comes at once.
    date_system
        1900 or 1904, for dates that `scenarios` gives as Excel's serial numbers.
    settings, **keywords
        A `Settings`, any of its fields, such as rates="zero", or any option of the readers, such as
        units="percent".

    Returns
    -------
    IncomeProjection
    """
    count, is_constant = checks.whole("months", months, 1, MOST_MONTHS), _is_constant(balance)
    ramp = checks.whole("ramp", ramp)
    if ramp and scenarios is None:
        raise InputError("The option `ramp` needs the table `scenarios`. Give one, or remove it.")
    portfolio = banking_book(bonds, curves, "", settings, **keywords)
    accrued, market = accruals(portfolio, count, is_constant), portfolio.market
    stresses = [] if scenarios is None else read_stresses(scenarios, portfolio, market, date_system)
    reached = (np.arange(count + 1) / ramp).clip(max=1) if ramp else np.ones(count + 1)
    incomes, notes, curves = {}, [], market.curves
    forwards = {name: forward_rates(curves[name], accrued.times) for name in accrued.exposures}
    falls = {name: float((rates[0] - rates[0, 0]).min()) for name, rates in forwards.items()}
    for name, moves, reason in stresses:
        if moves is None:
            text = Message("{name}: {reason}", name=name, reason=reason)
            notes.append(Finding("scenario_left_out", "warning", text, "scenarios"))
            continue
        incomes[name] = accrued.base.copy()
        for curve in (curves[each] for each in accrued.exposures):
            shifts = np.outer(np.interp(TENORS, curve.tenors, moves[curve.columns]), reached)
            incomes[name] += np.tensordot(shifts, accrued.exposures[curve.name])
            short = forwards[curve.name][0] + shifts[0]
            falls[curve.name] = min(falls[curve.name], short.min() - forwards[curve.name][0, 0])
    if incomes:
        text = Message("The scenarios move interest rates alone, and not spreads or currencies.")
        notes.append(Finding("rates_only", "note", text, "scenarios"))
    return IncomeProjection(accrued.base, incomes, _findings(portfolio, falls, notes))


@entry_point
def earnings_at_risk(
    bonds: Any,
    model: ShortRateModel,
    settlement: Day,
    months: int,
    confidence: float = 0.99,
    settings: Settings = DEFAULTS,
    *,
    simulation: "montecarlo.Settings | None" = None,
    balance: str = "constant",
    **keywords: Any,
) -> EarningsAtRisk:
    """The income of `income_projection`, on the real-world paths of a short-rate model.

    With I for the income of all the months together, the earnings at risk are the mean of I less
    its quantile at 1 − confidence.

    Parameters
    ----------
    bonds
        The assets and the liabilities, as a DataFrame, a file's path or rows of cells. It may have
        the columns core_share, core_maturity, prepayment, early_withdrawal and pass_through.
        All its rows must be in one currency.
    model
        A short-rate model. Its curve takes the place of every curve that the rows name.
    settlement
        The date of the book, on which the model starts.
    months
        How many months to project, up to 60.
    balance
        "constant" renews what is repaid on like terms, and "runoff" does not.
    confidence
        The confidence level, as 0.99 or 99.
    simulation
        The number of paths, the seed and the scheme. By default, 10,000 paths.
    settings, **keywords
        A `Settings`, any of its fields, such as mark="curve", any field of `simulation`, such as
        paths=50_000, or any option of `data.read_bonds`.

    Returns
    -------
    EarningsAtRisk
    """
    count, is_constant = checks.whole("months", months, 1, MOST_MONTHS), _is_constant(balance)
    simulation, level = checked_simulation(simulation, confidence, count, keywords)
    book = read_book(bonds, settlement, settings, keywords)
    reach = count / 12 + TENORS[TENORS.searchsorted(book.longest).clip(max=TENORS.size - 1)]
    today = todays_curve(model, max(reach, TENORS[-1]) + 0.1, simulation)
    portfolio = banking_book(book.table, today, "", book.settings)
    accrued = accruals(portfolio, count, is_constant)
    [(name, exposures)] = accrued.exposures.items()
    used = np.union1d(0, np.flatnonzero(exposures.any(axis=(1, 2))))
    tenors = TENORS[used]
    forwards = forward_rates(portfolio.market.curves[name], accrued.times)[used]
    curves = future_curves(model, today, accrued.times[1:], float(tenors[-1]), simulation)
    incomes, fall = np.tile(accrued.base, (curves.paths, 1)), 0.0
    for month in range(1, count + 1):
        rates = -curves.log_prices(month - 1, tenors) / tenors
        # Not by matrix product, whose rounding depends on the number of threads.
        incomes += np.einsum("pt,tm->pm", rates - forwards[:, month], exposures[used, month])
        fall = min(fall, float(np.quantile(rates[:, 0], 1 - level) - forwards[0, 0]))
    totals = incomes.sum(axis=1)
    surprises = totals[0] - totals
    at_risk = float(np.quantile(surprises, level) - surprises.mean())
    notes = _findings(portfolio, {name: fall}, [*book.findings, *method_notes(curves)])
    error = quantile_error(surprises, level)
    return EarningsAtRisk(float(totals.mean()), at_risk, error, incomes, notes)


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
        "applied. Give them a lower `pass_through`, or 0 if they bear no interest."
    )
    by_delta = Message(
        "Caps, floors and swaptions count by their delta, which is right for small moves."
    )
    real = Message("Linkers earn their real rate here. Their gain from inflation is left out.")
    is_negative = holdings.is_cash & (rate >= 0) & (rate + pass_throughs(holdings) * fall < -1e-4)
    options = np.unique(holdings.resolved.options.legs.row)
    warnings = [
        about_rows(holdings, is_negative, "negative_deposit_rate", below_zero),
        about_rows(holdings, options, "options_by_delta", by_delta),
        about_rows(holdings, traits.is_linked(holdings.bonds), "inflation_left_out", real),
        *book_findings(portfolio, routes.currency),
    ]
    return tuple(gravest_first([*findings.in_brief(portfolio.book.resolution, warnings), *others]))
