"""Run the sweeps of many cells at once: hand out their points as tasks, and close each cell with its optimum."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from gavebench.grouping import grouped
from gavebench.linalg import SMALL_SIZE
from gavebench.methods.statuses import ERROR, Status
from gavebench.parameters.notation import settings_text
from gavebench.store import Cell, Journal, Optimum, Outcome, Point, Record, Run
from gavebench.study.progress import Progress
from gavebench.study.screening import SCREENED, can_screen
from gavebench.study.setting import Setting
from gavebench.study.sweep import Batch, Conclusion, Phase, Sweep
from gavebench.study.sweep_task import Candidate, SweepTask
from gavebench.workers.execution import ATTEMPTS
from gavebench.workers.feeding import Stage

_MOST_TIMEOUTS = 8  # with nothing converged, this many mean that the time limit is too short for any point

# For the progress bar, the cost of a point as a share of a timed solve:
_SOLVED_COST = 0.25
_SCREENED_COST = 0.025

# The points in one task:
_QUICK_POINTS = 8
_SCREENED_POINTS = 32

# Even a guided search tries the whole grid where that is little work. Work is unknowns × points.
_CHEAP_CELL = 1e7
_CHEAP_STUDY = 1.5e8  # for all cells up to a size

_ADVICE = "--search guided is quicker, for a trial"


@dataclass
class _Queue:
    """A sweep that has not ended, with the points of its present batch."""

    sweep: Sweep
    batches: Iterator[Batch]
    phase: Phase = Phase.FINDING
    waiting: dict[int, None] = field(default_factory=dict)
    """The keys are the indices, in their order."""
    running: set[int] = field(default_factory=set)
    suspects: set[int] = field(default_factory=set)
    """Points that were in a task whose worker died. Each is tried by itself."""
    timeouts: int = 0

    @property
    def cell(self) -> Cell:
        return self.sweep.cell

    @property
    def is_screened(self) -> bool:
        """Whether the present points go through the screen, which can rule them out without factoring."""
        if self.phase is not Phase.RULING_OUT:
            return False
        cost = self.sweep.cost_to_beat()
        if cost is None or cost.minimized:  # the screen knows steps, and no other count
            return False
        return can_screen(self.cell)

    @property
    def points_in_a_task(self) -> int:
        """One point at a time keeps the best up to date, but a task on a small problem is mostly overhead."""
        if self.is_screened:
            return _SCREENED_POINTS
        is_small = self.cell.problem.n < SMALL_SIZE
        is_quick = is_small and self.sweep.best is not None and not self.cell.stopping.time_limit
        if is_quick or self.cell.problem.instances > 1:
            return _QUICK_POINTS
        return 1

    def has_same_points(self, other: "_Queue") -> bool:
        return self.cell.place == other.cell.place and self.cell.axes == other.cell.axes


class SweepStage(Stage):
    """The sweeps of those `cells` that have a parameter to sweep and no optimum yet."""

    def __init__(self, run: Run, cells: list[Cell], journal: Journal, progress: Progress) -> None:
        super().__init__((), journal.add)
        self._records = run.records
        self._progress = progress
        self._search = run.info.config.search
        self._queues: dict[str, _Queue] = {}
        self._expensive_keys: set[str] = set()
        """The cells in which a guided search might stop early."""

        # A line is one method on one case, at all sizes.
        lines = grouped(_smallest_first(run.info.cells), lambda cell: cell.line)
        swept_cells = [cell for cell in _smallest_first(cells) if cell.swept]
        cheap_keys = _cheap_keys(swept_cells)
        for cell in swept_cells:
            line = lines[cell.line]
            is_cheap = cell.key in cheap_keys
            sweep = Sweep(
                cell,
                smaller=[other for other in line if other.problem.n < cell.problem.n],
                is_drawn=cell.problem.n == run.info.drawn_size(line),
                is_exhaustive=self._search == "exhaustive" or is_cheap,
                records=run.records,
            )
            if self._has_optimum(sweep):
                continue
            self._queues[cell.key] = _Queue(sweep, sweep.batches())
            untried_count = len(sweep.space.choices) - len(sweep.tried)
            progress.expect(("sweep", cell.key), untried_count * _cost_of_a_point(cell, can_screen(cell)))
            if self._search == "exhaustive" and not is_cheap and sweep.smaller:
                self._expensive_keys.add(cell.key)
        self._advise()

    def next_task(self) -> SweepTask | None:
        """Take points from the first sweep that has some. Rivals with the same points share the factorizations."""
        for queue in list(self._queues.values()):
            if not self._refill(queue):
                continue
            partners = [other for other in self._queues.values() if other.has_same_points(queue)]
            ready = [other for other in partners if self._refill(other) and not other.suspects]
            still_sweeping = [other for other in partners if other.cell.key in self._queues]
            if any(other.phase < queue.phase for other in still_sweeping):
                continue  # until they have come as far, and can share this batch

            first_index = next(iter(queue.waiting))
            if first_index in queue.suspects:
                return SweepTask((self._take(queue, first_index),), attempts=1)
            sharers = ready if queue in ready else [queue]
            return self._shared_task(queue, sharers)
        return None

    def finish(self, task: SweepTask, records: list[Record]) -> None:
        """Store a task's records, and tell each sweep of its points."""
        points = [record for record in records if isinstance(record, Point)]
        other_records: list[Record] = [record for record in records if not isinstance(record, Point)]
        super().finish(task, other_records)
        for candidate, point in zip(task.candidates, points, strict=True):
            queue = self._queues.get(point.cell)
            if queue is None:
                continue  # the cell has failed meanwhile
            self._add(point)
            queue.sweep.add(candidate.index, point)
            queue.running.discard(candidate.index)
            queue.suspects.discard(candidate.index)
            was_screened = point.backend == SCREENED
            self._progress.advance(("sweep", point.cell), _cost_of_a_point(queue.cell, was_screened))
            if point.status == Status.TIME_LIMIT:
                queue.timeouts += 1
            if queue.sweep.best is None and queue.timeouts >= _MOST_TIMEOUTS:
                self._give_up(queue.sweep, Status.TIME_LIMIT.value)

    def fail(self, task: SweepTask, cause: str) -> None:
        """A task with one point ends its cell. Of several points any may be the cause, so each is tried alone."""
        for candidate in task.candidates:
            queue = self._queues.get(candidate.setting.cell.key)
            if queue is None:
                continue
            if len(task.candidates) == 1:
                self._give_up(queue.sweep, ERROR, f"at {settings_text(candidate.setting.parameters)}: {cause}")
            else:
                queue.suspects.add(candidate.index)
                queue.running.discard(candidate.index)
                queue.waiting = {candidate.index: None} | queue.waiting

    def _has_optimum(self, sweep: Sweep) -> bool:
        """Whether an earlier run has done this sweep, and at least as thoroughly as it would be done now."""
        optimum = self._records.optima.get(sweep.cell.key)
        if optimum is None or optimum.status == ERROR:
            return False
        if optimum.search not in (self._search, "exhaustive"):
            return False
        if optimum.max_iter_factor is None:  # no point was cut short
            return True
        return sweep.max_iter_factor is not None and optimum.max_iter_factor >= sweep.max_iter_factor

    def _refill(self, queue: _Queue) -> bool:
        """Fetch the sweep's next batch if it is due, or close the cell. Return whether it has a point to try now."""
        if queue.cell.key not in self._queues:
            return False
        waits_for_smaller_size = any(cell.key in self._queues for cell in queue.sweep.smaller)
        if waits_for_smaller_size:
            return False
        while not queue.waiting and not queue.running:
            batch = next(queue.batches, None)
            if batch is None:
                self._close(queue.sweep, queue.sweep.conclusion())
                return False
            queue.phase = batch.phase
            queue.waiting = dict.fromkeys(batch.indices)
        return bool(queue.waiting)

    def _shared_task(self, queue: _Queue, sharers: list[_Queue]) -> SweepTask:
        """Put the queue's next points into one task, for each of the `sharers` that still needs them."""
        indices = list(islice(queue.waiting, queue.points_in_a_task))
        candidates = []
        for index in indices:
            for sharer in sharers:
                if index in sharer.waiting:
                    candidates.append(self._take(sharer, index))
        # A shared task that fails is tried once more for each method, and a point may cost four workers in all.
        method_count = len({candidate.setting.cell.key for candidate in candidates})
        attempts = max(ATTEMPTS + 1 - method_count, 1)
        return SweepTask(tuple(candidates), attempts)

    def _take(self, queue: _Queue, index: int) -> Candidate:
        """Move a point from the waiting ones to the running ones."""
        del queue.waiting[index]
        queue.running.add(index)
        sweep = queue.sweep
        setting = Setting.of(sweep.cell, sweep.space.choices[index], self._records)
        best_to_screen_by = sweep.best if queue.is_screened else None
        return Candidate(setting, index, sweep.budget(index), best_to_screen_by)

    def _give_up(self, sweep: Sweep, status: str, message: str = "") -> None:
        failure = Outcome(cell=sweep.cell.key, parameters=None, status=status, message=message)
        self._close(sweep, Conclusion(failure, ruled_out=False))

    def _close(self, sweep: Sweep, conclusion: Conclusion) -> None:
        optimum = Optimum(
            **conclusion.best.shared_fields(),
            search=self._search,
            ruled_out=conclusion.ruled_out,
            max_iter_factor=sweep.max_iter_factor,
        )
        self._add(optimum)
        self._progress.advance(("sweep", sweep.cell.key))
        del self._queues[sweep.cell.key]
        self._advise()

    def _advise(self) -> None:
        has_expensive_left = not self._expensive_keys.isdisjoint(self._queues)
        self._progress.advice = _ADVICE if has_expensive_left else ""


def _smallest_first(cells: list[Cell]) -> list[Cell]:
    return sorted(cells, key=lambda cell: cell.problem.n)


def _cheap_keys(cells: list[Cell]) -> set[str]:
    """Find the cells whose whole grid is little work, alone or together with all cells up to their size."""
    work_of_cell = {cell.key: cell.problem.n * len(cell.choices()) for cell in cells}
    work_of_size = Counter[int]()
    for cell in cells:
        work_of_size[cell.problem.n] += work_of_cell[cell.key]

    cheap_keys = set()
    for cell in cells:
        work_up_to_size = sum(work for n, work in work_of_size.items() if n <= cell.problem.n)
        if work_of_cell[cell.key] <= _CHEAP_CELL or work_up_to_size <= _CHEAP_STUDY:
            cheap_keys.add(cell.key)
    return cheap_keys


def _cost_of_a_point(cell: Cell, is_screened: bool) -> float:
    share = _SCREENED_COST if is_screened else _SOLVED_COST
    return share * cell.problem.n * cell.problem.instances
