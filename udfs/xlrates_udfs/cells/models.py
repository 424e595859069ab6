"""Reads model blocks. A model's `as_block` writes one."""

import re
from typing import Annotated, Any, TypeAlias

from xlrates import data, shortrate
from xlrates.messages import Message
from xlrates_udfs.cells.arguments import Whole
from xlrates_udfs.cells.blocks import Block, read_block
from xlrates_udfs.cells.curves import curve_from_block
from xlrates_udfs.cells.grid import Cells

# Rows that a fit adds to those of every block.
_OF_HISTORY = {"observations_per_year", "j_statistic", "j_p_value", "jumps_found", "moves_fitted"}
FIT_DIAGNOSTICS = _OF_HISTORY | {"worst_error_bp", "volatility"}
_VOLATILITY = re.compile(r"vol(?:atility|atilidad)?[ _]*(\d.*)")


def read_model(cells: Cells) -> "shortrate.ShortRateModel":
    from xlrates.shortrate import catalog

    rows = read_block(cells).cells
    if "lambda_r" in rows and "lambda" not in rows:  # as the thesis names it
        rows["lambda"] = rows.pop("lambda_r")
    block = Block(cells.argument, {n: v for n, v in rows.items() if n not in FIT_DIAGNOSTICS})
    label = Message("{name} in {argument}", name="model", argument=block.argument)
    kind = catalog.model_class(block.text("model"), label, has_curve=block.has("curve"))
    catalog.refuse_price_of_risk(kind, block.cells)
    tables = {}
    if kind.name == "bdt":
        block, tables["volatilities"] = _without_volatilities(block)
    known, required = kind.parameter_names(), kind.parameter_names(required_only=True)
    curve = None
    if catalog.follows_curve(kind):
        curve = curve_from_block(block, ["model", *known])
    else:
        block.only(["model", *known])
    given = {name: block.number(name) for name in known if name in required or block.has(name)}
    return catalog.build_model(kind.name, given, curve, **tables)


def _without_volatilities(block: Block) -> tuple[Block, list[tuple[float, float]]]:
    """Rows such as "vol 2Y", as pairs of a maturity and a volatility."""
    tenors = {name: match[1] for name in block.cells if (match := _VOLATILITY.fullmatch(name))}
    pairs = [(data.parse_tenor(block.argument, t), block.number(row)) for row, t in tenors.items()]
    return Block(block.argument, {n: v for n, v in block.cells.items() if n not in tenors}), pairs


# A `shortrate.ShortRateModel`. Naming the class here would import it along with the add-in.
Model: TypeAlias = Annotated[Any, Whole(read_model)]
# The help of a function that refuses some models lists those it takes, or those it does not in a
# sentence that starts with "Not". test_every_model.py holds each function to that.
PricedModel: TypeAlias = Annotated[
    Model,
    "A model block: vasicek, cir, merton, ho-lee, hull-white, g2, hjm, bdt, longstaff-schwartz or "
    "chen-affine. Not chen-affine with correlations.",
]
ModelBlock: TypeAlias = Annotated[
    Model, "A model block: names in one column and values in the next, or FitShortRate's result."
]
