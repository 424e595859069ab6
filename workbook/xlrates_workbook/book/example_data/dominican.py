"""Monthly curves simulated from the moments in Reyes and Pimentel (2020).

The paper does not publish its history. Here each of an issuer's three principal components is an
AR(1) with the paper's variances of levels and of monthly changes. That process is the same in
reverse, so it is run backwards from the paper's curve of December 2019.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlrates.arrays import Floats
from xlrates.curves import NelsonSiegel

SEED = 2019
# Our assumption: the paper gives no correlation between the two issuers.
ISSUER_CORRELATION = 0.6


class Issuer(NamedTuple):
    last_curve: tuple[float, float, float, float]  # table 2: beta0, beta1, beta2, tau
    months: Sequence[int]
    means: Sequence[float]  # tables 10 and 15, in percent
    loadings: Sequence[Sequence[float]]  # tables 13 and 18
    total_variance: float  # tables 14 and 19
    shares: Sequence[float]  # table 5
    monthly_sd: Sequence[float]  # tables 12 and 17, in percent


ISSUERS = {
    "BCRD": Issuer(
        last_curve=(0.0984, -0.0224, 0.0, 0.91),
        months=(1, 3, 6, 12, 24, 36, 60, 84),
        means=(8.33, 8.44, 8.59, 8.86, 9.31, 9.69, 10.27, 10.69),
        loadings=(
            (0.373, 0.367, 0.360, 0.350, 0.341, 0.340, 0.345, 0.352),
            (-0.418, -0.367, -0.294, -0.161, 0.059, 0.230, 0.455, 0.561),
            (-0.366, -0.201, 0.000, 0.270, 0.476, 0.437, 0.026, -0.578),
        ),
        total_variance=0.00057,
        shares=(0.8664, 0.1180, 0.0151),
        monthly_sd=(1.10, 0.39, 0.25),
    ),
    "MH": Issuer(
        last_curve=(0.1099, -0.0327, 0.0, 2.79),
        months=(1, 3, 6, 12, 24, 36, 60, 84, 120, 144),
        means=(7.87, 7.97, 8.11, 8.37, 8.84, 9.22, 9.78, 10.15, 10.46, 10.57),
        loadings=(
            (0.366, 0.362, 0.358, 0.350, 0.335, 0.321, 0.296, 0.273, 0.242, 0.222),
            (-0.440, -0.381, -0.298, -0.152, 0.073, 0.227, 0.385, 0.415, 0.335, 0.243),
            (0.164, 0.096, 0.005, -0.137, -0.304, -0.358, -0.263, -0.030, 0.406, 0.700),
        ),
        total_variance=0.00063,
        shares=(0.7689, 0.1906, 0.0398),
        monthly_sd=(1.21, 0.52, 0.29),
    ),
}


def simulate(issuers: Sequence[Issuer], months: int) -> list[Floats]:
    """For each issuer, a row per month, oldest first, and a column per tenor."""
    generator = np.random.default_rng(SEED)
    common = np.sqrt(ISSUER_CORRELATION) * generator.standard_normal((months, 3))
    specific = generator.standard_normal((len(issuers), months, 3))
    draws = common + np.sqrt(1 - ISSUER_CORRELATION) * specific
    return list(map(_curves, issuers, draws))


def _curves(issuer: Issuer, draws: Floats) -> Floats:
    loadings = np.array(issuer.loadings)
    last = NelsonSiegel(*issuer.last_curve).rate(np.array(issuer.months) / 12)
    variance = issuer.total_variance * np.array(issuer.shares)
    persistence = 1 - (np.array(issuer.monthly_sd) / 100) ** 2 / (2 * variance)
    scores = draws * np.sqrt(variance * (1 - persistence**2))
    scores[-1] = loadings @ (last - np.array(issuer.means) / 100)
    for month in reversed(range(len(scores) - 1)):
        scores[month] += persistence * scores[month + 1]
    return (last + (scores - scores[-1]) @ loadings).round(6)
