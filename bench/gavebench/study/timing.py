"""The timed solves, one at a time. Each repeat is a pass over all problems, with a problem's methods side by side.

So a cell's samples lie far apart in time, and see the machine change its speed.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from time import monotonic
from typing import TypeAlias

from gavebench.methods.statuses import ERROR
from gavebench.store.cells import Cell, Parameters
from gavebench.store.folder import Journal
from gavebench.store.records import Record, Retime, Solution, key_of
from gavebench.study.attempt import Setting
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
        cell = task.setting.cell
        stored = self._solution(cell, task.setting.parameters, task.instance)
        for record in records:
            if not (isinstance(record, Solution) and stored and stored.status == record.status):
                self._journal.add(record)
        self._progress.advance(("timing", cell.key), task.problem.n)

    def fail(self, task: TimedSolve, cause: str) -> None:
        key, parameters = task.setting.cell.key, task.setting.parameters
        self._journal.add(
            Solution(cell=key, parameters=parameters, instance=task.instance, status=ERROR, message=cause)
        )

    def has_work(self) -> bool:
        """As far as is known before the sweep."""
        for cell in self._cells:
            if cell.swept and cell.key not in self._records.optima:
                return True
            for parameters in self._records.parameters_to_time(cell):
                if self._is_due(cell, parameters, 0, 0) or self._is_due(cell, parameters, 0, self._repeats - 1):
                    return True
        return False

    def _solution(self, cell: Cell, parameters: Parameters, instance: int) -> Solution | None:
        return self._records.solutions[cell.key].get((key_of(parameters), instance))

    def _retime_rivals(self, solves: Solves) -> None:
        """A verdict on time rests on samples taken side by side. So whatever is new has its rivals timed again."""
        renewed = {cell.place for cell, parameters in solves if self._solution(cell, parameters, 0) is None}
        for cell in self._cells:
            if cell.place in renewed and self._records.samples[cell.key]:
                self._journal.add(Retime(cell=cell.key))

    def _schedule(self) -> Iterator[TimedSolve]:
        started, taken = monotonic(), self._records.next_round
        solves = [(cell, each) for cell in self._cells for each in self._records.parameters_to_time(cell)]
        self._retime_rivals(solves)
        for cell in self._cells:
            count = len(self._records.parameters_to_time(cell)) * self._repeats * cell.problem.instances
            self._progress.lower(("timing", cell.key), count * cell.problem.n)
        for repeat in range(self._repeats):
            yield from self._pass(solves, repeat, "Timing")
        if self._records.next_round == taken:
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
                side_by_side = self._records.next_round
                for cell, parameters in group:
                    if self._is_due(cell, parameters, instance, repeat):
                        self._progress.announce(f"{verb} {cell.name}")
                        setting = Setting(cell, parameters, self._records.known_quantities(cell))
                        yield TimedSolve(setting, instance, side_by_side)

    def _order(self, solve: tuple[Cell, Parameters]) -> tuple[int, bool]:
        """By size. The replays of a problem come together, since they are compared with one another."""
        return solve[0].problem.n, solve[1] != self._records.own_parameters(solve[0])

    def _is_due(self, cell: Cell, parameters: Parameters, instance: int, repeat: int | None) -> bool:
        solution = self._solution(cell, parameters, instance)
        if solution is None or solution.status == ERROR:
            return repeat == 0  # an error may have been the machine's fault, so each run tries once more
        taken = sum(sample.instance == instance for sample in self._records.samples_at(cell, parameters))
        return solution.met_test and (repeat is None or taken <= repeat)
