"""A whole run: take up the folder's work, measure, sweep, check the conditions, then time."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Protocol

from gavebench.config.building import memory_to_solve
from gavebench.config.plan import Plan
from gavebench.store import folder as stored
from gavebench.store.cells import Cell, Parameters
from gavebench.store.folder import Journal, Run
from gavebench.store.notation import count
from gavebench.store.records import Records, Retime, RunInfo, Start
from gavebench.study.checking import Checking
from gavebench.study.measuring import Measuring
from gavebench.study.progress import Progress
from gavebench.study.resuming import join
from gavebench.study.sweep import Sweep
from gavebench.study.timed_solve import TimedSolve
from gavebench.study.timing import Timing
from gavebench.system.resources import free_memory, usable_cores
from gavebench.usercode.plugins import Plugin
from gavebench.usercode.shipping import gather
from gavebench.workers.cluster import ClusterWorkers
from gavebench.workers.feeding import drain
from gavebench.workers.local import LocalWorkers
from gavebench.workers.machine import describe_code, describe_machine, load_average

_IDLE_WORKER_BYTES = 250e6
_SWEEPING_ROOM = 1.5  # a sweeping worker keeps a second problem, and both back ends' analyses


@dataclass(frozen=True)
class Options:
    jobs: int | None = None
    fresh: bool = False
    retime: bool = False
    label: str = ""
    scheduler: str | None = None
    plugins: tuple[Plugin, ...] = ()


class Display(Protocol):
    def say(self, notice: str) -> None: ...

    def progress(self, text: str, share_done: float) -> None: ...


def conduct(
    plan: Plan,
    folder: Path,
    options: Options,
    display: Display,
    undecided: Callable[[Run], list[tuple[Cell, Parameters]]],
) -> Run:
    """Do whatever the plan asks that `folder`, which the caller has claimed, does not hold yet.

    `undecided` names the solves that need more samples before a claim can be judged.
    """
    config = plan.config
    names = {name for cell in plan.cells for name in (cell.method.name.partition("+")[0], cell.problem.family or "")}
    code = gather(options.plugins, names | {cell.method.name for cell in plan.cells})
    worker_bytes = _SWEEPING_ROOM * max(memory_to_solve(cell.problem) for cell in plan.cells) + _IDLE_WORKER_BYTES
    workers: ClusterWorkers | LocalWorkers
    if options.scheduler:
        workers = ClusterWorkers(options.scheduler, code, worker_bytes)
    else:
        workers = LocalWorkers(worker_count(worker_bytes, options.jobs), code)
    # Timing gets a fresh process on this machine, and begins after every other worker has gone.
    with closing(LocalWorkers(1, code, config.timing.threads)) as timer:
        with closing(workers):
            run = _begin(plan, folder, options, workers.slots(), display)
            journal, progress = Journal(folder, run.records), Progress(display.progress)
            for cell in plan.cells:
                if options.retime and run.records.solutions[cell.key]:
                    journal.add(Retime(cell=cell.key))
            timing = Timing(plan.cells, config.timing.repeats, journal, progress, lambda: undecided(run))
            if timing.has_work():
                timer.start(TimedSolve.__module__)
            drain(Measuring(plan.cells, journal, progress), workers)
            sweep = Sweep(plan.cells, run.info.cells, config.search, config.figures.sizes or [], journal, progress)
            drain(sweep, workers)
            if config.conditions:
                drain(Checking(plan.cells, journal, progress), workers)
        drain(timing, timer)
    return run


def worker_count(worker_bytes: float, jobs: int | None) -> int:
    """As many as asked, or one a core, but no more than the free memory holds."""
    return max(min(jobs or usable_cores(), int(free_memory() / worker_bytes)), 1)


def _begin(plan: Plan, folder: Path, options: Options, workers: int, display: Display) -> Run:
    info = RunInfo(
        config=plan.config.model_dump(mode="json", warnings=False),
        tables=plan.tables,
        notes=plan.notes,
        printed_rows=plan.printed_rows,
        faulty_rows=plan.faulty_rows,
        cells=plan.cells,
        machine=describe_machine(options.label, plan.config.timing.threads),
        code=describe_code(),
        starts=[Start(time=datetime.now(UTC).isoformat(timespec="seconds"), load=load_average(), workers=workers)],
    )
    if options.fresh and (folder / stored.INFO).exists():
        _discard(folder, display)
    if not (folder / stored.INFO).exists():
        stored.save_info(folder, info)
        return Run(info, Records())

    joined = join(stored.open_run(folder), plan, info, folder)
    display.say(f"{folder} already holds a run. What is finished and unchanged is not computed again.")
    for notice in joined.notices:
        display.say(notice)
    if joined.is_rewritten:
        stored.set_aside(folder, stored.SUPERSEDED)
        stored.replace_run(folder, joined.run)
    else:
        stored.save_info(folder, joined.run.info)
    return joined.run


def _discard(folder: Path, display: Display) -> None:
    cells, records = stored.extent(folder)
    stored.set_aside(folder, stored.DISCARDED)
    stored.erase(folder)
    if records:
        display.say(
            f"--fresh set aside the whole stored run: {count(cells, 'cell')} with {count(records, 'record')}. "
            f"It stays in {folder / stored.DISCARDED} until the next --fresh, or gavebench clean."
        )
