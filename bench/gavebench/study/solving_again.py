"""Solve stored results once more, with no sweep, and compare them in a way that knows what rounding can change."""

from collections.abc import Callable, Iterator, Mapping

from gavebench.config.values import Parameters
from gavebench.linalg.accelerators import has
from gavebench.results import Results, Row
from gavebench.results.checks import Check
from gavebench.results.rounds import Solve, Solves
from gavebench.results.spread import Spread
from gavebench.results.unseen import unless_merely_unseen
from gavebench.results.verification import check_stored, doubted_solves, reported_outcomes
from gavebench.store import Cell
from gavebench.store.records import QuantityValues, Record, Records, key_of
from gavebench.study.progress import Display, Progress
from gavebench.study.quantities import missing_quantities
from gavebench.study.setting import Setting
from gavebench.study.tasks import SolveTask, TrialTask
from gavebench.workers.feeding import Stage, Workers, run_stage

_FIRST_TRIALS = 10  # every solve that is in doubt gets so many
_MOST_TRIALS = 32  # a result that is not steady gets so many in all, before it is said to differ

# The names under which `Progress` counts the work.
_SOLVES = "solves"
_TRIALS = "solves with perturbed data"


def solve_again(
    solves: Solves, stored: Records, workers: Workers, display: Display, task: type[SolveTask] = SolveTask
) -> Records:
    """Solve every instance of each cell at its parameters. Only the norms and eigenvalues are taken from `stored`."""
    solves = _distinct(solves)
    again = only_quantities(stored)
    progress = Progress(display)
    progress.expect(_SOLVES, sum(cell.problem.n * cell.problem.instances for cell, _ in solves))
    largest_first = sorted(solves, key=lambda solve: -solve.cell.problem.n)  # so that the workers end together

    def tasks() -> Iterator[SolveTask]:
        for cell, parameters in largest_first:
            for instance in range(cell.problem.instances):
                yield task(Setting.of(cell, parameters, again), instance)
                progress.advance(_SOLVES, cell.problem.n)

    cell_by_key = {cell.key: cell for cell, _ in solves}
    quantity_tasks = missing_quantities(list(cell_by_key.values()), again)
    run_stage(Stage(quantity_tasks, again.add), workers, progress.announce)
    run_stage(Stage(tasks(), again.add), workers, progress.announce)
    return again


def only_quantities(records: Records) -> Records:
    """Return new records that hold only the norms and eigenvalues of these."""
    return Records(record for record in records.in_order if isinstance(record, QuantityValues))


def solve_and_compare(
    stored: Results, rows: list[Row], cells: Mapping[str, Cell], workers: Workers, display: Display
) -> list[Check]:
    """Solve all that the tables show of these rows, and give a verdict on each of their cells.

    `cells` has each row's cell by its key, in the form that the workers can solve. Where a solve differs, it is made
    again with perturbed data, to see whether rounding explains that. `check.verdict.is_accepted` says whether the
    cell's stored work holds.
    """
    solves = []
    for row in rows:
        for outcome in reported_outcomes(row):
            solves.append(Solve(cells[row.cell.key], outcome.parameters or {}))
    again = solve_again(solves, stored.run.records, workers, display)

    def doubted() -> Solves:
        return [Solve(cells[cell.key], parameters) for cell, parameters in doubted_solves(stored, rows, again)]

    measure_rounding(doubted, again, again.add, workers, display)
    checks = check_stored(stored, rows, again, {}, has)
    return [unless_merely_unseen(check) for check in checks]


def measure_rounding(
    doubted: Callable[[], Solves], records: Records, add: Callable[[Record], None], workers: Workers, display: Display
) -> None:
    """Add trials with perturbed data for each solve that is in doubt.

    They come in two batches. `doubted` is asked before each, so a solve that the first has explained gets no more.
    """
    for trials in (_FIRST_TRIALS, _MOST_TRIALS):
        tasks = []
        for cell, parameters in _distinct(doubted()):
            tasks += _missing_trials(cell, parameters, trials, records)
        if not tasks:
            continue
        progress = Progress(display)
        progress.expect(_TRIALS, sum(task.problem.n for task in tasks))
        run_stage(Stage(_counted(tasks, progress), add), workers, progress.announce)


def _missing_trials(cell: Cell, parameters: Parameters, trials: int, records: Records) -> list[TrialTask]:
    """List the tasks that bring each instance up to so many trials, unless more trials would show nothing new."""
    setting = Setting.of(cell, parameters, records)
    tasks = []
    for instance, done in enumerate(records.trials_at(cell, parameters)):
        if len(done) >= _FIRST_TRIALS:
            spread = Spread(done, cell)
            if not spread.is_measured or spread.is_steady:
                continue
        tasks += [TrialTask(setting, instance, number) for number in range(len(done), trials)]
    return tasks


def _counted(tasks: list[TrialTask], progress: Progress) -> Iterator[TrialTask]:
    """Yield the tasks, and advance the progress as they are handed out."""
    for task in tasks:
        yield task
        progress.advance(_TRIALS, task.problem.n)


def _distinct(solves: Solves) -> Solves:
    """Drop the repetitions of a cell at the same parameters."""
    solve_by_key = {(solve.cell.key, key_of(solve.parameters)): solve for solve in solves}
    return list(solve_by_key.values())
