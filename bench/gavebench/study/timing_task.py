"""The timing stage's task: a warm-up, and then one solve between two runs of the yardstick.

The *yardstick* is a fixed piece of work. Its time shows how fast the machine was at that moment.
"""

import gc
import math
from dataclasses import dataclass
from time import perf_counter

from gavebench.problems import Gave
from gavebench.results.unsteady_counts import UNSTEADY, differing_counts, own_counts
from gavebench.store import Outcome, Record, Sample, key_of
from gavebench.study.child_time import child_seconds
from gavebench.study.core_wait import Stopwatch
from gavebench.study.tasks import SolveTask
from gavebench.study.timed_solve import Attempt, solution_of
from gavebench.study.warming import nothing_kept, noting_loads, warm_up
from gavebench.study.yardstick import yardstick
from gavebench.workers.execution import limit_threads, this_worker

_STILL_FRESH = 0.02  # seconds


class _Yardstick:
    """The yardstick after one solve also serves before the next, if that follows at once."""

    def __init__(self) -> None:
        self._seconds = 0.0
        self._ended = -math.inf

    def before_a_solve(self) -> float:
        is_fresh = perf_counter() - self._ended < _STILL_FRESH
        return self._seconds if is_fresh else yardstick()

    def remember(self, seconds: float) -> None:
        self._seconds = seconds
        self._ended = perf_counter()


# What the timing worker remembers from one task to the next:
_yardstick = _Yardstick()
_first_samples: dict[object, Sample] = {}
_stopping_late: dict[object, bool] = {}


@dataclass(frozen=True)
class TimedSolve(SolveTask):
    """Time the way from (A, B, b) and the parameters to x, with a new object of the method and of the factorizer."""

    round: int = 0
    sizes: frozenset[int] = frozenset()
    """The sizes of all the run's problems. The warm-up avoids them."""
    is_last: bool = False
    """Whether no further solve of this setting is sure to follow."""
    verb = "Timing"

    def run(self, problem: Gave) -> list[Record]:
        warm_up_counts = warm_up(self, problem, self.sizes)
        form_operators(problem)
        with noting_loads() as loads:
            outcome, result = self.time(problem)
        if result is not None and loads:  # that solve paid for loading or compiling, so it serves as a warm-up
            warm_up_counts = warm_up_counts or outcome.counts
            outcome, result = self.time(problem)

        solution = solution_of(outcome, result, problem, self.instance)
        if not isinstance(outcome, Sample):
            return [solution]
        if self.setting.cell.method.is_whole:
            stops_late = self._stops_late_once(problem, outcome)
            solution = solution.model_copy(update={"stops_late": stops_late})
        sample = outcome.model_copy(update={"warm_up": warm_up_counts})
        unsteady_counts = self._unsteady_counts(sample, problem)
        if unsteady_counts:
            sample = sample.model_copy(update={UNSTEADY: unsteady_counts})
        return [solution, sample]

    def time(self, problem: Gave) -> Attempt:
        """Solve, and add to the sample what tells of the machine's state meanwhile."""
        cell = self.setting.cell
        limit_threads()  # of any library that has been loaded since
        problem.forget_derived_values()
        runs_here = cell.method.language == "python"  # Octave takes its own processor time
        counts_children = cell.steps_use_user_code and runs_here
        with nothing_kept(cell):
            children_before = child_seconds() if counts_children else 0.0
            gc.collect()
            yardstick_before = _yardstick.before_a_solve()
            stopwatch = Stopwatch()
            sample, result = self.solve(problem)
            elapsed, waited = stopwatch.lap()
            yardstick_after = yardstick()
            children_after = child_seconds() if counts_children else 0.0
        _yardstick.remember(yardstick_after)
        if not isinstance(sample, Sample):
            return Attempt(sample, result)

        if not runs_here:  # this process slept meanwhile, so its wait for a core says nothing of the solve
            waited = 0.0
        # The yardstick is too short to be interrupted by other processes. So it is stretched as the solve was, or the
        # solve would be blamed for a busy machine.
        yardstick_mean = math.sqrt(yardstick_before * yardstick_after)
        stretched_yardstick = yardstick_mean * elapsed / (elapsed - waited)
        # A child process may also have worked while the method was being made, which is not timed.
        untimed_seconds = cell.threads * (elapsed - sample.cpu)
        children_seconds = max(children_after - children_before - untimed_seconds, 0)
        measured = {
            "round": self.round,
            "yardstick": stretched_yardstick,
            "waited": waited,
            "process": sample.process + children_seconds,
        }
        return Attempt(sample.model_copy(update=measured), result)

    def _key(self) -> object:
        """The key is the same for this solve in every round."""
        return this_worker.token, self.setting.cell.key, key_of(self.setting.parameters), self.instance

    def _stops_late_once(self, problem: Gave, sample: Sample) -> bool:
        """The check costs a solve, so later rounds take the first one's answer."""
        key = self._key()
        if key not in _stopping_late:
            with nothing_kept(self.setting.cell):
                _stopping_late[key] = self.stops_late(problem, sample)
        return _stopping_late[key]

    def _unsteady_counts(self, sample: Sample, problem: Gave) -> list[str]:
        """Name the counts of a user's method that another solve with the same result does not repeat."""
        is_users_method = bool(self.setting.cell.method.digest)
        if not is_users_method or not own_counts(sample):
            return []
        other: Outcome = _first_samples.setdefault(self._key(), sample)
        is_only_sample = other is sample and self.is_last
        if is_only_sample and self.instance == 0:
            with nothing_kept(self.setting.cell):
                other, _ = self.solve(problem)
        return differing_counts(sample, other)


def form_operators(problem: Gave) -> None:
    """A and B are inputs of a solve. An LCP forms them on their first use, which must come before the clock starts."""
    _ = problem.A_operator
    _ = problem.B_operator
