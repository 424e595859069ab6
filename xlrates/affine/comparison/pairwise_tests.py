"""One-sided tests of each model against each other, tenor by tenor."""

from collections.abc import Iterable
from itertools import permutations
from typing import NamedTuple

import numpy as np

from xlrates.affine.comparison.accuracy import WEIGHTS, AccuracyTest, diebold_mariano
from xlrates.arrays import Floats
from xlrates.errors import XLRatesError
from xlrates.messages import Message
from xlrates.names import choose

LEVEL = 0.05


class PairTest(NamedTuple):
    sample: str  # in or out
    horizon: int  # of the test
    tenor: float
    first: str
    second: str
    first_rmse: float
    second_rmse: float
    test: AccuracyTest | None  # a small p says that the second is the more accurate

    @property
    def verdict(self) -> str:
        if self.test is None:
            return Message("cannot be tested")
        is_better = self.test.p_value < LEVEL
        return Message("second is better") if is_better else Message("second is not shown better")


def pair_tests(
    sample: str, tenors: Floats, errors: dict[str, Floats], horizon: int, weights: str
) -> list[PairTest]:
    """`errors` has a column per tenor. Each pair is judged on the rows that both have."""
    weights, pairs = choose("weights", weights, WEIGHTS), []
    for column, tenor in enumerate(tenors.tolist()):
        for first, second in permutations(errors, 2):
            both = np.array([errors[first][:, column], errors[second][:, column]])
            if not (both := both[:, ~np.isnan(both).any(axis=0)]).size:
                continue
            sizes = np.sqrt((both**2).mean(axis=1)).tolist()
            test = accuracy_or_none(both[0], both[1], horizon, weights, "greater")
            pairs.append(PairTest(sample, horizon, tenor, first, second, sizes[0], sizes[1], test))
    return pairs


def accuracy_or_none(
    first: Floats, second: Floats, horizon: int, weights: str, alternative: str = "two-sided"
) -> AccuracyTest | None:
    try:
        return diebold_mariano(first, second, horizon, alternative=alternative, weights=weights)
    except XLRatesError:
        return None


def bartlett_notes(tests: Iterable[AccuracyTest | None]) -> list[str]:
    count = sum(bool(test.warnings) for test in tests if test)
    note = Message(
        "Tests whose variance needed Bartlett weights to be positive: {count}.", count=count
    )
    return [note] if count else []
