"""The rules of Microsoft Defender that stop Excel, but not a console, from reaching Python."""

import fnmatch
import ntpath
from collections.abc import Callable, Iterator, Mapping

from xlrates.messages import Message
from xlrates_workbook.hosts.check_result import CheckResult

CHILD_PROCESSES = "D4F940AB-401B-4EFC-AADC-AD5F3C50688A"
MACRO_CALLS = "92E97FA1-2EDF-4476-BDD6-9DD0B4DDDC7B"

# Under HKEY_LOCAL_MACHINE. A later source overrides an earlier one.
_LOCAL = r"SOFTWARE\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR"
_DEVICE_MANAGEMENT = r"SOFTWARE\Policies\Microsoft\Windows Defender\Policy Manager"
_GROUP_POLICY = r"SOFTWARE\Policies\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR"
_STOPPING = ("1", "6")  # block, and warn, which blocks until the user allows it for a day
_AUDIT = "2"

ReadKey = Callable[[str], Mapping[str, str]]


def diagnose(read_key: ReadKey, python: str) -> Iterator[CheckResult]:
    """Only reads. `python` is the program that Excel starts."""
    modes, exclusions = _configuration(read_key)
    children = modes.get(CHILD_PROCESSES)
    if children in _STOPPING and not any(_covers(each, python) for each in exclusions):
        problem = Message(
            "Microsoft Defender's rule \"Block all Office applications from creating child "
            'processes" ({rule}) stops Excel from starting Python.',
            rule=CHILD_PROCESSES,
        )
        fix = Message(
            "Ask your administrator to exclude {path} from that attack surface reduction "
            "rule. Until then, the commands xlrates var and xlrates workbook still work.",
            path=python,
        )
        yield CheckResult(problem, fix)
    elif children in _STOPPING:
        yield CheckResult(Message("Defender's rule {rule} excludes Python.", rule=CHILD_PROCESSES))
    elif children == _AUDIT:
        yield CheckResult(Message("Defender's rule {rule} only audits.", rule=CHILD_PROCESSES))
    if modes.get(MACRO_CALLS) in _STOPPING:
        problem = Message(
            'Microsoft Defender\'s rule "Block Win32 API calls from Office macros" ({rule}) '
            "stops our macros from loading their DLL, unless their files are excluded.",
            rule=MACRO_CALLS,
        )
        fix = Message(
            "Ask your administrator to exclude xlrates.xlam and your xlrates workbooks from "
            "that attack surface reduction rule."
        )
        yield CheckResult(problem, fix)


def _configuration(read_key: ReadKey) -> tuple[dict[str, str], list[str]]:
    managed = read_key(_DEVICE_MANAGEMENT)
    listed = (entry.partition("=") for entry in managed.get("ASRRules", "").split("|"))
    rules = [
        *read_key(rf"{_LOCAL}\Rules").items(),
        *((rule, mode) for rule, _, mode in listed),
        *read_key(rf"{_GROUP_POLICY}\Rules").items(),
    ]
    exclusions = managed.get("ASROnlyExclusions", "").split("|")
    for source in (_LOCAL, _GROUP_POLICY):
        exclusions += read_key(rf"{source}\ASROnlyExclusions")
    for rule, paths in read_key(rf"{_GROUP_POLICY}\ASROnlyPerRuleExclusions").items():
        exclusions += paths.split(">") if _plain(rule) == CHILD_PROCESSES else []
    # 5 is "not configured".
    modes = {_plain(rule): mode.strip() for rule, mode in rules if mode.strip() != "5"}
    return modes, [each for each in exclusions if each.strip()]


def _plain(rule: str) -> str:
    return rule.strip(" {}").upper()


def _covers(exclusion: str, program: str) -> bool:
    """A file or a folder. A wildcard stays within one part of the path."""
    pattern, parts = (ntpath.normcase(p).strip("\\ ").split("\\") for p in (exclusion, program))
    return len(pattern) <= len(parts) and all(map(fnmatch.fnmatchcase, parts, pattern))
