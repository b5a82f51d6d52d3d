"""Run the sweeps of many cells at once: hand out their points as tasks, and close each cell with its optimum."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from gavebench.grouping import grouped
from gavebench.linalg import SMALL_SIZE
from gavebench.methods.statuses import ERROR, Status
from gavebench.parameters.notation import settings_text
from gavebench.store import Cell, Journal, Optimum, Point, Record, Run
from gavebench.study.progress import Progress
from gavebench.study.screening import SCREENED, can_screen
from gavebench.study.sweep import Batch, Phase, Sweep
from gavebench.study.sweep_task import Candidate, SweepTask
from gavebench.study.timed_solve import Setting
from gavebench.workers.execution import ATTEMPTS
from gavebench.workers.feeding import Stage

_MOST_TIMEOUTS = 8  # with nothing converged, this many mean that the time limit is too short for any point
_SOLVED_COST, _SCREENED_COST = 0.25, 0.025  # of a timed solve, for the progress bar
_QUICK_POINTS, _SCREENED_POINTS = 8, 32  # in one task
# Work is unknowns × points. A guided search tries the whole grid of a cell this cheap, and of all sizes up to this.
_CHEAP_CELL, _CHEAP_STUDY = 1e7, 1.5e8


@dataclass
class _Queue:
    """The points of a sweep's present batch."""

    sweep: Sweep
    batches: Iterator[Batch]
    phase: Phase = Phase.FINDING
    waiting: dict[int, None] = field(default_factory=dict)
    running: set[int] = field(default_factory=set)
    suspects: set[int] = field(default_factory=set)
    """Points that were in a task whose worker died. Each is tried by itself."""
    timeouts: int = 0

    @property
    def is_screened(self) -> bool:
        budget = self.sweep.budget(-1) if self.phase is Phase.RULING_OUT else None
        return budget is not None and not budget.minimized and can_screen(self.sweep.cell)


