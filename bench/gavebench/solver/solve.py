"""The public solvers: check the arguments, pick the method, run the loop."""

import math
import sys
from collections.abc import Callable, Mapping
from dataclasses import replace
from numbers import Integral, Real
from time import perf_counter
from typing import Any, TypeAlias

import numpy as np

from gavebench.errors import InputError
from gavebench.linalg import Factorizer
from gavebench.methods import Anderson, Limits, Loop, Status
from gavebench.methods.base import Method, as_method
from gavebench.methods.registry import METHODS, find_method
from gavebench.methods.result import LcpResult, Result, with_lcp_vectors
from gavebench.methods.steps import Coordinates
from gavebench.parameters.tolerances import DEFAULT_MAX_ITER, DEFAULT_TOL
from gavebench.problems import Gave, Lcp, Vector
from gavebench.problems.arrays import as_vector
from gavebench.problems.bounded import BoundedLcp, as_bounds
from gavebench.problems.far_rows import FAR_ROW, errors_of_rows
from gavebench.solver.running import Solving
from gavebench.solver.shortcut import is_plain
from gavebench.solver.tuning import best_of, choices_of

Callback: TypeAlias = Callable[[int, Vector, float], object]
_USUAL = Limits(checks_rows=True)
_HIDDEN_ROWS = (
    "No solution was found: RES meets the tolerance, but large rows hide others in it, and one is off by {error:.1e} "
    "of its own terms. {advice}"
)


def solve_gave(
    A: Any,
    B: Any,
    b: Any,
    *,
    method: str | Method = "auto",
    omega: Any = None,
    parameters: Mapping[str, Any] | None = None,
    tol: float = DEFAULT_TOL,
    max_iter: int = DEFAULT_MAX_ITER,
    x0: Any = None,
    time_limit: float | None = None,
    callback: Callback | None = None,
) -> Result:
    """Solve Ax − B|x| = b.

    The result is converged only if ‖Ax − B|x| − b‖₂ ≤ tol·‖b‖₂, and no row is off by more than 1e-3 of its own terms,
    or `tol` if that is more. With ``auto``, every row must meet `tol`. A failure is a status, not an exception.

    Parameters
    ----------
    A, B : array_like or sparse matrix
        Square matrices. ``B=None`` is the identity.
    b : array_like
        The right side.
    method : str or Method, default "auto"
        A name that ``gavebench list`` shows, or an object with ``prepare``.
    omega : float, array_like or sparse matrix, optional
        A number, a diagonal or a matrix. A method that needs one and gets none takes the best of a short trial,
        and a method without ω ignores it.
    parameters : dict, optional
        Of a named method. Each is a value, a list, a ``{start, stop, step}`` grid or a ``{formula: …}``. The
        combination with the fewest steps, and then the least residual, is taken.
    tol : float, default 1e-7
        On the relative residual.
    max_iter : int, default 5000
        For ``auto``, the steps of all its methods count together.
    x0 : array_like, optional
        The start. The default is zero.
    time_limit : float, optional
        In seconds, checked between steps.
    callback : callable, optional
        ``callback(step, x, res)`` is called after each step, and stops the solve by returning True.

    Returns
    -------
    Result
        With `x`, `converged` and the rest.

    Raises
    ------
    InputError
        For a bad argument, or a problem that the method cannot take.

    Examples
    --------
    >>> result = gavebench.solve_gave([[4, 1], [0, 3]], None, [4, 2], method="ssmn", omega=4)
    >>> result.converged, result.x.round(5)
    (True, array([1., 1.]))
    """
    problem = Gave(A, B, b)
    start = None if x0 is None else as_vector(x0, "x0", problem.n)
    limits = checked_limits(tol, max_iter, time_limit, callback)
    return _solve(problem, method, omega, parameters, limits, lambda _: start)


