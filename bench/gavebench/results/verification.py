"""Judge new solves against a run's stored results, or against published ones."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto

from gavebench.grouping import grouped
from gavebench.methods.statuses import CUT_SHORT, ERROR, Status
from gavebench.results import Results, Row, Source
from gavebench.results.files import FileCheck, Flaw
from gavebench.results.other_paths import HasPackage, is_of_other_release, packages_only_here, packages_only_there
from gavebench.results.printed_counts import unreported_counts
from gavebench.results.published import Agreement, agreement, printed_verdicts
from gavebench.results.rounding import Sensitivity, allows_solution, broken_rule, false_early_steps
from gavebench.results.rounds import Solve, Solves
from gavebench.results.sameness import Difference, formula_differences, is_same_result, other_differences
from gavebench.store import Cell, RunInfo
from gavebench.store.records import Outcome, Point, Records, Solution, over_instances


class Obstacle(Enum):
    """Why something was not checked."""

    NEEDS_CODE = auto()
    CODE_NOT_KEPT = auto()
    FILES_NOT_KEPT = auto()
    FILES_NOT_SHARED = auto()
    COMPUTED_VALUES = auto()
    OUTSIDE = auto()
    NOT_RUN = auto()
    NO_PARAMETERS = auto()
    NOTHING_TO_JUDGE = auto()
    LOW_STEP_LIMIT = auto()
    DEPENDS_ON_TIME = auto()
    ERROR = auto()
    NOT_RUN_AGAIN = auto()
    OTHER_RELEASE = auto()
    EARLIER_MARK = auto()
    PACKAGE_ONLY_THERE = auto()
    PACKAGE_ONLY_HERE = auto()


@dataclass(frozen=True)
class Check:
    row: Row
    verdict: Agreement
    expected: Outcome | None = None
    """None for a published value, which the row has."""
    found: Outcome | None = None
    obstacle: Obstacle | None = None
    names: tuple[str, ...] = ()
    """The packages, or the release, that the obstacle is about."""
    better_point: Point | None = None
    """A stored one, which beats the stored optimum."""
    is_off_the_grid: bool = False
    other_value: Difference | None = None
    """A value other than IT and the last RES that differs."""
    broken_rule: str | None = None
    """How the stored solve contradicts itself."""
    sensitivity: Sensitivity | None = None
    """What solves with perturbed data have shown, if any were made."""


def reported_outcomes(row: Row) -> list[Outcome]:
    """All that a table says of the row: its result, each point of a parameter table, or that no point converged."""
    if row.source is not Source.SWEEP or not (row.cell.whole_curve or row.outcome.parameters is None):
        return [row.outcome] if row.is_run and row.outcome.parameters is not None else []
    points: list[Outcome] = [point for point in row.points if point.status != CUT_SHORT]
    return points if row.outcome.parameters is None else [row.outcome, *points]


def check_stored(
    results: Results, rows: list[Row], again: Records, obstacles: dict[str, Obstacle], has: HasPackage
) -> list[Check]:
    """One for each cell: the worst of all that was checked of it. `again` has the new solves, and any trials."""
    checks = []
    for row in rows:
        checks += _checks_of(row, results.info, again, obstacles.get(row.cell.key), has)
    return worst_of_each_cell(checks)


def doubted_solves(results: Results, rows: list[Row], again: Records) -> Solves:
    """Where a stored result differs from the new solve, and no trials so far explain that."""
    doubted = []
    for row in rows:
        for expected in reported_outcomes(row):
            if _check_outcome(row, expected, results.info, again).verdict is Agreement.DIFFERS:
                doubted.append(Solve(row.cell, expected.parameters or {}))
    return doubted


def check_published(results: Results) -> Iterator[Check]:
    verdicts = printed_verdicts(results)
    for row in results.published:
        verdict = verdicts.get(row, Agreement.NOT_CHECKED)
        obstacle = None if row in verdicts else Obstacle.NOTHING_TO_JUDGE
        if not row.is_run:
            obstacle = Obstacle.NO_PARAMETERS
        elif obstacle and row.published and row.published.more_than:
            obstacle = Obstacle.LOW_STEP_LIMIT
        elif not row.is_answered:
            obstacle = Obstacle.ERROR if row.has_error else Obstacle.DEPENDS_ON_TIME
        found = row.outcome if row.is_run else None
        sensitivity = Sensitivity.at(row.cell, row.outcome.parameters, results.run.records)
        yield Check(row, verdict, found=found, obstacle=obstacle, sensitivity=sensitivity)


def unjudged_counts(checks: list[Check]) -> Iterator[FileCheck]:
    """One for each printed number under a heading that is no count of its method."""
    for check in checks:
        sources = check.row.published.sources if check.row.published else {}
        for name in unreported_counts(check.row):
            yield FileCheck(sources[name].place, [(Flaw.NOT_READ, f"{check.row.label} reports no count {name}")])


def checked_numbers(checks: list[Check]) -> int:
    """How many printed numbers were compared with ours, or were replayed as the parameters of such a solve."""
    serials = set()
    for check in checks:
        published = check.row.published
        if published is not None and (judged := agreement(check.row)):
            names = {*judged, *published.parameters}
            if published.failed:  # the dashes beside a failure say the same
                names |= {name for name in ("it", "res") if vars(published)[name] is None}
            serials |= {source.serial for name, source in published.sources.items() if name in names}
    return len(serials)


def verdict_of(checks: list[Check], files: list[FileCheck]) -> Agreement:
    """Files that agree do not make up for having no cell."""
    return Agreement.of_all([Agreement.of_all(check.verdict for check in checks), *(file.verdict for file in files)])


def worst_of_each_cell(checks: Iterable[Check]) -> list[Check]:
    worst = []
    for own in grouped(checks, lambda check: check.row.cell.key).values():
        verdict = Agreement.of_all(check.verdict for check in own)
        worst.append(next(check for check in own if check.verdict is verdict))
    return worst


def check_result(row: Row, expected: Outcome, found: Outcome, solutions: list[Solution], counts: list[str]) -> Check:
    """Compare IT, RES, the number solved and `counts`. The `solutions` are those of `found`."""
    statuses = {each.status for each in [found, *solutions]}
    if ERROR in statuses:
        return Check(row, Agreement.NOT_CHECKED, expected, found, Obstacle.ERROR)
    if is_same_result(found, expected, row.cell, solutions, counts):
        return Check(row, Agreement.AGREES, expected, found)
    if Status.TIME_LIMIT in (*statuses, expected.status) or (expected.unanswered and not expected.message):
        return Check(row, Agreement.NOT_CHECKED, expected, found, Obstacle.DEPENDS_ON_TIME)
    return Check(row, Agreement.DIFFERS, expected, found)


def unless_on_another_path(check: Check, info: RunInfo, has: HasPackage) -> Check:
    """A difference is no evidence if the author's install ran another algorithm. The cell is then not checked."""
    if check.verdict is not Agreement.DIFFERS:
        return check
    cell = check.row.cell
    causes = {
        Obstacle.OTHER_RELEASE: [info.code.version] if is_of_other_release(cell, info) else [],
        Obstacle.PACKAGE_ONLY_THERE: packages_only_there(cell, info, has),
        Obstacle.PACKAGE_ONLY_HERE: packages_only_here(cell, info, has),
    }
    for obstacle, names in causes.items():
        if names:
            return replace(check, verdict=Agreement.NOT_CHECKED, obstacle=obstacle, names=tuple(names))
    return check


