"""One solve by one method, the same in a study as in `solve_lcp`."""

from dataclasses import replace

from gavebench.methods import Loop, Method, Result, Status
from gavebench.methods.stopping import RELATIVE
from gavebench.problems import Lcp
from gavebench.problems.bounded import BoundedLcp


def run(method: Method, loop: Loop, *, try_shortcut: bool = True) -> Result:
    problem, result = loop.private_copy or loop.problem, None
    if try_shortcut and isinstance(problem, Lcp):
        bounds = (problem.lower, problem.upper) if isinstance(problem, BoundedLcp) else None
        z0 = None if loop.start is None else problem.z(loop.start)
        result = method.shortcut(problem.M_operator, problem.q, bounds, z0, loop.limits)
    return result or method.drive(loop)


def confirmed(result: Result, loop: Loop) -> Result:
    """A user's method may make its result itself. It does not get to say that it has converged."""
    is_doubted = loop.private_copy is not None and result.converged and loop.limits.test == RELATIVE
    if is_doubted and not loop.problem.is_solved_by(result.x, loop.limits.tol):
        return replace(result, status=Status.STALLED)
    return result
