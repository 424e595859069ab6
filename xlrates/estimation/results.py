"""What a fit to a history returns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from xlrates import shortrate
from xlrates.arrays import Floats
from xlrates.data.tables.results import RateHistory
from xlrates.estimation.estimators.diagnostics import FittedEquation
from xlrates.estimation.estimators.inference import JTest
from xlrates.messages import Message

RATE_SPEEDS = ("kappa", "kappa_r")


class Sample(NamedTuple):
    history: RateHistory
    observations_per_year: float
    dt: Floats  # each step, in the parameters' unit of time
    factors: Mapping[str, Floats] | None = None  # Chen's theta and sigma, if the user has them


class Coefficient(NamedTuple):
    value: float
    std_error: float  # zero for what was held


@dataclass(frozen=True, eq=False)
class ShortRateFit:
    model_name: str
    method: str
    history: RateHistory
    observations_per_year: float
    parameters: Mapping[str, float]  # the rows of the model's block, r0 being the last rate
    std_errors: Mapping[str, float]  # of the parameters that were estimated
    log_likelihood: float  # of the moves fitted, given the first observation
    parameter_count: int
    equations: Mapping[str, FittedEquation]  # by factor: r, and Chen's theta and sigma
    factors: Mapping[str, Floats] = field(
        default_factory=dict
    )  # given, or derived from the history
    converged: bool = True
    j_test: JTest | None = None
    jumps_found: int | None = None
    warnings: tuple[Message, ...] = ()
    reversion_p_value: float | None = None  # of a rate with no mean reversion
    # Of the regressions on the last observation, as the thesis prints them: per observation.
    coefficients: Mapping[str, Coefficient] = field(default_factory=dict)

    @property
    def model(self) -> "shortrate.ShortRateModel":
        return shortrate.build_model(self.model_name, self.parameters)

    def p_value(self, name: str) -> float:
        """Of the hypothesis that an estimated parameter is zero.

        A speed of the rate is zero where the rate is a random walk, and its z is then not normal.
        Chen's two speeds must pass both tests, since they also measure the pull of theta.
        """
        z = self.parameters[name] / self.std_errors[name]
        normal = math.erfc(abs(z) / math.sqrt(2))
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
