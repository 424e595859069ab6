"""`xlrates workbook`: what the file holds, and that LibreOffice calculates the same values."""

import datetime as dt
import re
import shutil

import openpyxl
import pytest

from support.books import edit_parts, parts_of, saved_values
from support.calc import need_libreoffice, open_book
from support.commands import built_workbook, xlrates
from support.needs import shared_data
from xlrates_udfs.registry import FUNCTIONS

# Each builds a whole workbook.
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:.*extension is not supported")]
ERRORS = ("#VALUE!", "#NUM!", "#N/A", "#REF!", "#NAME?", "#DIV/0!")


def real_files():
    names = {
        "--rates": "mexico/sie_cetes28_weekly.csv",
        "--curves": "us/treasury_par_1990_2024.csv",
        "--bonds": "us/sample_book.csv",
    }
    return [part for flag, name in names.items() for part in (flag, shared_data(name))]


def assert_same(found, expected):
    assert found.keys() == expected.keys()
    for place, value in expected.items():
        is_close = (
            not isinstance(value, str) and abs(found[place] - value) <= 1e-7 * abs(value) + 1e-12
        )
        assert is_close or found[place] == value, place


@pytest.mark.parametrize(
    "flags", [tuple, lambda: ("--lang", "es", *real_files())], ids=["en", "es"]
)
def test_it_recalculates_to_its_saved_values_with_no_error(flags):
    need_libreoffice()
    path, _ = built_workbook(*flags())
    saved = saved_values(path)
    assert not [place for place, value in saved.items() if value in ERRORS]
    with open_book(path, language="es" if flags() else "en") as book:
        book.recalculate()
        assert book.errors() == {}
        assert f"{len(FUNCTIONS)} / {len(FUNCTIONS)}" in book.value("self_test_summary")
        found = book.all_values()
    assert_same(found, saved)


def test_recalc_gives_it_the_same_values(tmp_path):
    need_libreoffice()
    path, _ = built_workbook()
    run = xlrates("recalc", path, "--out", tmp_path / "out.xlsm")
    assert run.status == 0, run.err
    assert_same(saved_values(tmp_path / "out.xlsm"), saved_values(path))


def test_it_prints_the_five_headline_formulas():
    printed = dict(re.findall(r"(?m)^(\w+) +([\d,.]+%?)  ", built_workbook()[1]))
    assert list(printed) == [
        "VasicekPrice",
        "CIRYield",
        "MCShortRate",
        "MoroNormInv",
        "PortfolioVaR",
    ]
    assert printed["MoroNormInv"] == "2.326348"


def test_it_has_native_charts_validated_inputs_credits_and_the_licence():
    path, _ = built_workbook()
    assert sum(name.startswith("xl/charts/chart") for name in parts_of(path)) >= 12
    for sheet in openpyxl.load_workbook(path):
        validated = [
            cells for rule in sheet.data_validations.dataValidation for cells in rule.sqref
        ]
        for cell in (cell for row in sheet.iter_rows(max_row=100) for cell in row):
            if cell.fill.fgColor.rgb == "FFFFF9E0":
                assert any(cell.coordinate in cells for cells in validated), cell
    text = " ".join(value for value in saved_values(path).values() if isinstance(value, str))
    for words in ("US Department of the Treasury", "MADE-UP", "Zoomer Analytics"):
        assert words in text


def test_every_formula_is_within_excels_limits():
    sheets = [
        part.decode()
        for name, part in parts_of(built_workbook()[0]).items()
        if "sheets/sheet" in name
    ]
    formulas = [text for xml in sheets for text in re.findall(r"<f[^>]*>(.*?)</f>", xml)]
    assert len(formulas) > 5_000
    assert max(map(len, formulas)) < 8_192
    assert max(len(s) for text in formulas for s in re.findall(r'"((?:[^"]|"")*)"', text)) <= 255


def test_users_text_stays_text_and_unsuitable_parts_are_switched_off(tmp_path):
    names = ["=1+1", "<r>x</r>", "http://example.com", '"&A1&"']
    rows = [f'"{name.replace(chr(34), chr(34) * 2)}",1000,5%,2030-01-15' for name in names]
    (tmp_path / "b.csv").write_text("\n".join(["id,face,coupon,maturity", *rows]))
    days = [dt.date(2024, 1, 1) + dt.timedelta(day) for day in range(60)]
    curves = [f"{day},{4 + day.day % 7 / 50},{5 + day.day % 5 / 50}" for day in days]
    (tmp_path / "c.csv").write_text("\n".join(["date,1Y,10Y", *curves]))
    path, printed = built_workbook("--bonds", tmp_path / "b.csv", "--curves", tmp_path / "c.csv")
    cells = [row[0] for row in openpyxl.load_workbook(path)["Bonds"]["A8:A11"]]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in cells] == [
        (n, "s", None) for n in names
    ]
    assert "Switched off: Forecast. The table `curves` is too short" in printed
    assert not [place for place, value in saved_values(path).items() if value in ERRORS]


def test_a_workbook_that_was_saved_is_not_replaced(tmp_path):
    path = shutil.copyfile(built_workbook()[0], tmp_path / "mine.xlsm")
    edit_parts(path, {"xl/sharedStrings.xml": ("Bonds held", "My bonds")})
    before = path.read_bytes()
    run = xlrates("workbook", "--out", path)
    assert (run.status, path.read_bytes()) == (2, before)
    assert "--force" in run.err
