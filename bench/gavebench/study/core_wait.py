"""Measure elapsed time, and how much of it went to waiting for a core while other processes had them."""

from pathlib import Path
from time import perf_counter
from typing import NamedTuple

_SCHEDULER = Path("/proc/thread-self/schedstat")  # Linux keeps this thread's times here, in nanoseconds


class Clocks(NamedTuple):
    """The elapsed time and the time spent waiting for a core, both in seconds."""

    elapsed: float
    waited: float
    """A sleep or a read from disk is part of the work, and does not count as a wait for a core."""


class Stopwatch:
    """A pair of clocks that start when the object is made."""

    def __init__(self) -> None:
        self._start = _read_clocks()

    def lap(self) -> Clocks:
        """Return the times since the start. The clocks go on running."""
        now = _read_clocks()
        return Clocks(elapsed=now.elapsed - self._start.elapsed, waited=now.waited - self._start.waited)


def _read_clocks() -> Clocks:
    """Read both clocks at one moment. Try again if the core was taken away between the two readings."""
    while True:
        waited = _waited_so_far()
        elapsed = perf_counter()
        if _waited_so_far() == waited:
            return Clocks(elapsed, waited)


def _waited_so_far() -> float:
    """Return the seconds that this thread has waited for a core, or 0 if the system does not count them."""
    try:
        statistics = _SCHEDULER.read_text()
    except OSError:  # not Linux
        return 0.0
    _running, waiting, *_ = statistics.split()
    return int(waiting) / 1e9
