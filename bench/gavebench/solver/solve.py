"""The public solvers: check the arguments, pick the method, run the loop."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from numbers import Integral, Real
from time import perf_counter
from typing import Any

import numpy as np

from gavebench.errors import InputError
from gavebench.grids import combinations
from gavebench.linalg import Factorizer
from gavebench.methods.base import Method, coordinates_of
from gavebench.methods.loop import Limits, iterate
from gavebench.methods.registry import METHODS, find_method
from gavebench.methods.result import LcpResult, Result
from gavebench.problems import Gave, Lcp, Vector
from gavebench.problems.arrays import as_vector
from gavebench.problems.bounded import BoundedLcp, as_bounds
from gavebench.solver.auto import solve_auto
from gavebench.solver.shortcut import is_plain, solve_compiled
from gavebench.solver.tuning import axes_of, best_of

_USUAL = Limits()


def solve_gave(
    A: Any,
    B: Any,
    b: Any,
    *,
    method: str | Method = "auto",
    omega: Any = None,
    parameters: Mapping[str, Any] | None = None,
    tol: float = _USUAL.tol,
    max_iter: int = _USUAL.max_iter,
    x0: Any = None,
    time_limit: float | None = None,
    callback: Callable[[int, Vector, float], object] | None = None,
) -> Result:
    """Solve Ax − B|x| = b. `B=None` is the identity.

    The result is converged only if ‖Ax − B|x| − b‖₂ ≤ tol·‖b‖₂. A failure is a status, not an exception.

    `omega` is a number, a diagonal or a matrix; a method that needs one and gets none chooses its own,
    and one without ω ignores it. Each of `parameters` is a value, a list or a {start, stop, step} grid, and the
    combination with the least IT, then the least RES, is taken.
    `time_limit`, in seconds, is checked between steps. `callback(step, x, res)` is called after each step,
    and stops the solve by returning True. Bad arguments raise `InputError`, a `ValueError`.
    """
    problem = Gave(A, B, b)
    start = None if x0 is None else as_vector(x0, "x0", problem.n)
    return _solve(problem, method, omega, parameters, _limits(tol, max_iter, time_limit, callback), lambda _: start)


def solve_lcp(
    M: Any,
    q: Any,
    *,
    lower: Any = None,
    upper: Any = None,
    method: str | Method = "auto",
    omega: Any = None,
    parameters: Mapping[str, Any] | None = None,
    tol: float = _USUAL.tol,
    max_iter: int = _USUAL.max_iter,
    z0: Any = None,
    x0: Any = None,
    time_limit: float | None = None,
    callback: Callable[[int, Vector, float], object] | None = None,
) -> LcpResult:
    """Find z ≥ 0 with w = Mz + q ≥ 0 and zᵀw = 0. The keywords are those of `solve_gave`.

    The result is converged only if ‖min(z, Mz + q)‖₂ ≤ tol·‖q‖₂, and the GAVE's residual meets `tol` too.
    Start from `z0`, or from the `x0` of an earlier result. The callback gets x, where z = |x| − x.

    With `lower` (default 0) or `upper` (default ∞), it solves z = clip(z − (Mz + q), lower, upper), and the
    difference of the two sides is the test. Each is a number or a vector, and 1e20 or more counts as infinite.
    """
    limits, is_bounded = _limits(tol, max_iter, time_limit, callback), lower is not None or upper is not None
    if z0 is not None and x0 is not None:
        raise InputError("give z0 or x0, not both")
    may_compile = _is_auto(method) and not parameters and time_limit is None and callback is None
    if may_compile and x0 is None and is_plain(M, q, z0):
        bounds = as_bounds(lower, upper, len(q)) if is_bounded else None
        if found := solve_compiled(M, q, bounds, z0, limits.tol, limits.max_iter):
            return found
        may_compile = False

    problem = Lcp(M, q)
    bounds = as_bounds(lower, upper, problem.n) if is_bounded else None
    if bounds is not None and (bounds[0].any() or np.isfinite(bounds[1]).any()):
        problem = BoundedLcp(problem, *bounds)
        _require_bounds_taken(method)
    start = None if x0 is None else as_vector(x0, "x0", problem.n)
    z = (None if start is None else problem.z(start)) if z0 is None else as_vector(z0, "z0", problem.n)
    if may_compile and (found := solve_compiled(problem.raw_M, problem.q, bounds, z, limits.tol, limits.max_iter)):
        return found
    if z is None and (isinstance(problem, BoundedLcp) or (_is_auto(method) and (problem.q >= 0).all())):
        z = np.zeros(problem.n)  # a named method runs its iteration even then, as the paper's Tables 1 and 4 do
    begin = (lambda _: start) if z is None or start is not None else partial(_start_from, problem, z)
    result = _solve(problem, method, omega, parameters, limits, begin)
    with np.errstate(all="ignore"):
        z = problem.z(result.x)
        return LcpResult(**vars(result), z=z, w=problem.raw_M @ z + problem.q)


def run_method(
    problem: Gave,
    name: str,
    parameters: Mapping[str, Any],
    limits: Limits,
    factorize: Factorizer,
    x0: Vector | None = None,
) -> Result:
    """One solve by a named method, with parameters that have been checked."""
    if _is_auto(name):
        return solve_auto(problem, factorize, limits, x0)
    entry = find_method(name)
    result = iterate(problem, entry.build(parameters), factorize, limits, x0)
    return replace(result, method=entry.name, omega=parameters.get("omega"), parameters=dict(parameters))


def _solve(
    problem: Gave,
    method: str | Method,
    omega: Any,
    parameters: Any,
    limits: Limits,
    start: Callable[[Any], Vector | None],
) -> Result:
    """`start(method)` gives the first iterate in that method's coordinates."""
    if not isinstance(method, str) and not hasattr(method, "prepare"):
        raise InputError(f"method must be a name or an object with prepare(), not {method!r}")
    if not isinstance(method, str) or _is_auto(method):
        if parameters:
            raise InputError(f"parameters go with a named method, and {method!r} takes none")
        if isinstance(method, str):
            return solve_auto(problem, Factorizer(), limits, start(None))
        return iterate(problem, method, Factorizer(), limits, start(method))

    started, entry = perf_counter(), find_method(method)
    axes, guessed = axes_of(problem, entry, omega, {} if parameters is None else parameters)
    choices = combinations(axes)
    entry.check_problem(problem, choices)
    chosen = best_of(choices, entry, problem, limits, start, briefly=guessed)
    spent = perf_counter() - started
    if limits.time_limit is not None:
        limits = replace(limits, time_limit=limits.time_limit - spent)
    result = run_method(problem, method, chosen, limits, Factorizer(), start(entry.build(chosen)))
    return replace(result, setup_seconds=result.setup_seconds + spent)


