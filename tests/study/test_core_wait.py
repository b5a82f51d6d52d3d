import os
import subprocess
import sys
import time

import pytest

from gavebench.study import core_wait
from gavebench.study.core_wait import Stopwatch
from gavebench.study.yardstick import yardstick
from helpers import records, wait_for


@pytest.fixture
def scheduler(tmp_path, monkeypatch):
    path = tmp_path / "schedstat"
    monkeypatch.setattr(core_wait, "_SCHEDULER", path)
    return path


def test_a_sleep_is_the_works_own_time(scheduler):
    scheduler.write_text("7 2000000000 3\n")
    watch = Stopwatch()
    time.sleep(0.01)
    elapsed, waited = watch.lap()
    assert waited == 0
    assert elapsed >= 0.01
    scheduler.write_text("9 2500000000 4\n")
    assert watch.lap()[1] == 0.5


def test_a_system_that_does_not_say_has_no_wait(scheduler):
    assert Stopwatch().lap()[1] == 0


def test_a_wait_between_two_readings_is_in_both_clocks(monkeypatch):
    waits, times = iter([0, 0, 0, 5, 5, 5]), iter([10, 11, 16])
    monkeypatch.setattr(core_wait, "_waited_so_far", lambda: next(waits))
    monkeypatch.setattr(core_wait, "perf_counter", lambda: next(times))
    assert Stopwatch().lap() == (6, 5)


@pytest.mark.skipif(
    sys.platform != "linux" or not core_wait._SCHEDULER.exists(), reason="only Linux counts the wait for a core"
)
def test_the_wait_behind_another_process_is_seen():
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    rival = subprocess.Popen([sys.executable, "-c", "while True: pass"])
    try:
        watch = Stopwatch()
        wait_for(lambda: sum(range(2_000_000)) and watch.lap()[1] > 0.01)
        elapsed, waited = watch.lap()
    finally:
        rival.kill()
        rival.wait()
        os.sched_setaffinity(0, cores)
    assert 0 < waited < elapsed


def test_the_yardstick_waits_as_the_solve_did_and_not_as_it_happened_to(run, monkeypatch):
    monkeypatch.setattr(Stopwatch, "lap", lambda _: (3, 2))
    assert yardstick() == 1
    run("tables: {example: 1, mu: 4}\nsizes: [4]\nomega: 5\nmethods: [mn]")  # whose yardstick takes 0.004 s
    assert [sample["yardstick"] for sample in records("out", "sample")] == [pytest.approx(0.012)]
