"""Checks the path from Excel to Python on this Windows machine, link by link."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from xlrates import __version__, folders
from xlrates.messages import Message
from xlrates_workbook.hosts.check_result import WITH_PIP, CheckResult
from xlrates_workbook.hosts.excel import defender, installer, registry_keys
from xlrates_workbook.hosts.excel.bundle import installing, manifest
from xlrates_workbook.hosts.excel.registry_keys import Settings
from xlrates_workbook.hosts.excel.workbook_diagnosis import REINSTALL, diagnose_addin

assert sys.platform == "win32"

_FROM_BUNDLE = Message(
    'Close Excel and double-click "{installer}" in the bundle\'s folder.',
    installer=manifest.INSTALLER,
)


def diagnose() -> list[CheckResult]:
    settings = registry_keys.read_settings()
    links = list(_links(settings))
    if not any(finding.fix for finding in links):
        links.append(_server(settings))
    python = settings.command.partition('" ')[0].strip('"') or sys.executable
    links += defender.diagnose(registry_keys.machine_values, python)
    return [_excel(), *diagnose_addin(installer.addin_path()), *_onedrive(settings), *links]


def _excel() -> CheckResult:
    program = registry_keys.excel_program()
    packages = (folders.settings().parent / "Packages").glob("Microsoft.Office.Desktop*")
    if "\\windowsapps\\" in program.lower() or (not program and any(packages)):
        return CheckResult(
            Message("Excel comes from the Microsoft Store, and that edition cannot start Python."),
            Message("Install Office from office.com instead."),
        )
    if program:
        return CheckResult(Message("Excel is {path}.", path=program))
    return CheckResult(Message("Windows lists no Excel, so its edition was not checked."))


def _onedrive(settings: Settings) -> Iterator[CheckResult]:
    if any(part.lower().startswith("onedrive") for part in Path(settings.interpreter).parts):
        yield CheckResult(
            Message("Python is in a OneDrive folder, whose files can be locked or offline."),
            Message("Install Python and xlrates outside OneDrive, then run: xlrates install"),
        )


def _links(settings: Settings) -> Iterator[CheckResult]:
    if not settings.command:
        yield CheckResult(Message("No Python interpreter is configured."), REINSTALL)
        return
    for dll in (settings.dll32, settings.dll64):
        if not Path(dll).is_file():
            yield CheckResult(
                Message("{path} is missing, perhaps removed by an antivirus.", path=dll),
                Message("Allow that file in the antivirus, then run: xlrates install"),
            )
    if not Path(settings.interpreter).is_file():
        gone = Message("The configured Python, {path}, is gone.", path=settings.interpreter)
        yield CheckResult(gone, _FROM_BUNDLE if _is_bundled(settings) else REINSTALL)
        return
    yield CheckResult(Message("Excel uses the Python at {path}.", path=settings.interpreter))
    yield _bundle() if _is_bundled(settings) else _pywin32(settings.interpreter)


def _is_bundled(settings: Settings) -> bool:
    return Path(settings.interpreter).is_relative_to(installing.home())


def _bundle() -> CheckResult:
    listed = manifest.read(installing.home())
    if damaged := listed.damaged_files(installing.home()):
        lacking = Message(
            "Files of the bundled Python that are missing or damaged, perhaps by an antivirus: "
            "{count}. One is {path}.",
            count=len(damaged),
            path=installing.home() / damaged[0],
        )
        return CheckResult(lacking, _FROM_BUNDLE)
    return CheckResult(
        Message("It is from the bundle of xlrates {version}, and whole.", version=listed.version)
    )


def _pywin32(interpreter: str) -> CheckResult:
    command = [interpreter, "-E", "-P", "-c", "import pythoncom, win32api, win32event"]
    trial = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, errors="replace")
    if trial.returncode == 0:
        return CheckResult(Message("pywin32 loads."))
    return CheckResult(
        Message("pywin32 does not load: {detail}", detail=trial.stderr.strip().split("\n")[-1]),
        Message('Run: "{python}" -m pip install --force-reinstall pywin32', python=interpreter),
    )


def _server(settings: Settings) -> CheckResult:
    try:
        version = _served_version(settings)
    except Exception as error:  # COM's errors share no narrower base with OSError
        silent = Message("The Python server does not answer: {detail}", detail=str(error).strip())
        return CheckResult(silent, _FROM_BUNDLE if _is_bundled(settings) else WITH_PIP)
    if version != __version__:
        other_release = Message(
            "Excel calculates with xlrates {served}, and this is {version}.",
            served=version,
            version=__version__,
        )
        return CheckResult(other_release, REINSTALL)
    return CheckResult(Message("The Python server answers, through the DLL that Excel uses."))


def _served_version(settings: Settings) -> str:
    # Imported here, so that a broken pywin32 is a finding and not a crash.
    from xlrates_workbook.hosts.excel.com_client import ComClient

    client = ComClient(settings)
    try:
        return str(client.call_udf("xlrates_udfs.hosts.excel", "call", ("XLRatesVersion", 1900))[2])
    finally:
        client.stop()
