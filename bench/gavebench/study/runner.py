"""A whole run: claim the folder, sweep, check the conditions, then time."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from gavebench.config.building import memory_to_solve
from gavebench.config.plan import Plan
from gavebench.config.plugins import Plugin
from gavebench.resources import free_memory, usable_cores
from gavebench.saving import write_file
from gavebench.store.cells import Cell, Parameters
from gavebench.store.folder import INFO, Journal, Run, erase, open_run
from gavebench.store.records import Records, Retime, RunInfo, Start
from gavebench.study.checking import Checking
from gavebench.study.progress import Progress
from gavebench.study.resuming import merge
from gavebench.study.sweep import Sweep
from gavebench.study.timing import Timing
from gavebench.workers.cluster import ClusterWorkers
from gavebench.workers.feeding import drain
from gavebench.workers.local import LocalWorkers
from gavebench.workers.machine import describe_code, describe_machine, load_average

_IDLE_WORKER_BYTES = 250e6


@dataclass(frozen=True)
class Options:
    jobs: int | None = None
    fresh: bool = False
    retime: bool = False
    label: str = ""
    scheduler: str | None = None
    plugins: tuple[Plugin, ...] = ()


def run_study(
    plan: Plan,
    folder: Path,
    options: Options,
    show: Callable[[str, float], None],
    undecided: Callable[[Run], list[tuple[Cell, Parameters]]],
) -> Run:
    """Do whatever the plan asks that `folder`, which the caller has claimed, does not hold yet.

    `undecided` names the solves that need more samples before a claim can be judged.
    """
    config = plan.config
    # A sweeping worker keeps a second problem, and both back ends' analyses.
    worker_bytes = 1.5 * max(memory_to_solve(cell.problem) for cell in plan.cells) + _IDLE_WORKER_BYTES
    workers = (
        ClusterWorkers(options.scheduler, options.plugins, worker_bytes)
        if options.scheduler
        else LocalWorkers(worker_count(worker_bytes, options.jobs), options.plugins)
    )
    with closing(workers):
        run = _begin(plan, folder, options, workers.slots())
        journal, progress = Journal(folder, run.records), Progress(show)
        for cell in plan.cells:
            if options.retime and run.records.solutions[cell.key]:
                journal.add(Retime(cell=cell.key))
        sweep = Sweep(plan.cells, run.info.cells, config.search, journal, progress, workers.slots())
        timing = Timing(plan.cells, config.timing.repeats, journal, progress, lambda: undecided(run))
        drain(sweep, workers)
        if config.conditions:
            drain(Checking(plan.cells, journal, progress), workers)
    # Timing gets a fresh process on this machine, after every other worker has gone.
    with closing(LocalWorkers(1, options.plugins, config.timing.threads)) as timer:
        drain(timing, timer)
    return run


def worker_count(worker_bytes: float, jobs: int | None) -> int:
    """As many as asked, or one a core, but no more than the free memory holds."""
    return max(min(jobs or usable_cores(), int(free_memory() / worker_bytes)), 1)


def _begin(plan: Plan, folder: Path, options: Options, workers: int) -> Run:
    info = RunInfo(
        config=plan.config.model_dump(mode="json", warnings=False),
        tables=plan.tables,
        notes=plan.notes,
        cells=plan.cells,
        machine=describe_machine(options.label, plan.config.timing.threads),
        code=describe_code(),
        starts=[Start(time=datetime.now(UTC).isoformat(timespec="seconds"), load=load_average(), workers=workers)],
    )
    if options.fresh:
        erase(folder)
    run = Run(info, Records())
    if (folder / INFO).exists():
        stored = open_run(folder)
        run = Run(merge(stored, info, folder), stored.records)
    write_file(folder / INFO, run.info.model_dump_json(indent=1) + "\n")
    return run
