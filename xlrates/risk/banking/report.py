"""ΔEVE and ΔNII under Basel's shocks, by currency, and the outlier test."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from xlrates import checks
from xlrates.arrays import Bools, Floats, Texts
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.findings import Finding
from xlrates.instruments import findings
from xlrates.market.scenarios import TermShifts
from xlrates.messages import Message
from xlrates.names import choose, quote
from xlrates.portfolio.portfolio import Portfolio
from xlrates.portfolio.pricers.pricer import Groups
from xlrates.portfolio.pricers.time_nodes import distinct
from xlrates.portfolio.settings import DEFAULTS, Settings
from xlrates.portfolio.valuation_notes import about_rows
from xlrates.results import Result
from xlrates.risk.banking import repricing
from xlrates.risk.banking.gap import MIDPOINTS, buckets_of
from xlrates.risk.banking.opening import banking_book, book_findings, on_the_curve, to_worst_dates
from xlrates.risk.shocks import (
    BASEL_SCENARIOS,
    Sizes,
    basel_term_shifts,
    shocked_currencies,
    sizes_by_currency,
)
from xlrates.tables import Rows, Table

STANDARDS = ("basel", "eu")  # the second is Delegated Regulation (EU) 2024/856
OUTLIER_SHARE = 0.15  # of Tier 1 capital
EU_INCOME_SHARE = 0.05
_EU_SHARE_OF_GAINS = 0.5
NII_SCENARIOS = 2  # the first, which are the parallel ones
# In the order of BASEL_SCENARIOS (Basel Committee, 2016, tables 3 and 4).
_PREPAYMENT, _WITHDRAWAL = (0.8, 1.2, 0.8, 1.2, 0.8, 1.2), (1.2, 0.8, 0.8, 1.2, 1.2, 0.8)
_SPEEDS = tuple(map(repricing.Speeds, _PREPAYMENT, _WITHDRAWAL))
_NOT_ASKED = "n/a"  # Basel asks for the income under the parallel shocks alone


class _DefaultCalibration(str):
    """Reads as Basel's calibration, and shows that the caller did not choose one."""


_DEFAULT_CALIBRATION = _DefaultCalibration("2026")


class Losses(NamedTuple):
    """A loss is positive."""

    eve: Floats  # of economic value, in each of BASEL_SCENARIOS
    nii: Floats  # of the next twelve months' net interest income, in the two parallel ones


@dataclass(frozen=True, eq=False)
class IRRBBReport(Result):
    """A bank's losses under Basel's shocks, in the currency of the total. A loss is positive.

    Attributes
    ----------
    currencies
        For each currency, `eve`, the loss of economic value in each of `BASEL_SCENARIOS`, and
        `nii`, the loss of a year's net interest income in the two parallel ones.
    value
        The economic value of equity, before any shock.
    findings
        The warnings about the input.
    standard
        "basel" or "eu", which decides how the currencies are added.
    """

    currencies: dict[str, Losses]
    value: float
    findings: tuple[Finding, ...]
    standard: str = "basel"

    @property
    def total(self) -> Losses:
        """The currencies' losses added up. A gain counts for nothing, or in the EU by half."""
        parts = list(self.currencies.values())
        if len(parts) == 1:
            return parts[0]
        share = _EU_SHARE_OF_GAINS if self.standard == "eu" else 0.0
        each_measure = map(np.array, zip(*parts, strict=True))
        return Losses(*(np.maximum(each, share * each).sum(axis=0) + 0.0 for each in each_measure))

    @entry_point
    def is_outlier(self, capital: float) -> bool:
        """Whether the worst loss of value is more than 15% of `capital`, which is Tier 1."""
        return bool(self.total.eve.max() > OUTLIER_SHARE * capital)

    @entry_point
    def has_large_income_decline(self, capital: float) -> bool:
        """Whether the worst loss of income is more than 5% of `capital`: the EU's second test."""
        return bool(self.total.nii.max() > EU_INCOME_SHARE * capital)

    def as_table(self) -> Table:
        """A row for each scenario. With several currencies, each has two more columns."""
        losses = {"": self.total}
        if len(self.currencies) > 1:
            losses |= {f" {code}": each for code, each in self.currencies.items()}
        columns: dict[str, Any] = {"scenario": list(BASEL_SCENARIOS)}
        for suffix, (eve, nii) in losses.items():
            columns[f"delta_eve{suffix}"] = eve
            columns[f"delta_nii{suffix}"] = nii.tolist() + [""] * (eve.size - nii.size)
        return Table(columns)

    def as_block(self, capital: float | None = None) -> Rows:
        """The table, the worst losses and the value. Tier 1 `capital` adds the outlier test."""
        rows = [[_NOT_ASKED if c == "" else c for c in row] for row in self.as_table().rows()]
        worst = [max(0.0, float(each.max())) for each in self.total]
        rows += [["worst", *worst], ["economic_value", self.value]]
        if capital:
            rows += [["share_of_capital", *(each / capital for each in worst)]]
            rows += [["outlier", self.is_outlier(capital)]]
            if self.standard == "eu":
                rows[-1].append(self.has_large_income_decline(capital))
        return rows

    def _figures(self) -> Iterator[tuple[str, Any]]:
        eve, nii = self.total
        yield from {"value": self.value, "delta_eve": eve.max(), "delta_nii": nii.max()}.items()


