"""One solve in a study, whatever the method does. The clock that gives CPU is in `_solve_by_steps`."""

import math
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from time import perf_counter, process_time
from typing import Any

import numpy as np

from gavebench.config.values import Parameters
from gavebench.errors import InputError
from gavebench.linalg import Factorizer, SingularError
from gavebench.linalg.compiling import groups_tried
from gavebench.methods import Limits, Loop, Method, Result
from gavebench.methods.statuses import ERROR, NO_VALUE, REFUSED, Status
from gavebench.methods.steps import Counts
from gavebench.methods.stopping import TESTS
from gavebench.methods.units import unit_of
from gavebench.methods.whole import WholeSolver, result_of
from gavebench.parameters.formulas import QUANTITIES, NoValueError, evaluate, names_in
from gavebench.planning.building import constants_of, start_vector
from gavebench.problems import Gave, Lcp
from gavebench.solver import find_method
from gavebench.solver.running import Solving
from gavebench.store import Cell
from gavebench.store.records import Outcome, QuantityValues, Records, Sample, Solution
from gavebench.usercode import outside
from gavebench.usercode.origins import describe_error
from gavebench.usercode.reads import note_file

_OVERRUN, _GRACE_SECONDS = 1.5, 0.5  # the loop's own check of the time limit comes first
_CLOCK_TICK = 1e-6  # seconds, in Octave


@dataclass(frozen=True)
class Setting:
    """A cell at one point."""

    cell: Cell
    parameters: Parameters
    quantities: dict[int, QuantityValues]
    """By instance: what its formulas need."""

    @classmethod
    def of(cls, cell: Cell, parameters: Parameters, records: Records) -> "Setting":
        return cls(cell.model_copy(update={"published": []}), parameters, records.quantities[cell.key])

    @property
    def name(self) -> str:
        return self.cell.name_at(self.parameters)

    def derived(self, instance: int) -> dict[str, float]:
        """The formulas' values. A published value takes a formula's place."""
        cell = self.cell
        if not (formulas := {name: text for name, text in cell.formulas.items() if name not in self.parameters}):
            return {}
        known = constants_of(cell.problem.instance(instance)) | find_method(cell.method.name).defaults
        found = self.quantities.get(instance)
        for name in (name for text in formulas.values() for name in sorted(names_in(text)) if name in QUANTITIES):
            if found is None or name not in found.values:
                raise RuntimeError(f"{name} could not be computed")
            if found.values[name] is None:
                raise NoValueError(found.message or f"{name} has no value")
            known[name] = found.values[name]
        return evaluate(formulas, known | self.parameters)

    def arguments(self, derived: dict[str, float]) -> dict[str, Any]:
        defaults = find_method(self.cell.method.name).defaults
        matrices = {name: matrix.copy() for name, matrix in self.cell.matrices.items()}
        # A count by formula stays a count.
        counts = {name: int(v) for name, v in derived.items() if type(defaults[name]) is int and v.is_integer()}
        return {**self.parameters, **derived, **counts, **matrices}

    def method(self, derived: dict[str, float]) -> Method:
        for name, value in self.parameters.items():
            if name not in self.cell.matrices:
                note_file(value)  # compiled code may open it unobserved
        return find_method(self.cell.method.name).build(self.arguments(derived))


@dataclass(frozen=True)
class _Solved:
    result: Result
    seconds: float
    process_seconds: float
    message: str


class _OverdueError(BaseException):
    """Not an Exception, so that a user's step cannot swallow it."""


def attempt(
    problem: Gave,
    setting: Setting,
    instance: int,
    factorize: Factorizer,
    most_steps: int | None = None,
    is_over_budget: Callable[[int, Counts], bool] | None = None,
) -> tuple[Outcome, Result | None]:
    """If the solve came to its end, the outcome is a `Sample` with its times. Otherwise there is no result.

    A user's method may raise anything, or never return. Compiling never counts against the time limit.
    """
    rule, tried = setting.cell.stopping, groups_tried()
    max_iter = rule.max_iter if most_steps is None else min(most_steps, rule.max_iter)
    limits = Limits(rule.tol, max_iter, rule.time_limit, None, rule.test, is_over_budget)
    with outside.solving(setting.cell.key):
        outcome, result = _attempt(problem, setting, instance, limits, factorize)
    if outcome.status == Status.TIME_LIMIT and groups_tried() > tried:
        return attempt(problem, setting, instance, factorize, most_steps, is_over_budget)
    return outcome, result


