"""The pane as a new user tries it, in Chromium."""

import shutil
import threading
import time

import pytest

from support.web import Error, Ref, until
from xlrates_udfs.registry import FUNCTIONS

MODEL = 0.05, 0.3, 0.06
CIR = [["model", "cir"], ["r0", 0.05], ["kappa", 0.3], ["theta", 0.06], ["sigma", 0.08]]
MINUTES_LONG = "MCShortRate", CIR, 30, 300_000, 1, "steps_per_year=365"
NOT_OURS = "does not come from an xlrates formula"


def explained(excel, cell):
    excel.select(cell)
    excel.pane.click("#tab-explain")
    return excel.press("#why", "#explained")


def formula_for(excel, function, **typed):
    excel.pane.click("#tab-functions")
    excel.pane.fill("#search", function)
    excel.pane.click("#found .entry")
    for name, text in typed.items():
        excel.pane.fill(f"#arguments [name={name}]", text)
    formula = excel.pane.text_content("#formula")
    excel.pane.click("#back")
    return formula


@pytest.mark.parametrize("by_reference", [False, True])
def test_a_cell_that_has_moved_keeps_its_own_reason(excel, by_reference):
    excel.write("B1", [[-0.01], [-0.02]])
    for row in (1, 2):
        excel.call(
            "VasicekPrice", *MODEL, Ref(f"B{row}") if by_reference else -row / 100, 5, at=f"A{row}"
        )
    assert "`sigma` is -0.02" in explained(excel, "A2")
    excel.run("workbook.selected.Worksheet.insertTopRow()")
    assert "`sigma` is -0.01" in explained(excel, "A2")
    assert "`sigma` is -0.02" in excel.call("XLRatesWhy", Ref("A3"))


def test_a_cell_that_moves_back_has_the_reason_of_its_last_calculation(excel):
    formula = "=XLRATES.MORONORMINV(level)"
    excel.call("MoroNormInv", 2, at="A1", formula=formula)
    assert "`u` is 2" in explained(excel, "A1")
    # It is moved down, the name's value changes, and it is moved back, which calculates nothing.
    excel.call("MoroNormInv", 3, at="A2", formula=formula)
    assert "`u` is 3" in explained(excel, "A1")


def test_a_tables_formula_that_has_moved_gets_no_other_rows_reason(excel):
    excel.write("B1", [[2], [3]])
    for row in (1, 2):
        excel.call(
            "MoroNormInv", Ref(f"B{row}"), at=f"A{row}", formula="=XLRATES.MORONORMINV([@u])"
        )
    assert "`u` is 3" in explained(excel, "A2")
    excel.run("workbook.selected.Worksheet.insertTopRow()")
    assert "Enter its formula again" in explained(excel, "A2")


@pytest.mark.parametrize(
    ("formula", "shown", "words"),
    [
        ("=1/IFERROR(XLRATES.MORONORMINV(2), 0)", "#DIV/0!", NOT_OURS),
        ('=IFERROR(XLRATES.MORONORMINV(2), 0)+"text"', "#VALUE!", NOT_OURS),
        ('=IF(ISERROR(XLRATES.MORONORMINV(2)), "a, (b"+1, 0)', "#VALUE!", NOT_OURS),
        ("=SQRT(-1)+XLRATES.MORONORMINV(2)", "#NUM!", NOT_OURS),
        ("=IFERROR(SQRT(-1), XLRATES.MORONORMINV(2))", "#VALUE!", "`u` is 2"),
        ("=IFERROR(XLRATES.MORONORMINV(2), XLRATES.MORONORMINV(A9))", "#VALUE!", "cell of its own"),
    ],
)
def test_a_reason_is_given_only_for_the_error_that_the_cell_shows(excel, formula, shown, words):
    excel.call("MoroNormInv", 2, at="A1", formula=formula)
    excel.write("A1", [[Error(shown)]])
    assert words in explained(excel, "A1")


def test_an_explanation_does_not_wait_for_a_long_formula(excel):
    excel.call("MoroNormInv", 2, at="A1")
    ids = excel.start([MINUTES_LONG])
    until(lambda: "Calculating MCShortRate" in excel.pane.text_content("#state"))
    excel.select("A1")
    excel.pane.click("#tab-explain")
    excel.pane.click("#why")
    try:
        until(lambda: "`u` is 2" in excel.pane.text_content("#explained"), seconds=10)
    finally:
        excel.pane.click("#stop")
        excel.wait(ids)
    assert "`u` is 2" in excel.pane.text_content("#explained")


