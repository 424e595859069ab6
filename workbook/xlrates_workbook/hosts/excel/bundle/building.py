"""Writes a bundle from this installation, with no network.

The tools that freeze a program hide the files that numba's cache and our builders read, and those
that make installers download Python and a compiler. Copying needs neither.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from string import Template

from xlrates import __version__
from xlrates.errors import InputError
from xlrates.messages import LANGUAGES, Message, translate
from xlrates_workbook import progress
from xlrates_workbook.hosts.excel import installer
from xlrates_workbook.hosts.excel.bundle import contents, manifest
from xlrates_workbook.hosts.excel.bundle.copying import copy_files
from xlrates_workbook.hosts.excel.bundle.manifest import Manifest

assert sys.platform == "win32"

_TEMPLATES = Path(__file__).parent / "templates"
_LICENCES, _README = "licences", "README.txt"
# Between them these load the DLLs that lie outside their own libraries, which a copy could miss.
_TRIAL = (
    "import numba, pythoncom, reportlab.platypus, scipy.optimize, ssl, "
    "statsmodels.tsa.stattools, xlrates.feeds.client, xlrates_udfs.hosts.excel"
)
_INSTRUCTIONS = Message(
    "xlrates {version} for Excel on Windows, with a Python of its own.\n\n"
    'To install or upgrade it, close Excel and double-click "{install}". It needs no network and '
    "no administrator, and leaves any other Python alone.\n\n"
    'Then, in a new Command Prompt, "xlrates workbook" builds the example workbook and "xlrates '
    'doctor" checks the installation.\n\n'
    'To remove it, double-click "{uninstall}". The folder "{licences}" has the licence notices.',
    version=__version__,
    install=manifest.INSTALLER,
    uninstall=manifest.UNINSTALLER,
    licences=_LICENCES,
)


def build(out: Path, language: str) -> list[str]:
    """Replaces an earlier bundle, once the new Python has been seen to work.

    Returns the libraries whose licence notices this computer does not have.
    """
    installer.refuse_store_python()
    out = out.absolute()
    python, draft = out / manifest.PYTHON_FOLDER, out / f".{manifest.PYTHON_FOLDER}.new"
    _check_replaceable(out, python, draft)
    files = contents.python_files() | contents.library_files()
    files |= {dll.name: dll for dll in map(installer.xlwings_dll, (32, 64))}
    shutil.rmtree(draft, ignore_errors=True)
    try:
        copy_files(files, draft)
        _finish_python(draft, list(files), language)
        progress.report(Message("trying the copy"))
        _try(draft)
        for folder in (python, out / _LICENCES):
            if folder.exists():
                shutil.rmtree(folder)
        draft.rename(python)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    credits = contents.credits()
    _write_licences(credits, out / _LICENCES)
    for name, command in ((manifest.INSTALLER, "install"), (manifest.UNINSTALLER, "uninstall")):
        _write_script("double_click.cmd", out / name, command=command, language=language)
    in_order = sorted(LANGUAGES, key=lambda each: each != language)
    text = "\n\n\n".join(translate(_INSTRUCTIONS, each) for each in in_order)
    (out / _README).write_text(text + "\n", encoding="utf-8-sig")
    return [each.name for each in credits if not each.notices and each.name != "xlrates"]


def _check_replaceable(out: Path, python: Path, draft: Path) -> None:
    if Path(sys.prefix).is_relative_to(out):
        raise InputError("--out holds the Python that is running. Name another folder.")
    if manifest.is_bundled(python) or not out.exists():
        return
    if not out.is_dir() or any(path != draft for path in out.iterdir()):
        raise InputError(
            "{path} holds something other than a bundle. Give --out a new or empty folder.",
            path=out,
        )


def _finish_python(folder: Path, copied: list[str], language: str) -> None:
    # With this file, Python takes its search path from nowhere else: not from the registry, and
    # not from PYTHONHOME or PYTHONPATH. pywin32 needs `site` to find its DLLs.
    search_path = f"python{sys.version_info.major}{sys.version_info.minor}._pth"
    (folder / search_path).write_text(f"DLLs\nLib\n{contents.LIBRARIES}\nimport site\n")
    command = f"{manifest.COMMAND_FOLDER}/xlrates.cmd"
    (folder / command).parent.mkdir(exist_ok=True)
    _write_script("xlrates.cmd", folder / command, language=language)
    sizes = {name: (folder / name).stat().st_size for name in (*copied, search_path, command)}
    Manifest(__version__, sizes).write(folder)


def _try(folder: Path) -> None:
    """With Windows alone on the PATH, as on a computer that has no Python."""
    alone = os.environ | {"PATH": os.path.join(os.environ["SYSTEMROOT"], "System32")}
    command = [str(folder / "python.exe"), "-I", "-B", "-c", _TRIAL]
    trial = subprocess.run(
        command, env=alone, stdin=subprocess.DEVNULL, capture_output=True, errors="replace"
    )
    if trial.returncode:
        raise InputError(
            "The copy of this Python does not work ({detail}). Install xlrates with pip in a "
            "Python from python.org, and make the bundle there.",
            detail=trial.stderr.strip().rpartition("\n")[2] or trial.returncode,
        )


def _write_licences(credits: list[contents.Credit], folder: Path) -> None:
    notices = {f"{c.name}/{name}": path for c in credits for name, path in c.notices.items()}
    copy_files(notices, folder)
    lines = (f"{each.name} {each.version}: {each.licence or '-'}\n" for each in credits)
    (folder / "INDEX.txt").write_text("".join(lines), encoding="utf-8")


def _write_script(template: str, path: Path, **values: str) -> None:
    """In ASCII, since cmd reads a script in the console's code page."""
    text = Template((_TEMPLATES / template).read_text(encoding="ascii")).substitute(values)
    path.write_text(text, encoding="ascii", newline="\r\n")
