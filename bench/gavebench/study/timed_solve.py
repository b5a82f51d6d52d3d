"""One solve in a study, whatever the method does. The clock that gives CPU is in `_solve_by_steps`."""

import math
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from time import perf_counter, process_time
from typing import NamedTuple

import numpy as np

from gavebench.errors import InputError
from gavebench.linalg import Factorizer, SingularError
from gavebench.linalg.compiling import groups_tried
from gavebench.methods import Limits, Loop, Method, Result
from gavebench.methods.statuses import ERROR, NO_VALUE, REFUSED, Status
from gavebench.methods.steps import Counts
from gavebench.methods.stopping import TESTS
from gavebench.methods.units import unit_of
from gavebench.methods.whole import WholeSolver, result_of
from gavebench.parameters.formulas import NoValueError
from gavebench.planning.building import start_vector
from gavebench.problems import Gave, Lcp
from gavebench.solver import find_method
from gavebench.solver.running import Solving
from gavebench.store import Cell
from gavebench.store.records import Outcome, Sample, Solution
from gavebench.study.setting import Setting
from gavebench.usercode import outside
from gavebench.usercode.origins import describe_error

# The alarm rings well after the time limit, so that the loop's own check comes first.
_OVERRUN = 1.5
_GRACE_SECONDS = 0.5
_CLOCK_TICK = 1e-6  # seconds, in Octave
_LARGEST_RES = 1e300  # a history stores 0 for a RES that has overflowed


class Attempt(NamedTuple):
    """If the solve came to its end, the outcome is a `Sample` with its times. Otherwise there is no result."""

    outcome: Outcome
    result: Result | None


@dataclass(frozen=True)
class _Solved:
    result: Result
    seconds: float
    process_seconds: float
    message: str


class _OverdueError(BaseException):
    """The time is up. This is not an Exception, so that a user's step cannot swallow it."""


def attempt(
    problem: Gave,
    setting: Setting,
    instance: int,
    factorize: Factorizer,
    most_steps: int | None = None,
    is_over_budget: Callable[[int, Counts], bool] | None = None,
) -> Attempt:
    """Solve once. A user's method may raise anything, or never return, and either becomes an outcome."""
    stopping = setting.cell.stopping
    max_iter = stopping.max_iter
    if most_steps is not None:
        max_iter = min(most_steps, max_iter)
    limits = Limits(stopping.tol, max_iter, stopping.time_limit, None, stopping.test, is_over_budget)

    while True:
        kernels_before = groups_tried()
        with outside.solving(setting.cell.key):
            attempted = _attempt_once(problem, setting, instance, limits, factorize)
        has_compiled = groups_tried() > kernels_before
        is_late_from_compiling = has_compiled and attempted.outcome.status == Status.TIME_LIMIT
        if not is_late_from_compiling:
            return attempted


def _attempt_once(problem: Gave, setting: Setting, instance: int, limits: Limits, factorize: Factorizer) -> Attempt:
    cell = setting.cell
    derived: dict[str, float] = {}
    has_begun = False

    def failure(status: str, message: str = "") -> Attempt:
        outcome = Outcome(cell=cell.key, parameters=setting.parameters, derived=derived, status=status, message=message)
        return Attempt(outcome, None)

    try:
        derived = setting.derived(instance)
        method = setting.method(derived)
        users_copy = find_method(cell.method.name).private_copy(problem)
        method.check(users_copy or problem)
        x0 = start_vector(cell.start, problem, method, instance)
        loop = Loop(problem, factorize, limits, x0, users_copy)
        has_begun = True
        solved = _solve_whole(method, loop, cell) if isinstance(method, WholeSolver) else _solve_by_steps(method, loop)
    except _OverdueError:
        return failure(Status.TIME_LIMIT.value)
    except MemoryError:
        raise  # as when the system kills the worker: the task is tried again
    except NoValueError as error:
        return failure(NO_VALUE, str(error))
    except SingularError:
        return failure(Status.SINGULAR.value, "the start needs A⁻¹")
    except (Exception, SystemExit) as error:
        # Where Octave or a .m file is missing, that is no result of the method.
        is_refusal = isinstance(error, InputError) and not has_begun and not cell.method.is_whole
        status = REFUSED if is_refusal else ERROR
        return failure(status, describe_error(error))

    result = solved.result
    unit = None
    if result.converged:
        unit = unit_of(TESTS[limits.test], limits.tol, problem, result)
    sample = Sample(
        cell=cell.key,
        parameters=setting.parameters,
        derived=derived,
        instance=instance,
        status=result.status.value,
        it=result.iterations,
        res=finite(float(result.history[-1])),
        relative=finite(result.residual),
        unit=unit,
        message=solved.message,
        backend=result.backend,
        counts=result.counts,
        cpu=solved.seconds,
        factorization=result.setup_seconds,
        iteration=solved.seconds - result.setup_seconds,
        process=solved.process_seconds,
    )
    return Attempt(sample, result)


def _solve_by_steps(method: Method, loop: Loop) -> _Solved:
    """The clock runs over the factorization and the steps. The harness checks the returned x after it has stopped."""
    solving = Solving(method, loop)
    with _alarm(loop.limits.time_limit):
        started = perf_counter()
        process_started = process_time()
        claimed = solving.run()
        seconds = perf_counter() - started
        process_seconds = process_time() - process_started
    result = solving.confirmed(claimed)
    was_overruled = result.status != claimed.status
    message = result.note if was_overruled else ""
    return _Solved(result, seconds, process_seconds, message)


def _solve_whole(method: WholeSolver, loop: Loop, cell: Cell) -> _Solved:
    """The clock runs over the function's call. Octave keeps the time limit itself, so that its start does not count."""
    time_limit = loop.limits.time_limit if cell.method.language == "python" else None
    with _alarm(time_limit):
        answer = method.answer(loop)
    if answer.failure == Status.TIME_LIMIT:
        raise _OverdueError
    result = result_of(answer, loop.problem, loop.limits)
    seconds = max(answer.seconds, _CLOCK_TICK)
    return _Solved(result, seconds, answer.process_seconds, result.note)


def solution_of(outcome: Outcome, result: Result | None, problem: Gave, instance: int) -> Solution:
    """Make the record of what a solve has found, with its history and its distance from the known solution."""
    fields = outcome.shared_fields()
    fields["instance"] = instance
    if result is not None and result.has_history:
        fields["history"] = [_as_stored(res) for res in result.history]
    if result is not None and result.converged:
        unknown = problem.unknown(result.x)
        if problem.solution is not None:
            error = np.abs(unknown - problem.solution).max()
            fields["error"] = finite(float(error))
            fields["solution_size"] = float(np.abs(problem.solution).max()) or 1.0
        if isinstance(problem, Lcp):
            fields["complementarity"] = finite(problem.complementarity(unknown))
    return Solution.model_validate(fields)


def _as_stored(res: float) -> float:
    return float(f"{res:.6g}") if res < _LARGEST_RES else 0.0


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
    """A record holds None for inf and NaN."""
    return value if math.isfinite(value) else None
