"""The files as Excel will read them. Each check must also catch the first release's workbook."""

import re

import openpyxl
import pytest
from pyopenvba import ExcelFile

from support.books import edit_parts, parts_of, schema_faults
from support.commands import built_workbook, xlrates
from support.releases import RELEASES
from xlrates_udfs.registry import FUNCTIONS

# Each builds a whole workbook.
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:.*extension is not supported")]
OURS = re.compile(rf"\b({'|'.join(FUNCTIONS)})\(")


def our_formulas(path):
    """Each one's sheet, cell, and the attributes of its cell and of its formula."""
    pattern = re.compile(r'<c r="(\w+)"([^>]*)><f([^>]*)>([^<]*)</f>')
    for name, part in parts_of(path).items():
        if name.startswith("xl/worksheets/sheet"):
            merged = set(re.findall(r'<mergeCell ref="(\w+):', part.decode()))
            for cell, own, formulas, text in pattern.findall(part.decode()):
                if OURS.search(re.sub(r'"[^"]*"', "", text)):
                    yield name, cell, cell in merged, own + formulas


def formulas_in_merged_cells(path):
    return [each for each in our_formulas(path) if each[2]]


def formulas_shown_with_an_at_sign(path):
    return [each for each in our_formulas(path) if not re.search('cm=.*t="array"', each[3])]


def names_calculated_on_opening(path):
    names = re.findall(r"<definedName [^>]*>([^<]*)", parts_of(path)["xl/workbook.xml"].decode())
    return [text for text in names if re.search(r":INDEX\(|\):|OFFSET\(|INDIRECT\(", text)]


def macros_that_run_on_saving(path):
    with ExcelFile(path) as book:
        code = "\n".join(module.source for module in book.vba_project().modules)
    return re.findall(r"Workbook_\w*Save", code)


def sheets_with_no_print_area(path):
    return [sheet.title for sheet in openpyxl.load_workbook(path) if not sheet.print_area]


FAULTS = (
    formulas_in_merged_cells,
    formulas_shown_with_an_at_sign,
    names_calculated_on_opening,
    macros_that_run_on_saving,
    sheets_with_no_print_area,
)


@pytest.mark.parametrize("faults", FAULTS)
def test_the_workbook_has_none_and_the_first_release_had_some(faults):
    assert faults(built_workbook()[0]) == []
    assert faults(RELEASES[0].workbook())


def test_no_number_format_has_a_condition_that_could_hide_a_sign():
    def conditions(path):
        codes = re.findall(rb'formatCode="(\[&[gl]t;[^"]*)', b"".join(parts_of(path).values()))
        return [code for code in codes if b"yyyy" not in code]  # a date has no sign

    assert conditions(built_workbook()[0]) == []
    assert conditions(RELEASES[0].workbook())


def test_no_formula_is_volatile_and_opening_asks_for_no_calculation():
    parts = parts_of(built_workbook()[0])
    assert b"fullCalcOnLoad" not in parts["xl/workbook.xml"]
    for name, part in parts.items():
        formulas = b" ".join(re.findall(rb"<f[ >].*?</f>", part))
        assert not re.search(
            rb"\b(OFFSET|INDIRECT|NOW|TODAY|RAND|CELL|INFO)\(|\):INDEX", formulas
        ), name


@pytest.mark.parametrize("flags", [(), ("--lang", "es")], ids=["en", "es"])
def test_the_workbook_and_the_add_in_pass_microsofts_validator(flags, tmp_path):
    assert xlrates("addin", "--out", tmp_path / "xlrates.xlam", *flags).status == 0
    assert schema_faults(tmp_path / "xlrates.xlam") == []
    assert schema_faults(built_workbook(*flags)[0]) == []


def test_the_validator_sees_the_first_releases_ribbon(tmp_path):
    path = tmp_path / "xlrates.xlam"
    xlrates("addin", "--out", path)
    (ribbon,) = (name for name in parts_of(path) if re.fullmatch(r"customUI/\w+\.xml", name))
    edit_parts(path, {ribbon: ("2009/07/customui", "2006/01/customui")})
    assert schema_faults(path)
