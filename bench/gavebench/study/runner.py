"""A whole run, from a plan to a folder of records. `run_plan` has its steps in order.

A *cell* is one method on one problem. A *record* is one stored result. A *stage* hands out tasks to worker processes,
and the *journal* writes the records that they return. Each stage sees from the records what is still to do. So a run
that was stopped goes on where it was.
"""

from contextlib import closing
from dataclasses import replace
from pathlib import Path

from gavebench.planning.plan import Plan
from gavebench.store import Cell, Journal, Run
from gavebench.store.folder import INFO, open_run
from gavebench.store.records import Records
from gavebench.study.conditions import missing_conditions
from gavebench.study.first_solves import FirstSolveStage
from gavebench.study.follow_ups import follow_to_limits, judge_printed
from gavebench.study.launching import describe_plan, origin_of
from gavebench.study.measures import all_measures
from gavebench.study.options import Options
from gavebench.study.progress import Display, Progress
from gavebench.study.quantities import missing_quantities
from gavebench.study.resuming import Joined, join
from gavebench.study.same_problems import require_same_problems
from gavebench.study.scheduler import SweepStage
from gavebench.study.staleness import drop_stale_work
from gavebench.study.storing import Storage
from gavebench.study.timing import TimingStage
from gavebench.study.worker_choice import timing_worker_for, workers_for
from gavebench.usercode.shipping import UserCode, gather
from gavebench.workers.feeding import Stage, run_stage


def run_plan(plan: Plan, folder: Path, options: Options, display: Display) -> Run:
    """Do the work of the plan that `folder` does not have yet, and store it there. The caller has locked the folder."""
    progress = Progress(display)
    threads = plan.config.timing.threads
    users_folders = plan.places

    # 1. Join the plan to the run that the folder holds. A cell keeps its records if its settings are unchanged.
    info = describe_plan(plan, options)
    stored_run = None
    joined = Joined(Run(info, Records()))
    if (folder / INFO).exists() and not options.fresh:
        stored_run = open_run(folder)
        joined = join(stored_run, plan, info)
        display.say(f"{folder} already holds a run. What is finished and unchanged is not computed again.")
    user_code = gather(joined.run.info.cells, plan.plugins, users_folders, plan.config.share)

    with closing(workers_for(plan.cells, user_code, options)) as workers:
        # 2. Check that every process builds the same problems. Drop the records that the present code would not give.
        require_same_problems(plan.cells, workers)
        with closing(timing_worker_for(user_code, threads)) as timing_worker:
            drop_stale_work(joined, users_folders, workers, timing_worker, display)
        for notice in joined.notices():
            display.say(notice)

        # 3. Begin to write. Until here, the folder is unchanged.
        origin = replace(origin_of(plan), is_copied=options.out is not None)
        storage = Storage(joined.run, origin, folder, display)
        run = storage.begin(joined.run, stored_run)
        journal = Journal(folder, run.records)

        # 4. Choose the cells. Those from the folder that have lost records are redone, even if the plan omits them.
        planned_keys = {cell.key for cell in plan.cells}
        cells_to_sweep = _cells_with_keys(run, planned_keys | joined.lost_sweeps)
        cells_to_time = _cells_with_keys(run, planned_keys | joined.lost_sweeps | joined.lost_times)
        keys_to_retime = planned_keys if options.retime else set()
        # The timing runs in step 6. It is made now, so that the progress bar includes it from the start.
        timing = TimingStage(run, cells_to_time, journal, progress, keys_to_retime)

        # 5. Do the work that is not timed, on all workers at once.
        norms_for_formulas = Stage(missing_quantities(run.info.cells, run.records), journal.add)
        run_stage(norms_for_formulas, workers, progress.announce)

        sweeps = SweepStage(run, cells_to_sweep, journal, progress)
        run_stage(sweeps, workers, progress.announce)

        users_measures = Stage(all_measures(run.info.cells, run.records), journal.add)
        run_stage(users_measures, workers, progress.announce)

        if plan.config.conditions:
            convergence_conditions = Stage(missing_conditions(cells_to_time, run.records), journal.add)
            run_stage(convergence_conditions, workers, progress.announce)

    # 6. Time the solves. The workers above have ended, so they cannot disturb the clock.
    time_run(timing, user_code, threads, progress)

    # 7. Look into the results that need an explanation.
    # Where a printed value differs from ours, does it depend on rounding?
    judge_printed(run, journal.add, user_code, options, display)
    # Where a method ends far from the known solution, has it reached another one?
    follow_to_limits(run, journal.add, user_code, options, progress)
    return storage.end(run)


def time_run(timing: TimingStage, user_code: UserCode, threads: int, progress: Progress) -> None:
    """Time the solves one at a time. Then check that no user's method gained by keeping work between solves."""
    with closing(timing_worker_for(user_code, threads)) as timing_worker:
        run_stage(timing, timing_worker, progress.announce)
        first_solves = FirstSolveStage(timing.run, timing.problems, timing.journal)
        run_stage(first_solves, timing_worker, progress.announce)


def _cells_with_keys(run: Run, keys: set[str]) -> list[Cell]:
    return [cell for cell in run.info.cells if cell.key in keys]
