"""xlwings' real `call_udf` and converters, with only pywin32 stood in."""

import re
from decimal import Decimal

import pytest

from support.com import OMITTED, com_error, xlwings_worker
from support.sheets import assert_refused
from xlrates_udfs.registry import FUNCTIONS

SLOW_REVERSION = (0.05, 1e-7, 0.03, 0.01, 10)
PRICE = pytest.approx(0.616724268332515, rel=1e-12)


def call(function, *arguments):
    return xlwings_worker().call_udf("xlrates_udfs", function, arguments)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_example_as_an_imported_udf(name):
    function = FUNCTIONS[name]
    cells = [OMITTED if cell is None else cell for cell in function.example.cells()]
    result = call(name, *cells, *[OMITTED] * (len(function.parameters) - len(cells)))
    is_one_row = isinstance(result, list) and not isinstance(result[0], list)
    assert function.example.agrees([result] if is_one_row else result), result


@pytest.mark.parametrize("name", FUNCTIONS)
def test_example_through_our_dispatcher(name):
    example = FUNCTIONS[name].example
    result = xlwings_worker().through_dispatcher(name, *example.cells())
    assert example.agrees(result), result


def test_import_functions_finds_each_function_and_no_other():
    code = xlwings_worker().ask("imported_wrappers", "xlrates_udfs")
    assert set(re.findall(r"^Function (\w+)\(", code, re.MULTILINE)) == set(FUNCTIONS)
    assert "Volatile" not in code
    # That guard makes a function return 0 when its workbook opens.
    assert "CommandBars" not in code


def test_a_column_stays_a_column_and_a_row_a_row():
    *model, maturity = SLOW_REVERSION
    assert call("VasicekPrice", *model, [[maturity], [0]]) == [[PRICE], [1.0]]
    assert call("VasicekPrice", *model, [[maturity, 0]]) == [PRICE, 1.0]


def test_a_currency_cell_is_a_number():
    assert call("VasicekPrice", Decimal("0.05"), *SLOW_REVERSION[1:]) == PRICE


@pytest.mark.parametrize(
    ("number", "error"), [(2042, "#N/A"), (2007, "#DIV/0!"), (2045, "#SPILL!"), (2050, "#CALC!")]
)
def test_an_error_cell_is_never_a_number(number, error):
    arguments = (0.05, com_error(number), 0.03, 0.01, 10)
    assert_refused(call("VasicekPrice", *arguments), "kappa", error)
    assert_refused(xlwings_worker().through_dispatcher("VasicekPrice", *arguments), "kappa", error)


@pytest.mark.parametrize("nothing", [None, "", OMITTED])
def test_a_required_argument_cannot_be_left_out(nothing):
    assert_refused(call("VasicekPrice", 0.05, nothing, 0.03, 0.01, 10), "kappa", "blank")


def test_wrappers_from_another_release():
    worker = xlwings_worker()
    assert worker.through_dispatcher("XLRatesWhy", 1.0) == "This cell has no error."
    assert_refused(worker.through_dispatcher("FromTheFuture", 1.0), "FromTheFuture", "Upgrade")
