"""What LibreOffice would hand to an add-in wrongly, and the errors that come back."""

import math
import os
import signal

import pytest

import xlrates_udfs
from support.books import PRICE, PRICE_FORMULA, write_book
from support.calc import open_book

PRICE_CALL = PRICE_FORMULA.replace(",", ";")
# With no volatility and r0 at its long-run level, the price is exp(-r0 * maturity).
FLAT = "=VasicekPrice(0.05;0.1;0.05;{};{})"
HISTORY = [[45000 + 7 * week, 0.05 + 0.01 * math.sin(week / 3)] for week in range(60)]


@pytest.fixture
def book():
    with open_book() as opened:
        yield opened


def why(book, where):
    book.enter("Z99", f"=XLRatesWhy({where})")
    return book.value("Z99")


def test_a_negative_sigma_is_a_real_error_with_a_reason(book):
    book.write("A1", -0.01)
    book.enter("B1", FLAT.format("A1", 10))
    book.enter("B2", '=IFERROR(B1;"caught")')
    book.enter("B3", f'=IFERROR({FLAT.format("A1", 10)[1:]};"caught")')
    book.enter("B4", "=SUM(B1;1)")
    assert book.values("B1:B4") == [["#VALUE!"], ["caught"], ["caught"], ["#VALUE!"]]
    assert "sigma" in why(book, "B1")
    book.write("A1", 0)
    assert book.value("B1") == pytest.approx(math.exp(-0.5))
    assert book.value("Z99") == "This cell has no error."


def test_no_solution_is_num(book):
    book.enter("A1", "=VasicekPrice(0.05;0;0.05;0.9;100)")
    assert book.value("A1") == "#NUM!"


@pytest.mark.parametrize(
    "formula",
    [
        "=100*VasicekPrice(0.05;0.1;0.05;A1;1)+1",
        "=ROUND(VasicekPrice(0.05;0.1;0.05;-ABS(A1);1);4)",
        "=CIRPrice(VasicekYield(0.05;0.1;0.05;A1;1);0.1;0.05;0.01;1)",
        "=IF(A1<0;VasicekPrice(0.05;0.1;0.05;INDEX(A1:A2;MATCH(A1;A1:A2;0));1);1)",
        '=IFERROR(CIRPrice("x";1;1;1;1);0)+VasicekPrice(0.05;0.1;0.05;A1;1)',
    ],
)
def test_the_reason_is_found_inside_a_longer_formula(book, formula):
    book.write("A1", -0.01)
    book.enter("B1", formula)
    assert why(book, "B1").startswith("`sigma`")


def test_each_cell_of_an_array_has_its_own_error(book):
    book.write("A1", [[1], [-1], [2]])
    book.enter("B1:B3", FLAT.format(0, "A1:A3"))
    first, second, third = (row[0] for row in book.values("B1:B3"))
    assert [first, third] == pytest.approx([math.exp(-0.05), math.exp(-0.1)])
    assert second == "#VALUE!"
    assert why(book, "B2").startswith("Row 2: `maturity`")


def test_other_errors_are_not_claimed(book):
    book.enter("A1", f"={PRICE_CALL}/0")
    assert "#DIV/0! does not come from" in why(book, "A1")


def test_reasons_in_spanish(book):
    book.enter("A1", FLAT.format(-1, 1))
    book.enter("A2", '=XLRatesWhy(A1;"es")')
    assert book.value("A2") == xlrates_udfs.XLRatesWhy(
        xlrates_udfs.VasicekPrice(0.05, 0.1, 0.05, -1.0, 1.0), "es"
    )
    assert book.value("A2") != why(book, "A1")


def test_skipped_and_blank_optional_arguments_take_their_defaults(book):
    for row, arguments in enumerate([';"en"', "F1;F2", '"";F1'], 1):
        book.enter(f"A{row}", f"=XLRatesHelp({arguments})")
    assert book.values("A1:A3") == [["function"]] * 3


@pytest.mark.parametrize(
    "sigma",
    ["A1", "$Sheet1.$A$1", "(A1)", "vol", "INDEX(A1:A3;MATCH(7;C1:C3;0))", "IF(C1>0;A1;1)"],
)
def test_a_blank_cell_is_never_zero(book, sigma):
    book.define("vol", "A1")
    book.write("C1", 7)
    book.write("A1", 0)
    book.enter("B1", FLAT.format(sigma, 10))
    assert book.value("B1") == pytest.approx(math.exp(-0.5))
    book.clear("A1")
    assert book.value("B1") == "#VALUE!"
    assert why(book, "B1").startswith("`sigma` is blank")
    book.write("A1", 0)
    assert book.value("B1") == pytest.approx(math.exp(-0.5))


def test_a_blank_on_another_sheet(book):
    book.evaluate('book.Sheets.insertNewByName("Año\'s v1.2", 1)')
    book.enter("B1", FLAT.format("$'Año''s v1.2'.A1", 10))
    assert book.value("B1") == "#VALUE!"
    assert why(book, "B1").startswith("`sigma` is blank")


def test_the_first_formula_of_a_document_tells_a_blank(book):
    book.enter("B1", FLAT.format("A1", 10))
    assert book.value("B1") == "#VALUE!"


