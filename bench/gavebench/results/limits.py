"""Whether a method reaches another solution than the known one. Being far from that one does not show it."""

from gavebench.results.rows import Row
from gavebench.store import Records, Solution, key_of

SAME_SOLUTION = 1e-3  # ‖z − z*‖∞/‖z*‖∞
_TIGHT, _TIGHTEST, _TIGHTER = 1e-12, 1e-13, 1e-3


def far_solutions(row: Row) -> list[Solution]:
    """Those of its solved instances that are not the known solution."""
    known = [each for each in row.solved.values() if each.error is not None]
    return [each for each in known if (each.error or 0) >= SAME_SOLUTION * each.solution_size]


def tighter_tolerance(solution: Solution) -> float | None:
    """The relative residual to which a solve must go on, to show its limit. None if it has got that far already."""
    relative = 1.0 if solution.relative is None else solution.relative
    if relative <= _TIGHTEST:
        return None
    return max(min(_TIGHT, _TIGHTER * relative), _TIGHTEST)


def reaches_another_solution(row: Row, records: Records) -> bool:
    """Whether a much tighter solve of one of its instances stays away from the known solution."""
    for solution in far_solutions(row):
        if tighter_tolerance(solution) is None:
            return True
        limit = records.limits[row.cell.key].get((key_of(solution.parameters), solution.instance))
        least = max(SAME_SOLUTION * solution.solution_size, (solution.error or 0) / 2)
        if limit is not None and limit.error is not None and limit.error >= least:
            return True
    return False
