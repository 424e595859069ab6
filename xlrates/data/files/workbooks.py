"""Workbooks: xlsx, xlsm, xlsb, xls and ods."""

import pickle
import subprocess
import sys
from pathlib import Path
from typing import Any, NoReturn

from xlrates import limits
from xlrates.data.cells.one_cell import Grid
from xlrates.data.files.xlsx_survey import Sheets, Survey, survey_package, unreadable_error
from xlrates.errors import InputError
from xlrates.names import fold, quote

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_WORKER = Path(__file__).with_name("workbook_worker.py")
_TIME_LIMIT = 120  # seconds


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND_FILE))


def read_workbook(name: str, content: bytes, wanted: str) -> dict[str, Grid]:
    """The sheet whose folded name or position is `wanted`, or else all the visible ones."""
    surveys = survey_package(name, content) if content.startswith(_ZIP) else {}
    skipped = [title for title, survey in surveys.items() if survey.is_too_large]
    if surveys and len(skipped) == len(surveys):
        _refuse_size(name, 0, surveys[skipped[0]])
    chosen = chosen_sheets(name, _ask_worker(name, content, skipped), wanted)
    return {title: _grid(name, rows, surveys.get(title, Survey())) for title, _, rows in chosen}


def chosen_sheets(name: str, sheets: Sheets, wanted: str) -> Sheets:
    """Those that `wanted` names, or the visible ones."""
    if not wanted:
        return [sheet for sheet in sheets if sheet[1]] or sheets
    chosen = [sheet for sheet in sheets if fold(sheet[0]) == wanted]
    chosen = chosen or [sheet for number, sheet in enumerate(sheets, 1) if str(number) == wanted]
    if not chosen:
        raise InputError(
            "{argument} has no sheet {name}. Its sheets are {names}.",
            argument=name,
            name=quote(wanted),
            names=", ".join(quote(sheet[0]) for sheet in sheets),
        )
    return chosen


def _ask_worker(name: str, content: bytes, skipped: list[str]) -> Sheets:
    if limits.IN_BROWSER:
        from xlrates.data.files import plain_xlsx

        return plain_xlsx.sheets_of(name, content, limits.INPUT_CELLS.most, skipped)
    try:
        done = subprocess.run(
            [sys.executable, "-I", "-S", str(_WORKER)],
            input=pickle.dumps((sys.path, content, limits.INPUT_CELLS.most, skipped)),
            capture_output=True,
            timeout=_TIME_LIMIT,
            check=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except subprocess.SubprocessError:
        raise unreadable_error(name) from None
    return pickle.loads(done.stdout)


def _refuse_size(name: str, cells: int, survey: Survey) -> NoReturn:
    limits.DATA_ROWS.check(name, survey.filled_rows)
    limits.INPUT_CELLS.check(name, max(cells, survey.height * survey.width))
    # The sheets are under the limit one by one, but not together.
    raise unreadable_error(name)


def _grid(name: str, rows: Any, survey: Survey) -> Grid:
    if isinstance(rows, int):
        _refuse_size(name, rows, survey)
    grid: Grid = [[None if cell == "" else cell for cell in row] for row in rows]
    if survey.errors:
        width = max(survey.width, len(grid[0]) if grid else 0)
        grid += [[] for _ in range(survey.height - len(grid))]
        grid = [cells + [None] * (width - len(cells)) for cells in grid]
    for row, column, error in survey.errors:
        grid[row][column] = error
    return grid
