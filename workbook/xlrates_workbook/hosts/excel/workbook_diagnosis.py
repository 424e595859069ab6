"""Checks the VBA project of a workbook or add-in, without running it."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path

from pyopenvba import ExcelFile
from pyopenvba.exceptions import PyOpenVBAError

from xlrates import __version__
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates_udfs.registry import FUNCTIONS
from xlrates_workbook.hosts.check_result import CheckResult

REINSTALL = Message("Close Excel and run: xlrates install")
_USE_ADDIN = Message(
    "In the VBA editor, remove the module xlwings_udfs. The xlrates add-in has the same functions."
)
_REMOVE_SETTING = Message("Remove that setting in its Python file and import the functions again.")


def diagnose_addin(path: Path) -> Iterator[CheckResult]:
    try:
        modules, _ = _read_project(path)
    except InputError:
        yield CheckResult(Message("The add-in {path} is missing or damaged.", path=path), REINSTALL)
        return
    if _wrappers_version(modules) == __version__ and not _missing_functions(modules):
        yield CheckResult(Message("The add-in {path} is up to date.", path=path))
    else:
        stale = Message("The add-in {path} is from another release.", path=path)
        yield CheckResult(stale, REINSTALL)


def diagnose_workbook(path: Path) -> list[CheckResult]:
    modules, references = _read_project(path)
    problems = list(_problems(path, modules, references))
    findings = problems or [CheckResult(Message("{name} shows no known fault.", name=path.name))]
    if "XLRatesFunctions" in modules and (missing := _missing_functions(modules)):
        older = Message(
            "Its wrappers are from xlrates {version} and still work. The add-in supplies the newer "
            "functions: {names}.",
            version=_wrappers_version(modules),
            names=", ".join(missing),
        )
        findings.append(CheckResult(older))
    return findings


def _problems(path: Path, modules: dict[str, str], references: list[str]) -> Iterator[CheckResult]:
    imported = modules.get("xlwings_udfs", "")
    if "xlwings" in references:
        yield CheckResult(
            Message("Its VBA refers to the xlwings add-in, and fails where that is missing."),
            Message("In the VBA editor, untick xlwings in Tools > References. xlrates needs none."),
        )
    elif imported and "xlwings" not in modules:
        no_reference = Message("Its imported functions need a VBA reference that is missing.")
        yield CheckResult(no_reference, _USE_ADDIN)
    if '"xlrates_udfs"' in imported:
        from_xlwings = Message(
            "Its wrappers come from xlwings' Import Functions: they show refusals as text, go "
            "stale at each upgrade, and can fail in a OneDrive folder."
        )
        yield CheckResult(from_xlwings, _USE_ADDIN)
    if 'CommandBars("Standard")' in imported:
        yield CheckResult(
            Message("A function has call_in_wizard=False, and returns 0 when the workbook opens."),
            _REMOVE_SETTING,
        )
    script = path.with_suffix(".py")
    if script.is_file() and re.search(rb"ret\([^)]*expand\s*=", script.read_bytes()):
        expands = Message("{name} uses expand=, which can make formulas vanish.", name=script.name)
        yield CheckResult(expands, _REMOVE_SETTING)


def _read_project(path: Path) -> tuple[dict[str, str], list[str]]:
    """The modules' sources by name, and the names of the references."""
    if path.suffix.lower() == ".xlsx" and path.is_file():
        return {}, []
    try:
        with ExcelFile(path) as book:
            if not book.has_vba_project():
                return {}, []
            project = book.vba_project()
            references = [reference.name.lower() for reference in project.references]
            return {module.name: module.source for module in project.modules}, references
    except (OSError, zipfile.BadZipFile, PyOpenVBAError):
        raise InputError("{path} is not an Excel workbook that can be read.", path=path) from None


def _wrappers_version(modules: dict[str, str]) -> str:
    stamp = re.search(r"functions of xlrates (\S+)\. ", modules.get("XLRatesFunctions", ""))
    return stamp[1] if stamp else "?"


def _missing_functions(modules: dict[str, str]) -> list[str]:
    present = re.findall(r"Public Function (\w+)\(", modules.get("XLRatesFunctions", ""))
    return [name for name in FUNCTIONS if name not in present]
