"""The task that solves one instance to its end, and its variant with the data changed in the last bits."""

from dataclasses import dataclass

from gavebench.linalg import Factorizer
from gavebench.methods.result import Result
from gavebench.methods.statuses import ERROR
from gavebench.problems import Gave
from gavebench.problems.perturbed import perturbed
from gavebench.results.spread import UNPERTURBED_TRIALS
from gavebench.solver import find_method
from gavebench.store import Cell, Outcome, ProblemSpec, Record, Solution
from gavebench.store.records import Trial
from gavebench.study.setting import Setting
from gavebench.study.timed_solve import attempt, solution_of
from gavebench.workers.execution import Task

_BEYOND_A_MISCOUNT = 2  # steps. Another way of counting cannot explain so large a difference in IT


@dataclass(frozen=True)
class SolveTask(Task):
    """Solve one instance of a cell to the end, without timing it."""

    setting: Setting
    instance: int
    verb = "Solving"  # begins the task's name

    @property
    def cells(self) -> list[Cell]:
        return [self.setting.cell]

    @property
    def problem(self) -> ProblemSpec:
        return self.setting.cell.problem.instance(self.instance)

    @property
    def name(self) -> str:
        return f"{self.verb} {self.setting.name}"

    def run(self, problem: Gave) -> list[Record]:
        solution = self._solution(problem)
        stops_late = self.stops_late(problem, solution)
        return [solution.model_copy(update={"stops_late": stops_late})]

    def failed(self, cause: str) -> list[Record]:
        return [self._failure(cause)]

    def solve(self, problem: Gave) -> tuple[Outcome, Result | None]:
        """Solve with a new factorizer. There is no result if the solve did not come to its end."""
        factorize = Factorizer(self.setting.cell.backend)
        return attempt(problem, self.setting, self.instance, factorize)

    def stops_late(self, problem: Gave, outcome: Outcome) -> bool:
        """Whether a whole solver's x meets the study's test sooner than another way of counting can explain."""
        cell = self.setting.cell
        steps = outcome.it or 0
        fewer_steps = int(steps) - _BEYOND_A_MISCOUNT
        can_be_cut = cell.method.is_whole and find_method(cell.method.name).takes_max_iter
        if not can_be_cut or not outcome.met_test or fewer_steps <= 0:
            return False
        sooner, _ = attempt(problem, self.setting, self.instance, Factorizer(cell.backend), most_steps=fewer_steps)
        return sooner.met_test and (sooner.it or 0) < steps

    def _solution(self, problem: Gave) -> Solution:
        """Solve, and return the record of what was found."""
        outcome, result = self.solve(problem)
        return solution_of(outcome, result, problem, self.instance)

    def _failure(self, message: str) -> Solution:
        """Return the record of a solve that the worker could not finish."""
        return Solution(
            cell=self.setting.cell.key,
            parameters=self.setting.parameters,
            instance=self.instance,
            status=ERROR,
            message=message,
        )


@dataclass(frozen=True)
class TrialTask(SolveTask):
    """Solve once with the data changed in the last bits."""

    number: int
    """The seed of the change. The first few trials leave the data as they are."""
    verb = "Measuring the effect of rounding on"

    def run(self, problem: Gave) -> list[Record]:
        if self.number >= UNPERTURBED_TRIALS:
            problem = perturbed(problem, self.number)
        return [self._trial(self._solution(problem))]

    def failed(self, cause: str) -> list[Record]:
        return [self._trial(self._failure(cause))]

    def _trial(self, solution: Solution) -> Trial:
        without_message = solution.model_copy(update={"message": ""})  # a message may hold a private path
        return Trial(cell=solution.cell, number=self.number, solution=without_message)
