"""Set xlrates up in Excel or LibreOffice, for this user and this Python."""

import argparse
import sys

from xlrates import montecarlo
from xlrates.messages import Message, translate
from xlrates_workbook.hosts import add_host_flag, find_host


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_host_flag(parser)


def run(arguments: argparse.Namespace) -> int:
    host, language = find_host(arguments.host), arguments.lang
    if sys.platform == "win32":
        from xlrates_workbook.hosts.excel.bundle import installing

        if installing.is_running_from_bundle():
            return installing.install(["--host", arguments.host, "--lang", language])
    host.install(language)
    # Compiled now, so that the first formula does not freeze the spreadsheet.
    print(translate(Message("Compiling the simulation, once..."), language), flush=True)
    montecarlo.warm_up()
    done = Message("xlrates is set up. Start {host} again to use it.", host=host.title)
    for line in (done, *host.warnings()):
        print(translate(line, language))
    return 0
