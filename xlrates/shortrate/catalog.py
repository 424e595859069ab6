"""Models by name. Every model in the package `models` is found without being listed."""

import importlib
import inspect
import pkgutil
from collections.abc import Container, Mapping
from functools import cache
from typing import TYPE_CHECKING, Any

from xlrates.entry_points import entry_point, refuse_unknown
from xlrates.errors import InputError
from xlrates.names import choose, quote
from xlrates.shortrate import models
from xlrates.shortrate.model import ShortRateModel, field_of

if TYPE_CHECKING:
    from xlrates.curves import Curve


def model_class(
    name: str, argument: str = "model", has_curve: bool = False
) -> type[ShortRateModel]:
    """Returns the class of that name. cir has two, and `has_curve` chooses between them."""
    kinds = _classes()[choose(argument, name, _classes())]
    return kinds.get(has_curve) or kinds[not has_curve]


@entry_point
def build_model(
    name: str, parameters: Mapping[str, float], curve: "Curve | None" = None, **tables: Any
) -> ShortRateModel:
    """Makes a model from its name and its parameters, as a sheet does from a model block.

    Parameters
    ----------
    name
        A name such as "vasicek", "cir" or "hull-white". docs/short-rates.md lists them all.
    parameters
        The values by name, as a mapping, a Series or the result of a model's `to_frame()`. Rates
        are decimals, and the rest are per year. The price of risk is named "lambda".
    curve
        Today's curve, for ho-lee, hull-white, g2, hjm and bdt. With it, cir becomes CIR++.
    **tables
        For bdt, `volatilities`: the volatility of the yield at each maturity. These go here, and
        not among the parameters.

    Returns
    -------
    ShortRateModel

    Examples
    --------
    >>> from xlrates import shortrate
    >>> shortrate.build_model("cir", {"r0": 0.05, "kappa": 0.3, "theta": 0.06, "sigma": 0.08})
    <CIR: r0=0.05, kappa=0.3, theta=0.06, sigma=0.08>
    """
    kind = model_class(name, has_curve=curve is not None)
    known = kind.parameter_names()
    given: dict[str, Any] = dict(parameters.get("value", parameters))  # type: ignore[arg-type]
    refuse_price_of_risk(kind, given)
    for row in given:
        if row not in known:
            raise InputError(
                "{model} has no parameter {name}. Its parameters are: {known}.",
                model=kind.name,
                name=quote(row),
                known=", ".join(known),
            )
    refuse_unknown(tables, kind.__dataclass_fields__)
    needed = list(kind.parameter_names(required_only=True))
    if follows_curve(kind):
        needed.append("curve")
        given["curve"] = curve
    elif curve is not None:
        raise InputError(
            "{model} takes no curve. Use hull-white, ho-lee, g2, hjm, bdt or cir.", model=kind.name
        )
    if missing := [row for row in needed if given.get(row) is None]:
        raise InputError("{model} also needs: {rows}.", model=kind.name, rows=", ".join(missing))
    return kind(**{field_of(row): value for row, value in given.items()}, **tables)


def refuse_price_of_risk(kind: type[ShortRateModel], rows: Container[str]) -> None:
    if follows_curve(kind) and "lambda" in rows:
        raise InputError(
            "This {model} model fits its curve, which already holds the price of risk. Remove the "
            "row `lambda`.",
            model=kind.name,
        )


def follows_curve(kind: type[ShortRateModel]) -> bool:
    return "curve" in kind.__dataclass_fields__


@cache
def _classes() -> dict[str, dict[bool, type[ShortRateModel]]]:
    classes: dict[str, dict[bool, type[ShortRateModel]]] = {}
    for module in pkgutil.iter_modules(models.__path__):
        contents = importlib.import_module(f"{models.__name__}.{module.name}")
        for _, kind in inspect.getmembers(contents, inspect.isclass):
            if issubclass(kind, ShortRateModel) and hasattr(kind, "name"):
                classes.setdefault(kind.name, {})[follows_curve(kind)] = kind
    return dict(sorted(classes.items()))
