"""Finds all the options that a call's tables need, so that one refusal can name them."""

from collections.abc import Callable, Sequence

from xlrates import risk
from xlrates.data.cells.one_cell import Grid
from xlrates.data.combined_advice import with_all_advice
from xlrates.data.settings import Advice
from xlrates.errors import XLRatesError
from xlrates_udfs.cells import risk as risk_cells
from xlrates_udfs.cells import tables
from xlrates_udfs.cells.grid import Cells
from xlrates_udfs.cells.options import Options, read_options
from xlrates_udfs.registry import Function

Rerun = Callable[[list[Cells]], object]  # calls the function again, with other arguments


def advised(
    function: Function, given: list[Cells], error: XLRatesError, rerun: Rerun
) -> XLRatesError:
    """The refusal, with any further options that following its advice shows to be needed."""
    cells = {each.argument: each for each in given}
    if "options" not in cells:
        return error

    def attempt(steps: Sequence[Advice]) -> None:
        added: Grid = [[step.key, step.value] for step in steps]
        rows = cells["options"].rows + added
        with_advice = cells | {"options": Cells("options", rows)}
        if function.cached:
            _open_tables(with_advice, read_options(with_advice["options"], function.options))
        else:
            rerun(list(with_advice.values()))

    return with_all_advice(error, attempt, {option.key for option in function.options})


def _open_tables(cells: dict[str, Cells], options: Options) -> None:
    """All that a slow function does before its long calculation."""
    given = {name for name in cells if cells[name].rows}
    if {"bonds", "curves"} <= given:
        book = risk_cells.book(cells["bonds"], cells["curves"], options)
        risk.Portfolio(*book, risk_cells.settings(options))
    elif "bonds" in given:
        tables.bonds(cells["bonds"], options)
    elif "curves" in given:
        risk_cells.market(cells["curves"], options)
    elif "history" in given:
        tables.history(cells["history"], options)
