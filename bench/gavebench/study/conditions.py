"""The task that checks the sufficient conditions for convergence."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from gavebench.problems import Gave
from gavebench.solver import find_method
from gavebench.store import Cell, Record, Records, key_of
from gavebench.store.records import CheckedCondition, Conditions
from gavebench.study.setting import Setting
from gavebench.study.timed_solve import finite
from gavebench.theory import Checker
from gavebench.workers.execution import Task


@dataclass(frozen=True)
class ConditionsTask(Task):
    """Check the sufficient conditions for convergence at some points of one cell."""

    settings: tuple[Setting, ...]

    @property
    def cells(self) -> list[Cell]:
        return [self.settings[0].cell]

    @property
    def name(self) -> str:
        return f"Checking the conditions for {self.cells[0].name}"

    def run(self, problem: Gave) -> list[Record]:
        checker = Checker(problem)
        records: list[Record] = []
        for setting in self.settings:
            private_copy = find_method(setting.cell.method.name).private_copy(problem)
            method = setting.method(setting.derived(instance=0))
            shift = method.theory_shift(private_copy or problem)
            results = list(conditions_at(checker, shift))
            records.append(Conditions(cell=setting.cell.key, parameters=setting.parameters, results=results))
        return records


def conditions_at(checker: Checker, omega: Any) -> Iterator[CheckedCondition]:
    """Check each condition at this ω or Ω, and yield it in the form in which it is stored."""
    for condition in checker.check(omega):
        least_omega = None
        if condition.omega_range is not None:
            lower_end, _ = condition.omega_range
            least_omega = finite(lower_end)
        yield CheckedCondition(
            name=condition.name,
            verdict=condition.verdict.value,
            statement=condition.statement,
            left=_finite_bounds(condition.left),
            right=_finite_bounds(condition.right),
            least_omega=least_omega,
        )


def _finite_bounds(bounds: tuple[float, float] | None) -> tuple[float | None, float | None] | None:
    """Replace a bound that is not finite by None, since JSON has no such number."""
    if bounds is None:
        return None
    lower, upper = bounds
    return finite(lower), finite(upper)


def missing_conditions(cells: list[Cell], records: Records) -> Iterator[Task]:
    """Yield a task for each cell that is shown at a point where its conditions have not been checked."""
    for cell in cells:
        if not cell.method.has_conditions or cell.problem.instances != 1:
            continue
        settings = []
        for parameters in records.shown_parameters(cell):
            if key_of(parameters) not in records.conditions[cell.key]:
                settings.append(Setting.of(cell, parameters, records))
        if settings:
            yield ConditionsTask(tuple(settings))
