"""What Excel does and LibreOffice forgives. Each check must also catch a release's VBA."""

import time
from unittest import mock

import pytest

from support.com import xlwings_worker
from support.our_book import make_ours, press, said_on_pressing, with_buttons
from support.releases import FOLDER, RELEASES, Release
from support.vba import NUM, VALUE, Excel, Interrupted
from xlrates_workbook.hosts.excel import buttons
from xlrates_workbook.hosts.excel.buttons import catalog

NEGATIVE_SIGMA = "VasicekPrice(0.05, 0.1, 0.06, -0.01, 5)"
TOO_LONG_TO_EVALUATE = "+0" * 150
CIR = [
    ["model", "cir"], ["r0", 0.05], ["kappa", 0.3], ["theta", 0.06], ["sigma", 0.08],
]  # fmt: skip
HALF_A_MINUTE = '=MCShortRate(P1:Q5, 30, 500000, 1, "steps_per_year=365")'
SHELL = """
Global said As String
Public Function Heard()
    Heard = said
End Function
Public Function MsgBox(message, style, title)
    said = said & message
End Function
Public Function Dir(path)
    If InStr(path, "://") > 0 Then Err.Raise 52
    Dir = ""
End Function
"""
CHECKS, LATER_CHECKS = [], []


def check(function):
    CHECKS.append(function)
    return function


def later_check(function):
    LATER_CHECKS.append(function)
    return function


def state(excel):
    names = "Calculation", "EnableEvents", "StatusBar", "ScreenUpdating", "Interactive"
    return [excel.evaluate(f"Application.{name}") for name in names]


def has_formula(excel, address):
    return excel.range(address).vba_get("HasFormula", [])


@check
def freezing_takes_a_merged_cell(excel):
    excel.range("A1:C1").vba_get("Merge", [])
    excel.range("A1").vba_set("Formula", "=MoroNormInv(0.975)")
    excel.range("A2").vba_set("Formula", "=MoroNormInv(0.5)")
    press(excel, catalog.FREEZE, "yes")
    assert not has_formula(excel, "A1")
    assert not has_formula(excel, "A2")
    assert excel.value("A1") == pytest.approx(1.959964)
    assert excel.range("A1").vba_get("MergeCells", [])


@check
def a_short_call_follows_its_parameters(excel):
    for row, (name, value) in enumerate({"VSM": 0.05, "V": 0.5, "VST": 0, "Nsimul": 10}.items(), 1):
        excel.fill(f"D{row}", [[float(value)]])
        excel.add_named_range(name, f"=Sheet1!$D${row}")
    # With no volatility, the step is x + V (VSM - x).
    assert excel.enter("A1", "=MCShort(0.07)") == pytest.approx(0.06)
    excel.fill("D1", [[0.09]])
    assert excel.value("A1") == pytest.approx(0.08)


@check
def a_refusal_of_cells_not_yet_calculated_is_forgotten(excel):
    formula = f"=MoroNormInv(D1{TOO_LONG_TO_EVALUATE})+D2"
    assert excel.enter("A1", formula) == VALUE  # as when D1 is still to be calculated
    excel.fill("D1", [[0.5], ["text"]])
    assert excel.value("A1") == VALUE
    assert "`u` is 0" not in excel.enter("B1", "=XLRatesWhy(A1)")


@check
def a_refusal_that_the_formula_caught_is_not_its_reason(excel):
    assert excel.enter("A1", f'=IFERROR({NEGATIVE_SIGMA}, 0)+"text"') == VALUE
    assert "sigma" not in excel.enter("B1", "=XLRatesWhy(A1)")


@check
def the_reason_is_that_of_the_call_that_gave_the_error(excel):
    assert excel.enter("A1", f"={NEGATIVE_SIGMA}+IFERROR(MoroNormInv(2), 0)") == VALUE
    assert "`sigma` is -0.01" in excel.enter("B1", "=XLRatesWhy(A1)")


@check
def a_slow_function_waits_for_the_wizard_to_close(excel):
    excel.fill("P1", CIR)
    with excel.showing("Function Wizard"):
        assert excel.enter("A1", "=MCShortRate(P1:Q5, 1, 1000)") == NUM
        assert excel.enter("A2", "=MoroNormInv(0.5)") == 0
    assert 0.9 < excel.enter("A1", "=MCShortRate(P1:Q5, 1, 1000)")[1][1] < 1


@check
def escape_in_a_button_puts_excel_back_as_it_was(excel):
    before = state(make_ours(excel))
    excel.windows.while_yielding = excel.escape
    assert "Cancelled" in said_on_pressing(excel, catalog.RISK_REPORT)
    assert state(excel) == before


