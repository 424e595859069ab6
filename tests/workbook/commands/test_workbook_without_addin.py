"""What a user sees who builds the workbook and opens it, with nothing set up."""

import re
import shutil
import subprocess
import sys

import openpyxl
import pytest

from support.books import edit_parts, parts_of, saved_values, schema_faults
from support.calc import need_libreoffice
from support.commands import built_workbook, xlrates
from support.needs import need
from xlrates_workbook.hosts.calc import installer, programs

# Each builds a whole workbook.
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:.*extension is not supported")]


@pytest.fixture(scope="module")
def frozen(tmp_path_factory):
    path = tmp_path_factory.mktemp("frozen") / "values.xlsx"
    run = xlrates("workbook", "--values", "--out", path)
    assert "any spreadsheet" in run.out.splitlines()[-1], run.err
    return path


def start_sheet_without_xlrates(path, folder):
    """As a LibreOffice that lacks our extension shows it."""
    need_libreoffice()
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    as_utf8 = "csv:Text - txt - csv (StarCalc):44,34,76"
    command = [programs.program("soffice"), profile, "--headless", "--convert-to", as_utf8, path]
    subprocess.run(command, cwd=folder, env=programs.environment(), check=True, timeout=300)
    return (folder / f"{path.stem}.csv").read_text(encoding="utf-8")


def test_the_last_line_says_what_to_do_on_this_computer(tmp_path, monkeypatch):
    def last_line():
        return xlrates("workbook", "--out", tmp_path / "a.xlsm").out.splitlines()[-1]

    need(sys.platform == "linux", "Linux")
    monkeypatch.setattr(programs, "folder", lambda: None)
    assert re.search("needs Excel for Windows or LibreOffice.*--host web.*--values", last_line())
    monkeypatch.setattr(programs, "folder", lambda: tmp_path / "program")
    assert re.search("run xlrates install.*#VALUE!.*--values", last_line())
    (tmp_path / "share/uno_packages/cache/uno_packages/lu1.tmp_/xlrates.oxt").mkdir(parents=True)
    monkeypatch.setattr(installer, "listing", lambda: "org.xlrates")
    assert last_line().startswith("Next: open the workbook in LibreOffice")
    monkeypatch.setattr(installer, "listing", lambda: "")
    assert "run xlrates install" in last_line()


def test_the_start_sheet_explains_the_errors_that_it_shows(tmp_path):
    shown = start_sheet_without_xlrates(built_workbook()[0], tmp_path)
    assert re.search("show #VALUE!.*xlrates install.*--values", shown)


def test_the_frozen_copy_has_every_result_and_no_formula_or_macro(frozen):
    parts = parts_of(frozen)
    formulas = {f for part in parts.values() for f in re.findall(rb"<f[ >].*?</f>", part)}
    assert formulas <= {b"<f>#N/A</f>"}
    assert not [name for name in parts if "vba" in name.lower()]
    live, kept = saved_values(built_workbook()[0]), saved_values(frozen)
    # A hidden column holds the formula of a merged cell, which needs none once it is frozen.
    hidden = {
        (sheet.title, column - 1)
        for sheet in openpyxl.load_workbook(built_workbook()[0])
        for columns in sheet.column_dimensions.values()
        for column in range(columns.min, columns.max + 1)
        if columns.hidden
    }
    numbers = {
        (sheet, row, column): value
        for (sheet, row, column), value in live.items()
        if not isinstance(value, str) and (sheet, column) not in hidden
    }
    assert len(numbers) > 10_000
    assert {at: kept[at] for at in numbers} == numbers
    assert schema_faults(frozen) == []


def test_the_frozen_copy_reads_without_xlrates(frozen, tmp_path):
    shown = start_sheet_without_xlrates(frozen, tmp_path)
    assert ("2.326348" in shown, "FROZEN" in shown, "#" in shown) == (True, True, False)


@pytest.mark.parametrize("flags", ["--values --out a.xlsm", "--added-by upload"])
def test_flags_that_do_not_go_together_are_refused(flags, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert xlrates("workbook", *flags.split()).status == 2


def test_force_keeps_the_users_workbook_beside_the_new_one(tmp_path):
    path = shutil.copyfile(built_workbook()[0], tmp_path / "mine.xlsm")
    edit_parts(path, {"xl/sharedStrings.xml": ("Bonds held", "My bonds")})
    mine = path.read_bytes()
    assert "mine.xlsm.1.bak" in xlrates("workbook", "--out", path, "--force").out
    assert xlrates("workbook", "--out", path, "--force").status == 0
    assert [each.read_bytes() for each in tmp_path.glob("*.bak")] == [mine]
