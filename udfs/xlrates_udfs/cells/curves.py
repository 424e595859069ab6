"""Reads a curve block, or a table of one curve."""

import datetime as dt
from collections.abc import Collection
from typing import Annotated, Any, TypeAlias

import numpy as np

from xlrates import checks, curves, data
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import choose, fold, quote
from xlrates_udfs.cells import tables
from xlrates_udfs.cells.arguments import Whole
from xlrates_udfs.cells.blocks import Block, read_block
from xlrates_udfs.cells.grid import Cells

KINDS = ("nelson-siegel", "svensson", "zero")
RATES = ("yield", "zero")
_HEADINGS = ("curve", "rates")


def read_curve(cells: Cells) -> "curves.Curve":
    """A curve block, or a table of one curve on one date, whose rates are then yields."""
    if is_block(cells) or not (table := _dated_curves(cells)):
        return curve_from_block(read_block(cells))
    from xlrates.market.curve_names import swap_market_in

    is_quoted = ~np.isnan(table.rates[-1])
    if table.dates.size > 1 or len(set(table.issuers)) > 1:
        raise InputError(
            "{argument} must be one curve on one date, and has {curves} curve(s) on {dates:,} "
            "date(s). Select the header and one row of one curve, or give a curve block.",
            argument=cells.argument,
            curves=len(set(table.issuers)),
            dates=table.dates.size,
        )
    if market := swap_market_in(table.issuers[0]):
        raise InputError(
            "{argument} quotes swaps of the market {market}. Make its curve block with SwapCurve.",
            argument=cells.argument,
            market=market,
        )
    return curves.ZeroCurve(table.tenors[is_quoted], table.rates[-1, is_quoted], rates="yield")


def is_block(cells: Cells) -> bool:
    """Whether some row has the word curve, and beside it a kind of curve."""
    named = (row for row in cells.rows if isinstance(row[0], str) and len(row) > 1)
    return any(fold(str(row[0])) == "curve" and fold(str(row[1])) in KINDS for row in named)


def with_rates(curve: "curves.Curve", rates: str | None) -> "curves.Curve":
    """The option `rates` may repeat what a block quotes, and must not contradict it."""
    if rates not in (None, "auto", *(("yield", "par") if curve.quotes_bond_yields else ("zero",))):
        raise history_option_error("rates")
    return curve


def history_option_error(key: str) -> InputError:
    return InputError(
        "The option `{key}` is for a history of curves, but `curves` is a curve block. Remove the "
        "option. A block says what it quotes in its row `rates`.",
        key=key,
    )


def _dated_curves(cells: Cells) -> "data.CurveHistory | None":
    """None unless the cells are a table with a date: a mistyped block gets a block's message."""
    if any(isinstance(row[0], str) and fold(row[0]) == "curve" for row in cells.rows):
        return None
    try:
        return tables.curves(cells)
    except InputError:
        if len(cells.rows) == 2 and isinstance(cells.rows[1][0], dt.date):
            raise
        return None


def curve_from_block(block: Block, other_rows: Collection[str] = ()) -> "curves.Curve":
    """The curve in a block that may also hold `other_rows`. Any further row is refused."""
    kind = choose(_label(block, "curve"), block.text("curve"), KINDS)
    rates = None
    if block.has("rates"):
        rates = choose(_label(block, "rates"), block.text("rates"), (*RATES, "par"))
        rates = "yield" if rates == "par" else rates
    if kind == "zero":
        return _zero_curve(block, [*other_rows, *_HEADINGS, "interpolation"], rates)
    model = curves.Svensson if kind == "svensson" else curves.NelsonSiegel
    block.only([*other_rows, *_HEADINGS, *model.parameter_names])
    curve = model(*map(block.number, model.parameter_names), rates=rates)
    curve.refuse_percent()
    return curve


def _zero_curve(block: Block, known: list[str], rates: str | None) -> "curves.ZeroCurve":
    from xlrates.curves.models import refuse_repeated_tenors

    names = [name for name in block.cells if name not in known]
    tenors = np.array([_tenor(block, name, known) for name in names])
    values = np.array([checks.rate(_label(block, name), block.number(name)) for name in names])
    rows = {name: row for row, name in enumerate(block.cells, 1)}
    refuse_repeated_tenors(block.argument, tenors, [rows[name] for name in names])
    method = block.text("interpolation") if block.has("interpolation") else "linear"
    return curves.ZeroCurve(tenors, values, rates=rates, interpolation=method)


def _tenor(block: Block, name: str, known: list[str]) -> float:
    try:
        return data.parse_tenor(block.argument, name)
    except InputError:
        raise InputError(
            "{argument} has a row {name}, which is not known. Its rows can be tenors, such as 0.25 "
            "or 3M, and: {known}.",
            argument=block.argument,
            name=quote(name),
            known=", ".join(known),
        ) from None


def _label(block: Block, name: str) -> Message:
    return Message("{name} in {argument}", name=name, argument=block.argument)


# A `curves.Curve`. Naming the class here would import it along with the add-in.
Curve: TypeAlias = Annotated[Any, Whole(read_curve)]
