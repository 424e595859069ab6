"""The thesis's macros, called from Python and through the VBA wrappers with its defined names."""

import math

import numpy as np
import pytest
from scipy import stats

from support.sheets import assert_refused
from support.vba import VALUE, Excel
from xlrates_udfs import MCShort, MCSigma, MCTasa, Moro_NormSInv

NAMES = {
    "k": 0.151545, "kmen": 0.828704, "gama": 0.052276, "Nsim": 100_000.0,
    "VSM": 0.05, "V": 0.001744, "VST": 0.00011, "Nsimul": 100_000.0,
    "MUS": 0.0088721, "MU": 0.009558, "n": 0.000237, "Nsimu": 100_000.0,
}  # fmt: skip


def thesis_sheet(names):
    excel = Excel()
    for row, (name, value) in enumerate(names.items(), 1):
        excel.fill(f"B{row}", [[value]])
        excel.add_named_range(name, f"=Sheet1!$B${row}")
    excel.fill("E2", [[0.07912, 0.01658, 0.0702]])
    return excel


def test_the_thesiss_sheet_follows_its_equations_4_7_to_4_9():
    excel, (theta, sigma, rate) = thesis_sheet(NAMES), (0.07912, 0.01658, 0.0702)
    for above in range(2, 6):
        rate += (theta - rate) * 0.151545
        theta += (0.05 - theta) * 0.001744
        sigma += (0.0088721 - sigma) * 0.009558
        formulas = {
            "E": (f"=MCShort(E{above})", theta, 1e-6),
            "F": (f"=MCSigma(F{above})", sigma, 1e-6),
            "G": (f"=MCTasa(E{above},G{above},F{above})", rate, 4e-5),
        }
        for column, (formula, expected, noise) in formulas.items():
            result = excel.enter(f"{column}{above + 1}", formula)
            assert result == pytest.approx(expected, abs=noise)
            # The interpreter cannot calculate a cell that holds one of our formulas.
            excel.fill(f"{column}{above + 1}", [[result]])


def test_a_missing_defined_name_is_named():
    excel = thesis_sheet({name: value for name, value in NAMES.items() if name != "VST"})
    assert excel.enter("E3", "=MCShort(E2)") == VALUE
    assert "VST" in excel.enter("A20", "=XLRatesWhy(E3)")


@pytest.mark.parametrize("draws", [1, 400])
def test_each_macro_has_the_law_of_a_mean_of_draws_and_they_are_independent(draws):
    x = np.linspace(0.01, 0.1, 1500)
    results = [
        MCSigma(x.tolist(), 0.02, 0.1, 0.3, draws),
        MCShort(x.tolist(), 0.02, 0.1, 0.3, draws),
        MCTasa(0.02, x.tolist(), 0.25, 0.1, 0.6, draws),
    ]
    scores = (np.array(results)[:, 0] - x - 0.1 * (0.02 - x)) / (0.3 * np.sqrt(x / draws))
    assert all(stats.kstest(row, "norm").pvalue > 0.001 for row in scores)
    correlations = np.corrcoef([*scores[:, 1:], scores[0, :-1]]) - np.eye(4)
    assert abs(correlations).max() < 4 / math.sqrt(len(x))


def test_a_recalculation_changes_nothing_and_a_last_bit_does_not_change_the_draw():
    first = MCShort(0.07, 0.05, 0.1, 0.3, 1)
    assert MCShort(0.07, 0.05, 0.1, 0.3, 1) == first
    assert MCShort(math.nextafter(0.07, 1), 0.05, 0.1, 0.3, 1) == pytest.approx(first, abs=1e-15)


@pytest.mark.parametrize(
    ("function", "arguments", "words"),
    [
        (MCSigma, (-0.01, 0.02, 0.1, 0.3, 10), "`x` is -0.01"),
        (MCShort, (0.01, 0.02, 0.1, 0.3, 0), "Nsimul"),
        (MCTasa, (0.05, 0.05, -1, 0.1, 0.3, 10), "`z` is -1"),
        (MCTasa, (0.05, 0.05, 0.01), "defined name k"),
        (Moro_NormSInv, (1,), "`u` is 1"),
    ],
)
def test_bad_input_is_refused(function, arguments, words):
    assert_refused(function(*arguments), words)