@pytest.mark.parametrize("change", ["correct", "select"])
def test_an_explanation_clears_when_its_cell_is_corrected_or_left(excel, change):
    excel.call("MoroNormInv", 2, at="A1")
    assert "`u` is 2" in explained(excel, "A1")
    time.sleep(1.3)
    assert "`u` is 2" in excel.pane.text_content("#explained")
    excel.call("MoroNormInv", 0.5, at="A1") if change == "correct" else excel.select("A2")
    until(lambda: excel.pane.text_content("#explained") == "", seconds=10)


def test_a_formula_without_the_prefix_is_told_of_it(excel):
    excel.write("A1", [[Error("#NAME?")]])
    excel.run('workbook.selected.Formulas = [["=VasicekPrice(0.05, 0.3, 0.06, 0.01, 5)"]]')
    assert "Write XLRATES.VASICEKPRICE" in explained(excel, "A1")


def test_a_file_that_was_corrected_is_chosen_again_and_skipped_rows_are_counted(excel, tmp_path):
    path, rows = tmp_path / "bonds.csv", "id,face,coupon,maturity\na,100,5%,2030-01-15\n"
    path.write_text(rows + "b,100,5%,soon\n")
    excel.pane.click("#tab-import")
    excel.pane.set_input_files("#file", path)
    assert "soon" in excel.press("#read", "#imported")
    path.write_text(rows + "b,100,5%,soon\nc,100,high,2031-01-15\nd,100,5%,2032-01-15\n")
    assert "Choose it again" in excel.press("#read", "#imported")
    excel.pane.set_input_files("#file", path)
    excel.pane.fill("#options", "bad_rows=skip")
    assert "Rows that cannot be used: 2." in excel.press("#read", "#imported")
    excel.pane.fill("#options", "")


def test_a_word_that_looks_like_a_cell_stays_a_word(excel):
    typed = {"history": "g2:G99", "model_name": "g2"}
    assert formula_for(excel, "FitShortRate", **typed) == '=XLRATES.FITSHORTRATE(g2:G99, "g2")'
    typed["model_name"] = "Sheet1!G2"
    assert formula_for(excel, "FitShortRate", **typed).endswith(", Sheet1!G2)")
    assert formula_for(excel, "MoroNormInv", u="g2") == "=XLRATES.MORONORMINV(g2)"


@pytest.mark.parametrize(
    ("words", "function"),
    [
        ("settlement", "BondPrice"),
        ("nivel de confianza", "PortfolioVaR"),
        ("XLRATES.VASICEKPRICE", "VasicekPrice"),
        ("=xlrates.cirYield(5%, 0.3", "CIRYield"),
    ],
)
def test_the_search_knows_arguments_and_the_prefix(excel, words, function):
    excel.pane.click("#tab-functions")
    excel.pane.fill("#search", words)
    assert function in excel.pane.locator("#found .entry b").all_text_contents()


def test_a_stopped_self_test_counts_the_rest_as_not_run(excel):
    excel.pane.click("#tab-test")
    excel.pane.click("#run")
    until(lambda: "Functions that agree" in excel.pane.text_content("#tested"))
    excel.pane.click("#stop")
    excel.pane.wait_for_selector("#run:enabled")
    assert f"of {len(FUNCTIONS)}. Not run: " in excel.pane.text_content("#tested")
    assert "stopped" not in excel.pane.text_content("#verdicts")


def test_restart_asks_again_for_a_download_that_has_stalled(excel):
    excel.open()
    stalled = excel.site.spoiled["xlrates-"] = threading.Event()
    excel.forget_downloads()
    excel.site.stalls.clear()
    ids = excel.start([("MoroNormInv", 0.5)])
    until(lambda: excel.run("return 1") and excel.site.stalls)
    excel.site.spoiled.clear()
    excel.pane.click("#restart")
    try:
        assert excel.wait(ids, seconds=45) == [[[0]]]
    finally:
        stalled.set()


def test_a_pane_whose_build_is_gone_says_to_reload(excel):
    excel.open()
    excel.forget_downloads()
    [folder] = excel.site.folder.glob("app-*")
    shutil.rmtree(folder)
    assert "reload the page" in excel.call("MoroNormInv", 0.5).message