@check
def a_button_stays_with_its_workbook(excel):
    make_ours(excel)
    excel.windows.while_yielding = lambda: excel.evaluate("Workbooks.Add.Name")
    assert press(excel, catalog.RISK_REPORT) == "summary|"


@check
def describing_the_functions_does_not_flicker(excel):
    excel.is_addin = True
    excel.run("XlrDescribeFunctions")
    assert (excel.flickers, excel.is_addin) == (0, True)
    assert excel.evaluate("Application.ScreenUpdating")


@check
def opening_writes_no_cell(excel):
    make_ours(excel)
    excel.run("Prepare", "")
    excel.run("Auto_Open")
    assert excel.evaluate('IsEmpty(Range("H1").Value2)')


@later_check
def a_keystroke_during_a_button_opens_no_cell(excel):
    before = state(make_ours(excel))
    excel.windows.while_yielding = excel.press_a_key
    assert press(excel, catalog.RISK_REPORT) == "summary|"
    assert state(excel) == before


@later_check
def a_setting_that_cannot_be_put_back_does_not_leave_calculation_manual(excel):
    before = state(make_ours(excel))
    excel.windows.while_yielding = lambda: excel.unsettable.add("statusbar")
    said_on_pressing(excel, catalog.RISK_REPORT)
    assert state(excel)[:2] == before[:2]


@later_check
def an_implicit_intersection_gets_its_own_rows_reason(excel):
    excel.fill("D1", [[2.0], [3.0], [4.0]])
    for excel.version in ("16.0", "14.0"):
        assert excel.enter("A2", "=MoroNormInv(ABS(D1:D3))") == VALUE
        assert "`u` is 3" in excel.enter("B2", "=XLRatesWhy(A2)")
        excel.enter("A1", "=MoroNormInv(5)")
        assert excel.enter("C2", "=A1:A3") == VALUE
        assert "`u` is 5" not in excel.enter("E2", "=XLRatesWhy(C2)")
    excel.version = "16.0"
    assert excel.enter("F2", "=IF(D1:D3=3, MoroNormInv(7), MoroNormInv(8))") == VALUE
    assert "`u` is 8" not in excel.enter("G2", "=XLRatesWhy(F2)")


@pytest.fixture
def excel():
    return with_buttons()


@pytest.fixture(scope="module")
def first_vba():
    return RELEASES[0].vba()


@pytest.mark.slow
@pytest.mark.parametrize("behaviour", CHECKS + LATER_CHECKS, ids=lambda each: each.__name__)
def test_today(excel, behaviour):
    behaviour(excel)


@pytest.mark.slow
@pytest.mark.parametrize("behaviour", CHECKS, ids=lambda each: each.__name__)
def test_the_first_release_fails(first_vba, behaviour):
    excel = Excel(modules=first_vba)
    assert excel.enter("Z1", "=MoroNormInv(0.5)") == 0
    with pytest.raises((AssertionError, Interrupted)):
        behaviour(excel)


@pytest.mark.parametrize("behaviour", LATER_CHECKS, ids=lambda each: each.__name__)
def test_the_second_release_fails(behaviour):
    excel = Excel(modules=Release(FOLDER / "3c136ca").vba())
    assert excel.enter("Z1", "=MoroNormInv(0.5)") == 0
    with pytest.raises(AssertionError):
        behaviour(excel)


@pytest.mark.slow
def test_a_long_formula_leaves_com_twice_a_second_and_stops_on_escape(excel):
    excel.fill("P1", CIR)
    time.sleep(1.1)  # or another test's Esc would count for this recalculation
    excel.windows.while_waiting = excel.escape
    assert excel.enter("A1", HALF_A_MINUTE) == NUM
    assert excel.windows.entry_points == ["begin", "wait", "stop"]
    excel.windows.while_waiting = lambda: None
    assert "stopped with Esc" in excel.enter("B1", "=XLRatesWhy(A1)")
    assert excel.enter("A2", "=MoroNormInv(0.5)") == 0


@pytest.mark.slow
def test_escape_stops_the_work_even_if_a_formula_cannot_catch_it(excel):
    excel.fill("P1", CIR)
    time.sleep(1.1)
    excel.udfs_set_properties, excel.windows.while_waiting = False, excel.escape
    assert excel.enter("A1", HALF_A_MINUTE) == VALUE
    assert "stopped with Esc" in excel.enter("B1", "=XLRatesWhy(A1)")


