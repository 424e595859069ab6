"""The families of equations that can be simulated. Every parameter is per year."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from xlrates.arrays import Floats
from xlrates.shortrate.binomial import Tree
from xlrates.shortrate.decay_integrals import decay_averages, decayed_time, loading_products


class Jumps(NamedTuple):
    """Poisson arrivals of normal size."""

    intensity: float = 0.0
    mean: float = 0.0
    sd: float = 0.0

    @property
    def drift(self) -> float:
        return self.intensity * self.mean

    @property
    def variance(self) -> float:
        return self.intensity * (self.mean * self.mean + self.sd * self.sd)


class Shift(NamedTuple):
    """A known function of time that is added to the rate, and its integral from zero."""

    rate: Callable[[Floats], Floats]
    integral: Callable[[Floats], Floats]

    def roll(self, elapsed: float, life: Floats, loading: Floats) -> Floats:
        """Returns what a bond's log price gains by being priced `elapsed` years later.

        The bond then meets a later stretch of the shift. Its `life` and the short rate are held,
        so the factor offsets the shift's own move, which acts through the bond's `loading`.
        """
        now = np.array([elapsed])
        stretch = self.integral(now) + self.integral(life) - self.integral(now + life)
        return stretch + loading * (self.rate(now) - self.rate(0 * now))


class OneFactor(NamedTuple):
    """dx = (pull − speed·x^drift_power) dt + sigma·x^elasticity dW + jumps, and r = x + shift."""

    start: float
    pull: float
    speed: float
    sigma: float
    elasticity: float = 0.0
    drift_power: float = 1.0
    jumps: Jumps = Jumps()
    shift: Shift | None = None

    @property
    def factors(self) -> tuple["OneFactor", ...]:
        return (self,)

    @property
    def factors_today(self) -> tuple[float, ...]:
        """Today's short rate, which includes the shift."""
        return (self.start + (float(self.shift.rate(np.zeros(1))[0]) if self.shift else 0.0),)

    @property
    def is_gaussian(self) -> bool:
        """Whether the rate is normal between its jumps."""
        return self.drift_power == 1 and (self.elasticity == 0 or self.sigma == 0)

    def mean(self, years: Floats) -> Floats:
        """Returns the mean of x at each time. The drift must be linear."""
        pulled = (self.pull + self.jumps.drift) * decayed_time(self.speed, years)
        return self.start * np.exp(-self.speed * years) + pulled

    def mean_integral(self, years: Floats) -> Floats:
        """Returns the mean of the integral of x up to each time. The drift must be linear."""
        first, second, _ = decay_averages(self.speed * years)
        return years * (self.start * first + (self.pull + self.jumps.drift) * years * second)

    def first_order_move(self, years: float) -> tuple[Floats, Floats]:
        """The mean and covariance of the factors' changes, at today's drift and volatility."""
        x = np.array([self.start])
        mean = (self.pull - self.speed * x**self.drift_power + self.jumps.drift) * years
        if self.shift is not None:
            mean += np.diff(self.shift.rate(np.array([0.0, years])))
        return mean, np.diag((self.sigma * x**self.elasticity) ** 2 + self.jumps.variance) * years


class ThreeFactor(NamedTuple):
    """dr = (coupling·θ + premium·σ − rate.speed·r) dt + rate.sigma·√σ·r^rate.elasticity dW.

    θ and σ are square-root processes. `correlation` is that of the shocks to r, θ and σ.
    """

    rate: OneFactor
    theta: OneFactor
    sigma: OneFactor
    coupling: float
    correlation: Floats
    premium: float = 0.0
    shift: None = None

    @property
    def factors(self) -> tuple[OneFactor, ...]:
        return self.rate, self.theta, self.sigma

    @property
    def factors_today(self) -> tuple[float, ...]:
        return tuple(factor.start for factor in self.factors)

    @property
    def is_correlated(self) -> bool:
        return bool(np.triu(self.correlation, 1).any())

    def mean_flow(self, years: Floats) -> Floats:
        """For each time, the matrix that carries the means of (∫r, r, θ, 1, σ) forward by it."""
        from scipy.linalg import expm

        generator = np.zeros((5, 5))
        generator[0, 1] = 1
        generator[1, 1:3] = -self.rate.speed, self.coupling
        generator[2, 2:4] = -self.theta.speed, self.theta.pull
        if self.premium:
            generator[1, 4] = self.premium
            generator[4, 3:] = self.sigma.pull, -self.sigma.speed
        times, positions = np.unique(years, return_inverse=True)
        return expm(times[:, None, None] * generator)[positions]

    def mean_integral(self, years: Floats) -> Floats:
        today = [self.rate.start, self.theta.start, 1.0, self.sigma.start]
        return self.mean_flow(years)[:, 0, 1:] @ today

    def first_order_move(self, years: float) -> tuple[Floats, Floats]:
        mean, variance = _independent_moves(self.factors, years)
        mean[0] += (self.coupling * self.theta.start + self.premium * self.sigma.start) * years
        variance[0] *= self.sigma.start
        return mean, np.diag(variance)