def _is_auto(method: str | Method) -> bool:
    return isinstance(method, str) and method.lower() == "auto"


def _require_bounds_taken(method: str | Method) -> None:
    chosen = find_method(method) if isinstance(method, str) and not _is_auto(method) else None
    is_able = chosen is not None and not chosen.accelerated and getattr(chosen.make, "takes_bounds", False)
    if not (is_able or _is_auto(method) or getattr(method, "takes_bounds", False)):
        able = ", ".join(name for name, entry in METHODS.items() if getattr(entry.make, "takes_bounds", False))
        raise InputError(f"the method {method!r} cannot take bounds; those that can are auto, {able}")


def _start_from(problem: Lcp, z: Vector, method: Method | None) -> Vector:
    if method is None or getattr(method, "takes_bounds", False):
        return problem.x_at(np.clip(z, problem.lower, problem.upper))
    return coordinates_of(method, problem).state_at(z, problem.raw_M @ z + problem.q)


def _limits(tol: Any, max_iter: Any, time_limit: Any, callback: Any) -> Limits:
    if tol is _USUAL.tol and max_iter is _USUAL.max_iter and time_limit is None and callback is None:
        return _USUAL  # in a loop over small problems, these checks would show
    if not isinstance(tol, Real) or not 0 <= float(tol) < math.inf:
        raise InputError(f"tol must be a finite number, at least 0, not {tol!r}")
    if not isinstance(max_iter, Integral) or int(max_iter) < 0:
        raise InputError(f"max_iter must be a whole number, at least 0, not {max_iter!r}")
    if time_limit is not None and not (isinstance(time_limit, Real) and float(time_limit) >= 0):
        raise InputError(f"time_limit must be a number of seconds, not {time_limit!r}")
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function, not {callback!r}")
    return Limits(float(tol), int(max_iter), None if time_limit is None else float(time_limit), callback)
