"""The user's settings, where VBA's `GetSetting("xlrates", "Excel", ...)` finds them.

Saved workbooks read `Command`, `Dll32` and `Dll64`, so these keep their names and meaning.
"""

import contextlib
import ctypes
import os
import sys
from pathlib import Path
from typing import NamedTuple


class Settings(NamedTuple):
    command: str
    dll32: str
    dll64: str
    interpreter: str
    language: str


assert sys.platform == "win32"

import winreg  # noqa: E402

_APPLICATION_KEY = r"Software\VB and VBA Program Settings\xlrates"
_SETTINGS_KEY = _APPLICATION_KEY + r"\Excel"
_EXCEL_KEY = r"Software\Microsoft\Windows\CurrentVersion\App Paths\excel.exe"


def read_settings() -> Settings:
    """A setting that is not there is empty."""
    user = winreg.HKEY_CURRENT_USER
    return Settings(*(_read(user, _SETTINGS_KEY, name.title()) for name in Settings._fields))


def write_settings(settings: Settings) -> None:
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, _SETTINGS_KEY) as key:
        for name, value in settings._asdict().items():
            winreg.SetValueEx(key, name.title(), 0, winreg.REG_SZ, value)


def delete_settings() -> None:
    for key in (_SETTINGS_KEY, _APPLICATION_KEY):
        with contextlib.suppress(FileNotFoundError):
            winreg.DeleteKey(winreg.HKEY_CURRENT_USER, key)


def set_on_path(folder: Path, is_wanted: bool) -> None:
    """Adds a folder at the end of the user's own PATH, or removes it. The rest stays as it is."""
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, "Environment") as key:
        try:
            before, kind = winreg.QueryValueEx(key, "Path")
        except FileNotFoundError:
            before, kind = "", winreg.REG_EXPAND_SZ
        entries = before.split(";") if before else []
        others = [each for each in entries if os.path.normcase(each) != os.path.normcase(folder)]
        if is_wanted == (others != entries):
            return
        if after := ";".join(others + [str(folder)] * is_wanted):
            winreg.SetValueEx(key, "Path", 0, kind, after)
        else:
            winreg.DeleteValue(key, "Path")
    # Explorer then gives the new PATH to the programs that it starts.
    every_window, setting_changed, unless_hung = 0xFFFF, 0x1A, 0x2
    ctypes.windll.user32.SendMessageTimeoutW(
        every_window, setting_changed, None, "Environment", unless_hung, 1000, None
    )


def excel_program() -> str:
    """The path of Excel, or "" if Windows does not know one."""
    user, machine = winreg.HKEY_CURRENT_USER, winreg.HKEY_LOCAL_MACHINE
    return _read(user, _EXCEL_KEY, "") or _read(machine, _EXCEL_KEY, "")


def machine_values(path: str) -> dict[str, str]:
    """All the values of a key of this machine, or none if this user may not read it."""
    access = winreg.KEY_READ | winreg.KEY_WOW64_64KEY
    try:
        with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, path, 0, access) as key:
            values = [winreg.EnumValue(key, index) for index in range(winreg.QueryInfoKey(key)[1])]
    except OSError:
        return {}
    return {name: str(value) for name, value, _ in values}


def _read(hive: int, path: str, name: str) -> str:
    try:
        with winreg.OpenKey(hive, path) as key:
            return str(winreg.QueryValueEx(key, name)[0])
    except FileNotFoundError:
        return ""
