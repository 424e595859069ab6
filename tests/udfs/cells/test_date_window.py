"""The options from and to give what a table of just those dates gives."""

import datetime as dt

import pytest

import xlrates_udfs as xl
from support.samples import histories
from support.samples.markets import daily_cells
from support.sheets import assert_refused, column
from xlrates.data.cells.one_cell import to_serial
from xlrates_udfs.cells import date_window
from xlrates_udfs.registry import FUNCTIONS
from xlrates_udfs.samples.histories import RATE_HISTORY

WINDOWED = [name for name, function in FUNCTIONS.items() if date_window.FROM in function.options]
RATES = daily_cells(["rate"], histories.cir(11, 300, 1 / 252, kappa=10)[:, None])


def test_the_fits_of_a_history_have_them():
    assert {"FitShortRate", "ShortRateIntervals", "AffineFit", "FitARMAGARCH"} < set(WINDOWED)


@pytest.mark.parametrize("name", WINDOWED)
def test_a_window_is_the_table_of_its_dates(name):
    function, call = FUNCTIONS[name], getattr(xl, name)
    cells = function.example.cells()
    cells += [None] * (len(function.parameters) - len(cells))
    at = int(name == "ShortRateErrors")
    if at:
        cells[1:] = RATE_HISTORY.rows(), None
    header, *rows = cells[at]
    inside = rows[1:-1]
    expected = call(*cells[:at], [header, *inside], *cells[at + 1 :])
    assert isinstance(expected, list)
    assert expected != call(*cells)
    cells[-1] = f"{cells[-1] or ''}; from={inside[0][0]}; to={to_serial(inside[-1][0])}"
    assert call(*cells) == expected


def test_theta_and_sigma_start_with_the_window_unless_they_are_given():
    first, options = RATES[100][0], "bootstrap=0; output=factors"
    derived = xl.FitShortRate(RATES, "chen", None, f"{options}; from={first}")
    assert derived[1] == [first, RATES[100][1], RATES[100][1], 0]
    whole = xl.FitShortRate(RATES, "chen", None, options)
    given = xl.FitShortRate(whole, "chen", None, f"factors=given; output=factors; from={first}")
    assert given[1:] == whole[100:]


def test_a_tenor_that_the_window_lacks_is_left_out():
    rows = [[day, rate, rate**0.9, None] for day, rate in RATES[1:]]
    rows[-1][3] = 0.07
    curves, options = [["date", "1Y", "5Y", "30Y"], *rows], f"to={rows[-2][0]}"
    assert column(xl.CurveStatistics(curves, None, options), "series") == ["1Y", "5Y"]


def test_a_window_that_cannot_be_used_is_refused():
    first, last = RATES[1][0], RATES[-1][0]
    late = last + dt.timedelta(1)
    assert_refused(xl.FitShortRate(RATES, "cir", None, f"from={late}"), str(first), str(last))
    assert_refused(xl.FitShortRate(RATES, "cir", None, f"from={last}; to={first}"), "Swap")
    assert_refused(xl.FitShortRate(RATES, "cir", None, "from=2005"), "must be a date")
    undated = [row[1:] for row in RATES]
    options = f"periods_per_year=252; to={last}"
    assert_refused(xl.FitShortRate(undated, "cir", None, options), "need dates")
    assert_refused(xl.SeriesTests(undated, f"to={last}"), "date")
