"""Further solves after the timing, for results that need an explanation. Most runs need none, and start no worker."""

from collections.abc import Callable
from contextlib import closing

from gavebench.results import Results
from gavebench.results.published import doubted_printed
from gavebench.results.rounds import Solves
from gavebench.store import Record, Run
from gavebench.study.limits import next_limits
from gavebench.study.options import Options
from gavebench.study.progress import Display, Progress
from gavebench.study.solving_again import measure_rounding
from gavebench.study.worker_choice import workers_for
from gavebench.usercode.shipping import UserCode
from gavebench.workers.feeding import Stage, run_stage

_BATCH_GROWTH = 4  # one solve often settles the question for a method, so the first batches are small


def judge_printed(
    run: Run, add: Callable[[Record], None], user_code: UserCode, options: Options, display: Display
) -> None:
    """Where a printed value differs from ours, add the trials that show whether it depends on rounding."""

    def doubted() -> Solves:
        return doubted_printed(Results(run))

    has_printed_values = any(cell.published for cell in run.info.cells)
    if not has_printed_values or not doubted():
        return
    with closing(workers_for(run.info.cells, user_code, options)) as workers:
        measure_rounding(doubted, run.records, add, workers, display)


def follow_to_limits(
    run: Run, add: Callable[[Record], None], user_code: UserCode, options: Options, progress: Progress
) -> None:
    """Where a method ends far from the known solution, find out whether it has reached another one."""
    batch_size = 1
    tasks = next_limits(run, batch_size)
    if not tasks:
        return
    with closing(workers_for(run.info.cells, user_code, options)) as workers:
        while tasks:
            run_stage(Stage(tasks, add), workers, progress.announce)
            batch_size *= _BATCH_GROWTH
            tasks = next_limits(run, batch_size)
