"""Writing a file so that neither a failure nor a success loses what was there."""

import contextlib
import ctypes
import errno
import hashlib
import itertools
import os
import re
import secrets
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from xlrates.errors import InputError

_DRAFT = re.compile(r"\.xlrates-draft-(\d{1,10})-[0-9a-f]+(\..*)?")
# Writing to an open file fails with these, and the error then names no file.
_DISK_ERRORS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)

_drafts_in_use: set[str] = set()


@contextlib.contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """A temporary path beside `target`, which takes its place if the block writes it and succeeds.

    A symbolic link is written through. A file that is read-only, or that someone saves while the
    block runs, is refused.
    """
    real = _writable(target)
    draft = real.with_name(f".xlrates-draft-{os.getpid()}-{secrets.token_hex(4)}{target.suffix}")
    _drafts_in_use.add(draft.name)
    try:
        with _naming(target, draft, real):
            _clear_abandoned_drafts(real.parent)
            before = _digest(real)
            yield draft
            if not draft.exists():
                return
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
            if _digest(real) != before:
                raise InputError(
                    "{path} was saved by another program while xlrates was working, so it was left "
                    "as it is. Try again.",
                    path=target,
                )
            if before is not None:
                shutil.copymode(real, draft)
            os.replace(draft, real)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
        _drafts_in_use.discard(draft.name)


def keep_copy(target: Path, only_latest: bool = False) -> Path | None:
    """Copies a file that is about to be replaced to NAME.1.bak, or to the next free number.

    With `only_latest` the copy is always NAME.bak, which suits an output that is written daily.
    Returns None if there is nothing to keep.
    """
    if not target.is_file() or not target.stat().st_size:
        return None
    numbered = (target.with_name(f"{target.name}.{number}.bak") for number in itertools.count(1))
    if only_latest:
        copy = target.with_name(f"{target.name}.bak")
    else:
        copy = next(path for path in numbered if not os.path.lexists(path))
    with replacing(copy) as draft:
        draft.touch(0o600)
        draft.write_bytes(target.read_bytes())
        shutil.copystat(target, draft)
    return copy


def _writable(target: Path) -> Path:
    """The file that `target` is, or links to."""
    real = Path(os.path.realpath(target)) if target.is_symlink() else target
    if not real.parent.is_dir() or (os.path.lexists(real) and not real.is_file()):
        raise InputError("Cannot write {path}. Name a file in an existing folder.", path=target)
    # The mode counts too, because an administrator has access to every file.
    if real.exists() and not (real.stat().st_mode & 0o222 and os.access(real, os.W_OK)):
        raise InputError(
            "{path} is read-only, so it was left as it is. Allow writing to it, or name another "
            "file.",
            path=target,
        )
    return real


@contextlib.contextmanager
def _naming(target: Path, *own_paths: Path) -> Iterator[None]:
    """Turns a failure to write into a refusal that names `target`, and never its draft."""
    try:
        yield
    except OSError as error:
        named = {str(name) for name in (error.filename, error.filename2) if name}
        is_ours = named & set(map(str, own_paths)) if named else error.errno in _DISK_ERRORS
        if not is_ours:
            raise
        if isinstance(error, PermissionError):
            raise InputError(
                "Cannot write {path}. Close it if it is open, or choose another folder.",
                path=target,
            ) from None
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise InputError(
                "Cannot write {path}, because the disk is full. Nothing was changed. Free some "
                "space, or choose another folder.",
                path=target,
            ) from None
        raise InputError(
            "Cannot write {path}: {cause}", path=target, cause=error.strerror
        ) from None


def _digest(path: Path) -> bytes | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").digest()
    except FileNotFoundError:
        return None


def _clear_abandoned_drafts(folder: Path) -> None:
    """Removes the drafts of processes that were killed before they could do so."""
    for path in folder.glob(".xlrates-draft-*"):
        if not (match := _DRAFT.fullmatch(path.name)) or path.name in _drafts_in_use:
            continue
        # In a container, every run may have the same process id.
        if int(match[1]) == os.getpid() or not _is_running(int(match[1])):
            with contextlib.suppress(OSError):
                path.unlink()


def _is_running(process: int) -> bool:
    if sys.platform == "win32":
        # There, os.kill would end the process.
        windows, synchronize, still_waiting = ctypes.windll.kernel32, 0x100000, 0x102
        if not (handle := windows.OpenProcess(synchronize, False, process)):
            return False
        try:
            return bool(windows.WaitForSingleObject(handle, 0) == still_waiting)
        finally:
            windows.CloseHandle(handle)
    try:
        os.kill(process, 0)
    except PermissionError:
        return True  # it is another user's
    except (OSError, OverflowError):
        return False
    return True
