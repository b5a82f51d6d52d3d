"""The one iteration loop. Stopping, history and failure are handled here and nowhere else."""

from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter

import numpy as np

from gavebench.linalg import Factorizer, SingularError
from gavebench.methods.base import Method, StalledError, coordinates_of
from gavebench.methods.result import Result, Status
from gavebench.methods.stopping import RELATIVE, TESTS
from gavebench.problems import Gave, Vector
from gavebench.problems.bounded import BoundedLcp
from gavebench.problems.rounding import norm

_DIVERGENCE = 1e30  # times the first residual: far above any growth that an iteration comes back from


@dataclass(frozen=True)
class Limits:
    tol: float = 1e-7
    max_iter: int = 5000
    time_limit: float | None = None
    callback: Callable[[int, Vector, float], object] | None = None
    test: str = RELATIVE


def iterate(
    problem: Gave,
    method: Method,
    factorize: Factorizer,
    limits: Limits,
    x0: Vector | None = None,
    is_accurate: Callable[[Vector], bool] = lambda x: True,
) -> Result:
    """Step from `x0` until RES ≤ tol and x `is_accurate`, or until something ends the solve."""
    started = perf_counter()
    prepare_seconds, factored_before, step = 0.0, factorize.seconds, None
    on, scale, is_relative = coordinates_of(method, problem), norm(problem.b), limits.test == RELATIVE
    measure = TESTS[limits.test].prepare(on)
    state = (
        np.zeros(problem.n)
        if x0 is None or (is_relative and scale == 0 and not isinstance(problem, BoundedLcp))
        else x0.copy()
    )

    def is_certain() -> bool:
        return (not is_relative or problem.is_solved_by(on.x(state), limits.tol)) and is_accurate(state)

    with np.errstate(all="ignore"):
        residual = on.residual(state)
        history = [measure(state, residual)]
        first_size = max(norm(residual), scale)
        stop_requested = False
        try:
            while True:
                if history[-1] <= limits.tol and is_certain():
                    status = Status.CONVERGED
                elif not (history[-1] * scale if is_relative else norm(residual)) <= _DIVERGENCE * first_size:
                    status = Status.DIVERGED
                elif stop_requested:
                    status = Status.STOPPED
                elif len(history) > limits.max_iter:
                    status = Status.STEP_LIMIT
                elif limits.time_limit is not None and perf_counter() - started >= limits.time_limit:
                    status = Status.TIME_LIMIT
                else:
                    if step is None:  # not before it is needed: the start may already be a solution
                        step = method.prepare(problem, factorize)
                        prepare_seconds, factored_before = perf_counter() - started, factorize.seconds
                    state = _as_iterate(step(state, residual), problem.n)
                    residual = on.residual(state)
                    history.append(measure(state, residual))
                    if limits.callback is not None:
                        stop_requested = bool(limits.callback(len(history) - 1, on.x(state).copy(), history[-1]))
                    continue
                break
        except (SingularError, np.linalg.LinAlgError):
            status = Status.SINGULAR
        except StalledError:
            status = Status.STALLED
        x = on.x(state)
        relative = history[-1] if is_relative else norm(on.true_residual(state, residual)) / (scale or 1.0)

    setup_seconds = prepare_seconds + factorize.seconds - factored_before
    return Result(
        x=x,
        status=status,
        iterations=len(history) - 1,
        residual=relative,
        history=np.array(history),
        method=type(method).__name__,
        omega=getattr(method, "omega", None),
        backend=factorize.last_backend,
        setup_seconds=setup_seconds,
        iteration_seconds=perf_counter() - started - setup_seconds,
    )


def _as_iterate(x: Vector, n: int) -> Vector:
    if np.shape(x) != (n,):
        raise ValueError(f"a step must return a vector of shape ({n},), not {np.shape(x)}")
    return np.asarray(x, dtype=np.float64)
