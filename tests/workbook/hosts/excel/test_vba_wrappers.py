"""The generated VBA, run in an interpreter."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyopenvba.apps.excel import ExcelApplication

from support.vba import NA, NUM, VALUE, Excel
from xlrates.messages import catalog
from xlrates_udfs.registry import FUNCTIONS
from xlrates_workbook.hosts.excel import wrappers
from xlrates_workbook.hosts.excel.wrappers.source import string_literal

GOOD = "=VasicekPrice(0.05, 1E-7, 0.03, 0.01, 10)"
PRICE = pytest.approx(0.616724268332515, rel=1e-12)
NEGATIVE_SIGMA = "=VasicekPrice(0.05, 0.1, 0.06, -0.01, 5)"


@pytest.fixture
def excel():
    return Excel()


@pytest.mark.slow
@pytest.mark.parametrize("name", FUNCTIONS)
def test_example(excel, name):
    function = FUNCTIONS[name]
    result = excel.call(function, function.example.cells())
    assert function.example.agrees(result), result


def test_refusals_are_real_errors_that_why_explains(excel):
    assert excel.enter("A1", NEGATIVE_SIGMA) == VALUE
    assert excel.enter("A2", "=VasicekPrice(0.05, 0, 0.05, 1, 100)") == NUM
    assert "`sigma` is -0.01" in excel.enter("B1", "=XLRatesWhy(A1)")
    assert "pero debe ser" in excel.enter("B1", '=XLRatesWhy(A1, "es")')
    assert "`sigma` is -0.01" not in excel.enter("B2", "=XLRatesWhy(A2)")


def test_why_explains_an_error_saved_before_the_workbook_was_opened(excel):
    excel.range("A1").vba_set("Formula", NEGATIVE_SIGMA)
    assert "`sigma` is -0.01" in excel.enter("B1", "=XLRatesWhy(A1)")


def test_why_explains_a_formula_too_long_to_evaluate(excel):
    excel.enter("A1", f"=VasicekPrice(0.05{'+0' * 150}, 0.1, 0.06, -0.01, 5)")
    assert "`sigma` is -0.01" in excel.enter("B1", "=XLRatesWhy(A1)")


def test_why_gives_the_innermost_reason(excel):
    assert excel.enter("A1", f"=MoroNormInv({NEGATIVE_SIGMA[1:]})") == VALUE
    assert "`sigma` is -0.01" in excel.enter("B1", "=XLRatesWhy(A1)")


def test_why_never_gives_an_earlier_formulas_reason(excel):
    excel.enter("A1", NEGATIVE_SIGMA)
    excel.range("A1").vba_set("Formula", "=1/0")
    assert "#DIV/0! does not come from" in excel.enter("B1", "=XLRatesWhy(A1)")
    assert excel.enter("B2", "=XLRatesWhy(C1)") == "This cell has no error."


def test_one_bad_cell_of_a_range_has_its_own_error_and_reason(excel):
    excel.fill("D1", [[10.0], [-1.0], [NA], [10.0]])
    result = excel.enter("A1:A4", "=VasicekPrice(0.05, 1E-7, 0.03, 0.01, D1:D4)")
    assert result == [[PRICE], [VALUE], [VALUE], [PRICE]]
    assert excel.enter("B2", "=XLRatesWhy(A2)").startswith("Row 2: `maturity` is -1")
    assert "#N/A" in excel.enter("B3", "=XLRatesWhy(A3)")


def test_whole_columns_are_cut_before_they_are_sent(excel):
    excel.fill("D2", [[10.0], [10.0]])
    result = excel.enter("A1", "=VasicekPrice(0.05, 1E-7, 0.03, 0.01, D:D)")
    assert result == [[VALUE], [PRICE], [PRICE]]
    assert excel.windows.requests[-1][-1] == ((None,), (10.0,), (10.0,))


def test_separate_ranges_are_refused_and_not_cut_to_the_first(excel):
    excel.fill("D1", [[0.1, 0.2, 0.3]])
    assert excel.evaluate('MoroNormInv(Union(Range("D1"), Range("F1")))') == VALUE
    assert "one rectangle" in excel.run("XlrLastReason")


def test_an_array_never_holds_a_text_too_long_for_excel(excel):
    excel.fill("D1", [["id", "face", "coupon", "maturity", "price"], ["x" * 300, 1, 0, 46387, 90]])
    table = excel.enter("A1", "=BondAnalytics(D1:H2, 45657)")
    assert table[1][0] == "x" * 252 + "..."


def test_dates_follow_the_workbooks_date_system(excel):
    # 44197 is 2021-01-01 in the 1900 system, which the 1904 system calls 42735.
    excel.is_1904 = True
    result = excel.enter("A1", "=BondPrice(42735, 46387, 0.05, 0.01, , , 0)")
    assert result == pytest.approx(137.974838293, abs=1e-8)
    assert excel.windows.requests[-1][1] == 1904


def test_a_missing_defined_name_is_named(excel):
    assert excel.enter("A1", "=MCSigma(0.01)") == VALUE
    assert "MUS" in excel.enter("B1", "=XLRatesWhy(A1)")


@pytest.mark.parametrize(
    ("fault", "advice"),
    [
        ({"settings": {}}, "xlrates install"),
        ({"has_dll": False}, "antivirus"),
        ({"python_starts": False}, "Python exited"),
    ],
)
def test_a_broken_installation_gives_an_error_and_advice(excel, fault, advice):
    vars(excel.windows).update(fault)
    assert excel.enter("A1", GOOD) == VALUE
    assert advice in excel.enter("B1", "=XLRatesWhy(A1)")
    assert len(excel.windows.activations) <= 2  # one start and its retry, for all cells


def test_restart_stops_python_and_reads_the_settings_again(excel):
    assert excel.enter("A1", GOOD) == PRICE
    excel.windows.settings["Command"] = "upgraded.exe"
    excel.run("XlrStopServer")
    assert excel.enter("A1", GOOD) == PRICE
    expected = [("pythonw.exe", 1), ("pythonw.exe", -1), ("upgraded.exe", 1)]
    assert excel.windows.activations == expected


def test_no_workbook_has_a_say_in_what_runs():
    code = re.sub(r"(?m)^\s*'.*$", "", wrappers.modules("en")["XLRatesServer"])
    assert "GetSetting" in code
    assert not re.search(r"Workbook|Sheet|Range|Names|Environ|CurDir", code)


def test_the_function_wizard_gets_every_functions_help():
    excel, spanish = Excel("es"), catalog("es")
    excel.run("XlrDescribeFunctions")
    assert excel.described == [
        (
            f"'Book1'!{function.name}",
            spanish[function.summary],
            "xlrates",
            tuple(spanish[p.help] for p in function.sheet_parameters),
        )
        for function in FUNCTIONS.values()
    ]


@given(st.text(st.characters(max_codepoint=0xD7FF), max_size=30))
def test_any_text_stays_text_in_vba(text):
    literal = string_literal(text)
    assert literal.isascii()
    excel = ExcelApplication()
    excel.add_module(f"Function Said()\n    Said = {literal}\nEnd Function", name="Speaker")
    assert excel.run("Said") == text
