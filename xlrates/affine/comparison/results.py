"""What the two designs of a comparison share: their forecasts, tests and tables."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np

from xlrates import limits
from xlrates.affine.comparison.accuracy import WEIGHTS, AccuracyTest, diebold_mariano
from xlrates.affine.tables import ResultByTenor, WarnedTable
from xlrates.arrays import Dates, Floats
from xlrates.errors import InputError, XLRatesError
from xlrates.messages import Message
from xlrates.names import choose

OUTPUTS = ("scores", "forecasts", "pairs")
LEVEL = 0.05


@dataclass(frozen=True, eq=False)
class Comparison(ResultByTenor):
    """Several models' forecasts of the same yields, as continuous decimals.

    Attributes
    ----------
    origins, targets : ndarray
        For each forecast, the date on which it was made and the date that it is for.
    tenors : ndarray
        In years.
    observed : ndarray
        The yields on the targets, with a row per forecast and a column per tenor. It is NaN where
        there is nothing to compare.
    forecasts : dict
        For each model's name, its forecasts in the same shape.
    labels : tuple of str
        The headers of the tenors in the curves.
    """

    origins: Dates
    targets: Dates
    tenors: Floats
    observed: Floats
    forecasts: dict[str, Floats]
    labels: tuple[str, ...] = field(default=(), kw_only=True)

    @property
    def forecast_errors(self) -> dict[str, Floats]:
        """For each model's name, the observed yields less its forecasts."""
        return {name: self.observed - values for name, values in self.forecasts.items()}

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield from {"models": len(self.forecasts), "forecasts": len(self.targets)}.items()

    def _forecast_table(self, warnings: Sequence[str]) -> WarnedTable:
        rows, columns = np.nonzero(~np.isnan(self.observed))
        limits.check_output(Message("The result"), rows.size, 4 + len(self.forecasts))
        dates = {"origin": self.origins[rows], "date": self.targets[rows]}
        yields = {"observed": self.observed} | self.forecasts
        values = {name: each[rows, columns] for name, each in yields.items()}
        return WarnedTable({**dates, "tenor": self.tenors[columns], **values}, warnings, labels=3)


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
            test = accuracy_or_none(*both, horizon, alternative="greater", weights=weights)
            pairs.append(PairTest(sample, horizon, tenor, first, second, sizes[0], sizes[1], test))
    return pairs


def accuracy_or_none(*arguments: Any, **keywords: Any) -> AccuracyTest | None:
    """`diebold_mariano`, or None where it has no answer."""
    try:
        return diebold_mariano(*arguments, **keywords)
    except XLRatesError:
        return None


def bartlett_notes(tests: Iterable[AccuracyTest | None]) -> Iterator[Message]:
    if count := sum(bool(test.warnings) for test in tests if test):
        yield Message(
            "Tests whose variance needed Bartlett weights to be positive: {count}.", count=count
        )


def pair_table(pairs: Sequence[PairTest], warnings: Sequence[str]) -> WarnedTable:
    if not pairs:
        raise InputError(
            "The output pairs needs at least two models in `specs`, and yields to compare."
        )
    *keys, first, second, tests = zip(*pairs, strict=True)
    columns = dict(zip(("sample", "test_horizon", "tenor", "first", "second"), keys, strict=True))
    errors = {"first_rmse_bp": 1e4 * np.array(first), "second_rmse_bp": 1e4 * np.array(second)}
    warnings = [*bartlett_notes(tests), *warnings]
    return WarnedTable({**columns, **errors, **verdict_columns(pairs)}, warnings, labels=5)


def verdict_columns(rows: Sequence[Any]) -> dict[str, list[Any]]:
    """The last columns of a table of scores or pairs. A row that has no test has blanks."""
    return {
        "statistic": [row.test.statistic if row.test else "" for row in rows],
        "p_value": [row.test.p_value if row.test else "" for row in rows],
        "verdict": [row.verdict for row in rows],
    }
