"""The options and inputs that the forecasting functions share."""

import re
from typing import Annotated, Any, TypeAlias

import numpy as np

from xlrates.affine.settings import CHOICES
from xlrates.arrays import Floats
from xlrates.data.cells import one_cell
from xlrates.data.cells.one_cell import Cell
from xlrates.errors import InputError
from xlrates_udfs.cells import date_window, tables
from xlrates_udfs.cells.arguments import Range, Text, Whole, read_number
from xlrates_udfs.cells.grid import Cells
from xlrates_udfs.cells.options import Option, Options, choice_option, integer_option


def read_names(argument: str, cell: Cell) -> list[str]:
    """Reads names that are separated by commas or semicolons."""
    return [name for name in re.split("[,;]", one_cell.to_text(argument, cell)) if name.strip()]


def _read_name_list(cells: Cells) -> list[str]:
    filled = (cell for cell in cells.flat() if cell is not None)
    return [name for cell in filled for name in read_names(cells.argument, cell)]


def _choice(key: str, help: str) -> Option[str]:
    return choice_option(key, help, CHOICES[key])


SETTINGS: tuple[Option[Any], ...] = (
    integer_option("factors", "How many factors the yields have. Default: 3, or 5 for acm.", 1),
    _choice(
        "prices_of_risk",
        "The shape of lambda1 in the observable and latent models; constant makes it zero. "
        "Default: full.",
    ),
    _choice(
        "macro_factors",
        "In the latent model, whether macro series are factors themselves (the default) or noisy "
        "measurements of further latent factors, as in Lelo-de-Larrea (2020).",
    ),
    Option("tau", "The decay of diebold-li, in years. Default: 1.368.", read_number),
    _choice(
        "sampling",
        "What stands for a month of daily curves. Default: average, but end when acm is fitted "
        "alone.",
    ),
    _choice(
        "rates",
        "What the table `curves` holds: continuous zero rates (the default), or par yields to "
        "bootstrap. yield means par.",
    ),
    Option("issuer", "Which issuer to model, if the table `curves` has several.", one_cell.to_text),
    Option(
        "component",
        "Macro series to merge into the first principal component of their percent changes, such "
        "as fx,cpi,gdp.",
        read_names,
    ),
    Option(
        "changes",
        "Macro series that enter as percent changes, or none. Default: those without a mean to "
        "revert to.",
        read_names,
    ),
    integer_option("macro_lag", "Months until a macro figure is published. Default: 0."),
    _choice(
        "estimation",
        "In the observable model, the short rate is fitted with the prices of risk (default), or "
        "first, by least squares, as in Lelo-de-Larrea (2020).",
    ),
    _choice(
        "transition",
        "In the latent model, phi is full (default), or triangular with independent shocks, as in "
        "Lelo-de-Larrea (2020).",
    ),
)
MODEL_OPTIONS = (*SETTINGS, *tables.CURVE_OPTIONS, *date_window.OPTIONS)

Curves: TypeAlias = Annotated[
    Range, "Zero yields: dates down the first column and tenors across. Daily rows become months."
]
Spec: TypeAlias = Annotated[
    Text, "The model: observable (default), latent, acm, diebold-li or random-walk."
]
Macro: TypeAlias = Annotated[
    Range | None, "Dated macro series, daily to yearly. Giving them selects the macro variant."
]
NameList: TypeAlias = Annotated[list[str], Whole(_read_name_list)]


def inputs(curves: Cells, macro: Cells | None, options: Options) -> dict[str, Any]:
    """Both tables and the settings, as the keywords of the library's functions."""
    history = date_window.cut(tables.curves(curves, options), options)
    # The other options of the reader, such as the units, describe the curves alone.
    layout = Options(options.keywords(tables.DATE_ORDER, tables.MISSING))
    series = None if macro is None else tables.dated_table(macro, layout)
    return {"curves": history, "macro": series, **options.keywords(*SETTINGS)}


def read_errors(cells: Cells) -> Floats:
    """One row or column, below its header if it has one. A missing error is NaN."""
    if min(cells.shape) > 1:
        raise InputError(
            "{argument} has several rows and columns. Select one series of errors, without dates.",
            argument=cells.argument,
        )
    line = cells.flat()
    line = line[1:] if _is_header(line[0]) else line
    errors = [np.nan if one_cell.is_missing(c) else read_number(cells.argument, c) for c in line]
    return np.array(errors)


def _is_header(cell: Cell) -> bool:
    is_word = isinstance(cell, str) and any(letter.isalpha() for letter in cell)
    if not is_word or one_cell.is_missing(cell) or one_cell.is_error(cell):
        return False
    try:
        read_number("", cell)
    except InputError:
        return True
    return False
