"""Judge new solves against a run's stored results, or against published ones."""

from collections.abc import Iterator
from dataclasses import replace

from gavebench.methods.statuses import CUT_SHORT, ERROR
from gavebench.results import Results, Row, Source
from gavebench.results.checks import Check, Obstacle, check_result, worst_of_each_cell
from gavebench.results.files import FileCheck, Flaw
from gavebench.results.other_paths import HasPackage, is_of_other_release, packages_only_here, packages_only_there
from gavebench.results.printed_counts import unreported_counts
from gavebench.results.published import Agreement, agreement, printed_verdicts
from gavebench.results.rounding import Sensitivity, allows_solution, broken_rule, false_early_steps
from gavebench.results.rounds import Solve, Solves
from gavebench.results.sameness import Difference, formula_differences, is_same_result, other_differences
from gavebench.results.spread import Spread
from gavebench.store import Cell, RunInfo
from gavebench.store.records import Outcome, Point, Records, Solution, over_instances


def verdict_of(checks: list[Check], files: list[FileCheck]) -> Agreement:
    """Find the worst verdict on the cells and the files. Files that agree do not make up for having no cell."""
    verdict_on_cells = Agreement.of_all(check.verdict for check in checks)
    verdicts_on_files = [file.verdict for file in files]
    return Agreement.of_all([verdict_on_cells, *verdicts_on_files])


def check_published(results: Results) -> Iterator[Check]:
    """Yield a check for each published row."""
    verdicts = printed_verdicts(results)
    for row in results.published:
        verdict = verdicts.get(row, Agreement.NOT_CHECKED)
        obstacle = _obstacle_to_replay(row, has_verdict=row in verdicts)
        found = row.outcome if row.is_run else None
        sensitivity = Sensitivity.at(row.cell, row.outcome.parameters, results.run.records)
        yield Check(row, verdict, found=found, obstacle=obstacle, sensitivity=sensitivity)


def _obstacle_to_replay(row: Row, has_verdict: bool) -> Obstacle | None:
    if not row.is_run:
        return Obstacle.NO_PARAMETERS
    if row.has_error:
        return Obstacle.ERROR
    if not row.is_answered:
        return Obstacle.DEPENDS_ON_TIME
    if has_verdict:
        return None
    if row.published is not None and row.published.more_than:
        return Obstacle.LOW_STEP_LIMIT
    return Obstacle.NOTHING_TO_JUDGE


def unjudged_counts(checks: list[Check]) -> Iterator[FileCheck]:
    """Yield a fault for each printed number under a heading that is no count of its method."""
    for check in checks:
        row = check.row
        if row.published is None:
            continue
        for name in unreported_counts(row):
            place = row.published.sources[name].place
            yield FileCheck(place, [(Flaw.NOT_READ, f"{row.label} reports no count {name}")])


def checked_numbers(checks: list[Check]) -> int:
    """Count the printed numbers that were compared with ours, or were replayed as the parameters of such a solve."""
    serials = set()
    for check in checks:
        published = check.row.published
        judged = agreement(check.row)
        if published is None or not judged:
            continue
        names = {*judged, *published.parameters}
        if published.failed:  # the dashes beside a failure say the same
            names |= {name for name in ("it", "res") if getattr(published, name) is None}
        serials |= {source.serial for name, source in published.sources.items() if name in names}
    return len(serials)


def reported_outcomes(row: Row) -> list[Outcome]:
    """List all that a table says of the row: its result, the points of a parameter table, or that none converged."""
    has_parameters = row.outcome.parameters is not None
    shows_points = row.source is Source.SWEEP and (row.cell.whole_curve or not has_parameters)
    if shows_points:
        points: list[Outcome] = [point for point in row.points if point.status != CUT_SHORT]
        return [row.outcome, *points] if has_parameters else points
    if row.is_run and has_parameters:
        return [row.outcome]
    return []


def check_stored(
    results: Results, rows: list[Row], again: Records, obstacles: dict[str, Obstacle], has: HasPackage
) -> list[Check]:
    """Make one check for each cell: the worst of all that was checked of it.

    `again` has the new solves, and any trials. `obstacles` says, by cell, why some could not be solved again.
    """
    checks = []
    for row in rows:
        checks += _checks_of(row, results.info, again, obstacles.get(row.cell.key), has)
    return worst_of_each_cell(checks)


