"""One solve by one method, the same in a study as in `solve_lcp`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gavebench.linalg import Factorizer
from gavebench.methods.base import Method
from gavebench.methods.loop import Limits, Loop
from gavebench.methods.registry import find_method
from gavebench.methods.result import Result
from gavebench.methods.statuses import Status
from gavebench.methods.stopping import RELATIVE
from gavebench.problems import Gave, Lcp, Vector
from gavebench.problems.bounded import BoundedLcp


def run_method(
    problem: Gave,
    name: str,
    parameters: Mapping[str, Any],
    limits: Limits,
    factorize: Factorizer,
    x0: Vector | None = None,
) -> Result:
    """By a method's name, with parameters that have been checked."""
    entry = find_method(name)
    return run(entry.build(parameters), Loop(problem, factorize, limits, x0, entry.private_copy(problem)))


def run(method: Method, loop: Loop, *, try_shortcut: bool = True) -> Result:
    problem, limits, result = loop.private_copy or loop.problem, loop.limits, None
    if try_shortcut and isinstance(problem, Lcp) and type(method).shortcut is not Method.shortcut:
        bounds = (problem.lower, problem.upper) if isinstance(problem, BoundedLcp) else None
        z0 = None if loop.start is None else problem.z(loop.start)
        result = method.shortcut(problem.M_operator, problem.q, bounds, z0, limits)
    has_own_way = result is not None or type(method).drive is not Method.drive
    found: Result = result or method.drive(loop)
    # A user's method does not get to say that it has converged.
    is_doubted = has_own_way and loop.private_copy is not None and found.converged and limits.test == RELATIVE
    if is_doubted and not loop.problem.is_solved_by(found.x, limits.tol):
        return replace(found, status=Status.STALLED)
    return found