class GaussianFactors(NamedTuple):
    """r = shift + Σx, with up to three factors dx = −speed·x dt + dW that start at zero.

    The state is the rate, and each factor but the first.
    """

    speeds: Floats
    covariance: Floats  # of the shocks, per year
    shift: Shift | None = None

    @property
    def factors(self) -> tuple[OneFactor, ...]:
        sigmas = np.sqrt(np.diag(self.covariance))
        return tuple(OneFactor(0.0, 0.0, *pair) for pair in zip(self.speeds, sigmas, strict=True))

    @property
    def factors_today(self) -> tuple[float, ...]:
        rate = float(self.shift.rate(np.zeros(1))[0]) if self.shift else 0.0
        return (rate, 0.0, 0.0)[: self.speeds.size]

    def loadings(self, years: Floats) -> Floats:
        """Returns minus the derivative of a bond's log price by each x, on a new last axis."""
        return np.asarray(decayed_time(self.speeds, years[..., None]))

    def covariance_at(self, years: Floats) -> Floats:
        """Returns the covariance of the factors x at each time, on two new last axes."""
        speeds = self.speeds[:, None] + self.speeds
        return np.asarray(self.covariance * decayed_time(speeds, years[..., None, None]))

    def integral_variance(self, years: Floats) -> Floats:
        return np.asarray((self.covariance * loading_products(self.speeds, years)).sum((-2, -1)))

    def mean_integral(self, years: Floats) -> Floats:
        return np.zeros_like(years)

    def first_order_move(self, years: float) -> tuple[Floats, Floats]:
        mean = np.zeros(self.speeds.size)
        if self.shift is not None:
            mean[:1] = np.diff(self.shift.rate(np.array([0.0, years])))
        return mean, self.of_state(self.covariance * years)

    def of_state(self, covariance: Floats) -> Floats:
        """The state's covariance, from that of the x."""
        to_state = np.eye(self.speeds.size)
        to_state[0] = 1
        return to_state @ covariance @ to_state.T


class TwoRoots(NamedTuple):
    """r is the sum of two independent square-root factors. The state is r and its variance."""

    factors: tuple[OneFactor, ...]
    shift: None = None

    @property
    def to_state(self) -> Floats:
        return np.array([[1.0, 1.0], [factor.sigma**2 for factor in self.factors]])

    @property
    def factors_today(self) -> tuple[float, ...]:
        return tuple((self.to_state @ [factor.start for factor in self.factors]).tolist())

    def mean_integral(self, years: Floats) -> Floats:
        return np.sum([factor.mean_integral(years) for factor in self.factors], axis=0)

    def first_order_move(self, years: float) -> tuple[Floats, Floats]:
        mean, variance = _independent_moves(self.factors, years)
        return self.to_state @ mean, (self.to_state * variance) @ self.to_state.T


class Consol(NamedTuple):
    """The short rate and a consol's yield l, which drifts so that the consol earns the short rate.

    With l's elasticity at 1, `short` is r, and coupling·l adds to its drift. At ½, it is r − l.
    """

    short: OneFactor
    long: OneFactor  # its start, sigma and elasticity
    coupling: float = 0.0
    correlation: float = 0.0
    shift: None = None

    @property
    def factors(self) -> tuple[OneFactor, ...]:
        return self.short, self.long

    @property
    def is_lognormal(self) -> bool:
        return self.long.elasticity == 1

    @property
    def factors_today(self) -> tuple[float, ...]:
        return self.short.start + (0.0 if self.is_lognormal else self.long.start), self.long.start


class Binomial(NamedTuple):
    """A rate that moves up or down a recombining tree. The state is r and its count of rises."""

    steps_per_year: int
    tree: Callable[[int], Tree]  # with the rates of so many steps
    discount: Callable[[Floats], Floats]  # of the curve that it fits
    shift: None = None

    @property
    def factors_today(self) -> tuple[float, ...]:
        return (float(np.log1p(self.tree(1).rates(0)[0])),)


def _independent_moves(factors: tuple[OneFactor, ...], years: float) -> tuple[Floats, Floats]:
    means, variances = zip(*(factor.first_order_move(years) for factor in factors), strict=True)
    return np.concatenate(means), np.ravel(variances)


Affine: TypeAlias = OneFactor | ThreeFactor | GaussianFactors | TwoRoots
Dynamics: TypeAlias = Affine | Consol | Binomial
