"""The VaR of a price vendor's matrix of P&L by scenario and instrument."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlrates import checks, limits
from xlrates.arrays import Floats
from xlrates.data.cells.addressed_sheet import Sheet, words_of
from xlrates.data.cells.number_text import parse_numeral
from xlrates.data.cells.one_cell import Cell, as_float, as_text, is_blank, is_error, to_number
from xlrates.data.files.sources import open_sheet
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import choose, fold, quote
from xlrates.portfolio.settings import CHOICES
from xlrates.risk import tails
from xlrates.risk.daily.figures import Figures
from xlrates.risk.daily.input_tables import is_numbered

_LABELS = ("", "scenario", "escenario", "date", "fecha")
_LEAST_FOR_A_COUNT = 20  # so many whole numbers in order are scenario numbers, and not P&L


@dataclass(frozen=True)
class ScenarioVaR(Figures):
    """The risk of a matrix of scenarios.

    Attributes
    ----------
    var, es
        The VaR and the expected shortfall, in the currency of the matrix. A loss is positive.
    scenarios
        The number of scenarios.
    warnings
        A warning if few scenarios lie beyond the VaR.
    """

    var: float
    es: float
    scenarios: int
    warnings: tuple[Message, ...] = ()


@entry_point
def scenario_var(
    pnl: Any, quantities: Any = None, confidence: float = 0.99, quantile: str = "interpolated"
) -> ScenarioVaR:
    """The VaR and the ES from a matrix of P&L by scenario and instrument.

    The loss in scenario s is −Σ quantities[i] pnl[s, i].

    Parameters
    ----------
    pnl
        The gain of one unit, with a row for each scenario and a column for each instrument: a
        DataFrame, a Series, an array or a file's path. Cells may have a header of ids, and a first
        column of dates or scenario numbers.
    quantities
        The units held: a Series or a dict by id, two columns of ids and quantities, or a list in
        the order of the columns. An instrument that is not listed is not held. By default, 1 of
        each.
    confidence
        The confidence level, as 0.99 or 99.
    quantile
        "interpolated" for Excel's PERCENTILE.INC, or "rank" for one of the losses.

    Returns
    -------
    ScenarioVaR

    Examples
    --------
    >>> import pandas as pd
    >>> from xlrates import risk
    >>> pnl = pd.DataFrame({"A": range(-50, 51), "B": 1.0})
    >>> risk.scenario_var(pnl, pd.Series({"B": 10, "A": 2}), confidence=0.95)
    <ScenarioVaR: var=80, es=85.9406, scenarios=101>
    """
    level = checks.confidence_level("confidence", confidence)
    rule = choose("quantile", quantile, CHOICES["quantile"])
    # Neither the index nor the headers of a DataFrame are P&L, even where they are numbers.
    is_frame = hasattr(pnl, "iloc") or isinstance(pnl, Mapping)
    if isinstance(pnl, Mapping):
        pnl = {as_text(name): column for name, column in pnl.items()}
    elif is_frame:
        pnl = pnl.to_frame() if pnl.ndim == 1 else pnl
        pnl = pnl.reset_index(drop=True).rename(columns=as_text)
    sheet = open_sheet(pnl, "pnl", {}, lambda _: True)
    is_named = words_of(sheet.rows[0][0]) in _LABELS
    has_header = is_frame or is_named or any(map(_is_word, sheet.rows[0][sheet.width > 1 :]))
    lines = range(has_header, len(sheet.rows))
    limits.SCENARIOS.check("pnl", len(lines))
    columns = range(is_named or _are_labels(sheet.cells(0, lines)), sheet.width)
    if len(lines) < tails.least_scenarios(level) or not columns:
        raise InputError(
            "The matrix `pnl` has {count} scenarios of {instruments} instruments, and a "
            "confidence of {level:.10g}% needs at least {least}. Put the scenarios down the side "
            "and the instruments across.",
            count=len(lines),
            instruments=len(columns),
            level=100 * level,
            least=tails.least_scenarios(level),
        )
    ids = [as_text(sheet.rows[0][column]) for column in columns] if has_header else []
    held = np.ones(len(columns)) if quantities is None else _held(quantities, ids, len(columns))
    losses = np.zeros(len(lines))
    for column, quantity in zip(columns, held.tolist(), strict=True):
        if quantity:
            losses -= quantity * _numbers(sheet, column, lines)
    var, es = tails.find_tail(losses, level, rule).measures(losses).tolist()
    return ScenarioVaR(var, es, losses.size, tuple(tails.thin_warnings(losses.size, level)))


def _is_word(cell: Cell) -> bool:
    """Text that is neither a number nor an error."""
    is_text = isinstance(cell, str) and not (is_blank(cell) or is_error(cell))
    return is_text and parse_numeral(str(cell)) is None


def _are_labels(cells: Sequence[Cell]) -> bool:
    """Whether a first column names the scenarios, by words, dates or numbers in order."""
    if all(_is_word(cell) or hasattr(cell, "year") for cell in cells):
        return True
    numbers = np.array([as_float(float(str(c)) if str(c).isdecimal() else c) for c in cells])
    steps = np.diff(numbers)
    is_ordered = (steps > 0).all() or (steps < 0).all()
    are_counts = ((numbers % 1 == 0) & (numbers >= 0)).all()
    return bool(len(cells) >= _LEAST_FOR_A_COUNT and is_ordered and are_counts)


def _numbers(sheet: Sheet, column: int, lines: Sequence[int]) -> Floats:
    cells = sheet.cells(column, lines)
    numbers = np.array([as_float(cell) for cell in cells])
    for row in np.flatnonzero(np.isnan(numbers)).tolist():
        cell = "" if cells[row] is None else cells[row]
        numbers[row] = to_number(sheet.place(lines[row], column), cell)
    return numbers


def _held(quantities: Any, ids: list[str], count: int) -> Floats:
    """Returns the quantity of each of the `count` instruments."""
    if hasattr(quantities, "columns") and quantities.shape[1] == 1:
        quantities = quantities.iloc[:, 0]
    is_series = hasattr(quantities, "iloc") and quantities.ndim == 1
    # A default index is a set of labels only where the matrix has such numbers as its ids.
    is_by_id = is_series and ("0" in ids or not is_numbered(quantities))
    if is_by_id or (isinstance(quantities, Mapping) and "id" not in quantities):
        quantities = [["id", "quantity"], *quantities.items()]
    sheet = open_sheet(quantities, "quantities", {}, lambda _: True)
    if sheet.width == 2 and (len(sheet.rows) > 1 or _is_word(sheet.rows[0][0])):
        return _by_id(sheet, ids)
    line = sheet.transposed() if len(sheet.rows) == 1 else sheet
    lines = range(_is_word(line.rows[0][0]), len(line.rows))
    if line.width > 1 or len(lines) != count:
        raise InputError(
            "The table `quantities` must be a list of {count} numbers, one for each instrument of "
            "the matrix `pnl`, or two columns of ids and quantities.",
            count=count,
        )
    return _numbers(line, 0, lines)


def _by_id(sheet: Sheet, ids: list[str]) -> Floats:
    """An instrument that is not listed is not held."""
    counts, totals = Counter(map(fold, ids)), dict.fromkeys(map(fold, ids), 0.0)
    lines = range(_is_word(sheet.rows[0][1]), len(sheet.rows))
    for name, quantity in zip(sheet.cells(0, lines), _numbers(sheet, 1, lines), strict=True):
        if counts[key := fold(as_text(name))] != 1:
            raise InputError(
                "The table `quantities` lists {id}, which heads {count} columns of the matrix "
                "`pnl`. Give each instrument one column, under its id.",
                id=quote(as_text(name)),
                count=counts[key],
            )
        totals[key] += quantity
    return np.array([totals[fold(name)] for name in ids])
