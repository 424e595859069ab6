"""What the two designs of a comparison share: their forecasts, and the tables of those."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from xlrates import limits
from xlrates.affine.comparison.pairwise_tests import PairTest, bartlett_notes
from xlrates.affine.tables import ResultByTenor, WarnedTable
from xlrates.arrays import Dates, Floats
from xlrates.errors import InputError
from xlrates.messages import Message

OUTPUTS = ("scores", "forecasts", "pairs")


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
