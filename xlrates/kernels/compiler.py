"""Compiles loops with numba, once per process, and keeps the machine code on disk."""

import contextlib
import hashlib
import os
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

# numba notices a change to a loop's own file only, and not to the formulas inside it.
_SOURCES = (
    "kernels/*.py",
    "curves/svensson_kernel.py",
    "montecarlo/**/*.py",
    "shortrate/decay_integrals.py",
    "shortrate/formulas.py",
)

_lock = threading.RLock()
_loops: dict[str, Callable[..., Any]] = {}


def is_available() -> bool:
    """Whether numba is there, works, and is not switched off by NUMBA_DISABLE_JIT."""
    if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
        return False
    with _lock:
        return _imports()


def compiled(
    name: str, make_loop: Callable[[], Callable[..., Any]], signature: str, sums: bool = False
) -> Callable[..., Any]:
    """Returns the loop called `name`, compiled once. With `sums`, it may add in any order."""
    if name not in _loops:
        with _lock:
            if name not in _loops:
                _loops[name] = _compile(name, make_loop(), signature, sums)
    return _loops[name]


def _compile(name: str, loop: Callable[..., Any], signature: str, sums: bool) -> Any:
    import numba

    from xlrates.kernels import scalar

    scalar.register_formulas()
    loop.__qualname__ = f"{name}_{_fingerprint()}"  # names the files of the cache
    options = {**scalar.OPTIONS, "nogil": True, "no_cfunc_wrapper": True}
    if sums:
        options["fastmath"] = {*options["fastmath"], "reassoc"}
    try:
        return _through_cache(numba.njit(cache=True, **options)(loop), signature)
    except Exception:
        # No folder can be written. A fault of the loop's own shows again.
        return numba.njit(signature, **options)(loop)


def _through_cache(dispatcher: Any, signature: str) -> Any:
    """numba runs cached machine code unchecked, so a checksum is kept beside its files."""
    folder, name = Path(dispatcher.stats.cache_path), dispatcher.py_func.__qualname__
    record = folder / f"{name}.checksum"

    def files() -> list[Path]:
        return sorted(path for path in folder.glob("*.nb[ic]") if f".{name}-" in path.name)

    if not record.is_file() or record.read_bytes() != _checksum(files()).encode():
        for path in files():
            path.unlink(missing_ok=True)
    dispatcher.compile(signature)
    dispatcher.disable_compile()
    if dispatcher.stats.cache_misses:
        with contextlib.suppress(OSError):
            record.write_bytes(_checksum(files()).encode())
    return dispatcher


def _checksum(files: list[Path], size: int = 16) -> str:
    return hashlib.blake2b(b"".join(map(Path.read_bytes, files)), digest_size=size).hexdigest()


@cache
def _imports() -> bool:
    try:
        import xlrates.kernels.scalar  # noqa: F401
    except (ImportError, OSError):
        return False
    return True


@cache
def _fingerprint() -> str:
    root = Path(__file__).parents[1]
    files = sorted(path for pattern in _SOURCES for path in root.glob(pattern))
    return _checksum(files, 4)
