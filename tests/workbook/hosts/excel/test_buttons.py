"""Every button of the workbook, pressed in LibreOffice. Only the dialogs are stood in for."""

import datetime as dt

import numpy as np
import pytest

import xlrates_udfs as xl
from support.calc import User, need_libreoffice, open_book
from support.commands import built_workbook
from support.needs import shared_data
from support.pdf import pdf_pages
from support.samples import histories
from support.sheets import as_dict
from xlrates import __version__
from xlrates_udfs.registry import FUNCTIONS
from xlrates_workbook.hosts.excel.buttons import catalog


@pytest.fixture(scope="module")
def user():
    """The tests share one open workbook, and freezing it comes last."""
    need_libreoffice()
    with open_book(built_workbook()[0], macros=True) as book:
        yield User(book)


def test_every_button_is_on_a_sheet_and_has_a_test(user, request):
    source = request.path.read_text(encoding="utf-8")
    names = [name for name, value in vars(catalog).items() if isinstance(value, catalog.Button)]
    assert set(user.scripts) == {getattr(catalog, name).caption for name in names}
    assert [name for name in names if f"press(catalog.{name}" not in source] == []


def test_restart_reports_that_python_answers(user):
    assert __version__ in user.press(catalog.RESTART)
    assert user.book.value("xlrates_status").startswith("Working")


def test_the_self_test_passes(user):
    assert f"{len(FUNCTIONS)} / {len(FUNCTIONS)}" in user.press(catalog.SELF_TEST)
    assert user.book.value("self_test_time").startswith("Last run with the button: 20")
    block = user.book.value("self_test_report")
    for line in ("Host: LibreOffice", "Real errors: pass", f"xlrates {__version__}, Python 3."):
        assert line in block


def test_the_time_limit_is_set_and_removed(user):
    assert "stopped after 90 seconds" in user.press(catalog.TIME_LIMIT, 90)
    assert user.press(catalog.TIME_LIMIT, 0).endswith("Formulas have no time limit.|")


def test_a_new_seed_simulates_again(user):
    book = user.book
    before = book.values("'Short rate'!C63:E73")
    user.press(catalog.NEW_SEED)
    assert (book.value("seed_rates"), book.value("seed_risk")) == (2, 1)
    after = book.values("'Short rate'!C63:E73")
    assert after != before
    assert np.array(after) == pytest.approx(np.array(before), abs=0.004)


def test_a_seed_that_is_a_formula_is_not_replaced_without_asking(user):
    user.book.select("seed_risk")
    user.book.enter("seed_risk", "=3+4")
    assert "Replace it" in user.press(catalog.NEW_SEED, "no")
    assert user.book.formula("seed_risk") == "=3+4"
    user.press(catalog.NEW_SEED, "yes")
    assert user.book.formula("seed_risk") == "8"


def test_an_error_is_explained(user):
    book = user.book
    sigma = book.values("parameters_vasicek")[3][0]
    book.write("'Short rate'!C13", -0.01)
    book.select("'Short rate'!C43")
    assert "C43: `sigma` is -0.01" in user.press(catalog.EXPLAIN)
    book.write("'Short rate'!C13", sigma)


def test_importing_rates_asks_first_and_calibrating_puts_their_estimates_to_use(user, tmp_path):
    book, rates = user.book, histories.cir(5, 700, 1 / 52, kappa=3).round(6).tolist()
    days = [dt.date(2001, 1, 4) + dt.timedelta(weeks=week) for week in range(len(rates))]
    lines = [f"{day:%d/%m/%Y};{100 * rate:.4f}" for day, rate in zip(days, rates, strict=True)]
    path = tmp_path / "tasas año.csv"
    path.write_text("\n".join(["Fecha;Tasa", *lines]).replace(".", ","), encoding="cp1252")
    book.select("Rates!A1")
    in_use, first = book.values("parameters_cir"), book.value("Rates!B8")

    assert "Replace the data" in user.press(catalog.IMPORT, path, "no")
    assert book.value("Rates!B8") == first
    user.press(catalog.IMPORT, path, "yes")
    assert book.values("Rates!B8:B707") == [[pytest.approx(rate)] for rate in rates]
    assert "tasas año.csv" in book.value("source_rates")

    user.press(catalog.CALIBRATE, "no")
    assert book.values("parameters_cir") == in_use
    assert "could not be fitted" in user.press(catalog.CALIBRATE, "yes")  # it has no jumps
    fit = as_dict(xl.FitShortRate(list(map(list, zip(days, rates, strict=True))), "cir"))
    expected = [[pytest.approx(fit[name], rel=1e-6)] for name in ("r0", "kappa", "theta", "sigma")]
    assert book.values("parameters_cir") == expected


