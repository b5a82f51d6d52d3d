"""The one iteration loop. Stopping, history and failure are handled here and nowhere else."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter

import numpy as np

from gavebench.linalg import Factorizer, SingularError
from gavebench.methods.base import Method, StalledError
from gavebench.methods.result import Result, Status
from gavebench.problems import Gave, Vector
from gavebench.problems.gave import norm

_DIVERGENCE = 1e30  # times the first residual: far above any growth that an iteration comes back from


@dataclass(frozen=True)
class Limits:
    tol: float = 1e-7
    max_iter: int = 5000
    time_limit: float | None = None
    callback: Callable[[int, Vector, float], object] | None = None


def iterate(
    problem: Gave,
    method: Method,
    factorize: Factorizer,
    limits: Limits,
    x0: Vector | None = None,
    is_accurate: Callable[[Vector], bool] = lambda x: True,
) -> Result:
    """Step until ‖Ax − B|x| − b‖₂ ≤ tol·‖b‖₂ and x `is_accurate`, or until something ends the solve."""
    started = perf_counter()
    prepare_seconds, factored_before, step = 0.0, factorize.seconds, None
    scale = norm(problem.b)
    x = np.zeros(problem.n) if x0 is None or scale == 0 else x0

    with np.errstate(all="ignore"):
        residual = problem.residual(x)
        history = [norm(residual) / (scale or 1.0)]
        stop_requested = False
        try:
            while True:
                if history[-1] <= limits.tol and problem.is_solved_by(x, limits.tol) and is_accurate(x):
                    status = Status.CONVERGED
                elif not math.isfinite(history[-1]) or history[-1] > _DIVERGENCE * max(history[0], 1.0):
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
                    x = _as_iterate(step(x, residual), problem.n)
                    residual = problem.residual(x)
                    history.append(norm(residual) / scale)
                    if limits.callback is not None:
                        stop_requested = bool(limits.callback(len(history) - 1, x.copy(), history[-1]))
                    continue
                break
        except (SingularError, np.linalg.LinAlgError):
            status = Status.SINGULAR
        except StalledError:
            status = Status.STALLED

    setup_seconds = prepare_seconds + factorize.seconds - factored_before
    return Result(
        x=x,
        status=status,
        iterations=len(history) - 1,
        residual=history[-1],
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
