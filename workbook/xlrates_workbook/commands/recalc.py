"""Recalculate a workbook without Excel, through LibreOffice. Exits with 1 if cells fail.

The workbook's macros never run, its links are not followed, and it is not changed. The output is
written also when cells fail, with their errors in it.
"""

import argparse
import functools
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from xlrates.errors import InputError
from xlrates.messages import Message, translate


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("book", type=Path, metavar="BOOK", help="xlsx, xlsm, xls or ods")
    add("--out", type=Path, required=True, metavar="F", help="xlsx, xlsm, xls, ods or pdf")
    add("--timeout", type=float, default=3600, metavar="SECONDS", help="default: 3600")


def run(arguments: argparse.Namespace) -> int:
    from xlrates_workbook.hosts.calc.headless import headless_office
    from xlrates_workbook.hosts.calc.recalculation import recalculate

    if not 0 < arguments.timeout <= threading.TIMEOUT_MAX:
        raise InputError("--timeout must be a positive number of seconds.")
    language, out = arguments.lang, arguments.out
    start = functools.partial(headless_office, language)
    with _tidy_when_terminated():
        failures, notes = recalculate(arguments.book, out, start, arguments.timeout)
    for note in notes:
        print(translate(note, language), file=sys.stderr)
    for failure in failures:
        print(f"{failure.cells}: {failure.error} {failure.reason}".rstrip(), file=sys.stderr)
    if failures:
        summary = Message("Wrote {path}. Failures: {count}.", path=out, count=len(failures))
        print(translate(summary, language), file=sys.stderr)
        return 1
    print(translate(Message("Wrote {path}.", path=out), language))
    return 0


@contextmanager
def _tidy_when_terminated() -> Iterator[None]:
    """A scheduler's SIGTERM must not leave LibreOffice running, or copies of the workbook."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
