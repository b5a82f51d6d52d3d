"""Repeat the results that the tables show of some stored cells, to see whether their histories and times still hold."""

from typing import NamedTuple

from gavebench.methods.statuses import CUT_SHORT
from gavebench.results import Results, Row
from gavebench.results.rounds import Solve
from gavebench.results.sameness import is_same_at_every_step
from gavebench.results.verification import reported_outcomes
from gavebench.store import Cell, Run
from gavebench.store.records import Outcome, Reads, Records, over_instances
from gavebench.study.progress import Display
from gavebench.study.solving_again import solve_again
from gavebench.study.timing_task import TimedSolve
from gavebench.workers.feeding import Workers

_FURTHER_TRIES = 2  # one time that is far from the samples may be chance


class _SweepPoint(NamedTuple):
    """The stored outcome of a cell at one point of its sweep."""

    cell: Cell
    outcome: Outcome


class Repetition:
    """One more solve of each result that the tables show of some cells. The solves are made when this object is."""

    def __init__(self, run: Run, cells: list[Cell], workers: Workers, timing_worker: Workers, display: Display) -> None:
        self._timer = timing_worker
        self._display = display
        rows = _rows_of(run, cells)

        # A point of a sweep is only solved again. A result that was timed is timed again.
        points = []
        for row in rows:
            points += [_SweepPoint(row.cell, outcome) for outcome in _points_to_repeat(row)]
        solves = [Solve(point.cell, point.outcome.parameters or {}) for point in points]
        solved_again = solve_again(solves, run.records, workers, display)
        self._timed_rows = [row for row in rows if row.solutions]
        self._timed_again = self._time_again(self._timed_rows, run.records)

        new_records = [*solved_again.in_order, *self._timed_again.in_order]
        self.reads = [record for record in new_records if isinstance(record, Reads)]
        """The files that the user's code has read in these solves."""

        self._checked_keys = {row.cell.key for row in self._timed_rows}
        self._checked_keys |= {point.cell.key for point in points}
        self._checked_keys |= {cell.key for cell in cells if not run.records.points[cell.key]}  # nothing to check
        self._differing = [row.cell for row in self._timed_rows if not _solves_repeat(row, self._timed_again)]
        self._differing += [point.cell for point in points if not _point_repeats(point, solved_again)]

    def fault_of(self, cell: Cell) -> str:
        """Say in a clause why the cell's work cannot be kept. Return "" if it can."""
        for other in self._differing:
            # What has changed in the user's code may also have changed a sweep whose optimum does not show it.
            is_same_method = other.method.name == cell.method.name
            both_use_user_code = other.solves_use_user_code and cell.solves_use_user_code
            if other.key == cell.key or (is_same_method and both_use_user_code):
                return f"A stored solve of {cell.method.label} gives another history now"
        if cell.key not in self._checked_keys:
            return "No finished solve is stored to check the work against"
        return ""

    def cells_with_other_times(self, stale: set[str]) -> list[Cell]:
        """List the cells whose time is far from their samples in every try. Those with a key in `stale` are skipped."""
        rows = [row for row in self._timed_rows if row.cell.key not in stale]
        rows = _far_in_time(rows, self._timed_again)
        for _ in range(_FURTHER_TRIES):
            further_try = self._time_again(rows, self._timed_again)
            rows = _far_in_time(rows, further_try)
        cell_by_key = {row.cell.key: row.cell for row in rows}
        return list(cell_by_key.values())

    def _time_again(self, rows: list[Row], stored: Records) -> Records:
        solves = [Solve(row.cell, row.outcome.parameters or {}) for row in rows]
        return solve_again(solves, stored, self._timer, self._display, TimedSolve)


def _rows_of(run: Run, cells: list[Cell]) -> list[Row]:
    if not cells:  # the rows of a large run take time to make
        return []
    keys = {cell.key for cell in cells}
    return [row for row in Results(run).rows if row.cell.key in keys]


def _points_to_repeat(row: Row) -> list[Outcome]:
    """List the untimed outcomes that a table shows of a row. Of a sweep that was stopped, list the best so far."""
    shown = reported_outcomes(row)
    if row.solutions:
        return [outcome for outcome in shown if outcome is not row.outcome]
    ended = [point for point in row.points if point.status != CUT_SHORT]
    if shown or not ended:
        return list(shown)
    return [min(ended, key=lambda point: point.merit(row.cell))]


def _solves_repeat(row: Row, again: Records) -> bool:
    """Whether each of the row's instances has the same history in `again` as is stored."""
    new_solutions = again.solutions_at(row.cell, row.outcome.parameters or {})
    for stored in row.solutions:
        if not is_same_at_every_step(new_solutions[stored.instance], stored, row.cell, [stored]):
            return False
    return True


def _point_repeats(point: _SweepPoint, again: Records) -> bool:
    """Whether the solves in `again`, taken over all instances, give the stored outcome of a point."""
    new_solutions = again.solutions_at(point.cell, point.outcome.parameters or {})
    new_outcome = over_instances(new_solutions, point.cell)
    return is_same_at_every_step(new_outcome, point.outcome, point.cell, new_solutions)


def _far_in_time(rows: list[Row], again: Records) -> list[Row]:
    """Keep the rows whose new times, in `again`, are far from their stored samples."""
    far_rows = []
    for row in rows:
        new_samples = again.samples_at(row.cell, row.outcome.parameters)
        if row.is_far_in_time(new_samples):
            far_rows.append(row)
    return far_rows
