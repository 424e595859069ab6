"""The tables of a comparison of forecasts."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from xlrates import affine, limits
from xlrates.arrays import Floats
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.tables import Rows, block
from xlrates_udfs.cells.results import table

if TYPE_CHECKING:
    from xlrates.affine.comparison.pairwise_tests import PairTest


def score_table(comparison: "affine.ForecastComparison") -> Rows:
    rows: Rows = [
        ["tenor", "spec", "rmse_bp", "ratio", "forecasts", "statistic", "p_value", "verdict"]
    ]
    for score in comparison.scores:
        figures = [1e4 * score.rmse, score.ratio, score.forecasts, *_test_cells(score.test)]
        rows.append([score.tenor, score.spec, *figures, score.verdict])
    return rows


def holdout_scores(comparison: "affine.HoldoutComparison") -> Rows:
    rows: Rows = [["tenor", "spec", "in_sample_rmse_bp", "rmse_bp"]]
    for column, tenor in enumerate(comparison.tenors.tolist()):
        for name, errors in comparison.forecast_errors.items():
            fitted = comparison.fit_errors.get(name)
            inside = "" if fitted is None else _rmse_bp(fitted[:, column])
            rows.append([tenor, name, inside, _rmse_bp(errors[:, column])])
    return rows


def pair_table(pairs: Sequence["PairTest"]) -> Rows:
    from xlrates.affine.comparison.pairwise_tests import bartlett_notes

    if not pairs:
        raise InputError("Pairs need at least two models in specs, and yields to compare.")
    header = ["sample", "test_horizon", "tenor", "first", "second", "first_rmse_bp"]
    rows: Rows = [[*header, "second_rmse_bp", "statistic", "p_value", "verdict"]]
    for pair in pairs:
        sizes = 1e4 * pair.first_rmse, 1e4 * pair.second_rmse
        rows.append([*pair[:5], *sizes, *_test_cells(pair.test), pair.verdict])
    return rows + block({}, bartlett_notes([pair.test for pair in pairs if pair.test]))


def every_forecast(comparison: "affine.ForecastComparison | affine.HoldoutComparison") -> Rows:
    header = ["origin", "date", "tenor", "observed", *comparison.forecasts]
    cells = np.nonzero(~np.isnan(comparison.observed))
    limits.check_output(Message("The result"), len(cells[0]), len(header))
    keys = comparison.origins[cells[0]], comparison.targets[cells[0]], comparison.tenors[cells[1]]
    values = (each[cells] for each in (comparison.observed, *comparison.forecasts.values()))
    return table(dict(zip(header, (*keys, *values), strict=True)))


def _test_cells(test: "affine.AccuracyTest | None") -> list[Any]:
    return ["", ""] if test is None else [test.statistic, test.p_value]


def _rmse_bp(errors: Floats) -> float | InputError:
    if not (known := errors[~np.isnan(errors)]).size:
        return InputError("This series has too few values. Add dates, or remove its column.")
    return 1e4 * float(np.sqrt(np.mean(known**2)))