class SweepStage(Stage):
    def __init__(self, run: Run, cells: list[Cell], journal: Journal, progress: Progress) -> None:
        super().__init__((), journal.add)
        self._records, self._progress, self._search = run.records, progress, run.info.config.search
        self._queues: dict[str, _Queue] = {}
        self._expensive: set[str] = set()
        """The keys of the cells in which a guided search might stop early."""
        lines = grouped(sorted(run.info.cells, key=lambda cell: cell.problem.n), lambda cell: cell.line)
        work = Counter[int]()
        swept = [(cell, len(cell.choices())) for cell in sorted(cells, key=lambda cell: cell.problem.n) if cell.swept]
        for cell, points in swept:
            work[cell.problem.n] += cell.problem.n * points
        for cell, points in swept:
            n, line = cell.problem.n, lines[cell.line]
            is_cheap = n * points <= _CHEAP_CELL or sum(work[size] for size in work if size <= n) <= _CHEAP_STUDY
            sweep = Sweep(
                cell,
                smaller=[other for other in line if other.problem.n < n],
                is_drawn=n == run.info.drawn_size(line),
                is_exhaustive=self._search == "exhaustive" or is_cheap,
                records=run.records,
            )
            if not self._is_swept(sweep):
                self._queues[cell.key] = _Queue(sweep, sweep.batches())
                progress.expect(("sweep", cell.key), (points - len(sweep.tried)) * _cost(cell, can_screen(cell)))
                if self._search == "exhaustive" and not is_cheap and sweep.smaller:
                    self._expensive.add(cell.key)
        self._advise()

    def next_task(self) -> SweepTask | None:
        for queue in list(self._queues.values()):
            if not self._refill(queue):
                continue
            partners = [other for other in list(self._queues.values()) if _have_same_points(other, queue)]
            ready = [other for other in partners if self._refill(other) and not other.suspects]
            # A long batch waits for the methods that will try its points too, so that they share the factorizations.
            if any(other.phase < queue.phase and other.sweep.cell.key in self._queues for other in partners):
                continue
            if (first := next(iter(queue.waiting))) in queue.suspects:
                return SweepTask((self._candidate(queue, first),), attempts=1)
            batch = list(islice(queue.waiting, _points_in_a_task(queue)))
            sharers = ready if queue in ready else [queue]
            candidates = [self._candidate(each, index) for index in batch for each in sharers if index in each.waiting]
            # A shared task that fails is tried once more for each method, and a point may cost four workers in all.
            methods = len({candidate.setting.cell.key for candidate in candidates})
            return SweepTask(tuple(candidates), attempts=max(ATTEMPTS + 1 - methods, 1))
        return None

    def finish(self, task: SweepTask, records: list[Record]) -> None:
        super().finish(task, [record for record in records if not isinstance(record, Point)])
        points = [record for record in records if isinstance(record, Point)]
        for candidate, point in zip(task.candidates, points, strict=True):
            if (queue := self._queues.get(point.cell)) is None:
                continue  # the cell has failed meanwhile
            self._add(point)
            queue.sweep.add(candidate.index, point)
            queue.running.discard(candidate.index)
            queue.suspects.discard(candidate.index)
            queue.timeouts += point.status == Status.TIME_LIMIT
            self._progress.advance(("sweep", point.cell), _cost(queue.sweep.cell, point.backend == SCREENED))
            if queue.sweep.best is None and queue.timeouts >= _MOST_TIMEOUTS:
                self._close(queue.sweep, {"status": Status.TIME_LIMIT.value})

    def fail(self, task: SweepTask, cause: str) -> None:
        for candidate in task.candidates:
            if (queue := self._queues.get(candidate.setting.cell.key)) is None:
                continue
            if len(task.candidates) == 1:
                message = f"at {settings_text(candidate.setting.parameters)}: {cause}"
                self._close(queue.sweep, {"status": ERROR, "message": message})
            else:  # one of them may be the cause, so each is tried alone
                queue.suspects.add(candidate.index)
                queue.running.discard(candidate.index)
                queue.waiting = {candidate.index: None} | queue.waiting

    def _is_swept(self, sweep: Sweep) -> bool:
        optimum, factor = self._records.optima.get(sweep.cell.key), sweep.max_iter_factor
        if optimum is None or optimum.status == ERROR or optimum.search not in (self._search, "exhaustive"):
            return False
        return optimum.max_iter_factor is None or (factor is not None and optimum.max_iter_factor >= factor)

    def _refill(self, queue: _Queue) -> bool:
        """Whether the cell has a point to try now. Closes the cell when its sweep has ended."""
        sweep = queue.sweep
        if sweep.cell.key not in self._queues or any(cell.key in self._queues for cell in sweep.smaller):
            return False
        while not queue.waiting and not queue.running:
            if (batch := next(queue.batches, None)) is None:
                self._close(sweep, sweep.conclusion())
                return False
            queue.phase, queue.waiting = batch[0], dict.fromkeys(batch[1])
        return bool(queue.waiting)

    def _candidate(self, queue: _Queue, index: int) -> Candidate:
        del queue.waiting[index]
        queue.running.add(index)
        sweep = queue.sweep
        setting = Setting.of(sweep.cell, sweep.space.choices[index], self._records)
        return Candidate(setting, index, sweep.budget(index), sweep.best if queue.is_screened else None)

    def _close(self, sweep: Sweep, outcome: dict[str, Any]) -> None:
        unfinished = {"cell": sweep.cell.key, "search": self._search, "parameters": None, "ruled_out": False}
        self._add(Optimum.model_validate(unfinished | outcome | {"max_iter_factor": sweep.max_iter_factor}))
        self._progress.advance(("sweep", sweep.cell.key))
        del self._queues[sweep.cell.key]
        self._advise()

    def _advise(self) -> None:
        self._progress.advice = (
            "--search guided is quicker, for a trial" if self._expensive & self._queues.keys() else ""
        )


def _cost(cell: Cell, is_screened: bool) -> float:
    return (_SCREENED_COST if is_screened else _SOLVED_COST) * cell.problem.n * cell.problem.instances


def _points_in_a_task(queue: _Queue) -> int:
    """One point at a time keeps the best up to date, but a task on a small problem is mostly overhead."""
    cell = queue.sweep.cell
    if queue.is_screened:
        return _SCREENED_POINTS
    is_quick = cell.problem.n < SMALL_SIZE and queue.sweep.best is not None and not cell.stopping.time_limit
    return _QUICK_POINTS if is_quick or cell.problem.instances > 1 else 1


def _have_same_points(first: _Queue, second: _Queue) -> bool:
    return first.sweep.cell.place == second.sweep.cell.place and first.sweep.cell.axes == second.sweep.cell.axes
