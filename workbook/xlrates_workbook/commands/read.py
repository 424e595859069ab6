"""Print a rate file as clean CSV.

The output has a header, ISO dates ascending, values unscaled and missing ones empty. A bond table
is printed under our names for its columns, with rates as decimals and prices per 100.
"""

import argparse
import csv
import io
import math
import sys
from collections.abc import Iterator
from pathlib import Path

from xlrates import data
from xlrates.data.cells.one_cell import Cell, as_text
from xlrates_workbook.bad_rows import report, require_usable
from xlrates_workbook.read_flags import add_read_flags, read_settings

# A spreadsheet that opens a CSV runs a field that begins with one of these.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="CSV, TSV, text, xlsx, xls, ods, or a zip of one")
    add_read_flags(parser, "table")


def run(arguments: argparse.Namespace) -> int:
    from xlrates.data.tables.detect_kind import read_any_table
    from xlrates.instruments.findings import unused_columns

    table = read_any_table(arguments.file, read_settings(arguments, "table"))
    if isinstance(table, data.Bonds):
        require_usable(dict(table.faults), table, arguments)
        report([*table.findings, *unused_columns(table)], arguments.lang)
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")
    csv.writer(sys.stdout, lineterminator="\n").writerows(_rows(table))
    return 0


def open_files(arguments: argparse.Namespace) -> None:
    from xlrates.data.tables.detect_kind import read_any_table

    table = read_any_table(arguments.file, read_settings(arguments, "table"))
    if isinstance(table, data.Bonds) and table.faults and arguments.bad_rows == "refuse":
        raise table.faults[0][1]


def _rows(table: "data.DatedTable | data.Bonds") -> Iterator[list[str]]:
    if isinstance(table, data.Bonds):
        from xlrates.data.tables.holdings.clean_table import clean_table

        yield from (list(map(_field, row)) for row in clean_table(table))
        return
    yield ["date", *map(inert, table.names)]
    for date, values in zip(table.dates.astype(str), table.values.tolist(), strict=True):
        yield [date, *map(_number, values)]


def _field(cell: Cell) -> str:
    if isinstance(cell, str):
        return inert(cell)
    return _number(cell) if isinstance(cell, float) else as_text(cell)


def inert(text: str) -> str:
    """Text that a spreadsheet will show and not run, on one line."""
    text = " ".join(text.split())
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text


def _number(value: float) -> str:
    return "" if math.isnan(value) else f"{value + 0.0:.15g}"
