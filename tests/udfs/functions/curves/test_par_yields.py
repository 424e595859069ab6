"""rates=par means one thing: the par yields of semiannual bonds, bootstrapped to zero rates."""

import numpy as np
import pytest

import xlrates_udfs as xl
from support.samples.markets import daily_cells
from support.sheets import assert_refused
from xlrates_udfs.samples.models import VASICEK

TENORS = np.arange(1, 11) / 2
LABELS = [f"{years:g}Y" for years in TENORS]
SHAPES = np.array([np.ones(10), np.exp(-TENORS / 2), np.exp(-TENORS)])
ZEROS = 0.08 + 0.0004 * np.random.default_rng(3).standard_normal((900, 3)).cumsum(axis=0) @ SHAPES
ZEROS += 1e-5 * np.random.default_rng(4).standard_normal(ZEROS.shape)
# The coupon at which a bond is worth par, by its definition.
DISCOUNTS = np.exp(-ZEROS * TENORS)
PAR = 2 * (1 - DISCOUNTS) / DISCOUNTS.cumsum(axis=1)

CALLS = {
    "CurvePCA": lambda rates, o: xl.CurvePCA(daily_cells(LABELS, rates), "loadings", o),
    "hjm": lambda rates, o: xl.CurvePCA(daily_cells(LABELS, rates), "hjm", o)[:10],
    "CurveStatistics": lambda rates, o: xl.CurveStatistics(daily_cells(LABELS, rates), None, o),
    "AffineForecast": lambda rates, o: xl.AffineForecast(
        daily_cells(LABELS, rates), 3, "diebold-li", None, f"sampling=end; {o}"
    ),
    "FitShortRateToCurve": lambda rates, o: xl.FitShortRateToCurve(
        "merton", LABELS, rates[-1].tolist(), o
    )[:4],
    "FitPriceOfRisk": lambda rates, o: xl.FitPriceOfRisk(
        VASICEK.rows(), LABELS, rates[-1].tolist(), o
    ),
}


def numbers(rows):
    assert isinstance(rows, list), rows
    return [cell for row in rows for cell in row if isinstance(cell, float)]


@pytest.mark.parametrize("word", ["par", "yield"])
@pytest.mark.parametrize("name", CALLS)
def test_par_yields_give_what_their_zero_rates_give(name, word):
    expected = pytest.approx(numbers(CALLS[name](ZEROS, "")), rel=1e-5, abs=1e-8)
    assert numbers(CALLS[name](PAR, f"rates={word}")) == expected
    assert numbers(CALLS[name](PAR, "")) != expected


def test_a_block_can_say_par():
    curve = [["curve", "zero"], *map(list, zip(LABELS, PAR[-1].tolist(), strict=True))]
    block = [["model", "ho-lee"], ["sigma", 0.01], *curve, ["rates", "par"]]
    assert xl.ModelYield(block, 5) == pytest.approx(ZEROS[-1, -1])


def test_series_that_are_no_curve_have_no_par_yields():
    table = daily_cells(["oil", "vix"], ZEROS[:, :2])
    assert_refused(xl.CurvePCA(table, None, "rates=par"), "tenors")
