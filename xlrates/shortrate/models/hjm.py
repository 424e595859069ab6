"""Heath, Jarrow and Morton (1992), with volatilities that are sums of exponentials."""

from dataclasses import dataclass

import numpy as np

from xlrates.arrays import Floats
from xlrates.errors import InputError
from xlrates.shortrate.dynamics import GaussianFactors
from xlrates.shortrate.gaussian_factors import GaussianFactorsModel
from xlrates.shortrate.parameters import correlation, parameter, speed, volatility

# Each pair is a parameter, and another that must be given with it.
_NEEDS = (
    ("sigma2", "kappa2"), ("kappa2", "sigma2"), ("sigma3", "kappa3"), ("kappa3", "sigma3"),
    ("sigma3", "sigma2"), ("rho12", "sigma2"), ("rho13", "sigma3"), ("rho23", "sigma3"),
)  # fmt: skip
_ROUNDING = 1e-9


@dataclass(frozen=True)
class HJM(GaussianFactorsModel):
    """The model of Heath, Jarrow and Morton (1992), with up to three exponential volatilities.

    Forward rates start on `curve`, and df(t, T) = drift dt + Σ σᵢ exp(−κᵢ(T − t)) dWᵢ, with the
    drift that leaves no arbitrage. With correlations, each independent factor has a volatility that
    is any sum of the three exponentials, such as a level, a slope or a hump.

    Parameters
    ----------
    sigma1, sigma2, sigma3
        Each factor's volatility σᵢ at the short end, per year. Only the first is required.
    kappa1, kappa2, kappa3
        The rate κᵢ at which that volatility declines with maturity, per year.
    rho12, rho13, rho23
        The correlations of the shocks. They default to zero.
    """

    name = "hjm"
    sigma1: float = volatility()
    kappa1: float = speed()
    sigma2: float | None = volatility(default=None)
    kappa2: float | None = speed(default=None)
    sigma3: float | None = volatility(default=None)
    kappa3: float | None = speed(default=None)
    rho12: float | None = parameter(correlation, default=None)
    rho13: float | None = parameter(correlation, default=None)
    rho23: float | None = parameter(correlation, default=None)

    def __post_init__(self) -> None:
        super().__post_init__()
        for given, needed in _NEEDS:
            if getattr(self, given) is not None and getattr(self, needed) is None:
                raise InputError("{model} also needs: {rows}.", model=self.name, rows=needed)
        if np.linalg.eigvalsh(self._correlation)[0] < -_ROUNDING:
            raise InputError(
                "`rho12`, `rho13` and `rho23` make an impossible correlation matrix. If they come "
                "from a fit, copy them with all their digits."
            )

    @property
    def factor_units(self) -> dict[str, float]:
        return dict.fromkeys(("r", "x2", "x3")[: self._factors().speeds.size], 1.0)

    @property
    def _correlation(self) -> Floats:
        p, q, r = self.rho12 or 0.0, self.rho13 or 0.0, self.rho23 or 0.0
        return np.array([[1.0, p, q], [p, 1.0, r], [q, r, 1.0]])

    def _factors(self) -> GaussianFactors:
        pairs = (self.sigma1, self.kappa1), (self.sigma2, self.kappa2), (self.sigma3, self.kappa3)
        sigmas, speeds = np.array([pair for pair in pairs if pair[0] is not None]).T
        correlations = self._correlation[: speeds.size, : speeds.size]
        return GaussianFactors(speeds, np.outer(sigmas, sigmas) * correlations)
