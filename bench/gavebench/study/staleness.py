"""Before stored work is kept: does it still hold?

That is asked of work that rests on users' code, and of work from other software or another machine. No observer sees
all that code depends on. So every result that a table shows is solved once more.
"""

from functools import cache

from gavebench.grouping import grouped
from gavebench.methods.statuses import CUT_SHORT
from gavebench.results import Results, Row
from gavebench.results.sameness import is_same_at_every_step
from gavebench.results.verification import reported_outcomes
from gavebench.store import Cell, Run
from gavebench.store.records import Outcome, Outside, Reads, Record, Records, Retime, over_instances
from gavebench.study.progress import Display
from gavebench.study.resuming import Joined
from gavebench.study.solving_again import solve_again
from gavebench.study.timing_task import TimedSolve
from gavebench.usercode.places import Places
from gavebench.usercode.reads import METHOD, present_digest
from gavebench.workers.feeding import Workers

_FURTHER_TRIES = 2  # one time that is far from the samples may be chance
_DEEDS = {Outside.ENVIRONMENT: "reads the environment", Outside.PROCESS: "starts a process"}


def drop_stale_work(joined: Joined, places: Places, workers: Workers, timer: Workers, display: Display) -> None:
    """Remove it from `joined.run`, with a notice of each cause."""
    run = joined.run
    records = run.records
    worked = {record.cell for record in records.in_order if isinstance(record, Outcome | Reads)}
    cells = [cell for cell in run.info.cells if cell.key in worked]
    causes = _unseen_causes(cells, records) if joined.was_finished else {}
    joined.unswept.update(causes)

    doubted = [cell for cell in cells if cell.solves_use_user_code or cell.key in joined.unconfirmed]
    doubted = [cell for cell in doubted if cell.key not in causes]
    repetition = _Repetition(run, doubted, workers, timer, display)
    changed = _changed_files(cells, records, repetition.reads, places)
    causes |= {cell.key: changed[cell.key] for cell in cells if cell.key in changed and cell.steps_use_user_code}
    for cell in doubted:
        if cell.key not in causes and (cause := repetition.fault_of(cell)):
            causes[cell.key] = cause
            if cell.key in joined.unconfirmed:  # its table was whole, and the user has changed nothing in it
                joined.unswept.add(cell.key)
    for cell in cells:
        if cell.key in causes:
            joined.changes.setdefault(f"{causes[cell.key]}, so {{}} will be redone", []).append(cell)

    def is_kept(record: Record) -> bool:
        if isinstance(record, Retime):  # it shows that the cell is owed new times
            return True
        return record.cell not in causes and not (isinstance(record, Reads) and record.cell in changed)

    kept = Records(filter(is_kept, records.in_order))
    for record in repetition.reads:
        if record.cell not in causes and not kept.has_seen(record):
            kept.add(record)
    still_timed = [row for row in repetition.timed if row.cell.key not in causes]
    for cell in _with_other_times(still_timed, repetition.timed_again, timer, display):
        joined.changes.setdefault("A solve takes another time now, so {} will be timed again", []).append(cell)
        joined.untimed.add(cell.key)
        kept.add(Retime(cell=cell.key))
    joined.run = Run(run.info, kept)