def _checks_of(row: Row, info: RunInfo, again: Records, obstacle: Obstacle | None, has: HasPackage) -> list[Check]:
    outcomes = reported_outcomes(row)
    if not outcomes and row.is_run and row.source is Source.PUBLISHED:
        return []  # it repeats the failure of the cell's sweep

    checks = []
    if obstacle or not outcomes or not row.is_run:
        checks.append(Check(row, Agreement.NOT_CHECKED, row.outcome, obstacle=obstacle or Obstacle.NOT_RUN))
    elif row.has_error and row.outcome.parameters is None:  # a worker died, and the sweep did not end
        checks.append(Check(row, Agreement.NOT_CHECKED, row.outcome, row.outcome, Obstacle.ERROR))
    if obstacle is None:
        checks += [unless_on_another_path(_check_outcome(row, each, info, again), info, has) for each in outcomes]

    if row.better_point is not None and not _was_best_in_its_sweep(row, row.better_point, checks):
        checks.append(Check(row, Agreement.DIFFERS, row.outcome, better_point=row.better_point))
    if row.optimum and row.optimum.parameters not in (None, *row.cell.choices()):
        checks.append(Check(row, Agreement.DIFFERS, row.outcome, is_off_the_grid=True))
    return checks


def _was_best_in_its_sweep(row: Row, rival: Point, checks: list[Check]) -> bool:
    """A sweep may come from another processor than the timed solve. Rounding can then make the timed one worse."""
    point = _own_point(row)
    if point is None or rival.merit(row.cell) < point.merit(row.cell):
        return False
    measured = [check.sensitivity for check in checks if check.expected is row.outcome]
    return any(sensitivity is not None and sensitivity.allows(point) for sensitivity in measured)


