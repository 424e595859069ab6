"""Opens a book on the curve that a short-rate model gives today."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from xlrates import data
from xlrates.arrays import Floats
from xlrates.conventions.dates import to_day, years_from
from xlrates.data.cells.currency_text import currency_in
from xlrates.errors import InputError
from xlrates.findings import Finding, some_of
from xlrates.instruments import traits
from xlrates.messages import Message
from xlrates.montecarlo.future_curves import FutureCurves
from xlrates.portfolio.settings import Settings

_PERPETUAL_YEARS = 50.0


class ModelBook(NamedTuple):
    table: "data.Bonds"
    settings: Settings  # with the date
    longest: float  # years to the last payment
    findings: list[Finding]


def read_book(bonds: Any, settlement: Any, settings: Settings) -> ModelBook:
    table, date = data.read_bonds(bonds, keep_bad_rows=True), to_day("settlement", settlement)
    codes = sorted(set(traits.currencies(table).tolist()) - {""})
    if len(codes) > 1:
        raise InputError(
            "bonds has rows in {currencies}, and a model moves the rates of one currency. Choose "
            "that one with {advice}.",
            currencies=", ".join(codes),
            advice=table.advice("currency", codes[0]),
        )
    table, found = _on_one_curve(table)
    ends = np.fmax(table.maturity, table.terms.ctd_maturity)
    lives = years_from(date, np.where(np.isnat(ends), date, ends))
    is_endless = np.isnat(ends) & ~traits.is_typed_cash(table)
    lives = np.fmax(np.where(is_endless, _PERPETUAL_YEARS, lives), 2 * table.terms.duration)
    longest = min(float(lives.max(initial=0.0)), 2 * _PERPETUAL_YEARS)
    return ModelBook(table, replace(settings, date=date), longest, found)


def _on_one_curve(table: "data.Bonds") -> "tuple[data.Bonds, list[Finding]]":
    """The model's curve takes the place of those that the rows name."""
    columns = [f"{side}projection_curve" for side in ("", "pay_", "receive_")]
    projections = (name for each in columns for name in getattr(table.terms, each).tolist())
    names = sorted({*table.curves, *projections} - {""})
    if len(codes := sorted(set(map(currency_in, names)) - {""})) > 1:
        raise InputError(
            "bonds names curves in {currencies}, and a model moves the rates of one currency. Add "
            "a column currency, and choose one with {advice}.",
            currencies=", ".join(codes),
            advice=table.advice("currency", codes[0]),
        )
    text = Message(
        "The model's curve stands in for all of {names}, so the risk that they move apart is left "
        "out.",
        names=some_of(names),
    )
    unnamed = replace(table, curves=("",) * len(table.ids))
    blank = dict.fromkeys(columns, np.array(""))
    return unnamed.with_terms(**blank), [Finding("one_curve_for_all", "warning", text)] * (
        len(names) > 1
    )


def method_notes(curves: FutureCurves) -> list[Finding]:
    if curves.error is None:
        return []
    text = Message(
        "The model has no formula for prices, so its future curves are interpolated between "
        "simulated ones. Where that was checked, the zero rates were within {points:.2g} basis "
        "points.",
        points=1e4 * curves.error,
    )
    return [
        Finding("interpolated_curves", "warning" if curves.error > 5e-4 else "note", text, "model")
    ]


def quantile_error(draws: Floats, level: float) -> float:
    """The standard error of a quantile of those draws, from its rank's binomial law."""
    reach = np.sqrt(level * (1 - level) / draws.size)
    low, high = np.quantile(draws, np.clip([level - reach, level + reach], 0, 1))
    return float(high - low) / 2