@pytest.mark.parametrize("is_automatic", [True, False])
def test_formulas_that_differ_only_in_blank_or_zero(book, is_automatic):
    book.enter("D1", "=XLRatesVersion()")
    book.value("D1")
    book.evaluate(f"book.enableAutomaticCalculation({is_automatic})")
    book.write("A2", 0)
    book.enter("B1", FLAT.format("A1", 10))
    book.enter("B2", FLAT.format("A2", 10))
    book.recalculate()
    if not is_automatic:
        # Calc announces no recalculation, so the doubt lasts until the next edit.
        assert book.values("B1:B2") == [["#VALUE!"], ["#VALUE!"]]
        book.write("C1", 1)
    assert book.values("B1:B2") == [["#VALUE!"], [pytest.approx(math.exp(-0.5))]]


def test_a_blank_on_a_protected_sheet(book):
    book.evaluate("book.Sheets.insertNewByName('In', 1)")
    book.write("In!A1", 0)
    book.enter("B1", FLAT.format("$In.A1", 10))
    assert book.value("B1") == pytest.approx(math.exp(-0.5))
    book.evaluate("book.Sheets[0].protect('secret')")
    book.clear("In!A1")
    assert book.value("B1") == "#VALUE!"
    book.write("In!A1", 0)
    assert book.value("B1") == pytest.approx(math.exp(-0.5))


@pytest.mark.parametrize("history", ["A1:B60", "A:B", "IF(ISNUMBER(A1:B60);A1:B60;A1:B60)"])
def test_na_in_a_range_is_missing_and_other_errors_are_refused(book, history):
    gapped = [row if week != 9 else [row[0], None] for week, row in enumerate(HISTORY)]
    book.write("A1", HISTORY)
    book.enter("D1:E4", f'=IFERROR(FitShortRate({history};"vasicek");"caught")')
    book.enter("G1:H4", f'=FitShortRate({history};"vasicek")')
    assert book.value("G1") == "model"
    book.enter("B10", "=NA()")
    expected = xlrates_udfs.FitShortRate(gapped, "vasicek")
    assert book.values("D1:E4") == [pytest.approx(row[:2]) for row in expected[:4]]
    book.enter("B10", "=1/0")
    assert book.value("D1") == "caught"
    assert "#DIV/0!" in why(book, "G1")


def test_the_first_formula_typed_may_have_na_in_its_range(book):
    book.write("A1", HISTORY)
    book.enter("B10", "=NA()")
    book.type("D1", '=IFERROR(FitShortRate(A1:B60;"vasicek");"caught")')
    assert book.value("D1") == "model"


def test_results_serve_other_functions_as_single_values(book):
    book.write("A1", [[0, "low"], [0.5, "high"]])
    book.enter("C1", f'=VLOOKUP({PRICE_CALL};A1:B2;2)&TEXT({PRICE_CALL};"0.00")')
    book.enter("C2", f"=IF({PRICE_CALL}>0.5;SUM(A1:A2);0)")
    assert book.values("C1:C2") == [["high0.62"], [0.5]]


@pytest.mark.parametrize(("system", "shift"), [(1900, 0), (1904, 1462)])
def test_dates_in_both_systems(tmp_path, system, shift):
    # 15 February 2008, against Excel's documented example of PRICE.
    cells = {"A1": 39493 - shift, "A2": '=BondPrice(A1,"2017-11-15",0.0575,0.065,100,2,0)'}
    path = write_book(tmp_path / "b.xlsx", cells, options={"date_1904": system == 1904})
    with open_book(path) as book:
        assert book.value("A2") == pytest.approx(94.6343616, abs=1e-7)


def test_the_thesis_functions_follow_their_defined_names(book):
    book.write("A1", [[0.05], [0.5], [0], [1000]])
    book.enter("B1", "=MCShort(0.07)")
    assert "VSM" in why(book, "B1")
    for row, name in enumerate(["VSM", "V", "VST", "Nsimul"], 1):
        book.define(name, f"A{row}")
    assert book.value("B1") == pytest.approx(0.06)
    book.write("A1", 0.09)
    assert book.value("B1") == pytest.approx(0.08)
    book.clear("A2")
    assert book.value("B1") == "#VALUE!"


def test_a_dead_worker_does_not_affect_the_next_call(book):
    book.enter("A1", "=XLRatesVersion()")
    book.value("A1")
    code = "from xlrates_office.client import WORKER; result = WORKER._process._child.pid"
    os.kill(book.evaluate(code), signal.SIGTERM)
    book.enter("A2", f"={PRICE_CALL}")
    assert book.value("A2") == pytest.approx(PRICE, rel=1e-12)


def test_a_missing_python_is_explained(book):
    swap = (
        "from xlrates_office import client, settings\n"
        "command = settings.WORKER['command']\n"
        "command[0] = {}\n"
        "client.WORKER.restart()"
    )
    book.evaluate(swap.format("command[0] + '-gone'"))
    try:
        book.enter("A1", f"={PRICE_CALL}")
        assert book.value("A1") == "#VALUE!"
        assert "xlrates doctor" in why(book, "A1")
    finally:
        book.evaluate(swap.format("command[0][:-5]"))
    book.recalculate()
    assert book.value("A1") == pytest.approx(PRICE, rel=1e-12)
