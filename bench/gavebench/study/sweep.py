"""The sweep: hand out trials, collect points, and close each cell with its optimum."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import islice

from gavebench.linalg import SMALL_SIZE
from gavebench.methods.statuses import CUT_SHORT, ERROR, Status
from gavebench.store.cells import Cell, Search
from gavebench.store.folder import Journal
from gavebench.store.notation import settings_text
from gavebench.store.records import Optimum, Point, Record, key_of
from gavebench.study import curves, search
from gavebench.study.attempt import Setting
from gavebench.study.progress import Progress
from gavebench.study.screening import SCREENED, Rival, can_screen
from gavebench.study.trial import Candidate, Trial
from gavebench.workers.execution import ATTEMPTS

_MOST_TIMEOUTS = 8  # with nothing converged, this many mean that the time limit is too short for any point
_TRIAL_COST, _SCREENED_COST = 0.25, 0.025  # of a timed solve, for the progress bar
_BATCH, _SCREENED_BATCH = 8, 32
# Work is unknowns × points. A cell this cheap gets its whole grid, as do all sizes that fit the study's budget.
_CHEAP_CELL, _CHEAP_STUDY = 1e7, 1.5e8


class _Wave(IntEnum):
    """The points of a sweep come in waves, in this order."""

    SURVEY = 1
    WALK = 2
    DRAWN = 3
    PROBES = 4
    REST = 5


@dataclass
class _Open:
    """A cell whose sweep has not ended."""

    cell: Cell
    space: search.Space
    smaller: Cell | None
    """The same case and method at the size before."""
    slack: int | None
    """How many times the best point's steps a drawn point may take. None for no limit."""
    drawn: set[int]
    whole: bool
    """Whether every point is to be ruled out."""
    tried: dict[int, Point] = field(default_factory=dict)
    best: int | None = None
    wave: _Wave = _Wave.SURVEY
    queue: dict[int, None] = field(default_factory=dict)
    """The points of the present wave that wait, in order."""
    running: set[int] = field(default_factory=set)
    suspects: set[int] = field(default_factory=set)
    """Points that were in a task whose worker died. Each is tried by itself."""
    screens: bool = False
    """Whether the present wave is screened."""
    timeouts: int = 0

    def rival(self) -> Point | None:
        """The best point, if it is one that cuts others short: it must solve every instance."""
        if self.best is None or self.slack is None:
            return None
        best = self.tried[self.best]
        return best if best.solved_count(self.cell.stopping.tol) == self.cell.problem.instances else None

    def most_steps(self, index: int, rival: Point) -> float:
        """For each instance, on average."""
        steps = rival.it or 0
        return steps * self.slack if self.slack and index in self.drawn else steps


