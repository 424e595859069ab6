"""The options that the curve fits share, and the rates that they read."""

import re
from typing import Any

import numpy as np

from xlrates.arrays import Floats
from xlrates.data.cells import one_cell
from xlrates.data.cells.one_cell import Cell
from xlrates.names import choose, fold
from xlrates_udfs.cells import tables
from xlrates_udfs.cells.arguments import read_number
from xlrates_udfs.cells.grid import Cells
from xlrates_udfs.cells.options import Option, Options, choice_option, number_option


def read_numbers(argument: str, cell: Cell) -> list[float]:
    """Reads numbers that are separated by spaces, with any decimal mark, or else by commas."""
    if not isinstance(cell, str):
        return [read_number(argument, cell)]
    text = one_cell.to_text(argument, cell)
    parts = re.split(r"\s*[;|]\s*|\s*,\s+|\s+" if re.search(r"[\s;|]", text) else ",", text)
    return [read_number(argument, part.replace(",", ".")) for part in parts]


def _read_price_weights(argument: str, cell: Cell) -> list[float] | str:
    if isinstance(cell, str) and cell.strip()[0].isalpha():
        return choose(argument, cell, ("equal", "duration", "face"))
    return read_numbers(argument, cell)


def _read_shared_tau(argument: str, cell: Cell) -> float | str:
    is_word = isinstance(cell, str) and fold(cell).isalpha()
    return choose(argument, cell, ["shared"]) if is_word else read_number(argument, cell)


TAU = number_option("tau", "Fixes the decay, in years. Without it, the best is found.")
HISTORY_TAU = Option(
    "tau",
    "One decay for all dates: a number of years, or shared to estimate it. Without it, each date "
    "has its own.",
    _read_shared_tau,
)
OTHER_DECAYS: tuple[Option[Any], ...] = (
    number_option("tau2", "Fixes Svensson's second decay, in years."),
    number_option(
        "tau_min",
        "The smallest decay to try. Default: 0.05 years, or a tenth of the first maturity if that "
        "is more.",
    ),
    number_option("tau_max", "The greatest decay to try. Default: 30 years."),
)
LOSS = choice_option(
    "loss", "With robust, outliers are left out and named. Default: squares.", ("squares", "robust")
)
WEIGHTS = Option(
    "weights", "A weight for each quote's squared error, such as 1 1 4 0 1.", read_numbers
)
PRICE_WEIGHTS = Option(
    "weights",
    "The weights of the squared price errors: equal (default), duration to fit yields, face, or a "
    "number for each bond, such as 1 1 4 0 1.",
    _read_price_weights,
)


def rates_for(count: int, cells: Cells, options: Options) -> tuple[Floats, str]:
    """Returns the rates of `count` tenors as decimals, and the unit that they were in."""
    rates, units = tables.rates(cells, options, options[LOSS] == "robust")
    # Blanks at the end of the selection were cut off, but are missing rates like any other.
    if rates.size < count <= max(cells.selected):
        rates = np.append(rates, np.full(count - rates.size, np.nan))
    return rates, units
