"""One solve in a study, whatever the method does."""

import math
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from time import perf_counter, process_time
from typing import Any

from gavebench.config.building import constants_of, start_vector
from gavebench.errors import InputError
from gavebench.linalg import Factorizer, SingularError
from gavebench.linalg.compiling import groups_tried
from gavebench.methods import Limits, Loop, Method, Result
from gavebench.methods.statuses import ERROR, NO_VALUE, REFUSED, Status
from gavebench.parameters.formulas import NoValueError, work_out
from gavebench.problems import Gave
from gavebench.solver import find_method
from gavebench.solver.running import run
from gavebench.solver.solve import Callback
from gavebench.store.cells import Cell, Parameters
from gavebench.store.records import Outcome
from gavebench.usercode.origins import describe_error

_OVERRUN, _GRACE_SECONDS = 1.5, 0.5  # the loop's own check of the time limit comes first


@dataclass(frozen=True)
class Setting:
    """A cell at one point."""

    cell: Cell
    parameters: Parameters
    quantities: dict[int, dict[str, float | None]]
    """By instance: what its formulas need."""

    def derived(self, instance: int) -> dict[str, float]:
        """The formulas' values. A printed value takes a formula's place."""
        cell = self.cell
        if not (formulas := {name: text for name, text in cell.formulas.items() if name not in self.parameters}):
            return {}
        measured = self.quantities.get(instance, {})
        if missing := [name for name in cell.quantities if name not in measured]:
            raise RuntimeError(f"{missing[0]} could not be worked out")
        known = constants_of(cell.problem.instance(instance)) | dict(find_method(cell.method.name).defaults)
        known |= {name: math.inf if value is None else value for name, value in measured.items()}
        return work_out(formulas, known | self.parameters)

    def method(self, derived: dict[str, float]) -> Method:
        entry = find_method(self.cell.method.name)
        matrices = {name: matrix.copy() for name, matrix in self.cell.matrices.items()}
        # A count by formula stays a count.
        counts = {name: int(v) for name, v in derived.items() if type(entry.defaults[name]) is int and v.is_integer()}
        return entry.build({**self.parameters, **derived, **counts, **matrices})


@dataclass(frozen=True)
class Attempt:
    outcome: Outcome
    result: Result | None = None
    seconds: float = 0.0
    process_seconds: float = 0.0


class _OverdueError(BaseException):
    """Not an Exception, so that a user's step cannot swallow it."""


def attempt(
    problem: Gave,
    setting: Setting,
    instance: int,
    most_steps: int,
    factorize: Factorizer,
    watch: Callback | None = None,
) -> Attempt:
    """A user's method may raise anything, or never return. Compiling never counts against the time limit."""
    rule, tried = setting.cell.stopping, groups_tried()
    limits = Limits(rule.tol, most_steps, rule.time_limit, watch, rule.test)
    found = _attempt(problem, setting, instance, limits, factorize)
    if found.outcome.status == Status.TIME_LIMIT and groups_tried() > tried:
        return attempt(problem, setting, instance, most_steps, factorize, watch)
    return found


def _attempt(problem: Gave, setting: Setting, instance: int, limits: Limits, factorize: Factorizer) -> Attempt:
    cell, has_begun = setting.cell, False
    fields: dict[str, Any] = {"cell": cell.key, "parameters": setting.parameters}
    try:
        fields["derived"] = setting.derived(instance)
        method, lent = setting.method(fields["derived"]), find_method(cell.method.name).lend(problem)
        method.check(lent or problem)
        loop = Loop(problem, factorize, limits, start_vector(cell.start, problem, method, instance), lent)
        has_begun = True
        with _alarm(limits.time_limit):
            started, process_started = perf_counter(), process_time()
            result = run(method, loop)
            seconds, process_seconds = perf_counter() - started, process_time() - process_started
    except _OverdueError:
        return Attempt(Outcome(**fields, status=Status.TIME_LIMIT.value))
    except MemoryError:
        raise  # as when the system kills the worker: the task is tried again
    except NoValueError as error:
        return Attempt(Outcome(**fields, status=NO_VALUE, message=str(error)))
    except SingularError:
        return Attempt(Outcome(**fields, status=Status.SINGULAR.value, message="the start needs A⁻¹"))
    except (Exception, SystemExit) as error:
        is_refusal = isinstance(error, InputError) and not has_begun
        return Attempt(Outcome(**fields, status=REFUSED if is_refusal else ERROR, message=describe_error(error)))
    outcome = Outcome(
        **fields,
        status=result.status.value,
        it=result.iterations,
        res=finite(float(result.history[-1])),
        relative=finite(result.residual),
        backend=result.backend,
        counts=result.counts,
    )
    return Attempt(outcome, result, seconds, process_seconds)


@contextmanager
def _alarm(time_limit: float | None) -> Iterator[None]:
    """The loop checks the time only between steps. This breaks into a step that overruns."""
    can_ring = hasattr(signal, "SIGALRM") and threading.current_thread() is threading.main_thread()
    if time_limit is None or not can_ring:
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