class Sweep:
    def __init__(
        self,
        cells: list[Cell],
        all_cells: list[Cell],
        mode: Search,
        drawn_sizes: list[int],
        journal: Journal,
        progress: Progress,
    ) -> None:
        self._mode, self._journal, self._records, self._progress = mode, journal, journal.records, progress
        self._open: dict[str, _Open] = {}
        swept = sorted((cell for cell in cells if cell.swept), key=lambda cell: cell.problem.n)
        spaces = {cell.key: search.Space(cell) for cell in swept}
        work_by_size = Counter[int]()
        for cell in swept:
            work_by_size[cell.problem.n] += cell.problem.n * len(spaces[cell.key].choices)
        for cell in swept:
            line = [other for other in all_cells if _is_same_line(other, cell)]
            slack = curves.slack_of(cell, line, drawn_sizes)
            if self._is_swept(cell, slack):
                continue
            space, smaller = spaces[cell.key], [other for other in line if other.problem.n < cell.problem.n]
            is_cheap = cell.problem.n * len(space.choices) <= _CHEAP_CELL
            fits_budget = sum(work for n, work in work_by_size.items() if n <= cell.problem.n) <= _CHEAP_STUDY
            whole = mode == "exhaustive" or not smaller or is_cheap or fits_budget or slack != 1
            before = max(smaller, key=lambda other: other.problem.n, default=None)
            state = self._open[cell.key] = _Open(
                cell.without_published(), space, before, slack, curves.drawn_points(cell, space, slack), whole
            )
            self._take_up(state)
            self._expect(state)

    def next_task(self) -> Trial | None:
        for state in list(self._open.values()):
            if not self._refill(state) or self._waits(state):
                continue
            cell, is_suspect = state.cell, next(iter(state.queue)) in state.suspects
            batch = list(islice(state.queue, 1 if is_suspect else _batch_size(state)))
            sharers = [state]
            if not is_suspect:
                sharers = [each for each in list(self._open.values()) if self._joins(each, state)]
            candidates = [self._start(other, index) for index in batch for other in sharers if index in other.queue]
            self._progress.announce(f"Sweeping Table {cell.table}, n = {cell.problem.size_label}")
            # A shared trial that fails is tried once more for each method, and a point may cost four workers in all.
            methods = len({candidate.setting.cell.key for candidate in candidates})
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
            state.best = state.space.best_of(
                {i: state.tried[i] for i in (state.best, candidate.index) if i is not None}
            )
            if point.status == Status.TIME_LIMIT:
                state.timeouts += 1
            self._progress.advance(("sweep", point.cell), _cost(state.cell, screened=point.backend == SCREENED))
            if state.best is None and state.timeouts >= _MOST_TIMEOUTS:
                self._close(state, status=Status.TIME_LIMIT.value)

    def fail(self, task: Trial, cause: str) -> None:
        for candidate in task.candidates:
            if (state := self._open.get(candidate.setting.cell.key)) is None:
                continue
            if len(task.candidates) == 1:
                self._close(state, status=ERROR, message=f"at {settings_text(candidate.setting.parameters)}: {cause}")
            else:  # one of them may be to blame, so each goes on alone
                state.suspects.add(candidate.index)
                state.running.discard(candidate.index)
                state.queue = {candidate.index: None} | state.queue

    def _is_swept(self, cell: Cell, slack: int | None) -> bool:
        optimum = self._records.optima.get(cell.key)
        if optimum is None or optimum.status == ERROR or optimum.search not in (self._mode, "exhaustive"):
            return False
        return optimum.slack is None or (slack is not None and optimum.slack >= slack)

    def _stored(self, cell: Cell, space: search.Space) -> dict[int, Point]:
        points = self._records.points[cell.key]
        return {index: points[key] for index, key in enumerate(map(key_of, space.choices)) if key in points}

    def _take_up(self, state: _Open) -> None:
        """A point that was cut short stays so only while the best point on this grid would still cut it short."""
        state.tried = self._stored(state.cell, state.space)
        state.best = state.space.best_of(state.tried)
        rival = state.rival()
        for index, point in list(state.tried.items()):
            if point.status != CUT_SHORT:
                continue
            is_beaten = rival is not None and (point.it or 0) >= state.most_steps(index, rival)
            if rival is not None and point.backend == SCREENED and point.it == rival.it:
                is_beaten = is_beaten and (point.res is None or point.res > (rival.res or 0))
            if not is_beaten:
                del state.tried[index]

    def _waits(self, state: _Open) -> bool:
        """A long wave waits for the other methods that will try its points, so that they share the factorizations."""
        if state.wave not in (_Wave.DRAWN, _Wave.REST):
            return False
        for other in list(self._open.values()):
            if _has_same_points(other, state):
                self._refill(other)
                if other.cell.key in self._open and other.wave < state.wave:
                    return True
        return False

    def _joins(self, other: _Open, state: _Open) -> bool:
        if other is state:
            return True
        return _has_same_points(other, state) and self._refill(other) and not other.suspects

    def _refill(self, state: _Open) -> bool:
        """Whether the cell has a point to try now. Closes the cell when its search has ended."""
        if state.queue or state.running or (state.smaller is not None and state.smaller.key in self._open):
            return bool(state.queue)
        state.wave, points = self._next_wave(state)
        state.queue = dict.fromkeys(points)
        if not state.queue:
            self._conclude(state)
        return bool(state.queue)

    def _next_wave(self, state: _Open) -> tuple[_Wave, list[int]]:
        """First to a good point, so that the rest is cut short. Then the probes, or the whole grid."""
        space, tried = state.space, state.tried

        def untried(points: Iterable[int]) -> list[int]:
            return [index for index in points if index not in tried]

        before = self._stored(state.smaller, space) if state.smaller else {}
        start = space.best_of(before)
        state.screens = False
        if start is not None:
            if points := search.walk(space, start, tried):
                return _Wave.WALK, points
            if space.best_of({index: tried[index] for index in space.around(start, search.MARGIN)}) is None:
                start = None  # the last size's optimum is no guide here
        if start is None:
            if points := untried(space.survey()):
                return _Wave.SURVEY, points
            start = space.best_of({index: tried[index] for index in space.survey()})
            if start is not None and (points := search.walk(space, start, tried)):
                return _Wave.WALK, points
        if state.drawn and state.best is not None:
            state.drawn.update(space.around(state.best, curves.VALLEY))
        if points := untried(sorted(state.drawn)):
            return _Wave.DRAWN, points
        state.screens = state.rival() is not None and can_screen(state.cell)
        if not state.whole and search.has_one_valley(space, before):
            if points := untried(search.probes(space, before)):
                return _Wave.PROBES, points
            if search.is_alike(space, tried, before) and search.has_one_valley(space, tried):
                return _Wave.REST, []
        if not state.whole:
            state.whole = True
            self._expect(state)
        return _Wave.REST, untried(range(len(space.choices)))

    def _start(self, state: _Open, index: int) -> Candidate:
        del state.queue[index]
        state.running.add(index)
        cell, rival = state.cell, state.rival()
        setting = Setting(cell, state.space.choices[index], self._records.known_quantities(cell))
        if rival is None:
            return Candidate(setting, index, None, None)
        most_steps = round(state.most_steps(index, rival) * cell.problem.instances)
        return Candidate(setting, index, most_steps, Rival(most_steps, rival.res or 0) if state.screens else None)

    def _conclude(self, state: _Open) -> None:
        points, is_whole = state.tried.values(), len(state.tried) == len(state.space.choices)
        if state.best is None:
            status = Counter(point.status for point in points).most_common(1)[0][0]
            message = Counter(point.message for point in points if point.status == status).most_common(1)[0][0]
            self._close(state, status=status, message=message, ruled_out=is_whole)
            return
        best, lost = state.tried[state.best], [point for point in points if point.status in (ERROR, Status.TIME_LIMIT)]
        is_unjudged = any((point.it or 0) < (best.it or 0) for point in lost)
        self._close(state, **best.shared_fields(), ruled_out=is_whole and not is_unjudged)

    def _close(self, state: _Open, **outcome: object) -> None:
        unfinished = {"cell": state.cell.key, "search": self._mode, "parameters": None, "ruled_out": False}
        self._journal.add(Optimum.model_validate(unfinished | outcome | {"slack": state.slack}))
        self._progress.advance(("sweep", state.cell.key))
        del self._open[state.cell.key]

    def _expect(self, state: _Open) -> None:
        points = len(state.space.choices) if state.whole else 2 * search.MARGIN + 4
        cost = _cost(state.cell, screened=state.whole and can_screen(state.cell))
        expected = max(points - len(state.tried), 0) * cost + len(state.drawn) * _cost(state.cell, screened=False)
        self._progress.expect(("sweep", state.cell.key), expected)


def _cost(cell: Cell, screened: bool) -> float:
    return (_SCREENED_COST if screened else _TRIAL_COST) * cell.problem.n * cell.problem.instances


def _batch_size(state: _Open) -> int:
    """One point at a time keeps the best up to date, but a task on a small problem is mostly overhead."""
    if state.screens:
        return _SCREENED_BATCH
    is_quick = state.cell.problem.n < SMALL_SIZE and state.best is not None and not state.cell.stopping.time_limit
    return _BATCH if is_quick or state.cell.problem.instances > 1 else 1


def _has_same_points(state: _Open, other: _Open) -> bool:
    return state.cell.place == other.cell.place and state.space.choices == other.space.choices


def _is_same_line(cell: Cell, other: Cell) -> bool:
    """Whether they differ in size alone."""
    return (cell.table, cell.method.label, cell.case) == (other.table, other.method.label, other.case)
