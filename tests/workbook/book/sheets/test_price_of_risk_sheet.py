"""The Short rate sheet sets the model's curve beside the market's."""

import numpy as np
import openpyxl
import pytest

from support.commands import built_workbook

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:.*extension is not supported")]


def test_lambda_brings_the_models_curve_towards_the_markets():
    sheet = openpyxl.load_workbook(built_workbook()[0], data_only=True)["Short rate"]
    rows = [row[1:5] for row in sheet.iter_rows(values_only=True)]
    top = rows.index(("Maturity, years", "Market", "No lambda", "With lambda"))
    _, market, without, priced = np.array(rows[top + 1 : top + 13], dtype=float).T
    shown = next(row[2] for row in rows if row[0] == "RMSE, bp")
    assert shown == pytest.approx(1e4 * np.sqrt(np.mean((priced - market) ** 2)))
    assert shown < 1e4 * np.sqrt(np.mean((without - market) ** 2))
