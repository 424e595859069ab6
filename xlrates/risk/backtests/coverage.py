"""Tests of a run of VaR exceptions: their number, their independence, and the traffic light."""

import math

import numpy as np

from xlrates.arrays import Bools

YEAR = 250
# Basel's zone begins where the binomial probability of at most so many exceptions reaches this.
YELLOW_FROM, RED_FROM = 0.95, 0.9999


def kupiec_statistic(hits: Bools, level: float) -> float:
    """The likelihood ratio of Kupiec (1995): chi-square with one degree of freedom."""
    count = int(hits.sum())
    claimed = count * math.log(1 - level) + (hits.size - count) * math.log(level)
    return max(2 * (_best_log_likelihood(hits) - claimed), 0.0)


def independence_statistic(hits: Bools) -> float:
    """Christoffersen's (1998) likelihood ratio of independence: chi-square with one degree too."""
    before, after = hits[:-1], hits[1:]
    apart = _best_log_likelihood(after[before]) + _best_log_likelihood(after[~before])
    return max(2 * (apart - _best_log_likelihood(after)), 0.0)


def one_degree_p(statistic: float) -> float:
    return math.erfc(math.sqrt(statistic / 2))


def worst_year(hits: Bools) -> int:
    return int(np.convolve(hits, np.ones(min(YEAR, hits.size)), "valid").max())


def traffic_light(exceptions: int, days: int, level: float) -> str:
    """Over 250 days at 99%: green to 4, yellow to 9, red from 10."""
    counts = range(exceptions + 1)
    probability = sum(math.comb(days, k) * (1 - level) ** k * level ** (days - k) for k in counts)
    if not exceptions or probability < YELLOW_FROM:
        return "green"
    return "yellow" if probability < RED_FROM else "red"


def _best_log_likelihood(hits: Bools) -> float:
    counts = int(hits.sum()), int((~hits).sum())
    return sum(count * math.log(count / hits.size) for count in counts if count)
