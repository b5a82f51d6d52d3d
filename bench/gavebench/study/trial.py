"""The sweep's task."""

from dataclasses import dataclass

from gavebench.linalg import Factorizer
from gavebench.methods import Limits, Status
from gavebench.problems import Gave
from gavebench.store.cells import MethodSpec, ProblemSpec, Stopping
from gavebench.store.records import (
    CUT_SHORT,
    Point,
    Record,
)
from gavebench.study.attempt import attempt
from gavebench.workers.execution import ATTEMPTS, kept


@dataclass(frozen=True)
class Candidate:
    key: str
    method: MethodSpec
    most_steps: int


@dataclass(frozen=True)
class Trial:
    """One ω of the sweep, for several methods, which share their factorization."""

    problem: ProblemSpec
    omega: float
    candidates: tuple[Candidate, ...]
    stopping: Stopping
    backend: str
    attempts: int = ATTEMPTS

    def run(self, problem: Gave) -> list[Record]:
        factorize = kept.factorizers.setdefault(self.backend, Factorizer(self.backend, remember=True))
        points: list[Record] = []
        for candidate in self.candidates:
            limits = Limits(self.stopping.tol, candidate.most_steps, self.stopping.time_limit)
            outcome, _ = attempt(problem, candidate.method, self.omega, limits, factorize)
            if outcome["status"] == Status.STEP_LIMIT and candidate.most_steps < self.stopping.max_iter:
                outcome["status"] = CUT_SHORT
            points.append(Point(cell=candidate.key, omega=self.omega, **outcome))
        return points
