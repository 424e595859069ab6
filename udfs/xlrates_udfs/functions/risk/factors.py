"""A book's risk factors: their histories joined, and the book's exposure to each."""

import math
from typing import Annotated, TypeAlias

from xlrates import data, limits, risk
from xlrates.tables import Rows
from xlrates_udfs.cells import risk as shared
from xlrates_udfs.cells import tables
from xlrates_udfs.cells.arguments import Range, Text
from xlrates_udfs.cells.options import NO_OPTIONS, Options
from xlrates_udfs.cells.risk import Bonds, CurvesOrBlock
from xlrates_udfs.examples import Example
from xlrates_udfs.registry import PORTFOLIO_RISK, worksheet_function
from xlrates_udfs.samples.risk import BOOK, CURVES, EXCHANGE_RATES

Further: TypeAlias = Annotated[Range | None, "A further table."]
_OPTIONS = (*shared.VALUE_OPTIONS, shared.MAPPING, *shared.FACTOR_OPTIONS, *tables.BOOK_OPTIONS)


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((CURVES, EXCHANGE_RATES), 20.25, "the second table's last rate", at=(121, 3)),
    options=(*tables.CURVE_OPTIONS, tables.DECIMAL),
    cached=True,
)
def JoinHistories(
    first: Annotated[Range, "A table of curves, exchange rates or spreads, whose dates are kept."],
    second: Annotated[Range, "Another such table, in its own unit and with its own dates."],
    third: Further = None,
    fourth: Further = None,
    options: Options = NO_OPTIONS,
) -> Rows:
    """One table of curves, exchange rates and spreads from several, for the risk functions.

    Rates and spreads become decimals. A series with no value on a date is empty there.
    """
    given = {cells.argument: cells.rows for cells in (first, second, third, fourth) if cells}
    joined = data.join_histories(given, **tables.settings(options))
    limits.check_output("first", joined.all_dates.size, len(joined.columns()) + 1)
    header, *rows = joined.as_table().rows()
    return [header, *([day, *("" if math.isnan(x) else x for x in rest)] for day, *rest in rows)]


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((BOOK, CURVES), 600.473379603, "QuantLib", at=(2, 5), tolerance=1e-7),
    options=_OPTIONS,
    cached=True,
)
def Sensitivities(
    bonds: Bonds,
    curves: CurvesOrBlock,
    by: Annotated[
        Text | None,
        "Headers of the table `bonds` to group by, such as Desk, Portfolio; or id, type, currency, "
        "curve or risk_type. Default: the whole book.",
    ] = None,
    options: Options = NO_OPTIONS,
) -> Rows:
    """The loss if each rate or spread rises one basis point, or each foreign currency falls 1%.

    Currencies and ratings that have no history are listed too. Warnings follow the table.
    """
    deltas = risk.sensitivities(shared.portfolio(bonds, curves, options), None, by)
    return deltas.as_table(long=True).rows() + shared.finding_rows(deltas.findings)


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((BOOK, CURVES), "fixed", "a bond with a coupon", at=(1, 1)),
    options=_OPTIONS,
    cached=True,
)
def PortfolioPositions(bonds: Bonds, curves: CurvesOrBlock, options: Options = NO_OPTIONS) -> Rows:
    """How each row was understood: its type, value and DV01s, and the curves that move it.

    Amounts are in the book's currency. Warnings about the whole book follow the table.
    """
    positions = risk.portfolio_positions(shared.portfolio(bonds, curves, options))
    warnings = [each for each in positions.findings if each.severity != "note"]
    return positions.as_table().rows() + shared.finding_rows(warnings)
