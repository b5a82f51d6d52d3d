"""Solve stored results once more, with no sweep. `verify` does that, and so does a rerun before it keeps work."""

from collections.abc import Iterator

from gavebench.results.rounds import Solves
from gavebench.store.records import QuantityValues, Records, key_of
from gavebench.study.progress import Display, Progress
from gavebench.study.tasks import SolveTask, missing_quantities
from gavebench.study.timed_solve import Setting
from gavebench.workers.feeding import Stage, Workers, run_stage


def solve_again(
    solves: Solves, stored: Records, workers: Workers, display: Display, task: type[SolveTask] = SolveTask
) -> Records:
    """A solution for every instance of each. Only the norms and eigenvalues are taken from `stored`."""
    distinct = list({(cell.key, key_of(parameters)): (cell, parameters) for cell, parameters in solves}.values())
    again = Records(record for record in stored.in_order if isinstance(record, QuantityValues))
    progress = Progress(display)
    progress.expect("solves", sum(cell.problem.n * cell.problem.instances for cell, _ in distinct))

    def tasks() -> Iterator[SolveTask]:
        """The largest come first, so that the workers end together."""
        for cell, parameters in sorted(distinct, key=lambda solve: -solve[0].problem.n):
            for instance in range(cell.problem.instances):
                yield task(Setting.of(cell, parameters, again), instance)
                progress.advance("solves", cell.problem.n)

    cells = list({cell.key: cell for cell, _ in distinct}.values())
    run_stage(Stage(missing_quantities(cells, again), again.add), workers, progress.announce)
    run_stage(Stage(tasks(), again.add), workers, progress.announce)
    return again
