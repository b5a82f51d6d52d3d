"""Check that stored work still holds before a run keeps it.

That is asked of work that rests on users' code, and of work from other software or another machine. No observer sees
all that code depends on. So every result that a table shows is solved once more.
"""

from functools import cache

from gavebench.grouping import grouped
from gavebench.store import Cell, Run
from gavebench.store.records import Outcome, Outside, Reads, Records, Retime
from gavebench.study.progress import Display
from gavebench.study.repetition import Repetition
from gavebench.study.resuming import Joined
from gavebench.usercode.places import Places
from gavebench.usercode.reads import METHOD, present_digest
from gavebench.workers.feeding import Workers

_MOST_NAMED = 3  # of the changed files, in one notice
_DEEDS = {Outside.ENVIRONMENT: "reads the environment", Outside.PROCESS: "starts a process"}


def drop_stale_work(joined: Joined, places: Places, workers: Workers, timing_worker: Workers, display: Display) -> None:
    """Remove from `joined.run` the work that no longer holds, and add a notice of each cause to `joined`."""
    run = joined.run
    keys_with_work = {record.cell for record in run.records.in_order if isinstance(record, Outcome | Reads)}
    cells = [cell for cell in run.info.cells if cell.key in keys_with_work]

    # `causes` has the key of each stale cell, with a clause that says why it is stale. There are three kinds.
    # 1. The cell's code depends on something in which a change cannot be seen.
    causes: dict[str, str] = {}
    if joined.was_finished:
        causes = _unseen_causes(cells, run.records)
    joined.lost_sweeps.update(causes)

    remaining = [cell for cell in cells if cell.key not in causes]
    doubted = [cell for cell in remaining if cell.solves_use_user_code or cell.key in joined.unconfirmed]
    repetition = Repetition(run, doubted, workers, timing_worker, display)

    # 2. A file that the cell's method or stopping test has read has changed.
    changed_files = _changed_files(cells, run.records, repetition.reads, places)
    for cell in cells:
        if cell.key in changed_files and cell.steps_use_user_code:
            causes[cell.key] = changed_files[cell.key]

    # 3. The cell's stored results do not repeat.
    for cell in doubted:
        if cell.key in causes:
            continue
        fault = repetition.fault_of(cell)
        if fault:
            causes[cell.key] = fault
            if cell.key in joined.unconfirmed:  # its table was whole, and the user has changed nothing in it
                joined.lost_sweeps.add(cell.key)

    for cell in cells:
        if cell.key in causes:
            joined.note(causes[cell.key] + ", so {} will be redone", cell)
    kept = _kept_records(run.records, repetition.reads, stale=set(causes), with_changed_files=set(changed_files))
    for cell in repetition.cells_with_other_times(stale=set(causes)):
        joined.note("A solve takes another time now, so {} will be timed again", cell)
        joined.lost_times.add(cell.key)
        kept.add(Retime(cell=cell.key))
    joined.run = Run(run.info, kept)


def _kept_records(stored: Records, new_reads: list[Reads], stale: set[str], with_changed_files: set[str]) -> Records:
    """Drop the records of the stale cells, and bring the others' lists of files up to date. Both sets hold keys."""
    kept = Records()
    for record in stored.in_order:
        shows_times_owed = isinstance(record, Retime)
        has_old_digests = isinstance(record, Reads) and record.cell in with_changed_files
        if shows_times_owed or (record.cell not in stale and not has_old_digests):
            kept.add(record)
    for reads in new_reads:
        if reads.cell not in stale and not kept.has_seen(reads):
            kept.add(reads)
    return kept


def _unseen_causes(cells: list[Cell], records: Records) -> dict[str, str]:
    """Give each swept cell whose code depends on something that we cannot see a clause that says what, by its key."""
    causes = {}
    # The code may look outside once, and keep what it learns for its other cells.
    for cells_of_code in grouped(cells, lambda cell: (cell.method.name, cell.test_digest)).values():
        reached: set[Outside] = set()
        for cell in cells_of_code:
            reached |= records.outside[cell.key]
        deeds = " and ".join(text for kind, text in _DEEDS.items() if kind in reached)
        for cell in cells_of_code:
            if deeds and cell.swept:
                subject = f"The code of {cell.method.label}" if cell.method.digest else "Your stopping test"
                causes[cell.key] = f"{subject} {deeds}, where a change would not be seen"
    return causes


def _changed_files(cells: list[Cell], stored: Records, new_reads: list[Reads], places: Places) -> dict[str, str]:
    """Give each cell that has read files which have changed since a clause that names them, by its key."""
    digests_just_read: dict[str, str] = {}
    for reads in new_reads:
        digests_just_read.update(reads.files)

    @cache
    def digest_now(name: str) -> str | None:
        if name in digests_just_read and not name.startswith(METHOD):
            return digests_just_read[name]
        return present_digest(name, places)

    clauses = {}
    for cell in cells:
        changed = set()
        for name, digest in stored.reads[cell.key]:
            if not digest or digest != digest_now(name):  # a file that changed during the run has no digest
                changed.add(name)
        if changed:
            names = sorted(changed)[:_MOST_NAMED]
            clauses[cell.key] = f"{', '.join(names)} changed"
    return clauses
