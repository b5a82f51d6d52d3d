"""Before stored work that rests on users' code is kept: are the files that it read unchanged, and does it repeat?"""

import math
from functools import cache

from gavebench.config.values import Parameters
from gavebench.grouping import grouped
from gavebench.methods.statuses import CUT_SHORT, Status
from gavebench.results.sameness import is_same_at_every_step
from gavebench.store import Cell, Run
from gavebench.store.records import Measured, Outcome, Reads, Record, Records, key_of, over_instances
from gavebench.study.attempt import Setting
from gavebench.study.progress import Display, Progress
from gavebench.study.resuming import Joined
from gavebench.study.solving_again import solve_again
from gavebench.study.tasks import MeasuresTask
from gavebench.usercode.places import Places
from gavebench.usercode.reads import METHOD, present_digest
from gavebench.workers.feeding import Stage, Workers, run_stage


def drop_stale_work(joined: Joined, places: Places, workers: Workers, display: Display) -> None:
    """From `joined.run`, with a notice of each cause. Of each `Cell.line`, one result is made again."""
    run, records = joined.run, joined.run.records
    cells = [cell for cell in run.info.cells if cell.uses_user_code]
    lines = list(grouped(cells, lambda cell: cell.key if cell.key in joined.returning else cell.line).values())
    solves = [(line, solve) for line in lines if (solve := _cheapest_solve(line, records))]
    measures = [(line, task) for line in lines if (task := _cheapest_measures(line, records))]
    again = solve_again([solve for _, solve in solves], records, workers, display)
    run_stage(Stage([task for _, task in measures], again.add), workers, Progress(display).announce)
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
    stale_measures |= {
        cell.key for line, task in measures if not _measures_alike(task, records, again) for cell in line
    }
    for _, (tried, parameters) in solves:
        if not _solves_alike(tried, parameters, records, again):
            for cell in (cell for cell in cells if cell.method.name == tried.method.name and cell.solves_use_user_code):
                causes.setdefault(cell.key, f"A stored solve of {cell.method.label} gives another history now")
                stale.add(cell.key)
    checked = {cell.key for line, _ in solves for cell in line}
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


def _cheapest_solve(cells: list[Cell], records: Records) -> tuple[Cell, Parameters] | None:
    """Of those that would end in the same way again. A sweep's points have no history, so they are second choice."""
    solves: list[tuple[Cell, Outcome]] = []
    for cell in (cell for cell in cells if cell.solves_use_user_code):
        stored: list[Outcome] = [*records.solutions[cell.key].values()] or [*records.points[cell.key].values()]
        solves += [(cell, each) for each in stored if each.status not in (CUT_SHORT, Status.TIME_LIMIT)]
    if not solves:
        return None
    cell, found = min(solves, key=lambda pair: (not pair[1].it, not pair[1].met_test, _work(*pair)))
    return cell, found.parameters or {}


def _work(cell: Cell, outcome: Outcome) -> float:
    return cell.problem.n * (outcome.it or 1)


def _cheapest_measures(cells: list[Cell], records: Records) -> MeasuresTask | None:
    for cell in sorted(cells, key=lambda cell: cell.problem.n):
        for first in records.measured[cell.key].values():
            return MeasuresTask(Setting.of(cell, first.parameters, records), first.instance)
    return None


def _solves_alike(cell: Cell, parameters: Parameters, stored: Records, again: Records) -> bool:
    found = again.solutions_at(cell, parameters)
    if not (solutions := stored.solutions_at(cell, parameters)):
        point = stored.points[cell.key][key_of(parameters)]
        return is_same_at_every_step(over_instances(found, cell), point, cell, found)
    finished = [old for old in solutions if old.status != Status.TIME_LIMIT]
    return all(is_same_at_every_step(found[old.instance], old, cell, [old]) for old in finished)


def _measures_alike(task: MeasuresTask, stored: Records, again: Records) -> bool:
    at = key_of(task.setting.parameters), task.instance
    old, new = (records.measured[task.setting.cell.key][at].values for records in (stored, again))
    return all(_is_close(new.get(name), value) for name, value in old.items())


def _is_close(new: float | None, old: float | None) -> bool:
    return new == old if new is None or old is None else math.isclose(new, old, rel_tol=1e-7)
