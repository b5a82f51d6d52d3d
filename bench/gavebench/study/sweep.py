"""The ω sweep: hand out trials, collect points, and close each cell with its optimum."""

from collections import Counter
from dataclasses import dataclass, field

from gavebench.store.cells import Cell, Grid, Search
from gavebench.store.folder import Journal
from gavebench.store.records import ERROR, TIME_LIMIT, Optimum, Point, Record
from gavebench.study import search
from gavebench.study.progress import Progress
from gavebench.study.trial import Candidate, Trial
from gavebench.workers.execution import ATTEMPTS

_MOST_TIMEOUTS = 8  # with nothing converged, this many mean that the time limit is too short for any ω
_TRIAL_COST = 0.6  # of a timed solve: the ordering is reused, and most candidates are cut short


@dataclass
class _Open:
    """A cell whose sweep has not ended."""

    cell: Cell
    grid: list[float]
    smaller: Cell | None
    """The same table and method at the size before."""
    queue: dict[float, None] = field(default_factory=dict)
    running: set[float] = field(default_factory=set)
    best: Point | None = None
    timeouts: int = 0
    suspects: set[float] = field(default_factory=set)


class Sweep:
    def __init__(
        self, cells: list[Cell], all_cells: list[Cell], mode: Search, journal: Journal, progress: Progress, workers: int
    ) -> None:
        self._mode, self._journal, self._records, self._progress = mode, journal, journal.records, progress
        self._trial_cost = _TRIAL_COST / workers
        self._open: dict[str, _Open] = {}
        for cell in sorted(cells, key=lambda cell: cell.problem.n):
            if isinstance(cell.omega, Grid) and not self._is_swept(cell):
                points = self._records.points[cell.key]
                state = _Open(
                    cell, cell.omega.values(), _smaller(cell, all_cells), best=search.best_of(points.values())
                )
                self._open[cell.key] = state
                trials = 2 * search.MARGIN + 2 if state.smaller and mode == "guided" else len(state.grid)
                progress.expect(("sweep", cell.key), max(trials - len(points), 0) * self._trial_cost * cell.problem.n)

    def next_task(self) -> Trial | None:
        for state in list(self._open.values()):
            if not self._refill(state):
                continue
            cell, omega = state.cell, next(iter(state.queue))
            sharers = [
                other
                for other in list(self._open.values())
                if other is state
                or (
                    omega not in state.suspects | other.suspects
                    and other.cell.problem == cell.problem
                    and self._wants(other, omega)
                )
            ]
            self._progress.announce(f"Sweeping Table {cell.table}, n = {cell.problem.size_label}")
            candidates = tuple(self._start(other, omega) for other in sharers)
            # A shared trial that fails is tried once more for each method, and one ω may cost four workers in all.
            attempts = 1 if omega in state.suspects else max(min(ATTEMPTS + 1 - len(candidates), ATTEMPTS), 1)
            return Trial(cell.problem, omega, candidates, cell.stopping, cell.backend, attempts)
        return None

    def finish(self, task: Trial, records: list[Record]) -> None:
        for point in records:
            assert isinstance(point, Point)
            if (state := self._open.get(point.cell)) is None:
                continue  # the cell has failed meanwhile
            self._journal.add(point)
            state.running.discard(point.omega)
            state.best = search.best_of(filter(None, [state.best, point]))
            state.timeouts += point.status == TIME_LIMIT
            self._progress.advance(("sweep", point.cell), self._trial_cost * task.problem.n)
            if state.best is None and state.timeouts >= _MOST_TIMEOUTS:
                self._close(state, status=TIME_LIMIT)

    def fail(self, task: Trial, cause: str) -> None:
        for candidate in task.candidates:
            if (state := self._open.get(candidate.key)) is None:
                continue
            if len(task.candidates) == 1:
                self._close(state, status=ERROR, message=f"at ω = {task.omega}: {cause}")
            else:  # one method may be to blame, so each goes on alone
                state.suspects.add(task.omega)
                state.running.discard(task.omega)
                state.queue = {task.omega: None} | state.queue

    def _is_swept(self, cell: Cell) -> bool:
        optimum = self._records.optima.get(cell.key)
        return optimum is not None and optimum.status != ERROR and optimum.search in (self._mode, "exhaustive")

    def _wants(self, state: _Open, omega: float) -> bool:
        return self._refill(state) and omega in state.queue

    def _refill(self, state: _Open) -> bool:
        """Whether the cell has an ω to try now. Closes the cell when its search has ended."""
        if state.queue or state.running:
            return bool(state.queue)
        points, start = self._records.points[state.cell.key], None
        if state.smaller is not None and self._mode == "guided":
            if state.smaller.key in self._open:
                return False
            optimum = self._records.optima.get(state.smaller.key)
            start = optimum.omega if optimum else None
        wave = search.whole_grid(state.grid, points) if start is None else search.outward(state.grid, start, points)
        state.queue = dict.fromkeys(wave)
        if not wave:
            self._conclude(state)
        return bool(wave)

    def _start(self, state: _Open, omega: float) -> Candidate:
        del state.queue[omega]
        state.running.add(omega)
        surveyed = state.smaller is None and omega in search.survey(state.grid)
        most_steps = search.most_steps(state.best, state.cell.stopping.max_iter, surveyed)
        return Candidate(state.cell.key, state.cell.method, most_steps)

    def _conclude(self, state: _Open) -> None:
        if state.best is not None:
            self._close(state, **state.best.model_dump(exclude={"kind", "cell"}))
            return
        points = self._records.points[state.cell.key].values()
        (status, message), _ = Counter((point.status, point.message) for point in points).most_common(1)[0]
        self._close(state, status=status, message=message)

    def _close(self, state: _Open, **outcome: object) -> None:
        self._journal.add(
            Optimum.model_validate({"cell": state.cell.key, "search": self._mode, "omega": None} | outcome)
        )
        self._progress.advance(("sweep", state.cell.key))
        del self._open[state.cell.key]


def _smaller(cell: Cell, all_cells: list[Cell]) -> Cell | None:
    same = (other for other in all_cells if (other.table, other.method) == (cell.table, cell.method))
    return max((other for other in same if other.problem.n < cell.problem.n), key=lambda c: c.problem.n, default=None)
