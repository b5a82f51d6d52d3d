"""The one judge of an x: whether it is a solution, by the caller's own problem and limits.

The loop asks `is_accepted` about its iterates. A result that was made in any other way goes through `judged`.
"""

from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from gavebench.errors import InputError
from gavebench.methods.limits import Limits
from gavebench.methods.result import Result
from gavebench.methods.statuses import Status
from gavebench.methods.stopping import RELATIVE, TESTS, Observer
from gavebench.problems import Gave, Vector
from gavebench.problems.arrays import require_real
from gavebench.problems.far_rows import has_far_row
from gavebench.problems.rounding import norm

_REFUTED = "No solution was found: the method says that it has converged, but its x does not meet the stopping test."


def is_accepted(problem: Gave, x: Vector, res: float, limits: Limits) -> bool:
    """Whether x has converged, where `res` is the RES that the stopping test gave for it."""
    if not res <= limits.tol:
        return False
    if limits.test == RELATIVE and not problem.is_solved_by(x, limits.tol):
        return False
    return not (limits.checks_rows and has_far_row(problem, x, limits.tol))


def relative_residual(problem: Gave, x: Vector) -> float:
    return norm(problem.residual(x)) / (problem.scale or 1.0)


def judged(claim: Any, problem: Gave, limits: Limits) -> Result:
    """A result that a method made itself, with its status, last RES and residual worked out again from its x.

    One x is not enough for the test `step`. There the method's RES stands, and the true residual shows a wrong x.
    """
    _check_form(claim, problem.n)
    x = np.array(claim.x, dtype=float)
    history = np.array(claim.history, dtype=float).ravel()
    if not history.size:
        history = np.array([np.inf])

    test = TESTS[limits.test]
    observer = Observer(problem)
    with np.errstate(all="ignore"):
        if test.needs_one_x:
            measure = test.prepare(observer)
            history[-1] = measure(x, problem.residual(x))
        if test.is_on_unknown:
            x = observer.x_of_unknown(x)
        residual = relative_residual(problem, x)
        is_solution = np.isfinite(residual) and is_accepted(problem, x, history[-1], limits)

    result = replace(claim, x=x, status=Status(claim.status), residual=residual, history=history)
    result = replace(result, iterations=int(claim.iterations), row_errors=np.empty(0))
    if result.converged and not is_solution:
        return replace(result, status=Status.STALLED, note=_REFUTED)
    if result.converged and result.iterations > limits.max_iter:
        return replace(result, status=Status.STEP_LIMIT, note="")
    return result


def _check_form(claim: Any, n: int) -> None:
    if not isinstance(claim, Result):
        raise InputError(f"drive and shortcut must return a Result, as loop.run does, not {claim!r:.60}")
    if np.shape(claim.x) != (n,):
        raise InputError(f"the x of a method's result must have the shape ({n},), not {np.shape(claim.x)}")
    require_real(claim.x, "the x of the method's result")
    if claim.status not in list(Status):
        raise InputError(f"the status of a method's result must be a Status, not {claim.status!r:.60}")
    if not isinstance(claim.iterations, Integral) or int(claim.iterations) < 0:
        raise InputError(f"the iterations of a method's result must be a whole number, not {claim.iterations!r:.60}")
