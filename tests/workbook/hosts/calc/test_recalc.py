"""`xlrates recalc`, and installing in LibreOffice."""

import io
import os
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

from support.books import PRICE, PRICE_FORMULA, link_to_addin, parts_of, write_book
from support.calc import need_libreoffice
from support.commands import xlrates
from xlrates_workbook.hosts.calc import programs
from xlrates_workbook.hosts.excel.vba_project import workbook_project

MODEL = [["model", "vasicek"], ["r0", 0.05], ["kappa", 1e-7], ["theta", 0.03], ["sigma", 0.01]]


@pytest.fixture(autouse=True)
def libreoffice():
    need_libreoffice()


def recalculated(path):
    before, out = path.read_bytes(), path.with_stem("out")
    run = xlrates("recalc", path, "--out", out)
    assert path.read_bytes() == before
    return run, openpyxl.load_workbook(out, data_only=True)["S"]


def test_values_are_new_spills_grow_and_formulas_stay(tmp_path):
    cells = {
        "A1": MODEL,
        "D1": f"=[1]!{PRICE_FORMULA}",
        "D3:E3": "=ShortRateMoments(A1:B5, 0)",
        "G1": '=VLOOKUP("mean", D3:E4, 2, FALSE)',
        "G2": '=IF(D4="sd", 1, 2)',
        "G3": '=IF(INDEX(ShortRateMoments(A1:B5, 0), 1, 1)="mean", 1, 2)',
        "G4": "=IFERROR(CIRPrice(0.05, 0.1, 0.05, Z9, 1), 7)",
    }
    path = write_book(tmp_path / "b.xlsx", cells)
    link_to_addin(path)
    run, sheet = recalculated(path)
    assert run.status == 0, run.err
    assert sheet["D1"].value == pytest.approx(PRICE, rel=1e-12)
    assert [row[0].value for row in sheet["G1:G4"]] == [0.05, 1, 1, 7]
    assert openpyxl.load_workbook(tmp_path / "out.xlsx")["S"]["D1"].value == cells["D1"]


def test_failed_cells_are_listed_with_their_reasons(tmp_path):
    cells = {"A1": "=VasicekPrice(0.05,0.1,0.05,-1,5)", "A2": "=1/0", "A3": f"={PRICE_FORMULA}"}
    cells |= {"C1:C2": "=RandNormal(5)", "C4": "mine"}
    run, sheet = recalculated(write_book(tmp_path / "b.xlsx", cells))
    assert run.status == 1
    assert "S!A1: #VALUE! `sigma` is -1" in run.err
    assert "S!A2: #DIV/0!" in run.err
    assert "S!C1" in run.err
    assert (sheet["A1"].value, sheet["C4"].value) == ("#VALUE!", "mine")
    assert sheet["A3"].value == pytest.approx(PRICE)


def test_the_workbooks_own_macros_never_run(tmp_path):
    trace = tmp_path / "ran.txt"
    body = f'Open "{trace}" For Output As #1\nClose #1\n'
    code = f"Sub Auto_Open()\n{body}End Sub\nFunction Mine()\n{body}Mine = 1\nEnd Function\n"
    project = workbook_project("en", {"Own": code})
    path = write_book(
        tmp_path / "b.xlsm",
        {"A1": "=Mine()", "A2": f"={PRICE_FORMULA}"},
        extra=lambda book, _: book.add_vba_project(io.BytesIO(project), True),
    )
    run, sheet = recalculated(path)
    assert not trace.exists()
    assert (run.status, sheet["A2"].value) == (1, pytest.approx(PRICE))
    assert "S!A1" in run.err
    assert parts_of(tmp_path / "out.xlsm")["xl/vbaProject.bin"] == project


def test_a_run_that_fails_leaves_the_earlier_output(tmp_path):
    path, out = write_book(tmp_path / "b.xlsx", {"A1": f"={PRICE_FORMULA}"}), tmp_path / "out.xlsx"
    out.write_bytes(b"yesterday")
    assert xlrates("recalc", path, "--out", out, "--timeout", 0.01).status == 2
    assert xlrates("recalc", path, "--out", path).status == 2
    path.write_bytes(b"not a workbook")
    assert "damaged" in xlrates("recalc", path, "--out", out).err
    assert out.read_bytes() == b"yesterday"
    assert sorted(each.name for each in tmp_path.iterdir()) == ["b.xlsx", "out.xlsx"]


def test_the_output_that_is_replaced_is_kept(tmp_path):
    path, out = write_book(tmp_path / "b.xlsx", {"A1": f"={PRICE_FORMULA}"}), tmp_path / "out.xlsx"
    out.write_bytes(b"yesterday")
    assert xlrates("recalc", path, "--out", out).status == 0
    assert (tmp_path / "out.xlsx.bak").read_bytes() == b"yesterday"


def test_a_terminal_in_a_virtual_environment_gets_a_caution(tmp_path, monkeypatch):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin" / "python3").touch(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}:{Path(shutil.which('soffice')).parent}")
    assert ["Trusted Sources" in each for each in programs.warnings()] == [True]
    (tmp_path / "pyvenv.cfg").touch()
    assert str(tmp_path) in programs.warnings()[1]


def test_install_doctor_and_uninstall(tmp_path):
    """In a profile of the test's own, which for root holds the extensions for all users too."""
    places = {
        "UserInstallation": "profile",
        "UNO_SHARED_PACKAGES": "shared",
        "UNO_SHARED_PACKAGES_CACHE": "shared/cache",
    }
    environment = os.environ | {name: (tmp_path / p).as_uri() for name, p in places.items()}

    def run(*command):
        return subprocess.run(
            command, env=environment, cwd=tmp_path, capture_output=True, text=True
        )

    def command(name):
        return run(sys.executable, "-m", "xlrates_workbook", name, "--host", "libreoffice")

    def converted():
        run(
            "env",
            "PATH=/usr/bin:/bin",
            shutil.which("soffice"),
            "--headless",
            "--convert-to",
            "csv",
            "b.xlsx",
        )
        return Path(tmp_path, "b.csv").read_text()

    write_book(tmp_path / "b.xlsx", {"A1": f"={PRICE_FORMULA}"})
    assert "is not installed" in command("doctor").stdout
    assert command("install").returncode == 0
    assert command("doctor").returncode == 0
    assert float(converted()) == pytest.approx(PRICE)
    assert command("uninstall").returncode == 0
    assert "is not installed" in command("doctor").stdout
