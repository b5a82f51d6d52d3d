"""The checking stage's task."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from gavebench.problems import Gave
from gavebench.solver import find_method
from gavebench.store.cells import ProblemSpec
from gavebench.store.records import CheckedCondition, Conditions, Record
from gavebench.study.attempt import Setting, finite
from gavebench.theory import Checker
from gavebench.workers.execution import ATTEMPTS


@dataclass(frozen=True)
class ConditionCheck:
    problem: ProblemSpec
    settings: tuple[Setting, ...]
    attempts: int = ATTEMPTS

    def run(self, problem: Gave) -> list[Record]:
        checker, records = Checker(problem), list[Record]()
        for setting in self.settings:
            lent = find_method(setting.cell.method.name).lend(problem)
            results = check_at(checker, setting.method(setting.derived(0)).theory_shift(lent or problem))
            records.append(Conditions(cell=setting.cell.key, parameters=setting.parameters, results=list(results)))
        return records


def check_at(checker: Checker, omega: Any) -> Iterator[CheckedCondition]:
    for condition in checker.check(omega):
        left, right = (side and (finite(side[0]), finite(side[1])) for side in (condition.left, condition.right))
        yield CheckedCondition(
            name=condition.name,
            verdict=condition.verdict.value,
            statement=condition.statement,
            left=left,
            right=right,
            least_omega=condition.omega_range and finite(condition.omega_range[0]),
        )
