"""The models' functions take a tenor wherever they take a time, and question centuries."""

import pytest

import xlrates_udfs as xl
from support.sheets import assert_refused, column
from xlrates_udfs.registry import FUNCTIONS, SHORT_RATES
from xlrates_udfs.samples.models import CIR

TIMES = {"maturity", "maturities", "horizon", "horizons", "expiry", "start", "tenor"}
ARGUMENTS = [
    (name, position)
    for name, function in FUNCTIONS.items()
    for position, parameter in enumerate(function.parameters)
    if function.topic == SHORT_RATES and parameter.name in TIMES
]


def called(name, position, change):
    cells = FUNCTIONS[name].example.cells()
    given = cells[position]
    cells[position] = [[change(c)] for (c,) in given] if isinstance(given, list) else change(given)
    return getattr(xl, name)(*cells)


@pytest.mark.parametrize(("name", "position"), ARGUMENTS)
def test_a_tenor_is_its_years(name, position):
    expected = called(name, position, float)
    assert not isinstance(expected, str)
    for per_year, unit in ((1, "Y"), (12, " meses"), (365, "d")):
        assert called(name, position, lambda y, n=per_year, u=unit: f"{y * n:g}{u}") == expected


@pytest.mark.parametrize(("name", "position"), ARGUMENTS)
def test_a_count_of_days_is_not_taken_for_years(name, position):
    argument = FUNCTIONS[name].parameters[position].name
    assert_refused(called(name, position, lambda years: 364.0 + years), argument, "days")


def test_the_advice_works():
    assert_refused(xl.MCShortRate(CIR.rows(), 1825), '"1825d"', '"300Y"')
    assert xl.MCShortRate(CIR.rows(), "1825d") == xl.MCShortRate(CIR.rows(), 5)
    assert xl.VasicekYield(0.06, 0.3, 0.06, 0, "300Y") == pytest.approx(0.06)


def test_one_cell_can_hold_several_and_a_decimal_comma_is_not_two():
    def horizons(cell):
        return column(xl.MCQuantiles(CIR.rows(), cell, 0.5, 10), "horizon")

    assert horizons("73d, 6 M,1Y 2 años; 3") == [0.2, 0.5, 1, 2, 3]
    assert horizons("1,5") == horizons("1,5Y") == [1.5]
    assert_refused(xl.MCQuantiles(CIR.rows(), "1,250"), "can mean")
    assert_refused(xl.MCQuantiles(CIR.rows(), "soon"), "tenor")
    assert_refused(xl.MCQuantiles(CIR.rows(), "-1Y"), "tenor")
