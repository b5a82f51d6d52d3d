"""The public solvers: check the arguments, pick the method, run the loop."""

import math
from collections.abc import Callable
from dataclasses import replace
from numbers import Integral, Real
from time import perf_counter
from typing import Any

import numpy as np

from gavebench.errors import InputError
from gavebench.linalg import Factorizer
from gavebench.methods.base import Method
from gavebench.methods.loop import Limits, iterate
from gavebench.methods.registry import find_method
from gavebench.methods.result import LcpResult, Result
from gavebench.problems import Gave, Lcp, Vector
from gavebench.problems.arrays import as_shift, as_vector
from gavebench.problems.gave import z_of
from gavebench.solver.auto import solve_auto
from gavebench.solver.tuning import choose_omega


def solve_gave(
    A: Any,
    B: Any,
    b: Any,
    *,
    method: str | Method = "auto",
    omega: Any = None,
    tol: float = 1e-7,
    max_iter: int = 5000,
    x0: Any = None,
    time_limit: float | None = None,
    callback: Callable[[int, Vector, float], object] | None = None,
) -> Result:
    """Solve Ax − B|x| = b. `B=None` is the identity.

    The result is converged only if ‖Ax − B|x| − b‖₂ ≤ tol·‖b‖₂. A failure is a status, not an exception.

    `omega` is a number, a diagonal or a matrix; a method that needs one and gets none chooses its own,
    and one without ω ignores it.
    `time_limit`, in seconds, is checked between steps. `callback(step, x, res)` is called after each step,
    and stops the solve by returning True. Bad arguments raise `InputError`, a `ValueError`.
    """
    problem = Gave(A, B, b)
    start = None if x0 is None else as_vector(x0, "x0", problem.n)
    return run_method(problem, method, omega, _limits(tol, max_iter, time_limit, callback), Factorizer(), start)


def solve_lcp(
    M: Any,
    q: Any,
    *,
    method: str | Method = "auto",
    omega: Any = None,
    tol: float = 1e-7,
    max_iter: int = 5000,
    z0: Any = None,
    x0: Any = None,
    time_limit: float | None = None,
    callback: Callable[[int, Vector, float], object] | None = None,
) -> LcpResult:
    """Find z ≥ 0 with w = Mz + q ≥ 0 and zᵀw = 0. The keywords are those of `solve_gave`.

    The result is converged only if ‖min(z, Mz + q)‖₂ ≤ tol·‖q‖₂, and the GAVE's residual meets `tol` too.
    Start from `z0`, or from the `x0` of an earlier result. The callback gets x, where z = |x| − x.
    """
    problem = Lcp(M, q)
    if z0 is not None and x0 is not None:
        raise InputError("give z0 or x0, not both")
    start = None if x0 is None else as_vector(x0, "x0", problem.n)
    if z0 is not None:
        start = _start_from(problem, as_vector(z0, "z0", problem.n), _is_auto(method))
    if start is None and _is_auto(method) and (problem.q >= 0).all():
        start = problem.q / 2  # z = 0
    result = run_method(problem, method, omega, _limits(tol, max_iter, time_limit, callback), Factorizer(), start)
    with np.errstate(all="ignore"):
        z = z_of(result.x)
        return LcpResult(**vars(result), z=z, w=problem.M @ z + problem.q)


def run_method(
    problem: Gave, method: str | Method, omega: Any, limits: Limits, factorize: Factorizer, x0: Vector | None = None
) -> Result:
    if not isinstance(method, str) and not hasattr(method, "prepare"):
        raise InputError(f"method must be a name or an object with prepare(), not {method!r}")
    entry = find_method(method) if isinstance(method, str) and not _is_auto(method) else None
    if entry is None or not entry.takes_omega:
        omega = None
    elif omega is not None:
        as_shift(omega, problem.n)  # a bad one is an error even if no step is needed
    if not isinstance(method, str):
        return iterate(problem, method, factorize, limits, x0)
    if entry is None:
        return solve_auto(problem, factorize, limits, x0)

    started = perf_counter()
    if entry.takes_omega and omega is None:
        omega = choose_omega(problem, entry, factorize, limits, x0)
    spent = perf_counter() - started
    if limits.time_limit is not None:
        limits = replace(limits, time_limit=limits.time_limit - spent)
    result = iterate(problem, entry.build(omega), factorize, limits, x0)
    return replace(result, method=entry.name, omega=omega, setup_seconds=result.setup_seconds + spent)


def _is_auto(method: str | Method) -> bool:
    return isinstance(method, str) and method.lower() == "auto"


def _start_from(problem: Lcp, z: Vector, unit_free: bool) -> Vector:
    w = problem.M @ z + problem.q
    if not unit_free:
        return (w - z) / 2
    # w − z mixes units, and would lose z where M is large. So keep whichever is larger in w's units.
    z = np.maximum(z, 0)
    return np.where(w > z * abs(problem.M).sum(axis=0), w, -z) / 2


def _limits(tol: Any, max_iter: Any, time_limit: Any, callback: Any) -> Limits:
    if not isinstance(tol, Real) or not 0 <= float(tol) < math.inf:
        raise InputError(f"tol must be a finite number, at least 0, not {tol!r}")
    if not isinstance(max_iter, Integral) or int(max_iter) < 0:
        raise InputError(f"max_iter must be a whole number, at least 0, not {max_iter!r}")
    if time_limit is not None and not (isinstance(time_limit, Real) and float(time_limit) >= 0):
        raise InputError(f"time_limit must be a number of seconds, not {time_limit!r}")
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function, not {callback!r}")
    return Limits(float(tol), int(max_iter), None if time_limit is None else float(time_limit), callback)
