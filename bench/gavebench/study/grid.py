"""The points of a cell's sweep, and which of them are neighbours. A point is known by its index among the choices."""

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
_SURVEY_COUNTS = (3, 10, 60)  # the last is enough to find the valley on a grid of a few hundred points
_NEAR_BEST = 1.25  # a second valley counts if its floor is within this factor of the least steps
_RIDGE = 1.002  # and if the way to it rises by this factor


class Space:
    """All points of one cell, with an axis for each parameter.

    Along a grid a point has near neighbours. A list has no order, so along it all values are neighbours.
    """

    def __init__(self, cell: Cell) -> None:
        self.cell = cell
        self.choices = cell.choices()
        self._shape = [len(listed(values)) for values in cell.axes.values()]
        self._is_grid = [isinstance(values, Grid) for values in cell.axes.values()]

    def stored(self, cell: Cell, records: Records) -> dict[int, Point]:
        """Collect the points of this space that a cell has tried. The cell may be one of another size."""
        stored_points = records.points[cell.key]
        tried = {}
        for index, parameters in enumerate(self.choices):
            point = stored_points.get(key_of(parameters))
            if point is not None:
                tried[index] = point
        return tried

    def around(self, centre: int, radius: int) -> list[int]:
        """List the centre and its neighbours, up to `radius` steps away along each grid."""
        coordinates = np.unravel_index(centre, self._shape)
        ranges = []
        for coordinate, length, is_grid in zip(coordinates, self._shape, self._is_grid, strict=True):
            if is_grid:
                first = max(int(coordinate) - radius, 0)
                last = min(int(coordinate) + radius, length - 1)
                ranges.append(range(first, last + 1))
            else:
                ranges.append(range(length))
        return self._indices_of(ranges)

    def survey(self) -> list[int]:
        """List points all over the space, from coarse to fine, since a good point found early cuts the others short."""
        indices = []
        for count in _SURVEY_COUNTS:
            indices += self._spread(count)
        return list(dict.fromkeys(indices))

    def best_of(self, tried: Tried) -> int | None:
        """Find the index of the best point, and the first among equals. None if no point met the stopping test."""
        merits = {index: point.merit(self.cell) for index, point in tried.items() if point.met_test}
        if not merits:
            return None
        return min(merits, key=lambda index: (merits[index], index))

    def has_one_valley(self, tried: Tried) -> bool:
        """Whether every good point can be reached from the best one without crossing a ridge.

        Think of the steps as a height, and flood the space from the best point. Each point is reached over the lowest
        ridge that leads to it. Only solves that ran to their end have a height.
        """
        best = self.best_of(tried)
        if best is None:
            return False
        height = {index: self._smooth_steps(point) for index, point in tried.items() if point.status != CUT_SHORT}
        good_unreached = {index for index in height if height[index] <= _NEAR_BEST * height[best]}
        shore = [(height[best], best)]
        seen = {best}
        while shore and good_unreached:
            ridge, index = heapq.heappop(shore)
            if index in good_unreached and ridge > _RIDGE * max(height[index], height[best]):
                return False
            good_unreached.discard(index)
            for neighbour in set(self.around(index, 1)) - seen:
                seen.add(neighbour)
                ridge_to_neighbour = max(ridge, height.get(neighbour, 0.0))
                heapq.heappush(shore, (ridge_to_neighbour, neighbour))
        return True

    def _smooth_steps(self, point: Point) -> float:
        """Take from a solved point's IT the fraction that was not needed, as if RES fell by one factor in each step."""
        if not point.solved_count(self.cell):
            return math.inf
        steps = point.it or 0
        res = point.res or UNDERFLOW
        return steps * math.log(self.cell.stopping.tol) / math.log(res)

    def _spread(self, count: int) -> list[int]:
        """Choose about `count` points, evenly over all axes."""
        long_axes = [length for length in self._shape if length > 1]
        dimension = max(len(long_axes), 1)
        per_axis = math.ceil(count ** (1 / dimension))
        coordinates = []
        for length in self._shape:
            midpoints = {int((k + 0.5) * length / per_axis) for k in range(per_axis)}
            coordinates.append(sorted(midpoints))
        return self._indices_of(coordinates)

    def _indices_of(self, coordinates: Sequence[Sequence[int]]) -> list[int]:
        """Give the index of every combination of these coordinates, which are listed axis by axis."""
        combinations = np.array(list(product(*coordinates)))
        return np.ravel_multi_index(combinations.T, self._shape).tolist()
