"""The sweep of one cell: the search for its best parameters, such as the ω with the least IT.

A *point* is one choice of the parameters. It is known by its *index* in the cell's list of choices. The best point
solves the most instances, then has the least IT, and then the least RES (`methods/merit.py`).

`Sweep` solves nothing itself. `scheduler.py` takes the points from `batches`, has workers solve them, and gives each
result to `add`.

The *cost* of a point is its number of steps, or another count if the config minimises that. It is never a time. A solve
is *cut short* when its cost reaches its `budget`, because it can then no longer be the best.
"""

import math
from collections.abc import Iterable, Iterator
from enum import IntEnum
from statistics import mode
from typing import NamedTuple

from gavebench.methods.statuses import CUT_SHORT
from gavebench.store import Cell, Outcome, Point, Records
from gavebench.study.grid import Space
from gavebench.study.screening import SCREENED
from gavebench.study.sweep_task import Cost

_WALK_RADIUS = 2  # a walk ends once this many grid points on each side of the best are worse
_ALIKE = 1.12  # a guided search allows the least IT to change by this factor from one size to the next

# A figure shows IT against the parameters at one size. A point in it may take so many times the best point's steps:
_CURVE_FACTOR = 10  # with one swept parameter
_MAP_FACTOR = 3  # with several

# An expensive curve is drawn through fewer points.
_CURVE_WORK = 6e5  # unknowns × points
_LEAST_CURVE_POINTS = 60
_VALLEY_RADIUS = 6  # so many points on each side of the best are always drawn


class Phase(IntEnum):
    """The three parts of a sweep, in their order."""

    FINDING = 1
    """Find a good point quickly, so that the others can be cut short early."""
    DRAWING = 2
    """Solve the points that a figure or a table will show."""
    RULING_OUT = 3
    """Try all other points, to be sure that none is better."""


class Batch(NamedTuple):
    """Points that can be tried at the same time."""

    phase: Phase
    indices: list[int]


class Conclusion(NamedTuple):
    """What a sweep has found."""

    best: Outcome
    ruled_out: bool
    """Whether every other point of the grid is known to be no better."""


