"""How every command writes a file, and where settings and caches are kept."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from support.commands import xlrates
from support.needs import need
from xlrates import folders
from xlrates.atomic import replacing
from xlrates_udfs.hosts.stopping import time_limit

WRITER = """
import sys, pathlib
from xlrates.atomic import replacing
with replacing(pathlib.Path(sys.argv[1])) as draft:
    draft.write_text("half")
    print(flush=True)
    sys.stdin.read()
"""
KERNEL = """
from xlrates.kernels.compiler import compiled
def loop(x):
    return x * x + 1
print(compiled("square", lambda: loop, "float64(float64)")(3.0))
"""


def test_a_symbolic_link_is_written_through(tmp_path):
    need(sys.platform != "win32", "symbolic links")
    real, link = tmp_path / "shared" / "real.xlam", tmp_path / "link.xlam"
    real.parent.mkdir()
    real.write_text("old")
    link.symlink_to(real)
    assert xlrates("addin", "--out", link).status == 0
    assert link.is_symlink()
    assert real.read_bytes().startswith(b"PK")


def test_a_read_only_file_is_refused(tmp_path):
    out = tmp_path / "a.xlam"
    out.write_text("mine")
    out.chmod(0o444)
    assert "read-only" in xlrates("addin", "--out", out).err
    assert out.read_text() == "mine"


def test_what_is_no_plain_file_is_refused(tmp_path):
    need(hasattr(os, "mkfifo"), "named pipes")
    os.mkfifo(tmp_path / "pipe.xlam")
    assert xlrates("addin", "--out", tmp_path / "pipe.xlam").status == 2
    assert (tmp_path / "pipe.xlam").is_fifo()


def test_a_full_disk_names_the_file(tmp_path, monkeypatch):
    def fill(path, content):
        path.write_text("part")
        raise OSError(errno.ENOSPC, "No space left on device")

    out = tmp_path / "a.xlam"
    out.write_text("mine")
    monkeypatch.setattr(Path, "write_bytes", fill)
    assert f"Cannot write {out}, because the disk is full" in xlrates("addin", "--out", out).err
    assert (out.read_text(), list(tmp_path.iterdir())) == ("mine", [out])


def test_the_next_run_clears_the_draft_of_a_killed_one_and_no_other(tmp_path):
    def write():
        with replacing(tmp_path / "f.csv") as draft:
            draft.write_text("whole")
        return len(list(tmp_path.iterdir()))

    command, pipe = [sys.executable, "-c", WRITER, tmp_path / "f.csv"], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe) as other:
        other.stdout.readline()
        assert write() == 2
        other.kill()
    assert write() == 1


def test_a_time_limit_that_an_earlier_release_saved_is_found(tmp_path, monkeypatch):
    """As on a Mac, where the two folders differ."""
    monkeypatch.setattr("platformdirs.user_config_path", lambda *_, **__: tmp_path / "Library")
    for variable in ("XDG_CONFIG_HOME", "LOCALAPPDATA"):
        monkeypatch.setenv(variable, str(tmp_path / "earlier"))
    (tmp_path / "earlier" / "xlrates").mkdir(parents=True)
    (tmp_path / "earlier" / "xlrates" / "time-limit.txt").write_text("120.0")
    assert time_limit.read() == 120
    time_limit.write(30)
    assert time_limit.read() == 30
    assert [path.name for path in folders.settings().iterdir()] == ["time-limit.txt"]
    time_limit.write(0)
    assert time_limit.read() == 0


@pytest.mark.slow
def test_a_damaged_kernel_is_compiled_again_once(tmp_path):
    def run():
        settings = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "NUMBA_DEBUG_CACHE": "1"}
        command = [sys.executable, tmp_path / "kernel.py"]
        printed = subprocess.check_output(command, env=os.environ | settings, text=True)
        assert printed.endswith("10.0\n")
        return "data saved" in printed, "data loaded" in printed

    def zero_the_code(content):
        start = max(content.find(b"ELF"), 0) + 64
        return content[:start] + bytes(400) + content[start + 400 :]

    (tmp_path / "kernel.py").write_text(KERNEL)
    assert run() == (True, False)
    for pattern, damage in (("*.nbc", zero_the_code), ("*.nbi", lambda content: content[:40])):
        [path] = tmp_path.rglob(pattern)
        path.write_bytes(damage(path.read_bytes()))
        assert [run(), run()] == [(True, False), (False, True)]
