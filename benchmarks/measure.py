"""Timing, peak memory and the rows of the report."""

import atexit
import functools
import multiprocessing
import os
import re
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from xlrates_udfs import cache

T = TypeVar("T")
LAST_RELEASE = "3c136ca"
_ROOT = Path(__file__).parents[1]


class Row(NamedTuple):
    job: str
    seconds: float
    peer: str = ""
    peer_seconds: float | None = None
    megabytes: float | None = None  # the whole process at its peak
    least_ratio: float | None = None  # the goals, where the job has them
    most_seconds: float | None = None
    most_megabytes: float | None = None
    note: str = ""


def best_time(work: Callable[[], T], repeats: int = 3) -> tuple[float, T]:
    """The shortest wall time of `work`, with no cached result, and its answer."""
    times = []
    for _ in range(repeats):
        cache.clear()
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
    return min(times), answer


def in_fresh_process(work: Callable[..., T], *arguments: Any) -> tuple[T, float]:
    """What a module-level function returns, and its process's peak memory in megabytes."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak_memory, work, *arguments).result()


def expect(is_right: bool, what: str) -> None:
    if not is_right:
        raise AssertionError(f"wrong answer: {what}")


def _with_peak_memory(work: Callable[..., T], *arguments: Any) -> tuple[T, float]:
    answer = work(*arguments)
    # getrusage would report the parent's peak, which survives exec.
    status = Path("/proc/self/status").read_text(encoding="ascii")
    return answer, int(re.findall(r"VmHWM:\s+(\d+) kB", status)[0]) / 1000


def alone(job: str, work: Callable[..., float], *arguments: Any, **details: Any) -> Row:
    """The row for a module-level function that returns its own time, run in a fresh process."""
    seconds, megabytes = in_fresh_process(work, *arguments)
    return Row(job, seconds, megabytes=megabytes, **details)


@functools.cache
def release_folder() -> Path:
    """The source of the last release, from git."""
    folder = tempfile.TemporaryDirectory()
    atexit.register(folder.cleanup)
    archive = subprocess.check_output(["git", "archive", LAST_RELEASE], cwd=_ROOT)
    subprocess.run(["tar", "-x", "-C", folder.name], input=archive, check=True)
    return Path(folder.name)


def python(*arguments: Any, released: bool = False, **variables: Any) -> str:
    """What a new Python prints, with today's xlrates or with the release's."""
    root = release_folder() if released else _ROOT
    paths = [root, root / "udfs", root / "workbook", _ROOT / "tests"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, paths))}
    environment |= {name: str(value) for name, value in variables.items()}
    command = [sys.executable, "-P", *map(str, arguments)]
    return subprocess.check_output(command, env=environment, text=True)


def command_time(*words: Any, released: bool = False) -> tuple[float, str]:
    """The least processor time of a whole command, with an empty cache, and what it printed."""
    times = []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as empty:
            start = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            # A thread of BLAS that waits would count as processor time.
            variables = {
                "XDG_CACHE_HOME": empty,
                "NUMBA_CACHE_DIR": empty,
                "OPENBLAS_NUM_THREADS": 1,
            }
            printed = python("-m", "xlrates_workbook", *words, released=released, **variables)
            times.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - start)
    return min(times), printed