class Sweep:
    """The state of one cell's search. It begins with the points that an earlier run has stored.

    `smaller` has the cells of the same case and method at smaller sizes, in rising order. Their sweeps end first.
    `is_drawn` says whether a figure shows this cell's sweep. A sweep that is not exhaustive is called *guided*: it may
    leave out the last phase.
    """

    def __init__(self, cell: Cell, smaller: list[Cell], is_drawn: bool, is_exhaustive: bool, records: Records) -> None:
        self.cell = cell
        self.smaller = smaller
        self.space = Space(cell)
        self.max_iter_factor = _max_iter_factor(cell, is_drawn)
        self._shows_points = is_drawn or cell.whole_curve
        self._is_exhaustive = is_exhaustive
        self._records = records
        self._drawn_indices = self._points_to_draw()

        self.tried = self.space.stored(cell, records)
        self._best_index = self.space.best_of(self.tried)
        for index, point in list(self.tried.items()):
            if self._must_be_tried_again(index, point):
                del self.tried[index]

    def batches(self) -> Iterator[Batch]:
        """Give the points to try. The caller adds all results of one batch before it asks for the next."""
        # The optimum moves little from one size to the next. If that is no help, survey the whole grid coarsely.
        guess = self._best_index_at_previous_size()
        if guess is not None:
            yield from self._walk_from(guess)
        if guess is None or self._best_index_around(guess) is None:
            yield Batch(Phase.FINDING, self._untried(self.space.survey()))
            if self._best_index is not None:
                yield from self._walk_from(self._best_index)

        if self._shows_points and self._best_index is not None:
            valley = self.space.around(self._best_index, _VALLEY_RADIUS)
            self._drawn_indices.update(valley)
        yield Batch(Phase.DRAWING, self._untried(sorted(self._drawn_indices)))

        if self._is_exhaustive or self._shows_points or not self._has_one_clear_minimum():
            all_indices = range(len(self.space.choices))
            yield Batch(Phase.RULING_OUT, self._untried(all_indices))

    def add(self, index: int, point: Point) -> None:
        """Take in the result at one point."""
        self.tried[index] = point
        contenders = {index: point}
        if self._best_index is not None:
            contenders[self._best_index] = self.tried[self._best_index]
        self._best_index = self.space.best_of(contenders)

    @property
    def best(self) -> Point | None:
        """The best point so far, or None if no point has met the stopping test."""
        if self._best_index is None:
            return None
        return self.tried[self._best_index]

    def budget(self, index: int) -> Cost | None:
        """What the solve at this point may cost before it is cut short. None lets it run to its end."""
        if index in self._drawn_indices:
            return self.cost_to_beat(self.max_iter_factor)
        return self.cost_to_beat()

    def cost_to_beat(self, factor: int | None = 1) -> Cost | None:
        """The best point's cost, times `factor`. None if nothing may be cut short."""
        if self.best is None or factor is None:
            return None
        # A costlier point could still win by solving more instances.
        solves_all = self.best.solved_count(self.cell) >= self.cell.problem.instances
        if not solves_all:
            return None
        return Cost.of(self.best, self.cell, factor)

    def conclusion(self) -> Conclusion:
        """Sum up the sweep, after its last batch."""
        points = list(self.tried.values())
        best = self.best or self._commonest_failure(points)
        has_tried_all = len(points) == len(self.space.choices)
        # A point that ended by an error or for lack of time might have been better.
        has_unjudged = any(point.is_unjudged(best, self.cell) for point in points)
        return Conclusion(best, ruled_out=has_tried_all and not has_unjudged)

    def _walk_from(self, centre: int) -> Iterator[Batch]:
        """Try the points around the centre, and move to the best of them. Stop when the centre itself is the best."""
        while True:
            window = self.space.around(centre, _WALK_RADIUS)
            nearest_first = sorted(window, key=lambda index: abs(index - centre))
            yield Batch(Phase.FINDING, self._untried(nearest_first))
            best_index = self._best_index_around(centre)
            if best_index is None or best_index == centre:
                return
            centre = best_index

    def _best_index_around(self, centre: int) -> int | None:
        """The best of the points that a walk has tried around this one, or None if none met the stopping test."""
        window = self.space.around(centre, _WALK_RADIUS)
        return self.space.best_of({index: self.tried[index] for index in window})

    def _best_index_at_previous_size(self) -> int | None:
        if not self.smaller:
            return None
        previous_points = self.space.stored(self.smaller[-1], self._records)
        return self.space.best_of(previous_points)

    def _has_one_clear_minimum(self) -> bool:
        """Whether IT has one valley at every size so far, and its bottom has hardly changed since the previous size."""
        if not self.smaller:
            return False
        smaller_sweeps = [self.space.stored(cell, self._records) for cell in self.smaller]
        for points in [*smaller_sweeps, self.tried]:
            if not self.space.has_one_valley(points):
                return False

        previous_points = smaller_sweeps[-1]
        previous_index = self.space.best_of(previous_points)
        assert previous_index is not None and self.best is not None  # a valley has a bottom
        has_stayed_near = self._best_index in self.space.around(previous_index, _WALK_RADIUS + 1)
        steps = self.best.merit(self.cell).steps
        previous_steps = previous_points[previous_index].merit(self.cell).steps
        is_alike = max(steps, previous_steps) <= _ALIKE * min(steps, previous_steps)
        return has_stayed_near and is_alike

    def _points_to_draw(self) -> set[int]:
        """A table of IT and a heat map need every point. An expensive curve is drawn through every few points."""
        if not self._shows_points:
            return set()
        count = len(self.space.choices)
        if self.cell.whole_curve or len(self.cell.swept) > 1:
            return set(range(count))
        affordable_count = max(_CURVE_WORK / self.cell.problem.n, _LEAST_CURVE_POINTS)
        stride = math.ceil(count / affordable_count)
        inner_indices = range(stride // 2, count, stride)  # the survey has mostly tried these already
        return {0, *inner_indices, count - 1}

    def _must_be_tried_again(self, index: int, stored: Point) -> bool:
        """Whether a stored point was cut short by a best point that is gone, as when the user has changed the grid."""
        if stored.status != CUT_SHORT:
            return False
        budget = self.budget(index)
        if budget is None or self.best is None:
            return True
        was_cut_too_early = Cost.of(stored, self.cell) < budget
        if was_cut_too_early:
            return True
        # `screening.py` rules a point out without solving, and stores a lower bound on its RES after so many steps.
        # If the best point has that IT too, the bound rules the point out only while it exceeds the best RES.
        if stored.backend == SCREENED and stored.it == self.best.it:
            return (stored.res or 0) <= (self.best.res or 0)
        return False

    def _commonest_failure(self, points: list[Point]) -> Outcome:
        status = mode(point.status for point in points)
        message = mode(point.message for point in points if point.status == status)
        return Outcome(cell=self.cell.key, parameters=None, status=status, message=message)

    def _untried(self, indices: Iterable[int]) -> list[int]:
        return [index for index in indices if index not in self.tried]


def _max_iter_factor(cell: Cell, is_drawn: bool) -> int | None:
    """A drawn point may take this many times the best point's steps. None means that there is no such limit."""
    if cell.whole_curve:  # a table shows IT at every point
        return None
    if not is_drawn:
        return 1
    return _CURVE_FACTOR if len(cell.swept) == 1 else _MAP_FACTOR
