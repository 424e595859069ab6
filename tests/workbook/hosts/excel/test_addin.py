"""The add-in file, and what `doctor` reads in a VBA project."""

import re
import zipfile
from xml.etree import ElementTree

import pytest
import xlsxwriter
from pyopenvba import ExcelFile
from pyopenvba.apps.excel import ExcelApplication
from pyvbaanalysis import DiagnosticSeverity, analyze_office_file

from support.com import xlwings_worker
from xlrates import InputError
from xlrates_udfs.registry import FUNCTIONS
from xlrates_workbook.cli import main
from xlrates_workbook.hosts.excel.addin import build_addin
from xlrates_workbook.hosts.excel.vba_project import workbook_project
from xlrates_workbook.hosts.excel.workbook_diagnosis import diagnose_addin, diagnose_workbook


@pytest.fixture(scope="module", params=["en", "es"])
def addin(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("addin") / "xlrates.xlam"
    assert main(["addin", "--out", str(path), "--lang", request.param]) == 0
    return path


def modules_of(path):
    with ExcelFile(path) as book:
        assert not book.validate()
        return {module.name: module.source for module in book.vba_project().modules}


def vba_faults(path):
    return [
        f"{module}: {found.code}: {found.message}"
        for module, diagnostics in analyze_office_file(path).items()
        for found in diagnostics
        if found.severity is DiagnosticSeverity.ERROR
    ]


def workbook_with(folder, modules):
    (folder / "vbaProject.bin").write_bytes(workbook_project("en", modules))
    with xlsxwriter.Workbook(folder / "book.xlsm") as book:
        book.add_worksheet()
        book.add_vba_project(str(folder / "vbaProject.bin"))
    return folder / "book.xlsm"


@pytest.mark.slow
def test_the_vba_passes_static_analysis(addin):
    assert not vba_faults(addin)


@pytest.mark.slow
def test_the_analysis_sees_a_reserved_name_and_an_undefined_call(tmp_path):
    for code in ("Function F(type)\nEnd Function\n", "Sub S()\n    Undefined\nEnd Sub\n"):
        assert vba_faults(workbook_with(tmp_path, {"Faulty": code}))


def test_the_vba_parses_and_keeps_to_vbas_limits(addin):
    for name, source in modules_of(addin).items():
        ExcelApplication().add_module(source, name=name, kind="class")
        assert source.isascii()
        assert max(map(len, source.splitlines())) <= 1023
        assert not re.search(r"(.* _\r\n){25}", source)


def test_it_wraps_every_function_and_depends_on_no_other_addin(addin):
    modules = modules_of(addin)
    assert re.findall(r"Public Function (\w+)", modules["XLRatesFunctions"]) == list(FUNCTIONS)
    assert "xlwings" not in modules
    with ExcelFile(addin) as book:
        assert {r.name for r in book.vba_project().references} <= {"stdole", "Office"}


def test_it_keeps_xlwings_licence_and_nothing_else_of_the_template(addin):
    assert "Zoomer Analytics" in modules_of(addin)["XLRatesServer"]
    with zipfile.ZipFile(addin) as package:
        parts = [package.read(name) for name in package.namelist() if not name.endswith(".bin")]
    for part in parts:
        ElementTree.fromstring(part)
        assert not re.search(rb"(?i)myaddin|felix|Interpreter_Win", part)
    assert any(b"addin.macroEnabled" in part for part in parts)


def test_the_build_is_reproducible():
    assert build_addin("en") == build_addin("en")


def test_a_bad_destination_is_refused(tmp_path, capsys):
    assert main(["addin", "--out", str(tmp_path / "nowhere" / "xlrates.xlam")]) == 2
    assert main(["addin", "--out", str(tmp_path / "report.xlsx")]) == 2
    assert not list(tmp_path.iterdir())
    assert "existing folder" in capsys.readouterr().err


def test_doctor_knows_a_current_addin_from_a_stale_one(addin, tmp_path):
    assert [finding.fix for finding in diagnose_addin(addin)] == [None]
    stale = workbook_with(tmp_path, {"XLRatesFunctions": "' functions of xlrates 0.0.1. Old\n"})
    [finding] = diagnose_addin(stale)
    assert "another release" in finding.observation
    assert "xlrates install" in finding.fix
    assert "0.0.1 and still work" in diagnose_workbook(stale)[-1].observation


def test_doctor_finds_the_faults_of_imported_wrappers(tmp_path):
    guard = 'Sub Guard()\nIf (Not Application.CommandBars("Standard").Enabled) Then End\nEnd Sub\n'
    imported = xlwings_worker().ask("imported_wrappers", "xlrates_udfs") + guard
    book = workbook_with(tmp_path, {"xlwings_udfs": imported})
    book.with_suffix(".py").write_text("@xw.ret(expand='table')", encoding="ascii")
    faults = " ".join(finding.observation for finding in diagnose_workbook(book) if finding.fix)
    for fault in ("reference that is missing", "Import Functions", "call_in_wizard", "expand="):
        assert fault in faults


def test_doctor_passes_our_own_project_and_refuses_a_file_that_is_none(tmp_path):
    assert [finding.fix for finding in diagnose_workbook(workbook_with(tmp_path, {}))] == [None]
    (tmp_path / "notes.xlsm").write_text("not a workbook", encoding="ascii")
    with pytest.raises(InputError, match=r"notes\.xlsm"):
        diagnose_workbook(tmp_path / "notes.xlsm")
