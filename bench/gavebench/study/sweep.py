"""The sweep: hand out trials, collect points, and close each cell with its optimum."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import islice

from gavebench.store.cells import Cell, Search
from gavebench.store.folder import Journal
from gavebench.store.notation import settings_text
from gavebench.store.records import CONVERGED, ERROR, TIME_LIMIT, Optimum, Outcome, Point, Record, key_of
from gavebench.study import search
from gavebench.study.progress import Progress
from gavebench.study.trial import Candidate, Trial, can_screen
from gavebench.workers.execution import ATTEMPTS

_MOST_TIMEOUTS = 8  # with nothing converged, this many mean that the time limit is too short for any point
_TRIAL_COST, _SCREENED_COST = 0.6, 0.2  # of a timed solve
_SURVEY_SLACK = 3  # surveyed points may take this many times the best's steps, so that IT can be drawn
_BATCH = 8
# Work is unknowns × points. A cell this cheap gets its whole grid, as do all sizes that fit the study's budget.
_CHEAP_CELL, _CHEAP_STUDY = 1e7, 1.5e8


@dataclass
class _Open:
    """A cell whose sweep has not ended."""

    cell: Cell
    space: search.Space
    smaller: Cell | None
    """The same case and method at the size before."""
    tried: dict[int, Point]
    whole: bool
    best: int | None
    queue: dict[int, None] = field(default_factory=dict)
    running: set[int] = field(default_factory=set)
    suspects: set[int] = field(default_factory=set)
    slack: int = 1
    screens: bool = False
    timeouts: int = 0


class Sweep:
    def __init__(
        self, cells: list[Cell], all_cells: list[Cell], mode: Search, journal: Journal, progress: Progress, workers: int
    ) -> None:
        self._mode, self._journal, self._records, self._progress = mode, journal, journal.records, progress
        self._workers = workers
        self._open: dict[str, _Open] = {}
        spaces = {cell.key: search.Space(cell) for cell in cells if cell.swept}
        work = {cell.key: cell.problem.n * len(spaces[cell.key].choices) for cell in cells if cell.swept}
        work_by_size = Counter[int]()
        for cell in cells:
            work_by_size[cell.problem.n] += work.get(cell.key, 0)
        for cell in sorted(cells, key=lambda cell: cell.problem.n):
            if cell.swept and not self._is_swept(cell):
                space, smaller = spaces[cell.key], _smaller(cell, all_cells)
                up_to_here = sum(cost for n, cost in work_by_size.items() if n <= cell.problem.n)
                is_cheap = work[cell.key] <= _CHEAP_CELL or up_to_here <= _CHEAP_STUDY
                whole = mode == "exhaustive" or smaller is None or is_cheap or cell.whole_curve
                tried = self._tried(cell, space)
                state = _Open(cell.without_published(), space, smaller, tried, whole, search.best_of(tried))
                self._open[cell.key] = state
                self._expect(state)

    def next_task(self) -> Trial | None:
        for state in list(self._open.values()):
            if not self._refill(state):
                continue
            cell, is_suspect = state.cell, next(iter(state.queue)) in state.suspects
            size = _BATCH if (state.screens or cell.problem.instances > 1) and not is_suspect else 1
            batch = list(islice(state.queue, size))
            sharers = [
                other
                for other in list(self._open.values())
                if other is state
                or (not is_suspect and _shares(other.cell, cell) and self._refill(other) and not other.suspects)
            ]
            candidates = [self._start(other, index) for index in batch for other in sharers if index in other.queue]
            self._progress.announce(f"Sweeping Table {cell.table}, n = {cell.problem.size_label}")
            # A shared trial that fails is tried once more for each method, and a point may cost four workers in all.
            methods = len({candidate.cell.key for candidate in candidates})
            return Trial(cell.problem, tuple(candidates), 1 if is_suspect else max(ATTEMPTS + 1 - methods, 1))
        return None

    def finish(self, task: Trial, records: list[Record]) -> None:
        for candidate, point in zip(task.candidates, records, strict=True):
            assert isinstance(point, Point)
            if (state := self._open.get(point.cell)) is None:
                continue  # the cell has failed meanwhile
            self._journal.add(point)
            state.tried[candidate.index] = point
            state.running.discard(candidate.index)
            state.suspects.discard(candidate.index)
            state.best = search.best_of({i: state.tried[i] for i in (state.best, candidate.index) if i is not None})
            state.timeouts += point.status == TIME_LIMIT
            self._progress.advance(("sweep", point.cell), self._cost(state, screened=point.backend == "screen"))
            if state.best is None and state.timeouts >= _MOST_TIMEOUTS:
                self._close(state, status=TIME_LIMIT)

    def fail(self, task: Trial, cause: str) -> None:
        for candidate in task.candidates:
            if (state := self._open.get(candidate.cell.key)) is None:
                continue
            if len(task.candidates) == 1:
                self._close(state, status=ERROR, message=f"at {settings_text(candidate.parameters)}: {cause}")
            else:  # one of them may be to blame, so each goes on alone
                state.suspects.add(candidate.index)
                state.running.discard(candidate.index)
                state.queue = {candidate.index: None} | state.queue

    def _is_swept(self, cell: Cell) -> bool:
        optimum = self._records.optima.get(cell.key)
        return optimum is not None and optimum.status != ERROR and optimum.search in (self._mode, "exhaustive")

    def _tried(self, cell: Cell, space: search.Space) -> dict[int, Point]:
        points = self._records.points[cell.key]
        return {index: points[key] for index, key in enumerate(map(key_of, space.choices)) if key in points}

    def _refill(self, state: _Open) -> bool:
        """Whether the cell has a point to try now. Closes the cell when its search has ended."""
        if state.queue or state.running or (state.smaller is not None and state.smaller.key in self._open):
            return bool(state.queue)
        state.queue = dict.fromkeys(self._next_wave(state))
        if not state.queue:
            self._conclude(state)
        return bool(state.queue)

    def _next_wave(self, state: _Open) -> list[int]:
        """First to a good point, so that the rest is cut short. Then the probes, or the whole grid."""
        space, tried = state.space, state.tried
        before = self._tried(state.smaller, space) if state.smaller else {}
        start = search.best_of(before)
        # A heat map needs IT at all its points, and a curve at those of the survey.
        state.slack = _SURVEY_SLACK if state.smaller is None and len(state.cell.swept) > 1 else 1
        state.screens = False
        if start is None:
            if wave := [index for index in space.survey() if index not in tried]:
                state.slack = _SURVEY_SLACK if state.smaller is None else 1
                return wave
            start = search.best_of({index: tried[index] for index in space.survey()})
        if start is not None and (wave := search.walk(space, start, tried)):
            return wave
        state.screens = state.best is not None and not state.cell.whole_curve and can_screen(state.cell)
        if not state.whole and search.has_one_valley(space, before):
            if wave := [index for index in search.probes(space, before) if index not in tried]:
                return wave
            if search.is_alike(space, tried, before) and search.has_one_valley(space, tried):
                return []
        if not state.whole:
            state.whole = True
            self._expect(state)
        return [index for index in range(len(space.choices)) if index not in tried]

    def _start(self, state: _Open, index: int) -> Candidate:
        del state.queue[index]
        state.running.add(index)
        cell, best = state.cell, None if state.best is None else state.tried[state.best]
        if best is None or best.status != CONVERGED or cell.whole_curve:
            return Candidate(cell, index, state.space.choices[index], None, None)
        most_steps = round((best.it or 0) * cell.problem.instances) * state.slack
        return Candidate(cell, index, state.space.choices[index], most_steps, best.res if state.screens else None)

    def _conclude(self, state: _Open) -> None:
        points, is_whole = state.tried.values(), len(state.tried) == len(state.space.choices)
        if state.best is None:
            (status, message), _ = Counter((point.status, point.message) for point in points).most_common(1)[0]
            self._close(state, status=status, message=message, ruled_out=is_whole)
            return
        best = state.tried[state.best]
        unjudged = any(point.status in (ERROR, TIME_LIMIT) and (point.it or 0) < (best.it or 0) for point in points)
        self._close(state, **best.model_dump(include=set(Outcome.model_fields)), ruled_out=is_whole and not unjudged)

    def _close(self, state: _Open, **outcome: object) -> None:
        unfinished = {"cell": state.cell.key, "search": self._mode, "parameters": None, "ruled_out": False}
        self._journal.add(Optimum.model_validate(unfinished | outcome))
        self._progress.advance(("sweep", state.cell.key))
        del self._open[state.cell.key]

    def _expect(self, state: _Open) -> None:
        left = (len(state.space.choices) if state.whole else 2 * search.MARGIN + 4) - len(state.tried)
        cost = self._cost(state, screened=state.whole and can_screen(state.cell))
        self._progress.expect(("sweep", state.cell.key), max(left, 0) * cost)

    def _cost(self, state: _Open, screened: bool) -> float:
        problem = state.cell.problem
        return (_SCREENED_COST if screened else _TRIAL_COST) * problem.n * problem.instances / self._workers


def _shares(cell: Cell, other: Cell) -> bool:
    return cell.place == other.place and list(cell.parameters.items()) == list(other.parameters.items())


def _smaller(cell: Cell, all_cells: list[Cell]) -> Cell | None:
    def line(of: Cell) -> object:
        return of.table, of.case, of.method, of.parameters

    same = (other for other in all_cells if other.problem.n < cell.problem.n and line(other) == line(cell))
    return max(same, key=lambda other: other.problem.n, default=None)