@entry_point
def irrbb_report(
    bonds: Any,
    curves: Any,
    currency_code: str,
    settings: Settings = DEFAULTS,
    *,
    calibration: str | int = _DEFAULT_CALIBRATION,
    shocks: Sizes | None = None,
    floor: float | None = None,
    buckets: bool = False,
    standard: str = "basel",
    **keywords: Any,
) -> IRRBBReport:
    """A bank's ΔEVE and ΔNII, by the standardised method of the Basel Committee (2016).

    ΔEVE is Σ CF exp(−r t) today, less the same sum with each scenario's rates and cash flows. ΔNII
    is −Σ principal × pass_through × shock × (1 − t), over what reprices at a time t under a year.

    Parameters
    ----------
    bonds
        The assets and the liabilities, as a DataFrame, a file's path or rows of cells. It may have
        the columns core_share, core_maturity, prepayment, early_withdrawal and pass_through.
    curves
        A table of curves, of which the valuation date's are used, or one `Curve` with the setting
        `date`.
    currency_code
        The currency of the total, and of the rows that name none.
    calibration
        Basel's set of shock sizes, "2026" or "2016". By default it is "2026", but "2016" under the
        standard "eu".
    shocks
        A currency's parallel, short and long shocks in basis points, in place of Basel's, such as
        {"DOP": (400, 500, 300)}.
    floor
        No shock takes a rate under this decimal, from −0.1 to 0.
    buckets
        Whether each cash flow is at its bucket's midpoint, and not at its own date.
    standard
        "basel", or "eu" for Delegated Regulation (EU) 2024/856, which has its own floor and counts
        half of a currency's gain.
    settings, **keywords
        A `Settings`, any of its fields, such as rates="zero", or any option of the readers, such as
        units="percent".

    Returns
    -------
    IRRBBReport

    Examples
    --------
    >>> import pandas as pd
    >>> from xlrates import risk
    >>> curves = pd.DataFrame({"date": ["2024-12-31"], "2Y": [0.0425], "10Y": [0.0458]})
    >>> bank = pd.DataFrame({"side": ["asset", "liability"], "face": [10e6, 8e6],
    ...                      "coupon": [0.06, 0.04], "maturity": ["2029-12-31", "2025-06-30"]})
    >>> risk.irrbb_report(bank, curves, "USD").to_frame().round().head(3)
                   delta_eve  delta_nii
    scenario
    parallel_up     824844.0    80658.0
    parallel_down  -914468.0   -80658.0
    steepener       425928.0        NaN
    """
    standard = choose("standard", standard, STANDARDS)
    if calibration is _DEFAULT_CALIBRATION and standard == "eu":
        calibration = "2016"
    if floor is not None:
        least = checks.finite("floor", floor)
        requirement = Message("a decimal from -0.1 to 0: Basel allows no floor above zero")
        checks.require("floor", least, (least >= -0.1) & (least <= 0), requirement)
    portfolio = banking_book(bonds, curves, currency_code, settings, **keywords)
    codes = _currencies(portfolio, currency_code)
    names, currency_of = np.unique(codes, return_inverse=True)
    sizes = sizes_by_currency(names.tolist(), str(calibration), shocks or {})
    shifts = basel_term_shifts(portfolio, codes, sizes, _floor_by_term(floor, standard))
    currencies, linker = Groups(currency_of, names.size), on_the_curve(portfolio)
    by_contract = ~repricing.behaves(portfolio.holdings) & (not buckets)
    values, income = _of_repricing_flows(portfolio, shifts, currencies, ~by_contract, buckets)
    for rows in repricing.in_blocks(np.flatnonzero(by_contract)):
        valuation = portfolio.valuation_of(linker, rows)
        values += currencies.totals(valuation.dirty_values)[:, None]
        values[:, 1:] += valuation.shifted_pnl(shifts, currencies).T
    losses = map(Losses, values[:, :1] - values[:, 1:], 0.0 - income)
    text = Message("Cash flows are discounted on the curve, as Basel does, whatever their price.")
    is_priced = portfolio.holdings.bonds.is_quoted & ~portfolio.holdings.is_cash
    note = about_rows(portfolio.holdings, is_priced, "price_not_used", text, "note")
    notes = findings.in_brief(portfolio.book.resolution, [*book_findings(portfolio, codes), note])
    by_currency = dict(zip(names.tolist(), losses, strict=True))
    return IRRBBReport(by_currency, float(values[:, 0].sum()), tuple(notes), standard)


