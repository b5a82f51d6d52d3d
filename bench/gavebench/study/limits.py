"""Where a method ends far from the known solution, let it go on to a much tighter tolerance.

That shows whether it has only stopped early, or is on its way to another solution.
"""

from gavebench.config.schema import Stopping
from gavebench.grouping import grouped
from gavebench.methods.judge import relative_residual
from gavebench.problems import Gave, Lcp
from gavebench.results import Results, Row
from gavebench.results.limits import far_solutions, reaches_another_solution, tighter_tolerance
from gavebench.store import Record, Records, Run, key_of
from gavebench.store.records import LimitFound
from gavebench.study.setting import Setting
from gavebench.study.tasks import SolveTask
from gavebench.study.timed_solve import finite, solution_of

_STEPS_FACTOR = 10  # the longer solve may take so many times the steps of the first,
_SPARE_STEPS = 100  # and so many more,
_MOST_STEPS = 10_000_000  # but never more than this


class LimitTask(SolveTask):
    """One solve to a tighter tolerance. It begins at the start, so it passes through the x where the first stopped."""

    verb = "Following"

    def run(self, problem: Gave) -> list[Record]:
        outcome, result = self.solve(problem)
        if result is None or not result.converged or problem.solution is None:
            return [self._limit(error=None)]
        error = solution_of(outcome, result, problem, self.instance).error

        # In an ill-conditioned problem the point halfway has a tiny residual too. Then x is no second solution.
        midpoint = (problem.unknown(result.x) + problem.solution) / 2
        if isinstance(problem, Lcp):
            midpoint = problem.x_at(midpoint)
        halfway = finite(relative_residual(problem, midpoint))
        return [self._limit(error, halfway)]

    def failed(self, cause: str) -> list[Record]:
        return [self._limit(error=None)]

    def _limit(self, error: float | None, halfway: float | None = None) -> LimitFound:
        return LimitFound(
            cell=self.setting.cell.key,
            parameters=self.setting.parameters,
            instance=self.instance,
            error=error,
            halfway=halfway,
        )


def next_limits(run: Run, most: int) -> list[LimitTask]:
    """List up to `most` tasks for each method on each case, beginning with the smallest size.

    A method that is known to reach another solution on a case gets no more tasks there.
    """
    far_rows = [row for row in Results(run).rows if far_solutions(row)]
    far_rows.sort(key=lambda row: row.cell.problem.n)
    tasks = []
    for rows_of_line in grouped(far_rows, lambda row: row.cell.line).values():
        if any(reaches_another_solution(row, run.records) for row in rows_of_line):
            continue
        missing = []
        for row in rows_of_line:
            missing += _missing_limits(row, run.records)
        tasks += missing[:most]
    return tasks


def _missing_limits(row: Row, records: Records) -> list[LimitTask]:
    """List a task for each of the row's far solutions whose limit is not stored yet."""
    tasks = []
    for solution in far_solutions(row):
        if (key_of(solution.parameters), solution.instance) in records.limits[row.cell.key]:
            continue
        steps_taken = int(solution.it or 0)
        max_iter = min(_STEPS_FACTOR * steps_taken + _SPARE_STEPS, _MOST_STEPS)
        stopping = Stopping(tol=tighter_tolerance(solution), max_iter=max_iter, time_limit=row.cell.stopping.time_limit)
        cell = row.cell.model_copy(update={"stopping": stopping, "test_digest": ""})
        setting = Setting.of(cell, solution.parameters or {}, records)
        tasks.append(LimitTask(setting, solution.instance))
    return tasks
