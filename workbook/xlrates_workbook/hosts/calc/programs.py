"""Finding and starting LibreOffice's programs."""

import os
import shutil
import sys
from pathlib import Path

from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates_workbook.hosts.calc.texts import MACROS_IN_CALC

_USUAL_FOLDERS = {
    "win32": [Path(os.environ.get("PROGRAMFILES", "C:/Program Files"), "LibreOffice", "program")],
    "darwin": [Path("/Applications/LibreOffice.app/Contents/MacOS")],
    "linux": sorted(Path("/opt").glob("libreoffice*/program"), reverse=True),
}


def folder() -> Path | None:
    """Where `soffice` and `unopkg` are."""
    on_path = [Path(p).resolve().parent for p in map(shutil.which, ("soffice", "libreoffice")) if p]
    candidates = [*on_path, *_USUAL_FOLDERS.get(sys.platform, [])]
    return next((c for c in candidates if shutil.which("unopkg", path=c)), None)


def program(name: str) -> str:
    office = folder()
    if office is None:
        raise InputError("LibreOffice is not installed, or soffice is not on the PATH. Install it.")
    # On Windows, only the .com has standard streams.
    return str(office / (f"{name}.com" if sys.platform == "win32" else name))


def environment() -> dict[str, str]:
    """Ours, without what would lead LibreOffice's own Python to our libraries."""
    variables = {k: v for k, v in os.environ.items() if not k.startswith("PYTHON")}
    if sys.platform != "win32":
        variables["PATH"] = os.defpath + os.pathsep + variables.get("PATH", "")
    return variables


def warnings() -> list[Message]:
    return [MACROS_IN_CALC, *_other_python()]


def _other_python() -> list[Message]:
    """A distribution's LibreOffice takes its libraries from the first python3 on the PATH."""
    python, office = shutil.which("python3"), folder()
    if sys.platform != "linux" or not python or not office or any(office.glob("python-core-*")):
        return []
    prefix = Path(python).parents[1]
    is_environment = (prefix / "pyvenv.cfg").exists() or any(prefix.glob("lib/python3*/os.py"))
    if not is_environment or Path(python).parent in map(Path, os.defpath.split(os.pathsep)):
        return []
    warning = Message(
        "Start LibreOffice from the desktop, or with: PATH=/usr/bin:/bin soffice. From this "
        "terminal it would take the Python in {path} for its own, and open no spreadsheet.",
        path=prefix,
    )
    return [warning]


def decoded(output: bytes) -> str:
    """On Windows, LibreOffice's programs print UTF-16."""
    return output.replace(b"\0", b"").decode(errors="replace")


def last_words(output: bytes) -> str:
    """The end of what a program printed, without its complaints about Java."""
    lines = [line.strip() for line in decoded(output).splitlines() if "javaldx" not in line]
    return " ".join(filter(None, lines))[-300:] or "?"
