"""A whole book in the future: its value and its income, under scenarios or a short-rate model."""

from typing import Annotated

from xlrates import risk
from xlrates.tables import Rows
from xlrates_udfs.cells import risk as shared
from xlrates_udfs.cells import tables
from xlrates_udfs.cells.arguments import Date, Integer, Range
from xlrates_udfs.cells.models import ModelBlock
from xlrates_udfs.cells.options import NO_OPTIONS, Options, choice_option, integer_option
from xlrates_udfs.cells.risk import Bonds, Confidence, CurvesOrBlock
from xlrates_udfs.cells.times import Years
from xlrates_udfs.context import CALLER
from xlrates_udfs.examples import Example
from xlrates_udfs.functions.risk.banking_book import Balance
from xlrates_udfs.functions.short_rates import simulation
from xlrates_udfs.registry import PORTFOLIO_RISK, worksheet_function
from xlrates_udfs.samples.models import VASICEK
from xlrates_udfs.samples.risk import BANK, CURVES, LAST_DATE, ONE_ZERO

Months = Annotated[Integer, "How many months to project, up to 60."]
Settlement = Annotated[Date, "The date of the book, on which the model starts."]

BALANCE = choice_option(
    "balance",
    "constant (default) renews what is repaid on like terms, and runoff does not.",
    ("constant", "runoff"),
)
RAMP = integer_option("ramp", "The months over which each scenario comes on. Default 0: at once.")
OUTPUT = choice_option(
    "output", "summary (default), or quantiles of each month's income.", ("summary", "quantiles")
)
_OF_VALUES = shared.MARK, shared.STRICT, shared.WORST_DATE


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example(
        (ONE_ZERO, VASICEK, LAST_DATE, 0.25),
        23148.6089,
        "mpmath, within five standard errors",
        (2, 1),
        0.08,
    ),
    options=(simulation.AGEING, *simulation.ENGINE, *_OF_VALUES, *tables.BOND_OPTIONS),
    cached=True,
)
def ModelVaR(
    bonds: Bonds,
    model: ModelBlock,
    settlement: Settlement,
    horizon: Annotated[Years, "The years over which the loss is measured, or a tenor such as 10d."],
    confidence: Confidence = 0.99,
    paths: simulation.Paths = 10_000,
    seed: simulation.Seed = None,
    options: Options = NO_OPTIONS,
) -> Rows:
    """The value at risk of a book in one currency, on the paths of a short-rate model.

    A block: value, expected_value (at the horizon), var, es and std_error (of the VaR), in money.
    """
    book, settings = tables.bonds(bonds, options), shared.settings(options)
    keywords = options.keywords(simulation.AGEING)
    keywords["simulation"] = simulation.simulation_settings(paths, seed, options)
    result = risk.model_var(book, model, settlement, horizon, confidence, settings, **keywords)
    return result.as_block() + shared.finding_rows(result.findings)


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example(
        (BANK, CURVES, 12, None, "rates=zero"), 300_000 * 31 / 182, "31 days of the coupon", (1, 1)
    ),
    options=(
        BALANCE, RAMP, shared.DATE, shared.RATES, shared.BASE_CURRENCY, shared.BASE_CURVE,
        shared.STRICT, *shared.CURVE_MEANING, shared.WORST_DATE, *tables.BOOK_OPTIONS,
    ),
    cached=True,
)  # fmt: skip
def IncomeProjection(
    bonds: Balance,
    curves: CurvesOrBlock,
    months: Months,
    scenarios: Annotated[
        Range | None, "A table of scenarios, or the word episodes, as in PortfolioStress."
    ] = None,
    options: Options = NO_OPTIONS,
) -> Rows:
    """A bank's net interest income by month, at today's forward rates and under each scenario.

    A table: month, base, then a column for each scenario.
    """
    book, market = shared.book(bonds, curves, options)
    stresses = None if scenarios is None else shared.scenarios(scenarios)
    keywords = {"date_system": CALLER.get().date_system, **options.keywords(BALANCE, RAMP)}
    result = risk.income_projection(
        book, market, months, stresses, shared.settings(options), **keywords
    )
    return result.as_table().rows() + shared.finding_rows(result.findings)


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example(
        (BANK, VASICEK, LAST_DATE, 12),
        45901.95,
        "Vasicek's normal law, within five standard errors",
        (1, 1),
        0.08,
    ),
    options=(BALANCE, OUTPUT, *simulation.ENGINE, *_OF_VALUES, *tables.BOND_OPTIONS),
    cached=True,
)
def EarningsAtRisk(
    bonds: Balance,
    model: ModelBlock,
    settlement: Settlement,
    months: Months,
    confidence: Confidence = 0.99,
    paths: simulation.Paths = 10_000,
    seed: simulation.Seed = None,
    options: Options = NO_OPTIONS,
) -> Rows:
    """How far a bank's net interest income may fall short, on the paths of a short-rate model.

    A block: expected (the income of all the months), at_risk and std_error (of at_risk).
    """
    book, settings = tables.bonds(bonds, options), shared.settings(options)
    keywords = options.keywords(BALANCE)
    keywords["simulation"] = simulation.simulation_settings(paths, seed, options)
    result = risk.earnings_at_risk(
        book, model, settlement, months, confidence, settings, **keywords
    )
    is_fan = options[OUTPUT] == "quantiles"
    rows = result.as_table("quantiles").rows() if is_fan else result.as_block()
    return rows + shared.finding_rows(result.findings)
