"""Sets the add-in up for the current Windows user. Nothing here needs an administrator."""

import contextlib
import ctypes
import importlib.metadata
import site
import sys
from pathlib import Path

from xlrates import folders
from xlrates.atomic import replacing
from xlrates.errors import InputError
from xlrates_udfs.hosts import windows_start
from xlrates_udfs.hosts.stopping import time_limit
from xlrates_workbook.hosts.excel import addin, registry_keys, wrappers
from xlrates_workbook.hosts.excel.registry_keys import Settings

assert sys.platform == "win32"


def addin_path() -> Path:
    """Excel opens what is in XLSTART, and trusts that folder by default."""
    return folders.roaming() / "Microsoft" / "Excel" / "XLSTART" / addin.FILE_NAME


def refuse_store_python() -> None:
    if "\\windowsapps\\" in sys.base_prefix.lower():
        raise InputError(
            "This Python comes from the Microsoft Store, and Excel cannot see the settings that it "
            "writes. Install Python from python.org and install xlrates there."
        )


def install(language: str) -> None:
    refuse_store_python()
    contents = {_dll_path(bits): xlwings_dll(bits).read_bytes() for bits in (32, 64)}
    contents[_licence_path()] = wrappers.xlwings_licence().encode()
    contents[addin_path()] = addin.build_addin(language)
    for path, content in contents.items():
        # An open Excel locks these files, which matters only if they have changed.
        if not path.exists() or path.read_bytes() != content:
            path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(path) as draft:
                draft.write_bytes(content)
    # -E and -P keep the environment and the current folder, often a workbook's, off the path.
    # -S waits with the libraries until the script has found the user's folder, and -s keeps a
    # bundle from those of the user's other Pythons.
    flags = "-E -P -S" + " -s" * bool(sys.flags.no_user_site)
    server = f'{flags} "{_ansi_path(Path(windows_start.__file__))}" $(CLSID) {language}'
    command = f'"{_ansi_path(_windowless_python())}" {server}'
    dll32, dll64 = _ansi_path(_dll_path(32)), _ansi_path(_dll_path(64))
    registry_keys.write_settings(Settings(command, dll32, dll64, sys.executable, language))


def uninstall() -> None:
    for path in (addin_path(), _dll_path(32), _dll_path(64), _licence_path()):
        try:
            path.unlink(missing_ok=True)
        except PermissionError:
            raise InputError("Cannot remove {path}. Close Excel first.", path=path) from None
    time_limit.write(0)
    for folder in (_dll_path(32).parent, _dll_path(64).parent, folders.settings()):
        # A folder that holds anything else stays.
        with contextlib.suppress(OSError):
            folder.rmdir()
    registry_keys.delete_settings()


def _dll_path(bits: int) -> Path:
    return folders.settings() / str(bits) / "xlrates.dll"


def _licence_path() -> Path:
    return folders.settings() / "xlwings-LICENSE.txt"


def xlwings_dll(bits: int) -> Path:
    """Excel's bitness need not be Python's, so both DLLs are installed."""
    name = f"xlwings{bits}-{importlib.metadata.version('xlwings')}.dll"
    for folder in (sys.prefix, Path(sys.executable).parent, site.getuserbase()):
        if Path(folder, name).is_file():
            return Path(folder, name)
    raise InputError(
        "{name} is missing from {folder}, perhaps removed by an antivirus. Allow it there, then "
        "run: pip install --force-reinstall --no-deps xlwings=={version}",
        name=name,
        folder=sys.prefix,
        version=importlib.metadata.version("xlwings"),
    )


def _windowless_python() -> Path:
    windowless = Path(sys.executable).with_name("pythonw.exe")
    return windowless if windowless.exists() else Path(sys.executable)


def _ansi_path(path: Path) -> str:
    """VBA and the DLL pass paths in the system's code page, and the DLL expands `$(...)`."""
    short = ctypes.create_unicode_buffer(1024)
    ctypes.windll.kernel32.GetShortPathNameW(str(path), short, len(short))
    for text in (str(path), short.value):
        if text and "$(" not in text and text.encode("mbcs", "replace").decode("mbcs") == text:
            return text
    raise InputError(
        "Excel cannot use the path {path}. Install Python in a folder with a plain name.", path=path
    )
