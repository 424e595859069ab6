"""Reads the block of an ARMA-GARCH model, as a fit writes it or as a user types it."""

from typing import Any

from xlrates import checks, timeseries
from xlrates.data.cells import one_cell
from xlrates.errors import InputError
from xlrates.names import choose, fold
from xlrates_udfs.cells.blocks import Block, read_block
from xlrates_udfs.cells.grid import Cells

_NUMBERED = ("ar", "ma", "last_value", "last_residual")
_PLAIN = ("mu", "omega", "alpha", "beta", "nu", "next_volatility")


def read_model(cells: Cells) -> "tuple[timeseries.ArmaGarch, dict[str, Any]]":
    """The model, and its state as the keywords of `simulate_series`."""
    from xlrates.timeseries.selection import FORM_ROWS, HIGHEST_LAG

    rows, every_lag = read_block(cells), range(1, HIGHEST_LAG + 1)
    numbered = [f"{name}{lag}" for name in _NUMBERED for lag in every_lag]
    rows.only((*_PLAIN, *(f"{name}1" for name in _NUMBERED), *FORM_ROWS), numbered)
    plain = {name: rows.number(name) for name in _PLAIN if rows.has(name) or name == "omega"}

    def lags(name: str, absent: float) -> tuple[float, ...]:
        last = max((lag for lag in every_lag if rows.has(f"{name}{lag}")), default=0)
        names = [f"{name}{lag}" for lag in range(1, last + 1)]
        return tuple(rows.number(each) if rows.has(each) else absent for each in names)

    state = {
        "next_volatility": plain.pop("next_volatility", None),
        "last_values": lags("last_value", plain.get("mu", 0.0)),
        "last_residuals": lags("last_residual", 0.0),
    }
    model = timeseries.ArmaGarch(ar=lags("ar", 0.0), ma=lags("ma", 0.0), **plain)
    _check_form(rows, model)
    return model, state


def _check_form(rows: Block, model: "timeseries.ArmaGarch") -> None:
    """These rows only describe the parameters, so one that was edited alone must not pass."""
    agrees = {}
    for name, weights in (("ar_order", model.ar), ("ma_order", model.ma)):
        if rows.has(name):
            agrees[name] = checks.whole(name, rows.number(name)) == len(weights)
    if rows.has("garch"):
        is_on = fold(one_cell.as_text(rows.cells["garch"])) not in ("false", "falso", "0", "no")
        agrees["garch"] = is_on == (rows.has("alpha") or rows.has("beta"))
    if rows.has("distribution"):
        law = choose("distribution", rows.text("distribution"), ("t", "normal"))
        agrees["distribution"] = (law == "t") == rows.has("nu")
    for name in (name for name, is_right in agrees.items() if not is_right):
        raise InputError(
            "The row {name} of the block `model` does not match its parameters. Correct it, or "
            "remove it.",
            name=name,
        )
