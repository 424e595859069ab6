"""The Daily sheet, and a workbook of a risk manager's sheets alone."""

import datetime as dt
from dataclasses import replace

import pytest

import xlrates_udfs as xl
from support.sheets import as_dict
from xlrates_workbook.book import build, example_data
from xlrates_workbook.book.draft import Draft
from xlrates_workbook.book.evaluation import Evaluation
from xlrates_workbook.book.inputs import with_examples

BONDS, CURVES = example_data.mixed_book().rows, example_data.mixed_market().rows
DATES = dt.date(2024, 12, 30), dt.date(2024, 12, 31)


@pytest.fixture
def draft():
    """Laid out but not calculated, so that a test pays only for the cells that it reads."""
    found = Draft("en")
    example = with_examples({})

    build._lay_out(found, replace(example, is_risk_only=True), False)
    return found


def reader(draft, **edits):
    """`edits` are by sheet, and then by address."""
    for sheet, cells in edits.items():
        for address, value in cells.items():
            draft.sheets[sheet].cells[draft.sheets[sheet].at(address).first] = value
    evaluation = Evaluation(draft)
    return lambda address, sheet="Daily": evaluation.of(str(draft.sheets[sheet].at(address)))


def test_the_page_has_the_functions_figures_in_thousands(draft):
    assert list(draft.sheets)[:8] == [
        "Start", "Daily", "Risk", "IRRBB", "Curves", "Bonds", "Previous book", "Banking book",
    ]  # fmt: skip
    cell, before = reader(draft, Daily={"D64": "Acme"}), with_examples({}).before.rows
    assert cell("B1") == "Acme: Daily risk report"
    assert cell("D2").startswith("Amounts are in thousands of USD.")
    assert cell("B7").startswith("No limit is breached.")
    assert (cell("B10"), cell("L10")) == ("fixed", "Near")
    change = as_dict(xl.VaRChange(before, BONDS, CURVES, *DATES))
    shown = [1e3 * cell(address) for address in ("E24", "E25", "E28", "G18")]
    assert shown == pytest.approx([change[k] for k in ("before", "positions", "after", "after")])
    assert 1e3 * cell("E47") == pytest.approx(xl.PnLExplain(before, BONDS, CURVES, *DATES)[1][9])
    assert 1e3 * cell("D53") == pytest.approx(xl.PortfolioStress(BONDS, CURVES, "episodes")[6][1])
    assert cell("B50").startswith("The worst is 2022 tightening")
    assert cell("B51").startswith("Replays that the history does not cover: 5.")


def test_a_breach_comes_first_and_an_earlier_date_moves_both_dates(draft):
    sunday = float((dt.date(2024, 12, 22) - dt.date(1899, 12, 30)).days)
    cell = reader(draft, Daily={"C72": 1000.0}, Risk={"D26": sunday})
    assert cell("B7") == "Groups over a limit: 1 of 4."
    assert (cell("B10"), cell("L10"), cell("C2")) == ("zero", "Breached", sunday - 2)
    before = with_examples({}).before.rows
    found = xl.PnLExplain(before, BONDS, CURVES, dt.date(2024, 12, 19), dt.date(2024, 12, 20))
    assert 1e3 * cell("E47") == pytest.approx(found[1][9])


def test_the_users_bonds_get_no_verdict_from_the_examples(draft):
    assert "utlier" in reader(draft)("B24", "IRRBB")
    face = "ABCDEFG"[BONDS[0].index("face")]
    cell = reader(draft, Bonds={f"{face}8": 3e6})
    assert cell("B24", "IRRBB") == "No verdict: this bank is made up"
    assert cell("B7").startswith("No limits were given.")
    assert cell("E47") == ""
    assert "Previous book" in cell("B37")
    assert "USD" not in cell("D2")


def test_the_banks_income_follows_its_settings(draft):
    cell = reader(draft, IRRBB={"D53": 0.01, "D54": 6.0, "D55": "runoff"})
    shifts = [["scenario", "factor", "shift"], ["up", "rates", 0.01]]
    bank = example_data.bank_for(CURVES).rows
    found = xl.IncomeProjection(bank, CURVES, 24, shifts, "ramp=6; balance=runoff")
    assert cell("C59", "IRRBB") == pytest.approx(sum(row[1] for row in found[1:13]))
    assert cell("D60", "IRRBB") == pytest.approx(sum(row[2] for row in found[13:25]))


def test_the_self_test_leaves_the_models_for_its_first_run(draft):
    verdicts, time = draft.area("self_test_verdicts"), draft.area("self_test_time")
    cells = draft.sheets[verdicts.sheet].cells
    rows = {cells[row, column - 2]: (row, column) for row, column in verdicts.positions()}

    def verdict(function):
        return Evaluation(draft).cell(verdicts.sheet, rows[function])

    assert (verdict("PortfolioVaR"), verdict("VasicekPrice")) == ("pass", "not run")
    assert Evaluation(draft).of("self_test_passed") is True
    cells[time.first] = "Last run with the button: today"
    assert verdict("VasicekPrice") == "pass"
