"""Elapsed time, and how much of it went to waiting for a core while other processes had them."""

from dataclasses import dataclass
from pathlib import Path
from time import perf_counter

_SCHEDULER = Path("/proc/thread-self/schedstat")  # its second field is that wait, in nanoseconds


@dataclass(frozen=True)
class Lap:
    elapsed: float
    waited: float
    """A sleep or a read is the work's own doing, and is not in it."""

    @property
    def own(self) -> float:
        return self.elapsed - self.waited


class Stopwatch:
    def __init__(self) -> None:
        self._started, self._waited = _read_clocks()

    def lap(self) -> Lap:
        now, waited = _read_clocks()
        return Lap(now - self._started, waited - self._waited)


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
