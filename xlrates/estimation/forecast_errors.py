"""A model's forecasts against the rates that followed (Pérez Sicairos, 2007, section 5.3)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xlrates import data, montecarlo, shortrate
from xlrates.arrays import Floats
from xlrates.errors import InputError
from xlrates.estimation.estimators.frequency import find_sampling
from xlrates.names import choose

_SAME_PERIOD = 1.5  # 252, 360 and 365 a year are all days


@dataclass(frozen=True, eq=False)
class ForecastErrors:
    start: float  # the model's rate today
    observed: Floats
    forecast: Floats

    @property
    def errors(self) -> Floats:
        return self.forecast - self.observed


def short_rate_errors(
    model: "shortrate.ShortRateModel",
    observed: Any,
    forecast: str = "mean",
    periods_per_year: float | None = None,
    **settings: Any,
) -> ForecastErrors:
    """`observed` starts one period after today. The other keywords are `montecarlo.Settings`."""
    forecast = choose("forecast", forecast, ("mean", "average"))
    history = data.read_history(observed, argument="observed")
    years = _years(history, periods_per_year, model.periods_per_year)
    found = montecarlo.simulate_prices(
        model, np.append(0.0, years), montecarlo.Settings(**settings)
    )
    path = found.mean_rate if forecast == "mean" else found.average_rate
    return ForecastErrors(float(found.mean_rate[0]), history.rates, path[1:])


def _years(history: "data.RateHistory", given: float | None, of_model: float | None) -> Floats:
    count = len(history.rates)
    dates = history.dates if count > 1 else None
    if dates is None and given is None and of_model is None:
        raise InputError(
            "The frequency of observed is unknown. Select two or more rates with their dates, or "
            'give the option "periods_per_year=252" (business days), 52 (weeks) or 12 (months).'
        )
    sampling = find_sampling(count, dates, of_model if dates is None and given is None else given)
    per_year = sampling.periods_per_year
    if dates is not None and given is not None:
        shown = find_sampling(count, dates, None).periods_per_year
        if not 1 / _SAME_PERIOD < given / shown < _SAME_PERIOD:
            raise InputError(sampling.warnings[0])
    if given is None and of_model and 1 / _SAME_PERIOD < of_model / per_year < _SAME_PERIOD:
        per_year = of_model
    return np.append(1.0, sampling.steps).cumsum() / per_year
