"""Judge new solves against a run's stored results, or against published ones."""

import csv
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import partial
from pathlib import Path

from gavebench.grouping import grouped
from gavebench.methods.statuses import CUT_SHORT, ERROR, Status
from gavebench.results import Results, Row, Source
from gavebench.results.published import Agreement, replayed
from gavebench.results.sameness import is_same_res, is_same_result
from gavebench.store.records import Outcome, Records, over_instances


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
    UNREADABLE_CSV = auto()


@dataclass(frozen=True)
class Check:
    row: Row
    verdict: Agreement
    expected: Outcome | None = None
    """None for a published value, which the row has."""
    found: Outcome | None = None
    obstacle: Obstacle | None = None
    is_edited: bool = False
    """Whether it is results.csv that differs, from the records."""


def reported_outcomes(row: Row) -> list[Outcome]:
    """All that a table says of the row: its result, each point of a parameter table, or that no point converged."""
    if row.source is not Source.SWEEP or not (row.cell.whole_curve or row.outcome.parameters is None):
        return [row.outcome] if row.is_run and row.outcome.parameters is not None else []
    points: list[Outcome] = [point for point in row.points if point.status != CUT_SHORT]
    return points if row.outcome.parameters is None else [row.outcome, *points]


def check_stored(results: Results, rows: list[Row], again: Records, obstacles: dict[str, Obstacle]) -> list[Check]:
    """One for each cell: the worst of all that was checked of it."""
    checks = [check for row in rows for check in _checks_of(row, results, again, obstacles.get(row.cell.key))]
    worst = []
    for own in grouped(checks, lambda check: check.row.cell.key).values():
        verdict = Agreement.of_all(check.verdict for check in own)
        worst.append(next(check for check in own if check.verdict is verdict))
    return worst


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


def verdict_of(checks: list[Check], unmatched: int) -> Agreement:
    """`unmatched` counts the published rows that no cell is for."""
    return Agreement.of_all([*(check.verdict for check in checks), *unmatched * [Agreement.NOT_CHECKED]])


def _checks_of(row: Row, results: Results, again: Records, obstacle: Obstacle | None) -> Iterator[Check]:
    cell, outcomes = row.cell, reported_outcomes(row)
    if not outcomes and row.is_run and row.source is Source.PUBLISHED:
        return  # it repeats the failure of the cell's sweep
    if obstacle or not outcomes or not row.is_run:
        yield Check(row, Agreement.NOT_CHECKED, row.outcome, obstacle=obstacle or Obstacle.NOT_RUN)
    for expected in [] if obstacle else outcomes:
        solutions = again.solutions_at(cell, expected.parameters or {})
        if expected.unit is None:  # as in a run before format 5, which is judged by the rule of its time
            solutions = [each.model_copy(update={"unit": None}) for each in solutions]
        found, statuses = over_instances(solutions, cell), {each.status for each in solutions}
        if ERROR in statuses:
            yield Check(row, Agreement.NOT_CHECKED, expected, found, Obstacle.ERROR)
        elif is_same_result(found, expected, cell, solutions, results.info.tables[cell.table].shown_values):
            yield Check(row, Agreement.AGREES, expected, found)
        elif Status.TIME_LIMIT in (*statuses, expected.status) or (expected.unanswered and not expected.message):
            yield Check(row, Agreement.NOT_CHECKED, expected, found, Obstacle.DEPENDS_ON_TIME)
        else:
            yield Check(row, Agreement.DIFFERS, expected, found)


def check_csv(checks: list[Check], results: Results, path: Path) -> list[Check]:
    """The same checks, but a cell differs if results.csv, which a reader may have used, is not what the records say."""
    if not path.exists():
        return checks
    try:
        with path.open(encoding="utf-8-sig", newline="") as stream:
            lines = list(zip(results.rows, csv.DictReader(stream), strict=True))
        printed = {row: (float(line["it"] or "nan"), float(line["res"] or "nan")) for row, line in lines}
    except (OSError, ValueError, KeyError, TypeError, csv.Error):
        unread = partial(replace, verdict=Agreement.NOT_CHECKED, obstacle=Obstacle.UNREADABLE_CSV)
        return [unread(each) if each.verdict is Agreement.AGREES else each for each in checks]
    edited = {}
    for row, (it, res) in printed.items():
        is_same = math.isclose(it, row.outcome.it or 0) and is_same_res(res, row.outcome.res, 0)
        if row.outcome.met_test and not is_same:
            shown = row.outcome.model_copy(update={"it": int(it) if it.is_integer() else it, "res": res})
            edited[row.cell.key] = Check(row, Agreement.DIFFERS, shown, row.outcome, is_edited=True)
    return [edited.get(each.row.cell.key, each) if each.verdict is Agreement.AGREES else each for each in checks]
