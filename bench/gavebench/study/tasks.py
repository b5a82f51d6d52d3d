"""The tasks that are neither a sweep's nor timed, each with the function that lists those still to be done."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any

from gavebench.errors import InputError
from gavebench.grouping import grouped
from gavebench.linalg import Factorizer
from gavebench.methods.measures import MEASURES
from gavebench.methods.result import Result, with_lcp_vectors
from gavebench.methods.statuses import ERROR
from gavebench.parameters.formulas import NoValueError
from gavebench.problems import Gave, Lcp
from gavebench.problems.perturbed import perturbed
from gavebench.results.spread import UNPERTURBED_TRIALS
from gavebench.solver import find_method, quantities
from gavebench.store import Cell, Measured, Outcome, ProblemSpec, Record, Records, Solution, key_of
from gavebench.store.records import CheckedCondition, Conditions, QuantityValues, Trial
from gavebench.study.timed_solve import Setting, attempt, finite, solution_of
from gavebench.theory import Checker
from gavebench.usercode.origins import describe_error
from gavebench.workers.execution import Task

_BEYOND_A_MISCOUNT = 2  # steps


@dataclass(frozen=True)
class QuantitiesTask(Task):
    """The norms and eigenvalues that formulas and columns name, computed once for each problem."""

    wanted: tuple[tuple[Cell, int], ...]
    """Each cell that has this problem, and as which of its instances."""

    @property
    def cells(self) -> list[Cell]:
        return [cell for cell, _ in self.wanted]

    @property
    def problem(self) -> ProblemSpec:
        return self.cells[0].problem.instance(self.wanted[0][1])

    @property
    def name(self) -> str:
        return f"Norms and eigenvalues for {self.cells[0].name}"

    def run(self, problem: Gave) -> list[Record]:
        found, records = quantities.Quantities(problem), list[Record]()
        for cell, instance in self.wanted:
            values, messages = dict[str, float | None].fromkeys(cell.quantities), []
            for name in values:
                try:
                    values[name] = finite(found.value(name, find_method(cell.method.name).kind))
                except NoValueError as error:
                    messages.append(str(error))
            records.append(QuantityValues(cell=cell.key, instance=instance, values=values, message="; ".join(messages)))
        return records

    def failed(self, cause: str) -> list[Record]:
        logging.getLogger(__name__).warning("%s were not found: %s", self.name, cause)
        return []


def missing_quantities(cells: list[Cell], records: Records) -> Iterator[Task]:
    missing = []
    for cell in (cell for cell in cells if cell.quantities):
        known = [
            each.instance for each in records.quantities[cell.key].values() if each.values.keys() >= {*cell.quantities}
        ]
        missing += [(cell, instance) for instance in sorted({*range(cell.problem.instances)} - {*known})]
    for own in grouped(missing, lambda pair: pair[0].problem.instance(pair[1]).identity).values():
        yield QuantitiesTask(tuple(own))


@dataclass(frozen=True)
class SolveTask(Task):
    """One solve to the end, untimed."""

    setting: Setting
    instance: int
    verb = "Solving"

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
        solution = solution_of(*self.solve(problem), problem, self.instance)
        return [solution.model_copy(update={"stops_late": self.stops_late(problem, solution)})]

    def stops_late(self, problem: Gave, outcome: Outcome) -> bool:
        """Whether a whole solver's x meets the study's test sooner than another way of counting can explain."""
        cell = self.setting.cell
        steps = int(outcome.it or 0) - _BEYOND_A_MISCOUNT
        can_be_cut = cell.method.is_whole and find_method(cell.method.name).takes_max_iter
        if not (can_be_cut and outcome.met_test and steps > 0):
            return False
        sooner, _ = attempt(problem, self.setting, self.instance, Factorizer(cell.backend), steps)
        return sooner.met_test and (sooner.it or 0) < (outcome.it or 0)

    def solve(self, problem: Gave) -> tuple[Outcome, Result | None]:
        return attempt(problem, self.setting, self.instance, Factorizer(self.setting.cell.backend))

    def failed(self, cause: str) -> list[Record]:
        return [Solution(**self.place, status=ERROR, message=cause)]

    @property
    def place(self) -> dict[str, Any]:
        return {"cell": self.setting.cell.key, "parameters": self.setting.parameters, "instance": self.instance}


@dataclass(frozen=True)
class TrialTask(SolveTask):
    """One solve with the data changed in the last bits."""

    number: int
    verb = "Measuring the effect of rounding on"

    def run(self, problem: Gave) -> list[Record]:
        if self.number >= UNPERTURBED_TRIALS:
            problem = perturbed(problem, self.number)
        solution = solution_of(*self.solve(problem), problem, self.instance)
        return [self._trial(solution.model_copy(update={"message": ""}))]  # a message may hold a private path

    def failed(self, cause: str) -> list[Record]:
        return [self._trial(Solution(**self.place, status=ERROR))]

    def _trial(self, solution: Solution) -> Trial:
        return Trial(cell=solution.cell, number=self.number, solution=solution)


class MeasuresTask(SolveTask):
    """The user's measures of a solve."""

    verb = "Measuring"

    def run(self, problem: Gave) -> list[Record]:
        cell, (outcome, found) = self.setting.cell, self.solve(problem)
        values, messages = dict[str, int | float | None].fromkeys(cell.measure_digests), []
        if found is not None and found.converged:
            defaults = find_method(cell.method.name).plain_defaults(cell.parameters) | cell.method.defaults
            parameters = defaults | self.setting.arguments(outcome.derived)
            result = replace(
                found,
                method=found.method or cell.method.name,
                omega=parameters.get("omega"),
                parameters=parameters,
                row_errors=problem.row_errors(found.x).errors,
            )
            for name in values:
                own = replace(result, x=result.x.copy())
                try:
                    given = with_lcp_vectors(own, problem) if isinstance(problem, Lcp) else own
                    values[name] = _as_number(MEASURES.find(name).definition(problem.copy(), given))
                except (Exception, SystemExit) as error:
                    messages.append(f"{name}: {describe_error(error)}")
        return [Measured(**self.place, values=values, message="; ".join(messages))]

    def failed(self, cause: str) -> list[Record]:
        return [Measured(**self.place, values={}, message=cause)]