@pytest.mark.parametrize("dialog", ["Edit Links", "Goal Seek", "Replace"])
def test_another_dialog_is_not_taken_for_the_function_wizard(excel, dialog):
    excel.fill("P1", CIR)
    time.sleep(1.1 * (dialog == "Edit Links"))
    with excel.showing(dialog):
        result = excel.enter("A1", "=MCShortRate(P1:Q5, 1, 1000)")
    assert result != NUM
    assert 0.9 < result[1][1] < 1


def test_a_result_too_long_for_excel_2010_is_explained(excel):
    def call_udf(module, function, request):
        is_long = request[0] == "MoroNormInv"
        return [65_536.0, 1.0, *[0.0] * 65_536] if is_long else real(module, function, request)

    excel.version, real = "14.0", xlwings_worker().call_udf
    with mock.patch.object(xlwings_worker(), "call_udf", call_udf):
        assert excel.enter("A1", "=MoroNormInv(0.5)") == NUM
        assert "Excel 2010" in excel.enter("B1", "=XLRatesWhy(A1)")


@pytest.mark.parametrize("call", ['XlrPickPdf("report")', "XlrPickFile()"])
def test_a_sharepoint_address_is_explained_and_the_user_picks_again(call):
    excel = Excel(more_modules=buttons.workbook_modules("en") | {"Shell": SHELL})
    excel.picked = ["https://firm.sharepoint.com/sites/risk/a.pdf", "C:\\a.pdf"]
    assert excel.evaluate(call) == "C:\\a.pdf"
    assert "This PC" in excel.evaluate("Heard()")


def test_an_error_in_a_button_puts_excel_back_as_it_was(excel):
    make_ours(excel)
    excel.application.vba_set("StatusBar", "mine")
    before = state(excel)
    excel.add_module("Sub Lock1()\n    Worksheets(1).Protect\nEnd Sub", name="Locking")
    excel.run("Lock1")
    assert "stopped before it finished" in said_on_pressing(excel, catalog.RISK_REPORT)
    assert state(excel) == before


def test_a_second_press_during_the_first_does_nothing(excel):
    make_ours(excel)
    excel.windows.while_yielding = lambda: excel.run(catalog.NEW_SEED.macro)
    press(excel, catalog.RISK_REPORT)
    assert (excel.value("H4"), excel.value("H5")) == (1, 1)


def test_freezing_is_all_or_nothing(excel, monkeypatch):
    formulas = {
        "A1": "=MoroNormInv(0.5)",
        "A2:A3": "=MoroNormInv({0.1;0.2})",
        "A4": "=MoroNormInv(0.9)",
    }
    for address, formula in formulas.items():
        excel.enter(address, formula)
    kind = type(excel.application)

    def escape_at_the_third(application, name, value, *rest, write=kind.vba_set, **more):
        if name == "StatusBar" and str(value).endswith("3 / 3"):
            assert not has_formula(excel, "A2")
            excel.escape()
        return write(application, name, value, *rest, **more)

    monkeypatch.setattr(kind, "vba_set", escape_at_the_third)
    assert "Cancelled" in said_on_pressing(excel, catalog.FREEZE, "yes")
    for address, formula in formulas.items():
        assert excel.range(address[:2]).vba_get("Formula", []) == formula
    assert excel.range("A3").vba_get("HasArray", [])


def test_an_error_saved_from_other_inputs_is_called_out_of_date(excel):
    excel.fill("D1", [[2.0]])
    assert excel.enter("A1", "=MoroNormInv(D1)") == VALUE
    excel.application.vba_set("Calculation", -4135.0)
    excel.fill("D1", [[0.5]])
    assert "out of date" in press(excel, catalog.EXPLAIN)


def test_the_self_test_reports_the_host_and_no_path(excel):
    make_ours(excel)
    names = {"report": "L1", "spill": "L2:M2", "errors": "L3", "pass": "L4", "verdicts": "N1:N2"}
    for name, address in names.items():
        excel.add_named_range(
            f"self_test_{name}", f"=Sheet1!{excel.range(address).vba_get('Address')}"
        )
    excel.fill("L3", [["pass"], ["pass"]])
    excel.fill("N1", [["pass"], ["pass"]])
    press(excel, catalog.SELF_TEST)
    block = excel.value("L1")
    for line in (
        "Declare LoadLibraryA: pass", "Declare XLPyDLLActivateAuto: pass", "Spilling: pass",
        "Real errors: pass", "Ribbon: FAIL", "Functions: 2 / 2",
    ):  # fmt: skip
        assert line in block
    assert excel.opened_by_run == []
    assert not any(sign in block.replace(" / ", "") for sign in "/\\")
    excel.windows.has_dll = False
    press(excel, catalog.SELF_TEST)
    assert "Declare LoadLibraryA: FAIL" in excel.value("L1")
