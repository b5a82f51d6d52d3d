"""The timed solves, one at a time. Each repeat is a pass over all problems, with a problem's methods side by side.

So a cell's samples lie far apart in time, and see the machine change its speed.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from time import monotonic
from typing import TypeAlias

from gavebench.store.cells import Cell, Parameters
from gavebench.store.folder import Journal
from gavebench.store.records import CONVERGED, ERROR, Record, Solution, key_of
from gavebench.study.progress import Progress
from gavebench.study.timed_solve import TimedSolve

Solves: TypeAlias = list[tuple[Cell, Parameters]]
# The budget for undecided claims: this many more passes, in batches, within a share of the stage's time.
_EXTRA_BATCHES = (3, 6)
_EXTRA_SHARE, _LEAST_EXTRA_SECONDS = 0.15, 10.0


class Timing:
    def __init__(
        self, cells: list[Cell], repeats: int, journal: Journal, progress: Progress, undecided: Callable[[], Solves]
    ) -> None:
        self._repeats, self._journal, self._records, self._progress = (repeats, journal, journal.records, progress)
        self._cells, self._undecided = cells, undecided
        self._tasks = self._schedule()
        for cell in cells:
            is_swept = cell.key in self._records.optima
            solves = len(self._records.parameters_to_time(cell)) if is_swept else 1 + len(cell.published)
            left = max(solves * repeats * cell.problem.instances - len(self._records.samples[cell.key]), 0)
            progress.expect(("timing", cell.key), left * cell.problem.n)

    def next_task(self) -> TimedSolve | None:
        return next(self._tasks, None)

    def finish(self, task: TimedSolve, records: list[Record]) -> None:
        stored = self._records.solutions[task.cell.key].get((key_of(task.parameters), task.instance))
        for record in records:
            if not (isinstance(record, Solution) and stored and stored.status == record.status):
                self._journal.add(record)
        self._progress.advance(("timing", task.cell.key), task.problem.n)

    def fail(self, task: TimedSolve, cause: str) -> None:
        self._journal.add(Solution(**task.identity, status=ERROR, message=cause))

    def _schedule(self) -> Iterator[TimedSolve]:
        started, taken = monotonic(), self._records.samples_taken
        solves = [(cell, each) for cell in self._cells for each in self._records.parameters_to_time(cell)]
        for cell in self._cells:
            count = len(self._records.parameters_to_time(cell)) * self._repeats * cell.problem.instances
            self._progress.lower(("timing", cell.key), count * cell.problem.n)
        for repeat in range(self._repeats):
            yield from self._pass(solves, repeat, "Timing")
        if self._records.samples_taken == taken:
            return
        deadline = monotonic() + max(_EXTRA_SHARE * (monotonic() - started), _LEAST_EXTRA_SECONDS)
        planned = {cell.key for cell in self._cells}
        for batch in _EXTRA_BATCHES:  # judging after every pass would find more verdicts by luck
            solves = [(cell, each) for cell, each in self._undecided() if cell.key in planned]
            for _ in range(batch):
                if monotonic() < deadline:
                    yield from self._pass(solves, None, "More samples of")

    def _pass(self, solves: Solves, repeat: int | None, verb: str) -> Iterator[TimedSolve]:
        by_problem = defaultdict(list)
        for cell, parameters in sorted(solves, key=self._order):
            by_problem[cell.place].append((cell, parameters))
        for group in by_problem.values():
            for instance in range(group[0][0].problem.instances):
                side_by_side = self._records.samples_taken
                for cell, parameters in group:
                    if self._is_due(cell, parameters, instance, repeat):
                        self._progress.announce(f"{verb} {cell.name}")
                        yield TimedSolve(cell, parameters, instance, side_by_side)

    def _order(self, solve: tuple[Cell, Parameters]) -> tuple[int, bool]:
        """By size. The replays of a problem come together, since they are compared with one another."""
        return solve[0].problem.n, solve[1] != self._records.own_parameters(solve[0])

    def _is_due(self, cell: Cell, parameters: Parameters, instance: int, repeat: int | None) -> bool:
        solution = self._records.solutions[cell.key].get((key_of(parameters), instance))
        if solution is None or solution.status == ERROR:
            return repeat == 0  # an error may have been the machine's fault, so each run tries once more
        taken = sum(sample.instance == instance for sample in self._records.samples_at(cell, parameters))
        return solution.status == CONVERGED and (repeat is None or taken <= repeat)
