"""`auto`: a short sequence of methods, each of which also stands alone."""

from dataclasses import replace
from time import perf_counter
from typing import Any, ClassVar

import numpy as np

from gavebench.methods import LcpResult, Method, Result, Status, register_method
from gavebench.methods.limits import Limits
from gavebench.methods.loop import Loop, add_counts
from gavebench.methods.stopping import RELATIVE
from gavebench.problems import Lcp, Vector
from gavebench.solver import accuracy
from gavebench.solver.feasibility import MOST_SECONDS, is_definite, is_feasible
from gavebench.solver.routes import ROUTES, Route, Traits
from gavebench.solver.shortcut import solve_compiled

_FINAL = (Status.CONVERGED, Status.STEP_LIMIT, Status.TIME_LIMIT, Status.STOPPED)
_LEAST_CHECK_SECONDS = 0.5  # a linear program that only saves work gets this, or else as long as the methods took
_ROUNDING = "The residual meets the tolerance. These rows, counted from 0, are met only up to rounding errors: {}."
_FLOOR = "The residual is at the level of rounding errors, and cannot reach the tolerance. Use a larger tolerance."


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
        problem = loop.problem
        if loop.start is None and isinstance(problem, Lcp) and (problem.q >= 0).all():
            loop = replace(loop, start=problem.x_at(problem.rest))
        attempts = _Attempts(loop)
        with np.errstate(all="ignore"):
            result = attempts.by_each_route()
            if result.status is Status.STALLED and not attempts.is_at_floor and isinstance(problem, Lcp):
                result = attempts.up_to_rounding(problem) or result
        return attempts.summed(result)


class _Attempts:
    def __init__(self, loop: Loop) -> None:
        self._loop, self._started, self._results = loop, perf_counter(), list[Result]()
        self.is_at_floor = False
        self._unfinished: Vector | None = None
        """An iterate that meets every test, though its active set is not yet right."""

    def by_each_route(self) -> Result:
        problem, start, feasible = self._loop.problem, self._loop.start, None
        traits = Traits(problem, is_warm=start is not None and bool(start.any()))
        for route in (route for route in ROUTES if route.suits(traits)):
            last = self._run(route)
            if last.converged and not route.is_for_definite and accuracy.may_have_drifted(problem, last.x):
                is_refuted = self._is_feasible(max(self._seconds(), _LEAST_CHECK_SECONDS)) is False
                return replace(last, status=Status.STALLED, feasible=False) if is_refuted else last
            if last.status in _FINAL:
                break
            if self._unfinished is not None and not route.finds_active_set:
                break
            if self._unfinished is None and accuracy.is_at_floor(problem, last):
                self.is_at_floor = True
                return replace(last, status=Status.STALLED, note=_FLOOR)
            if route.suggests_infeasibility:
                feasible = self._is_feasible(max(self._seconds(), _LEAST_CHECK_SECONDS))
                if feasible is False:
                    break
        if last.converged:
            return last
        if self._unfinished is not None and last.status not in _FINAL:
            return self._at(self._unfinished, last)
        status = last.status if last.status in _FINAL else Status.STALLED
        if feasible is None and (status is Status.STALLED or (status is Status.STEP_LIMIT and len(self._results) > 2)):
            feasible = self._is_feasible(MOST_SECONDS)
        closest = min(self._results, key=lambda each: np.nan_to_num(each.residual, nan=np.inf))
        return replace(closest, status=status, feasible=feasible)

    def up_to_rounding(self, lcp: Lcp) -> Result | None:
        """A solution of the problem without the entries of q that may be rounding errors, if it serves for this one."""
        found = [each for each in self._results if each.residual <= self._loop.limits.tol]
        cleaned = accuracy.without_rounding_errors(lcp)
        if cleaned is not None:
            others = _Attempts(replace(self._loop, problem=cleaned, private_copy=None, limits=self._limits_left()))
            found.insert(0, others.by_each_route())
            self._results += others._results
        for each in found:
            x = lcp.x_at(lcp.z(each.x))
            if (rows := accuracy.rows_unmet_by_rounding(lcp, x, self._loop.limits.tol)) is not None:
                named = ", ".join(map(str, rows[:10])) + (f" and {len(rows) - 10} more" if len(rows) > 10 else "")
                result = replace(self._at(x, each), note=_ROUNDING.format(named))
                return result if result.converged else None
        return None

    def summed(self, result: Result) -> Result:
        counts: dict[str, float] = {}
        for each in self._results:
            add_counts(counts, each.counts)
        history = np.concatenate([self._results[0].history[:1], *(each.history[1:] for each in self._results)])
        if result.converged:
            history[-1] = result.history[-1]
        setup_seconds = sum(each.setup_seconds for each in self._results)
        result = replace(result, setup_seconds=setup_seconds, iteration_seconds=self._seconds() - setup_seconds)
        return replace(result, iterations=len(history) - 1, history=history, counts=counts)

    def _run(self, route: Route) -> Result:
        problem, left, errors = self._loop.problem, self._limits_left(), np.empty(0)
        needs_active_set = route.finds_active_set or self._unfinished is not None

        def is_accurate(x: Vector) -> bool:
            nonlocal errors
            errors = (measured := problem.row_errors(x)).errors
            if not accuracy.meets_rows(problem, x, measured, left.tol):
                return False
            inexact_tol = left.tol if route.is_for_definite else 0.0
            if needs_active_set and not accuracy.has_right_active_set(problem, x, errors, inexact_tol):
                self._unfinished = x if problem.is_solved_by(x, left.tol) else self._unfinished
                return False
            return True

        own = replace(left, max_iter=min(left.max_iter, route.most_steps or left.max_iter))
        if route.is_for_definite:  # these iterate, and may leave a row without data far off beside a huge unknown
            own = replace(own, checks_rows=self._loop.limits.checks_rows)
        result = replace(replace(self._loop, limits=own).run(route.method(), is_accurate), method=route.name)
        if result.converged:
            result = replace(result, row_errors=errors)
        elif result.status is Status.STEP_LIMIT and own.max_iter < left.max_iter:
            result = replace(result, status=Status.STALLED)  # the next route is tried
        self._results.append(result)
        return result

    def _at(self, x: Vector, source: Result) -> Result:
        """The stopping test's own verdict on x, which the source's method has found."""
        limits = replace(self._loop.limits, max_iter=0, callback=None, checks_rows=False)
        result = replace(self._loop, start=x, limits=limits).run(Method())
        return replace(result, method=source.method, status=result.status if result.converged else Status.STALLED)

    def _is_feasible(self, seconds: float) -> bool | None:
        if is_definite(self._loop.problem):
            return True
        limits = self._limits_left()
        left = seconds if limits.time_limit is None else min(seconds, limits.time_limit)
        return is_feasible(self._loop.problem, limits.tol, left)

    def _seconds(self) -> float:
        return perf_counter() - self._started

    def _limits_left(self) -> Limits:
        limits, steps = self._loop.limits, sum(each.iterations for each in self._results)
        callback = limits.callback
        return Limits(
            limits.tol,
            limits.max_iter - steps,
            None if limits.time_limit is None else limits.time_limit - self._seconds(),
            None if callback is None else lambda k, x, res: callback(steps + k, x, res),
            limits.test,
        )
