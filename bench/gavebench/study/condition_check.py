"""The checking stage's task."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from gavebench.problems import Gave
from gavebench.store.cells import Parameters, ProblemSpec
from gavebench.store.records import (
    CheckedCondition,
    Conditions,
    Record,
)
from gavebench.study.attempt import finite
from gavebench.theory import Checker
from gavebench.workers.execution import ATTEMPTS


@dataclass(frozen=True)
class ConditionCheck:
    problem: ProblemSpec
    key: str
    choices: tuple[Parameters, ...]
    attempts: int = ATTEMPTS

    def run(self, problem: Gave) -> list[Record]:
        def shift(parameters: Any) -> Any:
            return parameters["omega"] * (problem.A.diagonal() if parameters.get("shift") == "diagonal" else 1)

        checker = Checker(problem)
        return [
            Conditions(cell=self.key, parameters=at, results=list(check_at(checker, shift(at)))) for at in self.choices
        ]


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
