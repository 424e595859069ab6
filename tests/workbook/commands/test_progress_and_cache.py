"""Progress on a terminal, Ctrl+C, and the workbook's second build."""

import os
import signal
import subprocess
import sys
import time
from functools import partial

import pytest

from support.commands import xlrates
from support.needs import need, shared_data
from xlrates_workbook.book import build, cache

COMMAND = [sys.executable, "-m", "xlrates_workbook", "workbook", "--fresh"]


@pytest.mark.slow
def test_a_terminal_sees_progress_and_ctrl_c_leaves_no_file(tmp_path):
    need(hasattr(os, "openpty"), "a pseudo-terminal")
    import termios

    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    # A shell's background job ignores Ctrl+C, and its children would inherit that.
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    command = [*COMMAND, "--lang", "es"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=terminal, preexec_fn=listen) as process:
        os.close(terminal)
        shown = b""
        while b"|" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
    os.close(screen)
    assert b"\rxlrates: " in shown
    assert list(tmp_path.iterdir()) == []


def test_a_pipe_gets_no_progress(tmp_path, monkeypatch):
    def slow(*_, **__):
        time.sleep(1.5)
        raise KeyboardInterrupt

    monkeypatch.setattr(build, "build", slow)
    assert xlrates("workbook", "--fresh", "--out", tmp_path / "a.xlsm") == (130, "", "")
    assert list(tmp_path.iterdir()) == []


class Rebuilt(Exception):
    pass


@pytest.mark.slow
def test_only_the_same_build_on_example_data_is_kept(tmp_path, monkeypatch):
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: tmp_path)
    first = tmp_path / "first.xlsm"
    printed = xlrates("workbook", "--out", first).out

    def refuse(*_, **__):
        raise Rebuilt

    monkeypatch.setattr(build, "build", refuse)
    out = tmp_path / "again.xlsm"
    again = xlrates("workbook", "--out", out)
    assert out.read_bytes() == first.read_bytes()
    assert printed.splitlines()[1:] == [
        line for line in again.out.splitlines()[1:] if "--fresh" not in line
    ]
    assert "earlier run" in again.out
    for flags in (
        ["--fresh"],
        ["--bad-rows", "skip"],
        ["--bonds", shared_data("us/sample_book.csv")],
    ):
        with pytest.raises(Rebuilt):
            xlrates("workbook", "--out", out, *flags)
    monkeypatch.setattr(cache.sys, "version", "another Python")
    with pytest.raises(Rebuilt):
        xlrates("workbook", "--out", out)


def test_a_damaged_copy_is_built_again(tmp_path, monkeypatch):
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: tmp_path)
    built = cache.Built(b"whole\ncontent", "", "results")
    assert cache.cached_or_built("kind", lambda: built, False) == (built, False)
    assert cache.cached_or_built("kind", None, False) == (built, True)
    path = tmp_path / "workbooks" / "kind"
    path.write_bytes(path.read_bytes()[:-1])
    assert cache.cached_or_built("kind", lambda: built, False) == (built, False)


def test_ctrl_c_while_a_library_runs_generated_code_gives_the_same_status(tmp_path):
    (tmp_path / "interrupted.py").write_text(
        "from xlrates_workbook import cli\n"
        "from xlrates_workbook.commands import time_limit\n"
        "time_limit.run = lambda _: exec('raise KeyboardInterrupt')\n"
        "raise SystemExit(cli.main(['time-limit']))\n"
    )
    assert subprocess.run([sys.executable, "-m", "interrupted"], cwd=tmp_path).returncode == 130
