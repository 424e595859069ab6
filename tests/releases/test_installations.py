"""What a release installed, or saved in a workbook, still finds Python after an upgrade.

The Windows settings also go through the real DLL, in tests/workbook/hosts/excel/test_windows.py.
"""

import contextlib
import re
import subprocess
import sys

import pytest

from support.books import PRICE, PRICE_FORMULA, parts_of, saved_values, write_book
from support.calc import TIMEOUT, User, need_libreoffice, open_book
from support.needs import shared_data
from support.releases import RELEASES, installed, results
from support.vba import VALUE, Excel
from xlrates import __version__
from xlrates_udfs.registry import FUNCTIONS
from xlrates_workbook.areas import Area
from xlrates_workbook.hosts.calc.headless import Office
from xlrates_workbook.hosts.excel.buttons import catalog
from xlrates_workbook.hosts.web.identity import ADDIN_ID
from xlrates_workbook.hosts.web.xlsx import stored_name

pytestmark = pytest.mark.filterwarnings("ignore:.*extension is not supported")


@pytest.fixture(scope="module", params=RELEASES, ids=str)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def old_vba(release):
    return release.vba()


@pytest.fixture(scope="module")
def user(release):
    with open_book(release.workbook(), macros=True) as book:
        yield User(book)


def test_the_windows_setting_starts_the_server(release):
    assert installed.served_class(release.notes["windows_command"], "{class}") == "{class}"


def test_the_extensions_worker_answers(release):
    assert installed.workers_reply(release, ["XLRatesVersion", [], "en", 1900]) == __version__


def test_the_installed_extension_calculates(release, tmp_path):
    need_libreoffice()
    installed.unpack_extension(release, tmp_path / "extensions" / "xlrates")
    write_book(tmp_path / "in.xlsx", {"A1": f"={PRICE_FORMULA}", "A2": "=MoroNormInv(2)"})
    source, target = (
        [(tmp_path / name).as_uri(), "Calc MS Excel 2007 XML"] for name in ("in.xlsx", "out.xlsx")
    )
    with contextlib.closing(Office(tmp_path)) as office:
        module = release.notes["batch_module"]
        report = office.run(module, "calculate_and_save", *source, *target, timeout=TIMEOUT)
    assert saved_values(tmp_path / "out.xlsx")["S", 0, 0] == pytest.approx(PRICE)
    assert [failure["reason"][:8] for failure in report["failures"]] == ["`u` is 2"]


def test_the_package_runs_as_a_module():
    command = [sys.executable, "-m", "xlrates_workbook", "--version"]
    assert __version__ in subprocess.run(command, capture_output=True, text=True).stdout


@pytest.mark.slow
def test_the_old_wrappers_give_the_released_results(release, old_vba):
    calls, corrected = release.recorded("calls"), release.corrections
    for name in (calls.keys() & FUNCTIONS.keys()) - corrected.keys():
        cells = results.arguments_of(calls[name], release.recorded("ranges"))
        result = Excel(modules=old_vba).call(FUNCTIONS[name], cells)
        assert list(results.differences(calls[name], results.as_rows(result))) == [], name


def test_the_old_wrappers_explain_a_refusal_and_the_old_buttons_import(old_vba, tmp_path):
    excel = Excel(modules=old_vba)
    assert excel.enter("A1", "=VasicekPrice(0.05, 0.1, 0.06, -0.01, 5)") == VALUE
    assert "`sigma` is -0.01" in excel.enter("B1", "=XLRatesWhy(A1)")
    path = tmp_path / "bonds.csv"
    path.write_text("id,face,coupon,maturity,side\nA,100,5%,2030-01-15,short\n", encoding="utf-8")
    excel.run("Prepare", f"3|{path}|")
    excel.run(catalog.IMPORT.macro)
    assert [excel.range(cell).vba_get("Value2", []) for cell in ("C2", "D2")] == [-100, 0.05]


def places_of(group):
    areas = (cells.split("!") for cells in group["cells"])
    return [(sheet, *at) for sheet, cells in areas for at in Area.parse(sheet, cells).positions()]


def test_the_workbook_recalculates_to_its_saved_values(release):
    saved = saved_values(release.workbook())
    with open_book(release.workbook()) as book:
        book.recalculate()
        assert book.errors() == {}
        found = book.all_values()
    groups = release.notes["processor_cells"]
    unsteady = {place: group["tolerance"] for group in groups for place in places_of(group)}
    changed = {
        place
        for place in saved | found
        if not results.agrees(
            saved.get(place, ""), found.get(place, ""), unsteady.get(place, results.TOLERANCE)
        )
    }
    listed = {place for group in release.notes["changed_cells"] for place in places_of(group)}
    assert changed == listed, [(at, saved.get(at), found.get(at)) for at in changed ^ listed]


@pytest.mark.parametrize("saved_by", [r for r in RELEASES if "web_workbook" in r.notes], ids=str)
def test_the_web_workbook_names_the_addin_and_functions_that_it_still_has(saved_by):
    parts = parts_of(saved_by.workbook(saved_by.notes["web_workbook"]))
    sheets = b"".join(part for name, part in parts.items() if "worksheets/" in name).decode()
    called = set(re.findall(r"_xldudf_\w+", sheets))
    assert len(called) > 50
    assert called <= set(map(stored_name, FUNCTIONS))
    assert ADDIN_ID in parts["xl/webextensions/webextension1.xml"].decode()


def test_the_old_buttons_restart_test_and_explain(release, user):
    assert __version__ in user.press(catalog.RESTART)
    count = len(release.recorded("surface")["functions"])
    passed = count - len(release.notes["failed_self_tests"])
    assert f"{passed} / {count}" in user.press(catalog.SELF_TEST)
    user.book.enter("Start!Z1", "=MORONORMINV(2)")
    user.book.select("Start!Z1")
    assert "`u` is 2" in user.press(catalog.EXPLAIN)
    user.book.clear("Start!Z1")


def test_the_old_buttons_calibrate_and_simulate(user):
    book = user.book
    book.write("parameters_cir", 0.01)
    user.press(catalog.CALIBRATE, "yes")
    assert book.value("parameters_cir") != 0.01
    user.press(catalog.NEW_SEED)
    user.press(catalog.RECALCULATE)
    assert book.value("seed_rates") == 2
    assert book.errors() == {}


def test_the_old_buttons_import_report_and_freeze(user):
    book = user.book
    book.select("Bonds!A1")
    user.press(catalog.IMPORT, shared_data("us/sample_book.csv"), "yes")
    book.select("Curves!A1")
    user.press(catalog.IMPORT, shared_data("us/treasury_par_1990_2024.csv"), "yes")
    book.write("var_window", 500.0)
    assert "Value at risk: 120,658. Expected shortfall: 132,614." in user.press(catalog.RISK_REPORT)
    user.press(catalog.FREEZE, "yes")
    frozen = book.formula("book_var")
    if hidden := re.match(r"=IF\(ISBLANK\((.*?)\)", frozen):  # a tile that shows a hidden cell
        frozen = book.formula(f"Risk!{hidden[1]}")
    assert float(frozen) == pytest.approx(120_657.84, abs=0.005)
