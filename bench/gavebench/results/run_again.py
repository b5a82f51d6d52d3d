"""Judge a run against a new run of the same study, which has made its own sweeps."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest

from gavebench.grouping import grouped
from gavebench.results import Results, Row
from gavebench.results.published import Agreement
from gavebench.results.rounding import Sensitivity
from gavebench.results.rounds import Solve, Solves
from gavebench.results.sameness import formula_differences, is_same_result
from gavebench.results.verification import Check, Obstacle, check_result, worst_of_each_cell
from gavebench.store.records import Records, key_of


def check_run_again(rows: list[Row], again: Results) -> list[Check]:
    """One for each cell, with no allowance for rounding. A row that has no result is left out."""
    checks = []
    for row, new in _pairs(rows, again):
        if new is None or not new.is_run:
            checks.append(Check(row, Agreement.NOT_CHECKED, row.outcome, obstacle=Obstacle.NOT_RUN_AGAIN))
        else:
            checks += [_check_optimum(row, new), *_check_points(row, new)]
    return worst_of_each_cell(checks)


def doubted_optima(rows: list[Row], again: Results, trials: Records) -> Solves:
    """The new optima that beat the stored ones by more than the trials so far explain."""
    return [Solve(new.cell, new.outcome.parameters or {}) for new in _winners(rows, again, trials)]


def in_view_of_rounding(check: Check, solved_again: Check, rows: list[Row], again: Results, trials: Records) -> Check:
    """The verdict on a cell whose two runs differ. `solved_again` is the verdict on the stored results themselves.

    Rounding explains the difference if those results hold, and if the new optimum can have lost to the stored one.
    """
    own_rows = [row for row in rows if row.cell.key == check.row.cell.key]
    if solved_again.verdict is Agreement.NOT_CHECKED:
        return solved_again
    has_winner = any(_winners(own_rows, again, trials))
    if not solved_again.verdict.is_accepted or has_winner or _has_other_formulas(own_rows, again):
        return check

    sensitivity = solved_again.sensitivity
    if solved_again.verdict is Agreement.AGREES and check.found is not None:
        sensitivity = Sensitivity.at(check.row.cell, check.found.parameters, trials)
    if sensitivity is None:
        return check
    return replace(check, verdict=Agreement.ROUNDING, sensitivity=sensitivity)


def _pairs(rows: list[Row], again: Results) -> Iterator[tuple[Row, Row | None]]:
    """Each row that has a result, and the new run's row for it."""
    new_rows = grouped(again.rows, lambda row: row.cell.key)
    for key, own in grouped(rows, lambda row: row.cell.key).items():
        for row, new in zip_longest(own, new_rows.get(key, [])[: len(own)]):
            if row.is_run:
                yield row, new


def _winners(rows: list[Row], again: Results, trials: Records) -> Iterator[Row]:
    """The new rows whose optimum is another point, which would have won the stored sweep on any processor."""
    for row, new in _pairs(rows, again):
        if new is None or new.optimum is None or new.outcome.parameters in (None, row.outcome.parameters):
            continue
        if not new.merit < row.merit:
            continue
        sensitivity = Sensitivity.at(new.cell, new.outcome.parameters, trials)
        if sensitivity is None or sensitivity.worst_merit < row.merit:
            yield new


def _has_other_formulas(rows: list[Row], again: Results) -> bool:
    """The stored results are solved again with their stored norms, so only the new run can show a false one."""
    for row, new in _pairs(rows, again):
        if new is None or new.outcome.parameters != row.outcome.parameters:
            continue
        for stored, found in zip(row.solutions, new.solutions, strict=False):
            if any(formula_differences(found, stored)):
                return True
    return False


def _check_optimum(row: Row, new: Row) -> Check:
    """Another point is no difference if the two tie, so that rounding chose between them."""
    check = check_result(row, row.outcome, new.outcome, new.solutions, [])
    if check.verdict is not Agreement.AGREES or new.outcome.parameters == row.outcome.parameters:
        return check
    there = [point for point in new.points if point.parameters == row.outcome.parameters]
    is_tie = any(is_same_result(point, new.outcome, new.cell, new.solutions, []) for point in there)
    return check if is_tie else replace(check, verdict=Agreement.DIFFERS)


def _check_points(row: Row, new: Row) -> Iterator[Check]:
    """Those that a parameter table shows."""
    new_points = {key_of(point.parameters): point for point in new.points}
    for point in row.points if row.cell.whole_curve else []:
        found = new_points.get(key_of(point.parameters))
        if found is None:
            yield Check(row, Agreement.NOT_CHECKED, point, obstacle=Obstacle.NOT_RUN_AGAIN)
        else:
            yield check_result(row, point, found, new.solutions, [])