def solve_lcp(
    M: Any,
    q: Any,
    *,
    lower: Any = None,
    upper: Any = None,
    method: str | Method = "auto",
    omega: Any = None,
    parameters: Mapping[str, Any] | None = None,
    tol: float = DEFAULT_TOL,
    max_iter: int = DEFAULT_MAX_ITER,
    z0: Any = None,
    x0: Any = None,
    time_limit: float | None = None,
    callback: Callback | None = None,
) -> LcpResult:
    """Find z ≥ 0 with w = Mz + q ≥ 0 and zᵀw = 0.

    The result is converged only if ‖min(z, Mz + q)‖₂ ≤ tol·‖q‖₂, and the residual of the equivalent `Gave` meets
    `tol` too. Each row is tested on its own scale, as in `solve_gave`. A failure is a status, not an exception.

    Parameters
    ----------
    M : array_like or sparse matrix
        A square matrix, symmetric or not.
    q : array_like
        The vector.
    lower, upper : float or array_like, default 0 and ∞
        With either, it solves z = clip(z − (Mz + q), lower, upper). 1e20 or more counts as infinite.
    z0, x0 : array_like, optional
        The start, as a z or as the `x` of an earlier result. For a modulus method `x0` is u⁰.
    method, omega, parameters, tol, max_iter, time_limit, callback
        As for `solve_gave`. The callback gets x, where z = |x| − x.

    Returns
    -------
    LcpResult
        With `z`, `w`, `converged` and the rest.

    Raises
    ------
    InputError
        For a bad argument, or a problem that the method cannot take.

    Examples
    --------
    >>> result = gavebench.solve_lcp([[2, 1], [0, 2]], [-4, -4])
    >>> result.converged, result.z
    (True, array([1., 2.]))
    >>> gavebench.solve_lcp([[2, 1], [0, 2]], [-4, -4], upper=1.5).z
    array([1.25, 1.5 ])
    """
    limits, is_bounded = checked_limits(tol, max_iter, time_limit, callback), lower is not None or upper is not None
    if z0 is not None and x0 is not None:
        raise InputError("give z0 or x0, not both")
    # On a small problem, checking and copying the arguments would be most of the time.
    is_direct = type(method) is str and not parameters and x0 is None and is_plain(M, q, z0) and _has_shortcut(method)
    if is_direct:
        bounds = as_bounds(lower, upper, len(q)) if is_bounded else None
        if found := METHODS[str(method)].definition().shortcut(M, q, bounds, z0, limits):
            return found

    problem = Lcp(M, q)
    if is_bounded:
        low, high = as_bounds(lower, upper, problem.n)
        if low.any() or np.isfinite(high).any():
            problem = BoundedLcp(problem, low, high)
    x = None if x0 is None else as_vector(x0, "x0", problem.n)
    z = None if z0 is None else as_vector(z0, "z0", problem.n)

    def start(chosen: Method) -> Vector | None:
        if isinstance(problem, BoundedLcp) and not chosen.takes_bounds:
            able = ", ".join(name for name, entry in METHODS.items() if entry.kind.takes_bounds)
            raise InputError(f"the method {method!r} cannot take bounds; those that can are {able}")
        if z is not None:
            return start_from(problem, z, chosen)
        if x is None and isinstance(problem, BoundedLcp):
            return start_from(problem, problem.rest, chosen)
        return x

    return with_lcp_vectors(_solve(problem, method, omega, parameters, limits, start, not is_direct), problem)


def start_from(problem: Lcp, z: Vector, method: Method) -> Vector:
    """The state in which a method starts from this z."""
    is_ours = type(method).__module__.startswith("gavebench.methods") and not isinstance(method, Anderson)
    coordinates = method.coordinates(problem if is_ours else problem.copy())
    if coordinates is None and method.takes_bounds:
        return problem.x_at(np.clip(z, problem.lower, problem.upper))
    return (coordinates or Coordinates(problem)).state_at(z, problem.w(z))


def _has_shortcut(name: str) -> bool:
    entry = METHODS.get(name)
    return entry is not None and entry.is_built_in and entry.has_shortcut


def _solve(
    problem: Gave,
    method: Any,
    omega: Any,
    parameters: Any,
    limits: Limits,
    start: Callable[[Method], Vector | None],
    try_shortcut: bool = True,
) -> Result:
    """`start(method)` gives the first state in that method's coordinates."""
    started, private_copy = perf_counter(), None
    if isinstance(method, str):
        entry = find_method(method)
        if not entry.is_built_in:
            sys.audit("gavebench.method", entry.name)  # in a study, one user's method may call another
        choices, is_guessed = choices_of(problem, entry, omega, {} if parameters is None else parameters)
        entry.check_problem(problem, choices)
        chosen = best_of(choices, entry, problem, limits, start, briefly=is_guessed)
        built, private_copy = entry.build(chosen), entry.private_copy(problem)
        name, omega = entry.name, chosen.get("omega")
    else:
        if parameters:
            raise InputError(f"parameters go with a named method, and {method!r} takes none")
        built, private_copy, chosen = as_method(method), problem.copy(), {}
        built.check(private_copy)
        name, omega = type(method).__name__, (method.omega if "omega" in dir(method) else None)

    spent = perf_counter() - started
    if limits.time_limit is not None:
        limits = replace(limits, time_limit=limits.time_limit - spent)
    loop = Loop(problem, Factorizer(), limits, start(built), private_copy)
    solving = Solving(built, loop)
    result = solving.confirmed(solving.run(try_shortcut=try_shortcut))
    result = _with_row_errors(result, problem, limits.tol)
    return replace(
        result,
        method=result.method or name,
        omega=omega,
        parameters=dict(chosen),
        setup_seconds=result.setup_seconds + spent,
    )


def _with_row_errors(result: Result, problem: Gave, tol: float) -> Result:
    """The result with the errors of its rows. If these alone keep it from converging, its message says so."""
    if not result.row_errors.size:
        result = replace(result, row_errors=errors_of_rows(problem, result.x))
    is_hidden = result.residual <= tol and result.row_error > max(FAR_ROW, tol)
    if result.converged or not is_hidden or result.feasible is not None:
        return result
    advice = "Scale the rows and columns, or try another method."
    if result.status is Status.STEP_LIMIT:
        advice = "Raise max_iter, scale the rows and columns, or try another method."
    return replace(result, note=_HIDDEN_ROWS.format(error=result.row_error, advice=advice))


def checked_limits(tol: Any, max_iter: Any, time_limit: Any, callback: Any) -> Limits:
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
    seconds = None if time_limit is None else float(time_limit)
    return Limits(float(tol), int(max_iter), seconds, callback, checks_rows=True)
