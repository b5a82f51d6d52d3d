"""Which points to try next, and which is best. These functions see nothing but the points tried so far.

A point is known by its position among the cell's choices.
"""

import heapq
import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import TypeAlias

import numpy as np

from gavebench.methods.statuses import CUT_SHORT, Status
from gavebench.parameters.tolerances import UNDERFLOW
from gavebench.store.cells import Cell, Grid, listed
from gavebench.store.records import Point

Tried: TypeAlias = Mapping[int, Point]
MARGIN = 2  # a walk ends once this many grid points on each side of the best are worse
_SURVEY_POINTS = 60  # enough to find the valley on a grid of a few hundred
_PROBES = 8  # few, since each costs a factorization at the dearest sizes
_NEAR_BEST = 1.25  # a valley counts if its floor is within this factor of the least steps
_RIDGE = 1.002  # and if the way to it rises by this factor
_FAR = 2.0  # times the least steps: how much worse than that a point is does not matter
_ALIKE = 1.12  # the steps at a point may differ by this factor from one size to the next


class Space:
    """The points of a sweep. Along a grid a point has near neighbours; along a list, all values are neighbours."""

    def __init__(self, cell: Cell) -> None:
        self.choices, self.tol = cell.choices(), cell.stopping.tol
        self.shape = [len(listed(values)) for values in cell.axes.values()]
        self._is_grid = [isinstance(values, Grid) for values in cell.axes.values()]

    def around(self, centre: int, radius: int) -> list[int]:
        axes = []
        for at, length, is_grid in zip(np.unravel_index(centre, self.shape), self.shape, self._is_grid, strict=True):
            near = range(max(int(at) - radius, 0), min(int(at) + radius + 1, length))
            axes.append(near if is_grid else range(length))
        return self._positions(axes)

    def spread(self, count: int) -> list[int]:
        """About `count` points, evenly over all axes."""
        swept_axes = max(sum(length > 1 for length in self.shape), 1)
        each, axes = math.ceil(count ** (1 / swept_axes)), []
        for length in self.shape:
            axes.append(sorted({int((k + 0.5) * length / each) for k in range(each)}))
        return self._positions(axes)

    def _positions(self, axes: Sequence[Sequence[int]]) -> list[int]:
        """Of every combination of these places along the axes."""
        return np.ravel_multi_index(np.array(list(product(*axes))).T, self.shape).tolist()

    def survey(self) -> list[int]:
        """From coarse to fine, since a good point found early cuts the others short."""
        return list(dict.fromkeys(index for count in (3, 10, _SURVEY_POINTS) for index in self.spread(count)))

    def steps(self, point: Point) -> float:
        """IT as a smooth number: the steps to the tolerance at the point's mean rate."""
        if point.status not in (Status.CONVERGED, CUT_SHORT) or point.it is None or point.res is None or point.res >= 1:
            return math.inf
        if point.is_far(self.tol):
            return math.inf
        return point.it * math.log(self.tol) / math.log(point.res or UNDERFLOW)

    def best_of(self, tried: Tried) -> int | None:
        """The first of the best. None if no point met the stopping test."""
        ranked = [(point.merit(self.tol), index) for index, point in tried.items() if point.met_test]
        return min(ranked)[1] if ranked else None


def walk(space: Space, start: int, tried: Tried) -> list[int]:
    """The next untried points of a walk from `start` down to a best one; none once it has ended.

    The walk is replayed from the start each time, so a resumed run takes the path of an unbroken one.
    """
    while True:
        window = space.around(start, MARGIN)
        if untried := [index for index in window if index not in tried]:
            return sorted(untried, key=lambda index: abs(index - start))
        if (best := space.best_of({index: tried[index] for index in window})) in (None, start):
            return []
        start = best


def probes(space: Space, before: Tried) -> list[int]:
    """A few points over the whole grid, among those that made headway at the size before."""
    return [index for index in space.spread(_PROBES) if index in before and space.steps(before[index]) < math.inf]


def has_one_valley(space: Space, tried: Tried) -> bool:
    """Whether every good point can be reached from the best one without crossing a ridge."""
    if (best := space.best_of(tried)) is None:
        return False
    # Steps that are extrapolated compare only with those from the same number of real steps.
    finished, as_long_as_best = {}, {}
    for index, point in tried.items():
        steps = space.steps(point)
        if point.status != CUT_SHORT:
            finished[index] = steps
        if point.it == tried[best].it or steps == math.inf:
            as_long_as_best[index] = steps
    return _has_no_ridge(space, best, finished) and _has_no_ridge(space, best, as_long_as_best)


def _has_no_ridge(space: Space, best: int, steps: dict[int, float]) -> bool:
    good = {index for index, count in steps.items() if count <= _NEAR_BEST * steps[best]}
    frontier, seen = [(steps[best], best)], {best}
    while frontier and good:
        ridge, index = heapq.heappop(frontier)
        if index in good and ridge > _RIDGE * max(steps[index], steps[best]):
            return False
        good.discard(index)
        for neighbour in set(space.around(index, 1)) - seen:
            seen.add(neighbour)
            heapq.heappush(frontier, (max(ridge, steps.get(neighbour, 0.0)), neighbour))
    return True


def is_alike(space: Space, tried: Tried, before: Tried) -> bool:
    """Whether the best point has hardly moved, and it and the probes take about as many steps as before."""
    best, last_best = space.best_of(tried), space.best_of(before)
    if best is None or last_best is None or best not in space.around(last_best, MARGIN + 1):
        return False
    if not _are_near(space.steps(tried[best]), space.steps(before[last_best]), _ALIKE):
        return False
    # A probe's steps are extrapolated, so it gets more room, and any number of them that is far from the best.
    far = _FAR * space.steps(tried[best])
    for index in probes(space, before):
        if not _are_near(min(space.steps(tried[index]), far), min(space.steps(before[index]), far), _ALIKE**2):
            return False
    return True


def _are_near(now: float, then: float, factor: float) -> bool:
    return now <= factor * then and then <= factor * now
