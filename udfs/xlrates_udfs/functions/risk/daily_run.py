"""The morning of a risk desk: limits, stresses, the change since yesterday, and hedges."""

from itertools import zip_longest
from typing import Annotated, Any, TypeAlias

import numpy as np

from xlrates import risk
from xlrates.data.cells.one_cell import is_blank, to_number
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.tables import Rows
from xlrates_udfs.cells import risk as shared
from xlrates_udfs.cells import tables
from xlrates_udfs.cells.arguments import Date, Range, Text, line_of, read_date
from xlrates_udfs.cells.grid import Cells
from xlrates_udfs.cells.options import (
    NO_OPTIONS,
    Option,
    Options,
    choice_option,
    date_option,
    switch_option,
)
from xlrates_udfs.cells.risk import Bonds, Confidence, Curves, CurvesOrBlock, Horizon, Method
from xlrates_udfs.context import CALLER
from xlrates_udfs.examples import Example
from xlrates_udfs.registry import PORTFOLIO_RISK, worksheet_function
from xlrates_udfs.samples import daily as samples
from xlrates_udfs.samples.risk import BOOK, CURVES, LAST_DATE

Before: TypeAlias = Annotated[Range, "The book on the earlier date, as a table of bonds."]
After: TypeAlias = Annotated[Range, "The book on the later date."]
Start: TypeAlias = Annotated[Date, "The earlier date, which must be in the table `curves`."]
Finish: TypeAlias = Annotated[Date, "The later date, which must be in the table `curves`."]

