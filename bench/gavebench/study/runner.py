"""A whole run: take up the folder's work, sweep, measure, then time."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import Field

from gavebench.config.values import Model
from gavebench.planning.building import memory_to_solve
from gavebench.planning.plan import Plan
from gavebench.results import Results
from gavebench.results.published import doubted_printed
from gavebench.results.rounds import Solves
from gavebench.store import Cell, Journal, Run
from gavebench.store import folder as stored
from gavebench.store.info import Launch, RunInfo, looks_of
from gavebench.store.records import Record, Records
from gavebench.study.inputs import Origin
from gavebench.study.limits import next_limits
from gavebench.study.progress import Display, Progress
from gavebench.study.resuming import Joined, join
from gavebench.study.same_problems import require_same_problems
from gavebench.study.scheduler import SweepStage
from gavebench.study.solving_again import measure_rounding
from gavebench.study.staleness import drop_stale_work
from gavebench.study.storing import Storage
from gavebench.study.tasks import all_measures, missing_conditions, missing_quantities
from gavebench.study.timing import TimingStage
from gavebench.system.resources import free_memory, usable_cores
from gavebench.usercode.shipping import UserCode, gather
from gavebench.workers.cluster import ClusterWorkers
from gavebench.workers.feeding import Stage, Workers, run_stage
from gavebench.workers.local import LocalWorkers
from gavebench.workers.machine import describe_code, describe_machine, load_average

_IDLE_WORKER_BYTES = 250e6
_SWEEPING_ROOM = 1.5  # a sweeping worker keeps a second problem, and both back ends' analyses


class Options(Model):
    out: Path | None = None
    """Without a folder of the user's, no inputs are kept."""
    jobs: int | None = Field(default=None, ge=1, le=10_000)
    label: str = ""
    fresh: bool = False
    retime: bool = False
    scheduler: str | None = None


def run_plan(plan: Plan, folder: Path, options: Options, display: Display) -> Run:
    """Do whatever the plan asks that `folder`, which the caller holds, does not have yet."""
    info, progress = describe_plan(plan, options), Progress(display)
    joined, before = Joined(Run(info, Records())), None
    if (folder / stored.INFO).exists() and not options.fresh:
        before = stored.open_run(folder)
        joined = join(before, plan, info)
        display.say(f"{folder} already holds a run. What is finished and unchanged is not computed again.")
    code = gather(joined.run.info.cells, plan.plugins, plan.places, plan.config.share)
    origin = replace(origin_of(plan), is_copied=options.out is not None)
    with closing(workers_for(plan.cells, code, options)) as workers:
        require_same_problems(plan.cells, workers)
        with closing(LocalWorkers(1, code, plan.config.timing.threads)) as timer:
            drop_stale_work(joined, plan.places, workers, timer, display)
        for notice in joined.notices():
            display.say(notice)
        storage = Storage(joined.run, origin, folder, display)
        run = storage.begin(joined.run, before)
        journal = Journal(folder, run.records)
        run_here = partial(run_stage, workers=workers, announce=progress.announce)
        keys = {cell.key for cell in plan.cells}
        to_sweep = _with_keys(run.info.cells, keys | joined.unswept)
        to_time = _with_keys(run.info.cells, keys | joined.unswept | joined.untimed)
        timing = TimingStage(run, to_time, journal, progress, retimed=keys if options.retime else ())
        run_here(Stage(missing_quantities(run.info.cells, run.records), journal.add))
        run_here(SweepStage(run, to_sweep, journal, progress))
        run_here(Stage(all_measures(run.info.cells, run.records), journal.add))
        if plan.config.conditions:
            run_here(Stage(missing_conditions(to_time, run.records), journal.add))
    time_run(timing, code, plan.config.timing.threads, progress)
    judge_printed(run, journal.add, code, options, display)
    follow_to_limits(run, journal.add, code, options, progress)
    return storage.end(run)


def _with_keys(cells: list[Cell], keys: set[str]) -> list[Cell]:
    return [cell for cell in cells if cell.key in keys]


def judge_printed(run: Run, add: Callable[[Record], None], code: UserCode, options: Options, display: Display) -> None:
    """Where a printed value differs from ours, add the trials that show whether it depends on rounding."""

    def doubted() -> Solves:
        return doubted_printed(Results(run))

    if any(cell.published for cell in run.info.cells) and doubted():
        with closing(workers_for(run.info.cells, code, options)) as workers:
            measure_rounding(doubted, run.records, add, workers, display)


def follow_to_limits(
    run: Run, add: Callable[[Record], None], code: UserCode, options: Options, progress: Progress
) -> None:
    """Where a method ends far from the known solution, find out whether it has reached another one."""
    batch_size = 1
    tasks = next_limits(run, batch_size)
    if not tasks:
        return
    with closing(workers_for(run.info.cells, code, options)) as workers:
        while tasks:
            run_stage(Stage(tasks, add), workers, progress.announce)
            batch_size *= 4
            tasks = next_limits(run, batch_size)


def time_run(timing: TimingStage, code: UserCode, threads: int, progress: Progress) -> None:
    """In a fresh process on this machine, after every other worker has gone."""
    with closing(LocalWorkers(1, code, threads)) as timer:
        run_stage(timing, timer, progress.announce)


def origin_of(plan: Plan) -> Origin:
    path = plan.source.path
    return Origin(path.name if path.is_file() else "study.yaml", plan.places, plan.plugins)


def describe_plan(plan: Plan, options: Options) -> RunInfo:
    return RunInfo(
        config=plan.config,
        tables=plan.tables,
        cells=plan.cells,
        looks=looks_of(plan.cells, {}),
        notes=plan.matches.notes,
        printed_rows=plan.matches.rows,
        faulty_rows=plan.matches.faulty,
        **describe_launch(plan.cells, options),
    )


def describe_launch(cells: list[Cell], options: Options) -> dict[str, Any]:
    """The fields of a `RunInfo` that tell where and when."""
    now, workers = datetime.now(UTC).isoformat(timespec="seconds"), worker_count(_worker_bytes(cells), options.jobs)
    return {
        "machine": describe_machine(options.label, cells[0].threads),
        "code": describe_code(),
        "starts": [Launch(time=now, load=load_average(), workers=workers)],
    }


def workers_for(cells: list[Cell], code: UserCode, options: Options) -> Workers:
    if options.scheduler:
        return ClusterWorkers(options.scheduler, code, _worker_bytes(cells))
    return LocalWorkers(worker_count(_worker_bytes(cells), options.jobs), code)


def worker_count(worker_bytes: float, jobs: int | None) -> int:
    """As many as asked, or one a core, but no more than the free memory holds."""
    return max(min(jobs or usable_cores(), int(free_memory() / worker_bytes)), 1)


def _worker_bytes(cells: list[Cell]) -> float:
    return _SWEEPING_ROOM * max(memory_to_solve(cell.problem) for cell in cells) + _IDLE_WORKER_BYTES
