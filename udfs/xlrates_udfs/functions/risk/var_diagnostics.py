"""What lies behind a VaR: the Monte Carlo's models, and the book on past curves."""

from xlrates import risk
from xlrates.tables import Rows
from xlrates_udfs.cells import risk as shared
from xlrates_udfs.cells import tables
from xlrates_udfs.cells.issuers import ISSUER
from xlrates_udfs.cells.options import NO_OPTIONS, Options, integer_option
from xlrates_udfs.cells.risk import Bonds, Curves
from xlrates_udfs.examples import Example
from xlrates_udfs.registry import PORTFOLIO_RISK, worksheet_function
from xlrates_udfs.samples.risk import BOOK, CURVES

DATES = integer_option("window", "How many of the latest dates to use. Default: all.", 2)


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
