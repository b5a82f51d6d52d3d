"""Where a method ends far from the known solution, let it go on to a much tighter tolerance."""

from gavebench.config.schema import Stopping
from gavebench.grouping import grouped
from gavebench.methods.judge import relative_residual
from gavebench.problems import Gave, Lcp
from gavebench.results import Results, Row
from gavebench.results.limits import far_solutions, reaches_another_solution, tighter_tolerance
from gavebench.store import Record, Records, Run, key_of
from gavebench.store.records import LimitFound
from gavebench.study.tasks import SolveTask
from gavebench.study.timed_solve import Setting, finite, solution_of

_MORE_STEPS, _SPARE_STEPS = 10, 100  # it may take ten times the steps, and a hundred more


class LimitTask(SolveTask):
    """The solve is made again from its start, so it passes through the x at which it had stopped."""

    verb = "Following"

    def run(self, problem: Gave) -> list[Record]:
        outcome, result = self.solve(problem)
        if result is None or not result.converged or problem.solution is None:
            return [LimitFound(**self.place, error=None)]
        error = solution_of(outcome, result, problem, self.instance).error
        middle = (problem.unknown(result.x) + problem.solution) / 2
        x = problem.x_at(middle) if isinstance(problem, Lcp) else middle
        return [LimitFound(**self.place, error=error, halfway=finite(relative_residual(problem, x)))]

    def failed(self, cause: str) -> list[Record]:
        return [LimitFound(**self.place, error=None)]


def next_limits(run: Run, most: int) -> list[LimitTask]:
    """For each method on each case, up to `most` tasks, from the smallest size. One other solution is enough."""
    rows = sorted(filter(far_solutions, Results(run).rows), key=lambda row: row.cell.problem.n)
    tasks = []
    for own in grouped(rows, lambda row: row.cell.line).values():
        if not any(reaches_another_solution(row, run.records) for row in own):
            tasks += [task for row in own for task in _missing_limits(row, run.records)][:most]
    return tasks


def _missing_limits(row: Row, records: Records) -> list[LimitTask]:
    tasks = []
    for solution in far_solutions(row):
        if (key_of(solution.parameters), solution.instance) in records.limits[row.cell.key]:
            continue
        steps = min(_MORE_STEPS * int(solution.it or 0) + _SPARE_STEPS, 10_000_000)
        stopping = Stopping(tol=tighter_tolerance(solution), max_iter=steps, time_limit=row.cell.stopping.time_limit)
        cell = row.cell.model_copy(update={"stopping": stopping, "test_digest": ""})
        tasks.append(LimitTask(Setting.of(cell, solution.parameters or {}, records), solution.instance))
    return tasks
