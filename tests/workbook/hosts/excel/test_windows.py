"""The installer, the real xlwings DLL and the real COM server, in Windows Python under Wine."""

from contextlib import contextmanager

import pytest

from support import wine
from support.acceptance import CASES
from support.com import OMITTED, com_error
from support.needs import need_host
from support.releases import RELEASES
from support.sheets import assert_refused
from xlrates_udfs.hosts import dispatch
from xlrates_udfs.registry import FUNCTIONS

ADDIN = ("Roaming", "Microsoft", "Excel", "XLSTART", "xlrates.xlam")
DLL = ("Local", "xlrates", "64", "xlrates.dll")
SETTINGS = r"HKCU\Software\VB and VBA Program Settings\xlrates\Excel"
EXCEL = r"HKCU\Software\Microsoft\Windows\CurrentVersion\App Paths\excel.exe"
SLOW_REVERSION = (0.05, 1e-7, 0.03, 0.01, 10)
PRICE = pytest.approx(0.616724268332515, rel=1e-12)


def install(*flags):
    done = wine.xlrates("install", *flags)
    assert done.returncode == 0, done.stderr


@pytest.fixture(scope="module", autouse=True)
def installed():
    need_host(wine.is_ready(), "Wine, prepared by .ci/setup-wine")
    with wine.running():
        install()
        yield


@pytest.fixture(scope="module")
def excel():
    client = wine.excel_stand_in()
    yield client
    client.close()


@contextmanager
def moved_away(path):
    hidden = path.rename(path.with_suffix(".away"))
    try:
        yield
    finally:
        hidden.replace(path)


def problems():
    report = wine.xlrates("doctor")
    assert report.returncode == ("PROBLEM" in report.stdout), report.stdout + report.stderr
    return report.stdout.partition("PROBLEM")[2]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_example(excel, name):
    example = FUNCTIONS[name].example
    result = excel.through_dispatcher(name, *example.cells())
    assert example.agrees(result), result


@pytest.mark.parametrize("name", CASES)
def test_acceptance(excel, name):
    case = CASES[name]
    case.check(excel.through_dispatcher(case.function, *case.arguments()))


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        *(("AffineForecast", {2: spec}) for spec in ("latent", "acm", "random-walk")),
        *(("FitShortRate", {1: model, 2: None}) for model in ("cir", "ckls", "chen")),
        *(("PortfolioVaR", {3: method}) for method in ("parametric", "montecarlo", "filtered")),
        ("MCShortRate", {4: "normals=sobol"}),
        ("MCShortRate", {2: 100_000, 4: "scheme=euler"}),
    ],
)
def test_the_oldest_libraries_agree_with_the_newest(excel, name, changes):
    cells = dict(enumerate(FUNCTIONS[name].example.cells())) | changes
    arguments = [cells.get(position) for position in range(max(cells) + 1)]
    here, there = (
        dispatch.call(name, arguments, "en", 1900),
        excel.through_dispatcher(name, *arguments),
    )
    if isinstance(here, list):
        here, there = ([row[1] for row in rows if type(row[1]) is float] for rows in (here, there))
    assert not isinstance(here, str)
    assert there == pytest.approx(here, rel=1e-3)


def test_functions_are_also_plain_xlwings_udfs(excel):
    assert excel.call_udf("xlrates_udfs", "VasicekPrice", SLOW_REVERSION) == PRICE
    case = CASES["VaR"]
    case.check(excel.call_udf("xlrates_udfs", case.function, case.arguments()))


def test_a_refusal_is_explained_and_leaves_the_server_working(excel):
    refusal = excel.through_dispatcher("VasicekPrice", 0.05, 0.1, 0.06, -0.01, 5)
    assert_refused(refusal, "sigma")
    assert "`sigma` is -0.01" in excel.through_dispatcher("XLRatesWhy", refusal, OMITTED)
    error_cell = [[10], [com_error(2045)]]
    [good], [bad] = excel.through_dispatcher("VasicekPrice", *SLOW_REVERSION[:4], error_cell)
    assert good == PRICE
    assert_refused(bad, "#SPILL!")
    assert excel.through_dispatcher("VasicekPrice", *SLOW_REVERSION) == PRICE


def test_the_server_finds_the_settings_of_a_user_with_an_accent(excel):
    assert wine.xlrates("time-limit", 90).returncode == 0
    assert wine.user_file("Local", "xlrates", "time-limit.txt").is_file()
    assert "after 90 seconds" in excel.through_dispatcher("time limit")
    assert "no time limit" in excel.through_dispatcher("time limit", 0)


def test_only_what_the_dll_damaged_is_repaired():
    code = (
        "import os, xlrates_udfs.hosts.windows_start as start; "
        "profile = os.environ['USERPROFILE']; damaged = profile.replace('\\xe9', '\\u201a'); "
        "os.environ.update(USERPROFILE=damaged, A=damaged + '/ca.pem', B=damaged + 'e'); "
        "os.environ['C'] = profile; "
        "start.repair_environment(); "
        "print(*(os.environ[name].split('Jos')[1] for name in ('USERPROFILE', 'A', 'B', 'C')))"
    )
    assert wine.wine(wine.PYTHON, "-c", code).stdout.split() == ["é", "é/ca.pem", "‚e", "é"]


