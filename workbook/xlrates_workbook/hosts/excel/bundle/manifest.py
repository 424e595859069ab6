"""The list of a bundled Python's files, by which that Python is also told from any other."""

import json
from pathlib import Path
from typing import NamedTuple

FILE_NAME = "xlrates-bundle.json"
# In the bundle's folder.
PYTHON_FOLDER, INSTALLER, UNINSTALLER = "python", "Install xlrates.cmd", "Uninstall xlrates.cmd"
# In its Python's folder. It holds xlrates.cmd alone, so it can be on the user's PATH.
COMMAND_FOLDER = "command"


class Manifest(NamedTuple):
    version: str
    sizes: dict[str, int]  # by the path from the Python's folder

    def damaged_files(self, folder: Path) -> list[str]:
        """Those that a copy cut short, or an antivirus removed."""
        return [name for name, size in self.sizes.items() if _size(folder / name) != size]

    def write(self, folder: Path) -> None:
        (folder / FILE_NAME).write_text(json.dumps(self._asdict(), indent=0), encoding="ascii")


def is_bundled(folder: Path) -> bool:
    return (folder / FILE_NAME).is_file()


def read(folder: Path) -> Manifest:
    """One that cannot be read lists itself as damaged."""
    try:
        manifest = json.loads((folder / FILE_NAME).read_bytes())
        return Manifest(manifest["version"], manifest["sizes"])
    except (OSError, ValueError, KeyError, TypeError):
        return Manifest("?", {FILE_NAME: -2})


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:
        return -1
