"""Before stored work that rests on users' code is kept: are the files that it read unchanged, and does it repeat?

No observer sees all that code depends on. So every result that a table shows is solved once more.
"""

from functools import cache

from gavebench.methods.statuses import CUT_SHORT
from gavebench.results import Results, Row
from gavebench.results.sameness import is_same_at_every_step
from gavebench.results.verification import reported_outcomes
from gavebench.store import Cell, Run
from gavebench.store.records import Outcome, Reads, Record, Records, Retime, over_instances
from gavebench.study.progress import Display
from gavebench.study.resuming import Joined
from gavebench.study.solving_again import solve_again
from gavebench.study.timing_task import TimedSolve
from gavebench.usercode.places import Places
from gavebench.usercode.reads import METHOD, present_digest
from gavebench.workers.feeding import Workers

_FURTHER_TRIES = 2  # one time that is far from the samples may be chance


def drop_stale_work(joined: Joined, places: Places, workers: Workers, timer: Workers, display: Display) -> None:
    """From `joined.run`, with a notice of each cause."""
    run, records = joined.run, joined.run.records
    worked = {record.cell for record in records.in_order}
    cells = [cell for cell in run.info.cells if cell.uses_user_code and cell.key in worked]
    rows = [row for row in Results(run).rows if row.cell.solves_use_user_code] if cells else []
    timed, points = [row for row in rows if row.solutions], [(row, each) for row in rows for each in _points(row)]
    again = solve_again([(row.cell, point.parameters or {}) for row, point in points], records, workers, display)
    timed_again = _time_again(timed, records, timer, display)
    reads = [record for record in [*again.in_order, *timed_again.in_order] if isinstance(record, Reads)]

    changed = _changed_files(cells, records, reads, places)
    causes = {cell.key: changed[cell.key] for cell in cells if cell.key in changed and cell.steps_use_user_code}
    differing = [row for row in timed if not _solves_alike(row, timed_again)]
    differing += [row for row, point in points if not _point_alike(row.cell, point, again)]
    methods = {row.cell.method.name for row in differing}
    checked = {row.cell.key for row in timed} | {row.cell.key for row, _ in points}
    for cell in (cell for cell in cells if cell.solves_use_user_code):
        if cell.method.name in methods:
            causes.setdefault(cell.key, f"A stored solve of {cell.method.label} gives another history now")
        elif cell.key not in checked:
            causes.setdefault(cell.key, "No finished solve is stored to check the work against")
        if cell.key in causes:
            joined.changes.setdefault(f"{causes[cell.key]}, so {{}} will be redone", []).append(cell)

    def is_kept(record: Record) -> bool:
        if isinstance(record, Retime):  # it shows that the cell is owed new times
            return True
        return record.cell not in causes and not (isinstance(record, Reads) and record.cell in changed)

    kept = Records(filter(is_kept, records.in_order))
    for record in reads:
        if record.cell not in causes and not kept.reads[record.cell] >= set(record.files.items()):
            kept.add(record)
    for cell in _with_other_times([row for row in timed if row.cell.key not in causes], timed_again, timer, display):
        joined.changes.setdefault("A solve takes another time now, so {} will be timed again", []).append(cell)
        joined.untimed.add(cell.key)
        kept.add(Retime(cell=cell.key))
    joined.run = Run(run.info, kept)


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
