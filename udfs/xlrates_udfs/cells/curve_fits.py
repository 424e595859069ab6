"""The options that the curve fits share, and the block that they return."""

import re
from typing import Any

from xlrates import curves
from xlrates.data.cells import one_cell
from xlrates.data.cells.one_cell import Cell
from xlrates.names import choose, fold
from xlrates.tables import Rows, block
from xlrates_udfs.cells.arguments import read_number
from xlrates_udfs.cells.curves import curve_rows
from xlrates_udfs.cells.options import Option, choice_option, number_option

SHARED = "shared"


def read_numbers(argument: str, cell: Cell) -> list[float]:
    """Parted by spaces, which leaves commas free to be decimal marks, or else by commas."""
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
    return choose(argument, cell, (SHARED,)) if is_word else read_number(argument, cell)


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
        "The least decay to try. Default: 0.05 years, or a tenth of the first maturity if more.",
    ),
    number_option("tau_max", "The greatest decay to try. Default: 30 years."),
)
LOSS = choice_option(
    "loss",
    "With robust, stray quotes are left out and named. Default: squares.",
    ("squares", "robust"),
)
WEIGHTS = Option(
    "weights", "A weight for each quote's squared error, such as 1 1 4 0 1.", read_numbers
)
PRICE_WEIGHTS = Option(
    "weights",
    "Of the squared price errors: equal (default), duration to fit yields, face, or a number for "
    "each bond, such as 1 1 4 0 1.",
    _read_price_weights,
)


def fit_block(fit: "curves.CurveFit", units: str) -> Rows:
    diagnostics = {
        "observations": fit.observations,
        "converged": fit.converged,
        "units": units,
        "rmse_bp": fit.rmse_bp,
    }
    return curve_rows(fit.curve, fit.std_errors) + block(diagnostics, fit.warnings)
