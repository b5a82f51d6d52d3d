"""Which ω to try next, and which is best. These functions see nothing but the points tried so far."""

from collections.abc import Iterable, Mapping

from gavebench.store.records import CONVERGED, Point

MARGIN = 2  # a guided search ends once this many grid points on each side of the best are worse
_SURVEY_POINTS = 60  # about this many points of a whole grid may take more steps, to draw IT against ω
_SURVEY_SLACK = 3


def best_of(points: Iterable[Point]) -> Point | None:
    """The least IT, then the least final RES, then the least ω."""
    converged = (point for point in points if point.status == CONVERGED)
    return min(converged, key=lambda point: (point.it, point.res, point.omega), default=None)


def whole_grid(grid: list[float], points: Mapping[float, Point]) -> list[float]:
    """Every untried ω, from coarse to fine: a good candidate found early cuts the others short."""
    order = sorted(range(len(grid)), key=lambda index: -((index + 1) & -(index + 1)))
    return [grid[index] for index in order if grid[index] not in points]


def outward(grid: list[float], start: float, points: Mapping[float, Point]) -> list[float]:
    """The next untried ω of a walk from `start` to the best point; none once the walk has ended.

    The walk is replayed from the start each time, so a resumed run takes the path of an unbroken one.
    """
    centre = min(range(len(grid)), key=lambda index: abs(grid[index] - start))
    while True:
        window = grid[max(centre - MARGIN, 0) : centre + MARGIN + 1]
        if untried := [omega for omega in window if omega not in points]:
            return sorted(untried, key=lambda omega: abs(omega - grid[centre]))
        best = best_of(points[omega] for omega in window)
        if best is None:
            return whole_grid(grid, points)
        if best.omega == grid[centre]:
            return []
        centre = grid.index(best.omega)


def survey(grid: list[float]) -> set[float]:
    return set(grid[:: max(len(grid) // _SURVEY_POINTS, 1)])


def most_steps(best: Point | None, max_iter: int, surveyed: bool) -> int:
    """A candidate that needs more steps than the best so far cannot win."""
    if best is None or best.it is None:
        return max_iter
    return min(best.it * (_SURVEY_SLACK if surveyed else 1), max_iter)
