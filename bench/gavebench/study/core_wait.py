"""Elapsed time, and how much of it went to waiting for a core while other processes had them."""

from pathlib import Path
from time import perf_counter

_SCHEDULER = Path("/proc/thread-self/schedstat")  # its second field is that wait, in nanoseconds


class Stopwatch:
    def __init__(self) -> None:
        self._started, self._waited = _read_clocks()

    def lap(self) -> tuple[float, float]:
        """The elapsed time and the wait. A sleep or a read is the work's own doing, and is no such wait."""
        now, waited = _read_clocks()
        return now - self._started, waited - self._waited


def _read_clocks() -> tuple[float, float]:
    while True:
        waited = _waited_so_far()
        now = perf_counter()
        if _waited_so_far() == waited:  # or else the core was taken away between the readings
            return now, waited


def _waited_so_far() -> float:
    try:
        return int(_SCHEDULER.read_text().split()[1]) / 1e9
    except OSError:  # not Linux
        return 0.0
