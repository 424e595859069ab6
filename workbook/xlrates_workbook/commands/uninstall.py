"""Remove xlrates from Excel or LibreOffice. Workbooks are left as they are."""

import argparse
import sys

from xlrates.messages import Message, translate
from xlrates_workbook.hosts import Host, add_host_flag, find_host


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_host_flag(parser)


def run(arguments: argparse.Namespace) -> int:
    host = find_host(arguments.host)
    for line in _uninstall(host, is_excel=arguments.host == "excel"):
        print(translate(line, arguments.lang))
    return 0


def _uninstall(host: Host, is_excel: bool) -> list[Message]:
    removed = Message("xlrates is removed from {host}.", host=host.title)
    notes: list[Message] = []
    if sys.platform == "win32" and is_excel:
        from xlrates_workbook.hosts.excel.bundle import installing, manifest

        if installing.is_running_from_bundle():
            is_ours = installing.serves_excel()
            installing.uninstall()
            if not is_ours:
                note = Message("The bundle is removed. Excel keeps the xlrates of another Python.")
                return [note]
        elif installing.is_running_from_home():
            notes.append(
                Message(
                    "A running Python cannot remove itself. To remove it too, double-click "
                    '"{name}" in the bundle\'s folder, or delete {path}.',
                    name=manifest.UNINSTALLER,
                    path=installing.home(),
                )
            )
    host.uninstall()
    return [removed, *notes]
