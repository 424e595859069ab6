"""The repricing gap, in Basel's nineteen time buckets."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlrates.arrays import Floats, Ints
from xlrates.conventions.dates import DAYS_PER_YEAR, to_day
from xlrates.conventions.schedule import days_between, months_later
from xlrates.data.files.frames import already_read_error
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.findings import Finding
from xlrates.instruments import findings, traits
from xlrates.instruments.holdings import Holdings, Resolution, resolve
from xlrates.portfolio.keywords import read_book_alone
from xlrates.portfolio.opening import refuse_price_list
from xlrates.portfolio.portfolio import Portfolio
from xlrates.results import Result
from xlrates.risk.banking.repricing import OVERNIGHT, Speeds, repricing_findings, repricings
from xlrates.tables import Table

_LAST_MONTHS = (1, 3, 6, 9, 12, 18, *range(24, 121, 12), 180, 240)
_ENDS = [f"{months}M" if months < 12 else f"{months / 12:g}Y" for months in _LAST_MONTHS]
BUCKETS = ("O/N", *(f"{a} - {b}" for a, b in zip(["O/N", *_ENDS], _ENDS, strict=False)), "> 20Y")
MIDPOINTS = np.array(
    [0.0028, 0.0417, 0.1667, 0.375, 0.625, 0.875, 1.25, 1.75, *np.arange(2.5, 10), 12.5, 17.5, 25]
)


@dataclass(frozen=True, eq=False)
class RepricingGap(Result):
    """The amounts that are repaid or take a new rate in each time bucket, in the book's currency.

    Attributes
    ----------
    assets, liabilities
        The principal of each side. Both are positive.
    swaps
        The notional of the derivatives' legs that are received, less those that are paid.
    net_interest
        The interest that is already fixed, received less paid.
    findings
        The warnings about the input.
    buckets
        The names of the nineteen buckets.
    """

    assets: Floats
    liabilities: Floats
    swaps: Floats
    net_interest: Floats
    findings: tuple[Finding, ...]
    buckets: tuple[str, ...] = BUCKETS

    @property
    def midpoints(self) -> Floats:
        """Basel's midpoint of each bucket, in years."""
        return MIDPOINTS.copy()

    @property
    def gap(self) -> Floats:
        """Assets, less liabilities, plus swaps."""
        return self.assets - self.liabilities + self.swaps

    def as_table(self) -> Table:
        """A row for each bucket."""
        sides = {"assets": self.assets, "liabilities": self.liabilities, "swaps": self.swaps}
        gaps = {"gap": self.gap, "cumulative_gap": self.gap.cumsum()}
        times = {"bucket": self.buckets, "midpoint": self.midpoints}
        return Table({**times, **sides, **gaps, "net_interest": self.net_interest})

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield from {"assets": self.assets.sum(), "liabilities": self.liabilities.sum()}.items()


@entry_point
def repricing_gap(
    bonds: Any, settlement: ArrayLike, skips_bad_rows: bool = False, **keywords: Any
) -> RepricingGap:
    """Slots a bank's repricing cash flows into the time buckets of the Basel Committee (2016).

    Loans are prepaid and deposits are withdrawn at the rates in their rows, and core deposits are
    held to Basel's caps.

    Parameters
    ----------
    bonds
        The assets and the liabilities, as a DataFrame, a file's path or rows of cells. It may have
        the columns core_share, core_maturity, prepayment, early_withdrawal and pass_through.
    settlement
        The date of the balance sheet.
    skips_bad_rows
        Whether to leave out the rows that cannot be read, with a warning, and not refuse them.
    **keywords
        Any option of `data.read_bonds`, such as coupon_units="percent".

    Returns
    -------
    RepricingGap
    """
    resolution, holdings = resolved(bonds, settlement, skips_bad_rows, keywords)
    holdings.require_one_currency()
    side = np.where(traits.is_derivative(holdings.bonds), 2, holdings.nominal < 0)
    totals = np.zeros((4, len(BUCKETS)))
    for (flows,) in repricings(holdings, [Speeds()]):
        bucket = buckets_of(flows.years, holdings.context.settlement)
        np.add.at(totals, (side[flows.row], bucket), flows.principal)
        np.add.at(totals[3], bucket, flows.interest)
    warnings = findings.in_brief(resolution, repricing_findings(holdings))
    return RepricingGap(totals[0], 0.0 - totals[1], totals[2], totals[3], tuple(warnings))


def resolved(
    bonds: Any, settlement: ArrayLike, skips_bad_rows: bool, keywords: dict[str, Any]
) -> tuple[Resolution, Holdings]:
    """Resolves the rows with no curves, unless `bonds` is a portfolio of that date."""
    if isinstance(bonds, Portfolio):
        if keywords:
            raise already_read_error(next(iter(keywords)))
        if bonds.date != to_day("settlement", settlement):
            raise InputError(
                "`bonds` is a Portfolio of {date}. Give that date as `settlement`.",
                date=str(bonds.date),
            )
        return bonds.book.resolution, bonds.holdings
    table = read_book_alone(bonds, keywords)
    refuse_price_list(table)
    resolution = resolve(
        table, settlement, needs_prices=False, takes_swaps=True, takes_behaviour=True
    )
    return resolution, resolution.usable(skips_bad_rows)


def buckets_of(years: Floats, today: np.datetime64) -> Ints:
    """Returns the bucket of each time. A bucket includes its last day, in calendar months."""
    days = days_between(np.asarray(today), months_later(np.asarray(today), np.array(_LAST_MONTHS)))
    ends = np.append(OVERNIGHT, days / DAYS_PER_YEAR)
    return np.asarray(ends.searchsorted(years - 1e-9), np.intp)
