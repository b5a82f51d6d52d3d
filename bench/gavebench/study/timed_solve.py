"""The timing stage's task."""

import gc
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from time import perf_counter, process_time
from typing import Any

import numpy as np

from gavebench.linalg import Factorizer
from gavebench.methods import Limits, Result
from gavebench.problems import Gave, Lcp, gallery
from gavebench.problems.gave import z_of
from gavebench.store.cells import MethodSpec, ProblemSpec, Stopping
from gavebench.store.records import (
    Record,
    Sample,
    Solution,
)
from gavebench.study.attempt import attempt
from gavebench.workers.execution import ATTEMPTS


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
        outcome, result = attempt(problem, self.method, self.omega, limits, Factorizer(self.backend))
        cpu, process = perf_counter() - started, process_time() - process_started

        outcome |= {"cell": self.key, "omega": self.omega}
        if result is None:
            return [Solution(**outcome)]
        history = [float(f"{value:.4g}") for value in result.history if value < 1e300]
        solution = Solution(**outcome, history=history, **(_accuracy(problem, result) if result.converged else {}))
        setup = result.setup_seconds
        return [solution, Sample(**outcome, cpu=cpu, factorization=setup, iteration=cpu - setup, process=process)]


@cache
def _warm_method(method: MethodSpec, omega: float | None, time_limit: float | None) -> None:
    for small in (gallery.example1(10, 4), gallery.example2(10, 4)):
        with suppress(MemoryError):
            attempt(small, method, omega, Limits(max_iter=3, time_limit=time_limit), Factorizer())
    gc.freeze()  # the libraries' objects, which every collection would otherwise walk


def _accuracy(problem: Gave, result: Result) -> dict[str, Any]:
    found = z_of(result.x) if isinstance(problem, Lcp) else result.x
    return {
        "error": None if problem.solution is None else float(np.abs(found - problem.solution).max()),
        "complementarity": problem.complementarity(found) if isinstance(problem, Lcp) else None,
    }
