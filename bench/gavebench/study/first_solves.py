"""Find a method that keeps work where it cannot be undone: in compiled code, in a library or in another process.

In a fresh process, its first solve of a problem then takes much longer than its second.
"""

import os
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

import numpy as np

from gavebench.grouping import grouped
from gavebench.methods import Result
from gavebench.problems import Gave
from gavebench.results import Results, Row
from gavebench.results.advantages import FIRST_SOLVE
from gavebench.store import Journal, Outcome, Record, Run, Sample
from gavebench.store.cells import Place
from gavebench.study.setting import Setting
from gavebench.study.timing_task import TimedSolve, form_operators
from gavebench.study.warming import noting_loads, warm_up_elsewhere
from gavebench.workers.feeding import Stage

_PROCESSES = 3  # each must show the gain
_AFFORDABLE_SECONDS = 1.0  # for the solve that is checked

# A first solve has gained if it takes more than this factor times the second, and some seconds besides.
_FACTOR = 1.5
_COLD_SECONDS = 0.001
_UNWARMED_SECONDS = 0.02  # for a method that cannot solve the problems of the warm-up

# The same holds for the set-up alone, if that gain matters.
_SETUP_FACTOR = 2.0
_COLD_SETUP_SECONDS = 0.0003
_LEAST_SETUP_GAIN = 0.2  # as a share of a whole solve

_CLOCK_TICK = 0.016  # seconds. The system's time is counted in such steps
_BLOCKS = 8
_BLOCK_LENGTH = 2**21  # 16 MB


class FirstSolveStage(Stage):
    """The check of each user's method on one of the problems at `places`. It follows the timing, on its one worker."""

    def __init__(self, run: Run, places: Collection[Place], journal: Journal) -> None:
        super().__init__(self._schedule(run, places), journal.add)
        self._signs: list[Sample] = []
        """One for each process in which the method that is being checked has gained."""

    def finish(self, task: "FirstSolve", records: list[Record]) -> None:
        self._signs += [record for record in records if isinstance(record, Sample)]

    def _schedule(self, run: Run, places: Collection[Place]) -> Iterator["FirstSolve"]:
        """One slow first solve may be chance. So the sign of kept work is stored only if every process shows it."""
        has_users_method = any(cell.method.digest and cell.place in places for cell in run.info.cells)
        if not has_users_method:
            return
        sizes = frozenset(cell.problem.n for cell in run.info.cells)
        timed_rows = [row for row in Results(run).rows if row.cell.place in places]
        for row in _rows_to_check(timed_rows):
            setting = Setting.of(row.cell, row.outcome.parameters or {}, run.records)
            self._signs = []
            for processes_tried in range(1, _PROCESSES + 1):
                yield FirstSolve(setting, min(row.shown), sizes=sizes)
                if len(self._signs) < processes_tried:
                    break
            if len(self._signs) == _PROCESSES:
                self._add(self._signs[-1])


@dataclass(frozen=True)
class FirstSolve(TimedSolve):
    """Two solves in a fresh process. It returns the second, outside any round, only if that gained from the first."""

    _system_seconds: list[float] = field(default_factory=list, init=False, compare=False)
    """The time of each solve that went to the operating system. A fresh process must ask the system for its memory."""
    needs_fresh_worker = True
    verb = "Timing a first solve of"

    def run(self, problem: Gave) -> list[Record]:
        is_warm = warm_up_elsewhere(self, self.sizes)
        form_operators(problem)
        _touch_memory()
        with noting_loads() as loads:
            first, _ = self.time(problem)
        if loads or not isinstance(first, Sample):
            return []
        second, _ = self.time(problem)
        first_system_seconds = self._system_seconds[0]
        if not isinstance(second, Sample) or not has_gained(first, second, first_system_seconds, is_warm):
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
    second_without_wait = second.cpu - (second.waited or 0)
    second_work = min(second.cpu, max(second_without_wait, second.process))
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


def _rows_to_check(rows: list[Row]) -> list[Row]:
    """Choose one row for each of the user's methods: its longest solve that is affordable, or else its shortest."""
    timed = [row for row in rows if row.cell.method.digest and row.repeats and not row.advantage]
    chosen = []
    for rows_of_method in grouped(timed, lambda row: row.label).values():
        by_time = sorted(rows_of_method, key=_seconds)
        affordable = [row for row in by_time if _seconds(row) <= _AFFORDABLE_SECONDS]
        if affordable:
            chosen.append(affordable[-1])
        else:
            chosen.append(by_time[0])
    return chosen


def _seconds(row: Row) -> float:
    return row.seconds() or 0.0
