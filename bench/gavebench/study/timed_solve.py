"""The timing stage's task."""

import gc
import math
from contextlib import suppress
from dataclasses import dataclass
from time import perf_counter, process_time
from typing import Any

import numpy as np

from gavebench.config.building import start_vector
from gavebench.linalg import KERNEL_SIZE, Factorizer
from gavebench.methods import Result
from gavebench.problems import Gave, Lcp, gallery
from gavebench.problems.gave import z_of
from gavebench.store.cells import Cell, Parameters, ProblemSpec
from gavebench.store.records import Record, Sample, Solution
from gavebench.study.attempt import attempt, finite
from gavebench.study.yardstick import yardstick
from gavebench.workers.execution import ATTEMPTS

_warmed: set[object] = set()


@dataclass(frozen=True)
class TimedSolve:
    """From (A, B, b) and the parameters to x, with nothing kept from any earlier solve."""

    cell: Cell
    parameters: Parameters
    instance: int
    round: int
    attempts: int = ATTEMPTS

    @property
    def problem(self) -> ProblemSpec:
        return self.cell.problem.instance(self.instance)

    @property
    def identity(self) -> dict[str, Any]:
        return {"cell": self.cell.key, "parameters": self.parameters, "instance": self.instance}

    def run(self, problem: Gave) -> list[Record]:
        cell, x0 = self.cell, start_vector(self.cell.start, problem.n, self.instance)
        self._warm_up(problem)
        _ = problem.raw_A, problem.raw_B  # they are inputs, so an LCP forms them before the clock starts
        _ = (problem.A, problem.B) if cell.method.digest else ()  # a plugin's inputs are these
        gc.collect()
        before = yardstick()
        started, process_started = perf_counter(), process_time()
        outcome, result = attempt(problem, cell, self.parameters, x0, cell.stopping.max_iter, Factorizer(cell.backend))
        cpu, process = perf_counter() - started, process_time() - process_started
        beside = math.sqrt(before * yardstick())

        outcome |= self.identity
        if result is None:
            return [Solution(**outcome)]
        history = [float(f"{value:.4g}") if value < 1e300 else 0.0 for value in result.history]
        accuracy = _accuracy(problem, result) if result.converged else {}
        solution = Solution(**outcome, history=history, relative=finite(result.residual), **accuracy)
        parts: dict[str, Any] = {
            "factorization": result.setup_seconds,
            "iteration": cpu - result.setup_seconds,
            "process": process,
        }
        return [solution, Sample(**outcome, round=self.round, cpu=cpu, yardstick=beside, **parts)]

    def _warm_up(self, problem: Gave) -> None:
        """A few steps load whatever the method needs. A small problem is its own best rehearsal."""
        is_small = problem.n < KERNEL_SIZE
        if (key := (self.cell.method, self.cell.problem.identity if is_small else None)) not in _warmed:
            _warmed.add(key)
            for small in [problem] if is_small else [gallery.example1(10, 4), gallery.example2(10, 4)]:
                with suppress(MemoryError):
                    attempt(small, self.cell, self.parameters, None, 1, Factorizer(self.cell.backend))
            gc.freeze()  # the libraries' objects, which every collection would otherwise walk


def _accuracy(problem: Gave, result: Result) -> dict[str, Any]:
    found = z_of(result.x) if isinstance(problem, Lcp) else result.x
    return {
        "error": None if problem.solution is None else float(np.abs(found - problem.solution).max()),
        "complementarity": problem.complementarity(found) if isinstance(problem, Lcp) else None,
    }
