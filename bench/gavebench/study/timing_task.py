"""The timing stage's task: a warm-up, and then one solve between two runs of the yardstick."""

import gc
import math
from dataclasses import dataclass
from time import perf_counter

from gavebench.methods import Result
from gavebench.problems import Gave
from gavebench.results.unsteady_counts import UNSTEADY, differing_counts, own_counts
from gavebench.store import Outcome, Record, Sample, key_of
from gavebench.study.child_time import child_seconds
from gavebench.study.core_wait import Stopwatch
from gavebench.study.tasks import SolveTask
from gavebench.study.timed_solve import solution_of
from gavebench.study.warming import nothing_kept, noting_loads, warm_up
from gavebench.study.yardstick import yardstick
from gavebench.workers.execution import limit_threads, this_worker

_STILL_FRESH = 0.02  # seconds. The yardstick after one solve serves before the next, if that follows so soon
_last_yardstick = {"ended": -math.inf, "seconds": 0.0}
_first_samples: dict[object, Sample] = {}
_stopping_late: dict[object, bool] = {}


@dataclass(frozen=True)
class TimedSolve(SolveTask):
    """From (A, B, b) and the parameters to x, with a new instance of the method and of the factorizer."""

    round: int = 0
    sizes: frozenset[int] = frozenset()
    """Of all the run's problems."""
    is_last: bool = False
    """Whether no further solve of this setting is sure to follow."""
    verb = "Timing"

    def run(self, problem: Gave) -> list[Record]:
        earlier = warm_up(self, problem, self.sizes)
        _ = problem.A_operator, problem.B_operator  # they are inputs, so an LCP forms them before the clock starts
        with noting_loads() as loads:
            sample, result = self.time(problem)
        if result is not None and loads:
            earlier = earlier or sample.counts
            sample, result = self.time(problem)  # that one paid for loading or compiling
        solution = solution_of(sample, result, problem, self.instance)
        if not isinstance(sample, Sample):
            return [solution]
        if self.setting.cell.method.is_whole:
            solution = solution.model_copy(update={"stops_late": self._stops_late_once(problem, sample)})
        sample = sample.model_copy(update={"warm_up": earlier})
        if unsteady := self._unsteady_counts(sample, problem):
            sample = sample.model_copy(update={UNSTEADY: unsteady})
        return [solution, sample]

    def time(self, problem: Gave) -> tuple[Outcome, Result | None]:
        """The solve, with the yardstick's time around it."""
        cell = self.setting.cell
        limit_threads()  # of any library that has been loaded since
        problem.forget_derived_values()
        is_here = cell.method.language == "python"  # Octave takes its own processor time
        counts_children = cell.steps_use_user_code and is_here
        with nothing_kept(cell):
            children_before = child_seconds() if counts_children else 0.0
            gc.collect()
            is_fresh = perf_counter() - _last_yardstick["ended"] < _STILL_FRESH
            before = _last_yardstick["seconds"] if is_fresh else yardstick()
            stopwatch = Stopwatch()
            sample, result = self.solve(problem)
            elapsed, waited = stopwatch.lap()
            after = yardstick()
            children = child_seconds() - children_before if counts_children else 0.0
        _last_yardstick.update(ended=perf_counter(), seconds=after)
        if not isinstance(sample, Sample):
            return sample, result
        if not is_here:  # this process slept meanwhile, so its wait for a core says nothing of the solve
            waited = 0.0
        # The yardstick is too short to be interrupted by other processes. Without this, the solve would be blamed
        # for a busy machine.
        beside = math.sqrt(before * after) * elapsed / (elapsed - waited)
        # A child may also have worked while the method was being made, which is not timed.
        untimed = cell.threads * (elapsed - sample.cpu)
        process = sample.process + max(children - untimed, 0)
        measured = {"round": self.round, "yardstick": beside, "waited": waited, "process": process}
        return sample.model_copy(update=measured), result

    def _key(self) -> object:
        return this_worker.token, self.setting.cell.key, key_of(self.setting.parameters), self.instance

    def _stops_late_once(self, problem: Gave, sample: Sample) -> bool:
        """It costs a solve, so later rounds take the first one's answer."""
        if self._key() not in _stopping_late:
            with nothing_kept(self.setting.cell):
                _stopping_late[self._key()] = self.stops_late(problem, sample)
        return _stopping_late[self._key()]

    def _unsteady_counts(self, sample: Sample, problem: Gave) -> list[str]:
        """The counts of a user's method that another solve with the same result does not repeat."""
        if not self.setting.cell.method.digest or not own_counts(sample):
            return []
        other: Outcome = _first_samples.setdefault(self._key(), sample)
        if other is sample and self.is_last and self.instance == 0:
            with nothing_kept(self.setting.cell):
                other, _ = self.solve(problem)
        return differing_counts(sample, other)
