"""Find a method that keeps work where it cannot be undone: in compiled code, in a library or in another process.

In a fresh process, its first solve of a problem then takes much longer than its second.
"""

import os
from dataclasses import dataclass, field

import numpy as np

from gavebench.grouping import grouped
from gavebench.methods import Result
from gavebench.problems import Gave
from gavebench.results import Row
from gavebench.results.advantages import FIRST_SOLVE
from gavebench.store import Outcome, Record, Sample
from gavebench.study.timing_task import TimedSolve
from gavebench.study.warming import noting_loads, warm_up_elsewhere

PROCESSES = 3  # each must show it
_FACTOR = 1.5
_COLD_SECONDS = 0.001  # any first solve may take so much longer
_UNWARMED_SECONDS = 0.02  # the same, for a method that cannot solve the problems of the warm-up
_SETUP_FACTOR = 2.0
_COLD_SETUP_SECONDS = 0.0003
_LEAST_SETUP_GAIN = 0.2  # of a whole solve
_CLOCK_TICK = 0.016  # seconds. The system's time is counted in such steps
_BLOCKS = 8
_BLOCK_LENGTH = 2**21  # 16 MB
_AFFORDABLE_SECONDS = 1.0


@dataclass(frozen=True)
class FirstSolve(TimedSolve):
    """Two solves in a fresh process. It returns the second, outside any round, only if that gained from the first."""

    _system_seconds: list[float] = field(default_factory=list, init=False, compare=False)
    """Of each solve. A fresh process must ask the system for its memory."""
    needs_fresh_worker = True
    verb = "Timing a first solve of"

    def run(self, problem: Gave) -> list[Record]:
        is_warm = warm_up_elsewhere(self, self.sizes)
        _ = problem.A_operator, problem.B_operator
        _touch_memory()
        with noting_loads() as loads:
            first, _ = self.time(problem)
        if loads or not isinstance(first, Sample):
            return []
        second, _ = self.time(problem)
        if not isinstance(second, Sample) or not has_gained(first, second, self._system_seconds[0], is_warm):
            return []
        return [second.model_copy(update={"round": None, FIRST_SOLVE: first.cpu})]

    def solve(self, problem: Gave) -> tuple[Outcome, Result | None]:
        before = os.times().system
        solved = super().solve(problem)
        self._system_seconds.append(os.times().system - before)
        return solved

    def failed(self, cause: str) -> list[Record]:
        return []


def has_gained(first: Sample, second: Sample, system_seconds: float, is_warm: bool) -> bool:
    """Whether the first solve, or its set-up alone, took longer than a fresh process or a busy machine explains."""
    excused = (first.waited or 0) + max(system_seconds - _CLOCK_TICK, 0)
    second_work = min(second.cpu, max(second.cpu - (second.waited or 0), second.process))
    cold_seconds = _COLD_SECONDS if is_warm else _UNWARMED_SECONDS
    if first.cpu - excused > _FACTOR * second_work + cold_seconds:
        return True

    # Many steps can hide a kept factorization in the total.
    first_setup = first.factorization - excused
    is_slower = first_setup > _SETUP_FACTOR * second.factorization + _COLD_SETUP_SECONDS
    matters = first_setup - second.factorization > _LEAST_SETUP_GAIN * second_work
    return is_warm and is_slower and matters


def _touch_memory() -> None:
    """Fill some memory and free it. The allocator keeps it, so the first solve need not wait for new pages."""
    blocks = [np.ones(_BLOCK_LENGTH) for _ in range(_BLOCKS)]
    blocks.clear()


def rows_to_check(rows: list[Row]) -> list[Row]:
    """One for each of the user's methods: its longest solve that is affordable, or else its shortest."""
    timed = [row for row in rows if row.cell.method.digest and row.repeats and not row.advantage]
    chosen = []
    for own in grouped(timed, lambda row: row.label).values():
        by_time = sorted(own, key=_seconds)
        affordable = [row for row in by_time if _seconds(row) <= _AFFORDABLE_SECONDS]
        chosen.append(affordable[-1] if affordable else by_time[0])
    return chosen


def _seconds(row: Row) -> float:
    return row.seconds() or 0.0
