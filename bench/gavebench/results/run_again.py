"""Judge a run against a new run of the same study, which has made its own sweeps."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest

from gavebench.grouping import grouped
from gavebench.results import Results, Row
from gavebench.results.checks import Check, Obstacle, check_result, worst_of_each_cell
from gavebench.results.published import Agreement
from gavebench.results.rounding import Sensitivity
from gavebench.results.rounds import Solve, Solves
from gavebench.results.sameness import formula_differences, is_same_result
from gavebench.store.records import Records, key_of


def check_run_again(rows: list[Row], again: Results) -> list[Check]:
    """Make one check for each cell, with no allowance for rounding. A row that has no result is left out."""
    checks = []
    for row, new_row in _with_new_rows(rows, again):
        if new_row is None or not new_row.is_run:
            checks.append(Check(row, Agreement.NOT_CHECKED, row.outcome, obstacle=Obstacle.NOT_RUN_AGAIN))
        else:
            checks.append(_check_optimum(row, new_row))
            checks.extend(_check_points(row, new_row))
    return worst_of_each_cell(checks)


def doubted_optima(rows: list[Row], again: Results, trials: Records) -> Solves:
    """List the new optima that beat the stored ones by more than the trials so far explain."""
    return [Solve(winner.cell, winner.outcome.parameters or {}) for winner in _winners(rows, again, trials)]


def in_view_of_rounding(check: Check, solved_again: Check, rows: list[Row], again: Results, trials: Records) -> Check:
    """Judge a cell whose two runs differ. `solved_again` is the verdict on the stored results themselves.

    Rounding explains the difference if those results hold, and if the new optimum can have lost to the stored one.
    """
    if solved_again.verdict is Agreement.NOT_CHECKED:
        return solved_again
    if solved_again.verdict is Agreement.DIFFERS:
        return check
    rows_of_cell = [row for row in rows if row.cell.key == check.row.cell.key]
    if any(_winners(rows_of_cell, again, trials)) or _has_other_formulas(rows_of_cell, again):
        return check

    sensitivity = solved_again.sensitivity
    if solved_again.verdict is Agreement.AGREES and check.found is not None:
        sensitivity = Sensitivity.at(check.row.cell, check.found.parameters, trials)
    if sensitivity is None:
        return check
    return replace(check, verdict=Agreement.ROUNDING, sensitivity=sensitivity)


def _with_new_rows(rows: list[Row], again: Results) -> Iterator[tuple[Row, Row | None]]:
    """Yield each row that has a result, with the new run's row for it if there is one."""
    new_rows_by_cell = grouped(again.rows, lambda row: row.cell.key)
    for key, rows_of_cell in grouped(rows, lambda row: row.cell.key).items():
        for row, new_row in zip_longest(rows_of_cell, new_rows_by_cell.get(key, [])):
            if row is not None and row.is_run:
                yield row, new_row


def _winners(rows: list[Row], again: Results, trials: Records) -> Iterator[Row]:
    """Yield the new rows whose optimum is another point, which would have won the stored sweep on any processor."""
    for row, new_row in _with_new_rows(rows, again):
        if new_row is None or new_row.optimum is None:
            continue
        new_parameters = new_row.outcome.parameters
        is_other_point = new_parameters is not None and new_parameters != row.outcome.parameters
        if is_other_point and new_row.merit < row.merit:
            sensitivity = Sensitivity.at(new_row.cell, new_parameters, trials)
            if sensitivity is None or sensitivity.worst_merit < row.merit:
                yield new_row


def _has_other_formulas(rows: list[Row], again: Results) -> bool:
    """Whether a formula has another value in the new run, at the same parameters.

    The stored results are solved again with their stored norms, so only the new run can show a false one.
    """
    for row, new_row in _with_new_rows(rows, again):
        if new_row is None or new_row.outcome.parameters != row.outcome.parameters:
            continue
        for stored, found in zip(row.solutions, new_row.solutions, strict=False):
            if any(formula_differences(found, stored)):
                return True
    return False


def _check_optimum(row: Row, new_row: Row) -> Check:
    """Compare the two results. Another point is no difference if the two tie, so that rounding chose between them."""
    check = check_result(row, row.outcome, new_row.outcome, new_row.solutions, counts=[])
    if check.verdict is not Agreement.AGREES or new_row.outcome.parameters == row.outcome.parameters:
        return check
    for point in new_row.points:
        is_stored_optimum = point.parameters == row.outcome.parameters
        if is_stored_optimum and is_same_result(point, new_row.outcome, new_row.cell, new_row.solutions, counts=[]):
            return check
    return replace(check, verdict=Agreement.DIFFERS)


def _check_points(row: Row, new_row: Row) -> Iterator[Check]:
    """Compare each point of the two sweeps, if a parameter table shows them."""
    if not row.cell.whole_curve:
        return
    new_points = {key_of(point.parameters): point for point in new_row.points}
    for point in row.points:
        new_point = new_points.get(key_of(point.parameters))
        if new_point is None:
            yield Check(row, Agreement.NOT_CHECKED, point, obstacle=Obstacle.NOT_RUN_AGAIN)
        else:
            yield check_result(row, point, new_point, new_row.solutions, counts=[])
