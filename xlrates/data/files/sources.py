"""Files, grids, arrays and DataFrames, as a sheet of cells."""

import os
from collections.abc import Callable, Mapping
from itertools import chain
from pathlib import Path
from typing import Any, TypeAlias, Unpack

import numpy as np

from xlrates import limits
from xlrates.data.cells.addressed_sheet import Sheet
from xlrates.data.cells.one_cell import Grid, as_text, is_blank
from xlrates.data.files import frames
from xlrates.data.settings import Settings, advice, checked
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import fold, quote

# A path, a list of rows or of values, an array, a dict of columns, a DataFrame or a Series.
Source: TypeAlias = Any

_SEQUENCES = (list, tuple, np.ndarray)


@entry_point
def read_grid(source: Source, **settings: Unpack[Settings]) -> Grid:
    """Reads the cells of a file or a table as they stand, without interpreting them.

    Parameters
    ----------
    source : path, DataFrame, Series, dict of columns, array or list of rows
        The file may be text, a workbook, or a zip that holds one of those.
    **settings
        `sheet`, `encoding` and `separator` say how to open a file. See `read_curves`.

    Returns
    -------
    list of lists
        Rows of one length, with None in the empty cells. A text file's cells are all text.
    """
    return [list(row) for row in open_sheet(source, "source", settings, lambda _: True).rows]


def open_sheet(
    source: Source,
    argument: str,
    settings: Settings,
    fits: Callable[[Sheet], bool],
    agree: Callable[[Sheet, Sheet], bool] = lambda *_: False,
) -> Sheet:
    """The cells of a source. `argument` names it in messages, unless it is a file.

    Of a workbook's sheets, it takes the one that `fits`. Where several do, it takes the first if
    the others `agree` with it, and otherwise asks which.
    """
    settings = checked(settings)
    if isinstance(source, str | os.PathLike):
        sheets = _file_sheets(Path(source), settings)
        argument = Path(source).name
    else:
        sheets = {"": _sheet_in_memory(argument, source, settings)}
    filled = {name: sheet for name, sheet in sheets.items() if sheet.width}
    if not filled:
        raise InputError("{argument} is empty.", argument=argument)
    if len(filled) > 1:
        largest = max(filled, key=lambda name: len(filled[name].rows) * filled[name].width)
        filled = {n: sheet for n, sheet in filled.items() if fits(sheet)} or {"": filled[largest]}
    first, *others = filled.values()
    if not all(agree(first, other) for other in others):
        raise InputError(
            "{argument} has data on the sheets {names}. To choose one, add {advice}.",
            argument=argument,
            names=", ".join(map(quote, filled)),
            advice=advice(settings, "sheet", next(iter(filled))),
        )
    return first


def _file_sheets(path: Path, settings: Settings) -> dict[str, Sheet]:
    from xlrates.data.files import archives, text_files, workbooks, xml_spreadsheets

    content, settings = archives.unpacked(path.name, file_content(path), settings)
    wanted = fold(as_text(settings.get("sheet")))
    if workbooks.is_workbook(content):
        grids = workbooks.read_workbook(path.name, content, wanted)
    elif xml_spreadsheets.is_xml_spreadsheet(content):
        listed = xml_spreadsheets.read_sheets(path.name, content, settings)
        chosen = workbooks.chosen_sheets(path.name, listed, wanted)
        grids = {title: _rectangle(path.name, rows) for title, _, rows in chosen}
    else:
        rows, separator = text_files.read_text(path.name, content, settings)
        return {"": Sheet(path.name, _rectangle(path.name, rows), settings, separator)}
    sheets = {}
    for name, rows in grids.items():
        label = Message("{file}, sheet {name}", file=path.name, name=quote(name))
        sheets[name] = Sheet(label if len(grids) > 1 else path.name, rows, settings)
    return sheets


def file_content(path: Path) -> bytes:
    try:
        limits.FILE_BYTES.check(path.name, path.stat().st_size)
        with path.open("rb") as file:
            # A pipe has no size to check beforehand.
            content = file.read(limits.FILE_BYTES.most + 1)
    except FileNotFoundError:
        raise InputError("There is no file {path}. Check its name.", path=str(path)) from None
    except InputError:
        raise
    except (OSError, ValueError):
        raise InputError(
            "Cannot read {path}. Check that it is a file, and close it if it is open.",
            path=str(path),
        ) from None
    limits.FILE_BYTES.check(path.name, len(content))
    return content


def _sheet_in_memory(argument: str, source: Source, settings: Settings) -> Sheet:
    if isinstance(source, frames.ReadTable):
        if hasattr(source, "units"):
            source.refuse_other_reading(settings, ("units",))
            settings = {**settings, "units": "decimal"}
        source = source.to_frame()
    elif isinstance(source, Mapping) or (isinstance(source, np.ndarray) and source.dtype.names):
        source = _frame_of_columns(argument, source)
    if hasattr(source, "iloc"):
        return _frame_sheet(argument, source, settings)
    if hasattr(source, "to_numpy") and getattr(source, "ndim", 0) == 1:  # such as a pandas Index
        source = list(source)
    if isinstance(source, np.ndarray) and source.ndim in (1, 2):
        limits.INPUT_CELLS.check(argument, source.size)
        source = frames.array_cells(source)
    if not isinstance(source, list | tuple):
        raise InputError(
            "{argument} must be a file's path, a list of rows, an array or a DataFrame.",
            argument=argument,
        )
    rows = [row if isinstance(row, _SEQUENCES) else [row] for row in source]
    if not frames.PLAIN_TYPES.issuperset(map(type, chain.from_iterable(rows))):
        rows = list(map(frames.plain_cells, rows))
    return Sheet(argument, _rectangle(argument, rows), settings)


def _frame_of_columns(argument: str, columns: Any) -> Any:
    """Columns that are Series are aligned by their labels."""
    import pandas as pd

    try:
        return pd.DataFrame(columns)
    except (TypeError, ValueError):
        raise InputError(
            "{argument} must hold a column under each name, and the columns must be of one length.",
            argument=argument,
        ) from None


def _frame_sheet(argument: str, frame: Any, settings: Settings) -> Sheet:
    limits.INPUT_CELLS.check(argument, frame.size)
    if frame.ndim == 1:
        frame = frame.to_frame("value" if frame.name in (None, 0, "") else frame.name)
    if not settings.get("units") and frames.holds_decimals(frame):
        settings = {**settings, "units": "decimal"}
    rows = _rectangle(argument, frames.frame_rows(frame))
    if not frames.has_header(frame):
        return Sheet(argument, rows, settings)
    return frames.FrameSheet(argument, rows, settings, levels=frames.column_levels(frame))


def _rectangle(argument: str, rows: list[Any]) -> list[Any]:
    """Rows of one length, without the blank ones at the end."""
    end = len(rows)
    while end and all(map(is_blank, rows[end - 1])):
        end -= 1
    rows = rows[:end]
    width = max(map(len, rows), default=0)
    limits.INPUT_CELLS.check(argument, end * width)
    return [
        row if type(row) is list and len(row) == width else [*row, *[None] * (width - len(row))]
        for row in rows
    ]
