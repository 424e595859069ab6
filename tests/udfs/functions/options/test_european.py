import pytest

from support.acceptance import THESIS_MODEL
from support.sheets import assert_refused
from xlrates_udfs import BondOption, CapFloor, ModelPrice, Swaption
from xlrates_udfs.samples.models import CIR, VASICEK

MODEL = VASICEK.rows()


def test_ranges_spill_a_grid_with_an_error_in_each_bad_cell():
    grid = BondOption(CIR.rows(), [[1], [6]], 5, [[0.8, 0.85]], "PUT")
    assert grid[0] == [BondOption(CIR.rows(), 1, 5, strike, "put") for strike in (0.8, 0.85)]
    assert_refused(grid[1][0], "before `expiry`")


def test_an_option_that_expires_today_is_worth_its_payoff():
    assert BondOption(MODEL, 0, 5, 0.7) == pytest.approx(ModelPrice(MODEL, 5) - 0.7)
    assert BondOption(MODEL, 0, 5, 0.7, "put") == 0
    assert CapFloor(MODEL, 0, 0.5, 0.04) == pytest.approx(1 - 1.02 * ModelPrice(MODEL, 0.5))


@pytest.mark.parametrize(
    ("function", "arguments", "words"),
    [
        (BondOption, (THESIS_MODEL, 1, 5, 0.8), "no formula for options"),
        (BondOption, ([*MODEL, ["jump_intensity", 1], ["jump_mean", 0.01]], 1, 5, 0.8), "jumps"),
        (BondOption, (MODEL, 1, 5, 80), "per unit of face"),
        (BondOption, (MODEL, 45_000, 46_000, 0.8), "not a date"),
        (BondOption, (MODEL, 1, 5, 0.8, "payer"), "call, put"),
        (CapFloor, (MODEL, 5, 5, 0.05), "not after `start`"),
        (CapFloor, (MODEL, 1, 5, 5), "type 5%"),
        (Swaption, (MODEL, 1, 0, 0.05), "tenor"),
        (Swaption, (MODEL, 1, 5, 0.05, None, 0), "frequency"),
    ],
)
def test_bad_input_is_refused(function, arguments, words):
    assert_refused(function(*arguments), words)
