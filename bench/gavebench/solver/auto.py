"""`auto`: a short sequence of methods, each of which also stands alone."""

from dataclasses import dataclass, replace
from functools import partial
from time import perf_counter

import numpy as np

from gavebench.linalg import Factorize, Factorizer
from gavebench.methods.base import Method, StalledError, Step
from gavebench.methods.loop import Limits, iterate
from gavebench.methods.registry import find_method
from gavebench.methods.result import Result, Status
from gavebench.methods.stopping import RELATIVE
from gavebench.problems import Gave, Lcp, Vector
from gavebench.problems.gave import norm, z_of

SEQUENCE = ("jacobi", "interior-point", "smoothing-newton", "lemke")
_FINAL = (Status.CONVERGED, Status.STEP_LIMIT, Status.TIME_LIMIT, Status.STOPPED)
_WINDOW = 10


def solve_auto(problem: Gave, factorize: Factorizer, limits: Limits, x0: Vector | None) -> Result:
    """Try each method from x0 until one converges. The limits and the counts cover all of them together."""
    started = perf_counter()
    is_accurate = partial(_is_accurate, problem, limits.tol)
    attempts: list[Result] = []
    for name in SEQUENCE:
        method = find_method(name).build({})
        left = _remaining(limits, sum(attempt.iterations for attempt in attempts), perf_counter() - started)
        attempt = iterate(
            problem, _WhileFast(method) if name == SEQUENCE[0] else method, factorize, left, x0, is_accurate
        )
        attempts.append(replace(attempt, method=name))
        if attempt.status in _FINAL:
            break

    last = attempts[-1]
    closest = last if last.converged else min(attempts, key=lambda a: np.nan_to_num(a.residual, nan=np.inf))
    setup_seconds = sum(attempt.setup_seconds for attempt in attempts)
    status = last.status if last.status in _FINAL else Status.STALLED
    if (
        not last.converged
        and limits.test == RELATIVE
        and closest.residual <= limits.tol
        and problem.is_solved_by(closest.x, limits.tol)
    ):
        status = Status.CONVERGED  # it falls short only of the further accuracy that was aimed for
    return replace(
        closest,
        status=status,
        iterations=sum(attempt.iterations for attempt in attempts),
        history=np.concatenate([last.history[:1], *(attempt.history[1:] for attempt in attempts)]),
        setup_seconds=setup_seconds,
        iteration_seconds=perf_counter() - started - setup_seconds,
    )


def _is_accurate(problem: Gave, tol: float, x: Vector) -> bool:
    """An LCP's test once more, in the units of z: a few large entries of q must not hide the other rows."""
    if not isinstance(problem, Lcp):
        return True
    z, row_sizes = z_of(x), abs(problem.M) @ np.ones(problem.n)
    w = (problem.M @ z + problem.q) / np.where(row_sizes > 0, row_sizes, np.inf)
    return norm(np.minimum(z, w)) <= max(10 * tol, 1e-12) * norm(z)


def _remaining(limits: Limits, steps: int, seconds: float) -> Limits:
    callback = limits.callback
    return Limits(
        limits.tol,
        limits.max_iter - steps,
        None if limits.time_limit is None else limits.time_limit - seconds,
        None if callback is None else lambda k, x, res: callback(steps + k, x, res),
        limits.test,
    )


@dataclass(frozen=True)
class _WhileFast:
    """Stops a method that does not halve its residual in ten steps: factoring would then be cheaper."""

    method: Method

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        plain_step = self.method.prepare(problem, factorize)
        sizes: list[float] = []

        def step(x: Vector, residual: Vector) -> Vector:
            sizes.append(norm(residual))
            if len(sizes) > _WINDOW and not sizes[-1] < sizes[-1 - _WINDOW] / 2:
                raise StalledError
            return plain_step(x, residual)

        return step
