"""ΔEVE and ΔNII under Basel's shocks, by currency, and the outlier test."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from xlrates import checks
from xlrates.arrays import Bools, Floats, Texts
from xlrates.errors import InputError
from xlrates.findings import Finding
from xlrates.instruments import findings
from xlrates.market.scenarios import TermShifts
from xlrates.messages import Message
from xlrates.names import choose, quote
from xlrates.portfolio.linking import Linker
from xlrates.portfolio.portfolio import Portfolio
from xlrates.portfolio.pricers.pricer import Groups
from xlrates.portfolio.pricers.time_nodes import distinct
from xlrates.portfolio.settings import DEFAULTS, Settings
from xlrates.risk.banking.gap import MIDPOINTS, buckets_of
from xlrates.risk.banking.opening import banking_book, book_remarks, on_the_curve, to_worst_dates
from xlrates.risk.banking.repricing import Speeds, behaves, in_parts, pass_throughs, repricings
from xlrates.risk.shocks import (
    BASEL_SCENARIOS,
    Sizes,
    basel_term_shifts,
    shocked_currencies,
    sizes_by_currency,
)

STANDARDS = ("basel", "eu")  # the second is Delegated Regulation (EU) 2024/856
OUTLIER_SHARE = 0.15  # of Tier 1 capital
EU_INCOME_SHARE = 0.05
_EU_SHARE_OF_GAINS = 0.5
NII_SCENARIOS = 2  # the first, which are the parallel ones
# In the order of BASEL_SCENARIOS (Basel Committee, 2016, tables 3 and 4).
_SPEEDS = tuple(map(Speeds, (0.8, 1.2, 0.8, 1.2, 0.8, 1.2), (1.2, 0.8, 0.8, 1.2, 1.2, 0.8)))


class Losses(NamedTuple):
    """A loss is positive."""

    eve: Floats  # of economic value, in each of BASEL_SCENARIOS
    nii: Floats  # of the next twelve months' net interest income, in the two parallel ones


@dataclass(frozen=True, eq=False)
class IRRBBReport:
    currencies: dict[str, Losses]  # all in the currency of the total
    value: float  # of equity, before any shock
    findings: tuple[Finding, ...]
    standard: str = "basel"

    @property
    def total(self) -> Losses:
        """A gain in one currency offsets no loss in another, or in the EU counts by half."""
        parts = list(self.currencies.values())
        if len(parts) == 1:
            return parts[0]
        share = _EU_SHARE_OF_GAINS if self.standard == "eu" else 0.0
        each_measure = map(np.array, zip(*parts, strict=True))
        return Losses(*(np.maximum(each, share * each).sum(axis=0) + 0.0 for each in each_measure))

    def is_outlier(self, capital: float) -> bool:
        return bool(self.total.eve.max() > OUTLIER_SHARE * capital)

    def has_large_income_decline(self, capital: float) -> bool:
        """The EU's second test. Basel has none."""
        return bool(self.total.nii.max() > EU_INCOME_SHARE * capital)


def irrbb_report(
    bonds: Any,
    curves: Any,
    currency_code: str,
    settings: Settings = DEFAULTS,
    *,
    calibration: str | int = "2026",
    shocks: Sizes | None = None,
    floor: float | None = None,
    buckets: bool = False,
    standard: str = "basel",
) -> IRRBBReport:
    """`currency_code` is that of the total, and of the rows that name none.

    `shocks` gives a currency's parallel, short and long sizes in basis points, in place of Basel's.
    No shock takes a rate under `floor`. With `buckets`, each flow is at its bucket's midpoint.
    The `standard` "eu" has its own floor and total. Its regulation has the `calibration` "2016".
    """
    standard = choose("standard", standard, STANDARDS)
    if floor is not None:
        least = checks.finite("floor", floor)
        requirement = Message("a decimal from -0.1 to 0: Basel allows no floor above zero")
        checks.require("floor", least, (least >= -0.1) & (least <= 0), requirement)
    portfolio = banking_book(bonds, curves, currency_code, settings)
    codes = _currencies(portfolio, currency_code)
    names, currency_of = np.unique(codes, return_inverse=True)
    sizes = sizes_by_currency(names.tolist(), str(calibration), shocks or {})
    shifts, currencies = (
        basel_term_shifts(portfolio, codes, sizes, _floor_by_term(floor, standard)),
        Groups(currency_of, names.size),
    )
    linker = on_the_curve(portfolio)
    by_contract = ~behaves(portfolio.holdings) & (not buckets)
    values, income = _of_repricing_flows(
        portfolio, linker, shifts, currencies, ~by_contract, buckets
    )
    for rows in in_parts(np.flatnonzero(by_contract)):
        valuation = portfolio.valuation_of(linker, rows)
        values += currencies.totals(valuation.dirty_values)[:, None]
        values[:, 1:] += valuation.shifted_pnl(shifts, currencies).T
    losses = map(Losses, values[:, :1] - values[:, 1:], 0.0 - income)
    found = findings.in_brief(portfolio.book.resolution, _remarks(portfolio, codes))
    by_currency = dict(zip(names.tolist(), losses, strict=True))
    return IRRBBReport(by_currency, float(values[:, 0].sum()), tuple(found), standard)