def _attempt(
    problem: Gave, setting: Setting, instance: int, limits: Limits, factorize: Factorizer
) -> tuple[Outcome, Result | None]:
    cell, has_begun = setting.cell, False
    fields: dict[str, Any] = {"cell": cell.key, "parameters": setting.parameters}
    try:
        fields["derived"] = setting.derived(instance)
        method, copy = setting.method(fields["derived"]), find_method(cell.method.name).private_copy(problem)
        method.check(copy or problem)
        loop = Loop(problem, factorize, limits, start_vector(cell.start, problem, method, instance), copy)
        has_begun = True
        solved = _solve_whole(method, loop, cell) if isinstance(method, WholeSolver) else _solve_by_steps(method, loop)
    except _OverdueError:
        return Outcome(**fields, status=Status.TIME_LIMIT.value), None
    except MemoryError:
        raise  # as when the system kills the worker: the task is tried again
    except NoValueError as error:
        return Outcome(**fields, status=NO_VALUE, message=str(error)), None
    except SingularError:
        return Outcome(**fields, status=Status.SINGULAR.value, message="the start needs A⁻¹"), None
    except (Exception, SystemExit) as error:
        # Where Octave or a .m file is missing, that is no result of the method.
        is_refusal = isinstance(error, InputError) and not has_begun and not cell.method.is_whole
        return Outcome(**fields, status=REFUSED if is_refusal else ERROR, message=describe_error(error)), None
    result = solved.result
    sample = Sample(
        **fields,
        instance=instance,
        status=result.status.value,
        it=result.iterations,
        res=finite(float(result.history[-1])),
        relative=finite(result.residual),
        unit=unit_of(TESTS[limits.test], limits.tol, problem, result) if result.converged else None,
        message=solved.message,
        backend=result.backend,
        counts=result.counts,
        cpu=solved.seconds,
        factorization=result.setup_seconds,
        iteration=solved.seconds - result.setup_seconds,
        process=solved.process_seconds,
    )
    return sample, result


def _solve_by_steps(method: Method, loop: Loop) -> _Solved:
    solving = Solving(method, loop)
    with _alarm(loop.limits.time_limit):
        started, process_started = perf_counter(), process_time()
        claimed = solving.run()
        seconds, process_seconds = perf_counter() - started, process_time() - process_started
    result = solving.confirmed(claimed)
    message = result.note if result.status != claimed.status else ""
    return _Solved(result, seconds, process_seconds, message)


def _solve_whole(method: WholeSolver, loop: Loop, cell: Cell) -> _Solved:
    """Its clock is round the function's call. Octave needs no alarm, and its start is not within the time limit."""
    with _alarm(loop.limits.time_limit if cell.method.language == "python" else None):
        answer = method.answer(loop)
    if answer.failure == Status.TIME_LIMIT:
        raise _OverdueError
    result = result_of(answer, loop.problem, loop.limits)
    return _Solved(result, max(answer.seconds, _CLOCK_TICK), answer.process_seconds, result.note)


def solution_of(outcome: Outcome, result: Result | None, problem: Gave, instance: int) -> Solution:
    fields = outcome.shared_fields() | {"instance": instance}
    if result is not None and result.has_history:
        fields["history"] = [float(f"{value:.6g}") if value < 1e300 else 0.0 for value in result.history]
    if result is not None and result.converged:
        found = problem.unknown(result.x)
        if problem.solution is not None:
            fields["error"] = finite(float(np.abs(found - problem.solution).max()))
            fields["solution_size"] = float(np.abs(problem.solution).max()) or 1.0
        if isinstance(problem, Lcp):
            fields["complementarity"] = finite(problem.complementarity(found))
    return Solution.model_validate(fields)


@contextmanager
def _alarm(time_limit: float | None) -> Iterator[None]:
    """The loop checks the time only between steps. This interrupts a step that overruns."""
    has_alarm = hasattr(signal, "SIGALRM") and threading.current_thread() is threading.main_thread()
    if time_limit is None or not has_alarm:
        yield
        return

    def interrupt(*_: object) -> None:
        raise _OverdueError

    signal.signal(signal.SIGALRM, interrupt)
    signal.setitimer(signal.ITIMER_REAL, _OVERRUN * time_limit + _GRACE_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


def finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