@pytest.fixture(scope="module")
def with_own_files(user):
    """What the risk report then says. Without ../shared, each test that needs it is skipped."""
    book = user.book
    book.select("Start!A1")
    user.press(catalog.IMPORT, 3, shared_data("us/sample_book.csv"), "yes")
    user.press(catalog.IMPORT, shared_data("us/sample_book.csv"), "no")
    book.select("Curves!A1")
    user.press(catalog.IMPORT, shared_data("us/treasury_par_1990_2024.csv"), "yes")
    book.write("var_window", 500.0)
    return user.press(catalog.RISK_REPORT)


def test_from_the_users_files_to_a_risk_report(user, with_own_files):
    book = user.book
    assert "Value at risk: 120,658. Expected shortfall: 132,614." in with_own_files
    assert book.value("book_value") == pytest.approx(16_444_317.54, abs=0.005)
    assert book.value("Risk!G19") == pytest.approx(120_657.84, abs=0.005)


def test_the_report_has_the_sheets_figures_and_settings(user, with_own_files, tmp_path):
    user.book.write("shock_sizes", 0.0125)
    assert "Wrote" in user.press(catalog.SAVE_REPORT, tmp_path / "año.pdf")
    text = " ".join(pdf_pages(tmp_path / "año.pdf"))
    for words in ("16,444,318", "120,658", "132,614", "sample_book.csv", "+1.25%", "window=500"):
        assert words in text


def test_an_update_that_fails_keeps_the_data(user):
    before = user.book.values("Curves!A7:C9")
    with pytest.raises(AssertionError, match="switched off by XLRATES_TREASURY_URL"):
        user.press(catalog.UPDATE, "treasury")
    assert user.book.values("Curves!A7:C9") == before


def test_an_ambiguous_file_asks_for_the_option_that_settles_it(user, tmp_path):
    path = tmp_path / "macro.csv"
    path.write_text("date,=1+1\n01/02/2020,5\n03/04/2020,6\n", encoding="utf-8")
    user.book.select("Macro!A1")
    assert "date_order=dmy" in user.press(catalog.IMPORT, path, "date_order=dmy", "yes")
    assert user.book.values("Macro!A7:B9") == [["date", "=1+1"], [43862, 5], [43924, 6]]


def test_tables_grow_with_pasted_data(user):
    book = user.book
    count = sum(row[0] != "" for row in book.values("Bonds!C8:C100"))
    book.write(f"Bonds!A{8 + count}", [["added", "", 1e6, 0.05, 48_000.0]])
    before = book.value("Risk!D16")
    user.press(catalog.RECALCULATE)
    assert book.value("book_value") == before
    assert any("added" in row for row in book.used_values("Details")[:100])


def test_freezing_asks_first_and_keeps_the_values(user):
    book = user.book
    var, table = book.value("book_var"), book.values("historical_risk")
    assert "cannot be undone" in user.press(catalog.FREEZE, "no")
    assert "PORTFOLIOVAR" in book.formula("Risk!O16")  # book_var is merged, and shows this cell
    user.press(catalog.FREEZE, "yes")
    assert not book.formula("Risk!O16").startswith("=")
    book.write("var_confidence", 0.95)
    assert (book.value("book_var"), book.values("historical_risk")) == (var, table)
    assert "frozen" in user.press(catalog.RISK_REPORT)
