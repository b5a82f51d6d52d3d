"""The iteration loop, with its stopping, history, counts and failures. Only `auto`'s shortcut has its own."""

import math
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from time import perf_counter

import numpy as np

from gavebench.errors import InputError
from gavebench.linalg import Factorizer, SingularError
from gavebench.methods.judge import is_accepted, relative_residual
from gavebench.methods.limits import Limits
from gavebench.methods.result import Result
from gavebench.methods.statuses import Status
from gavebench.methods.steps import Counts, Iteration, StalledError, prepared_step, split_step
from gavebench.methods.stopping import RELATIVE, TESTS, Observer
from gavebench.problems import Gave, Vector
from gavebench.problems.bounded import BoundedLcp
from gavebench.problems.rounding import norm

_DIVERGENCE = 1e30  # times the first residual: far above any growth that an iteration comes back from
_DEADLINE = ContextVar("deadline", default=math.inf)


@dataclass(frozen=True)
class Loop:
    """One solve to be made."""

    problem: Gave
    factorize: Factorizer
    limits: Limits
    start: Vector | None = None
    private_copy: Gave | None = None
    """A copy of the problem, which the method gets in its place."""

    def run(self, method: Iteration, is_accurate: Callable[[Vector], bool] = lambda x: True) -> Result:
        """Step from the start until RES ≤ tol and x `is_accurate`, or until something ends the solve."""
        problem, limits, factorize = self.problem, self.limits, self.factorize
        started, factored_before, calls_before = perf_counter(), factorize.seconds, factorize.counts()
        observer = Observer(problem, method.coordinates(self.private_copy or problem))
        test, is_relative = TESTS[limits.test], limits.test == RELATIVE
        measure = test.prepare(observer)
        state, step, prepare_seconds = self._first_state(), None, 0.0
        counts: dict[str, float] = {}

        def all_counts() -> dict[str, float]:
            totals: dict[str, float] = {name: calls - calls_before[name] for name, calls in factorize.counts().items()}
            add_counts(totals, counts)
            return totals

        def is_certain() -> bool:
            x = observer.x(state)
            return is_accurate(x) and is_accepted(problem, x, history[-1], limits)

        def reason_to_stop() -> Status | None:
            if history[-1] <= limits.tol and is_certain():
                return Status.CONVERGED
            size = history[-1] * problem.scale if is_relative else norm(residual)
            if not size <= largest:  # or is NaN
                return Status.DIVERGED
            if stop_requested:
                return Status.STOPPED
            if len(history) > limits.max_iter:
                return Status.STEP_LIMIT
            if limits.is_over_budget is not None and limits.is_over_budget(len(history) - 1, all_counts()):
                return Status.STOPPED
            if limits.time_limit is not None and perf_counter() - started >= limits.time_limit:
                return Status.TIME_LIMIT
            return None

        with np.errstate(all="ignore"):
            residual = observer.residual(state)
            history = [measure(state, residual)]
            largest = _DIVERGENCE * max(norm(residual), problem.scale)
            stop_requested = False
            before = _DEADLINE.set(math.inf if limits.time_limit is None else started + limits.time_limit)
            try:
                while (status := reason_to_stop()) is None:
                    if step is None:  # not before it is needed: the start may already be a solution
                        step = prepared_step(method, self.private_copy or problem, factorize)
                        prepare_seconds, factored_before = perf_counter() - started, factorize.seconds
                    state, step_counts = split_step(step(state, residual), problem.n)
                    add_counts(counts, step_counts)
                    residual = observer.residual(state)
                    history.append(measure(state, residual))
                    if limits.callback is not None:
                        stop_requested = bool(limits.callback(len(history) - 1, observer.x(state).copy(), history[-1]))
            except (SingularError, np.linalg.LinAlgError) as error:
                if "dimension" in str(error):  # NumPy raises this for a wrong shape too
                    raise
                status = Status.SINGULAR
            except StalledError:
                status = Status.STALLED if seconds_left() else Status.TIME_LIMIT
            finally:
                _DEADLINE.reset(before)
            x = observer.x_of_unknown(state) if test.is_on_unknown else observer.x(state)
            relative = history[-1] if is_relative else relative_residual(problem, x)

        setup_seconds = prepare_seconds + factorize.seconds - factored_before
        return Result(
            x=x,
            status=status,
            iterations=len(history) - 1,
            residual=relative,
            history=np.array(history),
            counts=all_counts(),
            method="",
            omega=None,
            backend=factorize.last_backend,
            setup_seconds=setup_seconds,
            iteration_seconds=perf_counter() - started - setup_seconds,
        )

    def _first_state(self) -> Vector:
        # With b = 0 no relative test can be met but by x = 0, which is a solution.
        is_zero = self.limits.test == RELATIVE and self.problem.scale == 0 and not isinstance(self.problem, BoundedLcp)
        return np.zeros(self.problem.n) if self.start is None or is_zero else self.start.copy()


def seconds_left() -> float:
    """Of the present solve's time limit, for a step that may take long."""
    return max(_DEADLINE.get() - perf_counter(), 0.0)


def add_counts(totals: dict[str, float], counts: Counts) -> None:
    for name, count in counts.items():
        number = count.item() if isinstance(count, np.generic) else count
        if not isinstance(name, str) or not isinstance(number, int | float) or not math.isfinite(number):
            raise InputError(f"a step's counts must be finite numbers by name, not {name!r}: {count!r}")
        totals[name] = totals.get(name, 0) + number
