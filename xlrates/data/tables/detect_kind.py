"""A file whose kind is not known beforehand."""

from pathlib import Path

from xlrates.data.files.sources import open_sheet
from xlrates.data.settings import Settings
from xlrates.data.tables.holdings.header import holds_bonds
from xlrates.data.tables.holdings.reader import bonds_on
from xlrates.data.tables.holdings.table import Bonds
from xlrates.data.tables.rate_series import dated_table, hold_same_series, holds_series
from xlrates.data.tables.results import DatedTable


def read_any_table(path: Path, settings: Settings) -> DatedTable | Bonds:
    """Bonds, bad rows included, if the header says so; otherwise dated series, as written."""
    sheet = open_sheet(
        path, path.name, settings, lambda s: holds_bonds(s) or holds_series(s), hold_same_series
    )
    if holds_bonds(sheet):
        return bonds_on(sheet, keep_bad_rows=True)
    return dated_table(sheet, keep_percent=True)
