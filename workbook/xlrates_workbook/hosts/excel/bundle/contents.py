"""What a bundle takes from this installation: Python, the libraries and their licence notices.

Each function gives the files by their paths in the bundle's Python, or in its folder of licences.
"""

import importlib.metadata
import json
import os
import re
import sys
from collections.abc import Collection, Iterator
from importlib.metadata import Distribution
from pathlib import Path, PurePosixPath
from typing import NamedTuple, TypeAlias

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import xlrates
import xlrates_udfs
import xlrates_workbook
from xlrates.errors import InputError

Files: TypeAlias = dict[str, Path]

LIBRARIES = "Lib/site-packages"
_UNUSED_IN_PYTHON = {"site-packages", "test", "idlelib", "tkinter", "turtledemo", "ensurepip"}
# These libraries' own tests are half of all the files. numpy imports some of its tests.
_WITH_UNUSED_TESTS = {"numba", "pandas", "scipy", "statsmodels"}
# That part of xlwings is not open source, so it may not be handed on.
_NOT_FREE = ("xlwings/pro/", "xlwings/xlwingslib")
_NOTICE = re.compile(r"(?i)(licen[cs]e|copying|notice|copyright)[^/]*(?<!\.py)$")


class Credit(NamedTuple):
    name: str
    version: str
    licence: str
    notices: Files


def python_files() -> Files:
    """The interpreter and its standard library. A virtual environment has only links to them."""
    base = Path(sys.base_prefix)
    paths = [base / "python.exe", base / "pythonw.exe", *base.glob("*.dll")]
    paths += base.glob("Library/bin/*.dll")  # where conda keeps OpenSSL and the like
    paths += [*_walk(base / "DLLs"), *_walk(base / "Lib", _UNUSED_IN_PYTHON)]
    return {path.relative_to(base).as_posix(): path for path in paths}


def library_files() -> Files:
    """xlrates and all that it depends on, and no other library of this Python."""
    files: Files = {}
    for distribution in _distributions():
        files |= {f"{LIBRARIES}/{name}": path for name, path in _files_of(distribution).items()}
    # From where they are imported, since an editable installation lists none of them.
    for package in (xlrates, xlrates_udfs, xlrates_workbook):
        root = Path(package.__path__[0])
        files |= {f"{LIBRARIES}/{p.relative_to(root.parent).as_posix()}": p for p in _walk(root)}
    return files


def credits() -> list[Credit]:
    base = Path(sys.base_prefix)
    notices = {path.name: path for path in base.glob("LICENSE*")}
    listed = [Credit("Python", sys.version.split()[0], "PSF-2.0", notices), *_conda_credits(base)]
    for each in _distributions():
        notices = {n: p for n, p in _files_of(each).items() if _is_notice(n)}
        listed.append(Credit(each.name, each.version, _licence(each), notices))
    return listed


def _distributions() -> list[Distribution]:
    by_name: dict[str, Distribution] = {}
    pending, seen = [("xlrates", "")], set()
    while pending:
        name, extra = wanted = pending.pop()
        if wanted in seen:
            continue
        seen.add(wanted)
        try:
            by_name[name] = importlib.metadata.distribution(name)
        except importlib.metadata.PackageNotFoundError:
            raise _not_listed(name) from None
        for needed in map(Requirement, by_name[name].requires or ()):
            if needed.marker is None or needed.marker.evaluate({"extra": extra}):
                pending += [(canonicalize_name(needed.name), e) for e in ("", *needed.extras)]
    return [by_name[name] for name in sorted(by_name)]


def _files_of(distribution: Distribution) -> Files:
    name, root = distribution.name, Path(str(distribution.locate_file("")))
    if not (listed := distribution.files):
        raise _not_listed(name)
    return {path.as_posix(): root / path for path in listed if _is_wanted(path, name)}


def _is_wanted(path: PurePosixPath, library: str) -> bool:
    if path.parts[0].endswith(".dist-info"):
        return path.name != "direct_url.json"  # it names a folder of this computer
    # Scripts lie outside the libraries' folder, and name the Python that installed them.
    if library == "xlrates" or path.parts[0] == ".." or path.is_absolute() or path.suffix == ".pyc":
        return False
    is_test = path.parts[0] in _WITH_UNUSED_TESTS and "tests" in path.parts
    return not is_test and not path.as_posix().startswith(_NOT_FREE)


def _is_notice(name: str) -> bool:
    return ".dist-info/licenses/" in name or bool(_NOTICE.match(name.rpartition("/")[2]))


def _licence(distribution: Distribution) -> str:
    """Its short name, from whichever of the three fields has it."""
    about = distribution.metadata
    classes = [c for c in about.get_all("Classifier", []) if c.startswith("License ::")]
    names = [*about.get_all("License-Expression", []), *(c.split(" :: ")[-1] for c in classes)]
    return ", ".join(names) or "".join(about.get_all("License", [])).strip().partition("\n")[0]


def _conda_credits(base: Path) -> Iterator[Credit]:
    """In conda, the DLLs that Python needs are packages of their own."""
    copied = python_files().keys()
    for path in sorted(base.glob("conda-meta/*.json")):
        about = json.loads(path.read_bytes())
        if about["name"] != "python" and not copied.isdisjoint(about.get("files", ())):
            folder = base.joinpath(about.get("extracted_package_dir") or "", "info", "licenses")
            notices = {p.relative_to(folder).as_posix(): p for p in _walk(folder)}
            yield Credit(about["name"], about["version"], about.get("license", ""), notices)


def _walk(root: Path, unused: Collection[str] = ()) -> Iterator[Path]:
    for folder, folders, names in os.walk(root):
        folders[:] = [name for name in folders if name != "__pycache__" and name not in unused]
        yield from (Path(folder, name) for name in names if not name.endswith(".pdb"))


def _not_listed(name: str) -> InputError:
    return InputError("Cannot list the files of {name}. Install it again with pip.", name=name)
