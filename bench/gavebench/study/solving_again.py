"""Solve stored results once more, with no sweep, and compare them in a way that knows what rounding can change."""

from collections.abc import Callable, Iterator, Mapping

from gavebench.config.values import Parameters
from gavebench.linalg.accelerators import has
from gavebench.results import Results, Row
from gavebench.results.rounds import Solves
from gavebench.results.spread import Spread
from gavebench.results.unseen import unless_merely_unseen
from gavebench.results.verification import Check, check_stored, doubted_solves, reported_outcomes
from gavebench.store import Cell
from gavebench.store.records import QuantityValues, Record, Records, key_of
from gavebench.study.progress import Display, Progress
from gavebench.study.tasks import SolveTask, TrialTask, missing_quantities
from gavebench.study.timed_solve import Setting
from gavebench.workers.feeding import Stage, Workers, run_stage

_TRIALS = (10, 32)  # at first, and in all before a result that is not steady is said to differ
_ON_ROUNDING = "solves with perturbed data"


def solve_again(
    solves: Solves, stored: Records, workers: Workers, display: Display, task: type[SolveTask] = SolveTask
) -> Records:
    """A solution for every instance of each. Only the norms and eigenvalues are taken from `stored`."""
    distinct = _distinct(solves)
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


def solve_and_compare(
    stored: Results, rows: list[Row], cells: Mapping[str, Cell], workers: Workers, display: Display
) -> list[Check]:
    """Solve all that the tables show of these rows, and give a verdict on each of their cells.

    `cells` has each row's cell by its key, in the form that the workers can solve. Where a solve differs, it is made
    again with perturbed data, to see whether rounding explains that. `check.verdict.is_accepted` says whether the
    cell's stored work holds.
    """
    solves = [(cells[row.cell.key], each.parameters or {}) for row in rows for each in reported_outcomes(row)]
    again = solve_again(solves, stored.run.records, workers, display)

    def doubted() -> Solves:
        return [(cells[cell.key], parameters) for cell, parameters in doubted_solves(stored, rows, again)]

    measure_rounding(doubted, again, again.add, workers, display)
    return [unless_merely_unseen(check) for check in check_stored(stored, rows, again, {}, has)]


def measure_rounding(
    doubted: Callable[[], Solves], records: Records, add: Callable[[Record], None], workers: Workers, display: Display
) -> None:
    """Add trials for each solve that is in doubt. `doubted` is asked again, so that what is explained gets no more."""
    for trials in _TRIALS:
        tasks = []
        for cell, parameters in _distinct(doubted()):
            tasks += _missing_trials(cell, parameters, trials, records)
        if not tasks:
            continue
        progress = Progress(display)
        progress.expect(_ON_ROUNDING, sum(task.problem.n for task in tasks))
        run_stage(Stage(_counted(tasks, progress), add), workers, progress.announce)


def _missing_trials(cell: Cell, parameters: Parameters, trials: int, records: Records) -> list[TrialTask]:
    setting = Setting.of(cell, parameters, records)
    tasks = []
    for instance, done in enumerate(records.trials_at(cell, parameters)):
        if len(done) >= _TRIALS[0]:
            spread = Spread(done, cell)
            if not spread.is_measured or spread.is_steady:
                continue
        tasks += [TrialTask(setting, instance, number) for number in range(len(done), trials)]
    return tasks


def _counted(tasks: list[TrialTask], progress: Progress) -> Iterator[TrialTask]:
    for task in tasks:
        yield task
        progress.advance(_ON_ROUNDING, task.problem.n)


def _distinct(solves: Solves) -> Solves:
    return list({(cell.key, key_of(parameters)): (cell, parameters) for cell, parameters in solves}.values())
