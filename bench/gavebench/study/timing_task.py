"""The timing stage's task: a warm-up, and then one solve between two runs of the yardstick."""

import gc
import math
import sys
from contextlib import suppress
from dataclasses import dataclass
from time import perf_counter

from gavebench.linalg import SMALL_SIZE, Factorizer
from gavebench.linalg.compiling import groups_tried
from gavebench.methods import Result
from gavebench.problems import Gave, gallery
from gavebench.store import Outcome, Record, Sample
from gavebench.study.core_wait import Stopwatch
from gavebench.study.tasks import SolveTask
from gavebench.study.timed_solve import attempt, solution_of
from gavebench.study.yardstick import yardstick
from gavebench.workers.execution import limit_threads

_STILL_FRESH = 0.02  # seconds. The yardstick after one solve serves before the next, if that follows so soon
_warmed: set[object] = set()
_last_yardstick = {"ended": -math.inf, "seconds": 0.0}


@dataclass(frozen=True)
class TimedSolve(SolveTask):
    """From (A, B, b) and the parameters to x, with a new instance of the method and of the factorizer."""

    round: int = 0
    verb = "Timing"

    def run(self, problem: Gave) -> list[Record]:
        earlier = self._warm_up(problem)
        _ = problem.A_operator, problem.B_operator  # they are inputs, so an LCP forms them before the clock starts
        loaded = groups_tried(), len(sys.modules)
        sample, result = self._time(problem)
        if result is not None and (groups_tried(), len(sys.modules)) != loaded:
            earlier = earlier or sample.counts
            sample, result = self._time(problem)  # that one paid for loading or compiling
        sample = sample.model_copy(update={"warm_up": earlier})
        solution = solution_of(sample, result, problem, self.instance)
        return [solution, sample] if isinstance(sample, Sample) else [solution]

    def _time(self, problem: Gave) -> tuple[Outcome, Result | None]:
        """The solve, with the yardstick's time around it."""
        limit_threads()  # of any library that has been loaded since
        problem.forget_derived_values()
        gc.collect()
        is_fresh = perf_counter() - _last_yardstick["ended"] < _STILL_FRESH
        before = _last_yardstick["seconds"] if is_fresh else yardstick()
        stopwatch = Stopwatch()
        sample, result = self.solve(problem)
        elapsed, waited = stopwatch.lap()
        after = yardstick()
        _last_yardstick.update(ended=perf_counter(), seconds=after)
        # The yardstick is too short to be interrupted by other processes. Without this, the solve would be blamed
        # for a busy machine.
        beside = math.sqrt(before * after) * elapsed / (elapsed - waited)
        return sample.model_copy(update={"round": self.round, "yardstick": beside, "waited": waited}), result

    def _warm_up(self, problem: Gave) -> dict[str, int | float]:
        """One step loads whatever the method needs. A large problem is replaced by small ones for that.

        Returns the counts of that step, if it was on this problem.
        """
        cell, is_small = self.setting.cell, problem.n < SMALL_SIZE
        if (key := (cell.method.name, cell.problem.identity if is_small else None)) in _warmed:
            return {}
        _warmed.add(key)
        counts = {}
        for small in [problem] if is_small else [gallery.example1(10, 4), gallery.example2(10, 4)]:
            with suppress(MemoryError):
                counts = attempt(small, self.setting, self.instance, Factorizer(cell.backend), most_steps=1)[0].counts
        gc.freeze()  # the libraries' objects, which every collection would otherwise walk
        return counts if is_small else {}
