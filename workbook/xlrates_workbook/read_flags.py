"""The flags that settle how a file is read, for every command that reads one."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any, cast

from xlrates import data
from xlrates.data.settings import CHOICES, Settings

_BONDS_HELP = {
    "headers": 'what the columns of the bonds are, such as "Held:face, Tipo:ignore"',
    "market": "the conventions of the bonds that name no market",
    "price_per": "the face that a price is for (default: 100, or a Mexican title)",
    "amounts_in": "what 1 in a face or a market value stands for (default: as its header says)",
    "faces_in": "the face that 1 in a face or a quantity stands for (default: inferred)",
    "values_in": "what 1 in a market value stands for (default: inferred)",
    "face_of": "what a face beside a quantity is the face of (default: inferred)",
    "value_basis": "a dirty market value includes accrued interest (default: inferred)",
    "fx_quote": "a direct fx_rate multiplies, and an inverse one divides (default: inferred)",
    "frequency_in": "months between coupons, or coupons in a year (default: inferred)",
    "spread_units": "unit of the spreads (default: inferred from that of the coupons)",
    "currency": "keep only the bonds in this currency",
    "fx": 'what a unit of each other currency is worth, such as "USD:60, EUR:65"',
}
_ANY_FILE_HELP = {
    "sheet": "a workbook's sheet, by its name or its position",
    "date_order": "how to read 01/02/2024, where the other dates do not show it",
    "decimal": "the decimal mark in 1,234, where the other numbers do not show it",
    "missing": "a further mark of a missing value, such as -999",
    "encoding": "encoding of a text file, such as cp1252 (default: detected)",
    "separator": "one character, or tab, space, comma, semicolon or pipe (default: detected)",
}
_HELP = {
    "units": "unit of the rates (default: inferred where it is plain)",
    "coupon_units": "unit of the coupons (default: inferred where it is plain)",
    "tenor_units": "unit of bare numbers in the header of the curves (default: years)",
    "column": "which of several series to read, by its header or its position",
    "columns": 'the series to keep, by header, position or pattern: "DGS*"; LONG:30Y names a tenor',
    **_BONDS_HELP,
    **_ANY_FILE_HELP,
}
CURVES_HELP = "dates down; tenors, exchange rates and spreads across. Repeat it to join files"
# What a book of several currencies needs said, for every command that values one.
MARKET_FLAGS = {
    "base_currency": "the currency of the results, such as MXN (default: the book's own)",
    "curve_currency": 'the currency of curves whose names do not show it, such as "Gov:USD"',
    "curve_market": 'what a curve quotes: a swap market, par, zero or simple, as "IRS:tiie28"',
}
_OF_BONDS = ("coupon_units", *_BONDS_HELP)
_OF_KIND = {
    "rates": ("units", "column"),
    "curves": ("units", "tenor_units", "columns"),
    "bonds": _OF_BONDS,
    "macro": (),
    "table": ("column", "columns", *_OF_BONDS),
}


class _AddingUp(argparse.Action):
    def __call__(self, _: Any, given: argparse.Namespace, value: Any, flag: Any = None) -> None:
        setattr(given, self.dest, ", ".join(filter(None, [getattr(given, self.dest), value])))


def add_read_flags(parser: argparse.ArgumentParser, *kinds: str) -> None:
    """With several kinds of file, --sheet is for all of them and --bonds-sheet for one."""
    group = parser.add_argument_group("reading files")
    if len(kinds) > 1:
        group.description = f"To set a flag for one file only, name it, as in --{kinds[0]}-sheet."
    help = "a file of flags and headers, one on each line: coupon_units,percent or Held,face"
    group.add_argument("--options", type=Path, metavar="F", help=help)
    for key, help in _HELP.items():
        users = [kind for kind in kinds if key in _keys(kind)]
        choices = CHOICES.get(key)
        if users:
            action = _AddingUp if key == "headers" else "store"
            group.add_argument(_flag(key), action=action, choices=choices, help=help)
        for kind in users if len(users) > 1 else ():
            group.add_argument(_flag(f"{kind}_{key}"), choices=choices, help=argparse.SUPPRESS)
    if any("headers" in _keys(kind) for kind in kinds):
        help = (
            "with skip, unusable bonds are left out and counted; with proxy, they count by their "
            "market value and duration (default: refuse)"
        )
        choices = "refuse", "skip", "proxy"
        group.add_argument("--bad-rows", choices=choices, default="refuse", help=help)


def read_settings(arguments: argparse.Namespace, kind: str) -> Settings:
    """The keywords for the library's reader of that kind of file."""
    given = vars(arguments)
    names = {key: f"{kind}_{key}" if f"{kind}_{key}" in given else key for key in _keys(kind)}
    values = {key: given[name] or given[key] for key, name in names.items()}
    # A message about the bonds may also name a flag of the curves, or of the command itself.
    flags = {key: _flag(name) for key, name in ({key: key for key in given} | names).items()}
    return cast(Settings, {**values, "flags": flags})


def read_curve_files(
    paths: Sequence[Path | str], arguments: argparse.Namespace, argument: str = ""
) -> "data.CurveHistory":
    """Several are joined on the dates of the first."""
    settings = read_settings(arguments, "curves")
    if len(paths) == 1:
        return data.read_curves(paths[0], argument=argument or Path(paths[0]).name, **settings)
    names = [Path(path).name for path in paths]
    if len(set(names)) < len(names):
        names = [f"{number}: {name}" for number, name in enumerate(names, 1)]
    return data.join_histories(dict(zip(names, paths, strict=True)), **settings)


def _keys(kind: str) -> tuple[str, ...]:
    return (*_OF_KIND[kind], *_ANY_FILE_HELP)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
