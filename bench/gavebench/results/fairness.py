"""What may be compared between two methods, if one is a whole solver."""

from collections.abc import Iterable

from gavebench.results.rows import Row

_MISCOUNT = 1 + 1e-9  # steps. Authors differ on whether the start, or the last test, counts as a step


def is_within_a_miscount(ours: Row, theirs: Row, lead: float) -> bool:
    """Whether two ways of counting can explain this difference in IT. Each whole solver has its own way."""
    has_whole_solver = ours.cell.method.is_whole or theirs.cell.method.is_whole
    is_same_method = ours.cell.method.name == theirs.cell.method.name
    return has_whole_solver and not is_same_method and abs(lead) <= _MISCOUNT


def stops_late(row: Row) -> bool:
    """Whether a whole solver was seen to go on after its x had met the study's test."""
    return any(solution.stops_late for solution in row.solutions)


def has_unseen_test(row: Row) -> bool:
    """Whether a whole solver is to stop by the test `step`. That needs two iterates, so we cannot see if it does."""
    return row.cell.method.is_whole and row.cell.stopping.test == "step"


def may_be_stricter(row: Row) -> bool:
    """Whether the row's method may have done more work than the study asks for."""
    return row.cell.method.has_own_tol or stops_late(row) or has_unseen_test(row)


def have_one_language(rows: Iterable[Row]) -> bool:
    """Whether all the methods are written in one language. Only then may their times be compared."""
    return len({row.cell.method.language for row in rows}) <= 1
