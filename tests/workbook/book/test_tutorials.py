"""The tutorials' and the Spanish quick start's formulas, typed into LibreOffice as they stand."""

import datetime as dt
import re

import pytest

from support.calc import need_libreoffice, open_book
from support.commands import built_workbook
from support.needs import ROOT, shared_data
from xlrates.data.cells.one_cell import to_serial

ENGLISH, SPANISH = "thesis-tutorial.md", "tutorial-tesis.md"
TYPED = re.compile(r"\| `([A-Z]\d+(?::[A-Z]\d+)?)` \| `(.*?)` \|(.*)")
BLOCK_ROW = re.compile(r"\| (\d+) \| (\w+) \| ([\w.]+) \|")
CHECK = re.compile(r"(\d+\.\d+) [ie]n `([A-Z]\d+)`")


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def steps(name):
    """What to type where, and the figures that must then show."""
    for line in page(name).splitlines():
        if typed := TYPED.match(line):
            yield typed[1], typed[2], CHECK.findall(typed[3])
        elif row := BLOCK_ROW.match(line):
            yield f"D{row[1]}", row[2], []
            yield f"E{row[1]}", row[3], []


def with_semicolons(formula):
    """LibreOffice's interface for programs parts arguments so in every locale."""
    return re.sub(r'("[^"]*")|,', lambda found: found[1] or ";", formula)


def test_the_two_languages_type_and_check_the_same():
    assert list(steps(ENGLISH)) == list(steps(SPANISH))
    assert sum(len(checks) for *_, checks in steps(ENGLISH)) == 19


def test_the_tutorial_shows_what_it_says():
    lines = shared_data("mexico/bank_funding_daily.txt").read_text().splitlines()[1:]
    rates = [[to_serial(dt.date.fromisoformat(d)), float(r)] for d, r in map(str.split, lines)]
    with open_book() as book:
        book.write("A1", [["fecha", "tasa"], *rates])
        for place, typed, checks in steps(SPANISH):
            book.enter(place, with_semicolons(typed) if typed.startswith("=") else typed)
            for figure, cell in checks:
                places = len(figure.partition(".")[2])
                assert f"{book.value(cell):.{places}f}" == figure, cell
        assert set(book.errors().values()) <= {"#N/A"}  # the spare rows of the blocks


@pytest.mark.filterwarnings("ignore:.*extension is not supported")
def test_the_quick_starts_formulas_work_in_the_workbook():
    need_libreoffice()
    formulas = re.findall(r"(?m)(?:^|`)(=(?!XLRatesWhy)\w+\(.*\))", page("inicio-rapido.md"))
    assert len(formulas) == 6
    with open_book(built_workbook()[0]) as book:
        book.evaluate("book.Sheets.insertNewByName('Nueva', 0)")
        for row, formula in enumerate(formulas, 1):
            # The page is for Mexico, where a semicolon between arguments is an error.
            assert ";" not in re.sub('"[^"]*"', "", formula)
            book.enter(f"Nueva!A{row}:B{row}", with_semicolons(formula))
            first = book.value(f"Nueva!A{row}")
            assert first, formula
            assert not str(first).startswith(("#", "Err:")), formula