def _floor_by_term(floor: float | None, standard: str) -> Callable[[Floats], Floats] | None:
    if floor is not None:
        return lambda years: np.full(years.shape, floor)
    # The EU's starts at -150 basis points, and rises by 3 a year until it is zero.
    return (lambda years: np.minimum(0.0003 * years - 0.015, 0)) if standard == "eu" else None


def _of_repricing_flows(
    portfolio: Portfolio, shifts: TermShifts, currencies: Groups, is_valued: Bools, buckets: bool
) -> tuple[Floats, Floats]:
    """Returns two arrays with a row for each currency.

    The first has the value of the `is_valued` rows, today and in each scenario. The second has the
    change in the income of all rows under the two parallel shocks.
    """
    routes, holdings = portfolio.routes, to_worst_dates(portfolio)
    passed = repricing.pass_throughs(holdings)
    first_rows, group_of = distinct(currencies.of, routes.currency, routes.curve)
    values = np.zeros((currencies.size, 1 + len(BASEL_SCENARIOS)))
    income = np.zeros((currencies.size, NII_SCENARIOS))
    for scenarios in repricing.repricings(holdings, (repricing.Speeds(), *_SPEEDS)):
        rows, years = scenarios[0][:2]
        years = MIDPOINTS[buckets_of(years, portfolio.date)] if buckets else years
        groups = np.where(is_valued[rows] | (years < 1), group_of[rows], -1)
        for group in np.unique(groups[groups >= 0]).tolist():
            row, chosen = first_rows[group], np.flatnonzero(groups == group)
            curve = portfolio.market.curves[routes.curves[routes.curve[row]]]
            terms, term = np.unique(years[chosen], return_inverse=True)
            moves = np.vstack([0 * terms, shifts.of(str(routes.currency[row]), curve, terms)])
            discounts = curve.discount(terms) * np.exp(-moves * terms)
            is_counted, currency = is_valued[rows[chosen]], currencies.of[row]
            for scenario, flows in enumerate(scenarios):
                amounts = (flows.principal[chosen] + flows.interest[chosen]) * is_counted
                values[currency, scenario] += np.bincount(term, amounts) @ discounts[scenario]
                if 0 < scenario <= NII_SCENARIOS:
                    earned = moves[scenario] * (1 - terms).clip(0)
                    repriced = np.bincount(term, flows.principal[chosen] * passed[rows[chosen]])
                    income[currency, scenario - 1] += repriced @ earned
    return values, income


def _currencies(portfolio: Portfolio, currency_code: str) -> Texts:
    holdings, code = portfolio.holdings, currency_code.strip().upper()
    named, is_converted = holdings.bonds.terms.currency, holdings.marks.fx.rate != 1
    unconverted = set(np.where(named == "", code, named)[~is_converted].tolist())
    if base := portfolio.settings.base_currency:
        unconverted = {base}
    if unconverted and code not in unconverted:
        raise InputError(
            "`currency_code` is {code}, but the amounts of the table `bonds` are in {other}. Give "
            "that currency, or the rate that converts it, with the option `fx`.",
            code=quote(currency_code),
            other=min(unconverted),
        )
    if ((named == "") & is_converted).any():
        raise InputError(
            "The table `bonds` has exchange rates, but not their currency. Add a column `currency`."
        )
    return shocked_currencies(portfolio, currency_code)
