"""Find a method that keeps work where it cannot be undone: in compiled code, in a library or in another process.

In a fresh process, its first solve of a problem then takes much longer than its second.
"""

import os
from dataclasses import dataclass

from gavebench.grouping import grouped
from gavebench.problems import Gave
from gavebench.results import Row
from gavebench.results.advantages import FIRST_SOLVE
from gavebench.store import Record, Sample
from gavebench.study.timing_task import TimedSolve
from gavebench.study.warming import noting_loads, warm_up_elsewhere

PROCESSES = 3  # each must show it
_FACTOR = 1.5
_COLD_SECONDS = 0.02  # any first solve may take so much longer
_AFFORDABLE_SECONDS = 1.0


@dataclass(frozen=True)
class FirstSolve(TimedSolve):
    """Two solves in a fresh process. It returns the second, outside any round, only if that gained from the first."""

    needs_fresh_worker = True
    verb = "Timing a first solve of"

    def run(self, problem: Gave) -> list[Record]:
        warm_up_elsewhere(self, self.sizes)
        _ = problem.A_operator, problem.B_operator
        system_before = os.times().system
        with noting_loads() as loads:
            first, _ = self.time(problem)
        system_seconds = os.times().system - system_before  # a fresh process must ask for all its memory
        if loads or not isinstance(first, Sample):
            return []
        second, _ = self.time(problem)
        work = first.cpu - (first.waited or 0) - system_seconds
        if not isinstance(second, Sample) or work <= _FACTOR * second.cpu + _COLD_SECONDS:
            return []
        return [second.model_copy(update={"round": None, FIRST_SOLVE: first.cpu})]

    def failed(self, cause: str) -> list[Record]:
        return []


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
