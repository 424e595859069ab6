"""Build the Excel add-in, xlrates.xlam, without Excel."""

import argparse
from pathlib import Path

from xlrates.atomic import replacing
from xlrates.errors import InputError
from xlrates.messages import Message, translate


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, default=Path("xlrates.xlam"), metavar="F", help="default: xlrates.xlam"
    )


def run(arguments: argparse.Namespace) -> int:
    from xlrates_workbook.hosts.excel.addin import build_addin

    if arguments.out.suffix.lower() != ".xlam":
        raise InputError("--out must end in .xlam, or Excel will not open the file.")
    with replacing(arguments.out) as draft:
        draft.write_bytes(build_addin(arguments.lang))
    print(translate(Message("Wrote {path}.", path=arguments.out), arguments.lang))
    return 0
