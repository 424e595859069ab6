"""The buttons' Excel branches, which LibreOffice skips, in pyOpenVBA's interpreter."""

import datetime as dt

import pytest

from support.com import xlwings_worker
from support.feeds import TOKEN, made_up, serving
from support.our_book import make_ours, press, said_on_pressing, with_buttons
from xlrates_workbook.hosts.excel.buttons import catalog


@pytest.fixture
def excel():
    return with_buttons()


@pytest.fixture
def ours(excel):
    return make_ours(excel)


def value(excel, address):
    return excel.range(address).vba_get("Value2", [])


def test_import_adds_a_sheet_to_any_workbook_and_keeps_text_as_text(excel, tmp_path):
    path = tmp_path / "bonds.csv"
    path.write_text("id,face,coupon,maturity\n=1+1,100,5%,2030-01-15\n007,200,6%,2031-01-15\n")
    excel.fill("A1", [["mine"]])
    press(excel, catalog.IMPORT, 3, path)
    assert [value(excel, cell) for cell in ("A2", "A3", "C2", "D2")] == ["=1+1", "007", 100, 0.05]
    assert excel.evaluate('Worksheets("Sheet1").Range("A1").Value2') == "mine"


def test_import_counts_the_rows_that_it_could_not_use(excel, tmp_path):
    path = tmp_path / "bonds.csv"
    path.write_text("id,face,coupon,maturity\na,100,5%,2030-01-15\nb,100,5%,soon\n")
    assert press(excel, catalog.IMPORT, 3, path, "bad_rows=skip").endswith("Rows: 1|")


@pytest.mark.parametrize("button", [catalog.CALIBRATE, catalog.NEW_SEED, catalog.RISK_REPORT])
def test_a_button_that_needs_our_sheets_says_so(excel, button):
    assert "xlrates workbook" in press(excel, button)


def test_restart_stops_python_and_starts_it_again(ours):
    assert press(ours, catalog.RESTART).startswith("Working")
    assert [action for _, action in ours.windows.activations] == [1, -1, 1]
    assert value(ours, "H1").startswith("Working")


@pytest.mark.slow
def test_market_data_come_from_the_users_host_and_bring_no_token(monkeypatch):
    with serving() as server:
        for name, setting in server.environment.items():
            monkeypatch.setenv(name, setting)
        worker = xlwings_worker.__wrapped__()
        monkeypatch.setattr("support.vba.xlwings_worker", lambda: worker)
        excel = with_buttons()
        press(excel, catalog.UPDATE, "cetes 2024")
        assert excel.value("A1:B2") == [
            ["date", "Cetes 28d"],
            [45292, pytest.approx(made_up("SF45470", dt.date(2024, 1, 1)) / 100)],
        ]
        assert "is not known" in said_on_pressing(excel, catalog.UPDATE, f"{server.url}/mine")
        assert len(server.requests) == 1
        server.revised["SF45470", server.today] = 7.005
        assert "was revised from" in press(excel, catalog.UPDATE, "cetes 2024")
    assert TOKEN not in repr(
        (excel.windows.requests, excel.evaluate("ActiveSheet.UsedRange.Value2"))
    )


def test_calibrate_asks_first(ours):
    press(ours, catalog.CALIBRATE, "no")
    assert value(ours, "J1") == 0.1
    press(ours, catalog.CALIBRATE, "yes")
    assert (value(ours, "J1"), value(ours, "J2")) == (0.3, 0.4)


def test_calibrate_names_a_model_that_fails_unless_it_was_switched_off(ours):
    ours.fill("K2", [["no estimate"]])
    assert press(ours, catalog.CALIBRATE, "yes").endswith("the reasons: CIR|")
    ours.fill("M4", [["no"]])
    assert "could not be fitted" not in press(ours, catalog.CALIBRATE, "yes")
    assert (value(ours, "J1"), value(ours, "M4")) == (0.1, "no")


def test_the_reports_run_and_leave_calculation_automatic(ours):
    assert press(ours, catalog.RISK_REPORT) == press(ours, catalog.SELF_TEST) == "summary|"
    press(ours, catalog.NEW_SEED)
    press(ours, catalog.RECALCULATE)
    assert (value(ours, "H5"), value(ours, "H6")) == (2, "yes")
    assert ours.evaluate("Application.Calculation = xlCalculationAutomatic")


def test_an_error_is_explained(excel):
    excel.enter("A1", "=VasicekPrice(0.05, 0.1, 0.06, -0.01, 5)")
    assert "A1: `sigma` is -0.01" in press(excel, catalog.EXPLAIN)


def test_freezing_takes_our_formulas_alone(excel):
    formulas = ["=MoroNormInv(0.5)", '="MoroNormInv("&1', "=SUM(1,2)", "=MyMoroNormInv(0.5)"]
    for row, formula in enumerate(formulas, 1):
        excel.range(f"A{row}").vba_set("Formula", formula)
    assert "Formulas found: 1" in press(excel, catalog.FREEZE, "yes")
    kept = [excel.range(f"A{row}").vba_get("HasFormula", []) for row in range(1, 5)]
    assert kept == [False, True, True, True]
