"""Which decays a fit may choose."""

from dataclasses import dataclass

import numpy as np

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.curves.models import NelsonSiegel, Svensson
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import choose

MODELS = {model.kind: model for model in (NelsonSiegel, Svensson)}
NAMES = ("tau", "tau2")
TAU_MIN, TAU_MAX = 0.05, 30.0
# A faster decay has died out before the first quote, and would only let the fit chase that quote.
_SHORTEST_TENOR_SHARE = 0.1
# As Svensson's decays meet, the fit can keep improving while beta2 and beta3 grow without limit.
LEAST_LOG_GAP = 1e-3


@dataclass(frozen=True)
class Decays:
    """The form of the curve to fit, with its fixed decays and the bounds on the others."""

    model: type[NelsonSiegel]
    fixed: tuple[float | None, ...]  # one per hump; None where it is estimated
    tau_min: float | None
    tau_max: float

    @property
    def parameter_count(self) -> int:
        return 2 + len(self.fixed) + self.fixed.count(None)

    def log_bounds(self, shortest: Floats) -> Floats:
        """The lower and the upper bounds, by decay and curve, given each curve's first tenor."""
        lower = np.minimum(np.maximum(TAU_MIN, _SHORTEST_TENOR_SHARE * shortest), self.tau_max / 2)
        bounds = np.empty((2, len(self.fixed), shortest.size))
        bounds[0], bounds[1] = self.tau_min or lower, self.tau_max
        for index, tau in enumerate(self.fixed):
            if tau is not None:
                bounds[:, index] = tau
        return np.log(bounds)

    def taus(self, log_taus: Floats) -> Floats:
        """Returns the decays. Those that are fixed or on a bound are exactly as they were given."""
        taus = np.exp(log_taus)
        for given in filter(None, (*self.fixed, self.tau_min or TAU_MIN, self.tau_max)):
            taus[np.abs(taus - given) < 1e-14 * given] = given
        return taus

    def parameters(self, betas: Floats, log_taus: Floats) -> Floats:
        """Returns the betas and decays in the curve's order, with a column per curve."""
        taus = self.taus(log_taus)
        return np.concatenate([betas[:3], taus[:1], betas[3:], taus[1:]])

    def curve(self, betas: Floats, log_taus: Floats, rates: str | None = None) -> NelsonSiegel:
        return self.model(*self.parameters(betas, log_taus)[:, 0].tolist(), rates=rates)

    def too_few_error(self, argument: str, count: int) -> InputError:
        return InputError(
            "{argument} has too few quotes: {count} at different maturities, for the {needed} "
            "parameters of this {kind} curve. Add quotes, or fix the decay with the option `tau`.",
            argument=argument,
            count=count,
            needed=self.parameter_count,
            kind=self.model.kind,
        )


def choose_decays(
    kind: str, tau: float | None, tau2: float | None, tau_min: float | None, tau_max: float | None
) -> Decays:
    model = MODELS[choose("kind", kind, MODELS)]
    for name, value in {"tau": tau, "tau2": tau2, "tau_min": tau_min, "tau_max": tau_max}.items():
        if value is not None:
            years = checks.finite(name, value)
            in_range = (years >= 1e-3) & (years <= 1e3)
            checks.require(name, years, in_range, Message("from 0.001 to 1,000 years"))
    if tau2 is not None and model is not Svensson:
        raise InputError(
            "The option `tau2` belongs to svensson curves. Remove it, or change `kind`."
        )
    if tau and tau2 and abs(np.log(tau / tau2)) < LEAST_LOG_GAP / 2:
        raise InputError(
            "The options `tau` and `tau2` are equal, so the two humps are one. Make them differ."
        )
    tau_max = tau_max or TAU_MAX
    if tau_min and tau_max < 1.01 * tau_min:
        raise InputError(
            "The option `tau_min` is {tau_min:g} and `tau_max` is {tau_max:g}. Make `tau_max` "
            "larger, or fix the decay with the option `tau`.",
            tau_min=tau_min,
            tau_max=tau_max,
        )
    return Decays(model, (tau, tau2) if model is Svensson else (tau,), tau_min, tau_max)
