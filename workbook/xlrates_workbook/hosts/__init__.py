"""The spreadsheet program that `install`, `uninstall` and `doctor` act on."""

import argparse
import sys
from collections.abc import Callable
from typing import NamedTuple

from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates_workbook.hosts.check_result import CheckResult


class Host(NamedTuple):
    title: str
    install: Callable[[str], object]
    uninstall: Callable[[], object]
    diagnose: Callable[[], list[CheckResult]]
    warnings: Callable[[], list[Message]] = list


def add_host_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--host",
        choices=("excel", "libreoffice"),
        default="excel" if sys.platform == "win32" else "libreoffice",
        help="by default, Excel on Windows and LibreOffice elsewhere",
    )


def find_host(name: str) -> Host:
    if name == "libreoffice":
        from xlrates_workbook.hosts.calc import diagnosis, installer, programs

        steps = installer.install, installer.uninstall, diagnosis.diagnose
        return Host("LibreOffice", *steps, programs.warnings)
    if sys.platform == "win32":
        from xlrates_workbook.hosts.excel.diagnosis import diagnose
        from xlrates_workbook.hosts.excel.installer import install, uninstall

        return Host("Excel", install, uninstall, diagnose)
    raise InputError("The Excel add-in runs on Windows only. Here, use --host libreoffice.")
