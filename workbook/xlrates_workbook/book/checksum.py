"""A checksum in the workbook's properties shows whether it was edited, or can be replaced."""

import hashlib
import io
import re
import zipfile
import zlib
from collections.abc import Collection
from pathlib import Path

from xlrates import limits
from xlrates.errors import InputError

PROPERTY = "xlrates build"
PLACEHOLDER = "unsealed"
_PROPERTIES_PART = "docProps/custom.xml"


def with_checksum(content: bytes, user_data: Collection[str]) -> bytes:
    """Notes in `PROPERTY` the digest of the other parts, and which data are the user's."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(file, "w") as package:
        checksum = " ".join(["sealed", _digest(source), *user_data])
        for part in source.infolist():
            data = source.read(part)
            if part.filename == _PROPERTIES_PART:
                data = data.replace(PLACEHOLDER.encode(), checksum.encode())
            package.writestr(part, data)
    return file.getvalue()


def reason_to_keep(path: Path, user_data: Collection[str]) -> InputError | None:
    """A refusal, if building with the user's files for `user_data` would lose something there."""
    if not path.is_file() or not path.stat().st_size:
        return None
    stored_kinds = _user_data_if_unedited(path)
    if stored_kinds is None:
        return InputError(
            "{path} has been saved since it was built, or is another file, so it may hold your "
            "work. Choose another name with --out, or replace it with --force.",
            path=path,
        )
    if lost := [f"--{kind}" for kind in stored_kinds if kind not in user_data]:
        return InputError(
            "{path} holds your data from {flags}. Give that again, choose another name with --out, "
            "or replace it with --force.",
            path=path,
            flags=", ".join(lost),
        )
    return None


def _user_data_if_unedited(path: Path) -> list[str] | None:
    try:
        with zipfile.ZipFile(path) as package:
            if sum(part.file_size for part in package.infolist()) > limits.UNPACKED_BYTES.most:
                return None
            checksum = re.search(rb">sealed (\w+)([a-z ]*)<", package.read(_PROPERTIES_PART))
            if checksum is None or checksum[1].decode() != _digest(package):
                return None
            return checksum[2].decode().split()
    except (KeyError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        return None


def _digest(package: zipfile.ZipFile) -> str:
    digest = hashlib.sha256()
    for name in package.namelist():
        if name != _PROPERTIES_PART:
            digest.update(name.encode() + package.read(name))
    return digest.hexdigest()
