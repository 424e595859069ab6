"""The moves of the factors under each method."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from xlrates import data
from xlrates.arrays import Dates, Floats
from xlrates.data.files.frames import already_read_error
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.limits import Limit
from xlrates.market.factors import FX, SPREAD
from xlrates.market.history import History, Window
from xlrates.market.market_data import MarketData
from xlrates.market.scenarios import Scenarios, scenario_table
from xlrates.messages import Message
from xlrates.portfolio.keywords import split_keywords
from xlrates.portfolio.settings import DEFAULTS, Settings
from xlrates.results import Result
from xlrates.risk import tails
from xlrates.risk.scenarios.components import matrix_root, on_components
from xlrates.risk.scenarios.filtering import rescaled_changes
from xlrates.risk.scenarios.windows import dated_window
from xlrates.tables import Table

if TYPE_CHECKING:
    from xlrates.risk.scenarios.simulation import ComponentModel

DEFAULT_PATHS = 10_000
SCENARIO_RATES = Limit(30_000_000, Message("scenarios times tenors"))


@dataclass(frozen=True, eq=False)
class CurveScenarios(Result):
    """The valuation date's market after each move, at the factors that are quoted on that date.

    Attributes
    ----------
    rates
        A row for each scenario and a column for each factor. Rates and spreads are decimals.
    dates
        The date on which each historical change ended. None for random scenarios.
    tenors, issuers, labels
        Each column's tenor in years, the name of its curve, and its header.
    """

    rates: Floats
    dates: Dates | None
    tenors: Floats
    issuers: tuple[str, ...]
    labels: tuple[str, ...]

    def as_table(self) -> Table:
        """A row for each scenario and a column for each factor."""
        return scenario_table(self.dates, self.labels, self.rates)

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield from {"scenarios": len(self.rates), "factors": len(self.labels)}.items()


@dataclass(frozen=True, eq=False)
class ScenarioModels(Result):
    """The models that the method "montecarlo" simulates.

    Attributes
    ----------
    components
        The model of each principal component's changes, in decimals: issuer after issuer, and from
        the largest component.
    """

    components: "tuple[ComponentModel, ...]"

    def as_table(self) -> Table:
        """A row for each issuer and component. A parameter that a model lacks is empty."""
        models = self.components
        lags = {name for each in models for name in each.parameters if name[:2] in ("ar", "ma")}
        in_order = sorted(lags, key=lambda name: (name[:2], int(name[2:])))
        columns: dict[str, Any] = {
            "issuer": [each.issuer for each in models],
            "component": [each.number for each in models],
            "share": [each.share for each in models],
            "model": [each.name for each in models],
            "ar_order": [each.form.ar for each in models],
            "ma_order": [each.form.ma for each in models],
            "garch": [each.form.garch for each in models],
            "next_volatility": [each.next_volatility for each in models],
        }
        for name in ("mu", *in_order, "omega", "alpha", "beta", "nu"):
            columns[name] = [each.parameters.get(name, "") for each in models]
        return Table(columns, labels=2)

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield "components", len(self.components)


@entry_point
def curve_scenarios(
    curves: Any,
    method: str = "historical",
    horizon: int = 1,
    settings: Settings = DEFAULTS,
    **keywords: Any,
) -> CurveScenarios:
    """The scenario curves behind a VaR: the valuation date's curves plus each of a method's moves.

    Parameters
    ----------
    curves
        The market's history: a DataFrame, a file's path, or anything else that `read_curves` takes.
    method
        "historical", "parametric", "montecarlo" or "filtered". See `value_at_risk`.
    horizon
        The holding period, in rows of `curves`.
    settings, **keywords
        A `Settings`, and any of its fields or of the readers' options, such as `window=500` or
        `units="percent"`.

    Returns
    -------
    CurveScenarios
    """
    history, settings = _whole_history(curves, settings, keywords)
    window = dated_window(history, horizon, settings)
    scenarios = make_scenarios(window, settings.method(method), settings)
    levels = history.levels[-1, history.quoted()] + scenarios.moves
    by_ratio = (FX, SPREAD) if history.has_relative_spreads else (FX,)
    is_log = np.isin(history.kinds[history.quoted()], by_ratio)
    levels[:, is_log] = np.exp(levels[:, is_log])
    issuers = tuple(factor.family for factor in window.factors)
    labels = tuple(factor.label for factor in window.factors)
    return CurveScenarios(levels, scenarios.dates, window.tenors, issuers, labels)


@entry_point
def scenario_models(
    curves: Any, horizon: int = 1, settings: Settings = DEFAULTS, **keywords: Any
) -> ScenarioModels:
    """The ARMA-GARCH model that "montecarlo" fits to each principal component of each curve.

    The method is that of Reyes and Pimentel (2020). The models are chosen by AIC, unless the
    setting `models` names them.

    Parameters
    ----------
    curves
        The market's history: a DataFrame, a file's path, or anything else that `read_curves` takes.
    horizon
        The holding period, in rows of `curves`.
    settings, **keywords
        A `Settings`, and any of its fields or of the readers' options, such as `window=500` or
        `units="percent"`.

    Returns
    -------
    ScenarioModels
    """
    from xlrates.risk.scenarios.simulation import fit_curve_model

    history, settings = _whole_history(curves, settings, keywords)
    model = fit_curve_model(dated_window(history, horizon, settings), settings)
    if not model.components:
        raise InputError("The rates never change, so they have no principal components.")
    return ScenarioModels(tuple(model.components))


def make_scenarios(window: Window, method: str, settings: Settings) -> Scenarios:
    if method == "montecarlo":
        from xlrates.risk.scenarios.simulation import fit_curve_model

        paths, model = path_count(window.tenors.size, settings), fit_curve_model(window, settings)
        shocks = model.shocks(paths, settings.seed)
        changes = model.simulate(window, shocks, paths, settings.conditional)
        return Scenarios(window.factors, changes, None, tuple(model.warnings))
    least = 2 if method == "parametric" else 1
    if len(window.changes) < least:
        raise InputError(
            "Too few scenarios: the table `curves` gives {count} changes over {horizon} rows. Use "
            "more dates or a shorter horizon.",
            count=len(window.changes),
            horizon=window.horizon,
        )
    if method == "parametric":
        shape = path_count(window.tenors.size, settings), window.tenors.size
        normals = np.random.default_rng(settings.seed).standard_normal(shape)
        return Scenarios(window.factors, normals @ matrix_root(covariance(window, settings)))
    window = on_components(window, settings)
    changes = rescaled_changes(window, settings.decay) if method == "filtered" else window.changes
    return Scenarios(window.factors, changes, window.dates)


def require_enough(window: Window, level: float, method: str, settings: Settings) -> None:
    if method == "montecarlo":
        tails.require_paths(settings.paths or DEFAULT_PATHS, level)
    else:
        tails.require_changes(len(window.changes), level, method)


def covariance(window: Window, settings: Settings) -> Floats:
    changes = on_components(window, settings).changes
    centred = changes - changes.mean(axis=0)
    return np.asarray(centred.T @ centred / (len(changes) - 1))


def path_count(factors: int, settings: Settings) -> int:
    paths = settings.paths or DEFAULT_PATHS
    SCENARIO_RATES.check("paths", paths * factors)
    return paths


def _whole_history(
    curves: Any, settings: Settings, keywords: dict[str, Any]
) -> tuple[History, Settings]:
    """The history of every factor in the table, and the settings as the keywords change them."""
    settings, reading = split_keywords(settings, keywords)
    if reading and isinstance(curves, data.CurveHistory):
        raise already_read_error(next(iter(reading)))
    market = MarketData(data.read_curves(curves, **reading) if reading else curves, settings)
    market.require_history()
    pairs = [series.name for series in market.table.factors if series.kind == FX]
    codes = [code for pair in pairs for code in (pair[3:], pair[:3])]
    # With no base currency, exchange rates are prices in the currency that most pairs share.
    base = settings.base_currency or max(codes, key=codes.count, default="")
    return market.history(market.names, market.spreads, codes, base), settings
