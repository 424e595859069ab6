"""What the user must do next, on this computer, for a new workbook to calculate."""

import sys
from pathlib import Path

from xlrates import folders
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates_workbook.hosts.calc import installer, programs

# Under the folder of LibreOffice's settings, and of its programs.
_EXTENSION = "uno_packages/cache/uno_packages/*/xlrates.oxt"
_OR_VALUES = Message("To only read the results, run this command again with --values.")


def next_step() -> Message:
    office = programs.folder()
    if sys.platform == "win32":
        from xlrates_workbook.hosts.excel import registry_keys

        if registry_keys.read_settings().command:
            return Message("Next: open the workbook in Excel, and enable its macros.")
        if office is None or registry_keys.excel_program():
            return Message(
                "Next: run xlrates install, and then open the workbook in Excel. Until then, any "
                "change turns its results into errors. {other}",
                other=_OR_VALUES,
            )
    if office is not None and _has_extension(office):
        return Message("Next: open the workbook in LibreOffice, which has the xlrates extension.")
    if office is not None:
        return Message(
            "Next: close LibreOffice, run {command}, and then open the workbook. Until then, "
            "LibreOffice shows #VALUE! for its results. {other}",
            command="xlrates install" + " --host libreoffice" * (sys.platform == "win32"),
            other=_OR_VALUES,
        )
    return Message(
        "Next: this workbook needs Excel for Windows or LibreOffice, and then xlrates install. For "
        "Excel for Mac or the web, run this command again with --host web. {other}",
        other=_OR_VALUES,
    )


def _has_extension(office: Path) -> bool:
    """The files are looked for first, since unopkg is slow. They outlast a removal."""
    for_user = folders.roaming().glob(f"[Ll]ibre[Oo]ffice/*/user/{_EXTENSION}")
    if not any(for_user) and not any(office.parent.glob(f"*/{_EXTENSION}")):
        return False
    try:
        return bool(installer.listing())
    except InputError:
        return True  # unopkg may refuse while LibreOffice is open