AT = date_option("at", "The loss up to this future date, carry included. Default: at once.")
TARGET = choice_option(
    "target", "What the hedges remove: variance (default) or key rates.", ("variance", "key-rates")
)
SCALE = switch_option("scale", "With false, the benchmark keeps its own size. Default: true.")
METHOD = choice_option("method", "The scenarios. Default: historical.", ("historical", "filtered"))
_OF_THE_VAR = (shared.CONFIDENCE, METHOD, shared.HORIZON)
_VALUE_OPTIONS = (*shared.VALUE_OPTIONS, shared.MAPPING, shared.SPREAD_MOVES, *tables.BOOK_OPTIONS)
_UNWEIGHTED = tuple(option for option in _VALUE_OPTIONS if option is not shared.WEIGHTS)
_JOINT_OPTIONS: tuple[Option[Any], ...] = (
    *_OF_THE_VAR, *_UNWEIGHTED, shared.FACTORS, shared.WINDOW, shared.DECAY, shared.SCENARIOS_TO,
    shared.QUANTILE,
)  # fmt: skip
_A_WEEK = BOOK, BOOK, CURVES, samples.WEEK_BEFORE, LAST_DATE


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((BOOK, CURVES, "id", 0.99), 11326.4021805, "QuantLib", at=(4, 4)),
    options=shared.VAR_OPTIONS,
    cached=True,
)
def RiskByGroup(
    bonds: Bonds,
    curves: Curves,
    by: Annotated[
        Text,
        "Headers of the table `bonds` to group by, such as Desk, Portfolio; or id, type, "
        "currency, curve or risk_type.",
    ],
    confidence: Confidence = 0.99,
    method: Method = "historical",
    horizon: Horizon = 1,
    limits: Annotated[
        Range | None,
        "A table with the columns `group`, `limit` and optionally `measure`. A limit under 1 is a "
        "share of the group's value.",
    ] = None,
    options: Options = NO_OPTIONS,
) -> Rows:
    """Each group's own VaR and ES, its contribution to the book's VaR, and its use of its limit.

    The status is ok, near from 90% of the limit, or breach. A group with several limits shows the
    most used. Warnings follow the table.
    """
    book, limit_rows = shared.portfolio(bonds, curves, options), limits.rows if limits else None
    result = risk.risk_by_group(book, None, by, confidence, method, horizon, limit_rows)
    return result.as_block() + shared.finding_rows(result.findings)


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example(
        (BOOK, CURVES, samples.STRESSES), 38050.7639729, "QuantLib", at=(1, 1), tolerance=1e-9
    ),
    options=(shared.BY_GROUP, AT, shared.FACTORS, *_UNWEIGHTED),
    cached=True,
)
def PortfolioStress(
    bonds: Bonds,
    curves: CurvesOrBlock,
    scenarios: Annotated[
        Range,
        "A table with the column `scenario`, and `from` and `to` for a replay or `factor` and "
        "`shift`. The word episodes replays six crises.",
    ],
    options: Options = NO_OPTIONS,
) -> Rows:
    """The loss under each replay of history or shift of the market, by kind of risk.

    Rows of one name combine. A shift is a decimal, and relative for an exchange rate. A replay
    that the history does not cover says so in its row.
    """
    book, stresses = shared.portfolio(bonds, curves, options), shared.scenarios(scenarios)
    keywords = {"date_system": CALLER.get().date_system, **options.keywords(shared.BY_GROUP, AT)}
    result = risk.portfolio_stress(book, scenarios=stresses, **keywords)
    return result.as_block() + shared.finding_rows(result.findings)


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example(_A_WEEK, 5880.85278506, "QuantLib", at=(1, 9), tolerance=1e-9),
    options=(shared.BY_GROUP, *(each for each in _UNWEIGHTED if each is not shared.DATE)),
    cached=True,
)
def PnLExplain(
    bonds_before: Before,
    bonds_after: After,
    curves: Curves,
    start: Start,
    finish: Finish,
    options: Options = NO_OPTIONS,
) -> Rows:
    """What the book made or lost between two dates, by cause. A gain is positive.

    Rows are matched by id. The total is the change in value, plus cash received, less cash paid
    for trades. A trade is dealt at the later row's `trade_price`, or else at its closing value.
    """
    books, by = _books(bonds_before, bonds_after, curves, options), options[shared.BY_GROUP]
    result = risk.pnl_explain(*books, start, finish, shared.settings(options), by=by)
    return result.as_table().rows() + shared.finding_rows(result.findings)


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example(_A_WEEK, 11326.4021805, "QuantLib", at=(4, 1)),
    options=(shared.HORIZON, *(each for each in shared.VAR_OPTIONS if each is not shared.DATE)),
    cached=True,
)
def VaRChange(
    bonds_before: Before,
    bonds_after: After,
    curves: Curves,
    start: Start,
    finish: Finish,
    confidence: Confidence = 0.99,
    method: Method = "historical",
    options: Options = NO_OPTIONS,
) -> Rows:
    """Why the VaR moved between two dates: the positions, the market's levels, or the scenarios."""
    books = _books(bonds_before, bonds_after, curves, options)
    settings, horizon = shared.settings(options), options.keywords(shared.HORIZON)
    result = risk.var_change(*books, start, finish, confidence, method, settings, **horizon)
    return result.as_block() + [["warning", each.text] for each in result.findings]


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example(
        (samples.DATES, samples.VARS, samples.PNLS, 0.9), 2.0, "a count of the losses", at=(1, 1)
    ),
    options=(shared.BACKTEST_OUTPUT,),
)
def VaRTest(
    dates: Annotated[Range, "The date of each P&L, in one column or one row."],
    var: Annotated[Range, "The VaR that was meant to cover each P&L, as a positive number."],
    pnl: Annotated[Range, "The P&L of each date. A gain is positive."],
    confidence: Confidence = 0.99,
    options: Options = NO_OPTIONS,
) -> Rows:
    """Tests your own VaR against your own P&L: Kupiec, Christoffersen and Basel's zone.

    The three lists may start with a header. A date with neither a VaR nor a P&L is passed over.
    """
    ranges = dates, var, pnl
    rows = list(zip_longest(*map(line_of, ranges)))
    has_header = all(isinstance(first, str) and first[:1].isalpha() for first in rows[0])
    days, amounts, gains = [], [], []
    for position, (day, reported, gain) in enumerate(rows[has_header:], has_header + 1):
        if is_blank(reported) and is_blank(gain):
            continue
        names = [
            Message("{argument} (cell {position})", argument=each.argument, position=position)
            for each in ranges
        ]
        for name, cell in zip(names, (day, reported, gain), strict=True):
            if is_blank(cell):
                raise InputError(
                    "{argument} is blank. Give each date a VaR and a P&L, or clear both.",
                    argument=name,
                )
        days.append(read_date(names[0], day))
        amounts.append(to_number(names[1], reported))
        gains.append(to_number(names[2], gain))
    result = risk.var_test(np.array(days, "datetime64[D]"), amounts, gains, confidence)
    return shared.backtest_rows(result, options)


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((samples.PNLS, 2.0, 0.9), 202.0, "PERCENTILE.INC of the losses", at=(0, 1)),
    options=(shared.QUANTILE,),
    cached=True,
)
def ScenarioVaR(
    pnl: Annotated[
        Range, "The gain of one unit, with scenarios down the side and instruments across."
    ],
    quantities: Annotated[
        Range | None,
        "The units held: a list in the order of the instruments, or ids and quantities. "
        "Default: 1 of each.",
    ] = None,
    confidence: Confidence = 0.99,
    options: Options = NO_OPTIONS,
) -> Rows:
    """The VaR and the ES from a price vendor's matrix of P&L by scenario and instrument."""
    held = quantities.rows if quantities else None
    result = risk.scenario_var(pnl.rows, held, confidence, **options.keywords(shared.QUANTILE))
    return result.as_block() + [["warning", text] for text in result.warnings]


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example(
        (BOOK, samples.HEDGES, CURVES), -2106564.46638, "QuantLib", at=(1, 1), tolerance=1e-8
    ),
    options=(TARGET, *_JOINT_OPTIONS),
    cached=True,
)
def HedgeRatios(
    bonds: Bonds,
    hedges: Annotated[Range, "The instruments to hedge with, as a table of bonds of any face."],
    curves: Curves,
    options: Options = NO_OPTIONS,
) -> Rows:
    """The face of each hedge that leaves the least variance, and the VaR before and after.

    A negative face is a sale, or a swap that pays the fixed rate. A hedge that cannot be told
    apart from earlier ones gets none, and a warning names it.
    """
    book, hedge_table = shared.portfolio(bonds, curves, options), tables.bonds(hedges, options)
    result = risk.hedge_ratios(book, hedge_table, **options.keywords(TARGET, *_OF_THE_VAR))
    return result.as_block() + shared.finding_rows(result.findings)


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example(
        (BOOK, samples.HEDGES, CURVES), 0.00352168198468, "QuantLib", at=(0, 1), tolerance=1e-8
    ),
    options=(SCALE, *_JOINT_OPTIONS),
    cached=True,
)
def ActiveRisk(
    bonds: Bonds,
    benchmark: Annotated[
        Range,
        "Holdings or liabilities, as a table of bonds. It may have a column `weight` in place of "
        "`face`.",
    ],
    curves: Curves,
    options: Options = NO_OPTIONS,
) -> Rows:
    """A book's tracking error, relative VaR and active duration against a benchmark.

    The tracking error is a yearly share of the book's value, and the relative VaR is in currency.
    """
    keywords = {**options.keywords(SCALE, *_OF_THE_VAR), **tables.settings(options)}
    result = risk.active_risk(shared.portfolio(bonds, curves, options), benchmark.rows, **keywords)
    return result.as_block() + [["warning", each.text] for each in result.findings]


def _books(before: Cells, after: Cells, curves: Cells, options: Options) -> tuple[Any, Any, Any]:
    return tables.bonds(before, options), *shared.book(after, curves, options)
