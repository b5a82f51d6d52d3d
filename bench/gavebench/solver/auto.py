"""`auto`: a short sequence of methods, each of which also stands alone."""

from dataclasses import replace
from functools import partial
from time import perf_counter

import numpy as np

from gavebench.linalg import Factorizer
from gavebench.methods.loop import Limits, iterate
from gavebench.methods.result import Result, Status
from gavebench.methods.stopping import RELATIVE
from gavebench.problems import Gave, Lcp, Vector
from gavebench.problems.rounding import norm
from gavebench.solver.feasibility import is_feasible
from gavebench.solver.routes import ROUTES, Traits

_FINAL = (Status.CONVERGED, Status.STEP_LIMIT, Status.TIME_LIMIT, Status.STOPPED)


def solve_auto(problem: Gave, factorize: Factorizer, limits: Limits, x0: Vector | None) -> Result:
    """Try each method that suits, from x0, until one converges. The limits and counts cover them all together."""
    started, traits = perf_counter(), Traits(problem, is_warm=x0 is not None and bool(x0.any()))
    is_accurate = partial(_is_accurate, problem, limits.tol)
    attempts: list[Result] = []
    for name, method, _, most_steps in (route for route in ROUTES if route.suits(traits)):
        left = _remaining(limits, sum(attempt.iterations for attempt in attempts), perf_counter() - started)
        own = replace(left, max_iter=min(left.max_iter, most_steps or left.max_iter))
        attempt = iterate(problem, method(), factorize, own, x0, is_accurate)
        gives_way = attempt.status is Status.STEP_LIMIT and own.max_iter < left.max_iter
        attempts.append(replace(attempt, method=name, status=Status.STALLED if gives_way else attempt.status))
        if attempts[-1].status in _FINAL:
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
    has_given_up = status is Status.STALLED or (status is Status.STEP_LIMIT and len(attempts) > 2)
    return replace(
        closest,
        status=status,
        feasible=is_feasible(problem, limits.tol) if has_given_up else None,
        iterations=sum(attempt.iterations for attempt in attempts),
        history=np.concatenate([last.history[:1], *(attempt.history[1:] for attempt in attempts)]),
        setup_seconds=setup_seconds,
        iteration_seconds=perf_counter() - started - setup_seconds,
    )


def _is_accurate(problem: Gave, tol: float, x: Vector) -> bool:
    """An LCP's test once more, in the units of z: a few large entries of q must not hide the other rows."""
    if not isinstance(problem, Lcp):
        return True
    z, row_sizes = problem.z(x), abs(problem.raw_M) @ np.ones(problem.n)
    w = (problem.raw_M @ z + problem.q) / np.where(row_sizes > 0, row_sizes, np.inf)
    return norm(problem.violation(z, w)) <= max(10 * tol, 1e-12) * norm(z)


def _remaining(limits: Limits, steps: int, seconds: float) -> Limits:
    callback = limits.callback
    return Limits(
        limits.tol,
        limits.max_iter - steps,
        None if limits.time_limit is None else limits.time_limit - seconds,
        None if callback is None else lambda k, x, res: callback(steps + k, x, res),
        limits.test,
    )
