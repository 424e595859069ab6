"""The distributions that a short rate can have at a future date. Each works on arrays."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from xlrates.arrays import Floats

# Past this mean, the chi-square series is slow, and a normal with its skew is as good.
_LARGEST_CHI_SQUARE = 1e8
_FEWEST_DEGREES = 1e-15


class TransformedNormal(ABC):
    """The law of an increasing function of a standard normal."""

    @abstractmethod
    def value(self, z: Floats) -> Floats: ...

    @abstractmethod
    def score(self, x: Floats) -> tuple[Floats, Floats]:
        """The z at which `value` is x, and the slope of `value` there."""

    def pdf(self, x: Floats) -> Floats:
        z, slope = self.score(x)
        return np.where(np.isinf(z), 0.0, np.exp(-z * z / 2) / (math.sqrt(2 * math.pi) * slope))

    def cdf(self, x: Floats) -> Floats:
        from scipy.special import ndtr

        return ndtr(self.score(x)[0])

    def quantile(self, probability: Floats) -> Floats:
        from scipy.special import ndtri

        return self.value(ndtri(probability))


@dataclass(frozen=True)
class Normal(TransformedNormal):
    """A normal distribution. A slight `skew` enters by the first term of Cornish and Fisher."""

    mean: Floats
    sd: Floats
    skew: Floats | float = 0.0

    def value(self, z: Floats) -> Floats:
        return self.mean + self.sd * (z + self.skew / 6 * (z * z - 1))

    def score(self, x: Floats) -> tuple[Floats, Floats]:
        shifted = np.clip((x - self.mean) / self.sd, -50, 50) + self.skew / 6
        slope = np.sqrt(1 + 2 / 3 * self.skew * shifted)
        return 2 * shifted / (1 + slope), self.sd * slope


@dataclass(frozen=True)
class Lognormal(TransformedNormal):
    median: Floats
    log_sd: Floats

    def value(self, z: Floats) -> Floats:
        return self.median * np.exp(self.log_sd * z)

    def score(self, x: Floats) -> tuple[Floats, Floats]:
        return np.log(np.maximum(x, 0) / self.median) / self.log_sd, x * self.log_sd


@dataclass(frozen=True)
class ScaledChiSquare:
    """`scale` times a noncentral chi-square."""

    scale: Floats
    degrees: float
    noncentrality: Floats

    def pdf(self, x: Floats) -> Floats:
        density = self._exact_or_normal("pdf", x, x / self.scale, 1 / self.scale)
        return np.where(x == 0, self._density_at_zero(), density)

    def cdf(self, x: Floats) -> Floats:
        has_atom = (x == 0) & (self.degrees == 0)
        chance = self._exact_or_normal("cdf", x, x / self.scale, 1.0)
        return np.where(has_atom, np.exp(-self.noncentrality / 2), chance)

    def quantile(self, probability: Floats) -> Floats:
        # With few degrees of freedom, low quantiles are below the smallest number.
        is_zero = probability <= self.cdf(np.asarray(1e-290))
        sought = np.where(is_zero, np.nan, probability)
        quantile = self._exact_or_normal("quantile", probability, sought, self.scale)
        return np.where(is_zero, 0.0, quantile)

    def _density_at_zero(self) -> Floats | float:
        if self.degrees == 2:
            return np.exp(-self.noncentrality / 2) / (2 * self.scale)
        return math.inf if self.degrees < 2 else 0.0

    def _exact_or_normal(self, method: str, given: Floats, standard: Floats, factor: Any) -> Floats:
        from scipy.stats import ncx2

        mean = self.degrees + self.noncentrality
        variance = 2 * (mean + self.noncentrality)
        skew = 8 * (mean + 2 * self.noncentrality) / variance / np.sqrt(variance)
        nearly_normal = Normal(self.scale * mean, self.scale * np.sqrt(variance), skew)
        is_large = mean > _LARGEST_CHI_SQUARE
        # Beyond these the probability is 0 or 1, and the series may not end.
        is_far = (method != "quantile") & (standard > 2 * mean + 4000)
        # Here the probability is under 1e-300, and the series of scipy 1.14 overflows.
        is_nil = (method != "quantile") & (np.sqrt(self.noncentrality) - np.sqrt(standard) > 38)
        series = getattr(ncx2, "ppf" if method == "quantile" else method)
        needed = np.where(is_large | is_far | is_nil, np.nan, standard)
        exact = series(needed, max(self.degrees, _FEWEST_DEGREES), self.noncentrality)
        exact = np.where(is_far, float(method == "cdf"), np.where(is_nil, 0.0, exact * factor))
        return np.where(is_large, getattr(nearly_normal, method)(given), exact)


@dataclass(frozen=True)
class Shifted:
    law: "Law"
    shift: Floats

    def pdf(self, x: Floats) -> Floats:
        return self.law.pdf(x - self.shift)

    def cdf(self, x: Floats) -> Floats:
        return self.law.cdf(x - self.shift)

    def quantile(self, probability: Floats) -> Floats:
        return self.law.quantile(probability) + self.shift


# Each has the methods pdf, cdf and quantile.
Law: TypeAlias = TransformedNormal | ScaledChiSquare | Shifted
