"""Esc and the time limit, on a calculation that never ends by itself."""

import threading
import time

import pytest

from support.commands import xlrates
from xlrates_udfs.hosts import dispatch
from xlrates_udfs.hosts.stopping import desktop, time_limit
from xlrates_udfs.hosts.stopping.watch import UNFINISHED, Request, Watch

ENDLESS = Request("endless", [], "en", 1900)
QUICK = Request("MoroNormInv", [0.5], "en", 1900)


@pytest.fixture
def ended(monkeypatch):
    """Set once the endless calculation has really stopped."""
    event = threading.Event()

    def call(name, *rest, real=dispatch.call):
        if name != ENDLESS.name:
            return real(name, *rest)
        try:
            while True:
                time.sleep(0.01)
        finally:
            event.set()

    monkeypatch.setattr(dispatch, "call", call)
    yield event
    time_limit.write(0)


def test_by_default_nothing_is_cut_short(ended):
    watch = Watch()
    watch.begin(ENDLESS)
    assert watch.wait(1.2) is UNFINISHED
    assert xlrates("time-limit").out == "Formulas have no time limit.\n"
    watch.abandon()
    assert ended.wait(30)


@pytest.mark.slow
@pytest.mark.parametrize(("language", "words"), [("en", "xlrates time-limit"), ("es", "límite")])
def test_the_time_limit_stops_the_work_and_names_the_ways_on(ended, language, words):
    assert xlrates("time-limit", 1).status == 0
    watch = Watch()
    refusal = watch.call(ENDLESS._replace(language=language))
    assert refusal.startswith("#NUM! ")
    assert words in refusal
    assert ended.wait(30)
    assert watch.call(QUICK) == 0


def test_escape_stops_the_work(ended, monkeypatch):
    monkeypatch.setattr(desktop, "is_escape_down", lambda: True)
    watch = Watch()
    assert "stopped with Esc" in watch.call(ENDLESS)
    assert ended.wait(30)
    assert watch.why_stopped(ENDLESS)
    assert watch.why_stopped(QUICK) is None


def test_work_that_nobody_waits_for_any_longer_is_stopped(ended, monkeypatch):
    monkeypatch.setattr("xlrates_udfs.hosts.stopping.watch.DESERTED_SECONDS", 0.3)
    watch = Watch()
    watch.begin(ENDLESS)
    assert [watch.wait(0.4), watch.wait(0.4)] == [UNFINISHED] * 2
    assert ended.wait(30)
    assert "stopped with Esc" in watch.wait(1)


@pytest.mark.parametrize("seconds", ["0.2", "nan", "inf"])
def test_a_limit_that_makes_no_sense_is_refused(seconds):
    assert xlrates("time-limit", seconds).status == 2
    assert time_limit.read() == 0


@pytest.mark.slow
def test_a_simulation_stopped_at_any_moment_leaves_no_thread_behind():
    model = [["model", "cir"], ["r0", 0.05], ["kappa", 0.3], ["theta", 0.06], ["sigma", 0.08]]
    watch, others = Watch(), set(threading.enumerate())
    for seed in range(12):
        arguments = [model, 30.0, 500_000.0, float(seed), "steps_per_year=365"]
        watch.begin(Request("MCShortRate", arguments, "en", 1900))
        time.sleep(0.007 * seed)
        watch.abandon()
        give_up = time.monotonic() + 60
        while set(threading.enumerate()) - others:
            assert time.monotonic() < give_up
            time.sleep(0.01)
