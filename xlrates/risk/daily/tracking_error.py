"""A book's risk against a benchmark: an index, a set of weights, or liabilities."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xlrates import checks, data
from xlrates.arrays import Dates
from xlrates.data.cells.addressed_sheet import words_of
from xlrates.data.cells.one_cell import is_blank, to_number
from xlrates.data.files.sources import open_sheet
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.findings import Finding
from xlrates.instruments import traits
from xlrates.portfolio.settings import DEFAULTS, Settings
from xlrates.risk.daily.ageing import scaled
from xlrates.risk.daily.figures import Figures
from xlrates.risk.daily.second_book import as_rows, joint_scenarios, open_beside, open_first_book

_WEIGHT = ("weight", "weights", "ponderacion", "peso")
_WEIGHTED_FACE = 1e6  # for each unit of weight, until the rows have been valued
_ROWS_A_YEAR = {2: 252, 10: 52, 45: 12, 120: 4}  # by the most days between two rows


@dataclass(frozen=True)
class ActiveRisk(Figures):
    """The risk of a book less its benchmark.

    Attributes
    ----------
    tracking_error
        The yearly standard deviation of the active P&L, as a share of the book's value.
    relative_var
        The VaR of the active P&L, in the book's currency.
    active_duration
        The book's duration less the benchmark's, in years, both on the book's value.
    findings
        The warnings about the input.
    """

    tracking_error: float
    relative_var: float
    active_duration: float
    findings: tuple[Finding, ...] = ()


@entry_point
def active_risk(
    bonds: Any,
    benchmark: Any,
    curves: Any = None,
    settings: Settings = DEFAULTS,
    *,
    scale: bool = True,
    confidence: float = 0.99,
    method: str = "historical",
    horizon: int = 1,
    **keywords: Any,
) -> ActiveRisk:
    """A book's tracking error, relative VaR and active duration against a benchmark.

    The active P&L is the book's less the benchmark's, in each scenario. The tracking error is
    sd(active P&L) √(n / horizon) / value, where n is 252 for daily curves, 52 for weekly and 12 for
    monthly.

    Parameters
    ----------
    bonds, curves
        The holdings and the history of the market, each as a DataFrame, a file's path or rows of
        cells. A `Portfolio` may stand for both.
    benchmark
        Holdings, or liabilities of either sign, as a table like `bonds`, or a Series for one bond.
        It may have a column weight, of shares of market value, in place of face.
    scale
        Whether to scale the benchmark to the book's value.
    confidence
        The confidence level of the VaR, as 0.99 or 99.
    method
        "historical" or "filtered".
    horizon
        The holding period, in rows of `curves`.
    settings, **keywords
        A `Settings`, any of its fields, such as window=500, or any option of the readers, such as
        units="percent".

    Returns
    -------
    ActiveRisk
    """
    level = checks.confidence_level("confidence", confidence)
    book, reading = open_first_book(bonds, curves, settings, keywords)
    table, is_weighted = _read(as_rows(benchmark), reading)
    if is_weighted and not scale:
        raise InputError(
            "The table `benchmark` gives weights, which have no size. Remove the option `scale`."
        )
    index = open_beside(book, table, "benchmark")
    values, multiples = index.valuation.dirty_values, np.ones(len(index.ids))
    if is_weighted:
        if traits.is_derivative(index.holdings.bonds).any():
            raise InputError("A derivative has no weight. Give the benchmark faces, or remove it.")
        multiples = index.holdings.bonds.face / np.where(values == 0, np.inf, values)
    value, size = float(book.valuation.dirty_values.sum()), float(multiples @ values)
    is_worthless = abs(size) <= 1e-9 * np.abs(multiples * values).sum()
    if is_worthless or value <= 1e-9 * book.valuation.gross_value:
        raise InputError(
            "The book is worth {book:,.2f} and the benchmark {benchmark:,.2f}, so their returns "
            "cannot be compared. Use PortfolioVaR on the two together.",
            book=value,
            benchmark=size,
        )
    multiples = multiples * (value / size if scale else np.sign(size))
    joint = joint_scenarios(book, index, "benchmark", level, method, horizon)
    if is_weighted:
        losses = scaled(index, multiples).losses(joint.other_moves)
    else:
        losses = index.valuation.losses(joint.other_moves) * multiples[0]
    active = losses - book.valuation.losses(joint.moves)
    periods = _rows_a_year(book.history.dates) / horizon
    return ActiveRisk(
        tracking_error=float(active.std(ddof=1) * np.sqrt(periods) / value),
        relative_var=joint.var(active),
        active_duration=float(1e4 * (book.dv01.sum() - multiples @ index.dv01) / value),
        findings=tuple(joint.findings),
    )


def _read(source: Any, settings: Any) -> "tuple[data.Bonds, bool]":
    """Returns the benchmark, and whether it gives weights in place of amounts."""
    if isinstance(source, data.Bonds):
        return source, False
    sheet = open_sheet(source, "benchmark", settings, lambda _: True)
    header, *rows = (list(row) for row in sheet.rows)
    weights = [column for column, cell in enumerate(header) if words_of(cell) in _WEIGHT]
    try:
        table = data.read_bonds(source, argument="benchmark", keep_bad_rows=True, **settings)
        if not (table.is_price_list and weights):
            return table, False
    except InputError:
        if not weights:
            raise
    column = weights[0]
    header[column] = "face"
    for line, row in enumerate(rows, 1):
        if not is_blank(row[column]):
            row[column] = _WEIGHTED_FACE * to_number(sheet.place(line, column), row[column])
    grid = [header, *rows]
    return data.read_bonds(grid, argument="benchmark", keep_bad_rows=True, **settings), True


def _rows_a_year(dates: Dates) -> int:
    days = np.median(np.diff(dates).astype(np.int64))
    return next((count for most, count in _ROWS_A_YEAR.items() if days <= most), 1)
