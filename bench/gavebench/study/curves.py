"""Which points of a sweep a figure or a table shows, and how long those may run."""

import math

from gavebench.store.cells import Cell
from gavebench.study.search import Space

# At the size that is drawn, a point may take this many times the best's steps: along a curve, and in a heat map.
_CURVE_SLACK, _MAP_SLACK = 10, 3
_CURVE_WORK, _LEAST_CURVE_POINTS = 6e5, 60  # a dear curve is thinned
VALLEY = 6  # but it keeps this many points on each side of its best


def slack_of(cell: Cell, line: list[Cell], drawn_sizes: list[int]) -> int | None:
    """IT is drawn at the smallest size, of those that the config's `figures` name if it names any."""
    if cell.whole_curve:
        return None
    named = [other for other in line if other.problem.size in drawn_sizes]
    if cell.problem.n != min(other.problem.n for other in named or line):
        return 1
    return _CURVE_SLACK if len(cell.swept) == 1 else _MAP_SLACK


def drawn_points(cell: Cell, space: Space, slack: int | None) -> set[int]:
    """The points whose IT a figure or a table wants."""
    everything = set(range(len(space.choices)))
    if slack == 1:
        return set()
    if slack is None or len(cell.swept) > 1:
        return everything
    stride = math.ceil(len(everything) / max(_CURVE_WORK / cell.problem.n, _LEAST_CURVE_POINTS))
    return {index for index in everything if index % stride == 0 or index == len(everything) - 1}
