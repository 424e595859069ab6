"""The arguments and options that the portfolio functions share."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Annotated, Any, TypeAlias

from xlrates import checks, data, risk
from xlrates.data.cells.one_cell import Cell, to_text
from xlrates.errors import InputError
from xlrates.findings import Finding
from xlrates.names import fold, quote
from xlrates.portfolio.settings import CHOICES, MODEL_PARAMETERS, OPTION_MODELS, is_worst_window
from xlrates.tables import Rows
from xlrates_udfs import cache
from xlrates_udfs.cells import issuers, tables
from xlrates_udfs.cells.arguments import Integer, Number, Range, Text, read_date, read_number
from xlrates_udfs.cells.curves import history_option_error, is_block, read_curve, with_rates
from xlrates_udfs.cells.grid import Cells
from xlrates_udfs.cells.options import (
    Option,
    Options,
    choice_option,
    date_option,
    integer_option,
    number_option,
    switch_option,
    text_option,
)

_CELLS_A_BOND = 80

Bonds: TypeAlias = Annotated[
    Range,
    "A table with face, coupon and maturity, and optionally price, type, side, currency and more.",
]
Curves: TypeAlias = Annotated[
    Range,
    "Dates down the first column, and headers such as 3M, USD 10Y, USDMXN or spread BBB.",
]
CurvesOrBlock: TypeAlias = Annotated[
    Range,
    "Dates down the first column and tenors across the header, or a curve block with the option "
    "`date`.",
]
Confidence: TypeAlias = Annotated[Number, "The confidence level: 0.99 or 99. Default 0.99."]
Method: TypeAlias = Annotated[Text, "historical (default), parametric, montecarlo or filtered."]
Horizon: TypeAlias = Annotated[
    Integer, "The holding period, in rows of the table `curves`. Default 1."
]


def _choice(key: str, help: str) -> Option[str]:
    return choice_option(key, help, CHOICES[key])


DATE = date_option("date", "The valuation date. Default: the last date of the table `curves`.")
RATES = _choice(
    "rates",
    "What the table `curves` quotes. Default: yield, or par if one yield cannot price the book.",
)
WEIGHTS = _choice(
    "weights", "The value that shares, duration and convexity refer to. Default: dirty."
)
VALUATION = _choice("valuation", "How a scenario is priced. Default: full.")
MAPPING = _choice(
    "mapping", "A bond's yield moves with the curve at its maturity (default) or modified duration."
)
WINDOW = integer_option(
    "window", "How many of the latest changes to use. Default: all, or 500 in a backtest.", 1
)
COMPONENTS = integer_option(
    "components", "Keeps only this many principal components of each issuer's curve.", 1
)
ON = _choice("on", "Whether the components are those of the levels (default) or of the changes.")
DECAY = number_option(
    "decay", "For the method filtered: the weight of the previous row's variance. Default 0.94."
)
CONDITIONAL = switch_option(
    "conditional",
    "For montecarlo: start from today's volatility (default), or from the long-run one.",
)
MODELS = text_option(
    "models",
    "For montecarlo: the components' models, such as MH 1: ma2 garch, MH 2: ar1. Default: by AIC.",
)
INDEPENDENT = switch_option(
    "independent", "For montecarlo: draw each component's shocks on their own. Default: false."
)
PATHS = integer_option(
    "paths", "The number of random scenarios. Default 10,000, or 2,000 in a backtest.", 1
)
SEED = integer_option("seed", "The seed of the random scenarios. Default 1.")
CAPITAL: Option[float] = Option(
    "capital",
    "Adds the losses as a share of this amount, in the currency of the faces.",
    lambda name, cell: float(checks.positive(name, read_number(name, cell))),
)
MARK = _choice("mark", "A bond with a price is worth it (default), or is valued on the curve.")
BASE_CURVE = text_option(
    "base_curve", "The curve for priced bonds whose issuer has none. Default: the only nominal one."
)
STRICT = switch_option(
    "strict", "With false, calculates even if PortfolioCheck finds an error in the curves."
)
CALIBRATION = choice_option(
    "calibration", "Basel's set of shock sizes. Default: 2026.", ("2026", "2016")
)
SHOCK_SIZES = (
    number_option("parallel", "The parallel shock in basis points, in place of Basel's."),
    number_option("short", "The short-rate shock in basis points, in place of Basel's."),
    number_option("long", "The long-rate shock in basis points, in place of Basel's."),
)


def _read_shocks(key: str, cell: Cell) -> dict[str, list[float]]:
    text = to_text(key, cell)
    entry = re.compile(r"\s*(\w+)\s*:\s*(\d+)/(\d+)/(\d+)\s*")
    matches = [entry.fullmatch(part) for part in text.split(",")]
    shocks = {fold(m[1]): list(map(float, m.groups()[1:])) for m in matches if m}
    if len(shocks) < len(matches):
        raise InputError(
            "The option `shocks` is {value}, but must name each currency once, with its parallel, "
            "short and long sizes in basis points: DOP:400/500/300, COP:400/500/300.",
            value=quote(text),
        )
    return shocks


SHOCKS = Option(
    "shocks", "Any currency's parallel, short and long shocks, as DOP:400/500/300.", _read_shocks
)
BASE_CURRENCY = text_option(
    "base_currency", "The currency of the results, such as MXN. Default: the book's own."
)
FACTORS = text_option(
    "factors", "The kinds of risk to count: rates, spread or fx. Default: all that have a history."
)
SPREAD_MOVES = _choice(
    "spread_moves", "A spread moves by its change (default), or in proportion to the bond's own."
)
SCENARIOS_TO: Option[Any] = Option(
    "scenarios_to",
    "The window's last date, or worst for the window with the highest VaR. Default: today.",
    lambda name, cell: cell if is_worst_window(cell) else read_date(name, cell),
)
QUANTILE = _choice(
    "quantile", "The VaR lies between two losses (default), or with rank is one of them."
)
FLOATERS = _choice(
    "floaters", "A floater's margin is an annuity (default), or with reset has no rate risk."
)
WORST_DATE = _choice(
    "worst_date", "A callable's worst date is chosen in each scenario (default), or stays fixed."
)
CURVE_MEANING: tuple[Option[Any], ...] = (
    text_option(
        "curve_currency", "The currency of curves whose names do not show it: Gov:USD, or any."
    ),
    text_option(
        "curve_market", "What a curve quotes: a swap market, par, zero or simple, as IRS:tiie28."
    ),
    _choice("interpolation", "Of zero rates. Default: log-linear for swaps, and else linear."),
)
BACKTEST_OUTPUT = choice_option(
    "output",
    "The tests (default), or a row per date: date, var, loss, exception.",
    ("summary", "series"),
)
HORIZON = integer_option(
    "horizon", "The holding period, in rows of the table `curves`. Default 1.", 1
)
CONFIDENCE = number_option("confidence", "The confidence level: 0.99 or 99. Default 0.99.")
BY_GROUP = text_option("by", "Headers of the table `bonds` to group by, such as Desk; or id.")

MODEL_OPTIONS: tuple[Option[Any], ...] = (
    choice_option(
        "model",
        "Revalues calls and puts with this model. Default: to their worst date.",
        OPTION_MODELS,
    ),
    *(
        number_option(name, "A parameter of that model, as a decimal per year.")
        for name in MODEL_PARAMETERS
    ),
)

VALUE_OPTIONS: tuple[Option[Any], ...] = (
    DATE, RATES, WEIGHTS, MARK, BASE_CURVE, STRICT, *MODEL_OPTIONS, BASE_CURRENCY, *CURVE_MEANING,
    FLOATERS, WORST_DATE,
)  # fmt: skip
FACTOR_OPTIONS = (FACTORS, SPREAD_MOVES)
SCENARIO_OPTIONS = (WINDOW, COMPONENTS, ON, DECAY, CONDITIONAL, MODELS, INDEPENDENT)
# For the functions that make scenarios with no book.
HISTORY_OPTIONS = (DATE, *SCENARIO_OPTIONS, SCENARIOS_TO, BASE_CURRENCY, *FACTOR_OPTIONS)
_SETTINGS: tuple[Option[Any], ...] = (
    *VALUE_OPTIONS, VALUATION, MAPPING, *SCENARIO_OPTIONS, PATHS, SEED, *FACTOR_OPTIONS,
    SCENARIOS_TO, QUANTILE,
)  # fmt: skip
VAR_OPTIONS: tuple[Option[Any], ...] = (*_SETTINGS, *tables.BOOK_OPTIONS)


def book(
    bonds: Cells, curves: Cells, options: Options, by_issuer: bool = False
) -> "tuple[data.Bonds, Any]":
    """The holdings, with a history or a curve block. Formulas on the same cells read them once."""

    def read() -> "tuple[data.Bonds, Any]":
        return tables.bonds(bonds, options, is_block(curves)), market(curves, options)

    held, history = _remembered("book", read, bonds, curves, options)
    return issuers.bonds_of(held, options[issuers.ISSUER] if by_issuer else None), history


def portfolio(
    bonds: Cells, curves: Cells, options: Options, by_issuer: bool = False, **arguments: Any
) -> "risk.Portfolio":
    """Formulas that value the same cells in the same way open the book once."""
    chosen = replace(settings(options), **arguments)
    issuer = options[issuers.ISSUER] if by_issuer else None

    def opened() -> "risk.Portfolio":
        return risk.Portfolio(*book(bonds, curves, options, by_issuer), chosen)

    key = "portfolio", repr(chosen.of_opening), issuer
    return _remembered(key, opened, bonds, curves, options).with_settings(chosen)


def _remembered(
    key: object, make: Callable[[], Any], bonds: Cells, curves: Cells, options: Options
) -> Any:
    """Caches under `key` and everything on which the reading of the two tables depends."""
    of_block = options.keywords(RATES, BASE_CURVE, *CURVE_MEANING) if is_block(curves) else None
    reading = repr((tables.settings(options), of_block))
    # What an opened book counts for in the cache, in result cells of about the same memory.
    size = _CELLS_A_BOND * len(bonds.rows) + sum(map(len, curves.rows))
    return cache.remembered((key, reading, bonds.digest, curves.digest), make, size)


def market(curves: Cells, options: Options) -> Any:
    if not is_block(curves):
        return tables.curves(curves, options)
    curve = with_rates(read_curve(curves), options[RATES])
    for option in (BASE_CURVE, *CURVE_MEANING[1:], tables.COLUMNS, tables.TENOR_UNITS):
        if options[option] is not None:
            raise history_option_error(option.key)
    return curve


def scenarios(cells: Cells) -> Any:
    """A table of stress scenarios, or the word for the built-in episodes."""
    from xlrates.risk.daily.stress_table import names_episodes

    first = cells.rows[0][0]
    return first if cells.shape == (1, 1) and names_episodes(first) else cells.rows


def settings(options: Options, **arguments: Any) -> "risk.Settings":
    given = {name: value for name, value in arguments.items() if value is not None}
    return risk.Settings(**options.keywords(*_SETTINGS, tables.BAD_ROWS), **given)


def finding_rows(findings: Iterable[Finding]) -> Rows:
    """The rows at the end of a table: each a severity and a sentence."""
    return [[each.severity, each.text] for each in findings]


def backtest_rows(test: "risk.Backtest", options: Options, note: str = "") -> Rows:
    if options[BACKTEST_OUTPUT] == "series":
        return test.as_table().rows()
    return [*test.as_block(), ["note", note]] if note else test.as_block()
