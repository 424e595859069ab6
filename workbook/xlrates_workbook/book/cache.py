"""Caches the last build on example data, so that building it again takes no time.

An entry is used only on the computer and with the code that built it. A user's own data are never
cached.
"""

import contextlib
import hashlib
import importlib.metadata
import json
import platform
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import xlrates
import xlrates_udfs
import xlrates_workbook
from xlrates import folders
from xlrates.atomic import replacing
from xlrates.errors import InputError


class Built(NamedTuple):
    content: bytes
    caveat: str
    results: str  # as the command prints them


def cached_or_built(kind: str, build: Callable[[], Built], is_fresh: bool) -> tuple[Built, bool]:
    """Returns the workbook, and whether it came from the cache.

    A cache that cannot be used only costs time.
    """
    path = folders.cache("workbooks") / kind
    environment = _environment()
    with contextlib.suppress(OSError, ValueError, TypeError):
        header, _, content = path.read_bytes().partition(b"\n")
        checksum, *texts = json.loads(header)
        if not is_fresh and checksum == _checksum(environment, cached := Built(content, *texts)):
            return cached, True
    built = build()
    with contextlib.suppress(OSError, InputError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as draft:
            header = json.dumps([_checksum(environment, built), *built[1:]]).encode()
            draft.write_bytes(header + b"\n" + built.content)
    return built, False


def _checksum(environment: str, built: Built) -> str:
    return hashlib.sha256(repr((environment, *built[1:])).encode() + built.content).hexdigest()


def _environment() -> str:
    """Changes with the computer, with Python, with any library, and with any file of ours."""
    roots = [Path(package.__path__[0]) for package in (xlrates, xlrates_udfs, xlrates_workbook)]
    paths = (p for root in roots for p in root.rglob("*.*") if "__pycache__" not in p.parts)
    files = sorted((str(path), path.stat().st_size, path.stat().st_mtime_ns) for path in paths)
    libraries = sorted(f"{each.name} {each.version}" for each in importlib.metadata.distributions())
    return repr((platform.node(), sys.version, libraries, files))
