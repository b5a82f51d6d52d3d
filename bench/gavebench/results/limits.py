"""Whether a method reaches another solution than the known one, z*. Being far from z* does not show it."""

from dataclasses import dataclass

from gavebench.grouping import grouped
from gavebench.results.rows import Row
from gavebench.store import Records, Solution, key_of

SAME_SOLUTION = 1e-3  # z is z* if ‖z − z*‖∞/‖z*‖∞ is below this
_TIGHTER = 1e-3  # a tighter solve lowers the relative residual by at least this factor,
_TIGHT = 1e-12  # and at least to this,
_TIGHTEST = 1e-13  # but it need never go below this
_NO_SOLUTION = 1e-8  # a point with this relative residual is no solution


@dataclass(frozen=True)
class Part:
    """One case of a table, or some sizes of that case. It is the whole table if it names neither."""

    case: str = ""
    sizes: tuple[str, ...] = ()


def far_solutions(row: Row) -> list[Solution]:
    """List the row's solved instances that end far from the known solution."""
    far = []
    for solution in row.solved.values():
        if solution.error is not None and solution.error >= SAME_SOLUTION * solution.solution_size:
            far.append(solution)
    return far


def tighter_tolerance(solution: Solution) -> float:
    """Choose the relative residual to which a solve must go on, to show its limit."""
    relative = 1.0 if solution.relative is None else solution.relative
    wanted = min(_TIGHT, _TIGHTER * relative)
    return max(wanted, _TIGHTEST)


def reaches_another_solution(row: Row, records: Records) -> bool:
    """Whether a much tighter solve of one of the row's instances stays away from the known solution.

    In an ill-conditioned problem a distant point can have a tiny residual. So can the point halfway to it, and that
    tells it from a second solution.
    """
    for solution in far_solutions(row):
        limit = records.limits[row.cell.key].get((key_of(solution.parameters), solution.instance))
        if limit is None or limit.error is None or limit.halfway is None:
            continue
        is_still_far = limit.error >= SAME_SOLUTION * solution.solution_size
        has_kept_its_distance = limit.error >= (solution.error or 0) / 2
        is_isolated = limit.halfway >= _NO_SOLUTION
        if is_still_far and has_kept_its_distance and is_isolated:
            return True
    return False


def parts_at_another_solution(rows: list[Row], records: Records) -> list[Part]:
    """Find the parts of one table that reach another solution.

    The tighter solve is made at one size. It stands for the whole case if that ends far from z* at all sizes.
    """
    parts = []
    cases = grouped(rows, lambda row: row.cell.case_key)
    for rows_of_case in cases.values():
        proven = [row for row in rows_of_case if reaches_another_solution(row, records)]
        if not proven:
            continue
        case = rows_of_case[0].cell.case_text if len(cases) > 1 else ""
        all_sizes = {row.cell.problem.n for row in rows_of_case}
        far_sizes = {row.cell.problem.n for row in rows_of_case if far_solutions(row)}
        if far_sizes == all_sizes:
            parts.append(Part(case))
        else:
            proven_sizes = dict.fromkeys(row.cell.problem.size_label for row in proven)
            parts.append(Part(case, tuple(proven_sizes)))
    is_whole_table = len(parts) == len(cases) and not any(part.sizes for part in parts)
    return [Part()] if is_whole_table else parts