def doubted_solves(results: Results, rows: list[Row], again: Records) -> Solves:
    """List the solves at which a stored result differs from the new one, and no trials so far explain that."""
    doubted = []
    for row in rows:
        for expected in reported_outcomes(row):
            check = _check_outcome(row, expected, results.info, again)
            if check.verdict is Agreement.DIFFERS:
                doubted.append(Solve(row.cell, expected.parameters or {}))
    return doubted


def unless_on_another_path(check: Check, info: RunInfo, has: HasPackage) -> Check:
    """Turn a difference into "not checked", if the author's install may have run another algorithm."""
    if check.verdict is not Agreement.DIFFERS:
        return check
    cell = check.row.cell
    if is_of_other_release(cell, info):
        return check.blocked_by(Obstacle.OTHER_RELEASE, [info.code.version])
    only_there = packages_only_there(cell, info, has)
    if only_there:
        return check.blocked_by(Obstacle.PACKAGE_ONLY_THERE, only_there)
    only_here = packages_only_here(cell, info, has)
    if only_here:
        return check.blocked_by(Obstacle.PACKAGE_ONLY_HERE, only_here)
    return check


def _checks_of(row: Row, info: RunInfo, again: Records, obstacle: Obstacle | None, has: HasPackage) -> list[Check]:
    """Check each result that the tables report of one row, and that its optimum is the best point of its sweep."""
    outcomes = reported_outcomes(row)
    if not outcomes and row.is_run and row.source is Source.PUBLISHED:
        return []  # it repeats the failure of the cell's sweep

    checks = []
    if obstacle is not None:
        checks.append(Check(row, Agreement.NOT_CHECKED, row.outcome, obstacle=obstacle))
    else:
        if not outcomes or not row.is_run:
            checks.append(Check(row, Agreement.NOT_CHECKED, row.outcome, obstacle=Obstacle.NOT_RUN))
        elif row.has_error and row.outcome.parameters is None:  # a worker died, and the sweep did not end
            checks.append(Check(row, Agreement.NOT_CHECKED, row.outcome, found=row.outcome, obstacle=Obstacle.ERROR))
        for expected in outcomes:
            check = _check_outcome(row, expected, info, again)
            checks.append(unless_on_another_path(check, info, has))

    # These two faults need no new solve to be seen.
    better_point = row.better_point
    if better_point is not None and not _was_best_in_its_sweep(row, better_point, checks):
        checks.append(Check(row, Agreement.DIFFERS, row.outcome, better_point=better_point))
    if _is_off_the_grid(row):
        checks.append(Check(row, Agreement.DIFFERS, row.outcome, is_off_the_grid=True))
    return checks


def _is_off_the_grid(row: Row) -> bool:
    if row.optimum is None or row.optimum.parameters is None:
        return False
    return row.optimum.parameters not in row.cell.choices()


def _was_best_in_its_sweep(row: Row, rival: Point, checks: list[Check]) -> bool:
    """Whether the optimum beat its rival in the sweep itself, with a result that rounding allows.

    A sweep may come from another processor than the timed solve. Rounding can then make the timed one worse.
    """
    point = _point_at_optimum(row)
    if point is None or rival.merit(row.cell) < point.merit(row.cell):
        return False
    for check in checks:
        if check.expected is row.outcome and check.sensitivity is not None and check.sensitivity.allows(point):
            return True
    return False


def _point_at_optimum(row: Row) -> Point | None:
    """Find what the row's sweep stored at the optimum, if it converged there."""
    for point in row.points:
        if point.parameters == row.outcome.parameters and point.met_test:
            return point
    return None