class _Repetition:
    """One more solve of each result that the tables show of some cells."""

    def __init__(self, run: Run, cells: list[Cell], workers: Workers, timer: Workers, display: Display) -> None:
        keys = {cell.key for cell in cells}
        rows = [row for row in Results(run).rows if row.cell.key in keys] if keys else []
        self.timed = [row for row in rows if row.solutions]
        points = [(row.cell, point) for row in rows for point in _points(row)]
        again = solve_again([(cell, point.parameters or {}) for cell, point in points], run.records, workers, display)
        self.timed_again = _time_again(self.timed, run.records, timer, display)
        self.reads = [each for each in [*again.in_order, *self.timed_again.in_order] if isinstance(each, Reads)]

        self._checked = {row.cell.key for row in self.timed} | {cell.key for cell, _ in points}
        self._checked |= {cell.key for cell in cells if not run.records.points[cell.key]}  # they have nothing to keep
        self._differing = [row.cell for row in self.timed if not _solves_alike(row, self.timed_again)]
        self._differing += [cell for cell, point in points if not _point_alike(cell, point, again)]

    def fault_of(self, cell: Cell) -> str:
        """Why the cell's work cannot be kept, as a clause. Empty if it can."""
        for other in self._differing:
            # What has changed in the user's code may also have changed a sweep whose optimum does not show it.
            is_same_code = other.method.name == cell.method.name and other.solves_use_user_code
            if other.key == cell.key or (is_same_code and cell.solves_use_user_code):
                return f"A stored solve of {cell.method.label} gives another history now"
        return "" if cell.key in self._checked else "No finished solve is stored to check the work against"


def _unseen_causes(cells: list[Cell], records: Records) -> dict[str, str]:
    """For each swept cell whose code depends on something that we cannot see, a clause that says what."""
    causes = {}
    # The code may do that once, and keep what it learns for its other cells.
    for own in grouped(cells, lambda cell: (cell.method.name, cell.test_digest)).values():
        deeds = [text for kind, text in _DEEDS.items() if any(kind in records.outside[cell.key] for cell in own)]
        for cell in own:
            if deeds and cell.swept:
                subject = f"The code of {cell.method.label}" if cell.method.digest else "Your stopping test"
                causes[cell.key] = f"{subject} {' and '.join(deeds)}, where a change would not be seen"
    return causes


def _points(row: Row) -> list[Outcome]:
    """Those of its sweep that a table shows. Of a sweep that was stopped, the best so far."""
    shown = [outcome for outcome in reported_outcomes(row) if not (row.solutions and outcome is row.outcome)]
    ended = [point for point in row.points if point.status != CUT_SHORT]
    if shown or row.solutions or not ended:
        return shown
    return [min(ended, key=lambda point: point.merit(row.cell))]


def _time_again(rows: list[Row], stored: Records, timer: Workers, display: Display) -> Records:
    return solve_again([(row.cell, row.outcome.parameters or {}) for row in rows], stored, timer, display, TimedSolve)


def _changed_files(cells: list[Cell], stored: Records, reads: list[Reads], places: Places) -> dict[str, str]:
    """For each cell that has read any which have changed, a clause that names them."""
    just_read = {name: digest for record in reads for name, digest in record.files.items()}

    @cache
    def digest_now(name: str) -> str | None:
        return just_read[name] if name in just_read and not name.startswith(METHOD) else present_digest(name, places)

    found = {}
    for cell in cells:
        if names := sorted(
            {name for name, digest in stored.reads[cell.key] if not digest or digest != digest_now(name)}
        ):
            found[cell.key] = f"{', '.join(names[:3])} changed"
    return found


def _solves_alike(row: Row, again: Records) -> bool:
    found = again.solutions_at(row.cell, row.outcome.parameters or {})
    return all(is_same_at_every_step(found[old.instance], old, row.cell, [old]) for old in row.solutions)


def _point_alike(cell: Cell, point: Outcome, again: Records) -> bool:
    found = again.solutions_at(cell, point.parameters or {})
    return is_same_at_every_step(over_instances(found, cell), point, cell, found)


def _with_other_times(rows: list[Row], again: Records, timer: Workers, display: Display) -> list[Cell]:
    def far(rows: list[Row], again: Records) -> list[Row]:
        return [row for row in rows if row.is_far_in_time(again.samples_at(row.cell, row.outcome.parameters))]

    rows = far(rows, again)
    for _ in range(_FURTHER_TRIES):
        rows = far(rows, _time_again(rows, again, timer, display))
    return list({row.cell.key: row.cell for row in rows}.values())
