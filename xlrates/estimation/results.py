"""What a fit to a history is given, and what it returns."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import Any, NamedTuple

from xlrates import shortrate
from xlrates.arrays import Floats
from xlrates.data.tables.results import RateHistory
from xlrates.errors import InputError
from xlrates.estimation.estimators.diagnostics import FittedEquation
from xlrates.estimation.estimators.inference import JTest
from xlrates.estimation.settings import OUTPUTS, FitSettings
from xlrates.messages import Message
from xlrates.names import choose
from xlrates.results import Fit
from xlrates.tables import Rows, Table, block, estimate_row, estimates_table
from xlrates.timeseries.series import time_column

RATE_SPEEDS = ("kappa", "kappa_r")


class Problem(NamedTuple):
    """A history, and the fit that is asked of it."""

    model_name: str
    method: str
    settings: FitSettings
    history: RateHistory
    observations_per_year: float
    dt: Floats  # each step, in the parameters' unit of time
    factors: Mapping[str, Floats] | None = None  # Chen's theta and sigma, if the user has them
    warnings: tuple[Message, ...] = ()  # about the dates

    def result(self, **estimates: Any) -> "ShortRateFit":
        """The fit whose other fields are the `estimates`."""
        per_year = self.observations_per_year
        return ShortRateFit(self.model_name, self.method, self.history, per_year, **estimates)


class Coefficient(NamedTuple):
    value: float
    std_error: float  # zero for what was held


@dataclass(frozen=True, eq=False)
class ShortRateFit(Fit):
    """A short-rate model estimated from a history. See `summary()`, `to_frame()` and `model`.

    Attributes
    ----------
    model_name, method
        The model and the estimator.
    history, observations_per_year
        The rates as they were read, in decimals, and their frequency.
    parameters, std_errors
        By name, as decimals per year, or per observation with `per_period`. `r0` is the last rate.
        Only the parameters that were estimated have a standard error.
    log_likelihood, parameter_count
        The log-likelihood of the fitted moves given the first rate, and the number of estimates.
    equations
        The residuals of the rate's equation "r", and of "theta" and "sigma" in Chen's models.
    factors
        The series of each factor other than the rate, whether given or derived from the history.
    converged
        Whether the iterations settled.
    j_test
        Hansen's test of the overidentifying conditions, for a GMM fit that has any.
    jumps_found
        The number of moves that `jumps="threshold"` counted as jumps.
    warnings
        What to know before using the fit.
    reversion_p_value
        The p-value of the hypothesis that the rate has no mean reversion.
    coefficients
        The value and standard error of each coefficient in the regressions on the previous
        observation. They are per observation, as Pérez Sicairos (2007) prints them.
    """

    model_name: str
    method: str
    history: RateHistory
    observations_per_year: float
    parameters: Mapping[str, float]
    std_errors: Mapping[str, float]
    log_likelihood: float
    parameter_count: int
    equations: Mapping[str, FittedEquation]
    factors: Mapping[str, Floats] = field(default_factory=dict)
    converged: bool = True
    j_test: JTest | None = None
    jumps_found: int | None = None
    warnings: tuple[Message, ...] = ()
    reversion_p_value: float | None = None
    coefficients: Mapping[str, Coefficient] = field(default_factory=dict)

    @property
    def model(self) -> "shortrate.ShortRateModel":
        """The fitted model, for prices and simulations."""
        return shortrate.build_model(self.model_name, self.parameters)

    def p_value(self, name: str) -> float:
        """Returns the p-value of the hypothesis that the estimated parameter `name` is zero.

        If the rate's speed of reversion is zero, the rate is a random walk and z is not normal, so
        that p-value is Dickey and Fuller's. Chen's two speeds also measure the pull of theta, and
        take the larger of both p-values.
        """
        name = choose("name", name, self.std_errors)
        normal = estimate_row(name, self.parameters[name], self.std_errors[name])[-1]
        if name not in RATE_SPEEDS or self.reversion_p_value is None:
            return normal
        return max(self.reversion_p_value, normal) if self.factors else self.reversion_p_value

    @property
    def moves_fitted(self) -> int:
        return len(self.equations["r"].residuals)

    @property
    def aic(self) -> float:
        return 2 * self.parameter_count - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        return self.parameter_count * math.log(self.moves_fitted) - 2 * self.log_likelihood

    def as_table(self, output: str = "parameters") -> Table:
        """One of the fit's tables, by `output`.

        "parameters" and "coefficients" have each estimate with its standard error, z and p-value.
        "diagnostics", "residuals" and "qq" have a column per equation: its statistics, its
        residuals by date, or their normal Q-Q points. "factors" has the rate and the other factors.
        """
        output, equations = choose("output", output, OUTPUTS), self.equations.items()
        if output == "parameters":
            return estimates_table(self._parameter_rows())
        if output == "coefficients":
            return estimates_table(self._coefficient_rows()[0])
        if output == "diagnostics":
            return self._diagnostics()
        if output == "qq":
            points = {name: equation.quantile_points() for name, equation in equations}
            return Table({"normal": points["r"][0]} | {name: xy[1] for name, xy in points.items()})
        times = time_column(self.history.dates, len(self.history.rates))
        if output == "residuals":
            times = {name: values[self.equations["r"].positions] for name, values in times.items()}
            return Table(times | {name: equation.residuals for name, equation in equations})
        if not self.factors:
            raise InputError(
                '"output=factors" is for chen and chen-affine: {model} has the rate alone.',
                model=self.model_name,
            )
        return Table({**times, "r": self.history.rates, **self.factors})

    def as_block(self, output: str = "parameters") -> Rows:
        """The rows that FitShortRate shows for that `output`."""
        if output == "coefficients":
            rows, note = self._coefficient_rows()
            header = ["coefficient", "estimate", "std_error", "z", "p_value"]
            return [header, *rows, *block({}, (*self.warnings, note))]
        if output != "parameters":
            return self.as_table(output).rows()
        statistics = {
            "method": self.method,
            "observations": len(self.history.rates),
            "moves_fitted": self.moves_fitted,
            "observations_per_year": self.observations_per_year,
            "log_likelihood": self.log_likelihood,
            "aic": self.aic,
            "bic": self.bic,
            "j_statistic": self.j_test and self.j_test.statistic,
            "j_p_value": self.j_test and self.j_test.p_value,
            "jumps_found": self.jumps_found,
            "converged": self.converged,
            "units": self.history.units,
        }
        estimates = [["model", self.model_name], *self._parameter_rows()]
        return estimates + block(statistics, self.warnings)

    def _figures(self) -> Iterator[tuple[str, Any]]:
        return iter({"model": self.model_name, "method": self.method, **self.parameters}.items())

    def _parameter_rows(self) -> Rows:
        # Not from `model`: an unconstrained estimate is shown even if it makes no valid model.
        rows = [estimate_row(n, v, self.std_errors.get(n)) for n, v in self.parameters.items()]
        return [[*row[:4], self.p_value(row[0])] if len(row) == 5 else row for row in rows]

    def _diagnostics(self) -> Table:
        columns = {name: equation.statistics() for name, equation in self.equations.items()}
        for (name, first), (other, second) in product(self.equations.items(), repeat=2):
            products = first.residuals * second.residuals
            columns[name][f"mean_product_{other}"] = float(products.mean())
        return Table({"statistic": columns["r"], **{n: c.values() for n, c in columns.items()}})

    def _coefficient_rows(self) -> tuple[Rows, Message]:
        """Returns the estimates, and a note on what their p-values test."""
        if not self.coefficients:
            raise InputError(
                '"output=coefficients" is for a linear drift with mean reversion, which {model} '
                "lacks. Remove it.",
                model=self.model_name,
            )
        rows = [estimate_row(name, *each) for name, each in self.coefficients.items()]
        note = Message(
            "As in the thesis's tables, each p_value tests its coefficient against zero, with z "
            "taken as normal. None is a test of mean reversion: for that, read kappa's p in the "
            "model block."
        )
        for row in rows:
            if row[0] == "kappa" and len(row) == 5:
                note = Message(
                    "kappa's p_value tests mean reversion, as in the model block. The thesis's "
                    "tables take z as normal, which would give {p:.3g} and overstates the "
                    "evidence. The other rows keep that test, of each coefficient against zero.",
                    p=row[4],
                )
                row[4] = self.p_value("kappa")
        return rows, note
