"""How the commands tell of a book's findings and bad rows."""

import argparse
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING

from xlrates.errors import XLRatesError
from xlrates.findings import Finding
from xlrates.messages import translate
from xlrates.report.labels import SEVERITY_NAMES

if TYPE_CHECKING:
    from xlrates.data import Bonds


def line(severity: str, text: str, language: str) -> str:
    return f"{translate(SEVERITY_NAMES[severity], language)}: {translate(text, language)}"


def report(findings: Iterable[Finding], language: str) -> None:
    for severity, _, text in findings:
        print(line(severity, text, language), file=sys.stderr)


def require_usable(
    faults: dict[int, XLRatesError], bonds: "Bonds", arguments: argparse.Namespace
) -> None:
    """Lists every bad row, and then refuses the table unless the flag lets them stay."""
    from xlrates.instruments.holdings import bad_rows_error

    skips = arguments.bad_rows == "skip"
    found = [
        Finding("bad_row", "error", error.message, bonds.ids[at]) for at, error in faults.items()
    ]
    report(found if skips else found[1:], arguments.lang)
    if faults and not skips:
        raise bad_rows_error(bonds, faults, len(faults) < len(bonds.ids))
