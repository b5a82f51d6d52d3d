"""The timing stage's task."""

import gc
import math
import sys
from contextlib import suppress
from dataclasses import dataclass
from time import perf_counter
from typing import Any

import numpy as np

from gavebench.linalg import SMALL_SIZE, Factorizer
from gavebench.linalg.compiling import groups_tried
from gavebench.methods import Result
from gavebench.problems import Gave, Lcp, gallery
from gavebench.store.cells import ProblemSpec
from gavebench.store.records import Record, Sample, Solution
from gavebench.study.attempt import Attempt, Setting, attempt
from gavebench.study.stopwatch import Stopwatch
from gavebench.study.yardstick import yardstick
from gavebench.workers.execution import ATTEMPTS

_STILL_FRESH = 0.02  # seconds. The yardstick after one solve serves before the next, if that follows so soon
_warmed: set[object] = set()
_last_yardstick = {"ended": -math.inf, "seconds": 0.0}


@dataclass(frozen=True)
class TimedSolve:
    """From (A, B, b) and the parameters to x, with nothing kept from any earlier solve."""

    setting: Setting
    instance: int
    round: int
    attempts: int = ATTEMPTS

    @property
    def problem(self) -> ProblemSpec:
        return self.setting.cell.problem.instance(self.instance)

    def run(self, problem: Gave) -> list[Record]:
        self._warm_up(problem)
        _ = problem.A_operator, problem.B_operator  # they are inputs, so an LCP forms them before the clock starts
        loaded = groups_tried(), len(sys.modules)
        found, beside = self._time(problem)
        if found.result is not None and (groups_tried(), len(sys.modules)) != loaded:
            found, beside = self._time(problem)  # that one paid for loading or compiling

        fields, result = found.outcome.shared_fields(), found.result
        fields["instance"] = self.instance
        if result is None:
            return [Solution(**fields)]
        history = [float(f"{value:.4g}") if value < 1e300 else 0.0 for value in result.history]
        solution = Solution(**fields, history=history, **_accuracy(problem, result))
        sample = Sample(
            **fields,
            round=self.round,
            cpu=found.seconds,
            factorization=result.setup_seconds,
            iteration=found.seconds - result.setup_seconds,
            process=found.process_seconds,
            yardstick=beside,
        )
        return [solution, sample]

    def _time(self, problem: Gave) -> tuple[Attempt, float]:
        """The solve, and the yardstick's time around it, had it waited for a core as much as the solve did.

        Its own wait would not do. It is so short that it often slips between the turns of other processes, and
        the solve would then be blamed for a busy machine.
        """
        cell = self.setting.cell
        problem.forget_by_products()
        gc.collect()
        is_fresh = perf_counter() - _last_yardstick["ended"] < _STILL_FRESH
        before = _last_yardstick["seconds"] if is_fresh else yardstick()
        stopwatch = Stopwatch()
        found = attempt(problem, self.setting, self.instance, cell.stopping.max_iter, Factorizer(cell.backend))
        lap = stopwatch.lap()
        after = yardstick()
        _last_yardstick.update(ended=perf_counter(), seconds=after)
        return found, math.sqrt(before * after) * lap.elapsed / lap.own

    def _warm_up(self, problem: Gave) -> None:
        """A step loads whatever the method needs. A small problem is its own best rehearsal."""
        cell, is_small = self.setting.cell, problem.n < SMALL_SIZE
        if (key := (cell.method, cell.problem.identity if is_small else None)) in _warmed:
            return
        _warmed.add(key)
        rehearsals = [problem] if is_small else [gallery.example1(10, 4), gallery.example2(10, 4)]
        for small in rehearsals:
            with suppress(MemoryError):
                attempt(small, self.setting, self.instance, 1, Factorizer(cell.backend))
        gc.freeze()  # the libraries' objects, which every collection would otherwise walk


def _accuracy(problem: Gave, result: Result) -> dict[str, Any]:
    if not result.converged:
        return {}
    found = problem.unknown(result.x)
    return {
        "error": None if problem.solution is None else float(np.abs(found - problem.solution).max()),
        "complementarity": problem.complementarity(found) if isinstance(problem, Lcp) else None,
    }