def test_a_restart_starts_a_new_server(excel):
    excel.ask("restart")
    assert excel.through_dispatcher("VasicekPrice", *SLOW_REVERSION) == PRICE


def test_the_workbooks_folder_is_not_on_pythons_path(tmp_path):
    (tmp_path / "xlrates_udfs.py").write_text("raise SystemExit", encoding="ascii")
    client = wine.excel_stand_in(tmp_path)
    assert client.through_dispatcher("VasicekPrice", *SLOW_REVERSION) == PRICE
    client.close()
    assert " -E -P " in wine.wine("reg", "query", SETTINGS, "/v", "Command").stdout


@pytest.mark.parametrize("release", RELEASES, ids=str)
def test_the_command_that_a_release_installed_starts_todays_server(release):
    def set_command(command):
        wine.wine("reg", "add", SETTINGS, "/v", "Command", "/d", command, "/f")

    found = wine.wine("reg", "query", SETTINGS, "/v", "Command").stdout
    todays = found.partition("REG_SZ")[2].strip()
    # The last word makes it another command line, and so a server of its own.
    set_command(f"{todays.partition(' -E ')[0]} {release.notes['windows_command']} released")
    try:
        # Such a command never found a per-user installation through a damaged environment.
        client = wine.excel_stand_in(None, "--whole-environment")
        assert client.through_dispatcher("VasicekPrice", *SLOW_REVERSION) == PRICE
        client.close()
    finally:
        set_command(todays)


def test_the_next_step_after_a_new_workbook_is_to_open_it():
    code = "from xlrates_workbook.hosts.next_step import next_step; print(next_step())"
    assert "open the workbook in Excel, and enable" in wine.wine(wine.PYTHON, "-c", code).stdout


def test_a_draft_is_cleared_only_if_its_process_has_ended(tmp_path):
    code = (
        "import os, subprocess, sys, pathlib; from xlrates.atomic import replacing; "
        "other = subprocess.Popen([sys.executable, '-c', 'input()'], stdin=subprocess.PIPE); "
        "folder = pathlib.Path(sys.argv[1]); draft = folder / f'.xlrates-draft-{other.pid}-a.csv'; "
        "draft.touch(); start = lambda: replacing(folder / 'f.csv').__enter__(); "
        "start(); print(draft.exists()); other.communicate(b'end'); start(); print(draft.exists())"
    )
    assert wine.wine(wine.PYTHON, "-c", code, f"Z:{tmp_path}").stdout.split() == ["True", "False"]


def test_doctor_finds_nothing_wrong_after_installation():
    report = wine.xlrates("doctor")
    assert report.returncode == 0, report.stdout + report.stderr
    assert "server answers" in report.stdout


def test_doctor_names_each_fault_and_its_fix():
    store = r"C:\Program Files\WindowsApps\Microsoft.Office.Desktop.Excel_16\EXCEL.EXE"
    wine.wine("reg", "add", EXCEL, "/ve", "/d", store, "/f")
    pywin32_dll = wine.PYTHON.parent / "Lib/site-packages/pywin32_system32/pywintypes311.dll"
    dll, addin = wine.user_file(*DLL), wine.user_file(*ADDIN)
    try:
        with moved_away(dll), moved_away(addin), moved_away(pywin32_dll):
            found = problems()
    finally:
        wine.wine("reg", "delete", EXCEL, "/f")
    assert "Microsoft Store" in found
    assert "antivirus" in found
    assert "xlrates.xlam is missing" in found
    assert "--force-reinstall pywin32" in found


def test_doctor_finds_the_defender_rule_and_leaves_it_alone():
    root = r"HKLM\SOFTWARE\Policies\Microsoft\Windows Defender"
    rules = rf"{root}\Windows Defender Exploit Guard\ASR\Rules"
    rule = "D4F940AB-401B-4EFC-AADC-AD5F3C50688A"
    wine.wine("reg", "add", rules, "/v", rule, "/d", "1", "/f")
    try:
        assert "Ask your administrator" in problems()
        assert rule in wine.wine("reg", "query", rules).stdout
    finally:
        wine.wine("reg", "delete", root, "/f")


def test_doctor_finds_a_python_that_was_in_onedrive_and_is_gone():
    python = r"C:\Users\Ana\OneDrive - Banco\venv\Scripts\python.exe"
    wine.wine("reg", "add", SETTINGS, "/v", "Interpreter", "/d", python, "/f")
    found = problems()
    assert "outside OneDrive" in found
    assert "is gone" in found


def test_uninstall_leaves_nothing_and_install_can_be_in_spanish(excel):
    excel.close()
    assert wine.xlrates("uninstall").returncode == 0
    assert not wine.user_file(*ADDIN).exists()
    assert not wine.user_file("Local", "xlrates").exists()
    assert "No Python interpreter is configured" in problems()
    install("--lang", "es")
    assert (
        "Zoomer Analytics" in wine.user_file("Local", "xlrates", "xlwings-LICENSE.txt").read_text()
    )
    client = wine.excel_stand_in()
    assert_refused(client.through_dispatcher("VasicekPrice", 0.05, 0.1, 0.06, -1, 5), "pero debe")
    client.close()
