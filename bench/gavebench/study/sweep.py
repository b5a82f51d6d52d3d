"""One cell's sweep: which points to try, in which order, and what it has found. `scheduler.py` runs many of them."""

import math
from collections import Counter
from collections.abc import Generator, Iterable, Iterator
from enum import IntEnum
from typing import Any

from gavebench.methods.statuses import CUT_SHORT
from gavebench.store import Cell, Outcome, Point, Records
from gavebench.study.grid import Space
from gavebench.study.screening import SCREENED
from gavebench.study.sweep_task import Cost

_WALK_RADIUS = 2  # a walk ends once this many grid points on each side of the best are worse
_ALIKE = 1.12  # a guided search allows the least IT to change by this factor from one size to the next
# At the size that is drawn, a point may take this many times the best's steps: along a curve, and in a heat map.
_CURVE_FACTOR, _MAP_FACTOR = 10, 3
_CURVE_WORK, _LEAST_CURVE_POINTS, _VALLEY_RADIUS = 6e5, 60, 6  # an expensive curve is thinned, but not near its best


class Phase(IntEnum):
    FINDING = 1
    DRAWING = 2
    RULING_OUT = 3


Batch = tuple[Phase, list[int]]


class Sweep:
    def __init__(self, cell: Cell, smaller: list[Cell], is_drawn: bool, is_exhaustive: bool, records: Records) -> None:
        """`smaller` has the same case and method at the sizes below, in rising order."""
        self.cell, self.space, self.smaller = cell, Space(cell), smaller
        self._is_exhaustive, self._records = is_exhaustive, records
        self.max_iter_factor: int | None = 1
        """How many times the best point's steps a drawn point may take. None for no limit."""
        if cell.whole_curve:
            self.max_iter_factor = None
        elif is_drawn:
            self.max_iter_factor = _CURVE_FACTOR if len(cell.swept) == 1 else _MAP_FACTOR
        self._drawn = self._points_to_draw()
        self.tried = self.space.stored(cell, records)
        self._best = self.space.best_of(self.tried)
        self.tried = {index: point for index, point in self.tried.items() if self._still_counts(index, point)}

    def batches(self) -> Iterator[Batch]:
        """Each is tried in full before the next is asked for. A good point comes first, to cut the rest short."""
        space = self.space
        start = space.best_of(space.stored(self.smaller[-1], self._records)) if self.smaller else None
        if start is not None:
            start = yield from self._walk(start)
        if start is None:
            yield Phase.FINDING, self._untried(space.survey())
            if self._best is not None:
                yield from self._walk(self._best)

        if self._drawn and self._best is not None:
            self._drawn.update(space.around(self._best, _VALLEY_RADIUS))
        yield Phase.DRAWING, self._untried(sorted(self._drawn))

        if self._is_exhaustive or self.max_iter_factor != 1 or not self._has_one_clear_minimum():
            yield Phase.RULING_OUT, self._untried(range(len(space.choices)))

    def add(self, index: int, point: Point) -> None:
        self.tried[index] = point
        self._best = self.space.best_of({each: self.tried[each] for each in (self._best, index) if each is not None})

    @property
    def best(self) -> Point | None:
        return None if self._best is None else self.tried[self._best]

    def budget(self, index: int) -> Cost | None:
        """What a point may cost. Only a best point that solves every instance cuts others short."""
        best, factor = self.best, self.max_iter_factor
        if best is None or factor is None or best.solved_count(self.cell) < self.cell.problem.instances:
            return None
        return Cost.of(best, self.cell, factor if index in self._drawn else 1)

    def conclusion(self) -> dict[str, Any]:
        """The fields of its optimum."""
        points = list(self.tried.values())
        best: Outcome | None = self.best
        if best is None:
            status = Counter(point.status for point in points).most_common(1)[0][0]
            message = Counter(point.message for point in points if point.status == status).most_common(1)[0][0]
            best = Outcome(cell=self.cell.key, parameters=None, status=status, message=message)
        is_judged = not any(point.is_unjudged(best, self.cell) for point in points)
        return best.shared_fields() | {"ruled_out": len(points) == len(self.space.choices) and is_judged}

    def _walk(self, centre: int) -> Generator[Batch, None, int | None]:
        """To a point whose neighbours are all worse. Returns it, or None if no point near the start converges."""
        while True:
            window = self.space.around(centre, _WALK_RADIUS)
            yield Phase.FINDING, self._untried(sorted(window, key=lambda index: abs(index - centre)))
            best = self.space.best_of({index: self.tried[index] for index in window})
            if best is None or best == centre:
                return best
            centre = best

    def _has_one_clear_minimum(self) -> bool:
        """At every size so far, and with about the same best point and IT as at the size before."""
        earlier = [self.space.stored(cell, self._records) for cell in self.smaller]
        if not earlier or not all(map(self.space.has_one_valley, [*earlier, self.tried])):
            return False
        last_best = self.space.best_of(earlier[-1])
        assert last_best is not None and self.best is not None
        steps = self.best.merit(self.cell).steps, earlier[-1][last_best].merit(self.cell).steps
        return self._best in self.space.around(last_best, _WALK_RADIUS + 1) and max(steps) <= _ALIKE * min(steps)

    def _untried(self, points: Iterable[int]) -> list[int]:
        return [index for index in points if index not in self.tried]

    def _points_to_draw(self) -> set[int]:
        count = len(self.space.choices)
        if self.max_iter_factor == 1:
            return set()
        if self.max_iter_factor is None or len(self.cell.swept) > 1:
            return set(range(count))
        stride = math.ceil(count / max(_CURVE_WORK / self.cell.problem.n, _LEAST_CURVE_POINTS))
        return {0, *range(stride // 2, count, stride), count - 1}  # the survey has mostly tried these already

    def _still_counts(self, index: int, point: Point) -> bool:
        """A stored point that was cut short stays so only while the best point on this grid would cut it short too."""
        if point.status != CUT_SHORT:
            return True
        if (budget := self.budget(index)) is None or self.best is None or Cost.of(point, self.cell) < budget:
            return False
        return point.backend != SCREENED or point.it != self.best.it or (point.res or 0) > (self.best.res or 0)
