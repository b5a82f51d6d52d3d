"""A whole solver: a method that owns its loop. Only its x and its count of steps are taken from it."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from numbers import Real
from time import perf_counter, process_time
from typing import Any

import numpy as np

from gavebench.errors import InputError
from gavebench.linalg import SingularError
from gavebench.methods.base import Method
from gavebench.methods.judge import judged
from gavebench.methods.limits import Limits
from gavebench.methods.loop import Loop, add_counts
from gavebench.methods.registry import METHODS, RegisteredMethod
from gavebench.methods.result import Result
from gavebench.methods.statuses import Status
from gavebench.methods.steps import StalledError
from gavebench.methods.stopping import TESTS
from gavebench.problems import Gave, Vector
from gavebench.problems.arrays import require_real
from gavebench.registry import Definition

_INPUTS = ("problem", "x0", "tol", "max_iter")


@dataclass(frozen=True)
class Answer:
    """What a function has returned, unchecked, and the time that we took round its call."""

    x: Any
    it: Any
    seconds: float
    process_seconds: float
    counts: Mapping[str, float] = field(default_factory=dict)
    failure: Status | None = None
    """Why it has returned nothing."""


class WholeSolver(Method):
    """A subclass calls the function. The judging is the same in every language."""

    def answer(self, loop: Loop) -> Answer:
        raise NotImplementedError

    def drive(self, loop: Loop) -> Result:
        if loop.limits.callback is not None:
            raise InputError("a whole solver shows none of its steps, so it takes no callback")
        return result_of(self.answer(loop), loop.problem, loop.limits)


def start_of(loop: Loop) -> Vector:
    return np.zeros(loop.problem.n) if loop.start is None else loop.start.copy()


@dataclass(frozen=True)
class PythonSolver(WholeSolver):
    function: Callable[..., Any]
    parameters: Mapping[str, Any]

    def answer(self, loop: Loop) -> Answer:
        problem = loop.private_copy or loop.problem.copy()
        x0 = start_of(loop)
        returned: Any = (None, 0)
        failure = None
        with np.errstate(all="ignore"):
            process_started = process_time()
            started = perf_counter()
            try:
                returned = self.function(problem, x0, loop.limits.tol, loop.limits.max_iter, **self.parameters)
            except (SingularError, np.linalg.LinAlgError) as error:
                if "dimension" in str(error):  # NumPy raises this for a wrong shape too
                    raise
                failure = Status.SINGULAR
            except StalledError:
                failure = Status.STALLED
            seconds = perf_counter() - started
            process_seconds = process_time() - process_started
        match returned:
            case (x, it):
                return Answer(x, it, seconds, process_seconds, failure=failure)
            case (x, it, Mapping() as counts):
                return Answer(x, it, seconds, process_seconds, counts)
        raise InputError(f"a solver must return (x, it), or (x, it, counts) with a dictionary, not {returned!r:.60}")


def result_of(answer: Answer, problem: Gave, limits: Limits) -> Result:
    """Its status and its RES come from the returned x. Its history has that last RES alone."""
    has_x = answer.x is not None and np.size(answer.x) > 0
    counts: dict[str, float] = {}
    add_counts(counts, answer.counts)
    claim = Result(
        x=column(answer.x, "x", problem.n) if has_x else np.full(problem.n, np.nan),
        status=Status.CONVERGED,
        iterations=_steps(answer.it, has_x),
        residual=np.inf,
        history=np.zeros(1),  # under the test `step`, the function's word stands
        has_history=False,
        counts=counts,
        method="",
        omega=None,
        backend="",
        setup_seconds=0.0,
        iteration_seconds=answer.seconds,
    )
    result = judged(claim, problem, limits)
    is_at_limit = result.iterations >= limits.max_iter
    history = result.history
    is_solved = result.converged
    if not TESTS[limits.test].needs_one_x:
        history = np.array([result.residual])
        is_solved = is_solved and not is_at_limit

    note = ""
    if is_solved:
        status = Status.CONVERGED
    elif answer.failure is not None:
        status = answer.failure
    elif has_x and not np.isfinite(result.residual):
        status = Status.DIVERGED
    elif is_at_limit:
        status = Status.STEP_LIMIT
    elif not has_x:
        status = Status.STALLED
        note = "The function returned no x."
    else:
        status = Status.STALLED
        note = _on_stopping_early(history[-1], limits.tol)
    return replace(result, status=status, note=note, history=history)


def column(given: Any, name: str, n: int) -> Vector:
    """A returned vector, which may be a row or a column."""
    if np.shape(given) not in ((n,), (n, 1), (1, n)):
        raise InputError(f"the solver's {name} must be a vector of {n} entries, but its shape is {np.shape(given)}")
    require_real(given, f"the solver's {name}")
    return np.array(given, dtype=float).ravel()


def _steps(it: Any, has_x: bool) -> int:
    values = np.ravel(it).tolist()
    if len(values) == 1 and isinstance(values[0], Real):
        steps = float(values[0])
        if steps >= 0 and steps.is_integer():
            return int(steps)
    if not has_x:  # a function that fails may have no count either
        return 0
    shown = repr(values[0]) if len(values) == 1 else f"{len(values)} values"
    raise InputError(f"the solver's it must be its number of steps, a whole number, not {shown:.60}")


def _on_stopping_early(res: float, tol: float) -> str:
    if res <= tol:
        return "The function's x meets the tolerance in RES, but not in every row."
    return f"The function stopped at RES = {res:.2e}, and our tolerance is {tol:g}. Its own test may be another."


@dataclass(frozen=True)
class RegisteredSolver(RegisteredMethod):
    """Its definition is the user's function."""

    is_whole = True

    @classmethod
    def of(cls, name: str, label: str, definition: Callable[..., Any], is_built_in: bool) -> RegisteredMethod:
        try:
            inspect.signature(definition).bind_partial(*_INPUTS)
        except TypeError:
            raise InputError(f"the solver {name!r} must be a function f({', '.join(_INPUTS)}, ...)") from None
        return super().of(name, label, definition, is_built_in)

    @property
    def signature(self) -> inspect.Signature:
        parameters = list(super().signature.parameters.values())
        return inspect.Signature(parameters[len(_INPUTS) :])

    def build(self, parameters: Mapping[str, Any]) -> Method:
        return PythonSolver(self.definition, dict(parameters))


def register_solver(name: str, *, label: str | None = None) -> Callable[[Definition], Definition]:
    """Register a function that has its own loop, so that a config or a solver can name it.

    It decorates ``f(problem, x0, tol, max_iter, ...)``, which returns ``(x, it)`` or ``(x, it, counts)``. The
    arguments after `max_iter` are its parameters. RES is computed from the returned x, and IT is the function's count.

    Parameters
    ----------
    name : str
        For configs and solvers, in any letter case.
    label : str, optional
        For tables and figures. The default is the name.

    Returns
    -------
    callable
        The decorator.

    Examples
    --------
    >>> @gavebench.register_solver("richardson")
    ... def richardson(problem, x, tol, max_iter, alpha=0.25):
    ...     it = 0
    ...     while it < max_iter and np.linalg.norm(problem.residual(x)) > tol * np.linalg.norm(problem.b):
    ...         x = x - alpha * problem.residual(x)
    ...         it += 1
    ...     return x, it
    >>> gavebench.solve_gave([[4, 1], [0, 3]], None, [4, 2], method="richardson").converged
    True
    """
    if not isinstance(name, str):
        raise InputError('register_solver needs a name: write @gavebench.register_solver("mine")')
    return METHODS.decorator(name, label, RegisteredSolver.of)
