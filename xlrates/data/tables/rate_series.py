"""Rate histories, single series and tables of dated series."""

from typing import Unpack

import numpy as np

from xlrates.arrays import Floats
from xlrates.data.cells.addressed_sheet import Sheet
from xlrates.data.cells.number_columns import Size, is_number
from xlrates.data.cells.one_cell import as_text, date_error
from xlrates.data.cells.rate_units import mixed_units_error, to_decimals, unit_beside_percents
from xlrates.data.cells.table_words import heads_dates
from xlrates.data.files.frames import has_column_labels
from xlrates.data.files.sources import Source, open_sheet
from xlrates.data.settings import Settings, checked
from xlrates.data.tables.date_search import locate_dates
from xlrates.data.tables.layout import find_dated_layout, find_layout, no_numbers_error
from xlrates.data.tables.observations import Observations, observe, value_columns
from xlrates.data.tables.results import DatedTable, RateHistory
from xlrates.data.tables.series_choice import choose_column, choose_columns, column_names
from xlrates.entry_points import entry_point
from xlrates.errors import InputError


@entry_point
def read_history(
    source: Source | RateHistory, *, argument: str = "history", **settings: Unpack[Settings]
) -> RateHistory:
    """Reads the history of one rate, and turns it into decimals.

    Parameters
    ----------
    source : path, DataFrame, Series, dict of columns, array or list
        Dates and rates in any order, or the rates alone, oldest first.
    argument : str
        The name that messages give to the table.
    **settings
        The keywords of every reader, which `read_curves` lists. `column` chooses one of several
        series, and `units` is "decimal", "percent" or "bp".

    Returns
    -------
    RateHistory
        The rates, oldest first, without the missing ones.

    Examples
    --------
    >>> import pandas as pd
    >>> from xlrates import data
    >>> days = pd.to_datetime(["2025-03-12", "2025-03-11", "2025-03-10"])
    >>> data.read_history(pd.Series([4.33, None, 4.31], days)).to_frame()
                  rate
    date
    2025-03-10  0.0431
    2025-03-12  0.0433
    """
    if isinstance(source, RateHistory):
        source.refuse_other_reading(checked(settings), ("units", "missing"))
        return source
    observed = _one_series(_open(source, argument, settings), "small")
    rates, units = to_decimals(observed.quotes())
    is_known = ~np.isnan(rates[:, 0])
    dates = None if observed.dates is None else observed.dates[is_known]
    return RateHistory(rates[is_known, 0], dates, units, _read_with=checked(settings))


@entry_point
def read_series(
    source: Source, *, argument: str = "series", **settings: Unpack[Settings]
) -> Floats:
    """Reads one series of any kind, such as returns or prices, and leaves its unit as it is.

    Parameters
    ----------
    source : path, DataFrame, Series, dict of columns, array or list
        Dates and values in any order, or the values alone, oldest first.
    argument : str
        The name that messages give to the table.
    **settings
        The keywords of every reader, which `read_curves` lists. `column` chooses one of several
        series.

    Returns
    -------
    array
        The values, oldest first, without the missing ones. `read_dated_table` keeps the dates.
    """
    observed = _one_series(_open(source, argument, settings), "any")
    values = _on_one_scale(observed, keep_percent=False)[:, 0]
    return values[~np.isnan(values)]


@entry_point
def read_dated_table(
    source: Source | DatedTable,
    *,
    argument: str = "table",
    keep_percent: bool = False,
    **settings: Unpack[Settings],
) -> DatedTable:
    """Reads dated series of any kind side by side, and leaves their units as they are.

    Parameters
    ----------
    source : path, DataFrame, Series, dict of columns, array or list of rows
        Dates, in any order, and a column for each series.
    argument : str
        The name that messages give to the table.
    keep_percent : bool
        Whether the text "7.25%" is read as 7.25. By default it is 0.0725.
    **settings
        The keywords of every reader, which `read_curves` lists.

    Returns
    -------
    DatedTable
        The series, oldest first, with NaN where a value is missing.
    """
    if isinstance(source, DatedTable):
        given = {**checked(settings), "keep_percent": keep_percent or None}
        source.refuse_other_reading(given, ("column", "columns", "missing", "keep_percent"))
        return source
    return dated_table(_open(source, argument, settings), keep_percent)


def _open(source: Source, argument: str, settings: Settings) -> Sheet:
    return open_sheet(source, argument, settings, holds_series, hold_same_series)


def dated_table(sheet: Sheet, keep_percent: bool = False) -> DatedTable:
    layout = find_dated_layout(sheet)
    columns = value_columns(layout)
    used, renamed = choose_columns(layout, columns, as_text(layout.sheet.settings.get("columns")))
    used = [choose_column(layout, used)] if sheet.settings.get("column") else used
    observed = observe(layout, columns, used, "any")
    written = dict(zip((c.column for c in columns), column_names(layout, columns), strict=True))
    names = tuple((written | renamed)[column.column] for column in used)
    assert observed.dates is not None
    values = _on_one_scale(observed, keep_percent)
    read_with = {**sheet.settings, "keep_percent": keep_percent}
    return DatedTable(observed.dates, names, values, _read_with=read_with)


def holds_series(sheet: Sheet) -> bool:
    """Whether a workbook's sheet has dated observations, and not just a date among its notes."""
    if not locate_dates(sheet):
        return False
    try:
        return len(dated_table(sheet).dates) > 1
    except InputError:
        return len(sheet.rows) > 25 or sheet.width > 25


def hold_same_series(first: Sheet, second: Sheet) -> bool:
    """Whether two sheets hold the same observations, as a raw export and its tidied copy do."""
    try:
        tables = [dated_table(first), dated_table(second)]
    except InputError:
        return False
    one, other = (table.values[~np.isnan(table.values).all(axis=1)] for table in tables)
    dates = [table.dates[~np.isnan(table.values).all(axis=1)] for table in tables]
    return np.array_equal(dates[0], dates[1]) and np.array_equal(one, other, equal_nan=True)


def _one_series(sheet: Sheet, size: Size) -> Observations:
    layout = find_layout(sheet)
    columns = value_columns(layout)
    if layout.header is not None and layout.date_column is not None and len(columns) == 1:
        corner = layout.label(layout.date_column)
        is_header = heads_dates(corner) or has_column_labels(sheet)
        if is_number(layout.label(columns[0].column)) and not is_header:
            # With one series, a number on top is no tenor but an observation that lost its date.
            raise date_error(layout.sheet.place(layout.header, layout.date_column), corner)
    observed = observe(layout, columns, [choose_column(layout, columns)], size)
    if np.isnan(observed.values).all():
        raise no_numbers_error(sheet)
    return observed


def _on_one_scale(observed: Observations, keep_percent: bool) -> Floats:
    """The values, with those that have a percent sign on the scale of the rest of their column."""
    values = observed.values.copy()
    for column in np.flatnonzero(observed.is_percent.any(axis=0)).tolist():
        line, is_percent = values[:, column], observed.is_percent[:, column]
        is_bare = ~is_percent & (np.abs(line) > 0)
        units = unit_beside_percents(line, is_percent) if is_bare.any() else "percent"
        if units is None:
            odd, usual = (int(is_bare.argmax()), column), (int(is_percent.argmax()), column)
            raise mixed_units_error(observed.quotes(), odd, usual)
        if units == "decimal":
            line[is_percent] /= 100
        elif not keep_percent:
            line /= 100
    return values
