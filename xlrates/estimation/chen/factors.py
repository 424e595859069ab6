"""Chen's short-term mean and volatility, which no market quotes, given or derived from the rate."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from xlrates import data
from xlrates.arrays import Floats
from xlrates.data.tables.results import RateHistory, on_dates
from xlrates.errors import InputError
from xlrates.estimation.estimators.increments import require_enough
from xlrates.estimation.settings import FitSettings

DEFAULT_WINDOW = 60
EXPANDING_BURN_IN = 20
_OTHER_UNIT = 30  # a theta so many times above or below the rate is in another unit


class Factors(NamedTuple):
    r: Floats
    theta: Floats
    sigma: Floats


class Averaging(NamedTuple):
    kind: str
    window: int
    burn_in: int  # the first observations, whose averages rest on too few rates

    def factors(self, rates: Floats, dt: Floats, is_affine: bool) -> Factors:
        """Theta is the rate's moving mean, and sigma its moving standard deviation over n.

        In the affine model, sigma is instead the variance of the rate's moves per unit of time.
        """
        moving = self._moving(rates)
        if is_affine:
            sigma = np.append(0.0, self._moving(np.diff(rates) ** 2 / dt).mean())
        else:
            sigma = moving.std(bias=True) if self.kind == "exponential" else moving.std(ddof=0)
        return Factors(rates, moving.mean().to_numpy(), np.asarray(sigma))

    def _moving(self, values: Floats) -> Any:
        series = pd.Series(values)
        if self.kind == "rolling":
            return series.rolling(self.window, min_periods=1)
        return series.ewm(span=self.window) if self.kind == "exponential" else series.expanding()


def find_averaging(settings: FitSettings, count: int, fewest_moves: int) -> Averaging:
    kind = settings.averaging or ("expanding" if settings.window is None else "rolling")
    if kind == "expanding" and settings.window is not None:
        raise InputError(
            "An expanding average has no window. Remove the option `window`, or use "
            '"averaging=rolling".'
        )
    window = settings.window or DEFAULT_WINDOW
    usual = EXPANDING_BURN_IN if kind == "expanding" else window - 1
    burn_in = usual if settings.burn_in is None else settings.burn_in
    require_enough(count, max(burn_in + fewest_moves + 1, 0 if kind == "expanding" else window))
    return Averaging(kind, window, burn_in)


def checked_factors(
    factors: Any, source: Any, history: RateHistory, model_name: str
) -> dict[str, Floats]:
    """Returns theta and sigma for each rate of the `history`, which was read from `source`."""
    if not model_name.startswith("chen"):
        raise InputError(
            "The option `factors` is for chen and chen-affine: {model} has the rate alone. Remove "
            "it.",
            model=model_name,
        )
    try:
        aligned = _aligned(factors, source, history)
        given = {name: np.asarray(values, np.float64) for name, values in aligned.items()}
    except (AttributeError, KeyError, TypeError, ValueError):
        given = {}
    shapes = {values.shape for values in given.values()}
    if set(given) != {"theta", "sigma"} or shapes != {history.rates.shape}:
        raise InputError(
            "`factors` needs a theta and a sigma for each of the {count} rates, and nothing else.",
            count=len(history.rates),
        )
    for name, values in given.items():
        # A deviation starts at zero, and the fit leaves those moves out.
        is_usable = np.isfinite(values) & ((values > 0) if name == "theta" else (values >= 0))
        if not is_usable.all() or not values[-1]:
            row = len(values) - 1 if is_usable.all() else int(is_usable.argmin())
            raise InputError(
                "{name} is missing or not positive at observation {where}. Correct it, or leave "
                "that row out.",
                name=name,
                where=row + 1 if history.dates is None else str(history.dates[row]),
            )
        if np.ptp(values) <= 1e-9 * values.max():
            raise InputError(
                "{name} is constant, so its equation cannot be estimated. Give a series that "
                "moves, or use cir.",
                name=name,
            )
    theta, rate = given["theta"].mean(), np.abs(history.rates).mean()
    if not 1 / _OTHER_UNIT < theta / rate < _OTHER_UNIT:
        raise InputError(
            "The factor theta averages {theta:.3g}% and the rate {rate:.3g}%. Write the rate, "
            "theta and sigma in one unit.",
            theta=100 * theta,
            rate=100 * rate,
        )
    return given


def _aligned(factors: Any, source: Any, history: RateHistory) -> Any:
    """Puts pandas factors in the order of the history, by their dates or by their row labels."""
    if not any(isinstance(values, pd.Series) for _, values in factors.items()):
        return factors
    frame, names = pd.DataFrame(factors), ["theta", "sigma"]
    has_dates = "date" in frame or frame.index.dtype.kind not in "iu"
    is_numbered = isinstance(source, pd.Series | pd.DataFrame) and source.index.dtype.kind in "iu"
    if is_numbered and not has_dates:
        frame = pd.DataFrame(source).drop(columns=names, errors="ignore").join(frame[names])
        has_dates = True
    if not has_dates or history.dates is None:
        return frame[names]
    table = data.read_dated_table(frame, argument="factors", columns="theta, sigma")
    return dict(zip(table.names, on_dates(history.dates, table.dates, table.values).T, strict=True))
