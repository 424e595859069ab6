"""The options and inputs that the forecasting functions share."""

import re
from typing import Annotated, Any, TypeAlias

import numpy as np

from xlrates import affine, data
from xlrates.arrays import Floats
from xlrates.data.cells import one_cell
from xlrates.data.cells.one_cell import Cell
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.tables import Rows
from xlrates_udfs.cells import date_window, tables
from xlrates_udfs.cells.arguments import Range, Text, Whole, read_number
from xlrates_udfs.cells.grid import Cells
from xlrates_udfs.cells.options import (
    Option,
    Options,
    choice_option,
    integer_option,
    number_option,
    text_option,
)
from xlrates_udfs.cells.results import table


def read_names(argument: str, cell: Cell) -> list[str]:
    """Names parted by commas or semicolons."""
    return [name for name in re.split("[,;]", one_cell.to_text(argument, cell)) if name.strip()]


def _read_name_list(cells: Cells) -> list[str]:
    filled = (cell for cell in cells.flat() if cell is not None)
    return [name for cell in filled for name in read_names(cells.argument, cell)]


SETTINGS: tuple[Option[Any], ...] = (
    integer_option("factors", "How many factors the yields have. Default: 3, or 5 for acm.", 1),
    choice_option(
        "prices_of_risk",
        "The shape of lambda1 in the observable and latent models; constant makes it zero. "
        "Default: full.",
        ("full", "triangular", "diagonal", "constant"),
    ),
    choice_option(
        "macro_factors",
        "In the latent model, whether macro series are factors themselves (the default) or noisy "
        "measurements of further latent factors, as in the paper.",
        ("observed", "latent"),
    ),
    number_option("tau", "The decay of diebold-li, in years. Default: 1.368."),
    choice_option(
        "sampling",
        "What stands for a month of daily curves. Default: average, but end when acm is fitted "
        "alone.",
        ("average", "end"),
    ),
    choice_option(
        "rates",
        "What curves holds: continuous zero rates (the default), or par yields to bootstrap. yield "
        "means par.",
        ("zero", "par", "yield"),
    ),
    text_option("issuer", "Which issuer to model, where curves has several."),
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
    choice_option(
        "estimation",
        "In the observable model, the short rate is fitted with the prices of risk (default), or "
        "first, by least squares, as in the paper.",
        ("joint", "two-step"),
    ),
    choice_option(
        "transition",
        "In the latent model, phi is full (default), or triangular with independent shocks, as in "
        "the paper.",
        ("full", "triangular"),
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


def settings(options: Options) -> "affine.FitSettings":
    return affine.FitSettings(**options.keywords(*SETTINGS))


def macro_table(macro: Cells | None, options: Options) -> "data.DatedTable | None":
    # The units are those of the curves.
    layout = Options(options.keywords(tables.DATE_ORDER, tables.MISSING))
    return None if macro is None else tables.dated_table(macro, layout)


def fit(
    curves: Cells, spec: str, macro: Cells | None, options: Options
) -> "affine.TermStructureFit":
    history = date_window.cut(tables.curves(curves, options), options)
    return affine.fit_term_structure(history, spec, macro_table(macro, options), settings(options))


def root_table(roots: np.ndarray) -> Rows:
    parts = {"real": roots.real, "imaginary": roots.imag, "modulus": np.abs(roots)}
    return table({"root": range(1, roots.size + 1), **parts})


def paired_errors(first: Cells, second: Cells) -> tuple[Floats, Floats, list[str]]:
    """Two series of errors, without the dates that either lacks, and a warning about those."""
    one, other = _errors(first), _errors(second)
    if len(one) != len(other) or not (gaps := np.isnan(one) | np.isnan(other)).any():
        return np.nan_to_num(one), np.nan_to_num(other), []
    warning = Message("Dates left out because an error is missing: {count}.", count=int(gaps.sum()))
    return one[~gaps], other[~gaps], [warning]


def _errors(cells: Cells) -> Floats:
    """One row or column, below its header if it has one. A missing error is NaN."""
    if min(cells.shape) > 1:
        raise InputError(
            "{argument} has several rows and columns. Select one series of errors, without dates.",
            argument=cells.argument,
        )
    line = cells.flat()
    if _is_header(line[0]):
        line = line[1:]
    return np.array(
        [np.nan if one_cell.is_missing(c) else read_number(cells.argument, c) for c in line]
    )


def _is_header(cell: Cell) -> bool:
    is_word = isinstance(cell, str) and any(letter.isalpha() for letter in cell)
    if not is_word or one_cell.is_missing(cell) or one_cell.is_error(cell):
        return False
    try:
        read_number("", cell)
    except InputError:
        return True
    return False
