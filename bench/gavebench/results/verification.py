"""Judge new solves against a run's stored results, or against published ones."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import zip_longest

from gavebench.grouping import grouped
from gavebench.methods.statuses import CUT_SHORT, ERROR, Status
from gavebench.results import Results, Row, Source
from gavebench.results.files import FileCheck
from gavebench.results.published import Agreement, replayed
from gavebench.results.sameness import is_same_result, other_differences
from gavebench.store.records import Outcome, Point, Records, Solution, key_of, over_instances


class Obstacle(Enum):
    """Why something was not checked."""

    NEEDS_CODE = auto()
    CODE_NOT_KEPT = auto()
    FILES_NOT_KEPT = auto()
    NOT_RUN = auto()
    NO_PARAMETERS = auto()
    NOTHING_TO_JUDGE = auto()
    DEPENDS_ON_TIME = auto()
    ERROR = auto()
    NOT_RUN_AGAIN = auto()


@dataclass(frozen=True)
class Check:
    row: Row
    verdict: Agreement
    expected: Outcome | None = None
    """None for a published value, which the row has."""
    found: Outcome | None = None
    obstacle: Obstacle | None = None
    better_point: Point | None = None
    """A stored one, which beats the stored optimum."""
    is_off_the_grid: bool = False
    other_value: tuple[str, float | None, float] | None = None
    """Its name, and its value as found and as expected. It differs, though IT and RES agree."""


def reported_outcomes(row: Row) -> list[Outcome]:
    """All that a table says of the row: its result, each point of a parameter table, or that no point converged."""
    if row.source is not Source.SWEEP or not (row.cell.whole_curve or row.outcome.parameters is None):
        return [row.outcome] if row.is_run and row.outcome.parameters is not None else []
    points: list[Outcome] = [point for point in row.points if point.status != CUT_SHORT]
    return points if row.outcome.parameters is None else [row.outcome, *points]


def check_stored(results: Results, rows: list[Row], again: Records, obstacles: dict[str, Obstacle]) -> list[Check]:
    """One for each cell: the worst of all that was checked of it."""
    return _worst(check for row in rows for check in _checks_of(row, results, again, obstacles.get(row.cell.key)))


def check_run_again(rows: list[Row], again: Results) -> list[Check]:
    """Against a new run of the same study, with its own sweeps. A row that has no result is left out."""
    new_rows, checks = grouped(again.rows, lambda row: row.cell.key), []
    for key, own in grouped(rows, lambda row: row.cell.key).items():
        for row, new in zip_longest(own, new_rows.get(key, [])[: len(own)]):
            if row.is_run and (new is None or not new.is_run):
                checks.append(Check(row, Agreement.NOT_CHECKED, row.outcome, obstacle=Obstacle.NOT_RUN_AGAIN))
            elif row.is_run:
                checks += [_check_optimum(row, new), *_check_points(row, new)]
    return _worst(checks)


def check_published(results: Results) -> Iterator[Check]:
    verdicts = replayed(results.published)
    for row in results.published:
        verdict, found = verdicts.get(row, Agreement.NOT_CHECKED), row.outcome if row.is_run else None
        obstacle = None if row in verdicts else Obstacle.NOTHING_TO_JUDGE
        if not row.is_run:
            obstacle = Obstacle.NO_PARAMETERS
        elif not row.is_answered:
            obstacle = Obstacle.ERROR if row.has_error else Obstacle.DEPENDS_ON_TIME
        yield Check(row, verdict, found=found, obstacle=obstacle)


def verdict_of(checks: list[Check], files: list[FileCheck]) -> Agreement:
    """Files that agree do not make up for having no cell."""
    return Agreement.of_all([Agreement.of_all(check.verdict for check in checks), *(file.verdict for file in files)])


def _worst(checks: Iterable[Check]) -> list[Check]:
    worst = []
    for own in grouped(checks, lambda check: check.row.cell.key).values():
        verdict = Agreement.of_all(check.verdict for check in own)
        worst.append(next(check for check in own if check.verdict is verdict))
    return worst


def _checks_of(row: Row, results: Results, again: Records, obstacle: Obstacle | None) -> Iterator[Check]:
    cell, outcomes = row.cell, reported_outcomes(row)
    if not outcomes and row.is_run and row.source is Source.PUBLISHED:
        return  # it repeats the failure of the cell's sweep
    if obstacle or not outcomes or not row.is_run:
        yield Check(row, Agreement.NOT_CHECKED, row.outcome, obstacle=obstacle or Obstacle.NOT_RUN)
    elif row.has_error and row.outcome.parameters is None:  # a worker died, and the sweep did not end
        yield Check(row, Agreement.NOT_CHECKED, row.outcome, row.outcome, Obstacle.ERROR)
    for expected in [] if obstacle else outcomes:
        solutions = again.solutions_at(cell, expected.parameters or {})
        if expected.unit is None:  # as in a run before format 5, which is judged by the rule of its time
            solutions = [each.model_copy(update={"unit": None}) for each in solutions]
        # Releases differ in what they count, and in the x whose accuracy they give.
        is_same_release = results.info.code.is_this_release
        counts = list(expected.counts) if is_same_release else results.info.tables[cell.table].shown_values
        check = _check(row, expected, over_instances(solutions, cell), solutions, counts)
        yield _with_other_values(check, solutions, is_same_release) if expected is row.outcome else check
    if row.better_point is not None:
        yield Check(row, Agreement.DIFFERS, row.outcome, better_point=row.better_point)
    if row.optimum and row.optimum.parameters not in (None, *cell.choices()):
        yield Check(row, Agreement.DIFFERS, row.outcome, is_off_the_grid=True)


def _check(row: Row, expected: Outcome, found: Outcome, solutions: list[Solution], counts: list[str]) -> Check:
    statuses = {each.status for each in [found, *solutions]}
    if ERROR in statuses:
        return Check(row, Agreement.NOT_CHECKED, expected, found, Obstacle.ERROR)
    if is_same_result(found, expected, row.cell, solutions, counts):
        return Check(row, Agreement.AGREES, expected, found)
    if Status.TIME_LIMIT in (*statuses, expected.status) or (expected.unanswered and not expected.message):
        return Check(row, Agreement.NOT_CHECKED, expected, found, Obstacle.DEPENDS_ON_TIME)
    return Check(row, Agreement.DIFFERS, expected, found)


def _with_other_values(check: Check, solutions: list[Solution], with_accuracy: bool) -> Check:
    if check.verdict is not Agreement.AGREES:
        return check
    row = check.row
    for stored in row.solutions:
        if first := next(other_differences(solutions[stored.instance], stored, row.cell, with_accuracy), None):
            return replace(check, verdict=Agreement.DIFFERS, other_value=first)
    for point in row.points:
        if point.parameters == row.outcome.parameters and point.met_test and point.it != row.outcome.it:
            return replace(
                check, verdict=Agreement.DIFFERS, other_value=("IT in its sweep", row.outcome.it, point.it or 0)
            )
    return check


def _check_optimum(row: Row, new: Row) -> Check:
    """Another point is no difference if the two tie, so that rounding chose between them."""
    check = _check(row, row.outcome, new.outcome, new.solutions, [])
    if check.verdict is not Agreement.AGREES or new.outcome.parameters == row.outcome.parameters:
        return check
    there = [point for point in new.points if point.parameters == row.outcome.parameters]
    is_tie = any(is_same_result(point, new.outcome, new.cell, new.solutions, []) for point in there)
    return check if is_tie else replace(check, verdict=Agreement.DIFFERS)


def _check_points(row: Row, new: Row) -> Iterator[Check]:
    """Those that a parameter table shows."""
    new_points = {key_of(point.parameters): point for point in new.points}
    for point in row.points if row.cell.whole_curve else []:
        if (found := new_points.get(key_of(point.parameters))) is None:
            yield Check(row, Agreement.NOT_CHECKED, point, obstacle=Obstacle.NOT_RUN_AGAIN)
        else:
            yield _check(row, point, found, new.solutions, [])
