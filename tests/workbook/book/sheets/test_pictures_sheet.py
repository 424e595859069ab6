"""The sheet Pictures shows what the functions give on the workbook's data."""

import numpy as np
import openpyxl
import pytest
from scipy import stats

from support.calc import need_libreoffice, open_book
from support.commands import built_workbook

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:.*extension is not supported")]
WITH_MACRO = ("--example", "mcculloch-kwon")


def cells(sheet, address):
    return [[cell.value for cell in row] for row in sheet[address]]


def test_the_tests_are_of_the_rates_changes():
    book = openpyxl.load_workbook(built_workbook()[0], data_only=True)
    changes = np.diff([row[1] for row in book["Rates"].iter_rows(min_row=8, values_only=True)])
    expected = [changes.size, changes.mean(), np.median(changes), changes.std(ddof=1)]
    assert np.ravel(cells(book["Pictures"], "D65:D68")) == pytest.approx(expected)
    assert cells(book["Pictures"], "D75:E75")[0] == pytest.approx(stats.jarque_bera(changes))


@pytest.mark.parametrize(("flags", "count"), [((), 2), (WITH_MACRO, 4)])
def test_each_score_stands_under_its_model(flags, count):
    book = openpyxl.load_workbook(built_workbook(*flags)[0], data_only=True)
    rows = list(book["Details"].iter_rows(min_row=5, max_row=100, values_only=True))
    left = rows[0].index("in_sample_rmse_bp") - 2
    scores = {row[left : left + 2]: row[left + 2 : left + 4] for row in rows[1:]}
    header, *grid = cells(book["Pictures"], "B117:J129")
    for tenor, *figures in (row for row in grid if row[0]):
        shown = {at: figure for at, figure in enumerate(figures) if figure}
        assert len(shown) == 2 * count
        assert shown == {at: scores[tenor, header[1 + at]][at // 4] for at in shown}
    assert grid[0][0]


def test_its_inputs_can_be_changed():
    need_libreoffice()
    with open_book(built_workbook(*WITH_MACRO)[0]) as book:
        before = book.value("Pictures!C53")
        changes = {"D9": "chen", "D10": 0.7, "D27": 0.1, "D45": "cir", "D63": "no", "D114": 3}
        for cell, value in changes.items():
            book.write(f"Pictures!{cell}", value)
        assert book.errors() == {}
        assert 0 < book.value("Pictures!C53") != before
        assert book.value("Pictures!D66") > 0.01
