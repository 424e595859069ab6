"""VaR and ES as weighted sums of the worst losses, and how many scenarios they need."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from xlrates.arrays import Floats, Ints
from xlrates.errors import InputError
from xlrates.messages import Message

# The number of scenarios beyond the VaR. With less than half of one, even the worst loss seen says
# nothing about the VaR. A year of days at 99%, the least that supervisors accept, gives 2.5.
LEAST_TAIL = 0.5
THIN_TAIL = 2.5
LEAST_FOR_A_MODEL = 30
_NEWEST_TO_OLDEST = 4.0  # the weights halve over half a window


class Tail(NamedTuple):
    scenarios: Ints  # the worst first
    weights: Floats  # two rows, for the VaR and the ES, with a column per scenario

    def measures(self, losses: Floats) -> Floats:
        return self.weights @ losses[self.scenarios]


def find_tail(losses: Floats, level: float, rule: str) -> Tail:
    """The worst losses, with the weights that make the VaR and the ES of them.

    The VaR is Excel's PERCENTILE.INC. Under the rule "rank" it is an order statistic, and under
    "filtered" an age-weighted quantile.
    """
    if rule == "filtered":
        return _age_weighted_tail(losses, level)
    size, rank = tail_size(losses.size, level), _rank(losses.size, level, rule)
    order = np.arange(min(math.ceil(size) + 1, losses.size))
    weights = np.array([np.maximum(1 - np.abs(order - rank), 0), (size - order).clip(0, 1) / size])
    return Tail(np.argsort(-losses, kind="stable")[: order.size], weights)


def _rank(count: int, level: float, rule: str) -> float:
    """The VaR's place among the losses, from 0 for the worst."""
    if rule == "rank":
        return min(math.floor(tail_size(count, level)), count - 1)
    return tail_size(count - 1, level)


def _age_weighted_tail(losses: Floats, level: float) -> Tail:
    """The tail of losses in date order, newer ones weighing more (Boudoukh et al., 1998).

    A run of exceptions then raises the VaR before it reaches the red zone. The VaR is interpolated
    between the losses at their `_tail_probabilities`.
    """
    order, tail = np.argsort(-losses, kind="stable"), 1 - level
    probabilities = _tail_probabilities(order, losses.size)
    beyond = min(int(probabilities.searchsorted(tail)), losses.size - 1)
    ranks = np.arange(beyond + 1)
    var = np.maximum(1 - np.abs(ranks - np.interp(tail, probabilities[ranks], ranks)), 0)
    # The ES averages the same broken line, which is flat before the worst loss.
    halves = np.diff([0, *probabilities[:beyond], tail]) / (2 * tail)
    es = np.append(halves[:-1] + halves[1:], 0) + halves[-1] * var
    es[0] += halves[0]
    return Tail(order[ranks], np.array([var, es]))


def age_weights(count: int) -> Floats:
    """The weight of each scenario of the method filtered, oldest first: 4^(i / n - 1)."""
    return np.asarray(_NEWEST_TO_OLDEST ** (np.arange(count) / count - 1))


def _tail_probabilities(order: Ints, count: int) -> Floats:
    """The probability of a loss at least as bad as each scenario of `order`, the worst first.

    It is (the worse scenarios' weights + half its own + 1/2) / (all the weights + 1). The 1 is the
    weight of the next, unseen loss: with equal weights, the k-th worst of n gets k / (n + 1).
    """
    masses = age_weights(count)
    return np.asarray((masses[order].cumsum(-1) + (1 - masses[order]) / 2) / (masses.sum() + 1))


def worst_needed(count: int, level: float, rule: str) -> int:
    """How many of the worst of `count` losses the VaR can depend on."""
    if rule == "filtered":
        place = int(_tail_probabilities(np.arange(count), count).searchsorted(1 - level))
        return min(place + 1, count)
    return min(math.ceil(_rank(count, level, rule)) + 1, count)


def values_at_risk(losses: Floats, level: float, rule: str) -> Floats:
    """The VaR of `find_tail` for each row of losses. Only the `worst_needed` need be exact."""
    count = losses.shape[1]
    order = np.argsort(-losses, kind="stable")[:, : worst_needed(count, level, rule)]
    worst = np.take_along_axis(losses, order, axis=1)
    places: Floats = np.broadcast_to(np.arange(order.shape[1], dtype=float), order.shape)
    place = _rank(count, level, rule)
    if rule == "filtered":
        place, places = 1 - level, _tail_probabilities(order, count)
    passed = ((place - places[:, :-1]) / np.diff(places)).clip(0, 1)
    return np.asarray(worst[:, 0] + (passed * np.diff(worst)).sum(axis=1))


def normal_multiples(level: float) -> Floats:
    """The VaR and the ES of a standard normal loss."""
    z = NormalDist().inv_cdf(level)
    return np.array([z, NormalDist().pdf(z) / (1 - level)])


def tail_size(count: int, level: float) -> float:
    # Rounded: in floating point 100 * (1 - 0.99) is more than one.
    return round(count * (1 - level), 9)


def least_scenarios(level: float) -> int:
    return max(2, math.ceil(round(LEAST_TAIL / (1 - level), 6)))


def require_changes(count: int, level: float, method: str) -> None:
    """Refuses too short a history. A fitted normal law needs fewer changes than a quantile."""
    least = least_scenarios(level)
    if method == "parametric":
        least = min(least, LEAST_FOR_A_MODEL)
    if count < least:
        raise InputError(
            "Too few scenarios: the table `curves` gives {count} changes, and a confidence of "
            "{level:.10g}% needs at least {least}. Use more dates, a longer window, a shorter "
            "horizon or a lower confidence.",
            count=count,
            level=100 * level,
            least=least,
        )


def require_paths(paths: int, level: float) -> None:
    if paths < least_scenarios(level):
        raise InputError(
            "Too few scenarios: `paths` is {paths}, and a confidence of {level:.10g}% needs at "
            "least {least}. Use more paths or a lower confidence.",
            paths=paths,
            level=100 * level,
            least=least_scenarios(level),
        )


def thin_warnings(count: int, level: float, overlap: int = 1) -> list[Message]:
    size = tail_size(count, level)
    if size / overlap >= THIN_TAIL:
        return []
    few = Message(
        "The sample is thin: of {count} scenarios, only {size:.2g} lie beyond the VaR.",
        count=count,
        size=size,
    )
    overlapping = Message(
        "The sample is thin: its {count} changes overlap, and count as about {separate}.",
        count=count,
        separate=max(count // overlap, 1),
    )
    return [few if size < THIN_TAIL else overlapping]
