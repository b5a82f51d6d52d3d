"""The timed solves: one at a time, with the methods of a problem interleaved in every repeat."""

from collections.abc import Iterator
from itertools import groupby

from gavebench.store.cells import Cell
from gavebench.store.folder import Journal
from gavebench.store.records import CONVERGED, ERROR, Record, Solution
from gavebench.study.progress import Progress
from gavebench.study.timed_solve import TimedSolve


class Timing:
    def __init__(self, cells: list[Cell], repeats: int, journal: Journal, progress: Progress) -> None:
        self._repeats, self._journal, self._records, self._progress = (repeats, journal, journal.records, progress)
        self._tasks = self._schedule(sorted(cells, key=lambda cell: (cell.problem.n, cell.table)))
        for cell in cells:
            solves = repeats * (
                len(self._records.omegas_to_time(cell))
                if cell.key in self._records.optima
                else 1 + bool(cell.published)
            )
            left = max(solves - len(self._records.samples[cell.key]), 0)
            progress.expect(("timing", cell.key), left * cell.problem.n)

    def next_task(self) -> TimedSolve | None:
        return next(self._tasks, None)

    def finish(self, task: TimedSolve, records: list[Record]) -> None:
        for record in records:
            stored = self._records.solutions[task.key].get(task.omega)
            if not (isinstance(record, Solution) and stored and stored.status == record.status):
                self._journal.add(record)
        self._progress.advance(("timing", task.key), task.problem.n)

    def fail(self, task: TimedSolve, cause: str) -> None:
        self._journal.add(Solution(cell=task.key, omega=task.omega, status=ERROR, message=cause))

    def _schedule(self, cells: list[Cell]) -> Iterator[TimedSolve]:
        for _, same_problem in groupby(cells, key=lambda cell: (cell.table, cell.problem.n)):
            group = list(same_problem)
            cases = [(cell, omega) for cell in group for omega in self._records.omegas_to_time(cell)]
            for repeat in range(self._repeats):
                for cell, omega in cases:
                    if self._is_due(cell, omega, repeat):
                        self._progress.announce(f"Timing {cell.name}")
                        yield TimedSolve(cell.problem, cell.key, cell.method, omega, cell.stopping, cell.backend)
            for cell in group:
                self._progress.advance(("timing", cell.key))

    def _is_due(self, cell: Cell, omega: float | None, repeat: int) -> bool:
        solution = self._records.solutions[cell.key].get(omega)
        if solution is None or solution.status == ERROR:
            return repeat == 0  # an error may have been the machine's fault, so each run tries once more
        return solution.status == CONVERGED and len(self._records.samples_at(cell, omega)) <= repeat
