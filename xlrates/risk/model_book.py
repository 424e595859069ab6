"""Opens a book on the curve that a short-rate model gives today."""

from dataclasses import fields, replace
from typing import Any, NamedTuple

import numpy as np

from xlrates import checks, data, limits, montecarlo
from xlrates.arrays import Floats
from xlrates.conventions.dates import to_day, years_from
from xlrates.data.cells.currency_text import currency_in
from xlrates.entry_points import with_keywords
from xlrates.errors import InputError
from xlrates.findings import Finding, some_of
from xlrates.instruments import traits
from xlrates.messages import Message
from xlrates.montecarlo.future_curves import FutureCurves
from xlrates.montecarlo.paths import require_tail
from xlrates.portfolio.keywords import read_book_alone, split_keywords
from xlrates.portfolio.settings import Settings

_PERPETUAL_YEARS = 50.0
_PATH_MONTHS = limits.Limit(10_000_000, Message("paths times months"))


class ModelBook(NamedTuple):
    table: "data.Bonds"
    settings: Settings  # with the date
    longest: float  # years to the last payment
    findings: list[Finding]


def checked_simulation(
    simulation: "montecarlo.Settings | None",
    confidence: float,
    months: int,
    keywords: dict[str, Any],
) -> "tuple[montecarlo.Settings, float]":
    """Returns the simulation's settings and the confidence level.

    Keywords such as `paths` are applied to the simulation, and are removed from `keywords`.
    """
    level = checks.confidence_level("confidence", confidence)
    names = [each.name for each in fields(montecarlo.Settings)]
    given = {name: keywords.pop(name) for name in names if name in keywords}
    simulation = with_keywords(montecarlo.Settings() if simulation is None else simulation, given)
    require_tail(np.array([level]), simulation.paths)
    limits.SCENARIOS.check("paths", simulation.paths)
    _PATH_MONTHS.check("paths", simulation.paths * months)
    return simulation, level


def read_book(
    bonds: Any, settlement: Any, settings: Settings, keywords: dict[str, Any]
) -> ModelBook:
    settings, reading = split_keywords(settings, keywords)
    table, date = read_book_alone(bonds, reading), to_day("settlement", settlement)
    codes = sorted(set(traits.currencies(table).tolist()) - {""})
    if len(codes) > 1:
        raise InputError(
            "The table `bonds` has rows in {currencies}, and a model moves the rates of one "
            "currency. Choose that one with {advice}.",
            currencies=", ".join(codes),
            advice=table.advice("currency", codes[0]),
        )
    table, findings = _on_one_curve(table)
    ends = np.fmax(table.maturity, table.terms.ctd_maturity)
    lives = years_from(date, np.where(np.isnat(ends), date, ends))
    is_endless = np.isnat(ends) & ~traits.is_typed_cash(table)
    lives = np.fmax(np.where(is_endless, _PERPETUAL_YEARS, lives), 2 * table.terms.duration)
    longest = min(float(lives.max(initial=0.0)), 2 * _PERPETUAL_YEARS)
    return ModelBook(table, replace(settings, date=date), longest, findings)


def _on_one_curve(table: "data.Bonds") -> "tuple[data.Bonds, list[Finding]]":
    """The model's curve takes the place of those that the rows name."""
    columns = [f"{side}projection_curve" for side in ("", "pay_", "receive_")]
    projections = (name for each in columns for name in getattr(table.terms, each).tolist())
    names = sorted({*table.curves, *projections} - {""})
    if len(codes := sorted(set(map(currency_in, names)) - {""})) > 1:
        raise InputError(
            "The table `bonds` names curves in {currencies}, and a model moves the rates of one "
            "currency. Add a column `currency`, and choose one with {advice}.",
            currencies=", ".join(codes),
            advice=table.advice("currency", codes[0]),
        )
    text = Message(
        "The model's curve stands in for all of {names}, so the risk that they move apart is left "
        "out.",
        names=some_of(names),
    )
    unnamed = replace(table, curves=("",) * len(table.ids))
    findings = [Finding("one_curve_for_all", "warning", text)] if len(names) > 1 else []
    return unnamed.with_terms(**dict.fromkeys(columns, np.array(""))), findings


def method_notes(curves: FutureCurves) -> list[Finding]:
    if curves.error is None:
        return []
    text = Message(
        "The model has no formula for prices, so its future curves are interpolated between "
        "simulated ones. Where that was checked, the zero rates were within {points:.2g} basis "
        "points.",
        points=1e4 * curves.error,
    )
    severity = "warning" if curves.error > 5e-4 else "note"
    return [Finding("interpolated_curves", severity, text, "model")]


def quantile_error(draws: Floats, level: float) -> float:
    """The standard error of a quantile of those draws, from its rank's binomial law."""
    reach = np.sqrt(level * (1 - level) / draws.size)
    low, high = np.quantile(draws, np.clip([level - reach, level + reach], 0, 1))
    return float(high - low) / 2
