"""A book's risk factors: their histories joined, and the book's exposure to each."""

import math
from typing import Annotated, TypeAlias

from xlrates import data, limits, risk
from xlrates.tables import Lines, Rows
from xlrates_udfs.cells import risk as shared
from xlrates_udfs.cells import tables
from xlrates_udfs.cells.arguments import Range, Text
from xlrates_udfs.cells.grid import Cells
from xlrates_udfs.cells.options import NO_OPTIONS, Options
from xlrates_udfs.cells.results import table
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
    columns = joined.columns()
    limits.check_output("first", joined.all_dates.size, len(columns) + 1)
    cells = {
        name: ["" if math.isnan(x) else x for x in values.tolist()]
        for name, values in columns.items()
    }
    return table({"date": joined.all_dates, **cells})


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
        "Headers of bonds to group by, such as Desk, Portfolio; or id, type, currency, curve or "
        "risk_type. Default: the whole book.",
    ] = None,
    options: Options = NO_OPTIONS,
) -> Rows:
    """The loss if each rate or spread rises one basis point, or each foreign currency falls 1%.

    Currencies and ratings that have no history are listed too. Warnings follow the table.
    """
    from xlrates.market.factors import RISK_TYPES
    from xlrates.portfolio.grouping import TOTAL, row_headers

    portfolio = _opened(bonds, curves, options)
    of_rows, by_kind = row_headers(by, portfolio.book.resolution.table)
    found = portfolio.sensitivities(of_rows)
    rows: Rows = [["group", "kind", "name", "tenor", "currency", "delta"]]
    for group, deltas in zip(found.groups, found.deltas.tolist(), strict=True):
        for factor, delta in zip(found.factors, deltas, strict=True):
            # Each group would otherwise list the factors of all the others.
            if delta or not of_rows:
                parts = [group] if of_rows else []
                parts += [RISK_TYPES[factor.kind]] if by_kind else []
                tenor = "" if factor.tenor is None else factor.tenor
                rows.append(
                    [
                        " / ".join(parts) or TOTAL,
                        factor.kind,
                        factor.name,
                        tenor,
                        factor.currency,
                        delta,
                    ]
                )
    return rows + shared.finding_rows(
        each for each in portfolio.findings if each.severity != "note"
    )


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
    portfolio = _opened(bonds, curves, options)
    found = portfolio.positions()
    columns = {
        "id": found.ids,
        "type": found.types,
        "currency": found.currencies,
        "value": found.values,
        "dv01": found.dv01,
        "spread_dv01": found.spread_dv01,
        "curve": found.curves,
        "spread_curve": found.spread_curves,
        "note": [Lines(note, 0, 1) for note in found.notes],
    }
    return table(columns) + shared.finding_rows(
        each for each in found.findings if each.severity != "note"
    )


def _opened(bonds: Cells, curves: Cells, options: Options) -> "risk.Portfolio":
    from xlrates.risk.quality.review import require_sound_market

    portfolio = shared.portfolio(bonds, curves, options)
    require_sound_market(portfolio)
    return portfolio
