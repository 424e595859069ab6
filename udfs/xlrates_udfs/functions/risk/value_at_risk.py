"""Value at risk and expected shortfall of a book of bonds, and what lies behind them."""

from functools import partial
from typing import Annotated

from xlrates import limits, risk
from xlrates.tables import Rows
from xlrates_udfs.cells import risk as shared
from xlrates_udfs.cells import tables
from xlrates_udfs.cells.arguments import Integer, Range
from xlrates_udfs.cells.curves import is_block
from xlrates_udfs.cells.issuers import ISSUER
from xlrates_udfs.cells.options import (
    NO_OPTIONS,
    Options,
    choice_option,
    integer_option,
    switch_option,
    text_option,
)
from xlrates_udfs.cells.risk import Bonds, Confidence, Curves, Horizon, Method
from xlrates_udfs.examples import Example
from xlrates_udfs.registry import PORTFOLIO_RISK, worksheet_function
from xlrates_udfs.samples.risk import BOOK, CURVES

_TWO_METHODS = "methods=historical parametric"
SOME_METHODS = text_option(
    "methods", "The methods to report, separated by spaces. Default: all four."
)
FINDINGS = switch_option(
    "findings", "With false, the warnings leave out what PortfolioCheck says of the bonds."
)
BY = choice_option(
    "by",
    "A row for each bond (default), tenor, factor or kind of risk.",
    ("bond", "tenor", "factor", "risk_type"),
)
BINS = integer_option("bins", "Gives a histogram of this many rows: loss, count.", 1)
DATES = integer_option("window", "How many of the latest dates to use. Default: all.", 2)
WEIGHTS = choice_option(
    "output",
    "With weights, adds each scenario's weight, and its weights in the VaR and in the ES.",
    ("losses", "weights"),
)


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((BOOK, CURVES, 0.99), 11326.4021805, "QuantLib"),
    options=shared.VAR_OPTIONS,
    cached=True,
)
def PortfolioVaR(
    bonds: Bonds,
    curves: Curves,
    confidence: Confidence = 0.99,
    method: Method = "historical",
    horizon: Horizon = 1,
    options: Options = NO_OPTIONS,
) -> float:
    """Value at risk of a book of bonds, in currency. A loss is positive.

    Of the four methods, filtered does best in backtests. PortfolioRisk shows the warnings.
    """
    book = shared.portfolio(bonds, curves, options)
    return risk.value_at_risk(book, None, confidence, method, horizon).var


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((BOOK, CURVES, 0.975), 11625.1183509, "QuantLib"),
    options=shared.VAR_OPTIONS,
    cached=True,
)
def PortfolioES(
    bonds: Bonds,
    curves: Curves,
    confidence: Confidence = 0.99,
    method: Method = "historical",
    horizon: Horizon = 1,
    options: Options = NO_OPTIONS,
) -> float:
    """Expected shortfall of a book of bonds: the mean loss in the scenarios beyond the VaR."""
    book = shared.portfolio(bonds, curves, options)
    return risk.value_at_risk(book, None, confidence, method, horizon).es


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((BOOK, CURVES, 0.99, 1, _TWO_METHODS), 2522372.57553, "QuantLib", at=(2, 2)),
    options=(shared.CAPITAL, SOME_METHODS, FINDINGS, *shared.VAR_OPTIONS),
    cached=True,
)
def PortfolioRisk(
    bonds: Bonds,
    curves: Curves,
    confidence: Confidence = 0.99,
    horizon: Horizon = 1,
    options: Options = NO_OPTIONS,
) -> Rows:
    """A table of every method's VaR and ES: by issuer, summed and diversified, with warnings."""
    book, methods = shared.portfolio(bonds, curves, options), options.keywords(SOME_METHODS)
    report = risk.risk_report(book, None, confidence, horizon, **methods)
    return report.as_table(options[shared.CAPITAL], options.get(FINDINGS, True)).rows()


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((BOOK, CURVES), "note", "a book with no fault", at=(1, 0)),
    options=shared.VAR_OPTIONS,
    cached=True,
)
def PortfolioCheck(
    bonds: Bonds,
    curves: Annotated[Range | None, "The curves, whose last date values the bonds."] = None,
    options: Options = NO_OPTIONS,
) -> Rows:
    """Lists a book's bad rows and warnings, and compares it with its publisher's own figures.

    An error is what the risk functions refuse. The other findings are warnings and notes.
    """
    history = partial(shared.market, curves, options) if curves else None
    holdings = partial(tables.bonds, bonds, options, bool(curves and is_block(curves)))
    findings = risk.check_portfolio(holdings, history, shared.settings(options))
    return findings.as_table(codes=False).rows()


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((BOOK, CURVES, 0.99), 7186.89374416, "QuantLib", at=(3, 2)),
    options=(BY, *shared.VAR_OPTIONS),
    cached=True,
)
def VaRContributions(
    bonds: Bonds,
    curves: Curves,
    confidence: Confidence = 0.99,
    method: Method = "historical",
    horizon: Horizon = 1,
    options: Options = NO_OPTIONS,
) -> Rows:
    """Splits the VaR and the ES by bond or by factor. The parts add up; a hedge's is negative."""
    book, by = shared.portfolio(bonds, curves, options), options.get(BY, "bond")
    return risk.var_contributions(book, None, confidence, method, horizon, by=by).as_table().rows()


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((BOOK, CURVES), -2001.86203007, "QuantLib", at=(1, 1)),
    options=(BINS, WEIGHTS, shared.CONFIDENCE, shared.BY_GROUP, *shared.VAR_OPTIONS),
    cached=True,
)
def PortfolioLosses(
    bonds: Bonds,
    curves: Curves,
    method: Method = "historical",
    horizon: Horizon = 1,
    options: Options = NO_OPTIONS,
) -> Rows:
    """The book's loss in each scenario, or a histogram of those losses.

    With by=id there is a column for each position. With output=weights, the VaR is the sum of loss
    times var_weight.
    """
    book = shared.portfolio(bonds, curves, options)
    losses = risk.scenario_losses(book, None, method, horizon, by=options[shared.BY_GROUP])
    return losses.as_table(**options.keywords(WEIGHTS, shared.CONFIDENCE, BINS)).rows()


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((CURVES,), 0.0479, "the last curve plus the first change", at=(1, 2)),
    options=(shared.HORIZON, *shared.HISTORY_OPTIONS, *tables.CURVE_OPTIONS),
    cached=True,
)
def CurveScenarios(
    curves: Curves,
    method: Method = "historical",
    paths: Annotated[Integer | None, "For parametric and montecarlo. Default 10,000."] = None,
    seed: Annotated[Integer | None, "The seed of the random scenarios. Default 1."] = None,
    options: Options = NO_OPTIONS,
) -> Rows:
    """The scenario curves behind a VaR, in decimals: a row per scenario and a column per tenor."""
    history = tables.curves(curves, options)
    settings = shared.settings(options, paths=paths, seed=seed)
    limits.check_output("paths", paths or 0, history.tenors.size + 1)
    scenarios = risk.curve_scenarios(history, method, options.get(shared.HORIZON, 1), settings)
    limits.check_output("curves", len(scenarios.rates), len(scenarios.labels) + 1)
    return scenarios.as_table().rows()


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((BOOK, CURVES, 0.9, "historical", "window=52"), 2.0, "QuantLib", at=(1, 1)),
    options=(shared.BACKTEST_OUTPUT, shared.HORIZON, *shared.VAR_OPTIONS),
    cached=True,
)
def VaRBacktest(
    bonds: Bonds,
    curves: Curves,
    confidence: Confidence = 0.99,
    method: Method = "historical",
    options: Options = NO_OPTIONS,
) -> Rows:
    """Tests each past date's VaR against the next row's loss: Kupiec, Christoffersen and zone.

    It is hypothetical: today's book, with today's remaining lives, is held on every date. No VaR
    uses later data. The zone is that of the worst 250 rows.
    """
    from xlrates.risk.backtests.rolling import HYPOTHETICAL

    book, horizon = shared.portfolio(bonds, curves, options), options.get(shared.HORIZON, 1)
    test = risk.backtest(book, None, confidence, method, horizon=horizon)
    # The released workbooks, which give no horizon, have no room for the note's row.
    return shared.backtest_rows(test, options, HYPOTHETICAL if options[shared.HORIZON] else "")


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((CURVES, "models=1: ma2"), "ma2 t", "the model asked for", at=(1, 3)),
    options=(shared.HORIZON, *shared.HISTORY_OPTIONS, *tables.CURVE_OPTIONS),
    cached=True,
)
def ScenarioModels(curves: Curves, options: Options = NO_OPTIONS) -> Rows:
    """The model that the Monte Carlo VaR uses for each principal component of each issuer.

    The models are of the components' changes, in decimals. The column `model` names them as the
    option `models` does, and a parameter that a model lacks is empty.
    """
    history, settings = tables.curves(curves, options), shared.settings(options)
    return risk.scenario_models(history, options.get(shared.HORIZON, 1), settings).as_table().rows()


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((BOOK, CURVES), 2522372.57553, "QuantLib", at=(121, 2)),
    options=(DATES, ISSUER, *shared.VALUE_OPTIONS, *shared.FACTOR_OPTIONS, *tables.BOOK_OPTIONS),
    cached=True,
)
def PortfolioHistory(bonds: Bonds, curves: Curves, options: Options = NO_OPTIONS) -> Rows:
    """Today's book on each past curve: its mean yield, its value, and that yield's percentile.

    Remaining lives and spreads stay as they are today. A low percentile in the last row means
    that the book is dear against its history.
    """
    book = shared.portfolio(bonds, curves, options)
    return risk.portfolio_history(book, issuer=options[ISSUER]).as_table().rows()
