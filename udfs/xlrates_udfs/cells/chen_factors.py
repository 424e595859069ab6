"""A history with the user's own theta and sigma beside the rate, as output=factors has them."""

import numpy as np

from xlrates import data
from xlrates.arrays import Floats
from xlrates.data.cells.one_cell import Cell
from xlrates.errors import InputError
from xlrates.names import fold
from xlrates_udfs.cells import date_window, tables
from xlrates_udfs.cells.grid import Cells
from xlrates_udfs.cells.options import Options, choice_option

FACTORS = choice_option(
    "factors",
    "For chen: theta and sigma are derived from the rate (default), or given in columns of those "
    "names in the table `history`, in the rate's unit.",
    ("derived", "given"),
)
_HEADERS = {"theta": "theta", "θ": "theta", "sigma": "sigma", "σ": "sigma", "observation": "count"}
_SCALES = {"decimal": 1.0, "percent": 1e-2, "bp": 1e-4}


def history_and_factors(
    cells: Cells, options: Options, model_name: str
) -> "tuple[data.RateHistory, dict[str, Floats] | None]":
    if options[FACTORS] != "given":
        return date_window.cut(tables.history(cells, options), options), None
    from xlrates.data.tables.results import on_dates

    header, *body = cells.rows
    roles = [_HEADERS.get(fold(cell)) if isinstance(cell, str) else None for cell in header]
    if roles.count("theta") != 1 or roles.count("sigma") != 1 or all(roles):
        raise InputError(
            "With factors=given, the table `history` needs a header in its first row, a column "
            "for the rate, one named theta and one named sigma."
        )
    settings = tables.settings(options)
    others = [[c for c, role in zip(row, roles, strict=True) if not role] for row in cells.rows]
    history = data.read_history(others, argument=cells.argument, **settings)
    history = date_window.cut(history, options)
    dates, rows = history.dates, cells.rows
    if dates is None:
        # Dates of our own keep each rate with its row's factors where some rates are missing.
        days: list[Cell] = ["date", *np.arange(len(body)).astype("datetime64[D]").tolist()]
        rows, others = ([[d, *r] for d, r in zip(days, t, strict=True)] for t in (rows, others))
        dates = data.read_history(others, argument=cells.argument, **settings).dates
        assert dates is not None
    settings.pop("units", None)
    factors = {}
    for name in ("theta", "sigma"):
        settings["column"] = str(header[roles.index(name)])
        series = data.read_dated_table(
            rows, argument=cells.argument, keep_percent=history.units == "percent", **settings
        )
        is_variance = name == "sigma" and fold(model_name) == "chen-affine"
        scale = _SCALES[history.units] ** (2 if is_variance else 1)
        factors[name] = scale * on_dates(dates, series.dates, series.values[:, 0])
    return history, factors