def _check_outcome(row: Row, expected: Outcome, info: RunInfo, again: Records) -> Check:
    """Compare one stored result with the new solves at its parameters."""
    cell = row.cell
    solutions = again.solutions_at(cell, expected.parameters or {})
    found = over_instances(solutions, cell)
    check = check_result(row, expected, found, solutions, list(expected.counts))
    if check.verdict is Agreement.DIFFERS and _has_earlier_mark(expected, solutions, cell):
        return check.blocked_by(Obstacle.EARLIER_MARK)
    if check.verdict is Agreement.AGREES and expected is row.outcome:
        first_difference = next(_other_values(row, found, solutions, info), None)
        if first_difference is not None:
            check = replace(check, verdict=Agreement.DIFFERS, other_value=first_difference)
    if check.verdict is not Agreement.DIFFERS:
        return check

    sensitivity = Sensitivity.at(cell, expected.parameters, again)
    if sensitivity is None:
        return check
    check = replace(check, sensitivity=sensitivity)
    return _in_view_of_rounding(check, expected, sensitivity, info)


def _has_earlier_mark(expected: Outcome, solutions: list[Solution], cell: Cell) -> bool:
    """Whether only the mark † differs, for a cause that an earlier release had.

    Before format 5 a result had no unit, and before format 6 a user's test got its unit in another way.
    """
    if expected.unit is not None and not cell.test_digest:
        return False
    in_stored_unit = [solution.model_copy(update={"unit": expected.unit}) for solution in solutions]
    found = over_instances(in_stored_unit, cell)
    return is_same_result(found, expected, cell, solutions, expected.counts)


def _other_values(row: Row, found: Outcome, solutions: list[Solution], info: RunInfo) -> Iterator[Difference]:
    """Yield each stored value of the row that differs, though its result over all instances agrees."""
    for stored in row.solutions:
        yield from other_differences(solutions[stored.instance], stored, row.cell)
    yield from _missing_counts(row, found, info)
    point = _point_at_optimum(row)
    if point is None:
        return
    if point.it != row.outcome.it:
        yield Difference("IT in its sweep", row.outcome.it, point.it or 0)
    elif row.better_point is not None and not _is_as_timed(point, row):
        yield Difference("RES in its sweep", row.outcome.res, point.res or 0)


def _is_as_timed(point: Point, row: Row) -> bool:
    return is_same_result(point, row.outcome, row.cell, row.solutions, counts=[])


def _missing_counts(row: Row, found: Outcome, info: RunInfo) -> Iterator[Difference]:
    """Yield each count that the table shows and the record lacks. The table shows it as if the method had none."""
    if not (row.outcome.met_test and found.met_test):
        return
    for name in info.tables[row.cell.table].shown_values:
        is_accounted_for = name in row.outcome.counts or name in row.unsteady_counts
        if found.counts.get(name) and not is_accounted_for:
            yield Difference(name, found.counts[name], 0)


def _in_view_of_rounding(check: Check, expected: Outcome, sensitivity: Sensitivity, info: RunInfo) -> Check:
    """Judge a difference again, once the solves with perturbed data are known."""
    row = check.row
    explained = replace(check, verdict=Agreement.ROUNDING)
    stored_solves = row.solutions if expected is row.outcome else []
    has_error = any(outcome.status == ERROR for outcome in [expected, *stored_solves])
    if has_error and not sensitivity.has_firm_end:  # a user's code may raise where a matrix is singular
        return replace(check.blocked_by(Obstacle.ERROR), found=expected)
    if not stored_solves:
        return explained if sensitivity.allows(expected) else check

    for stored in stored_solves:
        spread = sensitivity.spreads[stored.instance]
        if _is_our_own_solve(stored, spread):
            continue
        false_values = [*formula_differences(spread.first, stored), *false_early_steps(stored, spread)]
        if not false_values and allows_solution(stored, spread):
            continue
        if spread.is_steady:
            return check
        if false_values:
            return replace(check, other_value=false_values[0])
        return replace(check, broken_rule=broken_rule(stored, spread))

    point = _point_at_optimum(row)
    if point is not None and not _is_as_timed(point, row) and not sensitivity.allows(point):
        return check
    if check.found is not None and any(_missing_counts(row, check.found, info)):
        return check
    return explained


def _is_our_own_solve(stored: Solution, spread: Spread) -> bool:
    """Whether a stored solve agrees in every value with ours on the data as they are."""
    ours = spread.first
    is_same = is_same_result(ours, stored, spread.cell, [ours], stored.counts)
    return is_same and not any(other_differences(ours, stored, spread.cell))