def _own_point(row: Row) -> Point | None:
    """What its sweep found at the optimum, if it converged there."""
    own = (point for point in row.points if point.parameters == row.outcome.parameters and point.met_test)
    return next(own, None)


def _check_outcome(row: Row, expected: Outcome, info: RunInfo, again: Records) -> Check:
    cell = row.cell
    solutions = again.solutions_at(cell, expected.parameters or {})
    found = over_instances(solutions, cell)
    check = check_result(row, expected, found, solutions, list(expected.counts))
    if check.verdict is Agreement.DIFFERS and _has_earlier_mark(expected, solutions, cell):
        return replace(check, verdict=Agreement.NOT_CHECKED, obstacle=Obstacle.EARLIER_MARK)
    if check.verdict is Agreement.AGREES and expected is row.outcome:
        other_value = next(_other_values(row, found, solutions, info), None)
        if other_value is not None:
            check = replace(check, verdict=Agreement.DIFFERS, other_value=other_value)

    sensitivity = Sensitivity.at(cell, expected.parameters, again)
    if check.verdict is not Agreement.DIFFERS or sensitivity is None:
        return check
    return _in_view_of_rounding(replace(check, sensitivity=sensitivity), expected, sensitivity, info)


def _has_earlier_mark(expected: Outcome, solutions: list[Solution], cell: Cell) -> bool:
    """Whether only the mark † differs, for a cause that an earlier release had.

    Before format 5 a result had no unit, and before format 6 a user's test got its unit in another way.
    """
    if expected.unit is not None and not cell.test_digest:
        return False
    in_stored_unit = [each.model_copy(update={"unit": expected.unit}) for each in solutions]
    return is_same_result(over_instances(in_stored_unit, cell), expected, cell, solutions, expected.counts)


def _other_values(row: Row, found: Outcome, solutions: list[Solution], info: RunInfo) -> Iterator[Difference]:
    for stored in row.solutions:
        yield from other_differences(solutions[stored.instance], stored, row.cell)
    yield from _missing_counts(row, found, info)
    point = _own_point(row)
    if point is not None and point.it != row.outcome.it:
        yield Difference("IT in its sweep", row.outcome.it, point.it or 0)
    elif point is not None and row.better_point is not None and not _is_as_timed(point, row):
        yield Difference("RES in its sweep", row.outcome.res, point.res or 0)


def _is_as_timed(point: Point, row: Row) -> bool:
    return is_same_result(point, row.outcome, row.cell, row.solutions, [])


def _missing_counts(row: Row, found: Outcome, info: RunInfo) -> Iterator[Difference]:
    """A table shows a count that the record lacks as if the method had none."""
    if not (row.outcome.met_test and found.met_test):
        return
    for name in info.tables[row.cell.table].shown_values:
        if found.counts.get(name) and name not in [*row.outcome.counts, *row.unsteady_counts]:
            yield Difference(name, found.counts[name], 0)


def _in_view_of_rounding(check: Check, expected: Outcome, sensitivity: Sensitivity, info: RunInfo) -> Check:
    """The verdict on a difference, once the solves with perturbed data are known."""
    row = check.row
    explained = replace(check, verdict=Agreement.ROUNDING)
    is_own = expected is row.outcome
    stored_solves = row.solutions if is_own else []
    has_error = ERROR in {each.status for each in [expected, *stored_solves]}
    if has_error and not sensitivity.has_firm_end:  # a user's code may raise where a matrix is singular
        return replace(check, verdict=Agreement.NOT_CHECKED, found=expected, obstacle=Obstacle.ERROR)
    if not stored_solves:
        return explained if sensitivity.allows(expected) else check

    for stored in stored_solves:
        spread = sensitivity.spreads[stored.instance]
        is_same = is_same_result(spread.first, stored, row.cell, [spread.first], stored.counts)
        if is_same and not any(other_differences(spread.first, stored, row.cell)):
            continue
        false_values = [*formula_differences(spread.first, stored), *false_early_steps(stored, spread)]
        if not false_values and allows_solution(stored, spread):
            continue
        if spread.is_steady:
            return check
        if false_values:
            return replace(check, other_value=false_values[0])
        return replace(check, broken_rule=broken_rule(stored, spread))

    point = _own_point(row)
    if point is not None and not _is_as_timed(point, row) and not sensitivity.allows(point):
        return check
    if check.found is not None and any(_missing_counts(row, check.found, info)):
        return check
    return explained
