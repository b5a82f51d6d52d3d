"""The tasks that are neither part of a sweep nor timed. After each comes the function that lists those still to do."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any, NamedTuple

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
from gavebench.solver import find_method
from gavebench.solver.quantities import Quantities
from gavebench.store import Cell, Measured, Outcome, ProblemSpec, Record, Records, Solution, key_of
from gavebench.store.records import CheckedCondition, Conditions, QuantityValues, Trial
from gavebench.study.setting import Setting
from gavebench.study.timed_solve import attempt, finite, solution_of
from gavebench.theory import Checker
from gavebench.usercode.origins import describe_error
from gavebench.workers.execution import Task

_BEYOND_A_MISCOUNT = 2  # steps. Another way of counting cannot explain so large a difference in IT


class _CellInstance(NamedTuple):
    """One of the instances of a cell's problem."""

    cell: Cell
    instance: int

    @property
    def problem(self) -> ProblemSpec:
        return self.cell.problem.instance(self.instance)


@dataclass(frozen=True)
class QuantitiesTask(Task):
    """Compute the norms and eigenvalues that formulas and columns name, once for all cells that share a problem."""

    users: tuple[_CellInstance, ...]
    """The cells that have this problem as one of their instances."""

    @property
    def cells(self) -> list[Cell]:
        return [user.cell for user in self.users]

    @property
    def problem(self) -> ProblemSpec:
        return self.users[0].problem

    @property
    def name(self) -> str:
        return f"Norms and eigenvalues for {self.cells[0].name}"

    def run(self, problem: Gave) -> list[Record]:
        quantities = Quantities(problem)
        return [_values_for(user.cell, user.instance, quantities) for user in self.users]

    def failed(self, cause: str) -> list[Record]:
        logging.getLogger(__name__).warning("%s were not found: %s", self.name, cause)
        return []


def _values_for(cell: Cell, instance: int, quantities: Quantities) -> QuantityValues:
    """Compute the quantities that one cell names. One that has no value is None, and the message says why."""
    kind = find_method(cell.method.name).kind
    values: dict[str, float | None] = {}
    messages = []
    for name in cell.quantities:
        try:
            values[name] = finite(quantities.value(name, kind))
        except NoValueError as error:
            values[name] = None
            messages.append(str(error))
    return QuantityValues(cell=cell.key, instance=instance, values=values, message="; ".join(messages))


def missing_quantities(cells: list[Cell], records: Records) -> Iterator[Task]:
    """Yield a task for each problem of which a cell needs a norm or an eigenvalue that is not stored."""
    missing = []
    for cell in cells:
        needed = set(cell.quantities)
        if not needed:
            continue
        for instance in range(cell.problem.instances):
            stored = records.quantities[cell.key].get(instance)
            if stored is None or not needed.issubset(stored.values):
                missing.append(_CellInstance(cell, instance))
    for users in grouped(missing, lambda user: user.problem.identity).values():
        yield QuantitiesTask(tuple(users))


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
