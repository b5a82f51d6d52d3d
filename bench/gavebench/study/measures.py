"""The task that takes the user's measures of a result."""

from collections.abc import Iterator
from dataclasses import replace
from numbers import Integral, Real

from gavebench.errors import InputError
from gavebench.methods.measures import MEASURES
from gavebench.methods.result import Result, with_lcp_vectors
from gavebench.problems import Gave, Lcp
from gavebench.solver import find_method
from gavebench.store import Cell, Measured, Outcome, Record, Records
from gavebench.study.setting import Setting
from gavebench.study.tasks import SolveTask
from gavebench.study.timed_solve import finite
from gavebench.usercode.origins import describe_error
from gavebench.workers.execution import Task


class MeasuresTask(SolveTask):
    """Solve once, and take the user's measures of the result."""

    verb = "Measuring"

    def run(self, problem: Gave) -> list[Record]:
        names = self.setting.cell.measure_digests
        values: dict[str, int | float | None] = dict.fromkeys(names)
        outcome, result = self.solve(problem)
        if result is None or not result.converged:
            return [self._measured(values, message="")]

        result = self._completed(result, outcome, problem)
        messages = []
        for name in names:
            try:
                values[name] = _measure(name, problem, result)
            except (Exception, SystemExit) as error:
                messages.append(f"{name}: {describe_error(error)}")
        return [self._measured(values, message="; ".join(messages))]

    def failed(self, cause: str) -> list[Record]:
        return [self._measured({}, message=cause)]

    def _completed(self, result: Result, outcome: Outcome, problem: Gave) -> Result:
        """Fill in the fields of a result that a measure may read, and that a solve in a study leaves out."""
        cell = self.setting.cell
        defaults = find_method(cell.method.name).plain_defaults(cell.parameters) | cell.method.defaults
        parameters = defaults | self.setting.arguments(outcome.derived)
        return replace(
            result,
            method=result.method or cell.method.name,
            omega=parameters.get("omega"),
            parameters=parameters,
            row_errors=problem.row_errors(result.x).errors,
        )

    def _measured(self, values: dict[str, int | float | None], message: str) -> Measured:
        return Measured(
            cell=self.setting.cell.key,
            parameters=self.setting.parameters,
            instance=self.instance,
            values=values,
            message=message,
        )


def _measure(name: str, problem: Gave, result: Result) -> int | float | None:
    """Call one of the user's measures. It gets copies of the problem and of x, since it may change them."""
    result = replace(result, x=result.x.copy())
    if isinstance(problem, Lcp):
        result = with_lcp_vectors(result, problem)
    value = MEASURES.find(name).definition(problem.copy(), result)
    if value is None:
        return None
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return finite(float(value))
    raise InputError(f"a measure must return a real number or None, not {value!r:.60}")


def all_measures(cells: list[Cell], records: Records) -> Iterator[Task]:
    """Yield a task for each solve that has measures. Each run takes them again, since they may depend on anything."""
    for cell in cells:
        if not cell.measure_digests:
            continue
        for parameters in records.shown_parameters(cell):
            for instance in range(cell.problem.instances):
                yield MeasuresTask(Setting.of(cell, parameters, records), instance)
