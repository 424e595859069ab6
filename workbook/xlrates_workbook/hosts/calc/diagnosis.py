"""Checks the path from a LibreOffice cell to Python, link by link."""

from xlrates import __version__
from xlrates.errors import XLRatesError
from xlrates.messages import Message
from xlrates_workbook.hosts.calc import extension, installer, programs
from xlrates_workbook.hosts.calc.headless import headless_office
from xlrates_workbook.hosts.check_result import WITH_PIP, CheckResult

_REINSTALL = Message("Close LibreOffice and run: xlrates install --host libreoffice")
_GET_LIBREOFFICE = Message(
    "Install LibreOffice Calc with its Python support. On Debian or Ubuntu: apt install "
    "libreoffice-calc python3-uno"
)
_PATIENCE = 120  # seconds


def diagnose() -> list[CheckResult]:
    folder = programs.folder()
    if folder is None:
        return [CheckResult(Message("LibreOffice was not found."), _GET_LIBREOFFICE)]
    location = CheckResult(Message("LibreOffice is in {path}.", path=folder))
    return [location, _trial(), _extension(), *map(CheckResult, programs.warnings())]


def _trial() -> CheckResult:
    """In a profile of its own, so it also works while the user's LibreOffice is open."""
    try:
        with headless_office("en") as office:
            answer = office.run("recalc.batch", "served_version", timeout=_PATIENCE)
    except XLRatesError as error:
        failed = Message("LibreOffice cannot run the add-in: {detail}", detail=error.message)
        return CheckResult(failed, _GET_LIBREOFFICE)
    if answer != __version__:
        return CheckResult(Message("A trial formula gave: {detail}", detail=answer), WITH_PIP)
    return CheckResult(Message("A trial formula calculates, and xlrates recalc can run."))


def _extension() -> CheckResult:
    try:
        listing = installer.listing()
    except XLRatesError as error:
        return CheckResult(error.message, _REINSTALL)
    if not listing:
        return CheckResult(Message("The xlrates extension is not installed."), _REINSTALL)
    if "is registered: no" in listing:
        return CheckResult(Message("The xlrates extension is disabled."), _REINSTALL)
    if extension.fingerprint() not in listing:
        stale = Message("The extension comes from another release of xlrates or another Python.")
        return CheckResult(stale, _REINSTALL)
    return CheckResult(Message("The extension is installed, and uses this Python."))
