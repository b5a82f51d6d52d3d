"""The pieces of work that a worker runs, here or on a cluster. Each returns records."""

import gc
import math
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from time import perf_counter, process_time
from typing import Any, Protocol

import numpy as np
from threadpoolctl import ThreadpoolController

from gavebench.linalg import KERNEL_SIZE, Factorizer, warm_up
from gavebench.methods import Limits, Result, Status, run_method
from gavebench.problems import Gave, Lcp, gallery
from gavebench.problems.gave import z_of
from gavebench.study.building import build_problem
from gavebench.study.cells import MethodSpec, ProblemSpec, Stopping
from gavebench.study.plugins import Plugin, describe_error, load_plugins
from gavebench.study.records import (
    CUT_SHORT,
    ERROR,
    TIME_LIMIT,
    CheckedCondition,
    Conditions,
    Point,
    Record,
    Sample,
    Solution,
)
from gavebench.theory import Checker

ATTEMPTS = 3
_KEPT_PROBLEMS = 2  # a worker often alternates between the end of one table and the start of the next


class Task(Protocol):
    @property
    def problem(self) -> ProblemSpec: ...

    @property
    def attempts(self) -> int:
        """How many workers may die on it."""

    def run(self, problem: Gave) -> list[Record]: ...


class _Kept(threading.local):
    """What a worker keeps from one task to the next."""

    def __init__(self) -> None:
        self.problems: dict[object, Gave] = {}
        self.factorizers: dict[str, Factorizer] = {}


_kept = _Kept()
_thread_pools = cache(ThreadpoolController)
_warm_kernels = cache(warm_up)


def execute(task: Task, plugins: tuple[Plugin, ...], threads: int, shared: Gave | None = None) -> list[Record]:
    load_plugins(plugins)
    _thread_pools().limit(limits=threads)
    if task.problem.n >= KERNEL_SIZE:
        _warm_kernels()  # also keeps compile time from counting against a time limit
    if shared is not None:
        return task.run(shared)
    if task.problem.identity not in _kept.problems:
        if len(_kept.problems) >= _KEPT_PROBLEMS:
            del _kept.problems[next(iter(_kept.problems))]
        _kept.problems[task.problem.identity] = build_problem(task.problem)
    return task.run(_kept.problems[task.problem.identity])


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
        factorize = _kept.factorizers.setdefault(self.backend, Factorizer(self.backend, remember=True))
        points: list[Record] = []
        for candidate in self.candidates:
            limits = Limits(self.stopping.tol, candidate.most_steps, self.stopping.time_limit)
            outcome, _ = _attempt(problem, candidate.method, self.omega, limits, factorize)
            if outcome["status"] == Status.STEP_LIMIT and candidate.most_steps < self.stopping.max_iter:
                outcome["status"] = CUT_SHORT
            points.append(Point(cell=candidate.key, omega=self.omega, **outcome))
        return points


@dataclass(frozen=True)
class TimedSolve:
    """From (A, B, b, ω) to x, with nothing kept from any earlier solve."""

    problem: ProblemSpec
    key: str
    method: MethodSpec
    omega: float | None
    stopping: Stopping
    backend: str
    attempts: int = ATTEMPTS

    def run(self, problem: Gave) -> list[Record]:
        limits = Limits(self.stopping.tol, self.stopping.max_iter, self.stopping.time_limit)
        _warm_method(self.method, self.omega, limits.time_limit)
        _ = problem.A, problem.B  # they are inputs, so an LCP forms them before the clock starts
        gc.collect()
        started, process_started = perf_counter(), process_time()
        outcome, result = _attempt(problem, self.method, self.omega, limits, Factorizer(self.backend))
        cpu, process = perf_counter() - started, process_time() - process_started

        outcome |= {"cell": self.key, "omega": self.omega}
        if result is None:
            return [Solution(**outcome)]
        history = [float(f"{value:.4g}") for value in result.history if value < 1e300]
        solution = Solution(**outcome, history=history, **(_accuracy(problem, result) if result.converged else {}))
        setup = result.setup_seconds
        return [solution, Sample(**outcome, cpu=cpu, factorization=setup, iteration=cpu - setup, process=process)]


@dataclass(frozen=True)
class ConditionCheck:
    problem: ProblemSpec
    key: str
    omegas: tuple[float, ...]
    attempts: int = ATTEMPTS

    def run(self, problem: Gave) -> list[Record]:
        checker = Checker(problem)
        return [Conditions(cell=self.key, omega=omega, results=list(check_at(checker, omega))) for omega in self.omegas]


def check_at(checker: Checker, omega: float) -> Iterator[CheckedCondition]:
    for condition in checker.check(omega):
        left, right = (side and (_finite(side[0]), _finite(side[1])) for side in (condition.left, condition.right))
        yield CheckedCondition(
            name=condition.name,
            verdict=condition.verdict.value,
            statement=condition.statement,
            left=left,
            right=right,
            least_omega=condition.omega_range and _finite(condition.omega_range[0]),
        )


class _OverdueError(BaseException):
    """Not an Exception, so that a user's step cannot swallow it."""


def _attempt(
    problem: Gave, method: MethodSpec, omega: float | None, limits: Limits, factorize: Factorizer
) -> tuple[dict[str, Any], Result | None]:
    """A solve and the fields of its record. A user's method may raise anything, or never return."""
    try:
        with _alarm(limits.time_limit):
            result = run_method(problem, method.name, omega, limits, factorize)
    except _OverdueError:
        return {"status": TIME_LIMIT}, None
    except MemoryError:
        raise  # as when the system kills the worker: the task is tried again
    except (Exception, SystemExit) as error:
        return {"status": ERROR, "message": describe_error(error)}, None
    fields = {"it": result.iterations, "res": _finite(result.residual), "backend": result.backend}
    return {"status": result.status.value, **fields}, result


@contextmanager
def _alarm(time_limit: float | None) -> Iterator[None]:
    """The loop checks the time only between steps. This breaks into a step that overruns."""
    if (
        time_limit is None
        or not hasattr(signal, "SIGALRM")
        or threading.current_thread() is not threading.main_thread()
    ):
        yield
        return

    def interrupt(*_: object) -> None:
        raise _OverdueError

    signal.signal(signal.SIGALRM, interrupt)
    signal.setitimer(signal.ITIMER_REAL, 1.5 * time_limit + 0.5)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


@cache
def _warm_method(method: MethodSpec, omega: float | None, time_limit: float | None) -> None:
    for small in (gallery.example1(10, 4), gallery.example2(10, 4)):
        with suppress(MemoryError):
            _attempt(small, method, omega, Limits(max_iter=3, time_limit=time_limit), Factorizer())
    gc.freeze()  # the libraries' objects, which every collection would otherwise walk


def _accuracy(problem: Gave, result: Result) -> dict[str, Any]:
    found = z_of(result.x) if isinstance(problem, Lcp) else result.x
    return {
        "error": None if problem.solution is None else float(np.abs(found - problem.solution).max()),
        "complementarity": problem.complementarity(found) if isinstance(problem, Lcp) else None,
    }


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
