"""Whether a method reaches another solution than the known one. Being far from that one does not show it."""

from dataclasses import dataclass

from gavebench.grouping import grouped
from gavebench.results.rows import Row
from gavebench.store import Records, Solution, key_of

SAME_SOLUTION = 1e-3  # ‖z − z*‖∞/‖z*‖∞
_TIGHT, _TIGHTEST, _TIGHTER = 1e-12, 1e-13, 1e-3
_NO_SOLUTION = 1e-8  # as a relative residual


@dataclass(frozen=True)
class Part:
    """Of a table: one of its cases, or some sizes of that. It is the whole table if it names neither."""

    case: str = ""
    sizes: tuple[str, ...] = ()


def far_solutions(row: Row) -> list[Solution]:
    """Those of its solved instances that are not the known solution."""
    known = [each for each in row.solved.values() if each.error is not None]
    return [each for each in known if (each.error or 0) >= SAME_SOLUTION * each.solution_size]


def tighter_tolerance(solution: Solution) -> float:
    """The relative residual to which a solve must go on, to show its limit."""
    relative = 1.0 if solution.relative is None else solution.relative
    return max(min(_TIGHT, _TIGHTER * relative), _TIGHTEST)


def reaches_another_solution(row: Row, records: Records) -> bool:
    """Whether a much tighter solve of one of its instances stays away from the known solution.

    In an ill-conditioned problem a distant point can have a tiny residual. So can the point halfway to it, and that
    tells it from a second solution.
    """
    for solution in far_solutions(row):
        limit = records.limits[row.cell.key].get((key_of(solution.parameters), solution.instance))
        if limit is None or limit.error is None or limit.halfway is None:
            continue
        least = max(SAME_SOLUTION * solution.solution_size, (solution.error or 0) / 2)
        if limit.error >= least and limit.halfway >= _NO_SOLUTION:
            return True
    return False


def parts_at_another_solution(rows: list[Row], records: Records) -> list[Part]:
    """Of rows of one table. The tighter solve is made at one size, and stands for a case that ends far at all sizes."""
    parts = []
    cases = grouped(rows, lambda row: row.cell.case_key)
    for own in cases.values():
        shown = [row.cell.problem for row in own if reaches_another_solution(row, records)]
        if not shown:
            continue
        case = own[0].cell.case_text if len(cases) > 1 else ""
        far_sizes = {row.cell.problem.n for row in own if far_solutions(row)}
        if all(row.cell.problem.n in far_sizes for row in own):
            parts.append(Part(case))
        else:
            parts.append(Part(case, tuple(dict.fromkeys(problem.size_label for problem in shown))))
    is_whole_table = len(parts) == len(cases) and not any(part.sizes for part in parts)
    return [Part()] if is_whole_table else parts
