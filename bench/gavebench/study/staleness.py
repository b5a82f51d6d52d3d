"""Before stored work that rests on users' code is kept: are the files that it read unchanged, and does it repeat?"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from gavebench.methods.statuses import CUT_SHORT, Status
from gavebench.store.cells import Cell
from gavebench.store.folder import Run
from gavebench.store.records import Measured, Outcome, Reads, Record, Records, Solution, key_of, over_instances
from gavebench.study.attempt import Setting
from gavebench.study.resuming import Joined
from gavebench.study.tasks import MeasuresTask, SolveTask
from gavebench.usercode.places import Places
from gavebench.usercode.reads import METHOD, present_digest
from gavebench.workers.feeding import Stage

_ROUNDING = 1e-13  # of the largest RES in a history: threads and machines differ by that much


def drop_stale_work(joined: Joined, places: Places, run_stage: Callable[[Stage], None]) -> None:
    """From `joined.run`, with a notice of each cause."""
    run, records = joined.run, joined.run.records
    cells = [cell for cell in run.info.cells if cell.uses_user_code]
    groups = defaultdict(list)
    for cell in cells:
        alone = cell.key if cell.key in joined.returning else ""
        groups[cell.table, cell.case_text, cell.method.label, alone].append(cell)
    checks = [(own, *check) for own in groups.values() for check in _cheapest_checks(own, records)]
    again = Records()
    run_stage(Stage([task for *_, tasks in checks for task in tasks], again.add))
    just_read = {name: digest for files in again.reads.values() for name, digest in files}

    @cache
    def digest_now(name: str) -> str | None:
        return just_read[name] if name in just_read and not name.startswith(METHOD) else present_digest(name, places)

    causes: dict[str, str] = {}
    for cell in cells:
        known = records.reads[cell.key]
        changed = sorted({name for name, digest in known if not digest or digest != digest_now(name)})
        if changed:
            causes[cell.key] = f"{', '.join(changed[:3])} changed"
    stale = {cell.key for cell in cells if cell.key in causes and cell.steps_use_user_code}
    stale_measures = set(causes)
    for own, old, tasks in checks:
        if not _repeats(old, tasks, again):
            if isinstance(old, Measured):
                stale_measures |= {cell.key for cell in own}
                continue
            same = [cell for cell in cells if cell.method.name == own[0].method.name and cell.solves_use_user_code]
            for cell in same:
                causes.setdefault(cell.key, f"A stored solve of {cell.method.label} gives another history now")
                stale.add(cell.key)
    checked = {cell.key for own, old, _ in checks if isinstance(old, Outcome) for cell in own}
    stale |= {cell.key for cell in cells if cell.solves_use_user_code and cell.key not in checked}

    def is_kept(record: Record) -> bool:
        return record.cell not in stale and not (isinstance(record, Measured | Reads) and record.cell in stale_measures)

    worked = {record.cell for record in records.in_order}
    for cell in cells:
        if cell.key in stale & worked:
            cause = causes.get(cell.key, "No stored solve could be checked")
            joined.changes.setdefault(f"{cause}, so {{}} will be redone", []).append(cell)
    kept = Records(filter(is_kept, records.in_order))
    for record in again.in_order:
        is_current = record.cell not in stale
        if isinstance(record, Reads) and is_current and not kept.reads[record.cell] >= set(record.files.items()):
            kept.add(record)
    joined.run = Run(run.info, kept)


def _cheapest_checks(cells: list[Cell], records: Records) -> Iterator[tuple[Outcome | Measured, list[SolveTask]]]:
    """One stored solve of these cells and one stored set of measures, each with the tasks that make it again."""
    solves = [(cell, each) for cell in cells if cell.solves_use_user_code for each in _finished(cell, records)]
    if solves:
        cell, found = min(
            solves, key=lambda pair: (not pair[1].it, not pair[1].met_test, pair[0].problem.n * (pair[1].it or 1))
        )
        instances = [found.instance] if isinstance(found, Solution) else range(cell.problem.instances)
        yield found, [SolveTask(Setting.of(cell, found.parameters or {}, records), k) for k in instances]
    if measured := [(cell, each) for cell in cells for each in records.measured[cell.key].values()]:
        cell, first = min(measured, key=lambda pair: pair[0].problem.n)
        yield first, [MeasuresTask(Setting.of(cell, first.parameters, records), first.instance)]


def _finished(cell: Cell, records: Records) -> list[Outcome]:
    """The solves that would end in the same way again. A sweep's points have no history, so they are second choice."""
    found: list[Outcome] = [*records.solutions[cell.key].values()] or [*records.points[cell.key].values()]
    return [each for each in found if each.status not in (CUT_SHORT, Status.TIME_LIMIT)]


def _repeats(old: Outcome | Measured, tasks: list[SolveTask], again: Records) -> bool:
    cell, key = tasks[0].setting.cell, key_of(old.parameters)
    if isinstance(old, Measured):
        values = again.measured[cell.key][key, old.instance].values
        return all(_is_close(values.get(name), value, 0) for name, value in old.values.items())
    solutions = [again.solutions[cell.key][key, task.instance] for task in tasks]
    new, history = over_instances(solutions, cell), solutions[0].history
    if (new.status, new.it, new.counts) != (old.status, old.it, old.counts):
        return False
    noise = _ROUNDING * max(history[:2], default=0)
    is_same_history = not isinstance(old, Solution) or np.allclose(history, old.history, rtol=2e-5, atol=noise)
    return is_same_history and _is_close(new.res, old.res, noise / 100)


def _is_close(new: float | None, old: float | None, noise: float) -> bool:
    return new == old if new is None or old is None else math.isclose(new, old, rel_tol=1e-7, abs_tol=noise)
