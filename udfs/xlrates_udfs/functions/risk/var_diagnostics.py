"""What lies behind a VaR: the Monte Carlo's models, and the book on past curves."""

from typing import Any

from xlrates.tables import Rows
from xlrates_udfs.cells import risk as shared
from xlrates_udfs.cells import tables
from xlrates_udfs.cells.issuers import ISSUER
from xlrates_udfs.cells.options import NO_OPTIONS, Options, integer_option
from xlrates_udfs.cells.results import table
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

    The models are of the components' changes, in decimals. The column model names them as the
    option models does, and a parameter that a model lacks is empty.
    """
    from xlrates.risk.scenarios.methods import scenario_models

    history, settings = tables.curves(curves, options), shared.settings(options)
    found = scenario_models(history, options.get(shared.HORIZON, 1), settings)
    lags = {name for each in found for name in each.parameters if name[:2] in ("ar", "ma")}
    names = ["mu", *sorted(lags, key=lambda name: (name[:2], int(name[2:])))]
    columns: dict[str, Any] = {
        "issuer": [each.issuer for each in found],
        "component": [each.number for each in found],
        "share": [each.share for each in found],
        "model": [each.name for each in found],
        "ar_order": [each.form.ar for each in found],
        "ma_order": [each.form.ma for each in found],
        "garch": [each.form.garch for each in found],
        "next_volatility": [each.next_volatility for each in found],
    }
    for name in (*names, "omega", "alpha", "beta", "nu"):
        columns[name] = [each.parameters.get(name, "") for each in found]
    return table(columns)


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
    from xlrates.risk.past_values import portfolio_history

    book = shared.portfolio(bonds, curves, options)
    found = portfolio_history(book, None, shared.settings(options), issuer=options[ISSUER])
    figures = {"mean_yield": found.mean_yields, "value": found.values}
    return table({"date": found.dates, **figures, "percentile": found.percentiles})
