"""The points of a cell's sweep, each known by its position among the cell's choices."""

import heapq
import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import TypeAlias

import numpy as np

from gavebench.config.values import Grid, listed
from gavebench.methods.statuses import CUT_SHORT
from gavebench.parameters.tolerances import UNDERFLOW
from gavebench.store import Cell, Point, Records, key_of

Tried: TypeAlias = Mapping[int, Point]
_SURVEY_POINTS = 60  # enough to find the valley on a grid of a few hundred
_NEAR_BEST = 1.25  # a second valley counts if its floor is within this factor of the least steps
_RIDGE = 1.002  # and if the way to it rises by this factor


class Space:
    """Along a grid a point has near neighbours. Along a list, all values are neighbours."""

    def __init__(self, cell: Cell) -> None:
        self.cell, self.choices = cell, cell.choices()
        self._shape = [len(listed(values)) for values in cell.axes.values()]
        self._is_grid = [isinstance(values, Grid) for values in cell.axes.values()]

    def stored(self, cell: Cell, records: Records) -> dict[int, Point]:
        """The points that a cell with these choices has tried."""
        points = records.points[cell.key]
        return {index: points[key] for index, key in enumerate(map(key_of, self.choices)) if key in points}

    def around(self, centre: int, radius: int) -> list[int]:
        axes = []
        for at, length, is_grid in zip(np.unravel_index(centre, self._shape), self._shape, self._is_grid, strict=True):
            near = range(max(int(at) - radius, 0), min(int(at) + radius + 1, length))
            axes.append(near if is_grid else range(length))
        return self._positions(axes)

    def survey(self) -> list[int]:
        """From coarse to fine, since a good point found early cuts the others short."""
        return list(dict.fromkeys(index for count in (3, 10, _SURVEY_POINTS) for index in self._spread(count)))

    def best_of(self, tried: Tried) -> int | None:
        """The first of the best. None if no point met the stopping test."""
        ranked = [(point.merit(self.cell), index) for index, point in tried.items() if point.met_test]
        return min(ranked)[1] if ranked else None

    def has_one_valley(self, tried: Tried) -> bool:
        """Whether every good point can be reached from the best one without crossing a ridge, by solves to the end."""
        if (best := self.best_of(tried)) is None:
            return False
        steps = {index: self._smooth_steps(point) for index, point in tried.items() if point.status != CUT_SHORT}
        good = {index for index, count in steps.items() if count <= _NEAR_BEST * steps[best]}
        frontier, seen = [(steps[best], best)], {best}
        while frontier and good:
            ridge, index = heapq.heappop(frontier)
            if index in good and ridge > _RIDGE * max(steps[index], steps[best]):
                return False
            good.discard(index)
            for neighbour in set(self.around(index, 1)) - seen:
                seen.add(neighbour)
                heapq.heappush(frontier, (max(ridge, steps.get(neighbour, 0.0)), neighbour))
        return True

    def _smooth_steps(self, point: Point) -> float:
        """The IT of a solved point, with the fraction of its last step that was not needed taken off."""
        if not point.solved_count(self.cell):
            return math.inf
        return (point.it or 0) * math.log(self.cell.stopping.tol) / math.log(point.res or UNDERFLOW)

    def _spread(self, count: int) -> list[int]:
        """About `count` points, evenly over all axes."""
        each = math.ceil(count ** (1 / max(sum(length > 1 for length in self._shape), 1)))
        return self._positions(
            [sorted({int((k + 0.5) * length / each) for k in range(each)}) for length in self._shape]
        )

    def _positions(self, axes: Sequence[Sequence[int]]) -> list[int]:
        """Of every combination of these places along the axes."""
        return np.ravel_multi_index(np.array(list(product(*axes))).T, self._shape).tolist()
