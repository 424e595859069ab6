"""The data that a workbook is built on: the user's files, and examples that go with them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from xlrates import data, risk
from xlrates.data.cells.currency_text import currency_in
from xlrates.errors import XLRatesError
from xlrates.messages import Message
from xlrates.risk.shocks import BASEL_SIZES, usual_currency
from xlrates_workbook.book import example_data
from xlrates_workbook.book.dataset import Dataset

_SIMULATED = Message(
    "The curves are SIMULATED, not market data, so the VaR is only an illustration. Give yours "
    "with --curves; xlrates fetch downloads some."
)
_OLD_CURVES = Message(
    "The curves are an EXAMPLE, of past US Treasury yields, so the VaR is only an illustration. "
    "Give yours with --curves; xlrates fetch downloads some."
)


@dataclass(frozen=True)
class Inputs:
    rates: Dataset
    curves: Dataset
    bonds: Dataset
    macro: Dataset
    # A long history to study and forecast, where that which values the bonds is not one.
    yields: Dataset | None
    bad_rows: str = "refuse"  # or skip or proxy
    usual_currency: str = "USD"  # whose Basel shocks the reports start with, if nothing shows it
    market_options: tuple[tuple[str, str], ...] = ()  # such as the base currency
    study_rates: str = "zero"  # what the curves that are studied quote
    caveat: Message | None = None  # to be read before any figure of risk
    before: Dataset | None = None  # the user's bonds of the date before
    example_limits: tuple[tuple[str, float], ...] = ()  # on the VaR of each type
    is_risk_only: bool = False  # whether the models' sheets are left out

    @cached_property
    def issuers(self) -> list[str]:
        """Of the curves: one name, which is empty, if they name none."""
        history = data.read_curves(self.curves.rows, units="decimal")
        return list(dict.fromkeys(history.issuers))

    @cached_property
    def _portfolio(self) -> "risk.Portfolio | None":
        try:
            bonds = data.read_bonds(self.bonds.rows, coupon_units="decimal", keep_bad_rows=True)
            curves = data.read_curves(self.curves.rows, units="decimal")
            options: dict[str, Any] = dict(self.market_options)
            return risk.Portfolio(bonds, curves, risk.Settings(bad_rows="skip", **options))
        except XLRatesError:  # the sheet itself says what is wrong
            return None

    @property
    def base_currency(self) -> str | None:
        """Of the results, if it has a name."""
        return (self._portfolio and self._portfolio.currency) or None

    @cached_property
    def currency(self) -> str:
        """The book's own, if Basel has shocks for it."""
        try:
            code = usual_currency(self._portfolio) if self._portfolio else ""
        except XLRatesError:
            return self.usual_currency
        return code if code.lower() in BASEL_SIZES["2026"] else self.usual_currency

    @property
    def previous(self) -> Dataset:
        """Just a header, where there is none."""
        return self.before or Dataset(self.bonds.rows[:1])

    @cached_property
    def bank_currency(self) -> str:
        """That of the curve on which the example bank stands."""
        code = currency_in(str(self.banking.rows[1][-1] or ""))
        return code if code.lower() in BASEL_SIZES["2026"] else self.currency

    @cached_property
    def banking(self) -> Dataset:
        """A bank's assets and liabilities, beside the bonds."""
        return example_data.bank_for(self.curves.rows)


def with_examples(given: Mapping[str, Dataset], example: str | None = None) -> Inputs:
    """Takes any of rates, curves and bonds, and fills in the others from a named example."""
    example = example or _default_example(given)
    is_recent = example == "treasury"
    example_rates = example_data.treasury_rate if is_recent else example_data.short_rate
    rates = given.get("rates") or example_rates()
    bonds, macro = given.get("bonds"), Dataset([["date"]])
    if curves := given.get("curves"):
        return Inputs(rates, curves, bonds or example_data.bonds_for(curves.rows), macro, None)
    caveat = _OLD_CURVES if bonds else None
    if is_recent:
        curves = example_data.treasury_curves() if bonds else example_data.mixed_market()
        book, months = bonds or example_data.mixed_book(), example_data.treasury_months()
        inputs = Inputs(rates, curves, book, macro, months, study_rates="par", caveat=caveat)
        if bonds:
            return inputs
        before = example_data.mixed_book_before(book)
        return replace(inputs, before=before, example_limits=example_data.MIXED_LIMITS)
    macro, yields = example_data.macro(), example_data.zero_yields()
    if example == "mcculloch-kwon":
        bonds = bonds or example_data.bonds_for(yields.rows)
        return Inputs(rates, yields, bonds, macro, yields, caveat=caveat)
    bonds = bonds or example_data.holdings()
    curves = example_data.curves_for(bonds.rows)
    return Inputs(rates, curves, bonds, macro, yields, usual_currency="MXN", caveat=_SIMULATED)


def _default_example(given: Mapping[str, Dataset]) -> str:
    is_foreign = "bonds" in given and not example_data.suits_treasury_curves(given["bonds"].rows)
    return "dominican" if is_foreign and "curves" not in given else "treasury"
