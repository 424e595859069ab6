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

    keeps = arguments.bad_rows != "refuse"
    findings = [
        Finding("bad_row", "error", error.message, bonds.ids[row]) for row, error in faults.items()
    ]
    report(findings if keeps else findings[1:], arguments.lang)
    if faults and not keeps:
        raise bad_rows_error(bonds, faults, len(faults) < len(bonds.ids))