def _floor_by_term(floor: float | None, standard: str) -> Callable[[Floats], Floats] | None:
    if floor is not None:
        return lambda years: np.full(years.shape, floor)
    # The EU's starts at -150 basis points, and rises by 3 a year until it is zero.
    return (lambda years: np.minimum(0.0003 * years - 0.015, 0)) if standard == "eu" else None


def _of_repricing_flows(
    portfolio: Portfolio,
    linker: Linker,
    shifts: TermShifts,
    currencies: Groups,
    is_valued: Bools,
    buckets: bool,
) -> tuple[Floats, Floats]:
    """By currency: the value of the `is_valued` rows, today and in each scenario, and the change in
    every row's income under the parallel shocks."""
    routes, holdings = portfolio.routes, to_worst_dates(linker)
    passed = pass_throughs(holdings)
    examples, group_of = distinct(currencies.of, routes.currency, routes.curve)
    values = np.zeros((currencies.size, 1 + len(BASEL_SCENARIOS)))
    income = np.zeros((currencies.size, NII_SCENARIOS))
    for scenarios in repricings(holdings, (Speeds(), *_SPEEDS)):
        rows, years = scenarios[0][:2]
        years = MIDPOINTS[buckets_of(years, portfolio.date)] if buckets else years
        groups = np.where(is_valued[rows] | (years < 1), group_of[rows], -1)
        for group in np.unique(groups[groups >= 0]).tolist():
            row, own = examples[group], np.flatnonzero(groups == group)
            curve = portfolio.market.curves[routes.curves[routes.curve[row]]]
            terms, term = np.unique(years[own], return_inverse=True)
            moves = np.vstack([0 * terms, shifts.of(str(routes.currency[row]), curve, terms)])
            discounts, counts = curve.discount(terms) * np.exp(-moves * terms), is_valued[rows[own]]
            for at, flows in enumerate(scenarios):
                amounts = (flows.principal[own] + flows.interest[own]) * counts
                values[currencies.of[row], at] += np.bincount(term, amounts) @ discounts[at]
                if 0 < at <= NII_SCENARIOS:
                    earned = moves[at] * (1 - terms).clip(0)
                    income[currencies.of[row], at - 1] += (
                        np.bincount(term, flows.principal[own] * passed[rows[own]]) @ earned
                    )
    return values, income


def _currencies(portfolio: Portfolio, currency_code: str) -> Texts:
    holdings, code = portfolio.holdings, currency_code.strip().upper()
    named, is_converted = holdings.bonds.terms.currency, holdings.marks.fx.rate != 1
    at_one = set(np.where(named == "", code, named)[~is_converted].tolist())
    at_one = {portfolio.settings.base_currency} if portfolio.settings.base_currency else at_one
    if at_one and code not in at_one:
        raise InputError(
            "currency_code is {code}, but the amounts of bonds are in {other}. Give that currency, "
            "or the rate that converts it, with the option fx.",
            code=quote(currency_code),
            other=min(at_one),
        )
    if ((named == "") & is_converted).any():
        raise InputError("bonds has exchange rates, but not their currency. Add a column currency.")
    return shocked_currencies(portfolio, currency_code)


def _remarks(portfolio: Portfolio, codes: Texts) -> list[Finding]:
    holdings = portfolio.holdings
    text = Message("Cash flows are discounted on the curve, as Basel does, whatever their price.")
    priced = holdings.bonds.rows[holdings.bonds.is_quoted & ~holdings.is_cash]
    return [
        *book_remarks(portfolio, codes),
        Finding("price_not_used", "note", text, rows=priced.tolist()),
    ]
