"""Judge new solves against a run's stored results, or against published ones."""

import csv
import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from pathlib import Path

from gavebench.methods.statuses import CUT_SHORT, ERROR, Status
from gavebench.results.frame import Results
from gavebench.results.published import agrees, is_same_res, rounding_level
from gavebench.results.rows import Row, Source
from gavebench.store.cells import Cell
from gavebench.store.records import Outcome, Records, over_instances


class Agreement(StrEnum):
    DIFFERS = "differs"
    NOT_CHECKED = "not checked"
    AGREES = "agrees"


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
    checks: dict[str, list[Check]] = {}
    for row in rows:
        checks.setdefault(row.cell.key, []).extend(_checks_of(row, results, again, obstacles.get(row.cell.key)))
    order = list(Agreement)
    return [min(own, key=lambda check: order.index(check.verdict)) for own in checks.values() if own]


def check_published(results: Results) -> Iterator[Check]:
    for row in results.published:
        if not row.is_run:
            yield Check(row, Agreement.NOT_CHECKED, obstacle=Obstacle.NO_PARAMETERS)
        elif row.outcome.status == ERROR:
            yield Check(row, Agreement.NOT_CHECKED, found=row.outcome, obstacle=Obstacle.ERROR)
        elif (is_agreed := agrees(row)) is None:
            yield Check(row, Agreement.NOT_CHECKED, found=row.outcome, obstacle=Obstacle.NOTHING_TO_JUDGE)
        else:
            yield Check(row, Agreement.AGREES if is_agreed else Agreement.DIFFERS, found=row.outcome)


def is_same_outcome(found: Outcome, expected: Outcome, cell: Cell, counts: list[str], noise: float) -> bool:
    """Of a failure a table shows only the kind. Where it diverges or stalls, the last digits decide the rest."""
    if not (found.met_test and expected.met_test):
        return found.status == expected.status
    is_same_work = found.it == expected.it and all(found.counts.get(k) == expected.counts.get(k) for k in counts)
    return (
        is_same_work
        and found.solved_count(cell) == expected.solved_count(cell)
        and is_same_res(found.res, expected.res, noise)
    )


def _checks_of(row: Row, results: Results, again: Records, obstacle: Obstacle | None) -> Iterator[Check]:
    cell, outcomes = row.cell, reported_outcomes(row)
    if not outcomes and row.is_run and row.source is Source.PUBLISHED:
        return  # it repeats the failure of the cell's sweep
    if obstacle or not outcomes:
        yield Check(row, Agreement.NOT_CHECKED, row.outcome, obstacle=obstacle or Obstacle.NOT_RUN)
        return
    shown = [name.removeprefix("it(").removesuffix(")") for name in results.info.tables[cell.table].columns]
    for expected in outcomes:
        solutions = again.solutions_at(cell, expected.parameters or {})
        found = over_instances(solutions, cell)
        noise = rounding_level(solutions[0].history, cell.stopping.tol)
        if is_same_outcome(found, expected, cell, [name for name in shown if name in expected.counts], noise):
            yield Check(row, Agreement.AGREES, expected, found)
        elif Status.TIME_LIMIT in (found.status, expected.status):
            yield Check(row, Agreement.NOT_CHECKED, expected, found, Obstacle.DEPENDS_ON_TIME)
        elif found.status == ERROR:
            yield Check(row, Agreement.NOT_CHECKED, expected, found, Obstacle.ERROR)
        else:
            yield Check(row, Agreement.DIFFERS, expected, found)


def check_csv(checks: list[Check], results: Results, path: Path) -> list[Check]:
    """The same checks, but a cell differs if results.csv, which a reader may have used, is not what the records say."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as stream:
            lines = list(csv.DictReader(stream))
        printed = [(float(line["it"] or "nan"), float(line["res"] or "nan")) for line in lines]
    except (OSError, ValueError, KeyError, TypeError, csv.Error):
        return checks
    edited = {}
    for row, (it, res) in zip(results.rows, printed, strict=True) if len(printed) == len(results.rows) else ():
        if row.outcome.met_test and not (
            math.isclose(it, row.outcome.it or 0) and is_same_res(res, row.outcome.res, 0)
        ):
            shown = row.outcome.model_copy(update={"it": int(it) if it.is_integer() else it, "res": res})
            edited[row.cell.key] = Check(row, Agreement.DIFFERS, shown, row.outcome, is_edited=True)
    return [edited.get(each.row.cell.key, each) if each.verdict is Agreement.AGREES else each for each in checks]
