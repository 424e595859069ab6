"""A file as the clean table that a data sheet holds. Only buttons and commands ask for this."""

import math
from pathlib import Path
from typing import Annotated, Any, TypeAlias

from xlrates import data
from xlrates.data.cells.one_cell import Grid
from xlrates.data.settings import Settings
from xlrates.data.tables.holdings.clean_table import clean_table
from xlrates.errors import InputError
from xlrates.instruments.holdings import bad_rows_error
from xlrates.names import choose
from xlrates.tables import Rows
from xlrates_udfs.cells import tables
from xlrates_udfs.cells.arguments import Text
from xlrates_udfs.cells.options import NO_OPTIONS, Options
from xlrates_udfs.context import CALLER
from xlrates_udfs.registry import for_buttons

KINDS = ("rates", "curves", "bonds", "macro")
_Text: TypeAlias = Annotated[Text, "needs no help"]


def read_table(
    path: Path, kind: str, settings: Settings, keeps_bad_rows: bool = False, language: str = "en"
) -> Grid:
    """A header, then the rows: dates ascending, rates as decimals, None where missing."""
    if kind == "rates":
        history = data.read_history(path, argument=path.name, **settings)
        dated = {} if history.dates is None else {"date": history.dates}
        return _grid([*dated, "rate"], [*dated.values(), history.rates])
    if kind == "curves":
        return curves_table(data.read_curves(path, argument=path.name, **settings))
    if kind == "macro":
        table = data.read_dated_table(path, argument=path.name, **settings)
        return _grid(["date", *table.names], [table.dates, *table.values.T])
    bonds = data.read_bonds(path, argument=path.name, keep_bad_rows=True, **settings)
    if bonds.faults and not keeps_bad_rows:
        raise bad_rows_error(bonds, dict(bonds.faults), len(bonds.faults) < len(bonds.ids))
    return [list(map(_tidy, row)) for row in clean_table(bonds, language, with_unused=True)]


def curves_table(curves: "data.CurveHistory") -> Grid:
    columns = curves.columns()
    return _grid(["date", *columns], [curves.all_dates, *columns.values()])


def _grid(header: list[str], columns: list[Any]) -> Grid:
    lists = [column.tolist() if hasattr(column, "tolist") else column for column in columns]
    return [list(header), *([_tidy(cell) for cell in row] for row in zip(*lists, strict=True))]


def _tidy(cell: Any) -> Any:
    """Fifteen digits are all that Excel keeps, and drop the noise of dividing by 100."""
    if not isinstance(cell, float):
        return cell
    return None if math.isnan(cell) else float(f"{cell:.15g}")


def _import_file(path: _Text, kind: _Text, options: Options = NO_OPTIONS) -> Rows:
    try:
        rows = read_table(
            Path(path),
            choose("kind", kind, KINDS),
            tables.settings(options),
            options.get(tables.BAD_ROWS, "refuse") != "refuse",
            CALLER.get().language,
        )
    except OSError as error:
        raise InputError("Cannot read {path}: {cause}", path=path, cause=error.strerror) from None
    return [["" if cell is None else cell for cell in row] for row in rows]


READ_FILE = for_buttons("read file", _import_file, tables.FILE_OPTIONS)
