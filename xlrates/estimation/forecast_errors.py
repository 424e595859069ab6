"""A model's forecasts against the rates that followed (Pérez Sicairos, 2007, section 5.3)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xlrates import data, montecarlo
from xlrates.arrays import Dates, Floats
from xlrates.data.cells import one_cell
from xlrates.entry_points import entry_point
from xlrates.errors import InputError, NoSolutionError
from xlrates.estimation.estimators.frequency import find_sampling
from xlrates.estimation.settings import split_keywords
from xlrates.names import choose
from xlrates.results import Result
from xlrates.shortrate.model import Model, model_of
from xlrates.tables import Table

_SAME_PERIOD = 1.5  # 252, 360 and 365 a year are all days


@dataclass(frozen=True, eq=False)
class ForecastErrors(Result):
    """A model's forecasts beside the rates that followed, all in decimals.

    Attributes
    ----------
    start
        The model's rate today, which is also the forecast of no change.
    observed, forecast, dates
        Each rate, its forecast and its date. `dates` is None for undated rates.
    """

    start: float
    observed: Floats
    forecast: Floats
    dates: Dates | None = None

    @property
    def errors(self) -> Floats:
        """Each forecast less the observed rate."""
        return self.forecast - self.observed

    def as_table(self) -> Table:
        """A row per rate. `error_share` is the error over the forecast."""
        no_share = NoSolutionError(
            "The forecast is zero, so a share of it is not defined. Use error_bp."
        )
        pairs = zip(self.errors.tolist(), self.forecast.tolist(), strict=True)
        steps = range(1, len(self.observed) + 1)
        columns: dict[str, Any] = {"step": steps} if self.dates is None else {"date": self.dates}
        columns |= {"observed": self.observed, "forecast": self.forecast}
        shares = [error / rate if abs(rate) > 1e-9 else no_share for error, rate in pairs]
        columns |= {"error_bp": 1e4 * self.errors, "error_share": shares}
        return Table(columns | {"no_change_bp": 1e4 * (self.start - self.observed)})


@entry_point
def short_rate_errors(
    model: Model,
    observed: Any,
    forecast: str = "mean",
    periods_per_year: float | None = None,
    **settings: Any,
) -> ForecastErrors:
    """Compares a model's forecasts with the rates that followed, as in Pérez Sicairos (2007, 5.3).

    Parameters
    ----------
    model : ShortRateModel, or a fit of one
        The forecasts start from its `r0`.
    observed : Series, DataFrame, array, list or path
        The rates from one period after today, with or without dates.
    forecast : str
        "mean" is the expected rate on each date, and "average" its expected average until then.
    periods_per_year : float, optional
        The observations in a year. By default the dates give it, or else the model.
    **settings
        The fields of `xlrates.montecarlo.Settings`, such as `paths` and `seed`, and the keywords of
        `xlrates.data.read_history`, such as `units`.

    Returns
    -------
    ForecastErrors
    """
    model, forecast = model_of(model), choose("forecast", forecast, ("mean", "average"))
    simulation, reading = split_keywords(montecarlo.Settings, settings)
    history = data.read_history(observed, argument="observed", **reading)
    if history.dates is None and not isinstance(observed, data.RateHistory):
        refuse_gaps(data.read_grid(observed, **reading))
    years = _years(history, periods_per_year, model.periods_per_year)
    simulated = montecarlo.simulate_prices(model, np.append(0.0, years), simulation)
    path = simulated.mean_rate if forecast == "mean" else simulated.average_rate
    return ForecastErrors(float(simulated.mean_rate[0]), history.rates, path[1:], history.dates)


def refuse_gaps(undated: one_cell.Grid) -> None:
    if any(one_cell.is_missing(cell) for row in undated for cell in row):
        raise InputError(
            "The range `observed` has a missing rate and no dates, so the later rates would be "
            "compared with the wrong forecasts. Select the dates too, or stop before the gap."
        )


def _years(history: "data.RateHistory", given: float | None, of_model: float | None) -> Floats:
    """Returns the years from today to each rate, by the frequency given, the dates or the model."""
    count = len(history.rates)
    dates = history.dates if count > 1 else None
    is_unknown = dates is None and given is None
    if is_unknown and of_model is None:
        raise InputError(
            "The frequency of the range `observed` is unknown. Select two or more rates with "
            'their dates, or give the option "periods_per_year=252" (business days), 52 (weeks) '
            "or 12 (months)."
        )
    per_year, steps, warnings = find_sampling(count, dates, of_model if is_unknown else given)
    if dates is not None and given is not None:
        of_dates = find_sampling(count, dates, None).periods_per_year
        if not 1 / _SAME_PERIOD < given / of_dates < _SAME_PERIOD:
            raise InputError(warnings[0])
    if given is None and of_model and 1 / _SAME_PERIOD < of_model / per_year < _SAME_PERIOD:
        per_year = of_model
    return np.append(1.0, steps).cumsum() / per_year
