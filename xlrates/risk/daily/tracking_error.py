"""A book's risk against a benchmark: an index, a set of weights, or liabilities."""

from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from xlrates import checks, data
from xlrates.arrays import Dates, Floats
from xlrates.data.cells.addressed_sheet import words_of
from xlrates.data.cells.one_cell import is_blank, to_number
from xlrates.data.files.sources import open_sheet
from xlrates.data.settings import Settings as ReadSettings
from xlrates.errors import InputError
from xlrates.findings import Finding
from xlrates.instruments import traits
from xlrates.portfolio.portfolio import portfolio_of
from xlrates.portfolio.pricers.pricer import Groups
from xlrates.portfolio.settings import DEFAULTS, Settings
from xlrates.risk.daily.second_book import beside, joint_scenarios

_WEIGHT = ("weight", "weights", "ponderacion", "peso")
_WEIGHTED_FACE = 1e6  # for each unit of weight, until the rows have been valued
_ROWS_A_YEAR = {2: 252, 10: 52, 45: 12, 120: 4}  # by the most days between two rows


@dataclass(frozen=True)
class ActiveRisk:
    tracking_error: float  # the yearly standard deviation of the active P&L, over the book's value
    relative_var: float  # in currency: the VaR of the book less the benchmark
    active_duration: float  # years: the book's DV01 less the benchmark's, over the book's value
    findings: tuple[Finding, ...] = ()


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
    **read_settings: Unpack[ReadSettings],
) -> ActiveRisk:
    """`benchmark` is a table like `bonds`, which may have a column weight in place of face.

    It is scaled to the book's value, unless `scale` is off. Liabilities may have either sign.
    """
    level = checks.confidence_level("confidence", confidence)
    book = portfolio_of(bonds, curves, settings)
    table, is_weighted = _read(benchmark, read_settings)
    if is_weighted and not scale:
        raise InputError("benchmark gives weights, which have no size. Remove the option scale.")
    index = beside(book, table, "benchmark")
    values, multiples = index.valuation.dirty_values, np.ones(len(index.ids))
    if is_weighted:
        if traits.is_derivative(index.holdings.bonds).any():
            raise InputError("A derivative has no weight. Give the benchmark faces, or remove it.")
        multiples = index.holdings.bonds.face / np.where(values == 0, np.inf, values)
    value, size = float(book.valuation.dirty_values.sum()), float(multiples @ values)
    if (
        value <= 1e-9 * book.valuation.gross_value
        or abs(size) <= 1e-9 * np.abs(multiples * values).sum()
    ):
        raise InputError(
            "The book is worth {book:,.2f} and the benchmark {benchmark:,.2f}, so their returns "
            "cannot be compared. Use PortfolioVaR on the two together.",
            book=value,
            benchmark=size,
        )
    multiples = multiples * (value / size if scale else np.sign(size))
    joint = joint_scenarios(book, index, "benchmark", level, method, horizon)
    if is_weighted:
        theirs: Floats = (
            index.valuation.pnl(joint.moves[1], Groups.each_alone(values.size)) @ multiples
        )
    else:
        theirs = -index.valuation.losses(joint.moves[1]) * multiples[0]
    active = -book.valuation.losses(joint.moves[0]) - theirs
    periods = _rows_a_year(book.history.dates) / joint.window.horizon
    return ActiveRisk(
        tracking_error=float(active.std(ddof=1) * np.sqrt(periods) / value),
        relative_var=joint.var(active),
        active_duration=float(1e4 * (book.dv01.sum() - multiples @ index.dv01) / value),
        findings=tuple(joint.findings),
    )


def _read(source: Any, settings: ReadSettings) -> "tuple[data.Bonds, bool]":
    """With whether its faces are weights. They are only if it has no amounts of its own."""
    if isinstance(source, data.Bonds):
        return source, False
    sheet = open_sheet(source, "benchmark", settings, lambda _: True)
    header, *rows = (list(row) for row in sheet.rows)
    weights = [at for at, cell in enumerate(header) if words_of(cell) in _WEIGHT]
    try:
        table = data.read_bonds(source, argument="benchmark", keep_bad_rows=True, **settings)
        if not (table.is_price_list and weights):
            return table, False
    except InputError:
        if not weights:
            raise
    header[at := weights[0]] = "face"
    for line, row in enumerate(rows, 1):
        if not is_blank(row[at]):
            row[at] = _WEIGHTED_FACE * to_number(sheet.place(line, at), row[at])
    grid = [header, *rows]
    return data.read_bonds(grid, argument="benchmark", keep_bad_rows=True, **settings), True


def _rows_a_year(dates: Dates) -> int:
    days = np.median(np.diff(dates).astype(np.int64))
    return next((count for most, count in _ROWS_A_YEAR.items() if days <= most), 1)
