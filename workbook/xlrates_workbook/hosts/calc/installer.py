"""Adding our extension to LibreOffice and removing it, with LibreOffice's own `unopkg`."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from xlrates.errors import InputError
from xlrates_workbook.hosts.calc import extension, programs

_PATIENCE = 300  # seconds


def install(language: str) -> None:
    with tempfile.TemporaryDirectory(prefix="xlrates-") as folder:
        path = Path(folder, "xlrates.oxt")
        extension.write(path, language)
        _unopkg("add", "--force", str(path))


def uninstall() -> None:
    if listing():
        _unopkg("remove", extension.IDENTIFIER)


def listing() -> str:
    """What LibreOffice says of our extension, or "" if it does not have it."""
    entries = _unopkg("list").split("Identifier: ")
    return next((entry for entry in entries if entry.split()[:1] == [extension.IDENTIFIER]), "")


def _unopkg(action: str, *arguments: str) -> str:
    # unopkg gives root no extensions of its own, only those for all users.
    scope = ["--shared"] if sys.platform != "win32" and os.geteuid() == 0 else []
    try:
        done = subprocess.run(
            [programs.program("unopkg"), action, *scope, *arguments],
            env=programs.environment(),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_PATIENCE,
        )
    except subprocess.TimeoutExpired:
        raise _failed("timeout") from None
    if done.returncode:
        raise _failed(programs.last_words(done.stdout + done.stderr))
    return programs.decoded(done.stdout)


def _failed(detail: str) -> InputError:
    return InputError(
        "LibreOffice's extension manager failed ({detail}). Close LibreOffice and try again.",
        detail=detail,
    )