def _as_number(value: Any) -> int | float | None:
    if value is not None and not isinstance(value, Real):
        raise InputError(f"a measure must return a real number or None, not {value!r:.60}")
    if isinstance(value, Integral):
        return int(value)
    return None if value is None else finite(float(value))


def all_measures(cells: list[Cell], records: Records) -> Iterator[Task]:
    """Each run takes them again, since nobody sees all that they depend on."""
    for cell in (cell for cell in cells if cell.measure_digests):
        for parameters in records.shown_parameters(cell):
            for instance in range(cell.problem.instances):
                yield MeasuresTask(Setting.of(cell, parameters, records), instance)


@dataclass(frozen=True)
class ConditionsTask(Task):
    """The sufficient conditions for convergence, at some points of one cell."""

    settings: tuple[Setting, ...]

    @property
    def cells(self) -> list[Cell]:
        return [self.settings[0].cell]

    @property
    def name(self) -> str:
        return f"Checking the conditions for {self.cells[0].name}"

    def run(self, problem: Gave) -> list[Record]:
        checker, records = Checker(problem), list[Record]()
        for setting in self.settings:
            copy = find_method(setting.cell.method.name).private_copy(problem)
            results = conditions_at(checker, setting.method(setting.derived(0)).theory_shift(copy or problem))
            records.append(Conditions(cell=setting.cell.key, parameters=setting.parameters, results=list(results)))
        return records


def conditions_at(checker: Checker, omega: Any) -> Iterator[CheckedCondition]:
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


def missing_conditions(cells: list[Cell], records: Records) -> Iterator[Task]:
    for cell in cells:
        unchecked = [
            each for each in records.shown_parameters(cell) if key_of(each) not in records.conditions[cell.key]
        ]
        if unchecked and cell.method.has_conditions and cell.problem.instances == 1:
            yield ConditionsTask(tuple(Setting.of(cell, each, records) for each in unchecked))
