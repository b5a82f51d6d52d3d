"""`auto`: a short sequence of methods, each of which also stands alone."""

from dataclasses import replace
from time import perf_counter
from typing import Any, ClassVar

import numpy as np

from gavebench.methods.base import Method
from gavebench.methods.loop import Limits, Loop, add_counts
from gavebench.methods.registry import register_method
from gavebench.methods.result import LcpResult, Result
from gavebench.methods.statuses import Status
from gavebench.methods.stopping import RELATIVE
from gavebench.parameters.tolerances import UNMET_DATA
from gavebench.problems import Gave, Lcp, Vector
from gavebench.solver.feasibility import is_feasible
from gavebench.solver.routes import FOR_DEFINITE_PROBLEMS, ROUTES, Traits
from gavebench.solver.shortcut import solve_compiled

_FINAL = (Status.CONVERGED, Status.STEP_LIMIT, Status.TIME_LIMIT, Status.STOPPED)


@register_method("auto")
class Auto(Method):
    """Tries each method that suits the problem, until one meets the test and every row on its own scale."""

    takes_bounds: ClassVar[bool] = True

    def shortcut(self, M: Any, q: Vector, bounds: Any, z0: Vector | None, limits: Limits) -> LcpResult | None:
        if limits.callback is not None or limits.test != RELATIVE:
            return None
        return solve_compiled(M, q, bounds, z0, limits)

    def drive(self, loop: Loop) -> Result:
        """The limits and the counts cover all the methods together."""
        started, problem, limits = perf_counter(), loop.problem, loop.limits
        if loop.start is None and isinstance(problem, Lcp) and (problem.q >= 0).all():
            loop = replace(loop, start=problem.x_at(problem.rest))
        attempts = _attempts(loop)
        last = attempts[-1]
        closest = last if last.converged else min(attempts, key=lambda each: np.nan_to_num(each.residual, nan=np.inf))
        status, feasible = (last.status if last.status in _FINAL else Status.STALLED), None
        if status is Status.STALLED or (status is Status.STEP_LIMIT and len(attempts) > 2):
            feasible = is_feasible(problem, limits.tol)
        elif last.converged and _is_refuted(problem, last, limits.tol):
            status, feasible = Status.STALLED, False

        counts: dict[str, float] = {}
        for attempt in attempts:
            add_counts(counts, attempt.counts)
        setup_seconds = sum(attempt.setup_seconds for attempt in attempts)
        return replace(
            closest,
            status=status,
            feasible=feasible,
            iterations=sum(attempt.iterations for attempt in attempts),
            history=np.concatenate([last.history[:1], *(attempt.history[1:] for attempt in attempts)]),
            counts=counts,
            setup_seconds=setup_seconds,
            iteration_seconds=perf_counter() - started - setup_seconds,
        )


def _attempts(loop: Loop) -> list[Result]:
    started, attempts = perf_counter(), list[Result]()
    traits = Traits(loop.problem, is_warm=loop.start is not None and bool(loop.start.any()))
    errors = np.empty(0)

    def meets_every_row(x: Vector) -> bool:
        nonlocal errors
        measured = loop.problem.row_errors(x)
        errors = measured.errors
        return measured.meet(loop.limits.tol)

    for route in ROUTES:
        if not route.suits(traits):
            continue
        left = _remaining(loop.limits, sum(attempt.iterations for attempt in attempts), perf_counter() - started)
        own = replace(left, max_iter=min(left.max_iter, route.most_steps or left.max_iter))
        attempt = replace(replace(loop, limits=own).run(route.method(), meets_every_row), method=route.name)
        if attempt.converged:
            attempt = replace(attempt, row_errors=errors)
        elif attempt.status is Status.STEP_LIMIT and own.max_iter < left.max_iter:
            attempt = replace(attempt, status=Status.STALLED)  # it gives way
        attempts.append(attempt)
        if attempt.status in _FINAL:
            break
    return attempts


def _is_refuted(problem: Gave, result: Result, tol: float) -> bool:
    """Iterates that drift away from an infeasible problem end up where its data is lost in their terms."""
    if not isinstance(problem, Lcp) or result.method in FOR_DEFINITE_PROBLEMS:
        return False
    z = problem.z(result.x)
    w = problem.w(z)
    is_unmet = (np.abs(w) > UNMET_DATA * np.abs(problem.q)) & (problem.q != 0) & ~problem.is_held(z, w)
    return bool(is_unmet.any()) and is_feasible(problem, tol) is False


def _remaining(limits: Limits, steps: int, seconds: float) -> Limits:
    callback = limits.callback
    return Limits(
        limits.tol,
        limits.max_iter - steps,
        None if limits.time_limit is None else limits.time_limit - seconds,
        None if callback is None else lambda k, x, res: callback(steps + k, x, res),
        limits.test,
    )
